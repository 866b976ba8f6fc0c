"""Catch rates that are strange, where nothing shows which datasets are at fault.

They are warned of and used as filed. The numbers below are judgements.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import FLEET, Fleet
from catchgrid_etl.screening.usual_rates import NEXT_YEARS, runs
from catchgrid_etl.wording import readable

_STEP_SHARE = 0.45  # of `most_times_off`: a step from one year to the next that is worth a warning
_MEND = "Check the units of effort and catch in those years; the figures are used as filed."


def unexplained_rates(
    believed: pd.DataFrame, most_times_off: float, usual_rate: float | None, unit: str
) -> list[FleetFinding]:
    """Warn of steps in each fleet's yearly catch rate, and of fleets that are far off throughout.

    Args:
        believed: The datasets not doubted, with their fleet, year, kg, other_kg and effort.
        most_times_off: How many times above or below the usual a rate may be.
        usual_rate: The rate that is usual for the unit of effort, if any is.
    """
    findings = []
    for key, own in believed.groupby(FLEET, observed=True):
        fleet = Fleet(*map(str, key))
        years = own.groupby("year", as_index=False)[["kg", "other_kg", "effort"]].sum()
        # A turn to sharks is no step.
        years["rate"] = (years["kg"] + years["other_kg"]) / years["effort"]
        years["run"] = runs(years.assign(can_vouch=True))
        details = _steps(years, _STEP_SHARE * most_times_off, unit)
        median = float(years["rate"].median())
        if usual_rate and not details and abs(np.log(median / usual_rate)) > np.log(most_times_off):
            detail = (
                f"The fleet's usual catch rate is {readable(median)} kg per unit of effort "
                f"({unit}), where tuna fleets take about {readable(usual_rate)}."
            )
            details = dict.fromkeys(years["year"], detail)
        findings += [
            year_warning("strange-catch-rate", fleet, year, detail, mend=_MEND)
            for year, detail in details.items()
        ]
    return findings


def _steps(years: pd.DataFrame, least_times: float, unit: str) -> dict[int, str]:
    """Describe each step for the years beside it: those of the shorter run, or of both if alike."""
    details: dict[int, str] = {}
    run_length = years["run"].value_counts()
    for before, after in pairwise(years.to_dict("records")):
        times = max(before["rate"] / after["rate"], after["rate"] / before["rate"])
        if times < least_times or after["year"] - before["year"] > NEXT_YEARS:
            continue
        detail = (
            f"The catch rate steps from {readable(before['rate'])} kg per unit of effort ({unit}) "
            f"in {before['year']} to {readable(after['rate'])} in {after['year']}, so effort on "
            f"one side of the step may be {times:,.1f} times off."
        )
        lengths = run_length[[before["run"], after["run"]]]
        # Only a run that is under half as long as the other is plainly the odd one.
        suspects = lengths.index[lengths <= 2 * lengths.min()]
        details |= dict.fromkeys(years["year"][years["run"].isin(suspects)], detail)
    return details
