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
# Judgements: the least gap between one vessel's or period's median and all the others' that is
# taken for another unit. Each is well below the ratio of the units, and above that of real fleets.
DURATION_GAP = 15  # minutes or days for hours
WEIGHT_GAP = 100  # grams or tonnes for kilograms
EFFORT_GAP = 30  # hundreds of hooks, or metres for miles
# One species' usual catch must differ by this much too. Those who aim at mackerel take 280 times
# as much as those who do not, in the Dutch logbooks of vmstools.
SPECIES_WEIGHT_RATIO = 350
# Judgements. In a column of this many different values, a code that lies among them stands out by
# being this many times as common as any of so many neighbours on each side.
_FEWEST_VALUES_FOR_SPIKE = 20
_SPIKE_RATIO = 5
_NEIGHBOURS = 5


def missing_codes(values: Array) -> list[float]:
    """Find the codes for "no value" in a column: numbers such as -999 that stand out."""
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
    if len(others) >= _FEWEST_VALUES_FOR_SPIKE:
        is_code = (is_low | is_high) & (distinct != -1)
        other_counts = counts[~is_low & ~is_high]
        for code, count in zip(distinct[is_code].tolist(), counts[is_code], strict=True):
            place = int(np.searchsorted(others, code))
            nearby = other_counts[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS]
            if count >= _SPIKE_RATIO * nearby.max() and code not in codes:
                codes.append(code)
    return codes


def groupings(shots: pd.DataFrame) -> list[list["pd.Series[Any]"]]:
    """List the ways of grouping shots in which one group may have filed in its own unit."""
    ways = (["vessel"], ["year"], ["year", "month"], ["vessel", "year"])
    return [[shots[name] for name in way] for way in ways if shots[way[-1]].notna().any()]


def in_other_unit(
    values: "pd.Series[float]", shots: pd.DataFrame, least_gap: float
) -> "pd.Series[bool]":
    """Mark the values of the vessels or periods that lie apart. See `groups_apart`.

    `shots` has `vessel`, `year` and `month`, and the same index as `values`.
    """
    is_apart = pd.Series(False, values.index)
    if values.max() >= least_gap * values[values > 0].min():
        for groups in groupings(shots):
            is_apart |= groups_apart(values, groups, least_gap)
    return is_apart & (values > 0)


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
