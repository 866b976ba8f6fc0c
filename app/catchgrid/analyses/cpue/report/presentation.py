"""What a CPUE analysis shows in the report, the exports and QGIS."""

from functools import partial

from catchgrid.analyses.cpue.report import diagnostic_figures as diagnostics
from catchgrid.analyses.cpue.report import figures
from catchgrid.analyses.shared.index_exports import EXPORTS
from catchgrid.publish.presentation import ComputedTable, Figure, Layer, Presentation, ViewTable

_Diagnostic = partial(Figure, section="Diagnostics")
_Grid = partial(Layer, value="cpue", unit="{unit}", by=("species",))
_CDI = (
    "Left, each term's effect with its 95% interval; middle, where each year's records fell; "
    "right, the factor by which that moved the raw {}. Levels with too few vessels are withheld."
)
_RESIDUALS = (
    "Median, quartiles and 5th to 95th percentiles of the quantile residuals (Pearson residuals "
    "for gamma with zeros). The dotted lines are where a normal distribution has them."
)
_TRENDS = "The index times each group's observed over expected catch, with 95% intervals."
_LONG_TABLES = {
    "selection": "Stepwise selection",
    "step": "Index by step",
    "retrospective": "Retrospective refits",
    "influence": "Influence by year",
    "effect": "Effects",
    "distribution": "Records by level and year",
    "residual": "Residuals",
    "quantile": "Residual quantiles",
    "trend": "Implied trends",
    "composition": "Catch composition",
}

PRESENTATION = Presentation(
    "CPUE index",
    layers=(
        _Grid("pub.cpue_grid", "Predicted catch rate"),
        _Grid("pub.confidential_cpue_grid", "Predicted catch rate, every cell", in_report=False),
    ),
    tables=(
        ViewTable(
            "pub.cpue_index",
            "Index",
            ("series", "year", "value", "se_log", "lo", "hi", "records", "warning"),
            ("series", "year"),
        ),
        ViewTable("pub.cpue_model", "Models"),
        ViewTable("pub.cpue_year", "Records by year"),
        ViewTable("pub.cpue_adjustment", "Adjustments"),
        *(
            ViewTable(f"pub.cpue_{name}", title, in_report=False)
            for name, title in _LONG_TABLES.items()
        ),
        ViewTable("pub.confidential_cpue_vessel", "Vessel effects", in_report=False),
    ),
    figures=(
        Figure(
            "Abundance index",
            figures.index,
            "The band is the 95% interval of the series that is exported. Nominal is total catch "
            "over total effort. A cross marks a year with a warning.",
        ),
        Figure("Other series", figures.other_series),
        ComputedTable(
            "Stepwise selection",
            figures.selection,
            "Percent of the variance or deviance explained with each term added, by iteration. "
            "A star marks the term that entered.",
        ),
        _Diagnostic("Steps", figures.steps, "The index as each term is added; dashed, before it."),
        _Diagnostic(
            "Influence",
            diagnostics.influence,
            "Above 1, the year's fishing favoured catches, and standardising lowers its value.",
        ),
        ComputedTable("Overall influence", diagnostics.influence_summary, section="Diagnostics"),
        *(
            _Diagnostic(
                f"Coefficients, distribution and influence: {part}",
                partial(diagnostics.coefficients_distribution_influence, part=part),
                _CDI.format(raw),
            )
            for part, raw in (("catch", "catch rate"), ("presence", "odds of a catch"))
        ),
        _Diagnostic("Normal quantile plot", diagnostics.quantiles),
        *(
            _Diagnostic(f"Residuals: {part}", partial(diagnostics.residuals, part=part), _RESIDUALS)
            for part in ("catch", "presence")
        ),
        _Diagnostic("Implied trends by area", partial(figures.trends, grouped_by="area"), _TRENDS),
        _Diagnostic(
            "Implied trends by targeting group",
            partial(figures.trends, grouped_by="targeting"),
            f"{_TRENDS} Trends that differ suggest that the groups reflect abundance.",
        ),
        _Diagnostic(
            "Catch composition",
            diagnostics.composition,
            "In brackets, the share of the variance or of the records.",
        ),
        _Diagnostic(
            "Retrospective", figures.retrospective, "The index refitted without its last years."
        ),
        _Diagnostic("Cells fished", figures.cells_fished),
        _Diagnostic("Vessel effects", diagnostics.vessels, "The 60 vessels with most records."),
    ),
    exports=EXPORTS,
)
