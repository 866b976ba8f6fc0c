"""Mixed fisheries that follow no method's equations, on which to compare the methods.

Skippers change their aim for reasons that no file records: each type's appeal follows a trend and
a random walk, each vessel has its likings, and a trip mostly keeps to one aim. A type has its own
depths. Every number here is made up.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import gamma, softmax

from catchgrid_etl.arrays import Array, Index

FIRST_YEAR = 2001
SPECIES = ["AAA", "BBB", "CCC", "DDD", "EEE"]
# Of the first species, in every fishery: the change in its log abundance each year.
FIRST_SPECIES_TREND = -0.08

_KG_PER_HOUR = np.array([30.0, 24.0, 20.0, 12.0, 7.0])
_SHOTS_PER_TRIP = 6
_SHOTS_PER_DAY = 3
_COAST_KM = 500.0
_TRIP_REACH_KM = 15.0  # the standard deviation of a trip's shots around its centre
_DEPTH_RANGE_M = (20.0, 300.0)
_TYPE_DEPTHS_M = (110.0, 190.0)  # the types' usual depths are spread between these
_DEPTH_SD_M = 45.0
_KEEPS_AIM = 0.5  # the chance that a shot has its trip's aim, and is not chosen afresh

# Effects on the log of a type's appeal.
_APPEAL_TREND = 1.0  # from the middle year to the last: up for one type, and down for another
_APPEAL_STEP_SD = 0.2
_LIKING_SD = 0.6

# Effects on the log of a catch rate.
_OTHER_TRENDS_SD = 0.03  # a year
_YEARLY_STEP_SD = 0.08
_AIM_RANGE = 0.3  # how far a type's effect on the species that it aims at may be from the plan's
_BYCATCH_SD = 0.2  # of its effects on all the species, as a share of its aim
_COAST_AMPLITUDE = 0.3
_DEPTH_SPREAD_M = 130.0  # the standard deviation of the bell around a species' best depth
_HOT_SPOT_SD_KM = 35.0

# The spread of catches.
_SCHOOL_KG = 12.0  # the chance of no catch is exp(-(mean / this) ^ _ENCOUNTER_POWER)
_ENCOUNTER_POWER = 0.6
_LOG_SIZE_SD = 0.8
_SIZE_GAMMA_SHAPE = 1.5
_TWEEDIE_POWER = 1.5
_TWEEDIE_DISPERSION = 4.5
_CLUMPING = 4.0  # the shape of the negative binomial number of schools
_SCHOOL_WEIBULL_SHAPE = 0.9

Catches = Literal["lognormal", "gamma", "tweedie", "clumped"]


@dataclass(frozen=True)
class UntidyPlan:
    """What to simulate. The spreads are standard deviations of effects on the log of a catch.

    Attributes:
        catches: Their distribution. "clumped" is a negative binomial number of schools, each of
            a Weibull weight, which the mixture does not offer.
        types: How many targeting types, up to 5. One is a fishery without targeting.
        aim: A type's effect on the log catch of the species that it aims at.
        fishing_power_sd: Of the vessels. The strong ones join late, and the weak ones leave early.
        trip_sd: Of a trip's luck with all species, and again of its luck with each.
        hot_spot: The height of each species' hot spot, which moves every year.
        shots, years, vessels: How many there are.
    """

    catches: Catches
    types: int = 3
    aim: float = 1.7
    fishing_power_sd: float = 0.0
    trip_sd: float = 0.0
    hot_spot: float = 0.0
    shots: int = 2000
    years: int = 10
    vessels: int = 15


@dataclass(frozen=True)
class UntidyFishery:
    """A logbook, and the true log index of each of `SPECIES`: [species, year], with mean 0.

    The logbook also has `type`, `along_km` and `block_start`, which no real one does.
    """

    logbook: pd.DataFrame
    log_abundance: Array


def simulate_untidy(plan: UntidyPlan, seed: int | list[int]) -> UntidyFishery:
    """Draw a fishery. The same plan and seed always give the same one."""
    random = np.random.default_rng(seed)
    n_species = len(SPECIES)
    log_fishing_power = random.normal(0, 1, plan.vessels) * plan.fishing_power_sd
    shots = _draw_effort(plan, log_fishing_power, random)
    year = shots["year"].to_numpy() - FIRST_YEAR
    vessel = shots["vessel"].to_numpy()
    trip = np.arange(plan.shots) // _SHOTS_PER_TRIP
    type_ = _draw_types(plan, year, vessel, trip, random)
    usual_depth_m = random.permutation(np.linspace(*_TYPE_DEPTHS_M, plan.types))
    depth_m = random.normal(usual_depth_m[type_], _DEPTH_SD_M).clip(*_DEPTH_RANGE_M).round()

    trends = np.append(FIRST_SPECIES_TREND, random.normal(0, _OTHER_TRENDS_SD, n_species - 1))
    walk = random.normal(0, _YEARLY_STEP_SD, (n_species, plan.years)).cumsum(axis=1)
    # The walk gives up its own slope, so that each species has just the trend that was drawn.
    slopes = trends - np.polyfit(np.arange(plan.years), walk.T, 1)[0]
    log_abundance = walk + np.outer(slopes, np.arange(plan.years))
    log_abundance -= log_abundance.mean(axis=1, keepdims=True)

    catchability = random.normal(0, _BYCATCH_SD * plan.aim, (n_species, plan.types))
    aims = plan.aim + random.uniform(-_AIM_RANGE, _AIM_RANGE, plan.types)
    catchability[range(plan.types), range(plan.types)] += aims
    catchability -= catchability.mean(axis=1, keepdims=True)
    luck = random.normal(0, 1, (1 + n_species, trip.max() + 1)) * plan.trip_sd

    log_rate = np.log(_KG_PER_HOUR)[:, None] + log_abundance[:, year] + catchability[:, type_]
    log_rate += log_fishing_power[vessel] + luck[0, trip] + luck[1:, trip]
    log_rate += _habitat(plan, year, shots["along_km"].to_numpy(), depth_m, random)
    catch_kg = _draw_catches(
        plan.catches, np.exp(log_rate) * shots["duration_h"].to_numpy(), random
    )
    logbook = shots.assign(
        vessel=[f"V{number + 1:02}" for number in vessel],
        block_start=np.maximum(shots["year"] - (year - vessel) % 5, FIRST_YEAR),
        depth_m=depth_m,
        type=type_ + 1,
        **{f"kg_{name}": kg for name, kg in zip(SPECIES, catch_kg, strict=True)},
    )
    return UntidyFishery(logbook, log_abundance)


def _draw_effort(
    plan: UntidyPlan, log_fishing_power: Array, random: np.random.Generator
) -> pd.DataFrame:
    """Draw the shots, trip by trip. The logbook does not name the trips."""
    trip, shot_of_trip = np.divmod(np.arange(plan.shots), _SHOTS_PER_TRIP)
    n_trips = trip.max() + 1
    year = np.arange(n_trips) % plan.years
    lateness = np.linspace(-1, 1, plan.years)[year]
    vessel = _draw_from(softmax(np.outer(lateness, log_fishing_power), axis=1), random)
    january = (FIRST_YEAR + year - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    departure = january + random.integers(360, size=n_trips)
    along_km = random.normal(random.uniform(0, _COAST_KM, n_trips)[trip], _TRIP_REACH_KM)
    return pd.DataFrame(
        {
            "vessel": vessel[trip],
            "date": departure[trip] + shot_of_trip // _SHOTS_PER_DAY,
            "year": FIRST_YEAR + year[trip],
            "along_km": along_km.clip(0, _COAST_KM).round(),
            "duration_h": random.uniform(2, 5, plan.shots).round(1),
        }
    )


def _draw_from(chances: Array, random: np.random.Generator) -> Index:
    """Draw one column for each row of `chances`."""
    return np.asarray((np.log(chances) + random.gumbel(size=chances.shape)).argmax(axis=1))


def _draw_types(
    plan: UntidyPlan, year: Index, vessel: Index, trip: Index, random: np.random.Generator
) -> Index:
    """Draw each shot's aim."""
    trend = random.permutation(np.linspace(-_APPEAL_TREND, _APPEAL_TREND, plan.types))
    appeal = random.normal(0, _APPEAL_STEP_SD, (plan.years, plan.types)).cumsum(axis=0)
    appeal += np.outer(np.linspace(-1, 1, plan.years), trend)
    liking = random.normal(0, _LIKING_SD, (plan.vessels, plan.types))
    afresh = _draw_from(softmax(appeal[year] + liking[vessel], axis=1), random)
    of_trip = afresh[trip * _SHOTS_PER_TRIP]
    return np.where(random.random(plan.shots) < _KEEPS_AIM, of_trip, afresh)


def _habitat(
    plan: UntidyPlan, year: Index, along_km: Array, depth_m: Array, random: np.random.Generator
) -> Array:
    """Draw the effect of each shot's place on its log catch rates: [species, shot]."""
    n_species = len(SPECIES)
    phase = random.uniform(0, 2 * np.pi, (n_species, 1))
    coast = _COAST_AMPLITUDE * np.sin(2 * np.pi * along_km / _COAST_KM + phase)
    best_depth_m = random.uniform(*_TYPE_DEPTHS_M, (n_species, 1))
    depth = -0.5 * ((depth_m - best_depth_m) / _DEPTH_SPREAD_M) ** 2
    # A hot spot keeps clear of the ends of the coast, so that it holds as many fish each year.
    margin_km = 2 * _HOT_SPOT_SD_KM
    centre_km = random.uniform(margin_km, _COAST_KM - margin_km, (n_species, plan.years))
    hot_spot = np.exp(-0.5 * ((along_km - centre_km[:, year]) / _HOT_SPOT_SD_KM) ** 2)
    return np.asarray(coast + depth + plan.hot_spot * hot_spot)


def _draw_catches(catches: Catches, mean_kg: Array, random: np.random.Generator) -> Array:
    """Draw catches with the given means, weighed to a hundred grams."""
    if catches == "tweedie":
        shape = (2 - _TWEEDIE_POWER) / (_TWEEDIE_POWER - 1)
        mean_schools = mean_kg ** (2 - _TWEEDIE_POWER) / _TWEEDIE_DISPERSION / (2 - _TWEEDIE_POWER)
        kg = random.gamma(random.poisson(mean_schools) * shape, mean_kg / mean_schools / shape)
    elif catches == "clumped":
        mean_schools = (mean_kg / _SCHOOL_KG) ** _ENCOUNTER_POWER * 2
        schools = random.negative_binomial(_CLUMPING, _CLUMPING / (_CLUMPING + mean_schools))
        weights = random.weibull(_SCHOOL_WEIBULL_SHAPE, schools.sum())
        total = np.bincount(np.arange(schools.size).repeat(schools.ravel()), weights, schools.size)
        size = total.reshape(schools.shape) / gamma(1 + 1 / _SCHOOL_WEIBULL_SHAPE)
        kg = size * mean_kg / mean_schools
    else:
        chance = -np.expm1(-((mean_kg / _SCHOOL_KG) ** _ENCOUNTER_POWER))
        if catches == "lognormal":
            size = random.lognormal(-(_LOG_SIZE_SD**2) / 2, _LOG_SIZE_SD, mean_kg.shape)
        else:
            size = random.gamma(_SIZE_GAMMA_SHAPE, 1 / _SIZE_GAMMA_SHAPE, mean_kg.shape)
        kg = np.where(random.random(mean_kg.shape) < chance, size * mean_kg / chance, 0)
    return np.where(kg > 0, np.maximum(kg.round(1), 0.1), 0)
