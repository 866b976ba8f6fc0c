"""Unpenalised columns that repeat earlier ones, and so cannot be estimated."""

import numpy as np
from scipy.linalg import solve_triangular

from catchgrid.gam.algebra.arrowhead import Arrow
from catchgrid.gam.errors import GamError
from catchgrid_etl.arrays import Array, Mask

# The share of a column's sum of squares that must be its own. A judgement, which leaves room
# for the rounding error in X'WX.
_TOLERANCE = 1e-11


def find_aliases(gram: Arrow, unpenalised: Mask) -> tuple[Mask, Array]:
    """Find the columns that repeat earlier ones. As in R's lm, the later of two equal ones goes.

    Args:
        gram: X'WX.
        unpenalised: Marks the columns to look among. A penalty makes any other estimable.

    Returns:
        A mask of the columns to keep, and the aliases [column, dropped column]: for each column
        that goes, a vector that X sends to zero.
    """
    if unpenalised[len(gram.head) :].any():
        raise GamError("a random effect cannot have sp=0; write it as factor() instead")
    columns = np.flatnonzero(unpenalised)
    inner = gram.head[np.ix_(columns, columns)]
    factor, kept = _cholesky_skipping(inner)
    keep = np.ones(len(unpenalised), dtype=bool)
    keep[columns[~kept]] = False
    aliases = np.zeros((len(keep), int((~kept).sum())))
    if kept.any() and not kept.all():
        upper = factor[np.ix_(kept, kept)].T
        aliases[columns[kept]] = -solve_triangular(upper, factor[np.ix_(~kept, kept)].T)
    aliases[columns[~kept], np.arange(aliases.shape[1])] = 1
    return keep, aliases


def _cholesky_skipping(matrix: Array) -> tuple[Array, Mask]:
    """Find the lower Cholesky factor, skipping columns that add nothing; mark those kept."""
    factor = np.zeros_like(matrix)
    kept = np.zeros(len(matrix), dtype=bool)
    for j in range(len(matrix)):
        rest = matrix[j:, j] - factor[j:, :j] @ factor[j, :j]
        if rest[0] > _TOLERANCE * matrix[j, j]:
            factor[j:, j] = rest / np.sqrt(rest[0])
            kept[j] = True
    return factor, kept
