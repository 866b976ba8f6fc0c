"""The Brownie model for double-tagged fish (Brownie et al. 1985; Polacheck et al. 2006)."""

from collections.abc import Callable

import numpy as np

from catchgrid.analyses.stock.model.data import Array, Inputs, Notes, TagData
from catchgrid.analyses.stock.model.dynamics import namespace
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.errors import InputError

_SET = ["year", "age", "tagger"]
_MOST_HARVEST = 0.99
_LEAST_PROBABILITY = 1e-12


def return_probabilities(tags: TagData, harvest: Array, m: Array, first_harvest: Array) -> Array:
    """set × year at liberty: the chance that a fish is caught and at least one tag is returned.

    `harvest` is year × season × age. In the season of release, when tagged fish have not mixed,
    `first_harvest` (one for each release year and age) takes its place.
    """
    xp = namespace(harvest)
    seasons, liberty = harvest.shape[1], np.arange(tags.year.shape[1])
    rates = [harvest[tags.year, season, tags.age] for season in range(seasons)]
    mixed = xp.minimum(rates[0] * tags.mixing_factor, _MOST_HARVEST)
    rates[0] = xp.where(liberty == 0, first_harvest[tags.event][:, None], mixed)

    def caught_with(tag_count: int) -> Array:
        lost = (m[tags.age] + tag_count * tags.shedding[:, None]) / seasons
        caught, log_alive = 0.0, 0.0
        for rate in rates:
            caught = caught + xp.exp(log_alive) * rate
            log_alive = log_alive + xp.log1p(-rate) - lost
        earlier_years = log_alive @ np.less.outer(liberty, liberty).astype(float)
        return tags.retained[:, None] ** tag_count * xp.exp(earlier_years) * caught

    # At least one of two tags: twice the chance for a given tag, less the chance for both.
    return (2 * caught_with(1) - caught_with(2)) * tags.reporting


def tag_misfit(
    tags: TagData, probability: Array, overdispersion: float, gammaln: Callable[[Array], Array]
) -> Array:
    """Negative log-likelihood, Dirichlet-multinomial with `overdispersion` times the variance."""
    xp = namespace(probability)
    released = tags.released[:, None]
    counts = xp.concatenate([tags.returned, released - tags.returned.sum(1, keepdims=True)], axis=1)
    chances = xp.concatenate([probability, 1 - probability.sum(1, keepdims=True)], axis=1)
    chances = chances + _LEAST_PROBABILITY
    if overdispersion == 1:
        return -(counts * xp.log(chances)).sum()
    omega = (released - overdispersion) / (overdispersion - 1)
    by_outcome = gammaln(counts + omega * chances) - gammaln(omega * chances)
    return (gammaln(released + omega) - gammaln(omega)).sum() - by_outcome.sum()


def prepare_tags(
    inputs: Inputs, settings: StockSettings, years: Array, notes: Notes
) -> tuple[TagData | None, list[str]]:
    """The arrays, and each release set's group of taggers.

    Returns count in the years and ages that have a reporting rate, and in no others.
    """
    sets, subject = inputs.tag_release.sort_values(_SET), "tag release sets"
    sets = notes.keep(sets, np.full(len(sets), settings.tags.use), subject, "switched off")
    sets = notes.keep(sets, sets["year"].isin(years), subject, "outside the model's years")
    large = sets["released"] > settings.tags.overdispersion
    sets = notes.keep(sets, large, subject, "no more fish than tags.overdispersion")
    if sets.empty:
        return None, []
    if sets["age"].max() > settings.max_age:
        raise InputError(f"fish were tagged at age {sets['age'].max()}; raise max_age to that")
    rates = inputs.tag_reporting[inputs.tag_reporting["year"] <= years[-1]]
    span = min(rates["age"].max() - sets["age"].min(), rates["year"].max() - sets["year"].min())
    liberty = np.arange(span + 1)
    year, age = (np.add.outer(sets[column].to_numpy(int), liberty) for column in ("year", "age"))
    known = rates.set_index(["year", "age"])["rate"].to_dict()
    reporting = np.vectorize(lambda *cell: known.get(cell, 0.0), otypes=[float])(year, age)

    returns = inputs.tag_return.rename(
        columns={"year": "return_year", "release_year": "year", "release_age": "age"}
    ).merge(sets[_SET].assign(row=np.arange(len(sets))))
    row = returns["row"].to_numpy(int)
    column = (returns["return_year"] - returns["year"]).to_numpy(int)
    counted = (column <= span) & (reporting[row, np.minimum(column, span)] > 0)
    rule = "after the last year, or with no reporting rate: counted as never returned"
    returns = notes.keep(returns, counted, "tag return rows", rule)
    returned = np.zeros(reporting.shape)
    returned[row[counted], column[counted]] = returns["returned"].to_numpy(float)
    data = TagData(
        year=np.minimum(year, years[-1]) - years[0],
        age=np.minimum(age, settings.max_age),
        reporting=reporting,
        returned=returned,
        released=sets["released"].to_numpy(float),
        retained=sets["retained"].to_numpy(float),
        shedding=sets["shedding"].to_numpy(float),
        event=sets.groupby(["year", "age"]).ngroup().to_numpy(),
        mixing_factor=np.float64(settings.tags.mixing_factor),
    )
    return data, list(sets["tagger"])
