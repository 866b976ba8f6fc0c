"""`kind = "stock"`: read the clean views, assess the stock and hand back the tables."""

from importlib.resources import files

import pandas as pd

from catchgrid.analyses.stock.pipeline import assess
from catchgrid.analyses.stock.procedure_sections import BASE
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
    published = {name: read_published_index(name, context) for name in _analyses_read(settings)}
    assessment = assess(settings, inputs, context.map, published)
    tables = tables_of(assessment)
    findings = checks_of(assessment, tables)
    findings.append(last_year_check(inputs.catch, assessment.model.last_year))
    return Outcome(
        tables={f"result.stock_{name}": table for name, table in tables.items() if len(table)},
        findings=findings,
        screening=assessment.model.screened,
        summary=_summary(tables),
    )


def _analyses_read(settings: StockSettings) -> list[str]:
    """Name the analyses whose indices this one or its trials fit, each once."""
    variants = [settings, *(settings.under(trial) for trial in settings.trials)]
    return list(dict.fromkeys(name for variant in variants for name in variant.cpue_analyses))


def _summary(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Round the reference points for the terminal, then each procedure's chance and next TAC.

    The spread of the reference points is that among cells alone.
    """
    points = tables["reference_point"]
    summary = points[["quantity", "unit"]].assign(
        median=points["median"].map(readable),
        cells_p10=points["p10"].map(readable),
        cells_p90=points["p90"].map(readable),
    )
    if "procedure" not in tables:
        return summary
    rows = []
    statistics = tables["procedure"]
    for name, of_rule in statistics[statistics["trial"] == BASE].groupby("procedure", sort=False):
        value = of_rule.set_index("statistic")["value"]
        target = f"B{value['target_year']:.0f}/B0 >= {value['target_depletion']:g}"
        rows.append((f"{name}: {target}", "chance", f"{value['target_probability']:.2f}"))
        if "next_tac_t" in value:
            year = f"{value['next_tac_year']:.0f}"
            rows.append((f"{name}: TAC for {year}", "t", readable(value["next_tac_t"])))
    return pd.concat([summary, pd.DataFrame(rows, columns=["quantity", "unit", "median"])])


ANALYSIS = Analysis(
    settings=StockSettings,
    run=run,
    loads=lambda settings: ("stock",),
    template=files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
    analyses=_analyses_read,
)
