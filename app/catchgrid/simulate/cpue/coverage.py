"""How often the index's 95% intervals hold the simulated truth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model import regressions as parts
from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.averaged import AVERAGED, by_averaging
from catchgrid.analyses.cpue.model.bootstrap import bootstrap
from catchgrid.analyses.cpue.model.weighting import (
    STANDARDISED,
    ByArea,
    ByYearEffect,
    Weighting,
    fished_cells,
)
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.simulate.cpue.fleet import SPECIES, Fleet, simulate_fleet

FORMULA = "factor(year) + factor(vessel) + s(depth_m, bs='cr') + lat"
_REPLICATES = 100


@dataclass(frozen=True)
class Case:
    """`zeros` names the family that the catches are drawn from, if not the one fitted.

    A `patchy` stock is absent at many depths, and its truth is the mean catch rate.
    """

    family: str
    errors: str = "model"
    zeros: str | None = None
    vessel_year_sd: float = 0.0
    drift: float = 0.0
    patchy: bool = False
    averaged: bool = False


CASES = {
    "lognormal": Case("lognormal"),
    "gamma": Case("gamma"),
    "gamma, zeros kept": Case("gamma", zeros="tweedie"),
    "tweedie": Case("tweedie"),
    "negative-binomial": Case("negative-binomial"),
    "delta-lognormal": Case("delta-lognormal"),
    "delta-gamma": Case("delta-gamma"),
    "delta-lognormal, bootstrap by record": Case("delta-lognormal", "record"),
    "tweedie, area-weighted, stock drifting": Case("tweedie", drift=2.0),
    "lognormal, vessels vary by year": Case("lognormal", vessel_year_sd=0.25),
    "the same, bootstrap by vessel": Case("lognormal", "vessel", vessel_year_sd=0.25),
    "patchy, delta-lognormal by Vignaux's formula": Case("delta-lognormal", patchy=True),
    "patchy, delta-lognormal averaged": Case("delta-lognormal", patchy=True, averaged=True),
}


def as_records(fleet: Fleet) -> pd.DataFrame:
    logbook = fleet.logbook
    names = {f"kg_{SPECIES}": CATCH, "duration_h": EFFORT}
    dates = logbook["date"].dt
    return logbook.rename(columns=names).assign(year=dates.year.astype(int), month=dates.month)


def replicate(task: tuple[str, int]) -> pd.DataFrame:
    """For each year of one simulated fleet, the log error and whether the interval holds."""
    name, seed = task
    case = CASES[name]
    drawn = case.zeros or case.family
    pickiness = 15 if case.patchy else 1.2
    fleet = simulate_fleet(
        seed, drawn, vessel_year_sd=case.vessel_year_sd, drift=case.drift, pickiness=pickiness
    )
    records = as_records(fleet)
    weighting: Weighting = by_averaging if case.averaged else ByYearEffect()
    terms = tm.split(FORMULA)
    if case.drift:
        terms = tm.split(f"{FORMULA} + ti(lat, year, k=4)")
        # Depth is no property of place here, and the ground's cells are all but equal in area.
        cells = fished_cells(records, 0.25, 20, [])
        cells = cells[(cells["lon"] < 170) & (cells["lat"] < -40.5)]
        weighting = ByArea(cells, np.ones(len(cells)))
    fit = parts.fit(records, parts.Recipe(case.family, terms, terms))
    index = weighting(fit).series[STANDARDISED]
    if case.errors != "model":
        index = bootstrap(fit, index, _REPLICATES, case.errors, seed).series.canonical()
    rows, truth = index.frame(), fleet.truth(AVERAGED if case.patchy else drawn)
    covered = (rows["lo"] <= truth) & (truth <= rows["hi"])
    error = index.log - np.log(truth)
    return rows[["year", "se_log"]].assign(case=name, seed=seed, log_error=error, covered=covered)


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    cases = rows.groupby("case", sort=False)
    columns = {
        "years": cases.size(),
        "covered %": (100 * cases["covered"].mean()).round(1),
        "RMS log error": cases["log_error"].agg(lambda errors: np.sqrt(np.mean(errors**2))),
        "mean se_log": cases["se_log"].mean(),
    }
    return pd.DataFrame(columns).reset_index()
