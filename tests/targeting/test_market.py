import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.market.model import day_numbers, fit_prices
from catchgrid.db.frames import read_frame
from catchgrid.simulate.targeting import world

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_seasonal_price_and_elasticity_are_recovered():
    random = np.random.default_rng(1)
    stocks = world.TrawlStocks(3, 1, 6, random)
    sales = world.draw_market(stocks, 6, random).query("species == 'RED'")
    model = fit_prices(sales, day_numbers(sales["date"]).min(), knots_per_year=10)
    true = stocks.expected_price(day_numbers(model.days["date"]))[:, 2]
    assert model.elasticity == pytest.approx(-0.17, abs=0.015)
    # The season alone moves this price by 0.1 (RMS).
    assert np.log(model.days["expected_price"] / true).std() < 0.04


def test_closed_season_gets_prices_between_those_around_it():
    dates = pd.date_range("2020-01-01", "2022-12-31")
    sales = pd.DataFrame({"date": dates[dates.month <= 3], "kg": 10.0})
    noise = np.random.default_rng(1).gamma(400, 1 / 400, len(sales))
    sales["price"] = np.exp(sales["date"].dt.day_of_year / 40) * noise
    expected = fit_prices(sales, 0, knots_per_year=20).days["expected_price"]
    assert expected.between(0.8 * sales["price"].min(), 1.2 * sales["price"].max()).all()


@pytest.fixture(scope="module")
def faroe(module_database, cli, reference_data):
    files = sorted((reference_data / "market").glob("faroe_*.csv"))
    mapping = EXAMPLES / "maps/faroe_market_by_species.toml"
    cli("load", "market", *files, "--map", mapping, "--dataset", "faroe", expect=0)
    return module_database


def test_faroe_elasticities_match_mgcv(faroe, cli, tmp_path):
    cli("run", EXAMPLES / "market_faroe.toml", "--jobs", 1, expect=0)
    answers = json.loads(Path(__file__).with_name("mgcv_elasticities.json").read_text())
    found = read_frame(faroe, "SELECT * FROM pub.market_elasticity").set_index("species")
    assert len(found) == 5
    for species, pair in answers["elasticity_and_se"].items():
        assert found.loc[species, ["elasticity", "se"]].tolist() == pytest.approx(pair, abs=1e-4)
    cli("report", "faroe-prices", "--out", tmp_path / "report.html", expect=0)
    assert "Observed and expected prices" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("keys", "code", "said"),
    [
        ("dataset = 'faroe'\nmin_kg = 1e6", 0, "and are left out"),
        ("dataset = 'faroe'\nspecies = ['CODD']", 2, 'Did you mean "COD"'),
        ("dataset = 'faroe'\nmin_kg = 1e12", 2, "No species"),
        ("dataset = 'other'", 2, "catchgrid load market"),
    ],
)
def test_species_without_a_model_are_named(faroe, cli, tmp_path, keys, code, said):
    (tmp_path / "a.toml").write_text(f"kind = 'market'\nname = 'faroe-prices'\n{keys}")
    assert said in cli("run", tmp_path / "a.toml", "--jobs", 1, expect=code).err


def test_fixed_price_list_has_no_elasticity():
    kg = np.random.default_rng(1).uniform(1, 99, 200)
    sales = pd.DataFrame({"date": pd.date_range("2020-01-01", periods=200), "kg": kg, "price": 3.0})
    model = fit_prices(sales, 0, knots_per_year=10)
    assert model.days["expected_price"].tolist() == pytest.approx([3] * 200)
    assert model.elasticity == pytest.approx(0, abs=1e-6)
