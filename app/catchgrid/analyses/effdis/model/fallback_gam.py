"""One GAM, falling back to a simpler model whenever the data cannot bear the fuller one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid import gam
from catchgrid_etl.arrays import Array

FEWEST_RECORDS = 50  # as in Beare (2015)
_K = 6
_MOST_SE_LOG = 5.0  # where a species is certain to be absent, its logarithm has no finite error
_KNOTS = {"month": (0.5, 12.5)}


@dataclass(frozen=True)
class Fit:
    """A fitted model or, if `model` is None, a constant. `fallback` says why it is not the full."""

    model: gam.Model | None
    mean: float
    se_link: float
    limits: dict[str, tuple[float, float]]  # the range of the covariates that it was fitted to
    ceiling: float
    fallback: str

    def _within(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Splines run off linearly beyond their data, so hold them at its edge."""
        held = {name: np.clip(frame[name].to_numpy(), *ends) for name, ends in self.limits.items()}
        return pd.DataFrame(held, copy=False)

    def predict(self, frame: pd.DataFrame) -> Array:
        if self.model is None:
            return np.full(len(frame), self.mean)
        with np.errstate(over="ignore"):
            return np.minimum(self.model.predict(self._within(frame), "response"), self.ceiling)

    def log_error(self, frame: pd.DataFrame) -> Array:
        """The standard error of the logarithm of the prediction."""
        if self.model is None:
            return np.full(len(frame), self.se_link)
        eta, se = self.model.predict(self._within(frame), "link", se=True)
        slope = _logistic(-eta) if self.model.family == "quasibinomial" else 1.0
        return np.asarray(np.minimum(se * slope, _MOST_SE_LOG))

    def draws(self, frame: pd.DataFrame, count: int, seed: int) -> Array:
        """Posterior draws of the prediction, one row a draw."""
        if self.model is None:
            noise = np.random.default_rng(seed).standard_normal((count, 1)) * self.se_link
            return np.asarray(self.mean * np.exp(noise) * np.ones(len(frame)))
        eta = self.model.posterior(self._within(frame), count, seed)
        if self.model.family == "quasibinomial":
            return _logistic(eta)
        return np.exp(np.minimum(eta, np.log(self.ceiling)))

    def describe(self) -> str:
        if self.model is None:
            return f"fell back to a constant ({self.fallback})"
        text = f"{self.model.formula}, {self.model.rows:,} rows, edf {self.model.edf:.1f}"
        text = f"{text} (fell back to a simpler model: {self.fallback})" if self.fallback else text
        return "; ".join([text, *self.model.warnings])

    @property
    def is_sound(self) -> bool:
        return self.model is not None and not (self.fallback or self.model.warnings)


def _logistic(eta: ArrayLike) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh(np.divide(eta, 2)))


class Fitter:
    """Fits many responses on one frame of lon, lat, trend, month and covariates."""

    def __init__(self, frame: pd.DataFrame, engine: str) -> None:
        self.frame, self.engine = frame, engine
        self._designs: dict[str, gam.Design] = {}

    def fit(self, y: Array, family: str, weights: Array) -> Fit:
        used = weights > 0
        if not used.any() or not y[used].any():
            return Fit(None, 0.0, 0.0, {}, 0.0, "never caught")
        present = int((y[used] > 0).sum())
        evidence = min(present, int(used.sum()) - present) if family == "quasibinomial" else present
        rows = self.frame[used]
        limits = {name: (rows[name].min(), rows[name].max()) for name in rows.columns} | _KNOTS
        ceiling, reason = float(y[used].max()), ""
        if evidence < FEWEST_RECORDS:
            kind = "with" if evidence == present else "without"
            reason = f"records {kind} it: only {evidence}"
        for formula in _formulas(rows) if not reason else ():
            try:
                model = self._design(formula).fit(y, family, weights=weights / weights[used].mean())
            except gam.GamError as error:
                reason = reason or str(error)
                continue
            if model.converged and not any("rank" in text for text in model.warnings):
                return Fit(model, np.nan, np.nan, limits, ceiling, reason)
            reason = reason or ("separation" if model.separated else "no convergence")
        share = weights[used] / weights[used].sum()
        mean = float(share @ y[used])
        se = float(np.linalg.norm(share * (y[used] - mean)) / mean) if len(share) > 1 else 1.0
        return Fit(None, mean, se, {}, ceiling, reason or "too few distinct cells and months")

    def _design(self, formula: str) -> gam.Design:
        if formula not in self._designs:
            knots = _KNOTS if "month" in formula else None
            self._designs[formula] = gam.Design(
                formula, self.frame, knots=knots, engine=self.engine
            )
        return self._designs[formula]


def _formulas(rows: pd.DataFrame) -> Iterator[str]:
    """The fullest model that the distinct values allow, then stiffer ones."""
    distinct = rows.nunique()
    cells = len(rows[["lon", "lat"]].drop_duplicates())
    tried = {""}
    for most, space in ((_K, True), (4, True), (3, False)):
        k = {name: min(most, count) for name, count in distinct.items()}
        across = min(k["lon"], k["lat"], int(np.sqrt(cells)))
        tensor = space and across >= 3
        terms = [f"te(lon, lat, k={across})"] if tensor else []
        for name in rows.columns:
            if name == "month":
                terms += [f"s(month, bs='cc', k={k[name]})"] if k[name] >= 4 else []
            elif k[name] >= 3 and not (tensor and name in ("lon", "lat")):
                terms.append(f"s({name}, bs='cr', k={k[name]})")
        if (formula := " + ".join(terms)) not in tried:
            tried.add(formula)
            yield formula
