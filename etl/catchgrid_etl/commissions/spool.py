"""Holding back the rows that may be merged, in bounded memory, until the file has been read."""

import pickle
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np

from catchgrid_etl.commissions.strata import Strata

_BINS = 64
_BINS_A_SLICE = 16
_PILE_ROWS = 250_000


class Spool:
    """Rows come back in piles. Those of one slice and place share a pile, in the file's order.

    What is not in memory is in `file`, which must be private and temporary.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._held: list[Strata] = []
        self._offsets: defaultdict[int, list[int]] = defaultdict(list)
        self.size = 0

    def add(self, strata: Strata) -> None:
        if strata.size:
            self._held.append(strata)
            self.size += strata.size
        if sum(each.size for each in self._held) > _PILE_ROWS:
            self._put_away()

    def piles(self) -> Iterator[Strata]:
        if self._offsets and self._held:
            self._put_away()
        pile = list(self._held)
        for _, offsets in sorted(self._offsets.items()):
            for offset in offsets:
                self._file.seek(offset)
                pile.append(pickle.load(self._file))
            if sum(each.size for each in pile) > _PILE_ROWS:
                yield _joined(pile)
                pile = []
        if pile:
            yield _joined(pile)

    def _put_away(self) -> None:
        strata, self._held = _joined(self._held), []
        bins = (strata.rows["slice_id"] + strata.rows["place_id"] % _BINS_A_SLICE) % _BINS
        for number, part in strata.split(bins.astype(np.uint8)):
            self._offsets[number].append(self._file.tell())
            pickle.dump(part, self._file, pickle.HIGHEST_PROTOCOL)


def _joined(parts: Sequence[Strata]) -> Strata:
    rows, catches = (
        {name: np.concatenate([each[name] for each in columns]) for name in columns[0]}
        for columns in zip(*parts, strict=True)
    )
    starts = np.cumsum([0, *(part.size for part in parts[:-1])])
    catches["row"] += np.repeat(starts, [len(part.catches["row"]) for part in parts])
    return Strata(rows, catches)
