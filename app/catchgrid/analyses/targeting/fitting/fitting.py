"""One number of types, from seeded starts to a converged optimum and its held-out likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from catchgrid.analyses.targeting.fitting.newton import MixtureOptimum, approach, minimise
from catchgrid.analyses.targeting.fitting.one_type import OneTypeFit
from catchgrid.analyses.targeting.fitting.soundness import rubbish_types
from catchgrid.analyses.targeting.fitting.starts import (
    GROUPINGS,
    clustered_start,
    first_alike,
    in_form,
    plain_start,
)
from catchgrid.analyses.targeting.model.likelihood import MixtureLikelihood, ObjectivePoint
from catchgrid.analyses.targeting.model.parameters import CatchForm, ParameterLayout
from catchgrid.analyses.targeting.model.penalties import MixturePrior
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid.analyses.targeting.prepare.terms import CatchTerms
from catchgrid.analyses.targeting.settings import CatchFamily
from catchgrid_etl.arrays import Array, Index

# Starts are compared on a sample, for speed. Its sizes, and the limits below, are judgements.
_SAMPLED_SHOTS_PER_TYPE = 1200
_FEWEST_SAMPLED_CATCHES = 50  # of any species; a rarer one needs all the shots
_ROUGH_BANDS = 5  # the depth bands are merged into this many for the first steps on all shots
_ROUGH_STEPS = 64  # the most for one start, or for the refit without one fold
_FIRST_START_CLUSTERINGS = 8  # the first start is the best of these; the others add variety
_LUCK_Z = 3.0  # the standard errors by which species must go together for luck to be added
_SAME_OPTIMUM_GAP = 2.0  # in log-likelihood: starts that end closer than this agree
_RIVAL_STEPS = 8  # for each family, before they are first compared
_HOPELESS_GAP = 0.01  # in log-likelihood a shot: a family that is then further behind is dropped


@dataclass(frozen=True)
class MixtureProblem:
    """All that a fit needs, whatever its number of types.

    Attributes:
        shots: The data.
        terms: The covariates that `shots` was built from.
        prior: The penalties, with a first guess of any spread that is to be estimated.
        one_type: Each species' own GAM.
        families: The distributions of catches to choose among.
        luck: Whether shots have it; "auto" where the catches show it.
        errors_by_trip: Whether errors allow for the shots of a trip being alike.
        seed, starts, max_steps: The analysis's keys of those names.
        fold: [shot]: its fold for the held-out likelihood. None goes without.
    """

    shots: ShotArrays
    terms: CatchTerms
    prior: MixturePrior
    one_type: Sequence[OneTypeFit]
    families: Sequence[CatchFamily]
    luck: bool | Literal["auto"]
    errors_by_trip: bool
    seed: int = 1
    starts: int = 3
    max_steps: int = 400
    fold: Index | None = None


@dataclass(frozen=True)
class MixtureSolution:
    """Where the search ended. The counts of starts are those of `estimates.MixtureFit`."""

    optimum: MixtureOptimum
    starts: int
    starts_agreeing: int


@dataclass(frozen=True)
class _RoughOptimum:
    likelihood: MixtureLikelihood
    point: ObjectivePoint

    def onward(self, max_steps: int) -> "_RoughOptimum":
        point = approach(self.likelihood, self.point.vector, max_steps)
        return _RoughOptimum(self.likelihood, point)

    @property
    def misfit(self) -> float:
        """Half the BIC for each shot, less what all families share."""
        layout = self.likelihood.layout
        n_shots = len(self.likelihood.shots)
        penalty = layout.n_shapes * layout.n_species * np.log(n_shots) / 2
        return float(penalty - self.point.log_likelihood) / n_shots

    @property
    def shows_luck(self) -> bool:
        """Whether a shot's residuals go together over its species: the score test of λ = 0."""
        by_batch = []
        for _, mixture in self.likelihood.mixtures(self.point.vector):
            residual = mixture.catches.by_log_mean
            products = residual.sum(axis=1) ** 2 - (residual**2).sum(axis=1)
            by_batch.append((products * mixture.state_posterior).sum(axis=0))
        scores = np.concatenate(by_batch)
        return bool(scores.sum() > _LUCK_Z * np.linalg.norm(scores))

    @property
    def has_rubbish(self) -> bool:
        layout = self.likelihood.layout
        return bool(rubbish_types(layout.catchability(layout.unpack(self.point.vector))))


def solve(problem: MixtureProblem, n_types: int) -> MixtureSolution:
    """Compare forms and starts on a sample, and finish the best on all the shots.

    They are compared on the catches alone, since the choice model takes most of the time.
    """
    random = np.random.default_rng([problem.seed, n_types])
    sample = _rough_sample(problem.shots, n_types, random)
    tweedie = MixtureLikelihood(sample.without_choice(), problem.prior, n_types, CatchForm())
    starts = _starts(problem, tweedie, random)
    steps = min(_ROUGH_STEPS, problem.max_steps)

    # The form is chosen from the first start. Starts that are alike would end alike.
    ends = {0: _best_form(problem, tweedie, starts[0], steps)}
    likelihood = ends[0].likelihood
    followed = first_alike(tweedie.layout, starts)
    for number in set(followed) - {0}:
        start = in_form(tweedie, starts[number], likelihood.layout)
        ends[number] = _RoughOptimum(likelihood, approach(likelihood, start, steps))

    # Types that could be chosen come before those that could not, however well these fit.
    best = min(ends.values(), key=lambda end: (end.has_rubbish, end.point.objective))
    gaps = [abs(ends[number].point.objective - best.point.objective) for number in followed]
    agreeing = sum(gap < _SAME_OPTIMUM_GAP for gap in gaps)

    form = likelihood.layout.form
    start = best.point.vector
    if sample.conditions.choice:
        start = _with_choice(problem, sample, likelihood.layout, start, steps)
    whole = MixtureLikelihood(problem.shots, problem.prior, n_types, form)
    optimum = minimise(whole, start, problem.max_steps)
    return MixtureSolution(optimum, len(starts), agreeing)


def _starts(
    problem: MixtureProblem, tweedie: MixtureLikelihood, random: np.random.Generator
) -> list[Array]:
    """Make the starts, as Tweedie vectors."""
    layout = tweedie.layout
    plain = plain_start(problem.shots, layout, problem.prior, problem.one_type)
    if layout.n_types == 1:
        return [plain]
    starts = []
    for number in range(problem.starts):
        clusterings = _FIRST_START_CLUSTERINGS if number == 0 else 1
        grouping = GROUPINGS[number % len(GROUPINGS)]
        starts.append(clustered_start(tweedie.shots, layout, plain, random, clusterings, grouping))
    return starts


def _best_form(
    problem: MixtureProblem, tweedie: MixtureLikelihood, start: Array, steps: int
) -> _RoughOptimum:
    """Follow a Tweedie start in every family, with luck if that is due, and keep the best."""

    def first_steps(has_luck: bool) -> list[_RoughOptimum]:
        rivals = []
        for family in problem.families:
            form = CatchForm(family, has_luck)
            likelihood = MixtureLikelihood(tweedie.shots, problem.prior, n_types, form)
            vector = in_form(tweedie, start, likelihood.layout)
            point = approach(likelihood, vector, min(_RIVAL_STEPS, steps))
            rivals.append(_RoughOptimum(likelihood, point))
        return sorted(rivals, key=lambda rival: rival.misfit)

    n_types = tweedie.layout.n_types
    rivals = first_steps(has_luck=problem.luck is True)
    if problem.luck == "auto" and tweedie.layout.n_species > 1 and rivals[0].shows_luck:
        rivals = first_steps(has_luck=True)
    hopeful = [rival for rival in rivals if rival.misfit <= rivals[0].misfit + _HOPELESS_GAP]
    return min((rival.onward(steps) for rival in hopeful), key=lambda rival: rival.misfit)


def _with_choice(
    problem: MixtureProblem,
    sample: ShotArrays,
    layout: ParameterLayout,
    of_catches: Array,
    steps: int,
) -> Array:
    """Go from an optimum of the sample's catches to a rough one of all shots and their choices.

    Drift and quota can explain the same change of aim, and steps from far off would wander between
    them. So the fleet's preferences are held at zero, and revenue first explains all that it can.
    """
    prior = replace(problem.prior, fleet_drift_sd=None)
    start = of_catches.copy()
    values = layout.unpack(start)
    values.fleet_preference[:] = 0
    values.depth_preference[:] = 0
    of_sample = MixtureLikelihood(sample, prior, layout.n_types, layout.form)
    start = approach(of_sample, start, steps).vector

    # Most of what remains is the sample's error, which one Hessian's steps take out. Those are far
    # quicker with few bands.
    merged = problem.shots.with_fewer_bands(_ROUGH_BANDS)
    of_merged = MixtureLikelihood(merged, prior, layout.n_types, layout.form)
    return approach(of_merged, start, max_steps=1).vector


def _rough_sample(shots: ShotArrays, n_types: int, random: np.random.Generator) -> ShotArrays:
    """Draw the shots on which starts are compared."""
    chance = n_types * _SAMPLED_SHOTS_PER_TYPE / len(shots)
    sample = shots.take(random.random(len(shots)) < chance)
    if np.count_nonzero(sample.catch_kg, axis=1).min() < _FEWEST_SAMPLED_CATCHES:
        sample = shots
    return sample


def held_out_log_likelihood(problem: MixtureProblem, solution: MixtureSolution) -> float:
    """Sum the log-likelihood of each fold under a refit to the others. NaN without folds."""
    if problem.fold is None:
        return np.nan
    optimum = solution.optimum
    prior = optimum.likelihood.prior
    layout = optimum.likelihood.layout
    total = 0.0
    for fold in np.unique(problem.fold):
        training, testing = (
            MixtureLikelihood(problem.shots.take(rows), prior, layout.n_types, layout.form)
            for rows in (problem.fold != fold, problem.fold == fold)
        )
        refitted = approach(training, optimum.point.vector, _ROUGH_STEPS, optimum.covariance)
        total += testing.at(refitted.vector).log_likelihood
    return total
