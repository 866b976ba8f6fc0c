"""The fits as rows of the result tables. Types count from 1.

Throughout, `frame` holds the shots and `species` the names, both in the order of the fits.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid.analyses.shared.columns import is_caught
from catchgrid.analyses.shared.index_series import Series
from catchgrid.analyses.shared.seasons import mean_months
from catchgrid.analyses.shared.vessel_counts import vessels_behind
from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.fitting.selection import best_by
from catchgrid.analyses.targeting.fitting.soundness import certainty, rubbish_types
from catchgrid.analyses.targeting.results.indices import SeriesBySpecies
from catchgrid.analyses.targeting.settings import SELECTION_RULES
from catchgrid_etl.arrays import Index

_HISTOGRAM_BINS = 20  # of posteriors, from 0 to 1
# The attributes of a `MixtureFit` that are columns of `result.targeting_fit`.
_FIT_COLUMNS = (
    "types",
    "kappa",
    "kappa_se",
    "log_likelihood",
    "edf",
    "bic",
    "held_out",
    "converged",
    "steps",
    "starts",
    "starts_agreeing",
    "concentration",
    "fishing_power_sd",
    "drift_sd",
    "catches",
    "mixed_bic",
    "fleet_drift_sd",
    "luck_sd",
    "vessel_evidence",
)


def long_table(axes: Mapping[str, Any], **arrays: ArrayLike) -> pd.DataFrame:
    """Make a row of each cell of some arrays, whose axes have the given names and labels."""
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    columns = {name: np.ravel(array) for name, array in arrays.items()}
    return pd.DataFrame(columns, index).reset_index()


def type_numbers(fit: MixtureFit) -> range:
    """Number a fit's types from 1, as they are published."""
    return range(1, fit.types + 1)


def fit_table(fits: Sequence[MixtureFit], chosen: MixtureFit) -> pd.DataFrame:
    """Set the fits side by side, and mark each rule's best."""
    table = pd.DataFrame({name: [getattr(fit, name) for fit in fits] for name in _FIT_COLUMNS})
    for rule in SELECTION_RULES:
        best = best_by(rule, fits)
        table[f"best_by_{rule.replace('-', '_')}"] = [fit is best for fit in fits]
    table["sound"] = [fit.is_sound for fit in fits]
    return table.assign(chosen=[fit is chosen for fit in fits])


def index_tables(
    series: SeriesBySpecies, fits: Sequence[MixtureFit], chosen: MixtureFit
) -> dict[str, pd.DataFrame]:
    """Tabulate every index, with the chosen fit's marked for export, and the fits' covariances."""
    indices = []
    covariances = []
    for species, own in series.items():
        for name, each in own.items():
            exported = name == chosen.label
            indices.append(each.frame().assign(species=species, series=name, exported=exported))
        for fit in fits:
            rows = _covariance_rows(own[fit.label])
            covariances.append(rows.assign(species=species, types=fit.types))
    return {
        "result.cpue_index": pd.concat(indices),
        "result.targeting_covariance": pd.concat(covariances),
    }


def _covariance_rows(series: Series) -> pd.DataFrame:
    years = series.years[series.known]
    covariance = series.covariance[np.ix_(series.known, series.known)]
    return long_table({"year": years, "other_year": years}, covariance=covariance)


def tables_of_every_fit(
    frame: pd.DataFrame, species: Sequence[str], fits: Sequence[MixtureFit]
) -> dict[str, pd.DataFrame]:
    """Make the tables that have rows for every number of types, chosen or not."""
    parts = defaultdict(list)
    for fit in fits:
        for name, rows in _tables_of(frame, species, fit).items():
            parts[name].append(rows.assign(types=fit.types))
    return {name: pd.concat(of_fits) for name, of_fits in parts.items()}


def _tables_of(
    frame: pd.DataFrame, species: Sequence[str], fit: MixtureFit
) -> dict[str, pd.DataFrame]:
    """Make one fit's rows of the tables that hold every fit."""
    types = type_numbers(fit)
    rubbish = rubbish_types(fit.catchability)
    yearly_shares = pd.DataFrame(fit.posterior.T).groupby(frame["year"].to_numpy()).mean()
    years = yearly_shares.index
    edges = np.linspace(0, 1, _HISTOGRAM_BINS + 1)
    return {
        "result.targeting_effect": long_table(
            {"species": species, "type": types},
            log_catchability=fit.catchability,
            se=fit.catchability_se,
        ),
        "result.targeting_type": long_table(
            {"type": types},
            share=fit.posterior.mean(axis=1),
            certainty=certainty(fit.posterior),
            rubbish=[number in rubbish for number in types],
        ),
        "result.targeting_species": long_table(
            {"species": species}, theta=fit.theta, dispersion=fit.dispersion, power=fit.power
        ),
        "result.targeting_quota": long_table(
            {"species": species, "year": years}, net_price_share=fit.net_price_share
        ).dropna(),
        "result.targeting_share": long_table(
            {"year": years, "type": types}, share=yearly_shares.to_numpy()
        ),
        "result.targeting_histogram": long_table(
            {"type": types, "posterior_from": edges[:-1].round(2)},
            posterior_to=np.tile(edges[1:].round(2), fit.types),
            shots=[np.histogram(of_type.clip(0, 1), edges)[0] for of_type in fit.posterior],
        ),
    }


def shot_table(frame: pd.DataFrame, fit: MixtureFit) -> pd.DataFrame:
    """Tabulate each shot's posterior of each type."""
    shots = frame[["id", "shot_id", "vessel", "date", "year", "lon", "lat"]]
    shots = shots.rename(columns={"id": "shot"}).assign(date=shots["date"].dt.date)
    table = long_table({"row": shots.index, "type": type_numbers(fit)}, posterior=fit.posterior.T)
    return table.join(shots, on="row").drop(columns="row").assign(types=fit.types)


def preference_table(frame: pd.DataFrame, block: Index, fit: MixtureFit) -> pd.DataFrame:
    """Tabulate each vessel's preferences in each of its blocks; `block` gives each shot's.

    Readers see `vessel_rank` in place of the vessel. It orders the vessels by their first
    preference, so it tells them nothing more.
    """
    blocks = (
        frame.assign(block=block)
        .groupby(["vessel_number", "block"], as_index=False)
        .agg(
            vessel=("vessel", "first"),
            first_year=("year", "min"),
            last_year=("year", "max"),
            shots=("year", "size"),
        )
    )
    vessel = blocks.pop("vessel_number").to_numpy()
    preference = fit.preference[vessel, blocks["block"]]
    rank = np.argsort(np.argsort(fit.preference[:, 0, 0])) + 1
    blocks = blocks.assign(
        block=blocks["block"] + 1,
        vessel_rank=rank[vessel],
        log_fishing_power=fit.log_fishing_power[vessel],
        log_fishing_power_se=fit.log_fishing_power_se[vessel],
    )
    table = long_table({"row": blocks.index, "type": type_numbers(fit)}, preference=preference)
    return table.join(blocks, on="row").drop(columns="row").assign(types=fit.types)


def year_table(frame: pd.DataFrame, species: Sequence[str], effort: str) -> pd.DataFrame:
    """Sum the shots of each year. The catch is that of all the analysis's species together."""
    catches = [f"kg_{name}" for name in species]
    frame = frame.assign(catch=frame[catches].sum(axis=1))
    years = frame.groupby("year", as_index=False)
    table = years.agg(records=("year", "size"), catch=("catch", "sum"), effort=("effort", "sum"))
    # Each species has its own nominal series, which one vessel may dominate.
    behind = vessels_behind(frame, years.ngroup(), [*catches, "effort"])
    table = table.join(behind.fillna({"vessels": 0}))
    if "vessel" in frame:
        table["vessels_with_catch"] = table["year"].map(_fewest_catchers(frame, catches))
    table["mean_month"] = table["year"].map(mean_months(frame))
    return table.assign(catch_unit="kg", effort_unit=effort)


def _fewest_catchers(frame: pd.DataFrame, catches: Sequence[str]) -> "pd.Series[int]":
    """Count, in each year, the vessels that caught the species that the fewest vessels caught.

    That species' index is those vessels' own catch rate, so readers are not shown the year if they
    are too few. A species that nobody caught tells of no vessel, and is passed over.
    """
    catchers = {name: frame["vessel"].where(is_caught(frame[name])) for name in catches}
    counts = pd.DataFrame(catchers).groupby(frame["year"]).nunique()
    return counts.where(counts > 0).min(axis=1).fillna(0).astype(int)
