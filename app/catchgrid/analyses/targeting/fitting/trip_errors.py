"""Errors that allow for the shots of a trip being alike, and for a misfit of their distribution.

With the Hessian H of the objective, the Hessian P of its penalty, and the gradient s of each
trip's log-likelihood, the covariance is the sandwich of Liang & Zeger (1986):

    H⁻¹ (P + Σ over trips of s s') H⁻¹

If shots are independent and the model is right, the middle is about H, and this is H⁻¹.
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
from scipy import sparse

from catchgrid.analyses.targeting.fitting.newton import MixtureOptimum
from catchgrid_etl.arrays import Array


def covariance_by_trip(optimum: MixtureOptimum) -> Array:
    """Work out the covariance of the core's parameters: [core, core]."""
    likelihood = optimum.likelihood
    layout = likelihood.layout
    plain = optimum.covariance.core
    response = optimum.covariance.response

    penalty = likelihood.penalty.information(optimum.point.vector)
    of_vessels = (penalty.vessels @ response).reshape(-1, layout.core_size)
    middle = penalty.core + response.reshape(-1, layout.core_size).T @ of_vessels
    for scores in _trip_scores_by_year(optimum):
        # A year's own effects are fitted to its trips, which uses one of them up.
        middle += scores.T @ scores * len(scores) / max(len(scores) - 1, 1)
    covariance: Array = plain @ middle @ plain

    shots = likelihood.shots
    year_places = layout.positions.coefficients[:, : layout.n_years]
    for every_year, catch_kg in zip(year_places, shots.catch_kg, strict=True):
        # The huge error of a year without catch would spread to the others when they are centred.
        places = every_year[np.unique(shots.year[catch_kg > 0])]
        if len(places) < 2:
            continue
        years = np.ix_(places, places)
        covariance[places, places] += _shortfall(covariance[years], plain[years])
    return covariance


def _trip_scores_by_year(optimum: MixtureOptimum) -> Iterator[Array]:
    """Yield each year's [trip, core] gradients, less what each vessel's own parameters take up."""
    likelihood = optimum.likelihood
    layout = likelihood.layout
    vector = optimum.point.vector
    quota = likelihood.quota(layout.unpack(vector))
    batches = likelihood.mixtures(vector)
    for year, of_year in groupby(batches, key=lambda batch: int(batch[0].year[0])):
        parts = [(mixture.shared_scores(), mixture.own_scores()) for _, mixture in of_year]
        in_year = likelihood.shots.year == year
        _, first_shots, trip = np.unique(
            likelihood.shots.trip[in_year], return_index=True, return_inverse=True
        )
        to_trips = sparse.csr_array((np.ones(len(trip)), (trip, np.arange(len(trip)))))
        shared, own = (to_trips @ np.hstack(part).T for part in zip(*parts, strict=True))

        scores = shared @ quota.jacobian(year)
        scores *= likelihood.is_free[: layout.core_size]
        # The response of a parameter that is held fixed is zero.
        vessel = likelihood.shots.vessel[in_year][first_shots]
        columns = layout.own_columns(likelihood.shots.block[in_year][first_shots])
        response = optimum.covariance.response[vessel[:, None], columns]
        yield scores - np.einsum("ta,tac->tc", own, response)


def _shortfall(by_trip: Array, plain: Array) -> Array:
    """Find what each year's variance lacks, given both covariances of one species' year effects.

    A few trips may agree by chance, and a single one always does. So no year's variance is left
    below its plain one, times the factor by which trips widen the median year's.
    """
    centring = np.eye(len(plain)) - 1 / len(plain)
    found = (centring @ by_trip @ centring).diagonal()
    expected = (centring @ plain @ centring).diagonal()
    widening = max(float(np.median(found / expected)), 1.0)
    return np.maximum(widening * expected - found, 0)
