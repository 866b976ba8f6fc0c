"""From the rows of a logbook, wide or long, to shots and their catches."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid_etl.logbooks.records import Records
from catchgrid_etl.wording import listed

UNNAMED_SPECIES = "CATCH"

_WHICH = ["vessel", "year", "month", "date"]
_DETAILS = ["time", "lon", "lat", "end_lon", "end_lat", "depth_m", "duration_h", "distance_nm"]
_DETAILS += ["period", "zone"]
# Covariates that tell shots apart where a long file has no shot_id.
_IDENTIFIES = re.compile(
    r"(^|_)(trip|haul|tow|set|shot|station|event|cruise|survey|gear|ft_ref|ices_rectangle)"
    r"_?(id|no|nr|num|number|code|name)?$"
)


@dataclass
class Shots:
    """Shots are indexed by their first row. `catches` has `row`, `species` and `kg`.

    A catch of NaN is one that was filed but could not be read, which is not the same as none.
    """

    shots: pd.DataFrame
    covariates: pd.DataFrame
    catches: pd.DataFrame
    species: list[str]
    layout: str


def find_shots(records: Records) -> Shots:
    if "species" in records.columns.fields:
        return _from_long(records)
    if records.catches.columns.empty:
        species = records.frame["species"].iloc[0] if records.has("species") else UNNAMED_SPECIES
        records.catches[species] = records.frame["catch_kg"]
        if not records.has("species"):
            records.load.notes.append(
                f'{records.name}: names no species, so it is called "{species}"; species under '
                "[constants] in a map gives it a name."
            )
    return _from_wide(records)


def _from_wide(records: Records) -> Shots:
    frame = records.frame
    whole = pd.concat([frame[["shot_id", *_WHICH, *_DETAILS]], records.covariates], axis=1)
    repeats = whole.join(records.catches.add_prefix("kg_"))[frame["keep"]].duplicated()
    named = frame["shot_id"].notna()
    records.reject(repeats & named, "it repeats an earlier row, shot_id and all")
    records.remark(
        repeats, "the row is the same as an earlier one; with no shot_id, both are kept."
    )
    shots = frame[frame["keep"]]
    records.remark(
        shots.duplicated(["shot_id", *_WHICH]) & named,
        "an earlier row has the same shot_id, vessel and date but other values; each is kept as a "
        "shot. If they are one shot's species, name the species column in a map.",
        warn=True,
    )
    catches = records.catches.loc[shots.index]
    records.remark(
        catches.loc[:, (catches == 0).any()].isna().any(axis=1),
        "a catch is blank where other rows write 0; it is taken as none caught.",
    )
    kg = catches.to_numpy()
    rows, places = np.nonzero(kg > 0)
    species = list(records.catches.columns)
    catches = pd.DataFrame(
        {"row": shots.index[rows], "species": np.array(species)[places], "kg": kg[rows, places]}
    )
    return Shots(shots, records.covariates.loc[shots.index], catches, species, "wide")


def _from_long(records: Records) -> Shots:
    frame = records.frame
    records.reject(
        frame["species"].isna() & (frame["catch_kg"] > 0), "it has a catch but no species"
    )
    keys = _identity(records)
    shot = _first_rows(records, keys[frame["keep"]])
    _reject_contradictions(records, shot)
    rows = frame[frame["keep"]].assign(row=shot)
    shots = rows.groupby("row").first()
    records.load.screened("further species rows of a shot", len(rows) - len(shots))
    caught = rows.dropna(subset="species")
    records.remark(caught["catch_kg"].isna(), "the catch is blank, which is taken as none.")
    records.remark(
        caught.duplicated(["row", "species"]),
        "the species is on an earlier row of the same shot too; the weights are added.",
    )
    catches = caught.groupby(["row", "species"], as_index=False).agg(kg=("catch_kg", "sum"))
    unread = _unread_catches(frame, keys, shots.index)
    catches = pd.concat([unread, catches[catches["kg"] > 0]]).drop_duplicates(["row", "species"])
    species = list(pd.concat([caught["species"], unread["species"]]).unique())
    return Shots(shots, _shot_covariates(records, rows["row"]), catches, species, "long")


def _identity(records: Records) -> pd.DataFrame:
    """The columns on which the rows of one shot agree."""
    frame = records.frame
    labels = [name for name in records.covariates if _IDENTIFIES.search(str(name))]
    details = frame[_DETAILS].join(records.covariates[labels])
    return frame[["shot_id", *_WHICH]].join(details[frame["shot_id"].isna()])


def _first_rows(records: Records, keys: pd.DataFrame) -> "pd.Series[int]":
    """For each kept row, the first row of its shot."""
    group = keys.groupby(list(keys.columns), dropna=False, sort=False).ngroup()
    unnamed = keys["shot_id"].isna()
    species = records.frame.loc[keys.index, "species"]
    turn = group.groupby([group, species], dropna=False).cumcount().where(unnamed, 0)
    records.remark(
        (turn > 0) & (species.nunique() > 1),
        "there is no shot_id, and an earlier row has the same species, vessel, date and place; "
        "this is taken as a further shot. To say what makes a shot, map shot_id to a column or "
        "to a list of columns.",
        warn=True,
    )
    return keys.index.to_series().groupby([group, turn]).transform("first")


def _reject_contradictions(records: Records, shot: "pd.Series[int]") -> None:
    """There is no telling which of a shot's two depths is right, or whether it is two shots."""
    frame = records.frame
    for name in filter(lambda each: frame[each].notna().any(), _DETAILS):
        records.reject(
            frame.loc[shot.index, name].groupby(shot).transform("nunique") > 1,
            f"the rows of its shot disagree about {name}; correct them, or map shot_id to a list "
            "of the columns that together name one shot",
        )


def _unread_catches(
    frame: pd.DataFrame, keys: pd.DataFrame, shots: "pd.Index[int]"
) -> pd.DataFrame:
    """The shots and species of rejected rows, matched on whatever could be read of each row."""
    lost = keys[~frame["keep"] & frame["species"].notna()]
    known = keys.loc[shots].assign(row=shots)
    found = [pd.DataFrame({"row": shots[:0], "species": frame["species"].iloc[:0].to_numpy()})]
    for _, alike in lost.groupby([lost[name].isna() for name in lost]):
        if on := list(alike.dropna(axis="columns").columns):
            pairs = (
                alike[on]
                .assign(species=frame["species"])
                .merge(known.drop_duplicates(on, keep=False), on=on)
            )
            found.append(pairs[["row", "species"]])
    return pd.concat(found).assign(kg=np.nan)


def _shot_covariates(records: Records, shot: "pd.Series[int]") -> pd.DataFrame:
    grouped = records.covariates.loc[shot.index].groupby(shot)
    varying = [str(name) for name, most in grouped.nunique().max().items() if most > 1]
    if varying:
        records.load.warnings.append(
            f"{records.name}: not kept as covariates, since they differ between the rows of a "
            f"shot: {listed(varying)}."
        )
    return grouped.first().drop(columns=varying)
