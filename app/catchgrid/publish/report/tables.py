"""A frame as rows of text for the page."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

MOST_ROWS = 3000


@dataclass(frozen=True)
class Heading:
    name: str
    meaning: str
    numeric: bool


@dataclass(frozen=True)
class TextTable:
    headings: list[Heading]
    rows: list[tuple[str, ...]]
    rows_left_out: int


def text_table(frame: pd.DataFrame, meanings: Mapping[str, str]) -> TextTable:
    shown = frame.head(MOST_ROWS)
    headings = [
        Heading(str(name), meanings.get(str(name), ""), values.dtype.kind in "iuf")
        for name, values in shown.items()
    ]
    columns = [[cell_text(value, str(name)) for value in values] for name, values in shown.items()]
    return TextTable(headings, list(zip(*columns, strict=True)), len(frame) - len(shown))


def cell_text(value: Any, column: str = "") -> str:
    """Four significant figures, and never fewer than the whole number."""
    if isinstance(value, list):
        return ", ".join(cell_text(item, column) for item in value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or (not isinstance(value, dict) and pd.isna(value)):
        return ""
    if hasattr(value, "tzinfo"):
        return f"{value:%Y-%m-%d %H:%M %Z}" if value.tzinfo else f"{value:%Y-%m-%d}"
    if not isinstance(value, Real):
        return str(value)
    number = float(value)
    if not math.isfinite(number):
        return str(number)
    if isinstance(value, Integral) or number.is_integer() or abs(number) >= 1000:
        is_label = column.endswith(("year", "_id", "seed"))
        return f"{number:.0f}" if is_label else f"{number:,.0f}"
    return f"{number:.4g}"
