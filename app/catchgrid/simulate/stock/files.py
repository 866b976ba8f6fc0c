"""Observations of an invented stock, written as the folder that `load stock` reads."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import Array, TagData
from catchgrid.analyses.stock.model.tags import return_probabilities
from catchgrid.analyses.stock.prepare.biology import weight_t
from catchgrid.simulate.stock.designs import Design
from catchgrid.simulate.stock.truth import Truth

_BIN_CM = 4
_TAGGERS = pd.DataFrame({"Group": ["A", "B"], "Retained": [0.97, 0.9], "Shedding": [0.05, 0.15]})
_TAG_AGES = (1, 2, 3)
_OLDEST_RETURN = 7
_RELEASED = 1000

Tables = dict[str, pd.DataFrame]


def write_folder(design: Design, truth: Truth, folder: Path, random: np.random.Generator) -> None:
    catch = pd.DataFrame(truth.catch_t, columns=list(truth.settings.fisheries))
    growth = pd.DataFrame(truth.length_cm)
    growth.insert(0, "Season", growth.index + 1)
    growth.insert(0, "Year", design.years[0])
    catch.insert(0, "Year", design.years)
    tables = {"catch": catch, "mean_length": growth}
    for observe in (_samples, _indices, _tags):
        tables |= observe(design, truth, random)
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.7g")


def _samples(design: Design, truth: Truth, random: np.random.Generator) -> Tables:
    ages = np.arange(truth.settings.max_age + 1)
    edges = np.arange(22, design.longest_cm + 20, _BIN_CM).astype(int)
    rows: dict[str, list[dict[object, object]]] = {"age": [], "length": []}
    for column, (name, fishery) in enumerate(truth.settings.fisheries.items()):
        gear = design.gears[name]
        for year, caught in zip(design.years, truth.catch_at_age[:, column], strict=True):
            fish, bins = random.choice(ages, gear.sample_size, p=caught / caught.sum()), ages
            if gear.measure == "length":
                mean_cm = truth.length_cm[fishery.season - 1, fish]
                measured_cm = random.normal(mean_cm, 2 + mean_cm / 30)
                fish, bins = np.searchsorted(edges[1:], measured_cm, side="right"), edges
            counts = dict(zip(bins, np.bincount(fish, minlength=len(bins)), strict=True))
            rows[gear.measure].append({"Fishery": name, "Year": year, "N": len(fish)} | counts)
    return {f"{measure}_freq": pd.DataFrame(samples) for measure, samples in rows.items()}


def _rows_of(design: Design, years: range) -> Array:
    return np.array(years) - design.years[0]


def _indices(design: Design, truth: Truth, random: np.random.Generator) -> Tables:
    settings, rows = truth.settings, _rows_of(design, design.cpue_years)
    name = str(settings.cpue.fishery)
    gear = truth.selectivity[rows, list(settings.fisheries).index(name)]
    q_ages = settings.grid.q_ages
    first, last = q_ages.values[0] if q_ages else settings.fisheries[name].ages
    cpue = (gear * truth.numbers[rows]).sum(1) / gear[:, first : last + 1].mean(1)
    cpue *= 1 + (settings.cpue.creep or 0) * (rows - rows[0])
    cpue *= random.lognormal(0, max(settings.cpue.min_sd, 0.15), len(rows))

    rows, seen = _rows_of(design, design.aerial_years), settings.aerial.ages
    weights_t = weight_t(truth.length_cm[0, seen], settings.biology.length_weight)
    sampling = 0.2**2 * 0.4 ** np.abs(np.subtract.outer(rows, rows))
    errors = np.linalg.cholesky(sampling + 0.1**2 * np.eye(len(rows))) @ random.normal(
        size=len(rows)
    )
    aerial = (
        truth.numbers[rows][:, seen] @ (weights_t * settings.aerial.selectivity) * np.exp(errors)
    )
    covariance = pd.DataFrame(
        sampling, pd.Index(design.aerial_years, name="Year"), design.aerial_years
    )

    young = truth.numbers[rows, settings.trolling.age]
    trolling = np.maximum(random.normal(young / young.mean(), 0.2), 0)
    return {
        "cpue": pd.DataFrame({"Year": design.cpue_years, "CPUE": cpue / cpue.mean()}),
        "aerial_survey": pd.DataFrame(
            {"Year": design.aerial_years, "Index": aerial / aerial.mean()}
        ),
        "aerial_covariance": covariance.reset_index(),
        "trolling_index": pd.DataFrame({"Year": design.aerial_years, "Index": trolling, "SD": 0.2}),
    }


def _reporting_rate(age: Array) -> Array:
    return np.where(age <= _OLDEST_RETURN, 0.7 - 0.04 * age, 0.0)


def _tags(design: Design, truth: Truth, random: np.random.Generator) -> Tables:
    sets = pd.DataFrame(
        product(design.tag_years, _TAG_AGES, _TAGGERS["Group"]), columns=["Year", "Age", "Group"]
    ).assign(Released=_RELEASED)
    liberty, taggers = np.arange(_OLDEST_RETURN), sets.merge(_TAGGERS, how="left")
    year, age = (np.add.outer(sets[column].to_numpy(), liberty) for column in ("Year", "Age"))
    tags = TagData(
        year=year - design.years[0],
        age=age,
        reporting=_reporting_rate(age),
        returned=None,
        released=None,
        retained=taggers["Retained"].to_numpy(),
        shedding=taggers["Shedding"].to_numpy(),
        event=sets.groupby(["Year", "Age"]).ngroup().to_numpy(),
        mixing_factor=1.0,
    )
    first_harvest = random.uniform(0.02, 0.15, tags.event.max() + 1)
    overdispersion = truth.settings.tags.overdispersion
    omega = (_RELEASED - overdispersion) / (overdispersion - 1)
    returns = []
    for (released_in, at_age, group, _), chances in zip(
        sets.to_numpy(),
        return_probabilities(tags, truth.harvest, truth.m, first_harvest),
        strict=True,
    ):
        chances = chances[chances > 0]
        shares = random.dirichlet(omega * np.append(chances, 1 - chances.sum()))
        for later, count in enumerate(random.multinomial(_RELEASED, shares)[:-1]):
            returns.append((released_in, at_age, group, released_in + later, count))
    rates = pd.DataFrame({"Year": year.ravel(), "Age": age.ravel(), "Rate": tags.reporting.ravel()})
    columns = ["ReleaseYear", "ReleaseAge", "Group", "Year", "Returned"]
    return {
        "tag_releases": sets,
        "tag_returns": pd.DataFrame(returns, columns=columns),
        "tag_reporting": rates[rates["Rate"] > 0].drop_duplicates(),
        "tag_shedding": _TAGGERS,
    }
