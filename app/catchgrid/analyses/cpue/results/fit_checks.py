"""Check each fitted part: whether it was fitted as written, and whether its residuals suit it.

A trouble of a part bears on every year of the index, unless a share is given.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from catchgrid.analyses.cpue.model.bootstrap import units_of
from catchgrid.analyses.cpue.model.regressions import Part
from catchgrid.analyses.cpue.model.roles import is_trip
from catchgrid.analyses.cpue.model.terms import is_lone_factor
from catchgrid.analyses.cpue.model.year_index import FELL_BACK, convergence_flag
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.gam.fit_warnings import WarningCode
from catchgrid_etl.arrays import Array
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.wording import counted

_AS_WRITTEN = "fitted as written"
# The fitter's warnings that only say why it did not converge.
_WHY_NOT_CONVERGED: tuple[WarningCode, ...] = ("not-converged", "separation")
_FITTER_MENDS: dict[WarningCode, str] = {
    "rows-dropped": "Check that each term has a value for every record, as log(0) does not.",
    "counts-not-whole": "Give the catch in numbers, or use tweedie.",
    "certain-rows": "Select the species' habitat, or use a simpler formula.",
    "power-at-limit": "Set power, or try a delta family.",
    "theta-unbounded": "Set theta, or try another family.",
}

# The Kolmogorov distance that is too small to matter, however many records show it. A judgement.
_HARMLESS_DISTANCE = 0.05
# Over the square root of the number of records, the distance that is significant at 1%.
_KOLMOGOROV_1_PCT = 1.63
# The ratio of true to assumed variance past which errors are too small to use. A judgement.
_MOST_VARIANCE_RATIO = 1.5
# The same ratio for vessels' sums in a year. At 1.3, a 95% interval covers 91%.
_MOST_LUCK_RATIO = 1.3
# How many of its own standard errors that ratio must be above 1, as it may rest on few sums.
_RATIO_STANDARD_ERRORS = 3


class _LuckWords(NamedTuple):
    check: str
    residuals: str
    term: str


_LUCK_WORDS = {
    "vessel": _LuckWords(
        "records are independent",
        "A vessel's residuals in a year",
        "s(vessel, factor(year), bs='re')",
    ),
    "trip": _LuckWords(
        "a trip's records are independent", "A trip's residuals", "s(vessel, factor(trip), bs='re')"
    ),
}


def of_part(part: Part) -> list[Finding]:
    """Check that a part converged, and report each way in which it is not the model asked for."""
    findings = [_convergence(part)]
    if part.fell_back:
        detail = f"The full model {part.fallback_reason}, so year alone was fitted."
        findings.append(
            Finding(FELL_BACK.code, "fail", detail, part.name, FELL_BACK.mend, name=_AS_WRITTEN)
        )
    for term in part.one_level_terms:
        finding = check(
            "term-has-one-level",
            is_lone_factor(term),
            f"{term} has one level and was left out.",
            subject=part.name,
            mend="Write the term without that factor.",
            name=_AS_WRITTEN,
        )
        findings.append(finding)
    for code, text in _fitter_warnings(part):
        if code == "rank-deficient":
            findings.append(_repeated_coefficients(part))
        elif part.converged or code not in _WHY_NOT_CONVERGED:
            mend = _FITTER_MENDS.get(code, "Simplify the formula.")
            findings.append(
                Finding(code, "warn", _sentence(text), part.name, mend, name=_AS_WRITTEN)
            )
    return findings


def _fitter_warnings(part: Part) -> list[tuple[WarningCode, str]]:
    if part.model is None:
        return []
    return list(zip(part.model.warning_codes, part.model.warnings, strict=True))


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _convergence(part: Part) -> Finding:
    """Check that a part's fit converged, and say why if it did not."""
    # The index has a flag with the same code, so its years are not marked a second time.
    reason = convergence_flag(part)
    sentences = [f"Fitted to {counted(len(part.data), 'record')}."]
    if not part.converged:
        warnings = _fitter_warnings(part)
        sentences += [_sentence(text) for code, text in warnings if code in _WHY_NOT_CONVERGED]
    return check(
        reason.code,
        part.converged,
        " ".join(sentences),
        subject=part.name,
        mend=reason.mend,
        name="converged",
        otherwise="fail",
    )


def _repeated_coefficients(part: Part) -> Finding:
    """Warn of coefficients that were held at 0, without the fitter's list, which may name vessels.

    A year or place that depends on one is given no estimate, and is reported as such. What is
    left in doubt is the effects of those terms, so the share is that of the coefficients.
    """
    assert part.model is not None
    is_held = part.model.coefficients == 0
    return Finding(
        "rank-deficient",
        "warn",
        f"Held at 0 for repeating others: {is_held.sum():,} of the {len(is_held):,} coefficients.",
        part.name,
        "Do not read the effects of terms that overlap one by one, or take one of them out.",
        share=float(is_held.mean()),
        name=_AS_WRITTEN,
    )


def of_residuals(part: Part, residuals: Array, settings: CpueSettings) -> list[Finding]:
    """Test what a part's errors assume, given its residuals from `residuals.normal_scores`."""
    findings = []
    if part.family != "binomial" and not part.is_quasi:
        findings.append(_normality(part, residuals))
    # A bootstrap's errors do not rest on the assumption that it is the mend for.
    if part.family in ("tweedie", "negative-binomial") and not settings.bootstrap:
        findings.append(_dispersion(part, "The errors are too small. Set bootstrap = 500."))
    if part.family == "poisson" and not settings.bootstrap:
        mend = 'The errors are too small. Use family = "negative-binomial".'
        findings.append(_dispersion(part, mend))
    if settings.bootstrap_by == "vessel":
        return findings
    data = part.data
    if "vessel" in data and data["vessel"].nunique() > 2:
        findings.append(_independence(part, residuals, "vessel"))
    if "trip" in data and data["trip"].nunique() > 2 and not is_trip(settings.bootstrap_by):
        findings.append(_independence(part, residuals, "trip"))
    return findings


def _normality(part: Part, residuals: Array) -> Finding:
    """Compare the residuals with a standard normal, by their Kolmogorov distance."""
    count = len(residuals)
    expected = (np.arange(count) + 0.5) / count
    distance = float(np.abs(ndtr(np.sort(residuals)) - expected).max())
    return check(
        "residuals-not-normal",
        distance < max(_HARMLESS_DISTANCE, _KOLMOGOROV_1_PCT / np.sqrt(count)),
        f"The quantile residuals depart from the normal by at most {distance:.3f} in probability.",
        subject=part.name,
        mend="Try another family.",
        name="residuals are normal",
    )


def _dispersion(part: Part, mend: str) -> Finding:
    """Compare the Pearson estimate of the scale with the scale that the errors use."""
    assert part.model is not None
    pearson = np.asarray(part.model.residuals("pearson"))
    residual_df = max(len(pearson) - part.model.edf, 1)
    ratio = pearson @ pearson / residual_df / part.model.scale
    return check(
        "overdispersed",
        ratio < _MOST_VARIANCE_RATIO,
        f"The catches vary {ratio:.2f} times as much as the family assumes.",
        subject=part.name,
        mend=mend,
        name="dispersion",
    )


def _independence(part: Part, residuals: Array, by: str) -> Finding:
    """Test whether the records of a "vessel" in a year, or of a "trip", share their luck.

    If records are independent, the squared sums of residuals by such groups add up to about the
    squares of the residuals themselves.
    """
    words = _LUCK_WORDS[by]
    is_named = part.data[by].notna().to_numpy()
    named = part.data[is_named]
    residuals = residuals[is_named]
    groups = [units_of(named, by), named["year"].to_numpy()]
    sums = pd.Series(residuals - residuals.mean()).groupby(groups).sum()
    ratio = float((sums**2).sum() / max(len(residuals) * residuals.var(), 1e-300))
    ratio_se = np.sqrt(2 / len(sums))
    return check(
        "records-not-independent",
        ratio < max(_MOST_LUCK_RATIO, 1 + _RATIO_STANDARD_ERRORS * ratio_se),
        f"{words.residuals} vary {ratio:.2f} times as much as if independent.",
        subject=part.name,
        mend=f"The errors are too small. Add {words.term} to the formula, or set bootstrap = 500 "
        f'and bootstrap_by = "{by}".',
        name=words.check,
    )
