"""Columns that change what another column means: a unit, a raising factor or a hemisphere.

Each is used, or it stops the load. One that the map names or ignores is left alone.
"""

import re

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.fields import UNIT_SPELLINGS, Field, RecordLayout
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.reader import column_key
from catchgrid_etl.wording import listed

_LABEL = Field("", "text")
# These are all matched against a covariate's name.
_UNIT = re.compile("unit|uom|unidad|einheit|enhet|eenheid")
_OF_MONEY = re.compile("price|value|cost")
_FACTOR = re.compile(r"rais(e|ing)|expansion|(sub|sampl[a-z]*)_?factor|^rf$|hochrechn|elevation_f")
_FRACTION = re.compile(
    r"sampl[a-z]*_?(frac|prop|ratio|rate|share|pct|perc)|(frac|prop|share|pct|perc)[a-z]*_?sampl"
)
_HEMISPHERE = re.compile(r"^(n_?s|s_?n|e_?w|w_?e)(_?\d)?$|_(ns|ew)$|hem|lat|lon|north|east")
_SIGNS = {
    "lat": {"n": 1, "north": 1, "s": -1, "south": -1},
    "lon": {"e": 1, "east": 1, "w": -1, "west": -1},
}


def use_unit_columns(records: FileRecords, layout: RecordLayout) -> None:
    """Convert each field whose unit the map says is in a column, row by row."""
    places = {column_key(header): place for place, header in enumerate(records.header)}
    for name, header in records.file_map.unit_columns.items():
        if name not in layout.by_name:
            continue  # it is of the other table
        if column_key(header) not in places:
            raise InputError(f'{records.name}: has no column "{header}", which units.{name} names.')
        units = layout.by_name[name].units
        factors = _as_units(records.read(places[column_key(header)], _LABEL)).map(dict(units))
        factors = factors.astype(float)
        has_value = records.frame[name].abs() > 0
        if name == "catch_kg":
            has_value |= (records.catches > 0).any(axis=1)
            records.catches = records.catches.mul(factors.fillna(1), axis="index")
        records.reject(has_value & factors.isna(), f"its {header} is not one of {', '.join(units)}")
        records.frame[name] *= factors.fillna(1)
        # It has done its work, and may well differ between the rows of a shot.
        records.columns.covariates = {
            covariate: place
            for covariate, place in records.columns.covariates.items()
            if place != places[column_key(header)]
        }


def heed(records: FileRecords, layout: RecordLayout) -> None:
    """Sign a logbook's positions by their hemispheres, and refuse an unused unit or factor."""
    file_map = records.file_map
    used = [name for arithmetic in file_map.derived.values() for name in arithmetic.names()]
    used_keys = set(map(column_key, used))
    roles = records.columns
    labels = {}
    for name, place in roles.covariates.items():
        if place in roles.named or column_key(records.header[place]) in used_keys:
            continue
        if records.covariates[name].dtype.kind == "f":
            if layout.has_catches:
                _refuse_factor(records, name)
        elif records.covariates[name].notna().any():
            labels[name] = _as_units(records.covariates[name])
            _refuse_unit(records, layout, name, labels[name])
    for field in ("lon", "lat", "end_lon", "end_lat"):
        if field in roles.fields:
            _sign_position(records, field, labels)


def _as_units(labels: "pd.Series[str]") -> "pd.Series[str]":
    """Put labels in lower case, and spell those that are units our way."""
    lower = {label: str(label).lower().rstrip(".") for label in labels.dropna().unique()}
    return labels.map({label: UNIT_SPELLINGS.get(text, text) for label, text in lower.items()})


def _refuse_unit(
    records: FileRecords, layout: RecordLayout, name: str, labels: "pd.Series[str]"
) -> None:
    """Refuse a column that gives a field another unit than the one in which it is being read."""
    file_map = records.file_map
    labels = labels[records.frame["keep"]].dropna()
    for field in layout.fields:
        places = records.columns.fields.get(field.name, [])
        if field.name == "catch_kg":
            places = places or list(records.columns.catches.values())
            is_about_it = bool(_UNIT.search(name) or labels.isin(["kg", "lb"]).any())
        else:
            own_names = [field.stem, *(column_key(records.header[place]) for place in places)]
            is_plain = _UNIT.match(name) and field.name == "duration_h"
            is_named = _UNIT.search(name) and any(each in column_key(name) for each in own_names)
            is_about_it = bool(is_plain or is_named)
        is_settled = field.name in (*file_map.derived, *file_map.unit_columns)
        if not (places and field.units and is_about_it) or is_settled or _OF_MONEY.search(name):
            continue
        assumed = file_map.units.get(field.name, next(iter(field.units)))
        is_unit = labels.isin(list(field.units))
        if is_unit.sum() > len(labels) / 2 and (labels != assumed).any():
            header = records.header[records.columns.covariates[name]]
            raise InputError(
                f"{records.first_line(labels != assumed)}: {header} has "
                f"{listed(labels.unique(), 4)}, but {field.name} would all be read in {assumed}. "
                f'Put {field.name} = {{column = "{header}"}} under [units] in a map, or list '
                f"{header} under ignore."
            )


def _refuse_factor(records: FileRecords, name: str) -> None:
    """Refuse a raising factor or sampled fraction, since the catch may be only the sample's."""
    # On length rows, it raises the numbers at length and not the weight that is taken once.
    if records.file_map.repeats == "once" or not (_FACTOR.search(name) or _FRACTION.search(name)):
        return
    values = records.covariates.loc[records.frame["keep"], name]
    values = values[values > 0]
    is_percent = bool(_FRACTION.search(name)) and 1 < values.max() <= 100
    is_partial = values != (100 if is_percent else 1)
    if not is_partial.any():
        return
    roles = records.columns
    header = records.header[roles.covariates[name]]
    if is_percent and re.search("pct|perc", name):
        raising = f"* 100 / `{header}`"
    else:
        raising = f"/ `{header}`" if values.max() <= 1 else f"* `{header}`"
    amounts = {f"kg_{species}": place for species, place in roles.catches.items()}
    amounts |= {f"n_{species}": place for species, place in roles.counts.items()}
    for field in ("catch_kg", "catch_number"):
        if field in roles.fields:
            amounts[field] = roles.fields[field][0]
    lines = [f'{ours} = "`{records.header[place]}` {raising}"' for ours, place in amounts.items()]
    raise InputError(
        f"{records.first_line(is_partial)}: {header} suggests that the catch is only a sample's. "
        f"To raise it, put {listed(lines, 4)} under [derived] in a map, in place of any line for "
        f"it under [columns]; if it is raised already, list {header} under ignore."
    )


def _sign_position(records: FileRecords, field: str, labels: dict[str, "pd.Series[str]"]) -> None:
    """Make a position south or west where the nearest column of hemispheres says so."""
    signs = _SIGNS[field.removeprefix("end_")]
    own_place = records.columns.fields[field][0]
    distances = {}
    for name, values in labels.items():
        # Of two columns as near, that which follows the position is its own.
        distance = abs(records.columns.covariates[name] - own_place - 0.25)
        is_likely = _HEMISPHERE.search(name) or distance < 1
        if is_likely and values.dropna().isin(list(signs)).all():
            distances[name] = distance
    if not distances:
        return
    name = min(distances, key=distances.__getitem__)
    degrees = records.frame[field]
    is_unsigned = (labels[name].map(signs) == -1) & degrees.between(0, 180, inclusive="right")
    records.frame[field] = degrees.mask(is_unsigned, -degrees)
    records.note_rows(
        is_unsigned,
        "hemispheres-used",
        f"{field} is made negative, as a column of hemispheres says.",
    )
