"""The information matrix. Vessels meet only through the core, so it is solved by blocks."""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.model.parameters import Layout
from catchgrid_etl.arrays import Array


@dataclass
class Information:
    core: Array
    # [vessel, own, core]
    cross: Array
    # [vessel, own, own]
    vessels: Array

    @classmethod
    def zeros(cls, layout: Layout) -> "Information":
        core, rows = layout.core, (layout.vessels, layout.vessel_width)
        return cls(np.zeros((core, core)), np.zeros((*rows, core)), np.zeros((*rows, rows[1])))


def _absolute_inverse(matrix: Array) -> tuple[Array, bool]:
    """The inverse with eigenvalues made positive, and whether they all were so already.

    A step taken with it goes downhill, away from a saddle, where Newton's would go towards it.
    """
    if not np.isfinite(matrix).all():  # an overflow, which leaves steepest descent
        return np.ones(matrix.shape) * np.eye(matrix.shape[-1]), False
    scale = np.maximum(np.abs(np.diagonal(matrix, axis1=-2, axis2=-1)), 1e-2) ** -0.5
    values, vectors = np.linalg.eigh(matrix * scale[..., None] * scale[..., None, :])
    size = np.maximum(np.abs(values), np.where(values > 0, 1e-10, 1e-3))
    root = scale[..., None] * vectors / np.sqrt(size)[..., None, :]
    return root @ np.swapaxes(root, -1, -2), bool((values > 1e-10).all())


class Covariance:
    """The inverse of an `Information`; it is exact when `definite`."""

    def __init__(self, information: Information) -> None:
        self._within, definite = _absolute_inverse(information.vessels)
        self._carried = self._within @ information.cross
        size = len(information.core)
        explained = information.cross.reshape(-1, size).T @ self._carried.reshape(-1, size)
        self.core, core_definite = _absolute_inverse(information.core - explained)
        self.definite = definite and core_definite

    def times(self, vector: Array) -> Array:
        size = len(self.core)
        own, carried = vector[size:], self._carried.reshape(-1, size)
        core = self.core @ (vector[:size] - own @ carried)
        within = self._within @ own.reshape(len(self._within), -1, 1)
        return np.concatenate([core, within.ravel() - carried @ core])

    def vessels(self) -> Array:
        """[vessel, own, own]"""
        return self._within + self._carried @ self.core @ self._carried.transpose(0, 2, 1)
