"""Response families: pyGAM's distributions and links, plus the derivatives that REML needs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, xlogy

from catchgrid.gam import pygam_parts as pygam
from catchgrid.gam.arrays import RUN, runs
from catchgrid.gam.families.distributions import (
    NegativeBinomialDist,
    TweedieDist,
    y_log_ratio,
)
from catchgrid.gam.families.tweedie_density import tweedie_saturated
from catchgrid_etl.arrays import Array, Mask

# Keeps the square of exp(eta), and of its inverse, finite.
_ETA_LIMIT = 300.0


@dataclass(frozen=True)
class Working:
    """The deviance, and each row's derivatives of the log-likelihood by its linear predictor."""

    deviance: float
    score: Array
    curvature: Array
    curvature_slope: Array


class Family(ABC):
    distribution: Any
    link: Any
    support = "any number"
    # The Tweedie power or negative binomial theta.
    shape: float | None = None

    def __init__(self, name: str) -> None:
        self.name = name
        self.quasi = name.startswith("quasi")
        self.scale_known = name in ("binomial", "poisson", "negative-binomial")

    def mean(self, eta: Array) -> Array:
        mu: Array = self.link.mu(np.clip(eta, -_ETA_LIMIT, _ETA_LIMIT), self.distribution)
        return mu

    def mean_slope(self, eta: Array) -> Array:
        slope: Array = 1 / self.link.gradient(self.mean(eta), self.distribution)
        return slope

    def working(self, y: Array, eta: Array, weights: Array) -> Working:
        """Worked out in runs of rows that stay in cache, so time is in proportion to the rows."""
        if len(y) <= RUN:
            return self._working(y, eta, weights)
        deviance, (score, curvature, slope) = 0.0, (np.empty(len(y)) for _ in range(3))
        for run in runs(len(y)):
            part = self._working(y[run], eta[run], weights[run])
            score[run], curvature[run] = part.score, part.curvature
            slope[run] = part.curvature_slope
            deviance += part.deviance
        return Working(deviance, score, curvature, slope)

    def fisher_weights(self, eta: Array, weights: Array) -> Array:
        return np.concatenate([self.fisher(eta[run], weights[run])[0] for run in runs(len(eta))])

    def fisher(self, eta: Array, weights: Array) -> tuple[Array, Array]:
        """The expected curvature, and its derivative by the linear predictor."""
        working = self.working(self.mean(eta), eta, weights)
        return working.curvature, working.curvature_slope

    def saturated(self, y: Array, weights: Array, scale: float) -> float:
        """The log-likelihood at mu = y. The normal form is also the extended quasi-likelihood's."""
        if self.scale_known:
            return float(self.saturated_counts(y, weights).sum())
        return float(np.log(weights).sum() - len(y) * np.log(2 * np.pi * scale)) / 2

    def saturated_counts(self, y: Array, weights: Array) -> Array:
        """Each row's log-probability at mu = y, for a family of counts."""
        raise NotImplementedError

    def unit_deviance(self, y: Array, eta: Array) -> Array:
        each: Array = self.distribution.deviance(y, self.mean(eta), scaled=False)
        return each

    def edge(self, y: Array) -> Array:
        """-1 or 1 where a row would be fitted best by an infinite predictor, else 0."""
        return np.zeros(len(y))

    @abstractmethod
    def allows(self, y: Array) -> Mask: ...

    @abstractmethod
    def start(self, y: Array, weights: Array, offset: Array) -> Array:
        """A first linear predictor."""

    @abstractmethod
    def _working(self, y: Array, eta: Array, weights: Array) -> Working: ...

    @abstractmethod
    def pearson(self, y: Array, eta: Array) -> tuple[Array, Array]:
        """(y - mu) / sqrt(V), and (y - mu) V' / V for Fletcher's correction to the scale."""


class Gaussian(Family):
    distribution = pygam.NormalDist()
    link = pygam.IdentityLink()

    def mean(self, eta: Array) -> Array:
        return eta

    def allows(self, y: Array) -> Mask:
        return np.ones(len(y), dtype=bool)

    def start(self, y: Array, weights: Array, offset: Array) -> Array:
        return y

    def _working(self, y: Array, eta: Array, weights: Array) -> Working:
        deviance = self.distribution.deviance(y, eta, weights, scaled=False).sum()
        return Working(float(deviance), weights * (y - eta), weights, np.zeros(len(y)))

    def pearson(self, y: Array, eta: Array) -> tuple[Array, Array]:
        return y - eta, np.zeros(len(y))


class Binomial(Family):
    distribution = pygam.BinomialDist()
    link = pygam.LogitLink()
    support = "from 0 to 1"

    def allows(self, y: Array) -> Mask:
        return (y >= 0) & (y <= 1)

    def edge(self, y: Array) -> Array:
        return np.asarray(np.subtract(y == 1, y == 0, dtype=float))

    def start(self, y: Array, weights: Array, offset: Array) -> Array:
        eta: Array = self.link.link((weights * y + 0.5) / (weights + 1), self.distribution)
        return eta

    def mean_slope(self, eta: Array) -> Array:
        return super().mean_slope(-np.abs(eta))

    def fisher(self, eta: Array, weights: Array) -> tuple[Array, Array]:
        curvature = weights * self.mean_slope(eta)
        return curvature, -curvature * np.tanh(eta / 2)

    def _rarer(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        """Count the less likely outcome in each row, since 1 - mu loses digits near 1."""
        flipped = (eta > 0).astype(float)
        sign = 1 - 2 * flipped
        return flipped + sign * y, self.mean(sign * eta), sign

    def _working(self, y: Array, eta: Array, weights: Array) -> Working:
        y, mu, sign = self._rarer(y, eta)
        deviance = 2 * weights @ (y_log_ratio(y, mu) + y_log_ratio(1 - y, 1 - mu))
        curvature = weights * self.distribution.V(mu)
        score = weights * sign * (y - mu)
        return Working(float(deviance), score, curvature, curvature * sign * (1 - 2 * mu))

    def pearson(self, y: Array, eta: Array) -> tuple[Array, Array]:
        y, mu, sign = self._rarer(y, eta)
        variance = self.distribution.V(mu)
        return sign * (y - mu) / np.sqrt(variance), (y - mu) * (1 - 2 * mu) / variance

    def unit_deviance(self, y: Array, eta: Array) -> Array:
        each: Array = self.distribution.deviance(*self._rarer(y, eta)[:2], scaled=False)
        return each

    def saturated_counts(self, y: Array, weights: Array) -> Array:
        hits, misses = weights * y, weights * (1 - y)
        ways = gammaln(weights + 1) - gammaln(hits + 1) - gammaln(misses + 1)
        return np.asarray(ways + xlogy(hits, y) + xlogy(misses, 1 - y))


class LogLinked(Family):
    link = pygam.LogLink()
    support = "zero or more"
    power: float

    def variance_power(self, mu: Array) -> tuple[Array | float, Array | float]:
        """The first two derivatives of log V by log mu."""
        return self.power, 0.0

    def allows(self, y: Array) -> Mask:
        return y >= 0

    def edge(self, y: Array) -> Array:
        return np.where(y == 0, -1.0, 0.0)

    def start(self, y: Array, weights: Array, offset: Array) -> Array:
        exposure = self.mean(offset - offset.max())
        level = exposure * (weights @ y or 1.0) / (weights @ exposure)
        eta: Array = self.link.link((y + level) / 2, self.distribution)
        return eta

    def fisher(self, eta: Array, weights: Array) -> tuple[Array, Array]:
        mu = self.mean(eta)
        curvature = weights * mu * (mu / self.distribution.V(mu))
        return curvature, curvature * (2 - self.variance_power(mu)[0])

    def _working(self, y: Array, eta: Array, weights: Array) -> Working:
        mu = self.mean(eta)
        power, bend = self.variance_power(mu)
        rate = weights * mu / self.distribution.V(mu)
        score, expected = rate * (y - mu), rate * mu
        curvature = expected + (power - 1) * score
        slope = (2 - power) * expected + (1 - power) * curvature + bend * score
        return Working(float(weights @ self._deviances(y, mu)), score, curvature, slope)

    def _deviances(self, y: Array, mu: Array) -> Array:
        each: Array = self.distribution.deviance(y, mu, scaled=False)
        return each

    def pearson(self, y: Array, eta: Array) -> tuple[Array, Array]:
        mu = self.mean(eta)
        residuals = (y - mu) / np.sqrt(self.distribution.V(mu))
        return residuals, self.variance_power(mu)[0] * (y - mu) / mu


class Poisson(LogLinked):
    distribution = pygam.PoissonDist()
    power = 1.0

    def _deviances(self, y: Array, mu: Array) -> Array:
        return 2 * (y_log_ratio(y, mu) - (y - mu))

    def saturated_counts(self, y: Array, weights: Array) -> Array:
        return np.asarray(weights * (xlogy(y, y) - y - gammaln(y + 1)))


class Gamma(LogLinked):
    distribution = pygam.GammaDist()
    power = 2.0
    support = "above zero"

    def allows(self, y: Array) -> Mask:
        return y > 0

    def saturated(self, y: Array, weights: Array, scale: float) -> float:
        shape = (weights[:1] if np.ptp(weights) == 0 else weights) / scale
        each = shape * np.log(shape) - shape - gammaln(shape)
        return float(len(y) * each.mean() - np.log(y).sum())


class Tweedie(LogLinked):
    def __init__(self, power: float) -> None:
        super().__init__("tweedie")
        self.shape = self.power = power
        self.distribution = TweedieDist(power)

    def saturated(self, y: Array, weights: Array, scale: float) -> float:
        caught = y > 0
        # As in mgcv, a weight here says how many times a row counts.
        return float(weights[caught] @ tweedie_saturated(y[caught], scale, self.power))


class NegativeBinomial(LogLinked):
    def __init__(self, theta: float) -> None:
        super().__init__("negative-binomial")
        self.shape = self.theta = theta
        self.distribution = NegativeBinomialDist(theta)

    def variance_power(self, mu: Array) -> tuple[Array, Array]:
        share = mu / (mu + self.theta)
        return 1 + share, share * (1 - share)

    def saturated_counts(self, y: Array, weights: Array) -> Array:
        theta = self.theta
        ways = gammaln(y + theta) - gammaln(theta) - gammaln(y + 1)
        each = ways + xlogy(y, y / (y + theta)) - theta * np.log1p(y / theta)
        return np.asarray(weights * each)
