"""A dataset's shots from the clean views, with covariates and catches as columns."""

import json
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.runner.analysis import Check
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.names import SHOT_COLUMNS

_SHOTS = """
    SELECT id, load_id, line, shot_id, vessel, date, year, month, lon, lat, end_lon, end_lat,
        depth_m, duration_h, distance_nm, period, zone, ocean, end_ocean, inland_km, axis_km,
        axis_offset_km, cell_id,
        nullif(covariates, '{}')::text AS covariates, nullif(mapped, '{}')::text AS mapped
    FROM clean.shot WHERE dataset = %s ORDER BY id
"""
_CATCHES = """
    SELECT shot, array_position(%(species)s, species) AS spelling, kg
    FROM clean.shot_catch WHERE dataset = %(dataset)s AND species = ANY (%(species)s)
"""


def suggestion(name: str, choices: Collection[str], noun: str) -> str:
    by_case = {each.casefold(): each for each in choices}
    if close := get_close_matches(name.casefold(), by_case, 1):
        return f'Did you mean "{by_case[close[0]]}"?'
    names = list(choices)
    return f"Its {noun} are {', '.join(names[:40])}{'...' * (len(names) > 40)}."


def read_all_shots(context: Context, dataset: str) -> pd.DataFrame:
    shots = context.read(_SHOTS, [dataset])
    if shots.empty:
        others = context.read("SELECT DISTINCT dataset FROM clean.logbook_species ORDER BY 1")
        there = f" There are logbooks in: {', '.join(others['dataset'])}." if len(others) else ""
        raise InputError(
            f'The dataset "{dataset}" has no logbook; load one with '
            f"`catchgrid load logbook FILE --dataset {dataset}`.{there}"
        )
    # Two files may spell one vessel in different letter case.
    shots["vessel"] = shots["vessel"].groupby(shots["vessel"].str.upper()).transform("first")
    own, mapped = (_as_columns(shots.pop(name)) for name in ("covariates", "mapped"))
    clashes = [name for name in mapped if name in SHOT_COLUMNS or name in own]
    return shots.join(own).join(mapped.rename(columns={name: f"mapped_{name}" for name in clashes}))


def _as_columns(objects: "pd.Series[str]") -> pd.DataFrame:
    """A covariate that is a number in one file and text in another is text throughout."""
    codes, texts = pd.factorize(objects)
    distinct = pd.DataFrame(json.loads(f"[{','.join([*texts, '{}'])}]"), range(len(texts) + 1))
    for name in distinct:
        values = distinct[name]
        if values.dtype.kind not in "if":
            distinct[name] = values.map(_as_text, na_action="ignore").astype("str")
    return distinct.iloc[codes].set_axis(objects.index)


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


def read_catches(
    context: Context, dataset: str, shots: pd.DataFrame, wanted: Sequence[str] | None
) -> tuple[pd.DataFrame, list[Check]]:
    """A column of kilograms for each species, named as it was asked for."""
    reported = context.read(
        "SELECT load_id, species FROM clean.logbook_species WHERE dataset = %s ORDER BY 2, 1",
        [dataset],
    )
    reported["key"] = reported["species"].str.upper()
    known = list(reported.drop_duplicates("key")["species"])
    names = known if wanted is None else list(dict.fromkeys(wanted))
    keys = [name.upper() for name in names]
    for name in names:
        if name.upper() not in set(reported["key"]):
            raise InputError(
                f'The logbook of "{dataset}" has no species "{name}". '
                + suggestion(name, known, "species")
            )
    spellings = reported[reported["key"].isin(keys)].drop_duplicates("species")
    rows = context.read(_CATCHES, {"dataset": dataset, "species": list(spellings["species"])})
    place = np.array([keys.index(key) for key in spellings["key"]], int)[rows["spelling"] - 1]
    kg = np.zeros((len(shots), len(names)))
    kg[np.searchsorted(shots["id"], rows["shot"]), place] = rows["kg"]
    catches = pd.DataFrame(kg[:, [keys.index(key) for key in keys]], shots.index, names)
    return catches, [check for name in names if (check := _unreported(name, reported, shots))]


def _unreported(species: str, reported: pd.DataFrame, shots: pd.DataFrame) -> Check | None:
    """A file that never mentions a species may not have recorded it, so its zeros may be false."""
    loads = reported.loc[reported["key"] == species.upper(), "load_id"]
    silent = shots.loc[~shots["load_id"].isin(loads), "load_id"]
    if silent.empty:
        return None
    return Check(
        species,
        "species is in every logbook",
        "warn",
        f"{len(silent):,} shots come from files that never name {species} (load "
        f"{', '.join(map(str, silent.unique()[:8]))}), and count as catching none. If it was not "
        "recorded then, leave those years out.",
    )
