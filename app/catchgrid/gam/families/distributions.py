"""The two distributions that pyGAM lacks, as subclasses of its own."""

import numpy as np
from scipy.special import gammaln

from catchgrid.gam.arrays import chunks
from catchgrid.gam.pygam_parts import Distribution
from catchgrid_etl.arrays import Array


def y_log_ratio(y: Array, mu: Array) -> Array:
    """y log(y / mu), and 0 where y is. pyGAM's masks the zeros, which takes five times as long."""
    product: Array = y * np.log(y / mu + (y == 0))
    return product


class TweedieDist(Distribution):  # type: ignore[misc]
    """Compound Poisson-gamma: variance mu ** power, for a power between 1 and 2."""

    def __init__(self, power: float) -> None:
        super().__init__(name="tweedie", scale=None)
        self.power = power

    def V(self, mu: Array) -> Array:
        return mu**self.power

    def deviance(self, y: Array, mu: Array, scaled: bool = False) -> Array:
        low, high = 1 - self.power, 2 - self.power
        deviance: Array = 2 * (y**high / (low * high) + mu**low * (mu / high - y / low))
        return deviance / self.scale if scaled else deviance


class NegativeBinomialDist(Distribution):  # type: ignore[misc]
    """Counts with variance mu + mu ** 2 / theta."""

    def __init__(self, theta: float) -> None:
        super().__init__(name="negative-binomial", scale=1.0)
        self.theta = theta

    def V(self, mu: Array) -> Array:
        return mu + mu**2 / self.theta

    def deviance(self, y: Array, mu: Array, scaled: bool = False) -> Array:
        # log1p keeps the digits when theta is large, the logarithms when mu is.
        ratio = (y - mu) / (mu + self.theta)
        far = np.log(y + self.theta) - np.log(mu + self.theta)
        spread = np.where(ratio > -0.5, np.log1p(np.maximum(ratio, -0.5)), far)
        deviance: Array = 2 * (y_log_ratio(y, mu) - (y + self.theta) * spread)
        return deviance


def series_terms(peak: Array, width: Array) -> tuple[Array, Array]:
    """The counts j >= 1 that carry a bell-shaped series, and how many each stands for.

    A wide bell is sampled at steps of up to two thirds of its width; the error of doing so
    is of the order of exp(-2 pi^2 (width / step)^2), far below rounding.
    """
    step = np.maximum(1, np.floor(width / 1.5))
    first = np.maximum(1, np.floor(peak - 9 * width - 2))
    count = int(np.max((peak + 9 * width + 10 - first) / step, initial=0)) + 1
    return first[:, None] + step[:, None] * np.arange(count), step


def tweedie_saturated(y: Array, scale: float, power: float) -> Array:
    """The log density of y > 0 at mean y, by the series of Dunn & Smyth (2005)."""
    shape = (2 - power) / (power - 1)
    peak = y ** (2 - power) / ((2 - power) * scale)
    return _log_series(peak, shape) - np.log(y)


def _log_series(peak: Array, shape: float) -> Array:
    """log(y f(y)), which depends on y and the scale only through the expected count."""
    result = np.empty(len(peak))
    for part in chunks(len(peak), 40):
        rate = peak[part]
        j, step = series_terms(rate, np.sqrt(rate / (1 + shape)))
        slope = (1 + shape) * np.log(rate) + shape * np.log(shape)
        terms = j * slope[:, None] - _log_gammas(j, shape)
        top = terms.max(axis=1)
        total = np.exp(terms - top[:, None]).sum(axis=1) * step
        result[part] = top + np.log(total) - (1 + shape) * rate
    return result


def _log_gammas(j: Array, shape: float) -> Array:
    largest = j[:, -1].max()
    counts = np.arange(largest + 1) if largest < j.size else j
    values: Array = gammaln(counts + 1) + gammaln(counts * shape)
    return values if counts is j else values[j.astype(np.intp)]
