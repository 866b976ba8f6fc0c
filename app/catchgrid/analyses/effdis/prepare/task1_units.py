"""Task I that is a thousand times too large, as when kilograms are filed as tonnes.

Nothing is rescaled: the findings fail the years, and the file must be mended. Any of three signs is
enough. The thresholds are judgements.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import KG_PER_TONNE
from catchgrid.analyses.effdis.prepare.pipeline import PreparedTasks
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import FLEET, Fleet

# No flag has landed half of this, of tunas and billfishes, with one gear in one ocean and year.
_MOST_REAL_T = 1_500_000
_LEAST_JUMP = 100  # times the largest of a fleet's other years
_LEAST_SUSPECT_T = 3000  # a smaller catch may well be a new fleet's, after years of bycatch
_FEWEST_OTHER_YEARS = 2
_LEAST_TIMES_TASK2 = 500
_FEWEST_STRATA = 10  # with fewer, Task II may truly be so small a sample
_LEAST_KG_A_HOOK = 0.005  # a longline fleet that caught less would not be fishing


def unit_failures(prepared: PreparedTasks, unit: str) -> list[FleetFinding]:
    """Fail each fleet's year whose Task I looks to be in kg, or whose Task II in tonnes."""
    years = _by_year(prepared)
    findings = []
    for key, own in years.groupby(FLEET, observed=True):
        fleet = Fleet(*map(str, key))
        usual_t = _top_of_usual_years(own["task1_t"])
        for year in own.to_dict("records"):
            if finding := _failure(fleet, year, usual_t, unit):
                findings.append(finding)
    return findings


def _by_year(prepared: PreparedTasks) -> pd.DataFrame:
    """Tabulate each fleet's Task I of each year, beside its Task II whose catch is believed."""
    pieces = prepared.pieces
    rows = pieces.rows.assign(task2_t=pieces.kg.sum(axis=1) / KG_PER_TONNE)
    believed = rows[pieces.column("catch_known")].groupby([*FLEET, "year"], observed=True)
    task2 = believed[["task2_t", "effort", "share"]].sum().rename(columns={"share": "strata"})
    task1_t = (prepared.task1_kg.sum(axis=1) / KG_PER_TONNE).rename("task1_t")
    return task1_t.to_frame().join(task2).fillna(0).reset_index()


def _top_of_usual_years(task1_t: pd.Series) -> float:
    """Find the catch above which a fleet's next larger year is a leap; infinite if none is."""
    ordered = np.sort(task1_t.to_numpy())[_FEWEST_OTHER_YEARS - 1 :]
    leaps = (ordered[1:] > _LEAST_JUMP * ordered[:-1]) & (ordered[1:] > _LEAST_SUSPECT_T)
    return float(ordered[:-1][leaps][0]) if leaps.any() else np.inf


def _failure(
    fleet: Fleet, year: dict[Hashable, Any], usual_t: float, unit: str
) -> FleetFinding | None:
    """Look for the three signs in one row of `_by_year`."""
    task1_t = year["task1_t"]
    task2_t = year["task2_t"]
    dwarfs_task2 = year["strata"] >= _FEWEST_STRATA and task1_t > _LEAST_TIMES_TASK2 * task2_t > 0
    code = "task1-in-kg"
    name = "Task I in kilograms"
    cause = "It looks like kilograms filed as tonnes"
    mend = "Correct Task I's unit and load it again."
    if task1_t > _MOST_REAL_T:
        sign = "more than any flag has caught"
    elif task1_t > max(usual_t, _LEAST_JUMP * task2_t):
        sign = f"while the flag's other years have at most {usual_t:,.0f} t"
    elif dwarfs_task2:
        sign = f"{task1_t / task2_t:,.0f} times the Task II catch"
        if unit == "hooks" and task2_t * KG_PER_TONNE < _LEAST_KG_A_HOOK * year["effort"]:
            code = "task2-in-tonnes"
            name = "Task II in tonnes"
            cause = "Task II's catch is too small for its hooks, and looks like tonnes filed as kg"
            mend = "Correct the unit of Task II's catch and load it again."
    else:
        return None
    detail = f"Task I is {task1_t:,.0f} t, {sign}. {cause}, so effort is far too high."
    warning = year_warning(code, fleet, year["year"], detail, mend=mend, name=name)
    return replace(warning, status="fail")
