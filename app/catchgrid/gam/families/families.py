"""Response families: pyGAM's distributions and links, plus the derivatives that REML needs.

A row has the response y, the prior weight w, the linear predictor eta and the mean
mu = inverse link(eta). Its variance is scale * V(mu) / w, and at a scale of 1 the derivative of
its log-likelihood by eta is w (y - mu) (d mu / d eta) / V(mu) (McCullagh & Nelder 1989).
Every array here has a value for each row.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from catchgrid.gam.arrays import RUN_ROWS, runs, y_log_ratio
from catchgrid.gam.families.tweedie_density import tweedie_saturated
from catchgrid_etl.arrays import Array, Mask

# Keeps the square of exp(eta), and of its inverse, finite.
_ETA_LIMIT = 300.0


@dataclass(frozen=True)
class Working:
    """The deviance, and each row's derivatives by its linear predictor, at a scale of 1.

    Attributes:
        deviance: The weighted sum over the rows.
        score: The first derivative of the log-likelihood.
        curvature: Minus the second derivative: the row's working weight.
        curvature_slope: The derivative of the curvature.
    """

    deviance: float
    score: Array
    curvature: Array
    curvature_slope: Array


class Family(ABC):
    """A distribution and its link.

    Attributes:
        name: As the caller gave it, such as "quasipoisson".
        shape: The Tweedie power or the negative binomial's theta; otherwise None.
        quasi: Whether it has a mean and variance only, and no likelihood.
        scale_known: Whether the scale is 1, and not estimated.
        support: The responses that it allows, in words for a message.
        distribution: pyGAM's, for V and the deviance.
        link: pyGAM's.
    """

    support = "any number"

    def __init__(self, name: str, shape: float | None = None) -> None:
        # Slow to import, so it waits for the first fit.
        from catchgrid.gam.families.distributions import distribution_and_link

        self.name = name
        self.shape = shape
        self.quasi = name.startswith("quasi")
        self.scale_known = name in ("binomial", "poisson", "negative-binomial")
        self.distribution, self.link = distribution_and_link(name, shape)

    def mean(self, eta: Array) -> Array:
        mu: Array = self.link.mu(np.clip(eta, -_ETA_LIMIT, _ETA_LIMIT), self.distribution)
        return mu

    def mean_slope(self, eta: Array) -> Array:
        """Give d mu / d eta."""
        slope: Array = 1 / self.link.gradient(self.mean(eta), self.distribution)
        return slope

    def working(self, y: Array, eta: Array, weights: Array) -> Working:
        """Work out the deviance and its derivatives, in runs of rows that stay in cache."""
        if len(y) <= RUN_ROWS:
            return self._working(y, eta, weights)
        deviance = 0.0
        score = np.empty(len(y))
        curvature = np.empty(len(y))
        curvature_slope = np.empty(len(y))
        for run in runs(len(y)):
            part = self._working(y[run], eta[run], weights[run])
            deviance += part.deviance
            score[run] = part.score
            curvature[run] = part.curvature
            curvature_slope[run] = part.curvature_slope
        return Working(deviance, score, curvature, curvature_slope)

    def fisher_weights(self, eta: Array, weights: Array) -> Array:
        """Give the expected curvature alone, in runs of rows that stay in cache."""
        return np.concatenate([self.fisher(eta[run], weights[run])[0] for run in runs(len(eta))])

    def fisher(self, eta: Array, weights: Array) -> tuple[Array, Array]:
        """Give the expected curvature, and its derivative by the linear predictor."""
        working = self.working(self.mean(eta), eta, weights)
        return working.curvature, working.curvature_slope

    def saturated(self, y: Array, weights: Array, scale: float) -> float:
        """Give the log-likelihood at mu = y.

        The normal form serves quasi families too, as their extended quasi-likelihood.
        """
        if self.scale_known:
            return float(self.saturated_counts(y, weights).sum())
        log_weights = 0.0 if (weights == 1).all() else np.log(weights).sum()
        return float(log_weights - len(y) * np.log(2 * np.pi * scale)) / 2

    def saturated_counts(self, y: Array, weights: Array) -> Array:
        """Give each row's log-probability at mu = y, for a family of counts."""
        raise NotImplementedError

    def unit_deviance(self, y: Array, eta: Array) -> Array:
        """Give each row's deviance at a weight of 1."""
        each: Array = self.distribution.deviance(y, self.mean(eta), scaled=False)
        return each

    def edge(self, y: Array) -> Array:
        """Give the sign of the infinite predictor that would fit a row best; 0 for other rows."""
        return np.zeros(len(y))

    @abstractmethod
    def allows(self, y: Array) -> Mask:
        """Mark the responses that the distribution can take."""

    @abstractmethod
    def start(self, y: Array, weights: Array, offset: Array) -> Array:
        """Guess a first linear predictor from the responses alone."""

    @abstractmethod
    def _working(self, y: Array, eta: Array, weights: Array) -> Working:
        """Do the job of `working` for one run of rows."""

    @abstractmethod
    def pearson(self, y: Array, eta: Array) -> tuple[Array, Array]:
        """Give (y - mu) / sqrt(V), and (y - mu) V' / V for Fletcher's correction to the scale."""


class Gaussian(Family):
    """V = 1, with the identity link."""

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
    """V = mu (1 - mu), with the logit link. y is a share, and its weight is the trials."""

    support = "from 0 to 1"

    def allows(self, y: Array) -> Mask:
        return (y >= 0) & (y <= 1)

    def edge(self, y: Array) -> Array:
        return np.asarray(np.subtract(y == 1, y == 0, dtype=float))

    def start(self, y: Array, weights: Array, offset: Array) -> Array:
        eta: Array = self.link.link((weights * y + 0.5) / (weights + 1), self.distribution)
        return eta

    def mean_slope(self, eta: Array) -> Array:
        # The slope is symmetric, and the side of small means keeps its digits.
        return super().mean_slope(-np.abs(eta))

    def fisher(self, eta: Array, weights: Array) -> tuple[Array, Array]:
        curvature = weights * self.mean_slope(eta)
        return curvature, -curvature * np.tanh(eta / 2)

    def _rarer(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        """Count the less likely outcome in each row, since 1 - mu loses digits near 1.

        Returns that outcome's y and mu, and -1 where it is the absence or 1 where it is not.
        """
        flipped = (eta > 0).astype(float)
        sign = 1 - 2 * flipped
        return flipped + sign * y, self.mean(sign * eta), sign

    def _working(self, y: Array, eta: Array, weights: Array) -> Working:
        y, mu, sign = self._rarer(y, eta)
        if (y * (1 - y)).any():
            deviance = float(2 * weights @ (y_log_ratio(y, mu) + y_log_ratio(1 - y, 1 - mu)))
        else:  # presence and absence need only the log of the chance of what happened
            deviance = -2 * float(weights @ np.log(np.abs(1 - y - mu)))
        curvature = weights * self.distribution.V(mu)
        score = weights * sign * (y - mu)
        return Working(deviance, score, curvature, curvature * sign * (1 - 2 * mu))

    def pearson(self, y: Array, eta: Array) -> tuple[Array, Array]:
        y, mu, sign = self._rarer(y, eta)
        variance = self.distribution.V(mu)
        return sign * (y - mu) / np.sqrt(variance), (y - mu) * (1 - 2 * mu) / variance

    def unit_deviance(self, y: Array, eta: Array) -> Array:
        y, mu, _ = self._rarer(y, eta)
        each: Array = self.distribution.deviance(y, mu, scaled=False)
        return each

    def saturated_counts(self, y: Array, weights: Array) -> Array:
        hits = weights * y
        misses = weights * (1 - y)
        ways = gammaln(weights + 1) - gammaln(hits + 1) - gammaln(misses + 1)
        return np.asarray(ways + xlogy(hits, y) + xlogy(misses, 1 - y))


class LogLinked(Family):
    """The families with a log link. V = mu ** power, unless `variance_power` says otherwise."""

    support = "zero or more"
    power: float

    def variance_power(self, mu: Array) -> tuple[Array | float, Array | float]:
        """Give the first two derivatives of log V by log mu."""
        return self.power, 0.0

    def allows(self, y: Array) -> Mask:
        return y >= 0

    def edge(self, y: Array) -> Array:
        return np.where(y == 0, -1.0, 0.0)

    def start(self, y: Array, weights: Array, offset: Array) -> Array:
        # Halfway between each response and what one rate for all rows gives it, so never zero.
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
        power, power_slope = self.variance_power(mu)
        rate = weights * mu / self.distribution.V(mu)
        score = rate * (y - mu)
        expected = rate * mu
        curvature = expected + (power - 1) * score
        slope = (2 - power) * expected + (1 - power) * curvature + power_slope * score
        return Working(float(weights @ self._deviances(y, mu)), score, curvature, slope)

    def _deviances(self, y: Array, mu: Array) -> Array:
        each: Array = self.distribution.deviance(y, mu, scaled=False)
        return each

    def pearson(self, y: Array, eta: Array) -> tuple[Array, Array]:
        mu = self.mean(eta)
        residuals = (y - mu) / np.sqrt(self.distribution.V(mu))
        return residuals, self.variance_power(mu)[0] * (y - mu) / mu


class Poisson(LogLinked):
    power = 1.0

    def _deviances(self, y: Array, mu: Array) -> Array:
        return 2 * (y_log_ratio(y, mu) - (y - mu))

    def saturated_counts(self, y: Array, weights: Array) -> Array:
        return np.asarray(weights * (xlogy(y, y) - y - gammaln(y + 1)))


class Gamma(LogLinked):
    power = 2.0
    support = "above zero"

    def allows(self, y: Array) -> Mask:
        return y > 0

    def saturated(self, y: Array, weights: Array, scale: float) -> float:
        # Equal weights need the gamma function only once.
        shape = (weights[:1] if np.ptp(weights) == 0 else weights) / scale
        each = shape * np.log(shape) - shape - gammaln(shape)
        return float(len(y) * each.mean() - np.log(y).sum())


class Tweedie(LogLinked):
    """A power between 1 and 2, which allows exact zeros beside positive amounts."""

    def __init__(self, power: float) -> None:
        super().__init__("tweedie", power)
        self.power = power

    def saturated(self, y: Array, weights: Array, scale: float) -> float:
        caught = y > 0
        # As in mgcv, a weight here says how many times a row counts.
        return float(weights[caught] @ tweedie_saturated(y[caught], scale, self.power))


class NegativeBinomial(LogLinked):
    """V = mu + mu ** 2 / theta."""

    def __init__(self, theta: float) -> None:
        super().__init__("negative-binomial", theta)
        self.theta = theta

    def variance_power(self, mu: Array) -> tuple[Array, Array]:
        share = mu / (mu + self.theta)
        return 1 + share, share * (1 - share)

    def saturated_counts(self, y: Array, weights: Array) -> Array:
        theta = self.theta
        ways = gammaln(y + theta) - gammaln(theta) - gammaln(y + 1)
        each = ways + xlogy(y, y / (y + theta)) - theta * np.log1p(y / theta)
        return np.asarray(weights * each)
