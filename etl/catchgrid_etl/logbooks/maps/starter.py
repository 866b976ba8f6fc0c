"""A map to start from, printed when a header is not recognised."""

import json
import re
from collections.abc import Sequence

from catchgrid_etl.logbooks.fields import UNIT_SPELLINGS, Field, RecordLayout
from catchgrid_etl.logbooks.maps.columns import find_columns
from catchgrid_etl.logbooks.maps.mapfile import FileMap
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.reader import column_key

# A species' code, or a header that ends in a word for weight.
_LIKE_A_CATCH = re.compile(r"[A-Z]{3}|.+[\W_](?i:wt|kg|weight)\)?")
# Fields that get no line unless a column is guessed for them, to keep the map short.
_RARELY_MAPPED = {"day", "time", "end_date", "end_time", "ices_rectangle", "distance_nm"}
# Fields that any header holding their first word may well be.
_GUESSED_BY_STEM = {"date", "vessel", "depth_m", "duration_h", "species", "price"}


def starter_map(header: Sequence[str], layout: RecordLayout) -> str:
    """Write valid TOML with the likely meanings filled in, and every doubt left as a comment."""
    known = find_columns(header, layout, FileMap())
    used = known.taken - set(known.covariates.values())
    # From key to header, for the columns that have no meaning yet.
    free = {column_key(name): name for place, name in enumerate(header) if place not in used}
    guesses = _take_guesses([each for each in layout.fields if each.name not in known.fields], free)
    settled = {*known.fields, *guesses}

    lines = []
    species = []
    if layout.has_catches and not known.catches and "catch_kg" not in settled:
        species = [name for name in free.values() if _LIKE_A_CATCH.fullmatch(name)]
        lines.append(f"species = {_toml(species)}  # the catch columns, one for each species")
    others = [name for name in free.values() if name not in species]
    if others:
        fate = "Kept as covariates" if layout.has_catches else "Not read"
        lines.append(f"# {fate} unless named here: {', '.join(others)}")

    if "date" in settled:
        settled |= {"year", "month"}
    if known.catches or species:
        settled |= {"species", "catch_kg"}
    lines += _columns_table(layout, settled, guesses)
    lines += _units_table(layout, guesses)
    # A market's sales need their days, so a constant year is of no use to them.
    if layout.kind != "market" and "year" not in settled:
        lines += ["[constants]  # for a column that the file lacks", "# year = 2008"]
    return "\n".join(lines)


def _take_guesses(fields: list[Field], free: dict[str, str]) -> dict[str, str]:
    """Guess the header of each field that has a likely one, and take it from `free`."""
    guesses = {}
    for wanted in fields:
        keys = _likely_keys(wanted, free)
        if keys:
            guesses[wanted.name] = free.pop(keys[0])
    return guesses


def _likely_keys(wanted: Field, free: dict[str, str]) -> list[str]:
    """List the free columns that may hold a field, the likeliest first."""
    hints = wanted.hints.split()
    keys = [column_key(hint) for hint in hints]
    if wanted.name in _GUESSED_BY_STEM:
        keys += [key for key in free if wanted.stem in key]
    other_spellings = [spelt for spelt, unit in UNIT_SPELLINGS.items() if unit in wanted.units]
    for hint in hints:
        keys += [column_key(hint + unit) for unit in (*wanted.units, *other_spellings)]
    return [key for key in keys if key in free]


def _columns_table(layout: RecordLayout, settled: set[str], guesses: dict[str, str]) -> list[str]:
    """Write a line for each guess, and a comment for each field that is not yet `settled`."""
    lines = ["[columns]  # ours = theirs; these are guesses"]
    for name in layout.by_name:
        if name in guesses:
            lines.append(f"{name} = {_toml(guesses[name])}")
        elif name not in settled and name not in _RARELY_MAPPED:
            lines.append(f'# {name} = ""')
    return lines


def _units_table(layout: RecordLayout, guesses: dict[str, str]) -> list[str]:
    lines = ["[units]  # the unit that the file uses"]
    for each in layout.fields:
        if each.units and each.reads != "position" and each.name not in _RARELY_MAPPED:
            lines.append(_unit_line(each, guesses.get(each.name, "")))
    return lines


def _unit_line(wanted: Field, header: str) -> str:
    """Give the unit that ends a header, as in `Depth (fm)`, or else a comment with the choices."""
    last_word = covariate_name(header).split("_")[-1]
    stated = UNIT_SPELLINGS.get(last_word, last_word)
    if stated in wanted.units:
        return f"{wanted.name} = {_toml(stated)}"
    ours, *others = wanted.units
    doubt = f"; check {header}" if header else ""
    return f"# {wanted.name} = {_toml(ours)}  # or {', '.join(others)}{doubt}"


def _toml(value: str | list[str]) -> str:
    """Quote a text or a list of them. JSON and TOML write these alike."""
    return json.dumps(value, ensure_ascii=False)
