"""A frame as rows of text for the page."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.publish.findings import percent
from catchgrid.publish.report.headings import plain_heading
from catchgrid_etl.wording import year_spans

# More rows make the page slow to open and to filter. Exports hold them all.
MOST_ROWS = 3000
# Numbers in columns with these endings are labels, which take no thousands separator.
_LABEL_ENDINGS = ("year", "_id", "seed")


@dataclass(frozen=True)
class Heading:
    """A column's name, the same in plain words, what it means, and whether it holds numbers."""

    name: str
    words: str
    meaning: str
    numeric: bool


@dataclass(frozen=True)
class TextTable:
    """A table as the page's template takes it. `flagged` numbers the rows that have a warning."""

    headings: list[Heading]
    rows: list[tuple[str, ...]]
    rows_left_out: int
    flagged: frozenset[int]


def text_table(
    frame: pd.DataFrame, meanings: Mapping[str, str], worded: Mapping[str, str]
) -> TextTable:
    """Word a frame's first rows.

    Args:
        frame: The table.
        meanings: What columns mean, by name. It may leave some out.
        worded: Headings, by name, for the columns whose usual heading would not do.
    """
    shown = frame.head(MOST_ROWS)
    headings = []
    columns = []
    for label, values in shown.items():
        name = str(label)
        words = worded.get(name) or plain_heading(name)
        headings.append(Heading(name, words, meanings.get(name, ""), values.dtype.kind in "iuf"))
        columns.append([cell_text(value, name) for value in values])
    rows = list(zip(*columns, strict=True))
    flagged = frozenset(np.flatnonzero(_is_flagged(shown)).tolist())
    return TextTable(headings, rows, len(frame) - len(shown), flagged)


def _is_flagged(frame: pd.DataFrame) -> "pd.Series[bool]":
    """Find the rows that carry a warning, a check that did not pass, or a fit that failed."""
    is_flagged = pd.Series(False, frame.index)
    if "warning" in frame:
        is_flagged |= frame["warning"].notna()
    if "warning" in frame and "value" in frame:
        is_flagged &= frame["value"].notna()  # a gap shows as one already
    if "status" in frame:
        is_flagged |= frame["status"].isin(["warn", "fail"])
    if "converged" in frame:
        is_flagged |= frame["converged"].isin([False])
    return is_flagged


def cell_text(value: Any, column: str = "") -> str:
    """Word a value of the named column for a person to read."""
    if isinstance(value, list):
        if column == "years":
            return year_spans(value)
        return ", ".join(cell_text(item, column) for item in value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or (not isinstance(value, dict) and pd.isna(value)):
        return ""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M %Z}" if value.tzinfo else f"{value:%Y-%m-%d}"
    if isinstance(value, Real) and column == "share":
        return percent(float(value))
    if isinstance(value, Real):
        return _number_text(float(value), is_label=column.endswith(_LABEL_ENDINGS))
    return str(value)


def _number_text(number: float, *, is_label: bool) -> str:
    """Give four significant figures, and never fewer than the whole number."""
    if not math.isfinite(number):
        return str(number)
    if number.is_integer() or abs(number) >= 1000:
        return f"{number:.0f}" if is_label else f"{number:,.0f}"
    return f"{number:.4g}"
