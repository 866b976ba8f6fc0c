"""Unpenalised terms, coded as R's model.matrix codes them."""

import itertools
from typing import Protocol

import numpy as np

from catchgrid.gam.arrays import row_kronecker
from catchgrid.gam.bases.blocks import LEAST_RANGE, Block, TermTable, level_name
from catchgrid.gam.bases.splines import CubicSpline, complement
from catchgrid.gam.errors import DataError, TooFewValuesError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.curves import CurveSpec, read_curve
from catchgrid.gam.formula.terms import Formula
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.formula.syntax import Node

INTERCEPT = "(Intercept)"


class _Coding(Protocol):
    """How one variable becomes columns, which are called `names`."""

    node: Node
    names: list[str]

    def __call__(self, columns: Columns, rows: Index) -> Array:
        """Give the columns in some rows of a frame, as [row, column]."""
        ...


class _NumberCoding:
    def __init__(self, node: Node) -> None:
        self.node = node
        self.names = [str(node)]

    def __call__(self, columns: Columns, rows: Index) -> Array:
        return columns.numbers(self.node)[rows, None]


class _FactorCoding:
    """An indicator for each level, or under `contrasts` for each but the first."""

    def __init__(self, node: Node, columns: Columns, contrasts: bool) -> None:
        self.node = node
        self._levels = columns.levels(node)
        self._first = 1 if contrasts else 0
        if len(self._levels) < 2:
            raise TooFewValuesError(f"{node} has only one level; remove it from the formula")
        self.names = [f"{node}{level_name(level)}" for level in self._levels[self._first :]]

    def __call__(self, columns: Columns, rows: Index) -> Array:
        codes = columns.codes(self.node, self._levels, rows)
        return np.equal.outer(codes, np.arange(self._first, len(self._levels))).astype(float)


class _PolynomialCoding:
    """Polynomials orthonormal over the fitted rows, by the three-term recurrence.

    p[j + 1] = ((x - centre[j]) p[j] - norm[j] p[j - 1]) / norm[j + 1]. With raw=TRUE they are
    the plain powers.
    """

    def __init__(self, call: Node, spec: CurveSpec, columns: Columns) -> None:
        self.node = spec.variable
        self._raw = spec.raw
        degree = spec.size
        self.names = [f"{call}{power + 1}" for power in range(degree)]
        distinct = columns.distinct([self.node])
        x = columns.numbers(self.node)[distinct.rows]
        counts = distinct.counts
        if len(x) <= degree:
            raise TooFewValuesError(f"{call} needs {degree + 1} distinct values and has {len(x)}")
        if np.ptp(x) < LEAST_RANGE:
            raise DataError(f"{call}: its values lie too close together; rescale them")
        self._centres: list[float] = []
        self._norms = [float(np.sqrt(counts.sum()))]
        for _ in range(degree):
            self._centres.append(float(counts @ (x * self._polynomials(x)[-1] ** 2)))
            # The next polynomial is first made unscaled, so as to measure it.
            self._norms.append(1.0)
            self._norms[-1] = float(np.sqrt(counts @ self._polynomials(x)[-1] ** 2))

    def _polynomials(self, x: Array) -> list[Array]:
        """Evaluate those found so far, after the zero and the constant that start them off."""
        found: list[Array] = [np.zeros_like(x), np.full_like(x, 1 / self._norms[0])]
        for j, centre in enumerate(self._centres):
            unscaled = (x - centre) * found[-1] - self._norms[j] * found[-2]
            found.append(unscaled / self._norms[j + 1])
        return found

    def __call__(self, columns: Columns, rows: Index) -> Array:
        x = columns.numbers(self.node)[rows]
        if self._raw:
            return np.asarray(x[:, None] ** np.arange(1, len(self.names) + 1))
        return np.column_stack(self._polynomials(x)[2:])


class _NaturalSplineCoding:
    """R's ns(): cubic B-splines but the first, combined so as to be straight at both ends.

    Knots that are not given lie at the ends and at even quantiles of the variable. As in R, that
    is over `given_rows`, which include those that are dropped for another missing value.
    """

    def __init__(self, call: Node, spec: CurveSpec, columns: Columns, given_rows: Columns) -> None:
        from scipy.interpolate import BSpline  # slow to import, so it waits until it is needed

        self.node = spec.variable
        self.names = [f"{call}{column + 1}" for column in range(spec.size)]
        columns.numbers(self.node)  # refuses a bad value in a fitted row
        x = given_rows.known_numbers(self.node)
        low, high = spec.ends or (x.min(), x.max())
        inside = x[(x >= low) & (x <= high)]
        inner = list(spec.knots)
        if not inner and len(inside):
            inner = np.quantile(inside, np.arange(1, spec.size) / spec.size).tolist()
        knots = np.array([low, *inner, high])
        if len(inner) < spec.size - 1 or (np.diff(knots) < LEAST_RANGE).any():
            raise TooFewValuesError(
                f"{call}: its knots must differ, and lie within its values; lower df or move them"
            )
        splines = BSpline(np.pad(knots, 3, mode="edge"), np.eye(len(knots) + 2)[:, 1:], 3)
        self._at_knots = splines(knots) @ complement(splines([low, high], nu=2).T)
        self._spline = CubicSpline(knots)

    def __call__(self, columns: Columns, rows: Index) -> Array:
        return np.asarray(self._spline(columns.numbers(self.node)[rows, None]) @ self._at_knots)


class Parametric(Block):
    """Every product of one column from each of the term's variables. With none, the intercept."""

    smooth = False

    def __init__(self, label: str, codings: list[_Coding]) -> None:
        self.label = self.term = label
        self.codings = codings[::-1]  # in R the first variable varies fastest
        combinations = itertools.product(*(coding.names for coding in self.codings))
        self.names = [":".join(names[::-1]) or label for names in combinations]
        self.penalties = np.zeros((0, self.width))

    def table(self, columns: Columns) -> TermTable:
        if not self.codings:
            return TermTable.of(np.zeros(len(columns), dtype=np.intp), np.ones((1, 1)))
        distinct = columns.distinct([coding.node for coding in self.codings])
        parts = [coding(columns, distinct.rows) for coding in self.codings]
        return TermTable.of(distinct.index, row_kronecker(parts))


def free_offset(call: Node) -> Block:
    """Turn an offset into a term whose coefficient is estimated."""
    block = Parametric(str(call), [_NumberCoding(call.operands[0])])
    block.term = "offset"
    return block


def parametric_blocks(formula: Formula, columns: Columns, given_rows: Columns) -> list[Block]:
    """Make a block for the intercept and for each parametric term, from the rows to be fitted.

    A factor loses its first level when an earlier term already spans the rest of its term.
    Without an intercept, the first factor keeps every level and serves as one. `given_rows` is
    the frame before its incomplete rows were dropped.
    """
    blocks: list[Block] = [Parametric(INTERCEPT, [])] if formula.intercept else []
    earlier: list[set[Node]] = []
    has_constant = formula.intercept
    for term in formula.parametric:
        codings: list[_Coding] = []
        for node in term:
            if node.is_call("poly"):
                codings.append(_PolynomialCoding(node, read_curve(node), columns))
            elif node.is_call("ns"):
                codings.append(_NaturalSplineCoding(node, read_curve(node), columns, given_rows))
            elif columns.is_factor(node):
                rest = set(term) - {node}
                spanned = not rest or any(rest <= other for other in earlier)
                codings.append(_FactorCoding(node, columns, contrasts=spanned and has_constant))
                has_constant = True
            else:
                codings.append(_NumberCoding(node))
        blocks.append(Parametric(":".join(map(str, term)), codings))
        earlier.append(set(term))
    return blocks
