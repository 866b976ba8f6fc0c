import numpy as np
import pytest

from catchgrid.analyses.cpue.model.bootstrap import Resampler
from catchgrid.analyses.cpue.model.delta_choice import VignauxIndex
from catchgrid.analyses.cpue.model.regressions import Recipe, fit_recipe
from catchgrid.analyses.cpue.model.weighting import STANDARDISED, by_records
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.simulate.cpue.coverage import as_records
from catchgrid.simulate.cpue.fleet import simulate_fleet
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import Analysed, tows

TERMS = ("factor(year)", "factor(vessel)", "poly(depth_m,2)")


@pytest.mark.parametrize("family", ["lognormal", "gamma", "tweedie", "delta-lognormal"])
def test_a_reweighted_replicate_equals_a_fresh_fit_to_the_drawn_records(family):
    frame, recipe = (
        tows(),
        Recipe(family, TERMS, TERMS, power=1.5 if family == "tweedie" else None),
    )
    counts = np.random.default_rng(3).poisson(1, len(frame))
    weighting = VignauxIndex if recipe.is_delta else by_records
    fit = fit_recipe(frame, recipe)
    resampler = Resampler(fit, weighting(fit), frame.index.to_numpy())
    quick = resampler.logs(counts.astype(float), np.random.default_rng(1))[STANDARDISED]
    drawn = frame.loc[frame.index.repeat(counts)].reset_index(drop=True)
    fresh = weighting(fit_recipe(drawn, recipe)).series()[STANDARDISED].log
    assert quick - quick.mean() == pytest.approx(fresh, abs=1e-4)


def test_resampled_records_agree_with_the_model_when_it_is_right():
    model, resampled = (Analysed(tows(), bootstrap=count).index() for count in (0, 200))
    assert resampled["value"].to_numpy() == pytest.approx(model["value"].to_numpy())
    assert resampled["se_log"].to_numpy() == pytest.approx(model["se_log"].to_numpy(), rel=0.2)
    assert not np.allclose(resampled["se_log"], model["se_log"])


def test_vessels_with_good_and_bad_years_are_noticed_and_widen_the_errors():
    frame = as_records(simulate_fleet(1, "lognormal", years=6, vessel_year_sd=0.4))
    keys = {"family": "lognormal", "formula": "factor(year) + factor(vessel)"}
    plain = Analysed(frame, **keys)
    by_vessel = Analysed(frame, **keys, bootstrap=100, bootstrap_by="vessel")
    assert "records are independent" in plain.troubles()
    assert (by_vessel.index()["se_log"] / plain.index()["se_log"]).median() > 1.5


def test_the_seed_fixes_the_replicates():
    errors = [
        list(Analysed(tows(), family="lognormal", bootstrap=50, seed=seed).index()["se_log"])
        for seed in (1, 1, 2)
    ]
    assert errors[0] == errors[1] != errors[2]


def test_replicates_that_miss_a_thin_year_are_counted():
    frame = tows(zero_share=0)
    frame = frame[(frame["year"] != 2003) | (frame.index == 250)]
    assert frame.loc[250, CATCH] > 0
    result = Analysed(frame, family="lognormal", bootstrap=100)
    found = result.troubles()["bootstrap"]
    assert "dropped" in found.text
    assert (found.code, found.years, found.share) == ("replicates-dropped", (2003,), 0.2)


def test_a_few_vessels_get_a_warning_and_one_an_error():
    few = Analysed(tows(), family="lognormal", bootstrap=50, bootstrap_by="vessel")
    assert "6 vessels" in few.troubles()["enough to resample"].detail
    with pytest.raises(InputError, match="at least two vessels"):
        Analysed(tows().assign(vessel="only"), bootstrap=50, bootstrap_by="vessel")
