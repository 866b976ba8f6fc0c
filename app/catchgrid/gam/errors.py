"""The named ways in which a model can be refused."""

from catchgrid_etl.errors import InputError


class GamError(InputError):
    """The model cannot be fitted or used as asked.

    Every other error of `catchgrid.gam` is a kind of this one, so catching it catches them all.
    """


class FormulaError(GamError):
    """The formula is malformed, or asks for something that catchgrid does not have."""


class DataError(GamError):
    """A column is absent, of the wrong type, or holds values that the model cannot take."""


class TooFewValuesError(GamError):
    """There are fewer rows, distinct values or levels than the model needs."""


class NotEstimableError(GamError):
    """The fitted rows say nothing about a requested prediction."""


class UnseenLevelError(NotEstimableError):
    """A fixed factor has a level that the model was not fitted to."""
