"""`kind = "stock"`: read the clean views, assess the stock and hand back the tables."""

from importlib.resources import files
from typing import Any

from psycopg import sql

from catchgrid.analyses.stock.model.data import Inputs, Notes
from catchgrid.analyses.stock.pipeline import assess
from catchgrid.analyses.stock.prepare.published_cpue import Published, with_published_cpue
from catchgrid.analyses.stock.results.checks import checks_of
from catchgrid.analyses.stock.results.tables import tables_of
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid.runner.analysis import Analysis, Check, Outcome, Screened
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.postgres import column
from catchgrid_etl.stock.folder import COLUMNS

_PUBLISHED_INDEX = """
    SELECT species, series, year, value, warning, exported
    FROM pub.cpue_index WHERE analysis = %s ORDER BY species, series, year
"""


def run(settings: StockSettings, context: Context) -> Outcome:
    inputs, notes = _read_inputs(settings.dataset, context), Notes()
    if published := [_published(name, context) for name in _analyses_read(settings)]:
        settings, inputs = with_published_cpue(settings, inputs, published, notes)

    result = assess(settings, inputs, context.map, notes)
    tables = tables_of(result)
    points = tables["reference_point"][["quantity", "unit", "median", "p10", "p90"]]
    return Outcome(
        tables={f"result.stock_{name}": table for name, table in tables.items() if len(table)},
        findings=[*checks_of(result, tables), _latest_data(inputs, result.model.last_year)],
        screening=[Screened(*row) for row in notes.left_out],
        summary=points.map(_readable).rename(columns={"p10": "cells_p10", "p90": "cells_p90"}),
    )


def _readable(value: Any) -> Any:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _latest_data(inputs: Inputs, last_year: int) -> Check:
    latest = inputs.catch["year"].max()
    if latest == last_year:
        return Check("inputs", "last year", "pass", f"to {last_year}")
    detail = f"the fit ends in {last_year} and catches run to {latest}; set last_year to use them"
    return Check("inputs", "last year", "warn", detail)


def _read_inputs(dataset: str, context: Context) -> Inputs:
    frames = {}
    for name, columns in COLUMNS.items():
        query = sql.SQL("SELECT {0} FROM {1} WHERE dataset = %s ORDER BY {0}").format(
            sql.SQL(", ").join(map(sql.Identifier, columns)),
            sql.Identifier("clean", f"stock_{name}"),
        )
        frames[name] = context.read(query, [dataset])
    if frames["catch"].empty:
        loaded = context.read("SELECT DISTINCT dataset FROM clean.stock_catch ORDER BY 1")
        others = f" (loaded: {', '.join(loaded['dataset'])})" if len(loaded) else ""
        raise InputError(
            f'dataset "{dataset}" holds no stock{others}; run `catchgrid load stock FOLDER '
            "--dataset NAME` first, or change dataset"
        )
    return Inputs(**frames)


def _analyses_read(settings: StockSettings) -> list[str]:
    named = settings.cpue.analysis if settings.cpue.use else None
    return [named] if isinstance(named, str) else list(dict.fromkeys(named or []))


def _published(name: str, context: Context) -> Published:
    query = "SELECT settings FROM pub.runs WHERE published AND analysis = %s"
    settings: dict[str, Any] = next(iter(column(context.connection, query, [name])), {})
    return Published(name, settings, context.read(_PUBLISHED_INDEX, [name]))


ANALYSIS = Analysis(
    settings=StockSettings,
    run=run,
    loads=lambda settings: ("stock",),
    template=files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
    analyses=_analyses_read,
)
