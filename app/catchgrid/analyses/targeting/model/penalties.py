"""The penalties, as minus a log prior (Bravington & Foster 2015, equations B.3.2 and B.3.3).

The splines' coefficients, the effects of year and period of day, γ, log θ and log κ are normal.
Each adds  precision × (value - centre)² / 2. The centre is zero, except for the year effects.

A vessel's preferences P for the G types, in each block of years, are Dirichlet with parameters
1 + α / G, for the concentration α. They add

    -log Γ(α + G)  +  G log Γ(α / G + 1)  -  (α / G) Σ over g of log P(g)

The paper misprints this term's sign and its parameters.

Three terms are not in the paper. Log fishing powers are normal. With drift, only a vessel's first
block is Dirichlet, and its contrasts then take a normal random walk. A free Tweedie power p adds
-log(p - lowest) - log(highest - p).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, log_softmax

from catchgrid.analyses.targeting.model.curvature import Information
from catchgrid.analyses.targeting.model.parameters import ParameterLayout
from catchgrid.analyses.targeting.model.shares import share_variance
from catchgrid.analyses.targeting.settings import Penalties
from catchgrid_etl.arrays import Array, Mask

# The range of an estimated Tweedie power. A judgement: the density degenerates at 1 and at 2.
LOWEST_POWER = 1.05
HIGHEST_POWER = 1.95


@dataclass(frozen=True)
class MixturePrior:
    """All that the penalties depend on, whatever the number of types.

    Attributes:
        penalties: The variances and the concentration.
        smoothing: [species, column], for the columns before the type contrasts: the precision
            of each spline coefficient, and 0 for the others.
        is_location: [column], likewise: true for the effects of year and period of day.
        log_mean_rate: [species]: the log of its catch over all effort. Year effects shrink
            towards this, so that the unit of effort does not matter.
        power_is_free: [species]: whether its Tweedie power is estimated.
        fishing_power_sd: Of the vessels' log fishing powers. None holds them at zero.
        drift_sd: Of one year's step in a preference contrast. None draws each block afresh.
    """

    penalties: Penalties
    smoothing: Array
    is_location: Mask
    log_mean_rate: Array
    power_is_free: Mask
    fishing_power_sd: float | None = None
    drift_sd: float | None = None


def drift_steps(layout: ParameterLayout, block_start: Array) -> Array:
    """Build the matrices, [vessel, step, own], that turn a vessel's row into its steps.

    A step is the change in one contrast from a block to the next, scaled to the variance of one
    year. The rows of a vessel's padding are zero.
    """
    per_year = np.nan_to_num(np.diff(block_start, axis=1) ** -0.5)
    next_less_this = np.diff(np.eye(layout.n_blocks), axis=0)
    differences = np.kron(next_less_this, np.eye(layout.n_contrasts))
    steps = np.repeat(per_year, layout.n_contrasts, axis=1)[:, :, None] * differences
    # A row starts with fishing power, which takes no step.
    return np.pad(steps, ((0, 0), (0, 0), (1, 0)))


class MixturePenalty:
    """A `MixturePrior` laid out for one number of types.

    Attributes:
        is_dirichlet: [vessel, block]: the blocks whose preferences are a Dirichlet draw.
    """

    def __init__(self, prior: MixturePrior, layout: ParameterLayout, block_start: Array) -> None:
        self.prior = prior
        self.layout = layout
        is_padding = np.isnan(block_start)
        self.is_dirichlet: Mask = ~is_padding
        self._precision = _precisions(prior, layout, is_padding)
        self._centre = np.zeros(layout.size)
        year_centres = layout.unpack(self._centre).coefficients[:, : layout.n_years]
        year_centres[:] = prior.log_mean_rate[:, None]

        # [vessel, own, own]: diagonal, unless drift ties each block to the next.
        own_precision = layout.vessel_rows(self._precision)[:, :, None]
        self._vessel_precision = own_precision * np.eye(layout.vessel_width)
        if prior.drift_sd is not None:
            self.is_dirichlet[:, 1:] = False
            steps = drift_steps(layout, block_start) / prior.drift_sd
            self._vessel_precision += steps.transpose(0, 2, 1) @ steps

    def __call__(self, vector: Array) -> tuple[float, Array]:
        """Return the penalty and its gradient. It is not finite if a power is out of range."""
        layout = self.layout

        # The normal terms.
        deviation = vector - self._centre
        gradient = self._precision * deviation
        own_deviation = layout.vessel_rows(deviation)[:, :, None]
        gradient[layout.core_size :] = (self._vessel_precision @ own_deviation).ravel()
        penalty = deviation @ gradient / 2
        by = layout.unpack(gradient)

        # The Dirichlet terms.
        concentration = self.prior.penalties.concentration
        per_type = concentration / layout.n_types
        log_shares = self._log_preferences(vector)
        constant = gammaln(concentration + layout.n_types) - layout.n_types * gammaln(per_type + 1)
        penalty -= len(log_shares) * constant + per_type * log_shares.sum()
        by.preference[self.is_dirichlet] += concentration * np.exp(log_shares) @ layout.contrasts

        # The barriers.
        room_below, room_above = self._room_of_powers(vector)
        by.power[self.prior.power_is_free] += 1 / room_above - 1 / room_below
        return float(penalty - np.log(room_below).sum() - np.log(room_above).sum()), gradient

    def information(self, vector: Array) -> Information:
        """Work out the Hessian of the penalty."""
        layout = self.layout
        diagonal = self._precision.copy()
        of_powers = layout.unpack(diagonal).power
        of_powers[:] = 1  # a fixed power has no gradient, so it stays put
        room_below, room_above = self._room_of_powers(vector)
        of_powers[self.prior.power_is_free] = room_below**-2 + room_above**-2

        information = Information.zeros(layout)
        information.core += np.diag(diagonal[: layout.core_size])
        information.vessels += self._vessel_precision

        vessel, block = np.nonzero(self.is_dirichlet)
        columns = layout.own_columns(block)[:, 1:]
        variance = share_variance(np.exp(self._log_preferences(vector)), layout.contrasts)
        of_blocks = (vessel[:, None, None], columns[:, :, None], columns[:, None])
        information.vessels[of_blocks] += self.prior.penalties.concentration * variance
        return information

    def _log_preferences(self, vector: Array) -> Array:
        """Give log P of each Dirichlet draw: [draw, type]."""
        logits = self.layout.unpack(vector).preference[self.is_dirichlet] @ self.layout.contrasts.T
        return np.asarray(log_softmax(logits, axis=1))

    def _room_of_powers(self, vector: Array) -> tuple[Array, Array]:
        """Measure how far each free power is from the lowest, and from the highest."""
        power = self.layout.unpack(vector).power[self.prior.power_is_free]
        return power - LOWEST_POWER, HIGHEST_POWER - power


def _precisions(prior: MixturePrior, layout: ParameterLayout, is_padding: Mask) -> Array:
    """Give each parameter the precision of its normal prior, or 0 if it has none."""
    variance = prior.penalties
    vector = np.zeros(layout.size)
    precision = layout.unpack(vector)
    precision.coefficients[:, : layout.first_contrast] = (
        prior.smoothing + prior.is_location / variance.location
    )
    precision.coefficients[:, layout.first_contrast :] = 1 / variance.catchability
    precision.log_theta[:] = 1 / variance.log_theta
    precision.log_kappa[:] = 1 / variance.log_kappa
    # No data move padding, or a fishing power that is left out, so any precision holds them at 0.
    precision.log_fishing_power[:] = (prior.fishing_power_sd or 1.0) ** -2
    precision.preference[is_padding] = 1
    return vector
