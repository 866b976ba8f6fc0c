"""Tweedie catches, with the mean μ of `catches`, a dispersion φ and one shape parameter, p.

The log density of a catch y is

    y μ^(1-p) / (φ (1-p))  -  μ^(2-p) / (φ (2-p))  +  log a(y, φ, p)

The last term is the series of Dunn & Smyth (2005) for a catch above zero, and 0 for no catch. It
is the same for every type, so `Normaliser` sums it over the shots apart from the rest.
"""

import numpy as np

from catchgrid.gam.families.tweedie_density import tweedie_saturated
from catchgrid_etl.arrays import Array

# The grid of log catches, and the eight nodes around a catch that it is interpolated from.
# With these, the tests find the log-likelihood within 1e-11 of the sum taken shot by shot.
_GRID_SPACING = 0.04
_NEARBY_NODES = np.arange(-3, 5)
# In log dispersion and in power. A judgement, between the errors of rounding and of truncation.
_DIFFERENCE_STEP = 3e-5


class TweedieDensity:
    """A `catches.Density` whose arguments are log μ, log φ and p. It leaves out log a."""

    def __init__(
        self,
        catch_kg: Array,
        untyped: Array,
        catchability: Array,
        log_dispersion: Array,
        power: Array,
    ) -> None:
        """Log μ is `untyped`, [species, shot], plus `catchability`, [state, species, 1]."""
        self._log_mean = untyped + catchability
        self._one_less_p = 1 - power[:, None]
        self._two_less_p = 2 - power[:, None]

        # A power of μ is a shot's factor times a type's, which saves an exponential for each type.
        catch_term = catch_kg * np.exp(self._one_less_p * untyped - log_dispersion[:, None])
        mean_term = np.exp(self._two_less_p * untyped - log_dispersion[:, None])
        self._catch_term = catch_term * np.exp(self._one_less_p * catchability)
        self._mean_term = mean_term * np.exp(self._two_less_p * catchability)

        of_catch = self._catch_term / self._one_less_p
        of_mean = self._mean_term / self._two_less_p
        self.log_density = of_catch - of_mean
        by_power = of_mean * (self._log_mean - 1 / self._two_less_p)
        by_power -= of_catch * (self._log_mean - 1 / self._one_less_p)
        self.slopes = [self._catch_term - self._mean_term, -self.log_density, by_power]

    def bends(self) -> list[list[Array]]:
        """Give the second derivatives, as the rows of a lower triangle."""

        def twice_by_exponent(term: Array, exponent: Array) -> Array:
            return term * ((self._log_mean - 1 / exponent) ** 2 + exponent**-2) / exponent

        by_mean, _, by_power = self.slopes
        twice_by_power = twice_by_exponent(self._catch_term, self._one_less_p)
        twice_by_power -= twice_by_exponent(self._mean_term, self._two_less_p)
        return [
            [self._one_less_p * self._catch_term - self._two_less_p * self._mean_term],
            [-by_mean, self.log_density],
            [-by_mean * self._log_mean, -by_power, twice_by_power],
        ]


class Normaliser:
    """The sum of log a over one species' catches.

    It is smooth in log catch, so the catches are spread once over a grid with Lagrange weights.
    Each later sum then costs a few hundred series, however many shots there are.
    """

    def __init__(self, catch_kg: Array) -> None:
        distinct_kg, counts = np.unique(catch_kg[catch_kg > 0], return_counts=True)
        position = np.log(distinct_kg) / _GRID_SPACING
        node_below = np.floor(position)
        weights = np.tile(counts.astype(float), (len(_NEARBY_NODES), 1))
        for row, node in enumerate(_NEARBY_NODES):
            for other in np.delete(_NEARBY_NODES, row):
                weights[row] *= (position - node_below - other) / (node - other)
        nodes, which_node = np.unique(node_below + _NEARBY_NODES[:, None], return_inverse=True)
        self._node_kg = np.exp(nodes * _GRID_SPACING)
        self._node_weights = np.bincount(which_node.ravel(), weights.ravel())

    def value(self, log_dispersion: float, power: float) -> float:
        """Sum log a: the log density at a mean equal to the catch, less the terms in the mean."""
        dispersion = float(np.exp(log_dispersion))
        saturated = tweedie_saturated(self._node_kg, dispersion, power)
        of_mean = self._node_kg ** (2 - power) / (dispersion * (1 - power) * (2 - power))
        return float(self._node_weights @ (saturated - of_mean))

    def derivatives(
        self, log_dispersion: float, power: float, by_power: bool, second_order: bool
    ) -> tuple[float, Array, Array]:
        """Give the value, gradient and Hessian in (log dispersion, power), by central differences.

        Derivatives by the power are zero unless `by_power`. The mixed one costs two more sums,
        so it is zero unless `second_order` too.
        """

        def shifted(dispersion_steps: int, power_steps: int) -> float:
            return self.value(
                log_dispersion + dispersion_steps * _DIFFERENCE_STEP,
                power + power_steps * _DIFFERENCE_STEP,
            )

        middle = shifted(0, 0)
        up = np.array([shifted(1, 0), shifted(0, 1) if by_power else middle])
        down = np.array([shifted(-1, 0), shifted(0, -1) if by_power else middle])
        second_differences = np.diag(up + down - 2 * middle)
        if by_power and second_order:
            along_both = shifted(1, 1) + shifted(-1, -1) - 2 * middle
            mixed = (along_both - second_differences.trace()) / 2
            second_differences[0, 1] = second_differences[1, 0] = mixed
        gradient = (up - down) / (2 * _DIFFERENCE_STEP)
        return middle, gradient, second_differences / _DIFFERENCE_STEP**2
