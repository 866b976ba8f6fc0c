"""Catch per unit of effort over a fleet's footprint: a chance of catch times a positive rate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.fallback_gam import Fit, Fitter
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import MONTHS, Records, nearness, ratio, sum_by

_LEAST_CHANCE = 1e-4  # a model's "never" has no pattern worth scaling up to a year's catch
_MOST_ADJUSTMENT = 5
_NEAR_YEARS = 2.0
_CELL_STRATA = 0.5  # a cell's effect is shrunk by this many usual catches
_WHOLE_YEAR_STRATA = 10  # a year with fewer is only partly scaled to its own total


@dataclass(frozen=True)
class Sample:
    """What the catch models see: a row for each cell-month, and one for each coarse record."""

    row: Index
    effort: Array
    kg: Array

    @classmethod
    def of(cls, pieces: Records, row: Index) -> "Sample":
        """A coarse record stands at its largest piece: copies would feign evidence."""
        record, exact = pieces.column("record"), pieces.column("exact")
        group, keys = pd.factorize(np.where(exact, row, -1 - record))
        at = np.zeros(len(keys), np.int64)
        order = np.argsort(pieces.column("share"), kind="stable")
        at[group[order]] = row[order]
        effort = sum_by(group, pieces.column("effort"), len(keys))
        return cls(at, effort, sum_by(group, pieces.kg, len(keys)))


@dataclass(frozen=True)
class CatchRates:
    """Arrays of footprint rows by species and school type."""

    presence: list[Fit]
    positive: list[Fit]
    probability: Array
    rate: Array  # kg per unit of effort

    def log_error(self, frame: pd.DataFrame, part: int) -> Array:
        return np.hypot(self.presence[part].log_error(frame), self.positive[part].log_error(frame))


def fit_rates(footprint: Footprint, sample: Sample, engine: str, per_effort: bool) -> CatchRates:
    """With `per_effort` false, `rate` is catch per cell-month, as Beare (2015) modelled it.

    Otherwise both models are weighted by effort, so that their product is total catch over total
    effort and a stratum of a hundred hooks cannot outvote one of a million.
    """
    fitter = Fitter(footprint.frame.iloc[sample.row].reset_index(drop=True), engine)
    weights = sample.effort if per_effort else np.ones(len(sample.effort))
    shape = (len(footprint), sample.kg.shape[1])
    rates = CatchRates([], [], np.zeros(shape, order="F"), np.zeros(shape, order="F"))
    for part, kg in enumerate(sample.kg.T):
        caught = (kg > 0).astype(float)
        rates.presence.append(fitter.fit(caught, "quasibinomial", weights))
        rates.positive.append(fitter.fit(kg / weights, "gamma", weights * caught))
        chance = np.maximum(rates.presence[-1].predict(footprint.frame), _LEAST_CHANCE * kg.any())
        positive = rates.positive[-1].predict(footprint.frame)
        rate = chance * positive
        rates.rate[:, part] = _calibrated(footprint, sample, kg, rate) if per_effort else rate
        # What the adjustment adds beyond a believable positive catch is a greater chance of one.
        most = np.minimum(_MOST_ADJUSTMENT * positive, rates.positive[-1].ceiling)
        rates.probability[:, part] = np.clip(ratio(rates.rate[:, part], most), chance, 1)
    return rates


def _calibrated(footprint: Footprint, sample: Sample, kg: Array, rate: Array) -> Array:
    """Adjust each cell to its catches in nearby years, then each year to its observed total.

    The GAMs have one map for all years, while fleets change their targets and grounds.
    """
    if not kg.any():
        return rate
    year, cell = footprint.year[sample.row], footprint.cell[sample.row]
    strata = np.bincount(year, minlength=len(footprint.years))
    near = nearness(footprint.years, footprint.years, _NEAR_YEARS)

    def to_years(rate: Array) -> Array:
        seen, expected = (
            sum_by(year, v, len(near)) for v in (kg, rate[sample.row] * sample.effort)
        )
        trust = np.minimum(strata / _WHOLE_YEAR_STRATA, 1)
        nearby = ratio(near @ seen, near @ expected, 1.0)
        level = trust * ratio(seen, expected, 1.0) + (1 - trust) * nearby
        return np.asarray(rate * level[footprint.year])

    rate = to_years(rate)
    place = year * len(footprint.cells) + cell
    seen, expected = (
        near @ sum_by(place, values, footprint.inside.size).reshape(footprint.inside.shape)
        for values in (kg, rate[sample.row] * sample.effort)
    )
    shrink = _CELL_STRATA * kg[kg > 0].mean()
    adjustment = (seen + shrink) / (expected + shrink)
    return to_years(rate * np.repeat(adjustment[footprint.inside], MONTHS))
