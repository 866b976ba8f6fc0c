"""Settings and tidy inputs to the arrays of one model, which every grid cell then shares."""

from dataclasses import replace

import numpy as np

from catchgrid.analyses.stock.model import selectivity
from catchgrid.analyses.stock.model.data import Array, Data, Inputs, Model, Notes
from catchgrid.analyses.stock.model.tags import prepare_tags
from catchgrid.analyses.stock.prepare import biology, indices, parameters
from catchgrid.analyses.stock.prepare.compositions import Growth, prepare_compositions
from catchgrid.analyses.stock.prepare.overcatch import catch_multipliers
from catchgrid.analyses.stock.sections import Fishery
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import column_key

_FEWEST_YEARS = 5


def prepare(settings: StockSettings, inputs: Inputs, notes: Notes | None = None) -> Model:
    notes, inputs = notes or Notes(), _with_fisheries_as_set(settings, inputs)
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
    window = parameters.correlation_window(settings, inputs, years)
    values, bounds, priors = parameters.scalars(settings, aerial is not None, window, notes)
    data = Data(
        catch_t=catch_t,
        weight_t=weight_t,
        fecundity=biology.fecundity(settings.biology, start_weight_t),
        mortality_basis=biology.mortality_basis(settings.mortality.ages, settings.max_age),
        regime=parameters.regimes(settings, years),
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
    shape = parameters.shape_of(settings, data, years, selectivities)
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


def _with_fisheries_as_set(settings: StockSettings, inputs: Inputs) -> Inputs:
    """The files may spell a fishery in another letter case than the analysis does."""
    spelt = {column_key(name): name for name in settings.fisheries}
    names = {name: spelt.get(column_key(name), name) for name in inputs.catch["fishery"].unique()}
    if set(names.values()) != set(settings.fisheries):
        other = '; for another stock set preset = "none"' if settings.preset != "none" else ""
        raise InputError(
            f"catch.csv has the fisheries {', '.join(sorted(names))}, but the analysis has "
            f"{', '.join(sorted(settings.fisheries))}. Each needs a [fisheries.NAME] table{other}"
        )
    catch, frequency = (
        rows.assign(fishery=rows["fishery"].map(names)) for rows in (inputs.catch, inputs.frequency)
    )
    return replace(inputs, catch=catch, frequency=frequency)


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
                        f"selectivity of {name}",
                        f"no ages or lengths, so ages {youngest} to {oldest} are assumed equally "
                        f"selected; load samples or set fisheries.{name}.selectivity",
                    )
                )
        gears.append(fishery)
    return gears
