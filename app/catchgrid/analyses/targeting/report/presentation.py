"""What a targeting analysis shows in the report, the exports and QGIS."""

from dataclasses import replace

from catchgrid.analyses.market.report.presentation import PRICE_FIGURES, PRICE_TABLES
from catchgrid.analyses.shared.index_exports import EXPORTS
from catchgrid.analyses.shared.index_figure import FLAGS_CAPTION
from catchgrid.analyses.targeting.report import figures, ternary
from catchgrid.analyses.targeting.report.head import head
from catchgrid.publish.presentation import ComputedTable, Figure, Layer, Presentation, ViewTable

_RANKING_COLUMNS = (
    "types",
    "catches",
    "kappa",
    "kappa_se",
    "mixed_bic",
    "bic",
    "held_out",
    "converged",
    "sound",
    "chosen",
)
# Views that are exported but not shown in the report, with their titles.
_EXPORTED_ONLY = {
    "pub.targeting_covariance": "Covariance of the indices",
    "pub.targeting_effect": "Catchability",
    "pub.targeting_share": "Type shares by year",
    "pub.targeting_quota": "Quota tightness",
    "pub.targeting_species": "Species parameters",
    "pub.targeting_histogram": "Posterior histograms",
    "pub.targeting_residual": "Residuals",
    "pub.targeting_preference": "Preferences",
    "pub.confidential_targeting_vessel": "Vessels",
}

PRESENTATION = Presentation(
    "Targeting model",
    head=head,
    layers=(
        Layer("pub.targeting_grid", "Share of shots", "share", "0 to 1", "linear", ("type",)),
        Layer(
            "pub.targeting_catch_grid", "Predicted catch rate", "cpue", "{unit}", by=("species",)
        ),
        Layer(
            "pub.confidential_targeting_shot",
            "Posterior of each shot",
            "posterior",
            "0 to 1",
            "linear",
            ("type",),
            in_report=False,
        ),
    ),
    tables=(
        ViewTable("pub.targeting_fit", "Number of types", _RANKING_COLUMNS),
        ViewTable(
            "pub.targeting_type",
            "Types",
            headings={"types": "Types in the fit", "share": "Share of shots"},
        ),
        ViewTable(
            "pub.cpue_index",
            "Indices",
            ("species", "series", "year", "value", "se_log", "lo", "hi", "records", "warning"),
            ("-exported", "species", "series", "year"),
        ),
        *(ViewTable(view, title, in_report=False) for view, title in _EXPORTED_ONLY.items()),
        *PRICE_TABLES,
    ),
    figures=(
        Figure(
            "Abundance indices",
            figures.indices,
            "The band is the chosen fit's 95% interval. One-type is a Tweedie GAM that ignores "
            "targeting; no-zeros and geometric-mean use only the shots that caught the species. "
            + FLAGS_CAPTION,
        ),
        ComputedTable(
            "Catchability",
            figures.catchability,
            "Each type's effect on the log of the catch in the chosen fit, with its standard "
            "error. A difference of 1 between types is a factor of 2.7 at the same depth.",
        ),
        Figure("Type shares by year", figures.shares, "The mean posterior of each year's shots."),
        Figure("Quota tightness", figures.quota, "At 1 the TAC takes nothing off the price."),
        Figure(
            "Residuals",
            figures.residuals,
            "The percentiles of each species' residuals, from 1 to 99. They follow the line if the "
            "chosen distribution fits. Above it on the right, large catches are too common.",
            "Diagnostics",
        ),
        Figure(
            "Posterior probabilities",
            figures.posteriors,
            "Real types pile up near 0 and 1. Many shots in between suggest too many types.",
            "Diagnostics",
        ),
        Figure(
            "Vessel preferences",
            ternary.preferences,
            "A dot is a vessel in one block of years; lines join its blocks. A fleet that "
            "crowds towards one type suggests a driver that the model lacks.",
            "Diagnostics",
        ),
        *(replace(figure, section="Market") for figure in PRICE_FIGURES),
    ),
    exports=EXPORTS,
)
