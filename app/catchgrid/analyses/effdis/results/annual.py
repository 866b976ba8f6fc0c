"""The tables by year: each fleet's effort, the ocean's, and the catch that got none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import Estimate
from catchgrid.analyses.effdis.raising.intervals import DRAWS, effort_draws, interval
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import Note, ratio

_KG_PER_TONNE = 1000
_EXCESS, _LOW_COVERAGE, _MOST_CONVERTED = 1.05, 0.1, 0.2


def year_notes(estimates: Iterable[Estimate]) -> Iterator[Note]:
    for estimate in estimates:
        region = " (Mediterranean)" if estimate.fleet.region == "mediterranean" else ""
        for check, detail in _doubts(estimate):
            yield Note(*estimate.fleet[:2], estimate.year, check, False, detail + region)


def _doubts(estimate: Estimate) -> Iterator[tuple[str, str]]:
    task1_t, task2_t = (kg.sum() / _KG_PER_TONNE for kg in (estimate.task1_kg, estimate.task2_kg))
    if not task1_t:
        yield "no Task I", "no Task I catch of the raising species, so effort is as reported"
    elif task2_t > task1_t * _EXCESS:
        amounts = f"{task1_t:,.1f} t against {task2_t:,.1f} t"
        yield "Task I below Task II", f"Task I is below Task II: {amounts}"
    elif task2_t < task1_t * _LOW_COVERAGE and estimate.basis in ("raked", "beare2015"):
        yield "low coverage", f"Task II covers only {task2_t / task1_t:.1%} of Task I"
    if estimate.converted > _MOST_CONVERTED * estimate.reported:
        share, se_log = (
            estimate.converted / estimate.reported,
            estimate.effort_se / estimate.converted,
        )
        doubt = f", by factors that may be {np.expm1(1.96 * se_log):.0%} off" if se_log else ""
        detail = f"{share:.0%} of reported effort is converted from other units{doubt}"
        yield "converted effort", f"{detail} (pub.effort_conversions has their source)"
    if estimate.warning:
        yield "borrowed", estimate.warning
    if estimate.unassigned_kg:
        tonnes = estimate.unassigned_kg / _KG_PER_TONNE
        yield "unassigned catch", f"{tonnes:,.1f} t has no effort: {estimate.reason}"


def annual_tables(
    estimates: list[Estimate], notes: list[Note], settings: EffdisSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Effort by fleet and year, its regions together, and by year."""
    warnings, regions = defaultdict(list), defaultdict(list)
    for note in notes:
        warnings[note.flag, note.fleet, note.year].append(note.detail)
    for estimate in estimates:
        regions[*estimate.fleet[:2], estimate.year].append(estimate)
    rows = []
    ocean: dict[int, Array] = defaultdict(lambda: np.zeros(DRAWS))
    for (flag, fleet, year), parts in sorted(regions.items()):
        draws = np.sum([effort_draws(part, settings.seed) for part in parts], axis=0)
        ocean[year] += draws
        warning = "; ".join(dict.fromkeys(warnings[flag, fleet, year])) or None
        names = {"flag": flag, "fleet": fleet or None, "year": year, "warning": warning}
        rows.append(names | _figures(parts, draws))
    annual = pd.DataFrame(rows)
    summed = ["task1_t", "unassigned_t", "reported_effort", "raised_effort"]
    total = annual.groupby("year")[summed].sum().reset_index()
    ends = map(interval, (ocean[year] for year in total["year"]), total["raised_effort"])
    total[["raised_lo", "raised_hi"]] = list(ends)
    for table in (annual, total):
        table.loc[table["raised_effort"] == 0, ["raised_effort", "raised_lo", "raised_hi"]] = np.nan
        table[["gear", "effort_unit"]] = settings.gear, settings.effort_unit
    return annual, total


def _figures(parts: list[Estimate], draws: Array) -> dict[str, object]:
    task1_kg = sum(part.task1_kg.sum() for part in parts)
    task2_kg = sum(part.task2_kg.sum() for part in parts)
    raised = sum(part.raised for part in parts)
    low, high = interval(draws, raised)
    leading = max(parts, key=lambda part: (part.missing_kg, part.basis != "reported"))
    return {
        "task1_t": task1_kg / _KG_PER_TONNE,
        "task2_t": task2_kg / _KG_PER_TONNE,
        "coverage": float(ratio(task2_kg, task1_kg, np.nan)),
        "reported_effort": sum(part.reported for part in parts),
        "converted_effort": sum(part.converted for part in parts),
        "raised_effort": raised,
        "raised_lo": low,
        "raised_hi": high,
        "unassigned_t": sum(part.unassigned_kg for part in parts) / _KG_PER_TONNE,
        "basis": leading.basis,
    }


def unassigned_table(estimates: list[Estimate]) -> pd.DataFrame:
    rows = [
        (e.fleet.flag, e.fleet.fleet or None, e.fleet.region or None, e.year, tonnes, e.reason)
        for e in estimates
        if (tonnes := e.unassigned_kg / _KG_PER_TONNE)
    ]
    return pd.DataFrame(rows, columns=["flag", "fleet", "region", "year", "tonnes", "reason"])


def summary(annual: pd.DataFrame) -> pd.DataFrame:
    """The short table that the command prints: a line for each flag, the largest first."""
    annual = annual.assign(
        borrowed=annual["year"].where(annual["basis"].str.startswith("other_")),
        warned=annual["year"].where(annual["warning"].notna()),
    )
    flags = annual.groupby("flag")
    sums = flags[["task1_t", "task2_t", "reported_effort", "raised_effort", "unassigned_t"]].sum()
    unit, whole = annual["effort_unit"].iloc[0], "{:,.0f}".format
    first, last = flags["year"].min().astype(str), flags["year"].max().astype(str)
    coverage = ratio(sums["task2_t"], sums["task1_t"], np.nan)
    table = pd.DataFrame(
        {
            "years": first.where(first == last, first + "-" + last),
            "task1_t": sums["task1_t"].map(whole),
            "coverage": ["" if np.isnan(share) else f"{share:.0%}" for share in coverage],
            f"reported_{unit}": sums["reported_effort"].map(whole),
            f"raised_{unit}": sums["raised_effort"].map(whole),
            "unassigned_t": sums["unassigned_t"].map(whole),
            "years_borrowed": flags["borrowed"].nunique(),
            "years_warned": flags["warned"].nunique(),
        }
    )
    return table.loc[sums.sort_values("raised_effort", ascending=False).index].reset_index()
