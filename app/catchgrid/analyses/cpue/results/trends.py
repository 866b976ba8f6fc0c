"""Work out the trend that each area or targeting group implies, to see whether they agree.

    implied(group, year) = index(year) × the group's observed catch / its expected catch

Where the model gives a group year effects of its own, those are added back. Each group is then
scaled to the index over its own years, so that only trends differ.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.regressions import RESPONSE, CpueFit, Part
from catchgrid.analyses.cpue.model.terms import columns_of, has_year, term_label
from catchgrid.analyses.cpue.results.levels import MOST_LEVELS, Levels
from catchgrid.analyses.shared.columns import CATCH, EFFORT, is_caught
from catchgrid.analyses.shared.index_series import Series
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array

# Records with catch that a group needs in a year to be shown in it. A judgement.
_FEWEST_CATCHES = 5
# Years that a group needs for a slope with a standard error. A judgement.
_FEWEST_YEARS = 4
# A fishery without zones is cut into this many bands along its longer axis. A judgement.
_AREA_BANDS = 4
# Records are cut into this many bands of the first principal component. A judgement.
_TARGETING_BANDS = 3
# Stands in for a ratio or an error of zero, which have no logarithm or reciprocal.
_TINY = 1e-6


def trend_groups(records: pd.DataFrame, has_proxy: bool) -> dict[str, "pd.Series[str]"]:
    """Label each record with its "area" and, if the model has a proxy, its "targeting" group."""
    groups = {}
    areas = _areas(records)
    if areas is not None:
        groups["area"] = areas
    if has_proxy and "cluster" in records:
        groups["targeting"] = "cluster " + records["cluster"].astype("str")
    elif has_proxy and "pc1" in records:
        groups["targeting"] = _bands(records, "pc1", _TARGETING_BANDS, among=records[CATCH] > 0)
    return groups


def _areas(records: pd.DataFrame) -> "pd.Series[str] | None":
    """Label each record with its statistical area or zone, or else with a band of position."""
    for column in ("area", "zone"):
        if column in records and 1 < records[column].nunique() <= MOST_LEVELS:
            return records[column].astype("str").where(records[column].notna())
    if "lat" not in records or records["lat"].nunique() <= _AREA_BANDS:
        return None
    east_west = records["lon"].std() * np.cos(np.radians(records["lat"].mean()))
    longer_axis = "lon" if east_west > records["lat"].std() else "lat"
    return _bands(records, longer_axis, _AREA_BANDS)


def _bands(
    records: pd.DataFrame, column: str, count: int, among: "pd.Series[bool] | None" = None
) -> "pd.Series[str]":
    """Cut a column into bands with equal numbers of the records, or of those `among` them."""
    values = records[column].dropna()
    spaced_by = None if among is None else records.loc[among, column].to_numpy(dtype=float)
    levels = Levels.of_numbers(values.to_numpy(dtype=float), count, spaced_by)
    labels = pd.Index([f"{column} {label}" for label in levels.labels])
    return pd.Series(labels.take(levels.codes), values.index).reindex(records.index)


def implied_trends(
    fit: CpueFit, index: Series, groups: "pd.Series[str]", residuals_only: bool = False
) -> pd.DataFrame:
    """Make the rows of `pub.cpue_trend` for one of the labellings from `trend_groups`.

    With `residuals_only`, groups differ only by what the model has missed.
    """
    table = _departures(fit.catch, groups, residuals_only)
    table = table[table["caught"] >= _FEWEST_CATCHES].copy()
    if fit.presence and fit.presence.model:
        presence = _departures(fit.presence, groups, residuals_only)
        table[["log", "variance"]] += presence[["log", "variance"]].reindex(table.index).fillna(0)
    table = table.reset_index()
    table["log_index"] = index.log_in(table["year"].to_numpy())
    table = table[np.isfinite(table["log_index"])]
    table = table[table.groupby("level")["year"].transform("size") > 1]
    log = table["log_index"] + table["log"] - table.groupby("level")["log"].transform("mean")
    table = table.assign(value=np.exp(log), se_log=np.sqrt(table["variance"]))

    labelled = groups.dropna()
    counted = fit.records.filter(["year", "vessel", CATCH, EFFORT]).loc[labelled.index]
    counts = Levels.of_factor(labelled).tally(counted, by_year=True)
    values = table[["level", "year", "value", "se_log"]]
    return counts.merge(values, on=["level", "year"]).drop(columns="position")


def _departures(part: Part, groups: "pd.Series[str]", residuals_only: bool) -> pd.DataFrame:
    """Compare what each group caught in each year with what a part expected.

    Returns:
        By `level` and `year`: `log`, the log of observed over expected; its `variance`; and
        `caught`, the number of records with catch.
    """
    assert part.model is not None
    data = part.data
    fitted = part.model.fitted
    residual = data[RESPONSE] - fitted
    own_effect = np.zeros(len(data)) if residuals_only else _own_year_effects(part)
    by_record = pd.DataFrame(
        {
            "residual": residual,
            "square": residual**2,
            # A lognormal part's residuals are logs already, and need only be averaged.
            "expected": 1.0 if part.family == "gaussian" else fitted,
            # A change in log odds moves the log of a chance p by 1 - p times as much.
            "own_effect": own_effect * (1 - fitted) if part.family == "binomial" else own_effect,
            "caught": is_caught(data[CATCH]),
            "records": 1,
        }
    )
    sums = by_record.groupby([groups.loc[data.index].rename("level"), data["year"]]).sum()
    log = sums["residual"] / sums["expected"]
    if part.family != "gaussian":
        log = np.log((1 + log).clip(lower=_TINY))
    return pd.DataFrame(
        {
            "log": log + sums["own_effect"] / sums["records"],
            "variance": sums["square"] / sums["expected"] ** 2,
            "caught": sums["caught"],
        }
    )


def _own_year_effects(part: Part) -> Array:
    """Give each record's effect of interactions with year and any yearly field, centred by year."""
    assert part.model is not None
    interactions = [
        term for term in part.steady_terms if has_year(term) and len(columns_of(term)) > 1
    ]
    effects = np.zeros(len(part.data)) if part.yearly_effects is None else part.yearly_effects
    if interactions:
        rows = ModelOnRows(part.model, part.data)
        labels = [term_label(term) for term in interactions]
        effects = effects + rows.contribution(rows.columns_of(labels))
    year_means = pd.Series(effects).groupby(part.data["year"].to_numpy()).transform("mean")
    return np.asarray(effects - year_means.to_numpy())


class TrendGap(NamedTuple):
    """The widest gap between two groups' slopes, and how many standard errors that is."""

    log_per_year: float
    z: float


class _GroupSlope(NamedTuple):
    log_per_year: float
    variance: float


def trend_gap(trends: pd.DataFrame, index: Series) -> TrendGap | None:
    """Fit a line to each group's departures from the index, and compare the two that part most.

    Gives None unless two groups have enough years with enough catches.
    """
    slopes = []
    for _, rows in trends.groupby("level"):
        if len(rows) < _FEWEST_YEARS:
            continue
        departure = np.log(rows["value"]) - index.log_in(rows["year"].to_numpy())
        weights = 1 / np.maximum(rows["se_log"], _TINY)
        line, covariance = np.polyfit(rows["year"], departure, 1, w=weights, cov="unscaled")
        # A few years may lie near a line by chance, so their scatter can only widen its error.
        misfit = weights * (departure - np.polyval(line, rows["year"]))
        scatter = max(1.0, misfit @ misfit / (len(rows) - 2))
        slopes.append(_GroupSlope(line[0], scatter * covariance[0, 0]))
    if len(slopes) < 2:
        return None
    lowest = min(slopes)
    highest = max(slopes)
    gap = highest.log_per_year - lowest.log_per_year
    return TrendGap(gap, gap / max(np.sqrt(lowest.variance + highest.variance), 1e-12))
