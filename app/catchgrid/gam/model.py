"""A fitted model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, overload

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
from catchgrid.gam.inference.basis_size import basis_size_table
from catchgrid.gam.inference.model_check import ModelCheck
from catchgrid.gam.inference.predictor import Predictor
from catchgrid.gam.inference.residuals import residuals
from catchgrid.gam.inference.summary import Summary, coefficient_table, term_table
from catchgrid.parallel import one_blas_thread
from catchgrid_etl.arrays import Array, Mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Model:
    """A fitted generalised additive model.

    It is made by `fit` or `Design.fit`, never directly. Look at `converged` and `warnings` before
    using its numbers.

    Attributes:
        formula: The formula, as it was written.
        family: The name of the response's distribution.
        terms: The terms' labels; a smooth with a factor as `by` has one for each level.
        rows: How many rows were fitted.
        edf: The effective degrees of freedom of the whole model.
        scale: The dispersion; 1 for the binomial, Poisson and negative binomial.
        power: The Tweedie power; None in other families.
        theta: The negative binomial's theta; None in other families.
        sp: The smoothing parameters, on mgcv's scale and in its order.
        converged: Whether the fit is an optimum. It is not under separation.
        separated: Whether some zeros or ones are fitted exactly, by an infinite predictor.
        rank_deficient: Whether some coefficients cannot be estimated, and are held at 0.
        warnings: What went wrong, in words. They may name the levels of factors.
        warning_codes: The cause of each warning, in the same order, for code to decide by.
    """

    def __init__(
        self,
        layout: CoefficientLayout,
        estimate: GamEstimate,
        sample: UsedRows,
        settings: FitOptions,
    ) -> None:
        self._layout = layout
        self._estimate = estimate
        self._sample = sample
        self._options = settings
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
        self.warning_codes: tuple[WarningCode, ...] = tuple(warning.code for warning in warnings)
        self.rank_deficient: bool = "rank-deficient" in self.warning_codes

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        return f"<Model {self.formula!r}, {self.family}, edf {self.edf:.2f}{state}>"

    @property
    def coefficients(self) -> "pd.Series[float]":
        """The coefficients by name. A smooth's are of catchgrid's basis, not of mgcv's."""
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
        """The weighted deviance of the fitted rows, not divided by the scale."""
        sample = self._sample
        return self._estimate.family.working(sample.y, self._estimate.eta, sample.weights).deviance

    @cached_property
    def null_deviance(self) -> float:
        """The deviance of a model that has only the offset and an intercept."""
        return goodness.null_deviance(self._estimate, self._sample)

    @property
    def deviance_explained(self) -> float:
        """The share of the null deviance that the model removes; NaN if there is none."""
        return 1 - self.deviance / self.null_deviance if self.null_deviance > 0 else np.nan

    @cached_property
    def log_likelihood(self) -> float:
        """The log-likelihood at the best scale; NaN for a quasi family, which has none."""
        return goodness.log_likelihood(self._estimate, self._sample, self.deviance)

    @property
    def aic(self) -> float:
        """Akaike's criterion. It counts the edf, and an estimated scale, power or theta."""
        others = int(not self._estimate.family.scale_known) + int(self._options.estimates_shape)
        return 2 * (self.edf + others - self.log_likelihood)

    def residuals(self, kind: str = "deviance", seed: int | None = 0) -> "pd.Series[float]":
        """Give the residual of each fitted row, under the frame's own index.

        Args:
            kind: "deviance", "pearson", "response" or "quantile". Quantile residuals are
                standard normal if the model is right; quasi families have none.
            seed: For the random part of quantile residuals; None for a new one at each call.

        Returns:
            A residual for each row that was fitted. Rows that were left out have none.

        Raises:
            GamError: If the kind is unknown, or the family has no quantile residuals.
        """
        sample = self._sample
        # In these fits a weight counts the row again, and leaves its distribution as it is.
        weights_repeat_rows = (
            self.family in ("poisson", "negative-binomial") or self._options.estimates_shape
        )
        if kind == "quantile" and weights_repeat_rows:
            sample = replace(sample, weights=np.ones(self.rows))
        values = residuals(self._estimate, sample, kind, seed)
        return pd.Series(values, index=self._sample.index)

    def summary(self) -> Summary:
        """Tabulate the coefficients, each term's edf and test, and how well the model fits.

        Returns:
            The tables, which print as R's summary of a model does.
        """
        family = self.family
        if self.power:
            family += f", power {self.power:.4g}"
        if self.theta:
            family += f", theta {self.theta:.4g}"
        figures = (
            f"{self.rows} rows, edf {self.edf:.2f}, scale {self.scale:.4g}, "
            f"deviance explained {self.deviance_explained:.1%}"
        )
        if not np.isnan(self.aic):
            figures += f", AIC {self.aic:.1f}"
        warnings = [f"Warning: {text}" for text in self.warnings]
        with one_blas_thread():
            return Summary(
                heading=f"Formula: {self.formula}\nFamily: {family}",
                coefficients=coefficient_table(self._layout, self._estimate),
                terms=term_table(self._layout, self._estimate),
                footing="\n".join([figures, *warnings]),
            )

    def plot(self, terms: Sequence[str] | None = None) -> "Figure":
        """Draw each term's effect on the link scale, with its 95% interval.

        Args:
            terms: Which to draw, such as "s(depth)"; all of them if None.

        Returns:
            A matplotlib figure with a panel for each term, or several for a term of three
                variables. A notebook shows it, and its `savefig` writes it to a file.

        Raises:
            GamError: If a name is not a term of the model, or there is no term to draw.
        """
        from catchgrid.gam.inference.plots import term_figure
        from catchgrid.gam.inference.term_effects import TermGrids

        labels = self.terms if terms is None else self._layout.resolve(terms)
        blocks = [one for one in self._layout.blocks if one.label in set(labels) - {INTERCEPT}]
        grids = TermGrids(self._layout, self._estimate, self._sample.columns())
        with one_blas_thread():
            effects = [effect for block in blocks for effect in grids.effects(block)]
        if not effects:
            raise GamError("there is no term to draw")
        return term_figure(effects)

    def check(self, seed: int | None = 0) -> ModelCheck:
        """Test whether each smooth's k is large enough, and plot the residuals.

        Args:
            seed: Of the test's shuffles and the quantile residuals; None for a new one.

        Returns:
            The table of the tests, and the figure of the residuals.
        """
        from catchgrid.gam.inference.plots import residual_figure

        estimate = self._estimate
        deviance = self.residuals().to_numpy()
        table = basis_size_table(self._layout, estimate.edf, self._sample.columns(), deviance, seed)
        kind = "quantile"
        if estimate.family.quasi or "counts-not-whole" in self.warning_codes:  # it has none
            kind = "scaled deviance"
            shown = deviance / np.sqrt(self.scale)
        else:
            shown = self.residuals("quantile", seed).to_numpy()
        fitted = self.fitted.to_numpy()
        figure = residual_figure(np.nan_to_num(shown), kind, estimate.eta, fitted, self._sample.y)
        return ModelCheck(table, figure)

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
        """Predict each row of a frame, its offset included.

        Args:
            new: The rows, with every covariate. A new level of a random effect has an effect of
                0, and the effect's variance is added to the standard error.
            scale: "link" for the linear predictor, or "response" for the mean.
            se: Whether to return the standard errors too, as the second of a pair.
            exclude: Terms to leave out, such as "s(vessel)" or "offset".

        Returns:
            An array with a prediction for each row. If `se` is true, a pair of that array and
                the array of its standard errors.

        Raises:
            DataError: If a covariate is absent, or is missing in some row.
            NotEstimableError: If a row has an unseen level of a fixed factor, or depends on a
                coefficient that could not be estimated.
            GamError: If `scale` is unknown, or `exclude` names no term of the model.
        """
        check_choice("scale", scale, ("link", "response"))
        family = self._estimate.family
        with one_blas_thread():
            predictor, offset = self._predictor(new, exclude)
            eta = predictor.values() + offset
            values = eta if scale == "link" else family.mean(eta)
            if not se:
                return values
            errors = predictor.errors()
            if scale == "response":
                errors = errors * family.mean_slope(eta)  # the delta method
            return values, errors

    @overload
    def predict_terms(self, new: pd.DataFrame, se: Literal[False] = ...) -> pd.DataFrame: ...

    @overload
    def predict_terms(
        self, new: pd.DataFrame, se: Literal[True]
    ) -> tuple[pd.DataFrame, pd.DataFrame]: ...

    def predict_terms(
        self, new: pd.DataFrame, se: bool = False
    ) -> pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame]:
        """Give each term's part of the linear predictor; the intercept and offset are the rest.

        Args:
            new: The rows, with every covariate.
            se: Whether to return the standard errors too.

        Returns:
            A frame with the index of `new` and a column for each term. If `se` is true, a pair of
                that frame and a like one of standard errors.

        Raises:
            DataError: If a covariate is absent, or is missing in some row.
            UnseenLevelError: If a row has an unseen level of a fixed factor.
        """
        columns = Columns(new)
        values = {}
        errors = {}
        with one_blas_thread():
            for block in self._layout.blocks:
                if block.label == INTERCEPT:
                    continue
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
        """Draw the linear predictor from the coefficients' normal posterior.

        The draws give an interval for anything that is made from predictions, such as their sum
        over an area. They take the smoothing parameters as known.

        Args:
            new: The rows to predict, as for `predict`.
            draws: How many to make.
            seed: Of the random numbers; None for a new one at each call.
            exclude: Terms to leave out, such as "s(vessel)" or "offset".

        Returns:
            An array on the link scale, with a row for each draw and a column for each row of `new`.

        Raises:
            GamError: If `draws` is below 1, or for any reason for which `predict` raises one.
        """
        if draws < 1:
            raise GamError("draws must be 1 or more")
        with one_blas_thread():
            predictor, offset = self._predictor(new, exclude)
            return predictor.draws(draws, seed, offset)

    def estimable(self, new: pd.DataFrame) -> Mask:
        """Mark the rows that the model can predict: all, unless it is rank deficient.

        Args:
            new: The rows, with every covariate.

        Returns:
            An array that is true for each row whose prediction depends on no coefficient that
                could not be estimated.

        Raises:
            DataError: If a covariate is absent, or is missing in some row.
            UnseenLevelError: If a row has an unseen level of a fixed factor.
        """
        predictor = Predictor(self._layout, self._estimate, self._layout.stored, Columns(new))
        return predictor.estimable()

    def _predictor(self, new: pd.DataFrame, exclude: Sequence[str]) -> tuple[Predictor, Array]:
        """Lay the terms that are not excluded over new rows, and work out the rows' offset."""
        layout = self._layout
        columns = Columns(new)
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
