"""`kind = "cpue"`: read the records, standardise them, and return the result tables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib.resources import files

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import wrap_longitude
from catchgrid.analyses.cpue.pipeline import standardise
from catchgrid.analyses.cpue.read_grid import read_grid
from catchgrid.analyses.cpue.read_logbook import read_logbook
from catchgrid.analyses.cpue.read_task2 import read_task2
from catchgrid.analyses.cpue.results import checks
from catchgrid.analyses.cpue.results.lost_years import with_lost_years
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid.analyses.shared.index_series import Series
from catchgrid.analyses.shared.shots import SHOT_LOADS
from catchgrid.parallel import one_blas_thread
from catchgrid.runner.analysis import Analysis, Outcome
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
_FEWEST_VESSELS = "SELECT (rule).min_vessels FROM clean.open_dataset WHERE dataset = %s"


def run(settings: CpueSettings, context: Context) -> Outcome:
    """Read what the analysis needs from the database, and hand it to the pipeline."""
    old = None
    if settings.adjust and settings.adjust.splice_to:
        old = _read_old_series(settings.adjust.splice_to, settings.species, context)
    loaded_grid = None
    if settings.fields and settings.fields.grid:
        loaded_grid = read_grid(settings.fields.grid, settings.dataset, context)
    read_records = read_task2 if settings.source else read_logbook
    records = read_records(settings, context)
    with one_blas_thread():
        sea_area = partial(_sea_area, context)
        outcome = standardise(records, settings, sea_area, old, context.map, loaded_grid)
    outcome = with_lost_years(outcome, records)

    findings = list(outcome.findings)
    grid = outcome.tables.get("result.cpue_grid")
    if isinstance(grid, pd.DataFrame):
        rule = context.read(_FEWEST_VESSELS, [settings.dataset])
        findings += checks.of_grid(grid, rule["min_vessels"][0])
    tables = {**outcome.tables, "result.removed_shot": records.removed_shots}
    return replace(outcome, tables=tables, findings=findings)


def _sea_area(context: Context, cells: pd.DataFrame, size_deg: float) -> Array:
    """Measure the sea in each cell, in km²."""
    parameters = {
        "lon": wrap_longitude(cells["lon"]).tolist(),
        "lat": cells["lat"].tolist(),
        "half": size_deg / 2,
    }
    return context.read(_SEA_AREA, parameters)["km2"].to_numpy(dtype=float)


def _read_old_series(analysis: str, species: str, context: Context) -> Series:
    """Read another analysis's standardised series. Its years' covariances are not published."""
    rows = context.read(_OLD_SERIES, [analysis])
    if rows.empty:
        raise InputError(f'adjust.splice_to is "{analysis}", which is no finished CPUE analysis.')
    old_species = rows["species"].iloc[0]
    if old_species.upper() != species.upper():
        raise InputError(f'adjust.splice_to: "{analysis}" is an index of {old_species}.')
    with np.errstate(divide="ignore"):
        log = np.log(rows["value"].to_numpy(dtype=float))
    covariance = np.diag(rows["se_log"].fillna(0) ** 2)
    series = Series(rows["year"].to_numpy(), log, covariance, rows["records"].to_numpy())
    # Its warnings are carried over word for word.
    for words in rows["warning"].dropna().unique():
        flag = YearFlag("flagged-before-splice", words, "warn", f'See the checks of "{analysis}".')
        series = series.flag(flag, (rows["warning"] == words).to_numpy())
    return series


def _loads_read(settings: CpueSettings) -> Sequence[str]:
    of_records = ("task1", "task2", "areas") if settings.source else SHOT_LOADS
    return (*of_records, "grid") if settings.fields and settings.fields.grid else of_records


def _analyses_read(settings: CpueSettings) -> Sequence[str]:
    if settings.adjust and settings.adjust.splice_to:
        return [settings.adjust.splice_to]
    return []


ANALYSIS = Analysis(
    settings=CpueSettings,
    run=run,
    loads=_loads_read,
    template=files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
    analyses=_analyses_read,
)
