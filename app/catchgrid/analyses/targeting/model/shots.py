"""What the likelihood reads. Shots lie along the last axis of every array."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from catchgrid_etl.arrays import Array, Index, Mask

# Options times shots in one batch, between the costs of Python's overhead and of missing the
# cache. Timed on the fishery of `benchmarks.targeting.speed`.
_BATCH_CELLS = 80_000
_FEWEST_BATCH_SHOTS = 64  # a judgement: below this, Python's overhead outweighs the cache
_MOST_BATCH_SHOTS = 1536  # a judgement: the arrays of [parameter, shot] must stay small too


@dataclass(frozen=True)
class FishingConditions:
    """All that the shots have in common.

    Attributes:
        band_basis: [band, column]: the depth spline at the middle of each depth band.
        elasticity: [species]: β, by which the price follows the weight landed.
        quota: [species, year]: the TAC scaled to mean 1, NaN where there is none.
        block_start: [vessel, block]: the first year of each block of years in which a vessel's
            preferences are constant. A vessel with fewer blocks than another is padded with NaN.
        years: [year]: those that have shots.
        log_usual_kg: [species]: the log of its mean catch in a shot.
        choice: False turns the choice model off: types then follow preference alone.
    """

    band_basis: Array
    elasticity: Array
    quota: Array
    block_start: Array
    years: Index
    log_usual_kg: Array
    choice: bool = True

    @property
    def n_bands(self) -> int:
        return len(self.band_basis)


@dataclass(frozen=True)
class ShotArrays:
    """Shots sorted by year, then vessel.

    Attributes:
        conditions: What they have in common.
        year: [shot]: the place of its year among the years with shots, from 0.
        vessel: [shot]: its vessel's number, from 0.
        block: [shot]: which of that vessel's blocks of years it lies in, from 0.
        trip: [shot]: its trip's number. A trip lies within one year and one vessel.
        band: [shot]: the depth band that it fished, from 0.
        log_effort: [shot]: the offset.
        features: [column, shot]: what is settled before a depth is chosen. A row of ones for the
            year's effect, then the periods of day and the along-coast spline.
        depth_basis: [column, shot]: the depth spline at the recorded depth.
        depth_score: [shot]: that depth, in standard deviations from the mean, if the types' shares
            follow it where there is no choice model; otherwise 0.
        catch_kg: [species, shot].
        price: [species, shot]: the day's expected market price per kg.
        trip_kg: [species, shot]: what the vessel caught in the three days before.
    """

    conditions: FishingConditions
    year: Index
    vessel: Index
    block: Index
    trip: Index
    band: Index
    log_effort: Array
    features: Array
    depth_basis: Array
    depth_score: Array
    catch_kg: Array
    price: Array
    trip_kg: Array

    def __len__(self) -> int:
        return len(self.year)

    def take(self, rows: Mask | slice) -> "ShotArrays":
        """Keep some of the shots, in arrays that are contiguous in memory."""
        taken: dict[str, Any] = {
            name: np.ascontiguousarray(array[..., rows])
            for name, array in vars(self).items()
            if name != "conditions"
        }
        return replace(self, **taken)

    def with_fewer_bands(self, most: int) -> "ShotArrays":
        """Merge neighbouring depth bands until there are at most `most`, for a rougher model."""
        n_bands = self.conditions.n_bands
        new_band = np.arange(n_bands) * min(most, n_bands) // n_bands
        basis = self.conditions.band_basis
        means = np.array([basis[new_band == band].mean(axis=0) for band in np.unique(new_band)])
        conditions = replace(self.conditions, band_basis=means)
        return replace(self, conditions=conditions, band=new_band[self.band])

    def without_choice(self) -> "ShotArrays":
        """Take each shot's depth as given, so that only its catches are explained."""
        merged = self.with_fewer_bands(1)
        return replace(merged, conditions=replace(merged.conditions, choice=False))

    def batches(self, n_types: int) -> Iterator[tuple[int, list["ShotArrays"]]]:
        """Yield each year that has shots, with those shots in cache-sized batches."""
        n_options = n_types * self.conditions.n_bands
        size = np.clip(_BATCH_CELLS // n_options, _FEWEST_BATCH_SHOTS, _MOST_BATCH_SHOTS)
        years, firsts, counts = np.unique(self.year, return_index=True, return_counts=True)
        for year, first, count in zip(years, firsts, counts, strict=True):
            edges = first + np.linspace(0, count, math.ceil(count / size) + 1).astype(int)
            yield int(year), [self.take(slice(start, stop)) for start, stop in pairwise(edges)]
