"""What the model is made of: tidy inputs, and the arrays that the objective reads.

Arrays are indexed year, fishery (or season), age. Numbers are fish and weights are tonnes.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

# The same formulas run on numpy arrays and, for derivatives, on JAX's.
Array = Any


@dataclass(frozen=True)
class Inputs:
    """One frame for each `clean.stock_*` view; a source that was not loaded is an empty frame."""

    catch: pd.DataFrame  # fishery, year, tonnes
    growth: pd.DataFrame  # year, season, age, length_cm, sd_cm
    index: pd.DataFrame  # source, series, year, value, sd, adjust
    frequency: pd.DataFrame  # measure, fishery, year, sample_size, min_age, max_age, bin, share
    scenario: pd.DataFrame  # scenario, variant, year, multiplier
    covariance: pd.DataFrame  # year, other_year, covariance
    tag_release: pd.DataFrame  # year, age, tagger, released, retained, shedding
    tag_return: pd.DataFrame  # release_year, release_age, tagger, year, returned
    tag_reporting: pd.DataFrame  # year, age, rate


@dataclass
class Notes:
    """What preparing the model left out or had to assume, to be shown with the results."""

    left_out: list[tuple[str, str, int, int]] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)

    def keep(self, rows: pd.DataFrame, kept: Any, subject: str, rule: str) -> pd.DataFrame:
        remaining: pd.DataFrame = rows[kept]
        if len(remaining) < len(rows):
            self.left_out.append((subject, rule, len(rows) - len(remaining), len(remaining)))
        return remaining


class Selectivity(NamedTuple):
    """One row for each block of years of each fishery."""

    block: Array  # year × fishery: the row in force
    parameter: Array  # row × age: which parameter is its logarithm; one past the last means 0
    scale: Array  # row × age: 0 where the gear takes nothing, or the user's fixed values
    estimated: Array  # row × age: 1 within the fishery's own ages
    change_precision: Array  # row: 0 in a fishery's first block
    second_precision: Array  # row × (ages - 2)
    third_precision: Array  # row × (ages - 3)
    power: Array  # row


class Compositions(NamedTuple):
    """One row for each sample of ages or lengths, padded with empty bins."""

    year: Array
    fishery: Array
    sample_size: Array
    observed: Array  # sample × bin
    age_to_bin: Array  # sample × age × bin


class CpueData(NamedTuple):
    log_observed: Array  # year; creep and effort effects already divided out
    segments: Array  # segment × year: 1 where observed, a catchability for each segment
    reference_ages: Array  # age: weights that average selectivity over the q range
    counted_ages: Array
    omega: Array
    selectivity_power: Array
    min_sd: Array


class AerialData(NamedTuple):
    year: Array
    log_observed: Array
    weight: Array  # observation × age: selectivity times weight
    eigenvalues: Array  # of the sampling covariance
    eigenvectors: Array


class TrollingData(NamedTuple):
    year: Array
    age: Array
    observed: Array
    min_sd: Array


class TagData(NamedTuple):
    """One row for each release set, one column for each year at liberty."""

    year: Array
    age: Array
    reporting: Array  # 0 where returns are not counted
    returned: Array
    released: Array
    retained: Array
    shedding: Array
    event: Array  # the release year and age, whose first-season harvest is a parameter
    mixing_factor: Array


class Data(NamedTuple):
    """Everything that may differ between two fits that share one compiled objective."""

    catch_t: Array  # year × fishery
    weight_t: Array  # year × fishery × age
    fecundity: Array  # (year + 1) × age
    mortality_basis: Array  # age × (m1, m4, m10, m30)
    regime: Array  # year + 1: which B0 applies
    correlation_window: Array  # year: 1 where a deviation and the one before are compared
    values: dict[str, Array]  # the scalars that are fixed, by name
    bounds: dict[str, Array]  # of those that are estimated
    priors: dict[str, Array]  # mean and standard deviation
    selectivity: Selectivity
    compositions: Compositions | None
    cpue: CpueData | None
    aerial: AerialData | None
    trolling: TrollingData | None
    tags: TagData | None


class Seasons(NamedTuple):
    """A year of equal seasons, each opening with one pulse of fishing."""

    per_year: int
    of_fishery: tuple[int, ...]  # from 0
    harvest_cap: float


class Shape(NamedTuple):
    """Everything that changes the formulas themselves, and so needs a compilation of its own."""

    seasons: Seasons
    depensation: float
    regimes: int
    scalars: tuple[str, ...]
    estimate_recruitment_sd: bool
    years: int
    correlated_years: int
    selectivities: int
    tag_events: int
    overdispersion: float
    cpue_fishery: int
    cpue_season: int
    cpue_by_weight: bool

    @property
    def sizes(self) -> tuple[int, ...]:
        """Parameters in order: log B0, bounded scalars, recruitment, selectivity, tag harvest."""
        return self.regimes, len(self.scalars), self.years, self.selectivities, self.tag_events


@dataclass(frozen=True)
class Model:
    """A stock and its data, ready to be fitted."""

    shape: Shape
    data: Data
    first_year: int
    fisheries: tuple[str, ...]
    reported_t: Array  # year × fishery, before any overcatch
    weight_t: Array  # (year + 1) × age at the start of the year, for total biomass
    samples: pd.DataFrame  # measure, fishery, year and bins of each composition
    taggers: list[str]  # of each tag release set
    cpue_series: dict[str, tuple[CpueData, Array]]  # with what was divided out of each
    notes: Notes

    @property
    def last_year(self) -> int:
        return self.first_year + self.shape.years - 1

    @property
    def years(self) -> Array:
        """The years of catch and the one after, whose start the model also reaches."""
        return np.arange(self.first_year, self.last_year + 2)

    @property
    def ages(self) -> int:
        return int(self.data.fecundity.shape[1])
