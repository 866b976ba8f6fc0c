"""`load logbook`: read the shots, store them, and say how they were read."""

import json

import numpy as np
import pandas as pd

from catchgrid_etl.load.history import EARLIER_VERSIONS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import timing
from catchgrid_etl.logbooks.fields import LOGBOOK
from catchgrid_etl.logbooks.reading.records import FileRecords, read_records
from catchgrid_etl.logbooks.shots import places
from catchgrid_etl.logbooks.shots.gather import DETAILS, LoggedShots, find_shots
from catchgrid_etl.logbooks.slices import Slicing, slice_rows
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.postgres import scalar
from catchgrid_etl.reader import column_key
from catchgrid_etl.wording import counted, listed

_SLICING = Slicing(kind="logbook", owner="vessel", noun="shot")
_STORED_COLUMNS = ["line", "shot_id", "vessel", "date", "year", "month", *DETAILS]
# A judgement: a median shot longer than this is more likely in minutes than a long soak.
_LONGEST_USUAL_SHOT_H = 48
# A judgement: a coarse coastline puts some shots on land, but not more than this share.
_MOST_ON_LAND_SHARE = 0.5
_MOST_LISTED_COVARIATES = 20

_PLACE_COUNTS = """
    SELECT count(*) FILTER (WHERE p.ocean = 'land') AS on_land,
           count(p.ocean) AS placed,
           count(p.period) FILTER (WHERE s.period IS NULL) AS period_worked_out
    FROM raw.shot s JOIN raw.shot_place p ON p.shot = s.id WHERE s.load_id = %s
"""
# The catches in the shots that a load replaces, of species that it does not name.
# A slice may have several earlier versions, so its shots are counted in the latest that had any.
_LOST_CATCHES = f"""
    WITH lost AS (
        SELECT slice_id, shot, species FROM raw.shot_catch
        WHERE slice_id IN ({EARLIER_VERSIONS})
            AND upper(species) NOT IN (
                SELECT upper(unnest(species)) FROM raw.logbook WHERE load_id = %(id)s)
    ), latest AS (
        SELECT DISTINCT ON (slice.key) count(DISTINCT shot) AS shots
        FROM lost JOIN raw.slice ON slice.id = lost.slice_id
        GROUP BY slice.id ORDER BY slice.key, slice.id DESC
    )
    SELECT ARRAY(SELECT DISTINCT species FROM lost ORDER BY 1), sum(shots)::bigint FROM latest
"""


def write(load: Load) -> None:
    """Read the load's file as a logbook, and store its shots and catches."""
    records = read_records(load, LOGBOOK)
    timing.settle_dates(records)
    records.reject(records.frame["year"].isna(), "it has no date or year; every shot needs one")
    timing.settle_times(records)
    places.settle_positions(records)
    places.settle_depths(records)
    places.settle_periods(records)
    logged = find_shots(records)
    load.layout = logged.layout

    slice_ids = slice_rows(load, _SLICING, logged.shots)
    time_zone = _time_zone(records)
    load.connection.execute(
        "INSERT INTO raw.logbook (load_id, species, covariates, has_depth, time_zone) "
        "VALUES (%s, %s, %s, %s, %s)",
        [load.id, logged.species, list(logged.covariates), records.has("depth_m"), time_zone],
    )
    _store_shots(load, logged, pd.Series(slice_ids, logged.shots.index))
    load.connection.execute("CALL raw.analyse_logbooks('shots')")
    load.connection.execute("CALL raw.place_shots(%s)", [load.id])

    _describe_shots(records, logged)
    _note_unmapped_columns(records, logged)
    _check_durations(records, logged)
    _describe_places(records, time_zone)


def review(load: Load) -> None:
    """Warn of catches that the load has replaced with nothing, as a file for each species would."""
    species, n_shots = load.connection.execute(_LOST_CATCHES, {"id": load.id}).fetchall()[0]
    if n_shots:
        load.warn(
            "species-lost",
            f"This file replaces {counted(n_shots, 'shot')} with catches of species that it "
            "never names.",
            quoted=f"They had catches of {listed(species)}, which are no longer in force.",
            mend="All the species of a shot must come in one file; if those catches should stay, "
            f"`catchgrid load undo {load.id}`.",
            rows=n_shots,
        )


def _time_zone(records: FileRecords) -> str | None:
    """Name the zone of the file's times. None stands for ship's time, which follows longitude."""
    headers = [records.header[place] for place in records.columns.fields.get("time", [])]
    is_eflalo = column_key("LE_STIME") in map(column_key, headers)
    default = "UTC" if is_eflalo else "local"
    zone = records.file_map.time_zone or default
    return None if zone == "local" else zone


def _store_shots(load: Load, logged: LoggedShots, slice_ids: "pd.Series[int]") -> None:
    """Give the shots ids, and store them with their catches."""
    # Loads take turns, so the next ids are free.
    last_id: int = scalar(load.connection, "SELECT coalesce(max(id), 0) FROM raw.shot")
    ids = pd.Series(np.arange(len(slice_ids)) + last_id + 1, slice_ids.index)
    shots = logged.shots[_STORED_COLUMNS].astype({"year": "Int64", "month": "Int64"})
    shots = shots.rename(columns={"time": "start_hour"}).assign(
        id=ids, slice_id=slice_ids, load_id=load.id, covariates=_as_json(logged.covariates)
    )
    store(load.connection, "raw.shot", shots)
    first_rows = logged.catches["row"]
    catches = logged.catches[["species", "kg"]].assign(
        shot=ids[first_rows].to_numpy(), slice_id=slice_ids[first_rows].to_numpy()
    )
    store(load.connection, "raw.shot_catch", catches)


def _as_json(covariates: pd.DataFrame) -> list[str] | str:
    """Write each shot's covariates as an object, without the blank ones."""
    if covariates.columns.empty:
        return "{}"
    names = list(covariates)
    rows = np.where(covariates.isna(), np.array(None), covariates.to_numpy(object)).tolist()
    objects = []
    for row in rows:
        filled = {name: value for name, value in zip(names, row, strict=True) if value is not None}
        objects.append(json.dumps(filled))
    return objects


def _describe_shots(records: FileRecords, logged: LoggedShots) -> None:
    catch_kg = logged.catches["kg"].sum()
    quoted = f"The catch is {catch_kg:,.0f} kg of {listed(logged.species) or 'nothing'}."
    if not logged.covariates.columns.empty:
        quoted += f" Covariates: {listed(logged.covariates, _MOST_LISTED_COVARIATES)}."
    detail = f"The file has {counted(len(logged.shots), 'shot')}."
    records.load.note("shots-read", detail, quoted=quoted)
    if not records.has("vessel"):
        records.load.note(
            "no-vessels", "No vessels are named, so these shots cannot fill a published grid cell."
        )


def _note_unmapped_columns(records: FileRecords, logged: LoggedShots) -> None:
    """Point out a covariate that may be the depth or duration, in a unit that it does not state."""
    covariates = [str(name) for name in logged.covariates]
    for wanted in (LOGBOOK.by_name["depth_m"], LOGBOOK.by_name["duration_h"]):
        hints = set(map(column_key, wanted.hints.split()))
        alike = [
            name for name in covariates if column_key(name) in hints or name.startswith(wanted.stem)
        ]
        if alike and not records.has(wanted.name):
            records.load.note(
                "field-left-as-covariate",
                f"A column that may be {wanted.name} is only a covariate; if it is that, say so, "
                "and give its unit, with --map.",
                quoted=f"The covariate is {alike[0]}.",
            )


def _check_durations(records: FileRecords, logged: LoggedShots) -> None:
    duration_h = logged.shots["duration_h"].dropna()
    if len(duration_h) and duration_h.median() > _LONGEST_USUAL_SHOT_H:
        timed = records.kept(records.frame["duration_h"].notna())
        records.load.warn(
            "long-durations",
            f"The median shot lasts over {_LONGEST_USUAL_SHOT_H} hours.",
            quoted=f"It is {duration_h.median():,.0f} hours.",
            mend='If the file is in minutes, set duration_h = "min" under [units] in a map, and '
            "load it again.",
            rows=int(timed.sum()),
            years=records.years_of(timed),
        )


def _describe_places(records: FileRecords, time_zone: str | None) -> None:
    """Report what the database made of the positions and times, once it has placed the shots."""
    load = records.load
    counts = load.connection.execute(_PLACE_COUNTS, [load.id]).fetchall()[0]
    n_on_land, n_placed, n_periods = counts
    if n_on_land > _MOST_ON_LAND_SHARE * n_placed:
        # A fault that puts most positions on land has moved the others too.
        placed = records.kept(records.frame["lon"].notna() & records.frame["lat"].notna())
        load.warn(
            "positions-on-land",
            f"{n_on_land:,} of {n_placed:,} positions are on land.",
            mend="Check that lon and lat are not swapped or unsigned; a map can set "
            'lat = "degrees_south" or lon = "degrees_west" under [units].',
            rows=int(placed.sum()),
            years=records.years_of(placed),
        )
    elif n_on_land:
        detail = f"The coastline in use puts {counted(n_on_land, 'shot')} on land."
        load.note("some-positions-on-land", detail, rows=n_on_land)
    if n_periods:
        clock = time_zone or "ship's time, by longitude"
        load.note(
            "periods-worked-out",
            f"Day, night or mixed was worked out for {counted(n_periods, 'shot')}, taking times "
            f"as {clock}; time_zone in a map sets that.",
            rows=n_periods,
        )
