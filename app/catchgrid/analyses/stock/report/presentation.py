"""What the report and the exports show of a stock assessment."""

from catchgrid.analyses.stock.report import diagnostic_figures, figures, procedure_figures
from catchgrid.analyses.stock.report.head import head
from catchgrid.publish.presentation import ComputedTable, Figure, Presentation, ViewTable

_DIAGNOSTICS = "Diagnostics"
_GRID_COLUMNS = (
    "cell",
    "steepness",
    "m1",
    "m10",
    "omega",
    "cpue_series",
    "q_ages",
    "weight",
    "converged",
    "objective",
    "m4",
    "m30",
    "b0_t",
    "depletion",
    "msy_t",
    "plus_group_share",
)

PRESENTATION = Presentation(
    "Stock assessment",
    head=head,
    tables=(
        ViewTable(
            "pub.stock_reference_point",
            "Reference points",
            columns=("quantity", "unit", "median", "p10", "p90"),
            order_by=("position",),
        ),
        ViewTable(
            "pub.stock_statistic",
            "Ratios of spawning biomass",
            columns=("scenario", "statistic", "probability_above_1", "p10", "p30", "median", "p90"),
            order_by=("position",),
        ),
        ViewTable("pub.stock_status", "Stock status"),
        ViewTable("pub.stock_grid", "Cells of the grid", columns=_GRID_COLUMNS),
        ViewTable(
            "pub.stock_projection", "Projections", order_by=("tac_t", "year"), in_report=False
        ),
        ViewTable("pub.stock_procedure", "Harvest rules", order_by=("position",), in_report=False),
        ViewTable(
            "pub.stock_procedure_trial",
            "Harvest rules in each trial",
            order_by=("position",),
            in_report=False,
        ),
        ViewTable("pub.stock_procedure_year", "Harvest rules by year", in_report=False),
        ViewTable("pub.stock_procedure_draw", "Single draws of the harvest rules", in_report=False),
        ViewTable("pub.stock_catch", "Catches", in_report=False),
        ViewTable("pub.stock_cell_year", "Each cell by year", in_report=False),
        ViewTable("pub.stock_cell_age", "Each cell by age", in_report=False),
        ViewTable("pub.stock_likelihood", "Terms of the objective", in_report=False),
        ViewTable("pub.stock_index_fit", "Fits to the indices", in_report=False),
        ViewTable("pub.stock_composition_fit", "Fits to ages and lengths", in_report=False),
        ViewTable("pub.stock_tag_fit", "Fits to tag returns", in_report=False),
        ViewTable("pub.stock_selectivity", "Selectivity", in_report=False),
    ),
    figures=(
        Figure(
            "History of the stock",
            figures.status,
            "Medians over the weighted grid. Bands are 95% intervals that join the spread among "
            "cells to the estimation error within them.",
        ),
        Figure(
            "Status against reference points",
            figures.status_against_references,
            "B is spawning biomass and U is catch over biomass, each as a median over the grid. "
            "The lines through the last year are the 95% interval of its depletion.",
        ),
        ComputedTable(
            "Harvest rules side by side",
            procedure_figures.performance,
            "Every rule meets the same random futures. In brackets are the 10th and 90th "
            "percentiles of the draws, or for a chance its 95% sampling interval.",
        ),
        Figure(
            "Futures under each harvest rule",
            procedure_figures.worms,
            "The single draws have the same luck under every rule. No real future is as smooth as "
            "the median.",
        ),
        Figure(
            "Trade-offs between harvest rules",
            procedure_figures.trade_offs,
            "Medians over the draws, with bars from the 10th to the 90th percentile.",
        ),
        Figure(
            "Harvest rules under the robustness trials",
            procedure_figures.robustness,
            "Each rule keeps the setting that it has in the base model. Bars run from the 10th to "
            "the 90th percentile, or for a chance over its 95% sampling interval.",
        ),
        Figure(
            "Constant-catch projections",
            figures.projections,
            "Median, and 10th to 90th percentile. The draws hold the spread among cells, future "
            "luck and, unless projection.estimation_error is false, the error within each cell.",
        ),
        ComputedTable(
            "Consequences of future catches",
            figures.advice,
            "B is spawning biomass. Ratios are medians, then the 10th and 30th percentiles.",
        ),
        Figure("Catches", figures.catches),
        Figure("Weights of the grid", figures.grid_weights),
        Figure(
            "Fits to the indices",
            diagnostic_figures.indices,
            "Dots are observed, the line is the heaviest cell, and the band spans all cells.",
            _DIAGNOSTICS,
        ),
        Figure(
            "Fits to ages and lengths",
            diagnostic_figures.compositions,
            "All years together, in the heaviest cell. The first and last bins hold the tails.",
            _DIAGNOSTICS,
        ),
        Figure(
            "Residuals of ages and lengths",
            diagnostic_figures.composition_residuals,
            "Area is the size of the Pearson residual: orange where more fish were seen than "
            "fitted, blue where fewer.",
            _DIAGNOSTICS,
        ),
        Figure(
            "Fits to tag returns",
            diagnostic_figures.tags,
            "Dots are observed and the line is the heaviest cell.",
            _DIAGNOSTICS,
        ),
        Figure(
            "Spread of the residuals",
            diagnostic_figures.residual_sds,
            "Median and range over the cells. Above 1, a source has more weight than its fit "
            "supports.",
            _DIAGNOSTICS,
        ),
        Figure(
            "Selectivity by block of years",
            diagnostic_figures.selectivity,
            "In the heaviest cell.",
            _DIAGNOSTICS,
        ),
        Figure(
            "Plus-group check",
            diagnostic_figures.plus_group,
            "The last year fitted, a line for each cell and the heaviest in blue. A spike at the "
            "oldest age would be spawners that no data can see.",
            _DIAGNOSTICS,
        ),
    ),
)
