"""Gene tagging, unaccounted catch, creep and the prior on m4, on the small stock."""

import re

import numpy as np
import pytest
from scipy import stats

from catchgrid.analyses.stock.model.objective import evaluate
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.runner.files import check_settings
from catchgrid_etl.errors import InputError
from tests.stock.stocks import bluefin, edited, first_cell, inputs_of, small, somewhere

GENE_HEADER = "RelYear,RelAge,RecYear,Nrel,Nsam,Nmatch\n"


def test_gene_tag_matches_are_binomial(folder, tmp_path):
    rows = "2015,2,2016,3000,9000,40\n2017,3,2018,500,800,0\n"
    stock = inputs_of(edited(folder, tmp_path / "s", GTs=GENE_HEADER + rows))
    model, data = first_cell(small(), stock)
    found = evaluate(model.shape, data, somewhere(model))
    chance = np.array([3000, 500]) / found.history.numbers[[25, 27], [2, 3]]
    fitted = stats.binom.logpmf([40, 0], [9000, 800], chance).sum()
    perfect = stats.binom.logpmf([40, 0], [9000, 800], [40 / 9000, 0]).sum()
    assert found.misfits["gene tags"] == pytest.approx(perfect - fitted)


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("gene_tags", GENE_HEADER + "2015,2,2016,30,900,40", "more than the fish released"),
        ("gene_tags", GENE_HEADER + "2015,2,2014,300,900,4", "before the release"),
        ("gene_tags", GENE_HEADER + "2015,2,2016,0,900,0", "a row that has no fish"),
        ("catch_UA", "Year,Trawl\n2015,3", "Trawl is not a fishery of the catch file"),
        ("unaccounted_catch", "Year,Surface\n2015,-3", "it must be tonnes"),
    ],
)
def test_a_bad_table_refuses_the_folder(folder, tmp_path, file, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        inputs_of(edited(folder, tmp_path / "s", **{file: text}))


def test_creep_pct_compounds_as_in_a_cpue_analysis(inputs):
    keys = small().model_dump(exclude_unset=True)
    keys["cpue"] = {"fishery": "Longline", "creep_pct": 10}
    series = prepare(check_settings(keys), inputs).cpue_series["CPUE"]
    np.testing.assert_allclose(series.known_catchability[2:6], [1, 1.1, 1.21, 1.331])
    with pytest.raises(InputError, match="keep creep_pct"):
        bluefin("cpue = { creep = 0.005, creep_pct = 0.5 }")


def test_the_prior_on_m4_gives_way_to_tags(inputs):
    prior = "mortality.m4_prior_without_tags = [0.2, 0.01]\n"
    assert "m4" not in prepare(small(prior), inputs).data.priors
    model, data = first_cell(small(prior + "tags.use = false"), inputs)
    found = evaluate(model.shape, data, somewhere(model))
    expected = ((found.history.values["m4"] - 0.2) / 0.01) ** 2 / 2
    assert found.misfits["m4 prior"] == pytest.approx(expected)
