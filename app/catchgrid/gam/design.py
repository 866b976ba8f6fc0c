"""The ways in: `fit` for one response, `Design` for several on the same covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.margins import Knots
from catchgrid.gam.bases.nesting import constrain_nested
from catchgrid.gam.bases.parametric import parametric_blocks
from catchgrid.gam.bases.smooths import smooth_blocks
from catchgrid.gam.errors import FormulaError, GamError, TooFewValuesError
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid.gam.fitting.fitting import fit_regression
from catchgrid.gam.fitting.pirls import Regression
from catchgrid.gam.fitting.sample import (
    UsedRows,
    as_vector,
    check_response,
    check_weights,
    complete_rows,
    share_of_successes,
)
from catchgrid.gam.fitting.settings import FitOptions, check_choice
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.expressions import ORDERED_FACTORS
from catchgrid.gam.formula.terms import Formula, parse
from catchgrid.gam.model import Model
from catchgrid.gam.pygam_engine.fit import fit_with_pygam
from catchgrid.gam.pygam_engine.terms import pygam_blocks
from catchgrid.parallel import one_blas_thread
from catchgrid_etl.arrays import Array, Mask

# Arguments of mgcv's bam that only say how it is to work, so that a call may keep them.
_WITHOUT_EFFECT = ("discrete", "nthreads")
# What to do about some other arguments of R's.
_MENDS = {
    "control": "the one control is max_iterations",
    "offset": "write offset() in the formula",
    "subset": "select the rows of the frame first",
    "scale": "use a quasi family to have the scale estimated",
}


def fit(
    formula: str,
    frame: pd.DataFrame | None = None,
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
    gamma: float = 1.0,
    **from_r: Any,
) -> Model:
    """Fit a generalised additive model written in mgcv's formula syntax.

    Args:
        formula: Such as "kg ~ factor(year) + s(depth) + offset(log(hours))". The manual's page
            "GAM formulas" lists the terms.
        frame: The data. Rows with a missing value are dropped, with a warning.
        family: "gaussian", "binomial", "quasibinomial", "poisson", "quasipoisson", "gamma",
            "tweedie" or "negative-binomial". The link is the identity for the first, the logit
            for the binomials and the log for the rest. R's spellings serve too, as text: "tw()",
            "Tweedie(1.25)", "nb", "negbin(2)" or "Gamma(link='log')".
        method: How smoothing parameters are chosen: "REML", "ML", or "GCV", which is UBRE where
            the scale is known. "fREML" and "GCV.Cp" are mgcv's names for the first and last.
        weights: Prior weights: a column's name, or a value for each row. For a binomial share
            they are the trials. Rows of zero weight are left out.
        power: The Tweedie power, between 1 and 2. If None, it is estimated.
        theta: The negative binomial's theta, above 0. If None, it is estimated.
        sp: Smoothing parameters, on mgcv's scale and in its order. Any that is None or negative
            is estimated.
        select: Whether to penalise each smooth's straight part too, so that it can vanish.
        knots: For a variable's name, its knots: the two ends, or all k of them.
        engine: "catchgrid", or "pygam" to have stock pyGAM fit the nearest model that it can.
        max_iterations: The most steps in the search for smoothing parameters.
        gamma: Above 1 it gives smoother fits, by counting the rows as that many times fewer.
        **from_r: `data`, which is R's name for `frame`; and `discrete` and `nthreads`, which
            have no effect. Any other is refused.

    Returns:
        The model. Look at its `converged` and `warnings` before using its numbers.

    Raises:
        FormulaError: If the formula is malformed, or asks for a term that catchgrid lacks.
        DataError: If a column is absent, or holds values that the model cannot take.
        TooFewValuesError: If there are too few rows, levels or distinct values for the model.
        GamError: If another argument is unknown or cannot be used. The errors above are kinds
            of this one.

    Examples:
        ```python
        from catchgrid import gam

        model = gam.fit("kg ~ factor(year) + s(depth) + offset(log(hours))", tows, "tweedie")
        print(model.summary())
        ```
    """
    if frame is None:
        frame = from_r.pop("data", None)
    _refuse_unknown(from_r)
    options = FitOptions.as_written(family, method, power, theta, sp, max_iterations, gamma)
    parsed = parse(formula)
    columns = Columns(frame)
    frame = columns.frame
    if parsed.response is None:
        raise FormulaError("the formula needs a response, as in y ~ s(x)")
    missing = columns.missing(parsed.columns())
    if weights is not None:
        weights = as_vector(weights, columns, "weights")
        missing["weights"] = np.isnan(weights)

    # Incomplete rows go first, so that they have no say in where a smooth's knots lie.
    complete, warnings = complete_rows(missing, len(frame))
    if not complete.all():
        frame = frame[complete]
        if weights is not None:
            weights = weights[complete]

    # Design's own constructor refuses a formula that has a response.
    design = Design.__new__(Design)
    design._build(parsed, frame, select, knots or {}, engine, warnings, given_rows=columns)
    if not parsed.response.is_call("cbind"):
        return design._fit(Columns(frame).numbers(parsed.response), weights, options)
    share, trials = share_of_successes(parsed.response, Columns(frame), options.family)
    return design._fit(share, trials if weights is None else trials * weights, options)


class Design:
    """The right-hand side of a formula, built once on a frame and fitted to many responses.

    Args:
        formula: A right-hand side alone, such as "te(lon, lat) + s(trend)".
        frame: The covariates. Knots come from all its complete rows, whichever a fit uses.
        select: Whether to penalise each smooth's straight part too, so that it can vanish.
        knots: For a variable's name, its knots: the two ends, or all k of them.
        engine: "catchgrid", or "pygam" to have stock pyGAM fit the nearest model that it can.
        **from_r: `discrete` and `nthreads`, which have no effect. Any other is refused.

    Raises:
        FormulaError: If the formula is malformed, or has a response.
        DataError: If a column is absent, or holds values that the model cannot take.
        TooFewValuesError: If there are too few rows, levels or distinct values for the terms.
        GamError: If another argument is unknown or cannot be used.

    Examples:
        ```python
        design = gam.Design("factor(year) + s(depth)", tows)
        presence = design.fit(tows.kg > 0, "binomial")
        positive = design.fit("kg", "gamma", weights=tows.kg > 0)
        ```
    """

    def __init__(
        self,
        formula: str,
        frame: pd.DataFrame,
        *,
        select: bool = False,
        knots: Mapping[str, Sequence[float]] | None = None,
        engine: str = "catchgrid",
        **from_r: Any,
    ) -> None:
        _refuse_unknown(from_r)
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
        gamma: float = 1.0,
        **from_r: Any,
    ) -> Model:
        """Fit one response.

        Args:
            y: The response: a column's name, or a value for each row of the frame.
            family: The response's distribution; `gam.fit` lists them.
            method: How smoothing parameters are chosen: "REML", "ML" or "GCV".
            weights: Prior weights, given as `y` is. Rows of zero weight are left out, whatever
                their response.
            power: The Tweedie power, between 1 and 2. If None, it is estimated.
            theta: The negative binomial's theta, above 0. If None, it is estimated.
            sp: Smoothing parameters, on mgcv's scale and in its order. Any that is None or
                negative is estimated.
            max_iterations: The most steps in the search for smoothing parameters.
            gamma: Above 1 it gives smoother fits, by counting the rows as that many times fewer.
            **from_r: `discrete` and `nthreads`, which have no effect. Any other is refused.

        Returns:
            The model. Look at its `converged` and `warnings` before using its numbers.

        Raises:
            DataError: If the response or the weights hold values that the family cannot take.
            TooFewValuesError: If too few rows are left to fit.
            GamError: If another argument is unknown or cannot be used.
        """
        _refuse_unknown(from_r)
        options = FitOptions.as_written(family, method, power, theta, sp, max_iterations, gamma)
        return self._fit(y, weights, options)

    def _build(
        self,
        formula: Formula,
        frame: pd.DataFrame,
        select: bool,
        knots: Knots,
        engine: str,
        warnings: tuple[FitWarning, ...],
        given_rows: Columns | None = None,
    ) -> None:
        """Make the model matrix of the frame's complete rows.

        `given_rows` is the caller's frame, if `frame` has already lost some of its rows.
        """
        check_choice("engine", engine, ("catchgrid", "pygam"))
        if select not in (True, False, None):
            raise GamError(f"select is {select!r}; give True or False")
        if not isinstance(knots, Mapping):
            raise GamError("knots must be a dict, such as {'month': (0.5, 12.5)}")
        self._all_rows = Columns(frame.copy(deep=False))
        missing = self._all_rows.missing(formula.columns())
        self._complete, dropped = complete_rows(missing, len(frame))
        self._warnings = warnings + dropped
        names = [name for name in formula.columns() if name in frame]
        self._covariates = {name: self._all_rows.series(name) for name in names}
        if not self._complete.any():
            reasons = [warning.text for warning in self._warnings]
            raise TooFewValuesError("; ".join(["there are no rows to fit", *reasons]))

        columns = Columns(frame if self._complete.all() else frame[self._complete])
        _check_knot_names(formula, knots)
        self._warnings += _ordered_by_warnings(formula, columns)
        # pyGAM makes its own matrix at each fit, so only then are the columns worth keeping.
        self._pygam_columns = columns if engine == "pygam" else None
        with one_blas_thread():
            blocks = parametric_blocks(formula, columns, given_rows or self._all_rows)
            for spec in formula.smooths:
                if engine == "pygam":
                    blocks += pygam_blocks(spec, columns, knots, select)
                else:
                    blocks += smooth_blocks(spec, columns, knots, select, formula.smooths)
            constrain_nested(blocks, columns)
            self._layout = CoefficientLayout(formula, blocks)
            tables = [block.table(columns) for block in self._layout.stored]
        self._matrix = Matrix.of(tables, len(columns))
        self._offset = self._layout.offset(columns)

    def _fit(
        self, response: ArrayLike | str, weights: ArrayLike | str | None, options: FitOptions
    ) -> Model:
        sample, matrix_rows = self._used_rows(response, weights)
        doubts = check_response(sample, options.make_family())
        sample = replace(sample, warnings=sample.warnings + doubts)
        layout = self._layout
        with one_blas_thread():
            if self._pygam_columns is not None:
                layout, estimate, sample = fit_with_pygam(
                    layout, self._pygam_columns, np.flatnonzero(matrix_rows), sample, options
                )
            else:
                matrix = self._matrix
                if not matrix_rows.all():
                    matrix = matrix.select_rows(matrix_rows)
                regression = Regression(matrix, sample.y, sample.weights, sample.offset)
                sp = layout.with_own_sp(options.given_sp(layout.sp_labels))
                estimate = fit_regression(regression, layout.penalties(), sp, layout.names, options)
        return Model(layout, estimate, sample, options)

    def _used_rows(
        self, response: ArrayLike | str, given_weights: ArrayLike | str | None
    ) -> tuple[UsedRows, Mask]:
        """Find the rows with covariates, a response and a weight; mark them in the matrix too."""
        y = as_vector(response, self._all_rows, "response")
        weights: Array
        if given_weights is None:
            weights = np.ones(len(y))
        else:
            weights = as_vector(given_weights, self._all_rows, "weights")
        check_weights(weights)

        wanted = self._complete & (weights != 0)
        missing = {"response": wanted & np.isnan(y), "weights": wanted & np.isnan(weights)}
        known, dropped = complete_rows(missing, len(y))
        used = wanted & known
        matrix_rows = used[self._complete]
        index = self._all_rows.frame.index
        sample = UsedRows(
            index=index if used.all() else index[used],
            y=y[used],
            weights=weights[used],
            offset=self._offset[matrix_rows],
            warnings=self._warnings + dropped,
            covariates=self._covariates,
            is_used=used,
        )
        return sample, matrix_rows


def _refuse_unknown(arguments: Mapping[str, object]) -> None:
    """Refuse an argument that would be ignored, unless it is one that changes no number."""
    for name in arguments:
        if name not in _WITHOUT_EFFECT:
            mend = _MENDS.get(name, "docs/reference/gam-fitting.md lists those that there are")
            raise GamError(f"there is no argument {name!r} here; {mend}")


def _ordered_by_warnings(formula: Formula, columns: Columns) -> tuple[FitWarning, ...]:
    """Warn of each smooth that is split by an ordered column, which mgcv reads as another model.

    The column's type cannot decide the model, since pandas.cut makes ordered columns unasked.
    """
    warnings = []
    for smooth in formula.smooths:
        by = smooth.by
        if by is None or by.is_call(*ORDERED_FACTORS) or not columns.is_ordered_categorical(by):
            continue
        column = by.operands[0] if by.operands else by
        text = (
            f"{smooth.label} has a smooth for every level, but mgcv gives none to the first level "
            f"of an ordered factor; write by=ordered({column}) for mgcv's model, or make the "
            "column unordered to keep this one"
        )
        warnings.append(FitWarning("ordered-by", text))
    return tuple(warnings)


def _check_knot_names(formula: Formula, knots: Knots) -> None:
    """Refuse a misspelt name that would leave a cyclic smooth with the wrong period."""
    smoothed: set[str] = set()
    cyclic_without_knots = []
    for smooth in formula.smooths:
        smoothed.update(map(str, smooth.variables))
        for margin in smooth.margins:
            name = str(margin.variables[0])
            if margin.basis == "cc" and name not in knots:
                cyclic_without_knots.append(name)
    unused = sorted(set(knots) - smoothed)
    if unused and cyclic_without_knots:
        raise GamError(
            f"there are knots for {unused[0]!r}, which no smooth uses, "
            f"but not {cyclic_without_knots[0]!r}"
        )
