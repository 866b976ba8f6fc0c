"""The choices that a caller makes for one fit, checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from catchgrid.gam.errors import GamError
from catchgrid.gam.families import families
from catchgrid.gam.families.spellings import read_family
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
# Each way to write a method, and the one that it means. fREML is bam's way to REML.
_METHODS = {"REML": "REML", "ML": "ML", "GCV": "GCV", "fREML": "REML", "GCV.Cp": "GCV"}
# Where an estimated Tweedie power may lie, as in mgcv. Its series fails at 1 and at 2.
POWER_RANGE = (1.01, 1.99)


@dataclass(frozen=True)
class FitOptions:
    """The arguments of `gam.fit` that bear on the fitting, and not on the model matrix.

    `extended` marks R's tw() and nb(), whose scale is the criterion's even at a given power.
    """

    family: str
    method: str
    power: float | None
    theta: float | None
    sp: Sequence[float | None] | None
    max_iterations: int
    gamma: float = 1.0
    extended: bool = False

    @classmethod
    def as_written(
        cls,
        family: str,
        method: str,
        power: float | None,
        theta: float | None,
        sp: Sequence[float | None] | None,
        max_iterations: int,
        gamma: float,
    ) -> "FitOptions":
        """Read a caller's choices, in which the family and the method may be spelt as in R."""
        choice = read_family(family)
        if choice.shape is not None:
            if power is not None or theta is not None:
                raise GamError(f"{family} has its own power or theta; do not give a second")
            if choice.name == "tweedie":
                power = choice.shape
            else:
                theta = choice.shape
        check_choice("method", method, tuple(_METHODS))
        # mgcv has no GCV for tw() and nb(), and takes REML in its place.
        method = "REML" if choice.extended and method == "GCV.Cp" else _METHODS[method]
        return cls(choice.name, method, power, theta, sp, max_iterations, gamma, choice.extended)

    def __post_init__(self) -> None:
        check_choice("family", self.family, _FAMILIES)
        check_choice("method", self.method, ("REML", "ML", "GCV"))
        for name in ("gamma", "power", "theta"):
            if not isinstance(getattr(self, name), Real | None):
                raise GamError(f"{name} must be a number")
        if self.gamma is None or not 0 < self.gamma < math.inf:
            raise GamError("gamma must be above zero; 1 changes nothing, and 1.4 is usual")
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
        try:
            given = np.atleast_1d(np.array(self.sp, dtype=float))
        except (TypeError, ValueError):
            raise GamError("sp must be a list of numbers") from None
        if given.shape != (len(labels),) or np.isinf(given).any():
            raise GamError(f"sp needs {len(labels)} finite values, for: {', '.join(labels)}")
        return np.where(given < 0, np.nan, given)


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    """Refuse a value of the argument `name` that is not among its choices."""
    if value not in choices:
        raise GamError(f"{name} is {value!r}; choose one of {', '.join(choices)}")
