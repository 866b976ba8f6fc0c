"""95% intervals of raised effort, by simulation.

Each draw works a year's total out again with every uncertain part multiplied by a lognormal error:

    raised effort = reported effort + (Task I catch - Task II catch) / catch rate

Task I, and effort that was filed in the analysis's unit, are taken as exact. Doubted effort is
drawn about what its catch implies. An error that several estimates share is drawn once for them
all, so it does not cancel in their sum.
"""

import zlib
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.estimate import BORROWED_BASES, YearEstimate
from catchgrid.analyses.effdis.raising import borrowing_tuning
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.sums import ratio

_LEAST_CATCH_MULTIPLE = 0.01  # of Task II catch in a draw, to keep it positive
_NORMAL_QUANTILES = ndtri((np.arange(tuning.INTERVAL_DRAWS) + 0.5) / tuning.INTERVAL_DRAWS)


def effort_draws(estimate: YearEstimate, seed: int) -> Array:
    """Draw a year's raised effort. Draws of different years and fleets may be added in order."""
    effort_multiple = _effort_multiple(estimate, seed)
    catch_multiple = _catch_multiple(estimate, seed)
    rate_multiple = _rate_multiple(estimate, seed)
    if estimate.basis not in BORROWED_BASES:
        # The rate is the fleet's own catch over its own effort, so it moves with both.
        rate_multiple = rate_multiple * catch_multiple / effort_multiple
    if estimate.basis == "beare2015":
        return np.asarray(estimate.implied / rate_multiple + _doubt_error(estimate, seed))
    excess = estimate.doubt.excess if estimate.doubt else 0.0
    reported = (estimate.reported - excess) * effort_multiple + _doubt_error(estimate, seed)
    if estimate.basis == "unassigned" or not estimate.rate > 0:
        return np.asarray(reported)
    task2_kg = float(estimate.task2_kg.sum()) * catch_multiple
    missing_kg = np.maximum(estimate.task1_kg.sum() - task2_kg, 0)
    return np.asarray(reported + missing_kg / (estimate.rate * rate_multiple))


def interval(draws: Array, value: float) -> tuple[float, float]:
    """Take the central 95% of the draws, widened if need be to hold the estimate `value`."""
    low, high = np.quantile(draws, [0.025, 0.975])
    return min(float(low), value), max(float(high), value)


def _effort_multiple(estimate: YearEstimate, seed: int) -> Array:
    """Draw the error of the reported effort. A flag's unit factors serve all its years."""
    se_log = ratio(estimate.effort_se, estimate.converted)
    factor_error = se_log * _standard_normal(seed, estimate.fleet.flag)
    return 1 + ratio(estimate.converted, estimate.reported) * np.expm1(factor_error)


def _doubt_error(estimate: YearEstimate, seed: int) -> Array | float:
    """Draw the error of the effort that stands in for the doubted."""
    if estimate.doubt is None:
        return 0.0
    by_own_rate = estimate.doubt.basis == "other_years"
    se_log = tuning.STAND_IN_SE if by_own_rate else borrowing_tuning.OTHER_FLEETS_SE
    noise = _standard_normal(seed, f"effort of {estimate.fleet} {estimate.year}")
    return np.asarray(estimate.doubt.implied * np.expm1(se_log * noise))


def _catch_multiple(estimate: YearEstimate, seed: int) -> Array:
    """Draw the error of the Task II catch: of mean weights, which all share, and of modelling."""
    task2_kg = float(estimate.task2_kg.sum())
    weight_error = ratio(estimate.weight_se_kg, task2_kg) * _standard_normal(seed, "mean weights")
    multiple = np.exp(weight_error)
    if estimate.modelled_kg:
        own_noise = _standard_normal(seed, f"catch of {estimate.fleet} {estimate.year}")
        multiple += estimate.modelled_kg / task2_kg * np.expm1(tuning.STAND_IN_SE * own_noise)
    return np.asarray(np.maximum(multiple, _LEAST_CATCH_MULTIPLE))


def _rate_multiple(estimate: YearEstimate, seed: int) -> Array:
    """Draw the error of the added effort's catch rate. A region's borrowers share part of it."""
    noise = _standard_normal(seed, f"rate of {estimate.fleet} {estimate.year}")
    if estimate.basis == "other_fleets":
        shared_noise = _standard_normal(seed, f"borrowing in {estimate.fleet.region}")
        shared = tuning.SHARED_BY_BORROWERS
        noise = np.sqrt(1 - shared) * noise + np.sqrt(shared) * shared_noise
    return np.asarray(np.exp(estimate.rate_se_log * noise))


@lru_cache(maxsize=256)
def _standard_normal(seed: int, source: str) -> Array:
    """Shuffle evenly spaced normal quantiles, in an order set by the name of a source of error.

    Rewording a name therefore changes the published intervals.
    """
    generator = np.random.default_rng([seed, zlib.crc32(source.encode())])
    return np.asarray(generator.permutation(_NORMAL_QUANTILES))
