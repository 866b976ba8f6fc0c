"""The parameters, and where each lies in the vector that the optimiser sees.

The vector starts with the core: the parameters of the whole fleet. Then comes a row for each
vessel, of its own parameters.

Effects that sum to zero over G types are held as G - 1 free numbers, their contrasts.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, Generic, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import helmert

from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid.analyses.targeting.settings import CatchFamily
from catchgrid_etl.arrays import Array, Index

# The parameters' values, their derivatives or their positions.
Entries = TypeVar("Entries", bound=NDArray[Any])


def stable_order(catchability: Array) -> Index:
    """Order the types by the species that each favours most, and then by how strongly it does.

    The likelihood is the same however the types are numbered, so without this the numbers would
    depend on the seed. `catchability` is [species, type].
    """
    return np.lexsort([-catchability.max(axis=0), catchability.argmax(axis=0)])


@dataclass(frozen=True)
class MixtureParameters(Generic[Entries]):
    """Views into one vector: writing to them writes to it.

    Attributes:
        coefficients: [species, column] of the log catch: the years, the other features, the
            depth spline, and then the contrasts of γ.
        log_theta: [species]: θ, how loose the species' quota is.
        log_kappa: [1]: κ, how closely the fleet's choices follow revenue.
        log_dispersion: [species]: of the distribution of its catches.
        shape: [parameter, species]: that distribution's others: the power of `tweedie`, or a and b
            of `delta`.
        fleet_preference: [year, contrast]: added to every vessel's `preference` in that year.
        depth_preference: [contrast]: added to it too, times the shot's `depth_score`.
        luck: [1], or empty without that term: λ of `catches`. Its sign means nothing.
        log_fishing_power: [vessel]: its effect on the log of all its catches.
        preference: [vessel, block, contrast]: of the log of its preference for each type.
    """

    coefficients: Entries
    log_theta: Entries
    log_kappa: Entries
    log_dispersion: Entries
    shape: Entries
    fleet_preference: Entries
    depth_preference: Entries
    luck: Entries
    log_fishing_power: Entries
    preference: Entries


@dataclass(frozen=True)
class CatchForm:
    """How catches vary around their means: their distribution, and whether shots have luck."""

    family: CatchFamily = "tweedie"
    has_luck: bool = False


@dataclass(frozen=True)
class ParameterLayout:
    """The sizes that fix where each parameter lies.

    `n_features` counts the row of ones that stands for the year, and `n_blocks` is the most
    blocks of years that any vessel has.
    """

    n_species: int
    n_years: int
    n_features: int
    n_depth_columns: int
    n_types: int
    n_vessels: int
    n_blocks: int
    form: CatchForm

    @classmethod
    def of(cls, shots: ShotArrays, n_types: int, form: CatchForm) -> "ParameterLayout":
        n_species, n_years = shots.conditions.quota.shape
        n_vessels, n_blocks = shots.conditions.block_start.shape
        return cls(
            n_species=n_species,
            n_years=n_years,
            n_features=len(shots.features),
            n_depth_columns=len(shots.depth_basis),
            n_types=n_types,
            n_vessels=n_vessels,
            n_blocks=n_blocks,
            form=form,
        )

    @cached_property
    def contrasts(self) -> Array:
        """[type, contrast]: orthonormal, so effects sum to zero and keep their sum of squares."""
        return np.array(helmert(self.n_types).T, order="C")

    @property
    def n_contrasts(self) -> int:
        return self.n_types - 1

    @property
    def first_contrast(self) -> int:
        """The column of a species' coefficients at which γ starts."""
        return self.n_years + self.n_features - 1 + self.n_depth_columns

    @property
    def species_width(self) -> int:
        """How many coefficients each species has."""
        return self.first_contrast + self.n_contrasts

    @property
    def n_shapes(self) -> int:
        """How many shape parameters each species has."""
        return 1 if self.form.family == "tweedie" else 2

    @property
    def core_size(self) -> int:
        """Count each species' coefficients, θ, dispersion and shape; κ and λ; and preferences."""
        of_species = self.n_species * (self.species_width + 2 + self.n_shapes)
        return of_species + 1 + self.form.has_luck + (self.n_years + 1) * self.n_contrasts

    @property
    def vessel_width(self) -> int:
        """How many parameters each vessel has: its fishing power, then its preferences."""
        return 1 + self.n_blocks * self.n_contrasts

    @property
    def size(self) -> int:
        return self.core_size + self.n_vessels * self.vessel_width

    def unpack(self, vector: Entries) -> MixtureParameters[Entries]:
        """Name the parts of a vector, without copying them."""
        n_species = self.n_species
        lengths = [
            n_species * self.species_width,
            n_species,
            1,
            n_species,
            n_species * self.n_shapes,
            (self.n_years + 1) * self.n_contrasts,
            int(self.form.has_luck),
        ]
        edges = [0, *accumulate(lengths), len(vector)]
        parts: list[Any] = [vector[start:stop] for start, stop in pairwise(edges)]
        coefficients, log_theta, log_kappa, log_dispersion, shape, fleet, luck, own = parts
        fleet = fleet.reshape(self.n_years + 1, self.n_contrasts)
        own = own.reshape(self.n_vessels, self.vessel_width)
        return MixtureParameters(
            coefficients=coefficients.reshape(n_species, self.species_width),
            log_theta=log_theta,
            log_kappa=log_kappa,
            log_dispersion=log_dispersion,
            shape=shape.reshape(self.n_shapes, n_species),
            fleet_preference=fleet[:-1],
            depth_preference=fleet[-1],
            luck=luck,
            log_fishing_power=own[:, 0],
            preference=own[:, 1:].reshape(self.n_vessels, self.n_blocks, self.n_contrasts),
        )

    def vessel_rows(self, vector: Array) -> Array:
        """View the vessels' own parameters as [vessel, own]."""
        return vector[self.core_size :].reshape(self.n_vessels, self.vessel_width)

    @cached_property
    def positions(self) -> MixtureParameters[Index]:
        """Each parameter's place in the vector."""
        return self.unpack(np.arange(self.size))

    def own_columns(self, block: Index) -> Index:
        """Find, for each of `block`, the columns of a vessel's row that its shots depend on.

        Returns [len(block), type]: the column of fishing power, then that block's contrasts.
        """
        columns: Index = np.arange(self.n_types) + block[:, None] * self.n_contrasts
        columns[:, 0] = 0
        return columns

    def coefficients_in(self, year: int, values: MixtureParameters[Entries]) -> Entries:
        """Gather [species, column] as `YearLayout` has them: one year's effect, and λ last."""
        columns = [
            values.coefficients[:, year : year + 1],
            values.coefficients[:, self.n_years :],
            np.tile(values.luck, (self.n_species, 1)),
        ]
        return cast(Entries, np.hstack(columns))

    def catchability(self, values: MixtureParameters[Array]) -> Array:
        """Work out γ, [species, type], from its contrasts."""
        return values.coefficients[:, self.first_contrast :] @ self.contrasts.T


@dataclass(frozen=True)
class YearLayout:
    """Where the shared parameters lie: the few of the core that one year's shots depend on.

    Derivatives are summed over shots in this short vector, and `Quota.jacobian` then carries them
    to the core. It holds each species' coefficients, with one year's effect in place of all,
    and λ as the last if there is luck.
    Then come the log net-price multipliers, which stand in for θ and the other years' effects,
    log κ, the log dispersions and the shapes, and last the fleet's preferences: that year's, and
    those by depth.
    """

    n_species: int
    species_width: int
    n_shapes: int
    n_contrasts: int

    @classmethod
    def of(cls, layout: ParameterLayout) -> "YearLayout":
        species_width = layout.species_width - layout.n_years + 1 + layout.form.has_luck
        return cls(layout.n_species, species_width, layout.n_shapes, layout.n_contrasts)

    @property
    def coefficients(self) -> slice:
        return slice(0, self.n_species * self.species_width)

    @property
    def year_effects(self) -> slice:
        """The first coefficient of each species."""
        return slice(0, self.coefficients.stop, self.species_width)

    @property
    def multiplier(self) -> slice:
        return slice(self.coefficients.stop, self.kappa)

    @property
    def kappa(self) -> int:
        return self.n_species * (self.species_width + 1)

    @property
    def distribution(self) -> Index:
        """[parameter, species]: the places of the log dispersions, and then of each shape."""
        return np.arange(self.kappa + 1, self.fleet.start).reshape(-1, self.n_species)

    @property
    def fleet(self) -> slice:
        start = self.n_species * (self.species_width + 2 + self.n_shapes) + 1
        return slice(start, start + 2 * self.n_contrasts)

    @property
    def size(self) -> int:
        return int(self.fleet.stop)

    def coefficients_of(self, species: int) -> slice:
        return slice(species * self.species_width, (species + 1) * self.species_width)
