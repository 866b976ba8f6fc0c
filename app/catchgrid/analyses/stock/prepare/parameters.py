"""Which quantities are fixed and which estimated, with the bounds and priors of the latter."""

from typing import Any

import numpy as np

from catchgrid.analyses.stock.model.data import Array, Data, Inputs, Notes, Seasons, Shape
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.errors import InputError

_FEWEST_PAIRS = 8
# The last cohorts are too little seen to say how recruitment is correlated.
_UNSEEN_COHORTS = 5
_AERIAL_VARIANCE_BOUNDS = (0.0, 0.8**2)
_STEEPNESS_PRIOR_SD = 0.1


def regimes(settings: StockSettings, years: Array) -> Array:
    shift = settings.recruitment.regime_year
    if shift is not None and not years[0] < shift <= years[-1]:
        raise InputError(
            f"recruitment.regime_year is {shift}; it must be from {years[1]} to {years[-1]}"
        )
    return (np.append(years, years[-1] + 1) >= (shift or np.inf)).astype(int)


def correlation_window(settings: StockSettings, inputs: Inputs, years: Array) -> Array:
    first = settings.recruitment.correlation_first_year or inputs.catch["year"].min()
    recruited = years + 1
    inside = (recruited > max(first, recruited[0])) & (recruited <= years[-1] - _UNSEEN_COHORTS)
    return inside.astype(float)


def scalars(
    settings: StockSettings, has_aerial: bool, window: Array, notes: Notes
) -> tuple[dict[str, Array], ...]:
    """Fixed values, bounds and priors. The grid adds the values of its own axes."""
    mortality, recruitment = settings.mortality, settings.recruitment
    process_sd = settings.aerial.process_sd if has_aerial else 0.0
    values: dict[str, Any] = {
        "m4": mortality.m4,
        "m30": mortality.m30,
        "recruitment_sd": recruitment.sd,
        "correlation": recruitment.correlation,
        "aerial_variance": None if process_sd is None else process_sd**2,
    }
    if recruitment.correlation is None and window.sum() < _FEWEST_PAIRS:
        values["correlation"] = 0.0
        notes.warnings.append(
            (
                "recruitment correlation",
                f"under {_FEWEST_PAIRS} pairs of years to estimate it from, so it is taken as 0; "
                "set recruitment.correlation",
            )
        )
    limits = {"m30": mortality.m30_bounds, "aerial_variance": _AERIAL_VARIANCE_BOUNDS}
    bounds = {name: pair for name, pair in limits.items() if values[name] is None}
    optional: dict[str, Any] = {
        "steepness": (np.mean(recruitment.steepness_bounds), _STEEPNESS_PRIOR_SD),
        "m1": mortality.m1_prior,
        "m10": mortality.m10_prior,
    }
    priors = {name: pair for name, pair in optional.items() if name in settings.estimate}
    for name, (mean, sd) in priors.items():
        wide = (max(mean - 6 * sd, mean / 10), mean + 6 * sd)
        bounds[name] = recruitment.steepness_bounds if name == "steepness" else wide
    return tuple(
        {name: np.asarray(value, float) for name, value in group.items() if value is not None}
        for group in (values, bounds, priors)
    )


def shape_of(settings: StockSettings, data: Data, years: Array, selectivities: int) -> Shape:
    season_of = tuple(fishery.season - 1 for fishery in settings.fisheries.values())
    cpue = settings.cpue
    cpue_fishery = list(settings.fisheries).index(cpue.fishery) if cpue.fishery else 0
    correlated_from = settings.recruitment.correlated_from or years[-1] - 1
    # Inside the years that give the correlation, a deviation cannot also depend on it.
    earliest = max(years[-1] - _UNSEEN_COHORTS + 1, years[0] + 2)
    if correlated_from < earliest:
        raise InputError(
            f"recruitment.correlated_from is {correlated_from}; it must be {earliest} or later"
        )
    free_m4 = "m4" not in data.values and data.mortality_basis[:, 1].any()
    # A rate that applies only beyond the oldest age has nothing to be estimated from.
    if not (free_m4 or "m4" in data.values) or (
        "m30" in data.bounds and not data.mortality_basis[:, 3].any()
    ):
        raise InputError(
            f"mortality.ages is {list(settings.mortality.ages)}, but max_age is "
            f"{settings.max_age}; lower those ages, or fix mortality.m4 and mortality.m30"
        )
    return Shape(
        seasons=Seasons(settings.seasons, season_of, settings.harvest_cap),
        depensation=settings.recruitment.depensation,
        regimes=int(data.regime.max()) + 1,
        scalars=(*sorted(data.bounds), *(["m4"] if free_m4 else [])),
        estimate_recruitment_sd="recruitment_sd" in settings.estimate,
        years=len(years),
        correlated_years=int(max(years[-1] + 2 - correlated_from, 0)),
        selectivities=selectivities,
        tag_events=0 if data.tags is None else int(data.tags.event.max()) + 1,
        overdispersion=settings.tags.overdispersion,
        cpue_fishery=cpue_fishery,
        cpue_season=season_of[cpue_fishery] if cpue.timing == "fishery" else 0,
        cpue_by_weight=cpue.catch == "kg",
    )
