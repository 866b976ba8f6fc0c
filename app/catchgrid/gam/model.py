"""A fitted model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, overload

import numpy as np
import pandas as pd

from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT
from catchgrid.gam.errors import GamError, NotEstimableError
from catchgrid.gam.fit_warnings import WarningCode
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.sample import UsedRows
from catchgrid.gam.fitting.settings import FitOptions, check_choice
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.inference import goodness
from catchgrid.gam.inference.predictor import Predictor
from catchgrid.gam.inference.residuals import residuals
from catchgrid.gam.inference.summary import Summary, coefficient_table, term_table
from catchgrid.parallel import one_blas_thread
from catchgrid_etl.arrays import Array, Mask


class Model:
    """The result of `fit`. Look at `converged` and `warnings` before using its numbers."""

    def __init__(
        self,
        layout: CoefficientLayout,
        estimate: GamEstimate,
        sample: UsedRows,
        settings: FitOptions,
    ) -> None:
        self._layout, self._estimate, self._sample = layout, estimate, sample
        self._settings = settings
        self.formula: str = layout.formula.text
        self.family: str = settings.family
        self.terms: tuple[str, ...] = tuple(block.label for block in layout.blocks)
        self.rows: int = len(sample.y)
        self.edf: float = float(estimate.edf.sum())
        self.scale: float = estimate.scale
        self.power: float | None = estimate.family.shape if self.family == "tweedie" else None
        self.theta: float | None = None if self.family == "tweedie" else estimate.family.shape
        self.sp: tuple[float, ...] = tuple(estimate.sp.tolist())
        self.converged: bool = estimate.converged
        self.separated: bool = estimate.separated
        warnings = sample.warnings + estimate.warnings
        self.warnings: tuple[str, ...] = tuple(warning.text for warning in warnings)
        # The cause of each of `warnings`, in the same order.
        self.warning_codes: tuple[WarningCode, ...] = tuple(warning.code for warning in warnings)
        self.rank_deficient: bool = "rank-deficient" in self.warning_codes

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        return f"<Model {self.formula!r}, {self.family}, edf {self.edf:.2f}{state}>"

    @property
    def coefficients(self) -> "pd.Series[float]":
        return pd.Series(self._estimate.coefficients, index=self._layout.names)

    @property
    def covariance(self) -> pd.DataFrame:
        """The Bayesian covariance of the coefficients, given the smoothing parameters."""
        names = self._layout.names
        return pd.DataFrame(self._estimate.covariance.dense(), index=names, columns=names)

    @property
    def fitted(self) -> "pd.Series[float]":
        """The mean of each fitted row, under the frame's own index."""
        return pd.Series(self._estimate.family.mean(self._estimate.eta), index=self._sample.index)

    @property
    def deviance(self) -> float:
        sample, estimate = self._sample, self._estimate
        return estimate.family.working(sample.y, estimate.eta, sample.weights).deviance

    @cached_property
    def null_deviance(self) -> float:
        return goodness.null_deviance(self._estimate, self._sample)

    @property
    def deviance_explained(self) -> float:
        """The share of the null deviance that the model removes; NaN if there is none."""
        return 1 - self.deviance / self.null_deviance if self.null_deviance > 0 else np.nan

    @cached_property
    def log_likelihood(self) -> float:
        """NaN for a quasi family, which has none."""
        return goodness.log_likelihood(self._estimate, self._sample, self.deviance)

    @property
    def aic(self) -> float:
        """Counts the edf, and one each for an estimated scale and an estimated power or theta."""
        others = int(not self._estimate.family.scale_known) + self._settings.estimates_shape
        return 2 * (self.edf + others - self.log_likelihood)

    def residuals(self, kind: str = "deviance", seed: int | None = 0) -> "pd.Series[float]":
        """Of each fitted row. "quantile" residuals are standard normal if the model is right."""
        sample = self._sample
        repeats = self.family in ("poisson", "negative-binomial") or self._settings.estimates_shape
        if kind == "quantile" and repeats:  # a weight counts the row again, and leaves it as it is
            sample = replace(sample, weights=np.ones(self.rows))
        values = residuals(self._estimate, sample, kind, seed)
        return pd.Series(values, index=self._sample.index)

    def summary(self) -> Summary:
        """The coefficients, each term's edf and test, and how well the model fits."""
        shapes = {"power": self.power, "theta": self.theta}
        family = [self.family, *(f"{name} {value:.4g}" for name, value in shapes.items() if value)]
        figures = [
            f"{self.rows} rows",
            f"edf {self.edf:.2f}",
            f"scale {self.scale:.4g}",
            f"deviance explained {self.deviance_explained:.1%}",
            *([] if np.isnan(self.aic) else [f"AIC {self.aic:.1f}"]),
        ]
        with one_blas_thread():
            return Summary(
                f"Formula: {self.formula}\nFamily: {', '.join(family)}",
                coefficient_table(self._layout, self._estimate),
                term_table(self._layout, self._estimate),
                "\n".join([", ".join(figures), *(f"Warning: {text}" for text in self.warnings)]),
            )

    @overload
    def predict(
        self,
        new: pd.DataFrame,
        scale: str = ...,
        se: Literal[False] = ...,
        *,
        exclude: Sequence[str] = ...,
    ) -> Array: ...

    @overload
    def predict(
        self,
        new: pd.DataFrame,
        scale: str = ...,
        *,
        se: Literal[True],
        exclude: Sequence[str] = ...,
    ) -> tuple[Array, Array]: ...

    def predict(
        self,
        new: pd.DataFrame,
        scale: str = "link",
        se: bool = False,
        *,
        exclude: Sequence[str] = (),
    ) -> Array | tuple[Array, Array]:
        """Predictions, offset included; with `se`, their standard errors as well."""
        check_choice("scale", scale, ("link", "response"))
        family = self._estimate.family
        with one_blas_thread():
            predictor, offset = self._predictor(new, exclude)
            eta = predictor.values() + offset
            values = eta if scale == "link" else family.mean(eta)
            if not se:
                return values
            return values, predictor.errors() * (1 if scale == "link" else family.mean_slope(eta))

    @overload
    def predict_terms(self, new: pd.DataFrame, se: Literal[False] = ...) -> pd.DataFrame: ...

    @overload
    def predict_terms(
        self, new: pd.DataFrame, se: Literal[True]
    ) -> tuple[pd.DataFrame, pd.DataFrame]: ...

    def predict_terms(
        self, new: pd.DataFrame, se: bool = False
    ) -> pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame]:
        """Each term's part of the linear predictor; the intercept and offset are the rest."""
        columns, values, errors = Columns(new), {}, {}
        with one_blas_thread():
            for block in self._layout.blocks:
                if block.label != INTERCEPT:
                    predictor = Predictor(self._layout, self._estimate, [block], columns)
                    values[block.label] = predictor.values()
                    if se:
                        errors[block.label] = predictor.errors()
        table = pd.DataFrame(values, index=new.index)
        return (table, pd.DataFrame(errors, index=new.index)) if se else table

    def posterior(
        self,
        new: pd.DataFrame,
        draws: int = 1000,
        seed: int | None = 0,
        *,
        exclude: Sequence[str] = (),
    ) -> Array:
        """Draws of the linear predictor, one row for each draw."""
        if draws < 1:
            raise GamError("draws must be 1 or more")
        with one_blas_thread():
            predictor, offset = self._predictor(new, exclude)
            return predictor.draws(draws, seed, offset)

    def estimable(self, new: pd.DataFrame) -> Mask:
        """The rows that a rank-deficient model can still predict."""
        return Predictor(
            self._layout, self._estimate, self._layout.stored, Columns(new)
        ).estimable()

    def _predictor(self, new: pd.DataFrame, exclude: Sequence[str]) -> tuple[Predictor, Array]:
        layout, columns = self._layout, Columns(new)
        left_out = layout.resolve(exclude)
        blocks = [block for block in layout.stored if block.label not in left_out]
        predictor = Predictor(layout, self._estimate, blocks, columns)
        unknown = np.flatnonzero(~predictor.estimable())
        if len(unknown):
            raise NotEstimableError(
                f"the model is rank deficient, and its data says nothing about {len(unknown)} "
                f"of these rows, first row {new.index[unknown[0]]}"
            )
        return predictor, layout.offset(columns, left_out)
