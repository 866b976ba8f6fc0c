"""The names under which an analysis keeps a record's catch and effort, and what NaN means there."""

import pandas as pd

from catchgrid_etl.arrays import Array

# The leading dot keeps these apart from any column of a user's file.
CATCH = ".catch"
EFFORT = ".effort"


def is_caught(catch: "pd.Series[float]") -> "pd.Series[bool]":
    """Mark the records that caught any. A catch of NaN was there, but was not measured."""
    return catch != 0


def with_usual_for_unmeasured(records: pd.DataFrame) -> Array:
    """Give the catches, with each unmeasured one at the rate of its year's measured catches.

    This is for plain ratios of catch to effort. Leaving such records out would lower those, as the
    zeros would stay. It gives NaN in a year with no measured catch.
    """
    catch = records[CATCH].astype(float)
    if catch.notna().all():
        return catch.to_numpy()
    totals = records[[CATCH, EFFORT]].where(catch > 0).groupby(records["year"]).transform("sum")
    return catch.fillna(records[EFFORT] * totals[CATCH] / totals[EFFORT]).to_numpy()
