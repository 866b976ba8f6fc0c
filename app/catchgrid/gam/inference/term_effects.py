"""Each term's effect and its standard error, over a grid of its variables, ready to be drawn."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from catchgrid.gam.bases.blocks import Block, by_multiplier, level_name
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import Parametric
from catchgrid.gam.bases.random_effects import RandomEffect
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.inference.predictor import Predictor
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.formula.syntax import Node

# Steps along a curve, and along each side of a surface.
_CURVE_STEPS = 200
_SURFACE_STEPS = 60
# A surface is blank further than this share of its sides from any row. A judgement.
_TOO_FAR_SHARE = 0.05
# Where a third variable is held, to show a surface at each.
_SLICE_QUANTILES = (0.1, 0.5, 0.9)

_Kind = Literal["levels", "ranked", "curves", "surface"]


@dataclass(frozen=True)
class TermEffect:
    """One panel of a model's plot.

    Attributes:
        kind: "levels" for factors, "ranked" for a random effect, "curves" or "surface".
        term: The name that all the panels of one term share.
        title: Its label, with any level or slice that the panel is for.
        axes: The name of each variable along a side, and its steps.
        values: [level], [level, step] or [step of the second, step of the first]; NaN if blank.
        errors: Their standard errors.
        levels: The name of each level; none for a term without a factor.
        observed: The fitted rows' values of a curve's variable.
    """

    kind: _Kind
    term: str
    title: str
    axes: list[tuple[str, Array]]
    values: Array
    errors: Array
    levels: list[str] = field(default_factory=list)
    observed: Array = field(default_factory=lambda: np.empty(0))


class _GivenVariables(Columns):
    """Stands in for a frame, with the values of variables such as log(depth) given outright."""

    def __init__(self, given: Mapping[Node, ArrayLike]) -> None:
        super().__init__(pd.DataFrame({str(node): values for node, values in given.items()}))

    def numbers(self, node: Node) -> Array:
        return self._values(node).to_numpy(dtype=float)

    def _values(self, node: Node) -> "pd.Series[Any]":
        return self.series(str(node))


class TermGrids:
    """Lays a model's terms over grids. `columns` holds the rows that were fitted."""

    def __init__(self, layout: CoefficientLayout, estimate: GamEstimate, columns: Columns) -> None:
        self._layout = layout
        self._estimate = estimate
        self._columns = columns

    def effects(self, block: Block) -> Iterator[TermEffect]:
        """Give a block's panels: one, or several slices if it has over two numbers."""
        columns = self._columns
        variables = _variables(block)
        factors = [node for node in variables if columns.is_factor(node)]
        if isinstance(block, RandomEffect):
            factors = list(block.groups.factors)
        numbers = [node for node in variables if node not in factors]
        rows = np.flatnonzero(by_multiplier(block, columns, np.arange(len(columns))))
        if not len(rows):
            return
        # One row of each combination of levels, in the levels' order.
        examples = rows[:1]
        if factors:
            _, firsts = np.unique(columns.distinct(factors).index[rows], return_index=True)
            examples = rows[firsts]
            codes = [columns.codes(node, columns.levels(node), examples) for node in factors]
            examples = examples[np.lexsort(codes[::-1])]
        levels = {node: columns.labels(node, examples) for node in factors}
        each = [map(level_name, labels) for labels in levels.values()]
        names = [":".join(parts) for parts in zip(*each, strict=True)]

        if isinstance(block, RandomEffect) or not numbers:
            ones = {node: np.ones(len(examples)) for node in numbers}
            values, errors = self._predict(block, {**levels, **ones})
            kind: _Kind = "ranked" if isinstance(block, RandomEffect) else "levels"
            yield TermEffect(kind, block.term, block.label, [], values, errors, names)
        elif len(numbers) == 1:
            yield self._curves(block, numbers[0], levels, names, rows)
        else:
            for position, name in enumerate(names or [""]):
                level = {node: labels[position] for node, labels in levels.items()}
                yield from self._surfaces(block, f"{block.label} {name}", numbers, level, rows)

    def _curves(
        self,
        block: Block,
        variable: Node,
        levels: Mapping[Node, "pd.Index[Any]"],
        names: list[str],
        rows: Index,
    ) -> TermEffect:
        observed = self._columns.numbers(variable)[rows]
        steps = np.linspace(observed.min(), observed.max(), _CURVE_STEPS)
        count = max(len(names), 1)
        given = {node: labels.repeat(_CURVE_STEPS) for node, labels in levels.items()}
        values, errors = self._predict(block, {**given, variable: np.tile(steps, count)})
        axes = [(str(variable), steps)]
        values = values.reshape(count, -1)
        errors = errors.reshape(count, -1)
        return TermEffect("curves", block.term, block.label, axes, values, errors, names, observed)

    def _surfaces(
        self, block: Block, title: str, numbers: list[Node], level: dict[Node, Any], rows: Index
    ) -> Iterator[TermEffect]:
        """Map the first two numbers, at slices of the third and the middle of any others."""
        observed = [self._columns.numbers(node)[rows] for node in numbers]
        sides = [np.linspace(one.min(), one.max(), _SURFACE_STEPS) for one in observed[:2]]
        axes = [(str(node), side) for node, side in zip(numbers, sides, strict=False)]
        grid = np.column_stack([values.ravel() for values in np.meshgrid(*sides)])
        spans = [np.ptp(side) or 1 for side in sides]
        distances, _ = KDTree(np.unique(np.column_stack(observed[:2]), axis=0) / spans).query(
            grid / spans
        )
        blank = np.where(distances > _TOO_FAR_SHARE, np.nan, 0)

        slices: list[dict[Node, float]] = [{}]
        if len(numbers) > 2:
            others = zip(numbers[3:], observed[3:], strict=True)
            middles = {node: float(np.median(values)) for node, values in others}
            thirds = np.unique(np.quantile(observed[2], _SLICE_QUANTILES, method="nearest"))
            slices = [{numbers[2]: third, **middles} for third in thirds]
        shape = (_SURFACE_STEPS, _SURFACE_STEPS)
        for held in slices:
            given = {numbers[0]: grid[:, 0], numbers[1]: grid[:, 1], **level, **held}
            values, errors = self._predict(block, given)
            where = "".join(f", {node} = {value:.4g}" for node, value in held.items())
            values = (values + blank).reshape(shape)
            errors = (errors + blank).reshape(shape)
            yield TermEffect("surface", block.term, title.strip() + where, axes, values, errors)

    def _predict(self, block: Block, given: dict[Node, Any]) -> tuple[Array, Array]:
        """Give a block's values and errors, with any `by` at the block's own level or at 1."""
        if block.spec and block.spec.by:
            by = 1.0 if block.by_levels is None else block.by_levels[block.by_level]
            given = {block.spec.by: by, **given}
        predictor = Predictor(self._layout, self._estimate, [block], _GivenVariables(given))
        return predictor.values(), predictor.errors()


def _variables(block: Block) -> list[Node]:
    """List a block's variables, with those that are to be the sides of a map first."""
    if block.spec is None:
        assert isinstance(block, Parametric)
        return list(dict.fromkeys(coding.node for coding in block.codings[::-1]))
    variables: list[Node] = []
    for margin in sorted(block.spec.margins, key=lambda margin: -len(margin.variables)):
        variables += margin.variables[::-1] if margin.basis == "sos" else margin.variables
    return variables
