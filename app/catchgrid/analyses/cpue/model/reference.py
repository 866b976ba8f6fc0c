"""The reference set: the rows, the same in every year, over which an index is a weighted mean.

A set is some places (records, cells or strata), each in every season. `roles` says which columns
describe what. Nothing here depends on the order of the records or on the names of levels.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.roles import measured_columns, role_of
from catchgrid.analyses.cpue.model.terms import Terms, columns_in, columns_of
from catchgrid.analyses.shared.columns import CATCH
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError

# Rows × years of a set of records; past this an even sample stands for them. A judgement, to bound
# the time.
_MOST_RECORD_PREDICTIONS = 250_000
# Rows × years of a set of cells, past which it is refused. A judgement, to bound the memory.
_MOST_CELL_PREDICTIONS = 12_000_000
# Times of year at which a cell is predicted. Of days or weeks, this many evenly spaced stand for
# them all. A judgement.
_MOST_CELL_SEASONS = 24
# Combinations of the catchability columns that interact with place, season or year, at which a
# cell is predicted. Of more, an even sample stands for them all. A judgement.
_MOST_MIXES = 30


@dataclass(frozen=True)
class ReferenceSet:
    """Where and how the catch rate is predicted in each year.

    Attributes:
        rows: The values of the model's columns, without year. Terms in columns that it lacks
            are held at their mean effect over the records.
        weights: Each row's weight.
        place: Each row's place, as a position in `members`.
        members: For each place, how many like records it stands for; 1 for a cell or stratum.
            Its index is that of the frame that the places came from.
    """

    rows: pd.DataFrame
    weights: Array
    place: Index
    members: "pd.Series[int]"

    def by_place(self, values: Array) -> Array:
        """Add up values, years × rows, within places; the result is years × places."""
        return np.array([np.bincount(self.place, row, len(self.members)) for row in values])


def of_records(
    records: pd.DataFrame, terms: Terms, columns: list[str], year_count: int
) -> ReferenceSet:
    """Make the set in which each record is a place of the same weight, with its own gear.

    Args:
        records: With `CATCH` and the columns of the terms.
        terms: The terms that are to be predicted.
        columns: Those of their columns that the set is to have; never year.
        year_count: In how many years it is to be predicted.
    """
    of_season = [name for name in columns if role_of(name) == "season"]
    own = [name for name in columns if name not in of_season]
    most_rows = _MOST_RECORD_PREDICTIONS // year_count
    places, counts = _combinations(records, own, terms, most_rows)
    seasons, _ = _combinations(records, of_season, terms, most_rows)

    # If there is no room for every season in every place, places take them in turn.
    seasons_each = min(most_rows // len(places), len(seasons))
    place = np.repeat(np.arange(len(places)), seasons_each)
    turn = np.tile(np.arange(seasons_each), len(places))
    season = (place + turn * len(seasons) // seasons_each) % len(seasons)
    weights = counts[place] / np.bincount(season, counts[place])[season]
    rows = _side_by_side(places.iloc[place], seasons.iloc[season])
    return ReferenceSet(rows, weights / weights.sum(), place, pd.Series(counts, places.index))


def of_years(records: pd.DataFrame, columns: list[str]) -> ReferenceSet:
    """Make a set of one record from each year, for a model in which year multiplies all alike.

    Any set then gives the same index. This one is small, and still shows which years are linked.
    """
    firsts = records.drop_duplicates("year").sort_values("year")
    counts = records["year"].value_counts().sort_index().to_numpy()
    rows = firsts[columns].reset_index(drop=True)
    members = pd.Series(counts, firsts.index)
    return ReferenceSet(rows, counts / counts.sum(), np.arange(len(rows)), members)


def of_places(places: pd.DataFrame, records: pd.DataFrame, terms: Terms) -> ReferenceSet:
    """Make the set of some cells or strata. The weights of each one's rows add up to 1.

    Each is put in every season, unless it has its own. Catchability is held at its mean effect,
    but where that differs by place, season or year, each is also put under the records' mix of it.
    """
    columns = [name for name in columns_in(terms) if name != "year"]
    own = [name for name in columns if name in places]
    of_season = [name for name in columns if name not in own and role_of(name) == "season"]
    seasons, _ = _combinations(records, of_season, terms, len(records))
    if len(seasons) > _MOST_CELL_SEASONS:
        seasons = seasons.iloc[_even_picks(np.ones(len(seasons)), _MOST_CELL_SEASONS)]
    mixed = _interacting(terms, ["year", *own, *of_season])
    mixes, counts = _combinations(records, mixed, terms, _MOST_MIXES)

    shape = (len(places), len(seasons), len(mixes))
    if np.prod(shape) * records["year"].nunique() > _MOST_CELL_PREDICTIONS:
        raise InputError(
            f"{len(places):,} cells are too many to predict in every season and year; raise "
            "area_weighting.cell_deg, or with [fields] load a coarser grid"
        )
    place, season, mix = np.indices(shape).reshape(3, -1)
    rows = _side_by_side(places[own].iloc[place], seasons.iloc[season], mixes.iloc[mix])
    weights = counts[mix] / counts.sum() / len(seasons)
    return ReferenceSet(rows, weights, place, pd.Series(1, places.index))


def _interacting(terms: Terms, columns: Collection[str]) -> list[str]:
    """Name the other columns that share a term with these, or with one that does."""
    reached = set(columns)
    for _ in terms:
        for term in terms:
            if reached.intersection(columns_of(term)):
                reached.update(columns_of(term))
    return [name for name in columns_in(terms) if name in reached and name not in columns]


def _combinations(
    records: pd.DataFrame, columns: list[str], terms: Terms, most: int
) -> tuple[pd.DataFrame, Index]:
    """List the combinations of some columns that occur, and how many records have each.

    If there are more than `most`, they are those of an even sample of the records.
    """
    if not columns:
        return records.iloc[:1][columns], np.array([len(records)])
    combination = records.groupby(columns, sort=False, observed=True).ngroup().to_numpy()
    counts = np.bincount(combination)
    first = np.flatnonzero(~pd.Series(combination).duplicated())
    measured = measured_columns(terms, records)
    # The last key leads, and amounts such as depth are best spread evenly.
    by_priority = sorted(columns, key=lambda name: (name in measured, name))
    order = np.lexsort([_sort_key(records, name, name in measured)[first] for name in by_priority])
    first = first[order]
    counts = counts[order]
    if len(first) > most:
        picked, counts = np.unique(_even_picks(counts, most), return_counts=True)
        first = first[picked]
    return records[columns].iloc[first], counts


def _sort_key(records: pd.DataFrame, column: str, is_measured: bool) -> Array:
    """Give each record a number to sort it by: an amount, or the size of its level."""
    values = records[column]
    is_time = role_of(column) == "season" and pd.api.types.is_numeric_dtype(values)
    if is_measured or is_time:
        return values.to_numpy(dtype=float)
    level = pd.factorize(values)[0]
    catch = np.bincount(level, records[CATCH].fillna(0))
    # The catch only parts levels that have as many records.
    return np.asarray((np.bincount(level) + catch / (catch.sum() + 1))[level])


def _even_picks(sizes: Array | Index, count: int) -> Index:
    """Pick `count` positions at even steps through some sizes laid end to end."""
    ends = np.cumsum(sizes)
    return np.asarray(np.searchsorted(ends, (np.arange(count) + 0.5) * ends[-1] / count))


def _side_by_side(*frames: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame.reset_index(drop=True) for frame in frames], axis=1)
