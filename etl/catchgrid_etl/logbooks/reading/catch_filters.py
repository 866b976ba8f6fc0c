"""A `[where]` on a column of the catch, such as its fate, which must not lose the shot's effort."""

from typing import Any

import pandas as pd

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import HAUL_KEYS, HAULS, Field
from catchgrid_etl.logbooks.maps.columns import place_of
from catchgrid_etl.logbooks.names import IDENTIFYING_NAME
from catchgrid_etl.logbooks.reading.cells import read_cells
from catchgrid_etl.logbooks.reading.row_rules import RowRules, Spared
from catchgrid_etl.reader import Table
from catchgrid_etl.wording import counted, listed

_LABEL = Field("", "text")
# Without one of these, rows that are alike may well be of different shots.
_TELLING_FIELDS = ("shot_id", "time", "lon", "duration_h")
# A judgement: a column is of the catch if this share of the shots that it keeps, or of those that
# it touches, have rows of both kinds. A few may be slips, or a haul that was done again.
_MIXED_SHARE = 0.2


def spare_shots(load: Load, table: Table, rules: RowRules) -> Spared:
    """Find one row for each shot that would be lost only because none of its catch is wanted.

    Warns instead where it is unclear whether a filter chooses shots or catches.
    """
    shot, is_wanted = _scan(table, rules)
    fields = rules.columns.fields
    is_detailed = any(name in fields for name in _TELLING_FIELDS)
    of_catch = []
    unclear = []
    for name in map(str, is_wanted):
        by_shot = is_wanted[name].groupby(shot)
        has_wanted = by_shot.any()
        has_unwanted = ~by_shot.all()
        n_mixed = (has_wanted & has_unwanted).sum()
        if not n_mixed:
            continue
        if is_detailed and n_mixed >= _MIXED_SHARE * min(has_wanted.sum(), has_unwanted.sum()):
            of_catch.append(name)
        elif is_detailed or "species" in fields:
            unclear.append(name)

    is_lost = ~is_wanted.all(axis=1).groupby(shot).transform("any")
    n_unclear = shot[is_lost & is_wanted.drop(columns=of_catch + unclear).all(axis=1)].nunique()
    spared = shot[is_lost & is_wanted.drop(columns=of_catch).all(axis=1)].drop_duplicates()
    n_unclear -= len(spared)
    if n_unclear:
        load.warn(
            "shots-left-out",
            f"[where] in the map leaves out {counted(n_unclear, 'whole shot')}, by a column that "
            "differs within some others. If it describes the catch, catch rates are too high.",
            quoted=f"The column is {listed(unclear)}.",
            mend="If it does, give the hauls and their catches as two tables, with --catch.",
            share=n_unclear / shot.nunique(),
        )
    return Spared(spared.index.tolist(), of_catch)


def _scan(table: Table, rules: RowRules) -> tuple["pd.Series[Any]", pd.DataFrame]:
    """Give, by line, a number for each row's shot, and whether each filter wants the row."""
    roles = rules.columns
    file_map = rules.file_map
    n_own = len(table.header)
    filters = {
        name: place_of(name, table.header, roles, file_map, n_own) for name in file_map.where
    }
    # Beside a shot_id, the details of a shot may be written on only one of its rows.
    of_shot = [
        place
        for name in HAULS.by_name
        for place in roles.fields.get(name, [])
        if name in HAUL_KEYS or "shot_id" not in roles.fields or place in filters.values()
    ]
    of_shot += [place for name, place in roles.covariates.items() if IDENTIFYING_NAME.search(name)]
    shots = []
    wanted = []
    for batch in table.batches():
        cells = {
            place: read_cells(batch, place, _LABEL, file_map)[0]
            for place in of_shot
            if place < n_own
        }
        identities = pd.DataFrame(cells, batch.lines).assign(table=0)
        shots.append(pd.util.hash_pandas_object(identities, index=False))
        masks = {
            name: rules.wanted(batch, name, place)
            for name, place in filters.items()
            if place is not None
        }
        wanted.append(pd.DataFrame(masks, batch.lines))
    if not shots:
        return pd.Series([], dtype=int), pd.DataFrame()
    return pd.concat(shots), pd.concat(wanted)
