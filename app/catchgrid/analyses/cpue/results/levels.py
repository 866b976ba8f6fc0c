"""Records sorted into a few labelled levels, for diagnostics."""

import itertools
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from catchgrid.gam.bases.blocks import level_name
from catchgrid_etl.arrays import Array, Index

# Columns whose values are never shown outside the confidential views.
IDENTITIES = ("vessel", "vessel_block", "shot_id", "id")
MOST_LEVELS = 40
_BINS = 12
_SMALLEST_GROUP = 5


@dataclass(frozen=True)
class Levels:
    codes: Index
    labels: list[str]

    @classmethod
    def of_factor(cls, values: "pd.Series[Any] | pd.Index[Any]") -> Self:
        codes, found = pd.factorize(pd.Series(values), sort=True)
        labels = [level_name(value) for value in found.tolist()]
        if all(label.isdecimal() for label in labels):  # area 10 comes after area 9
            order = np.argsort([int(label) for label in labels])
            return cls(np.argsort(order)[codes], [labels[position] for position in order])
        return cls(codes, labels)

    @classmethod
    def of_numbers(cls, values: Array, bins: int = _BINS, spaced_by: Array | None = None) -> Self:
        """Each value if there are few, else ranges that hold about as many records each."""
        if len(np.unique(values)) <= bins:
            return cls.of_factor(pd.Series(values))
        edges = np.quantile(values if spaced_by is None else spaced_by, np.linspace(0, 1, bins + 1))
        digits = 2 - int(np.floor(np.log10(edges[-2] - edges[1] or np.ptp(values))))
        inner = np.unique(edges[1:-1].round(digits))
        names = [
            f"< {inner[0]:g}",
            *(f"{a:g} to {b:g}" for a, b in itertools.pairwise(inner)),
            f"≥ {inner[-1]:g}",
        ]
        used, codes = np.unique(np.searchsorted(inner, values, side="right"), return_inverse=True)
        return cls(codes, [names[position] for position in used])

    @classmethod
    def by_rank(cls, units: Index, effects: Array) -> Self:
        """Groups of units (vessels, say) from the lowest effect to the highest, without names."""
        means = np.bincount(units, effects) / np.bincount(units)
        count = int(np.clip(len(means) // _SMALLEST_GROUP, 1, _BINS))
        rank = np.argsort(np.argsort(means, kind="stable"))
        return cls((rank * count // len(means))[units], [f"rank {g + 1}" for g in range(count)])

    def tally(self, data: pd.DataFrame, by_year: bool = False) -> pd.DataFrame:
        """Records and distinct vessels at each level; vessels are unknown if none is named."""
        keys: list[Any] = [pd.Series(self.codes + 1, data.index, name="position")]
        groups = data.groupby([*keys, data["year"]] if by_year else keys)
        table = groups.size().rename("records").reset_index()
        named = "vessel" in data and data["vessel"].notna().any()
        table["vessels"] = groups["vessel"].nunique().to_numpy() if named else np.nan
        table["level"] = [self.labels[position - 1] for position in table["position"]]
        return table
