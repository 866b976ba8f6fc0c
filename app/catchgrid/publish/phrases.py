"""Amounts, intervals and years, as the head of a report words them."""

import math
from collections.abc import Iterable, Sequence

from catchgrid_etl.wording import listed, year_spans

# More spans of missing years than this are counted, and left for the figures to show.
_MOST_SPANS = 10
# From this ratio on, a multiple is easier to read than a percentage.
_FOLD_RATIO = 2


def rounded(value: float) -> str:
    """Write an estimate to three figures: "0.590", "76,100", "18.3 million"."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    value = float(f"{value:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{rounded(value / size)} {word}"
    decimals = max(0, 2 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}"


def interval(low: float | None, high: float | None) -> str:
    """Write " (95% interval 1.26 to 2.46)", or nothing if an end is not known."""
    if low is None or high is None or math.isnan(low) or math.isnan(high):
        return ""
    return f" (95% interval {rounded(low)} to {rounded(high)})"


def compared(ratio: float) -> str:
    """Word a ratio, to go before what it is a ratio to: "12% below", "2.5 times"."""
    if ratio >= _FOLD_RATIO:
        return f"{ratio:,.1f} times"
    gap = _gap_from_one(ratio)
    if not gap:
        return "level with"
    return f"{gap} above" if ratio > 1 else f"{gap} below"


def changed(ratio: float) -> str:
    """Word the ratio of an end to a start: "falls by 12%"."""
    if ratio >= _FOLD_RATIO:
        return f"rises {ratio:,.1f}-fold"
    gap = _gap_from_one(ratio)
    if not gap:
        return "does not change"
    return f"rises by {gap}" if ratio > 1 else f"falls by {gap}"


def _gap_from_one(ratio: float) -> str:
    """Write how far a ratio is from 1, as a whole percentage; empty if that rounds to none."""
    percent = round(100 * abs(ratio - 1))
    if percent == 100 and 0 < ratio < 1:  # "100% below" would say that nothing is left
        return "over 99%"
    return f"{percent}%" if percent else ""


def in_series(items: Sequence[object], most: int = 12) -> str:
    """Join names as a sentence does: "A, B and C"."""
    if not 1 < len(items) <= most:
        return listed(items, most)
    return f"{listed(items[:-1], most)} and {listed(items[-1:])}"


def years_covered(years: Iterable[int]) -> str:
    """Give the span of some years, and those in it that are not among them."""
    present = {int(year) for year in years}
    if not present:
        return ""
    span = range(min(present), max(present) + 1)
    missing = year_spans(set(span) - present)
    if not missing:
        return year_spans(span)
    if missing.count(",") >= _MOST_SPANS:
        return f"{year_spans(span)}, with data in {len(present)} of those {len(span)} years"
    return f"{year_spans(span)}, with no data in {missing}"
