"""Add fields to a fitted regression, and estimate the whole again by maximum likelihood."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid import gam
from catchgrid.fields import holdout, parameters
from catchgrid.fields.design import Records
from catchgrid.fields.laplace import COARSE_TOLERANCE, Point, Problem
from catchgrid.fields.likelihood import scale_of, unbounded_values
from catchgrid.fields.limits import FieldError, check_memory
from catchgrid.fields.matern import Matern
from catchgrid.fields.mesh import Points
from catchgrid.fields.posterior import Columns, Posterior
from catchgrid.fields.prior import Spatiotemporal, Structure
from catchgrid.fields.search import Optimum, Search
from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid.gam.algebra.rank import find_aliases
from catchgrid.gam.bases.parametric import INTERCEPT
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid.gam.formula import columns as gam_columns
from catchgrid.gam.inference.predictor import Predictor
from catchgrid.parallel import one_blas_thread
from catchgrid_etl.arrays import Array, Index

# A field with fewer degrees of freedom than this has collapsed. A judgement.
_COLLAPSED_EDF = 0.02
# A penalty starts no heavier than this many times the information of its best-known coefficient:
# a term that vanished without the fields may be needed with them. A judgement.
_HEAVIEST_START = 3.0
# The warnings of the regression without fields that say nothing of the fit with them.
_PASSING_WARNINGS = ("not-converged", "power-at-limit", "theta-unbounded")
_NOT_CONVERGED = FitWarning(
    "not-converged", "the search for the fields' parameters did not converge"
)


class FieldFit:
    """The result of `fit`. Look at `converged` before using its numbers.

    Attributes:
        model: The terms' side of the fit. Its fitted values and residuals include the fields, and
            its predictions do not. Its covariance allows for not knowing them.
        converged: Whether the fit is an optimum.
        log_likelihood: The marginal one.
        aic: From that, counting the unpenalised coefficients and the parameters.
        parameters: By name, each one's `estimate`, `se`, 95% interval from `low` to `high`, and
            whether it is `at_limit`, in which case it has no error.
        edf: The degrees of freedom of each field, "spatial" and "spatiotemporal", that there is.
        collapsed: Those that came out as nothing. The fit is then that of the model without them.
        posterior: For `Surface`.
    """

    def __init__(self, start: gam.Model, optimum: Optimum, columns: Columns, bounds: Array) -> None:
        point = self._point = optimum.point
        self._bounds = bounds
        self.posterior = Posterior(optimum, columns)
        self.converged = optimum.converged and not start.separated
        self.log_likelihood = -point.exact_cost
        self.aic = 2 * (len(point.outer) - self.log_likelihood)
        self.parameters = parameters.table(optimum)
        self.edf = {
            field: point.prior.trace(f"{field}_sd", point.moments) / 2
            for field in ("spatial", "spatiotemporal")
            if f"{field}_sd" in point.values
        }
        self.collapsed = tuple(field for field, edf in self.edf.items() if edf < _COLLAPSED_EDF)
        self.model = self._as_model(start, columns)

    def spatial(self, points: Points) -> Array:
        """Give the spatial field at some points; zeros if there is none."""
        spatial = self._point.problem.structure.split(self._point.latent)[1]
        return points.projector() @ spatial if len(spatial) else np.zeros(len(points))

    def yearly(self, points: Points) -> Array:
        """Give the yearly fields at some points, as [step, point]; zeros if there are none."""
        return np.asarray(self.posterior.fields @ points.projector().T - self.spatial(points))

    def held_out(self, folds: ArrayLike) -> Array:
        """Give each record's log predictive density, from a refit without the records of its fold.

        It is NaN where the other folds cannot estimate the record's terms, or the refit failed.
        """
        folds = np.asarray(folds)
        if folds.shape != self._point.eta.shape:
            raise FieldError("fields: every fitted record needs a fold")
        densities = np.full(len(folds), np.nan)
        with one_blas_thread(), np.errstate(all="ignore"):
            for fold in np.unique(folds):
                is_held = folds == fold
                if not is_held.all():
                    densities[is_held] = holdout.held_out(self._point, self._bounds, is_held)
        return densities

    def _as_model(self, start: gam.Model, columns: Columns) -> gam.Model:
        point = self._point
        structure = point.problem.structure
        scale = scale_of(point.family_values)
        sp = np.array(start.sp)
        for own, label in enumerate(start._layout.sp_labels):
            if f"sd {label}" in point.values:
                sp[own] = scale * np.exp(-2 * point.values[f"sd {label}"])
        is_random = structure.is_random
        own_edf = np.ones(len(is_random))
        own_edf[is_random] -= point.prior.penalty[is_random] * point.moments.coefficients.diagonal()
        edf = np.zeros(len(columns.keep))
        edf[columns.keep] = own_edf
        warnings = [own for own in start._estimate.warnings if own.code not in _PASSING_WARNINGS]
        if not self.converged and not start.separated:
            warnings.append(_NOT_CONVERGED)
        estimate = replace(
            start._estimate,
            family=point.problem.likelihood.family(point.family_values),
            coefficients=columns.to_model(structure.split(point.latent)[2]),
            covariance=FactoredCovariance(self.posterior.coefficient_root(), np.zeros(len(edf))),
            information=None,
            scale=scale,
            sp=sp,
            edf=edf,
            eta=point.eta,
            converged=self.converged,
            warnings=tuple(warnings),
        )
        return gam.Model(start._layout, estimate, start._sample, start._options)


def fit(
    model: gam.Model,
    data: pd.DataFrame,
    points: Points,
    steps: ArrayLike,
    step_count: int,
    spatial: bool = True,
    spatiotemporal: Spatiotemporal = "ar1",
    start: FieldFit | None = None,
) -> FieldFit:
    """Fit a regression again, with a spatial field and a yearly one.

    Args:
        model: The regression without fields. It gives the terms, family, weights and first values.
            A power, theta or smoothing parameter that it was given stays as it is.
        data: The rows to which it was fitted, in the same order.
        points: The place of each row.
        steps: The year of each row, counted from 0.
        step_count: The number of years. Some may have no rows.
        spatial: Whether there is a field that all years share.
        spatiotemporal: How the yearly fields follow one another, or "off" for none.
        start: A like fit, from whose parameters the search begins.

    Raises:
        FieldError: If the model is too large for memory, or has no likelihood or no stable fit.
    """
    steps = np.asarray(steps, dtype=np.intp)
    _check(model, [len(data), len(points), len(steps)], spatiotemporal)
    if steps.min() < 0 or steps.max() >= step_count:
        raise FieldError(f"fields: a record's year is not among the {step_count} of the model")
    yearly_count = 0 if spatiotemporal == "off" else step_count
    check_memory(points.mesh.knots, yearly_count, len(model.coefficients))
    # A trial step may overflow; it is then refused.
    with one_blas_thread(), np.errstate(all="ignore"):
        records, columns = _records(model, data, points, steps)
        penalties, held_penalty, starts = _penalties(model, records, columns)
        matern = Matern(points.mesh)
        structure = Structure(matern, step_count, spatial, spatiotemporal, penalties, held_penalty)
        family = model._estimate.family
        starts |= unbounded_values(family, model.scale, model._options.estimates_shape)
        unit = np.sqrt(model.scale) if model.family == "gaussian" else 1.0
        ranges = parameters.field_ranges(structure, points.mesh, unit)
        ranges |= parameters.other_ranges(starts)
        bounds = np.array([limits[1:] for limits in ranges.values()]).reshape(-1, 2)
        values = [_first_value(name, limits[0], start) for name, limits in ranges.items()]

        problem = Problem(records, structure, family, list(ranges))
        latent = np.zeros(structure.size)
        structure.split(latent)[2][:] = columns.from_model(model._estimate.coefficients)
        outer = np.concatenate([latent[problem.fixed], np.clip(values, *bounds.T)])
        try:
            search = Search(Point(problem, outer, [latent], None, COARSE_TOLERANCE), bounds)
            return FieldFit(model, search.run(), columns, bounds)
        except np.linalg.LinAlgError as error:
            raise FieldError(
                "fields: the model has no stable fit to these records; simplify the formula"
            ) from error


def _check(model: gam.Model, lengths: list[int], spatiotemporal: str) -> None:
    if spatiotemporal not in get_args(Spatiotemporal):
        choices = ", ".join(get_args(Spatiotemporal))
        raise FieldError(f"fields: spatiotemporal is {spatiotemporal!r}; choose one of {choices}")
    if set(lengths) != {model.rows}:
        raise FieldError(
            f"fields: the model has {model.rows} rows, each needing a place and a year"
        )
    if model._estimate.family.quasi:
        raise FieldError(f"fields: the {model.family} family has no likelihood")
    if "exact-fit" in model.warning_codes:
        raise FieldError("fields: the terms fit every record exactly, and leave nothing to a field")


def _first_value(name: str, usual: float, start: FieldFit | None) -> float:
    """Take a parameter from an earlier fit, unless that lacks it or left it at a limit."""
    if start is None or start.parameters["at_limit"].get(name, True):
        return usual
    return float(start._point.values[name])


def _records(
    model: gam.Model, data: pd.DataFrame, points: Points, steps: Index
) -> tuple[Records, Columns]:
    """Make the model's matrix again, centred and without the columns that repeat others."""
    layout = model._layout
    sample = model._sample
    matrix = Predictor(layout, model._estimate, layout.stored, gam_columns.Columns(data)).matrix
    centres: Array = np.zeros(matrix.width)
    if layout.names[0] == INTERCEPT:
        matrix, centres = matrix.centred()
    is_unpenalised = model._estimate.sp @ layout.penalties() == 0
    keep, _ = find_aliases(matrix.gram(sample.weights), is_unpenalised)
    matrix = matrix.select_columns(keep)
    records = Records(matrix, sample.y, sample.weights, sample.offset, points, steps)
    return records, Columns(keep, centres)


def _penalties(
    model: gam.Model, records: Records, columns: Columns
) -> tuple[dict[str, Array], Array, dict[str, float]]:
    """Give the penalties to estimate, the sum of the others, and the log sd that each starts at."""
    layout = model._layout
    estimate = model._estimate
    diagonals = layout.penalties()[:, columns.keep]
    precisions = estimate.sp / model.scale
    is_estimated = np.isnan(
        layout.with_own_sp(model._options.given_sp(layout.sp_labels))
    ) & diagonals.any(axis=1)
    weights = estimate.family.fisher_weights(estimate.eta, records.weights) / model.scale
    information = records.matrix.gram(weights).diagonal()
    penalties = {}
    starts = {}
    for own in np.flatnonzero(is_estimated):
        name = f"sd {layout.sp_labels[own]}"
        diagonal = penalties[name] = diagonals[own]
        halving = (information[diagonal > 0] / diagonal[diagonal > 0]).max()
        starts[name] = -float(np.log(min(precisions[own], _HEAVIEST_START * halving or np.inf))) / 2
    return penalties, precisions[~is_estimated] @ diagonals[~is_estimated], starts
