"""How well Task II covers an effort analysis: the tables and figures of Beare (2015)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import pandas as pd

from catchgrid.publish import figures, maps
from catchgrid.publish.figures import largest
from catchgrid.publish.presentation import ComputedTable, Figure
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    import matplotlib.figure

# The panels that fit in one figure.
_MOST_FLAGS = 6
_MOST_YEARS = 12
_MOST_SPECIES = 6
_CATCH_HEADINGS = {
    "kg": "As weight",
    "number": "As numbers",
    "both": "As both",
    "none": "No catch",
}

_SCOPE = """
SELECT min(gear) AS gear, array_agg(DISTINCT flag) AS flags, min(year) AS first, max(year) AS last
FROM pub.effort_annual WHERE analysis = %(analysis)s HAVING count(*) > 0
"""
_EMPTY_SCOPE = {"gear": "", "flags": [], "first": 0, "last": 0}
_IN_SCOPE = """
SELECT {columns} FROM {view}
WHERE dataset = %(dataset)s AND source = %(source)s AND gear = %(gear)s AND flag = ANY(%(flags)s)
    AND year BETWEEN %(first)s AND %(last)s
"""


def _read(results: Results, view: str, year: int | None = None) -> pd.DataFrame:
    """Read a coverage view for the run's source, gear, flags and years, or for one `year`."""
    found = results.read(_SCOPE).to_dict("records")
    scope = {str(key): value for key, value in found[0].items()} if found else dict(_EMPTY_SCOPE)
    scope["source"] = results.settings["source"]
    if year is not None:
        scope.update(first=year, last=year)
    columns = results.catalogue[view].columns
    names = ", ".join(f'"{column.name}"' for column in columns if not column.is_geometry)
    return results.read(_IN_SCOPE.format(columns=names, view=view), scope)


def _effort_units(results: Results) -> pd.DataFrame:
    rows = _read(results, "pub.coverage_effort_units").fillna({"effort_unit": "none"})
    return rows.groupby(["flag", "effort_unit"], as_index=False).agg(
        strata=("strata", "sum"),
        effort=("effort", lambda values: values.sum(min_count=1)),
        first_year=("year", "min"),
        last_year=("year", "max"),
    )


def _catch_units(results: Results) -> pd.DataFrame:
    rows = _read(results, "pub.coverage_catch_units")
    strata = rows.pivot_table("strata", "flag", "catch_basis", "sum", fill_value=0)
    return strata.rename(columns=_CATCH_HEADINGS).reset_index()


def _share_of_task1(results: Results) -> matplotlib.figure.Figure | None:
    rows = results.view("pub.effort_annual")
    summed = rows.groupby(["flag", "year"], as_index=False)[["task1_t", "task2_t"]].sum()
    summed = summed[summed["task1_t"] > 0]
    summed["percent"] = (100 * summed["task2_t"] / summed["task1_t"]).clip(upper=100)
    unit = "Task II over Task I (%)"
    return figures.heatmap(
        summed, "year", "flag", "percent", xlabel="Year", ylabel="Flag", unit=unit
    )


def _months(results: Results) -> matplotlib.figure.Figure | None:
    rows = _read(results, "pub.coverage_months").dropna(subset="month").astype({"month": int})
    return figures.heatmap(
        largest(rows, "flag", "strata", _MOST_FLAGS),
        "year",
        "month",
        "strata",
        xlabel="Year",
        ylabel="Month",
        unit="Task II strata (count)",
        panel="flag",
    )


def _flag_and_year(rows: pd.DataFrame) -> pd.Series:
    return rows["flag"] + " " + rows["year"].astype(str)


def _summed_cells(rows: pd.DataFrame, value: str) -> pd.DataFrame:
    """Total a column over the rows that share a panel and a square."""
    keys = ["panel", "lon", "lat", "width_deg", "height_deg"]
    return rows.groupby(keys, as_index=False, sort=False)[[value]].sum()


def _cells_by_year(results: Results) -> matplotlib.figure.Figure | None:
    rows = largest(_read(results, "pub.coverage_cells"), "flag", "strata", 1).sort_values("year")
    years = rows["year"].unique()
    every = max(1, math.ceil(len(years) / _MOST_YEARS))
    shown_years = years[::-every]  # counting back, so that the latest is among them
    rows = rows[rows["year"].isin(shown_years)]
    cells = _summed_cells(rows.assign(panel=_flag_and_year(rows)), "strata")
    unit = "Task II strata (count)"
    return maps.cell_map(results, cells, "strata", unit=unit, panel="panel", columns=4)


def _raw_effort(results: Results) -> matplotlib.figure.Figure | None:
    rows = _read(results, "pub.coverage_cells").query("effort > 0")
    rows = largest(rows, "effort_unit", "strata", 1)
    rows = rows[rows["year"] == rows.groupby("flag")["year"].transform("max")]
    rows = largest(rows, "flag", "effort", _MOST_FLAGS)
    if rows.empty:
        return None
    cells = _summed_cells(rows.assign(panel=_flag_and_year(rows)), "effort")
    unit = f"Reported effort ({rows['effort_unit'].iloc[0].replace('_', ' ')})"
    return maps.cell_map(results, cells, "effort", unit=unit, panel="panel")


def _raw_catch(results: Results) -> matplotlib.figure.Figure | None:
    units = _read(results, "pub.coverage_catch_units")
    years_with_catch = units["year"][units["catch_basis"].isin(["kg", "number", "both"])]
    if years_with_catch.empty:
        return None
    year = int(years_with_catch.max())
    rows = _read(results, "pub.coverage_catch_map", year)
    by_weight = rows["kg"].count() >= rows["number"].count()
    rows["catch"] = rows["kg"] / 1000 if by_weight else rows["number"]
    rows = largest(rows, "species", "catch", _MOST_SPECIES)
    cells = _summed_cells(rows.assign(panel=rows["species"] + f" {year}"), "catch")
    unit = "Catch filed as weight (tonnes)" if by_weight else "Catch filed as a count (fish)"
    return maps.cell_map(results, cells, "catch", unit=unit, panel="panel")


_NOW = "This and what follows in this section show Task II as it is loaded now, before any raising."
FIGURES = (
    Figure(
        "Share of the catch that Task II covers",
        _share_of_task1,
        "Shown up to 100%. At 0 a flag has no usable Task II; a blank tile has no Task I.",
        "Coverage",
    ),
    ComputedTable("Effort units by flag", _effort_units, _NOW, "Coverage"),
    ComputedTable(
        "Catch units by flag",
        _catch_units,
        "The number of strata, by how their catch was filed.",
        "Coverage",
    ),
    Figure(
        "Strata by year and month",
        _months,
        f"Up to {_MOST_FLAGS} flags with the most strata; pub.coverage_months has them all. "
        "Strata filed by quarter or year are not shown.",
        "Coverage",
    ),
    Figure(
        "Cells sampled by year",
        _cells_by_year,
        f"The flag with the most strata, in up to {_MOST_YEARS} years spread over its series; "
        "pub.coverage_cells has every flag and year.",
        "Coverage",
    ),
    Figure(
        "Reported effort",
        _raw_effort,
        f"Up to {_MOST_FLAGS} flags, each in its latest year, in the commonest unit.",
        "Coverage",
    ),
    Figure(
        "Reported catch",
        _raw_catch,
        f"The latest year, all flags together, for up to {_MOST_SPECIES} species; "
        "pub.coverage_catch_map has the rest.",
        "Coverage",
    ),
)
