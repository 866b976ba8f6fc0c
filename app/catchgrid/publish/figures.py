"""Figures in the report's one style. Every helper takes its axis labels, with their units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from catchgrid.publish import palette
from catchgrid_etl.arrays import Array, Mask

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

WIDTH_INCHES = 9.0
# A longer line marks only the points that have no neighbour to be joined to.
_MOST_MARKED_POINTS = 40
# A survey may be made every second or third year. No line is drawn across a longer wait.
_LONGEST_SURVEY_STEP = 3
# Keeps a level line off the top edge of its panel.
_HEADROOM = 1.05
# As many as fit across a figure.
_MOST_YEAR_LABELS = 15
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

    # Four panels make a square, so that none stands alone.
    columns = 2 if (count, columns) == (4, 3) else min(columns, count)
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
    flagged: str | None = None,
) -> Figure | None:
    """Draw lines, with interval bands. Returns None if there are no rows.

    Args:
        frame: A row for each point.
        x: The column along the bottom. Missing years break the line, as in `with_gaps`.
        y: The column of values.
        xlabel: What `x` is, with its unit.
        ylabel: What `y` is, with its unit.
        interval: The columns of the band's lower and upper ends.
        by: The column whose values each get a line.
        panel: The column whose values each get a panel.
        columns: The most panels in a row.
        from_zero: Whether the y axis starts at zero, unless a value is negative.
        reference: A value to mark with a level line.
        flagged: The column that is true for the points that have a warning.
    """
    if frame.empty:
        return None
    parts = split(frame, panel)
    figure, axes = panels(len(parts), columns=columns, share_x=True)
    names = [name for name, _ in split(frame, by)]
    handles: dict[str, Line2D] = {}
    marks: dict[str, Line2D] = {}
    for ax, (title, rows) in zip(axes, parts, strict=True):
        for name, line in split(rows, by):
            points = with_gaps(line, x)
            handles[name] = _line(ax, points, x, y, interval, names.index(name))
        if flagged is not None and (rings := mark_flagged(ax, rows[rows[flagged]], x, y)):
            marks[str(rings.get_label())] = rings
        ax.set_title(title)
        if reference is not None:
            ax.axhline(reference, color="0.4", linewidth=0.8, zorder=1)
        if from_zero:
            _start_at_zero(ax, _floats(rows[y]))
        if pd.api.types.is_integer_dtype(frame[x]):
            _show_years(ax, frame[x], len(parts))
    label_axes(figure, axes, xlabel, ylabel)
    named = (handles if by is not None else {}) | marks
    if named:
        figure.legend(named.values(), list(named), loc="outside upper center", ncols=5)
    return figure


def _start_at_zero(ax: Axes, values: Array) -> None:
    if not (values < 0).any():
        highest = values[np.isfinite(values)].max(initial=0)
        ax.set_ylim(0, max(ax.get_ylim()[1], _HEADROOM * highest))


def _show_years(ax: Axes, years: pd.Series[Any], n_panels: int) -> None:
    """Label the x axis with as many whole years as fit under one of so many panels."""
    whole_ticks(ax)
    ax.locator_params(axis="x", nbins=_MOST_YEAR_LABELS // min(n_panels, 3))
    if years.nunique() == 1:
        ax.set_xlim(years.min() - 1, years.max() + 1)


def _floats(values: pd.Series[Any]) -> Array:
    return values.to_numpy(dtype=float, na_value=np.nan)


def with_gaps(rows: pd.DataFrame, x: str) -> pd.DataFrame:
    """Sort a series by `x`, and add a blank row wherever missing years should break its line.

    The line carries across the years between regular surveys: a step of two or three years that
    is the series' usual one, or the same as the step before or after it.
    """
    rows = rows.sort_values(x)
    if not pd.api.types.is_integer_dtype(rows[x]) or len(rows) < 2:
        return rows
    years = rows[x].to_numpy(dtype=np.int64)
    steps = np.diff(years)
    beside = np.pad(steps, 1)
    is_regular = (steps == beside[:-2]) | (steps == beside[2:]) | (steps <= np.median(steps))
    breaks = (steps > 1) & ~(is_regular & (steps <= _LONGEST_SURVEY_STEP))
    if not breaks.any():
        return rows
    return pd.concat([rows, pd.DataFrame({x: years[:-1][breaks] + 1})]).sort_values(x)


def band(ax: Axes, rows: pd.DataFrame, x: str, interval: tuple[str, str], colour: str) -> None:
    """Shade the interval of a series. A point without a neighbour gets a bar."""
    low, high = (_floats(rows[name]) for name in interval)
    ax.fill_between(rows[x], low, high, color=colour, alpha=0.2, linewidth=0)
    alone = _is_alone(high)
    ax.vlines(rows[x][alone], low[alone], high[alone], color=colour, alpha=0.5)


def mark_flagged(ax: Axes, rows: pd.DataFrame, x: str, y: str) -> Line2D | None:
    """Put a ring around each of these points. Returns the rings, or None if there are none."""
    rows = rows.dropna(subset=y)
    if rows.empty:
        return None
    (rings,) = ax.plot(
        rows[x],
        _floats(rows[y]),
        "o",
        color=palette.FLAG,
        markerfacecolor="none",
        markersize=7,
        markeredgewidth=1.1,
        label="with a warning",
        clip_on=False,
        zorder=4,
    )
    return rings


def _is_alone(values: Array) -> Mask:
    """Find the values that have a blank or an end on both sides."""
    drawn = np.pad(np.isfinite(values), 1)
    return np.asarray(drawn[1:-1] & ~drawn[:-2] & ~drawn[2:])


def _line(
    ax: Axes, rows: pd.DataFrame, x: str, y: str, interval: tuple[str, str] | None, rank: int
) -> Any:
    """Draw one line and its band in the style of the `rank`th series, and return the line."""
    lap, position = divmod(rank, len(palette.CATEGORIES))
    colour = palette.CATEGORIES[position]
    values = _floats(rows[y])
    if interval is not None:
        band(ax, rows, x, interval, colour)
    (line,) = ax.plot(
        rows[x],
        values,
        color=colour,
        linestyle=_DASHES[lap % len(_DASHES)],
        marker="o",
        markersize=2.5,
        markevery=None if len(rows) <= _MOST_MARKED_POINTS else _is_alone(values).tolist(),
        # The first series is the main one, so no other may hide it.
        zorder=2.5 if rank == 0 else 2,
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
