"""Figures in the report's one style. Every helper takes its axis labels, with their units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from catchgrid.publish import palette
from catchgrid_etl.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH_INCHES = 9.0
# A longer line marks only the points that have no neighbour to be joined to.
_MOST_MARKED_POINTS = 40
# Used in turn once the colours have run out.
_DASHES = ("-", "--", ":", "-.")


def panels(
    count: int = 1,
    *,
    columns: int = 3,
    height: float | None = None,
    share_x: bool = False,
    share_y: bool = False,
) -> tuple[Figure, list[Axes]]:
    """Make a page-wide figure of empty panels, for drawing anything.

    Args:
        count: The number of panels.
        columns: The most panels in a row.
        height: Inches for each row of panels.
        share_x: Whether all panels have one x axis.
        share_y: Whether all panels have one y axis.
    """
    from matplotlib.figure import Figure

    columns = min(columns, count)
    rows = math.ceil(count / columns)
    height = height or (4.0 if count == 1 else 2.6)
    figure = Figure(figsize=(WIDTH_INCHES, rows * height + 0.4), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, sharex=share_x, sharey=share_y)
    axes = list(grid.flat)
    for position in range(count, len(axes)):
        axes[position].remove()
        axes[position - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def split(frame: pd.DataFrame, column: str | None) -> list[tuple[str, pd.DataFrame]]:
    """Split rows by a column's values, in order of first appearance. None splits nothing."""
    if column is None:
        return [("", frame)]
    return [(str(key), rows) for key, rows in frame.groupby(column, sort=False, dropna=False)]


def largest(rows: pd.DataFrame, key: str, weight: str, count: int) -> pd.DataFrame:
    """Keep the rows of the `count` values of `key` with most `weight`, largest first."""
    ranked = rows.groupby(key)[weight].sum().nlargest(count).index
    parts: list[pd.DataFrame] = [rows[rows[key] == value] for value in ranked]
    return pd.concat(parts or [rows.head(0)])


def whole_ticks(ax: Axes) -> None:
    """Keep half years off the x axis."""
    from matplotlib.ticker import MaxNLocator

    ax.xaxis.set_major_locator(
        MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    )


def label_axes(figure: Figure, axes: Sequence[Axes], xlabel: str, ylabel: str) -> None:
    """Label the axes of a lone panel, or the edges of a figure of several."""
    if len(axes) == 1:
        axes[0].set(xlabel=xlabel, ylabel=ylabel)
    else:
        figure.supxlabel(xlabel)
        figure.supylabel(ylabel)


def series(
    frame: pd.DataFrame,
    x: str,
    y: str,
    *,
    xlabel: str,
    ylabel: str,
    interval: tuple[str, str] | None = None,
    by: str | None = None,
    panel: str | None = None,
    columns: int = 3,
    from_zero: bool = True,
    reference: float | None = None,
) -> Figure | None:
    """Draw lines, with interval bands. Returns None if there are no rows.

    Args:
        frame: A row for each point.
        x: The column along the bottom. A gap in whole numbers, such as years, breaks the line.
        y: The column of values.
        xlabel: What `x` is, with its unit.
        ylabel: What `y` is, with its unit.
        interval: The columns of the band's lower and upper ends.
        by: The column whose values each get a line.
        panel: The column whose values each get a panel.
        columns: The most panels in a row.
        from_zero: Whether the y axis starts at zero, unless a value is negative.
        reference: A value to mark with a level line.
    """
    if frame.empty:
        return None
    parts = split(frame, panel)
    figure, axes = panels(len(parts), columns=columns, share_x=True)
    names = [name for name, _ in split(frame, by)]
    handles = {}
    for ax, (title, rows) in zip(axes, parts, strict=True):
        for name, line in split(rows, by):
            points = _with_gaps(line, x)
            handles[name] = _line(ax, points, x, y, interval, names.index(name))
        ax.set_title(title)
        if reference is not None:
            ax.axhline(reference, color="0.4", linewidth=0.8, zorder=1)
        if from_zero and not (_floats(rows[y]) < 0).any():
            ax.set_ylim(bottom=0)
        if pd.api.types.is_integer_dtype(frame[x]):
            whole_ticks(ax)
            if frame[x].nunique() == 1:
                ax.set_xlim(frame[x].min() - 1, frame[x].max() + 1)
    label_axes(figure, axes, xlabel, ylabel)
    if by is not None:
        figure.legend(handles.values(), handles, loc="outside upper center", ncols=5)
    return figure


def _floats(values: pd.Series[Any]) -> Array:
    return values.to_numpy(dtype=float, na_value=np.nan)


def _with_gaps(rows: pd.DataFrame, x: str) -> pd.DataFrame:
    """Add a blank row after each gap in a yearly series, so that its line breaks there."""
    rows = rows.sort_values(x)
    if not pd.api.types.is_integer_dtype(rows[x]):
        return rows
    steps = np.diff(rows[x].to_numpy(dtype=np.int64))
    if not steps.size or steps.min() != 1:
        return rows
    after = rows[x].to_numpy(dtype=np.int64)[:-1][steps > 1] + 1
    return pd.concat([rows, pd.DataFrame({x: after})]).sort_values(x)


def _line(
    ax: Axes, rows: pd.DataFrame, x: str, y: str, interval: tuple[str, str] | None, rank: int
) -> Any:
    """Draw one line and its band in the style of the `rank`th series, and return the line."""
    lap, position = divmod(rank, len(palette.CATEGORIES))
    colour = palette.CATEGORIES[position]
    values = _floats(rows[y])
    drawn = np.pad(np.isfinite(values), 1)
    alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]
    if interval is not None:
        low, high = (_floats(rows[name]) for name in interval)
        ax.fill_between(rows[x], low, high, color=colour, alpha=0.2, linewidth=0)
        # A band needs two points, so a lone one gets a bar.
        ax.vlines(rows[x][alone], low[alone], high[alone], color=colour, alpha=0.5)
    (line,) = ax.plot(
        rows[x],
        values,
        color=colour,
        linestyle=_DASHES[lap % len(_DASHES)],
        marker="o",
        markersize=2.5,
        markevery=None if len(rows) <= _MOST_MARKED_POINTS else alone.tolist(),
    )
    return line


def estimates(
    frame: pd.DataFrame,
    label: str,
    value: str,
    *,
    xlabel: str,
    ylabel: str,
    interval: tuple[str, str] | None = None,
    panel: str | None = None,
    reference: float | None = None,
) -> Figure | None:
    """Draw a dot with an interval bar for each row, named by the column `label`.

    The other arguments are as for `series`. Returns None if there are no rows.
    """
    if frame.empty:
        return None
    parts = split(frame, panel)
    names = list(dict.fromkeys(frame[label].astype(str)))
    height = 1.0 + 0.25 * len(names)
    figure, axes = panels(len(parts), height=height, share_x=True, share_y=True)
    for ax, (title, rows) in zip(axes, parts, strict=True):
        places = [names.index(name) for name in rows[label].astype(str)]
        if interval is not None:
            low, high = (_floats(rows[name]) for name in interval)
            ax.hlines(places, low, high, color=palette.CATEGORIES[0])
        if reference is not None:
            ax.axvline(reference, color="0.4", linewidth=0.8, zorder=1)
        ax.plot(_floats(rows[value]), places, "o", color=palette.CATEGORIES[0])
        ax.set_yticks(range(len(names)), names)
        ax.set(title=title, ylim=(len(names) - 0.5, -0.5))
    label_axes(figure, axes, xlabel, ylabel)
    return figure


def heatmap(
    frame: pd.DataFrame,
    x: str,
    y: str,
    value: str,
    *,
    xlabel: str,
    ylabel: str,
    unit: str,
    panel: str | None = None,
    columns: int = 2,
    diverging: bool = False,
) -> Figure | None:
    """Draw a tile of `value` for each row, on one colour scale labelled `unit`.

    A pair of `x` and `y` without a row stays blank. A `diverging` scale is centred on zero. The
    other arguments are as for `series`. Returns None if there are no rows.
    """
    if frame.empty:
        return None
    parts = split(frame, panel)
    across = _levels(frame[x])
    up = _levels(frame[y])
    height = 2.0
    if len(parts) == 1:
        # A lone panel has room, within a page, for a line of text beside each row of tiles.
        height = min(max(1.0 + 0.16 * len(up), 2.2), 12.0)
    figure, axes = panels(len(parts), columns=columns, height=height, share_x=True, share_y=True)
    top = float(np.nanmax(np.abs(_floats(frame[value])), initial=0)) or 1.0
    colours = palette.DIVERGING if diverging else palette.SEQUENTIAL
    for ax, (title, rows) in zip(axes, parts, strict=True):
        tiles = rows.pivot(index=y, columns=x, values=value).reindex(index=up, columns=across)
        image = ax.imshow(
            tiles.to_numpy(dtype=float, na_value=np.nan),
            cmap=colours,
            vmin=-top if diverging else 0,
            vmax=top,
            aspect="auto",
            origin="upper" if isinstance(up[0], str) else "lower",
            interpolation="nearest",
        )
        ax.set_xticks(*_ticks(across, 20 // min(columns, len(parts))))
        ax.set_yticks(*_ticks(up, int(height * 6) if len(parts) == 1 else 6))
        ax.set_title(title)
        ax.grid(False)
    label_axes(figure, axes, xlabel, ylabel)
    figure.colorbar(image, ax=axes, label=unit, aspect=30)
    return figure


def _levels(values: pd.Series[Any]) -> list[Any]:
    """List an axis's places: every whole number in range, or the names in order."""
    if pd.api.types.is_integer_dtype(values):
        return list(range(int(values.min()), int(values.max()) + 1))
    return sorted(values.unique())


def _ticks(levels: list[Any], most: int) -> tuple[list[int], list[str]]:
    """Choose places and labels: every name, but only as many numbers as fit."""
    step = 1 if isinstance(levels[0], str) else math.ceil(len(levels) / most)
    places = list(range(0, len(levels), step))
    return places, [str(levels[place]) for place in places]
