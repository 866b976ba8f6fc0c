"""Negative log-likelihoods of the indices and compositions, constants left out.

Catchabilities and the free standard deviations have closed-form estimates, so they are not
parameters of the search.
"""

from typing import NamedTuple

from catchgrid.analyses.stock.model.data import (
    AerialData,
    Array,
    Compositions,
    CpueData,
    TrollingData,
)
from catchgrid.analyses.stock.model.dynamics import namespace

# Added to observed and expected shares, so that one fish in an unlikely bin cannot rule the fit.
_SHARE_FLOOR = 1e-6


class IndexFit(NamedTuple):
    misfit: Array
    expected: Array
    residual: Array  # standardised
    sd: Array


def normal_misfit(squares: Array, count: Array, min_sd: Array) -> tuple[Array, Array]:
    """n log σ + Σr² / 2σ², and σ, at the best σ that is not below the floor."""
    xp = namespace(squares)
    variance = xp.maximum(squares / count, min_sd**2)
    return (count * xp.log(variance) + squares / variance) / 2, xp.sqrt(variance)


def fit_cpue(cpue: CpueData, selectivity: Array, numbers: Array) -> IndexFit:
    """Lognormal about q Ñ^ω, with Ñ the numbers weighted by standardised selectivity."""
    xp = namespace(numbers)
    relative = selectivity / (selectivity @ cpue.reference_ages)[:, None]
    caught = relative > 0
    weights = caught * cpue.counted_ages * xp.where(caught, relative, 1.0) ** cpue.selectivity_power
    log_index = cpue.omega * xp.log((weights * numbers).sum(1))
    log_q = cpue.segments @ (cpue.log_observed - log_index) / cpue.segments.sum(1)
    log_expected = log_index + log_q @ cpue.segments
    residual = cpue.segments.sum(0) * (cpue.log_observed - log_expected)
    misfit, sd = normal_misfit(residual @ residual, cpue.segments.sum(), cpue.min_sd)
    return IndexFit(misfit, xp.exp(log_expected), residual / sd, sd)


def fit_aerial(aerial: AerialData, numbers: Array, process_variance: Array) -> IndexFit:
    """Multivariate lognormal with covariance S + τ² I, which shares the eigenvectors of S."""
    xp = namespace(numbers)
    log_index = xp.log((aerial.weight * numbers[aerial.year]).sum(1))
    variances = aerial.eigenvalues + process_variance
    rotated = (aerial.log_observed - log_index) @ aerial.eigenvectors
    ones = aerial.eigenvectors.sum(0)
    log_q = (ones * rotated / variances).sum() / (ones**2 / variances).sum()
    white = (rotated - log_q * ones) / xp.sqrt(variances)
    misfit = (xp.log(variances).sum() + white @ white) / 2
    residual = aerial.eigenvectors @ white
    return IndexFit(misfit, xp.exp(log_index + log_q), residual, xp.sqrt(process_variance))


def fit_trolling(trolling: TrollingData, numbers: Array) -> IndexFit:
    """Normal about q times the numbers of one age."""
    index = numbers[trolling.year, trolling.age]
    expected = index * (index @ trolling.observed) / (index @ index)
    residual = trolling.observed - expected
    misfit, sd = normal_misfit(residual @ residual, len(residual), trolling.min_sd)
    return IndexFit(misfit, expected, residual / sd, sd)


def fit_compositions(samples: Compositions, catch_at_age: Array) -> tuple[Array, Array]:
    """Each sample's multinomial misfit, which is 0 for a perfect fit, and its expected shares."""
    xp = namespace(catch_at_age)
    by_age = catch_at_age[samples.year, samples.fishery]
    expected = xp.einsum("sa,sab->sb", by_age / by_age.sum(1, keepdims=True), samples.age_to_bin)
    observed = samples.observed + _SHARE_FLOOR
    misfit = (observed * xp.log(observed / (expected + _SHARE_FLOOR))).sum(1)
    return samples.sample_size * misfit, expected
