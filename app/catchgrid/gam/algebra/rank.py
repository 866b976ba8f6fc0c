"""Unpenalised columns that repeat earlier ones, and so cannot be estimated."""

import numpy as np
from scipy.linalg import solve_triangular

from catchgrid.gam.algebra.arrowhead import Arrow
from catchgrid.gam.errors import GamError
from catchgrid_etl.arrays import Array, Mask

# The share of a column's sum of squares that must be its own.
_TOLERANCE = 1e-11


def find_aliases(gram: Arrow, unpenalised: Mask) -> tuple[Mask, Array]:
    """The columns to keep, and for each of the others a vector that X sends to zero.

    As in R's lm, it is the later of two equal columns that goes.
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
    factor, kept = np.zeros_like(matrix), np.zeros(len(matrix), dtype=bool)
    for j in range(len(matrix)):
        rest = matrix[j:, j] - factor[j:, :j] @ factor[j, :j]
        if rest[0] > _TOLERANCE * matrix[j, j]:
            factor[j:, j], kept[j] = rest / np.sqrt(rest[0]), True
    return factor, kept
