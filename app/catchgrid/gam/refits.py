"""Sums of a model's predictions, and quick refits that reuse its model matrix."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid.gam.algebra.arrowhead import Arrow, invert
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.algebra.rank import find_aliases
from catchgrid.gam.arrays import representatives
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT, parametric_blocks
from catchgrid.gam.bases.random_effects import RandomEffect
from catchgrid.gam.families.families import Family, Gaussian
from catchgrid.gam.fitting.pirls import Iterate, Regression, no_worse
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.expressions import as_formula_error
from catchgrid.gam.formula.terms import expand_sum, parse
from catchgrid.gam.inference.basis_size import basis_size_table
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


def basis_sizes(model: Model, residuals: Array, shuffles: int) -> pd.DataFrame:
    """Give the table of `Model.check` for other residuals, with each smooth's name as `term`."""
    layout = model._layout
    columns = model._sample.columns()
    table = basis_size_table(layout, model._estimate.edf, columns, residuals, 0, shuffles)
    return table.assign(term=table.index.map({one.label: one.term for one in layout.blocks}))


def term_edf(model: Model, label: str) -> float:
    """Add up the effective degrees of freedom of a term, over any `by` levels."""
    spans = [model._layout.spans[own] for own in model._layout.resolve([label])]
    return float(sum(model._estimate.edf[span].sum() for span in spans))


class ModelOnRows:
    """A fitted model laid over new rows, without its offset.

    Its columns are the model's own, less those of the terms whose labels are in `without`, and
    one more for each level of a random effect that is new.

    Attributes:
        eta: Each row's linear predictor.
        estimable: The rows that the model can predict, if it is rank deficient.
    """

    def __init__(self, model: Model, new: pd.DataFrame, without: Sequence[str] = ()) -> None:
        self._layout = model._layout
        left_out = self._layout.resolve(without)
        blocks = [block for block in self._layout.stored if block.label not in left_out]
        self._predictor = Predictor(self._layout, model._estimate, blocks, Columns(new))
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
        return self._predictor.matrix.grouped_sums(weights, groups, count)

    def times(self, coefficients: Array) -> Array:
        """Give each row's linear predictor under other coefficients, one for each column."""
        return self._predictor.matrix.times(coefficients)

    def covariance(self, sums: Array) -> Array:
        """Give the covariance of `sums @ coefficients`, as [group, group]."""
        return sums @ self._predictor.covariance.times(sums.T)

    def variances(self, sums: Array) -> Array:
        """Give the diagonal of `covariance`, without forming the rest."""
        covariance = self._predictor.covariance
        return np.asarray(((sums @ covariance.root) ** 2).sum(axis=1) + sums**2 @ covariance.extra)

    def fitted_columns(self, sums: Array) -> Array:
        """Lay `sums` out by the model's own coefficients, dropping levels that it has not seen."""
        is_fitted = self._predictor.is_fitted
        fitted = np.zeros((len(sums), len(self._layout.names)))
        fitted[:, self._predictor.positions[is_fitted]] = sums[:, is_fitted]
        return fitted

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

    `fitted_rows` must be the rows to which the model was fitted, in the same order. `units`
    numbers them, where weights will be how often each such unit is drawn. A random effect whose
    levels each lie within a unit is then drawn with it: one drawn twice counts as two levels.
    """

    def __init__(self, model: Model, fitted_rows: pd.DataFrame, units: Index | None = None) -> None:
        layout = model._layout
        estimate = model._estimate
        columns = Columns(fitted_rows)
        self._matrix = Predictor(layout, estimate, layout.stored, columns).matrix
        self._sample = model._sample
        self._family = estimate.family
        self._penalty = estimate.sp @ layout.penalties()
        self._start = estimate.coefficients
        self._spans = layout.spans
        # For each random effect that is drawn with the units, a row that has each of its levels.
        self._level_rows: dict[str, Index] = {}
        for block in layout.stored:
            if units is not None and isinstance(block, RandomEffect) and block.is_intercept:
                level = block.table(columns).index
                rows = representatives(level, block.width)
                if np.array_equal(units[rows][level], units):
                    self._level_rows[block.label] = rows

    def draws(self, label: str) -> bool:
        """Tell whether the random effect with this label is drawn with the units."""
        return label in self._level_rows

    def changes(self, weights: Array, sums: Array) -> Array | None:
        """Find how far new weights move `sums @ coefficients`; None if that does not settle."""
        moves = self.moves(weights, sums)
        return None if moves is None else sums @ moves

    def moves(self, weights: Array, sums: Array) -> Array | None:
        """Find how far new weights move the coefficients; None if that does not settle.

        `weights` has a value for each fitted row, and `sums` is [sum, fitted column]. Only the
        sums are watched, so a rare level that runs off to infinity costs little. A sum that runs
        off itself is followed until it is as good as infinite.
        """

        def settled(step: Array, coefficients: Array, gain: float) -> bool:
            still = np.abs(sums @ step) < _SETTLED_MOVE
            infinite = np.abs(sums @ (coefficients - self._start)) > _INFINITE_MOVE
            return bool((still | infinite).all())

        penalty = self._penalty.copy()
        for label, rows in self._level_rows.items():
            penalty[self._spans[label]] *= weights[rows]
        regression = Regression(self._matrix, self._sample.y, weights, self._sample.offset)
        found = _refit(Iterate(regression, self._family, self._start), penalty, settled)
        return None if found is None else found - self._start


def luck_moves(model: Model, label: str, generator: np.random.Generator) -> Array:
    """Draw how far the coefficients would move if a random effect's levels were drawn afresh.

    With V the coefficients' covariance and D the effect's precision, the moves have the
    covariance V D V: the share of V that resampling the rows within its levels cannot show.
    """
    layout = model._layout
    estimate = model._estimate
    span = layout.spans[label]
    precision = (estimate.sp @ layout.penalties())[span] / estimate.scale
    pull = np.zeros(len(layout.names))
    pull[span] = np.sqrt(precision) * generator.standard_normal(len(precision))
    return estimate.covariance.times(pull)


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
        self._layout = CoefficientLayout(parsed, parametric_blocks(parsed, columns, columns))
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
