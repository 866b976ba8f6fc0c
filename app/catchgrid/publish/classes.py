"""Colour classes with round bounds, shared by the report's map and the QGIS styles."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from catchgrid.publish import palette
from catchgrid.publish.presentation import Scale

# The quantiles between which the classes are fitted. Values beyond them fall in the two
# open-ended classes, so that outliers waste no colours.
TAILS = (0.05, 0.995)
# About as many shades of one scale as the eye tells apart on a map.
_MOST_BOUNDS = 8
# A log scale spans at least this ratio, so that it has a round bound, and at most that one.
_LEAST_RATIO = 3
_MOST_RATIO = 3e4
# Round bounds within each power of ten, finest first.
_LOG_STEPS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
_EVEN_STEPS = (1, 2, 2.5, 5, 10, 20)


@dataclass(frozen=True)
class ColourClass:
    """Values above `lower`, up to and including `upper`, as in QGIS."""

    lower: float
    upper: float
    colour: str
    label: str


def colour_classes(low: float, high: float, scale: Scale) -> list[ColourClass]:
    """Make classes that cover every number, and are finest from `low` to `high`."""
    if scale == "log":
        bounds = _log_bounds(low, high)
    elif scale == "diverging":
        half = _even_bounds(0, max(abs(low), abs(high)), most=3)
        bounds = [*(-bound for bound in reversed(half)), 0.0, *half]
    else:
        bounds = _even_bounds(low, high, most=_MOST_BOUNDS)
    stops = palette.DIVERGING_STOPS if scale == "diverging" else palette.SEQUENTIAL_STOPS
    return _classes(bounds, stops)


def count_classes(low: float, high: float) -> list[ColourClass]:
    """Make classes on a log scale for counts, each named by the whole numbers that it holds."""
    bounds = sorted({float(max(math.floor(bound), 1)) for bound in _log_bounds(low, high)})
    classes = []
    for each in _classes(bounds, palette.SEQUENTIAL_STOPS):
        least = max(each.lower + 1, 1)
        label = f"{least:,.0f}" if least == each.upper else _label(least, each.upper)
        classes.append(replace(each, label=label) if math.isfinite(each.upper) else each)
    return classes


def _classes(bounds: Sequence[float], stops: Sequence[str]) -> list[ColourClass]:
    classes = []
    for rank, (lower, upper) in enumerate(itertools.pairwise([-math.inf, *bounds, math.inf])):
        colour = _blend(stops, rank / len(bounds))
        classes.append(ColourClass(lower, upper, colour, _label(lower, upper)))
    return classes


def _log_bounds(low: float, high: float) -> list[float]:
    """Choose the finest round bounds on a log scale that are not too many."""
    high = high if high > 0 else 1.0
    low = min(max(low, high / _MOST_RATIO), high / _LEAST_RATIO)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in _LOG_STEPS:
        bounds = [float(f"{step}e{power}") for power in powers for step in steps]
        bounds = [bound for bound in bounds if low <= bound <= high]
        if len(bounds) <= _MOST_BOUNDS + 1:
            break
    return bounds


def _even_bounds(low: float, high: float, most: int) -> list[float]:
    """Choose up to `most` multiples of a round step, strictly between `low` and `high`."""
    # Values that are all alike still need a span, of a size that their digits can show.
    span = max(high - low, 1e-6 * abs(high)) if high > low else abs(high) or 1.0
    power = math.floor(math.log10(span / (most + 1)))
    steps = [multiple * 10.0**power for multiple in _EVEN_STEPS]
    step = next(step for step in steps if span / step <= most + 1)
    first = math.floor(low / step) + 1
    # Rounded, so that three tenths is not 0.30000000000000004.
    multiples = [float(f"{count * step:.12g}") for count in range(first, first + most)]
    inside = [bound for bound in multiples if bound < low + span]
    return inside or [low + span]


def _blend(stops: Sequence[str], share: float) -> str:
    """Mix the colour that lies `share` of the way along a scale."""
    place = share * (len(stops) - 1)
    index = min(int(place), len(stops) - 2)
    before = bytes.fromhex(stops[index][1:])
    after = bytes.fromhex(stops[index + 1][1:])
    mixed = [
        round(start + (end - start) * (place - index))
        for start, end in zip(before, after, strict=True)
    ]
    return "#" + bytes(mixed).hex()


def _label(lower: float, upper: float) -> str:
    if lower == -math.inf:
        return f"up to {_written(upper)}"
    if upper == math.inf:
        return f"over {_written(lower)}"
    return f"{_written(lower)} to {_written(upper)}"


def _written(bound: float) -> str:
    """Write a bound in full: a rate per hook is 0.00005, not 5e-05."""
    return f"{Decimal(f'{bound:.12g}'):,f}"
