"""Sums of a model's predictions, and quick refits that reuse its model matrix."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from catchgrid.gam.algebra.arrowhead import Arrow, invert
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.algebra.rank import find_aliases
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT, parametric_blocks
from catchgrid.gam.families.families import Family, Gaussian
from catchgrid.gam.fitting.pirls import Iterate, Regression
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.syntax import Node, parse_sides
from catchgrid.gam.formula.terms import _expand_sum, parse
from catchgrid.gam.inference.predictor import Predictor
from catchgrid.gam.model import Model
from catchgrid_etl.arrays import Array, Index, Mask

_MAX_STEPS = 60
_MAX_HALVINGS = 30
# Added to the curvature alone, so it moves no optimum; a level without rows then stays put.
_DAMPING = 1e-9


def written_terms(formula: str) -> list[tuple[Node, ...]]:
    """The terms of a formula's right-hand side, in the order in which they were written."""
    return _expand_sum(parse_sides(formula)[1])[0]


class ModelOnRows:
    """A fitted model laid over new rows, without its offset."""

    def __init__(self, model: Model, new: pd.DataFrame) -> None:
        layout = model._layout
        self._predictor = Predictor(layout, model._estimate, layout.stored, Columns(new))
        self._layout = layout
        self.eta = self._predictor.values()
        self.estimable = self._predictor.estimable()

    def sums(self, weights: Array, groups: Index, count: int) -> Array:
        """For each group, the weighted sum of its rows of the model matrix."""
        matrix = self._predictor.matrix
        return np.array([matrix.transposed_times(weights * (groups == g)) for g in range(count)])

    def covariance(self, sums: Array) -> Array:
        return sums @ self._predictor.covariance.times(sums.T)

    def errors(self, shift: Array) -> Array:
        """The standard error of each row's predictor once `shift` is added to its columns."""
        leaning = self._predictor.covariance.times(shift)
        variance = self._predictor.errors() ** 2 + 2 * self._predictor.matrix.times(leaning)
        return np.sqrt(np.maximum(variance + shift @ leaning, 0))

    def fitted_columns(self, sums: Array) -> Array:
        """`sums` without the columns of random levels that the model has not seen."""
        return sums[:, self._predictor._positions >= 0]

    def all_columns(self, vector: Array) -> Array:
        """The reverse of `fitted_columns`, for one row."""
        return self._predictor._take(vector)

    def columns_of(self, labels: Sequence[str]) -> Mask:
        """Which of the fitted columns belong to some terms."""
        own = np.zeros(len(self._layout.names), dtype=bool)
        for label in self._layout.resolve(labels):
            own[self._layout.spans[label]] = True
        return own

    def contribution(self, columns: Mask) -> Array:
        """Each row's part of the linear predictor from some of the fitted columns."""
        return self._predictor.matrix.times(self.coefficients * self.all_columns(1.0 * columns))

    @property
    def coefficients(self) -> Array:
        return self._predictor.coefficients


class Refitter:
    """A model fitted again under other weights, its smoothing parameters and shape held."""

    def __init__(self, model: Model, fitted_rows: pd.DataFrame) -> None:
        layout, estimate = model._layout, model._estimate
        self._matrix = Predictor(layout, estimate, layout.stored, Columns(fitted_rows)).matrix
        self._sample, self._family = model._sample, estimate.family
        self._penalty = estimate.sp @ layout.penalties()
        self._start = estimate.coefficients

    def changes(self, weights: Array, sums: Array) -> Array | None:
        """How far the weights move `sums @ coefficients`; None if that does not settle.

        Only those sums are watched, so a rare level that runs off to infinity costs little.
        A sum that runs off itself is followed until it is as good as infinite.
        """

        def settled(step: Array, coefficients: Array, gain: float) -> bool:
            moved = np.abs(sums @ (coefficients - self._start))
            return bool(((np.abs(sums @ step) < 1e-3) | (moved > 8)).all())

        sample = self._sample
        problem = Regression(self._matrix, sample.y, weights, sample.offset)
        found = _newton(Iterate(problem, self._family, self._start), self._penalty, settled)
        return None if found is None else sums @ (found - self._start)


class Submodels:
    """Unpenalised models made from some of a formula's terms, sharing one model matrix."""

    def __init__(
        self, formula: str, frame: pd.DataFrame, y: Array, offset: Array, family: Family
    ) -> None:
        parsed, columns = parse(formula), Columns(frame)
        self._layout = CoefficientLayout(parsed, parametric_blocks(parsed, columns))
        matrix = Matrix.of([block.table(columns) for block in self._layout.stored], len(frame))
        self._problem, self._family = Regression(matrix, y, np.ones(len(y)), offset), family
        self._gram = self._problem.gram.head
        self._centred = y - offset - np.mean(y - offset)
        self._cross = matrix.transposed_times(self._centred)
        self._start = np.zeros(matrix.width)
        self._start[0] = np.mean(family.start(y, np.ones(len(y)), offset) - offset)
        self._solved: dict[tuple[str, ...], Array] = {}

    def deviance(self, terms: Sequence[str]) -> tuple[float, int]:
        """The deviance (NaN without convergence) and rank of the intercept plus `terms`."""
        keep = np.zeros(len(self._gram), dtype=bool)
        for label in (INTERCEPT, *terms):
            keep[self._layout.spans[label]] = True
        size = int(keep.sum())
        gram = Arrow(self._gram[np.ix_(keep, keep)], np.empty((0, size)), np.empty(0))
        keep[keep] = find_aliases(gram, np.ones(size, dtype=bool))[0]
        if isinstance(self._family, Gaussian):
            cross = self._cross[keep]
            explained = cross @ np.linalg.solve(self._gram[np.ix_(keep, keep)], cross)
            return float(self._centred @ self._centred - explained), int(keep.sum())
        whole = self._problem
        problem = Regression(
            whole.matrix.select_columns(keep), whole.y, whole.weights, whole.offset
        )
        start = self._solved.get(tuple(terms[:-1]), self._start)
        point = Iterate(problem, self._family, start[keep])
        enough = 1e-7 * abs(point.working.deviance)
        found = _newton(
            point, np.zeros(keep.sum()), lambda step, at, gain: gain < min(enough, 0.01)
        )
        if found is None:
            return np.nan, int(keep.sum())
        self._solved[tuple(terms)] = np.zeros(len(keep))
        self._solved[tuple(terms)][keep] = found
        return Iterate(problem, self._family, found).working.deviance, int(keep.sum())


def _newton(
    point: Iterate, penalty: Array, settled: Callable[[Array, Array, float], bool]
) -> Array | None:
    """Newton's method with step halving, until `settled(step, coefficients, gain)`."""
    family = point.family
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            damping = _DAMPING * (point.gram.diagonal() + _DAMPING)
            try:
                inverse = invert(point.gram, penalty + damping)[0]
            except np.linalg.LinAlgError:
                return None
            gradient = point.score - penalty * point.coefficients
            step = inverse.times(gradient)
            gain = float(step @ gradient)
            if isinstance(family, Gaussian) or settled(step, point.coefficients, gain):
                return point.coefficients + step
            better = _halve(point, penalty, step)
            if better is None:
                return None
            point = better
    return None


def _halve(point: Iterate, penalty: Array, step: Array) -> Iterate | None:
    value = point.penalised_deviance(penalty)
    for _ in range(_MAX_HALVINGS):
        trial = Iterate(point.problem, point.family, point.coefficients + step)
        if trial.penalised_deviance(penalty) <= value + 1e-12 * abs(value):
            return trial
        step = step / 2
    return None
