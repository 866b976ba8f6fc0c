"""Check that each smooth's k is large enough for the index.

The test of `Model.check` finds a pattern in almost any large logbook, and most patterns leave the
index as it is. So it only picks suspects. The model is then fitted once more with a larger k for
those, as Wood (2017) advises, and a warning follows if they use the room and the index changes.
Each threshold here is a judgement.
"""

import math
from dataclasses import replace

import numpy as np

from catchgrid.analyses.cpue.model.regressions import CpueFit, Part, fit_recipe
from catchgrid.analyses.cpue.model.terms import Terms, is_smooth, term_label, with_option
from catchgrid.analyses.cpue.model.weighting import STANDARDISED, Weighting
from catchgrid.analyses.cpue.results.residuals import normal_scores
from catchgrid.analyses.shared.index_series import Series
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import parse
from catchgrid.gam.refits import basis_sizes, term_edf
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.formula.syntax import Node

_CODE = "k-too-small"
_NAME = "k is large enough"
# A smooth is suspect if none of this many shuffles leaves as much pattern as its residuals have...
_SHUFFLES = 100
# ...or if it uses this share of the degrees of freedom that its k allows.
_FULL_SHARE = 0.9
# A suspect gets twice its k, and at least the second number, since twice a very small k may miss
# the same wiggles. A tensor's size is the product of its margins', so each grows by less.
_GROWTH = 2
_LEAST_K = 20
_MARGIN_GROWTH = 1.5
# A term with more coefficients than this is not made larger, to bound the time.
_MOST_COEFFICIENTS = 400
# It has used the room if it gains this many degrees of freedom.
_GAINED_EDF = 1.0
# The index has changed if a year moves this much in log units, and by this many of its errors...
_MOVE = 0.02
_MOVE_SE = 0.5
# ...or if its errors fall to this share of what they were.
_ERROR_SHARE = 0.85


def of_basis_sizes(fit: CpueFit, weighting: Weighting, seed: int) -> list[Finding]:
    """Warn of smooths whose k is so small that the index would change with a larger one."""
    parts = [part for part in fit.parts if _adjustable(part) and not part.fell_back]
    if not parts:
        return []
    larger = {part.name: _larger_suspects(part, seed) for part in parts}
    if not any(larger.values()):
        return [_passed("No smooth that could be given a larger k shows a need of one.")]
    recipe = replace(
        fit.recipe,
        terms=_replaced(fit.recipe.terms, larger.get("catch", {})),
        presence_terms=_replaced(fit.recipe.presence_terms, larger.get("presence", {})),
    )
    if fit.presence and fit.presence.fell_back:
        recipe = replace(recipe, presence_terms=fit.presence.terms)
    try:
        refit = fit_recipe(fit.records, recipe)
        after = weighting(refit).series()[STANDARDISED]
    except InputError:  # the records cannot bear a larger k
        return [_passed("The model cannot be fitted with a larger k.")]

    grown: dict[str, str] = {}
    for old, new in zip(fit.parts, refit.parts, strict=True):
        if new.fell_back != old.fell_back or not new.converged:
            return [_passed("The model does not converge with a larger k.")]
        for term, other in larger.get(old.name, {}).items():
            if _edf(new, other) - _edf(old, term) > _GAINED_EDF:
                grown[term] = other
    if not grown:
        return [_passed("No smooth makes use of a larger k.")]
    return [_compared(weighting(fit).series()[STANDARDISED], after, grown)]


def _passed(detail: str) -> Finding:
    return check(_CODE, True, detail, subject="index", name=_NAME)


def _compared(before: Series, after: Series, grown: dict[str, str]) -> Finding:
    """Say whether the index changed when the smooths in `grown` were given a larger k."""
    known = before.known & after.known
    if known.sum() < 2:
        return _passed("The index cannot be estimated with a larger k.")
    change = after.log[known] - before.log[known]
    moves = np.abs(change - change.mean())
    errors = np.sqrt(before.covariance.diagonal()[known])
    error_share = np.sqrt(after.covariance.diagonal()[known]).mean() / errors.mean()
    has_moved = ((moves > _MOVE) & (moves > _MOVE_SE * errors)).any()
    return check(
        _CODE,
        not (has_moved or error_share < _ERROR_SHARE),
        f"With a larger k for {' and '.join(map(term_label, grown))}, a year of the index changes "
        f"by up to {np.expm1(moves.max()):.0%}, and its errors by {error_share - 1:+z.0%}.",
        subject="index",
        mend=f"Raise k, as in {' and '.join(grown.values())}.",
        name=_NAME,
    )


def _adjustable(part: Part) -> list[str]:
    """List a part's smooths, less random effects and those whose smoothing the formula fixes."""
    terms = []
    for term in filter(is_smooth, part.terms if part.model else ()):
        (smooth,) = parse(term).smooths
        if not (smooth.is_random_effect or smooth.sp or smooth.margins[0].fixed):
            terms.append(term)
    return terms


def _larger_suspects(part: Part, seed: int) -> dict[str, str]:
    """Give each suspect smooth of a part with the term that has a larger k."""
    assert part.model is not None
    table = basis_sizes(part.model, normal_scores(part, seed), _SHUFFLES)
    is_suspect = table["p_value"] == 0
    if not part.fields:  # with them a refit is too slow to make on so weak a sign
        is_suspect |= table["edf"] > _FULL_SHARE * table["max_edf"]
    sizes = table.groupby("term")["max_edf"].sum()
    suspects = set(table["term"][is_suspect]).intersection(sizes.index[sizes <= _MOST_COEFFICIENTS])
    smooths = {term: parse(term).smooths[0] for term in _adjustable(part)}
    # Smooths with one id all take the basis of the first.
    ids = {smooth.shared_id for smooth in smooths.values() if smooth.label in suspects} - {None}
    larger = {}
    for term, smooth in smooths.items():
        if smooth.label in suspects or smooth.shared_id in ids:
            larger[term] = _with_larger_k(term, Columns(part.data))
    return {term: other for term, other in larger.items() if other != term}


def _with_larger_k(term: str, columns: Columns) -> str:
    """Raise a smooth's k as far as its distinct values allow. It stays as it is if they do not."""
    (smooth,) = parse(term).smooths
    sizes = []
    for margin in smooth.margins:
        wanted = max(_GROWTH * margin.k, _LEAST_K)
        if len(smooth.margins) > 1 or smooth.is_factor_smooth:
            wanted = math.ceil(_MARGIN_GROWTH * margin.k)
        numbers = [node for node in margin.variables if not columns.is_factor(node)]
        sizes.append(max(margin.k, min(wanted, len(columns.distinct(numbers).rows))))
    if sizes == [margin.k for margin in smooth.margins]:
        return term
    values = tuple(Node("number", str(size)) for size in sizes)
    return with_option(term, "k", values[0] if len(values) == 1 else Node("call", "c", values))


def _replaced(terms: Terms, larger: dict[str, str]) -> Terms:
    return tuple(larger.get(term, term) for term in terms)


def _edf(part: Part, term: str) -> float:
    assert part.model is not None
    return term_edf(part.model, term_label(term))
