"""The Hessian of the latent vector, H = Z'WZ + the prior's precision, factored by its blocks.

    H = [[E, B], [B', D]]

E is that of the yearly fields: block-tridiagonal in years, or block-diagonal if they are
independent. The border, D, is that of the spatial field and the coefficients. The years are
eliminated in turn, so the cost is in proportion to their number. With G = E⁻¹ B and V the inverse
of D - B'G,

    H⁻¹ = [[E⁻¹ + G V G', -G V], [-V G', V]].

The unpenalised coefficients are not integrated out, so V is 0 in their rows and columns.
"""

import numpy as np
from scipy.linalg import lapack

from catchgrid.fields.estimation.design import Gram
from catchgrid.fields.estimation.prior import Moments, Prior
from catchgrid_etl.arrays import Array


class Hessian:
    """H at some weights and some prior. Raises LinAlgError unless it is positive definite.

    Attributes:
        log_determinant: Of H, without the unpenalised coefficients.
        information: [unpenalised, unpenalised]: their curvature, once all else has followed them.
    """

    def __init__(self, prior: Prior, gram: Gram) -> None:
        self._prior = prior
        structure = self._structure = prior.structure
        knots = structure.matern.knots
        years = structure.yearly_count
        is_random = np.concatenate([np.ones(structure.spatial_size, bool), structure.is_random])
        self._random = np.flatnonzero(is_random)
        self._fixed = np.flatnonzero(~is_random)
        self._is_linked = bool(prior.in_time.diagonal(1).any())
        self.log_determinant = 0.0
        # For each year: the inverse of its block once the earlier years are eliminated; that
        # inverse times minus its link to the next year, transposed; and its part of G'.
        self._inverses = np.empty((years, knots, knots))
        self._links = np.empty((years if self._is_linked else 0, knots, knots))
        self._reach = np.empty((years, len(is_random), knots))
        self._eliminate_years(gram)

        border = self._border(gram)
        self._covariance, log_determinant = _inverse(border[np.ix_(self._random, self._random)])
        self.log_determinant += log_determinant
        side = border[np.ix_(self._random, self._fixed)]
        self._followers = -self._covariance @ side
        self.information: Array = (
            border[np.ix_(self._fixed, self._fixed)] + side.T @ self._followers
        )

    def _eliminate_years(self, gram: Gram) -> None:
        prior = self._prior
        matern = self._structure.matern
        spatial_size = self._structure.spatial_size
        # R's entries beside its diagonal are all alike.
        link = -prior.in_time[0, 1] * prior.matrix if self._is_linked else None
        for year, reach in enumerate(self._reach):
            block = np.zeros((matern.knots, matern.knots))
            block.flat[matern.far.flat] = prior.in_time[year, year] * prior.unit.values
            block.flat[matern.near.flat] += gram.fields[year]
            if link is not None and year:
                block -= link @ self._links[year - 1].T
            inverse, log_determinant = _inverse(block)
            self._inverses[year] = inverse
            self.log_determinant += log_determinant
            if spatial_size:
                reach[:spatial_size] = matern.near.matrix(gram.fields[year]) @ inverse
            reach[spatial_size:] = gram.cross[year].T @ inverse
            if link is not None:
                self._links[year] = link @ inverse
                if year:
                    reach += self._reach[year - 1] @ self._links[year]
        for year in reversed(range(len(self._links) - 1)):
            self._reach[year] += self._reach[year + 1] @ self._links[year]

    def _border(self, gram: Gram) -> Array:
        """Give D - B'G."""
        prior = self._prior
        matern = self._structure.matern
        size = self._structure.spatial_size
        border = np.zeros((self._reach.shape[1],) * 2)
        border[size:, size:] = gram.coefficients + np.diag(prior.penalty)
        if size:
            border[:size, size:] = gram.cross.sum(axis=0)
        for year, reach in enumerate(self._reach):
            border[:, size:] -= reach @ gram.cross[year]
        border[size:, :size] = border[:size, size:].T
        if not size:
            return border
        if len(self._reach):
            # The same as the difference, and keeps its digits where the records outweigh the prior.
            left_over = np.tensordot(prior.in_time.sum(axis=1), self._reach, 1)[:size]
            border[:size, :size] = prior.matrix @ left_over.T
        else:
            border[:size, :size] = matern.near.matrix(gram.fields.sum(axis=0)).toarray()
        border[matern.far.rows, matern.far.columns] += prior.spatial_weight * prior.unit.values
        return border

    def solve(self, right: Array) -> Array:
        """Multiply vectors [..., latent] by H⁻¹, holding the unpenalised coefficients still."""
        vectors = np.atleast_2d(right)
        by_year, by_border = self._reduced(vectors)
        border = np.zeros_like(by_border)
        border[:, self._random] = by_border[:, self._random] @ self._covariance
        solution = self._joined(self._solve_years(by_year) - border @ self._reach, border)
        return solution.reshape(right.shape)

    def following(self, moves: Array) -> Array:
        """Give the mode's moves [move, latent] for those of the unpenalised coefficients."""
        border = np.empty((len(moves), self._reach.shape[1]))
        border[:, self._fixed] = moves
        border[:, self._random] = moves @ self._followers.T
        return self._joined(-(border @ self._reach), border)

    def along_following(self, slopes: Array) -> Array:
        """Turn slopes [vector, latent] into those by the unpenalised coefficients, as all follows.

        This spares working out `following` for each coefficient, of which every year has one.
        """
        by_border = self._reduced(slopes)[1]
        return np.asarray(by_border[:, self._fixed] + by_border[:, self._random] @ self._followers)

    def _reduced(self, vectors: Array) -> tuple[Array, Array]:
        """Give vectors as [year, vector, knot], and their border once the years are eliminated."""
        by_year = self._structure.split(vectors)[0].transpose(1, 0, 2)
        by_border = vectors[:, vectors.shape[1] - self._reach.shape[1] :]
        return by_year, by_border - (by_year @ self._reach.transpose(0, 2, 1)).sum(axis=0)

    def _joined(self, by_year: Array, border: Array) -> Array:
        """Lay [year, vector, knot] and [vector, border] out as [vector, latent]."""
        return np.hstack([*by_year, border])

    def _solve_years(self, right: Array) -> Array:
        """Multiply [year, vector, knot] by E⁻¹."""
        right = right.copy()
        for year in range(1, len(self._links)):
            right[year] += right[year - 1] @ self._links[year - 1].T
        solution: Array = right @ self._inverses
        for year in reversed(range(len(self._links) - 1)):
            solution[year] += solution[year + 1] @ self._links[year]
        return solution

    def moments(self) -> Moments:
        """Work out the entries of H⁻¹ that the gradient and the predictions' errors need."""
        structure = self._structure
        near = structure.matern.near
        far = structure.matern.far
        size = structure.spatial_size
        years = structure.yearly_count
        covariance = self._covariance
        moments = Moments(
            yearly=np.empty((years, len(far.flat))),
            lagged=np.zeros((max(years - 1, 0), len(far.flat))),
            spatial=covariance[far.rows, far.columns] if size else np.zeros(len(far.flat)),
            both=np.zeros((structure.step_count, len(near.flat))),
            cross=np.zeros((structure.step_count, near.size, len(covariance) - size)),
            coefficients=covariance[size:, size:],
        )
        near_in_far = far.entries(near.rows, near.columns)
        if size:
            moments.both[:] = moments.spatial[near_in_far]
            moments.cross[:] = covariance[:size, size:]

        # Backwards through the years; `own` is the year's diagonal block of E⁻¹.
        own = later_reach = np.empty(0)
        for year in reversed(range(years)):
            reach = self._reach[year, self._random]
            # Minus the covariance of the border with this year's field.
            against = covariance @ reach
            if self._is_linked and year < years - 1:
                with_next = self._links[year].T @ own
                moments.lagged[year] = with_next.take(far.flat)
                moments.lagged[year] += far.of_product(against, later_reach)
                own = self._inverses[year] + with_next @ self._links[year]
            else:
                own = self._inverses[year]
            later_reach = reach
            moments.yearly[year] = own.take(far.flat) + far.of_product(against, reach)
            moments.both[year] += moments.yearly[year, near_in_far]
            if size:
                moments.both[year] -= against[near.rows, near.columns]
                moments.both[year] -= against[near.columns, near.rows]
            moments.cross[year] -= against[size:].T
        return moments


def _inverse(matrix: Array) -> tuple[Array, float]:
    """Give the inverse and log-determinant of a positive definite matrix, which is overwritten."""
    if not len(matrix):
        return matrix, 0.0
    # The transpose is in LAPACK's order already, so nothing is copied.
    factor, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
    if failed or not np.isfinite(factor.diagonal()).all():
        raise np.linalg.LinAlgError("the Hessian is not positive definite")
    log_determinant = 2 * float(np.log(factor.diagonal()).sum())
    upper, _ = lapack.dpotri(factor, overwrite_c=True)
    inverse = upper.T + upper
    np.fill_diagonal(inverse, upper.diagonal())
    return inverse, log_determinant
