"""Coefficients for a smooth under which all its penalties are diagonal, and it sums to zero.

Each function here gives a transform [function, coefficient] and the penalties
[smoothing parameter, coefficient].
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from catchgrid.gam.arrays import chunks
from catchgrid.gam.bases.splines import Basis, complement
from catchgrid.gam.errors import FormulaError
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array

# Rounding may leave a penalty's true eigenvalue at or below zero. It is raised to this share of
# the largest, so that its coefficient still counts as penalised.
_LEAST_EIGENVALUE_SHARE = 1e-18
# Of two penalties that add up to 1, one that is below this is zero but for rounding.
_ROUNDING = 1e-13
# A combination of unit length is unpenalised if its penalised part is shorter than this.
_LEAST_PART = 1e-8


def diagonalise(bases: Sequence[Basis]) -> tuple[Array, Array]:
    """Find the rotation that makes every margin's penalty diagonal, and those diagonals.

    The penalties commute, so the Kronecker product of their eigenvectors serves them all.
    """
    rotations = []
    spectra = []
    for basis in bases:
        values, rotation = np.linalg.eigh(basis.penalty)
        values = np.maximum(values, values[-1] * _LEAST_EIGENVALUE_SHARE)
        values[: basis.null_dimension] = 0
        mgcv_penalty = basis.to_mgcv.T @ basis.penalty @ basis.to_mgcv
        rotations.append(rotation)
        spectra.append(values / np.linalg.norm(mgcv_penalty, 1))
    penalties = [grid.ravel() for grid in np.meshgrid(*spectra, indexing="ij")]
    return reduce(np.kron, rotations), np.array(penalties)


def largest_row(values: Array, change: Array | None = None) -> float:
    """Give the largest sum of absolute values in a row of `values @ change`.

    mgcv scales each penalty to the square of this, and its `sp` are on that scale.
    """
    largest = 0.0
    ones = np.ones(values.shape[1])
    for part in chunks(*values.shape):
        rows = values[part] if change is None else values[part] @ change
        largest = max(largest, float((np.abs(rows) @ ones).max()))
    return largest


def centre(
    spec: SmoothSpec, transform: Array, penalties: Array, totals: Array
) -> tuple[Array, Array]:
    """Make every column sum to zero, given each function's sum. One coefficient is lost.

    Unpenalised functions are added to the penalised ones, which leaves the penalties as they are.
    """
    penalised = penalties.any(axis=0)
    if penalised.all():
        return _centre_all_penalised(spec, transform, penalties, totals)
    wiggly = transform[:, penalised]
    null = transform[:, ~penalised]
    null_totals = totals @ null
    sums_to_one = null @ null_totals / (null_totals @ null_totals)
    null = null @ complement(null_totals[:, None])
    centred = np.hstack([wiggly - np.outer(sums_to_one, totals @ wiggly), null])
    return centred, np.pad(penalties[:, penalised], ((0, 0), (0, null.shape[1])))


def _centre_all_penalised(
    spec: SmoothSpec, transform: Array, penalties: Array, totals: Array
) -> tuple[Array, Array]:
    """Do the same for a shrinkage basis, which has no unpenalised function to add."""
    if len(penalties) > 2:
        raise FormulaError(
            f"{spec.label}: te() with a shrinkage basis may have at most two margins; "
            "group variables with d=, use ti(), or use plain bases and select=True"
        )
    change, penalties = within(complement((totals @ transform)[:, None]), penalties)
    return transform @ change, penalties


def within(combinations: Array, penalties: Array) -> tuple[Array, Array]:
    """Make up to two penalties diagonal again, among some combinations of the coefficients.

    Once they add up to the identity, a rotation that makes one of them diagonal does so for a
    second. It cannot for a third.
    """
    total = penalties.sum(axis=0)
    penalised = total > 0
    if not penalised.any():
        return combinations, np.zeros((len(penalties), combinations.shape[1]))
    # The rank comes from the combinations alone, since the penalties span many powers of ten.
    unit_rows = np.linalg.qr(combinations).Q[penalised]
    rank = int((np.linalg.svd(unit_rows, compute_uv=False) > _LEAST_PART).sum())
    roots = np.sqrt(total[penalised, None]) * combinations[penalised]
    left, sizes, right = np.linalg.svd(roots)
    left = left[:, :rank]
    wiggly = right[:rank].T / sizes[:rank]
    shares = np.ones((1, rank))
    if len(penalties) == 2:
        first_share = penalties[0, penalised] / total[penalised]
        first, rotation = np.linalg.eigh((left.T * first_share) @ left)
        shares = np.array([first, 1 - first])
        wiggly = wiggly @ rotation
    shares = np.pad(np.where(shares < _ROUNDING, 0, shares), ((0, 0), (0, len(right) - rank)))
    return combinations @ np.hstack([wiggly, right[rank:].T]), shares
