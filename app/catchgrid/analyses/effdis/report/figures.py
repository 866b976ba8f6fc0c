"""The report's figures of raised effort."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 12

# The legend of each `basis`, in the order of the stacks.
_LEGENDS = {
    "reported": "reported in Task II",
    "raked": "added: raised from that year",
    "beare2015": "added: Beare's recipe",
    "other_years": "added: from the flag's other years",
    "other_fleets": "added: from other fleets",
}


def total(results: Results) -> Figure | None:
    """Draw the raised and the reported effort of all flags together, by year."""
    return _raised_and_reported(results.view("pub.effort_total"), None)


def by_flag(results: Results) -> Figure | None:
    """Draw the same for each flag, or each fleet if raised apart: intervals cannot be added."""
    rows = results.view("pub.effort_annual")
    rows["name"] = (rows["flag"] + " " + rows["fleet"].fillna("")).str.strip()
    return _raised_and_reported(figures.largest(rows, "name", "raised_effort", MOST_PANELS), "name")


def _raised_and_reported(rows: pd.DataFrame, panel: str | None) -> Figure | None:
    """Draw raised and reported effort by year, with a panel for each value of `panel`."""
    if rows.empty:
        return None
    divisor, label = _scale(rows)
    is_flagged = rows["warning"].notna() if "warning" in rows else False
    raised = rows.assign(series="raised", effort=rows["raised_effort"], is_flagged=is_flagged)
    # A year without Task II is a gap: a mark at zero would read as a report of no fishing.
    reported = rows.drop(columns=["raised_lo", "raised_hi"]).assign(
        series="reported",
        effort=rows["reported_effort"].where(rows["reported_effort"] > 0),
        is_flagged=False,
    )
    both = pd.concat([raised, reported], ignore_index=True)
    both[["effort", "raised_lo", "raised_hi"]] /= divisor
    return figures.series(
        both,
        "year",
        "effort",
        xlabel="Year",
        ylabel=label,
        interval=("raised_lo", "raised_hi"),
        by="series",
        panel=panel,
        flagged="is_flagged",
    )


def basis(results: Results) -> Figure | None:
    """Stack each year's effort by what it rests on."""
    rows = results.view("pub.effort_annual").dropna(subset="raised_effort")
    if rows.empty:
        return None
    divisor, label = _scale(results.view("pub.effort_total"))
    # Beare's recipe can give less than was reported.
    reported = rows["reported_effort"].fillna(0).clip(upper=rows["raised_effort"])
    parts = pd.concat(
        [
            rows.assign(basis="reported", effort=reported),
            rows.assign(effort=rows["raised_effort"] - reported),
        ]
    )
    stacks = parts.pivot_table("effort", "year", "basis", "sum", fill_value=0) / divisor
    figure, (ax,) = figures.panels(height=3.2)
    below = pd.Series(0.0, stacks.index)
    for rank, name in enumerate(dict.fromkeys([*_LEGENDS, *stacks.columns])):
        if name in stacks and stacks[name].any():
            colour = palette.category_colour(rank)
            legend = _LEGENDS.get(name, f"added: {name}")
            ax.bar(stacks.index, stacks[name], bottom=below, color=colour, label=legend)
            below += stacks[name]
    figures.whole_ticks(ax)
    ax.set(xlabel="Year", ylabel=label, ylim=(0, 1.05 * below.max() or 1))
    if ax.patches:
        figure.legend(loc="outside upper center", ncols=4)
    return figure


def _scale(rows: pd.DataFrame) -> tuple[float, str]:
    """Choose a divisor that keeps an axis's numbers short, and the axis's label."""
    top = rows["raised_effort"].max()
    unit = rows["effort_unit"].iloc[0].replace("_", " ")
    for divisor, word in ((1e6, "million"), (1e3, "thousand")):
        if top >= 2 * divisor:
            return divisor, f"Effort ({word} {unit})"
    return 1.0, f"Effort ({unit})"
