"""Tables of how each data source is fitted in one cell, with standardised residuals.

A table is empty if the stock has no such data.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid_etl.arrays import Array, Index

# Where next to nothing is expected a Pearson residual is far from normal, and is left out. These
# are judgements: a bin's share of a sample, and a number of fish.
_LEAST_EXPECTED_SHARE = 1e-3
_LEAST_EXPECTED_RETURNS = 0.5
# Keeps an empty bin from being divided by 0.
_LEAST_VARIANCE = 1e-30


def index_fits(model: StockModel, cell: Conditioned) -> pd.DataFrame:
    """Tabulate each index by year, in its own unit."""
    data = model.data
    fits = cell.evaluation.indices

    def table(
        source: str, series: str, year: Index, observed: Array, expected: Array, residual: Array
    ) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "source": source,
                "series": series,
                "year": model.first_year + year,
                "observed": observed,
                "expected": expected,
                "residual": residual,
                "cell": cell.number,
            }
        )

    tables = []
    if model.cpue_series:
        series = cell.fit.cell.levels["cpue_series"]
        cpue = model.cpue_series[series].data
        known_catchability = model.cpue_series[series].known_catchability
        year = np.flatnonzero(cpue.segments.sum(0))
        observed = (np.exp(cpue.log_observed) * known_catchability)[year]
        expected = (fits["cpue"].expected * known_catchability)[year]
        tables.append(table("cpue", series, year, observed, expected, fits["cpue"].residual[year]))
    if data.aerial is not None:
        fit = fits["aerial"]
        year = data.aerial.year
        observed = np.exp(data.aerial.log_observed)
        tables.append(table("aerial", "aerial", year, observed, fit.expected, fit.residual))
    if data.trolling is not None:
        fit = fits["trolling"]
        year = data.trolling.year
        observed = data.trolling.observed
        tables.append(table("trolling", "trolling", year, observed, fit.expected, fit.residual))
    if data.gene_tags is not None:
        fit = fits["gene tags"]
        tags = data.gene_tags
        matches = table("gene tags", "", tags.year, tags.matches, fit.expected, fit.residual)
        tables.append(matches.assign(series=[f"matches of age {age}" for age in tags.age]))
    return pd.concat(tables) if tables else pd.DataFrame()


def _pearson(observed: Array, expected: Array, size: Array, least: Array | float) -> Array:
    """Give the residuals of shares of `size` independent fish; NaN within `least` of 0 or 1."""
    variance = np.maximum(expected * (1 - expected), _LEAST_VARIANCE) / size
    is_usable = (expected >= least) & (expected <= 1 - least)
    return np.where(is_usable, (observed - expected) / np.sqrt(variance), np.nan)


def composition_fits(model: StockModel, cell: Conditioned) -> pd.DataFrame:
    """Tabulate each bin of each sample of ages or lengths, as shares of the sample."""
    samples = model.data.compositions
    expected = cell.evaluation.expected_shares
    if samples is None or expected is None:
        return pd.DataFrame()
    size = samples.sample_size[:, None]
    residual = _pearson(samples.observed, expected, size, _LEAST_EXPECTED_SHARE)
    bin_counts = model.samples["bins"].map(len).to_numpy()
    is_real_bin = np.arange(expected.shape[1]) < bin_counts[:, None]  # the others are padding
    table = model.samples.assign(sample_size=samples.sample_size).explode("bins")
    return table.drop(columns="bins").assign(
        bin=table["bins"].astype(float),
        observed=samples.observed[is_real_bin],
        expected=expected[is_real_bin],
        residual=residual[is_real_bin],
        cell=cell.number,
    )


def tag_fits(model: StockModel, cell: Conditioned) -> pd.DataFrame:
    """Tabulate the returns of each release set, in fish, in each year in which they count."""
    tags = model.data.tags
    probability = cell.evaluation.tag_probability
    if tags is None or probability is None:
        return pd.DataFrame()
    released = tags.released[:, None]
    residual = _pearson(
        observed=tags.returned / released,
        expected=probability,
        size=released / model.shape.overdispersion,
        least=_LEAST_EXPECTED_RETURNS / released,
    )
    row, liberty = np.nonzero(tags.reporting)
    return pd.DataFrame(
        {
            "cell": cell.number,
            "release_year": model.first_year + tags.year[row, 0],
            "release_age": tags.age[row, 0],
            "tagger": np.array(model.taggers)[row],
            "year": model.first_year + tags.year[row, liberty],
            "observed": tags.returned[row, liberty],
            "expected": (released * probability)[row, liberty],
            "residual": residual[row, liberty],
        }
    )


def components(model: StockModel, cell: Conditioned) -> pd.DataFrame:
    """Tabulate each term of the objective; for data, with the root mean square of its residuals.

    The compositions are split into a term for each fishery and measure, such as "LL1 lengths".
    """
    misfits = dict(cell.evaluation.misfits)
    residuals = {}
    if cell.evaluation.indices:
        for source, rows in index_fits(model, cell).groupby("source"):
            residuals[str(source)] = rows["residual"]
    if "tags" in misfits:
        residuals["tags"] = tag_fits(model, cell)["residual"]
    if "compositions" in misfits:
        by_sample = model.samples.assign(misfit=misfits.pop("compositions"))
        for name, rows in _with_component(by_sample).groupby("component"):
            misfits[str(name)] = rows["misfit"].sum()
        for name, rows in _with_component(composition_fits(model, cell)).groupby("component"):
            residuals[str(name)] = rows["residual"]
    table = pd.DataFrame({"component": list(misfits), "misfit": list(map(float, misfits.values()))})
    counts = {name: values.count() for name, values in residuals.items()}
    spreads = {name: np.sqrt((values**2).mean()) for name, values in residuals.items()}
    return table.assign(
        cell=cell.number,
        residuals=table["component"].map(counts).astype("Int64"),
        residual_sd=table["component"].map(spreads),
    )


def _with_component(samples: pd.DataFrame) -> pd.DataFrame:
    return samples.assign(component=samples["fishery"] + " " + samples["measure"] + "s")
