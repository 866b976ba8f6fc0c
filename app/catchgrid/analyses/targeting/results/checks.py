"""What can go wrong with a fit, and what to do about it (Bravington & Foster 2015, section 4.5).

The result is the exported indices, one for each species, and all of the chosen fit. A trouble of
one species touches that species' share of it, and a blurred type touches that type's share
of the shots. A trouble of a converged fit that was not chosen touches none of it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from catchgrid.analyses.shared.checks import fit_check
from catchgrid.analyses.shared.index_flags import NOT_CONVERGED
from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.fitting.fitting import MixtureProblem
from catchgrid.analyses.targeting.fitting.soundness import (
    VESSELS_DIFFER_Z,
    certainty,
    rubbish_types,
)
from catchgrid.analyses.targeting.fitting.variances import CONCENTRATION_LIMITS
from catchgrid.analyses.targeting.model.penalties import HIGHEST_POWER, LOWEST_POWER
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.wording import counted, year_spans

# These are judgements.
_CLEAR_CERTAINTY = 0.7  # the mean posterior that a type's own shots should give it
_MOST_PULL = 0.1  # RMS of logs: how far the choice of depth alone may move an index
_POWER_AT_LIMIT = 0.005  # a Tweedie power this near to a limit is held there by its barrier

_PERIOD_LEFT_OUT = Finding(
    "period-term",
    "warn",
    "Some years share no period of day with the rest, so its effect cannot be told from theirs "
    "and it is left out. A shift between day and night fishing would move the index.",
    "shots",
    mend="Give the period or the time of shots in every year, or narrow years.",
)


def one_type_findings(problem: MixtureProblem, species: Sequence[str]) -> list[Finding]:
    """Check each species' own GAM, from which every mixture takes its terms and smoothness."""
    findings = [
        fit_check(
            "one-type-model",
            name,
            fit.converged,
            fit.warnings,
            mend="Lower knots, set its power or its sp, or leave the species out.",
            share=1 / len(species),
            name="one-type model",
        )
        for name, fit in zip(species, problem.one_type, strict=True)
    ]
    if problem.terms.period_is_confounded:
        findings.append(_PERIOD_LEFT_OUT)
    return findings


def fleet_findings(frame: pd.DataFrame) -> list[Finding]:
    """Check that vessels link all the years, since only they tell fishing power from abundance.

    Shots without a vessel link nothing, and have a warning of their own.
    """
    fished = frame.groupby(["year", "vessel"]).size().unstack(fill_value=0)
    if len(fished.columns) < 2:
        return []
    n_groups, group = connected_components((fished @ fished.T).to_numpy() > 0)
    detail = ""
    if n_groups > 1:
        spans = "; ".join(year_spans(fished.index[group == number]) for number in range(n_groups))
        detail = (
            f"No vessel fished in more than one of these sets of years: {spans}. Their fleets are "
            "taken to be equally strong, so any gain in fishing power is read as more fish."
        )
    mend = "If vessels were renamed, give each one name. Otherwise fit each set of years apart."
    return [check("vessels-link-the-years", n_groups == 1, detail, subject="shots", mend=mend)]


def choice_pulls(one_type: MixtureFit, species: Sequence[str]) -> dict[str, float]:
    """Measure how far the choice term moves each species' index with one type, as RMS of logs.

    With one type it has no targeting to reveal, so it should move none.
    """
    if one_type.log_abundance_with_choice is None:
        return {}
    pulls = np.std(one_type.log_abundance_with_choice - one_type.log_abundance, axis=1)
    return dict(zip(species, pulls.tolist(), strict=True))


def pulled_species(pulls: Mapping[str, float]) -> list[str]:
    """Name the species whose `choice_pulls` are too large."""
    return [name for name, pull in pulls.items() if pull > _MOST_PULL]


def pull_findings(pulls: Mapping[str, float], chosen: MixtureFit) -> list[Finding]:
    """Report each species' `choice_pulls`."""
    pulled = pulled_species(pulls)
    findings = [
        check(
            "pull-of-the-choice-term",
            name not in pulled,
            f"With one type, the choice of depth alone moves its index by {pull:.2f} "
            "(RMS of logs).",
            subject=name,
            mend="Prices and TACs may not explain where the fleet fishes; compare with "
            "choice = false.",
            share=1 / len(pulls),
        )
        for name, pull in pulls.items()
    ]
    if chosen.types == 1:
        reason = "The exported index is of one type, and is fitted to the catches alone."
        return [_not_exported(finding, reason) for finding in findings]
    return findings


def fit_findings(
    fit: MixtureFit, species: Sequence[str], is_chosen: bool, share_differing: float = 1.0
) -> list[Finding]:
    """Check the fit of one number of types.

    A fit that was passed over for not converging might have been the best. So that is a warning
    that touches the exported values that differ from its own, which are `share_differing` of them.
    """
    convergence = check(
        NOT_CONVERGED.code,
        fit.converged,
        "" if fit.converged else f"No optimum was reached in {counted(fit.steps, 'step')}.",
        subject=fit.label,
        mend='Do not use its numbers; raise max_steps, fit fewer types, or set penalties = "more".',
        share=1.0 if is_chosen else share_differing,
        name="convergence",
        otherwise="fail" if is_chosen else "warn",
    )
    if not fit.converged:
        return [convergence]
    findings = list(_estimate_findings(fit, species))
    if fit.types > 1:
        findings.append(_rubbish_finding(fit))
        findings.append(_blur_finding(fit))
    if fit.starts > 1:
        findings.append(_starts_finding(fit))
    if not is_chosen:
        reason = "This fit was not chosen, so no exported index rests on it."
        findings = [_not_exported(finding, reason) for finding in findings]
    return [convergence, *findings]


def _not_exported(finding: Finding, reason: str) -> Finding:
    """Keep a trouble on record, but as passed, since it touches nothing that is exported."""
    if finding.passed:
        return finding
    return replace(finding, status="pass", detail=f"{finding.detail} {reason}", mend="", share=0.0)


def _estimate_findings(fit: MixtureFit, species: Sequence[str]) -> Iterator[Finding]:
    """Report the estimates that were still moving, or that stopped at a limit."""
    if not fit.spreads_settled:
        yield Finding(
            "convergence-of-spreads",
            "warn",
            "The estimated spread of the vessels' effects was still moving.",
            fit.label,
            mend="Set one of fishing_power, estimate_concentration and drift to false.",
        )
    if fit.concentration in CONCENTRATION_LIMITS:
        yield Finding(
            "concentration",
            "warn",
            f"The concentration is {fit.concentration:g}, the end of the range in which it is "
            "estimated.",
            fit.label,
            mend="Compare with a fit that has a concentration set under penalties.",
        )
    for name, power, is_free in zip(species, fit.power, fit.power_is_free, strict=True):
        if is_free and min(abs(power - LOWEST_POWER), abs(power - HIGHEST_POWER)) < _POWER_AT_LIMIT:
            yield Finding(
                "tweedie-power",
                "warn",
                f"The Tweedie power of {name} is {power:.2f}, the end of its range.",
                fit.label,
                mend="Look for rounded or freak catches.",
                share=1 / len(species),
                name="Tweedie power",
            )


def _share_of_shots(fit: MixtureFit, types: Sequence[int]) -> float:
    """Sum the shares of the shots that some types have. They count from 1."""
    shares = fit.posterior.mean(axis=1)
    return min(float(sum(shares[number - 1] for number in types)), 1.0)


def is_blurred(fit: MixtureFit) -> bool:
    """Tell whether some type's shots are not well told from the others'."""
    return bool(certainty(fit.posterior).min() < _CLEAR_CERTAINTY)


def rubbish_sentences(fit: MixtureFit) -> str:
    """Say which types are rubbish, and what they may stand for. Empty if none is."""
    sentences = [
        f"Type {worse} catches clearly more of no species than type {better}."
        for worse, better in rubbish_types(fit.catchability).items()
    ]
    if sentences:
        sentences.append(
            "No fisher would choose that, so it may stand for weak vessels, poor shots or a misfit."
        )
    return " ".join(sentences)


def rubbish_mend(fit: MixtureFit) -> str:
    """Say what would most likely rid a fit of its rubbish types."""
    if np.isnan(fit.fishing_power_sd) and fit.vessel_evidence > VESSELS_DIFFER_Z:
        return "Vessels differ in these types, so set fishing_power = true."
    return "If such shots aim at a species that is not in species, add it."


def _rubbish_finding(fit: MixtureFit) -> Finding:
    """Check that each type is the better for some species, beside each other type."""
    rubbish = rubbish_types(fit.catchability)
    return check(
        "rubbish-types",
        not rubbish,
        rubbish_sentences(fit),
        subject=fit.label,
        mend=f"{rubbish_mend(fit)} Otherwise let types include lower numbers.",
        otherwise="fail",
    )


def _blur_finding(fit: MixtureFit) -> Finding:
    """Check that each type's shots are well told from the others'."""
    certainties = dict(enumerate(certainty(fit.posterior), 1))
    blurred = [number for number, value in certainties.items() if value < _CLEAR_CERTAINTY]
    detail = ""
    if blurred:
        # Rounded down, so that a value just under the limit is not shown as the limit.
        named = [f"type {n} ({np.floor(100 * certainties[n]) / 100:.2f})" for n in blurred]
        detail = (
            f"The shots of {', '.join(named)} give it a mean posterior under {_CLEAR_CERTAINTY}, "
            "so the types are not well told apart."
        )
    return check(
        "blurred-types",
        not blurred,
        detail,
        subject=fit.label,
        mend="Compare with the index of fewer types.",
        share=_share_of_shots(fit, blurred),
    )


def _starts_finding(fit: MixtureFit) -> Finding:
    return check(
        "agreement-of-starts",
        fit.starts_agreeing != 1,
        f"This optimum was found by {fit.starts_agreeing} of {fit.starts} starts.",
        subject=fit.label,
        mend="Raise starts to confirm it.",
    )
