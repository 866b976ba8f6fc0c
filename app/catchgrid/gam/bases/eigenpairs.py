"""The eigenvalues of largest magnitude of a symmetric matrix, by the block Lanczos method.

Blocks, because regular grids have repeated eigenvalues that a single vector would miss
(Golub & Underwood 1977).
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import qr

from catchgrid_etl.arrays import Array

# The numbers here are judgements.
_BLOCK = 8
# Convergence is first looked for with this many vectors to each that is wanted, and some blocks.
_FIRST_LOOK_VECTORS = 1.8
_FIRST_LOOK_BLOCKS = 4
# After that, whenever the vectors have grown by this share.
_GROWTH_BETWEEN_LOOKS = 1.1
# With more vectors than this share of the matrix's rows, a full decomposition is as quick.
_MOST_VECTORS_SHARE = 0.6
# It stops when each residual is below these shares of its own eigenvalue and of the largest.
_RESIDUAL_SHARE = 1e-6
_ROUNDING_SHARE = 1e-13


def leading_eigenpairs(times: Callable[[Array], Array], size: int, k: int) -> tuple[Array, Array]:
    """Find k eigenvalues, the largest in magnitude first, and their vectors as columns.

    `times` multiplies the matrix, which has `size` rows, by some columns.
    """
    most = int(_MOST_VECTORS_SHARE * size)
    next_look = _FIRST_LOOK_VECTORS * k + _FIRST_LOOK_BLOCKS * _BLOCK
    if next_look > most:
        return _largest(times(np.eye(size)), k)

    space = np.empty((most, size))  # a vector a row, so that those in use lie together
    projected = np.zeros((most, most))
    block = _orthonormal(times(np.random.default_rng(0).standard_normal((size, _BLOCK))))
    for count in range(_BLOCK, most + 1, _BLOCK):
        newest = slice(count - _BLOCK, count)
        space[newest] = block.T
        used = space[:count]
        image = times(block)
        overlap = used @ image
        projected[newest, :count] = overlap.T
        rest = image - used.T @ overlap
        if count >= next_look:
            next_look = count * _GROWTH_BETWEEN_LOOKS
            values, rotation = _largest(projected[:count, :count], k)
            residuals = np.linalg.norm(rest @ rotation[newest], axis=0)
            allowed = _RESIDUAL_SHARE * np.abs(values) + _ROUNDING_SHARE * np.abs(values[0])
            if (residuals < allowed).all():
                return values, used.T @ rotation
        # Once more, since what is left may be so small as to be mostly rounding error.
        block = _orthonormal(rest)
        block = _orthonormal(block - used.T @ (used @ block))
    return _largest(times(np.eye(size)), k)


def _orthonormal(columns: Array) -> Array:
    vectors: Array = qr(columns, mode="economic", check_finite=False)[0]
    return vectors


def _largest(matrix: Array, k: int) -> tuple[Array, Array]:
    """Find the same k eigenpairs by a full decomposition, which reads only the lower triangle."""
    values, vectors = np.linalg.eigh(matrix)
    order = np.argsort(-np.abs(values))[:k]
    return values[order], vectors[:, order]
