"""Find the outer vector of least cost, and its covariance.

Steps are Newton's, on the average information corrected by the last few steps. Near the optimum
the curvature is measured, which both ends the search and gives the errors.
"""

from dataclasses import dataclass

import numpy as np

from catchgrid.fields.estimation.curvature import Curvature
from catchgrid.fields.estimation.laplace import COARSE_TOLERANCE, FINE_TOLERANCE, Point
from catchgrid_etl.arrays import Array, Mask

# The search has converged once a step promises less than this in log-likelihood: the parameters
# are then within a hundredth of a standard error of the optimum.
_SETTLED_GAIN = 5e-5
# The other numbers are judgements. Steps are on the parameters' unbounded scales.
# The curvature is measured once a step promises less than this...
_NEAR_GAIN = 3e-4
# ...and again if the search then gains this much, or moves a parameter this far.
_STALE_GAIN = 0.02
_STALE_STEP = 0.2
# Curvature below this is that of a saddle, and no optimum.
_SADDLE_CURVATURE = -0.05
_LONGEST_STEP = 1.5
_MOST_STEPS = 150
# A step that fails is cut to this share, at most so many times. One that gains this share of its
# promise may be followed by a longer one.
_CUT_SHARE = 0.3
_MOST_FAILURES = 6
_GOOD_SHARE = 0.5
# The average information misleads where the records say little. So a search that takes more than
# this many steps measures the curvature, every so many.
_QUICK_STEPS = 15
_STEPS_A_MEASURE = 5
# Past steps correct the curvature if they were this short, and among the last so many.
_LOCAL_STEP = 0.7
_STEPS_REMEMBERED = 5
# The mode is found to within this share of the distance to the optimum, in standard errors.
_MODE_SHARE = 3e-3
# An effect is fading if the slope by the log of its size is below this and above its information:
# on the scale of a variance, Newton's step would then go well past zero.
_FADING_SLOPE = 0.5
# A parameter with less information and slope than this no longer matters: it is the size of an
# effect that has vanished, or it describes such an effect.
_IDLE_SIZE = 2e-4
# A vanished effect comes back if its score statistic promises this gain, on a slope above rounding.
_REVIVING_GAIN = 0.01
_ROUNDING_SLOPE = 1e-7


@dataclass(frozen=True)
class Optimum:
    """Where a search ended.

    Attributes:
        point: The best point.
        converged: Whether it is an optimum.
        is_free: [parameter]: whether it is neither at a bound nor idle.
        root: [outer, direction]: times its own transpose, the covariance of the outer vector.
    """

    point: Point
    converged: bool
    is_free: Mask
    root: Array


class Search:
    """A search in progress.

    Args:
        point: Where it starts.
        bounds: [parameter, 2]: the least and greatest value of each.
    """

    def __init__(self, point: Point, bounds: Array) -> None:
        self._point = point
        self._bounds = bounds
        self._count = len(point.problem.fixed)
        self._history: list[tuple[Array, Array]] = []
        self._radius = _LONGEST_STEP
        self._measured: Curvature | None = None
        self._measured_at = (point.outer, point.cost)

    def run(self, wants_errors: bool = True) -> Optimum:
        """Search to the end. Without `wants_errors`, the covariance may be only approximate."""
        try:
            converged = self._settle(wants_errors)
        except np.linalg.LinAlgError:  # the mode was lost even beside the best point
            converged = False
        roles = _Roles(self._point, self._bounds)
        curvature = self._measured or Curvature.approximate(self._point)
        is_free = roles.is_free & (roles.outward == 0)
        root = curvature.covariance_root(is_free)
        return Optimum(self._point, converged and not self._is_saddle(roles), is_free, root)

    def _settle(self, wants_errors: bool) -> bool:
        """Step until no step promises a gain; say whether that came about."""
        for number in range(_MOST_STEPS):
            roles = _Roles(self._point, self._bounds)
            gain = self._plan(roles, _LONGEST_STEP)[1]
            is_near = gain < _NEAR_GAIN and not roles.is_reviving.any()
            is_slow = number >= _QUICK_STEPS and number % _STEPS_A_MEASURE == 0
            if self._measured is None and (is_slow or (is_near and wants_errors)):
                self._measure(roles)
            elif is_near and gain < _SETTLED_GAIN:
                # A flat valley can look like a saddle from a little way up its side.
                if self._is_measured_here or not self._is_saddle(roles):
                    return True
                self._measure(roles)
            elif not self._advance(roles, gain):
                if self._is_measured_here:
                    return gain < _STALE_GAIN
                self._measure(roles)
        return False

    def _plan(self, roles: "_Roles", radius: float) -> tuple[Array, float]:
        """Give a step of at most `radius` in each parameter, and the gain that it promises."""
        gradient = self._point.slopes.gradient
        curvature = self._measured or Curvature.approximate(self._point)
        curvature = curvature.corrected(self._history[-_STEPS_REMEMBERED:])
        step, gain = curvature.newton_step(gradient, roles.is_free, radius)
        # A parameter at a bound stays there if the others would take it further out.
        is_blocked = step[self._count :] * roles.outward > 0
        if is_blocked.any():
            step, gain = curvature.newton_step(gradient, roles.is_free & ~is_blocked, radius)
        step[self._count :][roles.is_fading] = -radius
        # Near zero the cost is in proportion to the variance.
        fading_gain = gradient[self._count :][roles.is_fading].sum() * -np.expm1(-2 * radius) / 2
        return step, gain + float(fading_gain)

    @property
    def _is_measured_here(self) -> bool:
        return self._measured is not None and self._measured_at[0] is self._point.outer

    def _is_saddle(self, roles: "_Roles") -> bool:
        if self._measured is None:
            return False
        sizes, _ = self._measured.axes(roles.is_free & (roles.outward == 0))
        return bool((sizes < _SADDLE_CURVATURE).any())

    def _measure(self, roles: "_Roles") -> None:
        self._point = self._point.refined()
        self._measured = Curvature.measured(self._point, roles.is_free)
        self._measured_at = (self._point.outer, self._point.cost)
        self._history = []
        self._radius = _LONGEST_STEP

    def _advance(self, roles: "_Roles", gain: float) -> bool:
        """Take a step that lowers the cost, shorter and shorter if need be; say whether any did."""
        point = self._point
        tolerance = float(np.clip(_MODE_SHARE * np.sqrt(gain), FINE_TOLERANCE, COARSE_TOLERANCE))
        for failures in range(_MOST_FAILURES):
            step, promised = self._plan(roles, self._radius)
            length = np.abs(step[self._count :]).max(initial=0) or self._radius
            # The radius does not hold the coefficients back, and it may be they that overshoot.
            better = self._attempt(step * _CUT_SHARE ** max(failures - 1, 0), tolerance)
            if better is not None:
                break
            self._radius = _CUT_SHARE * length
        else:
            return False
        if point.exact_cost - better.exact_cost > _GOOD_SHARE * promised:
            self._radius = min(max(2 * length, self._radius), _LONGEST_STEP)

        taken = better.outer - point.outer
        change = better.slopes.gradient - point.slopes.gradient
        taken[self._count :][roles.is_fading] = 0
        change[self._count :][roles.is_fading] = 0
        self._history.append((taken, change))
        if np.abs(taken[self._count :]).max(initial=0) > _LOCAL_STEP:
            self._history = []
        outer, cost = self._measured_at
        drift = np.abs(better.outer - outer)[self._count :][roles.is_free].max(initial=0)
        if cost - better.cost > _STALE_GAIN or drift > _STALE_STEP:
            self._measured = None
        self._point = better
        return True

    def _attempt(self, step: Array, tolerance: float) -> Point | None:
        """Take a step, within the bounds; None if the point there is no better."""
        point = self._point
        outer = point.outer + step
        outer[self._count :] = outer[self._count :].clip(*self._bounds.T)
        try:
            trial = point.moved(outer, tolerance)
        except np.linalg.LinAlgError:
            return None
        # The first test spares the slopes of a point that is plainly worse.
        if not trial.cost < point.cost + 1 or not np.isfinite(trial.slopes.gradient).all():
            return None
        return trial if trial.exact_cost < point.exact_cost else None


class _Roles:
    """What each parameter is doing at a point. Each attribute has a value for each parameter.

    On a log scale a size never reaches zero, and near it has no slope to come back by. So the sizes
    of effects that are all but gone are stepped apart from the rest.

    Attributes:
        outward: -1 if it is at its lower bound, 1 if at its upper, and otherwise 0.
        is_free: It takes Newton's step.
        is_fading: It is a size on its way to zero.
        is_reviving: It is a size near zero that ought to be larger; it is free too.
    """

    def __init__(self, point: Point, bounds: Array) -> None:
        count = len(point.problem.fixed)
        values = point.outer[count:]
        slope = point.slopes.gradient[count:]
        information = np.abs(point.slopes.information.diagonal())
        is_size = np.isin(point.problem.names, point.problem.structure.size_names)
        self.outward = (values >= bounds[:, 1]).astype(int) - (values <= bounds[:, 0])
        can_move = slope * self.outward >= 0
        is_idle = (information < _IDLE_SIZE) & (np.abs(slope) < _IDLE_SIZE)
        is_wanted = (slope < -_ROUNDING_SLOPE) & (slope**2 > 2 * _REVIVING_GAIN * information)
        is_unwanted = (information < slope) & (slope < _FADING_SLOPE)
        self.is_fading: Mask = can_move & is_size & is_unwanted & ~is_idle
        self.is_reviving: Mask = can_move & is_size & is_wanted & (information < _REVIVING_GAIN)
        self.is_free: Mask = (can_move & ~is_idle & ~self.is_fading) | self.is_reviving
