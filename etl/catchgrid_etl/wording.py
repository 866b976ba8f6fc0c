"""Counts, lists and years as they are written in messages."""

import re
from collections.abc import Iterable

_LONGEST_NAME = 80  # characters; a longer one is more likely a whole row than a name
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f]")


def counted(number: int, noun: str) -> str:
    """Write a number with its noun: "1 row", "1,200 rows"."""
    plural = "" if number == 1 else "s"
    return f"{number:,} {noun}{plural}"


def readable(amount: float) -> str:
    """Write an amount to three figures, or whole if it is larger: "0.0123", "12,346"."""
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def one_line(text: str) -> str:
    """Turn line breaks, other control characters and runs of spaces into single spaces."""
    return " ".join(_CONTROL_CHARACTERS.sub(" ", text).split())


def listed(names: Iterable[object], most: int = 12) -> str:
    """Join the first `most` names with commas, and count the rest: "A, B and 3 more"."""
    texts = [str(name) for name in names]
    shown = ", ".join(one_line(text)[:_LONGEST_NAME] for text in texts[:most])
    if len(texts) <= most:
        return shown
    return f"{shown} and {len(texts) - most:,} more"


def year_spans(years: Iterable[int]) -> str:
    """Write years in order, with each unbroken run as a range: "1994-1996, 2017"."""
    present = set(years)
    firsts = sorted(year for year in present if year - 1 not in present)
    lasts = sorted(year for year in present if year + 1 not in present)
    spans = []
    for first, last in zip(firsts, lasts, strict=True):
        spans.append(str(first) if first == last else f"{first}-{last}")
    return ", ".join(spans)


def year_ends(text: str) -> tuple[int, int] | None:
    """Read "2000-2010", or one year, as the first and last; None if it is neither."""
    match = re.fullmatch(r"\s*(\d{4})\s*(?:[-–:]\s*(\d{4})\s*)?", text)
    return (int(match[1]), int(match[2] or match[1])) if match else None
