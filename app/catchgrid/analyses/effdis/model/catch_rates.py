"""A fleet's catch per unit of effort of each species, in every cell-month of its footprint.

    rate = chance of a catch × catch rate when there is one × cell effect × year level

The first two are GAMs, quasibinomial and gamma: the two-part model of Beare (2015). They have one
map for all years, while fleets change their targets and grounds, so each cell is then adjusted to
its catches in nearby years, and each year to its observed total.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shrunken_ratio
from catchgrid.analyses.effdis.model.fallback_gam import FallbackFit, FallbackFitter
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import MONTHS, CatchRecords
from catchgrid_etl.harmonise.sums import nearness, ratio, sum_by


@dataclass(frozen=True)
class CatchSample:
    """What the catch models see: a record for each cell-month, and one for each coarse stratum.

    Attributes:
        row: Each record's row of the footprint.
        effort: Its effort.
        kg: Its catch, records × parts.
    """

    row: Index
    effort: Array
    kg: Array

    @classmethod
    def of(cls, pieces: CatchRecords, row: Index) -> "CatchSample":
        """Sum pieces into records, given each piece's row of the footprint.

        A coarse stratum is put together again and stands at its largest piece, since its pieces
        all have one catch rate, and as separate records they would feign evidence.
        """
        # Negative numbers keep the coarse strata apart from the rows.
        label = np.where(pieces.column("exact"), row, -1 - pieces.column("record"))
        record, labels = pd.factorize(label)
        record_row = np.zeros(len(labels), np.int64)
        # Of several values assigned to one place, the last stays.
        smallest_first = np.argsort(pieces.column("share"), kind="stable")
        record_row[record[smallest_first]] = row[smallest_first]
        effort = sum_by(record, pieces.column("effort"), len(labels))
        return cls(record_row, effort, sum_by(record, pieces.kg, len(labels)))


@dataclass(frozen=True)
class CatchRates:
    """The catch models of a fleet. A part is a species, in one type of school if they are apart.

    Attributes:
        presence: For each part, the model of the chance of a catch.
        positive: For each part, the model of the catch when there is one.
        probability: The chance of a catch, footprint rows × parts.
        rate: The mean catch in kg per unit of effort, footprint rows × parts.
    """

    presence: list[FallbackFit]
    positive: list[FallbackFit]
    probability: Array
    rate: Array

    def log_error(self, frame: pd.DataFrame, part: int) -> Array:
        """Give the standard error of the logarithm of one part's rate, on rows of covariates."""
        return np.hypot(self.presence[part].log_error(frame), self.positive[part].log_error(frame))


def fit_rates(
    footprint: Footprint, sample: CatchSample, engine: str, per_effort: bool
) -> CatchRates:
    """Fit the two models of each part, and predict them over the footprint.

    With `per_effort`, both are weighted by effort, so that their product is total catch over total
    effort and a stratum of a hundred hooks cannot outvote one of a million. Without it, `rate` is
    the catch of a cell-month with no adjustment, as Beare (2015) modelled it.
    """
    fitter = FallbackFitter(footprint.frame.iloc[sample.row].reset_index(drop=True), engine)
    weights = sample.effort if per_effort else np.ones(len(sample.effort))
    shape = (len(footprint), sample.kg.shape[1])
    rates = CatchRates([], [], np.zeros(shape, order="F"), np.zeros(shape, order="F"))
    for part, kg in enumerate(sample.kg.T):
        caught = (kg > 0).astype(float)
        presence_fit = fitter.fit(caught, "quasibinomial", weights)
        positive_fit = fitter.fit(kg / weights, "gamma", weights * caught)
        rates.presence.append(presence_fit)
        rates.positive.append(positive_fit)
        if not kg.any():
            continue
        chance = np.maximum(presence_fit.predict(footprint.frame), tuning.LEAST_CHANCE_OF_CATCH)
        positive = positive_fit.predict(footprint.frame)
        rate = chance * positive
        if per_effort:
            rate = _match_years(footprint, sample, kg, rate)
            rate = _adjust_cells(footprint, sample, kg, rate)
            rate = _match_years(footprint, sample, kg, rate)
        rates.rate[:, part] = rate
        # What the adjustment adds beyond a believable positive catch is a greater chance of one.
        most_positive = tuning.MOST_POSITIVE_CATCH_MULTIPLE * positive
        most_positive = np.minimum(most_positive, positive_fit.ceiling)
        rates.probability[:, part] = np.clip(ratio(rate, most_positive), chance, 1)
    return rates


def _nearby_years(footprint: Footprint) -> Array:
    return nearness(footprint.years, footprint.years, tuning.RATE_SCALE_YEARS)


def _match_years(footprint: Footprint, sample: CatchSample, kg: Array, rate: Array) -> Array:
    """Scale each year's rates so that its reported effort would take its reported catch.

    A year with few records takes part of its level from the years around it.
    """
    year_count = len(footprint.years)
    year = footprint.year[sample.row]
    seen_kg = sum_by(year, kg, year_count)
    expected_kg = sum_by(year, rate[sample.row] * sample.effort, year_count)
    nearby = _nearby_years(footprint)
    own_level = ratio(seen_kg, expected_kg, 1.0)
    nearby_level = ratio(nearby @ seen_kg, nearby @ expected_kg, 1.0)
    trust = np.minimum(np.bincount(year, minlength=year_count) / tuning.WHOLE_YEAR_STRATA, 1)
    level = trust * own_level + (1 - trust) * nearby_level
    return np.asarray(rate * level[footprint.year])


def _adjust_cells(footprint: Footprint, sample: CatchSample, kg: Array, rate: Array) -> Array:
    """Multiply each cell's rates by its catch over its expected catch, in nearby years."""
    cell_year = footprint.year[sample.row] * len(footprint.cells) + footprint.cell[sample.row]
    nearby = _nearby_years(footprint)

    def in_nearby_years(values: Array) -> Array:
        """Total the records' values as years × cells."""
        totals = sum_by(cell_year, values, footprint.inside.size).reshape(footprint.inside.shape)
        return nearby @ totals

    seen_kg = in_nearby_years(kg)
    expected_kg = in_nearby_years(rate[sample.row] * sample.effort)
    shrinkage_kg = tuning.CELL_RATE_SHRINKAGE * kg[kg > 0].mean()
    cell_effect = shrunken_ratio(seen_kg, expected_kg, shrinkage_kg)
    return rate * np.repeat(cell_effect[footprint.inside], MONTHS)
