"""The catches that a table's rows state, one entry for each row and species.

An entry has `source`, the index of its row; `species`; `kg` and `number`, which are 0 where the
cell is blank; and `kg_unknown` and `number_unknown`, which mark the cells that the map calls so.
"""

import json
import re
from itertools import permutations

import numpy as np
import pandas as pd

from catchgrid_etl.logbooks.reading.records import FileRecords

UNNAMED_SPECIES = "CATCH"
# From an entry's column to the field that it comes from.
_FIELDS = {"kg": "catch_kg", "number": "catch_number"}
# A blank, a dash or a zero under `missing` is a way of writing none. Any other code may not be.
_LIKE_NONE = re.compile(r"[-–—.,0]*|na|nan|none|nil", re.IGNORECASE)
# For "kg" and "number", the place of the column if it has one, and its values.
_Columns = dict[str, tuple[int | None, "pd.Series[float]"]]
# What programs write for a value that is not known, or for one that was never there.
_SPELT_OUT_BLANKS = ("NA", "N/A", "#N/A", "NULL", "NaN", "\\N")
_BLANK_MEND = 'If it was caught but not measured, put unknown = [""] in a map.'


def is_long(records: FileRecords) -> bool:
    """Tell whether a table has a row for each shot and species, and not a column for each."""
    return "species" in records.columns.fields


def read_entries(records: FileRecords) -> tuple[pd.DataFrame, list[str]]:
    """List the entries of the rows that are kept, and the species that the table names.

    A species that a row gives as none has no entry.
    """
    frame = records.frame
    roles = records.columns
    if roles.is_wide:
        species = list(dict.fromkeys([*roles.catches, *roles.counts]))
        pieces = [_of_species(records, name) for name in species]
        _note_blanks(records, pd.concat([records.catches, records.counts], axis=1))
    else:
        if not is_long(records):
            frame["species"] = _only_species(records)
        has_catch = (frame["catch_kg"] > 0) | (frame["catch_number"] > 0)
        records.reject(frame["species"].isna() & has_catch, "it has a catch but no species")
        species = list(frame.loc[frame["keep"], "species"].dropna().unique())
        columns: _Columns = {
            measure: (roles.fields[field][0], frame[field])
            for measure, field in _FIELDS.items()
            if field in roles.fields
        }
        columns |= {
            measure: (None, frame[field])
            for measure, field in _FIELDS.items()
            if field in records.file_map.constants
        }
        pieces = [_entries(records, frame["species"], columns)]
        _report_blank_rows(records, pieces[0])
    entries = pd.concat(pieces, ignore_index=True)
    _check_spelt_out_blanks(records)
    records.warn_rows(
        pd.Series(True, entries.loc[entries.pop("is_missing_code"), "source"].unique()),
        "missing-catches-taken-as-unknown",
        "a catch has a code that is listed under missing. The file has another way to say that "
        "none was caught, so it is taken as caught but not measured.",
        mend="List the code under unknown in the map if that is right, or put unknown = [] if it "
        "means that none was caught.",
    )
    return entries, species


def _only_species(records: FileRecords) -> str:
    """Name the species of a file that has a lone column of catch."""
    if records.has("species"):  # as a constant of the map
        return str(records.frame["species"].iloc[0])
    records.load.note(
        "unnamed-species",
        f'The file names no species, so it is called "{UNNAMED_SPECIES}"; species under '
        "[constants] in a map gives it a name.",
    )
    return UNNAMED_SPECIES


def _of_species(records: FileRecords, name: str) -> pd.DataFrame:
    """Make the entries of one species of a wide table."""
    roles = records.columns
    columns: _Columns = {}
    if name in roles.catches:
        columns["kg"] = (roles.catches[name], records.catches[name])
    if name in roles.counts:
        columns["number"] = (roles.counts[name], records.counts[name])
    return _entries(records, pd.Series(name, records.frame.index, "string"), columns)


def _entries(
    records: FileRecords,
    species: "pd.Series[str]",
    columns: _Columns,
) -> pd.DataFrame:
    """Make entries from the place and values of a column of weights, one of counts, or both."""
    file_map = records.file_map
    entries = pd.DataFrame({"source": species.index, "species": species, "kg": 0.0, "number": 0.0})
    entries = entries.assign(kg_unknown=False, number_unknown=False, is_missing_code=False)
    is_zero = {measure: pd.Series(False, species.index) for measure in _FIELDS}
    for measure, (place, values) in columns.items():
        entries[measure] = values.fillna(0)
        is_zero[measure] = values == 0
        if place is None:
            continue
        if file_map.unknown is not None:
            entries[f"{measure}_unknown"] = records.is_among(place, file_map.unknown)
            continue
        codes = [code for code in file_map.missing if not _LIKE_NONE.fullmatch(code)]
        if codes:
            is_code = records.is_among(place, codes)
            is_plain_none = ~(values > 0) & ~is_code
            if is_plain_none.any() or _lists_only_catches(records):
                entries[f"{measure}_unknown"] = is_code
                entries["is_missing_code"] |= is_code

    # A zero in one measure outweighs an unknown in the other, unless zeros stand beside catches.
    for measure, other in (("kg", "number"), ("number", "kg")):
        if not (is_zero[other] & (entries[measure] > 0)).any():
            entries[f"{measure}_unknown"] &= ~is_zero[other]
    is_caught = (entries[["kg", "number"]] > 0).any(axis=1)
    is_caught |= entries["kg_unknown"] | entries["number_unknown"]
    return entries[is_caught & species.notna() & records.frame["keep"] & ~records.is_emptied]


def _lists_only_catches(records: FileRecords) -> bool:
    """Tell whether a long table has rows only for what was caught, and not for every species."""
    if not is_long(records):
        return False
    frame = records.frame
    writes_zeros = ((frame["catch_kg"] == 0) & ~(frame["catch_number"] > 0)).any()
    return not writes_zeros and frame["species"].value_counts().nunique() > 1


def _check_spelt_out_blanks(records: FileRecords) -> None:
    """Warn of NA and the like in a column of catch that writes 0 for none."""
    if records.file_map.unknown is not None:
        return
    roles = records.columns
    # Each column's place and values, and the values of the same catch in the other measure.
    columns = []
    for places, own, other in (
        (roles.catches, records.catches, records.counts),
        (roles.counts, records.counts, records.catches),
    ):
        columns += [(place, own[name], other.get(name)) for name, place in places.items()]
    for field, other_field in permutations(_FIELDS.values()):
        for place in roles.fields.get(field, []):
            columns.append((place, records.frame[field], records.frame[other_field]))
    is_doubtful = pd.Series(False, records.frame.index)
    found = set()
    for place, values, in_other_measure in columns:
        is_blank = values.isna() & (in_other_measure is None or in_other_measure.isna())
        if not (is_blank.any() and (values == 0).any()):
            continue
        is_blank &= ~records.is_among(place, records.file_map.missing) & ~records.is_emptied
        if not (is_blank & records.is_among(place, _SPELT_OUT_BLANKS)).any():
            continue
        for word in _SPELT_OUT_BLANKS:
            is_word = is_blank & records.is_among(place, [word])
            is_doubtful |= is_word
            if is_word.any():
                found.add(word)
    records.warn_rows(
        is_doubtful,
        "missing-catches-taken-as-none",
        "a catch is written as missing where other rows write 0. It is taken as none caught.",
        quoted=f"The line is unknown = {json.dumps(sorted(found))}.",
        mend="If it was caught but not measured, list the word under unknown in a map; if none "
        "was caught, put unknown = [].",
    )


def _note_blanks(records: FileRecords, by_species: pd.DataFrame) -> None:
    """Say how the blanks of a wide table are read, in the columns that have zeros too."""
    if records.file_map.unknown is None:
        values = by_species.to_numpy()
        has_blank = np.isnan(values[:, (values == 0).any(axis=0)]).any(axis=1)
        records.note_rows(
            pd.Series(has_blank),
            "blank-catches",
            f"a catch is blank where other rows write 0; it is taken as none caught. {_BLANK_MEND}",
        )


def _report_blank_rows(records: FileRecords, entries: pd.DataFrame) -> None:
    """Say that a row with a species and no amount is none. It may be there for a reason."""
    if records.file_map.unknown is not None:
        return
    frame = records.frame
    is_blank = frame["species"].notna() & frame[list(_FIELDS.values())].isna().all(axis=1)
    is_blank &= ~frame.index.isin(entries["source"]) & ~records.is_emptied
    what = "the catch is blank, which is taken as none"
    if _lists_only_catches(records):
        records.warn_rows(
            is_blank,
            "blank-catches",
            f"{what}, though the file seems to list only what was caught.",
            mend=f"{_BLANK_MEND} If none was caught, put unknown = [].",
        )
    else:
        records.note_rows(is_blank, "blank-catches", f"{what}. {_BLANK_MEND}")
