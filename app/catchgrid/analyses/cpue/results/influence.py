"""Show how each term moves the index away from the raw catch rate (Bentley et al. 2012).

A term's contribution is its part of a record's linear predictor. With d the mean contribution in
a year less the mean over all records:

    influence = exp(d)     overall = exp(mean |d|) - 1     trend = exp(slope of d) - 1
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.regressions import Part
from catchgrid.analyses.cpue.model.terms import (
    columns_of,
    factors_of,
    has_year,
    is_all_factors,
    term_label,
)
from catchgrid.analyses.cpue.results.levels import IDENTITIES, MOST_LEVELS, Levels
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.formula.syntax import Node


def annual_influence(contribution: Array, years: Index) -> pd.DataFrame:
    """Work out a term's influence by year, from each record's contribution and year."""
    departure = pd.Series(contribution - contribution.mean()).groupby(years).mean()
    slope = np.nan
    if len(departure) > 1:
        slope = np.polyfit(np.arange(len(departure)), departure, 1)[0]
    return pd.DataFrame(
        {
            "year": departure.index,
            "influence": np.exp(departure.to_numpy()),
            "overall_pct": 100 * np.expm1(departure.abs().mean()),
            "trend_pct": 100 * np.expm1(slope),
        }
    )


def influence_tables(part: Part) -> Iterator[tuple[str, pd.DataFrame]]:
    """Describe each term without year, as the name of a `result.cpue_` table and rows for it."""
    assert part.model is not None
    data = part.data
    rows = ModelOnRows(part.model, data)
    in_one_group = np.zeros(len(data), dtype=int)
    mean_row = rows.sums(np.full(len(data), 1 / len(data)), in_one_group, 1)
    if part.spatial_effects is not None and part.spatial_effects.any():
        influence = annual_influence(part.spatial_effects, data["year"].to_numpy())
        yield "influence", influence.assign(part=part.name, term="spatial field")
    for term in part.terms:
        if has_year(term):
            continue
        keys = {"part": part.name, "term": term}
        term_columns = rows.columns_of([term_label(term)])
        contribution = rows.contribution(term_columns)
        yield "influence", annual_influence(contribution, data["year"].to_numpy()).assign(**keys)

        levels = _levels(term, data, contribution)
        effects = _effects(rows, levels.codes, mean_row, term_columns)
        yield "effect", levels.tally(data).assign(**effects, **keys)

        by_year = levels.tally(data, by_year=True)
        by_year["share"] = by_year["records"] / by_year.groupby("year")["records"].transform("sum")
        yield "distribution", by_year.assign(**keys)

        if columns_of(term) in (("vessel",), ("vessel_block",)):
            vessels = _vessel_effects(part, columns_of(term)[0], mean_row, term_columns)
            yield "vessel", vessels.assign(**keys)


def _effects(
    rows: ModelOnRows, codes: Index, mean_row: Array, term_columns: Mask
) -> dict[str, Array]:
    """Give each level's mean contribution less that of all records, with its standard error.

    Args:
        rows: The model, laid over some records.
        codes: The level of each of those, from 0.
        mean_row: The mean row of the fitted model matrix.
        term_columns: Which columns of that matrix are the term's.
    """
    sizes = np.bincount(codes)
    level_means = rows.sums(1 / sizes[codes], codes, len(sizes))
    contrasts = (level_means - mean_row) * term_columns
    variance = np.maximum(rows.covariance(contrasts).diagonal(), 0)
    return {"effect": contrasts @ rows.coefficients, "se": np.sqrt(variance)}


def _vessel_effects(part: Part, column: str, mean_row: Array, term_columns: Mask) -> pd.DataFrame:
    """List each vessel, or vessel block, by name with its effect. Only analysts see this table."""
    assert part.model is not None
    one_each = part.data.drop_duplicates(column).sort_values(column)
    rows = ModelOnRows(part.model, one_each)
    effects = _effects(rows, np.arange(len(one_each)), mean_row, term_columns)
    years = part.data.groupby(column)["year"]
    table = years.agg(records="size", first_year="min", last_year="max")
    return table.rename_axis("vessel").reset_index().assign(**effects)


def _levels(term: str, data: pd.DataFrame, contribution: Array) -> Levels:
    """Sort the records into the levels under which a term's effects are shown.

    These are its own levels or ranges if it has one variable. Otherwise, or if they are many or
    would name vessels, they are groups ranked by effect.
    """
    names = columns_of(term)
    identities = [name for name in names if name in IDENTITIES]
    if identities:
        return Levels.by_rank(pd.factorize(data[identities[0]])[0], contribution)
    columns = Columns(data)
    variables = [Node("name", name) for name in names]
    if is_all_factors(term, data):
        variables = factors_of(term, data)
    elif len(variables) == 1 and not columns.is_factor(variables[0]):
        return Levels.of_numbers(columns.numbers(variables[0]))
    distinct = columns.distinct(variables)
    if len(variables) == 1 and len(distinct.rows) <= MOST_LEVELS:
        return Levels.of_factor(columns.labels(variables[0], np.arange(len(data))))
    return Levels.by_rank(distinct.index, contribution)
