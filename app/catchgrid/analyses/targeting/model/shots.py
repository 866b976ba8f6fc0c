"""What the likelihood reads. Shots lie along the last axis of every array."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from catchgrid_etl.arrays import Array, Index, Mask

# Options times shots in one batch: a few such arrays of doubles fit a core's cache.
_BATCH_CELLS = 48_000


@dataclass(frozen=True)
class Fishery:
    """All that the shots have in common."""

    # [band, column]: the depth spline at the middle of each band.
    band_basis: Array
    # [species]
    elasticity: Array
    # [species, year]: the TAC scaled to mean 1, NaN where there is none.
    quota: Array
    # [vessel, period]: the first year of each period of constant preference, padded with NaN.
    period_start: Array
    # False turns the choice model off: types then follow preference alone.
    choice: bool = True


@dataclass(frozen=True)
class Shots:
    """Shots sorted by year, then vessel. `year`, `vessel`, `period` and `band` count from 0."""

    fishery: Fishery
    year: Index
    vessel: Index
    period: Index
    band: Index
    log_effort: Array
    # [column, shot]: a row of ones for the year's effect, then time of day and the coast spline.
    features: Array
    # [column, shot]: the depth spline at the recorded depth.
    depth_basis: Array
    # [species, shot]
    catch_kg: Array
    price: Array
    trip_kg: Array

    def __len__(self) -> int:
        return len(self.year)

    def take(self, rows: Mask | slice) -> "Shots":
        arrays = {name: value for name, value in vars(self).items() if name != "fishery"}
        taken: dict[str, Any] = {
            name: np.ascontiguousarray(value[..., rows]) for name, value in arrays.items()
        }
        return replace(self, **taken)

    def with_fewer_bands(self, most: int) -> "Shots":
        basis = self.fishery.band_basis
        merged = np.arange(len(basis)) * min(most, len(basis)) // len(basis)
        means = np.array([basis[merged == band].mean(axis=0) for band in np.unique(merged)])
        fishery = replace(self.fishery, band_basis=means)
        return replace(self, fishery=fishery, band=merged[self.band])

    def without_choice(self) -> "Shots":
        merged = self.with_fewer_bands(1)
        return replace(merged, fishery=replace(merged.fishery, choice=False))

    def batches(self, types: int) -> Iterator[tuple[int, list["Shots"]]]:
        """Each year that has shots, with those shots in cache-sized pieces."""
        size = np.clip(_BATCH_CELLS // (types * len(self.fishery.band_basis)), 64, 1536)
        years, firsts, counts = np.unique(self.year, return_index=True, return_counts=True)
        for year, first, count in zip(years, firsts, counts, strict=True):
            edges = first + np.linspace(0, count, -(-count // size) + 1).astype(int)
            yield int(year), [self.take(slice(*edges[i : i + 2])) for i in range(len(edges) - 1)]
