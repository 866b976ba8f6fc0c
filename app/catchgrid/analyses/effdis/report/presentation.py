"""What an effort analysis shows in the report, the exports and QGIS."""

from functools import partial

import pandas as pd

from catchgrid.analyses.effdis.report import coverage, figures
from catchgrid.analyses.effdis.report.head import head
from catchgrid.publish.export.text import spreadsheet_text
from catchgrid.publish.presentation import Figure, Layer, Presentation, ViewTable
from catchgrid.publish.results import Results

_ANNUAL_COLUMNS = (
    "flag", "fleet", "year", "raised_effort", "raised_lo", "raised_hi", "reported_effort",
    "effort_unit", "task1_t", "coverage", "basis", "places", "implied_effort",
    "unassigned_t", "warning",
)  # fmt: skip
_PLACES_CAPTION = (
    'Estimated total effort. "Places" picks it by what put it in its cells: task2 is effort that '
    "the flag reported that year, or that was raised from it, and the other choices are borrowed."
)
_annual_layer = partial(
    Layer,
    value="raised_effort",
    unit="{effort_unit}",
    additive=True,
    in_report=False,
    typical=(100, 3e6),
)
_monthly_layer = partial(_annual_layer, typical=(10, 3e5))
_export_layer = partial(Layer, in_report=False, in_project=False)


def _iccat_file(results: Results) -> dict[str, str]:
    """Write the grid in the layout of ICCAT's EFFDIS file."""
    rows = results.view("pub.effort_iccat", ("RecID",)).drop(columns="analysis")
    names = results.read("SELECT flag, iccat_name FROM pub.flag_names").to_numpy()
    rows["FlagName"] = rows["FlagName"].astype(object).replace(dict(names))
    for name in ("FlagName", "FleetCode"):
        rows[name] = pd.Series(map(spreadsheet_text, rows[name]), dtype=object)
    return {"effdis.csv": rows.to_csv(index=False, lineterminator="\n")}


PRESENTATION = Presentation(
    "Fishing effort",
    head=head,
    layers=(
        _annual_layer("pub.effort_map_annual", "Effort by year, all flags"),
        _monthly_layer("pub.effort_map_monthly", "Effort by month, all flags", in_export=False),
        _annual_layer("pub.effort_map_flag_annual", "Effort by flag and year", by=("flag",)),
        # In the report, one more selector parts Task II from each kind of borrowed effort.
        _annual_layer(
            "pub.effort_map_flag_annual",
            "Effort by flag and year",
            by=("flag", "places"),
            in_report=True,
            in_project=False,
            caption=lambda results: _PLACES_CAPTION,
        ),
        Layer(
            "pub.effort_map_annual",
            "Share of effort that is borrowed",
            "borrowed_percent",
            "%",
            scale="linear",
            typical=(0, 100),
        ),
        Layer(
            "pub.effort_map_flag_annual",
            "What placed each flag's effort",
            "places",
            "",
            scale="category",
            by=("flag",),
            in_report=False,
        ),
        _monthly_layer("pub.effort_grid", "Effort by flag and month", by=("flag", "fleet")),
        Layer(
            "pub.catch_map_annual",
            "Modelled catch by year",
            "catch_t",
            "tonnes",
            by=("species",),
            additive=True,
            typical=(0.3, 3000),
        ),
        Layer(
            "pub.bycatch_map_annual",
            "Expected bycatch by year",
            "interactions",
            "interactions",
            by=("species",),
            typical=(0.1, 1000),
        ),
        _export_layer("pub.catch_grid", "Modelled catch", "catch_kg", "kg", typical=(10, 1e5)),
        _export_layer(
            "pub.bycatch_grid", "Bycatch", "interactions", "interactions", typical=(0.01, 100)
        ),
    ),
    tables=(
        ViewTable(
            "pub.effort_annual",
            "Effort by flag",
            _ANNUAL_COLUMNS,
            ("flag", "fleet", "year"),
            headings={
                "coverage": "Task II over Task I",
                "basis": "Amount rests on",
                "places": "Cells rest on",
            },
        ),
        ViewTable("pub.effort_total", "Total effort"),
        ViewTable("pub.effort_conversions", "Conversions of effort units"),
        ViewTable("pub.effort_unassigned", "Catch without effort"),
        ViewTable("pub.effort_validation", "Validation"),
    ),
    figures=(
        Figure(
            "Total effort",
            figures.total,
            "Raised effort is the estimate of the total, and the band its 95% interval. Catch that "
            "was given no effort is not counted.",
        ),
        Figure(
            "Effort by flag",
            figures.by_flag,
            f"Up to {figures.MOST_PANELS} flags or fleets with the most effort, each on its "
            "own scale, with 95% intervals. The table of the same name has them all, and the "
            "warning of each ringed year. Where nothing was added, raised hides reported.",
        ),
        Figure(
            "What the estimate rests on",
            figures.basis,
            "The effort added to a flag's year is coloured by what most of it rests on.",
        ),
        *coverage.FIGURES,
    ),
    exports={"iccat": _iccat_file},
)
