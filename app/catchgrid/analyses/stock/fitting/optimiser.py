"""Minimise a smooth function of some hundreds of parameters, and prove that it is a minimum.

L-BFGS does the searching, in coordinates that a Hessian has made round. The Hessian comes from
differences of the exact gradient, so only the gradient is ever compiled.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cholesky, eigh, lapack
from scipy.optimize import minimize

from catchgrid.analyses.stock.model.data import Array

# Gives the objective, its gradient, and other outputs whose derivatives are wanted.
Function = Callable[[Array], tuple[float, Array, Array]]

# Converged when a full Newton step would gain less than this much log-likelihood.
GAIN_TOLERANCE = 1e-6
_STEP = 1e-6
_ROUNDS = 10
_ITERATIONS_A_ROUND = 250
# Where the surface is flat or bends down, steps are scaled as if it had this curvature.
_LEAST_CURVATURE = 0.5
_WORST = 1e30


class Minimum(NamedTuple):
    parameters: Array
    value: float
    gradient: Array
    problem: str  # empty if converged
    suspect: int  # the parameter most to blame for the problem
    root: Array  # root @ root.T is the inverse Hessian, or a stand-in for it
    output_sd: Array  # of the other outputs, by the delta method
    evaluations: int


class _Counted:
    def __init__(self, function: Function) -> None:
        self.function, self.calls = function, 0

    def __call__(self, parameters: Array) -> tuple[float, Array, Array]:
        self.calls += 1
        return self.function(parameters)


def minimise(function: Function, start: Array, root: Array | None = None) -> Minimum:
    """`root` is a neighbouring problem's, which makes the first search a short one."""
    counted = _Counted(function)
    for _ in range(_ROUNDS):
        start = parameters = _search(counted, start, root)
        value, gradient, hessian, jacobian = _curvature(counted, parameters)
        if not np.isfinite(hessian).all():
            root, problem, suspect = np.eye(len(start)), "the objective is not finite", 0
            break
        root, downhill = _inverse_root(hessian)
        if downhill is not None:
            problem, suspect = "the Hessian is not positive definite", np.abs(downhill).argmax()
            start = _off_the_saddle(counted, parameters, downhill)
            continue
        gains = gradient * (root @ (gradient @ root)) / 2
        problem, suspect = f"a Newton step would still gain {gains.sum():.2g}", gains.argmax()
        if gains.sum() < GAIN_TOLERANCE:
            problem = ""
            break
    output_sd = np.sqrt(((jacobian @ root) ** 2).sum(1))
    return Minimum(
        parameters, value, gradient, problem, int(suspect), root, output_sd, counted.calls
    )


def _search(function: Function, start: Array, root: Array | None) -> Array:
    scale = np.eye(len(start)) if root is None else root

    def rounded(step: Array) -> tuple[float, Array]:
        value, gradient, _ = function(start + scale @ step)
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            return _WORST, np.zeros(len(step))
        return value, gradient @ scale

    options = {"maxiter": _ITERATIONS_A_ROUND, "ftol": 0, "gtol": 1e-5, "maxcor": 20}
    found = minimize(rounded, np.zeros(len(start)), jac=True, method="L-BFGS-B", options=options)
    return start + scale @ found.x


def _curvature(function: Function, at: Array) -> tuple[float, Array, Array, Array]:
    value, gradient, outputs = function(at)
    moved = [function(point) for point in at + _STEP * np.eye(len(at))]
    hessian = (np.array([each[1] for each in moved]) - gradient) / _STEP
    jacobian = (np.array([each[2] for each in moved]) - outputs).T / _STEP
    return value, gradient, (hessian + hessian.T) / 2, jacobian


def _inverse_root(hessian: Array) -> tuple[Array, Array | None]:
    """A root of the inverse and, unless the Hessian is positive definite, its worst direction."""
    try:
        return lapack.dtrtri(cholesky(hessian))[0], None
    except LinAlgError:
        curvatures, directions = eigh(hessian)
        scaled = directions / np.sqrt(np.maximum(np.abs(curvatures), _LEAST_CURVATURE))
        return scaled, directions[:, 0]


def _off_the_saddle(function: Function, at: Array, direction: Array) -> Array:
    """On a saddle the gradient shows no way down, but the Hessian does."""
    points = [at + size * direction for size in (0, 0.03, -0.03, 0.3, -0.3)]
    return points[int(np.argmin(np.nan_to_num([function(x)[0] for x in points], nan=_WORST)))]
