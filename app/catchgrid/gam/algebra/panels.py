"""A long table cut into panels that leave out its zeros.

A smooth with a factor as `by` has columns for every level, but each row is zero outside its own
level's. Products with the table cost the square of its width, so it pays to take the levels in
turn, each with only the columns that it fills.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.gam.arrays import chunks
from catchgrid_etl.arrays import Array, Index

# These choose between ways to the same answer, for speed. They are judgements.
# A table is cut only if it has this many values...
_FEWEST_VALUES = 200_000
# ...and about this many rows, taken evenly from it, are at least this share zeros...
_SAMPLED_ROWS = 100
_LEAST_ZERO_SHARE = 0.4
# ...and it has this many rows for each pattern of zeros.
_LEAST_ROWS_PER_PATTERN = 50


class Panel(NamedTuple):
    """Some rows of a table, which are zero outside some of its columns.

    Attributes:
        rows: Which rows.
        columns: Which columns.
        values: The table at those rows and columns.
    """

    rows: Index | slice
    columns: Index
    values: Array


def cut_into_panels(table: Array) -> list[Panel]:
    """Share out a table's rows among panels. A table with few zeros is one panel, not copied."""
    whole = [Panel(slice(None), np.arange(table.shape[1]), table)]
    if table.size < _FEWEST_VALUES:
        return whole
    sample = table[:: max(1, len(table) // _SAMPLED_ROWS)]
    if np.mean(sample == 0) < _LEAST_ZERO_SHARE:
        return whole

    patterns = _patterns_of_zeros(table)
    counts = np.bincount(patterns)
    if len(counts) * _LEAST_ROWS_PER_PATTERN > len(table):
        return whole
    panels = []
    for rows in np.split(np.argsort(patterns, kind="stable"), np.cumsum(counts)[:-1]):
        columns = np.flatnonzero(table[rows[0]])
        panels.append(Panel(rows, columns, table[rows[:, None], columns]))
    return panels


def _patterns_of_zeros(table: Array) -> Index:
    """Number the rows from 0, so that two are alike if their zeros are in the same columns."""
    bits = np.vstack([np.packbits(table[part] != 0, axis=1) for part in chunks(*table.shape)])
    patterns: Index = pd.factorize(pd.Series([row.tobytes() for row in bits]))[0]
    return patterns
