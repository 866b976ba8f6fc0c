"""95% intervals by simulation. An error that estimates share is drawn once for them all."""

import zlib
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from catchgrid.analyses.effdis.model.estimate import Estimate
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import ratio

DRAWS = 1000
_MODELLED_CATCH_SE = 0.3
# Fleets that borrow from others mostly borrow from the same few, so half their error is shared.
_SHARED_BY_BORROWERS = 0.5
_QUANTILES = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)


@lru_cache(maxsize=256)
def _normal(seed: int, source: str) -> Array:
    """Evenly spaced normal quantiles in an order that depends only on the source of error."""
    return np.asarray(
        np.random.default_rng([seed, zlib.crc32(source.encode())]).permutation(_QUANTILES)
    )


def effort_draws(estimate: Estimate, seed: int) -> Array:
    """Draws of the raised effort. Task I, and effort filed in the analysis's unit, are exact."""
    reported, task2_kg = estimate.reported, float(estimate.task2_kg.sum())
    conversion = ratio(estimate.effort_se, estimate.converted) * _normal(seed, estimate.fleet.flag)
    more_effort = 1 + ratio(estimate.converted, reported) * np.expm1(conversion)
    weights = ratio(estimate.weight_se_kg, task2_kg) * _normal(seed, "mean weights")
    modelled = _MODELLED_CATCH_SE * _normal(seed, f"catch of {estimate.fleet} {estimate.year}")
    more_catch = np.exp(weights) + ratio(estimate.modelled_kg, task2_kg) * np.expm1(modelled)
    more_catch = np.maximum(more_catch, 0.01)
    noise = _normal(seed, f"rate of {estimate.fleet} {estimate.year}")
    if estimate.basis == "other_fleets":
        shared = _normal(seed, f"borrowing in {estimate.fleet.region}")
        noise = np.sqrt(1 - _SHARED_BY_BORROWERS) * noise + np.sqrt(_SHARED_BY_BORROWERS) * shared
    higher_rate = np.exp(estimate.rate_se_log * noise)
    if not estimate.basis.startswith("other_"):
        higher_rate = higher_rate * more_catch / more_effort
    if estimate.basis == "beare2015":
        return np.asarray(estimate.raised / higher_rate)
    if estimate.basis == "unassigned" or not estimate.rate > 0:
        return np.asarray(reported * more_effort)
    missing_kg = np.maximum(estimate.task1_kg.sum() - task2_kg * more_catch, 0)
    return np.asarray(reported * more_effort + missing_kg / (estimate.rate * higher_rate))


def interval(draws: Array, value: float) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.025, 0.975])
    return min(float(low), value), max(float(high), value)
