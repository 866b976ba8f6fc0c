"""Numbers from text, with the decimal mark decided once for the file."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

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
_SPACERS = " '’\xa0\u2009\u202f"
# Digits and signs as East Asian keyboards type them.
_FULL_WIDTH = str.maketrans("０１２３４５６７８９＋－．，", "0123456789+-.,")
# 27.5 as a fishing area or 14.30 as a time says nothing about how the file writes numbers.
_LABELS = re.compile(r"time|zone|area|code|division|date|version|(\b|_)id\b", re.IGNORECASE)


def _pattern(mark: str) -> str:
    """A number with this decimal mark. Thousands come in threes (lakhs in twos), marked alike."""
    grouped = [rf"[1-9]\d{{0,2}}(?:[{gap}]\d{{3}})+" for gap in (_OTHER[mark], _SPACERS)]
    whole = "|".join([r"\d+", *grouped, *([r"[1-9]\d?(?:,\d\d)+,\d{3}"] if mark == "." else [])])
    return rf"^[-+−]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?$"


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}


class _Spellings:
    """The different texts in a column, and under which decimal mark each is a number."""

    def __init__(self, texts: Strings) -> None:
        self.texts, self.places = arrays.distinct(texts)
        if b"\xef\xbc" in arrays.content(self.texts):
            self.texts = arrays.strings([t.translate(_FULL_WIDTH) for t in self.texts.to_pylist()])
        self.fits = {mark: arrays.matches(self.texts, _PATTERNS[mark]) for mark in _OTHER}
        self.missing = arrays.matches(self.texts, MISSING)
        self.marked = arrays.matches(self.texts, "[.,]")
        self.either = self.fits["."] & self.fits[","] & self.marked

    def only(self, mark: str) -> Mask:
        return self.fits[mark] & ~self.fits[_OTHER[mark]]

    def rows(self, which: Mask) -> Mask:
        return np.append(which, False)[self.places]

    def numbers(self, mark: str) -> Array:
        texts = arrays.only(self.texts, self.fits[mark])
        texts = pc.replace_substring_regex(texts, f"[{_OTHER[mark]}{_SPACERS}]", "")
        texts = pc.replace_substring(pc.replace_substring(texts, mark, "."), "−", "-")
        numbers = arrays.values(texts.cast(pa.float64()), np.float64, np.nan)
        return np.append(numbers, np.nan)[self.places]


@dataclass
class _Seen:
    """What a column has shown so far: the line and value of the first of each."""

    doubtful: tuple[int, str] | None = None
    contrary: tuple[int, str] | None = None
    supported: bool = False
    # Arrow is slow to fail, so a column that failed its cast once is not tried again.
    castable: bool = True


class NumberReader:
    """Reads the number columns of one table. `rescan` passes over the table again."""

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
        # Whether the mark rests on evidence, and whether columns disagree about it.
        self._shown = False
        self._mixed = False
        self._seen: defaultdict[int, _Seen] = defaultdict(_Seen)

    def read(self, chunk: Chunk, column: int) -> tuple[Array, Mask]:
        texts = _written(chunk, column)
        numbers = self._quickly(chunk, column, texts)
        if numbers is None:
            spellings = _Spellings(texts)
            numbers = self._carefully(chunk, column, spellings)
            filled = spellings.rows(~spellings.missing)
        else:
            filled = arrays.present(texts)
        if chunk.typed and (typed := chunk.typed[column]).any():
            stored = arrays.only(chunk.text(column), typed).cast(pa.float64())
            numbers = np.where(typed, arrays.values(stored, np.float64, np.nan), numbers)
            filled = filled | typed
        bad = filled & ~np.isfinite(numbers)
        if bad.any():
            numbers[bad] = np.nan
        return numbers, bad

    def mend(self, text: str) -> str:
        if self._mark and re.match(_PATTERNS[_OTHER[self._mark]], text) and "e" not in text.lower():
            return f'it must be a number with the file\'s decimal mark, which is "{self._mark}"'
        return "it must be a number"

    @property
    def _plain(self) -> bool:
        """Whether "1.234" is beyond question."""
        return self._mark == "." and (self._told or (self._comma_separated and self._shown))

    def _quickly(self, chunk: Chunk, column: int, texts: Strings) -> Array | None:
        seen = self._seen[column]
        if not seen.castable:
            return None
        if not self._plain and b"." in arrays.content(texts):
            return None
        try:
            return arrays.values(texts.cast(pa.float64()), np.float64, np.nan)
        except pa.ArrowInvalid:
            seen.castable = False
            return None

    def _carefully(self, chunk: Chunk, column: int, spellings: _Spellings) -> Array:
        if not (spellings.marked & (spellings.fits["."] | spellings.fits[","])).any():
            return spellings.numbers(".")
        if self._mark is None:
            self._decide(chunk, column)
        mark = self._mark or "."
        if not self._told:
            self._check(chunk, column, spellings, mark)
        return spellings.numbers(mark)

    def _decide(self, current: Chunk, column: int) -> None:
        """Take the mark from the first rows that show it, however far into the file they are."""
        for chunk in chain([current], self._rescan()):
            votes = [
                _votes(_written(chunk, each), sure=each == column)
                for each, name in enumerate(self._header)
                if each == column or not _LABELS.search(name)
            ]
            points, commas = map(sum, zip(*votes, strict=True))
            if points or commas:
                some_points = any(p > c for p, c in votes)
                # Where commas part the fields, a column such as "1,2" is likelier to be a list.
                plain = some_points and self._comma_separated
                self._mark = "." if plain or points >= commas else ","
                self._shown = True
                self._mixed = some_points and any(c > p for p, c in votes)
                return
        self._mark = "."

    def _check(self, chunk: Chunk, column: int, spellings: _Spellings, mark: str) -> None:
        """Stop if a value that could be read both ways is, or was, read on weak grounds."""

        def first(which: Mask) -> tuple[int, str] | None:
            if not which.any():
                return None
            row = int(spellings.rows(which).argmax())
            return int(chunk.lines[row]), chunk.text(column)[row].as_py()

        seen = self._seen[column]
        as_thousands = spellings.either & arrays.matches(spellings.texts, f"[{_OTHER[mark]}]")
        usual = self._comma_separated and mark == "."
        seen.doubtful = seen.doubtful or first(as_thousands if usual else spellings.either)
        seen.contrary = seen.contrary or first(spellings.only(_OTHER[mark]))
        seen.supported |= bool(spellings.only(mark).any())
        self._mixed |= bool(seen.contrary and not seen.supported)
        self._mixed |= bool(self._comma_separated and mark == "," and as_thousands.any())
        for each, other in self._seen.items():
            self._refuse_doubt(self._header[each], other)
        if seen.contrary:
            line, value = seen.contrary
            self._remarks.note(
                "other-decimal-mark",
                f'The decimal mark is "{mark}", so a value with the other mark is not a number.',
                quoted=f"{self._name}: one is {self._header[column]} {quoted(value)} "
                f"on line {line}.",
            )

    def _refuse_doubt(self, title: str, seen: _Seen) -> None:
        trusted = self._shown and not seen.contrary and (seen.supported or not self._mixed)
        if seen.doubtful and not trusted:
            line, value = seen.doubtful
            why = "uses both marks" if self._shown else "does not show which"
            raise InputError(
                f"{self._name}, line {line}: {title} is {quoted(value)}, which may be thousands "
                f"or a decimal, and the file {why}; give --decimal point or --decimal comma."
            )


def _written(chunk: Chunk, column: int) -> Strings:
    """The cells that are text in the file, and so need a decimal mark."""
    texts = chunk.text(column)
    return arrays.only(texts, ~chunk.typed[column]) if chunk.typed else texts


def _votes(texts: Strings, sure: bool) -> tuple[int, int]:
    """How many cells must have a decimal point and how many a comma, if the column is numeric."""
    content = arrays.content(texts)
    if b"." not in content and b"," not in content:
        return 0, 0
    spellings = _Spellings(texts)
    numeric = spellings.rows(spellings.fits["."] | spellings.fits[","]).sum()
    if not sure and numeric * 2 <= spellings.rows(~spellings.missing).sum():
        return 0, 0
    points, commas = (int(spellings.rows(spellings.only(mark)).sum()) for mark in ".,")
    return points, commas
