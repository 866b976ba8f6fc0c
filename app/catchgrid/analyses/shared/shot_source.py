"""Read a dataset's shots from the clean views, with covariates and catches as columns."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.logbooks.names import SHOT_COLUMNS, name_key, one_spelling
from catchgrid_etl.wording import listed

# How many species or columns a message lists when none is near the name that was given.
MOST_LISTED = 40

_SHOTS = """
    SELECT id, load_id, line, shot_id, vessel, date, year, month, lon, lat, end_lon, end_lat,
        depth_m, duration_h, distance_nm, period, zone, ocean, end_ocean, inland_km, axis_km,
        axis_offset_km, cell_id, trip, by_rectangle, start_hour,
        nullif(covariates, '{}')::text AS covariates, nullif(mapped, '{}')::text AS mapped
    FROM clean.shot WHERE dataset = %s ORDER BY id
"""
_CATCHES = """
    SELECT shot, array_position(%(species)s, species) AS spelling, kg, number,
        present IS NULL AS is_unread
    FROM clean.shot_catch WHERE dataset = %(dataset)s AND species = ANY (%(species)s)
"""
_SPECIES = "SELECT load_id, species FROM clean.logbook_species WHERE dataset = %s ORDER BY 2, 1"
_DATASETS = "SELECT DISTINCT dataset FROM clean.logbook_species ORDER BY 1"


@dataclass(frozen=True)
class ShotCatches:
    """Three frames, each with a row for each shot and a column for each species.

    Attributes:
        kg: The weight: 0 if none was caught, and NaN if it is not known.
        number: The number of fish, likewise.
        is_unread: Whether the catch's row was rejected. Any other NaN is a catch above zero.
    """

    kg: pd.DataFrame
    number: pd.DataFrame
    is_unread: pd.DataFrame


def read_all_shots(context: Context, dataset: str) -> pd.DataFrame:
    """Read every shot of a dataset, in order of `id`, with a column for each covariate.

    A covariate from a map (`catchgrid load covariates`) whose name the logbook also uses is
    given the prefix `mapped_`.
    """
    shots = context.read(_SHOTS, [dataset])
    if shots.empty:
        raise _no_logbook(context, dataset)
    # The view joins the logbooks' own spellings; a loaded polygon's name may be one more.
    shots["zone"] = one_spelling(shots["zone"], name_key).astype(shots["zone"].dtype)
    from_logbook = _as_columns(shots.pop("covariates"))
    from_maps = _as_columns(shots.pop("mapped"))
    if "trip" in from_logbook:
        # As a covariate it may be a number, which a rule can bound, but some files may lack it.
        as_covariate = from_logbook.pop("trip")
        if as_covariate.count() == shots["trip"].count():
            shots["trip"] = as_covariate
    own = {*SHOT_COLUMNS, *from_logbook, "trip"}
    clashes = [name for name in from_maps if name in own]
    from_maps = from_maps.rename(columns={name: f"mapped_{name}" for name in clashes})
    start_hour = shots.pop("start_hour").astype(float)
    shots = shots.join(from_logbook).join(from_maps)
    # A covariate of either name goes before the time of day at which the shot started.
    return shots.assign(**{name: start_hour for name in ("hour", "time") if name not in shots})


def _no_logbook(context: Context, dataset: str) -> InputError:
    message = (
        f'The dataset "{dataset}" has no logbook; load one with '
        f"`catchgrid load logbook FILE --dataset {dataset}`."
    )
    others = context.read(_DATASETS)["dataset"]
    if len(others):
        message += f" There are logbooks in: {', '.join(others)}."
    return InputError(message)


def _as_columns(objects: "pd.Series[str]") -> pd.DataFrame:
    """Spread each shot's JSON object over columns, parsing each distinct object once.

    A covariate that is a number in one file and text in another is text throughout.
    """
    codes, texts = pd.factorize(objects)
    # A shot without an object has the code -1, which picks the empty object at the end.
    parsed = json.loads(f"[{','.join([*texts, '{}'])}]")
    distinct = pd.DataFrame(parsed, index=range(len(parsed)))
    for name in distinct:
        values = distinct[name]
        if values.dtype.kind not in "if":
            distinct[name] = values.map(_as_text, na_action="ignore").astype("str")
    return distinct.iloc[codes].set_axis(objects.index)


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


def read_species(context: Context, dataset: str) -> pd.DataFrame:
    """Read which species each load names: `load_id`, `species` as spelt, and `key` in capitals."""
    named = context.read(_SPECIES, [dataset])
    named["key"] = named["species"].str.upper()
    return named


def read_catches(
    context: Context,
    dataset: str,
    shots: pd.DataFrame,
    named: pd.DataFrame,
    wanted: Sequence[str] | None,
) -> ShotCatches:
    """Read each shot's catches, with 0 for a species that the shot does not list.

    Args:
        context: The run's way to the database.
        dataset: The dataset's name.
        shots: All of its shots, from `read_all_shots`.
        named: Its species, from `read_species`.
        wanted: The species to read, in any letter case; None for all. Their columns are named
            as they are asked for.
    """
    known = list(named.drop_duplicates("key")["species"])
    names = known if wanted is None else list(dict.fromkeys(wanted))
    known_keys = set(named["key"])
    for name in names:
        if name.upper() not in known_keys:
            hint = did_you_mean(name, known, f"Its species are {listed(known, MOST_LISTED)}.")
            raise InputError(f'The logbook of "{dataset}" has no species "{name}".{hint}')

    keys = [name.upper() for name in names]
    spellings = named[named["key"].isin(keys)].drop_duplicates("species")
    rows = context.read(_CATCHES, {"dataset": dataset, "species": list(spellings["species"])})
    column_of_spelling = np.array([keys.index(key) for key in spellings["key"]], int)
    shot_row = np.searchsorted(shots["id"], rows["shot"])
    column = column_of_spelling[rows["spelling"].to_numpy(int) - 1]
    # A species that was asked for in two letter cases has its catch in the first one's column.
    column_of_name = [keys.index(key) for key in keys]

    def spread(name: str, dtype: type) -> pd.DataFrame:
        values: NDArray[Any] = np.zeros((len(shots), len(names)), dtype)
        values[shot_row, column] = rows[name].to_numpy(dtype)
        return pd.DataFrame(values[:, column_of_name], index=shots.index, columns=names)

    return ShotCatches(spread("kg", float), spread("number", float), spread("is_unread", bool))
