"""The part of the Tweedie log density that does not depend on the mean, summed over shots."""

import numpy as np

from catchgrid.gam.families.tweedie_density import tweedie_saturated
from catchgrid_etl.arrays import Array

_SPACING = 0.04
_STENCIL = np.arange(-3, 5)
_STEP = 3e-5


class Normaliser:
    """The series of Dunn & Smyth (2005) for one species' catches.

    It is smooth in log catch, so the catches are spread once over a grid with Lagrange weights.
    Each later sum then costs a few hundred series, however many shots there are.
    """

    def __init__(self, catch_kg: Array) -> None:
        caught, counts = np.unique(catch_kg[catch_kg > 0], return_counts=True)
        place = np.log(caught) / _SPACING
        below = np.floor(place)
        weights = np.tile(counts.astype(float), (len(_STENCIL), 1))
        for row, node in enumerate(_STENCIL):
            for other in np.delete(_STENCIL, row):
                weights[row] *= (place - below - other) / (node - other)
        nodes, index = np.unique(below + _STENCIL[:, None], return_inverse=True)
        self.catch_kg = np.exp(nodes * _SPACING)
        self.weights = np.bincount(index.ravel(), weights.ravel())

    def value(self, log_dispersion: float, power: float) -> float:
        catch, dispersion = self.catch_kg, float(np.exp(log_dispersion))
        saturated = tweedie_saturated(catch, dispersion, power)
        at_own_mean = catch ** (2 - power) / (dispersion * (1 - power) * (2 - power))
        return float(self.weights @ (saturated - at_own_mean))

    def derivatives(
        self, log_dispersion: float, power: float, by_power: bool, second: bool
    ) -> tuple[float, Array, Array]:
        """The value, with central differences by log dispersion and, if asked, by power."""

        def at(first: int, other: int) -> float:
            return self.value(log_dispersion + first * _STEP, power + other * _STEP)

        middle = at(0, 0)
        up = np.array([at(1, 0), at(0, 1) if by_power else middle])
        down = np.array([at(-1, 0), at(0, -1) if by_power else middle])
        bend = np.diag(up + down - 2 * middle)
        if by_power and second:
            bend[0, 1] = bend[1, 0] = (at(1, 1) + at(-1, -1) - 2 * middle - bend.trace()) / 2
        return middle, (up - down) / (2 * _STEP), bend / _STEP**2
