"""Tests that a term is zero: Wald's, and those of Wood (2013a, 2013b) for penalised terms."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr

from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid_etl.arrays import Array, Index

# A test takes the cube of this in time, which only a random effect can make too long.
_MAX_COLUMNS = 2000


@dataclass(frozen=True)
class Test:
    """A chi-squared statistic on `df` degrees of freedom."""

    df: float = np.nan
    statistic: float = np.nan
    p_value: float = np.nan


@dataclass(frozen=True)
class TermTester:
    """A fit in units where the scale is 1; `spare` is its residual freedom, inf if it is known."""

    coefficients: Array
    covariance: FactoredCovariance
    # Of the unpenalised fit, bar the levels of a diagonal random effect.
    information: Array
    penalty: Array
    spare: float

    def test(self, span: slice, has_null_space: bool) -> Test:
        own = np.arange(span.start, span.stop)
        own = own[self.covariance.diagonal()[own] > 0]  # not those lost to rank deficiency
        if not len(own) or (len(own) > _MAX_COLUMNS and self.penalty[own].any()):
            return Test()
        rows = self.covariance.rows(own)
        if not self.penalty[own].any():
            return self._wald(own, rows)
        return self._smooth(own, rows) if has_null_space else self._variance_component(own, rows)

    def _wald(self, own: Index, rows: Array) -> Test:
        sizes = np.sqrt(self.covariance.diagonal()[own])
        z = self.coefficients[own] / sizes
        correlation = rows[:, own] / np.outer(sizes, sizes)
        statistic = float(z @ np.linalg.lstsq(correlation, z)[0])
        return Test(len(own), statistic, self._chance(statistic, np.ones(1), len(own)))

    def _smooth(self, own: Index, rows: Array) -> Test:
        """Wald's test of the fitted values, in as many directions as the term has freedom."""
        shrinkage = self.penalty[own] @ rows**2 @ self.penalty
        df = float(np.clip(len(own) - shrinkage, 1, len(own)))
        root = _root(self.information[np.ix_(own, own)])
        values, vectors = np.linalg.eigh(root @ rows[:, own] @ root.T)
        df = min(df, float((values > 1e-14 * values[-1]).sum()))
        whole, part = int(df), df % 1
        count = whole + (part > 0)
        if not count:
            return Test()
        z = (self.coefficients[own] @ root.T @ vectors)[::-1][:count]
        z /= np.sqrt(values[::-1][:count])
        statistic = float(z[:whole] @ z[:whole] + part * z[-1] ** 2)
        if not part:
            return Test(df, statistic, self._chance(statistic, np.ones(1), whole))
        # The last two directions are blended, with a sign that is arbitrary: both are tried.
        blend = 2 * np.sqrt(part * (1 - part) / 2) * z[-1] * z[-2]
        larger = (1 + part + np.sqrt(1 - part**2)) / 2
        weights = np.array([*[1.0] * (whole - 1), larger, 1 + part - larger])
        chances = [self._chance(statistic + sign * blend, weights) for sign in (1, -1)]
        return Test(df, statistic, float(np.mean(chances)))

    def _variance_component(self, own: Index, rows: Array) -> Test:
        """A term with no unpenalised part can be zero only at the edge of its parameter space."""
        root = np.sqrt(self.penalty[own])
        shrunk, vectors = np.linalg.eigh(rows[:, own] * np.outer(root, root))
        kept = np.clip(1 - shrunk, 0, 1)
        z = (root * self.coefficients[own]) @ vectors
        statistic = float(z**2 @ (kept / np.maximum(shrunk, 1e-15)))
        weights = kept[kept > 1e-8 * kept.max()] ** 2
        if not len(weights):
            return Test(0, 0, 1)
        return Test(len(weights), statistic, self._chance(statistic, weights))

    def _chance(self, statistic: float, weights: Array, df: float = 1) -> float:
        """That a weighted sum of chi-squared variables, each on `df`, exceeds the statistic."""
        if statistic <= 0:
            return 1.0
        if len(weights) > 1:
            return _saddlepoint(weights / statistic, min(self.spare, 1e7))
        if np.isinf(self.spare):
            return float(chdtrc(df, statistic / weights[0]))
        return float(fdtrc(df, self.spare, statistic / (weights[0] * df)))


def _root(matrix: Array) -> Array:
    sizes = np.sqrt(np.maximum(matrix.diagonal(), 1e-300))
    values, vectors = np.linalg.eigh(matrix / np.outer(sizes, sizes))
    root: Array = np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * sizes
    return root


def _saddlepoint(weights: Array, spare: float) -> float:
    """P(sum of weights times chi2(1) > chi2(spare) / spare), after Kuonen (1999)."""
    from scipy.optimize import brentq  # slow to import, and no fit needs it

    df = np.append(np.ones(len(weights)), spare)
    weights = np.append(weights, -1 / spare)
    low, high = (1 - 1e-14) / (2 * weights.min()), (1 - 1e-14) / (2 * weights.max())
    t = brentq(lambda t: df @ (weights / (1 - 2 * t * weights)), low, high, maxiter=500)
    w = np.sign(t) * np.sqrt(max(df @ np.log1p(-2 * t * weights), 0))
    if abs(w) < 1e-3:  # at the mean the formula is 0 / 0; this is its limit
        return float(ndtr(-(8 * df @ weights**3) / (6 * (2 * df @ weights**2) ** 1.5)))
    v = t * np.sqrt(2 * df @ (weights / (1 - 2 * t * weights)) ** 2)
    return float(ndtr(-w - np.log(v / w) / w))
