"""Generalised additive models with mgcv's formulas and mgcv's answers.

Only the names below are public; the modules behind them are internal.
"""

from catchgrid.gam.design import Design, fit
from catchgrid.gam.errors import (
    DataError,
    FormulaError,
    GamError,
    NotEstimableError,
    TooFewValuesError,
    UnseenLevelError,
)
from catchgrid.gam.inference.summary import Summary
from catchgrid.gam.model import Model

__all__ = [
    "DataError",
    "Design",
    "FormulaError",
    "GamError",
    "Model",
    "NotEstimableError",
    "Summary",
    "TooFewValuesError",
    "UnseenLevelError",
    "fit",
]
