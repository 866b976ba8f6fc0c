"""Draw an index so that its gaps and its flags can be seen, whichever analysis made it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from catchgrid.publish import figures, palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FLAGS_CAPTION = (
    "A ring marks any year with a warning, which the table of the index gives. A year without data "
    "has no point."
)


def points_of(series: pd.DataFrame) -> pd.DataFrame:
    """Lay out one series of `read_indices` for a line.

    A year that has records and no value always breaks the line, since its value may lie far off.
    """
    return figures.with_gaps(series[~series["is_gap"]], "year")


def draw_beside(ax: Axes, series: pd.DataFrame, **style: Any) -> None:
    """Draw a series that is there for comparison. `style` is as for matplotlib's `plot`."""
    points = points_of(series)
    ax.plot(points["year"], points["value"], marker="o", markersize=2, **style)


def draw_exported(ax: Axes, series: pd.DataFrame, label: str, colour: str) -> None:
    """Draw the series that is exported, with its interval, its flags and its missing values."""
    points = points_of(series)
    has_value = series["value"].notna()
    is_all_flagged = has_value.any() and series.loc[has_value, "is_flagged"].all()
    ax.plot(
        points["year"],
        points["value"],
        color=colour,
        label=label,
        linestyle="--" if is_all_flagged else "-",
        linewidth=1.8,
        marker="o",
        markersize=3,
        zorder=3,
    )
    figures.band(ax, points, "year", ("lo", "hi"), colour)
    figures.mark_flagged(ax, series[series["is_flagged"]], "year", "value")
    if is_all_flagged:
        ax.set_facecolor(palette.FLAG_TINT)
        note = "Flagged in every year"
        ax.text(
            0.02, 0.97, note, color=palette.FLAG, weight="bold", va="top", transform=ax.transAxes
        )
    # A mark at 0 would read as a collapse, so a year that lacks its value is shaded instead.
    for row in series[~has_value & ~series["is_gap"]].to_dict("records"):
        ax.axvspan(
            row["year"] - 0.5,
            row["year"] + 0.5,
            facecolor="0.93" if row["is_withheld"] else palette.FLAG_SHADE,
            label="withheld" if row["is_withheld"] else "no estimate",
            linewidth=0,
            zorder=0,
        )


def add_legend(figure: Figure) -> None:
    """Name each thing that is drawn in any panel once, above them all."""
    named: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        named.update(zip(labels, handles, strict=True))
    columns = len(named) if len(named) <= 6 else 4
    figure.legend(named.values(), list(named), loc="outside upper center", ncols=columns)
