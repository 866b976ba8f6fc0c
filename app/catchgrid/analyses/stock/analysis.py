"""`kind = "stock"`: read the clean views, assess the stock and hand back the tables."""

from importlib.resources import files

import pandas as pd

from catchgrid.analyses.stock.pipeline import assess
from catchgrid.analyses.stock.prepare.inputs import InputAccount
from catchgrid.analyses.stock.prepare.published_cpue import with_published_cpue
from catchgrid.analyses.stock.read import read_inputs, read_published_index
from catchgrid.analyses.stock.results.checks import checks_of, last_year_check
from catchgrid.analyses.stock.results.tables import tables_of
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid.runner.analysis import Analysis, Outcome
from catchgrid.runner.context import Context
from catchgrid_etl.wording import readable


def run(settings: StockSettings, context: Context) -> Outcome:
    """Assess the stock of the settings' dataset."""
    inputs = read_inputs(settings.dataset, context)
    account = InputAccount()
    published = [read_published_index(name, context) for name in _analyses_read(settings)]
    if published:
        settings, inputs = with_published_cpue(settings, inputs, published, account)

    assessment = assess(settings, inputs, context.map, account)
    tables = tables_of(assessment)
    findings = checks_of(assessment, tables)
    findings.append(last_year_check(inputs.catch, assessment.model.last_year))
    return Outcome(
        tables={f"result.stock_{name}": table for name, table in tables.items() if len(table)},
        findings=findings,
        screening=assessment.model.screened,
        summary=_summary(tables["reference_point"]),
    )


def _analyses_read(settings: StockSettings) -> list[str]:
    """Name the analyses whose indices take the place of cpue.csv, each once."""
    named = settings.cpue.analysis
    if named is None or not settings.cpue.use:
        return []
    if isinstance(named, str):
        return [named]
    return list(dict.fromkeys(named))


def _summary(points: pd.DataFrame) -> pd.DataFrame:
    """Round the reference points for the terminal. Their spread is that among cells alone."""
    return points[["quantity", "unit"]].assign(
        median=points["median"].map(readable),
        cells_p10=points["p10"].map(readable),
        cells_p90=points["p90"].map(readable),
    )


ANALYSIS = Analysis(
    settings=StockSettings,
    run=run,
    loads=lambda settings: ("stock",),
    template=files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
    analyses=_analyses_read,
)
