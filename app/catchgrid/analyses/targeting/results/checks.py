"""What can go wrong with a fit, and what to do about it (Bravington & Foster 2015, section 4.5)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import get_args

import numpy as np

from catchgrid.analyses.targeting.fitting.estimates import Fit
from catchgrid.analyses.targeting.fitting.selection import best_by
from catchgrid.analyses.targeting.fitting.variances import CONCENTRATION_LIMITS
from catchgrid.analyses.targeting.model.penalties import POWER_LIMITS
from catchgrid.analyses.targeting.settings import Rule
from catchgrid.runner.analysis import Check
from catchgrid_etl.arrays import Array

_LEAST_CERTAINTY = 0.7
_MOST_PULL = 0.1


def fit_check(subject: str, name: str, converged: bool, warnings: Sequence[str]) -> Check:
    if converged and not warnings:
        return Check(subject, name, "pass")
    return Check(subject, name, "warn" if converged else "fail", "; ".join(warnings))


def warn_if(subject: str, name: str, troubled: object, detail: str) -> Check:
    return Check(subject, name, "warn", detail) if troubled else Check(subject, name, "pass")


def rubbish_types(catchability: Array) -> dict[int, int]:
    """Each type that catches less of every species than some other, with that other; from 1."""
    worse = (catchability[:, :, None] < catchability[:, None]).all(axis=0)
    return {int(kind) + 1: int(other) + 1 for kind, other in np.argwhere(worse)}


def certainty(posterior: Array) -> Array:
    """For each type, the posterior that its own shots give it on average."""
    return np.asarray((posterior**2).sum(axis=1) / np.maximum(posterior.sum(axis=1), 1e-300))


def pull_checks(one_type: Fit, species: Sequence[str]) -> list[Check]:
    """With one type the choice term has no targeting to reveal, so it should move no index."""
    steered = one_type.log_abundance if one_type.steered is None else one_type.steered
    pulls = np.std(steered - one_type.log_abundance, axis=1)
    detail = (
        "with one type, the choice of depth alone moves its index by {:.2f} (RMS of logs). Prices "
        "and TACs may not explain where the fleet fishes; compare with choice = false."
    )
    return [
        warn_if(name, "pull of the choice term", pull > _MOST_PULL, detail.format(pull))
        for name, pull in zip(species, pulls, strict=True)
    ]


def checks_of(fit: Fit, species: Sequence[str]) -> Iterator[Check]:
    subject = f"types={fit.types}"
    if not fit.converged:
        detail = (
            f"no optimum was reached in {fit.steps} steps, so do not use its numbers; raise "
            'max_steps, fit fewer types, or set penalties = "more".'
        )
        yield Check(subject, "convergence", "fail", detail)
        return
    yield Check(subject, "convergence", "pass")
    if not fit.spreads_settled:
        detail = "the estimated spread of vessels' effects was still moving; leave an option out."
        yield Check(subject, "convergence of spreads", "warn", detail)
    if fit.concentration in CONCENTRATION_LIMITS:
        detail = f"it is {fit.concentration:g}, the end of the range in which it is estimated."
        yield Check(subject, "concentration", "warn", detail)
    for name, power in zip(species, fit.power, strict=True):
        if np.abs(power - np.array(POWER_LIMITS)).min() < 0.005:
            detail = f"that of {name} is {power:.2f}; look for rounded or freak catches."
            yield Check(subject, "Tweedie power", "warn", detail)
    if fit.types > 1:
        yield from _type_checks(fit, subject)


def _type_checks(fit: Fit, subject: str) -> Iterator[Check]:
    rubbish = [
        f"type {kind} catches less of every species than type {other}"
        for kind, other in rubbish_types(fit.catchability).items()
    ]
    advice = "no fisher would choose that, so it may only collect poor shots. Try fewer types."
    yield warn_if(subject, "rubbish types", rubbish, f"{', '.join(rubbish)}; {advice}")
    blurred = [
        f"type {kind} ({np.floor(100 * value) / 100:.2f})"
        for kind, value in enumerate(certainty(fit.posterior), 1)
        if value < _LEAST_CERTAINTY
    ]
    detail = (
        f"the shots of {', '.join(blurred)} give it a mean posterior under {_LEAST_CERTAINTY}, "
        "so the types are not well told apart. Try fewer types."
    )
    yield warn_if(subject, "blurred types", blurred, detail)
    if fit.starts > 1:
        detail = f"only 1 of {fit.starts} starts found this optimum; raise starts to confirm it."
        yield warn_if(subject, "agreement of starts", fit.starts_agreeing == 1, detail)


def selection_checks(fits: Sequence[Fit], chosen: Fit, rule: Rule) -> Iterator[Check]:
    if len(fits) == 1:
        return
    subject = "number of types"
    picks = {name: fit.types for name in get_args(Rule) if (fit := best_by(name, fits))}
    listed = ", ".join(f"{name} picks {types}" for name, types in picks.items())
    if rule not in picks:
        detail = f"{rule} could not rank the fits, so types={chosen.types} is used."
        yield Check(subject, "choice of fit", "warn", detail)
    detail = f"{listed}; types={chosen.types} is used. Compare their indices."
    yield warn_if(subject, "agreement of rules", len(set(picks.values())) > 1, detail)
    detail = f"{chosen.types} is the most that was tried, and more might fit better still."
    yield warn_if(subject, "range tried", chosen is fits[-1], detail)
    for fewer, more in pairwise(fit for fit in fits if fit.converged):
        if more.log_likelihood < fewer.log_likelihood - 10:
            detail = f"it fits worse than types={fewer.types}, so it is not the best; raise starts."
            yield Check(f"types={more.types}", "local optimum", "warn", detail)
