"""The report's diagnostic figures: how each source of data is fitted.

A function gives None where the stock has no such data.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLUE, _ORANGE = palette.CATEGORIES[:2]
_BIN_LABELS = {"age": "Age, years", "length": "Length, cm"}
# The area of the dot for a residual of 1, in square points.
_DOT_AREA = 12


def _with_weights(results: Results, view: str) -> pd.DataFrame:
    return results.view(view).merge(results.view("pub.stock_grid")[["cell", "weight", "heaviest"]])


def _against_fit(ax: Axes, x: Any, rows: pd.DataFrame, title: str) -> None:
    """Draw observed values as dots, and expected ones as a line."""
    ax.plot(x, rows["expected"], color=_BLUE)
    ax.plot(x, rows["observed"], "o", color="0.2", markersize=3)
    ax.set(title=title, ylim=(0, None))


def indices(results: Results) -> Figure | None:
    """Draw each series against the heaviest cell that fits it, and the range of all that do."""
    fits = _with_weights(results, "pub.stock_index_fit").sort_values(["source", "series", "year"])
    if fits.empty:
        return None
    parts = figures.split(fits, "series")
    figure, axes = figures.panels(len(parts), columns=2, height=2.8)
    for ax, (name, rows) in zip(axes, parts, strict=True):
        spread = rows.groupby("year")["expected"].agg(["min", "max"])
        ax.fill_between(spread.index, spread["min"], spread["max"], color=_BLUE, alpha=0.2, lw=0)
        heaviest_cell = rows["cell"].iloc[int(rows["weight"].argmax())]
        shown = rows[rows["cell"] == heaviest_cell]
        _against_fit(ax, shown["year"], shown, name)
        ax.locator_params(axis="x", integer=True)
    figures.label_axes(figure, axes, "Year", "Index, in its own unit")
    return figure


def _samples(results: Results) -> list[tuple[str, pd.DataFrame]]:
    """Split the fits of ages and lengths by fishery and measure, as in "LL1 lengths"."""
    rows = results.view("pub.stock_composition_fit").sort_values(["measure", "fishery", "bin"])
    return figures.split(rows.assign(name=rows["fishery"] + " " + rows["measure"] + "s"), "name")


def compositions(results: Results) -> Figure | None:
    """Draw each fishery's ages or lengths against their fit, with all years together."""
    parts = _samples(results)
    if not parts:
        return None
    figure, axes = figures.panels(len(parts))
    for ax, (name, rows) in zip(axes, parts, strict=True):
        fish = rows[["observed", "expected"]].mul(rows["sample_size"], axis=0)
        shares = fish.groupby(rows["bin"]).sum() / fish["observed"].sum()
        _against_fit(ax, shares.index, shares, name)
        ax.set_xlabel(_BIN_LABELS[rows["measure"].iloc[0]])
        ax.locator_params(axis="x", integer=True)
    figure.supylabel("Share of the fish sampled")
    return figure


def composition_residuals(results: Results) -> Figure | None:
    """Draw a dot for each year and bin, as large as its residual."""
    parts = _samples(results)
    if not parts:
        return None
    figure, axes = figures.panels(len(parts), columns=2)
    for ax, (name, rows) in zip(axes, parts, strict=True):
        label = _BIN_LABELS[rows["measure"].iloc[0]]
        rows = rows.dropna(subset="residual")
        colours = np.where(rows["residual"] > 0, _ORANGE, _BLUE)
        sizes = _DOT_AREA * rows["residual"].abs()
        ax.scatter(rows["year"], rows["bin"], sizes, colours, alpha=0.6, linewidths=0)
        ax.set(title=name, ylabel=label)
        ax.locator_params(integer=True)
    figure.supxlabel("Year")
    return figure


def tags(results: Results) -> Figure | None:
    """Draw tag returns against their fit, by year and by age at recapture."""
    rows = results.view("pub.stock_tag_fit")
    if rows.empty:
        return None
    figure, axes = figures.panels(2)
    ages = rows["release_age"] + rows["year"] - rows["release_year"]
    groupings = {"Year of recapture": rows["year"], "Age at recapture, years": ages}
    for ax, (label, by) in zip(axes, groupings.items(), strict=True):
        totals = rows[["observed", "expected"]].groupby(by).sum()
        _against_fit(ax, totals.index, totals, "")
        ax.set(xlabel=label, ylabel="Fish returned")
        ax.locator_params(axis="x", integer=True)
    return figure


def residual_sds(results: Results) -> Figure | None:
    """Draw the spread of each source's residuals, which is 1 if it fits as assumed."""
    rows = results.view("pub.stock_likelihood").dropna(subset="residual_sd")
    spread = rows.groupby("component")["residual_sd"].agg(["min", "median", "max"]).reset_index()
    return figures.estimates(
        spread,
        "component",
        "median",
        interval=("min", "max"),
        xlabel="Standard deviation of standardised residuals",
        ylabel="Data",
        reference=1,
    )


def selectivity(results: Results) -> Figure:
    """Draw each fishery's blocks of selectivity, coloured by their first year."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    rows = results.view("pub.stock_selectivity").sort_values(["fishery", "from_year", "age"])
    parts = figures.split(rows, "fishery")
    figure, axes = figures.panels(len(parts), share_y=True)
    year_range = Normalize(rows["from_year"].min(), rows["from_year"].max() + 1)
    year_colours = ScalarMappable(year_range, "viridis")
    for ax, (name, fishery) in zip(axes, parts, strict=True):
        for _, block in figures.split(fishery, "from_year"):
            colour = tuple(year_colours.to_rgba(block["from_year"].to_numpy())[0])
            ax.plot(block["age"], block["selectivity"], color=colour, linewidth=1)
        ax.set_title(name)
    figure.colorbar(year_colours, ax=axes, label="First year of the block", format="%d", aspect=30)
    figures.label_axes(figure, axes, "Age, years", "Selectivity")
    return figure


def plus_group(results: Results) -> Figure:
    """Draw each cell's numbers, spawners and mortality by age, with the heaviest cell on top."""
    rows = _with_weights(results, "pub.stock_cell_age").sort_values(["heaviest", "cell", "age"])
    figure, (numbers, spawning, mortality) = figures.panels(3)
    for _, cell in figures.split(rows, "cell"):
        colour = _BLUE if cell["heaviest"].any() else "0.8"
        spawning_share = cell["spawning_biomass_t"] / cell["spawning_biomass_t"].sum()
        numbers.plot(cell["age"], cell["numbers"], color=colour, linewidth=1)
        spawning.plot(cell["age"], spawning_share, color=colour, linewidth=1)
        mortality.plot(cell["age"], cell["natural_mortality"], color=colour, linewidth=1)
    numbers.set(title="Fish, number", yscale="log")
    numbers.yaxis.set_major_formatter("{x:,.0f}")
    numbers.tick_params(which="minor", labelleft=False)
    spawning.set(title="Share of spawning biomass", ylim=(0, None))
    mortality.set(title="Natural mortality, per year", ylim=(0, None))
    figure.supxlabel("Age, years")
    return figure
