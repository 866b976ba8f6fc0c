"""Measure how often the index's 95% intervals hold the simulated truth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.bootstrap import bootstrap
from catchgrid.analyses.cpue.model.delta_choice import AVERAGED, VignauxIndex
from catchgrid.analyses.cpue.model.regressions import Recipe, fit_recipe
from catchgrid.analyses.cpue.model.terms import split_formula
from catchgrid.analyses.cpue.model.weighting import (
    STANDARDISED,
    ByArea,
    Weighting,
    by_records,
    fished_cells,
)
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_series import Series
from catchgrid.simulate.cpue.fleet import (
    EAST_DEG,
    NORTH_DEG,
    SPECIES,
    USUAL_PICKINESS,
    TrawlFleet,
    simulate_fleet,
)

_FORMULA = "factor(year) + factor(vessel) + s(depth_m, bs='cr') + lat"
_DRIFT_FORMULA = f"{_FORMULA} + ti(lat, year, k=4)"
# Fewer than an analysis would use, since each of many fleets has a bootstrap of its own.
_BOOTSTRAP_REPLICATES = 100
# So picky that the species is all but absent at many of the depths that are fished.
_PATCHY_PICKINESS = 15


@dataclass(frozen=True)
class CoverageCase:
    """A way to simulate a fleet, and to analyse it.

    Attributes:
        family: The family that is fitted.
        bootstrap_by: "record" or "vessel"; None for the model's own errors.
        drawn_from: The family that catches are drawn from, if not the one fitted.
        vessel_year_sd: As in `simulate_fleet`.
        drift: As in `simulate_fleet`. If the stock drifts, the index is weighted by area.
        patchy: Whether the stock is absent at many depths. Its truth is then the mean catch rate.
        averaged: Whether a delta model's index is the averaged one.
    """

    family: str
    bootstrap_by: str | None = None
    drawn_from: str | None = None
    vessel_year_sd: float = 0.0
    drift: float = 0.0
    patchy: bool = False
    averaged: bool = False


CASES = {
    "lognormal": CoverageCase("lognormal"),
    "gamma": CoverageCase("gamma"),
    "gamma, zeros kept": CoverageCase("gamma", drawn_from="tweedie"),
    "tweedie": CoverageCase("tweedie"),
    "negative-binomial": CoverageCase("negative-binomial"),
    "delta-lognormal": CoverageCase("delta-lognormal"),
    "delta-gamma": CoverageCase("delta-gamma"),
    "delta-lognormal, bootstrap by record": CoverageCase("delta-lognormal", "record"),
    "tweedie, area-weighted, stock drifting": CoverageCase("tweedie", drift=2.0),
    "lognormal, vessels vary by year": CoverageCase("lognormal", vessel_year_sd=0.25),
    "the same, bootstrap by vessel": CoverageCase("lognormal", "vessel", vessel_year_sd=0.25),
    "patchy, delta-lognormal by Vignaux's formula": CoverageCase("delta-lognormal", patchy=True),
    "patchy, delta-lognormal averaged": CoverageCase("delta-lognormal", patchy=True, averaged=True),
}


def as_records(fleet: TrawlFleet) -> pd.DataFrame:
    """Give a fleet's logbook the columns that a fit reads."""
    dates = fleet.logbook["date"].dt
    records = fleet.logbook.rename(columns={f"kg_{SPECIES}": CATCH, "duration_h": EFFORT})
    return records.assign(year=dates.year.astype(int), month=dates.month)


def replicate(task: tuple[str, int]) -> pd.DataFrame:
    """Simulate and analyse one fleet, given the name of a case and a seed.

    Returns:
        For each year, the error of the log index and whether its interval holds the truth.
    """
    name, seed = task
    case = CASES[name]
    drawn_from = case.drawn_from or case.family
    fleet = simulate_fleet(
        seed,
        drawn_from,
        vessel_year_sd=case.vessel_year_sd,
        drift=case.drift,
        pickiness=_PATCHY_PICKINESS if case.patchy else USUAL_PICKINESS,
    )
    index = _index(as_records(fleet), case, seed)
    truth = fleet.truth(AVERAGED if case.patchy else drawn_from)
    rows = index.frame()
    return rows[["year", "se_log"]].assign(
        case=name,
        seed=seed,
        log_error=index.log - np.log(truth),
        covered=(rows["lo"] <= truth) & (truth <= rows["hi"]),
    )


def _index(records: pd.DataFrame, case: CoverageCase, seed: int) -> Series:
    terms = split_formula(_DRIFT_FORMULA if case.drift else _FORMULA)
    fit = fit_recipe(records, Recipe(case.family, terms, terms))
    estimator = _weighting(records, case)(fit)
    if case.bootstrap_by is None:
        return estimator.series()[STANDARDISED]
    resampled = bootstrap(fit, estimator, _BOOTSTRAP_REPLICATES, case.bootstrap_by, seed)
    return resampled.series[STANDARDISED].canonical()


def _weighting(records: pd.DataFrame, case: CoverageCase) -> Weighting:
    if case.drift:
        # Depth is no property of place here, and the ground's cells are all but equal in area.
        cells = fished_cells(records, size_deg=0.25, min_records=20, habitat=[])
        # A position that was rounded onto the ground's edge falls in a cell outside it.
        cells = cells[(cells["lon"] < EAST_DEG) & (cells["lat"] < NORTH_DEG)]
        return ByArea(cells, np.ones(len(cells)))
    if case.family.startswith("delta") and not case.averaged:
        return VignauxIndex
    return by_records


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """Sum up the rows of many replicates in a row for each case."""
    cases = rows.groupby("case", sort=False)
    columns = {
        "years": cases.size(),
        "covered %": (100 * cases["covered"].mean()).round(1),
        "RMS log error": cases["log_error"].agg(lambda errors: np.sqrt(np.mean(errors**2))),
        "mean se_log": cases["se_log"].mean(),
    }
    return pd.DataFrame(columns).reset_index()
