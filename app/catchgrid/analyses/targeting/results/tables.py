"""The fits as rows of the result tables. Types count from 1."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid.analyses.shared.index_series import Series
from catchgrid.analyses.targeting.fitting.estimates import Fit
from catchgrid.analyses.targeting.fitting.selection import best_by
from catchgrid.analyses.targeting.results.checks import certainty, rubbish_types
from catchgrid.analyses.targeting.settings import Rule
from catchgrid_etl.arrays import Array, Index

_BINS = 20
_FIT_COLUMNS = (
    *("types", "kappa", "kappa_se", "log_likelihood", "edf", "bic", "held_out", "converged"),
    *("steps", "starts", "starts_agreeing", "concentration", "fishing_power_sd", "drift_sd"),
)


def long(axes: Mapping[str, Any], **values: ArrayLike) -> pd.DataFrame:
    """A row for each cell of some arrays, whose axes have the given names and labels."""
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({name: np.ravel(v) for name, v in values.items()}, index).reset_index()


def kinds(fit: Fit) -> range:
    return range(1, fit.types + 1)


def fit_table(fits: Sequence[Fit], chosen: Fit) -> pd.DataFrame:
    table = pd.DataFrame([{name: getattr(fit, name) for name in _FIT_COLUMNS} for fit in fits])
    for rule in get_args(Rule):
        table[f"best_by_{rule.replace('-', '_')}"] = [fit is best_by(rule, fits) for fit in fits]
    return table.assign(chosen=[fit is chosen for fit in fits])


def index_tables(
    series: Mapping[str, Mapping[str, Series]], fits: Sequence[Fit], chosen: Fit
) -> dict[str, pd.DataFrame]:
    index = pd.concat(
        each.frame().assign(species=species, series=name)
        for species, own in series.items()
        for name, each in own.items()
    )
    covariance = pd.concat(
        _covariance(own[f"types={fit.types}"]).assign(species=species, types=fit.types)
        for species, own in series.items()
        for fit in fits
    )
    return {
        "result.cpue_index": index.assign(exported=index["series"] == f"types={chosen.types}"),
        "result.targeting_covariance": covariance,
    }


def _covariance(series: Series) -> pd.DataFrame:
    years, known = series.years[series.known], np.ix_(series.known, series.known)
    return long({"year": years, "other_year": years}, covariance=series.covariance[known])


def tables_by_types(
    frame: pd.DataFrame, species: Sequence[str], fits: Sequence[Fit]
) -> dict[str, pd.DataFrame]:
    parts = [(fit.types, _tables_of(frame, species, fit)) for fit in fits]
    return {
        f"result.targeting_{name}": pd.concat(own[name].assign(types=types) for types, own in parts)
        for name in parts[0][1]
    }


def _tables_of(frame: pd.DataFrame, species: Sequence[str], fit: Fit) -> dict[str, pd.DataFrame]:
    shares = pd.DataFrame(fit.posterior.T).groupby(frame["year"].to_numpy()).mean()
    edges = np.linspace(0, 1, _BINS + 1)
    return {
        "effect": long(
            {"species": species, "type": kinds(fit)},
            log_catchability=fit.catchability,
            se=fit.catchability_se,
        ),
        "type": long(
            {"type": kinds(fit)},
            share=fit.posterior.mean(axis=1),
            certainty=certainty(fit.posterior),
            rubbish=[kind in rubbish_types(fit.catchability) for kind in kinds(fit)],
        ),
        "species": long(
            {"species": species}, theta=fit.theta, dispersion=fit.dispersion, power=fit.power
        ),
        "quota": long(
            {"species": species, "year": shares.index}, net_price_share=fit.net_price_share
        ).dropna(),
        "share": long({"year": shares.index, "type": kinds(fit)}, share=shares.to_numpy()),
        "histogram": long(
            {"type": kinds(fit), "posterior_from": edges[:-1].round(2)},
            posterior_to=np.tile(edges[1:].round(2), fit.types),
            shots=[np.histogram(row.clip(0, 1), edges)[0] for row in fit.posterior],
        ),
    }


def shot_table(frame: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    table = long({"position": range(len(frame)), "type": kinds(fit)}, posterior=fit.posterior.T)
    named = frame[["id", "shot_id", "vessel", "date", "year", "lon", "lat"]]
    named = named.rename(columns={"id": "shot"}).assign(date=named["date"].dt.date)
    return table.join(named, on="position").drop(columns="position").assign(types=fit.types)


def preference_table(frame: pd.DataFrame, period: Index, fit: Fit) -> pd.DataFrame:
    """`vessel_rank` orders the vessels by their first preference, so it tells nothing more."""
    blocks = (
        frame.assign(block=period)
        .groupby(["vessel_number", "block"], as_index=False)
        .agg(
            vessel=("vessel", "first"),
            first_year=("year", "min"),
            last_year=("year", "max"),
            shots=("year", "size"),
        )
    )
    vessel = blocks.pop("vessel_number").to_numpy()
    preference: Array = fit.preference[vessel, blocks["block"]]
    blocks = blocks.assign(
        block=blocks["block"] + 1,
        vessel_rank=np.argsort(np.argsort(fit.preference[:, 0, 0]))[vessel] + 1,
        log_fishing_power=fit.log_fishing_power[vessel],
        log_fishing_power_se=fit.log_fishing_power_se[vessel],
    )
    table = long({"position": blocks.index, "type": kinds(fit)}, preference=preference)
    return table.join(blocks, on="position").drop(columns="position").assign(types=fit.types)


def year_table(frame: pd.DataFrame, species: Sequence[str], effort: str) -> pd.DataFrame:
    """The catch is that of all the analysis's species together."""
    frame = frame.assign(catch=frame[[f"kg_{name}" for name in species]].sum(axis=1))
    table = frame.groupby("year", as_index=False).agg(
        records=("year", "size"),
        vessels=("vessel", "nunique"),
        catch=("catch", "sum"),
        effort=("effort", "sum"),
        mean_month=("month", "mean"),
    )
    return table.assign(catch_unit="kg", effort_unit=effort)
