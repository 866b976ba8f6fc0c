"""Unpenalised terms, coded as R's model.matrix codes them."""

import itertools
from typing import Protocol

import numpy as np

from catchgrid.gam.arrays import row_kronecker
from catchgrid.gam.bases.blocks import Block, TermTable, level_name
from catchgrid.gam.errors import DataError, TooFewValuesError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.syntax import Node
from catchgrid.gam.formula.terms import Formula, polynomial_degree
from catchgrid_etl.arrays import Array, Index

INTERCEPT = "(Intercept)"


class _Coding(Protocol):
    node: Node
    names: list[str]

    def __call__(self, columns: Columns, rows: Index) -> Array: ...


class _Number:
    def __init__(self, node: Node) -> None:
        self.node, self.names = node, [str(node)]

    def __call__(self, columns: Columns, rows: Index) -> Array:
        return columns.numbers(self.node)[rows, None]


class _Factor:
    def __init__(self, node: Node, columns: Columns, contrasts: bool) -> None:
        self.node, self.levels, self.first = node, columns.levels(node), int(contrasts)
        if len(self.levels) < 2:
            raise TooFewValuesError(f"{node} has only one level; remove it from the formula")
        self.names = [f"{node}{level_name(level)}" for level in self.levels[self.first :]]

    def __call__(self, columns: Columns, rows: Index) -> Array:
        codes = columns.codes(self.node, self.levels, rows)
        return np.equal.outer(codes, np.arange(self.first, len(self.levels))).astype(float)


class _Polynomial:
    """Polynomials orthonormal over the fitted rows, by the three-term recurrence."""

    def __init__(self, call: Node, columns: Columns) -> None:
        self.node, degree = call.operands[0], polynomial_degree(call)
        self.names = [f"{call}{power + 1}" for power in range(degree)]
        distinct = columns.distinct([self.node])
        x, counts = columns.numbers(self.node)[distinct.rows], distinct.counts
        if len(x) <= degree:
            raise TooFewValuesError(f"{call} needs {degree + 1} distinct values and has {len(x)}")
        if np.ptp(x) < 1e-30:
            raise DataError(f"{call}: its values lie too close together; rescale them")
        self.centres: list[float] = []
        self.norms = [float(np.sqrt(counts.sum()))]
        for _ in range(degree):
            self.centres.append(float(counts @ (x * self._powers(x)[-1] ** 2)))
            self.norms.append(1.0)
            self.norms[-1] = float(np.sqrt(counts @ self._powers(x)[-1] ** 2))

    def _powers(self, x: Array) -> list[Array]:
        powers: list[Array] = [np.zeros_like(x), np.full_like(x, 1 / self.norms[0])]
        for centre, norm, next_norm in zip(self.centres, self.norms, self.norms[1:], strict=False):
            powers.append(((x - centre) * powers[-1] - norm * powers[-2]) / next_norm)
        return powers

    def __call__(self, columns: Columns, rows: Index) -> Array:
        return np.column_stack(self._powers(columns.numbers(self.node)[rows])[2:])


class Parametric(Block):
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
    """An offset as a term whose coefficient is estimated."""
    block = Parametric(str(call), [_Number(call.operands[0])])
    block.term = "offset"
    return block


def parametric_blocks(formula: Formula, columns: Columns) -> list[Block]:
    """A factor loses its first level when an earlier term already spans the rest of its term."""
    blocks: list[Block] = [Parametric(INTERCEPT, [])] if formula.intercept else []
    earlier: list[set[Node]] = []
    has_constant = formula.intercept
    for term in formula.parametric:
        codings: list[_Coding] = []
        for node in term:
            if node.is_call("poly"):
                codings.append(_Polynomial(node, columns))
            elif columns.is_factor(node):
                rest = set(term) - {node}
                spanned = not rest or any(rest <= other for other in earlier)
                codings.append(_Factor(node, columns, contrasts=spanned and has_constant))
                has_constant = True
            else:
                codings.append(_Number(node))
        blocks.append(Parametric(":".join(map(str, term)), codings))
        earlier.append(set(term))
    return blocks
