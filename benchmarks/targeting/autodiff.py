"""The peer: the same likelihood written plainly in JAX, and maximised by L-BFGS.

It is given the penalties and the Tweedie series ready-made, which only helps it.
"""

import time

import jax
import jax.numpy as jnp
import numpy as np
from jax.nn import logsumexp
from scipy.optimize import minimize

from catchgrid.analyses.targeting.model.penalties import HIGHEST_POWER, LOWEST_POWER
from catchgrid.analyses.targeting.model.tweedie import Normaliser

jax.config.update("jax_enable_x64", True)


def _log_likelihood(values, data, layout):
    """Axes are shot, species, band and type."""
    coefficients, log_theta, log_kappa, log_dispersion, (power,), *_, preference = values
    depth_from = layout.first_contrast - layout.n_depth_columns
    year, other, depth, contrast = jnp.split(
        coefficients, [layout.n_years, depth_from, layout.first_contrast], axis=1
    )
    gamma = contrast @ layout.contrasts.T
    base = (year[:, data["year"]] + other @ data["features"][1:] + data["log_effort"]).T
    abundance = jnp.exp(year) / jnp.exp(year).mean(axis=1, keepdims=True)
    net = 1 - jnp.exp(-jnp.exp(log_theta)[:, None] * data["quota"] / abundance)
    price = (data["price"] * net[:, data["year"]]).T[:, :, None, None]
    by_option = (depth @ data["band_basis"].T)[:, :, None] + gamma[:, None]
    aboard, beta = data["trip_kg"].T[:, :, None, None], data["elasticity"][:, None, None]
    after = aboard + jnp.exp(base)[:, :, None, None] * jnp.exp(by_option)
    sold = after * jnp.exp(beta * jnp.log(after + 1)) - aboard * (aboard + 1) ** beta
    liking = preference[data["vessel"], data["block"]] @ layout.contrasts.T
    appeal = jnp.exp(log_kappa) * jnp.log((price * sold).sum(axis=1)) + liking[:, None]
    prior = appeal[jnp.arange(len(base)), data["band"]] - logsumexp(appeal, axis=(1, 2))[:, None]
    log_mean = (base + (depth @ data["depth_basis"]).T)[:, :, None] + gamma
    low, high = 1 - power[:, None], 2 - power[:, None]
    density = data["catch_kg"].T[:, :, None] * jnp.exp(low * log_mean) / low
    density = (density - jnp.exp(high * log_mean) / high) / jnp.exp(log_dispersion)[:, None]
    return logsumexp(prior + density.sum(axis=1), axis=1).sum()


class Peer:
    def __init__(self, likelihood):
        shots, self.layout, self.penalty = likelihood.shots, likelihood.layout, likelihood.penalty
        arrays = vars(shots) | vars(shots.conditions)
        self.data = {k: jnp.asarray(v) for k, v in arrays.items() if isinstance(v, np.ndarray)}
        self.normalisers = [Normaliser(catch) for catch in shots.catch_kg]
        self.compiled = jax.jit(
            jax.value_and_grad(lambda *both: _log_likelihood(*both, self.layout))
        )
        self.gradients = 0

    def __call__(self, vector):
        self.gradients += 1
        objective, gradient = self.penalty(vector)
        values, by = self.layout.unpack(vector), self.layout.unpack(gradient)
        value, slopes = self.compiled(tuple(vars(values).values()), self.data)
        for total, slope in zip(vars(by).values(), slopes, strict=True):
            total -= np.asarray(slope)
        for at, normaliser in enumerate(self.normalisers):
            part, slope, _ = normaliser.derivatives(
                values.log_dispersion[at], values.shape[0, at], by_power=True, second_order=False
            )
            objective -= part
            by.log_dispersion[at] -= slope[0]
            by.shape[0, at] -= slope[1]
        return objective - float(value), gradient

    def minimise(self, start, goal, most_cpu_s):
        """The objective once it is down to `goal`, stops falling, or runs out of time."""
        began = time.process_time()

        def watch(intermediate_result):
            if intermediate_result.fun < goal or time.process_time() - began > most_cpu_s:
                raise StopIteration

        bounds = np.tile([-np.inf, np.inf], (len(start), 1))
        bounds[self.layout.positions.shape[0]] = (LOWEST_POWER + 0.01, HIGHEST_POWER - 0.01)
        options = {"maxiter": 10**6, "maxfun": 10**6, "ftol": 1e-15}
        return minimize(
            self, start, jac=True, method="L-BFGS-B", bounds=bounds, callback=watch, options=options
        ).fun
