"""Finding the header among a file's first rows, and the data table among its columns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Header, Row, Top, quoted, tidy
from catchgrid_etl.wording import listed

# Told the names in a row, this says whether they are a header that the caller knows.
Recognise = Callable[[tuple[str, ...]], bool]

# What pandas and readr call a column that had no name.
_PLACEHOLDER = re.compile(r"Unnamed: \d+|\.\.\.\d+")
# Columns filled on this many rows and more are part of the data, not a side table. A judgement.
_SURELY_A_TABLE_ROWS = 10


class UnknownHeaderError(InputError):
    """No row is a header that the caller knows. `header` is the likeliest one."""

    def __init__(self, name: str, header: tuple[str, ...]) -> None:
        super().__init__(
            f"{name}: the header is not one that is known ({listed(header)}); "
            "check the kind of load, or name the columns with --map."
        )
        self.name = name
        self.header = header


def column_key(name: str) -> str:
    """Put a name as headers are compared: lower case letters and digits, without accents."""
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", name).casefold())
    return "".join(filter(str.isalnum, plain))


def find_header(tops: Sequence[Top], recognise: Recognise) -> Header | None:
    """Find the first recognised row, under the delimiter that splits it into most columns."""
    found = []
    for top in tops:
        recognised = (header for header in _candidates(top) if recognise(header.names))
        first = next(recognised, None)
        if first:
            found.append(first)
    return max(found, key=lambda header: len(header.names), default=None)


def likeliest_header(tops: Sequence[Top]) -> tuple[str, ...]:
    """Guess at a header that nobody recognised, for a message; empty if there is none.

    It is the first row with most words, among those about as wide as rows usually are.
    """
    likely: list[tuple[str, ...]] = []
    for top in tops:
        widths = Counter(len(row.cells) for row in top.rows)
        usual = max(widths, key=lambda width: (widths[width], width), default=0)
        by_line: dict[int, tuple[str, ...]] = {}
        for header in _candidates(top):
            if abs(len(header.row.cells) - usual) <= 1:
                by_line.setdefault(header.row.line, header.names)
        likely += by_line.values()
    return max(likely, key=_word_count, default=())


def check_header(name: str, header: Header, tops: Sequence[Top], remarks: Remarks) -> None:
    """Refuse a name that occurs twice, and note what lies above and beside the table."""
    twice = _repeated(header.names)
    if twice:
        raise InputError(
            f"{name}, line {header.row.line}: the column {quoted(twice)} occurs twice; "
            "rename or remove one of them."
        )
    rows = next(top.rows for top in tops if top.delimiter == header.delimiter)
    if rows[0].line < header.row.line:
        remarks.note(
            "titles-skipped",
            f"The header is on line {header.row.line}; what is above is skipped.",
            quoted=f"It is in {name}.",
        )
    past_the_table = header.row.cells[header.positions[-1] + 1 :]
    beside = [_name(cell) for cell in past_the_table if _name(cell)]
    if beside:
        remarks.note(
            "columns-ignored",
            "A side table past a blank header cell is ignored.",
            quoted=f"{name}: its columns are {listed(beside)}.",
            mend="If it is data, remove the blank column.",
        )


def _word_count(names: Sequence[str]) -> int:
    return sum(name[0].isalpha() for name in names)


def _repeated(names: Sequence[str]) -> str | None:
    """Find the first name that occurs more than once, however it is spelt."""
    counts = Counter(column_key(name) or name for name in names)
    return next((name for name in names if counts[column_key(name) or name] > 1), None)


def _name(cell: str) -> str:
    """Read a header cell as a column's name; empty if it gives none."""
    name = tidy(cell)
    if len(name) > 1 and name[0] == name[-1] == '"':
        name = name[1:-1].strip()
    return "" if _PLACEHOLDER.fullmatch(name) else name


def _candidates(top: Top) -> Iterator[Header]:
    """List every header that the first rows could hold, from the top down."""
    for index, row in enumerate(top.rows):
        below = top.rows[index + 1 :]
        # Between commas, one field too many is as likely to be half of a decimal number.
        if top.delimiter not in ("", ",") and _has_row_names(row, below):
            row = row._replace(cells=["", *row.cells])
        names = [_name(cell) for cell in row.cells]
        for positions in _spans(names, below):
            yield Header(tuple(names[p] for p in positions), positions, row, top.delimiter)


def _has_row_names(header: Row, below: Sequence[Row]) -> bool:
    """Spot R's write.table, which numbers the rows and leaves that column out of the header."""
    if not below or any(len(row.cells) != len(header.cells) + 1 for row in below):
        return False
    first = [row.cells[0] for row in below]
    numbered = all(map(str.isdecimal, first)) and len(set(first)) == len(first)
    return numbered and all(row.cells[-1].strip() for row in below)


def _spans(names: Sequence[str], below: Sequence[Row]) -> list[tuple[int, ...]]:
    """List the sets of columns that may be the data table, likeliest first.

    A blank header cell may end the table, with a side table past it, or be a mere spacer.
    """
    groups = groupby(range(len(names)), key=lambda position: bool(names[position]))
    runs = [tuple(run) for named, run in groups if named]
    if len(runs) < 2:
        return runs
    everything = tuple(position for run in runs for position in run)
    past_the_blank = runs[1][0]
    filled_on_every_row = all(_holds_text(row.cells[past_the_blank:]) for row in below)
    is_spacer = (
        len(below) >= _SURELY_A_TABLE_ROWS
        and filled_on_every_row
        and not _repeated([names[position] for position in everything])
    )
    return [everything, runs[0]] if is_spacer else [runs[0], everything]


def _holds_text(cells: Sequence[str]) -> bool:
    return any(cell.strip() for cell in cells)
