"""Newton's method over the smoothing parameters, the scale and the family's shape."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from catchgrid.gam.algebra.arrowhead import invert
from catchgrid.gam.fitting import criteria, pirls
from catchgrid.gam.fitting.degenerate import classifies_perfectly, fits_exactly
from catchgrid.gam.fitting.pirls import Iterate, PenalisedFit, Regression
from catchgrid.gam.fitting.settings import FitOptions
from catchgrid_etl.arrays import Array, Mask

_TOLERANCE = 2e-4
_MAX_STEP = 4.0
_REACH = 30.0
_SHAPE_LIMIT = 12.0
# Of trial steps, in the whole search. A sound fit has few; a hopeless one has no end of them.
_MAX_REFUSALS = 40
_MAX_FROZEN_STEPS = 15
# Where the criterion has two optima, the start decides, and mgcv starts about this rough.
_START_ROUGHER = 30.0
_SAMPLE_ROWS = 100_000
_MANY_ROWS = 3000
_NEAR = 2.0


@dataclass(frozen=True)
class SearchTrial:
    """The fit at one vector of (log smoothing parameters, log scale, shape)."""

    at: Array
    sp: Array
    scale: float | None
    solution: PenalisedFit
    score: criteria.Score
    reml: criteria.Reml | None


class Search:
    def __init__(
        self, problem: Regression, penalties: Array, sp: Array, settings: FitOptions
    ) -> None:
        self.problem, self.penalties, self.settings = problem, penalties, settings
        self.free = np.isnan(sp)
        self.family = settings.make_family()
        self.has_scale = settings.method == "REML" and not self.family.scale_known
        # REML corrects for the last Newton step, so its inner fits can stop a step early.
        self.precision = 1e-4 if settings.method == "REML" else 1e-7
        self.frozen_tolerance = 3.0
        self.sp = sp.copy()
        self.mend: Array | float = 0.0
        self.iterations, self.patience, self.looks_ahead = 0, _MAX_REFUSALS, True

    def run(self) -> tuple[SearchTrial, bool]:
        """The best fit found, and whether it is an optimum."""
        trial = self._first_trial()
        self.low, self.high = trial.at - _REACH, trial.at + _REACH
        if self.settings.estimates_shape:
            self.low[-1], self.high[-1] = -_SHAPE_LIMIT, _SHAPE_LIMIT
        self.exact = fits_exactly(trial.solution)
        if self.exact:  # the criterion has no optimum, and the fit needs none
            return self.evaluate(self._stiffest(trial.at), trial.solution.point), True
        while not classifies_perfectly(trial.solution.point):
            steep, pinned = _steep(trial.score, _TOLERANCE), self._pinned(trial.at, trial.score)
            if not (steep & ~pinned).any():
                # A shape may lie at the end of its range; the model's warnings then say so.
                return trial, not steep[: len(steep) - self.settings.estimates_shape].any()
            if self.iterations >= self.settings.max_iterations:
                break
            self.iterations += 1
            better = self._improve(trial)
            if better is None:
                break
            trial = self._with_secant(trial, better)
        return trial, False

    def evaluate(self, at: Array, point: Iterate) -> SearchTrial:
        sp, scaled, log_scale = self._unpack(at)
        shaped = self.settings.estimates_shape
        if shaped:
            family = self.settings.make_family(at[-1])
            point = Iterate(self.problem, family, point.coefficients, point.eta)
        solution = pirls.solve(point, sp @ self.penalties, self.precision)
        if self.settings.method == "GCV":
            return SearchTrial(at, sp, None, solution, criteria.gcv(solution, scaled), None)
        nearby = (lambda change: self.settings.make_family(at[-1] + change)) if shaped else None
        reml = criteria.Reml(solution, scaled, log_scale, nearby)
        scale = None if log_scale is None else np.exp(log_scale)
        return SearchTrial(at, sp, scale, solution, reml.score, reml)

    def _with_secant(self, last: SearchTrial, trial: SearchTrial) -> SearchTrial:
        """Mend the Hessian from the change of gradient (Powell 1970), once steps are refused.

        It leaves out how the weights move, which tells with few rows and a flat criterion.
        """
        step = trial.at - last.at
        if self.patience == _MAX_REFUSALS or not 1e-6 < np.abs(step).max() < 1:
            self.mend = 0.0
            return trial
        mean = (last.score.hessian + trial.score.hessian + self.mend) / 2
        miss = trial.score.gradient - last.score.gradient - mean @ step
        unit = step / (step @ step)
        self.mend = self.mend + np.outer(miss, unit) + np.outer(unit, miss)
        self.mend -= (miss @ step) * np.outer(unit, unit)
        return replace(trial, score=replace(trial.score, hessian=trial.score.hessian + self.mend))

    def _unpack(self, at: Array) -> tuple[Array, Array, float | None]:
        """All the smoothing parameters, the penalties of the free ones, and the log scale."""
        count, sp = int(self.free.sum()), self.sp.copy()
        sp[self.free] = np.exp(at[:count])
        scaled = (sp[:, None] * self.penalties)[self.free]
        return sp, scaled, float(at[count]) if self.has_scale else None

    def _stiffest(self, at: Array) -> Array:
        return np.where(np.arange(len(at)) < self.free.sum(), self.high, at)

    def _pinned(self, at: Array, score: criteria.Score) -> Mask:
        return np.where(score.gradient > 0, at <= self.low[: len(at)], at >= self.high[: len(at)])

    def _step(self, at: Array, score: criteria.Score, tolerance: float = _TOLERANCE) -> Array:
        moving = ~self._pinned(at, score) & (np.abs(score.gradient) > tolerance / 10)
        end = at + _newton_step(score, moving)
        return np.clip(end, self.low[: len(at)], self.high[: len(at)]) - at

    def _improve(self, trial: SearchTrial) -> SearchTrial | None:
        step, matrix = self._step(trial.at, trial.score), self.problem.matrix
        many = matrix.rows > _MANY_ROWS + 20 * matrix.head
        # From further off it could leap to another optimum than the one that mgcv finds.
        if many and trial.reml and self.looks_ahead and np.abs(step).max() < _NEAR:
            further = np.clip(trial.at + step + self._look_ahead(trial), self.low, self.high)
            if better := self._line_search(trial, further - trial.at, tries=1):
                return better
            self.looks_ahead = False
        return self._line_search(trial, step, tries=12)

    def _look_ahead(self, trial: SearchTrial) -> Array:
        """How much further than one step Newton's method goes if the working weights stay.

        These steps read no rows. Early ones stop short, or a term could be smoothed away on
        the word of weights that are still wrong, to where no gradient would bring it back.
        """
        reml, point, count = trial.reml, trial.solution.point, self.free.sum() + self.has_scale
        assert reml is not None

        def score_at(at: Array) -> criteria.Score:
            sp, scaled, log_scale = self._unpack(at)
            return reml.frozen(pirls.newton(point, sp @ self.penalties), scaled, log_scale)

        self.frozen_tolerance = tolerance = max(self.frozen_tolerance / 300, _TOLERANCE / 2)
        at, extra = trial.at[:count], np.zeros(len(trial.at))
        score = score_at(at)
        step = self._step(at, score)
        first = at + step
        with suppress(pirls.Diverged):
            for _ in range(_MAX_FROZEN_STEPS):
                other = score_at(at + step)
                if not other.value <= score.value + _rounding(score):
                    step = step / 2
                    continue
                at, score = at + step, other
                extra[:count] = at - first
                if not (_steep(score, tolerance) & ~self._pinned(at, score)).any():
                    break
                step = self._step(at, score, tolerance)
        return extra

    def _start(self, rougher: float) -> Iterate:
        """One weighted least-squares fit, with penalties `rougher` than halve a term's freedom."""
        problem, sp = self.problem, self.sp
        eta = self.family.start(problem.y, problem.weights, problem.offset)
        weights = self.family.fisher_weights(eta, problem.weights)
        gram = problem.matrix.gram(weights)
        information = gram.diagonal()
        for row in np.flatnonzero(self.free):
            own = (self.penalties[row] > 0) & (information > 0)
            ratios = information[own] / self.penalties[row, own]
            sp[row] = np.median(ratios) / rougher if own.any() else 1.0
        pull = self.family.working(problem.y, eta, problem.weights).score
        pull += weights * (eta - problem.offset)
        target = problem.matrix.transposed_times(pull)
        coefficients = invert(gram, sp @ self.penalties)[0].times(target)
        return Iterate(problem, self.family, coefficients)

    def _first_solution(self) -> PenalisedFit:
        """From a rough start or, since that can fail where the optimum would not, a smooth one."""
        if (every := len(self.problem.y) // _SAMPLE_ROWS) >= 5:
            # A sample's fit spares the first passes over the rows, unless it misses a level.
            with suppress(pirls.Diverged, np.linalg.LinAlgError):
                pilot = Search(self.problem.thinned(every), self.penalties, self.sp, self.settings)
                start = Iterate(self.problem, self.family, pilot._first_solution().coefficients)
                self.sp = pilot.sp
                return pirls.solve(start, self.sp @ self.penalties, self.precision)
        with suppress(pirls.Diverged, np.linalg.LinAlgError):
            rough = pirls.solve(
                self._start(_START_ROUGHER), self.sp @ self.penalties, self.precision
            )
            if not classifies_perfectly(rough.point):
                return rough
        return pirls.solve(self._start(1.0), self.sp @ self.penalties, self.precision)

    def _first_trial(self) -> SearchTrial:
        solution = self._first_solution()
        at = list(np.log(self.sp[self.free]))
        if self.has_scale:
            at.append(np.log(max(solution.penalised_deviance / len(self.problem.y), 1e-200)))
        if self.settings.estimates_shape:
            at.append(0.0)
        return self.evaluate(np.array(at), solution.point)

    def _line_search(self, trial: SearchTrial, step: Array, tries: int) -> SearchTrial | None:
        for _ in range(min(tries, self.patience)):
            try:
                other = self.evaluate(trial.at + step, trial.solution.point)
                if other.score.value <= trial.score.value + _rounding(trial.score):
                    return other
            except (pirls.Diverged, np.linalg.LinAlgError):
                self.patience -= 3  # these are slow; a shorter step stays nearer to a good fit
            step, self.patience = step / 2, self.patience - 1
        return None


def _rounding(score: criteria.Score) -> float:
    return 1e-8 + 1e-13 * abs(score.value)


def _steep(score: criteria.Score, tolerance: float) -> Mask:
    steep: Mask = np.abs(score.gradient) > tolerance * np.sqrt(score.hessian.diagonal().clip(1))
    return steep


def _newton_step(score: criteria.Score, moving: Mask) -> Array:
    """Newton's step, with negative curvature turned over so that it always leads down."""
    values, vectors = np.linalg.eigh(score.hessian[np.ix_(moving, moving)])
    along = vectors.T @ score.gradient[moving]
    curvature = np.maximum(np.abs(values), np.abs(along) / _MAX_STEP + 1e-12)
    step = np.zeros(len(moving))
    step[moving] = -vectors @ (along / curvature)
    return step
