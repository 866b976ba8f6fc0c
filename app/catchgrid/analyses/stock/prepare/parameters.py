"""Which quantities are fixed and which estimated, with the bounds and priors of the latter."""

from typing import Any, NamedTuple

import numpy as np

from catchgrid.analyses.stock.model.data import MORTALITY_RATES, FitData, ModelShape, Seasons
from catchgrid.analyses.stock.prepare.inputs import INPUTS, InputAccount, StockInputs
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding

# From CCSBT (2009), attachment 6.
# The last cohorts are too little seen to say how recruitment is correlated.
_UNSEEN_COHORTS = 5
_MOST_AERIAL_PROCESS_SD = 0.8
_STEEPNESS_PRIOR_SD = 0.1

# Judgements.
# The fewest pairs of successive years from which a correlation is estimated.
_FEWEST_PAIRS = 8
# An estimated m1 or m10 is bounded this many prior SDs from its mean, where no fit should go...
_PRIOR_SDS_TO_BOUND = 6
# ...but is at least its mean over this, so that it stays above 0.
_MEAN_OVER_LEAST_RATE = 10


class ScalarSetup(NamedTuple):
    """The fields of `FitData` of the same names."""

    values: dict[str, Array]
    bounds: dict[str, Array]
    priors: dict[str, Array]


def regimes(settings: StockSettings, years: Index) -> Index:
    """Say which B0 applies in each of the model's `years` and the one after: 0, or 1."""
    shift_year = settings.recruitment.regime_year
    if shift_year is None:
        return np.zeros(len(years) + 1, dtype=int)
    if not years[0] < shift_year <= years[-1]:
        raise InputError(
            f"recruitment.regime_year is {shift_year}; it must be from {years[1]} to {years[-1]}"
        )
    return (np.append(years, years[-1] + 1) >= shift_year).astype(int)


def correlation_window(settings: StockSettings, inputs: StockInputs, years: Index) -> Array:
    """Mark with 1 the recruitments that, with the one before each, give the correlation."""
    first = settings.recruitment.correlation_first_year or inputs.catch["year"].min()
    recruited = years + 1  # the first year's recruits are the unfished stock's, with no deviation
    inside = (recruited > max(first, recruited[0])) & (recruited <= years[-1] - _UNSEEN_COHORTS)
    return np.asarray(inside, dtype=float)


def scalars(
    settings: StockSettings, has_aerial: bool, has_tags: bool, window: Array, account: InputAccount
) -> ScalarSetup:
    """Sort the scalars into fixed and estimated. The grid adds the values of its own axes.

    `window` is from `correlation_window`.
    """
    mortality = settings.mortality
    recruitment = settings.recruitment
    process_sd = settings.aerial.process_sd if has_aerial else 0.0
    # None means that it is estimated.
    values = {
        "m4": mortality.m4,
        "m30": mortality.m30,
        "recruitment_sd": recruitment.sd,
        "correlation": recruitment.correlation,
        "aerial_variance": None if process_sd is None else process_sd**2,
    }
    if recruitment.correlation is None and window.sum() < _FEWEST_PAIRS:
        values["correlation"] = 0.0
        account.findings.append(_correlation_assumed(len(window), settings.projection.years))

    bounds = {}
    priors = {}
    if values["m30"] is None:
        bounds["m30"] = mortality.m30_bounds
    # The prior stands for what tags would say, so beside them it would count them twice.
    if mortality.m4 is None and mortality.m4_prior_without_tags and not has_tags:
        priors["m4"] = mortality.m4_prior_without_tags
        account.findings.append(_m4_from_prior(*mortality.m4_prior_without_tags))
    if values["aerial_variance"] is None:
        bounds["aerial_variance"] = (0.0, _MOST_AERIAL_PROCESS_SD**2)
    if "steepness" in settings.estimate:
        priors["steepness"] = (float(np.mean(recruitment.steepness_bounds)), _STEEPNESS_PRIOR_SD)
        bounds["steepness"] = recruitment.steepness_bounds
    for name, (mean, sd) in {"m1": mortality.m1_prior, "m10": mortality.m10_prior}.items():
        if name in settings.estimate:
            priors[name] = (mean, sd)
            least = max(mean - _PRIOR_SDS_TO_BOUND * sd, mean / _MEAN_OVER_LEAST_RATE)
            bounds[name] = (least, mean + _PRIOR_SDS_TO_BOUND * sd)
    return ScalarSetup(_as_arrays(values), _as_arrays(bounds), _as_arrays(priors))


def _as_arrays(by_name: dict[str, Any]) -> dict[str, Array]:
    return {name: np.asarray(value, float) for name, value in by_name.items() if value is not None}


def _m4_from_prior(mean: float, sd: float) -> Finding:
    return Finding(
        "m4-prior",
        "pass",
        f"No tags are fitted, so m4 has a normal prior of {mean:g} with an SD of {sd:g}.",
        subject=INPUTS,
        name="prior on m4",
    )


def _correlation_assumed(fitted_years: int, future_years: int) -> Finding:
    """Warn of a correlation taken as 0, which shapes the future and hardly the past."""
    return Finding(
        "correlation-assumed",
        "warn",
        f"There are under {_FEWEST_PAIRS} pairs of years to estimate it from, so it is taken as 0.",
        subject=INPUTS,
        mend="Set recruitment.correlation.",
        share=future_years / (fitted_years + future_years),
        name="recruitment correlation",
    )


def shape_of(
    settings: StockSettings, data: FitData, years: Index, selectivity_count: int
) -> ModelShape:
    """Gather what decides the form of the objective, given how many selectivities are free."""
    correlated_years = _correlated_years(settings, years)
    _check_mortality_ages(settings, data)
    estimated = sorted(data.bounds)
    if "m4" not in data.values:
        estimated.append("m4")  # last, since m1 and m10 are its bounds
    cpue = settings.cpue
    season_of_fishery = settings.season_of_fishery
    cpue_fishery = list(settings.fisheries).index(cpue.fishery) if cpue.fishery else 0
    return ModelShape(
        seasons=Seasons(settings.seasons, season_of_fishery, settings.harvest_cap),
        depensation=settings.recruitment.depensation,
        regimes=int(data.regime.max()) + 1,
        scalars=tuple(estimated),
        estimate_recruitment_sd="recruitment_sd" in settings.estimate,
        years=len(years),
        correlated_years=correlated_years,
        selectivities=selectivity_count,
        tag_events=0 if data.tags is None else int(data.tags.event.max()) + 1,
        overdispersion=settings.tags.overdispersion,
        cpue_fishery=cpue_fishery,
        cpue_season=season_of_fishery[cpue_fishery] if cpue.timing == "fishery" else 0,
        cpue_by_weight=cpue.catch == "kg",
    )


def _correlated_years(settings: StockSettings, years: Index) -> int:
    """Count the recruitments, up to the year after the last, that follow the one before."""
    correlated_from = settings.recruitment.correlated_from or years[-1] - 1
    # Inside the years that give the correlation, a deviation cannot also depend on it. Nor can
    # the first deviation, which has none before it.
    earliest = max(years[-1] - _UNSEEN_COHORTS + 1, years[0] + 2)
    if correlated_from < earliest:
        raise InputError(
            f"recruitment.correlated_from is {correlated_from}; it must be {earliest} or later"
        )
    last_recruited = years[-1] + 1
    return int(max(last_recruited - correlated_from + 1, 0))


def _check_mortality_ages(settings: StockSettings, data: FitData) -> None:
    """Refuse to estimate a rate that applies only beyond the oldest age, where no fish are."""
    for rate in ("m4", "m30"):
        applies = data.mortality_basis[:, MORTALITY_RATES.index(rate)].any()
        if rate not in data.values and not applies:
            raise InputError(
                f"mortality.ages is {list(settings.mortality.ages)}, but max_age is "
                f"{settings.max_age}; lower those ages, or fix mortality.m4 and mortality.m30"
            )
