"""A map to start from, printed when a header is not recognised."""

import json
import re
from collections.abc import Sequence

from catchgrid_etl.logbooks.columns import find_columns
from catchgrid_etl.logbooks.fields import UNIT_SPELLINGS, Field, Layout
from catchgrid_etl.logbooks.mapfile import FileMap
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.reader import column_key

_LIKE_A_CATCH = re.compile(r"[A-Z]{3}|.+[\W_](?i:wt|kg|weight)\)?")
_RARELY_MAPPED = {"day", "time", "end_date", "end_time", "ices_rectangle", "distance_nm"}


def starter_map(header: Sequence[str], layout: Layout) -> str:
    """Valid TOML with the likely meanings filled in, and every doubt left as a comment."""
    known = find_columns(header, layout, FileMap())
    used = {place for places in known.fields.values() for place in places}
    used |= set(known.catches.values())
    free = {column_key(name): name for place, name in enumerate(header) if place not in used}
    guesses = {
        each.name: guess
        for each in layout.fields
        if each.name not in known.fields and (guess := _take_guess(each, free))
    }
    lines, species = [], []
    has = {*known.fields, *guesses}
    if layout.has_catches and not known.catches and "catch_kg" not in has:
        species = [name for name in free.values() if _LIKE_A_CATCH.fullmatch(name)]
        free = {key: name for key, name in free.items() if name not in species}
        lines.append(f"species = {_toml(species)}  # the catch columns, one for each species")
    if free:
        fate = "Kept as covariates" if layout.has_catches else "Not read"
        lines.append(f"# {fate} unless named here: {', '.join(free.values())}")
    settled = has | ({"year", "month"} if "date" in has else set())
    settled |= {"species", "catch_kg"} if known.catches or species else set()
    lines += ["[columns]  # ours = theirs; these are guesses", *_columns(layout, settled, guesses)]
    lines.append("[units]  # the unit that the file uses")
    lines += [
        _unit(each, guesses.get(each.name, ""))
        for each in layout.fields
        if each.units and each.reads != "position" and each.name not in _RARELY_MAPPED
    ]
    if layout.kind != "market" and has.isdisjoint({"date", "year"}):
        lines += ["[constants]  # for a column that the file lacks", "# year = 2008"]
    return "\n".join(lines)


def _take_guess(wanted: Field, free: dict[str, str]) -> str | None:
    keys = [key for key in map(column_key, wanted.hints.split()) if key in free]
    if wanted.name in ("date", "vessel", "depth_m", "duration_h", "species", "price"):
        keys += [key for key in free if wanted.name.split("_")[0] in key]
    spellings = [spelt for spelt, unit in UNIT_SPELLINGS.items() if unit in wanted.units]
    units = [*wanted.units, *spellings]
    with_unit = (column_key(hint + unit) for hint in wanted.hints.split() for unit in units)
    keys += [key for key in with_unit if key in free]
    return free.pop(keys[0]) if keys else None


def _columns(layout: Layout, has: set[str], guesses: dict[str, str]) -> list[str]:
    return [
        f"{each.name} = {_toml(guesses[each.name])}" if each.name in has else f'# {each.name} = ""'
        for each in layout.fields
        if each.name in guesses or each.name not in has | _RARELY_MAPPED
    ]


def _unit(wanted: Field, header: str) -> str:
    """The unit that ends a header, as in `Depth (fm)`, or else a comment giving the choices."""
    last = covariate_name(header).rpartition("_")[2]
    stated = UNIT_SPELLINGS.get(last, last)
    if stated in wanted.units:
        return f"{wanted.name} = {_toml(stated)}"
    ours, *others = wanted.units
    doubt = f"; check {header}" if header else ""
    return f"# {wanted.name} = {_toml(ours)}  # or {', '.join(others)}{doubt}"


def _toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
