"""Density over a set of places in every year, and sums of it with their errors.

In each row and year, with η a part's terms and fields together,

    rate = P × exp(η_catch + σ²/2),    P = expit(η_presence)

where σ² applies only to the lognormal, and P is 1 without a presence part. The two parts are
independent, and errors come from the delta method.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from catchgrid.fields.fitting import FieldFit
from catchgrid.fields.geometry.mesh import Points
from catchgrid.gam.refits import ModelOnRows
from catchgrid.parallel import one_blas_thread
from catchgrid_etl.arrays import Array, Index


@dataclass(frozen=True)
class PartRows:
    """One part's terms, laid over the same rows in every year.

    Attributes:
        fit: The part; None if `eta` is all that there is to it.
        eta: [step, row]: the terms' linear predictor, without the fields; it may be NaN or ±inf.
        sums: Given a step, a weight and a group for each row, and the number of groups, it adds up
            that year's weighted rows of the model matrix, as [group, coefficient].
    """

    fit: FieldFit | None
    eta: Array
    sums: Callable[[int, Array, Index, int], Array]

    @classmethod
    def of(cls, fit: FieldFit, frames: Sequence[pd.DataFrame | None]) -> "PartRows":
        """Lay a fit over a frame for each year, without its offset; None leaves a year unknown."""
        years = {
            step: ModelOnRows(fit.model, frame)
            for step, frame in enumerate(frames)
            if frame is not None
        }
        eta = np.full((len(frames), len(next(iter(years.values())).eta)), np.nan)
        for step, rows in years.items():
            eta[step] = np.where(rows.estimable, rows.eta, np.nan)

        def sums(step: int, weights: Array, groups: Index, count: int) -> Array:
            return years[step].fitted_columns(years[step].sums(weights, groups, count))

        return cls(fit, eta, sums)


@dataclass(frozen=True)
class Totals:
    """The sum of area times density in each year.

    Attributes:
        total: [step], at the fields' mode; NaN if a place that counts cannot be predicted.
        log_covariance: [step, step], of its log; 0 for a year whose total is NaN or 0.
        corrected: [step]: the total's mean over the fields (Thorson & Kristensen 2016).
    """

    total: Array
    log_covariance: Array
    corrected: Array


@dataclass(frozen=True)
class _PartSlopes:
    """A fitted part, with [step, row] derivatives of the places' densities by its predictor."""

    fit: FieldFit
    sums: Callable[[int, Array, Index, int], Array]
    first: Array
    second: Array


class Surface:
    """The predictions of a model of one part, or of the two of a delta model.

    Args:
        catch: The catch part.
        presence: The presence part, if there is one.
        points: The places.
        place: Each row's place. If None, each place is one row.
        shares: Each row's weight within its place; 0 leaves it out.

    Attributes:
        rate: [step, row]; NaN where it cannot be predicted.
        chance: [step, row], of any catch.
        density: [step, place]: the sum of share times rate.
        density_se: [step, place].
    """

    def __init__(
        self,
        catch: PartRows,
        presence: PartRows | None,
        points: Points,
        place: Index | None = None,
        shares: Array | None = None,
    ) -> None:
        self._points = points
        self._projector = points.projector()
        self._place = np.arange(len(points)) if place is None else place
        shares = np.ones(len(self._place)) if shares is None else shares
        eta = self._with_fields(catch)
        if catch.fit and catch.fit.model.family == "gaussian":
            eta = eta + catch.fit.model.scale / 2
        self.chance: Array = expit(self._with_fields(presence)) if presence else np.ones(eta.shape)
        # Where nothing is ever caught the catch part has no prediction, and needs none.
        self.rate: Array = np.where(self.chance == 0, 0, self.chance * np.exp(eta))
        self.density = self._by_place(np.where(shares > 0, shares * self.rate, 0))

        self._parts: list[_PartSlopes] = []
        if catch.fit:
            slope = shares * np.nan_to_num(self.rate)
            self._parts.append(_PartSlopes(catch.fit, catch.sums, slope, slope))
        if presence and presence.fit:
            slope = shares * np.nan_to_num(self.rate * (1 - self.chance))
            bend = np.nan_to_num(slope * (1 - 2 * self.chance))
            self._parts.append(_PartSlopes(presence.fit, presence.sums, slope, bend))
        with one_blas_thread():
            variance, self._bias = self._variance_and_bias()
        self.density_se: Array = np.where(np.isnan(self.density), np.nan, np.sqrt(variance))

    def totals(self, areas: Array) -> Totals:
        """Add up area times density. `areas` is [place] or [step, place]."""
        areas = np.broadcast_to(areas, self.density.shape)
        total = self._amounts(areas).sum(axis=1)
        inverse = np.divide(1, total, out=np.zeros(len(total)), where=total > 0)
        covariance = self.covariance((areas * inverse[:, np.newaxis])[np.newaxis])
        return Totals(total, covariance, total + (areas * self._bias).sum(axis=1))

    def centre(self, areas: Array, coordinates: Array) -> tuple[Array, Array]:
        """Give the centre of gravity and its error, each [step, axis], from [place, axis]."""
        amounts = self._amounts(areas)
        with np.errstate(invalid="ignore", divide="ignore"):
            total = amounts.sum(axis=1, keepdims=True)
            centre = amounts @ coordinates / total
            from_centre = coordinates.T[:, np.newaxis, :] - centre.T[:, :, np.newaxis]
            return centre, self._errors(areas * from_centre / total).T

    def area_occupied(self, areas: Array) -> tuple[Array, Array]:
        """Give the total over the density that the average fish is in, and the error of its log.

        That is the effective area occupied of Thorson et al. (2016).
        """
        amounts = self._amounts(areas)
        with np.errstate(invalid="ignore", divide="ignore"):
            total = amounts.sum(axis=1, keepdims=True)
            crowding = self._amounts(amounts).sum(axis=1, keepdims=True)
            slopes = 2 * (areas / total - amounts / crowding)
            return (total**2 / crowding)[:, 0], self._errors(slopes[np.newaxis])[0]

    def covariance(self, weights: Array) -> Array:
        """Give the covariance of sums of weight times density, laid end to end.

        `weights` is [weighting, step, place], and each weighting has a sum in each year.
        """
        count, step_count, _ = weights.shape
        covariance = np.zeros((count * step_count,) * 2)
        in_one_group = np.zeros(len(self._place), dtype=np.intp)
        for part in self._parts:
            by_place = self._by_place(part.first)
            by_fields = np.zeros((count, step_count, *part.fit.posterior.fields.shape))
            by_coefficients = np.zeros((count, step_count, len(part.fit.model.coefficients)))
            for own, step in np.ndindex(count, step_count):
                slopes = weights[own, step, self._place] * part.first[step]
                if slopes.any():
                    by_coefficients[own, step] = part.sums(step, slopes, in_one_group, 1)[0]
                    by_fields[own, step, step] = (
                        weights[own, step] * by_place[step] @ self._projector
                    )
            with one_blas_thread():
                covariance += part.fit.posterior.covariance(
                    np.concatenate(by_fields), np.concatenate(by_coefficients)
                )
        return covariance

    def _errors(self, slopes: Array) -> Array:
        """Give the errors [weighting, step] of figures with these slopes by the densities."""
        variances = [self.covariance(np.nan_to_num(own)[np.newaxis]).diagonal() for own in slopes]
        return np.where(np.isfinite(slopes).all(axis=2), np.sqrt(np.abs(variances)), np.nan)

    def _amounts(self, areas: Array) -> Array:
        return np.where(areas != 0, areas * self.density, 0)

    def _with_fields(self, part: PartRows) -> Array:
        if part.fit is None:
            return part.eta
        return np.asarray(
            part.eta + (part.fit.posterior.fields @ self._projector.T)[:, self._place]
        )

    def _by_place(self, by_row: Array) -> Array:
        return np.array([np.bincount(self._place, row, len(self._points)) for row in by_row])

    def _variance_and_bias(self) -> tuple[Array, Array]:
        """Give each density's variance, and its mean over the fields less its value at their mode.

        The second is the epsilon method's, f' × skew + f'' × variance / 2, with a place's rows
        taken at their weighted mean.
        """
        variance = np.zeros(self.density.shape)
        bias = np.zeros(self.density.shape)
        for part in self._parts:
            first = self._by_place(part.first)
            second = self._by_place(part.second)
            for step in np.flatnonzero(first.any(axis=1)):
                shares = part.first[step] / np.where(first[step] > 0, first[step], 1)[self._place]
                rows = part.sums(int(step), shares, self._place, len(self._points))
                spread = part.fit.posterior.spread(int(step), self._points, rows)
                variance[step] += first[step] ** 2 * spread.variance
                bias[step] += first[step] * spread.skew + second[step] * spread.inner_variance / 2
        return variance, bias
