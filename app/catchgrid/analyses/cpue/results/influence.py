"""How each term moves the index away from the raw rate (Bentley et al. 2012)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.regressions import Part
from catchgrid.analyses.cpue.results.levels import IDENTITIES, MOST_LEVELS, Levels
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.syntax import Node
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array, Index, Mask


def annual_influence(contribution: Array, years: Index) -> pd.DataFrame:
    """exp d by year, where d is the year's mean contribution less the mean of all records."""
    d = pd.Series(contribution - contribution.mean()).groupby(years).mean()
    slope = np.polyfit(np.arange(len(d)), d, 1)[0] if len(d) > 1 else np.nan
    return pd.DataFrame(
        {
            "year": d.index,
            "influence": np.exp(d.to_numpy()),
            "overall_pct": 100 * np.expm1(d.abs().mean()),
            "trend_pct": 100 * np.expm1(slope),
        }
    )


def influence_tables(part: Part) -> Iterator[tuple[str, pd.DataFrame]]:
    """Rows of the influence, effect, distribution and vessel tables, for terms without year."""
    if part.model is None:
        return
    data, rows = part.data, ModelOnRows(part.model, part.data)
    mean_row = rows.sums(np.full(len(data), 1 / len(data)), np.zeros(len(data), dtype=int), 1)
    for term in (term for term in part.terms if not tm.has_year(term)):
        columns, keys = rows.columns_of([tm.label(term)]), {"part": part.name, "term": term}
        contribution = rows.contribution(columns)
        yield "influence", annual_influence(contribution, data["year"].to_numpy()).assign(**keys)
        levels = _levels(term, data, contribution)
        effects = _effects(rows, levels.codes, mean_row, columns)
        yield "effect", levels.tally(data).assign(**effects, **keys)
        spread = levels.tally(data, by_year=True)
        spread["share"] = spread["records"] / spread.groupby("year")["records"].transform("sum")
        yield "distribution", spread.assign(**keys)
        if tm.columns_of(term) in (("vessel",), ("vessel_block",)):
            name = tm.columns_of(term)[0]
            examples = data.drop_duplicates(name).sort_values(name)
            own = _effects(
                ModelOnRows(part.model, examples), np.arange(len(examples)), mean_row, columns
            )
            spans = data.groupby(name)["year"].agg(
                records="size", first_year="min", last_year="max"
            )
            yield "vessel", spans.rename_axis("vessel").reset_index().assign(**own, **keys)


def _effects(rows: ModelOnRows, codes: Index, mean_row: Array, columns: Mask) -> dict[str, Array]:
    """Each level's mean contribution against that of all records, with its standard error."""
    sizes = np.bincount(codes)
    contrasts = (rows.sums(1 / sizes[codes], codes, len(sizes)) - mean_row) * columns
    variance = np.maximum(rows.covariance(contrasts).diagonal(), 0)
    return {"effect": contrasts @ rows.coefficients, "se": np.sqrt(variance)}


def _levels(term: str, data: pd.DataFrame, contribution: Array) -> Levels:
    names, columns = tm.columns_of(term), Columns(data)
    if secret := [name for name in names if name in IDENTITIES]:
        return Levels.by_rank(pd.factorize(data[secret[0]])[0], contribution)
    nodes = [Node("name", name) for name in names]
    if tm.is_all_factors(term, data):
        nodes = tm.factors_of(term, data)
    elif len(nodes) == 1 and not columns.is_factor(nodes[0]):
        return Levels.of_numbers(columns.numbers(nodes[0]))
    distinct = columns.distinct(nodes)
    if len(nodes) == 1 and len(distinct.rows) <= MOST_LEVELS:
        return Levels.of_factor(columns.labels(nodes[0], np.arange(len(data))))
    return Levels.by_rank(distinct.index, contribution)
