"""Faults of filing that the raising cannot mend and its intervals do not cover.

The thresholds are judgements.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.prepare.pipeline import PreparedTasks
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import FLEET, CatchRecords, Fleet
from catchgrid_etl.harmonise.sums import ratio, sum_by

_MOST_UNLISTED = 0.1  # share of one task's catch that may be of species that the other lacks
_WELL_COVERED = 0.5  # share of the other species' Task I; with less, chance may explain the lack
_MOST_IN_ONE_STRATUM = 1 / 3  # share of a year's effort
_FEWEST_STRATA = 10  # in a year; among fewer, one may well hold that much


def filing_warnings(prepared: PreparedTasks, most_times_off: float) -> list[FleetFinding]:
    """Warn of each fleet's year whose Task II looks misfiled.

    `most_times_off` is how many times below the usual a catch rate may be before it is doubted.
    """
    task1_kg = dict(zip(prepared.task1_kg.index, prepared.task1_kg.to_numpy(), strict=True))
    has_effort = prepared.pieces.column("effort") > 0
    findings = []
    for key, positions in prepared.pieces.groups([*FLEET, "year"]).items():
        flag, name, region, year = key
        fleet = Fleet(flag, name, region)
        pieces = prepared.pieces.take(positions[has_effort[positions]])
        if key in task1_kg:
            findings.append(_unlisted_species(fleet, year, pieces, task1_kg[key]))
            findings.append(_unlanded_species(fleet, year, pieces, task1_kg[key]))
        findings.append(_outsized_stratum(fleet, year, pieces, most_times_off))
    return [finding for finding in findings if finding]


def _unlisted_species(
    fleet: Fleet, year: int, pieces: CatchRecords, task1_kg: Array
) -> FleetFinding | None:
    """Warn if Task II lists only the target species: the others then look like missing effort."""
    task2_kg = pieces.kg[pieces.column("catch_known")].sum(axis=0) @ pieces.to_species
    unlisted = (task1_kg > 0) & (task2_kg == 0)
    share = task1_kg[unlisted].sum() / task1_kg.sum()
    well_covered = task2_kg.sum() > _WELL_COVERED * task1_kg[~unlisted].sum()
    is_raised = task2_kg.sum() < task1_kg.sum()
    if not (share > _MOST_UNLISTED and well_covered and is_raised):
        return None
    names = ", ".join(np.array(pieces.species)[unlisted])
    return year_warning(
        "species-not-in-task2",
        fleet,
        year,
        f"Task II has effort with no {names}, {share:.0%} of Task I. If the reported effort caught "
        "them, raised effort is too high.",
        mend="In that case, leave them out of `species`.",
        share=share,
        name="species not in Task II",
    )


def _unlanded_species(
    fleet: Fleet, year: int, pieces: CatchRecords, task1_kg: Array
) -> FleetFinding | None:
    """Warn if Task I lacks a species of Task II, whose catch then hides some of what is missing."""
    task2_kg = pieces.kg[pieces.column("catch_known")].sum(axis=0) @ pieces.to_species
    unlanded = (task2_kg > 0) & (task1_kg == 0)
    share = float(ratio(task2_kg[unlanded].sum(), task2_kg.sum()))
    would_be_raised = task2_kg[~unlanded].sum() < (1 - _MOST_UNLISTED) * task1_kg.sum()
    if not (share > _MOST_UNLISTED and would_be_raised):
        return None
    names = ", ".join(np.array(pieces.species)[unlanded])
    return year_warning(
        "species-not-in-task1",
        fleet,
        year,
        f"Task I has no {names}, {share:.0%} of the Task II catch, so raised effort is too low.",
        mend="Load the whole of Task I, or leave them out of `species`.",
        share=share,
        name="species not in Task I",
    )


def _outsized_stratum(
    fleet: Fleet, year: int, pieces: CatchRecords, most_times_off: float
) -> FleetFinding | None:
    """Warn if one stratum's effort may have slipped by a few digits, in a dataset that is sound."""
    stratum, strata = pd.factorize(pieces.column("record"))
    if len(strata) < _FEWEST_STRATA:
        return None
    effort = sum_by(stratum, pieces.column("effort"), len(strata))
    kg = sum_by(stratum, pieces.kg.sum(axis=1) + pieces.column("other_kg"), len(strata))
    largest = effort.argmax()
    share = effort[largest] / effort.sum()
    others_kg = kg.sum() - kg[largest]
    others_effort = effort.sum() - effort[largest]
    # The two catch rates, multiplied out so that nothing is divided by zero.
    catches_too_little = most_times_off * kg[largest] * others_effort < others_kg * effort[largest]
    if not (share > _MOST_IN_ONE_STRATUM and catches_too_little):
        return None
    return year_warning(
        "outsized-stratum",
        fleet,
        year,
        f"One stratum has {share:.0%} of the reported effort ({effort[largest]:,.0f}) and "
        f"{kg[largest] / kg.sum():.1%} of the catch; its effort stands.",
        mend="Check it in pub.task2 for a slip of digits.",
        share=share,
        rows=1,
    )
