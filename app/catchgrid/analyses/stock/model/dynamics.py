"""One year in the life of the stock. Fitting, simulation, projection and MSY all use these.

From CCSBT (2009), attachment 6. Each season opens with a pulse, in which fishery f takes its
catch C(f) from the numbers at age N(a), given its selectivity s and the weight of a fish w:

    F(f) = C(f) / Σa w(f, a) s(f, a) N(a)
    H(a) = Σf F(f) s(f, a), held under the harvest cap
    N(a) at the next pulse = N(a) (1 - H(a)) exp(-M(a) / seasons)

Recruits follow Beverton and Holt's curve of the spawning biomass S, with steepness h:

    R = 4 h R0 S / (B0 (1 - h) + (5 h - 1) S)

Every function takes numpy or JAX arrays. The shapes given are their last dimensions, and any
others, such as years or draws, may come before them.
"""

from typing import Any, NamedTuple

import numpy as np

from catchgrid.analyses.stock.model.data import Seasons, Tensor

# The cap is approached smoothly over this last share of it, so that the objective has curvature.
# A judgement: the report's cap of 0.9 then starts to bend at 0.85.
_CAP_SOFTNESS = 1 / 18
# Added to a divisor, so that a stock of no fish gives no NaN.
_TINY = 1e-30


def namespace(array: Tensor) -> Any:
    """Give the module, `numpy` or `jax.numpy`, whose functions suit this array."""
    return array.__array_namespace__()


class Fished(NamedTuple):
    """What a year's pulses met and asked for.

    Attributes:
        numbers: season × age. The fish just before each pulse.
        wanted: season × age. The harvest rate that would take the whole catch, cap or no cap.
        rate: fishery. F, the harvest rate at a selectivity of 1.
    """

    numbers: Tensor
    wanted: Tensor
    rate: Tensor


class StockRecruit(NamedTuple):
    """A Beverton-Holt curve.

    Attributes:
        b0: The spawning biomass of the unfished stock, in tonnes.
        r0: Its recruits, in fish a year.
        steepness: The share of `r0` that 20% of `b0` produces.
    """

    b0: Tensor
    r0: Tensor
    steepness: Tensor


def cap_scale(wanted: Tensor, cap: float) -> Tensor:
    """Give the share of a wanted harvest rate that is allowed: exactly 1 until close to the cap."""
    xp = namespace(wanted)
    soft = cap * _CAP_SOFTNESS
    knee = cap - soft
    above = xp.maximum(wanted, knee)
    return (knee + soft * xp.tanh((above - knee) / soft)) / above


def harvest_rates(seasons: Seasons, wanted: Tensor) -> Tensor:
    """Hold wanted harvest rates under the cap."""
    return wanted * cap_scale(wanted, seasons.harvest_cap)


def in_season(seasons: Seasons) -> Tensor:
    """Make a table of season × fishery, with 1 where the fishery fishes."""
    return np.equal.outer(np.arange(seasons.per_year), seasons.of_fishery).astype(float)


def fish_year(
    seasons: Seasons,
    numbers: Tensor,
    catch_t: Tensor,
    selectivity: Tensor,
    weight_t: Tensor,
    mortality: Tensor,
) -> tuple[Tensor, Fished]:
    """Take each season's catch as a pulse at its start, and then its natural deaths.

    Args:
        numbers: age. The fish at the start of the year.
        catch_t: fishery.
        selectivity: fishery × age.
        weight_t: fishery × age. Of one fish in the catch.
        mortality: age. M, per year.

    Returns:
        The survivors by age, not yet a year older; and the record of the pulses.
    """
    xp = namespace(numbers)
    survival = xp.exp(-mortality / seasons.per_year)
    numbers_by_season = []
    wanted_by_season = []
    rates_by_season = []
    for is_fishing in in_season(seasons):
        vulnerable_t = (selectivity * weight_t * numbers[..., None, :]).sum(-1)
        rates = is_fishing * catch_t / (vulnerable_t + _TINY)
        wanted = (rates[..., None] * selectivity).sum(-2)
        numbers_by_season.append(numbers)
        wanted_by_season.append(wanted)
        rates_by_season.append(rates)
        numbers = numbers * (1 - harvest_rates(seasons, wanted)) * survival
    fished = Fished(
        numbers=xp.stack(numbers_by_season, -2),
        wanted=xp.stack(wanted_by_season, -2),
        rate=sum(rates_by_season),  # a fishery's rate is 0 outside its own season
    )
    return numbers, fished


def exposed_numbers(seasons: Seasons, fished: Fished) -> Tensor:
    """Count the fish that each fishery meets, less what the cap protects: fishery × age."""
    allowed = fished.numbers * cap_scale(fished.wanted, seasons.harvest_cap)
    by_fishery = [allowed[..., season, :] for season in seasons.of_fishery]
    return namespace(allowed).stack(by_fishery, -2)


def catch_taken_t(
    seasons: Seasons, fished: Fished, selectivity: Tensor, weight_t: Tensor
) -> Tensor:
    """Work out what each fishery removed. It is below the catch given only if the cap binds."""
    return fished.rate * (selectivity * weight_t * exposed_numbers(seasons, fished)).sum(-1)


def grow_older(survivors: Tensor) -> Tensor:
    """Turn survivors into next year's ages 1 and up. The last age is a plus group."""
    plus_group = survivors[..., -2:-1] + survivors[..., -1:]
    return namespace(survivors).concatenate([survivors[..., :-2], plus_group], axis=-1)


def per_recruit(total_mortality: Tensor) -> Tensor:
    """Give the numbers at age that one recruit a year settles at, under these rates by age."""
    xp = namespace(total_mortality)
    alive = xp.exp(total_mortality - xp.cumsum(total_mortality, axis=-1))
    plus_group = alive[..., -1:] / -xp.expm1(-total_mortality[..., -1:])
    return xp.concatenate([alive[..., :-1], plus_group], axis=-1)


def mean_recruits(spawning_t: Tensor, curve: StockRecruit, depensation: float) -> Tensor:
    """Give the recruits that a spawning biomass produces on average.

    A `depensation` of ν multiplies them by 1 - exp(ln 0.5 × S / ν B0), which halves them at ν B0.
    """
    b0, r0, h = curve
    recruits = 4 * h * r0 * spawning_t / (b0 * (1 - h) + (5 * h - 1) * spawning_t + _TINY)
    if not depensation:
        return recruits
    return recruits * -namespace(recruits).expm1(np.log(0.5) * spawning_t / (depensation * b0))


def next_year(
    survivors: Tensor, fecundity: Tensor, curve: StockRecruit, depensation: float, luck: Tensor
) -> Tensor:
    """Give the numbers at age at the start of the next year, whose own spawners make its recruits.

    `fecundity` (by age) and `curve` are that year's, and `luck` multiplies its mean recruitment.
    """
    older = grow_older(survivors)
    spawning_t = (older * fecundity[..., 1:]).sum(-1)
    recruits = mean_recruits(spawning_t, curve, depensation) * luck
    return namespace(older).concatenate([recruits[..., None], older], axis=-1)
