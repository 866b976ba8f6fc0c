"""The normal prior of the latent vector: the yearly fields, the spatial field, the coefficients.

Its precision is block-diagonal: R ⊗ Q for the yearly fields, with R tridiagonal in years; Q / σ²
for the spatial field; and a diagonal for the coefficients, which is 0 for the unpenalised ones.

Parameters are unbounded: the logs of "range_km", "spatial_sd" and "spatiotemporal_sd", the inverse
hyperbolic tangent of "rho", and for each penalty the log of a standard deviation.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from catchgrid.fields.geometry.matern import Matern
from catchgrid_etl.arrays import Array, Mask

Spatiotemporal = Literal["iid", "ar1", "random-walk", "off"]


@dataclass(frozen=True)
class Structure:
    """What a model's latent vector holds.

    Attributes:
        matern: The mesh's matrices.
        step_count: The number of years, with or without records.
        has_spatial: Whether there is a spatial field.
        spatiotemporal: How the yearly fields follow one another.
        penalties: For each estimated penalty's name, its diagonal over the coefficients.
        held_penalty: [coefficient]: the precision that is not estimated.
    """

    matern: Matern
    step_count: int
    has_spatial: bool
    spatiotemporal: Spatiotemporal
    penalties: Mapping[str, Array]
    held_penalty: Array

    @property
    def yearly_count(self) -> int:
        return 0 if self.spatiotemporal == "off" else self.step_count

    @property
    def spatial_size(self) -> int:
        return self.matern.knots if self.has_spatial else 0

    @property
    def size(self) -> int:
        return self.yearly_count * self.matern.knots + self.spatial_size + len(self.held_penalty)

    @property
    def size_names(self) -> list[str]:
        """Name the parameters that are standard deviations."""
        return ["spatial_sd", "spatiotemporal_sd", *self.penalties]

    @property
    def is_random(self) -> Mask:
        """Mark the coefficients that have a prior, and so are integrated out."""
        return np.asarray(sum(self.penalties.values(), self.held_penalty) > 0)

    def split(self, latent: Array) -> tuple[Array, Array, Array]:
        """Give views of vectors [..., latent]: [..., year, knot], [..., knot], [..., coefficient].

        A field that the model lacks has no years, or no knots.
        """
        knots = self.matern.knots
        end = self.yearly_count * knots
        yearly = latent[..., :end].reshape(*latent.shape[:-1], self.yearly_count, knots)
        border = latent[..., end:]
        return yearly, border[..., : self.spatial_size], border[..., self.spatial_size :]

    def both_fields(self, latent: Array) -> Array:
        """Add the two fields of vectors [..., latent], as [..., step, knot]."""
        yearly, spatial, _ = self.split(latent)
        both = np.zeros((*latent.shape[:-1], self.step_count, self.matern.knots))
        if self.yearly_count:
            both += yearly
        if self.has_spatial:
            both += spatial[..., np.newaxis, :]
        return both

    def gradient(self, by_fields: Array, by_coefficients: Array) -> Array:
        """Turn derivatives by `both_fields` and by the coefficients into those by the vector."""
        gradient = np.empty((*by_coefficients.shape[:-1], self.size))
        yearly, spatial, coefficients = self.split(gradient)
        if self.yearly_count:
            yearly[...] = by_fields
        if self.has_spatial:
            spatial[...] = by_fields.sum(axis=-2)
        coefficients[...] = by_coefficients
        return gradient


@dataclass(frozen=True)
class Moments:
    """The entries of the latent vector's covariance that the model needs.

    Attributes:
        yearly: [year, entry of `far`]: each yearly field's covariance.
        lagged: [year - 1, entry of `far`]: that with the next year's; zeros if they are unlinked.
        spatial: [entry of `far`]: the spatial field's covariance.
        both: [step, entry of `near`]: that of the two fields' sum.
        cross: [step, knot, random coefficient]: the sum's covariance with those coefficients.
        coefficients: [random coefficient, random coefficient].
    """

    yearly: Array
    lagged: Array
    spatial: Array
    both: Array
    cross: Array
    coefficients: Array


class Prior:
    """The prior at some values of the parameters.

    Attributes:
        structure: What it is of.
        unit: Q, for a field of variance 1.
        matrix: The same, as a sparse matrix.
        in_time: R, as [year, year].
        spatial_weight: 1 / σ² of the spatial field.
        penalty: [coefficient]: the precision of each.
    """

    def __init__(self, structure: Structure, values: Mapping[str, float]) -> None:
        self.structure = structure
        self._values = values
        self.unit = structure.matern.precision(np.exp(values.get("range_km", 0.0)))
        self.matrix = structure.matern.far.matrix(self.unit.values)
        self.spatial_weight = float(np.exp(-2 * values.get("spatial_sd", 0.0)))
        in_time, by_rho = _time_precision(structure, float(np.tanh(values.get("rho", 0.0))))
        yearly_weight = np.exp(-2 * values.get("spatiotemporal_sd", 0.0))
        self.in_time: Array = yearly_weight * in_time
        self._by_rho = yearly_weight * by_rho
        self._penalties = {
            name: np.exp(-2 * values[name]) * diagonal
            for name, diagonal in structure.penalties.items()
        }
        self.penalty: Array = sum(self._penalties.values(), structure.held_penalty)
        self._field_count = structure.yearly_count + int(structure.has_spatial)

    def log_determinant(self) -> float:
        structure = self.structure
        total = self._field_count * self.unit.log_determinant
        total += structure.matern.knots * np.linalg.slogdet(self.in_time)[1]
        total += structure.spatial_size * np.log(self.spatial_weight)
        return float(total + np.log(self.penalty[structure.is_random]).sum())

    def times(self, latent: Array) -> Array:
        """Multiply a latent vector by the precision."""
        yearly, spatial, coefficients = self.structure.split(latent)
        parts = [(self.in_time @ (self.matrix @ yearly.T).T).ravel()]
        if self.structure.has_spatial:
            parts.append(self.spatial_weight * (self.matrix @ spatial))
        return np.concatenate([*parts, self.penalty * coefficients])

    def relative_change(self, name: str, latent: Array) -> Array:
        """Multiply a latent vector by P⁻¹ dP, where dP is the precision's slope by a parameter."""
        structure = self.structure
        yearly, spatial, coefficients = structure.split(latent)
        change = np.zeros(len(latent))
        of_yearly, of_spatial, of_coefficients = structure.split(change)
        if name == "range_km":
            of_yearly[:] = structure.matern.relative_change(self.unit, yearly)
            if structure.has_spatial:
                of_spatial[:] = structure.matern.relative_change(self.unit, spatial)
        elif name == "spatial_sd":
            of_spatial[:] = -2 * spatial
        elif name == "spatiotemporal_sd":
            of_yearly[:] = -2 * yearly
        elif name == "rho":
            of_yearly[:] = np.linalg.solve(self.in_time, self._by_rho) @ yearly
        else:
            of_coefficients[:] = -2 * self._share(name) * coefficients
        return change

    def trace(self, name: str, moments: Moments) -> float:
        """Give tr((Σ - P⁻¹) dP) for a parameter, where Σ is the covariance given the records.

        For the log of a standard deviation, that is twice the effect's degrees of freedom.
        """
        structure = self.structure
        knots = structure.matern.knots
        if name == "range_km":
            total = _over_years(self.in_time, self.unit.slopes, moments)
            total += self.spatial_weight * float(moments.spatial @ self.unit.slopes)
            return float(total - self._field_count * self.unit.log_determinant_slope)
        if name == "spatial_sd":
            return 2 * float(knots - self.spatial_weight * moments.spatial @ self.unit.values)
        if name == "spatiotemporal_sd":
            total = _over_years(self.in_time, self.unit.values, moments)
            return 2 * (knots * structure.yearly_count - total)
        if name == "rho":
            total = _over_years(self._by_rho, self.unit.values, moments)
            return float(total - knots * np.trace(np.linalg.solve(self.in_time, self._by_rho)))
        freedom = 1 - self.penalty[structure.is_random] * moments.coefficients.diagonal()
        return 2 * float(self._share(name)[structure.is_random] @ freedom)

    def _share(self, name: str) -> Array:
        """Give one penalty's share of each coefficient's precision."""
        return np.asarray(self._penalties[name] / np.where(self.penalty > 0, self.penalty, 1))


def _over_years(in_time: Array, in_space: Array, moments: Moments) -> float:
    """Give the trace of the yearly fields' covariance times in_time ⊗ in_space."""
    same_year = in_time.diagonal() @ moments.yearly @ in_space
    return float(same_year + 2 * in_time.diagonal(1) @ moments.lagged @ in_space)


def _time_precision(structure: Structure, rho: float) -> tuple[Array, Array]:
    """Give R for yearly fields of variance 1, and its slope by the unbounded "rho".

    A random walk's first year and each of its steps have that variance.
    """
    count = structure.yearly_count
    before = np.eye(count, k=-1)
    if structure.spatiotemporal == "random-walk":
        steps = np.eye(count) - before
        return steps.T @ steps, np.zeros((count, count))
    neighbours = before + before.T
    links = np.diag(neighbours.sum(axis=1))
    in_time = np.eye(count) + (rho**2 * links - rho * neighbours) / (1 - rho**2)
    return in_time, (2 * rho * links - (1 + rho**2) * neighbours) / (1 - rho**2)
