"""Read a stock's loaded tables, and the indices that other analyses have published."""

from catchgrid.analyses.stock.prepare.inputs import StockInputs
from catchgrid.analyses.stock.prepare.published_cpue import PublishedIndex
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.stock.folder import COLUMNS

_PUBLISHED_SETTINGS = "SELECT settings FROM pub.runs WHERE published AND analysis = %s"
_PUBLISHED_INDEX = """
    SELECT species, series, year, value, warning, exported
    FROM pub.cpue_index WHERE analysis = %s ORDER BY species, series, year
"""


def read_inputs(dataset: str, context: Context) -> StockInputs:
    """Read a dataset's stock, sorted so that no result depends on the order of the files' rows."""
    frames = {}
    for table, columns in COLUMNS.items():
        names = ", ".join(f'"{column}"' for column in columns)  # ours, never a user's
        query = f"SELECT {names} FROM clean.stock_{table} WHERE dataset = %s ORDER BY {names}"
        frames[table] = context.read(query, [dataset])
    if frames["catch"].empty:
        loaded = context.read("SELECT DISTINCT dataset FROM clean.stock_catch ORDER BY 1")
        others = f" (loaded: {', '.join(loaded['dataset'])})" if len(loaded) else ""
        raise InputError(
            f'dataset "{dataset}" holds no stock{others}; run `catchgrid load stock FOLDER '
            "--dataset NAME` first, or change dataset"
        )
    return StockInputs(**frames)


def read_published_index(analysis: str, context: Context) -> PublishedIndex:
    """Read an analysis's index and settings. Both are empty if it has published nothing."""
    runs = context.read(_PUBLISHED_SETTINGS, [analysis])
    settings = runs["settings"].iloc[0] if len(runs) else {}
    return PublishedIndex(analysis, settings, context.read(_PUBLISHED_INDEX, [analysis]))
