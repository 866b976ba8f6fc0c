"""Dates that are written as a bare count of days, as R, SAS and Excel hold them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from catchgrid_etl.arrays import Mask
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings
from catchgrid_etl.reader.dates import Moments

_DAY_ZERO = {
    "r": np.datetime64("1970-01-01", "s"),
    "excel": np.datetime64("1899-12-30", "s"),
    "sas": np.datetime64("1960-01-01", "s"),
}
R_AFTER_EXCEL = _DAY_ZERO["r"] - _DAY_ZERO["excel"]
SAS_AFTER_EXCEL = _DAY_ZERO["sas"] - _DAY_ZERO["excel"]
# The end of the reason for which such a cell is rejected.
MEND = 'or a count of days with day_numbers = "r", "sas" or "excel" in a map'

# Eight digits are a date such as 20240131.
_DAY_NUMBER = r"^-?(\d{1,5}|\d\d?[.,' ]\d{3})([.,]\d+)?$"
# A spreadsheet may show day 16439 as 16,439. Nobody means a time on 17 January 1970.
_THOUSANDS = r"^(-?\d\d?)[.,' ](\d{3})($|[.,])"
_SECONDS_PER_DAY = 86_400


def is_day_number(texts: Strings) -> Mask:
    """Mark the cells that are bare numbers, of a size to be a count of days."""
    return arrays.matches(texts, _DAY_NUMBER)


def as_dates(texts: Strings, program: str) -> Moments:
    """Read the day numbers as a program counts them. Any other cell gives NaT."""
    numbers = arrays.only(texts, is_day_number(texts))
    numbers = pc.replace_substring_regex(numbers, _THOUSANDS, r"\1\2\3")
    numbers = pc.replace_substring(numbers, ",", ".")
    days = arrays.values(numbers.cast(pa.float64()), np.float64, np.nan)
    seconds = np.round(np.nan_to_num(days) * _SECONDS_PER_DAY).astype("timedelta64[s]")
    return np.where(np.isnan(days), np.datetime64("NaT", "s"), _DAY_ZERO[program] + seconds)
