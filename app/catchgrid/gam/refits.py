"""Sums of a model's predictions, and quick refits that reuse its model matrix."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid.gam.algebra.arrowhead import Arrow, invert
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.algebra.rank import find_aliases
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT, parametric_blocks
from catchgrid.gam.families.families import Family, Gaussian
from catchgrid.gam.fitting.pirls import Iterate, Regression, no_worse
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.expressions import as_formula_error
from catchgrid.gam.formula.terms import expand_sum, parse
from catchgrid.gam.inference.predictor import Predictor
from catchgrid.gam.model import Model
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.formula.syntax import Node, parse_sides

# Limits on one refit, past which it counts as not settling. Judgements.
_MAX_STEPS = 60
_MAX_HALVINGS = 30
# A share of the curvature, added to the curvature alone. It moves no optimum, and a level that
# has no rows then stays put.
_DAMPING = 1e-9
# A watched sum has settled once a step moves it by less than this, on the link scale: 0.1% of
# a catch rate. A judgement.
_SETTLED_MOVE = 1e-3
# One that has moved by this much, a factor of 3,000, is as good as infinite.
_INFINITE_MOVE = 8
# A submodel has settled once a step gains less than both of these: a share of the deviance, and
# an amount of it. Judgements.
_SETTLED_GAIN_SHARE = 1e-7
_SETTLED_GAIN = 0.01

# Told a Newton step, the coefficients before it and the deviance that it would gain, this says
# whether the step may be the last.
_IsSettled = Callable[[Array, Array, float], bool]


def written_terms(formula: str) -> list[tuple[Node, ...]]:
    """List the terms of a formula's right-hand side, in the order in which they were written."""
    with as_formula_error():
        _, right = parse_sides(formula)
        terms, _ = expand_sum(right)
    return terms


class ModelOnRows:
    """A fitted model laid over new rows, without its offset.

    Its columns are the model's own, and one more for each level of a random effect that is new.

    Attributes:
        eta: Each row's linear predictor.
        estimable: The rows that the model can predict, if it is rank deficient.
    """

    def __init__(self, model: Model, new: pd.DataFrame) -> None:
        self._layout = model._layout
        self._predictor = Predictor(
            self._layout, model._estimate, self._layout.stored, Columns(new)
        )
        self.eta = self._predictor.values()
        self.estimable = self._predictor.estimable()

    @property
    def coefficients(self) -> Array:
        """One for each column; 0 for a new level."""
        return self._predictor.coefficients

    def sums(self, weights: Array, groups: Index, count: int) -> Array:
        """Add up the weighted rows of the model matrix within groups, as [group, column].

        `weights` and `groups` have a value for each row. Groups run from 0 to `count` - 1.
        """
        matrix = self._predictor.matrix
        return np.array(
            [matrix.transposed_times(weights * (groups == group)) for group in range(count)]
        )

    def covariance(self, sums: Array) -> Array:
        """Give the covariance of `sums @ coefficients`, as [group, group]."""
        return sums @ self._predictor.covariance.times(sums.T)

    def errors(self, shift: Array) -> Array:
        """Give the standard error of each row's predictor once `shift` is added to its columns."""
        # (x + shift)' V (x + shift), term by term.
        with_shift = self._predictor.covariance.times(shift)
        variance = self._predictor.errors() ** 2 + 2 * self._predictor.matrix.times(with_shift)
        return np.sqrt(np.maximum(variance + shift @ with_shift, 0))

    def fitted_columns(self, sums: Array) -> Array:
        """Drop from `sums` the columns of random levels that the model has not seen."""
        return sums[:, self._predictor.is_fitted]

    def all_columns(self, vector: Array) -> Array:
        """Undo `fitted_columns` for one row, with zeros for the new levels."""
        return self._predictor.in_own_columns(vector)

    def columns_of(self, labels: Sequence[str]) -> Mask:
        """Mark the fitted columns that belong to the terms with these labels."""
        own = np.zeros(len(self._layout.names), dtype=bool)
        for label in self._layout.resolve(labels):
            own[self._layout.spans[label]] = True
        return own

    def contribution(self, columns: Mask) -> Array:
        """Give each row's part of the linear predictor that comes from some fitted columns."""
        chosen = self.all_columns(columns.astype(float))
        return self._predictor.matrix.times(self.coefficients * chosen)


class Refitter:
    """Fits a model again under other weights, with its smoothing parameters and shape held.

    `fitted_rows` must be the rows to which the model was fitted, in the same order.
    """

    def __init__(self, model: Model, fitted_rows: pd.DataFrame) -> None:
        layout = model._layout
        estimate = model._estimate
        self._matrix = Predictor(layout, estimate, layout.stored, Columns(fitted_rows)).matrix
        self._sample = model._sample
        self._family = estimate.family
        self._penalty = estimate.sp @ layout.penalties()
        self._start = estimate.coefficients

    def changes(self, weights: Array, sums: Array) -> Array | None:
        """Find how far new weights move `sums @ coefficients`; None if that does not settle.

        `weights` has a value for each fitted row, and `sums` is [sum, fitted column]. Only the
        sums are watched, so a rare level that runs off to infinity costs little. A sum that runs
        off itself is followed until it is as good as infinite.
        """

        def settled(step: Array, coefficients: Array, gain: float) -> bool:
            still = np.abs(sums @ step) < _SETTLED_MOVE
            infinite = np.abs(sums @ (coefficients - self._start)) > _INFINITE_MOVE
            return bool((still | infinite).all())

        regression = Regression(self._matrix, self._sample.y, weights, self._sample.offset)
        found = _refit(Iterate(regression, self._family, self._start), self._penalty, settled)
        return None if found is None else sums @ (found - self._start)


class Submodels:
    """Unpenalised models made from some of a formula's terms, sharing one model matrix.

    `formula` has all the parametric terms that may be tried. `y` and `offset` have a value for
    each row of `frame`.
    """

    def __init__(
        self, formula: str, frame: pd.DataFrame, y: Array, offset: Array, family: Family
    ) -> None:
        parsed = parse(formula)
        columns = Columns(frame)
        self._layout = CoefficientLayout(parsed, parametric_blocks(parsed, columns))
        matrix = Matrix.of([block.table(columns) for block in self._layout.stored], len(frame))
        self._regression = Regression(matrix, y, np.ones(len(y)), offset)
        self._family = family
        # X'X, y and X'y, from which a Gaussian deviance follows without reading the rows.
        self._gram = self._regression.gram.head
        self._centred_y = y - offset - np.mean(y - offset)
        self._cross = matrix.transposed_times(self._centred_y)
        self._intercept_only = np.zeros(matrix.width)
        self._intercept_only[0] = np.mean(family.start(y, np.ones(len(y)), offset) - offset)
        # The coefficients of each submodel so far, to start those that have one term more.
        self._solved: dict[tuple[str, ...], Array] = {}

    def deviance(self, terms: Sequence[str]) -> tuple[float, int]:
        """Fit the intercept and `terms`. Give the deviance, NaN if unsettled, and the rank."""
        keep = self._estimable_columns(terms)
        rank = int(keep.sum())
        if isinstance(self._family, Gaussian):
            cross = self._cross[keep]
            explained = cross @ np.linalg.solve(self._gram[np.ix_(keep, keep)], cross)
            return float(self._centred_y @ self._centred_y - explained), rank

        regression = replace(self._regression, matrix=self._regression.matrix.select_columns(keep))
        start = self._solved.get(tuple(terms[:-1]), self._intercept_only)
        point = Iterate(regression, self._family, start[keep])
        enough = min(_SETTLED_GAIN_SHARE * abs(point.working.deviance), _SETTLED_GAIN)
        found = _refit(point, np.zeros(rank), lambda step, coefficients, gain: gain < enough)
        if found is None:
            return np.nan, rank
        coefficients = np.zeros(len(keep))
        coefficients[keep] = found
        self._solved[tuple(terms)] = coefficients
        return Iterate(regression, self._family, found).working.deviance, rank

    def _estimable_columns(self, terms: Sequence[str]) -> Mask:
        """Mark the columns of the intercept and `terms`, less those that repeat others."""
        keep = np.zeros(len(self._gram), dtype=bool)
        for label in (INTERCEPT, *terms):
            keep[self._layout.spans[label]] = True
        size = int(keep.sum())
        gram = Arrow(self._gram[np.ix_(keep, keep)], side=np.empty((0, size)), tail=np.empty(0))
        independent, _ = find_aliases(gram, unpenalised=np.ones(size, dtype=bool))
        keep[keep] = independent
        return keep


def _refit(point: Iterate, penalty: Array, settled: _IsSettled) -> Array | None:
    """Find the coefficients by Newton's method with step halving; None if they do not settle."""
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            damping = _DAMPING * (point.gram.diagonal() + _DAMPING)
            try:
                inverse, _ = invert(point.gram, penalty + damping)
            except np.linalg.LinAlgError:
                return None
            gradient = point.score - penalty * point.coefficients
            step = inverse.times(gradient)
            gain = float(step @ gradient)
            if isinstance(point.family, Gaussian) or settled(step, point.coefficients, gain):
                return point.coefficients + step
            better = _halve_until_better(point, penalty, step)
            if better is None:
                return None
            point = better
    return None


def _halve_until_better(point: Iterate, penalty: Array, step: Array) -> Iterate | None:
    before = point.penalised_deviance(penalty)
    for _ in range(_MAX_HALVINGS):
        trial = Iterate(point.regression, point.family, point.coefficients + step)
        if no_worse(trial.penalised_deviance(penalty), before):
            return trial
        step = step / 2
    return None
