"""What can go wrong in a fit that still gives numbers."""

from typing import Literal, NamedTuple

# docs/reference/gam-fitting.md says what each means.
WarningCode = Literal[
    "rows-dropped",
    "counts-not-whole",
    "offset-estimated",
    "ordered-by",
    "rank-deficient",
    "separation",
    "not-converged",
    "certain-rows",
    "exact-fit",
    "power-at-limit",
    "theta-unbounded",
]


class FitWarning(NamedTuple):
    """One warning: its cause, which code decides by, and the words that a person reads."""

    code: WarningCode
    text: str


SEPARATION = FitWarning(
    "separation",
    "separation: the model fits some zeros or ones exactly, so their linear predictors "
    "and standard errors have no finite estimate; use a simpler model",
)
