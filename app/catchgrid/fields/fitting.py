"""Add fields to a fitted regression, and estimate the whole again by maximum likelihood."""

from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid import gam
from catchgrid.fields import holdout
from catchgrid.fields.estimation import parameters
from catchgrid.fields.estimation.laplace import COARSE_TOLERANCE, Point, Problem
from catchgrid.fields.estimation.prior import Spatiotemporal, Structure
from catchgrid.fields.estimation.search import Optimum, Search
from catchgrid.fields.geometry.matern import Matern
from catchgrid.fields.geometry.mesh import Points
from catchgrid.fields.limits import FieldError, check_memory
from catchgrid.fields.posterior import Posterior
from catchgrid.fields.regression import FittedColumns
from catchgrid.parallel import one_blas_thread
from catchgrid_etl.arrays import Array

# A field with fewer degrees of freedom than this has collapsed. A judgement.
_COLLAPSED_EDF = 0.02
# So has one with fewer than this, if its size no longer bears on the likelihood. That happens when
# a yearly field that hardly changes takes the spatial one's place, and leaves it a sliver.
_SLIVER_EDF = 1.0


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

    def __init__(self, optimum: Optimum, columns: FittedColumns, bounds: Array) -> None:
        point = self._point = optimum.point
        self._bounds = bounds
        self.posterior = Posterior(optimum, columns)
        self.converged = optimum.converged and not columns.model.separated
        self.log_likelihood = -point.exact_cost
        self.aic = 2 * (len(point.outer) - self.log_likelihood)
        self.parameters = parameters.table(optimum)
        self.edf = {
            field: point.prior.trace(f"{field}_sd", point.moments) / 2
            for field in ("spatial", "spatiotemporal")
            if f"{field}_sd" in point.values
        }
        self.collapsed = tuple(field for field in self.edf if self._has_collapsed(field))
        root = self.posterior.coefficient_root()
        self.model = columns.refitted(point, root, self.converged)
        error = float(np.linalg.norm(columns.choice_effect(root.T)))
        if error:
            row = parameters.row("choice_effect", self.posterior.choice_effect, error)
            self.parameters.loc["choice_effect"] = row

    def _has_collapsed(self, field: str) -> bool:
        is_at_limit = self.parameters["at_limit"][f"{field}_sd"]
        return self.edf[field] < (_SLIVER_EDF if is_at_limit else _COLLAPSED_EDF)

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


def fit(
    model: gam.Model,
    data: pd.DataFrame,
    points: Points,
    steps: ArrayLike,
    step_count: int,
    spatial: bool = True,
    spatiotemporal: Spatiotemporal = "ar1",
    choice: Array | None = None,
) -> FieldFit:
    """Fit a regression again, with a spatial field and a yearly one.

    Args:
        model: The regression without fields. It gives the terms, family, weights and first values.
            A power or theta that it was given is held, and so is the variance that an sp gave.
        data: The rows to which it was fitted, in the same order.
        points: The place of each row.
        steps: The year of each row, counted from 0.
        step_count: The number of years. Some may have no rows.
        spatial: Whether there is a field that all years share.
        spatiotemporal: How the yearly fields follow one another, or "off" for none.
        choice: From `choice_of_place`, to allow for the fleet's. It joins the yearly field.

    Raises:
        FieldError: If the model is too large for memory, or has no likelihood or no stable fit.
    """
    steps = np.asarray(steps, dtype=np.intp)
    if spatiotemporal not in get_args(Spatiotemporal):
        choices = ", ".join(get_args(Spatiotemporal))
        raise FieldError(f"fields: spatiotemporal is {spatiotemporal!r}; choose one of {choices}")
    if {len(data), len(points), len(steps)} != {model.rows}:
        raise FieldError(f"fields: each of the model's {model.rows} rows needs a place and a year")
    if steps.min() < 0 or steps.max() >= step_count:
        raise FieldError(f"fields: a record's year is not among the {step_count} of the model")
    yearly_count = 0 if spatiotemporal == "off" else step_count
    check_memory(points.mesh.knots, yearly_count, len(model.coefficients))

    # A trial step may overflow; it is then refused.
    with one_blas_thread(), np.errstate(all="ignore"):
        columns = FittedColumns(model, data, points, steps, choice)
        matern = Matern(points.mesh)
        structure = Structure(matern, step_count, spatial, spatiotemporal, *columns.penalties())
        unit = np.sqrt(model.scale) if model.family == "gaussian" else 1.0
        ranges = parameters.field_ranges(structure, points.mesh, unit)
        ranges |= parameters.other_ranges(columns.first_values())
        bounds = np.array([limits[1:] for limits in ranges.values()]).reshape(-1, 2)
        values = [limits[0] for limits in ranges.values()]

        problem = Problem(columns.records, structure, model._estimate.family, list(ranges))
        latent = np.zeros(structure.size)
        structure.split(latent)[2][:] = columns.first_coefficients()
        outer = np.concatenate([latent[problem.fixed], np.clip(values, *bounds.T)])
        try:
            search = Search(Point(problem, outer, [latent], None, COARSE_TOLERANCE), bounds)
            return FieldFit(search.run(), columns, bounds)
        except np.linalg.LinAlgError as error:
            raise FieldError(
                "fields: the model has no stable fit to these records; simplify the formula"
            ) from error
