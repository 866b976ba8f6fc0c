"""Findings that several kinds of analysis make in the same way."""

from collections.abc import Sequence

from catchgrid_etl.findings import Finding, check


def fit_check(
    code: str,
    subject: str,
    converged: bool,
    warnings: Sequence[str],
    *,
    mend: str,
    share: float,
    name: str = "",
) -> Finding:
    """Record how the fit of a GAM went.

    It fails if the fit did not converge, and warns if it converged with `warnings`, which are
    those of `gam.Model`. The other arguments are those of `Finding`.
    """
    sentences = []
    if not converged:
        sentences.append("The fit did not converge.")
    if warnings:
        sentences.append(f"The fitter warns: {'; '.join(warnings).rstrip('.')}.")
    return check(
        code,
        converged and not warnings,
        " ".join(sentences),
        subject=subject,
        mend=mend,
        share=share,
        name=name,
        otherwise="warn" if converged else "fail",
    )
