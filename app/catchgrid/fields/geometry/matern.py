"""The precision of a Matérn field of smoothness 1 on a mesh (Lindgren, Rue & Lindström 2011).

With C the diagonal matrix of the knots' areas and G the stiffness matrix, a field of variance 1 has

    Q = (κ⁴ C + 2 κ² G + G C⁻¹ G) / (4π κ²) = (κ² C + G) C⁻¹ (κ² C + G) / (4π κ²),

and its range, at which the correlation has fallen to 0.14, is √8 / κ.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import eigh

from catchgrid.fields.geometry.mesh import Mesh, Points, triangle_areas_km2
from catchgrid_etl.arrays import Array, Index

# Rows of a banded product that are worked out at once. Chosen by timing.
_PANEL_ROWS = 48


class SparsePattern:
    """The entries that a symmetric sparse matrix may have. Its values are then a plain vector.

    Attributes:
        size: The matrix's side.
        rows: Of each entry, in order.
        columns: Of each entry.
        flat: Each entry's place in the flattened dense matrix.
    """

    def __init__(self, matrix: sparse.csr_array) -> None:
        matrix = matrix.sorted_indices()
        self.size: int = matrix.shape[0]
        self._starts = matrix.indptr
        self.rows = np.repeat(np.arange(self.size), np.diff(matrix.indptr))
        self.columns = matrix.indices
        self.flat = self.rows * self.size + self.columns
        self._panels = []
        for first in range(0, self.size, _PANEL_ROWS):
            rows = slice(first, min(first + _PANEL_ROWS, self.size))
            own = slice(self._starts[rows.start], self._starts[rows.stop])
            columns = slice(self.columns[own].min(), self.columns[own].max() + 1)
            within = (self.rows[own] - first) * (columns.stop - columns.start)
            self._panels.append((rows, columns, within + self.columns[own] - columns.start))

    def matrix(self, values: Array) -> sparse.csr_array:
        return sparse.csr_array((values, self.columns, self._starts), shape=(self.size,) * 2)

    def entries(self, rows: Index, columns: Index) -> Index:
        """Find the numbers of the entries at some rows and columns."""
        return np.searchsorted(self.flat, rows * self.size + columns)

    def of_product(self, left: Array, right: Array) -> Array:
        """Give these entries of left' right, without working out the rest."""
        return np.concatenate(
            [(left[:, rows].T @ right[:, columns]).take(own) for rows, columns, own in self._panels]
        )


@dataclass(frozen=True)
class Precision:
    """Q at one range. Slopes are by the log of the range.

    Attributes:
        values: Of Q, on `Matern.far`.
        slopes: Of those values.
        log_determinant: Of Q.
        log_determinant_slope: Its slope.
        relative_slopes: [mode]: the slope of the log of Q's eigenvalue for each of the modes.
    """

    values: Array
    slopes: Array
    log_determinant: float
    log_determinant_slope: float
    relative_slopes: Array


class Matern:
    """The matrices of a mesh.

    Attributes:
        knots: How many it has.
        near: The pairs of knots that share a triangle.
        far: The pairs that share a neighbour, which are Q's entries.
        mass: C, on `far`.
        stiffness: G, on `far`.
        bending: G C⁻¹ G, on `far`.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.knots = mesh.knots
        corners = mesh.vertices[mesh.triangles]
        areas = triangle_areas_km2(corners)
        opposite = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
        each = opposite @ opposite.transpose(0, 2, 1) / (4 * areas[:, None, None])
        pairs = (np.repeat(mesh.triangles, 3, axis=1).ravel(), np.tile(mesh.triangles, 3).ravel())
        stiffness = sparse.csr_array((each.ravel(), pairs))
        links = sparse.csr_array((np.ones(each.size), pairs))
        self._areas = np.bincount(mesh.triangles.ravel(), np.repeat(areas / 3, 3))

        self.near = SparsePattern(links)
        self.far = SparsePattern(links @ links)
        self.mass = np.diag(self._areas).take(self.far.flat)
        self.stiffness = stiffness.toarray().take(self.far.flat)
        bending = stiffness @ sparse.diags_array(1 / self._areas) @ stiffness
        self.bending = bending.toarray().take(self.far.flat)
        # The modes of G against C are those of Q at every range.
        eigenvalues, self._modes = eigh(stiffness.toarray(), np.diag(self._areas))
        self._eigenvalues = np.maximum(eigenvalues, 0)

    def precision(self, range_km: float) -> Precision:
        kappa2 = 8 / range_km**2
        values = (kappa2 * self.mass + 2 * self.stiffness + self.bending / kappa2) / (4 * np.pi)
        slopes = (self.bending / kappa2 - kappa2 * self.mass) / (2 * np.pi)
        shifted = kappa2 + self._eigenvalues
        log_determinant = np.log(shifted**2 * self._areas / (4 * np.pi * kappa2)).sum()
        relative = 2 - 4 * kappa2 / shifted
        return Precision(values, slopes, float(log_determinant), float(relative.sum()), relative)

    def relative_change(self, precision: Precision, fields: Array) -> Array:
        """Multiply each row of `fields` by Q⁻¹ dQ, where dQ is Q's slope by the log range."""
        by_mode = (fields * self._areas) @ self._modes
        return np.asarray((by_mode * precision.relative_slopes) @ self._modes.T)

    def corner_pairs(self, points: Points) -> tuple[Array, Index]:
        """Give the nine products of each point's shares, and their entries in `near`."""
        products = np.repeat(points.shares, 3, axis=1) * np.tile(points.shares, 3)
        rows = np.repeat(points.corners, 3, axis=1)
        return products, self.near.entries(rows, np.tile(points.corners, 3))
