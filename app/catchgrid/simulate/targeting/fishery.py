"""A whole trawl fishery drawn from the targeting model: logbook, market, TACs and axis.

It is written straight from the equations of Bravington & Foster (2015), and shares no code
with the fitter.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from catchgrid.simulate.targeting import world
from catchgrid_etl.arrays import Array, Index


@dataclass(frozen=True)
class Plan:
    """What to simulate. One type is a fishery without targeting."""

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
class Simulated:
    """The logbook also has `type`, `along_km` and `block_start`, which no real one does."""

    plan: Plan
    logbook: pd.DataFrame
    market: pd.DataFrame
    tac: pd.DataFrame
    species: list[str]
    # [species, year] and [species, type]
    log_abundance: Array
    catchability: Array
    # [vessel] and [vessel, year, type]
    log_fishing_power: Array
    preference: Array


def simulate(plan: Plan, seed: int) -> Simulated:
    random = np.random.default_rng(seed)
    stocks = world.Stocks(plan.species, plan.types, plan.years, random)
    shots = _draw_effort(plan, random)
    preference = _draw_preferences(plan, random)
    log_fishing_power = random.normal(0, 1, plan.vessels) * plan.fishing_power_sd
    logbook = _fish(plan, stocks, shots, preference, log_fishing_power, random)
    years = world.FIRST_YEAR + np.arange(plan.years)
    tac = pd.DataFrame(
        {
            "year": np.tile(years, plan.species),
            "species": np.repeat(stocks.codes, plan.years),
            "tac_t": stocks.tac_t.ravel(),
        }
    )
    market = world.draw_market(stocks, plan.years, random)
    truth = (stocks.log_abundance, stocks.catchability, log_fishing_power, preference)
    return Simulated(plan, logbook, market, tac, stocks.codes, *truth)


def _block_start(vessel: Index, year: Index) -> Index:
    """Five-year blocks, staggered by the vessel's number. The busiest vessel is the first."""
    return np.maximum(year - (year - world.FIRST_YEAR - vessel) % 5, world.FIRST_YEAR)


def _draw_effort(plan: Plan, random: np.random.Generator) -> pd.DataFrame:
    """Winter trips of four days and twelve shots, each along one stretch of coast."""
    trips = -(-plan.shots // 12)
    trip, day = np.arange(plan.shots) // 12, np.arange(plan.shots) % 12 // 3
    vessel = random.integers(plan.vessels, size=trips)[trip]
    busiest = np.argsort(-np.bincount(vessel, minlength=plan.vessels), kind="stable")
    vessel = np.argsort(busiest)[vessel]
    year = world.FIRST_YEAR + trip % plan.years
    july = (year - 1970).astype("datetime64[Y]") + np.timedelta64(6, "M")
    along = random.uniform(0.03, 0.97, trips)[trip] + random.uniform(-0.03, 0.03, plan.shots)
    shots = pd.DataFrame(
        {
            "vessel": vessel,
            "date": july.astype("datetime64[D]") + random.integers(89, size=trips)[trip] + day,
            "year": year,
            "block_start": _block_start(vessel, year),
            "along": along,
            "duration_h": random.gamma(12, 0.28, plan.shots).clip(0.6, 7.9).round(2),
            "period": random.choice(world.PERIODS, plan.shots, p=[0.55, 0.15, 0.3]),
        }
    )
    return shots.sort_values(["date", "vessel"], ignore_index=True)


def _draw_preferences(plan: Plan, random: np.random.Generator) -> Array:
    shape = np.full(plan.types, 1 + plan.concentration / plan.types)
    draws = random.dirichlet(shape, (plan.vessels, plan.years))
    if plan.drift_sd:
        steps = random.normal(0, plan.drift_sd, (plan.vessels, plan.years, plan.types))
        steps[:, 0] = np.log(draws[:, 0])
        return np.asarray(softmax(steps.cumsum(axis=1), axis=2))
    vessel, year = np.ogrid[: plan.vessels, : plan.years]
    return draws[vessel, _block_start(vessel, year + world.FIRST_YEAR) - world.FIRST_YEAR]


def _fish(
    plan: Plan,
    stocks: world.Stocks,
    shots: pd.DataFrame,
    preference: Array,
    log_fishing_power: Array,
    random: np.random.Generator,
) -> pd.DataFrame:
    """Day by day, since a shot's choice depends on the catch of the three days before."""
    vessel, year = shots["vessel"].to_numpy(), shots["year"].to_numpy() - world.FIRST_YEAR
    day = shots["date"].to_numpy("datetime64[D]").astype(int)
    log_rate = stocks.log_rate(year, shots["along"].to_numpy(), shots["period"].to_numpy())
    log_rate += np.log(shots["duration_h"].to_numpy())[:, None]
    edges = np.linspace(*world.DEPTH_M, world.BANDS + 1)
    by_option = stocks.by_depth((edges[:-1] + edges[1:]) / 2)[:, None] + stocks.catchability.T
    net_price = stocks.expected_price(day) * stocks.quota_multiplier.T[year]
    catch_kg, depth_m = np.zeros(log_rate.shape), np.zeros(len(shots))
    kind = np.zeros(len(shots), int)
    landed: dict[int, Array] = {}
    for today, rows in zip(*_runs(day), strict=True):
        nothing = np.zeros((plan.vessels, plan.species))
        held = sum((landed.get(today - lag, nothing) for lag in (1, 2, 3)), nothing)
        trip_kg = held[vessel[rows], None, None]
        after = trip_kg + np.exp(log_rate[rows, None, None] + by_option)
        sold = after * (after + 1) ** stocks.elasticity
        sold -= trip_kg * (trip_kg + 1) ** stocks.elasticity
        revenue = (sold * net_price[rows, None, None]).sum(axis=3)
        appeal = plan.kappa * np.log(revenue) + np.log(preference[vessel[rows], year[rows], None])
        option = (appeal + random.gumbel(size=appeal.shape)).reshape(len(appeal), -1).argmax(1)
        band, kind[rows] = np.divmod(option, plan.types)
        depth_m[rows] = random.uniform(edges[band], edges[band + 1]).round(1)
        log_mean = (
            log_rate[rows] + stocks.by_depth(depth_m[rows]) + stocks.catchability.T[kind[rows]]
        )
        log_mean += log_fishing_power[vessel[rows], None]
        catch_kg[rows] = _tweedie(np.exp(log_mean), stocks.dispersion, stocks.power, random)
        landed[today] = nothing.copy()
        np.add.at(landed[today], vessel[rows], catch_kg[rows])
    lon, lat = world.position(shots["along"].to_numpy(), depth_m)
    return shots.drop(columns="along").assign(
        shot_id=np.arange(len(shots)) + 1,
        vessel=[f"V{number + 1:03}" for number in vessel],
        lon=lon.round(4),
        lat=lat.round(4),
        along_km=(shots["along"] * world.LENGTH_KM).round(1),
        depth_m=depth_m,
        type=kind + 1,
        **{f"kg_{code}": catch_kg[:, column] for column, code in enumerate(stocks.codes)},
    )


def _runs(day: Index) -> tuple[list[int], list[slice]]:
    days, firsts, counts = np.unique(day, return_index=True, return_counts=True)
    return days.tolist(), [slice(a, a + n) for a, n in zip(firsts, counts, strict=True)]


def _tweedie(mean: Array, dispersion: Array, power: Array, random: np.random.Generator) -> Array:
    """A Poisson number of gamma-sized schools, weighed to ten grams."""
    schools = random.poisson(mean ** (2 - power) / (dispersion * (2 - power)))
    size = dispersion * (power - 1) * mean ** (power - 1)
    catch_kg = random.gamma(schools * (2 - power) / (power - 1), size)
    return np.where(schools > 0, np.maximum(catch_kg.round(2), 0.01), 0)
