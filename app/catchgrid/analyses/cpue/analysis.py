"""`kind = "cpue"`: read the records, standardise them, and return the result tables."""

from dataclasses import replace
from functools import partial
from importlib.resources import files

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.pipeline import standardise
from catchgrid.analyses.cpue.read_logbook import read_logbook
from catchgrid.analyses.cpue.read_task2 import read_task2
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid.analyses.shared.index_series import Series
from catchgrid.analyses.shared.shots import SHOT_LOADS
from catchgrid.parallel import one_blas_thread
from catchgrid.runner.analysis import Analysis, Check, Outcome
from catchgrid.runner.context import Context
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError

_SEA_AREA = """
SELECT coalesce((
    SELECT sum(ref.area_km2(ST_Intersection(sea.geom, box))) FROM ref.sea
    WHERE ST_Intersects(sea.geom, box)
), 0) AS km2
FROM unnest(%(lon)s::float8[], %(lat)s::float8[]) WITH ORDINALITY AS cell (lon, lat, position),
    ST_Expand(ST_Point(lon, lat, 4326), %(half)s::float8) AS box
ORDER BY position
"""
_OLD_SERIES = """
SELECT species, year, value, se_log, records, warning
FROM result.cpue_index JOIN result.latest_run AS run ON run.id = run_id
WHERE run.name = %s AND series = 'standardised' AND run.kind = 'cpue' ORDER BY year
"""


def run(settings: CpueSettings, context: Context) -> Outcome:
    old = _old_series(settings, context)
    records = (read_task2 if settings.source else read_logbook)(settings, context)
    with one_blas_thread():
        outcome = standardise(records, settings, partial(_sea_area, context), old, context.map)
    checks = [*outcome.findings, *_withheld_cells(outcome, context)]
    tables = {**outcome.tables, "result.removed_shot": records.removed_shots}
    return replace(outcome, tables=tables, findings=checks)


def _withheld_cells(outcome: Outcome, context: Context) -> list[Check]:
    grid = outcome.tables.get("result.cpue_grid")
    if not isinstance(grid, pd.DataFrame):
        return []
    fewest = context.read("SELECT min_vessels FROM clean.confidentiality")["min_vessels"][0]
    vessels = grid.drop_duplicates(["lon", "lat"])["vessels"]
    if not (hidden := (vessels < fewest).sum()):
        return []
    detail = (
        f"{hidden} of {len(vessels)} cells had under {fewest} named vessels. They count in the "
        "index, and are in pub.confidential_cpue_grid but not in pub.cpue_grid."
    )
    return [Check("grid", "every cell is shown", "warn", detail)]


def _sea_area(context: Context, cells: pd.DataFrame, size_deg: float) -> Array:
    lon = (cells["lon"] + 180) % 360 - 180
    parameters = {"lon": lon.tolist(), "lat": cells["lat"].tolist(), "half": size_deg / 2}
    return context.read(_SEA_AREA, parameters)["km2"].to_numpy(dtype=float)


def _spliced_to(settings: CpueSettings) -> list[str]:
    return [settings.adjust.splice_to] if settings.adjust and settings.adjust.splice_to else []


def _old_series(settings: CpueSettings, context: Context) -> Series | None:
    if not (names := _spliced_to(settings)):
        return None
    rows = context.read(_OLD_SERIES, names)
    if rows.empty:
        raise InputError(f'adjust.splice_to is "{names[0]}", which is no finished CPUE analysis.')
    if rows["species"].iloc[0].upper() != settings.species.upper():
        raise InputError(
            f'adjust.splice_to: "{names[0]}" is an index of {rows["species"].iloc[0]}.'
        )
    with np.errstate(divide="ignore"):
        log = np.log(rows["value"].to_numpy(dtype=float))
    covariance = np.diag(rows["se_log"].fillna(0) ** 2)
    series = Series(rows["year"].to_numpy(), log, covariance, rows["records"].to_numpy())
    for words in rows["warning"].dropna().unique():
        flag = YearFlag("flagged-before-splice", words, "warn", "See the older index's checks.")
        series = series.flag(flag, (rows["warning"] == words).to_numpy())
    return series


ANALYSIS = Analysis(
    settings=CpueSettings,
    run=run,
    loads=lambda settings: ("task2", "areas") if settings.source else SHOT_LOADS,
    template=files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
    analyses=_spliced_to,
)
