"""The information matrix, and its inverse.

No shot has two vessels, so the vessels' parameters meet only through the core. With a vessel's
own block V, its block X with the core and the core's block C, the core's covariance is

    (C - Σ over vessels of X' V⁻¹ X)⁻¹

and the cost grows only in step with the number of vessels.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from catchgrid.analyses.targeting.model.parameters import ParameterLayout
from catchgrid_etl.arrays import Array

# A matrix is scaled to a diagonal of ones before it is inverted. These three are judgements.
_LEAST_DIAGONAL = 1e-2  # so that a parameter with no information is not scaled up without limit
_LEAST_POSITIVE_EIGENVALUE = 1e-10  # below this, it cannot be told from rounding
_LEAST_FLIPPED_EIGENVALUE = 1e-3  # limits the step along a direction that curves the wrong way


@dataclass
class Information:
    """The blocks of the Hessian of the objective that are not zero.

    Attributes:
        core: [core, core].
        cross: [vessel, own, core].
        vessels: [vessel, own, own].
    """

    core: Array
    cross: Array
    vessels: Array

    @classmethod
    def zeros(cls, layout: ParameterLayout) -> "Information":
        return cls(
            core=np.zeros((layout.core_size, layout.core_size)),
            cross=np.zeros((layout.n_vessels, layout.vessel_width, layout.core_size)),
            vessels=np.zeros((layout.n_vessels, layout.vessel_width, layout.vessel_width)),
        )

    def __add__(self, other: "Information") -> "Information":
        return Information(
            self.core + other.core, self.cross + other.cross, self.vessels + other.vessels
        )


class InverseInformation:
    """The inverse of an `Information`, which at an optimum is the covariance of the estimates.

    Attributes:
        core: [core, core]: the core's block of the inverse.
        response: [vessel, own, core]: V⁻¹ X, how far each vessel's best values move against a
            change in the core.
        definite: Whether the information was positive definite. If not, this is no true inverse,
            and serves only to choose a step.
    """

    def __init__(self, information: Information) -> None:
        core_size = len(information.core)
        self._vessel_inverse, vessels_definite = _absolute_inverse(information.vessels)
        self.response = self._vessel_inverse @ information.cross
        cross = information.cross.reshape(-1, core_size)
        explained = cross.T @ self.response.reshape(-1, core_size)
        self.core, core_definite = _absolute_inverse(information.core - explained)
        self.definite = vessels_definite and core_definite

    def times(self, vector: Array) -> Array:
        """Multiply a whole vector of parameters by the inverse."""
        core_size = len(self.core)
        own = vector[core_size:]
        response = self.response.reshape(-1, core_size)
        of_core = self.core @ (vector[:core_size] - own @ response)
        of_vessels = self._vessel_inverse @ own.reshape(len(self._vessel_inverse), -1, 1)
        return np.concatenate([of_core, of_vessels.ravel() - response @ of_core])

    def vessels(self) -> Array:
        """Give each vessel's own block of the inverse: [vessel, own, own]."""
        through_core = self.response @ self.core @ self.response.transpose(0, 2, 1)
        return self._vessel_inverse + through_core


def _absolute_inverse(matrix: Array) -> tuple[Array, bool]:
    """Invert a symmetric matrix, or a stack of them, with the eigenvalues made positive.

    A step taken with it goes downhill, away from a saddle, where Newton's would go towards it.
    Also returns whether the eigenvalues were all positive already.
    """
    if not np.isfinite(matrix).all():  # an overflow, which leaves steepest descent
        return np.ones(matrix.shape) * np.eye(matrix.shape[-1]), False
    diagonal = np.abs(np.diagonal(matrix, axis1=-2, axis2=-1))
    scale = np.maximum(diagonal, _LEAST_DIAGONAL) ** -0.5
    scaled = matrix * scale[..., None] * scale[..., None, :]
    if matrix.ndim == 2:
        # A Cholesky factor is far quicker, and the inverse's trace bounds the least eigenvalue.
        factor, failed = lapack.dpotrf(scaled)
        if not failed:
            root = lapack.dtrtri(factor)[0]
            if (root**2).sum() < 1 / _LEAST_POSITIVE_EIGENVALUE:
                root *= scale[:, None]
                return root @ root.T, True
    eigenvalues, eigenvectors = np.linalg.eigh(scaled)
    least = np.where(eigenvalues > 0, _LEAST_POSITIVE_EIGENVALUE, _LEAST_FLIPPED_EIGENVALUE)
    made_positive = np.maximum(np.abs(eigenvalues), least)
    root = scale[..., None] * eigenvectors / np.sqrt(made_positive)[..., None, :]
    definite = bool((eigenvalues > _LEAST_POSITIVE_EIGENVALUE).all())
    return root @ np.swapaxes(root, -1, -2), definite
