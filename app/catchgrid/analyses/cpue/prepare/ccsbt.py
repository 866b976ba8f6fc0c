"""The southern bluefin tuna models of the CCSBT's CPUE working group (2009)."""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import RATE_PREFIX, derive
from catchgrid.analyses.cpue.model.regressions import Recipe
from catchgrid.analyses.cpue.model.terms import OTHER_CATCH, YEAR
from catchgrid.analyses.cpue.model.weighting import STRATUM
from catchgrid.analyses.cpue.settings import Ccsbt
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.gam.formula.syntax import Node

AREAS = ("4", "5", "6", "7", "8", "9")
MONTHS = (4, 5, 6, 7, 8, 9)
HOOKS_PER_UNIT = 1000
ADDED_RATE = 0.2

# Area, then west, east, south and north in degrees, with longitude from -70 to 290.
_BOXES = (
    ("1", 100, 130, -20, -10),
    ("2", 80, 120, -35, -20),
    ("3", 120, 140, -35, -30),
    ("4", 140, 170, -40, -30),
    ("5", 170, 190, -40, -30),
    ("6", 160, 190, -60, -40),
    ("7", 120, 140, -60, -35),
    ("7", 140, 160, -60, -40),
    ("8", 60, 120, -60, -35),
    ("9", -20, 60, -60, -35),
    ("10", -70, -20, -60, -35),
    ("14", 20, 80, -35, -20),
    ("15", -20, 20, -35, -20),
)
_MAIN = (YEAR, "factor(month)", "factor(area)", "factor(lat5)")
_INTERACTIONS = ("factor(month):factor(area)", f"{YEAR}:factor(lat5)", f"{YEAR}:factor(area)")


def statistical_area(records: pd.DataFrame) -> "pd.Series[str]":
    """The CCSBT area of each position; missing outside them all."""
    lon, lat = (records["lon"] + 70) % 360 - 70, records["lat"]
    area = pd.Series(None, index=records.index, dtype=object)
    for name, west, east, south, north in _BOXES:
        area[(lon >= west) & (lon < east) & (lat >= south) & (lat < north)] = name
    return area


def uses_bycatch(settings: Ccsbt) -> bool:
    return settings.model != "main-effects"


def recipe(settings: Ccsbt) -> Recipe:
    rates = tuple(str(Node("name", RATE_PREFIX + code)) for code in _codes(settings))
    further = {"base": (*rates, *_INTERACTIONS), "run3": ("factor(bycatch)", *_INTERACTIONS)}
    vessel = ("factor(vessel)",) if settings.vessel_effect else ()
    terms = (*_MAIN, *vessel, *further.get(settings.model, ()))
    return Recipe("lognormal", terms, added_rate=ADDED_RATE)


def squares_fished(records: pd.DataFrame) -> pd.DataFrame:
    return derive(records, ["lat5", "lon5"])[["year", *STRATUM, "lon5"]].drop_duplicates()


def has_bycatch(records: pd.DataFrame, settings: Ccsbt) -> "pd.Series[bool]":
    return (records[[OTHER_CATCH + code for code in _codes(settings)]] > 0).any(axis=1)


def _codes(settings: Ccsbt) -> list[str]:
    codes = dict.fromkeys(code.upper() for code in settings.bycatch)
    return list(codes) if uses_bycatch(settings) else []


def by_square_and_month(records: pd.DataFrame, settings: Ccsbt) -> pd.DataFrame:
    """The records that the models are fitted to: totals by 5° square and month (and vessel).

    `bycatch` is run 3's category of the share of a square's operations that had any: 1 up to a
    quarter, to 4 over three quarters.
    """
    square, codes = ["year", *STRATUM, "lon5"], _codes(settings)
    records = derive(records, ["lat5", "lon5"]).assign(bycatch=has_bycatch(records, settings))
    share = records.groupby(square)["bycatch"].transform("mean")
    records = records.assign(bycatch=np.maximum(np.ceil(4 * share), 1).astype(int))
    keys = [*square, "bycatch", *(["vessel"] if settings.vessel_effect else [])]
    summed = [CATCH, EFFORT, *(OTHER_CATCH + code for code in codes)]
    totals = records.groupby(keys, as_index=False)[summed].sum()
    totals = totals.assign(lon=totals["lon5"], lat=totals["lat5"])
    return derive(totals, [RATE_PREFIX + code for code in codes])
