"""Find the outer vector of least cost, and its covariance.

Steps are Newton's within a trust region. The curvature is the average information, which comes
almost free with the gradient, corrected by the last few steps. Near the optimum the parameters'
part is measured by differences of the gradient, which both ends the search and gives the errors.
"""

from dataclasses import dataclass

import numpy as np

from catchgrid.fields.laplace import Point
from catchgrid_etl.arrays import Array, Mask

# The search has converged once a step promises less than this in log-likelihood: the parameters
# are then within a hundredth of a standard error of the optimum.
_SETTLED_GAIN = 5e-5
# The curvature is measured once a step promises less than this. Chosen by timing.
_NEAR_GAIN = 2e-3
# It is measured again if the cost has since fallen by this much.
_STALE_GAIN = 0.02
# The longest step of any parameter, on its unbounded scale, and the shortest worth trying.
_LONGEST_STEP = 1.5
_SHORTEST_STEP = 1e-6
_MOST_STEPS = 150
# Past steps correct the curvature if they were this short, and among the last so many.
_LOCAL_STEP = 0.7
_STEPS_REMEMBERED = 5
# The mode is found to within this share of the distance to the optimum, in standard deviations,
# and between these bounds.
_MODE_SHARE = 3e-3
START_TOLERANCE = 0.02
_MODE_TOLERANCES = (1e-5, START_TOLERANCE)
# The step of the differences, in standard errors, and at most on the unbounded scale.
_DIFFERENCE_STEP = 0.01
# A parameter with less information than this no longer matters: it is the size of an effect that
# has vanished, or describes such an effect.
_IDLE_INFORMATION = 1e-4
# A vanished effect is to come back if its score statistic promises this gain.
_REVIVING_GAIN = 0.01
# The least curvature in any direction of the parameters: a standard error of 10 on a log scale.
# Curvature below minus this is that of a saddle, and no optimum.
_FLAT_CURVATURE = 0.01
# Added to the coefficients' information, as a share of it, for a level that runs off to infinity.
_DAMPING = 1e-12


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


class _Curvature:
    """Second derivatives by the outer vector, with the coefficients eliminated.

    Attributes:
        coefficient_root: Times its transpose, the coefficients' covariance given the parameters.
        follow: [coefficient, parameter]: the slope of the best coefficients by each parameter.
        profile: [parameter, parameter]: the curvature when the coefficients follow.
    """

    def __init__(self, matrix: Array, count: int) -> None:
        self.matrix = matrix
        self.coefficient_root = _inverse_root(matrix[:count, :count])
        side = self.coefficient_root.T @ matrix[:count, count:]
        self.follow = -self.coefficient_root @ side
        self.profile = matrix[count:, count:] - side.T @ side

    def step(self, gradient: Array, is_free: Mask, radius: float) -> tuple[Array, float]:
        """Give a step in which no parameter moves further than `radius`, and its promised gain."""
        count = len(self.follow)
        whitened = gradient[:count] @ self.coefficient_root
        slope = (gradient[count:] + gradient[:count] @ self.follow)[is_free]
        sizes, directions = np.linalg.eigh(self.profile[np.ix_(is_free, is_free)])
        along = slope @ directions
        # Each direction is cut short by itself, so that a flat one does not hold back the rest.
        moves = -along / np.maximum(np.abs(sizes), np.abs(along) / radius + np.finfo(float).tiny)
        moves *= radius / max(np.abs(directions @ moves).max(initial=0), radius)
        parameters = np.zeros(len(is_free))
        parameters[is_free] = directions @ moves
        share = radius / _LONGEST_STEP
        # Far from the optimum the coefficients' step may be too long as well.
        share = min(1.0, 4 * share)
        coefficients = self.follow @ parameters - share * self.coefficient_root @ whitened
        gain = whitened @ whitened / 2 - along @ moves - np.abs(sizes) @ moves**2 / 2
        return np.concatenate([coefficients, parameters]), float(gain)


def minimise(point: Point, bounds: Array, wants_errors: bool = True) -> Optimum:
    """Search from a point, keeping the parameters within `bounds`, which is [parameter, 2].

    Without `wants_errors` the curvature is never measured, and the covariance is only rough.
    """
    count = len(point.problem.fixed)
    history: list[tuple[Array, Array]] = []
    measured: _Curvature | None = None
    measured_cost = np.inf
    radius = _LONGEST_STEP
    converged = False
    for _ in range(_MOST_STEPS):
        if measured_cost - point.cost > _STALE_GAIN:
            measured = None
        is_free, is_reviving = _free_parameters(point, bounds)
        curvature = measured or _approximate(point, history)
        gain = curvature.step(point.gradient, is_free, _LONGEST_STEP)[1]
        if gain < _NEAR_GAIN and not is_reviving and wants_errors and measured is None:
            point = point.moved(point.outer, _MODE_TOLERANCES[0]) if _is_rough(point) else point
            measured = _measure(point, curvature, is_free)
            measured_cost = point.cost
            radius = _LONGEST_STEP
            continue
        if gain < _SETTLED_GAIN and not is_reviving:
            converged = True
            break
        step = curvature.step(point.gradient, is_free, radius)[0]
        outer = point.outer + step
        outer[count:] = outer[count:].clip(*bounds.T)
        trial = _attempt(point, outer, gain)
        length = float(np.abs(outer - point.outer)[count:].max(initial=0))
        if trial is None:
            radius = min(radius, length or radius) / 3
            if radius < _SHORTEST_STEP:
                converged = gain < _NEAR_GAIN
                break
            continue
        if length > _LOCAL_STEP:
            history = []
        else:
            history.append((outer - point.outer, trial.gradient - point.gradient))
        radius = min(2 * radius, _LONGEST_STEP)
        point = trial
        trial = None

    is_free, _ = _free_parameters(point, bounds)
    return _optimum(point, measured or _approximate(point, []), is_free, converged)


def _is_rough(point: Point) -> bool:
    return point.tolerance > 100 * _MODE_TOLERANCES[0]


def _attempt(point: Point, outer: Array, gain: float) -> Point | None:
    """Go to an outer vector; None if it is no better."""
    tolerance = float(np.clip(_MODE_SHARE * np.sqrt(gain), *_MODE_TOLERANCES))
    try:
        trial = point.moved(outer, tolerance)
    except np.linalg.LinAlgError:
        return None
    is_better = trial.cost < point.cost + point.tolerance and np.isfinite(trial.gradient).all()
    if not is_better:
        return None
    return trial if trial.exact_cost < point.exact_cost else None


def _free_parameters(point: Point, bounds: Array) -> tuple[Mask, bool]:
    """Mark the parameters that may move, and say whether a vanished effect is coming back."""
    count = len(point.problem.fixed)
    values = point.outer[count:]
    slope = point.gradient[count:]
    information = np.abs(point.curvature[1].diagonal())
    is_bound = np.where(slope > 0, values <= bounds[:, 0], values >= bounds[:, 1])
    is_idle = (information < _IDLE_INFORMATION) & (np.abs(slope) < 10 * _SETTLED_GAIN)
    is_size = np.array([name.endswith("_sd") or name.startswith("sd ") for name in point.values])
    is_reviving = is_idle & ~is_bound & (slope < 0) & (slope**2 > 2 * _REVIVING_GAIN * information)
    is_reviving &= is_size.astype(bool) & (-slope > 1e-9)
    return ~is_bound & (~is_idle | is_reviving), bool(is_reviving.any())


def _approximate(point: Point, history: list[tuple[Array, Array]]) -> _Curvature:
    """Take the average information, and correct it by the BFGS rule for some past steps."""
    of_coefficients = point.hessian.information
    cross, of_parameters = point.curvature
    side = cross @ _inverse_root(of_coefficients)
    sizes, directions = np.linalg.eigh(of_parameters - side @ side.T / 2)
    profile = (directions * np.abs(sizes)) @ directions.T
    matrix = np.block([[of_coefficients, cross.T], [cross, profile + side @ side.T]])
    for step, change in history[-_STEPS_REMEMBERED:]:
        expected = matrix @ step
        if step @ change > 0.1 * (step @ expected) > 0:
            matrix += np.outer(change, change) / (step @ change)
            matrix -= np.outer(expected, expected) / (step @ expected)
    return _Curvature(matrix, len(of_coefficients))


def _measure(point: Point, rough: _Curvature, is_free: Mask) -> _Curvature:
    """Measure the curvature along each free parameter, with the coefficients following it."""
    count = len(point.problem.fixed)
    basis = np.eye(len(point.outer))
    basis[:count, count:] = rough.follow
    matrix = basis.T @ _approximate(point, []).matrix @ basis
    own = count + np.flatnonzero(is_free)
    columns = np.empty((len(basis), len(own)))
    for column, place in enumerate(own):
        size = _DIFFERENCE_STEP / np.sqrt(max(matrix[place, place], 1.0))
        nearby = point.moved(point.outer + size * basis[:, place], _MODE_TOLERANCES[0])
        columns[:, column] = (nearby.gradient - point.gradient) @ basis / size
        del nearby
    matrix[:, own] = columns
    matrix[own, :] = columns.T
    matrix[np.ix_(own, own)] = (columns[own] + columns[own].T) / 2
    back = np.linalg.inv(basis)
    return _Curvature(back.T @ matrix @ back, count)


def _optimum(point: Point, curvature: _Curvature, is_free: Mask, converged: bool) -> Optimum:
    sizes, directions = np.linalg.eigh(curvature.profile[np.ix_(is_free, is_free)])
    of_parameters = np.zeros((len(is_free), len(sizes)))
    of_parameters[is_free] = directions / np.sqrt(np.maximum(np.abs(sizes), _FLAT_CURVATURE))
    root = np.block(
        [
            [curvature.coefficient_root, curvature.follow @ of_parameters],
            [np.zeros((len(is_free), len(curvature.follow))), of_parameters],
        ]
    )
    return Optimum(point, converged and bool((sizes > -_FLAT_CURVATURE).all()), is_free, root)


def _inverse_root(matrix: Array) -> Array:
    """Give a matrix that, times its own transpose, is the inverse of an information matrix."""
    scales = 1 / np.sqrt(np.maximum(matrix.diagonal(), np.finfo(float).tiny))
    sizes, directions = np.linalg.eigh(matrix * np.outer(scales, scales))
    return np.asarray(scales[:, np.newaxis] * directions / np.sqrt(np.abs(sizes) + _DAMPING))
