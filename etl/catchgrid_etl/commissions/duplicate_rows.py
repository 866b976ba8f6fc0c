"""Noticing rows that occur twice in a file, in eight bytes a row."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchgrid_etl.arrays import Mask

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Twins:
    def __init__(self) -> None:
        self._hashes: list[NDArray[np.uint64]] = [np.zeros(0, np.uint64)]

    def add(self, columns: Sequence[NDArray[Any]], keep: Mask) -> None:
        """Remember the kept rows of some eight-byte columns."""
        hashes = np.zeros(len(keep), np.uint64)
        for column in columns:
            hashes = (hashes ^ column.view(np.uint64)) * _MIXER
            hashes ^= hashes >> np.uint64(32)
        self._hashes.append(hashes[keep])

    def warnings(self) -> list[str]:
        hashes = np.concatenate(self._hashes)
        hashes.sort()
        twins = int((hashes[1:] == hashes[:-1]).sum())
        warning = (
            f"Rows that repeat an earlier row in every value, and are counted again: {twins:,}. "
            "If the file holds a part twice, remove it and load the file again."
        )
        return [warning] if twins else []
