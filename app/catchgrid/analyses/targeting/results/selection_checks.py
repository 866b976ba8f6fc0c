"""Whether the choice of the number of types puts the exported indices in doubt."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.fitting.selection import best_by
from catchgrid.analyses.targeting.results.indices import REAL_DIFFERENCE, SeriesBySpecies, index_gap
from catchgrid.analyses.targeting.settings import SELECTION_RULES, SelectionRule
from catchgrid_etl.findings import Finding, check

_SUBJECT = "number of types"
# A judgement, in log-likelihood. Penalties can cost a fit with more types a little, but not this.
_CLEARLY_WORSE = 10


def selection_findings(
    fits: Sequence[MixtureFit], chosen: MixtureFit, rule: SelectionRule, series: SeriesBySpecies
) -> Iterator[Finding]:
    """Check how `rule` came to choose `chosen` among `fits`, which run from the fewest types.

    Each species of `series` has an index of every fit.
    """
    if len(fits) == 1:
        return
    if best_by(rule, fits) is None:
        yield Finding(
            "choice-of-fit",
            "warn",
            f"The rule {rule} could not rank the fits, so {chosen.label} is used.",
            _SUBJECT,
            mend="Mend the fits that did not converge, or set choose_by to another rule.",
        )
    yield _agreement_of_rules(fits, chosen, series)
    yield check(
        "range-tried",
        chosen is not fits[-1],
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


def _agreement_of_rules(
    fits: Sequence[MixtureFit], chosen: MixtureFit, series: SeriesBySpecies
) -> Finding:
    """Warn where another rule picks a fit whose indices really differ from the chosen one's.

    The share is that of the exported values, over all species and years, that differ.
    """
    best = {rule: best_by(rule, fits) for rule in SELECTION_RULES}
    picks = {rule: fit for rule, fit in best.items() if fit is not None}
    rivals = {fit.label for fit in picks.values() if fit is not chosen}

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
