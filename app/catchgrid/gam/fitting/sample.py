"""The rows that a fit uses, checked, with a record of those that it leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catchgrid.gam.errors import DataError, TooFewValuesError
from catchgrid.gam.families.families import Binomial, Family
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.formula.syntax import Node

# A count may be this far from a whole number, as when a rounded share is multiplied by its trials.
_WHOLE_NUMBER_SLACK = 1e-3


@dataclass(frozen=True)
class UsedRows:
    """The rows of a fit: their labels in the frame, response, prior weight and offset.

    `warnings` tell of rows that were left out, and of doubts about the response. `covariates`
    have every row of the frame, which spares a copy, and `is_used` marks those that were fitted.
    """

    index: "pd.Index[Any]"
    y: Array
    weights: Array
    offset: Array
    warnings: tuple[FitWarning, ...]
    covariates: Mapping[str, "pd.Series[Any]"]
    is_used: Mask

    def columns(self) -> Columns:
        """Give the covariates of the fitted rows."""
        used = {name: column.array[self.is_used] for name, column in self.covariates.items()}
        return Columns(pd.DataFrame(used, index=self.index))


def as_vector(values: ArrayLike | str, columns: Columns, role: str) -> Array:
    """Turn a column's name, or a value for each row of the frame, into floats; NaN if missing.

    `role` is what a message calls the values: "response" or "weights".
    """
    if isinstance(values, str):
        values = columns.series(values)
    try:
        if isinstance(values, pd.Series):
            _check_order(values.index, columns.frame.index, role)
            values = values.to_numpy(dtype=float, na_value=np.nan)
        vector = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"the {role} must be numbers") from None
    if vector.shape != (len(columns),):
        raise DataError(f"the {role} must have one value for each of the {len(columns)} rows")
    return vector


def share_of_successes(response: Node, columns: Columns, family: str) -> tuple[Array, Array]:
    """Turn cbind(successes, failures) into each row's share and its number of trials."""
    if family not in ("binomial", "quasibinomial"):
        raise DataError(f"{response} is for the binomial and quasibinomial families")
    successes, failures = (columns.numbers(node) for node in response.operands)
    negative = np.flatnonzero((successes < 0) | (failures < 0))
    if len(negative):
        raise DataError(
            f"{response} is negative in {len(negative)} rows, "
            f"first at row {columns.frame.index[negative[0]]}"
        )
    trials = successes + failures
    return successes / np.where(trials > 0, trials, 1), trials


def _check_order(given: "pd.Index[Any]", rows: "pd.Index[Any]", role: str) -> None:
    if len(given) == len(rows) and not given.equals(rows):
        raise DataError(f"the {role} and the data have different indexes; align them first")


def complete_rows(missing: dict[str, Mask], rows: int) -> tuple[Mask, tuple[FitWarning, ...]]:
    """Mark the rows that lack nothing, with a warning if there are others.

    `missing` marks, under each column's name, which of the `rows` rows have no value.
    """
    complete = np.ones(rows, dtype=bool)
    for mask in missing.values():
        complete &= ~mask
    if complete.all():
        return complete, ()
    counts = ", ".join(f"{name} {mask.sum()}" for name, mask in missing.items() if mask.any())
    text = f"dropped {(~complete).sum()} of {rows} rows with missing values ({counts})"
    return complete, (FitWarning("rows-dropped", text),)


def has_fractions(counts: Array) -> bool:
    """Say whether any of the counts is not a whole number."""
    return bool(np.abs(counts - counts.round()).max() > _WHOLE_NUMBER_SLACK)


def check_weights(weights: Array) -> None:
    """Refuse negative or infinite weights. Missing ones are dropped with their rows."""
    if (weights < 0).any() or np.isinf(weights).any():
        raise DataError("weights must be finite and not negative")


def check_response(sample: UsedRows, family: Family) -> tuple[FitWarning, ...]:
    """Refuse a response that the family cannot take, and warn of counts that are not whole."""
    y = sample.y
    if not len(y):
        raise TooFewValuesError("no rows are left to fit")
    bad = np.flatnonzero(~(np.isfinite(y) & family.allows(y)))
    if len(bad):
        raise DataError(
            f"a {family.name} response must be finite and {family.support}; {len(bad)} rows "
            f"are not, first {y[bad[0]]:g} at row {sample.index[bad[0]]}"
        )
    counts = y * sample.weights if isinstance(family, Binomial) else y
    if family.scale_known and has_fractions(counts):
        text = f"the counts are not whole numbers, as family='{family.name}' assumes"
        return (FitWarning("counts-not-whole", text),)
    return ()
