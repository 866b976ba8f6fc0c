"""The tables by year: each fleet's effort, the ocean's, and the catch that got none."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.estimate import (
    BORROWED_BASES,
    KG_PER_TONNE,
    MODELLED_BASES,
    YearEstimate,
)
from catchgrid.analyses.effdis.raising.intervals import effort_draws, interval
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.fleet_findings import FleetFinding
from catchgrid_etl.harmonise.sums import ratio


def annual_tables(
    estimates: list[YearEstimate], findings: Iterable[FleetFinding], settings: EffdisSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make `pub.effort_annual`, by fleet and year with its regions together, and its yearly totals.

    A row's `warning` is worded from the findings about that fleet and year.
    """
    details = defaultdict(list)
    for finding in findings:
        details[finding.flag, finding.fleet, finding.year].append(finding.detail)
    by_row = defaultdict(list)
    for estimate in estimates:
        by_row[estimate.fleet.flag, estimate.fleet.fleet, estimate.year].append(estimate)

    rows = []
    ocean_draws: dict[int, Array] = defaultdict(lambda: np.zeros(tuning.INTERVAL_DRAWS))
    for (flag, fleet, year), regions in sorted(by_row.items()):
        draws = np.sum([effort_draws(region, settings.seed) for region in regions], axis=0)
        ocean_draws[year] += draws
        warning = " ".join(dict.fromkeys(details[flag, fleet, year]))
        labels = {"flag": flag, "fleet": fleet or None, "year": year, "warning": warning or None}
        rows.append(labels | _figures(regions, draws))
    annual = pd.DataFrame(rows)

    summed = ["task1_t", "unassigned_t", "reported_effort", "raised_effort"]
    total = annual.groupby("year")[summed].sum().reset_index()
    total[["raised_lo", "raised_hi"]] = [
        interval(ocean_draws[year], raised)
        for year, raised in zip(total["year"], total["raised_effort"], strict=True)
    ]
    for table in (annual, total):
        # A year whose catch is all unassigned has unknown effort, not none.
        table.loc[table["raised_effort"] == 0, ["raised_effort", "raised_lo", "raised_hi"]] = np.nan
        table["gear"] = settings.gear
        table["effort_unit"] = settings.effort_unit
    return annual, total


def _figures(regions: list[YearEstimate], draws: Array) -> dict[str, object]:
    """Add up a fleet's year over its regions. Its basis is that of the one with most missing."""
    task1_kg = sum(region.task1_kg.sum() for region in regions)
    task2_kg = sum(region.task2_kg.sum() for region in regions)
    raised = sum(region.raised for region in regions)
    low, high = interval(draws, raised)
    leading = max(regions, key=lambda region: (region.missing_kg, region.basis != "reported"))
    basis = leading.basis
    places = "task2" if basis in MODELLED_BASES else leading.places
    reported = sum(region.reported for region in regions)
    doubts = [region.doubt for region in regions if region.doubt]
    for doubt in doubts:
        if -doubt.excess > (raised - reported) / 2:  # most was added to effort filed too low
            basis = doubt.basis
            places = "task2"
    return {
        "task1_t": task1_kg / KG_PER_TONNE,
        "task2_t": task2_kg / KG_PER_TONNE,
        "coverage": float(ratio(task2_kg, task1_kg, np.nan)),
        "reported_effort": reported,
        "converted_effort": sum(region.converted for region in regions),
        "raised_effort": raised,
        "raised_lo": low,
        "raised_hi": high,
        "unassigned_t": sum(region.unassigned_kg for region in regions) / KG_PER_TONNE,
        "basis": basis,
        "implied_effort": sum(region.implied for region in regions) if doubts else np.nan,
        "places": places,
    }


def unassigned_table(estimates: list[YearEstimate]) -> pd.DataFrame:
    """List the Task I catch that was given no effort, with the reason."""
    rows = [
        {
            "flag": estimate.fleet.flag,
            "fleet": estimate.fleet.fleet or None,
            "region": estimate.fleet.region or None,
            "year": estimate.year,
            "tonnes": estimate.unassigned_kg / KG_PER_TONNE,
            "reason": estimate.reason,
        }
        for estimate in estimates
        if estimate.unassigned_kg
    ]
    return pd.DataFrame(rows, columns=["flag", "fleet", "region", "year", "tonnes", "reason"])


def summary(annual: pd.DataFrame) -> pd.DataFrame:
    """Make the short table that the command prints: a line for each flag, the largest first."""
    annual = annual.assign(
        borrowed_year=annual["year"].where(annual["basis"].isin(BORROWED_BASES)),
        warned_year=annual["year"].where(annual["warning"].notna()),
    )
    flags = annual.groupby("flag")
    sums = flags[["task1_t", "task2_t", "reported_effort", "raised_effort", "unassigned_t"]].sum()
    unit = annual["effort_unit"].iloc[0]
    first = flags["year"].min().astype(str)
    last = flags["year"].max().astype(str)
    coverage = ratio(sums["task2_t"], sums["task1_t"], np.nan)
    whole_number = "{:,.0f}".format
    table = pd.DataFrame(
        {
            "years": first.where(first == last, first + "-" + last),
            "task1_t": sums["task1_t"].map(whole_number),
            "coverage": ["" if np.isnan(share) else f"{share:.0%}" for share in coverage],
            f"reported_{unit}": sums["reported_effort"].map(whole_number),
            f"raised_{unit}": sums["raised_effort"].map(whole_number),
            "unassigned_t": sums["unassigned_t"].map(whole_number),
            "years_borrowed": flags["borrowed_year"].nunique(),
            "years_warned": flags["warned_year"].nunique(),
        }
    )
    return table.loc[sums.sort_values("raised_effort", ascending=False).index].reset_index()
