"""The penalties of equations B.3.2 and B.3.3, as minus a log prior."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, log_softmax

from catchgrid.analyses.targeting.model.curvature import Information
from catchgrid.analyses.targeting.model.parameters import Layout
from catchgrid_etl.arrays import Array, Index, Mask

# An estimated Tweedie power is kept inside these limits by a logarithmic barrier.
POWER_LIMITS = (1.05, 1.95)


@dataclass(frozen=True)
class Penalties:
    """Table D.0.1 of Bravington & Foster (2015). All but the concentration are variances."""

    catchability: float = 1.0
    location: float = 3.0
    log_theta: float = 1.0
    log_kappa: float = 2.0
    concentration: float = 10.0


# The other two are their table F.1.1.
PRESETS = {
    "standard": Penalties(),
    "less": Penalties(10.0, 10.0, 10.0, 2.0, 0.3),
    "more": Penalties(0.5, 1.0, 0.5, 2.0, 30.0),
}


@dataclass(frozen=True)
class Prior:
    penalties: Penalties
    # [species, column], for the columns before the type contrasts: the splines' precisions.
    smoothing: Array
    # [column]: the year and time-of-day effects.
    is_location: Mask
    # [species]: year effects shrink towards this, so that the units of effort do not matter.
    log_mean_rate: Array
    # [species]
    power_is_free: Mask
    # None leaves the option out.
    fishing_power_sd: float | None = None
    drift_sd: float | None = None


def dirichlet_periods(period_start: Array, drifts: bool) -> Mask:
    """The periods with a Dirichlet draw: all, or the first if later ones drift from it."""
    drawn: Mask = ~np.isnan(period_start)
    drawn[:, 1:] &= not drifts
    return drawn


def drift_steps(layout: Layout, period_start: Array) -> Array:
    """[vessel, step, own]: the changes of preference, each scaled to one year's variance."""
    scale = np.nan_to_num(np.diff(period_start, axis=1) ** -0.5)
    differences = np.kron(np.diff(np.eye(layout.periods), axis=0), np.eye(layout.types - 1))
    steps = np.repeat(scale, layout.types - 1, axis=1)[:, :, None] * differences
    return np.pad(steps, ((0, 0), (0, 0), (1, 0)))


class Penalty:
    """A `Prior` laid out for one number of types."""

    def __init__(self, prior: Prior, layout: Layout, period_start: Array) -> None:
        self.prior, self.layout, given = prior, layout, prior.penalties
        self.precision, self.centre = np.zeros(layout.size), np.zeros(layout.size)
        precision = layout.unpack(self.precision)
        precision.coefficients[:] = 1 / given.catchability
        precision.coefficients[:, : layout.first_contrast] = (
            prior.smoothing + prior.is_location / given.location
        )
        precision.log_theta[:], precision.log_kappa[:] = 1 / given.log_theta, 1 / given.log_kappa
        precision.log_fishing_power[:] = (prior.fishing_power_sd or 1.0) ** -2
        precision.preference[np.isnan(period_start)] = 1  # padding, which stays at zero
        layout.unpack(self.centre).coefficients[:, : layout.years] = prior.log_mean_rate[:, None]
        self.drawn = dirichlet_periods(period_start, prior.drift_sd is not None)
        self.quadratic = self.precision[layout.core :].reshape(layout.vessels, -1, 1) * np.eye(
            layout.vessel_width
        )
        if prior.drift_sd is not None:
            steps = drift_steps(layout, period_start) / prior.drift_sd
            self.quadratic += steps.transpose(0, 2, 1) @ steps

    def __call__(self, vector: Array) -> tuple[float, Array]:
        layout, away = self.layout, vector - self.centre
        gradient = self.precision * away
        own = away[layout.core :].reshape(layout.vessels, -1, 1)
        gradient[layout.core :] = (self.quadratic @ own).ravel()
        value = away @ gradient / 2
        values, by = layout.unpack(vector), layout.unpack(gradient)
        total, types = self.prior.penalties.concentration, layout.types
        log_share = self._log_shares(vector)
        constant = gammaln(total + types) - types * gammaln(total / types + 1)
        value -= len(log_share) * constant + total / types * log_share.sum()
        by.preference[self.drawn] += total * np.exp(log_share) @ layout.contrasts
        free = self.prior.power_is_free
        above, below = values.power[free] - POWER_LIMITS[0], POWER_LIMITS[1] - values.power[free]
        by.power[free] += 1 / below - 1 / above
        return float(value - np.log(above).sum() - np.log(below).sum()), gradient

    def information(self, vector: Array) -> Information:
        layout, free = self.layout, self.prior.power_is_free
        diagonal = self.precision.copy()
        power, by_power = layout.unpack(vector).power[free], layout.unpack(diagonal).power
        by_power[:] = 1  # a fixed power has no gradient, so it stays put
        by_power[free] = (power - POWER_LIMITS[0]) ** -2 + (POWER_LIMITS[1] - power) ** -2
        information = Information.zeros(layout)
        information.core += np.diag(diagonal[: layout.core])
        information.vessels += self.quadratic
        vessel, period = np.nonzero(self.drawn)
        own = own_columns(layout, period)[:, 1:]
        spread = share_variance(np.exp(self._log_shares(vector)), layout.contrasts)
        information.vessels[vessel[:, None, None], own[:, :, None], own[:, None]] += (
            self.prior.penalties.concentration * spread
        )
        return information

    def _log_shares(self, vector: Array) -> Array:
        logits = self.layout.unpack(vector).preference[self.drawn] @ self.layout.contrasts.T
        return np.asarray(log_softmax(logits, axis=1))


def own_columns(layout: Layout, period: Index) -> Index:
    """Where fishing power and each given period's contrasts lie in a vessel's row."""
    columns: Index = np.arange(layout.types) + period[:, None] * (layout.types - 1)
    columns[:, 0] = 0
    return columns


def share_variance(shares: Array, contrasts: Array) -> Array:
    """[row, contrast, contrast]: the variance of the contrasts under each row of shares."""
    centred = contrasts - (shares @ contrasts)[:, None]
    return np.asarray(np.einsum("rg,rga,rgb->rab", shares, centred, centred))
