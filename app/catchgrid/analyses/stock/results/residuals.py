"""Tables of how each data source is fitted, with standardised residuals."""

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import Array, Model
from catchgrid.analyses.stock.pipeline import Conditioned

# Where next to nothing is expected a Pearson residual is far from normal, and is left out.
_LEAST_EXPECTED_SHARE = 1e-3
_LEAST_EXPECTED_RETURNS = 0.5


def index_fits(model: Model, cell: Conditioned) -> pd.DataFrame:
    data, parts = model.data, []
    for source, fit in cell.evaluation.indices.items():
        series, expected, residual = source, fit.expected, fit.residual
        if source == "cpue":
            series = cell.fit.cell.levels["cpue_series"]
            cpue, known = model.cpue_series[series]
            year = np.flatnonzero(cpue.segments.sum(0))
            observed = (np.exp(cpue.log_observed) * known)[year]
            expected, residual = (expected * known)[year], residual[year]
        elif source == "aerial" and data.aerial is not None:
            year, observed = data.aerial.year, np.exp(data.aerial.log_observed)
        elif data.trolling is not None:
            year, observed = data.trolling.year, data.trolling.observed
        rows = {"source": source, "series": series, "year": model.first_year + year}
        rows |= {"observed": observed, "expected": expected, "residual": residual}
        parts.append(pd.DataFrame(rows).assign(cell=cell.fit.cell.number))
    return pd.concat(parts) if parts else pd.DataFrame()


def _pearson(observed: Array, expected: Array, size: Array, least: Array) -> Array:
    """Of shares; `size` is the number of independent fish."""
    variance = np.maximum(expected * (1 - expected), 1e-30) / size
    usable = (expected >= least) & (expected <= 1 - least)
    return np.where(usable, (observed - expected) / np.sqrt(variance), np.nan)


def composition_fits(model: Model, cell: Conditioned) -> pd.DataFrame:
    samples, expected = model.data.compositions, cell.evaluation.expected_shares
    if samples is None or expected is None:
        return pd.DataFrame()
    size = samples.sample_size[:, None]
    residual = _pearson(samples.observed, expected, size, _LEAST_EXPECTED_SHARE)
    used = np.arange(expected.shape[1]) < model.samples["bins"].map(len).to_numpy()[:, None]
    table = model.samples.assign(sample_size=samples.sample_size).explode("bins")
    return table.drop(columns="bins").assign(
        bin=table["bins"].astype(float),
        observed=samples.observed[used],
        expected=expected[used],
        residual=residual[used],
        cell=cell.fit.cell.number,
    )


def tag_fits(model: Model, cell: Conditioned) -> pd.DataFrame:
    tags, probability = model.data.tags, cell.evaluation.tag_probability
    if tags is None or probability is None:
        return pd.DataFrame()
    released = tags.released[:, None]
    size, least = released / model.shape.overdispersion, _LEAST_EXPECTED_RETURNS / released
    residual = _pearson(tags.returned / released, probability, size, least)
    row, column = np.nonzero(tags.reporting)
    return pd.DataFrame(
        {
            "cell": cell.fit.cell.number,
            "release_year": model.first_year + tags.year[row, 0],
            "release_age": tags.age[row, 0],
            "tagger": np.array(model.taggers)[row],
            "year": model.first_year + tags.year[row, column],
            "observed": tags.returned[row, column],
            "expected": (released * probability)[row, column],
            "residual": residual[row, column],
        }
    )


def components(model: Model, cell: Conditioned) -> pd.DataFrame:
    """Each term of the objective; for data, the root mean square of its standardised residuals."""
    misfits = dict(cell.evaluation.misfits)
    residuals = {
        source: rows["residual"] for source, rows in _by(index_fits(model, cell), "source")
    }
    if "tags" in misfits:
        residuals["tags"] = tag_fits(model, cell)["residual"]
    if "compositions" in misfits:
        by_sample = model.samples.assign(misfit=misfits.pop("compositions"))
        for name, rows in _by(_named(by_sample), "component"):
            misfits[name] = rows["misfit"].sum()
        for name, rows in _by(_named(composition_fits(model, cell)), "component"):
            residuals[name] = rows["residual"]
    table = pd.DataFrame({"component": list(misfits), "misfit": list(map(float, misfits.values()))})
    counts = {name: values.count() for name, values in residuals.items()}
    spreads = {name: np.sqrt((values**2).mean()) for name, values in residuals.items()}
    return table.assign(
        cell=cell.fit.cell.number,
        residuals=table["component"].map(counts).astype("Int64"),
        residual_sd=table["component"].map(spreads),
    )


def _named(samples: pd.DataFrame) -> pd.DataFrame:
    return samples.assign(component=samples["fishery"] + " " + samples["measure"] + "s")


def _by(table: pd.DataFrame, column: str) -> list[tuple[str, pd.DataFrame]]:
    return [(str(name), rows) for name, rows in table.groupby(column)] if len(table) else []
