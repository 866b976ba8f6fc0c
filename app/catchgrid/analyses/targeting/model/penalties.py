"""The penalties, as minus a log prior (Bravington & Foster 2015, equations B.3.2 and B.3.3).

The splines' coefficients, the effects of year and period of day, γ, log θ and log κ are normal.
Each adds  precision × (value - centre)² / 2. The centre is zero, except for the year effects.

A vessel's preferences P for the G types, in each block of years, are Dirichlet with parameters
1 + α / G, for the concentration α. They add

    -log Γ(α + G)  +  G log Γ(α / G + 1)  -  (α / G) Σ over g of log P(g)

The paper misprints this term's sign and its parameters.

The rest are not in the paper. Log fishing powers are normal. The fleet's preferences take a normal
random walk. If each vessel drifts too, only its first block is Dirichlet, and its contrasts then
take a walk of their own. A free Tweedie power p adds -log(p - lowest) - log(highest - p), and the
preferences by depth, λ, and a and b of `delta`, are normal.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, log_softmax

from catchgrid.analyses.targeting.model.curvature import Information
from catchgrid.analyses.targeting.model.parameters import ParameterLayout
from catchgrid.analyses.targeting.model.shares import share_variance
from catchgrid.analyses.targeting.model.shots import FishingConditions
from catchgrid.analyses.targeting.settings import Penalties
from catchgrid_etl.arrays import Array, Index, Mask

# The range of an estimated Tweedie power. A judgement: the density degenerates at 1 and at 2.
LOWEST_POWER = 1.05
HIGHEST_POWER = 1.95
# Of a and b of `delta`. Judgements, weak enough to matter only for a species that is in every
# shot: a catch is likelier than not, and its odds rise about as they do for Tweedie catches.
DELTA_SHAPE_CENTRE = np.array([[1.0], [0.7]])
_DELTA_SHAPE_SD = np.array([[5.0], [1.0]])
# In log share, for one standard deviation of depth. A judgement: types may keep well apart.
_DEPTH_PREFERENCE_SD = 1.5
_LUCK_SD = 1.0  # of λ, on the log scale; a judgement


@dataclass(frozen=True)
class MixturePrior:
    """All that the penalties depend on, whatever the number of types.

    Attributes:
        penalties: The variances and the concentration.
        smoothing: [species, column], for the columns before the type contrasts: the precision
            of each spline coefficient, and 0 for the others.
        is_location: [column], likewise: true for the effects of year and period of day.
        year_centre: [species]: what its year effects shrink towards.
        power_is_free: [species]: whether its Tweedie power is estimated.
        fishing_power_sd: Of the vessels' log fishing powers. None holds them at zero.
        drift_sd: Of one year's step in a preference contrast. None draws each block afresh.
        fleet_drift_sd: Likewise, for the preferences of the whole fleet. None holds them at zero.
        concentration_is_free: Whether the concentration is estimated, as those three are.
    """

    penalties: Penalties
    smoothing: Array
    is_location: Mask
    year_centre: Array
    power_is_free: Mask
    fishing_power_sd: float | None = None
    drift_sd: float | None = None
    fleet_drift_sd: float | None = None
    concentration_is_free: bool = False


def fleet_steps(layout: ParameterLayout, years: Index) -> Array:
    """Build the matrix that turns the fleet's preferences, year by year, into their steps.

    Each step is scaled to the variance of one year. The mean over all years counts as one more
    step, as long as all of them, so that a fleet without drift has the paper's preferences.
    """
    changes = np.diff(np.eye(layout.n_years), axis=0) / np.sqrt(np.diff(years))[:, None]
    mean = np.full(layout.n_years, layout.n_years**-1.5)
    return np.kron(np.vstack([mean, changes]), np.eye(layout.n_contrasts))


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

    def __init__(
        self, prior: MixturePrior, layout: ParameterLayout, conditions: FishingConditions
    ) -> None:
        block_start = conditions.block_start
        self.prior = prior
        self.layout = layout
        is_padding = np.isnan(block_start)
        self.is_dirichlet: Mask = ~is_padding
        precision = _precisions(prior, layout, is_padding)
        self._centre = np.zeros(layout.size)
        year_centres = layout.unpack(self._centre).coefficients[:, : layout.n_years]
        year_centres[:] = prior.year_centre[:, None]
        self._free_powers: Index = np.zeros(0, np.intp)
        if layout.form.family == "tweedie":
            self._free_powers = layout.positions.shape[0, prior.power_is_free]
        else:
            layout.unpack(self._centre).shape[:] = DELTA_SHAPE_CENTRE

        self._core_precision = np.diag(precision[: layout.core_size])
        if prior.fleet_drift_sd is not None:
            places = layout.positions.fleet_preference.ravel()
            steps = fleet_steps(layout, conditions.years) / prior.fleet_drift_sd
            self._core_precision[np.ix_(places, places)] = steps.T @ steps

        # [vessel, own, own]: diagonal, unless drift ties each block to the next.
        own_precision = layout.vessel_rows(precision)[:, :, None]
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
        of_core = self._core_precision @ deviation[: layout.core_size]
        of_vessels = self._vessel_precision @ layout.vessel_rows(deviation)[:, :, None]
        gradient = np.concatenate([of_core, of_vessels.ravel()])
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
        gradient[self._free_powers] += 1 / room_above - 1 / room_below
        return float(penalty - np.log(room_below).sum() - np.log(room_above).sum()), gradient

    def information(self, vector: Array) -> Information:
        """Work out the Hessian of the penalty."""
        layout = self.layout
        information = Information.zeros(layout)
        information.core += self._core_precision
        if layout.form.family == "tweedie":
            powers = layout.positions.shape[0]
            information.core[powers, powers] = 1  # a fixed power has no gradient, so it stays put
            room_below, room_above = self._room_of_powers(vector)
            information.core[self._free_powers, self._free_powers] = room_below**-2 + room_above**-2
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
        power = vector[self._free_powers]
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
    precision.luck[:] = _LUCK_SD**-2
    precision.depth_preference[:] = _DEPTH_PREFERENCE_SD**-2
    if layout.form.family != "tweedie":
        precision.shape[:] = _DELTA_SHAPE_SD**-2
    # No data move padding, or an effect that is left out, so any precision holds them at 0.
    precision.fleet_preference[:] = 1
    precision.log_fishing_power[:] = (prior.fishing_power_sd or 1.0) ** -2
    precision.preference[is_padding] = 1
    return vector
