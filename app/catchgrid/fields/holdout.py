"""The likelihood of records under a fit that has not seen them."""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from catchgrid.fields.estimation.design import Records
from catchgrid.fields.estimation.laplace import COARSE_TOLERANCE, Point, Problem
from catchgrid.fields.estimation.search import Search
from catchgrid.gam.algebra.rank import find_aliases
from catchgrid_etl.arrays import Array, Mask

# Points of the Gauss-Hermite rule over a record's linear predictor.
_NODES = 11
# Newton steps to centre that rule, and the longest of them on the link scale. Judgements.
_CENTRING_STEPS = 30
_LONGEST_STEP = 1.0
# A row depends on a coefficient that cannot be estimated if it moves by this much with it.
_ALIAS_MOVE = 1e-6


def held_out(whole: Point, bounds: Array, is_held: Mask) -> Array:
    """Refit without some records, starting from the fit to all, and give their log densities.

    Each is averaged over the uncertainty of its linear predictor: far from the other records a
    field is unknown, not zero. It is NaN if the others cannot estimate it, or the refit failed.
    """
    problem = whole.problem
    records = problem.records
    structure = problem.structure
    gram = records.matrix.select_rows(~is_held).gram(records.weights[~is_held])
    keep, aliases = find_aliases(gram, ~structure.is_random)
    is_known = np.ones(int(is_held.sum()), dtype=bool)
    for alias in aliases.T:
        is_known &= np.abs(records.matrix.times(alias)[is_held]) < _ALIAS_MOVE

    # What the dropped columns did for the remaining records, the others now do.
    coefficients = structure.split(whole.latent)[2]
    coefficients = (coefficients - aliases @ coefficients[~keep])[keep]
    latent = np.concatenate([whole.latent[: structure.size - len(keep)], coefficients])
    structure = replace(
        structure,
        penalties={name: diagonal[keep] for name, diagonal in structure.penalties.items()},
        held_penalty=structure.held_penalty[keep],
    )
    records = replace(records, matrix=records.matrix.select_columns(keep))
    family = problem.likelihood.family({})

    def problem_of(chosen: Records) -> Problem:
        return Problem(chosen, structure, family, problem.names)

    training = problem_of(records.select(~is_held))
    outer = np.concatenate([latent[training.fixed], list(whole.values.values())])
    try:
        search = Search(Point(training, outer, [latent], None, COARSE_TOLERANCE), bounds)
        optimum = search.run(wants_errors=False)
    except np.linalg.LinAlgError:
        return np.full(len(is_known), np.nan)
    densities = _predictive(problem_of(records.select(is_held)), optimum.point)
    return np.where(is_known & optimum.converged, densities, np.nan)


def _predictive(new: Problem, fitted: Point) -> Array:
    """Integrate each new record's likelihood over its linear predictor, by an adaptive rule."""
    values = fitted.family_values
    mean = new.records.offset + new.design.times(fitted.latent)
    variance = np.maximum(new.design.variances(fitted.moments), np.finfo(float).eps)
    eta = mean
    for _ in range(_CENTRING_STEPS):
        working = new.likelihood.working(values, eta)
        precision = working.curvature + 1 / variance
        step = (working.score - (eta - mean) / variance) / precision
        eta = eta + step.clip(-_LONGEST_STEP, _LONGEST_STEP)
    terms = []
    for node, weight in zip(*np.polynomial.hermite_e.hermegauss(_NODES), strict=True):
        there = eta + node / np.sqrt(precision)
        log_ratio = (node**2 - (there - mean) ** 2 / variance) / 2
        terms.append(np.log(weight) + log_ratio + new.likelihood.log_densities(values, there))
    return np.asarray(logsumexp(terms, axis=0) - np.log(2 * np.pi * variance * precision) / 2)
