"""One year in the life of the stock. Fitting, simulation, projection and MSY all use these.

Every function takes numpy or JAX arrays, with any leading dimensions.
"""

from typing import Any, NamedTuple

import numpy as np

from catchgrid.analyses.stock.model.data import Array, Seasons

# The cap is approached smoothly over this last share of it, so that the objective has curvature.
_CAP_SOFTNESS = 1 / 18
_TINY = 1e-30


def namespace(array: Array) -> Any:
    return array.__array_namespace__()


class Fished(NamedTuple):
    numbers: Array  # season × age, just before each pulse
    wanted: Array  # season × age: the harvest rate that would take the whole catch
    rate: Array  # fishery: F, the harvest rate at a selectivity of 1


class StockRecruit(NamedTuple):
    b0: Array
    r0: Array
    steepness: Array


def cap_scale(wanted: Array, cap: float) -> Array:
    """The share of a wanted harvest rate that is allowed: exactly 1 until close to the cap."""
    xp = namespace(wanted)
    soft = cap * _CAP_SOFTNESS
    knee = cap - soft
    above = xp.maximum(wanted, knee)
    return (knee + soft * xp.tanh((above - knee) / soft)) / above


def harvest_rates(seasons: Seasons, wanted: Array) -> Array:
    return wanted * cap_scale(wanted, seasons.harvest_cap)


def in_season(seasons: Seasons) -> Array:
    """season × fishery: 1 where the fishery fishes."""
    return np.equal.outer(np.arange(seasons.per_year), seasons.of_fishery).astype(float)


def fish_year(
    seasons: Seasons, numbers: Array, catch_t: Array, selectivity: Array, weight_t: Array, m: Array
) -> tuple[Array, Fished]:
    """Take each season's catch as a pulse at its start. Returns the year's survivors by age."""
    xp = namespace(numbers)
    survival = xp.exp(-m / seasons.per_year)
    before, wanted, rates = [], [], []
    for fishing in in_season(seasons):
        vulnerable_t = (selectivity * weight_t * numbers[..., None, :]).sum(-1)
        rates.append(fishing * catch_t / (vulnerable_t + _TINY))
        before.append(numbers)
        wanted.append((rates[-1][..., None] * selectivity).sum(-2))
        numbers = numbers * (1 - harvest_rates(seasons, wanted[-1])) * survival
    return numbers, Fished(xp.stack(before, -2), xp.stack(wanted, -2), sum(rates))


def exposed_numbers(seasons: Seasons, fished: Fished) -> Array:
    """fishery × age: the fish that a fishery meets, less what the cap protects."""
    allowed = fished.numbers * cap_scale(fished.wanted, seasons.harvest_cap)
    return namespace(allowed).stack([allowed[..., season, :] for season in seasons.of_fishery], -2)


def catch_taken_t(seasons: Seasons, fished: Fished, selectivity: Array, weight_t: Array) -> Array:
    return fished.rate * (selectivity * weight_t * exposed_numbers(seasons, fished)).sum(-1)


def grow_older(survivors: Array) -> Array:
    """Ages 1 and up of the next year; the last age is a plus group."""
    plus_group = survivors[..., -2:-1] + survivors[..., -1:]
    return namespace(survivors).concatenate([survivors[..., :-2], plus_group], axis=-1)


def per_recruit(total_mortality: Array) -> Array:
    """Equilibrium numbers at age from one recruit a year."""
    xp = namespace(total_mortality)
    alive = xp.exp(total_mortality - xp.cumsum(total_mortality, axis=-1))
    plus_group = alive[..., -1:] / -xp.expm1(-total_mortality[..., -1:])
    return xp.concatenate([alive[..., :-1], plus_group], axis=-1)


def mean_recruits(spawning: Array, curve: StockRecruit, depensation: float) -> Array:
    """Beverton-Holt: steepness is the share of R0 produced by 20% of B0.

    With depensation ν, recruitment is halved at a spawning biomass of ν B0.
    """
    b0, r0, h = curve
    recruits = 4 * h * r0 * spawning / (b0 * (1 - h) + (5 * h - 1) * spawning + _TINY)
    if not depensation:
        return recruits
    return recruits * -namespace(recruits).expm1(np.log(0.5) * spawning / (depensation * b0))


def next_year(
    survivors: Array, fecundity: Array, curve: StockRecruit, depensation: float, luck: Array
) -> Array:
    """Numbers at the start of the next year. Its recruits come from its own spawners."""
    older = grow_older(survivors)
    recruits = mean_recruits((older * fecundity[..., 1:]).sum(-1), curve, depensation) * luck
    return namespace(older).concatenate([recruits[..., None], older], axis=-1)
