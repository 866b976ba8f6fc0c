"""One number of types, from seeded starts to a converged optimum and its held-out likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.fitting import variances
from catchgrid.analyses.targeting.fitting.newton import Optimum, approach, minimise
from catchgrid.analyses.targeting.fitting.one_type import OneType, plain_start
from catchgrid.analyses.targeting.fitting.starts import clustered_start, first_alike
from catchgrid.analyses.targeting.model.likelihood import Likelihood
from catchgrid.analyses.targeting.model.parameters import Layout
from catchgrid.analyses.targeting.model.penalties import Prior
from catchgrid.analyses.targeting.model.shots import Shots
from catchgrid.analyses.targeting.prepare.terms import Terms
from catchgrid_etl.arrays import Array, Index

# Starts are compared on a sample of the shots, with the depth bands merged into few.
_SAMPLE_PER_TYPE = 1200
_FEWEST_SAMPLED_CATCHES = 50
_ROUGH_BANDS = 5
_ROUGH_STEPS = 64
_SAME_OPTIMUM = 2.0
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
    sample = shots.take(random.random(len(shots)) < types * _SAMPLE_PER_TYPE / len(shots))
    # A rare species needs all its catches.
    if np.count_nonzero(sample.catch_kg, axis=1).min() < _FEWEST_SAMPLED_CATCHES:
        sample = shots
    sample = sample.with_fewer_bands(_ROUGH_BANDS)
    likelihood = Likelihood(sample, problem.prior, types)
    starts = [
        # The first start is the best of many clusterings; single ones then add variety.
        clustered_start(sample, layout, plain, random, tries=1 if number else 8)
        for number in range(problem.starts if types > 1 else 1)
    ]
    twins = first_alike(layout, starts)
    steps = min(_ROUGH_STEPS, problem.max_steps)
    points = {number: approach(likelihood, starts[number], steps) for number in set(twins)}
    objectives = np.array([points[number].objective for number in twins])
    return points[twins[objectives.argmin()]].vector, objectives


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
    best = solution.optimum
    prior, types, total = solution.likelihood.prior, solution.likelihood.layout.types, 0.0
    for fold in np.unique(problem.fold):
        training = Likelihood(problem.shots.take(problem.fold != fold), prior, types)
        refitted = approach(training, best.point.vector, _ROUGH_STEPS, best.covariance)
        testing = Likelihood(problem.shots.take(problem.fold == fold), prior, types)
        total += testing.at(refitted.vector).log_likelihood
    return total
