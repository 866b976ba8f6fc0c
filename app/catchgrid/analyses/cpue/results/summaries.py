"""Make the tables that describe the records and the fitted models."""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import cell_centres
from catchgrid.analyses.cpue.model.regressions import CpueFit, Part
from catchgrid.analyses.cpue.model.roles import role_of
from catchgrid.analyses.cpue.model.terms import columns_in, columns_of, join_terms
from catchgrid.analyses.cpue.model.weighting import WeightedMean
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH, EFFORT, is_caught
from catchgrid.analyses.shared.seasons import mean_months
from catchgrid.analyses.shared.vessel_counts import vessels_behind
from catchgrid.runner.analysis import Screened

# The rule under which records without catch are counted, where the catch part drops them.
HAS_CATCH = "catch above 0"
# What the reference set does with a column of each role.
_TREATMENTS = {
    "year": "each year in turn",
    "place": "each place's own value",
    "season": "every fished level, equally weighted",
    "catchability": "the records' mix, in every year",
    "luck": "left out of the mean, and put into the error",
}
_OWN_VALUE = {
    "records": "each record's own value, weighted by records",
    "cells": "each cell's own value, weighted by sea area",
    "strata": "each stratum's own value, weighted by squares fished",
}


def by_year(records: CpueRecords, chosen: pd.DataFrame, everyone: pd.DataFrame) -> pd.DataFrame:
    """Make the rows of `pub.cpue_year`. `chosen` and `everyone` are as in `ModelSetup`."""
    years = chosen.assign(zero=chosen[CATCH] == 0).groupby("year")
    table = pd.DataFrame(
        {
            "records": years.size(),
            "catch": years[CATCH].sum(min_count=1),
            "effort": years[EFFORT].sum(),
            "zero_share": years["zero"].mean(),
            "mean_month": mean_months(chosen, records.year_starts),
        }
    )
    table["cells_5deg"] = _cells_fished(chosen, 5)
    table["cells_1deg"] = _cells_fished(chosen, 1)
    for size_deg in (5, 1):
        cells = table[f"cells_{size_deg}deg"]
        if len(everyone) > len(chosen):
            cells = _cells_fished(everyone, size_deg)
        table[f"all_cells_{size_deg}deg"] = cells
    if "vessel" in chosen:
        catchers = chosen["vessel"].where(is_caught(chosen[CATCH]))
        table["vessels_with_catch"] = catchers.groupby(chosen["year"]).nunique()
    table = table.reset_index().join(vessels_behind(chosen, years.ngroup()))
    return table.assign(catch_unit=records.catch_unit, effort_unit=records.effort_unit)


def _cells_fished(frame: pd.DataFrame, size_deg: int) -> "pd.Series[float]":
    """Count each year's cells; NaN for a year in which some records are on a coarser grid."""
    placed = frame.filter(["year", "lon", "lat", "size_deg"]).dropna(subset=["lon", "lat"])
    cells = placed[["year"]].assign(**cell_centres(placed, size_deg)).drop_duplicates()
    counts = cells.groupby("year").size().astype(float)
    if "size_deg" in placed:
        return counts.where(placed.groupby("year")["size_deg"].max() <= size_deg)
    return counts


def model_row(part: Part) -> pd.DataFrame:
    """Make a part's row of `pub.cpue_model`. A quasi-likelihood has no deviance or AIC."""
    model = part.model
    assert model is not None
    is_quasi = part.is_quasi
    # With fields, the likelihood is the one that has them integrated out.
    fitted = part.fields or model
    row = {
        "part": part.name,
        "family": "gamma (quasi-likelihood)" if is_quasi else part.family,
        "formula": join_terms(part.terms),
        "records": model.rows,
        "edf": model.edf,
        "scale": model.scale,
        "power": model.power or np.nan,
        "theta": model.theta or np.nan,
        "explained_pct": np.nan if is_quasi else 100 * model.deviance_explained,
        "aic": np.nan if is_quasi else fitted.aic,
        "converged": model.converged,
    }
    return pd.DataFrame([row])


def fit_screening(fit: CpueFit) -> list[Screened]:
    """Count the records that each part did not fit, as rows of `pub.screening`."""
    rows = []
    for part in fit.parts:
        subject = f"{part.name} model"
        left = len(fit.records)
        if part is fit.catch and fit.recipe.drops_zeros:
            left = int(is_caught(fit.records[CATCH]).sum())
            rows.append(Screened(subject, HAS_CATCH, len(fit.records) - left, left))
            n_unmeasured = int(fit.records[CATCH].isna().sum())
            if n_unmeasured:
                left -= n_unmeasured
                rows.append(Screened(subject, "catch was measured", n_unmeasured, left))
        for limit in part.limits:
            left -= limit.records
            how_often = "always" if limit.eta > 0 else "never"
            count = len(limit.levels)
            rule = f"levels of {limit.term} that {how_often} catch ({count}) need no fit"
            rows.append(Screened(subject, rule, limit.records, left))
    return rows


def reference_rows(mean: WeightedMean, settings: CpueSettings) -> pd.DataFrame:
    """Make the rows of `pub.cpue_reference`: each column's and each luck term's part in it."""
    fit = mean.fit
    reference = mean.surface.reference
    places = "strata" if settings.ccsbt else "cells" if settings.sums_over_cells else "records"
    records = fit.records if fit.presence or places != "records" else fit.catch.data
    rows = []
    for name in columns_in(fit.steady_terms):
        role = role_of(name, fit.recipe.habitat)
        treatment = _TREATMENTS[role]
        if role == "place" or (role == "season" and settings.ccsbt):
            treatment = _OWN_VALUE[places]
        values = reference.rows if name in reference.rows and places != "records" else records
        if role == "catchability" and name not in reference.rows:
            treatment = "the records' mean effect, in every year"
        rows.append((name, role, treatment, values[name].nunique()))
    for term in dict.fromkeys(term for part in fit.parts for term in part.luck):
        levels = len(fit.records[list(columns_of(term))].drop_duplicates())
        rows.append((term, "luck", _TREATMENTS["luck"], levels))
    table = pd.DataFrame(rows, columns=["variable", "role", "treatment", "levels"])
    count = len(records) if places == "records" else len(reference.members)
    return table.assign(made_of=places, places=count)
