"""Writing a map to start from: valid TOML, with the likely meanings filled in and doubts marked."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import (
    CATCHES,
    HAUL_KEYS,
    HAULS,
    UNIT_SPELLINGS,
    Field,
    RecordLayout,
)
from catchgrid_etl.logbooks.maps.columns import find_columns
from catchgrid_etl.logbooks.maps.mapfile import FileMap
from catchgrid_etl.logbooks.starter.guesses import Guess, guess_fields, guess_species
from catchgrid_etl.logbooks.starter.sample import SampleColumn, read_sample
from catchgrid_etl.reader import column_key
from catchgrid_etl.wording import listed, readable

# Fields that get no line unless a column is guessed for them, to keep the map short.
_RARELY_MAPPED = {"day", "time", "end_date", "end_time", "end_lon", "end_lat", "ices_rectangle"}
_RARELY_MAPPED |= {"distance_nm", "trip", "catch_number", "year_month"}
_OF_CATCH = ("species", "catch_kg", "catch_number")
_MOST_LISTED = 60  # headers, in a comment
# Judgements: for a field, the median above which its values are more likely in another unit.
_LIKELY_UNITS = {"duration_h": (15, "min"), "distance_nm": (200, "m")}
# Judgements, as for a load: the share of rows that must repeat an earlier row's species and
# weight, of all the rows and of those that repeat its species.
_REPEATS_OF_ALL = 0.05
_REPEATS_OF_FURTHER = 0.8
# A judgement: a column that says whether a row is fishing has no more values than this.
_MOST_ACTIVITIES = 12


class _Reading:
    """What the columns of one or two tables seem to hold.

    Attributes:
        found: The column of each field, whether it is known by its header or guessed.
        guesses: Those that are guessed.
        weights: For a wide logbook, the header of each species' weight.
        counts: Likewise, of its count.
        others: The columns that are left.
        has_own_species: Whether it has columns such as kg_COD, which need no line.
    """

    def __init__(self) -> None:
        self.found: dict[str, SampleColumn] = {}
        self.guesses: dict[str, Guess] = {}
        self.weights: dict[str, str] = {}
        self.counts: dict[str, str] = {}
        self.others: list[SampleColumn] = []
        self.has_own_species = False

    def add(self, columns: Sequence[SampleColumn], layout: RecordLayout) -> None:
        """Take in a table. A field that an earlier table has is not looked for."""
        known = find_columns([column.header for column in columns], layout, FileMap())
        self.has_own_species |= known.is_wide
        for name, places in known.fields.items():
            self.found.setdefault(name, columns[places[0]])
        used = known.taken - set(known.covariates.values())
        used.update(known.fields.get("trip", []))
        named = {column_key(column.header) for column in self.found.values()}
        free = [
            column
            for place, column in enumerate(columns)
            if place not in used and column_key(column.header) not in named
        ]
        wanted = [each for each in layout.fields if each.name not in self.found]
        free = self._guess([each for each in wanted if each.name not in _OF_CATCH[1:]], free)
        if layout.has_catches and not known.is_wide:
            is_long = "species" in self.found
            if not is_long and "catch_kg" not in self.found:
                self.weights, self.counts = guess_species(free)
            of_species = {*self.weights.values(), *self.counts.values()}
            free = [column for column in free if column.header not in of_species]
            if not of_species:
                free = self._guess([each for each in wanted if each.name in _OF_CATCH[1:]], free)
        self.others += free

    def _guess(self, fields: list[Field], free: list[SampleColumn]) -> list[SampleColumn]:
        """Record the guesses for some fields, and give back the columns that are left."""
        guesses = guess_fields(fields, free)
        self.guesses |= guesses
        self.found |= {name: guess.column for name, guess in guesses.items()}
        return [column for column in free if column not in self.found.values()]


def starter_for(load: Load, layout: RecordLayout, paths: Sequence[Path]) -> str:
    """Write a starter map for a load's file, or for a logbook's hauls and its catches."""
    return starter_map([read_sample(load, path) for path in paths], layout)


def starter_map(tables: Sequence[Sequence[SampleColumn]], layout: RecordLayout) -> str:
    """Write a starter map for one table of a layout, or for a table of hauls and one of catches."""
    reading = _Reading()
    if len(tables) == 1:
        reading.add(tables[0], layout)
    else:
        hauls, catches = tables
        _guess_shared_id(reading, hauls, catches)
        reading.add(hauls, HAULS)
        reading.add(catches, CATCHES)

    settled = set(reading.found)
    if "date" in settled or {"year", "month", "day"} <= settled:
        settled |= {"date", "year", "month"}
    if reading.has_own_species or reading.weights or reading.counts:
        settled.update(_OF_CATCH)
    lines = _codes_lines(reading, [column for table in tables for column in table], layout)
    lines += _repeats_line(reading, tables[-1])
    lines += _species_lines(reading, layout, settled)
    lines += _columns_table(reading, layout, settled)
    lines += _units_table(reading, layout)
    lines += _where_table(reading, tables[0])
    if "year" not in settled:
        lines += ["[constants]  # for a column that the file lacks", "# year = 2008"]
    return "\n".join(lines)


def _guess_shared_id(
    reading: _Reading, hauls: Sequence[SampleColumn], catches: Sequence[SampleColumn]
) -> None:
    """Guess that shot_id is the column of both tables that has most values among the hauls."""
    if "shot_id" in find_columns([column.header for column in hauls], HAULS, FileMap()).fields:
        return
    keys = {column_key(column.header) for column in catches}
    shared = [column for column in hauls if column_key(column.header) in keys]
    if shared:
        best = max(shared, key=lambda column: column.values.nunique())
        reading.found["shot_id"] = best
        reading.guesses["shot_id"] = Guess(best, best.values.is_unique)


def _codes_lines(
    reading: _Reading, columns: Sequence[SampleColumn], layout: RecordLayout
) -> list[str]:
    """Offer the codes such as -9 as `unknown` in the columns of amounts, and else as `missing`."""
    amounts = {*reading.weights.values(), *reading.counts.values()}
    amounts.update(
        column.header for name, column in reading.found.items() if layout.by_name[name].is_amount
    )
    read = columns if layout.is_logbook else list(reading.found.values())
    lines = []
    for key, of_amounts, meaning in (
        ("missing", False, "no value"),
        ("unknown", True, "not measured"),
    ):
        coded = [each for each in read if (each.header in amounts) == of_amounts and each.codes]
        if coded:
            codes = ", ".join(
                f"{code:g}" for code in sorted({c for each in coded for c in each.codes})
            )
            headers = listed([each.header for each in coded], 6)
            lines.append(f'{key} = [{codes}]  # unsure: seems to mean "{meaning}" in {headers}')
    return lines


def _repeats_line(reading: _Reading, table: Sequence[SampleColumn]) -> list[str]:
    """Offer `repeats` if a species has the same weight on most of its rows of a shot."""
    if not {"shot_id", "species", "catch_kg"} <= reading.found.keys():
        return []
    values = {column.header: column.values for column in table}
    headers = [
        reading.found[name].header for name in (*HAUL_KEYS, "species") if name in reading.found
    ]
    rows = pd.DataFrame({header: values[header] for header in headers if header in values})
    n_further = rows.duplicated().sum()
    n_same = rows.join(reading.found["catch_kg"].values.rename(0)).duplicated().sum()
    if n_same > _REPEATS_OF_ALL * len(rows) and n_same >= _REPEATS_OF_FURTHER * n_further:
        return ['repeats = "once"  # unsure: a weight repeats on the rows of a shot; or "add"']
    return []


def _species_lines(reading: _Reading, layout: RecordLayout, settled: set[str]) -> list[str]:
    """Write the columns of a wide logbook's weights, and say what becomes of the other columns."""
    lines = []
    if reading.others:
        fate = "Kept as covariates" if layout.is_logbook else "Not read"
        headers = listed([column.header for column in reading.others], _MOST_LISTED)
        lines.append(f"# {fate} unless named here: {headers}")
    weights = reading.weights
    if any(name != header for name, header in weights.items()):
        lines.append("[species]  # unsure: the catch columns; ours = theirs")
        lines += [f"{_toml(name)} = {_toml(header)}" for name, header in weights.items()]
    elif weights or (layout.has_catches and settled.isdisjoint(_OF_CATCH[1:])):
        lines.append(
            f"species = {_toml(list(weights))}  # unsure: the catch columns, one a species"
        )
    return lines


def _columns_table(reading: _Reading, layout: RecordLayout, settled: set[str]) -> list[str]:
    """Write a line for each guess, and a comment for each field that is not yet `settled`."""
    lines = ["[columns]  # ours = theirs"]
    for name in layout.by_name:
        if name in reading.guesses:
            column, is_sure = reading.guesses[name]
            examples = listed(column.values.dropna().unique()[:3])
            doubt = "" if is_sure else f"  # unsure{examples and f': it has {examples}'}"
            lines.append(f"{name} = {_toml(column.header)}{doubt}")
        elif name not in settled and name not in _RARELY_MAPPED:
            lines.append(f'# {name} = ""')
    lines += [f"{_toml(f'n_{name}')} = {_toml(header)}" for name, header in reading.counts.items()]
    return lines


def _units_table(reading: _Reading, layout: RecordLayout) -> list[str]:
    lines = ["[units]  # the unit that the file uses; confirm each"]
    for field in layout.fields:
        column = reading.found.get(field.name)
        if field.name == "catch_kg" and reading.weights:
            column = SampleColumn(next(iter(reading.weights.values())))
        if field.reads == "position":
            if column and column.measured.abs().median() > field.bounds[1]:
                lines.append(f'{field.name} = "ddmm"  # unsure: too large for degrees')
        elif field.units and (column or field.name not in _RARELY_MAPPED):
            lines.append(_unit_line(field, column or SampleColumn("")))
    return lines


def _unit_line(field: Field, column: SampleColumn) -> str:
    """Give the unit that a header states or its values suggest, or else the choices."""
    last_word = column.words[-1] if column.words else ""
    stated = UNIT_SPELLINGS.get(last_word, last_word)
    if stated in field.units:
        return f"{field.name} = {_toml(stated)}"
    unit = next(iter(field.units))
    evidence = f"; check {column.header}" if column.header else ""
    sizes = column.measured.abs()
    is_guessed = False
    if (sizes > 0).any():
        median = sizes[sizes > 0].median()
        evidence = f"; the median of {column.header} is {readable(median)}"
        if field.name in _LIKELY_UNITS and median > _LIKELY_UNITS[field.name][0]:
            unit = _LIKELY_UNITS[field.name][1]
            is_guessed = True
    others = ", ".join(other for other in field.units if other != unit)
    line = f"{field.name} = {_toml(unit)}  # unsure: or {others}{evidence}"
    return line if is_guessed else f"# {line}"


def _where_table(reading: _Reading, table: Sequence[SampleColumn]) -> list[str]:
    """Offer a filter if the rows without a date are just those with some values of a column."""
    dated = reading.found.get("date") or reading.found.get("year")
    if dated is None or dated not in table or dated.values.notna().all():
        return []
    has_date = dated.values.notna()
    for column in reading.others:
        values = column.values
        if column not in table or values.isna().any() or values.nunique() > _MOST_ACTIVITIES:
            continue
        wanted = sorted(values[has_date].unique())
        if not values[~has_date].isin(wanted).any():
            dropped = listed(sorted(values[~has_date].unique()))
            line = f"{_toml(column.header)} = {_toml(wanted)}  # unsure: {dropped} have no date"
            return ["[where]  # keep only these rows", line]
    return []


def _toml(value: str | list[str]) -> str:
    """Quote a text or a list of them. JSON and TOML write these alike."""
    return json.dumps(value, ensure_ascii=False)
