"""The southern bluefin tuna models of the CCSBT's CPUE working group (2009).

Each is fitted to totals by 5° square and month, with CPUE in fish per 1,000 hooks:

    log(CPUE + 0.2) = year + month + area + latitude band + ...

"base" adds the CPUE of the bycatch species, and month × area, year × latitude and year × area.
"run3" has those interactions, and classes of the share of operations with bycatch. "run6" adds
nothing, and uses only operations without bycatch. "main-effects" adds nothing.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import RATE_PREFIX, derive
from catchgrid.analyses.cpue.model.regressions import Recipe
from catchgrid.analyses.cpue.model.terms import OTHER_CATCH, YEAR
from catchgrid.analyses.cpue.model.weighting import STRATUM
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.settings import Ccsbt
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.runner.analysis import Screened
from catchgrid_etl.findings import Finding
from catchgrid_etl.formula.syntax import Node

# The statistical areas and months that the working group's index covers.
AREAS = ("4", "5", "6", "7", "8", "9")
MONTHS = (4, 5, 6, 7, 8, 9)

_HOOKS_PER_UNIT = 1000
# Fish per 1,000 hooks: the working group's constant, which gives a zero a logarithm.
_ADDED_RATE = 0.2
# Run 3 sorts squares by their share of operations with bycatch: up to a quarter is class 1.
_BYCATCH_CLASSES = 4
_SQUARE_MONTH = ["year", *STRATUM, "lon5"]
_MAIN_EFFECTS = (YEAR, "factor(month)", "factor(area)", "factor(lat5)")
_INTERACTIONS = ("factor(month):factor(area)", f"{YEAR}:factor(lat5)", f"{YEAR}:factor(area)")


class _AreaBox(NamedTuple):
    """A statistical area, or a piece of one, in degrees. It holds its west and south edges."""

    area: str
    west: int
    east: int
    south: int
    north: int


# Longitude runs east from here, so that no box is cut by the date line.
_WESTMOST_DEG = -70
_BOXES = (
    _AreaBox("1", 100, 130, -20, -10),
    _AreaBox("2", 80, 120, -35, -20),
    _AreaBox("3", 120, 140, -35, -30),
    _AreaBox("4", 140, 170, -40, -30),
    _AreaBox("5", 170, 190, -40, -30),
    _AreaBox("6", 160, 190, -60, -40),
    _AreaBox("7", 120, 140, -60, -35),
    _AreaBox("7", 140, 160, -60, -40),
    _AreaBox("8", 60, 120, -60, -35),
    _AreaBox("9", -20, 60, -60, -35),
    _AreaBox("10", -70, -20, -60, -35),
    _AreaBox("14", 20, 80, -35, -20),
    _AreaBox("15", -20, 20, -35, -20),
)


def statistical_area(records: pd.DataFrame) -> "pd.Series[str]":
    """Find the CCSBT area of each position; missing outside them all."""
    lon = (records["lon"] - _WESTMOST_DEG) % 360 + _WESTMOST_DEG
    lat = records["lat"]
    area = pd.Series(None, index=records.index, dtype=object)
    for box in _BOXES:
        is_inside = (lon >= box.west) & (lon < box.east) & (lat >= box.south) & (lat < box.north)
        area[is_inside] = box.area
    return area


def bycatch_species(settings: Ccsbt) -> list[str]:
    """List in capitals the other species whose catch the chosen model needs."""
    if settings.model == "main-effects":
        return []
    return list(dict.fromkeys(code.upper() for code in settings.bycatch))


def recipe(settings: Ccsbt) -> Recipe:
    """Give the terms and family of the chosen model."""
    terms = list(_MAIN_EFFECTS)
    if settings.vessel_effect:
        terms.append("factor(vessel)")
    if settings.model == "base":
        # A node quotes a code that is not a plain name.
        terms += [str(Node("name", RATE_PREFIX + code)) for code in bycatch_species(settings)]
        terms += _INTERACTIONS
    elif settings.model == "run3":
        terms += ["factor(bycatch)", *_INTERACTIONS]
    return Recipe("lognormal", tuple(terms), added_rate=_ADDED_RATE)


def squares_fished(records: pd.DataFrame) -> pd.DataFrame:
    """List each 5° square that was fished in a year and month, with its area."""
    return derive(records, ["lat5", "lon5"])[_SQUARE_MONTH].drop_duplicates()


def sum_by_square(records: CpueRecords, settings: Ccsbt) -> None:
    """Replace the records with the totals that the models are fitted to."""
    records.findings += _unsuited_data(records, settings)
    if records.effort_unit == "hooks":
        records.frame = records.frame.assign(**{EFFORT: records.frame[EFFORT] / _HOOKS_PER_UNIT})
    if settings.model == "run6":
        records.keep("no bycatch", ~_has_bycatch(records.frame, settings), is_choice=True)
    totals = _totals(records.frame, settings)
    merged = len(records.frame) - len(totals)
    rule = "summed by 5° square and month (merged, not lost)"
    records.screening.append(Screened(records.species, rule, merged, len(totals)))
    records.frame = totals


def _has_bycatch(frame: pd.DataFrame, settings: Ccsbt) -> "pd.Series[bool]":
    columns = [OTHER_CATCH + code for code in bycatch_species(settings)]
    return (frame[columns] > 0).any(axis=1)


def _totals(frame: pd.DataFrame, settings: Ccsbt) -> pd.DataFrame:
    """Sum catch and effort by 5° square and month, and by vessel if that has an effect."""
    frame = derive(frame, ["lat5", "lon5"]).assign(bycatch=_has_bycatch(frame, settings))
    bycatch_share = frame.groupby(_SQUARE_MONTH)["bycatch"].transform("mean")
    bycatch_class = np.maximum(np.ceil(_BYCATCH_CLASSES * bycatch_share), 1).astype(int)
    frame = frame.assign(bycatch=bycatch_class)

    keys = [*_SQUARE_MONTH, "bycatch"]
    if settings.vessel_effect:
        keys.append("vessel")
    codes = bycatch_species(settings)
    summed = [CATCH, EFFORT, *(OTHER_CATCH + code for code in codes)]
    totals = frame.groupby(keys, as_index=False)[summed].sum()
    totals = totals.assign(lon=totals["lon5"], lat=totals["lat5"])
    return derive(totals, [RATE_PREFIX + code for code in codes])


def _unsuited_data(records: CpueRecords, settings: Ccsbt) -> list[Finding]:
    """Warn where the records are not of the kind that the commission fitted."""
    findings = []
    if (records.catch_unit, records.effort_unit) != ("number", "hooks"):
        units = Finding(
            "ccsbt-units",
            "warn",
            f"The added {_ADDED_RATE} is meant as fish per 1,000 hooks, and this catch is in "
            f"{records.catch_unit} with effort in {records.effort_unit}.",
            records.species,
            "Use this index only if the catch columns hold numbers of fish, and effort is hooks.",
            name="CCSBT units",
        )
        findings.append(units)
    if records.is_public and settings.model in ("run3", "run6"):
        hauls = Finding(
            "bycatch-by-stratum",
            "warn",
            "Task II data has no single hauls, so a whole stratum counts as with bycatch or "
            "without. The commission fitted this model to hauls.",
            records.species,
            'Use a logbook, or model = "base".',
            name="bycatch by haul",
        )
        findings.append(hauls)
    return findings
