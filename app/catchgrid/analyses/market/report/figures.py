"""The figures of a market analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING

from catchgrid.analyses.shared.index_series import Z_95
from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 12  # a judgement of what fits on a page


def prices(results: Results) -> Figure | None:
    """Draw observed and expected prices, as in figure 4.1.1 of Bravington & Foster (2015)."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    heaviest = results.view("pub.market_elasticity").sort_values("kg", ascending=False)
    if heaviest.empty:
        return None
    days = results.view("pub.market_price", ("species", "date")).astype({"price": float})
    species = sorted(heaviest["species"][:MOST_PANELS])
    figure, axes = figures.panels(len(species), columns=2, share_x=True)
    for ax, name in zip(axes, species, strict=True):
        own = days[days["species"] == name]
        ax.plot(own["date"], own["price"], ".", color="0.25", markersize=2, rasterized=True)
        expected = own["expected_price"].mask(own["basis"] == "gap")
        ax.plot(own["date"], expected, color=palette.CATEGORIES[1])
        ax.set(title=name, ylim=(0, None))
        locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    figures.label_axes(figure, axes, "Date", "Price per kg (market's currency)")
    return figure


def elasticities(results: Results) -> Figure | None:
    """Draw each species' elasticity, with its 95% interval."""
    rows = results.view("pub.market_elasticity", ("species",)).dropna(subset="elasticity")
    if rows.empty:
        return None
    reach = Z_95 * rows["se"]
    return figures.estimates(
        rows.assign(lo=rows["elasticity"] - reach, hi=rows["elasticity"] + reach),
        "species",
        "elasticity",
        xlabel="Elasticity of price to the last three days' sales (no unit)",
        ylabel="Species",
        interval=("lo", "hi"),
        reference=0,
    )
