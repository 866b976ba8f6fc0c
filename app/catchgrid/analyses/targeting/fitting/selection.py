"""Three rules for choosing the number of types.

    bic        the lowest  edf × log(shots) - 2 × log-likelihood
    held-out   the highest likelihood of each fold under a refit to the others
    kappa      the highest κ, which is the rule of Bravington & Foster (2015)

The last is unreliable in simulation; docs/targeting-checks.md has the figures.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.settings import SelectionRule


def best_by(rule: SelectionRule, fits: Sequence[MixtureFit]) -> MixtureFit | None:
    """Find the converged fit that a rule ranks first; None if it can rank none."""
    score = partial(_score, rule)
    ranked = [fit for fit in fits if fit.converged and np.isfinite(score(fit))]
    return max(ranked, key=score, default=None)


def chosen_by(rule: SelectionRule, fits: Sequence[MixtureFit]) -> MixtureFit:
    """Choose the rule's best; failing that, the fewest types that converged, or else the fewest."""
    best = best_by(rule, fits)
    if best is not None:
        return best
    converged = [fit for fit in fits if fit.converged]
    return min(converged or fits, key=lambda fit: fit.types)


def _score(rule: SelectionRule, fit: MixtureFit) -> float:
    """Score a fit so that higher is better, and NaN where the rule does not apply."""
    if rule == "bic":
        return -fit.bic
    if rule == "held-out":
        return fit.held_out
    # With one type κ says nothing about types, and the paper leaves it out.
    return fit.kappa if fit.types > 1 else np.nan
