"""Fit the index again: term by term, without its last years, and without its highest rates.

A peel is a refit that ends in an earlier year. Mohn's (1999) rho is the mean, over the peels, of

    (the peel's value in its last year - the full index's value in that year) / the latter
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.regressions import CpueFit, Recipe, fit_recipe
from catchgrid.analyses.cpue.model.terms import (
    YEAR,
    Terms,
    columns_of,
    has_year,
    is_interaction,
    join_terms,
)
from catchgrid.analyses.cpue.model.weighting import STANDARDISED, Weighting
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_series import Series
from catchgrid.parallel import Map
from catchgrid_etl.errors import InputError

# Years with an estimate that a peel must keep. A judgement: two would hardly be a trend.
_FEWEST_YEARS = 3
_FIELDS_STEP = "random fields"


@dataclass(frozen=True)
class Sensitivity:
    """What the refits gave.

    Attributes:
        steps: Rows of `pub.cpue_step`: the index as each term is added.
        peels: Rows of `pub.cpue_retrospective`.
        mohns_rho: None if there is no peel.
        trimmed: The index without the highest rates, if that was asked for and could be fitted.
        failures: The name of each refit that gave no index.
    """

    steps: pd.DataFrame
    peels: pd.DataFrame
    mohns_rho: float | None
    trimmed: Series | None
    failures: list[str]


@dataclass(frozen=True)
class _RefitTask:
    """A recipe, to be fitted to the records up to a year and up to a catch rate."""

    recipe: Recipe
    last_year: float = np.inf
    highest_rate: float = np.inf


@dataclass(frozen=True)
class _RefitIndex:
    """Given a task, makes its index, or None if it has none. Workers are sent a copy."""

    records: pd.DataFrame
    weighting: Weighting

    def __call__(self, task: _RefitTask) -> Series | None:
        rate = self.records[CATCH] / self.records[EFFORT]
        kept = (self.records["year"] <= task.last_year) & ~(rate > task.highest_rate)
        try:
            fit = fit_recipe(self.records[kept], task.recipe)
            series = self.weighting(fit).series()[STANDARDISED]
        except InputError:  # too little is left; a finding reports it
            return None
        return series if all(part.converged for part in fit.parts) else None


def sensitivity(
    fit: CpueFit,
    weighting: Weighting,
    index: Series,
    peel_count: int,
    trim_above: float | None,
    mapper: Map,
) -> Sensitivity:
    """Run every refit.

    Args:
        fit: The published fit.
        weighting: How the index was made from it.
        index: That index.
        peel_count: How many of its last years to take off, one after another.
        trim_above: The highest catch rate to keep in the trimmed refit; None for no such refit.
        mapper: Runs the refits.
    """
    recipe = fit.recipe
    if fit.presence and fit.presence.fell_back:
        recipe = replace(recipe, presence_terms=(YEAR,))
    steps = _step_recipes(recipe)
    *earlier_steps, last_step = steps
    possible_ends = index.years[index.known][_FEWEST_YEARS - 1 : -1]
    ends = possible_ends[::-1][:peel_count].tolist()

    tasks = {f"step {term}": _RefitTask(steps[term]) for term in earlier_steps}
    tasks |= {f"peel to {year}": _RefitTask(recipe, last_year=year) for year in ends}
    if trim_above is not None:
        tasks["trimmed"] = _RefitTask(recipe, highest_rate=trim_above)
    position = ["lon", "lat"] if recipe.fields else []
    needed = list(dict.fromkeys(["year", CATCH, EFFORT, *position, *recipe.columns]))
    # Text is numbered once here, and not again in every refit.
    text = [name for name in needed if pd.api.types.is_string_dtype(fit.records[name])]
    records = fit.records[needed].astype(dict.fromkeys(text, "category"))
    refit = _RefitIndex(records, weighting)
    refits = dict(zip(tasks, mapper(refit, tasks.values(), "refits"), strict=True))
    refits[f"step {last_step}"] = index

    step_tables = []
    for number, term in enumerate(steps, 1):
        if series := refits[f"step {term}"]:
            step_tables.append(_values(series).assign(step=number, term=term))
    peels = [refits[f"peel to {year}"] for year in ends]
    peels = [_aligned(peel, index) for peel in peels if peel]
    peel_tables = [_values(peel).assign(last_year=peel.years[-1]) for peel in peels]
    trimmed = refits.get("trimmed")
    return Sensitivity(
        steps=pd.concat(step_tables),
        peels=pd.concat(peel_tables) if peel_tables else pd.DataFrame(),
        mohns_rho=_mohns_rho(peels, index),
        trimmed=_aligned(trimmed, index) if trimmed else None,
        failures=[name for name, series in refits.items() if series is None],
    )


def _values(series: Series) -> pd.DataFrame:
    return pd.DataFrame({"year": series.years, "value": series.value})


def _step_recipes(recipe: Recipe) -> dict[str, Recipe]:
    """Start from year alone and add a term at a time, interactions last.

    Each step's recipe is listed under the term that it adds. The last is the whole model. Any
    fields are added last, as a step of their own.
    """
    every_term = list(dict.fromkeys((*recipe.terms, *recipe.presence_terms)))
    year_terms = [term for term in every_term if columns_of(term) == ("year",)]
    others = [term for term in every_term if term not in year_terms]
    others.sort(key=is_interaction)
    steps = {}
    for count, name in enumerate([join_terms(year_terms or [YEAR]), *others]):
        so_far = year_terms + others[:count]
        steps[name] = replace(
            recipe,
            terms=_only(recipe.terms, so_far),
            presence_terms=_only(recipe.presence_terms, so_far),
            fields=None,
        )
    if recipe.fields:
        steps[_FIELDS_STEP] = recipe
    return steps


def _only(terms: Terms, wanted: list[str]) -> Terms:
    """Keep the wanted terms, and put year first if none of them has it."""
    kept = tuple(term for term in terms if term in wanted)
    return kept if any(map(has_year, kept)) else (YEAR, *kept)


def _aligned(series: Series, index: Series) -> Series:
    """Scale a series to the index's geometric mean over the years that both estimate."""
    index_log = index.log_in(series.years)
    in_both = np.isfinite(index_log) & series.known
    log_ratio = np.mean(index_log[in_both] - series.log[in_both]) if in_both.any() else 0.0
    return series.times(np.full(len(series.years), np.exp(log_ratio)))


def _mohns_rho(peels: list[Series], index: Series) -> float | None:
    changes = []
    for peel in peels:
        if peel.known[-1]:
            changes.append(np.expm1(peel.log[-1] - index.log_in(peel.years)[-1]))
    return float(np.mean(changes)) if changes else None
