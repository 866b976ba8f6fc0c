"""Vessel preferences on triangles (Bravington & Foster 2015, figure 4.4.4)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
_LABEL_RISES = (-0.06, -0.06, 0.05)  # from each corner, in sides of the triangle
# Judgements of what stays legible.
_VESSELS_PER_TRACKED_PANEL = 4
_MOST_TRACKED_PANELS = 5


@dataclass(frozen=True)
class _Triangle:
    """One panel. `shares` has a column for each corner, and a row for each vessel and block."""

    title: str
    shares: pd.DataFrame
    has_arrows: bool = False


def preferences(results: Results) -> Figure | None:
    """Draw each vessel's preferences in each block of years, if there is more than one type."""
    rows = results.view("pub.targeting_preference")
    table = rows.pivot(index=["vessel_rank", "block"], columns="type", values="preference")
    table = table.rename(columns="Type {}".format)
    n_types = table.shape[1]
    if n_types < 2 or len(table) < 2:  # one dot would show only the shares of the types
        return None
    if n_types == 2:
        return _on_lines(table)
    triangles = _tracked(table) if n_types == 3 else _in_pairs(table)
    figure, axes = figures.panels(len(triangles), height=2.9)
    for ax, triangle in zip(axes, triangles, strict=True):
        _draw(ax, triangle)
    return figure


def _tracked(table: pd.DataFrame) -> list[_Triangle]:
    """Show all the vessels, and then a few at a time with their changes."""
    rank = table.index.get_level_values("vessel_rank").to_numpy()
    n_panels = min(_MOST_TRACKED_PANELS, math.ceil(rank.max() / _VESSELS_PER_TRACKED_PANEL))
    triangles = [_Triangle("All vessels", table)]
    for number, (_, shares) in enumerate(table.groupby((rank - 1) % n_panels), 1):
        triangles.append(_Triangle(f"Vessel set {number}", shares, has_arrows=True))
    return triangles


def _in_pairs(table: pd.DataFrame) -> list[_Triangle]:
    """Show two types at a time against all the others. An odd last type joins the one before."""
    n_types = table.shape[1]
    triangles = []
    for wanted in range(0, n_types, 2):
        first = min(wanted, n_types - 2)
        pair = table.iloc[:, first : first + 2]
        triangles.append(_Triangle("", pair.assign(Others=1 - pair.sum(axis=1))))
    return triangles


def _draw(ax: Axes, triangle: _Triangle) -> None:
    """Draw one triangle, with a dot for each vessel and block."""
    ax.fill(*_CORNERS.T, facecolor="none", edgecolor="0.4", linewidth=0.8)
    for name, (x, y), rise in zip(triangle.shares, _CORNERS, _LABEL_RISES, strict=True):
        ax.text(x, y + rise, str(name), ha="center", va="center")
    for number, (_, own) in enumerate(triangle.shares.groupby("vessel_rank")):
        colour = palette.CATEGORIES[number % len(palette.CATEGORIES)]
        x, y = (own.to_numpy(float) @ _CORNERS).T
        ax.plot(x, y, "o", color=colour, markersize=3)
        if triangle.has_arrows and len(own) > 1:
            arrows = (x[:-1], y[:-1], np.diff(x), np.diff(y))
            ax.quiver(
                *arrows, color=colour, angles="xy", units="xy", scale=1, width=0.005, headwidth=6
            )
    ax.set(title=triangle.title, aspect="equal", xlim=(-0.12, 1.12), ylim=(-0.1, 0.96))
    ax.axis("off")


def _on_lines(table: pd.DataFrame) -> Figure:
    """Give each vessel a line of its own, since the shares of two types lie on one."""
    figure, (ax,) = figures.panels()
    for rank, own in table["Type 1"].groupby("vessel_rank"):
        ax.plot(own, np.full(len(own), rank), "o-", color=palette.CATEGORIES[0], markersize=3)
    ax.set(xlabel="Preference for type 1 over type 2", ylabel="Vessel", xlim=(0, 1), yticks=[])
    return figure
