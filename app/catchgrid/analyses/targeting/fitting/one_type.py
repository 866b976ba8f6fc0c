"""Each species' own Tweedie GAM: it gives the mixture its start, smoothness and power."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.targeting.model.parameters import Layout
from catchgrid.analyses.targeting.model.penalties import POWER_LIMITS, Penalties, Prior
from catchgrid.analyses.targeting.model.shots import Shots
from catchgrid.analyses.targeting.prepare.terms import Terms
from catchgrid_etl.arrays import Array

# A year without a catch has no finite effect; it starts this far below the mean instead.
_FARTHEST_START = 12.0


@dataclass(frozen=True)
class OneType:
    coefficients: Array
    smoothing: Array
    log_dispersion: float
    power: float
    year_covariance: Array
    converged: bool
    warnings: tuple[str, ...]


def year_covariance(model: gam.Model, years: Sequence[int]) -> Array:
    """Of the year effects, the first being fixed at zero."""
    names = [f"factor(year){year}" for year in years[1:]]
    return np.pad(model.covariance.loc[names, names].to_numpy(), (1, 0))


def fit_one_type(
    frame: pd.DataFrame,
    terms: Terms,
    species: str,
    power: float | None = None,
    sp: Sequence[float | None] | None = None,
) -> OneType:
    frame = frame.assign(catch=frame[f"kg_{species}"])
    model = gam.fit(f"catch {terms.formula}", frame, "tweedie", power=power, sp=sp)
    assert model.power is not None
    return OneType(
        terms.coefficients(model),
        terms.smoothing(model),
        float(np.log(model.scale)),
        model.power,
        year_covariance(model, terms.years.tolist()),
        model.converged,
        model.warnings,
    )


def prior_of(
    shots: Shots, terms: Terms, fits: Sequence[OneType], penalties: Penalties, free: Sequence[bool]
) -> Prior:
    log_mean_rate = np.log(shots.catch_kg.sum(axis=1) / np.exp(shots.log_effort).sum())
    smoothing = np.array([fit.smoothing for fit in fits])
    return Prior(penalties, smoothing, terms.is_location, log_mean_rate, np.array(free))


def plain_start(layout: Layout, prior: Prior, fits: Sequence[OneType]) -> Array:
    """The one-type fits, with no difference between types, κ = θ = 1 and no preferences."""
    vector = np.zeros(layout.size)
    values = layout.unpack(vector)
    centre = np.outer(prior.log_mean_rate, np.arange(layout.first_contrast) < layout.years)
    reach = np.where(prior.is_location, _FARTHEST_START, np.inf)
    shared = np.clip([fit.coefficients for fit in fits], centre - reach, centre + reach)
    values.coefficients[:, : layout.first_contrast] = shared
    values.log_dispersion[:] = [fit.log_dispersion for fit in fits]
    values.power[:] = [fit.power for fit in fits]
    inside = np.clip(values.power, POWER_LIMITS[0] + 0.02, POWER_LIMITS[1] - 0.02)
    values.power[prior.power_is_free] = inside[prior.power_is_free]
    return vector
