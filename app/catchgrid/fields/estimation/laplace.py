"""The Laplace approximation to the marginal likelihood, with its exact gradient.

The outer vector holds the unpenalised coefficients and then the parameters. With u the rest of the
latent vector at its mode, P the prior's precision and H the Hessian there, the cost is

    -log p(y | u) + u'Pu / 2 - log|P| / 2 + log|H| / 2.

The slope of log|H| needs only the entries of H⁻¹ where H has its own, and the mode's own movement
enters through one more solve (Kristensen et al. 2016).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catchgrid.fields.estimation.design import LatentDesign, Records
from catchgrid.fields.estimation.hessian import Hessian
from catchgrid.fields.estimation.likelihood import Likelihood
from catchgrid.fields.estimation.prior import Moments, Prior, Structure
from catchgrid.gam.families.families import Family, Working
from catchgrid_etl.arrays import Array

FAMILY_NAMES = ("scale", "power", "theta")
# How near to the mode is near enough, in standard deviations: far from the optimum, and for
# differences of the gradient. Judgements.
COARSE_TOLERANCE = 0.02
FINE_TOLERANCE = 1e-5

# Steps to the mode that reuse an earlier Hessian, before it is factored anew. Chosen by timing.
_STEPS_A_HESSIAN = 12
# Limits past which the mode counts as not found. Judgements.
_MOST_HESSIANS = 40
_MOST_HALVINGS = 30
# The share of a cost that may be rounding error.
_ROUNDING_SHARE = 1e-11
# An old Hessian misjudges the distance to the mode, so steps with it aim this much nearer.
_AIM_NEARER = 4


class NoMode(np.linalg.LinAlgError):
    """The mode of the latent vector was not found."""


class Problem:
    """A model and its records.

    Attributes:
        records: The records.
        structure: What the latent vector holds.
        design: Z.
        likelihood: The records' distribution.
        names: Of the parameters, those of the prior first.
        fixed: The places of the unpenalised coefficients in the latent vector.
    """

    def __init__(
        self, records: Records, structure: Structure, family: Family, names: Sequence[str]
    ) -> None:
        self.records = records
        self.structure = structure
        self.design = LatentDesign(records, structure)
        self.likelihood = Likelihood(family, records.y, records.weights)
        self.names = list(names)
        self.fixed = structure.size - records.matrix.width + np.flatnonzero(~structure.is_random)


@dataclass(frozen=True)
class _InnerPoint:
    """A latent vector, with the cost of the records and the prior there, and its gradient."""

    latent: Array
    eta: Array
    working: Working
    cost: float
    gradient: Array


class Point:
    """The approximation at one outer vector. Raises LinAlgError if there is no mode to be found.

    Args:
        problem: The model.
        outer: The unpenalised coefficients, then the parameters.
        guesses: Latent vectors, from the best of which the mode is sought.
        guide: A Hessian from nearby, which saves factoring one on the way.
        tolerance: How near to the mode is near enough, in standard deviations.

    Attributes:
        values: The parameters by name.
        family_values: Those of them that are the family's.
        latent: The mode.
        eta: Each record's linear predictor there.
        cost: Minus the log marginal likelihood.
    """

    def __init__(
        self,
        problem: Problem,
        outer: Array,
        guesses: Sequence[Array],
        guide: Hessian | None,
        tolerance: float,
    ) -> None:
        self.problem = problem
        self.outer = outer
        self._tolerance = tolerance
        count = len(problem.fixed)
        self.values = dict(zip(problem.names, outer[count:].tolist(), strict=True))
        self.family_values = {
            name: value for name, value in self.values.items() if name in FAMILY_NAMES
        }
        self.prior = Prior(problem.structure, self.values)
        trials = []
        for guess in guesses:
            latent = guess.copy()
            latent[problem.fixed] = outer[:count]
            trials.append(self._trial(latent))
        self._mode, self.hessian = self._find_mode(min(trials, key=lambda at: at.cost), guide)
        self.latent = self._mode.latent
        self.eta = self._mode.eta
        determinants = self.hessian.log_determinant - self.prior.log_determinant()
        saturated = problem.likelihood.saturated(self.family_values)
        self.cost = self._mode.cost - saturated + determinants / 2

    def moved(self, outer: Array, tolerance: float) -> "Point":
        """Go to another outer vector, starting from where the mode is heading."""
        count = len(self.problem.fixed)
        step = outer - self.outer
        followed = self.latent + self.hessian.following(step[np.newaxis, :count])[0]
        guesses = [followed + step[count:] @ self.slopes.tangents, followed]
        return Point(self.problem, outer, guesses, self.hessian, tolerance)

    def refined(self) -> "Point":
        """Give this point with its mode found to `FINE_TOLERANCE`."""
        is_fine = self._shortfall <= FINE_TOLERANCE**2
        return self if is_fine else self.moved(self.outer, FINE_TOLERANCE)

    def _trial(self, latent: Array) -> _InnerPoint:
        problem = self.problem
        eta = problem.records.offset + problem.design.times(latent)
        working = problem.likelihood.working(self.family_values, eta)
        pull = self.prior.times(latent)
        cost = float(working.deviance + latent @ pull) / 2
        gradient = pull - problem.design.transposed_times(working.score)
        return _InnerPoint(latent, eta, working, cost if np.isfinite(cost) else np.inf, gradient)

    def _find_mode(self, at: _InnerPoint, guide: Hessian | None) -> tuple[_InnerPoint, Hessian]:
        for _ in range(_MOST_HESSIANS):
            if guide is not None:
                at = self._descend(at, guide)
            guide = None  # so that its memory is free for the next
            guide = Hessian(self.prior, self.problem.design.gram(at.working.curvature))
            self._shortfall = float(at.gradient @ guide.solve(at.gradient))
            if self._shortfall <= self._tolerance**2:
                return at, guide
        raise NoMode

    def _descend(self, at: _InnerPoint, guide: Hessian) -> _InnerPoint:
        """Step towards the mode by the limited-memory BFGS method, starting from `guide`."""
        history: list[tuple[Array, Array]] = []
        for _ in range(_STEPS_A_HESSIAN):
            step = -_corrected_solve(guide, history, at.gradient)
            if -step @ at.gradient <= (self._tolerance / _AIM_NEARER) ** 2:
                break
            for _ in range(_MOST_HALVINGS):
                there = self._trial(at.latent + step)
                if there.cost <= at.cost + _ROUNDING_SHARE * abs(at.cost):
                    break
                step = step / 2
            else:
                break
            change = there.gradient - at.gradient
            if step @ change > 0:
                history.append((step, change))
            at = there
        return at

    @cached_property
    def moments(self) -> Moments:
        return self.hessian.moments()

    @cached_property
    def slopes(self) -> "Slopes":
        return Slopes(self, self._mode)

    @property
    def exact_cost(self) -> float:
        """The cost, less the error that comes of stopping short of the mode."""
        return self.cost + float(self.slopes.skew @ self._mode.gradient) - self._shortfall / 2


class Slopes:
    """The derivatives at a point.

    Attributes:
        gradient: Of the cost, by the outer vector.
        tangents: [parameter, latent]: the mode's slope by each parameter.
        skew: The latent vector's mean less its mode, to first order.
        cross: [parameter, unpenalised coefficient]: the cost's second derivatives, roughly.
        information: [parameter, parameter]: the same, as the average information (Gilmour,
            Thompson & Cullis 1995).
    """

    def __init__(self, point: Point, mode: _InnerPoint) -> None:
        problem = point.problem
        design = problem.design
        weights = mode.working.curvature
        of_prior = [name for name in problem.names if name not in FAMILY_NAMES]
        split = len(of_prior)
        family = problem.likelihood.slopes(point.family_values, mode.eta, mode.working)
        variances = design.variances(point.moments)

        # A parameter moves the mode as a change in the records' scores would.
        changes = np.zeros((len(problem.names), len(mode.latent)))
        variates = np.empty((split, len(weights)))
        for own, name in enumerate(of_prior):
            changes[own] = point.prior.relative_change(name, mode.latent)
            variates[own] = design.times(changes[own])
        scores = np.vstack([variates * weights, family.scores])
        # The last row is the slope of log|H| / 2 by each record's linear predictor.
        by_row = [*scores, variances * mode.working.curvature_slope / 2]
        pulls = np.array([design.transposed_times(row) for row in by_row])
        solved = point.hessian.solve(pulls)
        self.tangents: Array = solved[:-1] - changes
        self.skew: Array = -solved[-1]

        squares = changes[:split] @ point.prior.times(mode.latent)
        traces = np.array([point.prior.trace(name, point.moments) for name in of_prior])
        direct = np.concatenate(
            [(squares + traces) / 2, family.gradient + family.curvatures @ variances / 2]
        )
        # The mode is not quite reached, so the gradient that is left there counts too.
        by_latent = pulls[-1] + mode.gradient
        by_coefficients = point.hessian.along_following(np.vstack([pulls[:-1], by_latent]))
        self.gradient: Array = np.concatenate(
            [by_coefficients[-1], direct + self.tangents @ by_latent]
        )

        self.cross: Array = -by_coefficients[:-1]
        information = -pulls[:-1] @ solved[:-1].T / 2
        information[:split] += variates @ scores.T / 2
        information[split:, :split] = information[:split, split:].T
        information[split:, split:] += family.hessian
        self.information: Array = information


def _corrected_solve(guide: Hessian, history: list[tuple[Array, Array]], gradient: Array) -> Array:
    """Solve with `guide`, as corrected by past steps and the changes of gradient over them."""
    amounts = []
    for step, change in reversed(history):
        amounts.append(step @ gradient / (step @ change))
        gradient = gradient - amounts[-1] * change
    solution = guide.solve(gradient)
    for (step, change), amount in zip(history, reversed(amounts), strict=True):
        solution += (amount - change @ solution / (step @ change)) * step
    return solution
