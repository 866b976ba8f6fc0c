"""Summarise a part's residuals by year, fitted value, effort and covariate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from catchgrid.analyses.cpue.model.regressions import Part
from catchgrid.analyses.cpue.model.terms import columns_in
from catchgrid.analyses.cpue.results.levels import IDENTITIES, MOST_LEVELS, Levels
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array
from catchgrid_etl.formula.syntax import Node

_PERCENTILES = (5, 25, 50, 75, 95)
# Points on the normal quantile plot: about one for each half percent.
_QUANTILE_POINTS = 199
# Residuals are shown against these even if the model lacks them, in case it should have them.
_USUAL_COVARIATES = ("month", "depth_m")


def normal_scores(part: Part, seed: int) -> Array:
    """Give each record a residual that is standard normal if the model is right.

    These are randomised quantile residuals (Dunn & Smyth 1996). Where the family gives the catch
    no distribution, the nearest thing is used.
    """
    assert part.model is not None
    if part.is_quasi:
        return np.asarray(part.model.residuals("pearson") / np.sqrt(part.model.scale))
    if part.family in ("poisson", "negative-binomial") and (part.data[CATCH] % 1).any():
        return np.asarray(part.model.residuals("deviance"))
    return np.asarray(np.nan_to_num(part.model.residuals("quantile", seed=seed)))


def residual_tables(part: Part, residuals: Array) -> Iterator[tuple[str, pd.DataFrame]]:
    """Summarise the residuals, as the name of a `result.cpue_` table and rows for it."""
    for variable, levels in _levels_by_variable(part).items():
        by_level = pd.Series(residuals).groupby(levels.codes)
        table = levels.tally(part.data)
        table["mean"] = by_level.mean().to_numpy()
        percentiles = [np.percentile(level, _PERCENTILES) for _, level in by_level]
        table[[f"q{percent:02d}" for percent in _PERCENTILES]] = np.array(percentiles)
        yield "residual", table.assign(part=part.name, variable=variable)
    if not part.is_quasi:
        count = min(len(residuals), _QUANTILE_POINTS)
        chances = (np.arange(count) + 0.5) / count
        observed = np.quantile(residuals, chances, method="hazen")
        points = {"part": part.name, "expected": ndtri(chances), "observed": observed}
        yield "quantile", pd.DataFrame(points)


def _levels_by_variable(part: Part) -> dict[str, Levels]:
    """Choose the variables to show residuals against, and sort the records by each."""
    assert part.model is not None
    data = part.data
    levels = {
        "year": Levels.of_factor(data["year"]),
        "fitted": Levels.of_numbers(part.model.fitted.to_numpy()),
        "effort": Levels.of_numbers(data[EFFORT].to_numpy(dtype=float)),
    }
    usual = [name for name in _USUAL_COVARIATES if name in data and data[name].notna().all()]
    for name in [*columns_in(part.terms), *usual]:
        if name in IDENTITIES or name in levels:
            continue
        if not Columns(data).is_factor(Node("name", name)):
            levels[name] = Levels.of_numbers(data[name].to_numpy(dtype=float))
        elif data[name].nunique() <= MOST_LEVELS:
            levels[name] = Levels.of_factor(data[name])
    return levels
