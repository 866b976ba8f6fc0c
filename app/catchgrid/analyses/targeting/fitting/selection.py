"""Four rules for choosing the number of types.

    bic        the lowest  edf × log(shots) - 2 × log-likelihood
    mixed-bic  the same, but a vessel's own parameters count only the log of its block's shots
    held-out   the highest likelihood of each fold under a refit to the others
    kappa      the highest κ, which is the rule of Bravington & Foster (2015)

The last is unreliable in simulation; docs/accuracy.md has the figures. Whatever the rule,
a fit whose types are rubbish, or hardly told apart, is passed over.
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


def best_sound_by(rule: SelectionRule, fits: Sequence[MixtureFit]) -> MixtureFit | None:
    """Do as `best_by` does, among the sound fits."""
    return best_by(rule, [fit for fit in fits if fit.is_sound])


def chosen_by(rule: SelectionRule, fits: Sequence[MixtureFit]) -> MixtureFit:
    """Choose the rule's best sound fit; failing that, the least troubled with the fewest types."""
    fallback = min(fits, key=lambda fit: (not fit.is_sound, not fit.converged, fit.types))
    return best_sound_by(rule, fits) or fallback


def more_may_be_better(rule: SelectionRule, fits: Sequence[MixtureFit]) -> bool:
    """Tell whether to fit one more type, given the fits from one type up to the most so far."""
    if len(fits) == 1 or rule == "kappa":  # κ does not rise and then fall, as the others do
        return True
    before, last = fits[-2:]
    if not (before.is_sound or last.is_sound):
        return False
    return not (last.converged and _score(rule, last) <= _score(rule, before))


def _score(rule: SelectionRule, fit: MixtureFit) -> float:
    """Score a fit so that higher is better, and NaN where the rule does not apply."""
    if rule == "mixed-bic":
        return -fit.mixed_bic
    if rule == "bic":
        return -fit.bic
    if rule == "held-out":
        return fit.held_out
    # With one type κ says nothing about types, and the paper leaves it out.
    return fit.kappa if fit.types > 1 else np.nan
