"""CPUE and the two surveys of young fish, as arrays for their likelihoods."""

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import (
    AerialData,
    Array,
    CpueData,
    Inputs,
    Notes,
    TrollingData,
)
from catchgrid.analyses.stock.prepare.overcatch import cpue_adjustment
from catchgrid.analyses.stock.sections import Cpue, Source
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.errors import InputError

_FEWEST_YEARS = 2


def _rows(inputs: Inputs, name: str, source: Source, years: Array, notes: Notes) -> pd.DataFrame:
    rows = inputs.index[inputs.index["source"] == name].sort_values("year")
    rows = notes.keep(rows, np.full(len(rows), source.use), f"{name} index", "switched off")
    return notes.keep(rows, rows["year"].isin(years), f"{name} index", "outside the model's years")


def prepare_cpue(
    inputs: Inputs,
    settings: StockSettings,
    years: Array,
    catch_t: Array,
    multipliers: Array,
    notes: Notes,
) -> dict[str, tuple[CpueData, Array]]:
    """Each series of the grid, with the known changes in catchability that were divided out."""
    cpue = settings.cpue
    rows = _rows(inputs, "cpue", cpue, years, notes)
    if settings.grid.cpue_series and cpue.use:
        spelt = {name.lower(): name for name in settings.grid.cpue_series.values}
        rows = rows.assign(series=[spelt.get(name.lower(), name) for name in rows["series"]])
        known = sorted(set(rows["series"]))
        for name in settings.grid.cpue_series.values:
            if name not in known:
                raise InputError(
                    f'grid.cpue_series has "{name}"; the series with values in the model\'s years '
                    f"are: {', '.join(known) or 'none'}"
                )
        chosen = rows["series"].isin(settings.grid.cpue_series.values)
        rows = notes.keep(rows, chosen, "cpue index", "series not in grid.cpue_series")
    if rows.empty:
        return {}
    if cpue.fishery is None:
        raise InputError("cpue.fishery is not set; name the fishery whose catch rate the index is")
    names = sorted(set(rows["series"]))
    span = rows["year"].between(cpue.first_year or years[0], cpue.last_year or years[-1])
    rows = notes.keep(rows, span, "cpue index", "outside cpue.first_year to cpue.last_year")
    column = list(settings.fisheries).index(cpue.fishery)
    adjustment = cpue_adjustment(multipliers[:, column], cpue.overcatch_share)
    return {
        name: _series(name, rows, settings, years, adjustment, catch_t[:, column]) for name in names
    }


def _series(
    name: str,
    rows: pd.DataFrame,
    settings: StockSettings,
    years: Array,
    adjustment: Array,
    catch_t: Array,
) -> tuple[CpueData, Array]:
    cpue = settings.cpue
    series = rows[rows["series"] == name].set_index("year").reindex(years)
    observed = series["value"].to_numpy(float) * adjustment
    seen = np.isfinite(observed)
    late = years >= (cpue.break_year or years[0])
    segments = np.array([seen & ~late, seen & late] if cpue.break_year else [seen], dtype=float)
    if segments.sum(1).min() < _FEWEST_YEARS:
        raise InputError(
            f'the CPUE series "{name}" has under {_FEWEST_YEARS} years to fit'
            f"{' on one side of cpue.break_year' if cpue.break_year else ''}; "
            "change the years in [cpue], or set cpue.use = false"
        )
    if cpue.creep is None and series["adjust"][seen].notna().all():
        creep = series["adjust"].to_numpy(float)
    else:
        creep = 1 + settings.creep * (years - years[seen][0])
    known = np.where(seen, creep * _effort_effect(cpue, years, catch_t / observed), 1.0)
    if (known <= 0).any() or (observed[seen] <= 0).any():
        raise InputError("cpue.creep, effort_terms or overcatch_share makes catchability negative")
    ages = np.arange(settings.max_age + 1)
    data = CpueData(
        log_observed=np.log(np.where(seen, observed / known, 1.0)),
        segments=segments,
        reference_ages=np.zeros(len(ages)),
        counted_ages=(ages >= cpue.min_age).astype(float),
        omega=np.float64(1),
        selectivity_power=np.float64(cpue.selectivity_power),
        min_sd=np.float64(cpue.min_sd),
    )
    return data, known


def _effort_effect(cpue: Cpue, years: Array, effort: Array) -> Array:
    linear, quadratic = cpue.effort_terms
    if not (linear or quadratic):
        return 1.0
    reference = effort[years == cpue.effort_year]
    if not (reference > 0).any():
        raise InputError(f"cpue.effort_year is {cpue.effort_year}; give a year with catch and CPUE")
    change = effort / reference - 1
    return 1 + linear * change + quadratic * change**2


def _enough(rows: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    enough = np.full(len(rows), len(rows) >= _FEWEST_YEARS)
    return notes.keep(rows, enough, f"{name} index", "one year alone shows no trend")


def prepare_aerial(
    inputs: Inputs, settings: StockSettings, years: Array, weight_t: Array, notes: Notes
) -> AerialData | None:
    rows = _enough(_rows(inputs, "aerial", settings.aerial, years, notes), "aerial", notes)
    if rows.empty:
        return None
    if not settings.aerial.ages:
        raise InputError("aerial.ages is not set; list the ages that the survey sees")
    if inputs.covariance.empty:
        covariance = np.diag(np.log1p(rows["sd"].to_numpy(float) ** 2))
    else:
        table = inputs.covariance.pivot(index="year", columns="other_year", values="covariance")
        covariance = table.loc[rows["year"], rows["year"]].to_numpy(float)
    selectivity = np.zeros(settings.max_age + 1)
    selectivity[settings.aerial.ages] = settings.aerial.selectivity or 1.0
    year = rows["year"].to_numpy(int) - years[0]
    log_observed = np.log(rows["value"].to_numpy(float))
    return AerialData(year, log_observed, selectivity * weight_t[year], *np.linalg.eigh(covariance))


def prepare_trolling(
    inputs: Inputs, settings: StockSettings, years: Array, notes: Notes
) -> TrollingData | None:
    rows = _enough(_rows(inputs, "trolling", settings.trolling, years, notes), "trolling", notes)
    if rows.empty:
        return None
    observed = rows["value"].to_numpy(float)
    # Without a floor the recruitment deviations could fit the index exactly, at infinite gain.
    stated = rows["sd"].astype(float).mean()
    min_sd = np.float64(stated if stated > 0 else 0.1 * observed.mean())
    year = rows["year"].to_numpy(int) - years[0]
    return TrollingData(year, np.int64(settings.trolling.age), observed, min_sd)
