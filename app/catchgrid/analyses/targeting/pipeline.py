"""From a frame of shots and its drivers to a fit for each number of types. No database here."""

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
from catchgrid.analyses.targeting.fitting.selection import more_may_be_better
from catchgrid.analyses.targeting.model.penalties import MixturePrior
from catchgrid.analyses.targeting.prepare.assemble import assemble
from catchgrid.analyses.targeting.prepare.drivers import Drivers
from catchgrid.analyses.targeting.prepare.terms import ALONG, DEPTH, SEASON, CatchTerms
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
    if settings.drift is True:  # every year is a block of its own
        frame = frame.assign(block_start=frame["year"])
    choice = settings.models_choice(drivers.has_prices)
    shots = assemble(
        frame, species, terms, drivers, settings.bands, choice, settings.types_by_depth
    )

    # The workers are sent only the columns that they need.
    catches = [f"kg_{name}" for name in species]
    columns = ["year", "period", "effort", ALONG, SEASON, DEPTH, *catches]
    fit_species = partial(_fit_species, frame.filter(columns), terms, settings)
    one_type = parallel(fit_species, species, "one-type models")

    # The paper shrinks year effects towards zero, which makes the unit of effort matter a little.
    log_mean_rate = np.log(shots.catch_kg.sum(axis=1) / np.exp(shots.log_effort).sum())
    has_fishing_power = settings.fishing_power
    if has_fishing_power == "auto":
        has_fishing_power = frame["vessel_number"].nunique() > 1
    prior = MixturePrior(
        penalties=settings.penalties.as_penalties(),
        smoothing=np.array([fit.smoothing for fit in one_type]),
        is_location=terms.is_location,
        year_centre=np.zeros(len(species)) if settings.preset else log_mean_rate,
        power_is_free=np.array([settings.mixture_estimates_power(name) for name in species]),
        fishing_power_sd=_FIRST_SD if has_fishing_power else None,
        drift_sd=_FIRST_SD if settings.drift is True else None,
        fleet_drift_sd=_FIRST_SD if settings.drift else None,
        concentration_is_free=settings.estimate_concentration,
    )
    return MixtureProblem(
        shots,
        terms,
        prior,
        one_type,
        families=settings.families,
        luck=settings.luck,
        errors_by_trip=settings.errors == "trips",
        seed=settings.seed,
        starts=settings.starts,
        max_steps=settings.max_steps,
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
    splines = [name for name in terms.splines if name != SEASON]
    for name, sp in settings.sp.items():
        if len(sp) != len(splines):
            raise InputError(
                f"sp.{name} needs one value for each spline ({', '.join(splines) or 'none'}) "
                f"and has {len(sp)}."
            )


def _fit_species(
    frame: pd.DataFrame, terms: CatchTerms, settings: MixtureSettings, species: str
) -> OneTypeFit:
    power = settings.fixed_power(species)
    sp: list[float | None] | None = None
    if species in settings.sp:
        # The season's smoothness is always estimated, since the data decide if it has a spline.
        given = iter(settings.sp[species])
        sp = [None if name == SEASON else next(given) for name in terms.splines]
    return fit_one_type(frame, terms, species, power, sp)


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
    problem: MixtureProblem, settings: MixtureSettings, parallel: Map = in_turn
) -> list[MixtureFit]:
    """Fit one type and each number in `types`, and return the fits from the fewest to the most.

    Unless the settings name the numbers, types are added only for as long as that helps.
    """
    fits = parallel(partial(fit_types, problem), [1], "mixture of one type")
    if np.isfinite(fits[0].luck_sd):
        # More types could hide the luck by standing for it.
        problem = replace(problem, luck=True)
    fit = partial(fit_types, problem)
    counts = sorted(set(settings.types) - {1})
    if "types" in settings.model_fields_set:
        longest_first = counts[::-1]
        return fits + parallel(fit, longest_first, "mixtures")[::-1]
    for n_types in counts:
        if more_may_be_better(settings.choose_by, fits):
            fits += parallel(fit, [n_types], f"mixture of {n_types} types")
    return fits


def fit_types(problem: MixtureProblem, n_types: int) -> MixtureFit:
    """Fit one number of types."""
    solution = solve(problem, n_types)
    fit = estimates(solution, held_out_log_likelihood(problem, solution), problem.errors_by_trip)
    if n_types == 1 and problem.shots.conditions.choice:
        return _refit_to_catches_alone(problem, fit)
    return fit


def _refit_to_catches_alone(problem: MixtureProblem, with_choice: MixtureFit) -> MixtureFit:
    """Make the index of one type an ordinary one, since there is no targeting to allow for.

    What is compared between numbers of types still comes from the fit `with_choice`, because
    the others explain the choice of depth too.
    """
    shots = problem.shots.without_choice()
    has_luck = bool(np.isfinite(with_choice.luck_sd))
    solution = solve(
        replace(problem, shots=shots, families=[with_choice.catches], luck=has_luck), 1
    )
    of_catches = estimates(solution, with_choice.held_out, problem.errors_by_trip)
    return replace(
        of_catches,
        converged=of_catches.converged and with_choice.converged,
        steps=with_choice.steps,
        log_likelihood=with_choice.log_likelihood,
        edf=with_choice.edf,
        mixed_cost=with_choice.mixed_cost,
        kappa=with_choice.kappa,
        kappa_se=with_choice.kappa_se,
        theta=with_choice.theta,
        net_price_share=with_choice.net_price_share,
        log_abundance_with_choice=with_choice.log_abundance,
    )
