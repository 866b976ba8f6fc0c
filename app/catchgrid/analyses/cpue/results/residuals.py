"""Residuals by year and covariate, and the trends that they imply for groups of records."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.regressions import RESPONSE, Fit, Part
from catchgrid.analyses.cpue.results.levels import IDENTITIES, MOST_LEVELS, Levels
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_series import Series
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.syntax import Node
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array

_PERCENTILES = (5, 25, 50, 75, 95)
_QUANTILE_POINTS = 199
_FEWEST_CATCHES = 5


def is_quasi(part: Part) -> bool:
    """Gamma with zeros has a mean and a variance but no distribution."""
    return part.family == "gamma" and bool((part.data[CATCH] == 0).any())


def scores(part: Part, seed: int) -> Array:
    """Quantile residuals (Dunn & Smyth 1996), or scaled Pearson ones for a quasi-likelihood."""
    assert part.model is not None
    if is_quasi(part):
        return np.asarray(part.model.residuals("pearson") / np.sqrt(part.model.scale))
    if part.family == "negative-binomial" and (part.data[CATCH] % 1).any():
        return np.asarray(part.model.residuals("deviance"))
    return np.asarray(np.nan_to_num(part.model.residuals("quantile", seed=seed)))


def residual_tables(part: Part, residuals: Array) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, levels in _variables(part):
        groups = pd.Series(residuals).groupby(levels.codes)
        summary = {f"q{p:02d}": groups.quantile(p / 100).to_numpy() for p in _PERCENTILES}
        table = levels.tally(part.data).assign(mean=groups.mean().to_numpy(), **summary)
        yield "residual", table.assign(part=part.name, variable=name)
    if not is_quasi(part):
        count = min(len(residuals), _QUANTILE_POINTS)
        chances = (np.arange(count) + 0.5) / count
        observed = np.quantile(residuals, chances, method="hazen")
        points = {"part": part.name, "expected": ndtri(chances), "observed": observed}
        yield "quantile", pd.DataFrame(points)


def _variables(part: Part) -> Iterator[tuple[str, Levels]]:
    assert part.model is not None
    data = part.data
    yield "year", Levels.of_factor(data["year"])
    yield "fitted", Levels.of_numbers(part.model.fitted.to_numpy())
    yield "effort", Levels.of_numbers(data[EFFORT].to_numpy(dtype=float))
    usual = [name for name in ("month", "depth_m") if name in data and data[name].notna().all()]
    for name in dict.fromkeys([*tm.columns_in(part.terms), *usual]):
        if name in (*IDENTITIES, "year", "fitted", "effort"):
            continue
        if not Columns(data).is_factor(Node("name", name)):
            yield name, Levels.of_numbers(data[name].to_numpy(dtype=float))
        elif data[name].nunique() <= MOST_LEVELS:
            yield name, Levels.of_factor(data[name])


def implied_trends(fit: Fit, index: Series, groups: "pd.Series[str]") -> pd.DataFrame:
    """The index, times what each group caught in a year over what the model expected of it.

    Where the model gives a group its own year effects, those are added back. Each group is then
    scaled to the index over its own years, so that only trends differ.
    """
    departures = [_departures(part, groups) for part in fit.parts if part.model]
    table = departures[0][departures[0]["caught"] >= _FEWEST_CATCHES].copy()
    for presence in departures[1:]:
        table[["log", "variance"]] += presence[["log", "variance"]].reindex(table.index).fillna(0)
    table = table.reset_index()
    table["index"] = index.log[table["year"] - index.years[0]]
    table = table[np.isfinite(table["index"])]
    table = table[table.groupby("level")["year"].transform("size") > 1]
    log = table["index"] + table["log"] - table.groupby("level")["log"].transform("mean")
    table = table.assign(value=np.exp(log), se_log=np.sqrt(table["variance"]))
    known = groups.dropna()
    counts = Levels.of_factor(known).tally(fit.records.loc[known.index], by_year=True)
    shown = table[["level", "year", "value", "se_log"]]
    return counts.merge(shown, on=["level", "year"]).drop(columns="position")


def _departures(part: Part, groups: "pd.Series[str]") -> pd.DataFrame:
    """By group and year, the log of observed over expected, and its variance."""
    assert part.model is not None
    data, fitted = part.data, part.model.fitted
    own: Array = np.zeros(len(data))
    if shared := [t for t in part.terms if tm.has_year(t) and len(tm.columns_of(t)) > 1]:
        rows = ModelOnRows(part.model, data)
        own = rows.contribution(rows.columns_of([tm.label(term) for term in shared]))
        own -= pd.Series(own).groupby(data["year"].to_numpy()).transform("mean").to_numpy()
    residual = data[RESPONSE] - fitted
    frame = pd.DataFrame(
        {
            "residual": residual,
            "square": residual**2,
            "expected": 1.0 if part.family == "gaussian" else fitted,
            "own": own * (1 - fitted) if part.family == "binomial" else own,
            "caught": data[CATCH] > 0,
            "size": 1,
        }
    )
    sums = frame.groupby([groups.loc[data.index].rename("level"), data["year"]]).sum()
    log = sums["residual"] / sums["expected"]
    if part.family != "gaussian":
        log = np.log((1 + log).clip(lower=1e-6))
    variance = sums["square"] / sums["expected"] ** 2
    columns = {"log": log + sums["own"] / sums["size"], "variance": variance}
    return pd.DataFrame({**columns, "caught": sums["caught"]})


def trend_gap(trends: pd.DataFrame, index: Series) -> tuple[float, float]:
    """The widest gap between two groups' slopes, in log units a year, and its z-score."""
    slopes = []
    for _, rows in trends.groupby("level"):
        if len(rows) >= 4:
            departure = np.log(rows["value"]) - index.log[rows["year"] - index.years[0]]
            weights = 1 / np.maximum(rows["se_log"], 1e-6)
            line, spread = np.polyfit(rows["year"], departure, 1, w=weights, cov=True)
            slopes.append((line[0], spread[0, 0]))
    if len(slopes) < 2:
        return 0.0, 0.0
    low, high = min(slopes), max(slopes)
    return high[0] - low[0], (high[0] - low[0]) / max(np.sqrt(low[1] + high[1]), 1e-12)
