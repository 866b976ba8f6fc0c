"""Colour classes with round bounds, shared by the report's map and the QGIS styles."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from catchgrid.publish import palette
from catchgrid.publish.presentation import Scale

# The share of values that the two open-ended classes may take, so that outliers waste no colours.
TAILS = (0.05, 0.995)
_MOST_BOUNDS = 8


@dataclass(frozen=True)
class ColourClass:
    """Values above `lower`, up to and including `upper`, as in QGIS."""

    lower: float
    upper: float
    colour: str
    label: str


def colour_classes(low: float, high: float, scale: Scale) -> list[ColourClass]:
    """Classes that cover every number, finest from `low` to `high`."""
    if scale == "log":
        bounds = _log_bounds(low, high)
    elif scale == "diverging":
        half = _even_bounds(0, max(abs(low), abs(high)), most=3)
        bounds = [*(-bound for bound in reversed(half)), 0.0, *half]
    else:
        bounds = _even_bounds(low, high, most=_MOST_BOUNDS)
    stops = palette.DIVERGING_STOPS if scale == "diverging" else palette.SEQUENTIAL_STOPS
    edges = itertools.pairwise([-math.inf, *bounds, math.inf])
    return [
        ColourClass(lower, upper, _blend(stops, rank / len(bounds)), _label(lower, upper))
        for rank, (lower, upper) in enumerate(edges)
    ]


def _log_bounds(low: float, high: float) -> list[float]:
    high = high if high > 0 else 1.0
    low = min(max(low, high / 3e4), high / 3)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        bounds = [float(f"{step}e{power}") for power in powers for step in steps]
        bounds = [bound for bound in bounds if low <= bound <= high]
        if len(bounds) <= _MOST_BOUNDS + 1:
            break
    return bounds


def _even_bounds(low: float, high: float, most: int) -> list[float]:
    """Multiples of a round step, strictly between `low` and `high`."""
    span = max(high - low, 1e-6 * abs(high)) if high > low else abs(high) or 1.0
    power = math.floor(math.log10(span / (most + 1)))
    step = next(s for m in (1, 2, 2.5, 5, 10, 20) if span / (s := m * 10.0**power) <= most + 1)
    first = math.floor(low / step) + 1
    multiples = (float(f"{k * step:.12g}") for k in range(first, first + most))
    return [bound for bound in multiples if bound < low + span] or [low + span]


def _blend(stops: Sequence[str], share: float) -> str:
    place = share * (len(stops) - 1)
    index = min(int(place), len(stops) - 2)
    pairs = zip(*(bytes.fromhex(stop[1:]) for stop in stops[index : index + 2]), strict=True)
    return "#" + bytes(round(a + (b - a) * (place - index)) for a, b in pairs).hex()


def _label(lower: float, upper: float) -> str:
    if lower == -math.inf:
        return f"up to {upper:,.12g}"
    return f"over {lower:,.12g}" if upper == math.inf else f"{lower:,.12g} to {upper:,.12g}"
