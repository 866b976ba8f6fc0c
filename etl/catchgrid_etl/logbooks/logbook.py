"""`load logbook`."""

import json

import numpy as np
import pandas as pd

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import places, timing
from catchgrid_etl.logbooks.fields import LOGBOOK
from catchgrid_etl.logbooks.records import Records, read_records
from catchgrid_etl.logbooks.shots import Shots, find_shots
from catchgrid_etl.logbooks.slices import Slicing, slice_rows
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.postgres import column, scalar
from catchgrid_etl.reader import column_key
from catchgrid_etl.wording import counted, listed

_SLICING = Slicing("logbook", "vessel", "shot")
_LONG_SOAK_H = 48
_AS_READ = ["line", "shot_id", "vessel", "date", "year", "month", "time", "lon", "lat", "end_lon"]
_AS_READ += ["end_lat", "depth_m", "duration_h", "distance_nm", "period", "zone"]

_FINDINGS = """
    SELECT count(*) FILTER (WHERE p.ocean = 'land'), count(p.ocean),
           count(p.period) FILTER (WHERE s.period IS NULL)
    FROM raw.shot s JOIN raw.shot_place p ON p.shot = s.id WHERE s.load_id = %s
"""

_LOST_SPECIES = """
    SELECT DISTINCT species FROM raw.shot_catch
    WHERE slice_id IN (SELECT id FROM raw.slice WHERE replaced_by = %(id)s)
        AND upper(species) NOT IN (
            SELECT upper(unnest(species)) FROM raw.logbook WHERE load_id = %(id)s)
    ORDER BY 1
"""


def write(load: Load) -> None:
    records = read_records(load, LOGBOOK)
    timing.settle_dates(records)
    records.reject(records.frame["year"].isna(), "it has no date or year; every shot needs one")
    timing.settle_times(records)
    places.settle_positions(records)
    places.settle_depths(records)
    places.settle_periods(records)
    found = find_shots(records)
    load.layout = found.layout
    slices = slice_rows(load, _SLICING, found.shots)
    time_zone = _time_zone(records)
    load.connection.execute(
        "INSERT INTO raw.logbook (load_id, species, covariates, has_depth, time_zone) "
        "VALUES (%s, %s, %s, %s, %s)",
        [load.id, found.species, list(found.covariates), records.has("depth_m"), time_zone],
    )
    _store(load, found, pd.Series(slices, found.shots.index))
    load.connection.execute("CALL raw.analyse_logbooks('shots')")
    load.connection.execute("CALL raw.place_shots(%s)", [load.id])
    _describe(records, found)
    _describe_places(load, time_zone)


def review(load: Load) -> None:
    """A file for each species would replace the one before, shot for shot."""
    if lost := column(load.connection, _LOST_SPECIES, {"id": load.id}):
        load.warnings.append(
            f"The shots that this file replaces had catches of {listed(lost)}, which it never "
            "names. All the species of a shot must come in one file; if those catches should "
            f"stay, `catchgrid load undo {load.id}`."
        )


def _time_zone(records: Records) -> str | None:
    """None stands for ship's time, which follows the longitude."""
    headers = [records.header[place] for place in records.columns.fields.get("time", [])]
    is_eflalo = "lestime" in map(column_key, headers)
    zone = records.file_map.time_zone or ("UTC" if is_eflalo else "local")
    return None if zone == "local" else zone


def _store(load: Load, found: Shots, slices: "pd.Series[int]") -> None:
    # Loads take turns, so the next ids are free.
    last: int = scalar(load.connection, "SELECT coalesce(max(id), 0) FROM raw.shot")
    ids = pd.Series(np.arange(len(slices)) + last + 1, slices.index)
    shots = found.shots[_AS_READ].astype({"year": "Int64", "month": "Int64"})
    shots = shots.rename(columns={"time": "start_hour"}).assign(
        id=ids, slice_id=slices, load_id=load.id, covariates=_as_json(found.covariates)
    )
    store(load.connection, "raw.shot", shots)
    rows = found.catches["row"]
    catches = found.catches[["species", "kg"]].assign(
        shot=ids[rows].to_numpy(), slice_id=slices[rows].to_numpy()
    )
    store(load.connection, "raw.shot_catch", catches)


def _as_json(covariates: pd.DataFrame) -> list[str] | str:
    if covariates.columns.empty:
        return "{}"
    names = list(covariates)
    values = np.where(covariates.isna(), np.array(None), covariates.to_numpy(object)).tolist()
    return [
        json.dumps({name: each for name, each in zip(names, row, strict=True) if each is not None})
        for row in values
    ]


def _describe(records: Records, found: Shots) -> None:
    load = records.load
    extra = [str(name) for name in found.covariates]
    load.notes.append(
        f"{counted(len(found.shots), 'shot')} with {found.catches['kg'].sum():,.0f} kg of "
        f"{listed(found.species) or 'nothing'}."
        + (f" Covariates: {listed(extra, 20)}." if extra else "")
    )
    for name in ("depth_m", "duration_h"):
        hints = set(map(column_key, LOGBOOK.by_name[name].hints.split()))
        stem = name.split("_")[0]
        alike = [each for each in extra if column_key(each) in hints or each.startswith(stem)]
        if alike and not records.has(name):
            load.notes.append(
                f"{alike[0]} is only a covariate; if it is {name}, say so, and give its unit, "
                "with --map."
            )
    hours = found.shots["duration_h"].dropna()
    if len(hours) and hours.median() > _LONG_SOAK_H:
        load.warnings.append(
            f"The median shot lasts {hours.median():,.0f} hours. If the file is in minutes, set "
            'duration_h = "min" under [units] in a map, and load it again.'
        )
    if not records.has("vessel"):
        load.notes.append("No vessels are named, so these shots cannot fill a published grid cell.")


def _describe_places(load: Load, time_zone: str | None) -> None:
    on_land, placed, timed = load.connection.execute(_FINDINGS, [load.id]).fetchall()[0]
    if on_land * 2 > placed:
        load.warnings.append(
            f"{on_land:,} of {placed:,} positions are on land. Check that lon and lat are not "
            'swapped or unsigned; a map can set lat = "degrees_south" or lon = "degrees_west" '
            "under [units]."
        )
    elif on_land:
        load.notes.append(f"On land by the coastline in use: {counted(on_land, 'shot')}.")
    if timed:
        clock = time_zone or "ship's time, by longitude"
        load.notes.append(
            f"Day, night or mixed was worked out for {counted(timed, 'shot')}, taking times as "
            f"{clock}; time_zone in a map sets that."
        )
