"""Whether the choice of the number of types puts the exported indices in doubt."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.fitting.selection import best_by, best_sound_by
from catchgrid.analyses.targeting.fitting.soundness import VESSELS_DIFFER_Z
from catchgrid.analyses.targeting.results.checks import is_blurred, rubbish_mend, rubbish_sentences
from catchgrid.analyses.targeting.results.indices import REAL_DIFFERENCE, SeriesBySpecies, index_gap
from catchgrid.analyses.targeting.settings import SELECTION_RULES, SelectionRule
from catchgrid_etl.findings import Finding, check

_SUBJECT = "number of types"
# A judgement, in log-likelihood. Penalties can cost a fit with more types a little, but not this.
_CLEARLY_WORSE = 10
# Judgements. How far an index may be from the one-type GAM's with nothing to show for it, as a
# share of the lower; and the κ from which a fleet is taken to follow prices.
_MOST_UNSUPPORTED_GAP = 0.1
_LEAST_KAPPA = 0.5


def selection_findings(
    fits: Sequence[MixtureFit],
    chosen: MixtureFit,
    rule: SelectionRule,
    series: SeriesBySpecies,
    has_prices: bool,
) -> Iterator[Finding]:
    """Check how `rule` came to choose `chosen` among `fits`, which run from the fewest types.

    Each species of `series` has an index of every fit.
    """
    if len(fits) == 1:
        return
    best = best_by(rule, fits)
    if best is None:
        yield Finding(
            "choice-of-fit",
            "warn",
            f"The rule {rule} could not rank the fits, so {chosen.label} is used.",
            _SUBJECT,
            mend="Mend the fits that did not converge, or set choose_by to another rule.",
        )
    elif chosen.is_sound and not best.is_sound:
        yield _passed_over(best, chosen, rule, series)
    yield _agreement_of_rules(fits, chosen, series)
    # Where the types are in doubt already, more of them would not help.
    is_trusted = chosen.is_sound and not is_blurred(chosen) and _shows_aims(chosen, has_prices)
    wants_more = chosen is fits[-1] and is_trusted
    yield check(
        "range-tried",
        not wants_more,
        f"The most that was tried is {fits[-1].label}, and {chosen.label} is used.",
        subject=_SUBJECT,
        mend="More might fit better still; add a higher number to types.",
    )
    for fewer, more in pairwise(fit for fit in fits if fit.converged):
        if more.log_likelihood < fewer.log_likelihood - _CLEARLY_WORSE:
            # Its true optimum might have been chosen, so this bears on every index.
            yield Finding(
                "local-optimum",
                "warn",
                f"It fits worse than {fewer.label}, so its best optimum was not found.",
                more.label,
                mend="Raise starts.",
            )


def _passed_over(
    best: MixtureFit, chosen: MixtureFit, rule: SelectionRule, series: SeriesBySpecies
) -> Finding:
    """Record that the rule's best fit is not sound.

    If its rubbish types set vessels apart as the chosen types do not, they are more than noise.
    """
    gap = index_gap(series, chosen.label, [best.label])
    rubbish = rubbish_sentences(best)
    evidence_so_far = max(chosen.vessel_evidence, 0) if chosen.types > 1 else 0
    is_real = bool(rubbish) and best.vessel_evidence > evidence_so_far + VESSELS_DIFFER_Z
    return check(
        "passed-over",
        not (is_real and gap.n_differing),
        f"The rule {rule} ranks {best.label} first, but {chosen.label} is used. "
        f"{rubbish or 'Its types are hardly told apart.'} "
        f"Its indices differ by {gap.largest:.0%} at most.",
        subject=_SUBJECT,
        mend=rubbish_mend(best),
        years=gap.years,
        share=gap.share,
        name="a better fit was passed over",
    )


def _shows_aims(fit: MixtureFit, has_prices: bool) -> bool:
    """Tell whether vessels differ in a fit's types, or the fleet follows prices among them."""
    follows_prices = has_prices and fit.kappa > _LEAST_KAPPA
    return follows_prices or fit.vessel_evidence > VESSELS_DIFFER_Z


def evidence_findings(
    chosen: MixtureFit, series: SeriesBySpecies, has_vessels: bool, has_prices: bool
) -> Iterator[Finding]:
    """Fail each index that leaves the one-type GAM's although nothing shows any targeting.

    Catches alone cannot tell a skipper's aim from a patch of fish, and to allow for patches takes
    real changes out of an index. So vessels must differ in their types, or follow prices.
    """
    if chosen.types > 1:
        if _shows_aims(chosen, has_prices):
            return
        cause = (
            "No vessels are seen to differ in their types, and no prices explain them, so they may "
            "be patches of fish and not aims."
        )
    elif has_vessels:
        return
    else:
        cause = "No targeting was found, and there are no vessels to allow for."
    for name, own in series.items():
        gap = index_gap({name: own}, chosen.label, ["one-type"])
        yield check(
            "no-evidence-of-targeting",
            gap.largest <= _MOST_UNSUPPORTED_GAP,
            f"{cause} With {chosen.catches} catches, its index is up to {gap.largest:.0%} from "
            "that of the one-type GAM.",
            subject=name,
            mend="Do not use this index. If nobody targets, as in a survey, use a cpue analysis; "
            "otherwise load the vessels' names or the market's sales.",
            share=1 / len(series),
            name="evidence of targeting",
            otherwise="fail",
        )


def _agreement_of_rules(
    fits: Sequence[MixtureFit], chosen: MixtureFit, series: SeriesBySpecies
) -> Finding:
    """Warn where another rule picks a fit whose indices really differ from the chosen one's.

    The share is that of the exported values, over all species and years, that differ.
    """
    best = {rule: best_sound_by(rule, fits) for rule in SELECTION_RULES}
    picks = {rule: fit for rule, fit in best.items() if fit is not None}
    # The highest κ is too often wrong to cast doubt on another rule.
    rivals = {fit.label for rule, fit in picks.items() if fit is not chosen and rule != "kappa"}

    gap = index_gap(series, chosen.label, rivals)

    who_picks = ", ".join(f"{rule} picks {fit.types}" for rule, fit in picks.items())
    detail = f"Of the rules, {who_picks or 'none picks a fit'}; {chosen.label} is used."
    if rivals:
        detail += (
            f" The indices of {' and '.join(sorted(rivals))} differ from it by over "
            f"{REAL_DIFFERENCE:.0%} in {gap.n_differing} of {gap.n_values} values, and by "
            f"{gap.largest:.1%} at most."
        )
    return check(
        "agreement-of-rules",
        gap.n_differing == 0,
        detail,
        subject=_SUBJECT,
        mend="Compare their indices, and run the assessment with each.",
        years=gap.years,
        share=gap.share,
    )
