"""Numbers from text, with the decimal mark decided once for the file.

"1.250" may be a decimal or thousands, but "1.25" and "1,250.5" can have only a point as their
mark. Cells of that second kind vote, in the first rows that have any. A cell of the first kind is
then read by the winning mark, unless the file has shown no mark or mixes the two: then the load
stops, and asks for --decimal.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import MISSING, Chunk, quoted

MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
# Besides the other mark, these may part thousands: spaces of several widths, and apostrophes.
_SPACERS = " '’\xa0\u2009\u202f"
# Digits and signs as East Asian keyboards type them.
_FULL_WIDTH = str.maketrans("０１２３４５６７８９＋－．，", "0123456789+-.,")
_FULL_WIDTH_START = b"\xef\xbc"  # of each of those in UTF-8
# 27.5 as a fishing area or 14.30 as a time says nothing about how the file writes numbers.
_LABELS = re.compile(r"time|zone|area|code|division|date|version|(\b|_)id\b", re.IGNORECASE)


def _pattern(mark: str) -> str:
    """Write the pattern of a number with this decimal mark."""
    wholes = [r"\d+"]
    for gap in (_OTHER[mark], _SPACERS):  # thousands in threes, all marked alike
        wholes.append(rf"[1-9]\d{{0,2}}(?:[{gap}]\d{{3}})+")
    if mark == ".":  # lakhs in twos: 12,34,567
        wholes.append(r"[1-9]\d?(?:,\d\d)+,\d{3}")
    whole = "|".join(wholes)
    return rf"^[-+−]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?$"


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}


class _NumberSpellings:
    """The different texts in a column, and under which decimal mark each is a number.

    Attributes:
        texts: The different texts. Each mask below has a value for each of them.
        places: Each row's place among them; one past the end where it is blank.
        fits: For each mark, the texts that are numbers under it.
        missing: Those that say "no value".
        marked: Those that hold a point or a comma.
        either: Those that are a different number under each mark.
    """

    def __init__(self, texts: Strings) -> None:
        self.texts, self.places = arrays.distinct(texts)
        if _FULL_WIDTH_START in arrays.content(self.texts):
            self.texts = arrays.strings([t.translate(_FULL_WIDTH) for t in self.texts.to_pylist()])
        self.fits = {mark: arrays.matches(self.texts, _PATTERNS[mark]) for mark in _OTHER}
        self.missing = arrays.matches(self.texts, MISSING)
        self.marked = arrays.matches(self.texts, "[.,]")
        self.either = self.fits["."] & self.fits[","] & self.marked

    def only(self, mark: str) -> Mask:
        """Mark the texts that are numbers under this mark alone."""
        return self.fits[mark] & ~self.fits[_OTHER[mark]]

    def rows(self, which: Mask) -> Mask:
        """Spread a mask of the texts over the rows."""
        return np.append(which, False)[self.places]

    def numbers(self, mark: str) -> Array:
        """Read each row's number under this mark; NaN where it has none."""
        texts = arrays.only(self.texts, self.fits[mark])
        texts = pc.replace_substring_regex(texts, f"[{_OTHER[mark]}{_SPACERS}]", "")
        texts = pc.replace_substring(pc.replace_substring(texts, mark, "."), "−", "-")
        numbers = arrays.values(texts.cast(pa.float64()), np.float64, np.nan)
        return np.append(numbers, np.nan)[self.places]


class _CellAtLine(NamedTuple):
    line: int
    value: str


class _MarkVotes(NamedTuple):
    """How many of a column's cells must have a decimal point, and how many a decimal comma."""

    points: int
    commas: int


@dataclass
class _ColumnHistory:
    """What a column has shown so far.

    Attributes:
        doubtful: Its first cell that could be read both ways.
        contrary: Its first cell that is a number only under the mark that the file does not use.
        supported: Whether it has a cell that is a number only under the file's mark.
        castable: Whether Arrow has read it all. Arrow is slow to fail, so it gets no second try.
    """

    doubtful: _CellAtLine | None = None
    contrary: _CellAtLine | None = None
    supported: bool = False
    castable: bool = True


class NumberReader:
    """Reads the number columns of one table.

    Args:
        name: What messages call the table.
        header: The names of its columns.
        decimal: The user's --decimal, "point" or "comma", if one was given.
        comma_separated: Whether commas part its fields, which makes a decimal point likely.
        rescan: Passes over the table again, from its start.
        remarks: Where to note values that have the other mark.
    """

    def __init__(
        self,
        name: str,
        header: Sequence[str],
        decimal: str | None,
        comma_separated: bool,
        rescan: Callable[[], Iterator[Chunk]],
        remarks: Remarks,
    ) -> None:
        self._name = name
        self._header = header
        self._told = decimal is not None
        self._mark = MARKS[decimal] if decimal else None
        self._comma_separated = comma_separated
        self._rescan = rescan
        self._remarks = remarks
        self._mark_has_evidence = False
        self._columns_disagree = False
        self._histories: defaultdict[int, _ColumnHistory] = defaultdict(_ColumnHistory)

    def read(self, chunk: Chunk, column: int) -> tuple[Array, Mask]:
        """Read a column's numbers, NaN where blank or bad, and mark the bad cells."""
        texts = _written(chunk, column)
        numbers = self._quickly(column, texts)
        if numbers is None:
            spellings = _NumberSpellings(texts)
            numbers = self._carefully(chunk, column, spellings)
            filled = spellings.rows(~spellings.missing)
        else:
            filled = arrays.present(texts)
        if chunk.typed and chunk.typed[column].any():
            typed = chunk.typed[column]
            stored = arrays.only(chunk.text(column), typed).cast(pa.float64())
            numbers = np.where(typed, arrays.values(stored, np.float64, np.nan), numbers)
            filled = filled | typed
        bad = filled & ~np.isfinite(numbers)
        if bad.any():
            numbers[bad] = np.nan
        return numbers, bad

    def mend(self, text: str) -> str:
        """Say what a bad cell should have been."""
        if self._mark and re.match(_PATTERNS[_OTHER[self._mark]], text) and "e" not in text.lower():
            return f'it must be a number with the file\'s decimal mark, which is "{self._mark}"'
        return "it must be a number"

    @property
    def _point_is_certain(self) -> bool:
        """Whether "1.234" is a decimal beyond question."""
        shown = self._comma_separated and self._mark_has_evidence
        return self._mark == "." and (self._told or shown)

    def _quickly(self, column: int, texts: Strings) -> Array | None:
        """Have Arrow read the cells; None if it cannot, or if a point in them is in doubt."""
        history = self._histories[column]
        if not history.castable:
            return None
        if not self._point_is_certain and b"." in arrays.content(texts):
            return None
        try:
            return arrays.values(texts.cast(pa.float64()), np.float64, np.nan)
        except pa.ArrowInvalid:
            history.castable = False
            return None

    def _carefully(self, chunk: Chunk, column: int, spellings: _NumberSpellings) -> Array:
        """Read the cells under the file's mark, deciding that first if it now matters."""
        numeric = spellings.fits["."] | spellings.fits[","]
        if not (spellings.marked & numeric).any():
            return spellings.numbers(".")
        if self._mark is None:
            self._mark = self._decide_mark(chunk, column)
        if not self._told:
            self._check(chunk, column, spellings, self._mark)
        return spellings.numbers(self._mark)

    def _decide_mark(self, current: Chunk, column: int) -> str:
        """Take the mark from the first rows that show it, however far into the file they are."""
        voters = [
            each
            for each, name in enumerate(self._header)
            if each == column or not _LABELS.search(name)
        ]
        for chunk in chain([current], self._rescan()):
            votes = [_votes(_written(chunk, each), is_numeric=each == column) for each in voters]
            points = sum(vote.points for vote in votes)
            commas = sum(vote.commas for vote in votes)
            if not (points or commas):
                continue
            a_column_has_points = any(vote.points > vote.commas for vote in votes)
            a_column_has_commas = any(vote.commas > vote.points for vote in votes)
            self._mark_has_evidence = True
            self._columns_disagree = a_column_has_points and a_column_has_commas
            # Where commas part the fields, a column such as "1,2" is likelier to be a list.
            if a_column_has_points and self._comma_separated:
                return "."
            return "." if points >= commas else ","
        return "."

    def _check(self, chunk: Chunk, column: int, spellings: _NumberSpellings, mark: str) -> None:
        """Stop if a value that could be read both ways is, or was, read on weak grounds."""

        def first(which: Mask) -> _CellAtLine | None:
            if not which.any():
                return None
            row = int(spellings.rows(which).argmax())
            return _CellAtLine(int(chunk.lines[row]), chunk.text(column)[row].as_py())

        as_thousands = spellings.either & arrays.matches(spellings.texts, f"[{_OTHER[mark]}]")
        # Between commas, nobody doubts that 1.250 is a decimal.
        doubtful = as_thousands if self._comma_separated and mark == "." else spellings.either
        history = self._histories[column]
        history.doubtful = history.doubtful or first(doubtful)
        history.contrary = history.contrary or first(spellings.only(_OTHER[mark]))
        history.supported |= bool(spellings.only(mark).any())
        if history.contrary and not history.supported:
            self._columns_disagree = True
        if self._comma_separated and mark == "," and as_thousands.any():
            self._columns_disagree = True

        # This column may have cast doubt on those that were read before it.
        for each, its_history in self._histories.items():
            self._refuse_doubt(self._header[each], its_history)
        if history.contrary:
            line, value = history.contrary
            self._remarks.note(
                "other-decimal-mark",
                f'The decimal mark is "{mark}", so a value with the other mark is not a number.',
                quoted=f"{self._name}: one is {self._header[column]} {quoted(value)} "
                f"on line {line}.",
            )

    def _refuse_doubt(self, title: str, history: _ColumnHistory) -> None:
        """Refuse a column's doubtful cell, unless the file's mark can be trusted in it."""
        trusted = (
            self._mark_has_evidence
            and not history.contrary
            and (history.supported or not self._columns_disagree)
        )
        if history.doubtful and not trusted:
            line, value = history.doubtful
            why = "uses both marks" if self._mark_has_evidence else "does not show which"
            raise InputError(
                f"{self._name}, line {line}: {title} is {quoted(value)}, which may be thousands "
                f"or a decimal, and the file {why}; give --decimal point or --decimal comma."
            )


def _written(chunk: Chunk, column: int) -> Strings:
    """Give the cells that are text in the file, and so need a decimal mark; null for others."""
    texts = chunk.text(column)
    return arrays.only(texts, ~chunk.typed[column]) if chunk.typed else texts


def _votes(texts: Strings, is_numeric: bool) -> _MarkVotes:
    """Count a column's votes. One not known to be numeric has none, unless most cells are."""
    content = arrays.content(texts)
    if b"." not in content and b"," not in content:
        return _MarkVotes(0, 0)
    spellings = _NumberSpellings(texts)
    numbers = spellings.rows(spellings.fits["."] | spellings.fits[","]).sum()
    filled = spellings.rows(~spellings.missing).sum()
    if not is_numeric and numbers <= filled / 2:
        return _MarkVotes(0, 0)
    return _MarkVotes(
        points=int(spellings.rows(spellings.only(".")).sum()),
        commas=int(spellings.rows(spellings.only(",")).sum()),
    )
