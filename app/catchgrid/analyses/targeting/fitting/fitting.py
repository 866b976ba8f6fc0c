"""One number of types, from seeded starts to a converged optimum and its held-out likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.fitting.newton import MixtureOptimum, approach, minimise
from catchgrid.analyses.targeting.fitting.one_type import OneTypeFit
from catchgrid.analyses.targeting.fitting.starts import clustered_start, first_alike, plain_start
from catchgrid.analyses.targeting.fitting.variances import has_settled, updated_prior
from catchgrid.analyses.targeting.model.likelihood import MixtureLikelihood
from catchgrid.analyses.targeting.model.parameters import ParameterLayout
from catchgrid.analyses.targeting.model.penalties import MixturePrior
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid.analyses.targeting.prepare.terms import CatchTerms
from catchgrid_etl.arrays import Array, Index

# Starts are compared on a rough model, for speed. Its sizes, and the limits below, are judgements.
_SAMPLED_SHOTS_PER_TYPE = 1200
_FEWEST_SAMPLED_CATCHES = 50  # of any species; a rarer one needs all the shots
_ROUGH_BANDS = 5  # the depth bands are merged into this many
_ROUGH_STEPS = 64  # the most for one start, or for the refit without one fold
_FIRST_START_CLUSTERINGS = 8  # the first start is the best of these; the others add variety
_SAME_OPTIMUM_GAP = 2.0  # in log-likelihood: starts that end closer than this agree
_MOST_SPREAD_ROUNDS = 40  # of re-estimating the spreads and fitting again


@dataclass(frozen=True)
class MixtureProblem:
    """All that a fit needs, whatever its number of types.

    Attributes:
        shots: The data.
        terms: The covariates that `shots` was built from.
        prior: The penalties, with a first guess of any spread that is to be estimated.
        one_type: Each species' own GAM.
        seed, starts, max_steps, estimate_concentration: The analysis's keys of those names.
        fold: [shot]: its fold for the held-out likelihood. None goes without.
    """

    shots: ShotArrays
    terms: CatchTerms
    prior: MixturePrior
    one_type: Sequence[OneTypeFit]
    seed: int = 1
    starts: int = 3
    max_steps: int = 400
    estimate_concentration: bool = False
    fold: Index | None = None


@dataclass(frozen=True)
class MixtureSolution:
    """Where the search ended. The likelihood holds the spreads as they were last estimated.

    The other fields are those of `estimates.MixtureFit`.
    """

    likelihood: MixtureLikelihood
    optimum: MixtureOptimum
    starts: int
    starts_agreeing: int
    spreads_settled: bool


def solve(problem: MixtureProblem, n_types: int) -> MixtureSolution:
    """Compare starts on a sample, finish the best on all the shots, and estimate the spreads."""
    start, objectives = _best_start(problem, n_types)
    agreeing = int((objectives < objectives.min() + _SAME_OPTIMUM_GAP).sum())
    likelihood = MixtureLikelihood(problem.shots, problem.prior, n_types)
    optimum = minimise(likelihood, start, problem.max_steps)

    # Where no spread is to be estimated, the first round finds them settled.
    settled = False
    for _ in range(_MOST_SPREAD_ROUNDS):
        prior = updated_prior(likelihood, optimum, problem.estimate_concentration)
        settled = has_settled(likelihood.prior, prior)
        if settled or not optimum.converged:
            break
        likelihood = MixtureLikelihood(problem.shots, prior, n_types)
        optimum = minimise(likelihood, optimum.point.vector, problem.max_steps, optimum.covariance)
    return MixtureSolution(likelihood, optimum, len(objectives), agreeing, settled)


def _best_start(problem: MixtureProblem, n_types: int) -> tuple[Array, Array]:
    """Find the best rough optimum; also return the objective that each start reached."""
    layout = ParameterLayout.of(problem.shots, n_types)
    random = np.random.default_rng([problem.seed, n_types])
    sample = _rough_sample(problem.shots, n_types, random)
    plain = plain_start(layout, problem.prior, problem.one_type)
    starts = [clustered_start(sample, layout, plain, random, _FIRST_START_CLUSTERINGS)]
    if n_types > 1:
        for _ in range(problem.starts - 1):
            starts.append(clustered_start(sample, layout, plain, random, clusterings=1))

    # Starts that are alike would end alike, so only the first of them is followed.
    likelihood = MixtureLikelihood(sample, problem.prior, n_types)
    steps = min(_ROUGH_STEPS, problem.max_steps)
    followed = first_alike(layout, starts)
    ends = {number: approach(likelihood, starts[number], steps) for number in set(followed)}
    objectives = np.array([ends[number].objective for number in followed])
    best = followed[objectives.argmin()]
    return ends[best].vector, objectives


def _rough_sample(shots: ShotArrays, n_types: int, random: np.random.Generator) -> ShotArrays:
    """Draw the shots on which starts are compared, and merge their depth bands."""
    chance = n_types * _SAMPLED_SHOTS_PER_TYPE / len(shots)
    sample = shots.take(random.random(len(shots)) < chance)
    if np.count_nonzero(sample.catch_kg, axis=1).min() < _FEWEST_SAMPLED_CATCHES:
        sample = shots
    return sample.with_fewer_bands(_ROUGH_BANDS)


def held_out_log_likelihood(problem: MixtureProblem, solution: MixtureSolution) -> float:
    """Sum the log-likelihood of each fold under a refit to the others. NaN without folds."""
    if problem.fold is None:
        return np.nan
    optimum = solution.optimum
    prior = solution.likelihood.prior
    n_types = solution.likelihood.layout.n_types
    total = 0.0
    for fold in np.unique(problem.fold):
        training = MixtureLikelihood(problem.shots.take(problem.fold != fold), prior, n_types)
        refitted = approach(training, optimum.point.vector, _ROUGH_STEPS, optimum.covariance)
        testing = MixtureLikelihood(problem.shots.take(problem.fold == fold), prior, n_types)
        total += testing.at(refitted.vector).log_likelihood
    return total
