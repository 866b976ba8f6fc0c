"""The numbers of a DBF that GDAL would lose: long identifiers, and those that overflowed."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

# The header has this many bytes of its own, and as many for each column.
_ENTRY_BYTES = 32
# Places in a column's entry.
_TYPE, _WIDTH, _DECIMALS = 11, 16, 17
# A double holds any whole number of this many digits.
_EXACT_DIGITS = 15
# Asterisks are dBase's mark of a number too wide for its column, but shapelib's of a blank. GDAL
# and R write through shapelib: R with this date, and GDAL with room for at least so many digits.
_R_DATE = bytes([95, 7, 26])
_ROOMY_DIGITS = 8


def keep_numbers_as_written(
    copy: Path, n_rows: int, header_bytes: int, row_bytes: int, has_shapes: bool
) -> None:
    """Mark such columns as text in our copy of a DBF, so that their cells are read as filed."""
    data = np.memmap(copy, np.uint8, "r+")
    rows = data[header_bytes : header_bytes + n_rows * row_bytes].reshape(n_rows, row_bytes)
    is_by_shapelib = has_shapes or data[1:4].tobytes() == _R_DATE
    start = 1  # a row's first byte marks it as deleted
    for place in range(_ENTRY_BYTES, header_bytes - _ENTRY_BYTES + 1, _ENTRY_BYTES):
        entry = data[place : place + _ENTRY_BYTES]
        if entry[0] == ord("\r"):  # the end of the columns
            break
        width = int(entry[_WIDTH])
        decimals = int(entry[_DECIMALS])
        cells = rows[:, start : start + width]
        start += width
        if chr(entry[_TYPE]) not in "NF":
            continue
        whole_digits = width - (decimals + 1 if decimals else 0)
        is_starred = cells == ord("*")
        stars_are_blank = is_by_shapelib or whole_digits >= _ROOMY_DIGITS
        has_overflowed = not stars_are_blank and is_starred.any()
        if has_overflowed or (whole_digits > _EXACT_DIGITS and _has_long_number(cells)):
            entry[_TYPE] = ord("C")
            entry[_DECIMALS] = 0
            if stars_are_blank:
                cells[is_starred] = ord(" ")
    data.flush()


def _has_long_number(cells: NDArray[np.uint8]) -> bool:
    """Say whether any cell has more digits before its point than a double holds."""
    is_digit = (cells >= ord("0")) & (cells <= ord("9"))
    is_fraction = np.logical_or.accumulate(cells == ord("."), axis=1)
    return bool(((is_digit & ~is_fraction).sum(axis=1) > _EXACT_DIGITS).any())
