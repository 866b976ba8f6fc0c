"""The two distributions that pyGAM lacks, as subclasses of its own."""

import numpy as np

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
