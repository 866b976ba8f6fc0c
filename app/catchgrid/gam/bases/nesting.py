"""Side constraints, for a smooth that repeats part of another (Wood 2017, section 5.6.3).

In s(lon, lat) + te(lon, lat, year), some functions are in both terms. As in mgcv, the smooth of
more variables loses as many columns as it repeats: those that come last when its columns are
taken in the order of how much each adds.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from catchgrid.gam.arrays import chunks
from catchgrid.gam.bases.blocks import Block
from catchgrid.gam.bases.smooths import SmoothBlock
from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array, Mask

# A column repeats others if less than this share of the usual sum of squares is its own. A
# judgement, which leaves room for the error in a radial basis.
_OWN_SHARE = 1e-11
# Columns often add just as much as each other, and in mgcv rounding error then decides. Here each
# counts for this share less than the one before, so that the order of the rows cannot.
_TIE_BREAK = 1e-6


def constrain_nested(blocks: Sequence[Block], columns: Columns) -> None:
    """Take from each smooth the columns that smooths of as many variables or fewer have given."""
    smooths = [one for one in blocks if isinstance(one, SmoothBlock) and one.spec.by is None]
    smooths.sort(key=lambda block: len(block.spec.variables))
    for position, block in enumerate(smooths):
        variables = set(block.spec.variables)
        lower = [one for one in smooths[:position] if variables.intersection(one.spec.variables)]
        # Fewer columns cannot keep three penalties diagonal, and ti() repeats nothing by design.
        if not lower or len(block.penalties) > 2 or block.spec.kind == "ti":
            continue
        if len(columns) <= sum(one.width for one in (*lower, block)):  # then any column repeats
            continue
        to_mgcv = block.basis.to_mgcv()
        keep = _independent(to_mgcv.T @ _own_products(block, lower, columns) @ to_mgcv)
        if keep.any() and not keep.all():
            block.restrict(to_mgcv[:, keep], columns)


def _own_products(block: Block, lower: Sequence[Block], columns: Columns) -> Array:
    """Give X'X for what is left of a block's columns once the `lower` blocks' are taken out."""
    tables = [one.table(columns) for one in (*lower, block)]
    parts = [(table.distinct_rows(), table.index) for table in tables]
    width = sum(table.width for table in tables)
    triangle = np.empty((0, width))
    for rows in chunks(len(columns), width):
        side_by_side = np.hstack([values[index[rows]] for values, index in parts])
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, side_by_side]), mode="r"))
    left = triangle[width - block.width :, width - block.width :]
    return np.asarray(left.T @ left)


def _independent(products: Array) -> Mask:
    """Mark the columns that a pivoted Cholesky factorisation takes before nothing is left."""
    favour = 1 - _TIE_BREAK * np.arange(len(products))
    products = products * np.outer(favour, favour)
    _, pivots, rank, _ = lapack.dpstrf(products, tol=_OWN_SHARE * np.median(products.diagonal()))
    keep = np.zeros(len(products), dtype=bool)
    keep[pivots[:rank] - 1] = True
    return keep
