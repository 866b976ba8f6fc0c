"""Task II datasets that cover the same fishing, and the rule for which of them is used."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.harmonise.strata import FLEET, Note, Records

_SOME, _MOST = 0.2, 0.5  # shares of a dataset's strata
_EXCESS = 1.05
_TASK1_INCOMPLETE = 1.5  # if one dataset alone has this many times Task I, Task I says nothing


@dataclass(frozen=True)
class _Dataset:
    name: str
    fleet: str
    gear: str
    gear_code: str
    rows: Index
    cell: Index
    months: Index  # a bit for each
    area_deg2: Array
    effort: Array
    kg: Array

    def merit(self, rule: str) -> tuple[object, ...]:
        """The commissions number their datasets in the order of arrival."""
        first = {"finest": (-np.median(self.area_deg2),), "newest": (len(self.name), self.name)}
        return (*first.get(rule, ()), self.effort.sum(), len(self.rows))

    def shared(self, other: "_Dataset") -> float:
        """0 for different fleets or gears. A bare group, such as LL, may be any of its gears."""
        gears = {self.gear_code, other.gear_code} - {self.gear}
        if (self.fleet, self.gear) != (other.fleet, other.gear) or len(gears) > 1:
            return 0.0
        return max(self._share_inside(other), other._share_inside(self))

    def _share_inside(self, other: "_Dataset") -> float:
        """The share of strata whose 5° cell and period meet one of the other's."""
        cells, at = np.unique(np.concatenate([self.cell, other.cell]), return_inverse=True)
        fished = np.zeros(len(cells), np.int64)
        np.bitwise_or.at(fished, at[len(self.cell) :], other.months)
        return float(np.mean(fished[at[: len(self.cell)]] & self.months > 0))

    def copies(self, other: "_Dataset") -> bool:
        mine, theirs = (zip(d.cell, d.months, d.effort, d.kg, strict=True) for d in (self, other))
        return len(set(mine) & set(theirs)) > _MOST * len(self.rows)


def overlapping(records: Records, task1_kg: pd.Series, rule: str) -> tuple[Mask, list[Note]]:
    """The rows of datasets that repeat another of the same fleet and year.

    Different vessels also share cells and months, so sharing them is only grounds for a warning.
    A dataset is left out if it is a copy, or if Task I has no room for its catch.
    """
    repeated, notes = np.zeros(len(records), bool), []
    for key, datasets in _datasets(records).items():
        flag, fleet, _, year = key
        ranked = sorted(datasets, key=lambda dataset: dataset.merit(rule), reverse=True)
        for mine, rival, repeats in _pairs(ranked, float(task1_kg.get(key, 0.0))):
            repeated[mine.rows] = repeats and rule != "all"
            if not repeats:
                action = "both are counted, as nothing shows that they repeat each other"
            elif rule == "all":
                action = 'both are counted (overlap = "all")'
            else:
                action = f'only {rival.name} is used (overlap = "{rule}")'
            detail = f"datasets {rival.name} and {mine.name} overlap; {action}"
            notes.append(Note(flag, fleet, int(year), "overlapping datasets", False, detail))
    return repeated, notes


def _datasets(records: Records) -> dict[tuple[str, str, str, int], list[_Dataset]]:
    """The datasets with effort of each fleet and year that has several."""
    column, found = records.column, defaultdict(list)
    months = (2 << column("last_month")) - (1 << column("first_month"))
    area_deg2 = column("width_deg") * column("height_deg")
    values = (column("cell_5deg"), months, area_deg2, column("effort"), records.kg.sum(axis=1))
    names = [*FLEET, "year", "series", "filed_fleet", "gear", "gear_code"]
    for key, at in records.groups(names).items():
        if len(rows := at[values[3][at] > 0]):
            fields: tuple[Any, ...] = (*key[4:], rows, *(array[rows] for array in values))
            found[key[:4]].append(_Dataset(*fields))
    return {key: datasets for key, datasets in found.items() if len(datasets) > 1}


def _pairs(ranked: list[_Dataset], task1_kg: float) -> Iterator[tuple[_Dataset, _Dataset, bool]]:
    """Each dataset that overlaps a preferred one, that one, and whether it repeats it."""
    catches = [dataset.kg.sum() for dataset in ranked]
    total_kg, has_task1 = sum(catches), max(catches) < _TASK1_INCOMPLETE * task1_kg
    kept = ranked[:1]
    for mine, kg in zip(ranked[1:], catches[1:], strict=True):
        shares = [mine.shared(other) if other.name != mine.name else 0.0 for other in kept]
        rival, repeats = kept[np.argmax(shares)], False
        if max(shares) > _SOME:
            crowded = total_kg > _EXCESS * task1_kg and kg > (total_kg - task1_kg) / 2
            repeats = bool(crowded if has_task1 else max(shares) > _MOST) or mine.copies(rival)
            yield mine, rival, repeats
        if repeats:
            total_kg -= kg
        else:
            kept.append(mine)
