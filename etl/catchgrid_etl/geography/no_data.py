"""The numbers in a covariate that stand for no value, though its file does not say so."""

import numpy as np

from catchgrid_etl.arrays import Array
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.oddities import missing_codes
from catchgrid_etl.wording import listed

# What rasters and R write for no value, and nothing else.
_USUAL_CODES = (-9999, -32768, -99999)
_NO_VALUE_BEYOND = 1e30
# A code nearer to zero, such as -9, could be a real value, so it is named but kept.
_LEAST_SURE_CODE = 99


def no_data_codes(load: Load, name: str, values: Array, is_packed: bool = False) -> list[float]:
    """Find the values of a covariate that are to be taken as blank, and tell of them.

    Args:
        load: Where to tell.
        name: The covariate's.
        values: Its values, or at least its few lowest and highest.
        is_packed: Whether they have yet to be scaled, so that -9999 may be a real one.
    """
    distinct = np.unique(values[~np.isnan(values)])
    is_usual = np.abs(distinct) > _NO_VALUE_BEYOND
    if not is_packed:
        is_usual |= np.isin(distinct, _USUAL_CODES)
    usual: list[float] = distinct[is_usual].tolist()
    if usual:
        load.note(
            "no-data-code", f"{load.path.name}: {_in_words(usual)} in {name} is taken as no value."
        )

    # Stored in single precision, -999.9 is that only to a few places.
    apart = missing_codes(values[~np.isin(values, usual)].round(3))
    sure = [code for code in apart if abs(code) >= _LEAST_SURE_CODE]
    doubtful = [code for code in apart if code not in sure and not is_packed]
    for codes, outcome in ((sure, "taken as no value"), (doubtful, "used as it is")):
        if codes:
            load.warn(
                "missing-value-code",
                f"{load.path.name}: {_in_words(codes)} lies far from the rest of {name}, as a "
                f"code for no value would. It is {outcome}.",
                mend="If it is such a code, leave it blank or declare it as the raster's no-data "
                "value, and load the file again.",
                share=float(np.isin(values.round(3), codes).mean()),
            )
    return [*usual, *distinct[np.isin(distinct.round(3), sure)].tolist()]


def _in_words(codes: list[float]) -> str:
    return listed(f"{code:g}" for code in codes)
