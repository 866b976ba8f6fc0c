"""The ways in: `fit` for one response, `Design` for several on the same covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import parametric_blocks
from catchgrid.gam.bases.smooths import smooth_blocks
from catchgrid.gam.errors import FormulaError, GamError, TooFewValuesError
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid.gam.fitting import fitting
from catchgrid.gam.fitting.pirls import Regression
from catchgrid.gam.fitting.sample import (
    UsedRows,
    as_vector,
    check_response,
    check_weights,
    dropped_rows,
)
from catchgrid.gam.fitting.settings import FitOptions, check_choice
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import Formula, parse
from catchgrid.gam.model import Model
from catchgrid.gam.pygam_engine.fit import fit_stock
from catchgrid.gam.pygam_engine.terms import stock_blocks
from catchgrid.parallel import one_blas_thread
from catchgrid_etl.arrays import Mask


def fit(
    formula: str,
    frame: pd.DataFrame,
    family: str = "gaussian",
    *,
    method: str = "REML",
    weights: ArrayLike | str | None = None,
    power: float | None = None,
    theta: float | None = None,
    sp: Sequence[float | None] | None = None,
    select: bool = False,
    knots: Mapping[str, Sequence[float]] | None = None,
    engine: str = "catchgrid",
    max_iterations: int = 100,
) -> Model:
    """Fit a generalised additive model written in mgcv's formula syntax."""
    settings = FitOptions(family, method, power, theta, sp, max_iterations)
    parsed, columns = parse(formula), Columns(frame)
    if parsed.response is None:
        raise FormulaError("the formula needs a response, as in y ~ s(x)")
    missing = columns.missing(parsed.columns())
    if weights is not None:
        weights = as_vector(weights, columns, "weights")
        missing["weights"] = np.isnan(weights)
    # Incomplete rows go first, so that they have no say in where the knots lie.
    complete, warnings = dropped_rows(missing, len(frame))
    if not complete.all():
        frame, weights = frame[complete], None if weights is None else weights[complete]
    design = Design.__new__(Design)
    design._build(parsed, frame, select, knots or {}, engine, warnings)
    return design._fit(Columns(frame).numbers(parsed.response), weights, settings)


class Design:
    """The right-hand side of a formula, built once on a frame and fitted to many responses."""

    def __init__(
        self,
        formula: str,
        frame: pd.DataFrame,
        *,
        select: bool = False,
        knots: Mapping[str, Sequence[float]] | None = None,
        engine: str = "catchgrid",
    ) -> None:
        parsed = parse(formula)
        if parsed.response is not None:
            raise FormulaError("a Design takes only the right-hand side of a formula")
        self._build(parsed, frame, select, knots or {}, engine, ())

    def fit(
        self,
        y: ArrayLike | str,
        family: str = "gaussian",
        *,
        method: str = "REML",
        weights: ArrayLike | str | None = None,
        power: float | None = None,
        theta: float | None = None,
        sp: Sequence[float | None] | None = None,
        max_iterations: int = 100,
    ) -> Model:
        """Fit one response. Rows of zero weight are left out, whatever their response."""
        return self._fit(y, weights, FitOptions(family, method, power, theta, sp, max_iterations))

    def _build(
        self,
        formula: Formula,
        frame: pd.DataFrame,
        select: bool,
        knots: Mapping[str, Sequence[float]],
        engine: str,
        warnings: tuple[FitWarning, ...],
    ) -> None:
        check_choice("engine", engine, ("catchgrid", "pygam"))
        self._all = Columns(frame.copy(deep=False))
        self._complete, dropped = dropped_rows(self._all.missing(formula.columns()), len(frame))
        self._warnings = warnings + dropped
        if not self._complete.any():
            raise TooFewValuesError(
                "; ".join(["there are no rows to fit", *(w.text for w in self._warnings)])
            )
        columns = Columns(frame if self._complete.all() else frame[self._complete])
        _check_knot_names(formula, knots)
        self._stock_columns = columns if engine == "pygam" else None
        build = stock_blocks if engine == "pygam" else smooth_blocks
        with one_blas_thread():
            blocks = parametric_blocks(formula, columns)
            for spec in formula.smooths:
                blocks += build(spec, columns, knots, select)
            self._layout = CoefficientLayout(formula, blocks)
            tables = [block.table(columns) for block in self._layout.stored]
        self._matrix = Matrix.of(tables, len(columns))
        self._offset = self._layout.offset(columns)

    def _fit(
        self, response: ArrayLike | str, given: ArrayLike | str | None, settings: FitOptions
    ) -> Model:
        y = as_vector(response, self._all, "response")
        weights = np.ones(len(y)) if given is None else as_vector(given, self._all, "weights")
        check_weights(weights)
        wanted = self._complete & (weights != 0)
        missing = {"response": wanted & np.isnan(y), "weights": wanted & np.isnan(weights)}
        known, dropped = dropped_rows(missing, len(y))
        used = wanted & known
        rows, warnings = used[self._complete], self._warnings + dropped
        index = self._all.frame.index
        index = index if used.all() else index[used]
        sample = UsedRows(index, y[used], weights[used], self._offset[rows], warnings)
        sample = replace(sample, warnings=warnings + check_response(sample, settings.make_family()))
        with one_blas_thread():
            if self._stock_columns is not None:
                numbers = np.flatnonzero(rows)
                parts = fit_stock(self._layout, self._stock_columns, numbers, sample, settings)
                return Model(*parts, settings)
            return self._fit_rows(rows, sample, settings)

    def _fit_rows(self, rows: Mask, sample: UsedRows, settings: FitOptions) -> Model:
        layout = self._layout
        matrix = self._matrix if rows.all() else self._matrix.select_rows(rows)
        problem = Regression(matrix, sample.y, sample.weights, sample.offset)
        sp = settings.given_sp(layout.sp_labels)
        estimate = fitting.estimate(problem, layout.penalties(), sp, layout.names, settings)
        return Model(layout, estimate, sample, settings)


def _check_knot_names(formula: Formula, knots: Mapping[str, Sequence[float]]) -> None:
    """A misspelt name would leave a cyclic smooth with the wrong period."""
    smoothed = {str(node) for smooth in formula.smooths for node in smooth.variables}
    cyclic = [
        str(margin.variables[0])
        for smooth in formula.smooths
        for margin in smooth.margins
        if margin.basis == "cc"
    ]
    unused = sorted(set(knots) - smoothed)
    if unused and (bare := [name for name in cyclic if name not in knots]):
        raise GamError(
            f"there are knots for {unused[0]!r}, which no smooth uses, but not {bare[0]!r}"
        )
