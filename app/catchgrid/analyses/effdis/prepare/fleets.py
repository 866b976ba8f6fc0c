"""Which rows are raised together: a flag, each of its fleets, or a group that the user defines."""

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import Fleet

_POOLED = "pooled"
_FLAG_YEAR = ["flag", "year"]


def label_fleets(
    task1: pd.DataFrame, strata: pd.DataFrame, settings: EffdisSettings
) -> tuple[pd.DataFrame, pd.DataFrame, list[FleetFinding]]:
    """Set `fleet` in both tables to the name under which each row will be raised.

    In a year when a fleet has Task II and no Task I, its catch is probably filed under another
    fleet, and raising them apart would count its effort twice. That year's fleets are pooled.

    Returns both tables, with the old name as `filed_fleet` and without the rows of other gears,
    and a warning for each year that was pooled.
    """
    task1 = label_rows(task1, settings)
    strata = label_rows(strata, settings)
    pooled_years = _years_with_unmatched_fleets(task1, strata)
    if len(pooled_years):
        for table in (task1, strata):
            pooled = pd.MultiIndex.from_frame(table[_FLAG_YEAR]).isin(pooled_years)
            table.loc[pooled, "fleet"] = _POOLED
    findings = [
        year_warning(
            "fleet-codes",
            Fleet(flag, _POOLED, region=""),
            year,
            "Task I and Task II name different fleets, so the flag's fleets are pooled.",
            mend="To raise them apart, put the codes that belong together in one of `groups`.",
        )
        for flag, year in pooled_years
    ]
    return task1, strata, findings


def label_rows(table: pd.DataFrame, settings: EffdisSettings) -> pd.DataFrame:
    """Name each row's fleet as the settings raise it, and drop the rows of other gears."""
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


def _years_with_unmatched_fleets(task1: pd.DataFrame, strata: pd.DataFrame) -> pd.MultiIndex:
    """Find the flags' years that have Task I, but none for one of the fleets of their Task II."""
    in_task1 = task1[[*_FLAG_YEAR, "fleet"]].drop_duplicates()
    in_task2 = strata[[*_FLAG_YEAR, "fleet"]].drop_duplicates()
    matched = in_task2.merge(in_task1, how="left", indicator=True)
    unmatched = matched[matched["_merge"] == "left_only"]
    unmatched = unmatched.merge(in_task1[_FLAG_YEAR].drop_duplicates())
    return pd.MultiIndex.from_frame(unmatched[_FLAG_YEAR].drop_duplicates())
