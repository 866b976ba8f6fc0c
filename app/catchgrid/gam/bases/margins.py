"""A basis for one margin of a smooth, with its knots placed from the data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from catchgrid.gam.bases.blocks import LEAST_RANGE
from catchgrid.gam.bases.radial import radial_basis
from catchgrid.gam.bases.splines import Basis, CubicSpline, CyclicSpline, PSpline, complement
from catchgrid.gam.errors import DataError, GamError, TooFewValuesError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.margin_spec import RADIAL, Margin
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array

# For a variable's name, the knots that the caller gave.
Knots = Mapping[str, Sequence[float]]
# A shrinkage basis penalises its straight part by this share of its least penalty, as mgcv's does.
_SHRINKAGE_SHARE = 0.1
_POLE_DEG = 90


def margin_basis(spec: SmoothSpec, margin: Margin, columns: Columns, knots: Knots) -> Basis:
    """Make the basis for one margin of the smooth `spec`, from the rows to be fitted."""
    factor = next(filter(columns.is_factor, margin.variables), None)
    if factor:
        raise DataError(f"{spec.label}: {factor} is a factor; use by=, bs='re' or bs='fs'")
    points = columns.points(margin.variables)
    counts = columns.distinct(margin.variables).counts
    basis = _plain_basis(spec.label, margin, columns, knots)
    if margin.basis == "ts":
        basis = _shrunk_thin_plate(basis)
    if margin.basis == "cs":
        basis = _shrunk_cubic(basis)
    if margin.wiggles_only:
        basis = _wiggles(basis, counts @ basis.at(columns, margin.variables) / counts.sum())
    if spec.kind == "s":
        return basis

    basis = basis.changed(basis.to_mgcv)  # a tensor's penalty depends on the margins' coefficients
    if spec.kind == "ti":  # margins that sum to zero leave the main effects out of the product
        totals = counts @ basis.at(columns, margin.variables)
        basis = basis.changed(complement(totals[:, None]))
    if margin.basis in (*RADIAL, "ps") and len(margin.variables) == 1:
        # A tensor penalty adds over the other margins' coefficients, which has a meaning
        # only if they are values of the function (Wood 2006).
        even = np.linspace(points.min(), points.max(), len(basis.penalty))
        basis = basis.changed(np.linalg.inv(basis(even[:, None])))
    return basis


def _plain_basis(label: str, margin: Margin, columns: Columns, knots: Knots) -> Basis:
    """Make the basis that `bs` names, without any shrinkage."""
    points = columns.points(margin.variables)
    given = _given_knots(label, margin, knots)
    x = points[:, 0]
    if margin.basis == "cc" and len(given) == 2:
        _check_covered(label, given, x)
        x = np.union1d(x, given)
    if len(x) < margin.k and len(given) != margin.k:
        names = ", ".join(map(str, margin.variables))
        raise TooFewValuesError(
            f"{label}: {names} has {len(points)} distinct values, too few for k={margin.k}; "
            "lower k or remove the term"
        )
    if len(points) > 1 and np.ptp(points, axis=0).max() < LEAST_RANGE:
        raise DataError(f"{label}: its values lie too close together; rescale them")
    if margin.basis == "sos" and np.abs(x).max() > _POLE_DEG:
        raise DataError(f"{label}: bs='sos' takes latitude first, from -90 to 90, then longitude")
    if margin.basis in RADIAL:
        return radial_basis(margin, columns, points, columns.distinct(margin.variables).counts)
    if margin.basis == "ps":
        ends = given if len(given) else np.array([x.min(), x.max()])
        _check_covered(label, ends, x)
        degree = margin.order + 1
        return Basis.of(PSpline(ends[0], ends[1], margin.k, degree, int(margin.second_order)))
    if len(given) != margin.k:
        given = _even_quantiles(x, margin.k)
    return Basis.of(CyclicSpline(given) if margin.basis == "cc" else CubicSpline(given))


def _even_quantiles(x: Array, count: int) -> Array:
    """Give quantiles of type 7 (Hyndman & Fan 1996), to the last digit as R does."""
    ordered = np.sort(x)
    ranks = 1 + (len(x) - 1) * np.linspace(0, 1, count)
    below = ordered[np.floor(ranks).astype(int) - 1]
    above = ordered[np.ceil(ranks).astype(int) - 1]
    return np.asarray((1 - ranks % 1) * below + ranks % 1 * above)


def _shrunk_thin_plate(basis: Basis) -> Basis:
    """Penalise each of the polynomials a little, so that the smooth can vanish (Wood 2017)."""
    values = np.linalg.eigvalsh(basis.to_mgcv.T @ basis.penalty @ basis.to_mgcv)
    extra = np.zeros(len(basis.penalty))
    extra[-basis.null_dimension :] = _SHRINKAGE_SHARE * values[basis.null_dimension]
    return replace(basis, penalty=basis.penalty + np.diag(extra), null_dimension=0)


def _shrunk_cubic(basis: Basis) -> Basis:
    """Penalise one straight line a little, and the line at right angles to it less again.

    The two are the penalty's eigenvectors of eigenvalue zero. Rounding error decides their order,
    here as in mgcv, and either order is as good.
    """
    values, vectors = eigh(basis.penalty, driver="evr")
    values[1] = _SHRINKAGE_SHARE * values[2]
    values[0] = _SHRINKAGE_SHARE * values[1]
    return replace(basis, penalty=(vectors * values) @ vectors.T, null_dimension=0)


def _wiggles(basis: Basis, means: Array) -> Basis:
    """Keep only a thin plate's penalised functions, each less its mean over the rows."""
    count = len(means) - basis.null_dimension
    change = np.eye(len(means), count)
    change[count] = -means[:count] / means[count]  # the first polynomial is the constant
    return basis.changed(change, basis.to_mgcv[:count, :count])


def _given_knots(label: str, margin: Margin, knots: Knots) -> Array:
    """Check the knots that the caller gave for this margin; empty if there are none."""
    names = [str(node) for node in margin.variables if str(node) in knots]
    if not names:
        return np.empty(0)
    try:
        given = np.asarray(knots[names[0]], dtype=float)
    except (TypeError, ValueError):
        raise GamError(f"{label}: the knots for {names[0]} must be a list of numbers") from None
    if margin.basis in RADIAL:
        raise GamError(f"{label}: bs='{margin.basis}' takes no knots")
    allowed_counts = {"cc": [2, margin.k], "ps": [2]}.get(margin.basis, [margin.k])
    if given.ndim != 1 or len(given) not in allowed_counts:
        raise GamError(
            f"{label}: give {' or '.join(map(str, allowed_counts))} knots for {names[0]}"
        )
    if not (np.isfinite(given).all() and (np.diff(given) > 0).all()):
        raise GamError(f"{label}: the knots for {names[0]} must increase")
    return given


def _check_covered(label: str, ends: Array, x: Array) -> None:
    if x.min() < ends[0] or x.max() > ends[1]:
        raise DataError(
            f"{label}: the data runs from {x.min():g} to {x.max():g}, "
            f"outside the end knots {ends[0]:g} and {ends[1]:g}"
        )
