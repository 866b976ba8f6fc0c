"""The penalised likelihood of all shots (equation B.3.3), with exact derivatives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.model.curvature import Information
from catchgrid.analyses.targeting.model.mixture import Mixture
from catchgrid.analyses.targeting.model.parameters import Layout, Parameters, YearLayout
from catchgrid.analyses.targeting.model.penalties import Penalty, Prior, own_columns
from catchgrid.analyses.targeting.model.quota import Quota
from catchgrid.analyses.targeting.model.shots import Shots
from catchgrid.analyses.targeting.model.tweedie import Normaliser
from catchgrid_etl.arrays import Array

# A trial step beyond this is refused: the Tweedie series would need very many terms.
_LARGEST_LOG_DISPERSION = 25.0


@dataclass(frozen=True)
class Point:
    """`objective` is minus the penalised log-likelihood; the derivatives are its own."""

    vector: Array
    objective: float
    log_likelihood: float
    gradient: Array


def _keep_freed_memory() -> None:
    """Stop glibc from returning every batch's arrays to the system, which doubles the time.

    It keeps twice as much freed memory as the largest block, up to 32 MB, that it has seen freed.
    """
    np.empty(31 * 2**20, np.uint8)


class Likelihood:
    def __init__(self, shots: Shots, prior: Prior, types: int) -> None:
        _keep_freed_memory()
        self.shots, self.prior, self.layout = shots, prior, Layout.of(shots, types)
        self.penalty = Penalty(prior, self.layout, shots.fishery.period_start)
        self._years = list(shots.batches(types))
        self._normalisers = [Normaliser(catch) for catch in shots.catch_kg]
        self._free = np.ones(self.layout.size)
        free = self.layout.unpack(self._free)
        free.power[:] = prior.power_is_free
        free.log_fishing_power[:] = prior.fishing_power_sd is not None

    def at(self, vector: Array) -> Point:
        """The objective is infinite wherever the parameters are out of bounds or overflow."""
        with np.errstate(all="ignore"):
            penalty, gradient = self.penalty(vector)
            dispersion = np.abs(self.layout.unpack(vector).log_dispersion).max()
            if np.isfinite(penalty) and dispersion < _LARGEST_LOG_DISPERSION:
                value, ascent = self._sum(vector, None)
                if np.isfinite(value) and np.isfinite(ascent).all():
                    return Point(vector, penalty - value, value, gradient - ascent * self._free)
        return Point(vector, np.inf, -np.inf, gradient)

    def information(self, vector: Array) -> Information:
        """The Hessian of the objective."""
        data, total = Information.zeros(self.layout), self.penalty.information(vector)
        with np.errstate(under="ignore"):
            self._sum(vector, data)
        core = self._free[: self.layout.core]
        own = self._free[self.layout.core :].reshape(self.layout.vessels, -1, 1)
        total.core += data.core * core * core[:, None]
        total.cross += data.cross * own * core
        total.vessels += data.vessels * own * own.transpose(0, 2, 1)
        return total

    def mixtures(self, vector: Array) -> Iterator[Mixture]:
        """Every batch, in the order of the shots."""
        values = self.layout.unpack(vector)
        multiplier = self.quota(values).multiplier
        for year, batches in self._years:
            for shots in batches:
                yield Mixture(shots, self.layout, values, multiplier[:, year], second=False)

    def quota(self, values: Parameters[Array]) -> Quota:
        return Quota(self.shots.fishery.quota, self.layout, values)

    def _sum(self, vector: Array, information: Information | None) -> tuple[float, Array]:
        """The log-likelihood and its gradient; minus its Hessian is added to `information`."""
        values, gradient = self.layout.unpack(vector), np.zeros(self.layout.size)
        quota = self.quota(values)
        value = self._add_normalisers(values, gradient, information)
        for year, batches in self._years:
            value += self._add_year(year, batches, values, quota, gradient, information)
        return value, gradient

    def _add_year(
        self,
        year: int,
        batches: list[Shots],
        values: Parameters[Array],
        quota: Quota,
        gradient: Array,
        information: Information | None,
    ) -> float:
        layout, local, jacobian = self.layout, YearLayout.of(self.layout), quota.jacobian(year)
        value, by_year, bend = 0.0, np.zeros(local.size), np.zeros((local.size, local.size))
        by_vessel = gradient[layout.core :].reshape(layout.vessels, -1)
        second = information is not None
        for shots in batches:
            mixture = Mixture(shots, layout, values, quota.multiplier[:, year], second)
            vessels, firsts = np.unique(shots.vessel, return_index=True)
            vessel, own = vessels[:, None], own_columns(layout, shots.period[firsts])
            shared, by_shot = mixture.gradient()
            value += mixture.log_likelihood.sum()
            by_year += shared
            by_vessel[vessel, own] += np.add.reduceat(by_shot, firsts, axis=1).T
            if information is not None:
                shared, cross, within = mixture.information()
                bend += shared
                cross = np.add.reduceat(cross, firsts, axis=2).transpose(2, 0, 1)
                information.cross[vessel, own] += np.tensordot(cross, jacobian, 1)
                within = np.add.reduceat(within, firsts, axis=2).transpose(2, 0, 1)
                information.vessels[vessel[:, None], own[:, :, None], own[:, None]] += within
        gradient[: layout.core] += by_year @ jacobian
        if information is not None:
            information.core += jacobian.T @ bend @ jacobian
            information.core -= quota.hessian(year, by_year[local.multiplier])
        return float(value)

    def _add_normalisers(
        self, values: Parameters[Array], gradient: Array, information: Information | None
    ) -> float:
        total, places = 0.0, self.layout.positions
        for species, normaliser in enumerate(self._normalisers):
            pair = [places.log_dispersion[species], places.power[species]]
            value, slope, bend = normaliser.derivatives(
                values.log_dispersion[species],
                values.power[species],
                by_power=self.prior.power_is_free[species],
                second=information is not None,
            )
            total += value
            gradient[pair] += slope
            if information is not None:
                information.core[np.ix_(pair, pair)] -= bend
        return total
