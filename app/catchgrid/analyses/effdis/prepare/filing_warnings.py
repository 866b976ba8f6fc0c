"""Faults of filing that the raising cannot mend and its intervals do not cover."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.prepare.pipeline import Prepared
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import FLEET, Note, Records, sum_by

_MOST_UNLISTED, _WELL_COVERED = 0.1, 0.5  # shares of Task I
_FEWEST_STRATA, _MOST_IN_ONE = 10, 1 / 3


def filing_doubts(prepared: Prepared, limit: float) -> Iterator[Note]:
    """`limit` is how many times off the usual a catch rate may be."""
    pieces, task1 = prepared.pieces, prepared.task1_kg
    task1_kg = dict(zip(task1.index, task1.to_numpy(), strict=True))
    for key, at in pieces.groups([*FLEET, "year"]).items():
        flag, fleet, region, year = key
        filed = pieces.take(at[pieces.column("effort")[at] > 0])
        where = " (Mediterranean)" if region == "mediterranean" else ""
        for check, detail in (*_unlisted(filed, task1_kg.get(key)), *_outsized(filed, limit)):
            yield Note(flag, fleet, int(year), check, False, detail + where)


def _unlisted(filed: Records, task1_kg: Array | None) -> Iterator[tuple[str, str]]:
    """If Task II lists only the target species, the others' catch looks like missing effort."""
    if task1_kg is None:
        return
    task2_kg = filed.kg[filed.column("catch_known")].sum(axis=0) @ filed.to_species
    unlisted = (task1_kg > 0) & (task2_kg == 0)
    share = task1_kg[unlisted].sum() / task1_kg.sum()
    is_raised = _WELL_COVERED * task1_kg[~unlisted].sum() < task2_kg.sum() < task1_kg.sum()
    if share > _MOST_UNLISTED and is_raised:
        names = ", ".join(np.array(filed.species)[unlisted])
        detail = (
            f"Task II has effort with no {names}, {share:.0%} of Task I; if the reported effort "
            "caught them, raised effort is too high, and they should be left out of `species`"
        )
        yield "species not in Task II", detail


def _outsized(filed: Records, limit: float) -> Iterator[tuple[str, str]]:
    """One stratum's effort may have slipped by a few digits in a dataset that is sound."""
    record, distinct = pd.factorize(filed.column("record"))
    if len(distinct) < _FEWEST_STRATA:
        return
    effort = sum_by(record, filed.column("effort"), len(distinct))
    kg = sum_by(record, filed.kg.sum(axis=1), len(distinct))
    largest = effort.argmax()
    share = effort[largest] / effort.sum()
    others_kg, others_effort = kg.sum() - kg[largest], effort.sum() - effort[largest]
    if share > _MOST_IN_ONE and limit * kg[largest] * others_effort < others_kg * effort[largest]:
        detail = (
            f"one stratum has {share:.0%} of the reported effort ({effort[largest]:,.0f}) and "
            f"{kg[largest] / kg.sum():.1%} of the catch; its effort stands, so check it"
        )
        yield "outsized stratum", detail
