"""`engine="pygam"`: stock pyGAM fits the model, and its result is checked."""

import io
import threading
import warnings
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT, free_offset
from catchgrid.gam.errors import DataError, GamError
from catchgrid.gam.families import families
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid.gam.fitting import fitting
from catchgrid.gam.fitting.degenerate import classifies_perfectly
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.pirls import Iterate, Regression
from catchgrid.gam.fitting.sample import UsedRows
from catchgrid.gam.fitting.settings import FitOptions
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.pygam_engine.terms import StockSmooth
from catchgrid_etl.arrays import Array, Index, Mask

# pyGAM's own default grid, from smooth to rough so that each fit starts the next.
_LAMS = np.logspace(3, -3, 11)
_DISTRIBUTIONS = {
    families.Gaussian: ("normal", "identity"),
    families.Binomial: ("binomial", "logit"),
    families.Poisson: ("poisson", "log"),
    families.Gamma: ("gamma", "log"),
}
# pyGAM leaves out, without a word, rows whose working weight is below about this.
_SMALLEST_WEIGHT = float(np.finfo(float).eps)
# Standard output and the warning filters belong to the whole process.
_quiet = threading.Lock()


def fit_stock(
    layout: CoefficientLayout, columns: Columns, rows: Index, sample: UsedRows, settings: FitOptions
) -> tuple[CoefficientLayout, GamEstimate, UsedRows]:
    """Fit to some rows of `columns`. The layout and sample change if an offset must be freed."""
    family = settings.make_family()
    if type(family) not in _DISTRIBUTIONS:
        raise GamError(f"stock pyGAM has no {family.name} family; use the default engine")
    if isinstance(family, families.Binomial) and layout.formula.offsets:
        blocks = [*layout.blocks, *map(free_offset, layout.formula.offsets)]
        layout = CoefficientLayout(replace(layout.formula, offsets=()), blocks)
        note = FitWarning(
            "offset-estimated",
            "stock pyGAM has no binomial offset, so its coefficient was estimated",
        )
        sample = replace(sample, offset=np.zeros(len(rows)), warnings=(*sample.warnings, note))
    tables = [block.table(columns) for block in layout.stored]
    matrix = Matrix.of([replace(table, index=table.index[rows]) for table in tables], len(rows))
    problem = Regression(matrix, sample.y, sample.weights, sample.offset)
    unpenalised = layout.penalties().sum(axis=0) == 0
    problem, keep, aliases = fitting.identify(problem, unpenalised, settings)
    stock = _Stock(layout, columns, rows, keep, problem, family, settings.max_iterations)
    given = settings.given_sp(layout.sp_labels)
    lams = _LAMS if np.isnan(given).any() else _LAMS[:1]
    best = stock.best([np.where(np.isnan(given), lam, given) for lam in lams])
    estimate = fitting.restore_columns(stock.estimate(best), keep, aliases, layout.names)
    return layout, _centred(estimate, layout, matrix), sample


def _centred(estimate: GamEstimate, layout: CoefficientLayout, matrix: Matrix) -> GamEstimate:
    """Move each smooth's mean to the intercept, which pyGAM leaves to chance.

    B-splines sum to one, so taking a constant from their coefficients takes it from the curve.
    """
    if not layout.formula.intercept:
        return estimate
    means = matrix.transposed_times(np.full(matrix.rows, 1 / matrix.rows))
    both = np.column_stack([estimate.coefficients, estimate.covariance.root])
    for block in layout.blocks:
        if isinstance(block, StockSmooth) and not block.spec.by:
            span = layout.spans[block.label]
            mean = means[span] @ both[span]
            both[span] -= mean
            both[layout.spans[INTERCEPT]] += mean
    covariance = replace(estimate.covariance, root=both[:, 1:])
    return replace(estimate, coefficients=both[:, 0], covariance=covariance)


@dataclass(frozen=True)
class _StockFit:
    model: Any
    sp: Array
    converged: bool
    score: float


class _Stock:
    def __init__(
        self,
        layout: CoefficientLayout,
        columns: Columns,
        rows: Index,
        keep: Mask,
        problem: Regression,
        family: families.Family,
        max_iterations: int,
    ) -> None:
        self.layout, self.problem, self.family = layout, problem, family
        self.max_iterations = max_iterations
        parts = []
        for block in layout.stored:
            if isinstance(block, StockSmooth):
                parts.append(block.features(columns, rows))
            else:
                table = block.table(columns)
                values = np.eye(table.width) if table.values is None else table.values
                parts.append(values[:, keep[layout.spans[block.label]]][table.index[rows]])
        self.widths, self.features = [part.shape[1] for part in parts], np.hstack(parts)
        self.y, self.weights = problem.y, problem.weights
        if isinstance(family, families.LogLinked):
            # With variance mu ** power, an offset is the same as a rate with these weights.
            exposure = family.mean(problem.offset)
            self.y, self.weights = self.y / exposure, self.weights * exposure ** (2 - family.power)
        else:
            self.y = self.y - problem.offset

    def best(self, grid: list[Array]) -> _StockFit:
        """The fit of least GCV or UBRE score, from among those that converged if any did."""
        fits: list[_StockFit] = []
        for sp in grid:
            start = fits[-1].model.coef_ if fits and fits[-1].converged else None
            if fit := self._fit(sp, start):
                fits.append(fit)
        if not fits:
            raise DataError("stock pyGAM diverged on this data; use the default engine")
        return min(fits, key=lambda fit: (not fit.converged, fit.score))

    def _fit(self, sp: Array, start: Array | None) -> _StockFit | None:
        from pygam import GAM

        distribution, link = _DISTRIBUTIONS[type(self.family)]
        model = GAM(self._terms(sp), self.max_iterations, fit_intercept=False)
        model.set_params(distribution=distribution, link=link)
        if start is not None:
            model.coef_ = start
        with _quiet, redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            try:
                model.fit(self.features, self.y, self.weights)
            except (ValueError, AssertionError, np.linalg.LinAlgError):
                return None  # pyGAM's ways of saying that it diverged
            point = Iterate(self.problem, self.family, model.coef_)
        edf, count, deviance = model.statistics_["edof"], len(self.y), point.working.deviance
        # pyGAM's criteria, which count each degree of freedom 1.4 times; quasi families need GCV.
        known = self.family.scale_known
        score = deviance + 2.8 * edf if known else deviance / max(count - 1.4 * edf, 1e-8) ** 2
        if not (np.isfinite(score) and np.isfinite(model.statistics_["cov"]).all()):
            return None
        settled = model.logs_["diffs"][-1] < model.tol
        return _StockFit(model, sp, bool(settled and not self._lost_rows(point)), score)

    def _lost_rows(self, point: Iterate) -> bool:
        """Did pyGAM leave out rows that its fit does not already match?"""
        lost = self.family.fisher(point.eta, self.problem.weights)[0] < _SMALLEST_WEIGHT
        pull = np.abs(point.working.score)
        return bool(pull[lost].sum() > 1e-6 * pull.sum())

    def _terms(self, sp: Array) -> Any:
        from pygam import l as linear

        lams = dict(zip(self.layout.sp_labels, sp.tolist(), strict=True))
        terms, first = [], 0
        for block, width in zip(self.layout.stored, self.widths, strict=True):
            lam = lams.get(block.label, 0.0)
            if isinstance(block, StockSmooth):
                terms.append(block.stock_term(first, lam))
            else:
                terms += [linear(first + column, lam=lam) for column in range(width)]
            first += width
        return reduce(add, terms)

    def estimate(self, fit: _StockFit) -> GamEstimate:
        statistics, problem = fit.model.statistics_, self.problem
        point = Iterate(problem, self.family, fit.model.coef_)
        scale = 1.0
        if not self.family.scale_known:
            edf = float(statistics["edof"])
            scale = fitting.fletcher_scale(self.family, problem.y, point.eta, problem.weights, edf)
        # pyGAM's edf of each coefficient is of a rotated basis, so they are worked out again.
        gram = problem.matrix.gram(self.family.fisher(point.eta, problem.weights)[0]).dense()
        penalty = fit.model.terms.build_penalties().toarray()
        ridge = (np.sqrt(_SMALLEST_WEIGHT) + 1e-13 * gram.diagonal()) * np.eye(len(gram))
        values, vectors = np.linalg.eigh(gram + penalty + ridge)
        root = vectors / np.sqrt(np.maximum(values, 1e-14 * values[-1]))
        separated = classifies_perfectly(point)
        failure = FitWarning(
            "not-converged",
            "stock pyGAM did not converge; use a simpler model or the default engine",
        )
        converged = fit.converged and not separated
        return GamEstimate(
            family=self.family,
            coefficients=point.coefficients,
            covariance=FactoredCovariance(root * np.sqrt(scale), np.zeros(len(root))),
            information=None,
            scale=scale,
            sp=fit.sp,
            edf=np.einsum("ij,ij->i", root, gram @ root),
            aliases=np.empty((len(root), 0)),
            eta=point.eta,
            converged=converged,
            separated=separated,
            iterations=len(fit.model.logs_["diffs"]),
            warnings=() if converged else (fitting.SEPARATION if separated else failure,),
        )
