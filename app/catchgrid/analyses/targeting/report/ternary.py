"""Vessel preferences on triangles (Bravington & Foster 2015, figure 4.4.4)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
_TRACKED_PANELS = 5


def preferences(results: Results) -> Figure | None:
    rows = results.view("pub.targeting_preference")
    table = rows.pivot(index=["vessel_rank", "block"], columns="type", values="preference")
    table = table.rename(columns="Type {}".format)
    if table.shape[1] < 3:
        return _two_types(table) if table.shape[1] == 2 else None
    panels = _tracked(table) if table.shape[1] == 3 else _in_pairs(table)
    figure, axes = figures.panels(len(panels), height=2.9)
    for ax, (title, shares, arrows) in zip(axes, panels, strict=True):
        _triangle(ax, shares, arrows)
        ax.set_title(title)
    return figure


def _tracked(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame, bool]]:
    """All the vessels, and then a few at a time with their changes."""
    rank = table.index.get_level_values("vessel_rank").to_numpy()
    sets = table.groupby((rank - 1) % min(_TRACKED_PANELS, -(-rank.max() // 4)))
    tracked = [(f"Vessel set {number}", rows, True) for number, (_, rows) in enumerate(sets, 1)]
    return [("All vessels", table, False), *tracked]


def _in_pairs(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame, bool]]:
    """Two types at a time against all the others."""
    firsts = [min(first, table.shape[1] - 2) for first in range(0, table.shape[1], 2)]
    pairs = [table.iloc[:, first : first + 2] for first in firsts]
    return [("", pair.assign(Others=1 - pair.sum(axis=1)), False) for pair in pairs]


def _triangle(ax: Axes, shares: pd.DataFrame, arrows: bool) -> None:
    ax.fill(*_CORNERS.T, facecolor="none", edgecolor="0.4", linewidth=0.8)
    for name, corner, rise in zip(shares, _CORNERS, (-0.06, -0.06, 0.05), strict=True):
        ax.text(corner[0], corner[1] + rise, str(name), ha="center", va="center")
    for number, (_, own) in enumerate(shares.groupby("vessel_rank")):
        colour = palette.CATEGORIES[number % len(palette.CATEGORIES)]
        points = own.to_numpy(float) @ _CORNERS
        ax.plot(*points.T, "o", color=colour, markersize=3)
        if arrows and len(points) > 1:
            steps = (*points[:-1].T, *np.diff(points, axis=0).T)
            ax.quiver(
                *steps, color=colour, angles="xy", units="xy", scale=1, width=0.005, headwidth=6
            )
    ax.set(aspect="equal", xlim=(-0.12, 1.12), ylim=(-0.1, 0.96))
    ax.axis("off")


def _two_types(table: pd.DataFrame) -> Figure:
    """Two shares lie on a line, so each vessel gets its own."""
    figure, (ax,) = figures.panels()
    for rank, own in table["Type 1"].groupby("vessel_rank"):
        ax.plot(own, np.full(len(own), rank), "o-", color=palette.CATEGORIES[0], markersize=3)
    ax.set(xlabel="Preference for type 1 over type 2", ylabel="Vessel", xlim=(0, 1), yticks=[])
    return figure
