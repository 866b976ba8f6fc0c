"""Finding the values that cannot belong with the rest of their column."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array

# What programs and forms write for "no value".
_LOW_CODES = (-999999, -99999, -32768, -9999, -999.9, -999, -888, -99.99, -99.9, -99, -9.9, -9, -1)
_HIGH_CODES = (999999, 99999, 32767, 9999.9, 9999, 8888, 999.9, 999, 99.99, 99.9, 99)
# Judgements. A high code is this many times the highest other value, or a lesser multiple if it
# comes again and again; and it takes a few other values to tell.
_LONE_CODE_RATIO = 3
_REPEATED_CODE_RATIO = 1.5
_FEWEST_REPEATS = 3
_FEWEST_OTHER_VALUES = 3
# A judgement: the median of fewer values says little about their unit.
FEWEST_IN_GROUP = 5


def missing_codes(values: Array) -> list[float]:
    """Find the codes for "no value" in a column: numbers such as -999 that lie far off the rest."""
    distinct, counts = np.unique(values[~np.isnan(values)].round(6), return_counts=True)
    is_low = np.isin(distinct, _LOW_CODES)
    is_high = np.isin(distinct, _HIGH_CODES)
    others = distinct[~is_low & ~is_high]
    if len(others) < _FEWEST_OTHER_VALUES:
        # Too little is known of the column to doubt -1, -9 or 99.
        return [code for code in distinct[is_low].tolist() if code <= -99]
    lowest = others[0]
    highest = others[-1]
    codes = []
    for code in distinct[is_low].tolist():
        is_far_below = lowest - code > highest - lowest
        # A temperature may well be -1 among others from 0 up.
        if is_far_below or (lowest >= 0 and code != -1):
            codes.append(code)
    for code, count in zip(distinct[is_high].tolist(), counts[is_high], strict=True):
        ratio = _REPEATED_CODE_RATIO if count >= _FEWEST_REPEATS else _LONE_CODE_RATIO
        if code > ratio * highest:
            codes.append(code)
    return codes


def groups_apart(
    values: "pd.Series[float]", groups: Sequence["pd.Series[Any]"], least_gap: float
) -> "pd.Series[bool]":
    """Mark the values of the groups that lie apart from the rest, as another unit would put them.

    The groups' medians are put in order. If one is at least `least_gap` times the one before it,
    the side of that gap with fewer values is marked. Only values above zero count.
    """
    by_group = values.where(values > 0).groupby(list(groups))
    medians = by_group.transform("median").where(by_group.transform("count") >= FEWEST_IN_GROUP)
    levels = np.unique(medians.dropna())
    gaps = levels[1:] / levels[:-1]
    if not len(gaps) or gaps.max() < least_gap:
        return pd.Series(False, values.index)
    below_gap = float(levels[gaps.argmax()])
    is_below = medians <= below_gap
    is_above = medians > below_gap
    return is_above if is_above.sum() <= is_below.sum() else is_below
