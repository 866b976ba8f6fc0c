"""Draw a model's terms and residuals. Matplotlib is slow to import, so this module waits too."""

import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from catchgrid.gam.inference.term_effects import TermEffect
from catchgrid_etl.arrays import Array

_Z_95 = 1.96
_PANEL_INCHES = (4.2, 3.3)
_INK = "#1f5a8a"
_GREY = "#555555"
# Past these numbers, marks or names would only hide each other. Judgements.
_MOST_POINTS = 5000
_MOST_RUG_MARKS = 500
_MOST_TICKS = 25
_MOST_NAMED_CURVES = 8
# A surface that is nowhere further from 0 than this has been smoothed away, and is drawn as flat.
_LEAST_EFFECT = 1e-3


class _NotebookFigure(Figure):
    """A figure that a notebook shows, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    """Make a figure of panels, about as many across as down."""
    across = math.ceil(math.sqrt(count))
    down = math.ceil(count / across)
    size = (across * _PANEL_INCHES[0], down * _PANEL_INCHES[1])
    figure = _NotebookFigure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def _as_text(text: str) -> str:
    """Keep matplotlib from reading a name as mathematics."""
    return text.replace("$", r"\$")


def term_figure(effects: Sequence[TermEffect]) -> Figure:
    """Draw each effect in a panel of its own, with its 95% interval."""
    figure, panels = _panels(len(effects))
    for panel, effect in zip(panels, effects, strict=True):
        panel.set_title(_as_text(effect.title), fontsize="medium")
        if effect.kind == "surface":
            # A term's slices and levels share one scale of colour, so that they can be compared.
            sizes = [np.nanmax(np.abs(one.values)) for one in effects if one.term == effect.term]
            _draw_surface(figure, panel, effect, max(*sizes, _LEAST_EFFECT))
            continue
        panel.axhline(0, color=_GREY, linewidth=0.5)
        panel.set_ylabel("effect on the link scale")
        if effect.kind == "curves":
            _draw_curves(panel, effect)
        else:
            _draw_levels(panel, effect)
    return figure


def _draw_levels(panel: Axes, effect: TermEffect) -> None:
    """Draw a point for each level: by name, or for a random effect in order of size."""
    places = np.arange(len(effect.values))
    order = np.argsort(effect.values) if effect.kind == "ranked" else places
    reach = _Z_95 * effect.errors[order]
    panel.errorbar(places, effect.values[order], reach, fmt=".", color=_INK, elinewidth=0.8)
    if effect.kind == "ranked":
        panel.set(xlabel=f"{len(places):,} levels, in order of effect", xticks=[])
        return
    every = math.ceil(len(places) / _MOST_TICKS)
    names = [_as_text(name) for name in effect.levels[::every]]
    panel.set_xticks(places[::every], names, rotation=90, fontsize="small")


def _draw_curves(panel: Axes, effect: TermEffect) -> None:
    ((variable, steps),) = effect.axes
    count = len(effect.values)
    is_named = 1 < count <= _MOST_NAMED_CURVES
    lines = []
    for number, (values, errors) in enumerate(zip(effect.values, effect.errors, strict=True)):
        colour = f"C{number}" if is_named else _INK
        lines += panel.plot(steps, values, color=colour, linewidth=1.2)
        reach = _Z_95 * errors
        faintness = min(0.2, 1 / count)
        panel.fill_between(
            steps, values - reach, values + reach, color=colour, alpha=faintness, linewidth=0
        )
    if is_named:
        panel.legend(lines, map(_as_text, effect.levels), fontsize="small")
    marks = np.sort(effect.observed)[:: math.ceil(len(effect.observed) / _MOST_RUG_MARKS)]
    panel.vlines(marks, 0, 0.03, color=_GREY, linewidth=0.4, transform=panel.get_xaxis_transform())
    panel.set_xlabel(_as_text(variable))


def _draw_surface(figure: Figure, panel: Axes, effect: TermEffect, limit: float) -> None:
    """Colour the effect up to ±`limit`, and draw the half-width of its interval as lines."""
    (across, x), (up, y) = effect.axes
    colours = panel.pcolormesh(x, y, effect.values, cmap="RdBu_r", vmin=-limit, vmax=limit)
    figure.colorbar(colours, label="effect; lines: its 95% interval")
    reach = _Z_95 * effect.errors
    # At quantiles, since even steps would crowd into the corners that have no data.
    heights = {float(f"{height:.1g}") for height in np.nanquantile(reach, [0.2, 0.6, 0.9])}
    lines = panel.contour(x, y, reach, sorted(heights), colors="black", linewidths=0.5)
    panel.clabel(lines, fmt="±%g", fontsize="x-small")
    panel.set(xlabel=_as_text(across), ylabel=_as_text(up))


def residual_figure(residuals: Array, kind: str, eta: Array, fitted: Array, y: Array) -> Figure:
    """Draw the four usual plots of residuals, which are standard normal if the model is right."""
    figure, (quantiles, by_predictor, histogram, by_fitted) = _panels(4)
    label = f"{kind} residual"
    dots: dict[str, Any] = {"marker": ".", "linestyle": "", "markersize": 3, "color": _INK}
    count = len(residuals)
    expected = ndtri((np.arange(count) + 0.5) / count)
    # Even steps along the axis, so that every point in the tails is drawn.
    steps = np.linspace(expected[0], expected[-1], _MOST_POINTS)
    shown = np.unique(np.searchsorted(expected, steps).clip(max=count - 1))
    quantiles.plot(expected[shown], np.sort(residuals)[shown], **dots)
    quantiles.axline((0, 0), slope=1, color=_GREY, linewidth=0.8)
    quantiles.set(xlabel="normal quantile", ylabel=label)

    some = np.random.default_rng(0).permutation(count)[:_MOST_POINTS]
    by_predictor.plot(eta[some], residuals[some], alpha=0.3, **dots)
    by_predictor.axhline(0, color=_GREY, linewidth=0.8)
    by_predictor.set(xlabel="linear predictor", ylabel=label)

    histogram.hist(residuals, bins=40, color=_INK)
    histogram.set(xlabel=label, ylabel="rows")

    by_fitted.plot(fitted[some], y[some], alpha=0.3, **dots)
    by_fitted.plot(*[[fitted.min(), fitted.max()]] * 2, color=_GREY, linewidth=0.8)
    by_fitted.set(xlabel="fitted mean", ylabel="response")
    return figure
