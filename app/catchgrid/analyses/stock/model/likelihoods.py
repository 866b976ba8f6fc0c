"""Negative log-likelihoods ("misfits") of the indices and compositions, constants left out.

From CCSBT (2009), attachment 6; each function gives its formula. Catchabilities and the free
standard deviations have closed-form estimates, so they are not parameters of the search.
"""

from typing import NamedTuple

from catchgrid.analyses.stock.model.data import (
    AerialData,
    CompositionData,
    CpueData,
    GeneTagData,
    Tensor,
    TrollingData,
)
from catchgrid.analyses.stock.model.dynamics import namespace

# Added to observed and expected shares, so that one fish in an unlikely bin cannot rule the fit.
# Its size is a judgement.
_SHARE_FLOOR = 1e-6
# A search may try a cohort of fewer fish than were gene-tagged; a chance must stay under 1.
_MOST_MATCH_CHANCE = 0.999


class IndexFit(NamedTuple):
    """How well the stock's history explains one index.

    Attributes:
        misfit: The negative log-likelihood.
        expected: The fitted index, in the shape of the observed one.
        residual: Standardised, in the same shape.
        sd: The estimated standard deviation; for the aerial survey, that of its process error;
            for gene tags, that of each count.
        log_q: For CPUE alone, its latest catchability.
    """

    misfit: Tensor
    expected: Tensor
    residual: Tensor
    sd: Tensor
    log_q: Tensor = None


def normal_misfit(squares: Tensor, count: Tensor, min_sd: Tensor) -> tuple[Tensor, Tensor]:
    """Give n log σ + Σr² / 2σ², and σ, at the best σ that is not below `min_sd`.

    `squares` is Σr², the sum of the squares of `count` residuals.
    """
    xp = namespace(squares)
    variance = xp.maximum(squares / count, min_sd**2)
    misfit = (count * xp.log(variance) + squares / variance) / 2
    return misfit, xp.sqrt(variance)


def cpue_abundance(cpue: CpueData, selectivity: Tensor, numbers: Tensor) -> Tensor:
    """Give Ñ = Σa (s(a) / mean s over the q ages)^ψ N(a), which is what CPUE follows.

    The last dimension of `selectivity` and `numbers` is age. For an index of weight, `numbers`
    are tonnes.
    """
    xp = namespace(numbers)
    relative = selectivity / (selectivity * cpue.reference_ages).sum(-1, keepdims=True)
    caught = relative > 0
    # A power of 0 has no gradient, so ages that are not caught go through it as 1.
    weights = caught * cpue.counted_ages * xp.where(caught, relative, 1.0) ** cpue.selectivity_power
    return (weights * numbers).sum(-1)


def fit_cpue(cpue: CpueData, selectivity: Tensor, numbers: Tensor) -> IndexFit:
    """Fit CPUE as lognormal about q Ñ^ω. `selectivity` and `numbers` are year × age.

    A year that is not fitted is expected to have the latest catchability.
    """
    xp = namespace(numbers)
    log_index = cpue.omega * xp.log(cpue_abundance(cpue, selectivity, numbers))
    log_q = cpue.segments @ (cpue.log_observed - log_index) / cpue.segments.sum(1)
    is_observed = cpue.segments.sum(0)
    log_expected = log_index + log_q @ cpue.segments + (1 - is_observed) * log_q[-1]
    residual = is_observed * (cpue.log_observed - log_expected)
    misfit, sd = normal_misfit(residual @ residual, cpue.segments.sum(), cpue.min_sd)
    return IndexFit(misfit, xp.exp(log_expected), residual / sd, sd, log_q[-1])


def fit_aerial(aerial: AerialData, numbers: Tensor, process_variance: Tensor) -> IndexFit:
    """Fit the aerial survey as multivariate lognormal about q Σa s(a) w(a) N(a).

    The misfit is (log |Σ| + rᵀ Σ⁻¹ r) / 2, where Σ = S + τ² I joins the sampling covariance to
    the `process_variance`. Σ has the eigenvectors of S, so along them the errors are independent
    and nothing needs inverting. `numbers` are year × age.
    """
    xp = namespace(numbers)
    log_index = xp.log((aerial.weight * numbers[aerial.year]).sum(1))
    variances = aerial.eigenvalues + process_variance
    rotated = (aerial.log_observed - log_index) @ aerial.eigenvectors
    rotated_ones = aerial.eigenvectors.sum(0)
    log_q = (rotated_ones * rotated / variances).sum() / (rotated_ones**2 / variances).sum()
    whitened = (rotated - log_q * rotated_ones) / xp.sqrt(variances)
    misfit = (xp.log(variances).sum() + whitened @ whitened) / 2
    residual = aerial.eigenvectors @ whitened
    return IndexFit(misfit, xp.exp(log_index + log_q), residual, xp.sqrt(process_variance))


def fit_trolling(trolling: TrollingData, numbers: Tensor) -> IndexFit:
    """Fit the trolling survey as normal about q N(a) of one age. `numbers` are year × age."""
    index = numbers[trolling.year, trolling.age]
    expected = index * (index @ trolling.observed) / (index @ index)
    residual = trolling.observed - expected
    misfit, sd = normal_misfit(residual @ residual, len(residual), trolling.min_sd)
    return IndexFit(misfit, expected, residual / sd, sd)


def fit_gene_tags(tags: GeneTagData, numbers: Tensor) -> IndexFit:
    """Fit the matches as binomial among the fish scanned, each with the chance released / N(a).

    The misfit is 0 for a perfect fit. `numbers` are year × age, at the start of the year.
    """
    xp = namespace(numbers)
    chance = xp.minimum(tags.released / numbers[tags.year, tags.age], _MOST_MATCH_CHANCE)
    expected = tags.scanned * chance
    others = tags.scanned - tags.matches
    # A count of 0 adds nothing, so it goes through the logarithm as 1.
    misfit = tags.matches @ xp.log(xp.maximum(tags.matches, 1) / expected)
    misfit += others @ xp.log(xp.maximum(others, 1) / (tags.scanned - expected))
    sd = xp.sqrt(expected * (1 - chance))
    return IndexFit(misfit, expected, (tags.matches - expected) / sd, sd)


def fit_compositions(samples: CompositionData, catch_at_age: Tensor) -> tuple[Tensor, Tensor]:
    """Fit each sample of ages or lengths as multinomial: n Σ observed log(observed / expected).

    Args:
        catch_at_age: year × fishery × age. Only its proportions over age matter.

    Returns:
        The misfit of each sample, which is 0 for a perfect fit; and the expected shares, as
        sample × bin.
    """
    xp = namespace(catch_at_age)
    by_age = catch_at_age[samples.year, samples.fishery]
    age_shares = by_age / by_age.sum(1, keepdims=True)
    expected = xp.einsum("sa,sab->sb", age_shares, samples.age_to_bin)
    observed = samples.observed + _SHARE_FLOOR
    misfit_per_fish = (observed * xp.log(observed / (expected + _SHARE_FLOOR))).sum(1)
    return samples.sample_size * misfit_per_fish, expected
