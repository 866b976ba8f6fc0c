"""Sort records into a few labelled levels, for diagnostics."""

import itertools
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from catchgrid.analyses.shared.vessel_counts import vessels_behind
from catchgrid_etl.arrays import Array, Index

# Columns whose values are never shown outside the confidential views.
IDENTITIES = ("vessel", "vessel_block", "shot_id", "id")
# Starts the label of a group of levels, which is known only by the rank of its effect.
RANK_PREFIX = "rank "
# A factor with more levels than this is not shown level by level. A judgement of what a plot holds.
MOST_LEVELS = 40
# The most ranges of a number, or groups by rank. A judgement of the same kind.
_MOST_BINS = 12
# The fewest vessels or other units in a group by rank, so that none stands alone. A judgement.
_SMALLEST_GROUP = 5


@dataclass(frozen=True)
class Levels:
    """Each record's level.

    Attributes:
        codes: For each record, the position of its level in `labels`.
        labels: The levels' names, in the order in which they are shown.
    """

    codes: Index
    labels: list[str]

    @classmethod
    def of_factor(cls, values: "pd.Series[Any] | pd.Index[Any]") -> Self:
        """Make a level of each distinct value."""
        codes, distinct = pd.factorize(pd.Series(values), sort=True)
        # The fitter is slow to import, and the report, which reads this module, needs none of it.
        from catchgrid.gam.bases.blocks import level_name

        labels = [level_name(value) for value in distinct.tolist()]
        if all(label.isdecimal() for label in labels):  # area 10 comes after area 9
            order = np.argsort([int(label) for label in labels])
            return cls(np.argsort(order)[codes], [labels[position] for position in order])
        return cls(codes, labels)

    @classmethod
    def of_numbers(
        cls, values: Array, bins: int = _MOST_BINS, spaced_by: Array | None = None
    ) -> Self:
        """Make a level of each value if there are few, or else of each of `bins` ranges.

        The ranges hold about as many each of `spaced_by`, which by default is `values`.
        """
        if len(pd.unique(values)) <= bins:
            return cls.of_factor(pd.Series(values))
        if spaced_by is None:
            spaced_by = values
        edges = np.quantile(spaced_by, np.linspace(0, 1, bins + 1))
        # The edges are rounded to three significant figures of the span between them.
        span = edges[-2] - edges[1] or np.ptp(values)
        decimals = 2 - int(np.floor(np.log10(span)))
        inner = np.unique(edges[1:-1].round(decimals))
        labels = [
            f"< {inner[0]:g}",
            *(f"{low:g} to {high:g}" for low, high in itertools.pairwise(inner)),
            f"≥ {inner[-1]:g}",
        ]
        codes, used = pd.factorize(np.searchsorted(inner, values, side="right"), sort=True)
        return cls(codes, [labels[position] for position in used])

    @classmethod
    def by_rank(cls, units: Index, effects: Array) -> Self:
        """Group units, such as vessels, from the lowest effect to the highest, without names.

        `units` and `effects` have an entry for each record; units are numbered from 0.
        """
        means = np.bincount(units, effects) / np.bincount(units)
        group_count = int(np.clip(len(means) // _SMALLEST_GROUP, 1, _MOST_BINS))
        rank = np.argsort(np.argsort(means, kind="stable"))
        group_of_unit = rank * group_count // len(means)
        labels = [f"{RANK_PREFIX}{group + 1}" for group in range(group_count)]
        return cls(group_of_unit[units], labels)

    def tally(self, data: pd.DataFrame, by_year: bool = False) -> pd.DataFrame:
        """Count the records and the vessels behind each level, or each level in each year."""
        keys: list[Any] = [pd.Series(self.codes + 1, data.index, name="position")]
        if by_year:
            keys.append(data["year"])
        groups = data.groupby(keys)
        table = groups.size().rename("records").reset_index()
        table = table.join(vessels_behind(data, groups.ngroup()))
        table["level"] = [self.labels[position - 1] for position in table["position"]]
        return table
