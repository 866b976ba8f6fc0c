"""Minimise a smooth function of some hundreds of parameters, and prove that it is a minimum.

L-BFGS does the searching, in coordinates that a Hessian has made round. The Hessian H comes from
differences of the exact gradient g, so only the gradient is ever compiled. A point is a minimum
when H is positive definite and a Newton step would gain next to nothing: gᵀ H⁻¹ g / 2.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cholesky, eigh, lapack
from scipy.optimize import minimize

from catchgrid_etl.arrays import Array

# Gives the objective, its gradient, and other outputs whose standard errors are wanted.
Function = Callable[[Array], tuple[float, Array, Array]]

# The numbers below are judgements, for parameters that are logarithms or angles.

# Converged when a full Newton step would gain less than this much log-likelihood.
_GAIN_TOLERANCE = 1e-6
# By how much each parameter is moved, to take differences of the gradient.
_DIFFERENCE_STEP = 1e-6
# A round is one search and one Hessian.
_MOST_ROUNDS = 10
_SEARCH_OPTIONS = {
    "maxiter": 250,  # then a new Hessian, for rounder coordinates
    "ftol": 0,  # slow progress is no sign of a minimum
    "gtol": 1e-5,
    "maxcor": 20,
}
# Where the surface is flat or bends down, steps are scaled as if it had this curvature.
_LEAST_CURVATURE = 0.5
# The distances that are tried along the direction in which a saddle falls away.
_SADDLE_STEPS = (0, 0.03, -0.03, 0.3, -0.3)
# Stands for an objective that is not finite, so that the search backs away.
_WORST = 1e30


class Minimum(NamedTuple):
    """Where a search ended.

    Attributes:
        problem: Why this is not a proven minimum, in words; empty if it is one.
        suspect: The position of the parameter that is most to blame for the problem.
        root: `root @ root.T` is the inverse Hessian, or a stand-in for it.
        output_root: The same for the covariance of the function's other outputs, by the delta
            method. It is square.
        evaluations: How often the function was called.
    """

    parameters: Array
    value: float
    gradient: Array
    problem: str
    suspect: int
    root: Array
    output_root: Array
    evaluations: int

    @property
    def converged(self) -> bool:
        return not self.problem

    @property
    def output_sd(self) -> Array:
        """The standard errors of the function's other outputs."""
        return np.asarray(np.sqrt((self.output_root**2).sum(1)))


class _LocalShape(NamedTuple):
    """The function about one point. `jacobian` is output × parameter."""

    value: float
    gradient: Array
    hessian: Array
    jacobian: Array


class _CountedFunction:
    """A function that counts its calls."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.calls = 0

    def __call__(self, parameters: Array) -> tuple[float, Array, Array]:
        self.calls += 1
        return self.function(parameters)


def minimise(function: Function, start: Array, root: Array | None = None) -> Minimum:
    """Search from `start` until a minimum is proven, or the rounds run out.

    `root` is that of a neighbouring problem's `Minimum`, which makes the first search a short one.
    """
    counted = _CountedFunction(function)
    for _ in range(_MOST_ROUNDS):
        parameters = _search(counted, start, root)
        local = _local_shape(counted, parameters)
        if not np.isfinite(local.hessian).all():
            root = np.eye(len(parameters))
            problem = "the objective is not finite"
            suspect = 0
            break
        root, downhill = _inverse_root(local.hessian)
        if downhill is not None:
            problem = "the Hessian is not positive definite"
            suspect = int(np.abs(downhill).argmax())
            start = _off_the_saddle(counted, parameters, downhill)
            continue
        gains = local.gradient * (root @ (local.gradient @ root)) / 2
        suspect = int(gains.argmax())
        if gains.sum() < _GAIN_TOLERANCE:
            problem = ""
            break
        problem = f"a Newton step would still gain {gains.sum():.2g}"
        start = parameters
    assert root is not None  # every round sets it
    return Minimum(
        parameters=parameters,
        value=local.value,
        gradient=local.gradient,
        problem=problem,
        suspect=suspect,
        root=root,
        output_root=_symmetric_root(local.jacobian @ root),
        evaluations=counted.calls,
    )


def _symmetric_root(factor: Array) -> Array:
    """Give the one symmetric root of `factor @ factor.T`.

    With it, like fits turn the same random numbers into like errors; other roots are arbitrary.
    """
    if not np.isfinite(factor).all():
        return np.full((len(factor), len(factor)), np.nan)
    variances, directions = eigh(factor @ factor.T)
    return np.asarray(directions * np.sqrt(np.maximum(variances, 0)) @ directions.T)


def lowest_of(function: Function, points: list[Array]) -> Array:
    """Choose the point with the least objective. One where that is NaN counts as the worst."""
    values = [function(point)[0] for point in points]
    return points[int(np.argmin(np.nan_to_num(values, nan=np.inf)))]


def _search(function: Function, start: Array, root: Array | None) -> Array:
    """Run L-BFGS on steps from `start`, in the coordinates that `root` makes round."""
    scale = np.eye(len(start)) if root is None else root

    def value_and_gradient(step: Array) -> tuple[float, Array]:
        value, gradient, _ = function(start + scale @ step)
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            return _WORST, np.zeros(len(step))
        return value, gradient @ scale

    no_step = np.zeros(len(start))
    found = minimize(
        value_and_gradient, no_step, jac=True, method="L-BFGS-B", options=dict(_SEARCH_OPTIONS)
    )
    return np.asarray(start + scale @ found.x)


def _local_shape(function: Function, at: Array) -> _LocalShape:
    """Take forward differences of the gradient and the outputs, one parameter at a time."""
    value, gradient, outputs = function(at)
    moved_gradients = []
    moved_outputs = []
    for point in at + _DIFFERENCE_STEP * np.eye(len(at)):
        _, gradient_there, outputs_there = function(point)
        moved_gradients.append(gradient_there)
        moved_outputs.append(outputs_there)
    hessian = (np.array(moved_gradients) - gradient) / _DIFFERENCE_STEP
    jacobian = (np.array(moved_outputs) - outputs).T / _DIFFERENCE_STEP
    return _LocalShape(value, gradient, (hessian + hessian.T) / 2, jacobian)


def _inverse_root(hessian: Array) -> tuple[Array, Array | None]:
    """Give a root of the inverse and, unless it is positive definite, its worst direction."""
    try:
        root, _ = lapack.dtrtri(cholesky(hessian))
    except LinAlgError:
        curvatures, directions = eigh(hessian)
        stand_in = directions / np.sqrt(np.maximum(np.abs(curvatures), _LEAST_CURVATURE))
        return stand_in, directions[:, 0]
    return root, None


def _off_the_saddle(function: Function, at: Array, direction: Array) -> Array:
    """Step off a saddle, where the gradient shows no way down but the Hessian does."""
    return lowest_of(function, [at + size * direction for size in _SADDLE_STEPS])
