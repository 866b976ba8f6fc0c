"""A basis for one margin of a smooth, with its knots placed from the data."""

from collections.abc import Mapping, Sequence

import numpy as np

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

Knots = Mapping[str, Sequence[float]]


def points_of(margin: Margin, columns: Columns, rows: Index) -> Array:
    return np.column_stack([columns.numbers(node)[rows] for node in margin.variables])


def margin_basis(spec: SmoothSpec, margin: Margin, columns: Columns, knots: Knots) -> Basis:
    for node in margin.variables:
        if columns.is_factor(node):
            raise DataError(f"{spec.label}: {node} is a factor; use by= or bs='re'")
    distinct = columns.distinct(margin.variables)
    points, counts = points_of(margin, columns, distinct.rows), distinct.counts
    basis = _plain_basis(spec.label, margin, points, counts, knots)
    if spec.kind == "ti":
        basis = Transformed(basis, complement((counts @ basis(points))[:, None]))
    if spec.kind != "s" and margin.basis in ("tp", "ps"):
        # A tensor penalty adds over the other margins' coefficients, which has a meaning
        # only if they are values of the function (Wood 2006).
        even = np.linspace(points.min(), points.max(), len(basis.penalty))
        basis = Transformed(basis, np.linalg.inv(basis(even[:, None])))
    return basis


def _plain_basis(label: str, margin: Margin, points: Array, counts: Array, knots: Knots) -> Basis:
    given = _given_knots(label, margin, knots)
    x = points[:, 0]
    if margin.basis == "cc" and len(given) == 2:
        x = np.union1d(x, _covering(label, given, x))
    if len(x) < margin.k and len(given) != margin.k:
        names = ", ".join(map(str, margin.variables))
        raise TooFewValuesError(
            f"{label}: {names} has {len(points)} distinct values, too few for k={margin.k}; "
            "lower k or remove the term"
        )
    if len(points) > 1 and np.ptp(points, axis=0).max() < 1e-30:
        raise DataError(f"{label}: its values lie too close together; rescale them")
    if margin.basis == "tp":
        return ThinPlateSpline(points, counts, margin.k)
    if margin.basis == "ps":
        low, high = _covering(label, given, x) if len(given) else (x.min(), x.max())
        return PSpline(low, high, margin.k)
    if len(given) != margin.k:
        given = np.quantile(x, np.linspace(0, 1, margin.k))
    return CubicSpline(given) if margin.basis == "cr" else CyclicSpline(given)


def _given_knots(label: str, margin: Margin, knots: Knots) -> Array:
    names = [str(node) for node in margin.variables if str(node) in knots]
    if not names:
        return np.empty(0)
    given = np.asarray(knots[names[0]], dtype=float)
    allowed = {"cr": [margin.k], "cc": [2, margin.k], "ps": [2]}.get(margin.basis)
    if not allowed:
        raise GamError(f"{label}: bs='{margin.basis}' takes no knots")
    if given.ndim != 1 or len(given) not in allowed:
        raise GamError(f"{label}: give {' or '.join(map(str, allowed))} knots for {names[0]}")
    if not (np.isfinite(given).all() and (np.diff(given) > 0).all()):
        raise GamError(f"{label}: the knots for {names[0]} must increase")
    return given


def _covering(label: str, ends: Array, x: Array) -> Array:
    if x.min() < ends[0] or x.max() > ends[1]:
        raise DataError(
            f"{label}: the data runs from {x.min():g} to {x.max():g}, "
            f"outside the end knots {ends[0]:g} and {ends[1]:g}"
        )
    return ends
