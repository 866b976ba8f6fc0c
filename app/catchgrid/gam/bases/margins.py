"""A basis for one margin of a smooth, with its knots placed from the data."""

from collections.abc import Mapping, Sequence

import numpy as np

from catchgrid.gam.bases.blocks import LEAST_RANGE
from catchgrid.gam.bases.splines import (
    Basis,
    CubicSpline,
    CyclicSpline,
    PSpline,
    Transformed,
    complement,
)
from catchgrid.gam.bases.thinplate import ThinPlateSpline
from catchgrid.gam.errors import DataError, GamError, TooFewValuesError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.smooth_spec import Margin, SmoothSpec
from catchgrid_etl.arrays import Array, Index

# For a variable's name, the knots that the caller gave.
Knots = Mapping[str, Sequence[float]]


def points_of(margin: Margin, columns: Columns, rows: Index) -> Array:
    """Give the margin's variables in some rows, as [row, variable]."""
    return np.column_stack([columns.numbers(node)[rows] for node in margin.variables])


def margin_basis(spec: SmoothSpec, margin: Margin, columns: Columns, knots: Knots) -> Basis:
    """Make the basis for one margin of the smooth `spec`, from the rows to be fitted."""
    factor = next(filter(columns.is_factor, margin.variables), None)
    if factor:
        raise DataError(f"{spec.label}: {factor} is a factor; use by= or bs='re'")
    distinct = columns.distinct(margin.variables)
    points = points_of(margin, columns, distinct.rows)
    counts = distinct.counts
    basis = _plain_basis(spec.label, margin, points, counts, knots)
    is_surface = len(margin.variables) > 1
    if spec.kind != "s" and is_surface:  # a tensor's penalty depends on the margins' coefficients
        assert isinstance(basis, ThinPlateSpline)
        basis = Transformed(basis, basis.to_mgcv)
    if spec.kind == "ti":  # margins that sum to zero leave the main effects out of the product
        basis = Transformed(basis, complement((counts @ basis(points))[:, None]))
    if spec.kind != "s" and margin.basis in ("tp", "ps") and not is_surface:
        # A tensor penalty adds over the other margins' coefficients, which has a meaning
        # only if they are values of the function (Wood 2006).
        even = np.linspace(points.min(), points.max(), len(basis.penalty))
        basis = Transformed(basis, np.linalg.inv(basis(even[:, None])))
    return basis


def _plain_basis(label: str, margin: Margin, points: Array, counts: Array, knots: Knots) -> Basis:
    """Make the basis that `bs` names, on distinct points with `counts` rows at each."""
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
    if margin.basis == "tp":
        return ThinPlateSpline(points, counts, margin.k)
    if margin.basis == "ps":
        if not len(given):
            return PSpline(x.min(), x.max(), margin.k)
        _check_covered(label, given, x)
        return PSpline(given[0], given[1], margin.k)
    if len(given) != margin.k:
        given = np.quantile(x, np.linspace(0, 1, margin.k))
    return CubicSpline(given) if margin.basis == "cr" else CyclicSpline(given)


def _given_knots(label: str, margin: Margin, knots: Knots) -> Array:
    """Check the knots that the caller gave for this margin; empty if there are none."""
    names = [str(node) for node in margin.variables if str(node) in knots]
    if not names:
        return np.empty(0)
    given = np.asarray(knots[names[0]], dtype=float)
    allowed_counts = {"cr": [margin.k], "cc": [2, margin.k], "ps": [2]}.get(margin.basis)
    if not allowed_counts:
        raise GamError(f"{label}: bs='{margin.basis}' takes no knots")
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
