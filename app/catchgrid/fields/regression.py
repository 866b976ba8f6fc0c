"""Take a fitted `gam.Model` apart for a fit with fields, and put the result together as one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.fields.estimation.design import Records
from catchgrid.fields.estimation.laplace import Point
from catchgrid.fields.estimation.likelihood import scale_of, unbounded_values
from catchgrid.fields.geometry.mesh import Points
from catchgrid.fields.limits import FieldError
from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.algebra.rank import find_aliases
from catchgrid.gam.arrays import row_dot
from catchgrid.gam.bases.blocks import TermTable
from catchgrid.gam.bases.parametric import INTERCEPT
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array, Index

# A penalty starts no heavier than this many times the information of its best-known coefficient:
# a term that vanished without the fields may be needed with them. A judgement.
_HEAVIEST_START = 3.0
# The warnings of the regression without fields that say nothing of the fit with them.
_PASSING_WARNINGS = ("not-converged", "power-at-limit", "theta-unbounded")
_NOT_CONVERGED = FitWarning("not-converged", "the search with the fields did not converge")


class FittedColumns:
    """The columns that are fitted, and how they stand to the model's own.

    They are centred, and lack those that repeat others. One more, if there is a `choice`, holds its
    value at each record; its coefficient is the choice effect.

    Args:
        model: The regression without fields.
        data: The rows to which it was fitted.
        points: Their places.
        steps: Their years.
        choice: [step, knot]: the fleet's choice of place, or None.

    Attributes:
        model: As given.
        choice: As given.
        records: The rows, in these columns.
    """

    def __init__(
        self,
        model: gam.Model,
        data: pd.DataFrame,
        points: Points,
        steps: Index,
        choice: Array | None,
    ) -> None:
        if model._estimate.family.quasi:
            raise FieldError(f"fields: the {model.family} family has no likelihood")
        if "exact-fit" in model.warning_codes:
            raise FieldError("fields: the terms fit every record exactly, and leave nothing over")
        self.model = model
        self.choice = choice
        layout = model._layout
        sample = model._sample
        columns = Columns(data)
        tables = [block.table(columns) for block in layout.stored]
        is_own = np.ones(len(layout.names), dtype=bool)
        if choice is not None:
            chosen = row_dot(points.shares, choice[steps[:, np.newaxis], points.corners])
            # The indicators of a random effect have to stay last.
            place = len(tables) - (tables[-1].values is None)
            is_own = np.insert(is_own, sum(table.width for table in tables[:place]), False)
            tables.insert(place, TermTable.of(np.arange(len(chosen)), chosen[:, np.newaxis]))
        self._is_own = is_own
        matrix = Matrix.of(tables, len(data))

        is_unpenalised = self._widened(model._estimate.sp @ layout.penalties()) == 0
        self._centres: Array = np.zeros(matrix.width)
        if layout.names[0] == INTERCEPT:
            matrix, self._centres = matrix.centred(among=is_unpenalised & is_own)
        self._keep, _ = find_aliases(matrix.gram(sample.weights), is_unpenalised)
        matrix = matrix.select_columns(self._keep)
        self.records = Records(matrix, sample.y, sample.weights, sample.offset, points, steps)

    def first_coefficients(self) -> Array:
        coefficients = self._widened(self.model._estimate.coefficients)
        coefficients[0] += coefficients @ self._centres
        return coefficients[self._keep]

    def to_model(self, coefficients: Array) -> Array:
        """Turn coefficients [..., fitted column] into the model's."""
        full = self._padded(coefficients)
        full[..., 0] -= full @ self._centres
        return full[..., self._is_own]

    def choice_effect(self, coefficients: Array) -> Array:
        """Pick the choice effect out of coefficients [..., fitted column]; 0 without a choice."""
        return np.asarray(self._padded(coefficients)[..., ~self._is_own].sum(axis=-1))

    def rows(self, of_model: Array, of_choice: Array) -> Array:
        """Turn rows of the model's matrix, and the choice at each, into fitted rows."""
        full = self._widened(of_model)
        full[:, ~self._is_own] = of_choice[:, np.newaxis]
        return np.asarray((full - full[:, :1] * self._centres)[:, self._keep])

    def penalties(self) -> tuple[dict[str, Array], Array]:
        """Give the diagonal of each penalty that is to be estimated, and the sum of the others."""
        layout = self.model._layout
        diagonals = self._widened(layout.penalties())[:, self._keep]
        given = layout.with_own_sp(self.model._options.given_sp(layout.sp_labels))
        is_estimated = np.isnan(given) & diagonals.any(axis=1)
        names = self._penalty_names()
        estimated = {names[own]: diagonals[own] for own in np.flatnonzero(is_estimated)}
        return estimated, given[~np.isnan(given)] @ diagonals[~np.isnan(given)] / self.model.scale

    def first_values(self) -> dict[str, float]:
        """Give the penalties' parameters and then the family's, on their unbounded scales."""
        model = self.model
        estimate = model._estimate
        weights = estimate.family.fisher_weights(estimate.eta, self.records.weights)
        information = self.records.matrix.gram(weights).diagonal()
        sp_of = dict(zip(self._penalty_names(), model.sp, strict=True))
        values = {}
        for name, diagonal in self.penalties()[0].items():
            halving = (information[diagonal > 0] / diagonal[diagonal > 0]).max()
            sp = min(sp_of[name], _HEAVIEST_START * halving or np.inf)
            values[name] = float(np.log(model.scale / sp)) / 2
        family = estimate.family
        return values | unbounded_values(family, model.scale, model._options.estimates_shape)

    def refitted(self, point: Point, coefficient_root: Array, converged: bool) -> gam.Model:
        """Make the model again, with the estimates at a point and the root of their covariance."""
        model = self.model
        structure = point.problem.structure
        scale = scale_of(point.family_values)
        sp = np.array(model.sp) * scale / model.scale
        for own, name in enumerate(self._penalty_names()):
            if name in point.values:
                sp[own] = scale * np.exp(-2 * point.values[name])
        is_random = structure.is_random
        edf = np.ones(len(is_random))
        edf[is_random] -= point.prior.penalty[is_random] * point.moments.coefficients.diagonal()
        warnings = [own for own in model._estimate.warnings if own.code not in _PASSING_WARNINGS]
        if not converged and not model.separated:
            warnings.append(_NOT_CONVERGED)
        root = self.to_model(coefficient_root.T).T
        estimate = replace(
            model._estimate,
            family=point.problem.likelihood.family(point.family_values),
            coefficients=self.to_model(structure.split(point.latent)[2]),
            covariance=FactoredCovariance(root, np.zeros(len(root))),
            information=None,
            scale=scale,
            sp=sp,
            edf=self._padded(edf)[self._is_own],
            eta=point.eta,
            converged=converged,
            warnings=tuple(warnings),
        )
        return gam.Model(model._layout, estimate, model._sample, model._options)

    def _penalty_names(self) -> list[str]:
        return [f"sd {label}" for label in self.model._layout.sp_labels]

    def _widened(self, of_model: Array) -> Array:
        """Put a 0 for the choice among values [..., model's column]."""
        full = np.zeros((*of_model.shape[:-1], len(self._is_own)))
        full[..., self._is_own] = of_model
        return full

    def _padded(self, of_fitted: Array) -> Array:
        """Put a 0 for each column that was dropped among values [..., fitted column]."""
        full = np.zeros((*of_fitted.shape[:-1], len(self._keep)))
        full[..., self._keep] = of_fitted
        return full
