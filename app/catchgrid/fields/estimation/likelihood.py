"""The records' log-likelihood, from a family of `catchgrid.gam`, with its own parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, gammaln, logit

from catchgrid.gam.families.families import Family, Gamma, NegativeBinomial, Tweedie, Working
from catchgrid.gam.families.tweedie_density import tweedie_saturated
from catchgrid_etl.arrays import Array

# The step of the differences by a family's parameters, on their unbounded scales.
_STEP = 1e-3
# The Tweedie series is summed at log catches this far apart, and interpolated by cubics. The
# error is under 1e-8 a record at a power of 1.1, and falls quickly above that.
_SERIES_STEP = 0.01


@dataclass(frozen=True)
class FamilySlopes:
    """Derivatives by the family's parameters, at a fixed linear predictor.

    Attributes:
        gradient: [parameter], of minus the log-likelihood.
        hessian: [parameter, parameter], of the same.
        scores: [parameter, row], of each row's score.
        curvatures: [parameter, row], of each row's curvature.
    """

    gradient: Array
    hessian: Array
    scores: Array
    curvatures: Array


class Likelihood:
    """Some responses and their distribution.

    Its parameters are given as a mapping from their names to unbounded values: the logs of "scale"
    and "theta", and the logit of "power" less 1. One that is absent stays as it is in `family`.
    """

    def __init__(self, family: Family, y: Array, weights: Array) -> None:
        self._family = family
        self.y = y
        self.weights = weights
        self._distinct = _condensed(family, y, weights)

    def family(self, values: Mapping[str, float]) -> Family:
        if "power" in values:
            return Tweedie(1 + float(expit(values["power"])))
        if "theta" in values:
            return NegativeBinomial(float(np.exp(values["theta"])))
        return self._family

    def working(self, values: Mapping[str, float], eta: Array) -> Working:
        """Give the deviance and each row's derivatives, all divided by the scale."""
        return _scaled(self.family(values).working(self.y, eta, self.weights), scale_of(values))

    def saturated(self, values: Mapping[str, float]) -> float:
        """Give the log-likelihood of a model that fits every row exactly."""
        return self.family(values).saturated(*self._distinct, scale_of(values))

    def slopes(self, values: Mapping[str, float], eta: Array, working: Working) -> FamilySlopes:
        """Differentiate by each of `values`, by central differences. `working` is that at them."""
        names = list(values)
        # The scale only divides, so the rows are read again only for a new power or theta.
        by_shape = {0: working}

        def moved(steps: Array) -> tuple[float, Working]:
            by_name = dict(zip(names, steps, strict=True))
            there = {name: values[name] + _STEP * by_name[name] for name in names}
            shape_steps = int(by_name.get("power", by_name.get("theta", 0)))
            if shape_steps not in by_shape:
                at_same_scale = {**there, "scale": values.get("scale", 0.0)}
                by_shape[shape_steps] = self.working(at_same_scale, eta)
            rows = _scaled(by_shape[shape_steps], scale_of(there) / scale_of(values))
            return rows.deviance / 2 - self.saturated(there), rows

        count = len(names)
        by_row = (count, len(eta))
        slopes = FamilySlopes(
            np.empty(count), np.empty((count, count)), np.empty(by_row), np.empty(by_row)
        )
        middle = moved(np.zeros(count))[0]
        units = np.eye(count)
        ups: list[float] = []
        for own, unit in enumerate(units):
            up, above = moved(unit)
            down, below = moved(-unit)
            slopes.gradient[own] = (up - down) / (2 * _STEP)
            slopes.scores[own] = (above.score - below.score) / (2 * _STEP)
            slopes.curvatures[own] = (above.curvature - below.curvature) / (2 * _STEP)
            slopes.hessian[own, own] = (up + down - 2 * middle) / _STEP**2
            for other, other_up in enumerate(ups):
                cross = (moved(unit + units[other])[0] - up - other_up + middle) / _STEP**2
                slopes.hessian[own, other] = slopes.hessian[other, own] = cross
            ups.append(up)
        return slopes

    def log_densities(self, values: Mapping[str, float], eta: Array) -> Array:
        """Give each row's log-likelihood."""
        family = self.family(values)
        scale = scale_of(values)
        deviances = self.weights * family.unit_deviance(self.y, eta)
        return _saturated_rows(family, self.y, self.weights, scale) - deviances / (2 * scale)


def scale_of(values: Mapping[str, float]) -> float:
    return float(np.exp(values.get("scale", 0.0)))


def unbounded_values(family: Family, scale: float, estimates_shape: bool) -> dict[str, float]:
    """Name the parameters of a family that are to be estimated, and give their unbounded values."""
    values = {} if family.scale_known else {"scale": float(np.log(scale))}
    if estimates_shape and isinstance(family, Tweedie):
        values["power"] = float(logit(family.power - 1))
    if estimates_shape and isinstance(family, NegativeBinomial):
        values["theta"] = float(np.log(family.theta))
    return values


def _scaled(working: Working, scale: float) -> Working:
    if scale == 1:
        return working
    return Working(
        working.deviance / scale,
        working.score / scale,
        working.curvature / scale,
        working.curvature_slope / scale,
    )


def _saturated_rows(family: Family, y: Array, weights: Array, scale: float) -> Array:
    """Give the terms that `family.saturated` adds up."""
    if family.scale_known:
        return family.saturated_counts(y, weights)
    if isinstance(family, Tweedie):
        each = np.zeros(len(y))
        each[y > 0] = tweedie_saturated(y[y > 0], scale, family.power)
        return weights * each
    shape = weights / scale
    if isinstance(family, Gamma):
        return np.asarray(shape * np.log(shape) - shape - gammaln(shape) - np.log(y))
    return np.asarray(np.log(shape / (2 * np.pi)) / 2)


def _condensed(family: Family, y: Array, weights: Array) -> tuple[Array, Array]:
    """Find fewer responses and weights that have the same saturated log-likelihood."""
    if not isinstance(family, Tweedie | NegativeBinomial):
        return y, weights
    # In these two a weight says how many times a row counts, and a zero adds nothing.
    distinct, which = np.unique(y[y > 0], return_inverse=True)
    counts = np.bincount(which, weights[y > 0]).astype(float)
    if isinstance(family, NegativeBinomial) or not len(distinct):
        return distinct, counts
    position = np.log(distinct) / _SERIES_STEP
    below = np.floor(position)
    nodes, node = np.unique(below + np.arange(-1, 3)[:, None], return_inverse=True)
    if len(nodes) >= len(distinct):
        return distinct, counts
    u = position - below
    lagrange = np.array(
        [
            -u * (u - 1) * (u - 2) / 6,
            (u + 1) * (u - 1) * (u - 2) / 2,
            -(u + 1) * u * (u - 2) / 2,
            (u + 1) * u * (u - 1) / 6,
        ]
    )
    node_weights = np.bincount(node.ravel(), (lagrange * counts).ravel())
    return np.exp(_SERIES_STEP * nodes), node_weights.astype(float)
