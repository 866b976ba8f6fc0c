"""The penalised likelihood of all shots (Bravington & Foster 2015, equations B.3.2 and B.3.3).

    objective = penalty  -  Σ over shots of the mixture's log-likelihood  -  Σ over catches of log a

The three parts come from `penalties`, `mixture` and `tweedie`; delta catches go without the last.
The optimiser minimises this.
"""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from catchgrid.analyses.targeting.model.curvature import Information
from catchgrid.analyses.targeting.model.mixture import Mixture
from catchgrid.analyses.targeting.model.parameters import (
    CatchForm,
    MixtureParameters,
    ParameterLayout,
    YearLayout,
)
from catchgrid.analyses.targeting.model.penalties import MixturePenalty, MixturePrior
from catchgrid.analyses.targeting.model.quota import Quota
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid.analyses.targeting.model.tweedie import Normaliser
from catchgrid_etl.arrays import Array

# A trial step beyond this is refused: the Tweedie series would need very many terms.
_LARGEST_LOG_DISPERSION = 25.0
# Just under the 32 MB up to which glibc adapts to the blocks that it sees.
_LARGE_BLOCK_BYTES = 31 * 2**20
# NumPy copies a row that it broadcasts, if several fit its buffer. That doubles the time of an
# operation on a batch, so the buffer is made shorter than most batches.
_BUFFER_CELLS = 256


@dataclass(frozen=True)
class ObjectivePoint:
    """The objective at one vector of parameters.

    Attributes:
        vector: The parameters, as `ParameterLayout` orders them.
        objective: Minus the penalised log-likelihood.
        log_likelihood: Without the penalty.
        gradient: Of the objective.
    """

    vector: Array
    objective: float
    log_likelihood: float
    gradient: Array


class MixtureLikelihood:
    """The objective and its derivatives, for given shots, priors, number of types and form.

    Attributes:
        is_free: 1 where the data may move a parameter, and 0 where it is held fixed.
    """

    def __init__(
        self, shots: ShotArrays, prior: MixturePrior, n_types: int, form: CatchForm
    ) -> None:
        _keep_freed_memory()
        self.shots = shots
        self.prior = prior
        self.layout = ParameterLayout.of(shots, n_types, form)
        self.penalty = MixturePenalty(prior, self.layout, shots.conditions)
        self._batches_by_year = list(shots.batches(n_types))
        self.is_free = np.ones(self.layout.size)
        is_free = self.layout.unpack(self.is_free)
        is_free.log_fishing_power[:] = prior.fishing_power_sd is not None
        is_free.fleet_preference[:] = prior.fleet_drift_sd is not None
        self._normalisers = []
        if form.family == "tweedie":
            is_free.shape[0] = prior.power_is_free
            self._normalisers = [Normaliser(catch_kg) for catch_kg in shots.catch_kg]

    def with_spreads(self, prior: MixturePrior) -> "MixtureLikelihood":
        """Make a copy under a prior that has the same terms, with other spreads."""
        changed = copy.copy(self)
        changed.prior = prior
        changed.penalty = MixturePenalty(prior, self.layout, self.shots.conditions)
        return changed

    def repenalised(self, point: ObjectivePoint, before: "MixtureLikelihood") -> ObjectivePoint:
        """Carry a point over from the likelihood that this one was made from by `with_spreads`."""
        penalty, penalty_gradient = self.penalty(point.vector)
        gradient = point.gradient - before.penalty(point.vector)[1] + penalty_gradient
        return replace(point, objective=penalty - point.log_likelihood, gradient=gradient)

    def at(self, vector: Array) -> ObjectivePoint:
        """Evaluate the objective. It is infinite where parameters are out of bounds or overflow."""
        with np.errstate(all="ignore"):
            penalty, penalty_gradient = self.penalty(vector)
            refused = ObjectivePoint(vector, np.inf, -np.inf, penalty_gradient)
            log_dispersion = self.layout.unpack(vector).log_dispersion
            in_bounds = np.abs(log_dispersion).max() < _LARGEST_LOG_DISPERSION
            if not (np.isfinite(penalty) and in_bounds):
                return refused
            log_likelihood, gradient = self._sum_over_shots(vector, None)
            if not (np.isfinite(log_likelihood) and np.isfinite(gradient).all()):
                return refused
            return ObjectivePoint(
                vector,
                objective=penalty - log_likelihood,
                log_likelihood=log_likelihood,
                gradient=penalty_gradient - gradient * self.is_free,
            )

    def information(self, vector: Array) -> Information:
        """Work out the Hessian of the objective."""
        return self.information_of_shots(vector) + self.penalty.information(vector)

    def information_of_shots(self, vector: Array) -> Information:
        """Work out the Hessian of the objective without its penalty."""
        information = Information.zeros(self.layout)
        with np.errstate(under="ignore"):
            self._sum_over_shots(vector, information)
        free_core = self.is_free[: self.layout.core_size]
        free_own = self.layout.vessel_rows(self.is_free)[:, :, None]
        information.core *= free_core * free_core[:, None]
        information.cross *= free_own * free_core
        information.vessels *= free_own * free_own.transpose(0, 2, 1)
        return information

    def mixtures(self, vector: Array) -> Iterator[tuple[ShotArrays, Mixture]]:
        """Yield every batch with its mixture, in the order of the shots."""
        values = self.layout.unpack(vector)
        multiplier = self.quota(values).multiplier
        for year, batches in self._batches_by_year:
            for shots in batches:
                yield shots, Mixture(shots, self.layout, values, multiplier[:, year], False)

    def quota(self, values: MixtureParameters[Array]) -> Quota:
        return Quota(self.shots.conditions.quota, self.layout, values)

    def _sum_over_shots(
        self, vector: Array, information: Information | None
    ) -> tuple[float, Array]:
        """Return the log-likelihood and its gradient, and add to `information` if it is given."""
        values = self.layout.unpack(vector)
        quota = self.quota(values)
        gradient = np.zeros(self.layout.size)
        log_likelihood = self._add_normalisers(values, gradient, information)
        with np.errstate():  # which puts the buffer's size back afterwards
            np.setbufsize(_BUFFER_CELLS)
            for year, shots in self._batches_by_year:
                log_likelihood += self._add_year(year, shots, values, quota, gradient, information)
        return log_likelihood, gradient

    def _add_year(
        self,
        year: int,
        batches: list[ShotArrays],
        values: MixtureParameters[Array],
        quota: Quota,
        gradient: Array,
        information: Information | None,
    ) -> float:
        """Add one year's shots to `gradient` and `information`; return their log-likelihood."""
        layout = self.layout
        shared = YearLayout.of(layout)
        to_core = quota.jacobian(year)
        log_likelihood = 0.0
        shared_gradient = np.zeros(shared.size)
        shared_information = np.zeros((shared.size, shared.size))
        vessel_gradient = layout.vessel_rows(gradient)
        multiplier = quota.multiplier[:, year]
        for shots in batches:
            mixture = Mixture(shots, layout, values, multiplier, information is not None)
            # A vessel's shots of a year lie together and in one block, so `reduceat` sums them.
            vessels, first_shots = np.unique(shots.vessel, return_index=True)
            vessel = vessels[:, None]
            own = layout.own_columns(shots.block[first_shots])

            by_own = mixture.own_scores()
            log_likelihood += mixture.log_likelihood.sum()
            shared_gradient += mixture.gradient()
            vessel_gradient[vessel, own] += np.add.reduceat(by_own, first_shots, axis=1).T
            if information is not None:
                batch = mixture.information()
                shared_information += batch.shared
                cross = np.add.reduceat(batch.cross, first_shots, axis=2).transpose(2, 0, 1)
                information.cross[vessel, own] += np.tensordot(cross, to_core, 1)
                within = np.add.reduceat(batch.own, first_shots, axis=2).transpose(2, 0, 1)
                information.vessels[vessel[:, None], own[:, :, None], own[:, None]] += within

        # The chain rule, from the year's shared parameters to the core.
        gradient[: layout.core_size] += shared_gradient @ to_core
        if information is not None:
            information.core += to_core.T @ shared_information @ to_core
            information.core -= quota.hessian(year, shared_gradient[shared.multiplier])
        return float(log_likelihood)

    def _add_normalisers(
        self, values: MixtureParameters[Array], gradient: Array, information: Information | None
    ) -> float:
        """Add the Tweedie normalisers to `gradient` and `information`; return their sum."""
        total = 0.0
        places = self.layout.positions
        for species, normaliser in enumerate(self._normalisers):
            pair = [places.log_dispersion[species], places.shape[0, species]]
            value, slope, hessian = normaliser.derivatives(
                values.log_dispersion[species],
                values.shape[0, species],
                by_power=self.prior.power_is_free[species],
                second_order=information is not None,
            )
            total += value
            gradient[pair] += slope
            if information is not None:
                information.core[np.ix_(pair, pair)] -= hessian
        return total


def _keep_freed_memory() -> None:
    """Stop glibc from returning every batch's arrays to the system, which doubles the time.

    It keeps twice as much freed memory as the largest block that it has seen freed.
    """
    np.empty(_LARGE_BLOCK_BYTES, np.uint8)
