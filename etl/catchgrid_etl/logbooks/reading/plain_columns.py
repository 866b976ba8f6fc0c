"""Columns whose headers are not ours, but which are plainly the species, vessel or year.

Such a column is used, or named, or it stops the load. One that the map names or ignores is left
alone, since the user has had their say.
"""

import re

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.fields import LOGBOOK, YEARS, RecordLayout
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.reader import column_key
from catchgrid_etl.wording import listed

_MOST_LISTED = 4  # values, in one message
# What follows kg_ or n_ in a header that is not of one species.
_NO_SPECIES = re.compile(
    r"(tot|total|all|sum|catch|caught|land|live|green|round|whole|gutted|retain|kept|discard|"
    r"releas|fish|ind|weight|wt|est)(ed|ing|ings|s|imated|ividuals)?([\W_].*)?",
    re.IGNORECASE,
)


def heed(records: FileRecords, layout: RecordLayout) -> None:
    """Use a plain species column, and refuse a constant that overrules a plain column."""
    for name in ("species", "vessel", "year"):
        place = plain_place(records, name)
        if place is None or name not in layout.by_name or name in records.columns.fields:
            continue
        if name in records.file_map.constants:
            _check_constant(records, name, place)
        elif name == "species" and not records.columns.is_wide:
            _use_as_species(records, place)
    if records.columns.is_wide:
        _check_wide(records)


def plain_place(records: FileRecords, name: str) -> int | None:
    """Find the column that plainly holds a field, among those that are no field's."""
    field = LOGBOOK.by_name[name]
    roles = records.columns
    spoken_for = roles.named | (roles.taken - set(roles.covariates.values()))
    places = {column_key(header): place for place, header in enumerate(records.header)}
    for key in map(column_key, f"{name} {field.aliases} {field.plain}".split()):
        if key in places and places[key] not in spoken_for:
            return places[key]
    return None


def plain_years(records: FileRecords) -> tuple[str, "pd.Series[float]"]:
    """Give each row's year as the file states it beside any date, and what states it."""
    place = plain_place(records, "year")
    if records.has("year") or place is None:
        return "the year", records.frame["year"]
    years = records.read(place, LOGBOOK.by_name["year"])
    return records.header[place], years.where(years.between(*YEARS))


def _check_constant(records: FileRecords, name: str, place: int) -> None:
    """Refuse one species or vessel for a column of several, or a year that is not the column's."""
    values = records.read(place, LOGBOOK.by_name[name])[records.frame["keep"]].dropna()
    if name == "year":
        is_overruled = (values.between(*YEARS) & (values != records.frame["year"].iloc[0])).any()
        values = values.astype(int)
    else:
        is_overruled = values.nunique() > 1
    if is_overruled:
        header = records.header[place]
        raise InputError(
            f"{records.name}: {header} has {listed(values.unique(), _MOST_LISTED)}, but "
            f'{records.file_map.name} sets {name} as a constant. Put {name} = "{header}" under '
            "[columns] in its place, or list that column under ignore."
        )


def _check_wide(records: FileRecords) -> None:
    """Refuse to take kg_landed for a species called LANDED, beside a column of several species."""
    roles = records.columns
    amounts = {**roles.counts, **roles.catches}
    place = plain_place(records, "species")
    if place is None or not all(_NO_SPECIES.fullmatch(name) for name in amounts):
        return
    species = records.read(place, LOGBOOK.by_name["species"]).dropna().unique()
    if len(species) > 1:
        header = records.header[place]
        field = "catch_kg" if roles.catches else "catch_number"
        amount = records.header[min((roles.catches or roles.counts).values())]
        raise InputError(
            f"{records.name}: {amount} would be read as one species, but {header} has "
            f'{listed(species, _MOST_LISTED)}. Put species = "{header}" and {field} = "{amount}" '
            "under [columns] in a map, or list the first under ignore."
        )


def _use_as_species(records: FileRecords, place: int) -> None:
    """Read a column such as `spp` as the species, where the catch would otherwise have none."""
    species = records.read(place, LOGBOOK.by_name["species"]).astype("string")
    if species.isna().all():
        return
    roles = records.columns
    roles.fields["species"] = [place]
    roles.covariates = {name: each for name, each in roles.covariates.items() if each != place}
    records.frame["species"] = species
    records.load.note(
        "species-column-found",
        "No column is called species, so one with a like name is taken as that.",
        quoted=f"It is {records.header[place]}.",
    )
