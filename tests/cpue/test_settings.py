import re
import tomllib

import pytest

from catchgrid.analyses.cpue.analysis import ANALYSIS
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import Analysed, settings_of, tows


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"zero_catch": 5}, 'zero_catch is for family = "lognormal"'),
        ({"ccsbt": {}, "formula": "factor(year)"}, "formula cannot go with"),
        ({"flags": ["JPN"]}, "give source too"),
        ({"source": "IOTC", "core_vessels": {}}, "is for logbooks"),
        ({"source": "IOTC", "bootstrap": 100, "bootstrap_by": "vessel"}, "names no vessels"),
        ({"bootstrap_by": "vessel"}, "needs bootstrap"),
        ({"bootstrap": 10}, "50 replicates or more"),
        ({"years": [2005, 2001]}, "lower end first"),
        ({"area_weighting": {"cell_deg": 0.7}}, "must divide 90"),
        ({"targeting": {"method": "cluster", "axes": 3}}, "axes does nothing"),
        ({"adjust": {}}, "names no adjustment"),
    ],
)
def test_a_key_that_would_do_nothing_is_refused(keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        settings_of(**keys)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("s(depth_m)", "add factor(year)"),
        ("catch ~ factor(year)", "leave out the response"),
        ("factor(year) + offset(log(hours))", "effort is the offset"),
        ("factor(year) - 1", "needs the intercept"),
        ("factor(year) + log(kg_HOK)", "is the response"),
    ],
)
def test_a_formula_that_gives_no_index_is_refused(formula, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Analysed(tows(), formula=formula)


def test_the_template_is_valid_and_mentions_every_key():
    assert settings_of(**tomllib.loads(ANALYSIS.template)).family == "delta-lognormal"
    mentioned = set(re.findall(r"^(?:# )?\[?(\w+)(?: =|\])", ANALYSIS.template, re.MULTILINE))
    assert set(CpueSettings.model_fields) <= mentioned
