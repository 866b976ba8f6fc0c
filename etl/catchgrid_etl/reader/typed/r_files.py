"""The data frames in R's .rds, .rda and .RData files. Nothing in a file is ever run.

`rdata` parses the file. The columns are converted here, since its own conversion drops the class
of a date, a duration or a 64-bit integer and leaves the bare number that R stores.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObjectType, parse_data

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import limits
from catchgrid_etl.reader.decoding import decoded
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import tidy
from catchgrid_etl.reader.streams import Stream
from catchgrid_etl.reader.typed.frames import (
    Arrow,
    TypedColumns,
    TypedTable,
    cell_texts,
    check_cells,
    library_errors,
    unreadable_column,
    whole_table,
)

RValue: TypeAlias = Any  # an object as `rdata` parses it

_SECONDS_PER_DAY = 86400
_SECONDS_PER_UNIT = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
# Classes that leave a vector's values meaning what they say.
_PLAIN = {"AsIs", "numeric", "double", "integer", "character", "logical", "labelled", "units"}
_PLAIN |= {"haven_labelled", "vctrs_vctr", "glue", "matrix", "array", "table", "ts"}
_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)


def r_tables(
    stream: Stream, encoding: str | None
) -> list[tuple[tuple[str, ...], TypedTable | None]]:
    """List the objects in a file by their names, with a table for each that is a data frame."""
    data = bytearray()
    for block in stream.blocks(limits.MB):
        data += block
        if len(data) > limits.R_BYTES:
            raise InputError(
                f"{stream.name}: unpacks to over {limits.R_BYTES // limits.MB} MB, the limit for "
                "an R file; save the one table by itself, or as Parquet or CSV."
            )
    with library_errors(stream.name):
        parsed = parse_data(bytes(data), altrep_constructor_dict=_short_forms(stream.name))
        # The encoding of the R that wrote the file, which unmarked text is in.
        native = parsed.extra.encoding or ""
        native = native if native.upper().startswith(("CP", "ISO", "LATIN", "EUC", "GB")) else ""
        reader = _RReader(stream.name, encoding or native or None, Remarks())
        objects = list(reader.objects(parsed.object, ()))
        found: list[tuple[tuple[str, ...], TypedTable | None]] = []
        for place, value in objects:
            name = ": ".join((stream.name, *place))
            read = partial(_read_frame, name, reader.encoding, value)
            is_frame = "data.frame" in reader.classes(value)
            found.append((place, TypedTable(name, read) if is_frame else None))
    if not any(table for _, table in found):
        raise InputError(
            f"{stream.name}: holds no data frame; in R, save as.data.frame() of the table."
        )
    return found


def _short_forms(name: str) -> dict[bytes, Any]:
    """Say how to expand the vectors that R stores as a recipe, such as 1:1000."""

    def sequence(kind: bytes, state: RValue) -> Any:
        check_cells(name, int(state.value[0]), 1, limits.R_SEQUENCE)
        return DEFAULT_ALTREP_MAP[kind](state)

    # as.character() of numbers stores the numbers. They are kept, as rdata would spell out an NA.
    forms = {**DEFAULT_ALTREP_MAP, b"deferred_string": DEFAULT_ALTREP_MAP[b"wrap_real"]}
    for kind in (b"compact_intseq", b"compact_realseq"):
        forms[kind] = partial(sequence, kind)
    return forms


def _read_frame(name: str, encoding: str | None, frame: RValue, remarks: Remarks) -> TypedColumns:
    return whole_table(_RReader(name, encoding, remarks).table(frame))


def _pairs(pairs: RValue) -> Iterator[tuple[RValue, RValue]]:
    """Go through a pairlist, which holds a file's objects or an object's attributes."""
    while pairs is not None and pairs.info.type is RObjectType.LIST:
        symbol = pairs.tag.referenced_object or pairs.tag
        value, pairs = pairs.value
        yield symbol.value, value


def _attribute(value: RValue, name: str) -> RValue:
    """Find one attribute of an object; None if it has none of that name."""
    found = (each for tag, each in _pairs(value.attributes) if tag.value == name.encode())
    return next(found, None)


def _floats(vector: RValue) -> Array:
    """Give a vector's numbers, NaN for NA."""
    return np.asarray(np.ma.filled(np.ma.asarray(vector.value).astype(float), np.nan))


def _counted(numbers: Array, kind: Arrow) -> Arrow:
    """Make an Arrow column of times from counts of its unit, to the nearest one."""
    is_missing = ~np.isfinite(numbers)
    counts = np.round(np.where(is_missing, 0, numbers)).astype(np.int64)
    return pa.array(counts, mask=is_missing).cast(kind)


@dataclass
class _RReader:
    """Converts R's objects. Text that is neither marked nor UTF-8 is taken to be in `encoding`."""

    name: str
    encoding: str | None
    remarks: Remarks

    def objects(
        self, value: RValue, place: tuple[str, ...]
    ) -> Iterator[tuple[tuple[str, ...], RValue]]:
        """List a file's objects, going into the lists that hold data frames."""
        if value.info.type is RObjectType.LIST and not place:
            tags, items = zip(*_pairs(value), strict=True)
            names = self._decoded(list(tags))
        elif self._holds_frames(value):
            items = value.value
            names = self.words(value, "names") or [None] * len(items)
        else:
            yield place, value
            return
        if len(items) > limits.MEMBERS:
            raise InputError(
                f"{self.name}: holds over {limits.MEMBERS:,} objects, which is the limit; save "
                "the one table by itself."
            )
        for number, (name, item) in enumerate(zip(names, items, strict=True), 1):
            yield from self.objects(item, (*place, tidy(name or str(number))))

    def _holds_frames(self, value: RValue) -> bool:
        if value.info.type is not RObjectType.VEC or "data.frame" in self.classes(value):
            return False
        # A fitted model holds a copy of its data, which is not the table that was meant.
        if "lm" in self.classes(value):
            return False
        return any(
            "data.frame" in self.classes(item) or self._holds_frames(item) for item in value.value
        )

    def classes(self, value: RValue) -> set[str | None]:
        return set(self.words(value, "class"))

    def words(self, value: RValue, attribute: str) -> list[str | None]:
        """Read an attribute as texts; there are none if the object lacks it."""
        found = _attribute(value, attribute)
        return [] if found is None else self._texts(found)

    def _texts(self, vector: RValue) -> list[str | None]:
        if vector.info.type is RObjectType.STR:
            return self._decoded(vector.value)
        texts: Arrow = cell_texts(pa.array(_floats(vector)))
        return list(texts.to_pylist())

    def _decoded(self, strings: list[RValue]) -> list[str | None]:
        """Decode R's strings, each different one once; None for NA."""
        keys = [(each.value, each.info.gp & CharFlags.LATIN1.value) for each in strings]
        distinct = [key for key in dict.fromkeys(keys) if key[0] is not None]
        unmarked = [key for key in distinct if not key[1]]
        texts = decoded(self.name, [data for data, _ in unmarked], self.encoding, self.remarks)
        known = dict(zip(unmarked, texts, strict=True))
        # R takes its "latin1" as Windows-1252.
        known.update({key: key[0].decode("cp1252", "replace") for key in distinct if key[1]})
        return [known.get(key) for key in keys]

    def table(self, frame: RValue) -> Arrow:
        """Convert a data frame, tibble, data.table or sf object."""
        row_names = _attribute(frame, "row.names").value
        # Plain row numbers are stored as NA and their count.
        is_count = len(row_names) == 2 and row_names[0] is np.ma.masked
        n_rows = abs(int(row_names[1])) if is_count else len(row_names)
        check_cells(self.name, n_rows, len(frame.value), limits.TABLE_CELLS)
        fields = []
        columns = []
        shapes = None
        for name, vector in zip(self.words(frame, "names"), frame.value, strict=True):
            if shapes is None and "sfc" in self.classes(vector):
                shapes = vector
                continue
            column = self._column(name or "", vector)
            is_read = column is not None and len(column) == n_rows
            stored: Arrow = column if is_read else unreadable_column(n_rows)
            columns.append(stored)
            metadata = {"units": self._unit(vector)}
            fields.append(pa.field(name or "", stored.type, metadata=metadata))
        table = pa.table(columns, schema=pa.schema(fields))
        return table if shapes is None else self._placed(table, shapes)

    def _unit(self, vector: RValue) -> str:
        """Spell the unit of a column, such as "ft" or "kg/h"; it is empty if there is none."""
        unit = _attribute(vector, "units")
        # hms counts seconds, but shows hours.
        if unit is None or "hms" in self.classes(vector):
            return ""
        # The units package keeps a list of a numerator and a denominator.
        parts = unit.value if unit.info.type is RObjectType.VEC else [unit]
        words = [self._texts(part) for part in parts if part.info.type is RObjectType.STR]
        return "/".join("*".join(filter(None, each)) for each in words).rstrip("/")

    def _column(self, name: str, vector: RValue) -> Arrow | None:
        """Convert a column by its class; None if that is not known."""
        classes = self.classes(vector)
        if vector.info.type is RObjectType.STR:
            return pa.array(self._texts(vector), pa.string())
        if "POSIXlt" in classes:
            return self._clock_parts(vector)
        if vector.info.type not in _NUMBERS:
            return None
        if "factor" in classes:
            levels = pa.array(self.words(vector, "levels"), pa.string())
            return levels.take(_counted(_floats(vector) - 1, pa.int64()))
        if "integer64" in classes:  # the bits of an integer, kept in a double
            integers = np.ascontiguousarray(vector.value, np.float64).view(np.int64)
            return pa.array(integers, mask=integers == np.iinfo(np.int64).min)
        if not classes <= _PLAIN:
            return self._times(name, vector)
        numbers = pa.array(_floats(vector), from_pandas=True)
        return numbers.cast(pa.bool_()) if vector.info.type is RObjectType.LGL else numbers

    def _times(self, name: str, vector: RValue) -> Arrow | None:
        """Convert dates, times and durations; None for any other class."""
        classes = self.classes(vector)
        numbers = _floats(vector)
        if "Date" in classes:
            return _counted(np.floor(numbers) * _SECONDS_PER_DAY, pa.timestamp("s"))
        if "difftime" in classes:
            unit_s = _SECONDS_PER_UNIT[self.words(vector, "units")[0] or ""]
            return _counted(numbers * unit_s, pa.duration("s"))
        if "ITime" in classes:
            return _counted(numbers, pa.duration("s"))
        if "POSIXct" not in classes:
            return None
        zone = next(iter(self.words(vector, "tzone")), None)
        if not zone and (numbers % _SECONDS_PER_DAY > 0).any():
            zone = "UTC"
            self.remarks.guess(
                "time-zone-unknown",
                "Times were saved without their time zone, and are read as UTC. Unless R was "
                "running in UTC or a map gives its time_zone, hours and some dates are not those "
                "that it showed.",
                quoted=f"{self.name}: the column is {tidy(name)}.",
                mend='In R, set attr(COLUMN, "tzone") <- Sys.timezone(), and save it again.',
            )
        return _counted(numbers, pa.timestamp("s", zone or None))

    def _clock_parts(self, vector: RValue) -> Arrow:
        """Convert what strptime() gives: a list of the seconds, minutes and so on of a clock."""
        second, minute, hour, day, month, year = map(_floats, vector.value[:6])
        months = (year - 70) * 12 + month  # since 1970; R counts years from 1900
        first_days = np.nan_to_num(months).astype("datetime64[M]").astype("datetime64[D]")
        days = first_days.astype(float) + day - 1
        seconds = days * _SECONDS_PER_DAY + hour * 3600 + minute * 60 + second
        return _counted(seconds, pa.timestamp("s"))

    def _placed(self, table: Arrow, column: RValue) -> Arrow:
        """Add the positions that sf's column of shapes gives."""
        import shapely

        from catchgrid_etl.reader.typed.points import with_positions

        shapes = np.full(len(column.value), None, object)
        for row, shape in enumerate(column.value):
            classes = self.classes(shape)
            if "POINT" in classes:
                x, y = _floats(shape)[:2]
                shapes[row] = None if np.isnan(x + y) else shapely.Point(x, y)
            elif "LINESTRING" in classes:
                n_vertices = int(_attribute(shape, "dim").value[0])
                x, y, _ = np.split(_floats(shape), [n_vertices, 2 * n_vertices])
                shapes[row] = shapely.LineString(np.column_stack([x, y]))
            else:  # it need only be seen to be neither
                shapes[row] = shapely.box(0, 0, 1, 1)
        # The second part is WKT or, from an older sf, a PROJ string.
        crs = self._texts(_attribute(column, "crs").value[1])[0]
        return with_positions(self.name, table, shapes, crs, self.remarks)
