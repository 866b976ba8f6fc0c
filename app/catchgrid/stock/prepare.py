"""Settings and tidy inputs to the arrays of one model, which every grid cell then shares."""

from typing import Any

import numpy as np

from catchgrid.stock import biology, indices, selectivity
from catchgrid.stock.compositions import Growth, prepare_compositions
from catchgrid.stock.model import Array, Data, Inputs, Model, Notes, Seasons, Shape
from catchgrid.stock.overcatch import catch_multipliers
from catchgrid.stock.sections import Fishery
from catchgrid.stock.settings import StockSettings
from catchgrid.stock.tags import prepare_tags
from catchgrid_etl.errors import InputError

_FEWEST_YEARS = 5
_FEWEST_PAIRS = 8
# The last cohorts are too little seen to say how recruitment is correlated.
_UNSEEN_COHORTS = 5
_AERIAL_VARIANCE_BOUNDS = (0.0, 0.8**2)
_STEEPNESS_PRIOR_SD = 0.1


def prepare(settings: StockSettings, inputs: Inputs) -> Model:
    notes = Notes()
    years = _years(settings, inputs)
    reported_t = _reported_catch_t(settings, inputs, years, notes)
    fisheries = settings.fisheries
    multipliers = np.column_stack(
        [
            catch_multipliers(name, f.overcatch, inputs, years, notes)
            for name, f in fisheries.items()
        ]
    )
    catch_t = reported_t * multipliers
    length_cm, sd_cm = biology.lengths_at_age(
        inputs.growth, np.append(years, years[-1] + 1), settings.seasons, settings.max_age, notes
    )
    usual = settings.biology.length_weight
    start_weight_t = biology.weight_t(length_cm[:, 0], usual)
    by_fishery = [(f.season - 1, f.length_weight or usual) for f in fisheries.values()]
    weight_t = np.stack([biology.weight_t(length_cm[:-1, s], pair) for s, pair in by_fishery], 1)

    growth = Growth(length_cm, sd_cm, weight_t, multipliers)
    compositions, samples = prepare_compositions(inputs.frequency, settings, years, growth, notes)
    gears = _gears(fisheries, set(samples["fishery"]), catch_t, notes)
    layout, selectivities = selectivity.lay_out(gears, catch_t, years, settings.max_age + 1)
    cpue_series = indices.prepare_cpue(inputs, settings, years, catch_t, multipliers, notes)
    aerial = indices.prepare_aerial(inputs, settings, years, start_weight_t, notes)
    tags, taggers = prepare_tags(inputs, settings, years, notes)
    window = _correlation_window(settings, inputs, years)
    values, bounds, priors = _scalars(settings, aerial is not None, window, notes)
    data = Data(
        catch_t=catch_t,
        weight_t=weight_t,
        fecundity=biology.fecundity(settings.biology, start_weight_t),
        mortality_basis=biology.mortality_basis(settings.mortality.ages, settings.max_age),
        regime=_regime(settings, years),
        correlation_window=window,
        values=values,
        bounds=bounds,
        priors=priors,
        selectivity=layout,
        compositions=compositions,
        cpue=None,
        aerial=aerial,
        trolling=indices.prepare_trolling(inputs, settings, years, notes),
        tags=tags,
    )
    if not any((cpue_series, compositions, data.aerial, data.trolling, data.tags)):
        raise InputError(
            "catches alone cannot tell the size of a stock; load or switch on an index, ages, "
            "lengths or tags"
        )
    shape = _shape(settings, data, years, selectivities)
    return Model(
        shape=shape,
        data=data,
        first_year=int(years[0]),
        fisheries=tuple(fisheries),
        reported_t=reported_t,
        weight_t=start_weight_t,
        samples=samples,
        taggers=taggers,
        cpue_series=cpue_series,
        notes=notes,
    )


def _years(settings: StockSettings, inputs: Inputs) -> Array:
    first_catch, last_catch = inputs.catch["year"].min(), inputs.catch["year"].max()
    first = settings.first_year or min(first_catch, inputs.growth["year"].min())
    last = settings.last_year or last_catch
    if not first_catch + _FEWEST_YEARS - 1 <= last <= last_catch:
        raise InputError(
            f"last_year is {last}, but catch.csv runs from {first_catch} to {last_catch}; set "
            f"last_year so that the model has at least {_FEWEST_YEARS} years, all with known catch"
        )
    first_fished = inputs.catch.loc[inputs.catch["tonnes"] > 0, "year"].min()
    if not first <= first_fished <= last:
        raise InputError(
            f"the model runs from {first} to {last} and starts unfished, but the first catch is in "
            f"{first_fished}; change first_year or last_year"
        )
    return np.arange(first, last + 1)


def _reported_catch_t(settings: StockSettings, inputs: Inputs, years: Array, notes: Notes) -> Array:
    filed, named = set(inputs.catch["fishery"]), set(settings.fisheries)
    if filed != named:
        other = '; for another stock set preset = "none"' if settings.preset != "none" else ""
        raise InputError(
            f"catch.csv has the fisheries {', '.join(sorted(filed))}, but the analysis has "
            f"{', '.join(sorted(named))}. Each needs a [fisheries.NAME] table{other}"
        )
    within = inputs.catch["year"].isin(years)
    rows = notes.keep(inputs.catch, within, "catches", "outside the model's years")
    table = rows.pivot(index="year", columns="fishery", values="tonnes")
    return table.reindex(years, fill_value=0.0)[list(settings.fisheries)].to_numpy(float)


def _gears(
    fisheries: dict[str, Fishery], sampled: set[str], catch_t: Array, notes: Notes
) -> list[Fishery]:
    """A fishery with nothing to estimate its selectivity from takes all its ages equally."""
    gears = []
    for (name, fishery), catches in zip(fisheries.items(), catch_t.T, strict=True):
        if name not in sampled and fishery.selectivity is None:
            youngest, oldest = fishery.ages
            fishery = fishery.model_copy(update={"selectivity": [1.0] * (oldest - youngest + 1)})
            if catches.any():
                notes.warnings.append(
                    (
                        f"selectivity of {name} informed",
                        f"no ages or lengths, so ages {youngest} to {oldest} are assumed equally "
                        f"selected; load samples or set fisheries.{name}.selectivity",
                    )
                )
        gears.append(fishery)
    return gears


def _regime(settings: StockSettings, years: Array) -> Array:
    shift = settings.recruitment.regime_year
    if shift is not None and not years[0] < shift <= years[-1]:
        raise InputError(
            f"recruitment.regime_year is {shift}; it must be from {years[1]} to {years[-1]}"
        )
    return (np.append(years, years[-1] + 1) >= (shift or np.inf)).astype(int)


def _correlation_window(settings: StockSettings, inputs: Inputs, years: Array) -> Array:
    first = settings.recruitment.correlation_first_year or inputs.catch["year"].min()
    recruited = years + 1
    inside = (recruited > max(first, recruited[0])) & (recruited <= years[-1] - _UNSEEN_COHORTS)
    return inside.astype(float)


def _scalars(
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
                "recruitment correlation estimated",
                f"under {_FEWEST_PAIRS} pairs of years to estimate it from, so it is taken as 0; "
                "set recruitment.correlation",
            )
        )
    limits = {"m30": mortality.m30_bounds, "aerial_variance": _AERIAL_VARIANCE_BOUNDS}
    bounds = {name: pair for name, pair in limits.items() if values[name] is None}
    optional = {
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


def _shape(settings: StockSettings, data: Data, years: Array, selectivities: int) -> Shape:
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
    )
