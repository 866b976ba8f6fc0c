"""The choices that a caller makes for one fit, checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catchgrid.gam.errors import GamError
from catchgrid.gam.families import families
from catchgrid_etl.arrays import Array

_WITHOUT_SHAPE: dict[str, type[families.Family]] = {
    "gaussian": families.Gaussian,
    "binomial": families.Binomial,
    "quasibinomial": families.Binomial,
    "poisson": families.Poisson,
    "quasipoisson": families.Poisson,
    "gamma": families.Gamma,
}
_FAMILIES = (*_WITHOUT_SHAPE, "tweedie", "negative-binomial")
# Where an estimated Tweedie power may lie, as in mgcv. Its series fails at 1 and at 2.
POWER_RANGE = (1.01, 1.99)


@dataclass(frozen=True)
class FitOptions:
    """The arguments of `gam.fit` that bear on the fitting, and not on the model matrix."""

    family: str
    method: str
    power: float | None
    theta: float | None
    sp: Sequence[float | None] | None
    max_iterations: int

    def __post_init__(self) -> None:
        check_choice("family", self.family, _FAMILIES)
        check_choice("method", self.method, ("REML", "GCV"))
        if self.power is not None and not (self.family == "tweedie" and 1 < self.power < 2):
            raise GamError("power is for family='tweedie', and lies strictly between 1 and 2")
        takes_theta = self.family == "negative-binomial"
        if self.theta is not None and not (takes_theta and 0 < self.theta < math.inf):
            raise GamError("theta is for family='negative-binomial', and is above zero")
        if self.method == "GCV" and self.estimates_shape:
            raise GamError("GCV cannot estimate power or theta; give it, or use method='REML'")

    @property
    def estimates_shape(self) -> bool:
        """Whether the family has a power or theta that was not given."""
        return self.family not in _WITHOUT_SHAPE and self.power is None and self.theta is None

    def make_family(self, shape: float = 0.0) -> families.Family:
        """Make the family, with the power or theta that was given, or else with `shape`.

        `shape` is on the unbounded scale of the search: the log of theta, or the logit of the
        power's place in its range.
        """
        if self.family == "tweedie":
            low, high = POWER_RANGE
            return families.Tweedie(self.power or low + (high - low) / (1 + math.exp(-shape)))
        if self.family == "negative-binomial":
            return families.NegativeBinomial(self.theta or math.exp(shape))
        return _WITHOUT_SHAPE[self.family](self.family)

    def given_sp(self, labels: Sequence[str]) -> Array:
        """Give a smoothing parameter for each of `labels`, NaN where it is to be estimated."""
        if self.sp is None:
            return np.full(len(labels), np.nan)
        given = np.atleast_1d(np.array(self.sp, dtype=float))
        if given.shape != (len(labels),) or np.isinf(given).any():
            raise GamError(f"sp needs {len(labels)} finite values, for: {', '.join(labels)}")
        return np.where(given < 0, np.nan, given)


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    """Refuse a value of the argument `name` that is not among its choices."""
    if value not in choices:
        raise GamError(f"{name} is {value!r}; choose one of {', '.join(choices)}")
