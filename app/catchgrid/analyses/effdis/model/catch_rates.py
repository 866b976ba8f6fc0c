"""A fleet's catch per unit of effort of each species, in every cell-month of its footprint.

    rate = chance of a catch × catch rate when there is one × effects

The first two are GAMs, quasibinomial and gamma: the two-part model of Beare (2015). They have one
map and one season for all years, while fleets change their targets and grounds. So they are
sharpened by these effects in turn, each but the third for one species (`effects.py`):

- each ground's season, over all years;
- the era: the whole fleet's catches in nearby years;
- the year's own level, as far as it departs from the era's by more than `tuning.YEAR_LEEWAY`. A
  small departure is mostly the luck of the grounds that were reported, and says little of others;
- each cell, in nearby years;
- the cells and months around, in this very year.

Last, the reported cell-months of each year are scaled to take just the catch that they reported.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.effects import GROUND, Neighbourhoods, Reach
from catchgrid.analyses.effdis.model.fallback_gam import FallbackFit, FallbackFitter
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import CatchRecords
from catchgrid_etl.harmonise.sums import ratio, sum_by

_ERA = Reach(cells="all", years="nearby", months="all")
_SEASON = Reach(cells="nearby", years="all", months="nearby")
_LOCAL = Reach(cells="nearby", years="own", months="nearby")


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
        chance: The first model's predictions, footprint rows × parts.
        most_positive: The most that is believed of a catch when there is one, likewise.
        rate: The mean catch in kg per unit of effort, likewise.
    """

    presence: list[FallbackFit]
    positive: list[FallbackFit]
    chance: Array
    most_positive: Array
    rate: Array

    def log_error(self, frame: pd.DataFrame, part: int) -> Array:
        """Give the standard error of the logarithm of one part's rate, on rows of covariates."""
        return np.hypot(self.presence[part].log_error(frame), self.positive[part].log_error(frame))

    def probability(self, rate: Array) -> Array:
        """Give the chance of a catch that goes with `rate`, which is these rates or a multiple.

        What it has beyond a believable positive catch is a greater chance of one.
        """
        return np.clip(ratio(rate, self.most_positive), self.chance, 1)


def fit_rates(
    footprint: Footprint, sample: CatchSample, engine: str, per_effort: bool
) -> CatchRates:
    """Fit the two models of each part, and predict them over the footprint.

    With `per_effort`, both are weighted by effort, so that their product is total catch over total
    effort and a stratum of a hundred hooks cannot outvote one of a million. Without it, `rate` is
    the catch of a cell-month with no effects, as Beare (2015) modelled it.
    """
    fitter = FallbackFitter(footprint.frame.iloc[sample.row].reset_index(drop=True), engine)
    weights = sample.effort if per_effort else np.ones(len(sample.effort))
    chance = np.zeros((len(footprint), sample.kg.shape[1]), order="F")
    positive = np.zeros_like(chance)
    presence_fits = []
    positive_fits = []
    for part, kg in enumerate(sample.kg.T):
        caught = (kg > 0).astype(float)
        presence_fits.append(fitter.fit(caught, "quasibinomial", weights))
        positive_fits.append(fitter.fit(kg / weights, "gamma", weights * caught))
        if kg.any():
            predicted = presence_fits[part].predict(footprint.frame)
            chance[:, part] = np.maximum(predicted, tuning.LEAST_CHANCE_OF_CATCH)
            positive[:, part] = positive_fits[part].predict(footprint.frame)
    rate = chance * positive
    if per_effort:
        _sharpen(rate, footprint, sample)
    ceilings = [fit.ceiling for fit in positive_fits]
    most_positive = np.minimum(tuning.MOST_POSITIVE_CATCH_MULTIPLE * positive, ceilings)
    return CatchRates(presence_fits, positive_fits, chance, most_positive, rate)


def year_levels(footprint: Footprint, sample: CatchSample, rate: Array) -> Array:
    """Find the multiples of `rate`, years × parts, that would give the reported catches."""
    expected_kg = rate[sample.row] * sample.effort[:, None]
    return _seen_over_expected(footprint, sample, sample.kg, expected_kg)


def _seen_over_expected(
    footprint: Footprint, sample: CatchSample, seen_kg: Array, expected_kg: Array
) -> Array:
    """Divide each year's totals of two arrays of records × parts. Few records count in part."""
    year_count = len(footprint.years)
    year = footprint.year[sample.row]
    level = ratio(sum_by(year, seen_kg, year_count), sum_by(year, expected_kg, year_count), 1.0)
    trust = np.minimum(np.bincount(year, minlength=year_count) / tuning.WHOLE_YEAR_STRATA, 1)
    return np.asarray(1 + trust[:, None] * (level - 1))


def _sharpen(rate: Array, footprint: Footprint, sample: CatchSample) -> None:
    """Multiply the GAMs' rates, footprint rows × parts, by the effects."""
    around = Neighbourhoods(footprint)
    effort = footprint.to_cube(sum_by(sample.row, sample.effort, len(footprint)))

    def apply(*reaches: Reach) -> None:
        for part in np.flatnonzero(sample.kg.any(axis=0)):
            kg = sample.kg[:, part]
            seen_kg = footprint.to_cube(sum_by(sample.row, kg, len(footprint)))
            shrinkage_kg = tuning.RATE_SHRINKAGE * kg[kg > 0].mean()
            cube = footprint.to_cube(rate[:, part])
            for reach in reaches:
                cube *= around.effect(seen_kg, cube * effort, reach, shrinkage_kg)
            rate[:, part] = footprint.from_cube(cube)

    def year_level() -> Array:
        """Give each row its year's catch of all parts over what the rates so far expect."""
        seen_kg = sample.kg.sum(axis=1, keepdims=True)
        expected_kg = (rate[sample.row].sum(axis=1) * sample.effort)[:, None]
        return _seen_over_expected(footprint, sample, seen_kg, expected_kg)[footprint.year]

    apply(_SEASON, _ERA)
    level = year_level()
    most_luck = 1 + tuning.YEAR_LEEWAY
    rate *= level / np.clip(level, 1 / most_luck, most_luck)
    apply(GROUND, _LOCAL)
    reported = np.unique(sample.row)
    rate[reported] *= year_level()[reported]
