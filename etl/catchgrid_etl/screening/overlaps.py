"""Task II datasets that cover the same fishing, and the rule for which of them is used.

A dataset is one submission to the commission: a fleet's strata of one series, gear and year.
Different vessels also share cells and months, so sharing them is only grounds for a warning. A
dataset is left out if it is a copy of another, or if Task I has no room for the catch of both.
The numbers below are judgements.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import FLEET, CatchRecords, Fleet

# Shares of a dataset's strata.
_OVERLAPS_ABOVE = 0.2  # that meet another's in cell and period, for the two to overlap
_REPEATS_ABOVE = 0.5  # that are copies, or that meet where Task I cannot tell, to repeat it
# Task II catch as a multiple of Task I.
_ROOM_IN_TASK1 = 1.05  # the most that rounding and mean weights explain
_TASK1_IS_INCOMPLETE = 1.5  # if one dataset alone has this much, Task I says nothing


@dataclass(frozen=True)
class _Dataset:
    """A dataset's strata that have effort. `fleet` is as filed, and the arrays run over strata."""

    name: str
    fleet: str
    gear: str
    gear_code: str
    rows: Index  # positions in the records
    cell_5deg: Index
    month_bits: Index  # a bit for each month of the period
    area_deg2: Array
    effort: Array
    kg: Array

    def merit(self, rule: str) -> tuple[object, ...]:
        """Give the key by which `rule` ranks datasets; the greatest is preferred."""
        size = (self.effort.sum(), len(self.rows))
        if rule == "finest":
            return (-np.median(self.area_deg2), *size)
        if rule == "newest":
            # The commissions number their datasets in the order of arrival, and 10 is after 9.
            return (len(self.name), self.name, *size)
        return size

    def overlap(self, other: "_Dataset") -> float:
        """Find the larger share of either one's strata that meet the other's."""
        # A bare group, such as LL, may be any of its gears.
        gear_codes = {self.gear_code, other.gear_code} - {self.gear}
        same_vessels = self.fleet == other.fleet and self.gear == other.gear and len(gear_codes) < 2
        if self.name == other.name or not same_vessels:
            return 0.0
        return max(self._share_meeting(other), other._share_meeting(self))

    def _share_meeting(self, other: "_Dataset") -> float:
        """Find the share of strata whose 5° cell and period meet one of the other's."""
        both = np.concatenate([self.cell_5deg, other.cell_5deg])
        cells, cell = np.unique(both, return_inverse=True)
        own_cell, other_cell = np.split(cell, [len(self.rows)])
        other_months = np.zeros(len(cells), np.int64)
        np.bitwise_or.at(other_months, other_cell, other.month_bits)
        return float(np.mean((other_months[own_cell] & self.month_bits) > 0))

    def copies(self, other: "_Dataset") -> bool:
        """Tell whether most strata have the very cell, period, effort and catch of the other's."""
        return len(self._strata() & other._strata()) > _REPEATS_ABOVE * len(self.rows)

    def _strata(self) -> set[tuple[object, ...]]:
        return set(zip(self.cell_5deg, self.month_bits, self.effort, self.kg, strict=True))


class _Overlap(NamedTuple):
    dataset: _Dataset
    preferred: _Dataset
    repeats: bool


def overlapping(
    records: CatchRecords, task1_kg: pd.Series, rule: str
) -> tuple[Mask, list[FleetFinding]]:
    """Find the datasets that repeat another of the same fleet and year.

    Args:
        records: Strata, with their effort in one unit.
        task1_kg: Task I catch by flag, fleet, region and year.
        rule: Which dataset to prefer: the "largest", "finest" or "newest"; or "all" to keep both.

    Returns:
        The strata to leave out, and a warning for each overlap. Its share is the less preferred
        dataset's share of the effort that the fleet filed that year.
    """
    repeated = np.zeros(len(records), bool)
    findings = []
    for (fleet, year), datasets in _datasets(records).items():
        if len(datasets) < 2:
            continue
        ranked = sorted(datasets, key=lambda dataset: dataset.merit(rule), reverse=True)
        year_effort = sum(dataset.effort.sum() for dataset in datasets)
        for overlap in _overlaps(ranked, float(task1_kg.get((*fleet, year), 0.0))):
            repeated[overlap.dataset.rows] = overlap.repeats and rule != "all"
            finding = year_warning(
                "overlapping-datasets",
                fleet,
                year,
                _describe(overlap, rule),
                mend="Ask whether they cover the same fishing; if so, load only the right one.",
                share=overlap.dataset.effort.sum() / year_effort,
                rows=len(overlap.dataset.rows),
            )
            findings.append(finding)
    return repeated, findings


def _datasets(records: CatchRecords) -> dict[tuple[Fleet, int], list[_Dataset]]:
    """List the datasets with effort of each fleet and year."""
    month_bits = (2 << records.column("last_month")) - (1 << records.column("first_month"))
    area_deg2 = records.column("width_deg") * records.column("height_deg")
    cell_5deg = records.column("cell_5deg")
    effort = records.column("effort")
    kg = records.kg.sum(axis=1)
    datasets = defaultdict(list)
    names = [*FLEET, "year", "series", "filed_fleet", "gear", "gear_code"]
    for key, positions in records.groups(names).items():
        *fleet, year, series, filed_fleet, gear, gear_code = key
        rows = positions[effort[positions] > 0]
        if len(rows):
            dataset = _Dataset(
                name=series,
                fleet=filed_fleet,
                gear=gear,
                gear_code=gear_code,
                rows=rows,
                cell_5deg=cell_5deg[rows],
                month_bits=month_bits[rows],
                area_deg2=area_deg2[rows],
                effort=effort[rows],
                kg=kg[rows],
            )
            datasets[Fleet(*fleet), year].append(dataset)
    return datasets


def _overlaps(ranked: list[_Dataset], task1_kg: float) -> Iterator[_Overlap]:
    """Compare each dataset, in order of preference, with those that have been kept before it."""
    catches_kg = [dataset.kg.sum() for dataset in ranked]
    total_kg = sum(catches_kg)
    task1_can_tell = max(catches_kg) < _TASK1_IS_INCOMPLETE * task1_kg
    kept = ranked[:1]
    for dataset, kg in zip(ranked[1:], catches_kg[1:], strict=True):
        overlaps = [dataset.overlap(other) for other in kept]
        if max(overlaps) <= _OVERLAPS_ABOVE:
            kept.append(dataset)
            continue
        if task1_can_tell:
            # Task I has no room, and this dataset accounts for over half of the excess.
            surplus = total_kg > _ROOM_IN_TASK1 * task1_kg and kg > (total_kg - task1_kg) / 2
        else:
            surplus = max(overlaps) > _REPEATS_ABOVE
        preferred = kept[np.argmax(overlaps)]
        repeats = bool(surplus) or dataset.copies(preferred)
        yield _Overlap(dataset, preferred, repeats)
        if repeats:
            total_kg -= kg
        else:
            kept.append(dataset)


def _describe(overlap: _Overlap, rule: str) -> str:
    if not overlap.repeats:
        action = "both are counted, as nothing shows that they repeat each other"
    elif rule == "all":
        action = 'both are counted (overlap = "all")'
    else:
        action = f'only {overlap.preferred.name} is used (overlap = "{rule}")'
    return f"Datasets {overlap.preferred.name} and {overlap.dataset.name} overlap; {action}."
