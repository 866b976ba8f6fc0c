"""What a market analysis shows. A targeting analysis shows the same for the prices it fitted."""

from catchgrid.analyses.market.report import figures
from catchgrid.analyses.market.report.head import head
from catchgrid.publish.presentation import Figure, Presentation, ViewTable

PRICE_TABLES = (
    ViewTable(
        "pub.market_elasticity",
        "Price elasticities",
        headings={"kg": "Weight sold, kg", "days": "Days with a price"},
    ),
    ViewTable("pub.market_price", "Daily prices", in_report=False),
)
PRICE_FIGURES = (
    Figure(
        "Observed and expected prices",
        figures.prices,
        "Dots are each day's mean price and the line is the time-only model, for up to "
        f"{figures.MOST_PANELS} species with the most sales.",
    ),
    Figure(
        "Elasticities",
        figures.elasticities,
        "With 95% intervals. Doubling recent sales multiplies the price by 2 to this power.",
    ),
)

PRESENTATION = Presentation("Market prices", head=head, tables=PRICE_TABLES, figures=PRICE_FIGURES)
