"""CPUE and the two surveys of young fish, as arrays for their likelihoods.

What is known of CPUE's catchability is divided out here (CCSBT 2009, attachment 6). That is its
creep, times 1 + β x + γ x², where x is the change in effort from a reference year's.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.shared.creep import compounded_creep
from catchgrid.analyses.stock.model.data import AerialData, CpueData, CpueSeries, TrollingData
from catchgrid.analyses.stock.prepare.inputs import InputAccount, StockInputs
from catchgrid.analyses.stock.prepare.overcatch import cpue_adjustment
from catchgrid.analyses.stock.sections import CpueIndexSection
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.errors import InputError

# A free catchability fits one year exactly, so it takes two to say anything.
_FEWEST_YEARS = 2
# The floor on the trolling SD where the file gives none, as a share of the mean index. A judgement.
_TROLLING_SD_SHARE = 0.1


def _rows_of(
    source: str, inputs: StockInputs, use: bool, years: Index, account: InputAccount
) -> pd.DataFrame:
    rows = inputs.index[inputs.index["source"] == source].sort_values("year")
    return account.in_use(rows, f"{source} index", use, years)


def prepare_cpue(
    inputs: StockInputs,
    settings: StockSettings,
    years: Index,
    catch_t: Array,
    multipliers: Array,
    account: InputAccount,
) -> dict[str, CpueSeries]:
    """Prepare each CPUE series of the grid, by name. There are none if no CPUE is fitted.

    Args:
        years: The model's calendar years.
        catch_t: year × fishery, with any overcatch.
        multipliers: year × fishery. True catch over reported catch.
    """
    cpue = settings.cpue
    rows = _rows_of("cpue", inputs, cpue.use, years, account)
    if settings.grid.cpue_series and cpue.use:
        rows = _series_of_grid(rows, settings.grid.cpue_series.values, account)
    if rows.empty:
        return {}
    if cpue.fishery is None:
        raise InputError("cpue.fishery is not set; name the fishery whose catch rate the index is")
    # Named before years are cut, so that a series which loses them all is refused, not lost.
    names = sorted(set(rows["series"]))
    in_span = rows["year"].between(cpue.first_year or years[0], cpue.last_year or years[-1])
    account.keep(rows, in_span, "cpue index", "outside cpue.first_year to cpue.last_year")
    # Those years are not fitted, but a harvest rule reads them.
    rows = rows.assign(is_fitted=in_span)
    column = list(settings.fisheries).index(cpue.fishery)
    adjustment = cpue_adjustment(multipliers[:, column], cpue.overcatch_share)
    return {
        name: _series(name, rows, settings, years, adjustment, catch_t[:, column]) for name in names
    }


def _series_of_grid(rows: pd.DataFrame, wanted: list[str], account: InputAccount) -> pd.DataFrame:
    """Keep the series that the grid names, in any letter case, and spell them as it does."""
    spelt = {name.lower(): name for name in wanted}
    rows = rows.assign(series=[spelt.get(name.lower(), name) for name in rows["series"]])
    known = sorted(set(rows["series"]))
    unknown = [name for name in wanted if name not in known]
    if unknown:
        raise InputError(
            f'grid.cpue_series has "{unknown[0]}"; the series with values in the model\'s years '
            f"are: {', '.join(known) or 'none'}"
        )
    chosen = rows["series"].isin(wanted)
    return account.keep(rows, chosen, "cpue index", "series not in grid.cpue_series")


def _series(
    name: str,
    rows: pd.DataFrame,
    settings: StockSettings,
    years: Index,
    overcatch_adjustment: Array,
    catch_t: Array,
) -> CpueSeries:
    """Lay one CPUE series over the model's years, less what is known of its catchability."""
    cpue = settings.cpue
    series = rows[rows["series"] == name].set_index("year").reindex(years)
    filed = series["value"].to_numpy(float)
    observed = filed * overcatch_adjustment
    seen = np.isfinite(observed) & series["is_fitted"].eq(True).to_numpy()
    segments = _segments(name, seen, years, cpue.break_year)
    with_future = np.arange(years[0], years[-1] + settings.projection.years + 1)
    from_first_fitted = np.isfinite(observed) & (years >= years[seen][0])
    creep = _creep(settings, series["adjust"][from_first_fitted], with_future)
    effort_effect = _effort_effect(cpue, years, np.where(seen, catch_t / observed, np.nan))
    known_catchability = np.where(seen, creep[: len(years)] * effort_effect, 1.0)
    if (known_catchability <= 0).any() or (observed[seen] <= 0).any():
        raise InputError("cpue.creep, effort_terms or overcatch_share makes catchability negative")
    ages = np.arange(settings.max_age + 1)
    data = CpueData(
        log_observed=np.log(np.where(seen, observed / known_catchability, 1.0)),
        segments=segments,
        reference_ages=np.zeros(len(ages)),
        counted_ages=(ages >= cpue.min_age).astype(float),
        omega=np.float64(1),
        selectivity_power=np.float64(cpue.selectivity_power),
        min_sd=np.float64(cpue.min_sd),
    )
    return CpueSeries(data, known_catchability, filed, observed, creep)


def _creep(settings: StockSettings, adjust: "pd.Series[float]", years: Index) -> Array:
    """Give catchability in `years`, which may run on into the future.

    `adjust` is the file's column of that name, in the years with a value, from the first fitted.
    """
    cpue = settings.cpue
    years_since_first = years - adjust.index[0]
    if cpue.creep_pct is not None:
        return compounded_creep(cpue.creep_pct, years_since_first)
    if cpue.creep is not None or adjust.isna().any():
        return np.asarray(1 + settings.creep * years_since_first)
    filed_years = adjust.index.to_numpy(int)
    filed = adjust.to_numpy(float)
    # Beyond the file it goes on by its usual step; a median, so that one jump is not repeated.
    yearly_step = np.median(np.diff(filed) / np.diff(filed_years))
    years_beyond = np.maximum(years - filed_years[-1], 0)
    return np.asarray(np.interp(years, filed_years, filed) + yearly_step * years_beyond)


def _segments(name: str, seen: Mask, years: Index, break_year: int | None) -> Array:
    """Mark the observed years of each catchability, as segment × year: two if there is a break."""
    if break_year is None:
        segments = np.array([seen], dtype=float)
        where = ""
    else:
        is_late = years >= break_year
        segments = np.array([seen & ~is_late, seen & is_late], dtype=float)
        where = " on one side of cpue.break_year"
    if segments.sum(1).min() < _FEWEST_YEARS:
        raise InputError(
            f'the CPUE series "{name}" has under {_FEWEST_YEARS} years to fit{where}; '
            "change the years in [cpue], or set cpue.use = false"
        )
    return segments


def _effort_effect(cpue: CpueIndexSection, years: Index, effort: Array) -> Array | float:
    """Give the factor by which effort changes catchability in each year."""
    linear, quadratic = cpue.effort_terms
    if not (linear or quadratic):
        return 1.0
    reference = effort[years == cpue.effort_year]
    if not (reference > 0).any():
        raise InputError(f"cpue.effort_year is {cpue.effort_year}; give a year with catch and CPUE")
    change = effort / reference - 1
    return np.asarray(1 + linear * change + quadratic * change**2)


def _survey_rows(
    source: str, inputs: StockInputs, use: bool, years: Index, account: InputAccount
) -> pd.DataFrame:
    rows = _rows_of(source, inputs, use, years, account)
    if len(rows) < _FEWEST_YEARS:
        return account.drop_all(rows, f"{source} index", "one year alone shows no trend")
    return rows


def prepare_aerial(
    inputs: StockInputs,
    settings: StockSettings,
    years: Index,
    weight_t: Array,
    account: InputAccount,
) -> AerialData | None:
    """Prepare the aerial survey, if it is fitted. `weight_t` is of one fish, as year × age."""
    rows = _survey_rows("aerial", inputs, settings.aerial.use, years, account)
    if rows.empty:
        return None
    if not settings.aerial.ages:
        raise InputError("aerial.ages is not set; list the ages that the survey sees")
    if inputs.covariance.empty:
        cv = rows["sd"].to_numpy(float)
        covariance = np.diag(np.log1p(cv**2))  # of the logarithm of a lognormal
    else:
        table = inputs.covariance.pivot(index="year", columns="other_year", values="covariance")
        covariance = table.loc[rows["year"], rows["year"]].to_numpy(float)
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    selectivity = np.zeros(settings.max_age + 1)
    selectivity[settings.aerial.ages] = settings.aerial.selectivity or 1.0
    year = rows["year"].to_numpy(int) - years[0]
    return AerialData(
        year=year,
        log_observed=np.log(rows["value"].to_numpy(float)),
        weight=selectivity * weight_t[year],
        eigenvalues=eigenvalues,
        eigenvectors=eigenvectors,
    )


def prepare_trolling(
    inputs: StockInputs, settings: StockSettings, years: Index, account: InputAccount
) -> TrollingData | None:
    """Prepare the trolling survey, if it is fitted."""
    rows = _survey_rows("trolling", inputs, settings.trolling.use, years, account)
    if rows.empty:
        return None
    observed = rows["value"].to_numpy(float)
    # Without a floor the recruitment deviations could fit the index exactly, at infinite gain.
    stated_sd = rows["sd"].astype(float).mean()
    min_sd = stated_sd if stated_sd > 0 else _TROLLING_SD_SHARE * observed.mean()
    return TrollingData(
        year=rows["year"].to_numpy(int) - years[0],
        age=np.int64(settings.trolling.age),
        observed=observed,
        min_sd=np.float64(min_sd),
    )
