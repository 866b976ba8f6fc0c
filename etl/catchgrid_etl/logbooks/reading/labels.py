"""One spelling for each species, vessel and zone of a table."""

import json
import re

import pandas as pd

from catchgrid_etl.logbooks.names import NO_VESSEL, lookalikes, name_key, one_spelling, species_name
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.wording import listed

# The fields whose names are one whatever their case, accents or leading zeros.
KEYED_FIELDS = ("vessel", "zone")
_MOST_LISTED = 4  # groups of names, in one message


def settle(records: FileRecords) -> None:
    """Join the spellings of one name, and warn of species that look alike."""
    frame = records.frame
    if "species" in frame:
        tidied = {name: species_name(name) for name in frame["species"].dropna().unique()}
        frame["species"] = one_spelling(frame["species"].map(tidied), str.upper)
        _check_species(records)
    for field in KEYED_FIELDS:
        if field in frame:
            filed = frame[field]
            frame[field] = one_spelling(filed, name_key)
            _report_joined(records, field, filed)
    if "duration_h" in frame:  # which a table of catches has not
        _check_placeholders(records)


def _check_placeholders(records: FileRecords) -> None:
    """Warn of names such as UNKNOWN, which would count as one vessel."""
    vessels = records.frame["vessel"]
    keys = {name: name_key(name) for name in vessels.dropna().unique()}
    chosen = records.file_map.codes.get("vessel", {}).values()
    # In a fleet that is numbered in turn, 99 follows 98.
    next_numbers = {str(int(key) + 1) for key in keys.values() if key.isdecimal()}
    names = [
        name
        for name, key in keys.items()
        if NO_VESSEL.fullmatch(key) and key not in next_numbers and name not in chosen
    ]
    # In a map's codes, a bare ? or * stands for anything.
    patterns = [re.sub(r"([?*\[])", r"[\1]", name) for name in names]
    lines = [f'{json.dumps(pattern, ensure_ascii=False)} = ""' for pattern in patterns]
    records.warn_rows(
        vessels.isin(names),
        "vessel-placeholders",
        'the vessel seems to be a code for "not known". It counts as one vessel, in models and '
        "towards the fewest that a published cell must have.",
        quoted=f"The lines are {listed(lines)}.",
        mend="Undo this load, make the code blank under [codes.vessel] in a map, and load the "
        "file again. If it is a vessel, give it its own name there.",
    )


def _check_species(records: FileRecords) -> None:
    species = records.frame["species"]
    groups = lookalikes(species.dropna().unique())
    records.warn_rows(
        species.isin([name for group in groups for name in group]),
        "species-lookalikes",
        "the species differs from another only in how it is typed; they are kept apart.",
        quoted=f"These look like one species: {in_words(groups)}.",
        mend="[codes.species] in a map can join them.",
    )


def _report_joined(records: FileRecords, field: str, filed: "pd.Series[str]") -> None:
    """Name the spellings that were joined. Two in use at one time may be of two vessels."""
    frame = records.frame
    when = frame["date"].dt.year.fillna(frame["year"])
    uses = pd.DataFrame({"name": frame[field], "filed": filed.str.upper(), "year": when})
    uses = uses.drop_duplicates().dropna(subset="name")
    spellings = uses.groupby("name")["filed"].unique()
    joined = spellings[spellings.map(len) > 1]
    if joined.empty:
        return
    at_one_time = uses.loc[uses.duplicated(["name", "year"]), "name"].unique()
    what = f"the {field} is spelt with other accents or leading zeros than in other rows"
    records.warn_rows(
        frame[field].isin(at_one_time),
        f"{field}-spellings-joined",
        f"{what} of the same year; they are taken as one.",
        quoted=f"They are {in_words(joined[at_one_time].map(list).tolist())}.",
        mend=f"If they are two, or to settle it, give one of them its name under [codes.{field}] "
        "in a map.",
    )
    records.note_rows(
        frame[field].isin(joined.index.difference(list(at_one_time))),
        f"{field}-respelt",
        f"{what}; they are taken as one.",
    )


def in_words(groups: list[list[str]]) -> str:
    """Write the first few groups of names, as in "A and a, B and b"."""
    return listed([" and ".join(group) for group in groups], _MOST_LISTED)
