"""Matching the two tasks where one of them does not name the flag, so that no effort counts twice.

Each flag is raised to its whole Task I. Task II of no flag is therefore part of what is raised, and
never more on top of it. Likewise, a flag whose catch Task I lumps with others is in that lump.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import KG_PER_TONNE
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import FLEET, CatchRecords, Fleet

# The flag of a table that sums over all flags, and that of a row whose flag is blank or "other".
ALL = "ALL"
UNCLASSIFIED = "UNCL"
# The flags under which Task I may hold another's catch, in the order of trying. The Global Tuna
# Atlas has France's Pacific territories under France.
_LUMPS = (UNCLASSIFIED, "NEI")
_PARENTS = dict.fromkeys(("NCL", "PYF", "WLF"), "EU-FRA")


class FlaglessYears(NamedTuple):
    """What became of the Task II that has no flag, and in which years.

    Attributes:
        pooled: It is all that there is, so every flag's Task I is raised with it as flag ALL.
        left_out: The flags have Task II of their own.
        withheld: The commission blanked cells, without saying whose they are.
    """

    pooled: list[int]
    left_out: list[int]
    withheld: list[int]


def match_flagless(
    task1: pd.DataFrame, strata: pd.DataFrame, source: str
) -> tuple[pd.DataFrame, pd.DataFrame, FlaglessYears]:
    """Pool the years whose Task II has no flags, and mark flagless strata that others stand for.

    Returns Task I, the strata with `spare` true for those not to be used, and the years of each.
    """
    if source == "ICCAT":  # whose unclassified flag is a fleet that no other flag's Task I holds
        return task1, strata.assign(spare=False), FlaglessYears([], [], [])
    year = strata["year"]
    has_effort = strata["effort"] > 0
    # Where Task I has unclassified catch too, they are a fleet like any other. Without Task I
    # nothing is raised, and they add to the flags'.
    unclassified_years = task1["year"][task1["flag"] == UNCLASSIFIED]
    is_blank = (strata["flag"] == UNCLASSIFIED) & ~year.isin(unclassified_years)
    flagless = (strata["flag"] == ALL) | (is_blank & year.isin(task1["year"]) & has_effort)
    left_out = flagless & year.isin(year[~flagless & has_effort])
    pooled_years = set(year[flagless & ~left_out]) & set(task1["year"][task1["flag"] != ALL])
    withheld = (strata["flag"] == UNCLASSIFIED) & (strata["catch_basis"] == "withheld")
    withheld &= ~has_effort

    # A total for all flags beside the flags' own would be raised a second time.
    task1 = task1[(task1["flag"] != ALL) | ~task1["year"].isin(task1["year"][task1["flag"] != ALL])]
    task1 = _as_all(task1, task1["year"].isin(pooled_years))
    strata = _as_all(strata, flagless & year.isin(pooled_years)).assign(spare=left_out | withheld)
    years = (pooled_years, set(year[left_out]), set(year[withheld]))
    return task1, strata, FlaglessYears(*(sorted(map(int, each)) for each in years))


def _as_all(table: pd.DataFrame, marked: pd.Series) -> pd.DataFrame:
    if not marked.any():
        return table
    return table.assign(**{name: table[name].mask(marked, ALL) for name in ("flag", "fleet")})


def out_of_lumps(
    task1_kg: pd.DataFrame, records: CatchRecords
) -> tuple[pd.DataFrame, list[FleetFinding]]:
    """Give a fleet's year that has Task II and no Task I its catch out of Task I's "other" flags.

    Its effort then stands as reported, and is not borrowed again for the lump. Returns Task I,
    whose totals are the same, and a warning for each year that was moved.
    """
    usable = records.with_catch_rate()
    keys = [records.column(name)[usable] for name in (*FLEET, "year")]
    task2_kg = pd.DataFrame(records.kg[usable] @ records.to_species).groupby(keys).sum()
    catches = dict(zip(task1_kg.index, task1_kg.to_numpy(), strict=True))
    key_of = {(flag, year): (flag, name, region, year) for flag, name, region, year in catches}
    findings = []
    for (flag, name, region, year), caught_kg in zip(
        task2_kg.index, task2_kg.to_numpy(), strict=True
    ):
        lumps = [key_of.get((other, year)) for other in (_PARENTS.get(flag), *_LUMPS)]
        lump = next(filter(None, lumps), None)
        if (flag, year) in key_of or lump is None:
            continue
        moved_kg = np.minimum(caught_kg, catches[lump])
        if not moved_kg.any():
            continue
        catches[lump] = catches[lump] - moved_kg
        catches[flag, name, region, year] = moved_kg
        finding = year_warning(
            "task1-from-other-flag",
            Fleet(flag, name, region),
            year,
            f"Task I does not name the flag, so its {moved_kg.sum() / KG_PER_TONNE:,.1f} t is "
            f"taken to be part of {lump[0]}'s, and its effort is not raised.",
            mend="Load a Task I that names the flag, such as the commission's own.",
            name="Task I from another flag",
        )
        findings.append(finding)
    if not findings:
        return task1_kg, []
    index = pd.MultiIndex.from_tuples(catches, names=task1_kg.index.names)
    table = pd.DataFrame(list(catches.values()), index, task1_kg.columns).sort_index()
    return pd.DataFrame(table[table.sum(axis=1) > 0]), findings
