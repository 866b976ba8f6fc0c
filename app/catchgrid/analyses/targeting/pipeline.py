"""From a frame of shots and its drivers to a fit for each number of types. No database here."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.market.model import day_numbers
from catchgrid.analyses.targeting.fitting.estimates import Fit, estimates
from catchgrid.analyses.targeting.fitting.fitting import Problem, held_out, solve
from catchgrid.analyses.targeting.fitting.one_type import OneType, fit_one_type, prior_of
from catchgrid.analyses.targeting.model.penalties import Penalties
from catchgrid.analyses.targeting.prepare.assemble import assemble
from catchgrid.analyses.targeting.prepare.drivers import Drivers
from catchgrid.analyses.targeting.prepare.terms import ALONG, DEPTH, Terms
from catchgrid.analyses.targeting.settings import ModelSettings
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Index
from catchgrid_etl.errors import InputError

# A parallel map: the function, the items, and a label for its progress.

_FEWEST_CATCHES = 30
_FIRST_SD = 0.2
_OF_THE_JOINT_FIT = (
    *("log_likelihood", "held_out", "edf", "steps"),
    *("kappa", "kappa_se", "theta", "net_price_share"),
)


def in_turn(function: Callable[[Any], Any], items: Iterable[Any], label: str) -> list[Any]:
    return [function(item) for item in items]


def problem_of(
    frame: pd.DataFrame, drivers: Drivers, settings: ModelSettings, each: Map = in_turn
) -> Problem:
    """`frame` is `in_order`, with the columns that `Terms` and `assemble` read."""
    species, terms = settings.species, Terms(frame, settings.knots)
    _require_enough(frame, terms, settings)
    if settings.drift:
        frame = frame.assign(block_start=frame["year"])
    shots = assemble(frame, species, terms, drivers, settings.bands, settings.choice)
    used = ["year", "period", "effort", ALONG, DEPTH, *(f"kg_{name}" for name in species)]
    fit = partial(_one_type, frame.filter(used), terms, settings)
    one_type = each(fit, species, "one-type models")
    free = [settings.power != "one-type" and not settings.fixed_power(name) for name in species]
    penalties = Penalties(**settings.penalties.model_dump(exclude={"preset"}))
    prior = replace(
        prior_of(shots, terms, one_type, penalties, free),
        fishing_power_sd=_FIRST_SD if settings.fishing_power else None,
        drift_sd=_FIRST_SD if settings.drift else None,
    )
    return Problem(
        shots,
        terms,
        prior,
        one_type,
        settings.seed,
        settings.starts,
        settings.max_steps,
        settings.estimate_concentration,
        folds_of(frame, settings.folds, settings.seed) if settings.folds else None,
    )


def _require_enough(frame: pd.DataFrame, terms: Terms, settings: ModelSettings) -> None:
    if len(terms.years) < 2:
        raise InputError(f"All the shots are from {terms.years[0]}; an index needs two years.")
    for name in settings.species:
        if (caught := int((frame[f"kg_{name}"] > 0).sum())) < _FEWEST_CATCHES:
            raise InputError(
                f'"{name}" is caught in {caught} of the {len(frame):,} shots and needs '
                f"{_FEWEST_CATCHES}; leave it out of species, or select more shots."
            )
    for name, sp in settings.sp.items():
        if len(sp) != len(terms.splines):
            raise InputError(
                f"sp.{name} needs one value for each spline ({', '.join(terms.splines) or 'none'}) "
                f"and has {len(sp)}."
            )


def _one_type(frame: pd.DataFrame, terms: Terms, settings: ModelSettings, species: str) -> OneType:
    power, sp = settings.fixed_power(species), settings.sp.get(species)
    return fit_one_type(frame, terms, species, power, sp)


def folds_of(frame: pd.DataFrame, folds: int, seed: int) -> Index:
    """A vessel's week stays in one fold, since the shots of a trip are alike."""
    in_trip = frame[["vessel", "date"]].notna().all(axis=1)
    week = np.where(in_trip, day_numbers(frame["date"]) // 7, np.arange(len(frame)))
    group = frame.groupby([in_trip, "vessel_number", week]).ngroup().to_numpy()
    return np.asarray(np.random.default_rng(seed).permutation(group.max() + 1)[group] % folds)


def fit_types(problem: Problem, types: int) -> Fit:
    solution = solve(problem, types)
    fit = estimates(solution, held_out(problem, solution))
    return _from_catches_alone(problem, fit) if types == 1 and problem.shots.fishery.choice else fit


def _from_catches_alone(problem: Problem, joint: Fit) -> Fit:
    """With one type there is no targeting to allow for, so the index is an ordinary one.

    The joint fit gives what is compared with other numbers of types, which explain depth too.
    """
    plain = estimates(solve(replace(problem, shots=problem.shots.without_choice()), 1), np.nan)
    return replace(
        plain,
        converged=plain.converged and joint.converged,
        steered=joint.log_abundance,
        **{name: getattr(joint, name) for name in _OF_THE_JOINT_FIT},
    )


def fit_all(problem: Problem, types: Iterable[int], each: Map = in_turn) -> list[Fit]:
    """In order of the number of types, though the longest fits are started first."""
    return each(partial(fit_types, problem), sorted(types, reverse=True), "mixtures")[::-1]
