"""Generalised additive models with mgcv's formulas and mgcv's answers.

A model says that link(mean of y) = X b + offset, where the columns of X are the terms of a
formula. Its coefficients b minimise the deviance plus a penalty on each smooth's roughness, and
the penalties' multipliers, the smoothing parameters, are chosen by REML or GCV (Wood 2017).

A fit passes through the folders in this order:

    formula/    text -> terms, and the frame's columns that they name
    bases/      each term -> columns of X, and their penalties
    algebra/    products with X, which is never formed
    families/   the response's distribution and link
    fitting/    the coefficients and the smoothing parameters
    inference/  predictions, residuals, tests and plots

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
from catchgrid.gam.inference.model_check import ModelCheck
from catchgrid.gam.inference.summary import Summary
from catchgrid.gam.model import Model

__all__ = [
    "DataError",
    "Design",
    "FormulaError",
    "GamError",
    "Model",
    "ModelCheck",
    "NotEstimableError",
    "Summary",
    "TooFewValuesError",
    "UnseenLevelError",
    "fit",
]
