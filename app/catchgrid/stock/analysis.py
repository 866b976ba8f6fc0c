"""`kind = "stock"`: read the clean views, assess the stock and hand back the tables."""

from dataclasses import replace
from importlib.resources import files
from typing import Any

import pandas as pd
from psycopg import sql

from catchgrid.runner.analysis import Analysis, Check, Outcome, Screened
from catchgrid.runner.context import Context
from catchgrid.stock.assessment import assess
from catchgrid.stock.checks import checks_of
from catchgrid.stock.model import Inputs
from catchgrid.stock.settings import StockSettings
from catchgrid.stock.tables import tables_of
from catchgrid_etl.errors import InputError
from catchgrid_etl.stock.folder import COLUMNS


def run(settings: StockSettings, context: Context) -> Outcome:
    inputs, screening = _read_inputs(settings.dataset, context), []
    if settings.cpue.analysis is not None and settings.cpue.use:
        inputs, screening = _with_cpue_analysis(settings, inputs, context)

    result = assess(settings, inputs, context.map)
    tables = tables_of(result)
    points = tables["reference_point"][["quantity", "unit", "median", "p10", "p90"]]
    return Outcome(
        tables={f"result.stock_{name}": table for name, table in tables.items() if len(table)},
        checks=[*checks_of(result, tables), _latest_data(inputs, result.model.last_year)],
        screening=screening + [Screened(*row) for row in result.model.notes.left_out],
        summary=points.map(_readable),
    )


def _readable(value: Any) -> Any:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _latest_data(inputs: Inputs, last_year: int) -> Check:
    latest = inputs.catch["year"].max()
    if latest == last_year:
        return Check("inputs", "fitted to the latest catches", "pass", f"to {last_year}")
    detail = f"the fit ends in {last_year} and catches run to {latest}; set last_year to use them"
    return Check("inputs", "fitted to the latest catches", "warn", detail)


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


def _with_cpue_analysis(
    settings: StockSettings, inputs: Inputs, context: Context
) -> tuple[Inputs, list[Screened]]:
    """The inputs with another analysis's published index in the place of cpue.csv."""
    name, species = settings.cpue.analysis, settings.cpue.species
    rows = context.read(
        "SELECT species, series, year, value, exported FROM pub.cpue_index WHERE analysis = %s",
        [name],
    )
    known = sorted(set(rows["species"]))
    if not known:
        raise InputError(f'cpue.analysis is "{name}", which has published no index; run it first')
    species = known[0] if species is None and len(known) == 1 else species
    if species not in known:
        raise InputError(f'set cpue.species to one of those of "{name}": {", ".join(known)}')
    rows = rows[rows["species"] == species]
    if settings.grid.cpue_series is None:
        if not rows["exported"].any():
            series = ", ".join(sorted(set(rows["series"])))
            raise InputError(f'set grid.cpue_series to some of the series of "{name}": {series}')
        rows = rows[rows["exported"]]
    usable = rows[rows["value"] > 0]
    filed = inputs.index["source"] == "cpue"
    screening = [
        Screened("cpue.csv", f'replaced by the analysis "{name}"', int(filed.sum()), 0),
        Screened("cpue index", "no estimate for the year", len(rows) - len(usable), len(usable)),
    ]
    parts = [inputs.index[~filed], usable[["series", "year", "value"]].assign(source="cpue")]
    index = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    inputs = replace(inputs, index=index.reindex(columns=COLUMNS["index"]))
    return inputs, [row for row in screening if row.removed]


def _analyses_read(settings: StockSettings) -> list[str]:
    return [settings.cpue.analysis] if settings.cpue.analysis and settings.cpue.use else []


ANALYSIS = Analysis(
    settings=StockSettings,
    run=run,
    loads=("stock",),
    template=files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
    analyses=_analyses_read,
)
