"""`engine="pygam"`: stock pyGAM fits the model, and its result is checked.

One smoothing parameter serves every smooth. It is chosen from a grid by pyGAM's criteria:
D + 2 g edf where the scale is known (UBRE), and otherwise D / (n - g edf)^2 (GCV), with D the
deviance, n the rows and g = 1.4.
"""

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
from catchgrid.gam.arrays import row_dot
from catchgrid.gam.bases.blocks import Block
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT, free_offset
from catchgrid.gam.errors import DataError, GamError
from catchgrid.gam.families import families
from catchgrid.gam.fit_warnings import SEPARATION, FitWarning
from catchgrid.gam.fitting import fitting
from catchgrid.gam.fitting.degenerate import classifies_perfectly
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.pirls import Iterate, Regression
from catchgrid.gam.fitting.sample import UsedRows
from catchgrid.gam.fitting.settings import FitOptions
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.pygam_engine.terms import PygamSmooth
from catchgrid_etl.arrays import Array, Index, Mask

# pyGAM's own default grid, from smooth to rough so that each fit starts the next.
_LAM_GRID = np.logspace(3, -3, 11)
# pyGAM counts each degree of freedom this many times, against overfitting.
_DF_INFLATION = 1.4
# pyGAM's names for each family's distribution and link.
_PYGAM_NAMES = {
    families.Gaussian: ("normal", "identity"),
    families.Binomial: ("binomial", "logit"),
    families.Poisson: ("poisson", "log"),
    families.Gamma: ("gamma", "log"),
}
# pyGAM leaves out, without a word, rows whose working weight is below about this.
_SMALLEST_WEIGHT = float(np.finfo(float).eps)
# A fit is unsound if the rows left out hold more than this share of the score. A judgement.
_MOST_LOST_SHARE = 1e-6
# Judgements that keep divisors above zero: the least residual degrees of freedom, a ridge as a
# share of X'WX's diagonal, and the least eigenvalue as a share of the largest.
_LEAST_RESIDUAL_DF = 1e-8
_RIDGE_SHARE = 1e-13
_LEAST_EIGENVALUE_SHARE = 1e-14
# Standard output and the warning filters belong to the whole process.
_quiet = threading.Lock()

_OFFSET_ESTIMATED = FitWarning(
    "offset-estimated", "stock pyGAM has no binomial offset, so its coefficient was estimated"
)
_NOT_CONVERGED = FitWarning(
    "not-converged", "stock pyGAM did not converge; use a simpler model or the default engine"
)


def fit_with_pygam(
    layout: CoefficientLayout, columns: Columns, rows: Index, sample: UsedRows, options: FitOptions
) -> tuple[CoefficientLayout, GamEstimate, UsedRows]:
    """Fit `sample`, whose covariates are at the positions `rows` in `columns`.

    Returns the layout and the sample beside the estimate, since they change if an offset must
    become a term.
    """
    family = options.make_family()
    if type(family) not in _PYGAM_NAMES:
        raise GamError(f"stock pyGAM has no {family.name} family; use the default engine")
    if options.gamma != 1 or options.method == "ML":
        raise GamError("stock pyGAM has neither gamma nor ML; use the default engine")
    if isinstance(family, families.Binomial) and layout.formula.offsets:
        blocks = [*layout.blocks, *map(free_offset, layout.formula.offsets)]
        layout = CoefficientLayout(replace(layout.formula, offsets=()), blocks)
        sample = replace(
            sample, offset=np.zeros(len(rows)), warnings=(*sample.warnings, _OFFSET_ESTIMATED)
        )

    tables = [block.table(columns) for block in layout.stored]
    matrix = Matrix.of([replace(table, index=table.index[rows]) for table in tables], len(rows))
    regression = Regression(matrix, sample.y, sample.weights, sample.offset)
    unpenalised = layout.penalties().sum(axis=0) == 0
    regression, keep, aliases = fitting.drop_aliased_columns(regression, unpenalised, options)
    features = [_features(block, layout, columns, rows, keep) for block in layout.stored]
    fitter = _PygamFitter(layout, features, regression, family, options.max_iterations)

    given = layout.with_own_sp(options.given_sp(layout.sp_labels))
    free = np.isnan(given)
    grid = [np.where(free, lam, given) for lam in _LAM_GRID] if free.any() else [given]
    estimate = _estimate(fitter.best(grid), regression, family)
    estimate = fitting.restore_columns(estimate, keep, aliases, layout.names)
    return layout, _centred(estimate, layout, matrix), sample


def _features(
    block: Block, layout: CoefficientLayout, columns: Columns, rows: Index, keep: Mask
) -> Array:
    """Give pyGAM's input for a block: a smooth's variables, or any other's estimable columns."""
    if isinstance(block, PygamSmooth):
        return block.features(columns, rows)
    table = block.table(columns)
    estimable = table.distinct_rows()[:, keep[layout.spans[block.label]]]
    return estimable[table.index[rows]]


@dataclass(frozen=True)
class _PygamFit:
    """pyGAM's `GAM` fitted at the smoothing parameters `sp`, with its GCV or UBRE score."""

    model: Any
    sp: Array
    converged: bool
    score: float


class _PygamFitter:
    """Fits one model at many smoothing parameters. `features` has each stored block's input."""

    def __init__(
        self,
        layout: CoefficientLayout,
        features: list[Array],
        regression: Regression,
        family: families.Family,
        max_iterations: int,
    ) -> None:
        self._layout = layout
        self._widths = [part.shape[1] for part in features]
        self._features = np.hstack(features)
        self._regression = regression
        self._family = family
        self._max_iterations = max_iterations
        # pyGAM takes no offset, so it goes into the response.
        if isinstance(family, families.LogLinked):
            # With variance mu ** power, an offset is the same as a rate with these weights.
            exposure = family.mean(regression.offset)
            self._y = regression.y / exposure
            self._weights = regression.weights * exposure ** (2 - family.power)
        else:
            self._y = regression.y - regression.offset
            self._weights = regression.weights

    def best(self, grid: list[Array]) -> _PygamFit:
        """Find the fit of least score, from among those that converged if any did."""
        fits: list[_PygamFit] = []
        for sp in grid:
            start = fits[-1].model.coef_ if fits and fits[-1].converged else None
            fit = self._fit(sp, start)
            if fit:
                fits.append(fit)
        if not fits:
            raise DataError("stock pyGAM diverged on this data; use the default engine")
        return min(fits, key=lambda fit: (not fit.converged, fit.score))

    def _fit(self, sp: Array, start: Array | None) -> _PygamFit | None:
        """Fit at the smoothing parameters `sp`, from the coefficients `start`; None on failure."""
        from pygam import GAM

        distribution, link = _PYGAM_NAMES[type(self._family)]
        model = GAM(self._terms(sp), self._max_iterations, fit_intercept=False)
        model.set_params(distribution=distribution, link=link)
        if start is not None:
            model.coef_ = start
        with _quiet, redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            try:
                model.fit(self._features, self._y, self._weights)
            except (ValueError, AssertionError, np.linalg.LinAlgError):
                return None  # pyGAM's ways of saying that it diverged
            point = Iterate(self._regression, self._family, model.coef_)
        score = self._score(point.working.deviance, model.statistics_["edof"])
        if not (np.isfinite(score) and np.isfinite(model.statistics_["cov"]).all()):
            return None
        settled = model.logs_["diffs"][-1] < model.tol
        return _PygamFit(model, sp, bool(settled and not self._lost_rows(point)), score)

    def _score(self, deviance: float, edf: float) -> float:
        """Work out the criterion here, since pyGAM would give a quasi family UBRE and not GCV."""
        if self._family.scale_known:
            return deviance + 2 * _DF_INFLATION * edf
        return deviance / max(len(self._y) - _DF_INFLATION * edf, _LEAST_RESIDUAL_DF) ** 2

    def _lost_rows(self, point: Iterate) -> bool:
        """Say whether pyGAM left out rows that its fit does not already match."""
        weights, _ = self._family.fisher(point.eta, self._regression.weights)
        pull = np.abs(point.working.score)
        return bool(pull[weights < _SMALLEST_WEIGHT].sum() > _MOST_LOST_SHARE * pull.sum())

    def _terms(self, sp: Array) -> Any:
        """Make pyGAM's list of terms: its smooths, and a slope for every other column."""
        import pygam

        lams = dict(zip(self._layout.sp_labels, sp.tolist(), strict=True))
        terms = []
        first = 0
        for block, width in zip(self._layout.stored, self._widths, strict=True):
            lam = lams.get(block.label, 0.0)
            if isinstance(block, PygamSmooth):
                terms.append(block.pygam_term(first, lam))
            else:
                terms += [pygam.l(first + column, lam=lam) for column in range(width)]
            first += width
        return reduce(add, terms)


def _estimate(fit: _PygamFit, regression: Regression, family: families.Family) -> GamEstimate:
    """Put pyGAM's fit in the form that the default engine gives."""
    point = Iterate(regression, family, fit.model.coef_)
    scale = 1.0
    if not family.scale_known:
        edf = float(fit.model.statistics_["edof"])
        scale = fitting.fletcher_scale(family, regression.y, point.eta, regression.weights, edf)

    # pyGAM's edf of each coefficient is of a rotated basis, so they are worked out again.
    weights, _ = family.fisher(point.eta, regression.weights)
    gram = regression.matrix.gram(weights).dense()
    penalty = fit.model.terms.build_penalties().toarray()
    ridge = (np.sqrt(_SMALLEST_WEIGHT) + _RIDGE_SHARE * gram.diagonal()) * np.eye(len(gram))
    values, vectors = np.linalg.eigh(gram + penalty + ridge)
    root = vectors / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE_SHARE * values[-1]))

    separated = classifies_perfectly(point)
    troubles = []
    if separated:
        troubles.append(SEPARATION)
    elif not fit.converged:
        troubles.append(_NOT_CONVERGED)
    return GamEstimate(
        family=family,
        coefficients=point.coefficients,
        covariance=FactoredCovariance(root * np.sqrt(scale), np.zeros(len(root))),
        information=None,
        scale=scale,
        sp=fit.sp,
        edf=row_dot(root, gram @ root),
        aliases=np.empty((len(root), 0)),
        eta=point.eta,
        converged=fit.converged and not separated,
        separated=separated,
        iterations=len(fit.model.logs_["diffs"]),
        warnings=tuple(troubles),
    )


def _centred(estimate: GamEstimate, layout: CoefficientLayout, matrix: Matrix) -> GamEstimate:
    """Move each smooth's mean to the intercept, which pyGAM leaves to chance.

    B-splines sum to one, so taking a constant from their coefficients takes it from the curve.
    """
    if not layout.formula.intercept:
        return estimate
    means = matrix.transposed_times(np.full(matrix.rows, 1 / matrix.rows))
    # The root of the covariance moves as the coefficients do.
    both = np.column_stack([estimate.coefficients, estimate.covariance.root])
    for block in layout.blocks:
        if isinstance(block, PygamSmooth) and not block.spec.by:
            span = layout.spans[block.label]
            mean = means[span] @ both[span]
            both[span] -= mean
            both[layout.spans[INTERCEPT]] += mean
    covariance = replace(estimate.covariance, root=both[:, 1:])
    return replace(estimate, coefficients=both[:, 0], covariance=covariance)
