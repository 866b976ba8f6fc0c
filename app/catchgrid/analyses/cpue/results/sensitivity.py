"""The index fitted again: term by term, without its last years, and without its highest rates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model import regressions as parts
from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.regressions import Fit, Recipe
from catchgrid.analyses.cpue.model.terms import YEAR, Terms
from catchgrid.analyses.cpue.model.weighting import STANDARDISED, Weighting
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_series import Series
from catchgrid.parallel import Map
from catchgrid_etl.errors import InputError

_FEWEST_YEARS = 3


@dataclass(frozen=True)
class Sensitivity:
    """`failures` names each refit that gave no index."""

    steps: pd.DataFrame
    peels: pd.DataFrame
    mohns_rho: float | None
    trimmed: Series | None
    failures: list[str]


@dataclass(frozen=True)
class _Refit:
    records: pd.DataFrame
    weighting: Weighting

    def __call__(self, task: tuple[Recipe, float, float]) -> Series | None:
        recipe, last_year, highest_rate = task
        records = self.records
        kept = (records["year"] <= last_year) & (records[CATCH] / records[EFFORT] <= highest_rate)
        try:
            fit = parts.fit(records[kept], recipe)
            series = self.weighting(fit).series[STANDARDISED]
        except InputError:  # too little is left; the caller reports it
            return None
        return series if all(part.converged for part in fit.parts) else None


def sensitivity(
    fit: Fit, weighting: Weighting, index: Series, peels: int, trim_above: float | None, mapper: Map
) -> Sensitivity:
    recipe = fit.recipe
    if fit.presence and fit.presence.fell_back:
        recipe = replace(recipe, presence_terms=(YEAR,))
    steps = step_recipes(recipe)
    ends = [int(year) for year in index.years[index.known][_FEWEST_YEARS - 1 : -1][::-1][:peels]]
    tasks = {f"step {name}": (step, np.inf, np.inf) for name, step in steps[:-1]}
    tasks |= {f"peel to {year}": (recipe, year, np.inf) for year in ends}
    if trim_above is not None:
        tasks["trimmed"] = (recipe, np.inf, trim_above)
    needed = ["year", CATCH, EFFORT, *tm.columns_in((*recipe.terms, *recipe.presence_terms))]
    refit = _Refit(fit.records[list(dict.fromkeys(needed))], weighting)
    found = dict(zip(tasks, mapper(refit, tasks.values(), "refits"), strict=True))
    found[f"step {steps[-1][0]}"] = index
    stepped = [
        series.frame()[["year", "value"]].assign(step=number, term=name)
        for number, (name, _) in enumerate(steps, 1)
        if (series := found[f"step {name}"])
    ]
    peeled = [aligned(series, index) for year in ends if (series := found[f"peel to {year}"])]
    tables = [s.frame()[["year", "value"]].assign(last_year=s.years[-1]) for s in peeled]
    trimmed = found.get("trimmed")
    return Sensitivity(
        pd.concat(stepped),
        pd.concat(tables) if tables else pd.DataFrame(),
        mohns_rho(peeled, index),
        aligned(trimmed, index) if trimmed else None,
        [name for name, series in found.items() if series is None],
    )


def step_recipes(recipe: Recipe) -> list[tuple[str, Recipe]]:
    """Year alone, then one more term at a time; each is named by the term that it adds."""
    every = list(dict.fromkeys((*recipe.terms, *recipe.presence_terms)))
    first = [term for term in every if tm.columns_of(term) == ("year",)]
    rest = sorted((term for term in every if term not in first), key=tm.is_interaction)

    def only(terms: Terms, wanted: list[str]) -> Terms:
        kept = tuple(term for term in terms if term in wanted)
        return kept if any(map(tm.has_year, kept)) else (YEAR, *kept)

    steps = []
    for count, name in enumerate([tm.join(first or [YEAR]), *rest]):
        wanted = first + rest[:count]
        terms, presence = only(recipe.terms, wanted), only(recipe.presence_terms, wanted)
        steps.append((name, replace(recipe, terms=terms, presence_terms=presence)))
    return steps


def aligned(series: Series, index: Series) -> Series:
    """`series` with the same geometric mean as `index` over the years that both estimate."""
    difference = index.log[series.years - index.years[0]]
    both = np.isfinite(difference) & series.known
    level = np.mean(difference[both] - series.log[both]) if both.any() else 0.0
    return series.times(np.full(len(both), np.exp(level)))


def mohns_rho(peels: list[Series], index: Series) -> float | None:
    """The mean relative change in a year's value between being last and now (Mohn 1999)."""
    changes = [
        np.expm1(peel.log[-1] - index.log[peel.years[-1] - index.years[0]])
        for peel in peels
        if peel.known[-1]
    ]
    return float(np.mean(changes)) if changes else None
