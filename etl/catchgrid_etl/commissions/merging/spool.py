"""Holding back the rows that may be merged, in bounded memory, until the file has been read."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from typing import IO

import numpy as np

from catchgrid_etl.commissions.strata import Strata

_PILE_ROWS = 250_000  # about the most that are in memory at once
# Rows on disk are dealt into bins, and a pile is made of whole bins. These are judgements.
_BINS = 64  # so that a bin of a file of ten million rows is still under a pile
_BINS_A_SLICE = 16  # so that one huge slice is not all in one bin


class Spool:
    """Rows come back in piles. Those of one slice and place share a pile, in the file's order.

    What is not in memory is in `file`, which must be private and temporary.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._held: list[Strata] = []
        # For each bin, where in the file its parts are.
        self._offsets: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, strata: Strata) -> None:
        if strata.size:
            self._held.append(strata)
        if sum(each.size for each in self._held) > _PILE_ROWS:
            self._put_away()

    def piles(self) -> Iterator[Strata]:
        """Go through all the rows. This may be done again, but none may be added afterwards."""
        if self._offsets and self._held:
            self._put_away()
        pile = list(self._held)
        for _, offsets in sorted(self._offsets.items()):
            for offset in offsets:
                self._file.seek(offset)
                pile.append(pickle.load(self._file))
            if sum(each.size for each in pile) > _PILE_ROWS:
                yield Strata.concatenated(pile)
                pile = []
        if pile:
            yield Strata.concatenated(pile)

    def _put_away(self) -> None:
        """Move the rows that are in memory to the end of the file."""
        strata = Strata.concatenated(self._held)
        self._held = []
        bins = (strata.rows["slice_id"] + strata.rows["place_id"] % _BINS_A_SLICE) % _BINS
        for number, part in strata.split(bins.astype(np.uint8)):
            self._offsets[number].append(self._file.tell())
            pickle.dump(part, self._file, pickle.HIGHEST_PROTOCOL)
