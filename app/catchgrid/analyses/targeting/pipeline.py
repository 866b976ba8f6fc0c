"""From a frame of shots and its drivers to a fit for each number of types. No database here."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from catchgrid.analyses.market.model import day_numbers
from catchgrid.analyses.targeting.fitting.estimates import MixtureFit, estimates
from catchgrid.analyses.targeting.fitting.fitting import (
    MixtureProblem,
    held_out_log_likelihood,
    solve,
)
from catchgrid.analyses.targeting.fitting.one_type import OneTypeFit, fit_one_type
from catchgrid.analyses.targeting.model.penalties import MixturePrior
from catchgrid.analyses.targeting.prepare.assemble import assemble
from catchgrid.analyses.targeting.prepare.drivers import Drivers
from catchgrid.analyses.targeting.prepare.terms import ALONG, DEPTH, CatchTerms
from catchgrid.analyses.targeting.settings import MixtureSettings
from catchgrid.parallel import Map, in_turn
from catchgrid_etl.arrays import Index
from catchgrid_etl.errors import InputError

# A judgement: shots with a catch of a species, for its splines, dispersion and power.
_FEWEST_CATCHES = 30
# On the log scale: where the estimate of the spread of fishing power or of drift starts.
_FIRST_SD = 0.2


def problem_of(
    frame: pd.DataFrame, drivers: Drivers, settings: MixtureSettings, parallel: Map = in_turn
) -> MixtureProblem:
    """Fit each species' own GAM, and gather all that the mixtures need.

    `frame` holds the shots as `assemble` takes them, and `drivers` is for the same shots.
    """
    species = settings.species
    terms = CatchTerms(frame, settings.knots)
    _require_enough(frame, terms, settings)
    if settings.drift:  # every year is a block of its own
        frame = frame.assign(block_start=frame["year"])
    shots = assemble(frame, species, terms, drivers, settings.bands, settings.choice)

    # The workers are sent only the columns that they need.
    columns = ["year", "period", "effort", ALONG, DEPTH, *(f"kg_{name}" for name in species)]
    fit_species = partial(_fit_species, frame.filter(columns), terms, settings)
    one_type = parallel(fit_species, species, "one-type models")

    prior = MixturePrior(
        penalties=settings.penalties.as_penalties(),
        smoothing=np.array([fit.smoothing for fit in one_type]),
        is_location=terms.is_location,
        log_mean_rate=np.log(shots.catch_kg.sum(axis=1) / np.exp(shots.log_effort).sum()),
        power_is_free=np.array([settings.mixture_estimates_power(name) for name in species]),
        fishing_power_sd=_FIRST_SD if settings.fishing_power else None,
        drift_sd=_FIRST_SD if settings.drift else None,
    )
    return MixtureProblem(
        shots,
        terms,
        prior,
        one_type,
        seed=settings.seed,
        starts=settings.starts,
        max_steps=settings.max_steps,
        estimate_concentration=settings.estimate_concentration,
        fold=_deal_folds(frame, settings.folds, settings.seed) if settings.folds else None,
    )


def _require_enough(frame: pd.DataFrame, terms: CatchTerms, settings: MixtureSettings) -> None:
    """Refuse shots and settings that cannot be fitted together."""
    if len(terms.years) < 2:
        raise InputError(f"All the shots are from {terms.years[0]}; an index needs two years.")
    for name in settings.species:
        n_catches = int((frame[f"kg_{name}"] > 0).sum())
        if n_catches < _FEWEST_CATCHES:
            raise InputError(
                f'"{name}" is caught in {n_catches} of the {len(frame):,} shots and needs '
                f"{_FEWEST_CATCHES}; leave it out of species, or select more shots."
            )
    for name, sp in settings.sp.items():
        if len(sp) != len(terms.splines):
            raise InputError(
                f"sp.{name} needs one value for each spline ({', '.join(terms.splines) or 'none'}) "
                f"and has {len(sp)}."
            )


def _fit_species(
    frame: pd.DataFrame, terms: CatchTerms, settings: MixtureSettings, species: str
) -> OneTypeFit:
    power = settings.fixed_power(species)
    return fit_one_type(frame, terms, species, power, settings.sp.get(species))


def _deal_folds(frame: pd.DataFrame, n_folds: int, seed: int) -> Index:
    """Deal the shots into folds at random.

    A vessel's week stays in one fold, since the shots of a trip are alike. A shot without a
    vessel or a day is dealt by itself.
    """
    in_trip = frame[["vessel", "date"]].notna().all(axis=1)
    week_or_shot = np.where(in_trip, day_numbers(frame["date"]) // 7, np.arange(len(frame)))
    group = frame.groupby([in_trip, "vessel_number", week_or_shot]).ngroup().to_numpy()
    shuffled = np.random.default_rng(seed).permutation(group.max() + 1)
    return np.asarray(shuffled[group] % n_folds)


def fit_all(
    problem: MixtureProblem, type_counts: Iterable[int], parallel: Map = in_turn
) -> list[MixtureFit]:
    """Fit each number of types, and return the fits from the fewest types to the most."""
    longest_first = sorted(type_counts, reverse=True)
    fits = parallel(partial(fit_types, problem), longest_first, "mixtures")
    return fits[::-1]


def fit_types(problem: MixtureProblem, n_types: int) -> MixtureFit:
    """Fit one number of types."""
    solution = solve(problem, n_types)
    fit = estimates(solution, held_out_log_likelihood(problem, solution))
    if n_types == 1 and problem.shots.conditions.choice:
        return _refit_to_catches_alone(problem, fit)
    return fit


def _refit_to_catches_alone(problem: MixtureProblem, with_choice: MixtureFit) -> MixtureFit:
    """Make the index of one type an ordinary one, since there is no targeting to allow for.

    What is compared between numbers of types still comes from the fit `with_choice`, because
    the others explain the choice of depth too.
    """
    solution = solve(replace(problem, shots=problem.shots.without_choice()), 1)
    of_catches = estimates(solution, with_choice.held_out)
    return replace(
        of_catches,
        converged=of_catches.converged and with_choice.converged,
        steps=with_choice.steps,
        log_likelihood=with_choice.log_likelihood,
        edf=with_choice.edf,
        kappa=with_choice.kappa,
        kappa_se=with_choice.kappa_se,
        theta=with_choice.theta,
        net_price_share=with_choice.net_price_share,
        log_abundance_with_choice=with_choice.log_abundance,
    )
