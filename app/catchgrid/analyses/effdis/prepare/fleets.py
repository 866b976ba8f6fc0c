"""Which rows are raised together: a flag, each of its fleets, or a group that the user defines."""

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.harmonise.strata import Note

POOLED = "pooled"


def label_fleets(
    task1: pd.DataFrame, strata: pd.DataFrame, settings: EffdisSettings
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """Both tables with `fleet` as it will be raised, less the rows of other gears.

    In a year when a fleet has Task II and no Task I, its catch is probably filed under another
    fleet, and raising them apart would count its effort twice. That year's fleets are pooled.
    """
    task1, strata = _label(task1, settings), _label(strata, settings)
    key = ["flag", "year", "fleet"]
    filed = task1[key].drop_duplicates()
    matched = strata[key].drop_duplicates().merge(filed, how="left", indicator=True)
    odd = matched[matched["_merge"] == "left_only"].merge(filed[key[:2]].drop_duplicates())
    years = pd.MultiIndex.from_frame(odd[key[:2]]).unique()
    if len(years):
        for table in (task1, strata):
            table.loc[pd.MultiIndex.from_frame(table[key[:2]]).isin(years), "fleet"] = POOLED
    detail = "Task I and Task II name different fleets, so the flag's fleets are pooled"
    notes = [Note(flag, POOLED, int(year), "fleet codes", False, detail) for flag, year in years]
    return task1, strata, notes


def _label(table: pd.DataFrame, settings: EffdisSettings) -> pd.DataFrame:
    filed = table["fleet"].astype(object).fillna(table["flag"].astype(object))
    label = filed.to_numpy(copy=True) if settings.by_fleet else np.full(len(table), "", object)
    wanted = (table["gear"] == settings.gear).to_numpy(copy=True)
    for group in settings.groups:
        member = (table["flag"] == group.flag) & table["gear"].isin(group.gears or [settings.gear])
        if group.fleets:
            member &= filed.isin(group.fleets)
        label[member] = group.name
        wanted |= member.to_numpy()
    return table.assign(filed_fleet=filed, fleet=label)[wanted].reset_index(drop=True)
