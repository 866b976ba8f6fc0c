"""The Brownie model for double-tagged fish (Brownie et al. 1985; Polacheck et al. 2006).

As in CCSBT (2009), attachment 6. A tag is still on a fish after t years with chance ξ exp(-Ω t).
Let c(k) be the chance that a fish is caught in a given year with k given tags still on it: it
must have survived each earlier pulse, natural death and the shedding of those tags. With a
reporting rate ν, the chance that it is returned in that year is

    p = (2 c(1) - c(2)) ν

The returns of a set of N fish are Dirichlet-multinomial, with φ times the multinomial's variance.
Over the years at liberty, and the fish never returned, with ω = (N - φ) / (φ - 1):

    misfit = log Γ(N + ω) - log Γ(ω) - Σ (log Γ(count + ω p) - log Γ(ω p))
"""

from collections.abc import Callable

import numpy as np

from catchgrid.analyses.stock.model.data import TagData, Tensor
from catchgrid.analyses.stock.model.dynamics import namespace

# The largest share of tagged fish that a season can take: below 1, so log survival is finite.
MOST_HARVEST = 0.99
# Added to every chance, since those of years with no reporting rate are 0 and have no logarithm.
_LEAST_PROBABILITY = 1e-12


def return_probabilities(
    tags: TagData, harvest: Tensor, mortality: Tensor, first_harvest: Tensor
) -> Tensor:
    """Give the chance that a fish is caught and a tag returned, as set × year at liberty.

    Args:
        harvest: year × season × age. The harvest rates of the whole stock.
        mortality: age. M, per year.
        first_harvest: One for each `tags.event`. It takes the place of `harvest` in the season
            of release, when the tagged fish have not yet mixed with the others.
    """
    xp = namespace(harvest)
    season_count = harvest.shape[1]
    liberty = np.arange(tags.year.shape[1])
    rates = [harvest[tags.year, season, tags.age] for season in range(season_count)]
    once_mixed = xp.minimum(rates[0] * tags.mixing_factor, MOST_HARVEST)
    rates[0] = xp.where(liberty == 0, first_harvest[tags.event][:, None], once_mixed)
    is_earlier = np.less.outer(liberty, liberty)

    def caught_with(tag_count: int) -> Tensor:
        """Give c(k), the chance of being caught in each year with this many given tags on."""
        loss_a_season = (mortality[tags.age] + tag_count * tags.shedding[:, None]) / season_count
        caught_in_year = 0.0
        log_survival = 0.0
        for rate in rates:
            caught_in_year = caught_in_year + xp.exp(log_survival) * rate
            log_survival = log_survival + xp.log1p(-rate) - loss_a_season
        log_survival_so_far = log_survival @ is_earlier.astype(float)
        return tags.retained[:, None] ** tag_count * xp.exp(log_survival_so_far) * caught_in_year

    # At least one of two tags: twice the chance for a given tag, less the chance for both.
    return (2 * caught_with(1) - caught_with(2)) * tags.reporting


def tag_misfit(
    tags: TagData, probability: Tensor, overdispersion: float, gammaln: Callable[[Tensor], Tensor]
) -> Tensor:
    """Give the negative log-likelihood of all the returns.

    `probability` is from `return_probabilities`. An `overdispersion` (φ) of 1 is the multinomial.
    """
    xp = namespace(probability)
    released = tags.released[:, None]
    never_returned = released - tags.returned.sum(1, keepdims=True)
    counts = xp.concatenate([tags.returned, never_returned], axis=1)
    chance_of_never = 1 - probability.sum(1, keepdims=True)
    chances = xp.concatenate([probability, chance_of_never], axis=1) + _LEAST_PROBABILITY
    if overdispersion == 1:
        return -(counts * xp.log(chances)).sum()
    omega = (released - overdispersion) / (overdispersion - 1)
    by_outcome = gammaln(counts + omega * chances) - gammaln(omega * chances)
    return (gammaln(released + omega) - gammaln(omega)).sum() - by_outcome.sum()
