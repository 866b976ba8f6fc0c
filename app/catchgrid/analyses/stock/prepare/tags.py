"""Tag releases and returns, as arrays for the Brownie model; and gene tags."""

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import GeneTagData, TagData
from catchgrid.analyses.stock.prepare.inputs import InputAccount, StockInputs
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError

_SET_KEY = ["year", "age", "tagger"]


def prepare_tags(
    inputs: StockInputs, settings: StockSettings, years: Index, account: InputAccount
) -> tuple[TagData | None, list[str]]:
    """Give the arrays, or None if no tags are fitted; and each release set's group of taggers.

    Returns count in the years and ages that have a reporting rate, and in no others.
    """
    subject = "tag release sets"
    sets = inputs.tag_release.sort_values(_SET_KEY)
    sets = account.in_use(sets, subject, settings.tags.use, years)
    # No set of N fish can have N or more times the multinomial's variance.
    is_large = sets["released"] > settings.tags.overdispersion
    sets = account.keep(sets, is_large, subject, "no more fish than tags.overdispersion")
    if sets.empty:
        return None, []
    if sets["age"].max() > settings.max_age:
        raise InputError(f"fish were tagged at age {sets['age'].max()}; raise max_age to that")

    rates = inputs.tag_reporting[inputs.tag_reporting["year"] <= years[-1]]
    longest_at_liberty = min(
        rates["age"].max() - sets["age"].min(), rates["year"].max() - sets["year"].min()
    )
    liberty = np.arange(longest_at_liberty + 1)
    year = np.add.outer(sets["year"].to_numpy(int), liberty)
    age = np.add.outer(sets["age"].to_numpy(int), liberty)
    reporting = _reporting_rates(rates, year, age)
    data = TagData(
        # Later years have no reporting rate, so they only need a position that exists.
        year=np.minimum(year, years[-1]) - years[0],
        age=np.minimum(age, settings.max_age),
        reporting=reporting,
        returned=_counted_returns(inputs.tag_return, sets, reporting, account),
        released=sets["released"].to_numpy(float),
        retained=sets["retained"].to_numpy(float),
        shedding=sets["shedding"].to_numpy(float),
        event=sets.groupby(["year", "age"]).ngroup().to_numpy(),
        mixing_factor=np.float64(settings.tags.mixing_factor),
    )
    return data, list(sets["tagger"])


def _reporting_rates(rates: pd.DataFrame, year: Index, age: Index) -> Array:
    """Look up the rate of each year and age, which is 0 where none is given."""
    known = rates.set_index(["year", "age"])["rate"].to_dict()
    found = [known.get(pair, 0.0) for pair in zip(year.flat, age.flat, strict=True)]
    return np.array(found, dtype=float).reshape(year.shape)


def _counted_returns(
    filed: pd.DataFrame, sets: pd.DataFrame, reporting: Array, account: InputAccount
) -> Array:
    """Lay out the returns that have a reporting rate, as set × year at liberty."""
    names = {"year": "return_year", "release_year": "year", "release_age": "age"}
    returns = filed.rename(columns=names).merge(sets[_SET_KEY].assign(row=np.arange(len(sets))))
    row = returns["row"].to_numpy(int)
    liberty = (returns["return_year"] - returns["year"]).to_numpy(int)
    longest = reporting.shape[1] - 1
    is_counted = (liberty <= longest) & (reporting[row, np.minimum(liberty, longest)] > 0)
    rule = "after the last year, or with no reporting rate: counted as never returned"
    returns = account.keep(returns, is_counted, "tag return rows", rule)
    returned = np.zeros(reporting.shape)
    returned[row[is_counted], liberty[is_counted]] = returns["returned"].to_numpy(float)
    return returned


def prepare_gene_tags(
    inputs: StockInputs, settings: StockSettings, years: Index, account: InputAccount
) -> GeneTagData | None:
    """Give the arrays of the gene tagging that was complete by the last year, if there is any."""
    subject = "gene tag releases"
    rows = account.in_use(inputs.gene_tag, subject, settings.gene_tags.use, years)
    rows = account.keep(
        rows, rows["scan_year"] <= years[-1], subject, "scanned after the last year"
    )
    if rows.empty:
        return None
    if rows["age"].max() >= settings.max_age:
        raise InputError(f"fish were gene-tagged at age {rows['age'].max()}; raise max_age past it")
    return GeneTagData(
        year=rows["year"].to_numpy(int) - years[0],
        age=rows["age"].to_numpy(int),
        released=rows["released"].to_numpy(float),
        scanned=rows["scanned"].to_numpy(float),
        matches=rows["matches"].to_numpy(float),
    )
