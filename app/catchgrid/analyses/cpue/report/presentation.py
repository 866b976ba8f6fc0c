"""What a CPUE analysis shows in the report, the exports and QGIS."""

from functools import partial

from catchgrid.analyses.cpue.report import diagnostic_figures, field_figures, figures, record_map
from catchgrid.analyses.cpue.report.head import head
from catchgrid.analyses.shared.index_exports import EXPORTS
from catchgrid.analyses.shared.index_figure import FLAGS_CAPTION
from catchgrid.publish.presentation import ComputedTable, Figure, Layer, Presentation, ViewTable

_diagnostic = partial(Figure, section="Diagnostics")
_record_layer = partial(Layer, "pub.cpue_record_grid", is_optional=True)
_grid_layer = partial(Layer, value="cpue", unit="{unit}", by=("species",))
_field_layer = partial(
    Layer, value="value", unit="{part}, log scale", scale="diverging", is_optional=True
)
_mesh_layer = partial(
    Layer,
    value="side_km",
    unit="km between knots",
    is_optional=True,
    is_outlined=True,
)
_EFFECTS_CAPTION = (
    "Left, each term's effect with its 95% interval; middle, where each year's records fell; "
    "right, the factor by which that moved the raw {}. Levels with too few vessels are withheld."
)
_RESIDUALS_CAPTION = (
    "Median, quartiles and 5th to 95th percentiles of the quantile residuals (Pearson residuals "
    "for gamma with zeros). The dotted lines are where a normal distribution has them."
)
_TRENDS_CAPTION = (
    "The index times each group's observed over expected catch, with 95% intervals. A very wide "
    "interval runs off the top."
)
_RANGE_COLUMNS = ("year", "lon", "se_lon", "lat", "se_lat", "area_km2", "se_log_area", "records")
# Tables that are too long for the report, which has figures of them instead.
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
    "covariance": "Covariance of the index",
    "preference": "Choice of place",
}

PRESENTATION = Presentation(
    "CPUE index",
    head=head,
    layers=(
        _grid_layer("pub.cpue_grid", "Predicted catch rate"),
        _grid_layer(
            "pub.confidential_cpue_grid", "Predicted catch rate, every cell", in_report=False
        ),
        _grid_layer(
            "pub.cpue_grid",
            "Error of the catch rate",
            value="se_log",
            unit="standard error of the log",
            scale="linear",
            is_optional=True,
        ),
        _record_layer(
            "Where the records lie",
            "records",
            "records",
            additive=True,
            sums_years=True,
            caption=record_map.records_caption,
        ),
        _record_layer("Nominal catch rate", "cpue", "{unit}", caption=record_map.rates_caption),
        _field_layer("pub.cpue_spatial_field", "Spatial field"),
        _field_layer("pub.cpue_yearly_field", "Yearly field"),
        _field_layer(
            "pub.confidential_cpue_spatial_field", "Spatial field, every cell", in_report=False
        ),
        _field_layer(
            "pub.confidential_cpue_yearly_field", "Yearly field, every cell", in_report=False
        ),
        _mesh_layer("pub.cpue_mesh", "Mesh"),
        _mesh_layer("pub.confidential_cpue_mesh", "Mesh, whole", in_report=False),
        Layer(
            "pub.cpue_range",
            "Centre of gravity",
            "area_km2",
            "km² occupied",
            scale="linear",
            in_report=False,
            is_optional=True,
        ),
    ),
    tables=(
        ViewTable(
            "pub.cpue_index",
            "Index",
            ("series", "year", "value", "se_log", "lo", "hi", "unit", "records", "warning"),
            ("-exported", "series", "year"),
        ),
        ViewTable(
            "pub.cpue_model", "Models", headings={"scale": "Dispersion", "power": "Tweedie power"}
        ),
        ViewTable("pub.cpue_field", "Random fields"),
        ViewTable(
            "pub.cpue_range", "Centre of gravity and area occupied", _RANGE_COLUMNS, ("year",)
        ),
        ViewTable("pub.cpue_holdout", "Held-out likelihood"),
        ViewTable(
            "pub.cpue_reference",
            "What the index is a mean over",
            headings={"levels": "Distinct values", "made_of": "Mean over", "places": "How many"},
        ),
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
            f"over total effort. {FLAGS_CAPTION}",
        ),
        Figure(
            "Other series",
            figures.other_series,
            "The index as other methods or other records give it.",
        ),
        Figure(
            "Total",
            field_figures.total,
            "Density times area over the grid, corrected for bias, with its 95% interval. It is an "
            "amount of fish only if effort is an area swept.",
        ),
        Figure(
            "Density",
            field_figures.density,
            f"The predicted catch rate in up to {field_figures.MOST_MAPS} evenly spaced years. "
            "Rates under a thousandth of the highest share the palest colour. "
            "Cells with too few vessels around them are blank, except in a confidential report.",
        ),
        Figure("Centre of gravity and area occupied", field_figures.spread, "With 95% intervals."),
        _diagnostic(
            "Choice of place",
            field_figures.preference,
            "Effort per km² is in proportion to predicted density to this power. At 0 the fleet "
            "fishes at random; a rise makes the later years of the index too high.",
        ),
        ComputedTable(
            "Stepwise selection",
            figures.selection,
            "Percent of the variance or deviance explained with each term added, by iteration. "
            "A star marks the term that entered.",
        ),
        _diagnostic("Steps", figures.steps, "The index as each term is added; dashed, before it."),
        _diagnostic(
            "Influence",
            diagnostic_figures.influence,
            "Above 1, the year's fishing favoured catches, and standardising lowers its value.",
        ),
        ComputedTable(
            "Overall influence",
            diagnostic_figures.influence_summary,
            "How far each term moves a year on average, and how fast its influence rises or falls.",
            section="Diagnostics",
        ),
        *(
            _diagnostic(
                f"Coefficients, distribution and influence: {part}",
                partial(diagnostic_figures.coefficients_distribution_influence, part=part),
                _EFFECTS_CAPTION.format(raw),
            )
            for part, raw in (("catch", "catch rate"), ("presence", "odds of a catch"))
        ),
        _diagnostic(
            "Normal quantile plot",
            diagnostic_figures.quantiles,
            "The residuals follow the line if the family suits the catches.",
        ),
        *(
            _diagnostic(
                f"Residuals: {part}",
                partial(diagnostic_figures.residuals, part=part),
                _RESIDUALS_CAPTION,
            )
            for part in ("catch", "presence")
        ),
        _diagnostic(
            "Implied trends by area", partial(figures.trends, grouped_by="area"), _TRENDS_CAPTION
        ),
        _diagnostic(
            "Implied trends by targeting group",
            partial(figures.trends, grouped_by="targeting"),
            f"{_TRENDS_CAPTION} Trends that differ suggest that the groups reflect abundance.",
        ),
        _diagnostic(
            "Catch composition",
            diagnostic_figures.composition,
            "In brackets, the share of the variance or of the records.",
        ),
        _diagnostic(
            "Retrospective", figures.retrospective, "The index refitted without its last years."
        ),
        _diagnostic(
            "Cells fished",
            figures.cells_fished,
            "If the area fished shrinks or grows, the records may not follow the whole stock.",
        ),
        _diagnostic(
            "Vessel effects",
            diagnostic_figures.vessels,
            f"The {diagnostic_figures.MOST_VESSELS} vessels with most records.",
        ),
    ),
    exports=EXPORTS,
)
