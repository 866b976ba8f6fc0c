"""The parameters, and where each lies in the vector that the optimiser sees."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import helmert

from catchgrid.analyses.targeting.model.shots import Shots
from catchgrid_etl.arrays import Array, Index

Cells = TypeVar("Cells", bound=NDArray[Any])


def stable_order(catchability: Array) -> Index:
    """Types by the species that each favours most, and then by how strongly it does."""
    return np.lexsort([-catchability.max(axis=0), catchability.argmax(axis=0)])


@dataclass(frozen=True)
class Parameters(Generic[Cells]):
    """Views into one vector: writing to them writes to it."""

    # [species, column]: years, other features, the depth spline, then type contrasts.
    coefficients: Cells
    log_theta: Cells
    log_kappa: Cells
    log_dispersion: Cells
    power: Cells
    # [vessel]
    log_fishing_power: Cells
    # [vessel, period, contrast]
    preference: Cells


@dataclass(frozen=True)
class Layout:
    """The fleet-wide parameters (the core) come first, then one row for each vessel."""

    species: int
    years: int
    features: int
    depth_columns: int
    types: int
    vessels: int
    periods: int

    @classmethod
    def of(cls, shots: Shots, types: int) -> "Layout":
        species, years = shots.fishery.quota.shape
        vessels, periods = shots.fishery.period_start.shape
        features, depth_columns = len(shots.features), len(shots.depth_basis)
        return cls(species, years, features, depth_columns, types, vessels, periods)

    @cached_property
    def contrasts(self) -> Array:
        """[type, contrast]: orthonormal, so effects sum to zero and keep their sum of squares."""
        return np.array(helmert(self.types).T, order="C")

    @property
    def first_contrast(self) -> int:
        return self.years + self.features - 1 + self.depth_columns

    @property
    def width(self) -> int:
        return self.first_contrast + self.types - 1

    @property
    def core(self) -> int:
        return self.species * (self.width + 3) + 1

    @property
    def vessel_width(self) -> int:
        return 1 + self.periods * (self.types - 1)

    @property
    def size(self) -> int:
        return self.core + self.vessels * self.vessel_width

    def unpack(self, vector: Cells) -> Parameters[Cells]:
        lengths = [self.species * self.width, self.species, 1, self.species, self.species]
        parts: list[Any] = np.split(vector, np.cumsum(lengths))
        coefficients, theta, kappa, dispersion, power, rest = parts
        vessels = rest.reshape(self.vessels, self.vessel_width)
        return Parameters(
            coefficients.reshape(self.species, self.width),
            theta,
            kappa,
            dispersion,
            power,
            vessels[:, 0],
            vessels[:, 1:].reshape(self.vessels, self.periods, self.types - 1),
        )

    @cached_property
    def positions(self) -> Parameters[Index]:
        """Each parameter's place in the vector."""
        return self.unpack(np.arange(self.size))

    def catchability(self, values: Parameters[Array]) -> Array:
        """[species, type]: γ."""
        return values.coefficients[:, self.first_contrast :] @ self.contrasts.T


@dataclass(frozen=True)
class YearLayout:
    """The few parameters that one year's shots depend on, in which derivatives are summed.

    For each species: the year's effect and other features, the depth spline and type contrasts.
    Then the log net-price multipliers, log κ, log dispersions and powers.
    """

    species: int
    width: int

    @classmethod
    def of(cls, layout: Layout) -> "YearLayout":
        return cls(layout.species, layout.width - layout.years + 1)

    @property
    def coefficients(self) -> slice:
        return slice(0, self.species * self.width)

    @property
    def multiplier(self) -> slice:
        return slice(self.coefficients.stop, self.kappa)

    @property
    def kappa(self) -> int:
        return self.species * (self.width + 1)

    @property
    def dispersion(self) -> slice:
        return slice(self.kappa + 1, self.kappa + 1 + self.species)

    @property
    def power(self) -> slice:
        return slice(self.dispersion.stop, self.size)

    @property
    def size(self) -> int:
        return self.species * (self.width + 3) + 1

    def block(self, species: int) -> slice:
        return slice(species * self.width, (species + 1) * self.width)
