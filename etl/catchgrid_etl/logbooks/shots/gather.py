"""From the rows of a logbook to shots and their catches.

A wide logbook has a row for each shot, and a long one a row for each shot and species.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.wording import listed

_UNNAMED_SPECIES = "CATCH"
# A shot_id need only be unique among the shots that agree on the rest of these.
_SHOT_KEY = ["shot_id", "vessel", "year", "month", "date"]
# The other fields that a shot has one value of.
DETAILS = [
    "time",
    "lon",
    "lat",
    "end_lon",
    "end_lat",
    "depth_m",
    "duration_h",
    "distance_nm",
    "period",
    "zone",
]
# Covariates that tell shots apart where a long file has no shot_id.
_IDENTIFYING_NAME = re.compile(
    r"(^|_)(trip|haul|tow|set|shot|station|event|cruise|survey|gear|ft_ref|ices_rectangle)"
    r"_?(id|no|nr|num|number|code|name)?$"
)


@dataclass
class LoggedShots:
    """A logbook's shots, each known by the index of its first row in the file's frame.

    Attributes:
        shots: Their fields.
        covariates: Their covariates, with the same index.
        catches: `row`, which is that index, `species` and `kg`. A catch of zero has no entry.
            One of NaN was filed but could not be read, which is not the same as none.
        species: All that the file names, caught or not.
        layout: "wide" or "long".
    """

    shots: pd.DataFrame
    covariates: pd.DataFrame
    catches: pd.DataFrame
    species: list[str]
    layout: str


def find_shots(records: FileRecords) -> LoggedShots:
    """Gather the rows into shots, and reject those that repeat or contradict others."""
    if "species" in records.columns.fields:
        return _from_long(records)
    if records.catches.columns.empty:
        records.catches[_only_species(records)] = records.frame["catch_kg"]
    return _from_wide(records)


def _only_species(records: FileRecords) -> str:
    """Name the species of a file that has a lone `catch_kg` column."""
    if records.has("species"):  # as a constant of the map
        return str(records.frame["species"].iloc[0])
    records.load.note(
        "unnamed-species",
        f'The file names no species, so it is called "{_UNNAMED_SPECIES}"; species under '
        "[constants] in a map gives it a name.",
    )
    return _UNNAMED_SPECIES


def _from_wide(records: FileRecords) -> LoggedShots:
    """Make shots from a file with a row for each shot and a column for each species."""
    frame = records.frame
    whole_rows = pd.concat([frame[[*_SHOT_KEY, *DETAILS]], records.covariates], axis=1)
    whole_rows = whole_rows.join(records.catches.add_prefix("kg_"))
    is_repeat = whole_rows[frame["keep"]].duplicated()
    has_id = frame["shot_id"].notna()
    records.reject(is_repeat & has_id, "it repeats an earlier row, shot_id and all")
    records.note_rows(
        is_repeat,
        "repeated-rows",
        "all is the same as in an earlier one; with no shot_id, both are kept.",
    )
    shots = frame[frame["keep"]]
    records.warn_rows(
        shots.duplicated(_SHOT_KEY) & has_id,
        "repeated-shot-ids",
        "an earlier row has the same shot_id, vessel and date but other values; each is kept as a "
        "shot.",
        mend="If they are one shot's species, name the species column in a map.",
    )

    by_species = records.catches.loc[shots.index]
    writes_zeros = (by_species == 0).any()
    records.note_rows(
        by_species.loc[:, writes_zeros].isna().any(axis=1),
        "blank-catches",
        "a catch is blank where other rows write 0; it is taken as none caught.",
    )
    species = list(by_species.columns)
    kg = by_species.to_numpy()
    shot, column = np.nonzero(kg > 0)
    catches = pd.DataFrame(
        {"row": shots.index[shot], "species": np.array(species)[column], "kg": kg[shot, column]}
    )
    return LoggedShots(shots, records.covariates.loc[shots.index], catches, species, "wide")


def _from_long(records: FileRecords) -> LoggedShots:
    """Make shots from a file with a row for each shot and species."""
    frame = records.frame
    records.reject(
        frame["species"].isna() & (frame["catch_kg"] > 0), "it has a catch but no species"
    )
    identities = _identities(records)
    first_row = _first_rows(records, identities[frame["keep"]])
    _reject_contradictions(records, first_row)
    rows = frame[frame["keep"]].assign(row=first_row)
    shots = rows.groupby("row").first()
    records.load.screened("further species rows of a shot", len(rows) - len(shots))

    # A shot that caught nothing may have a row without a species.
    named = rows.dropna(subset="species")
    records.note_rows(
        named["catch_kg"].isna(), "blank-catches", "the catch is blank, which is taken as none."
    )
    records.note_rows(
        named.duplicated(["row", "species"]),
        "repeated-species",
        "the species is on an earlier row of the same shot too; the weights are added.",
    )
    summed = named.groupby(["row", "species"], as_index=False).agg(kg=("catch_kg", "sum"))
    unread = _unread_catches(frame, identities, shots.index)
    # The unread come first, since a sum that lacks one of its parts is unknown too.
    catches = pd.concat([unread, summed[summed["kg"] > 0]]).drop_duplicates(["row", "species"])
    species = list(pd.concat([named["species"], unread["species"]]).unique())
    return LoggedShots(shots, _shot_covariates(records, rows["row"]), catches, species, "long")


def _identities(records: FileRecords) -> pd.DataFrame:
    """Give every row the columns on which the rows of one shot agree.

    Those are the shot's key and, where it has no shot_id, all else that describes it.
    """
    frame = records.frame
    identifying = [name for name in records.covariates if _IDENTIFYING_NAME.search(str(name))]
    details = frame[DETAILS].join(records.covariates[identifying])
    return frame[_SHOT_KEY].join(details[frame["shot_id"].isna()])


def _first_rows(records: FileRecords, identities: pd.DataFrame) -> "pd.Series[int]":
    """Find, for each row of `identities`, the first row of its shot."""
    group = identities.groupby(list(identities.columns), dropna=False, sort=False).ngroup()
    species = records.frame.loc[identities.index, "species"]
    # Without a shot_id, a species that comes again in a group starts another shot.
    times_seen = group.groupby([group, species], dropna=False).cumcount()
    shot_of_group = times_seen.where(identities["shot_id"].isna(), 0)
    # With one species, each row is plainly a shot.
    if species.nunique() > 1:
        records.warn_rows(
            shot_of_group > 0,
            "shots-not-told-apart",
            "there is no shot_id, and an earlier row has the same species, vessel, date and "
            "place; this is taken as a further shot.",
            mend="To say what makes a shot, map shot_id to a column or to a list of columns.",
        )
    return identities.index.to_series().groupby([group, shot_of_group]).transform("first")


def _reject_contradictions(records: FileRecords, first_row: "pd.Series[int]") -> None:
    """Reject all the rows of a shot that disagree about a detail.

    There is no telling which of a shot's two depths is right, or whether it is two shots.
    """
    frame = records.frame
    for name in DETAILS:
        if frame[name].isna().all():
            continue
        n_values = frame.loc[first_row.index, name].groupby(first_row).transform("nunique")
        records.reject(
            n_values > 1,
            f"the rows of its shot disagree about {name}; correct them, or map shot_id to a list "
            "of the columns that together name one shot",
        )


def _unread_catches(
    frame: pd.DataFrame, identities: pd.DataFrame, shot_rows: "pd.Index[int]"
) -> pd.DataFrame:
    """Make a catch of NaN for each rejected row whose species is known, and whose shot is kept.

    A row is matched on whatever could be read of it, and only if that fits just one shot.
    """
    rejected = identities[~frame["keep"] & frame["species"].notna()]
    shots = identities.loc[shot_rows].assign(row=shot_rows)
    none = pd.DataFrame({"row": shot_rows[:0], "species": frame["species"].iloc[:0].to_numpy()})
    matches = [none]
    for _, with_same_blanks in rejected.groupby([rejected[name].isna() for name in rejected]):
        readable = list(with_same_blanks.dropna(axis="columns").columns)
        if readable:
            rows = with_same_blanks[readable].assign(species=frame["species"])
            unambiguous = shots.drop_duplicates(readable, keep=False)
            matches.append(rows.merge(unambiguous, on=readable)[["row", "species"]])
    return pd.concat(matches).assign(kg=np.nan)


def _shot_covariates(records: FileRecords, first_row: "pd.Series[int]") -> pd.DataFrame:
    """Keep the covariates that have one value in every shot, and warn of the others."""
    by_shot = records.covariates.loc[first_row.index].groupby(first_row)
    varies = by_shot.nunique() > 1
    varying = [str(name) for name in varies if varies[name].any()]
    if varying:
        records.warn_rows(
            first_row.isin(varies.index[varies.any(axis=1)]),
            "covariates-vary-in-shot",
            "a column differs between the rows of one shot, so it is not kept as a covariate.",
            quoted=f"That is so of {listed(varying)}.",
            mend="If it describes the species, list it under ignore in a map; if it tells shots "
            "apart, add it to shot_id there.",
        )
    return by_shot.first().drop(columns=varying)
