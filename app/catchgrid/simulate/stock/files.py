"""Observations of an invented stock, written as the folder that `load stock` reads.

Each source is drawn from the distribution that the model assumes for it. The numbers that shape
the sampling are invented.
"""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import TagData
from catchgrid.analyses.stock.model.tags import return_probabilities
from catchgrid.analyses.stock.prepare.biology import usual_sd_cm, weight_t
from catchgrid.simulate.stock.designs import StockDesign
from catchgrid.simulate.stock.truth import TrueStock
from catchgrid_etl.arrays import Array, Index

_FIRST_BIN_CM = 22
_BIN_CM = 4
# The bins run this far past the greatest mean length.
_BEYOND_LONGEST_CM = 20

# Standard deviations of log indices. The CPUE's is the analysis's floor, if that is larger.
_LEAST_CPUE_SD = 0.15
_AERIAL_SAMPLING_SD = 0.2
_AERIAL_PROCESS_SD = 0.1
# Of the aerial survey's sampling errors in successive years.
_AERIAL_CORRELATION = 0.4
# As a share of the mean index.
_TROLLING_SD = 0.2

_TAGGERS = pd.DataFrame({"Group": ["A", "B"], "Retained": [0.97, 0.9], "Shedding": [0.05, 0.15]})
_TAG_AGES = (1, 2, 3)
_FISH_IN_A_SET = 1000
# The least and the most of a set that is caught in the season of its release.
_FIRST_HARVEST_RANGE = (0.02, 0.15)
# The reporting rate falls in a straight line from age 0, and returns count up to the oldest age.
_REPORTING_AT_AGE_0 = 0.7
_REPORTING_FALL_A_YEAR = 0.04
_OLDEST_RETURN_AGE = 7

# By the name of the file, without .csv.
_Files = dict[str, pd.DataFrame]


def write_folder(
    design: StockDesign, truth: TrueStock, folder: Path, random: np.random.Generator
) -> None:
    """Observe a stock's `truth` in every way that the model can use, and write the tables."""
    catch = pd.DataFrame(truth.catch_t, columns=list(truth.settings.fisheries))
    catch.insert(0, "Year", design.years)
    growth = pd.DataFrame(truth.length_cm)
    growth.insert(0, "Season", growth.index + 1)
    growth.insert(0, "Year", design.years[0])
    files = {"catch": catch, "mean_length": growth}
    for observe in (_samples, _cpue, _aerial, _trolling, _tags):
        files |= observe(design, truth, random)
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in files.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.7g")


def _samples(design: StockDesign, truth: TrueStock, random: np.random.Generator) -> _Files:
    """Draw fish from each year's catch of each fishery, and age or measure them."""
    ages = np.arange(truth.settings.max_age + 1)
    edges_cm = np.arange(_FIRST_BIN_CM, design.longest_cm + _BEYOND_LONGEST_CM, _BIN_CM).astype(int)
    rows: dict[str, list[dict[object, object]]] = {"age": [], "length": []}
    for column, (name, fishery) in enumerate(truth.settings.fisheries.items()):
        gear = design.gears[name]
        for year, caught in zip(design.years, truth.catch_at_age[:, column], strict=True):
            age_of_fish = random.choice(ages, gear.sample_size, p=caught / caught.sum())
            if gear.measure == "length":
                mean_cm = truth.length_cm[fishery.season - 1, age_of_fish]
                measured_cm = random.normal(mean_cm, usual_sd_cm(mean_cm))
                bins = edges_cm
                bin_of_fish = np.searchsorted(edges_cm[1:], measured_cm, side="right")
            else:
                bins = ages
                bin_of_fish = age_of_fish
            counts = dict(zip(bins, np.bincount(bin_of_fish, minlength=len(bins)), strict=True))
            sample = {"Fishery": name, "Year": year, "N": gear.sample_size}
            rows[gear.measure].append(sample | counts)
    return {f"{measure}_freq": pd.DataFrame(samples) for measure, samples in rows.items()}


def _positions(design: StockDesign, years: range) -> Index:
    return np.array([year - design.years[0] for year in years])


def _cpue(design: StockDesign, truth: TrueStock, random: np.random.Generator) -> _Files:
    settings = truth.settings
    year = _positions(design, design.cpue_years)
    fishery = str(settings.cpue.fishery)
    selectivity = truth.selectivity[year, list(settings.fisheries).index(fishery)]
    q_ages = settings.grid.q_ages
    first, last = q_ages.values[0] if q_ages else settings.fisheries[fishery].ages
    cpue = (selectivity * truth.numbers[year]).sum(1) / selectivity[:, first : last + 1].mean(1)
    cpue *= 1 + (settings.cpue.creep or 0) * (year - year[0])
    cpue *= random.lognormal(0, max(settings.cpue.min_sd, _LEAST_CPUE_SD), len(year))
    return {"cpue": pd.DataFrame({"Year": design.cpue_years, "CPUE": cpue / cpue.mean()})}


def _aerial(design: StockDesign, truth: TrueStock, random: np.random.Generator) -> _Files:
    """Draw the aerial survey, and give its sampling covariance."""
    settings = truth.settings
    years = design.aerial_years
    year = _positions(design, years)
    ages = settings.aerial.ages
    weights_t = weight_t(truth.length_cm[0, ages], settings.biology.length_weight)
    seen_t = truth.numbers[year][:, ages] @ (weights_t * np.array(settings.aerial.selectivity))
    years_apart = np.abs(np.subtract.outer(year, year))
    sampling = _AERIAL_SAMPLING_SD**2 * _AERIAL_CORRELATION**years_apart
    with_process = sampling + _AERIAL_PROCESS_SD**2 * np.eye(len(year))
    log_errors = np.linalg.cholesky(with_process) @ random.normal(size=len(year))
    index = seen_t * np.exp(log_errors)
    covariance = pd.DataFrame(sampling, pd.Index(years, name="Year"), years)
    return {
        "aerial_survey": pd.DataFrame({"Year": years, "Index": index / index.mean()}),
        "aerial_covariance": covariance.reset_index(),
    }


def _trolling(design: StockDesign, truth: TrueStock, random: np.random.Generator) -> _Files:
    years = design.aerial_years
    young = truth.numbers[_positions(design, years), truth.settings.trolling.age]
    index = np.maximum(random.normal(young / young.mean(), _TROLLING_SD), 0)
    return {"trolling_index": pd.DataFrame({"Year": years, "Index": index, "SD": _TROLLING_SD})}


def _reporting_rate(age: Index) -> Array:
    rate = _REPORTING_AT_AGE_0 - _REPORTING_FALL_A_YEAR * age
    return np.where(age <= _OLDEST_RETURN_AGE, rate, 0.0)


def _tags(design: StockDesign, truth: TrueStock, random: np.random.Generator) -> _Files:
    """Draw a tagging programme's four tables."""
    sets = pd.DataFrame(
        product(design.tag_years, _TAG_AGES, _TAGGERS["Group"]), columns=["Year", "Age", "Group"]
    )
    taggers = sets.merge(_TAGGERS, how="left")
    liberty = np.arange(_OLDEST_RETURN_AGE)  # enough for fish tagged at age 1
    year = np.add.outer(sets["Year"].to_numpy(), liberty)
    age = np.add.outer(sets["Age"].to_numpy(), liberty)
    tags = TagData(
        year=year - design.years[0],
        age=age,
        reporting=_reporting_rate(age),
        returned=None,  # the chances need neither count
        released=None,
        retained=taggers["Retained"].to_numpy(),
        shedding=taggers["Shedding"].to_numpy(),
        event=sets.groupby(["Year", "Age"]).ngroup().to_numpy(),
        mixing_factor=1.0,
    )
    first_harvest = random.uniform(*_FIRST_HARVEST_RANGE, tags.event.max() + 1)
    chances = return_probabilities(tags, truth.harvest, truth.mortality, first_harvest)
    rates = pd.DataFrame({"Year": year.ravel(), "Age": age.ravel(), "Rate": tags.reporting.ravel()})
    return {
        "tag_releases": sets.assign(Released=_FISH_IN_A_SET),
        "tag_returns": _returns(sets, chances, truth.settings.tags.overdispersion, random),
        "tag_reporting": rates[rates["Rate"] > 0].drop_duplicates(),
        "tag_shedding": _TAGGERS,
    }


def _returns(
    sets: pd.DataFrame, chances: Array, overdispersion: float, random: np.random.Generator
) -> pd.DataFrame:
    """Draw Dirichlet-multinomial returns, from `chances` of set × year at liberty."""
    omega = (_FISH_IN_A_SET - overdispersion) / (overdispersion - 1)
    rows = []
    for (year, age, group), of_set in zip(sets.to_numpy(), chances, strict=True):
        counted = of_set[of_set > 0]
        shares = random.dirichlet(omega * np.append(counted, 1 - counted.sum()))
        *returned, _never_returned = random.multinomial(_FISH_IN_A_SET, shares)
        for years_later, count in enumerate(returned):
            rows.append((year, age, group, year + years_later, count))
    return pd.DataFrame(rows, columns=["ReleaseYear", "ReleaseAge", "Group", "Year", "Returned"])
