"""Tests that a term is zero: Wald's, and those of Wood (2013a, 2013b) for penalised terms.

For an unpenalised term with coefficients b and covariance V, the statistic is b' V^-1 b. For a
smooth it is f' V_f^- f, where f is its fitted values and the pseudo-inverse of their covariance
keeps as many directions as the smooth has degrees of freedom (2013a). A term that is all
penalised gets a test that its variance is zero (2013b). Under the null, each statistic is a
weighted sum of chi-squared variables.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr

from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid_etl.arrays import Array, Index

# A test takes the cube of this in time, which only a random effect can make too long.
_MAX_COLUMNS = 2000

# These guard against rounding error, and are judgements.
# Below this share of the largest, a direction of a smooth's fitted values has no variance.
_NO_VARIANCE_SHARE = 1e-14
# Below this share of the largest, the data says nothing of a direction of a random effect.
_NO_DATA_SHARE = 1e-8
# These two keep divisors above zero.
_LEAST_SHRINKAGE = 1e-15
_TINY = 1e-300
# Stands in for the infinite residual degrees of freedom of a known scale.
_MOST_RESIDUAL_DF = 1e7
# The saddlepoint is sought between two poles, keeping this share of the way clear of each.
_POLE_CLEARANCE = 1e-14
_MAX_ROOT_STEPS = 500
# Within this many standard deviations of the mean, the saddlepoint formula is nearly 0 / 0.
_NEAR_MEAN_SD = 1e-3


@dataclass(frozen=True)
class TermTest:
    """A chi-squared statistic on `df` degrees of freedom; NaN for a term that has no test."""

    df: float = np.nan
    statistic: float = np.nan
    p_value: float = np.nan


@dataclass(frozen=True)
class TermTester:
    """A fit in units where the scale is 1, ready for its terms to be tested.

    In its methods, `own` numbers a term's coefficients and `rows` is their rows of the covariance.

    Attributes:
        coefficients: Over the root of the scale.
        covariance: (X'WX + S)^-1.
        information: X'WX, bar the levels of a diagonal random effect.
        penalty: The diagonal of S.
        residual_df: The degrees of freedom behind the scale; infinite if it is known.
    """

    coefficients: Array
    covariance: FactoredCovariance
    information: Array
    penalty: Array
    residual_df: float

    def test(self, span: slice, has_null_space: bool) -> TermTest:
        """Test the term with the coefficients `span`. It has a null space if any is unpenalised."""
        own = np.arange(span.start, span.stop)
        own = own[self.covariance.diagonal()[own] > 0]  # not those lost to rank deficiency
        penalised = self.penalty[own].any()
        if not len(own) or (penalised and len(own) > _MAX_COLUMNS):
            return TermTest()
        rows = self.covariance.rows(own)
        if not penalised:
            return self._wald(own, rows)
        return self._smooth(own, rows) if has_null_space else self._variance_component(own, rows)

    def _wald(self, own: Index, rows: Array) -> TermTest:
        errors = np.sqrt(self.covariance.diagonal()[own])
        z = self.coefficients[own] / errors
        correlation = rows[:, own] / np.outer(errors, errors)
        statistic = float(z @ np.linalg.lstsq(correlation, z)[0])
        return TermTest(len(own), statistic, self._p_value(statistic, np.ones(1), len(own)))

    def _smooth(self, own: Index, rows: Array) -> TermTest:
        """Test the fitted values, in as many directions as the term has degrees of freedom."""
        # The trace of 2F - FF over the term, where F = I - VS is the matrix of the edf.
        shrinkage = self.penalty[own] @ rows**2 @ self.penalty
        df = float(np.clip(len(own) - shrinkage, 1, len(own)))
        root = _square_root(self.information[np.ix_(own, own)])
        variances, directions = np.linalg.eigh(root @ rows[:, own] @ root.T)
        df = min(df, float((variances > _NO_VARIANCE_SHARE * variances[-1]).sum()))
        whole = int(df)
        fraction = df % 1
        count = math.ceil(df)
        if not count:
            return TermTest()

        # The fitted values along the directions of most variance, in standard errors.
        z = (self.coefficients[own] @ root.T @ directions)[::-1][:count]
        z /= np.sqrt(variances[::-1][:count])
        statistic = float(z[:whole] @ z[:whole] + fraction * z[-1] ** 2)
        if not fraction:
            return TermTest(df, statistic, self._p_value(statistic, np.ones(1), whole))

        # The last two directions are blended, with a sign that is arbitrary: both are tried.
        blend = 2 * np.sqrt(fraction * (1 - fraction) / 2) * z[-1] * z[-2]
        larger = (1 + fraction + np.sqrt(1 - fraction**2)) / 2
        weights = np.append(np.ones(whole - 1), [larger, 1 + fraction - larger])
        p_values = [self._p_value(statistic + sign * blend, weights) for sign in (1, -1)]
        return TermTest(df, statistic, float(np.mean(p_values)))

    def _variance_component(self, own: Index, rows: Array) -> TermTest:
        """Test a term with no unpenalised part, which is zero only if its variance is."""
        root = np.sqrt(self.penalty[own])
        # In each direction, the share of the estimate that the penalty takes, and that it leaves.
        shrunk, directions = np.linalg.eigh(rows[:, own] * np.outer(root, root))
        kept = np.clip(1 - shrunk, 0, 1)
        z = (root * self.coefficients[own]) @ directions
        statistic = float(z**2 @ (kept / np.maximum(shrunk, _LEAST_SHRINKAGE)))
        weights = kept[kept > _NO_DATA_SHARE * kept.max()] ** 2
        if not len(weights):
            return TermTest(df=0, statistic=0, p_value=1)
        return TermTest(len(weights), statistic, self._p_value(statistic, weights))

    def _p_value(self, statistic: float, weights: Array, df: float = 1) -> float:
        """Give the chance that a weighted sum of chi-squared variables exceeds the statistic.

        A single variable is on `df` degrees of freedom; several are on one each.
        """
        if statistic <= 0:
            return 1.0
        if len(weights) > 1:
            return _saddlepoint(weights / statistic, min(self.residual_df, _MOST_RESIDUAL_DF))
        if np.isinf(self.residual_df):
            return float(chdtrc(df, statistic / weights[0]))
        return float(fdtrc(df, self.residual_df, statistic / (weights[0] * df)))


def _square_root(matrix: Array) -> Array:
    """Find R with R'R = matrix, which may be singular and badly scaled."""
    sizes = np.sqrt(np.maximum(matrix.diagonal(), _TINY))
    values, vectors = np.linalg.eigh(matrix / np.outer(sizes, sizes))
    root: Array = np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * sizes
    return root


def _saddlepoint(weights: Array, residual_df: float) -> float:
    """Give P(sum of weights times chi2(1) > chi2(residual_df) / residual_df).

    The right side is moved to the left, as one more variable with a negative weight. The names
    w and v are those of the saddlepoint approximation in Kuonen (1999).
    """
    from scipy.optimize import brentq  # slow to import, and no fit needs it

    df = np.append(np.ones(len(weights)), residual_df)
    weights = np.append(weights, -1 / residual_df)

    def cumulant_slope(t: float) -> float:
        return float(df @ (weights / (1 - 2 * t * weights)))

    low = (1 - _POLE_CLEARANCE) / (2 * weights.min())
    high = (1 - _POLE_CLEARANCE) / (2 * weights.max())
    saddle = brentq(cumulant_slope, low, high, maxiter=_MAX_ROOT_STEPS)
    w = np.sign(saddle) * np.sqrt(max(df @ np.log1p(-2 * saddle * weights), 0))
    if abs(w) < _NEAR_MEAN_SD:  # the formula's limit there
        variance = 2 * df @ weights**2
        third_cumulant = 8 * df @ weights**3
        return float(ndtr(-third_cumulant / (6 * variance**1.5)))
    v = saddle * np.sqrt(2 * df @ (weights / (1 - 2 * saddle * weights)) ** 2)
    return float(ndtr(-w - np.log(v / w) / w))
