"""Record who stands behind each published figure, so that the views can apply their rule.

A result table whose rows are cells, years or levels has the two columns that `vessels_behind`
gives. Its view passes them to `ref.is_shown`; see docs/methods/confidentiality.md.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.logbooks.names import vessel_likeness


def vessels_behind(
    records: pd.DataFrame, groups: ArrayLike, amounts: Iterable[str] = (CATCH, EFFORT)
) -> pd.DataFrame:
    """Count the vessels in each group of records, and find the share of the largest.

    Args:
        records: Shots or strata, with `vessel` if they name any.
        groups: The group of each record, numbered from 0 without gaps, as `ngroup` gives them.
        amounts: The columns of which one vessel may have too much. Records are counted too.

    Returns:
        A row for each group, with `vessels` and `top_share`: the most that one vessel has of any
        amount. Both are null if no record names a vessel.
    """
    group = np.asarray(groups, dtype=np.int64)
    count = int(group.max(initial=-1)) + 1
    if "vessel" not in records or records["vessel"].isna().all():
        unknown = pd.DataFrame({"vessels": np.nan, "top_share": np.nan}, index=range(count))
        return unknown.astype({"vessels": "Int64"})

    # A record without a vessel has the number -1, which picks the None at the end of a list.
    vessel, names = pd.factorize(records["vessel"])
    likenesses = [*(vessel_likeness(str(name)) or None for name in names), None]
    likeness_of_vessel = pd.factorize(pd.Series(likenesses))[0]
    width = len(likenesses)
    pair_of_record, pairs = pd.factorize(group * width + vessel % width)
    pair_group, pair_vessel = np.divmod(pairs, width)

    sums = [np.bincount(pair_of_record).astype(float)]
    for name in amounts:
        sums.append(np.bincount(pair_of_record, records[name].fillna(0).to_numpy(dtype=float)))
    shares = [_top_share(pair_group, likeness_of_vessel[pair_vessel], each) for each in sums]
    vessels = np.bincount(pair_group[pair_vessel < len(names)], minlength=count)
    return pd.DataFrame(
        {"vessels": pd.array(vessels, "Int64"), "top_share": np.max(shares, axis=0)}
    )


def _top_share(group: Index, vessel: Index, amount: Array) -> Array:
    """Give the largest vessel's share of each group, adding all that has no vessel (-1) to it."""
    is_named = vessel >= 0
    total = np.bincount(group, amount)
    unnamed = np.bincount(group, amount * ~is_named)
    width = vessel.max() + 2
    pair_of_row, pairs = pd.factorize(group * width + vessel + 1)
    largest = np.zeros(len(total))
    np.maximum.at(largest, pairs // width, np.bincount(pair_of_row, amount * is_named))
    share = np.divide(largest + unnamed, total, out=np.zeros(len(total)), where=total > 0)
    return np.asarray(np.minimum(share, 1))
