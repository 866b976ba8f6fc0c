"""A map to start from, printed when a header is not recognised."""

import json
import re
from collections.abc import Sequence

from catchgrid_etl.logbooks.columns import find_columns
from catchgrid_etl.logbooks.fields import Field, Layout
from catchgrid_etl.logbooks.mapfile import FileMap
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
    lines = []
    has = {*known.fields, *guesses}
    if layout.has_catches and not known.catches and "catch_kg" not in has:
        species = [name for name in free.values() if _LIKE_A_CATCH.fullmatch(name)]
        free = {key: name for key, name in free.items() if name not in species}
        lines.append(f"species = {_toml(species)}  # the catch columns, one for each species")
    if free:
        fate = "Kept as covariates" if layout.has_catches else "Not read"
        lines.append(f"# {fate} unless named here: {', '.join(free.values())}")
    lines += ["[columns]  # ours = theirs; these are guesses", *_columns(layout, has, guesses)]
    lines.append("[units]  # the unit that the file uses")
    lines += [
        f"# {each.name} = {_toml(next(iter(each.units)))}  # or {', '.join([*each.units][1:])}"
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
    return free.pop(keys[0]) if keys else None


def _columns(layout: Layout, has: set[str], guesses: dict[str, str]) -> list[str]:
    return [
        f"{each.name} = {_toml(guesses[each.name])}" if each.name in has else f'# {each.name} = ""'
        for each in layout.fields
        if each.name in guesses or each.name not in has | _RARELY_MAPPED
    ]


def _toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
