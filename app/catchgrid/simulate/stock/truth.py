"""The true history of an invented stock."""

import tomllib
from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import Array, Seasons
from catchgrid.analyses.stock.model.selectivity import change_years
from catchgrid.analyses.stock.prepare import biology
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid.simulate.stock.designs import Design


class Truth(NamedTuple):
    settings: StockSettings
    length_cm: Array  # season × age
    m: Array
    selectivity: Array  # year × fishery × age
    numbers: Array  # year × age
    harvest: Array  # year × season × age
    catch_at_age: Array  # year × fishery × age
    catch_t: Array
    depletion: Array


def _selectivity(design: Design, settings: StockSettings, random: np.random.Generator) -> Array:
    ages, years = np.arange(settings.max_age + 1), np.array(design.years)
    by_fishery = []
    for name, fishery in settings.fisheries.items():
        gear, own = design.gears[name], np.clip(ages, *fishery.ages)
        logs = np.tile(-(((own - gear.peak_age) / gear.width_years) ** 2) / 2, (len(years), 1))
        for year in change_years(fishery, years[0], years[-1]):
            # A tilt changes the ages caught and keeps the curve smooth, as the model assumes.
            tilt = random.normal(0, fishery.change_sd) / (fishery.ages[1] - fishery.ages[0])
            logs[years >= year] += tilt * own
        caught = (ages == own) | ((ages > own) & (fishery.older == "flat"))
        by_fishery.append(caught * np.exp(logs - logs.max(1, keepdims=True)))
    return np.stack(by_fishery, 1)


def true_history(design: Design, random: np.random.Generator) -> Truth:
    settings = StockSettings.model_validate(tomllib.loads(design.analysis))
    season_of = tuple(fishery.season - 1 for fishery in settings.fisheries.values())
    seasons = Seasons(settings.seasons, season_of, settings.harvest_cap)
    age = np.arange(settings.max_age + 1) + np.arange(seasons.per_year)[:, None] / seasons.per_year
    length_cm = design.longest_cm * -np.expm1(-design.growth_rate * (age + 1.3))
    weight_t = biology.weight_t(length_cm, settings.biology.length_weight)
    fecundity, landed_t = (
        biology.fecundity(settings.biology, weight_t[:1])[0],
        weight_t[[*season_of]],
    )
    grid, sd = settings.grid, settings.recruitment.sd
    steepness, m1, m10 = (getattr(grid, name).values[0] for name in ("steepness", "m1", "m10"))
    rates = m1, design.m4, m10, design.m30
    m = biology.mortality_basis(settings.mortality.ages, settings.max_age) @ rates
    unfished = dynamics.per_recruit(m)
    r0 = design.b0_t / (unfished @ fecundity)
    curve = dynamics.StockRecruit(design.b0_t, r0, steepness)
    selectivity = _selectivity(design, settings, random)
    points = [design.gears[name].harvest for name in settings.fisheries]

    numbers, by_year = r0 * unfished, []
    for year, gear in zip(design.years, selectivity, strict=True):
        effort = np.array([np.interp(year, list(each), list(each.values())) for each in points])
        catch_t = effort * ((gear * landed_t) @ numbers)
        survivors, fished = dynamics.fish_year(seasons, numbers, catch_t, gear, landed_t, m)
        caught = fished.rate[:, None] * gear * dynamics.exposed_numbers(seasons, fished)
        harvest = dynamics.harvest_rates(seasons, fished.wanted)
        depletion = numbers @ fecundity / design.b0_t
        by_year.append((numbers, harvest, caught, (caught * landed_t).sum(1), depletion))
        luck = np.exp(random.normal(-(sd**2) / 2, sd))
        numbers = dynamics.next_year(survivors, fecundity, curve, 0.0, luck)
    series = (np.array(each) for each in zip(*by_year, strict=True))
    return Truth(settings, length_cm, m, selectivity, *series)
