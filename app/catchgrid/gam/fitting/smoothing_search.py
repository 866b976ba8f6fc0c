"""Newton's method over the smoothing parameters, the scale and the family's shape (Wood 2011).

The search moves a position: the logs of the free smoothing parameters, then the log scale if
REML or ML estimates it, then the shape if that is estimated. At each position the coefficients are
fitted afresh, and the criterion's gradient g and Hessian H give the step -H^-1 g. A step is
halved until the criterion falls.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from catchgrid.gam.families.families import Family
from catchgrid.gam.fitting import pirls
from catchgrid.gam.fitting.degenerate import classifies_perfectly, fits_exactly
from catchgrid.gam.fitting.gcv import gcv
from catchgrid.gam.fitting.pirls import Iterate, PenalisedFit, Regression
from catchgrid.gam.fitting.reml import Reml
from catchgrid.gam.fitting.score import CriterionScore
from catchgrid.gam.fitting.settings import FitOptions
from catchgrid.gam.fitting.start import first_fit
from catchgrid_etl.arrays import Array, Mask

# The numbers here are judgements, held to account by the tests of agreement with mgcv.
# Distances are in the position's units, which are natural logs.

# The search ends when no gradient is above this, or this times the root of a larger curvature.
_TOLERANCE = 2e-4
# While rough fits serve, that root counts this many times: under 0.2% of a standard error.
_ROUGH_LEEWAY = 8
# A parameter whose gradient is this many times below the tolerance is left out of a step.
_FLAT = 10
# The tolerance of the inner fits. REML corrects for their last step, so they can stop sooner.
_INNER_TOLERANCE = {"REML": 1e-4, "ML": 1e-4, "GCV": 1e-7}
# With many rows, passes over them are the cost. A fit that is still far from the optimum then
# stops at this share of the step that led to it, or at the second number.
_ROUGH_SHARE_OF_STEP = 0.02
_ROUGHEST = 0.3
# A rough score errs by about the rows times the cube of the move that is left. So past this many
# rows both shrink, or a score that is too low would have every later step refused.
_ROUGHEST_ROWS = 30_000
# Rough fits are given up once a step has failed at this many lengths.
_ROUGH_TRIES = 2
# The longest step along any one direction of the Hessian.
_MAX_STEP = 4.0
# How far the position may go from its start: a factor of 10^13.
_REACH = 30.0
# How far the shape may go from 0: theta to 160,000, and the power as good as to its range's end.
_SHAPE_REACH = 12.0
# How many times one step may be tried, at half the length each time.
_MAX_TRIES = 12
# Of trial steps, in the whole search. A sound fit has few; a hopeless one has no end of them.
_MAX_REFUSALS = 40
# A trial whose inner fit diverges is slow, so it counts as this many refusals more.
_DIVERGED_REFUSALS = 3
# Only steps between these lengths mend the Hessian: shorter is noise, and longer is not local.
_SHORTEST_SECANT = 1e-6
_LONGEST_SECANT = 1

# Looking ahead saves time only past this many rows, and this many more for each dense column.
_MANY_ROWS = 3000
_ROWS_PER_COLUMN = 20
_MAX_STEPS_AHEAD = 15
# Its tolerance starts here, and is divided by the second number before each look.
_FIRST_TOLERANCE_AHEAD = 3.0
_TIGHTENING_AHEAD = 300

# How much rounding alone may raise a score: an amount, and a share of the score.
_ROUNDING = 1e-8
_ROUNDING_SHARE = 1e-13
# These keep a logarithm and a quotient finite.
_LEAST_SCALE = 1e-200
_LEAST_CURVATURE = 1e-12


@dataclass(frozen=True)
class SearchTrial:
    """The fit at one position.

    Attributes:
        position: See the module's docstring.
        sp: All the smoothing parameters, the given ones too.
        scale: None unless it is part of the position.
        fit: The coefficients there.
        score: The criterion there.
        reml: The same with its means of looking ahead; None under GCV.
    """

    position: Array
    sp: Array
    scale: float | None
    fit: PenalisedFit
    score: CriterionScore
    reml: Reml | None


class SearchOutcome(NamedTuple):
    """The best trial, whether it is an optimum, and whether it fits every row exactly."""

    best: SearchTrial
    converged: bool
    exact: bool
    iterations: int


class SmoothingSearch:
    """One search, to be `run` once.

    Args:
        regression: The data, at full rank.
        penalties: [smoothing parameter, coefficient]: the diagonal of each penalty.
        sp: The smoothing parameters, NaN for each that is to be estimated.
        options: The family and the criterion.
    """

    def __init__(
        self, regression: Regression, penalties: Array, sp: Array, options: FitOptions
    ) -> None:
        self._regression = regression
        self._penalties = penalties
        self._given_sp = sp
        self._options = options
        self._family = options.make_family()
        self._free = np.isnan(sp)
        self._free_count = int(self._free.sum())
        self._has_scale = options.method != "GCV" and not self._family.scale_known
        self._inner_tolerance = _INNER_TOLERANCE[options.method]

        self._refusals_left = _MAX_REFUSALS
        self._hessian_mend: Array | float = 0.0
        matrix = regression.matrix
        self._looks_ahead = matrix.rows > _MANY_ROWS + _ROWS_PER_COLUMN * matrix.head
        self._fits_roughly = self._looks_ahead and options.method != "GCV"
        self._tolerance_ahead = _FIRST_TOLERANCE_AHEAD

    def run(self) -> SearchOutcome:
        """Search until no gradient is steep. Raises `pirls.Diverged` if there is no first fit."""
        trial = self._first_trial()
        self._low = trial.position - _REACH
        self._high = trial.position + _REACH
        if self._options.estimates_shape:
            self._low[-1] = -_SHAPE_REACH
            self._high[-1] = _SHAPE_REACH

        if fits_exactly(trial.fit):  # the criterion has no optimum, and the fit needs none
            stiffest = trial.position.copy()
            stiffest[: self._free_count] = self._high[: self._free_count]
            best = self._evaluate(stiffest, trial.fit.point, self._inner_tolerance)
            return SearchOutcome(best, converged=True, exact=True, iterations=0)

        converged = False
        iterations = 0
        while not classifies_perfectly(trial.fit.point):
            steep = _steep(trial.score, _TOLERANCE, _ROUGH_LEEWAY if self._fits_roughly else 1)
            if not (steep & ~self._pinned(trial.position, trial.score)).any():
                # Only a shape may rest against its limit; the model's warnings then say so.
                others = steep[:-1] if self._options.estimates_shape else steep
                converged = not others.any()
                break
            if iterations >= self._options.max_iterations:
                break
            iterations += 1
            better = self._improve(trial)
            if better is None:
                break
            trial = self._with_secant(trial, better)
        return SearchOutcome(trial, converged, exact=False, iterations=iterations)

    def _first_trial(self) -> SearchTrial:
        tolerance = self._tolerance_after(np.inf if self._free_count else 0)
        fit, sp = first_fit(
            self._regression, self._family, self._penalties, self._given_sp, tolerance
        )
        position = list(np.log(sp[self._free]))
        if self._has_scale:
            scale = fit.penalised_deviance / len(self._regression.y)
            position.append(np.log(max(scale, _LEAST_SCALE)))
        if self._options.estimates_shape:
            position.append(0.0)
        return self._evaluate(np.array(position), fit.point, tolerance)

    def _tolerance_after(self, step_length: float) -> float:
        """Give the tolerance of the inner fit at the end of a step."""
        if not self._fits_roughly:
            return self._inner_tolerance
        rough = min(_ROUGH_SHARE_OF_STEP * step_length, _ROUGHEST)
        shrinkage = float(np.cbrt(min(1, _ROUGHEST_ROWS / self._regression.matrix.rows)))
        return max(rough * shrinkage, self._inner_tolerance)

    def _evaluate(self, position: Array, start: Iterate, tolerance: float) -> SearchTrial:
        """Fit the coefficients at a position, going on from `start`, and score the fit."""

        def reshape(change: float) -> Family:
            return self._options.make_family(position[-1] + change)

        sp, free_penalties, log_scale = self._unpack(position)
        has_shape = self._options.estimates_shape
        penalty = sp @ self._penalties
        if has_shape and reshape(0).shape != start.family.shape:
            start = pirls.under_family(start, reshape(0), penalty)
        fit = pirls.solve(start, penalty, tolerance)
        if self._options.method == "GCV":
            score = gcv(fit, free_penalties, self._options.gamma)
            return SearchTrial(position, sp, scale=None, fit=fit, score=score, reml=None)
        reml = Reml(fit, free_penalties, log_scale, reshape if has_shape else None, self._options)
        scale = None if log_scale is None else np.exp(log_scale)
        return SearchTrial(position, sp, scale, fit, reml.score, reml)

    def _unpack(self, position: Array) -> tuple[Array, Array, float | None]:
        """Give all smoothing parameters, the free ones times their penalties, and the log scale."""
        sp = self._given_sp.copy()
        sp[self._free] = np.exp(position[: self._free_count])
        free_penalties = (sp[:, None] * self._penalties)[self._free]
        log_scale = float(position[self._free_count]) if self._has_scale else None
        return sp, free_penalties, log_scale

    def _pinned(self, position: Array, score: CriterionScore) -> Mask:
        """Mark the parameters that are at a limit and would go on past it."""
        size = len(position)  # looking ahead leaves out the shape
        at_low = position <= self._low[:size]
        at_high = position >= self._high[:size]
        return np.where(score.gradient > 0, at_low, at_high)

    def _step(self, position: Array, score: CriterionScore, tolerance: float = _TOLERANCE) -> Array:
        """Take Newton's step in the parameters that can and should move, within the limits."""
        size = len(position)
        moving = ~self._pinned(position, score) & (np.abs(score.gradient) > tolerance / _FLAT)
        end = position + _downhill_newton_step(score, moving)
        return np.clip(end, self._low[:size], self._high[:size]) - position

    def _improve(self, trial: SearchTrial) -> SearchTrial | None:
        """Find a trial with a lower score; None if there is none along Newton's step."""
        step = self._step(trial.position, trial.score)
        if self._looks_ahead and trial.reml:
            further = trial.position + step + self._look_ahead(trial, trial.reml)
            long_step = np.clip(further, self._low, self._high) - trial.position
            better = self._line_search(trial, long_step, tries=1)
            if better:
                return better
            self._looks_ahead = False
        if not self._fits_roughly:
            return self._line_search(trial, step, _MAX_TRIES)
        better = self._line_search(trial, step, _ROUGH_TRIES)
        if better:
            return better
        # The fault may lie in the trial's own rough score, so it is made again with care.
        self._fits_roughly = False
        return self._evaluate(trial.position, trial.fit.point, self._inner_tolerance)

    def _line_search(self, trial: SearchTrial, step: Array, tries: int) -> SearchTrial | None:
        """Halve the step until it lowers the score; None if the tries or refusals run out."""
        for _ in range(min(tries, self._refusals_left)):
            try:
                tolerance = self._tolerance_after(np.abs(step).max())
                other = self._evaluate(trial.position + step, trial.fit.point, tolerance)
                if _no_higher(other.score, trial.score):
                    return other
            except (pirls.Diverged, np.linalg.LinAlgError):
                self._refusals_left -= _DIVERGED_REFUSALS
            self._refusals_left -= 1
            step = step / 2
        return None

    def _look_ahead(self, trial: SearchTrial, reml: Reml) -> Array:
        """Find how much further than one step Newton's method goes if the working weights stay.

        These steps read no rows. Early looks stop short, or a term could be smoothed away on
        the word of weights that are still wrong, to where no gradient would bring it back.
        """

        def score_at(position: Array) -> CriterionScore:
            sp, free_penalties, log_scale = self._unpack(position)
            fit = pirls.newton(trial.fit.point, sp @ self._penalties)
            return reml.frozen(fit, free_penalties, log_scale)

        tolerance = max(self._tolerance_ahead / _TIGHTENING_AHEAD, _TOLERANCE / 2)
        self._tolerance_ahead = tolerance
        size = self._free_count + int(self._has_scale)  # the shape stays as it is
        position = trial.position[:size]
        score = score_at(position)
        step = self._step(position, score)
        after_one_step = position + step
        further = np.zeros(len(trial.position))
        with suppress(pirls.Diverged):
            for _ in range(_MAX_STEPS_AHEAD):
                other = score_at(position + step)
                if not _no_higher(other, score):
                    step = step / 2
                    continue
                position = position + step
                score = other
                further[:size] = position - after_one_step
                if not (_steep(score, tolerance) & ~self._pinned(position, score)).any():
                    break
                step = self._step(position, score, tolerance)
        return further

    def _with_secant(self, last: SearchTrial, trial: SearchTrial) -> SearchTrial:
        """Mend the Hessian from the change of gradient (Powell 1970), once steps are refused.

        The Hessian leaves out how the weights move, which tells with few rows and a flat
        criterion.
        """
        step = trial.position - last.position
        none_refused = self._refusals_left == _MAX_REFUSALS
        if none_refused or not _SHORTEST_SECANT < np.abs(step).max() < _LONGEST_SECANT:
            self._hessian_mend = 0.0
            return trial
        mean_hessian = (last.score.hessian + trial.score.hessian + self._hessian_mend) / 2
        miss = trial.score.gradient - last.score.gradient - mean_hessian @ step
        along = step / (step @ step)
        mend = self._hessian_mend + np.outer(miss, along) + np.outer(along, miss)
        mend -= (miss @ step) * np.outer(along, along)
        self._hessian_mend = mend
        return replace(trial, score=replace(trial.score, hessian=trial.score.hessian + mend))


def _no_higher(score: CriterionScore, before: CriterionScore) -> bool:
    """Say whether a score is at most the one before, but for rounding. NaN is higher."""
    return score.value <= before.value + (_ROUNDING + _ROUNDING_SHARE * abs(before.value))


def _steep(score: CriterionScore, tolerance: float, leeway: float = 1) -> Mask:
    """Mark the parameters that are not yet at their optimum."""
    roots = leeway * np.sqrt(score.hessian.diagonal().clip(0))
    steep: Mask = np.abs(score.gradient) > tolerance * roots.clip(1)
    return steep


def _downhill_newton_step(score: CriterionScore, moving: Mask) -> Array:
    """Take Newton's step, with negative curvature turned over so that it always leads down."""
    curvatures, directions = np.linalg.eigh(score.hessian[np.ix_(moving, moving)])
    slopes = directions.T @ score.gradient[moving]
    curvatures = np.maximum(np.abs(curvatures), np.abs(slopes) / _MAX_STEP + _LEAST_CURVATURE)
    step = np.zeros(len(moving))
    step[moving] = -directions @ (slopes / curvatures)
    return step
