"""Delta-lognormal and delta-gamma catches that have the mean μ of `catches`.

    chance of a catch       c = logistic(z),   z = a + b log(μ / the species' mean catch)
    mean size of a catch    m = μ / c

A catch above zero is lognormal with the variance φ of its log, or gamma with the squared
coefficient of variation φ. Each species has its own φ, and its own shape parameters a and b.
One mean drives both parts, so revenue, quota and the index are defined as for Tweedie catches.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, polygamma

from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class _Size:
    """The log density of a catch above zero, and its derivatives by log m and by log φ."""

    log_density: Array
    by_mean: Array
    by_dispersion: Array
    twice_by_mean: Array
    by_both: Array
    twice_by_dispersion: Array


def _lognormal_size(log_kg: Array, log_mean: Array, dispersion: Array) -> _Size:
    residual = log_kg - log_mean + dispersion / 2
    by_mean = residual / dispersion
    half_square = residual * by_mean / 2
    excess = half_square - residual / 2
    return _Size(
        log_density=-half_square - (np.log(2 * np.pi * dispersion) / 2 + log_kg),
        by_mean=by_mean,
        by_dispersion=excess - 0.5,
        twice_by_mean=-1 / dispersion,
        by_both=0.5 - by_mean,
        twice_by_dispersion=-excess - dispersion / 4,
    )


def _gamma_size(log_kg: Array, log_mean: Array, dispersion: Array) -> _Size:
    shape = 1 / dispersion
    log_ratio = log_kg - log_mean
    ratio = np.exp(log_ratio)
    kernel = shape * (log_ratio - ratio + np.log(shape))
    by_mean = shape * (ratio - 1)
    by_dispersion = shape * (digamma(shape) - 1) - kernel
    return _Size(
        log_density=kernel - (gammaln(shape) + log_kg),
        by_mean=by_mean,
        by_dispersion=by_dispersion,
        twice_by_mean=-shape * ratio,
        by_both=-by_mean,
        twice_by_dispersion=shape - shape**2 * polygamma(1, shape) - by_dispersion,
    )


class DeltaDensity:
    """A `catches.Density` whose arguments are log μ, log φ, a and b."""

    def __init__(
        self,
        is_lognormal: bool,
        catch_kg: Array,
        log_mean: Array,
        log_usual_kg: Array,
        log_dispersion: Array,
        shape: Array,
    ) -> None:
        """`log_mean` is [state, species, shot], and `shape` is [a and b, species]."""
        intercept, self._slope = shape[:, :, None]
        self._from_usual = log_mean - log_usual_kg[:, None]
        log_odds = intercept + self._slope * self._from_usual
        log_chance = np.minimum(log_odds, 0) - np.log1p(np.exp(-np.abs(log_odds)))
        self._chance = np.exp(log_chance)
        self._miss = 1 - self._chance

        is_caught = catch_kg > 0
        self._caught = caught = is_caught.astype(float)
        log_kg = np.log(np.where(is_caught, catch_kg, 1))
        # Where nothing was caught the size has no weight, and any mean keeps it finite.
        log_size = (log_mean - log_chance) * caught
        size_of = _lognormal_size if is_lognormal else _gamma_size
        self._size = size = size_of(log_kg, log_size, np.exp(log_dispersion)[:, None])

        self.log_density = log_chance + np.where(is_caught, size.log_density, -log_odds)
        self._by_size = caught * size.by_mean
        self._by_odds = caught - self._chance - self._miss * self._by_size
        self.slopes = [
            self._by_size + self._slope * self._by_odds,
            caught * size.by_dispersion,
            self._by_odds,
            self._from_usual * self._by_odds,
        ]

    def bends(self) -> list[list[Array]]:
        """Give the second derivatives, as the rows of a lower triangle."""
        # First by log m, log φ and z, as if z were free; then the chain rule through z.
        size_size = self._caught * self._size.twice_by_mean
        size_dispersion = self._caught * self._size.by_both
        size_odds = -self._miss * size_size
        odds_odds = self._miss * (self._chance * (self._by_size - 1) - size_odds)
        odds_dispersion = -self._miss * size_dispersion

        mean_odds = size_odds + self._slope * odds_odds
        from_usual = self._from_usual
        return [
            [size_size + self._slope * (size_odds + mean_odds)],
            [
                size_dispersion + self._slope * odds_dispersion,
                self._caught * self._size.twice_by_dispersion,
            ],
            [mean_odds, odds_dispersion, odds_odds],
            [
                from_usual * mean_odds + self._by_odds,
                from_usual * odds_dispersion,
                from_usual * odds_odds,
                from_usual**2 * odds_odds,
            ],
        ]
