"""A whole trawl fishery drawn from the targeting model: logbook, market, TACs and axis.

It is written straight from the equations of Bravington & Foster (2015, appendix B), and shares no
code with the fitter. The fleet's habits below are made up.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from catchgrid.simulate.targeting import world
from catchgrid_etl.arrays import Array, Index

_SHOTS_PER_DAY = 3
_SHOTS_PER_TRIP = 12
_DEPARTURE_DAYS = 89  # from 1 July, so that the last trip ends in September
_TRIP_REACH = 0.03  # how far a shot may lie from its trip's centre, as a share of the coast
_DURATION_SHAPE = 12  # of a gamma distribution
_DURATION_SCALE_H = 0.28
_DURATION_LIMITS_H = (0.6, 7.9)
_PERIOD_CHANCES = (0.55, 0.15, 0.3)  # of `world.PERIODS`
# These two are the paper's.
_BLOCK_YEARS = 5  # for which a vessel's preferences hold
_DAYS_ABOARD = 3  # for which a catch counts towards the trip


@dataclass(frozen=True)
class TrawlPlan:
    """What to simulate.

    Attributes:
        shots, species, years, vessels: How many there are; at most 8 species.
        types: How many targeting types, up to 5. One is a fishery without targeting.
        kappa: κ, how closely the fleet's choices follow revenue.
        concentration: Of the Dirichlet distribution of preferences.
        fishing_power_sd: Of the vessels' log fishing powers.
        drift_sd: Of a yearly step in log preferences. At 0 they are drawn afresh in blocks.
    """

    shots: int = 12_000
    species: int = 5
    types: int = 3
    years: int = 12
    vessels: int = 20
    kappa: float = 3.0
    concentration: float = 10.0
    fishing_power_sd: float = 0.0
    drift_sd: float = 0.0


@dataclass(frozen=True)
class SimulatedTrawl:
    """A fishery's files, and the truth behind them.

    Attributes:
        plan: What was asked for.
        logbook: It also has `type`, `along_km` and `block_start`, which no real one does.
        market, tac: As `catchgrid load` takes them.
        species: Their codes.
        log_abundance: [species, year], with mean 0 over the years.
        catchability: [species, type]: γ.
        log_fishing_power: [vessel].
        preference: [vessel, year, type].
    """

    plan: TrawlPlan
    logbook: pd.DataFrame
    market: pd.DataFrame
    tac: pd.DataFrame
    species: list[str]
    log_abundance: Array
    catchability: Array
    log_fishing_power: Array
    preference: Array


def simulate(plan: TrawlPlan, seed: int) -> SimulatedTrawl:
    """Draw a fishery. The same plan and seed always give the same one."""
    random = np.random.default_rng(seed)
    stocks = world.TrawlStocks(plan.species, plan.types, plan.years, random)
    shots = _draw_effort(plan, random)
    preference = _draw_preferences(plan, random)
    log_fishing_power = random.normal(0, 1, plan.vessels) * plan.fishing_power_sd
    logbook = _fish(plan, stocks, shots, preference, log_fishing_power, random)
    market = world.draw_market(stocks, plan.years, random)
    tac = pd.DataFrame(
        {
            "year": np.tile(world.FIRST_YEAR + np.arange(plan.years), plan.species),
            "species": np.repeat(stocks.codes, plan.years),
            "tac_t": stocks.tac_t.ravel(),
        }
    )
    return SimulatedTrawl(
        plan,
        logbook,
        market,
        tac,
        species=stocks.codes,
        log_abundance=stocks.log_abundance,
        catchability=stocks.catchability,
        log_fishing_power=log_fishing_power,
        preference=preference,
    )


def _block_start(vessel: Index, year: Index) -> Index:
    """Find the first year of each block of preferences. Blocks are staggered by vessel number."""
    years_into_block = (year - world.FIRST_YEAR - vessel) % _BLOCK_YEARS
    return np.maximum(year - years_into_block, world.FIRST_YEAR)


def _draw_effort(plan: TrawlPlan, random: np.random.Generator) -> pd.DataFrame:
    """Draw winter trips, each along one stretch of coast; return their shots in date order."""
    n_trips = math.ceil(plan.shots / _SHOTS_PER_TRIP)
    trip, shot_of_trip = np.divmod(np.arange(plan.shots), _SHOTS_PER_TRIP)

    # Screening staggers the blocks from the busiest vessel down, so they are numbered that way.
    vessel = random.integers(plan.vessels, size=n_trips)[trip]
    busiest_first = np.argsort(-np.bincount(vessel, minlength=plan.vessels), kind="stable")
    vessel = np.argsort(busiest_first)[vessel]

    along = random.uniform(_TRIP_REACH, 1 - _TRIP_REACH, n_trips)[trip]
    along += random.uniform(-_TRIP_REACH, _TRIP_REACH, plan.shots)

    year = world.FIRST_YEAR + trip % plan.years
    july = (year - 1970).astype("datetime64[Y]") + np.timedelta64(6, "M")
    departure = july.astype("datetime64[D]") + random.integers(_DEPARTURE_DAYS, size=n_trips)[trip]
    duration_h = random.gamma(_DURATION_SHAPE, _DURATION_SCALE_H, plan.shots)
    shots = pd.DataFrame(
        {
            "vessel": vessel,
            "date": departure + shot_of_trip // _SHOTS_PER_DAY,
            "year": year,
            "block_start": _block_start(vessel, year),
            "along": along,
            "duration_h": duration_h.clip(*_DURATION_LIMITS_H).round(2),
            "period": random.choice(world.PERIODS, plan.shots, p=_PERIOD_CHANCES),
        }
    )
    return shots.sort_values(["date", "vessel"], ignore_index=True)


def _draw_preferences(plan: TrawlPlan, random: np.random.Generator) -> Array:
    """Draw each vessel's preferences: [vessel, year, type]."""
    parameters = np.full(plan.types, 1 + plan.concentration / plan.types)
    draws = random.dirichlet(parameters, (plan.vessels, plan.years))
    if plan.drift_sd:
        steps = random.normal(0, plan.drift_sd, (plan.vessels, plan.years, plan.types))
        steps[:, 0] = np.log(draws[:, 0])
        return np.asarray(softmax(steps.cumsum(axis=1), axis=2))
    # Each year takes the draw of its block's first year.
    vessel, year = np.ogrid[: plan.vessels, : plan.years]
    return draws[vessel, _block_start(vessel, year + world.FIRST_YEAR) - world.FIRST_YEAR]


def _fish(
    plan: TrawlPlan,
    stocks: world.TrawlStocks,
    shots: pd.DataFrame,
    preference: Array,
    log_fishing_power: Array,
    random: np.random.Generator,
) -> pd.DataFrame:
    """Draw each shot's depth, type and catches, and return the logbook.

    It goes day by day, since a choice depends on the catch of the days before.
    """
    vessel = shots["vessel"].to_numpy()
    year = shots["year"].to_numpy() - world.FIRST_YEAR
    day = shots["date"].to_numpy("datetime64[D]").astype(int)
    along = shots["along"].to_numpy()

    # The log of an expected catch is a shot's part, [shot, species], plus an option's part,
    # [band, type, species].
    log_shot_kg = stocks.log_rate(year, along, shots["period"].to_numpy())
    log_shot_kg += np.log(shots["duration_h"].to_numpy())[:, None]
    edges_m = np.linspace(*world.DEPTH_RANGE_M, world.N_BANDS + 1)
    middles_m = (edges_m[:-1] + edges_m[1:]) / 2
    of_option = stocks.depth_effect(middles_m)[:, None] + stocks.catchability.T
    net_price = stocks.expected_price(day) * stocks.quota_multiplier.T[year]

    catch_kg = np.zeros(log_shot_kg.shape)
    depth_m = np.zeros(len(shots))
    type_ = np.zeros(len(shots), int)
    nothing = np.zeros((plan.vessels, plan.species))
    landed_kg: dict[int, Array] = {}  # by day: [vessel, species]
    for today, rows in _rows_by_day(day).items():
        earlier = [landed_kg.get(today - lag, nothing) for lag in range(1, _DAYS_ABOARD + 1)]
        trip_kg = sum(earlier, nothing)[vessel[rows]]
        expected_kg = np.exp(log_shot_kg[rows, None, None] + of_option)
        revenue = _revenue(expected_kg, trip_kg, net_price[rows], stocks.elasticity)
        log_preference = np.log(preference[vessel[rows], year[rows], None])
        option = _choose(plan.kappa * np.log(revenue) + log_preference, random)
        band, type_[rows] = np.divmod(option, plan.types)
        depth_m[rows] = random.uniform(edges_m[band], edges_m[band + 1]).round(1)

        log_mean_kg = log_shot_kg[rows] + stocks.depth_effect(depth_m[rows])
        log_mean_kg += stocks.catchability.T[type_[rows]]
        log_mean_kg += log_fishing_power[vessel[rows], None]
        catch_kg[rows] = _draw_tweedie(np.exp(log_mean_kg), stocks.dispersion, stocks.power, random)
        landed_kg[today] = nothing.copy()
        np.add.at(landed_kg[today], vessel[rows], catch_kg[rows])

    lon, lat = world.position(along, depth_m)
    return shots.drop(columns="along").assign(
        shot_id=np.arange(len(shots)) + 1,
        vessel=[f"V{number + 1:03}" for number in vessel],
        lon=lon.round(4),
        lat=lat.round(4),
        along_km=(shots["along"] * world.COAST_KM).round(1),
        depth_m=depth_m,
        type=type_ + 1,
        **{f"kg_{code}": catch_kg[:, column] for column, code in enumerate(stocks.codes)},
    )


def _rows_by_day(day: Index) -> dict[int, slice]:
    """Find the rows of each day, given day numbers in order."""
    days, firsts, counts = np.unique(day, return_index=True, return_counts=True)
    rows = [slice(first, first + count) for first, count in zip(firsts, counts, strict=True)]
    return dict(zip(days.tolist(), rows, strict=True))


def _revenue(expected_kg: Array, trip_kg: Array, net_price: Array, elasticity: Array) -> Array:
    """Work out what each option would add to the trip's revenue: [shot, band, type].

    `expected_kg` is [shot, band, type, species]; `trip_kg` and `net_price` are [shot, species].
    """
    before_kg = trip_kg[:, None, None]
    after_kg = before_kg + expected_kg
    gain = after_kg * (after_kg + 1) ** elasticity - before_kg * (before_kg + 1) ** elasticity
    return np.asarray((gain * net_price[:, None, None]).sum(axis=3))


def _choose(log_appeal: Array, random: np.random.Generator) -> Index:
    """Draw each shot's option in proportion to its appeal, as the largest after Gumbel noise."""
    noisy = log_appeal + random.gumbel(size=log_appeal.shape)
    return np.asarray(noisy.reshape(len(noisy), -1).argmax(axis=1))


def _draw_tweedie(
    mean_kg: Array, dispersion: Array, power: Array, random: np.random.Generator
) -> Array:
    """Draw catches as a Poisson number of gamma-sized schools, weighed to ten grams."""
    schools = random.poisson(mean_kg ** (2 - power) / (dispersion * (2 - power)))
    scale_kg = dispersion * (power - 1) * mean_kg ** (power - 1)
    catch_kg = random.gamma(schools * (2 - power) / (power - 1), scale_kg)
    return np.where(schools > 0, np.maximum(catch_kg.round(2), 0.01), 0)
