"""pyGAM's distributions and links, and the two distributions that it lacks, as subclasses.

Importing pyGAM brings in scipy.stats, which takes longer than most fits. So nothing imports this
module until a family is made: what fits no model does not pay for it.
"""

from typing import Any

import numpy as np
from pygam.distributions import BinomialDist, Distribution, GammaDist, NormalDist, PoissonDist
from pygam.links import IdentityLink, LogitLink, LogLink

from catchgrid.gam.arrays import y_log_ratio
from catchgrid_etl.arrays import Array


class TweedieDist(Distribution):  # type: ignore[misc]
    """Compound Poisson-gamma: variance mu ** power, for a power between 1 and 2."""

    def __init__(self, power: float) -> None:
        super().__init__(name="tweedie", scale=None)
        self.power = power

    def V(self, mu: Array) -> Array:
        return mu**self.power

    def deviance(self, y: Array, mu: Array, scaled: bool = False) -> Array:
        low = 1 - self.power
        high = 2 - self.power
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
        # Two ways to log((y + theta) / (mu + theta)). log1p keeps the digits when theta is large,
        # and the difference of logarithms when mu is.
        excess = (y - mu) / (mu + self.theta)
        difference = np.log(y + self.theta) - np.log(mu + self.theta)
        log_ratio = np.where(excess > -0.5, np.log1p(np.maximum(excess, -0.5)), difference)
        deviance: Array = 2 * (y_log_ratio(y, mu) - (y + self.theta) * log_ratio)
        return deviance


def distribution_and_link(name: str, shape: float | None) -> tuple[Any, Any]:
    """Make pyGAM's two objects for a family's name and its power or theta, if it has one."""
    if shape is not None:
        shaped = TweedieDist(shape) if name == "tweedie" else NegativeBinomialDist(shape)
        return shaped, LogLink()
    distribution, link = {
        "gaussian": (NormalDist, IdentityLink),
        "binomial": (BinomialDist, LogitLink),
        "poisson": (PoissonDist, LogLink),
        "gamma": (GammaDist, LogLink),
    }[name.removeprefix("quasi")]
    return distribution(), link()
