"""Three rules for choosing the number of types."""

from collections.abc import Callable, Sequence

import numpy as np

from catchgrid.analyses.targeting.fitting.estimates import Fit
from catchgrid.analyses.targeting.settings import Rule

_SCORES: dict[Rule, Callable[[Fit], float]] = {
    "bic": lambda fit: -fit.bic,
    "held-out": lambda fit: fit.held_out,
    # With one type κ says nothing about types, and Bravington & Foster leave it out.
    "kappa": lambda fit: fit.kappa if fit.types > 1 else np.nan,
}


def best_by(rule: Rule, fits: Sequence[Fit]) -> Fit | None:
    """A fit that did not converge is never the best."""
    scored = [fit for fit in fits if fit.converged and np.isfinite(_SCORES[rule](fit))]
    return max(scored, key=_SCORES[rule], default=None)


def chosen_by(rule: Rule, fits: Sequence[Fit]) -> Fit:
    """The rule's best; failing that, the fewest types that converged, or else the fewest."""
    return best_by(rule, fits) or min(fits, key=lambda fit: (not fit.converged, fit.types))
