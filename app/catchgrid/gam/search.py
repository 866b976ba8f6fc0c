"""Newton's method over the smoothing parameters, the scale and the family's shape."""

from dataclasses import dataclass

import numpy as np

from catchgrid.gam import criteria, pirls
from catchgrid.gam.arrays import Array, Mask
from catchgrid.gam.arrow import invert
from catchgrid.gam.families import Binomial
from catchgrid.gam.pirls import Point, Problem, Solution
from catchgrid.gam.settings import Settings

_TOLERANCE = 2e-4
_MAX_STEP = 4.0
_REACH = 30.0
_SHAPE_LIMIT = 12.0


@dataclass(frozen=True)
class Trial:
    """The fit at one vector of (log smoothing parameters, log scale, shape)."""

    at: Array
    sp: Array
    scale: float | None
    solution: Solution
    score: criteria.Score


class Search:
    def __init__(self, problem: Problem, penalties: Array, sp: Array, settings: Settings) -> None:
        self.problem, self.penalties, self.settings = problem, penalties, settings
        self.free = np.isnan(sp)
        self.family = settings.make_family()
        self.has_scale = settings.method == "REML" and not self.family.scale_known
        # REML corrects for the last Newton step, so its inner fits can stop a step early.
        self.precision = 1e-4 if settings.method == "REML" else 1e-7
        self.sp, self.first_point = self._start(sp)
        self.iterations = 0

    def run(self) -> tuple[Trial, bool]:
        """The best fit found, and whether it is an optimum."""
        trial = self._first_trial()
        low, high = trial.at - _REACH, trial.at + _REACH
        if self.settings.estimates_shape:
            low[-1], high[-1] = -_SHAPE_LIMIT, _SHAPE_LIMIT
        while not classifies_perfectly(trial.solution.point):
            gradient, hessian = trial.score.gradient, trial.score.hessian
            steep = np.abs(gradient) > _TOLERANCE * np.sqrt(np.maximum(hessian.diagonal(), 1))
            pinned = np.where(gradient > 0, trial.at <= low, trial.at >= high)
            if not (steep & ~pinned).any():
                return trial, not steep.any()
            if self.iterations >= self.settings.max_iterations:
                break
            self.iterations += 1
            moving = ~pinned & (np.abs(gradient) > _TOLERANCE / 10)
            step = np.clip(trial.at + _newton_step(trial.score, moving), low, high) - trial.at
            better = self._line_search(trial, step)
            if better is None:
                break
            trial = better
        return trial, False

    def evaluate(self, at: Array, point: Point) -> Trial:
        count, sp = int(self.free.sum()), self.sp.copy()
        sp[self.free] = np.exp(at[:count])
        shaped = self.settings.estimates_shape
        if shaped:
            point = Point(self.problem, self.settings.make_family(at[-1]), point.coefficients)
        solution = pirls.solve(point, sp @ self.penalties, self.precision)
        scaled = (sp[:, None] * self.penalties)[self.free]
        if self.settings.method == "GCV":
            return Trial(at, sp, None, solution, criteria.gcv(solution, scaled))
        log_scale = float(at[count]) if self.has_scale else None
        nearby = (lambda change: self.settings.make_family(at[-1] + change)) if shaped else None
        score = criteria.reml(solution, scaled, log_scale, nearby)
        return Trial(at, sp, None if log_scale is None else np.exp(log_scale), solution, score)

    def _start(self, sp: Array) -> tuple[Array, Point]:
        """One weighted least-squares fit, with each penalty halving its term's freedom."""
        problem, sp = self.problem, sp.copy()
        eta = self.family.start(problem.y, problem.weights, problem.offset)
        weights = self.family.fisher(eta, problem.weights)[0]
        gram = problem.matrix.gram(weights)
        information = gram.diagonal()
        for row in np.flatnonzero(self.free):
            own = (self.penalties[row] > 0) & (information > 0)
            ratios = information[own] / self.penalties[row, own]
            sp[row] = np.median(ratios) if own.any() else 1.0
        score = self.family.working(problem.y, eta, problem.weights).score
        target = problem.matrix.transposed_times(weights * (eta - problem.offset) + score)
        coefficients = invert(gram, sp @ self.penalties)[0].times(target)
        return sp, Point(problem, self.family, coefficients)

    def _first_trial(self) -> Trial:
        solution = pirls.solve(self.first_point, self.sp @ self.penalties, self.precision)
        at = list(np.log(self.sp[self.free]))
        if self.has_scale:
            at.append(np.log(max(solution.penalised_deviance / len(self.problem.y), 1e-200)))
        if self.settings.estimates_shape:
            at.append(0.0)
        return self.evaluate(np.array(at), solution.point)

    def _line_search(self, trial: Trial, step: Array) -> Trial | None:
        rounding = 1e-8 + 1e-13 * abs(trial.score.value)
        for _ in range(12):
            try:
                other = self.evaluate(trial.at + step, trial.solution.point)
                if other.score.value <= trial.score.value + rounding:
                    return other
            except (pirls.Diverged, np.linalg.LinAlgError):
                pass  # a shorter step stays nearer to a fit that worked
            step = step / 2
        return None


def _newton_step(score: criteria.Score, moving: Mask) -> Array:
    """Newton's step, with negative curvature turned over so that it always leads down."""
    values, vectors = np.linalg.eigh(score.hessian[np.ix_(moving, moving)])
    along = vectors.T @ score.gradient[moving]
    curvature = np.maximum(np.abs(values), np.abs(along) / _MAX_STEP + 1e-12)
    step = np.zeros(len(moving))
    step[moving] = -vectors @ (along / curvature)
    return step


def classifies_perfectly(point: Point) -> bool:
    """Complete separation: the model puts every presence above one half, every absence below."""
    if not isinstance(point.family, Binomial):
        return False
    return bool((point.family.edge(point.problem.y) * point.eta > 0).all())
