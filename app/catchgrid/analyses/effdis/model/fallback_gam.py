"""One GAM, falling back to a simpler model whenever the data cannot bear the fuller one.

The full model is that of Beare (2015), with a smooth of each of the user's covariates added:

    te(lon, lat, k=6) + s(trend, bs='cr', k=6) + s(month, bs='cc', k=6)

If it cannot be fitted, stiffer smooths are tried, and last of all a constant.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid import gam
from catchgrid.analyses.effdis.model import tuning
from catchgrid_etl.arrays import Array

# The ends of the cyclic smooth, which meet: December lies one month from January.
_MONTH_ENDS = {"month": (0.5, 12.5)}
# The fewest distinct values, and so basis functions, that each kind of smooth can have.
_FEWEST_FOR_SPLINE = 3
_FEWEST_FOR_CYCLE = 4


@dataclass(frozen=True)
class FallbackFit:
    """A fitted GAM, or a constant in its place.

    Attributes:
        model: The GAM; None for a constant.
        ceiling: The largest response seen, which no prediction may exceed.
        fallback: Why this is not the full model, in words; empty if it is.
        limits: The range of each covariate in the GAM's data.
        mean: The constant.
        se_log: The standard error of its logarithm.
    """

    model: gam.Model | None
    ceiling: float
    fallback: str
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    mean: float = np.nan
    se_log: float = np.nan

    def _within_limits(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Hold the covariates at the edge of the data, since splines run off linearly beyond it."""
        held = {name: np.clip(frame[name].to_numpy(), *ends) for name, ends in self.limits.items()}
        return pd.DataFrame(held, copy=False)

    def predict(self, frame: pd.DataFrame) -> Array:
        """Predict the mean response on each row of covariates."""
        if self.model is None:
            return np.full(len(frame), self.mean)
        with np.errstate(over="ignore"):
            predicted = self.model.predict(self._within_limits(frame), "response")
        return np.minimum(predicted, self.ceiling)

    def log_error(self, frame: pd.DataFrame) -> Array:
        """Give the standard error of the logarithm of each prediction."""
        if self.model is None:
            return np.full(len(frame), self.se_log)
        link, se_link = self.model.predict(self._within_limits(frame), "link", se=True)
        # The slope of log p on logit p is 1 - p. The other families' link is the log itself.
        slope = _logistic(-link) if self.model.family == "quasibinomial" else 1.0
        return np.asarray(np.minimum(se_link * slope, tuning.MOST_PREDICTION_SE))

    def draws(self, frame: pd.DataFrame, seed: int) -> Array:
        """Draw predictions from the posterior, draws × rows."""
        count = tuning.POSTERIOR_DRAWS
        if self.model is None:
            noise = np.random.default_rng(seed).standard_normal((count, 1)) * self.se_log
            return np.asarray(self.mean * np.exp(noise) * np.ones(len(frame)))
        link = self.model.posterior(self._within_limits(frame), count, seed)
        if self.model.family == "quasibinomial":
            return _logistic(link)
        return np.exp(np.minimum(link, np.log(self.ceiling)))


def _logistic(link: ArrayLike) -> Array:
    """Invert the logit, in a form that cannot overflow."""
    return np.asarray(0.5 + 0.5 * np.tanh(np.divide(link, 2)))


class FallbackFitter:
    """Fits many responses on one frame of lon, lat, trend, month and covariates."""

    def __init__(self, frame: pd.DataFrame, engine: str) -> None:
        self.frame = frame
        self._engine = engine
        self._designs: dict[str, gam.Design] = {}

    def fit(self, y: Array, family: str, weights: Array) -> FallbackFit:
        """Fit the fullest model that works to `y`, on the rows whose weight is above 0."""
        used = weights > 0
        if not y[used].any():
            return FallbackFit(None, ceiling=0.0, fallback="never caught", mean=0.0, se_log=0.0)
        if too_few := _too_few_records(y[used], family):
            return _constant(y[used], weights[used], too_few)

        rows = self.frame[used]
        limits = {name: (rows[name].min(), rows[name].max()) for name in rows.columns}
        first_trouble = ""
        for formula in _formulas(rows):
            try:
                model = self._design(formula).fit(y, family, weights=weights / weights[used].mean())
            except gam.GamError as error:
                first_trouble = first_trouble or str(error)
                continue
            if model.converged and not model.rank_deficient:
                return FallbackFit(model, float(y[used].max()), first_trouble, limits | _MONTH_ENDS)
            first_trouble = first_trouble or _trouble(model)
        reason = first_trouble or "too few distinct cells and months"
        return _constant(y[used], weights[used], reason)

    def _design(self, formula: str) -> gam.Design:
        """Build a formula's bases, once for all the responses."""
        if formula not in self._designs:
            knots = _MONTH_ENDS if "month" in formula else None
            design = gam.Design(formula, self.frame, knots=knots, engine=self._engine)
            self._designs[formula] = design
        return self._designs[formula]


def _too_few_records(y: Array, family: str) -> str:
    """Say why there are too few records for a GAM, or nothing if there are enough."""
    present = int((y > 0).sum())
    absent = len(y) - present
    if family == "quasibinomial" and absent < min(present, tuning.FEWEST_GAM_RECORDS):
        return f"records without it: only {absent}"
    if present < tuning.FEWEST_GAM_RECORDS:
        return f"records with it: only {present}"
    return ""


def _trouble(model: gam.Model) -> str:
    if model.separated:
        return "separation"
    return "rank deficiency" if model.converged else "no convergence"


def _constant(y: Array, weights: Array, reason: str) -> FallbackFit:
    """Take the weighted mean for every prediction. One record has an error as large as itself."""
    share = weights / weights.sum()
    mean = float(share @ y)
    se_log = float(np.linalg.norm(share * (y - mean)) / mean) if len(y) > 1 else 1.0
    return FallbackFit(None, float(y.max()), reason, mean=mean, se_log=se_log)


def _formulas(rows: pd.DataFrame) -> list[str]:
    """List the fullest model that the rows' distinct values allow, then stiffer ones."""
    distinct = {str(name): int(count) for name, count in rows.nunique().items()}
    cell_count = len(rows[["lon", "lat"]].drop_duplicates())
    # A surface of k × k basis functions needs as many cells.
    most_across = min(distinct["lon"], distinct["lat"], int(np.sqrt(cell_count)))
    formulas = [
        _formula(distinct, tuning.FULL_BASIS_SIZE, most_across),
        _formula(distinct, tuning.STIFFER_BASIS_SIZE, most_across),
        _formula(distinct, tuning.STIFFEST_BASIS_SIZE, most_across=0),
    ]
    return [formula for formula in dict.fromkeys(formulas) if formula]


def _formula(distinct: dict[str, int], basis_size: int, most_across: int) -> str:
    """Write a smooth of each covariate that has enough distinct values.

    Longitude and latitude share one surface if `most_across`, its largest basis size, allows.
    """
    terms = []
    in_surface = set()
    if most_across >= _FEWEST_FOR_SPLINE:
        terms.append(f"te(lon, lat, k={min(basis_size, most_across)})")
        in_surface = {"lon", "lat"}
    for name, count in distinct.items():
        k = min(basis_size, count)
        if name == "month":
            if k >= _FEWEST_FOR_CYCLE:
                terms.append(f"s(month, bs='cc', k={k})")
        elif k >= _FEWEST_FOR_SPLINE and name not in in_surface:
            terms.append(f"s({name}, bs='cr', k={k})")
    return " + ".join(terms)
