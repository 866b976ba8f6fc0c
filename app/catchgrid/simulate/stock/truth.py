"""The true history of an invented stock, by the assessment's own equations of one year."""

import tomllib
from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import Seasons
from catchgrid.analyses.stock.prepare import biology
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid.simulate.stock.designs import GearDesign, StockDesign
from catchgrid_etl.arrays import Array

# -t0 of von Bertalanffy's curve, so that a fish of age 0 has some length. Invented.
_GROWTH_HEAD_START_YEARS = 1.3


class TrueStock(NamedTuple):
    """What an invented stock really did. Numbers are fish.

    Attributes:
        settings: The design's analysis.
        length_cm: season × age. The mean, which is the same in every year.
        mortality: age. M, per year.
        selectivity: year × fishery × age.
        numbers: year × age, at the start of the year.
        harvest: year × season × age. The share that is caught.
        catch_at_age: year × fishery × age.
        catch_t: year × fishery.
        depletion: year. Spawning biomass over B0.
    """

    settings: StockSettings
    length_cm: Array
    mortality: Array
    selectivity: Array
    numbers: Array
    harvest: Array
    catch_at_age: Array
    catch_t: Array
    depletion: Array


def true_history(design: StockDesign, random: np.random.Generator) -> TrueStock:
    """Fish a stock from its unfished state, with random recruits and changes of selectivity."""
    settings = StockSettings.model_validate(tomllib.loads(design.analysis))
    seasons = Seasons(settings.seasons, settings.season_of_fishery, settings.harvest_cap)
    length_cm = _length_cm(design, settings)
    weight_t = biology.weight_t(length_cm, settings.biology.length_weight)
    caught_weight_t = weight_t[list(seasons.of_fishery)]
    (fecundity,) = biology.fecundity(settings.biology, weight_t[:1])

    rates = (_true_level(settings, "m1"), design.m4, _true_level(settings, "m10"), design.m30)
    mortality = biology.mortality_basis(settings.mortality.ages, settings.max_age) @ rates
    unfished_per_recruit = dynamics.per_recruit(mortality)
    r0 = design.b0_t / (unfished_per_recruit @ fecundity)
    curve = dynamics.StockRecruit(design.b0_t, r0, _true_level(settings, "steepness"))
    selectivity = _selectivity(design, settings, random)
    sd = settings.recruitment.sd

    numbers = r0 * unfished_per_recruit
    numbers_by_year = []
    harvest_by_year = []
    caught_by_year = []
    for year, selected in zip(design.years, selectivity, strict=True):
        peak_harvest = np.array([_harvest(design.gears[name], year) for name in settings.fisheries])
        catch_t = peak_harvest * ((selected * caught_weight_t) @ numbers)
        survivors, fished = dynamics.fish_year(
            seasons, numbers, catch_t, selected, caught_weight_t, mortality
        )
        exposed = dynamics.exposed_numbers(seasons, fished)
        numbers_by_year.append(numbers)
        harvest_by_year.append(dynamics.harvest_rates(seasons, fished.wanted))
        caught_by_year.append(fished.rate[:, None] * selected * exposed)
        luck = np.exp(random.normal(-(sd**2) / 2, sd))
        numbers = dynamics.next_year(survivors, fecundity, curve, depensation=0.0, luck=luck)
    return TrueStock(
        settings=settings,
        length_cm=length_cm,
        mortality=mortality,
        selectivity=selectivity,
        numbers=np.array(numbers_by_year),
        harvest=np.array(harvest_by_year),
        catch_at_age=np.array(caught_by_year),
        catch_t=np.array([(caught * caught_weight_t).sum(1) for caught in caught_by_year]),
        depletion=np.array([at_age @ fecundity / design.b0_t for at_age in numbers_by_year]),
    )


def _true_level(settings: StockSettings, axis: str) -> float:
    """Give the one level that a design's grid has on an axis."""
    return float(getattr(settings.grid, axis).values[0])


def _harvest(gear: GearDesign, year: int) -> float:
    return float(np.interp(year, list(gear.harvest), list(gear.harvest.values())))


def _length_cm(design: StockDesign, settings: StockSettings) -> Array:
    """Give the length at the start of each season, as season × age."""
    year_gone = np.arange(settings.seasons)[:, None] / settings.seasons
    age = np.arange(settings.max_age + 1) + year_gone
    grown = -np.expm1(-design.growth_rate * (age + _GROWTH_HEAD_START_YEARS))
    return np.asarray(design.longest_cm * grown)


def _selectivity(
    design: StockDesign, settings: StockSettings, random: np.random.Generator
) -> Array:
    """Give each fishery a bell that peaks at 1, tilted at random in each new block of years."""
    ages = np.arange(settings.max_age + 1)
    years = np.array(design.years)
    by_fishery = []
    for name, fishery in settings.fisheries.items():
        gear = design.gears[name]
        youngest, oldest = fishery.ages
        own_age = np.clip(ages, youngest, oldest)
        log_bell = -(((own_age - gear.peak_age) / gear.width_years) ** 2) / 2
        logs = np.tile(log_bell, (len(years), 1))
        for year in fishery.block_starts(design.years[0], design.years[-1]):
            # A tilt changes the ages caught and keeps the curve smooth, as the model assumes.
            tilt = random.normal(0, fishery.change_sd) / (oldest - youngest)
            logs[years >= year] += tilt * own_age
        is_caught = np.isin(ages, fishery.ages_caught(settings.max_age))
        by_fishery.append(np.where(is_caught, np.exp(logs - logs.max(1, keepdims=True)), 0.0))
    return np.stack(by_fishery, 1)
