"""What a market analysis shows. A targeting analysis shows the same for the prices it fitted."""

from __future__ import annotations

from typing import TYPE_CHECKING

from catchgrid.publish import figures, palette
from catchgrid.publish.presentation import Figure, Presentation, ViewTable
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_PANELS = 12


def prices(results: Results) -> matplotlib.figure.Figure | None:
    """Figure 4.1.1 of Bravington & Foster (2015)."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    heaviest = results.view("pub.market_elasticity").sort_values("kg", ascending=False)
    if heaviest.empty:
        return None
    days = results.view("pub.market_price", ("species", "date")).astype({"price": float})
    species = sorted(heaviest["species"][:_MOST_PANELS])
    figure, axes = figures.panels(len(species), columns=2, share_x=True)
    for ax, name in zip(axes, species, strict=True):
        own = days[days["species"] == name]
        ax.plot(own["date"], own["price"], ".", color="0.25", markersize=2, rasterized=True)
        ax.plot(own["date"], own["expected_price"], color=palette.CATEGORIES[1])
        ax.set(title=name, ylim=(0, None))
        locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    figures.label_axes(figure, axes, "Date", "Price per kg (market's currency)")
    return figure


def elasticities(results: Results) -> matplotlib.figure.Figure | None:
    rows = results.view("pub.market_elasticity", ("species",)).dropna(subset="elasticity")
    reach = 1.96 * rows["se"]
    return figures.estimates(
        rows.assign(lo=rows["elasticity"] - reach, hi=rows["elasticity"] + reach),
        "species",
        "elasticity",
        xlabel="Elasticity of price to the last three days' sales (no unit)",
        ylabel="Species",
        interval=("lo", "hi"),
        reference=0,
    )


PRESENTATION = Presentation(
    "Market prices",
    tables=(
        ViewTable("pub.market_elasticity", "Price elasticities"),
        ViewTable("pub.market_price", "Daily prices", in_report=False),
    ),
    figures=(
        Figure(
            "Observed and expected prices",
            prices,
            "Dots are each day's mean price and the line is the time-only model, for up to "
            f"{_MOST_PANELS} species with the most sales.",
        ),
        Figure(
            "Elasticities",
            elasticities,
            "With 95% intervals. Doubling recent sales multiplies the price by 2 to this power.",
        ),
    ),
)
