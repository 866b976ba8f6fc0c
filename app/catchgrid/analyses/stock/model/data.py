"""The arrays that the model's equations read.

Arrays are indexed year, fishery (or season), age, and a year or fishery is given by its position
from 0. "year + 1" is the years of catch and the one after, whose start the model also reaches.
Numbers are fish and weights are tonnes.

What JAX receives is made of named tuples and dicts, which it takes apart by itself.
"""

from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from catchgrid.runner.analysis import Screened
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.findings import Finding

# An array or scalar of numpy or of JAX. The same formulas run on both, JAX's for the gradient.
Tensor = Any
Part = TypeVar("Part")

# The position of the last year of catch in an array of "year + 1".
LAST_FITTED = -2
# The rates of natural mortality, in the order of the columns of `FitData.mortality_basis`.
MORTALITY_RATES = ("m1", "m4", "m10", "m30")


class SelectivityBlocks(NamedTuple):
    """How parameters become selectivities. It has a row for each block of years of each fishery.

    Attributes:
        block: year × fishery. The row that is in force.
        parameter: row × age. Which parameter is the log selectivity; one past the last means 0.
        scale: row × age. 0 where the gear takes nothing; else 1, or the user's fixed value.
        estimated: row × age. 1 within the fishery's own ages.
        change_precision: row. 1 / change_sd², or 0 in a fishery's first block.
        second_precision: row × (ages - 2). 1 / curvature_sd² on penalised second differences.
        third_precision: row × (ages - 3). The same for third differences.
        power: row. The curvature is that of selectivity to this power; 0 means its logarithm.
    """

    block: Tensor
    parameter: Tensor
    scale: Tensor
    estimated: Tensor
    change_precision: Tensor
    second_precision: Tensor
    third_precision: Tensor
    power: Tensor


class CompositionData(NamedTuple):
    """The samples of ages and of lengths, padded with empty bins to one width.

    Attributes:
        year: sample. When it was taken.
        fishery: sample. From whose catch.
        sample_size: sample. The effective number of fish.
        observed: sample × bin. Shares that sum to 1.
        age_to_bin: sample × age × bin. The share of the fish of an age that fall in a bin.
    """

    year: Tensor
    fishery: Tensor
    sample_size: Tensor
    observed: Tensor
    age_to_bin: Tensor


class CpueData(NamedTuple):
    """One CPUE series, as one cell of the grid sees it.

    Attributes:
        log_observed: year. With known changes in catchability divided out; 0 if not observed.
        segments: segment × year. 1 where observed. Each segment has its own catchability.
        reference_ages: age. Weights that average selectivity over the cell's q ages.
        counted_ages: age. 1 for the ages that the index counts.
        omega: ω, the power of abundance that the index follows.
        selectivity_power: ψ, the power on standardised selectivity.
        min_sd: The floor on the standard deviation of log CPUE.
    """

    log_observed: Tensor
    segments: Tensor
    reference_ages: Tensor
    counted_ages: Tensor
    omega: Tensor
    selectivity_power: Tensor
    min_sd: Tensor


class CpueSeries(NamedTuple):
    """A level of the grid's CPUE axis.

    Attributes:
        data: The series. The grid fills in its `omega` and `reference_ages`.
        known_catchability: year. The creep and effort effects that were divided out of it.
        filed: year. Every value, fitted or not, as it was loaded; NaN where there is none.
        observed: year. The same, with the adjustment for overcatch.
        creep: The years fitted, then those projected. Catchability over that of the first year.
    """

    data: CpueData
    known_catchability: Array
    filed: Array
    observed: Array
    creep: Array


class AerialData(NamedTuple):
    """The aerial survey, an index of the biomass of young fish.

    Attributes:
        year: observation.
        log_observed: observation.
        weight: observation × age. The survey's selectivity times the weight of a fish.
        eigenvalues: Of the sampling covariance of `log_observed`.
        eigenvectors: Of the same, in columns.
    """

    year: Tensor
    log_observed: Tensor
    weight: Tensor
    eigenvalues: Tensor
    eigenvectors: Tensor


class TrollingData(NamedTuple):
    """The trolling survey, an index of the numbers of one age.

    Attributes:
        year: observation.
        age: The age that it sees.
        observed: observation.
        min_sd: The floor on its standard deviation, in the index's own unit.
    """

    year: Tensor
    age: Tensor
    observed: Tensor
    min_sd: Tensor


class TagData(NamedTuple):
    """Tag releases and returns. A set is the fish of one year, age and group of taggers.

    Attributes:
        year: set × year at liberty. The model's year then.
        age: set × year at liberty. The age of the fish then.
        reporting: set × year at liberty. The reporting rate; 0 where returns are not counted.
        returned: set × year at liberty. Fish with at least one tag returned.
        released: set. Fish, each with two tags.
        retained: set. The share of tags that are not shed at once.
        shedding: set. The rate at which the rest are shed, per year.
        event: set. Numbers its year and age, whose harvest in the first season is a parameter.
        mixing_factor: Multiplies the first season's harvest in later years.
    """

    year: Tensor
    age: Tensor
    reporting: Tensor
    returned: Tensor
    released: Tensor
    retained: Tensor
    shedding: Tensor
    event: Tensor
    mixing_factor: Tensor


class GeneTagData(NamedTuple):
    """Gene tagging, which counts the fish of one age. Each field is by release.

    Attributes:
        year: When the fish were sampled and released.
        age: Their age then.
        released: How many there were.
        scanned: How many fish of the same cohort were later sampled from the catch.
        matches: How many of those had been released.
    """

    year: Tensor
    age: Tensor
    released: Tensor
    scanned: Tensor
    matches: Tensor


class FitData(NamedTuple):
    """Everything that may differ between two fits that share one compiled objective.

    A source of data that is not fitted is None.

    Attributes:
        catch_t: year × fishery. With any overcatch and unaccounted catch.
        weight_t: year × fishery × age. Of one fish in the catch.
        fecundity: (year + 1) × age. What one fish adds to the spawning biomass, in tonnes.
        mortality_basis: age × 4. Times the `MORTALITY_RATES`, it gives M at age.
        regime: year + 1. Which B0 applies.
        correlation_window: year. 1 where a recruitment deviation is compared with the one before.
        values: The scalars that are fixed, by name.
        bounds: The least and the most of the scalars that are estimated.
        priors: The mean and standard deviation of those that have a normal prior.
    """

    catch_t: Tensor
    weight_t: Tensor
    fecundity: Tensor
    mortality_basis: Tensor
    regime: Tensor
    correlation_window: Tensor
    values: dict[str, Tensor]
    bounds: dict[str, Tensor]
    priors: dict[str, Tensor]
    selectivity: SelectivityBlocks
    compositions: CompositionData | None
    cpue: CpueData | None
    aerial: AerialData | None
    trolling: TrollingData | None
    tags: TagData | None
    gene_tags: GeneTagData | None


class Seasons(NamedTuple):
    """A year of equal seasons, each opening with one pulse of fishing.

    Attributes:
        per_year: How many seasons there are.
        of_fishery: The season of each fishery, from 0.
        harvest_cap: The largest share of an age that one season can take.
    """

    per_year: int
    of_fishery: tuple[int, ...]
    harvest_cap: float


class ParameterGroups(NamedTuple, Generic[Part]):
    """Something for each part of the parameter vector, in the order of that vector.

    Attributes:
        log_b0: Log unfished spawning biomass, for each regime.
        scalar_angles: The bounded scalars, as angles (see `objective.between`).
        innovations: δ, the new part of each recruitment deviation, from the second year.
        log_selectivity: See `SelectivityBlocks.parameter`.
        tag_angles: The harvest of newly tagged fish, as angles, for each `TagData.event`.
    """

    log_b0: Part
    scalar_angles: Part
    innovations: Part
    log_selectivity: Part
    tag_angles: Part


class ModelShape(NamedTuple):
    """Everything that changes the formulas themselves, and so needs a compilation of its own.

    Attributes:
        depensation: ν, the share of B0 at which recruitment is halved; 0 for none.
        regimes: How many values of B0 there are.
        scalars: The names of the bounded scalars that are estimated.
        years: How many years of catch there are.
        correlated_years: How many of the last recruitments follow the one before.
        selectivities: How many parameters of selectivity there are.
        tag_events: How many pairs of year and age were tagged.
        overdispersion: The variance of tag returns over the multinomial's.
        cpue_fishery: Whose selectivity the CPUE index has.
        cpue_season: At whose start it counts the fish.
        cpue_by_weight: Whether it follows biomass rather than numbers.
    """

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
    def sizes(self) -> ParameterGroups[int]:
        """How many parameters each group has."""
        return ParameterGroups(
            log_b0=self.regimes,
            scalar_angles=len(self.scalars),
            innovations=self.years,
            log_selectivity=self.selectivities,
            tag_angles=self.tag_events,
        )


@dataclass(frozen=True)
class StockModel:
    """A stock and its data, ready to be fitted.

    Attributes:
        data: What every cell of the grid shares; `grid.data_of` completes it for one.
        first_year: The calendar year of position 0.
        reported_t: year × fishery. The catch before any overcatch.
        weight_t: (year + 1) × age. Of one fish at the start of the year, for total biomass.
        samples: The measure, fishery, year and bins of each row of `data.compositions`.
        taggers: The group of taggers of each row of `data.tags`.
        cpue_series: By name; empty if no CPUE is fitted.
        findings: What had to be assumed for want of input.
        screened: What was left out of the fit.
    """

    shape: ModelShape
    data: FitData
    first_year: int
    fisheries: tuple[str, ...]
    reported_t: Array
    weight_t: Array
    samples: pd.DataFrame
    taggers: list[str]
    cpue_series: dict[str, CpueSeries]
    findings: list[Finding]
    screened: list[Screened]

    @property
    def last_year(self) -> int:
        return self.first_year + self.shape.years - 1

    @property
    def years(self) -> Index:
        """The calendar years of catch, and the one after."""
        return np.arange(self.first_year, self.last_year + 2)

    @property
    def age_count(self) -> int:
        return int(self.data.fecundity.shape[1])
