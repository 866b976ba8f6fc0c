"""Thin plates, Duchon splines and splines on the sphere, cut down to k functions (Wood 2003).

Each is a polynomial plus a sum of radial functions, one about each knot:

    f(x) = T(x) a + sum over knots of d_i e(|x - knot_i|),    subject to T'd = 0.

Its roughness is d'Ed, where E holds e at each pair of knots. The regression spline keeps d within
the span of E's k eigenvectors of largest magnitude, which leaves k coefficients in all.
"""

from functools import partial

import numpy as np

from catchgrid.gam.arrays import chunks
from catchgrid.gam.bases.eigenpairs import leading_eigenpairs
from catchgrid.gam.bases.kernels import DuchonKernel, Kernel, SphereKernel, cubic_sums
from catchgrid.gam.bases.knot_sample import choose_knots
from catchgrid.gam.bases.radial_sums import radial_sums
from catchgrid.gam.bases.splines import Basis, complement
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.margin_spec import THIN_PLATES, Margin
from catchgrid_etl.arrays import Array

# The kernel whose sums `cubic_sums` gives in linear time.
_CUBIC = DuchonKernel(dimension=1, order=2, s=0)
# Points whose distances from 2,000 knots are held at once: 0.5 MB, which stays in cache.
_POINTS_AT_ONCE = 32


class Eigenfunctions:
    """The polynomials T, then E's leading eigenvectors carried from the knots to any point.

    Working them out is most of the cost of a radial basis. So smooths of the same variables share
    them, and one of a smaller k takes the first few.

    Attributes:
        centre: What is taken from every point: the mean position, except on the sphere.
        knots: [knot, variable], from that centre.
        values: The eigenvalues, the largest in magnitude first.
        vectors: [knot, eigenvector].
    """

    def __init__(self, kernel: Kernel, centre: Array, knots: Array, k: int) -> None:
        self.kernel = kernel
        self.centre = centre
        self.knots = knots
        if kernel == _CUBIC:
            times = partial(cubic_sums, knots[:, 0], knots[:, 0])
        else:
            times = partial(_symmetric_times, self._between_knots())
        values, self.vectors = leading_eigenpairs(times, len(knots), k)
        self.values = values * kernel.multiplier
        self._weights = self.vectors / values

    def __call__(self, points: Array) -> Array:
        points = points - self.centre
        return np.hstack([self.kernel.polynomials(points), self._radial_sums(points)])

    def _between_knots(self) -> Array:
        """Give E, less the kernel's multiplier."""
        rows = self.kernel.lift(self.knots)
        columns = self.kernel.lift_knots(self.knots)
        matrix = np.empty((len(rows), len(rows)))
        for start in range(0, len(rows), _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            matrix[part] = self.kernel(rows[part], columns)
        return matrix

    def _radial_sums(self, points: Array) -> Array:
        if self.kernel == _CUBIC:
            return cubic_sums(points[:, 0], self.knots[:, 0], self._weights)
        return radial_sums(self.kernel, points, self.knots, self._weights)


def _symmetric_times(matrix: Array, columns: Array) -> Array:
    """Give matrix @ columns, turned about, since BLAS is quicker that way for a few columns."""
    return (columns.T @ matrix).T


def radial_basis(margin: Margin, columns: Columns, points: Array, counts: Array) -> Basis:
    """Make k functions: the combinations of radial functions first, then the polynomials.

    `points` are the margin's distinct positions in `columns`, and `counts` the rows at each.
    """
    functions = _eigenfunctions(margin, columns, points, counts)
    values = functions.values[: margin.k]
    at_knots = functions.kernel.polynomials(functions.knots)
    constraints = functions.vectors[:, : margin.k].T @ at_knots
    null_dimension = at_knots.shape[1]
    wiggly = slice(0, margin.k - null_dimension)
    null = slice(wiggly.stop, margin.k)

    # Orthogonal combinations keep the penalty's smallest eigenvalues clear of rounding error.
    rotation = np.linalg.qr(values[:, None] * complement(constraints)).Q
    transform = np.zeros((null_dimension + len(functions.values), margin.k))
    transform[null_dimension : null_dimension + margin.k, wiggly] = rotation
    transform[:null_dimension, null] = np.eye(null_dimension)
    penalty = np.pad(rotation.T @ (rotation / values[:, None]), (0, null_dimension))
    basis = Basis(functions, transform, penalty, null_dimension, np.eye(margin.k))

    # The combinations that meet T'd = 0 depend on the order of the eigenvectors. These orders
    # give mgcv's.
    order = np.argsort(values if margin.basis in THIN_PLATES else -values)
    allowed = complement(constraints[order])[np.argsort(order)]
    if margin.basis in THIN_PLATES:
        allowed = allowed[:, ::-1]
    to_mgcv = np.eye(margin.k)
    to_mgcv[wiggly, wiggly] = rotation.T @ (values[:, None] * allowed)

    means, products = _moments(basis.at(columns, margin.variables), counts)
    to_mgcv /= _mgcv_sizes(margin, means @ to_mgcv, to_mgcv.T @ products @ to_mgcv, counts.sum())
    # The polynomials take mgcv's scale, on which shrinkage and `select` penalise them alike.
    scales = 1 / _roots(products.diagonal())
    scales[null] = to_mgcv.diagonal()[null]
    return basis.changed(np.diag(scales), to_mgcv / scales[:, None])


def _eigenfunctions(
    margin: Margin, columns: Columns, points: Array, counts: Array
) -> Eigenfunctions:
    """Find the margin's eigenfunctions, unless an earlier smooth has found as many."""
    kernel: Kernel = SphereKernel(margin.order)
    centre = np.zeros(points.shape[1])
    if margin.basis != "sos":
        kernel = DuchonKernel(points.shape[1], margin.order, margin.second_order)
        centre = counts @ points / counts.sum()
    is_thin_plate = margin.basis in THIN_PLATES
    key = (kernel, is_thin_plate, margin.variables)
    found: Eigenfunctions | None = columns.remembered.get(key)
    if found is None or len(found.values) < margin.k:
        # mgcv samples a thin plate's positions after centring them, and the others' before.
        knots = choose_knots(points - centre) if is_thin_plate else choose_knots(points) - centre
        found = Eigenfunctions(kernel, centre, knots, margin.k)
        columns.remembered[key] = found
    return found


def _moments(values: Array, counts: Array) -> tuple[Array, Array]:
    """Average each function over the rows, and the product of each pair."""
    shares = counts / counts.sum()
    products = np.zeros((values.shape[1], values.shape[1]))
    for part in chunks(*values.shape):
        scaled = values[part] * np.sqrt(shares[part, None])
        products += scaled.T @ scaled
    return shares @ values, products


def _mgcv_sizes(margin: Margin, means: Array, products: Array, rows: float) -> Array:
    """Give what mgcv divides each function by: its root mean square, its deviation, or 1."""
    if margin.basis in THIN_PLATES:
        return _roots(products.diagonal())
    sizes = np.ones(margin.k)
    if margin.basis == "sos":
        variances = (products.diagonal() - means**2) * rows / (rows - 1)
        sizes[:-1] = _roots(variances[:-1])
    return sizes


def _roots(squares: Array) -> Array:
    """Take square roots, with 1 for a function that is zero in every row."""
    return np.sqrt(np.where(squares > 0, squares, 1))
