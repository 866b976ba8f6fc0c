"""One number of types, from seeded starts to a converged optimum and its held-out likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from catchgrid.gam.arrays import Array, Index
from catchgrid.targeting import variances
from catchgrid.targeting.curvature import Covariance
from catchgrid.targeting.likelihood import Likelihood
from catchgrid.targeting.newton import Optimum, descend, minimise
from catchgrid.targeting.one_type import OneType, plain_start
from catchgrid.targeting.parameters import Layout
from catchgrid.targeting.penalties import Prior
from catchgrid.targeting.shots import Shots
from catchgrid.targeting.starts import clustered_start
from catchgrid.targeting.terms import Terms

# Starts are compared on a sample of about this many shots, with the depth bands merged into few.
_SAMPLE = 6000
_ROUGH_BANDS = 5
_ROUGH_TOLERANCE = 0.02
_ROUGH_STEPS = 64
_SAME_OPTIMUM = 1.0
_SPREAD_ROUNDS = 40
_SPREAD_CHANGE = 0.01


@dataclass(frozen=True)
class Problem:
    """`fold` gives each shot's fold for the held-out likelihood; None goes without."""

    shots: Shots
    terms: Terms
    prior: Prior
    one_type: Sequence[OneType]
    seed: int = 1
    starts: int = 3
    max_steps: int = 400
    estimates_concentration: bool = False
    fold: Index | None = None


@dataclass(frozen=True)
class Solution:
    likelihood: Likelihood
    optimum: Optimum
    starts: int
    starts_agreeing: int
    spreads_settled: bool


def solve(problem: Problem, types: int) -> Solution:
    start, objectives = _best_start(problem, types)
    likelihood = Likelihood(problem.shots, problem.prior, types)
    optimum = minimise(likelihood, start, problem.max_steps)
    likelihood, optimum, settled = _estimate_spreads(problem, likelihood, optimum)
    agreeing = int((objectives < objectives.min() + _SAME_OPTIMUM).sum())
    return Solution(likelihood, optimum, len(objectives), agreeing, settled)


def _best_start(problem: Problem, types: int) -> tuple[Array, Array]:
    """The best rough optimum on a sample, and the objective that each start reached there."""
    shots, layout = problem.shots, Layout.of(problem.shots, types)
    plain = plain_start(layout, problem.prior, problem.one_type)
    random = np.random.default_rng([problem.seed, types])
    sample = shots.take(random.random(len(shots)) < _SAMPLE / len(shots))
    # The sample has a species' few catches only by luck, and cannot be fitted without any.
    if not sample.catch_kg.any(axis=1).all():
        sample = shots
    sample = sample.with_fewer_bands(_ROUGH_BANDS)
    likelihood, points = Likelihood(sample, problem.prior, types), []
    for number in range(problem.starts if types > 1 else 1):
        # The first start is the best of many clusterings; single ones then add variety.
        start = clustered_start(sample, layout, plain, random, tries=1 if number else 8)
        steps = min(_ROUGH_STEPS, problem.max_steps)
        points.append(minimise(likelihood, start, steps, _ROUGH_TOLERANCE).point)
    objectives = np.array([point.objective for point in points])
    return points[int(objectives.argmin())].vector, objectives


def _estimate_spreads(
    problem: Problem, likelihood: Likelihood, optimum: Optimum
) -> tuple[Likelihood, Optimum, bool]:
    for _ in range(_SPREAD_ROUNDS):
        prior = variances.updated(likelihood, optimum, problem.estimates_concentration)
        change = np.log(variances.spreads(prior) / variances.spreads(likelihood.prior))
        if np.abs(change).max() < _SPREAD_CHANGE:
            return likelihood, optimum, True
        if not optimum.converged:
            break
        likelihood = Likelihood(problem.shots, prior, likelihood.layout.types)
        vector = optimum.point.vector
        optimum = minimise(likelihood, vector, problem.max_steps, nearby=optimum.covariance)
    return likelihood, optimum, False


def held_out(problem: Problem, solution: Solution) -> float:
    """The log-likelihood of each fold under a refit to the others, summed. NaN without folds."""
    if problem.fold is None:
        return np.nan
    prior, types, total = solution.likelihood.prior, solution.likelihood.layout.types, 0.0
    for fold in np.unique(problem.fold):
        training = Likelihood(problem.shots.take(problem.fold != fold), prior, types)
        vector = _refit(training, solution.optimum.point.vector, solution.optimum.covariance)
        fixed = replace(prior, power_is_free=np.zeros_like(prior.power_is_free))
        testing = Likelihood(problem.shots.take(problem.fold == fold), fixed, types)
        total += testing.at(vector).log_likelihood
    return total


def _refit(likelihood: Likelihood, start: Array, nearby: Covariance) -> Array:
    point, _, flat = descend(likelihood, likelihood.at(start), nearby, 12, _ROUGH_TOLERANCE)
    if not flat:
        point = minimise(likelihood, point.vector, _ROUGH_STEPS, _ROUGH_TOLERANCE).point
    return point.vector
