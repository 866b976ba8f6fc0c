"""Settings and tidy inputs to the arrays of one model, which every grid cell then shares."""

from dataclasses import replace

import numpy as np

from catchgrid.analyses.stock.model.data import FitData, StockModel
from catchgrid.analyses.stock.prepare import biology, indices, parameters, selectivity_blocks
from catchgrid.analyses.stock.prepare.catches import reported_catch, unaccounted_t
from catchgrid.analyses.stock.prepare.compositions import SampledCatch, prepare_compositions
from catchgrid.analyses.stock.prepare.inputs import InputAccount, StockInputs
from catchgrid.analyses.stock.prepare.overcatch import catch_multipliers
from catchgrid.analyses.stock.prepare.tags import prepare_gene_tags, prepare_tags
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import column_key


def prepare(
    settings: StockSettings, inputs: StockInputs, account: InputAccount | None = None
) -> StockModel:
    """Build the model, refusing any setting that does not suit the data.

    `account` holds anything already said of the inputs. The model carries that, and what is
    assumed or left out here, as its `findings` and `screened`.
    """
    account = account or InputAccount()
    inputs = _with_fisheries_as_set(settings, inputs)

    reported = reported_catch(settings, inputs, account)
    years = reported.years
    multipliers = np.column_stack(
        [
            catch_multipliers(name, fishery.overcatch, inputs, reported, account)
            for name, fishery in settings.fisheries.items()
        ]
    )
    catch_t = reported.tonnes * multipliers + unaccounted_t(settings, inputs, years, account)

    length_cm, sd_cm = biology.lengths_at_age(
        inputs.growth, years, settings.seasons, settings.max_age, account
    )
    start_weight_t = biology.weight_t(length_cm[:, 0], settings.biology.length_weight)
    caught_weight_t = _caught_weight_t(settings, length_cm[:-1])

    sampled_catch = SampledCatch(reported, multipliers, length_cm, sd_cm, caught_weight_t)
    compositions, samples = prepare_compositions(inputs.frequency, settings, sampled_catch, account)
    fisheries = selectivity_blocks.flat_where_unsampled(
        settings.fisheries, set(samples["fishery"]), reported, account
    )
    blocks, selectivity_count = selectivity_blocks.lay_out(
        fisheries, catch_t, years, settings.max_age + 1
    )

    cpue_series = indices.prepare_cpue(inputs, settings, years, catch_t, multipliers, account)
    aerial = indices.prepare_aerial(inputs, settings, years, start_weight_t, account)
    tags, taggers = prepare_tags(inputs, settings, years, account)
    trolling = indices.prepare_trolling(inputs, settings, years, account)
    gene_tags = prepare_gene_tags(inputs, settings, years, account)

    window = parameters.correlation_window(settings, inputs, years)
    scalars = parameters.scalars(settings, aerial is not None, tags is not None, window, account)
    data = FitData(
        catch_t=catch_t,
        weight_t=caught_weight_t,
        fecundity=biology.fecundity(settings.biology, start_weight_t),
        mortality_basis=biology.mortality_basis(settings.mortality.ages, settings.max_age),
        regime=parameters.regimes(settings, years),
        correlation_window=window,
        values=scalars.values,
        bounds=scalars.bounds,
        priors=scalars.priors,
        selectivity=blocks,
        compositions=compositions,
        cpue=None,  # each cell of the grid chooses its own
        aerial=aerial,
        trolling=trolling,
        tags=tags,
        gene_tags=gene_tags,
    )
    if not any((cpue_series, compositions, aerial, trolling, tags, gene_tags)):
        raise InputError(
            "catches alone cannot tell the size of a stock; load or switch on an index, ages, "
            "lengths or tags"
        )
    return StockModel(
        shape=parameters.shape_of(settings, data, years, selectivity_count),
        data=data,
        first_year=int(years[0]),
        fisheries=reported.fisheries,
        reported_t=reported.tonnes,
        weight_t=start_weight_t,
        samples=samples,
        taggers=taggers,
        cpue_series=cpue_series,
        findings=account.findings,
        screened=account.screened,
    )


def _with_fisheries_as_set(settings: StockSettings, inputs: StockInputs) -> StockInputs:
    """Spell the fisheries as the analysis does, since the files may use another letter case."""
    spelt = {column_key(name): name for name in settings.fisheries}
    names = {name: spelt.get(column_key(name), name) for name in inputs.catch["fishery"].unique()}
    if set(names.values()) != set(settings.fisheries):
        hint = '; for another stock set preset = "none"' if settings.preset != "none" else ""
        raise InputError(
            f"catch.csv has the fisheries {', '.join(sorted(names))}, but the analysis has "
            f"{', '.join(sorted(settings.fisheries))}. Each needs a [fisheries.NAME] table{hint}"
        )
    catch = inputs.catch.assign(fishery=inputs.catch["fishery"].map(names))
    frequency = inputs.frequency.assign(fishery=inputs.frequency["fishery"].map(names))
    unaccounted = inputs.unaccounted.assign(fishery=inputs.unaccounted["fishery"].map(names))
    return replace(inputs, catch=catch, frequency=frequency, unaccounted=unaccounted)


def _caught_weight_t(settings: StockSettings, length_cm: Array) -> Array:
    """Turn lengths, year × season × age, into the weight of a fish, as year × fishery × age."""
    by_fishery = []
    for fishery in settings.fisheries.values():
        length_weight = fishery.length_weight or settings.biology.length_weight
        by_fishery.append(biology.weight_t(length_cm[:, fishery.season - 1], length_weight))
    return np.stack(by_fishery, 1)
