"""The figures of a targeting analysis, after chapter 4 of Bravington & Foster (2015)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from catchgrid.analyses.shared import index_figure
from catchgrid.analyses.shared.index_head import read_indices
from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OF_CHOSEN_FIT = """
    SELECT t.* FROM {view} t JOIN pub.targeting_fit USING (analysis, types)
    WHERE analysis = %(analysis)s AND chosen
"""
_SIMPLE_STYLES: dict[str, dict[str, Any]] = {
    "one-type": {"color": palette.CATEGORIES[2], "linestyle": ":", "linewidth": 2},
    "no-zeros": {"color": palette.CATEGORIES[1], "linestyle": "--", "linewidth": 1},
    "geometric-mean": {"color": palette.CATEGORIES[0], "linestyle": "--", "linewidth": 1},
}
_HEADROOM = 1.1  # the top of an index's axis, over where it would be


def _of_chosen_fit(results: Results, view: str, *order: str) -> pd.DataFrame:
    """Read the chosen fit's rows of a view, sorted by some of its columns."""
    return results.read(_OF_CHOSEN_FIT.format(view=view)).sort_values(list(order))


def _with_type_names(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(type="Type " + rows["type"].astype(str))


def indices(results: Results) -> Figure:
    """Draw a panel for each species, with every index but the nominal one."""
    from matplotlib.ticker import MaxNLocator

    rows = read_indices(results).query("series != 'nominal'")
    by_species = figures.split(rows, "species")
    columns = 2 if len(by_species) < 5 else 3
    figure, axes = figures.panels(len(by_species), columns=columns, share_x=True)
    for ax, (species, own) in zip(axes, by_species, strict=True):
        for name, series in figures.split(own.sort_values("exported", ascending=False), "series"):
            _draw_series(ax, name, series)
        ax.set(title=species, ylim=(0, _HEADROOM * ax.get_ylim()[1]))
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    figures.label_axes(figure, axes, "Year", "Index (geometric mean 1)")
    index_figure.add_legend(figure)
    return figure


def _draw_series(ax: Axes, name: str, series: pd.DataFrame) -> None:
    """Draw one index: the chosen one with its interval, and the other mixtures faintly."""
    if series["exported"].any():
        index_figure.draw_exported(ax, series, f"{name} (chosen)", "black")
    elif name in _SIMPLE_STYLES:
        index_figure.draw_beside(ax, series, label=name, **_SIMPLE_STYLES[name])
    else:
        label = "other numbers of types"
        index_figure.draw_beside(ax, series, label=label, color="0.55", linewidth=0.7)


def catchability(results: Results) -> pd.DataFrame:
    """Tabulate γ, with its standard error: a row for each species and a column for each type."""
    rows = _with_type_names(_of_chosen_fit(results, "pub.targeting_effect", "type", "species"))
    se = rows["se"].map(" ({:.2f})".format, na_action="ignore").fillna("")
    cells = rows.assign(text=rows["log_catchability"].map("{:.2f}".format) + se)
    table = cells.pivot(index="species", columns="type", values="text")
    # As text, "Type 10" would come before "Type 2".
    table = table.reindex(columns=rows["type"].unique())
    return table.rename_axis(columns=None).reset_index()


def shares(results: Results) -> Figure | None:
    """Draw each type's share of the shots by year, if there is more than one."""
    rows = _with_type_names(_of_chosen_fit(results, "pub.targeting_share", "type", "year"))
    if rows["type"].nunique() < 2:
        return None
    return figures.series(rows, "year", "share", xlabel="Year", ylabel="Share of shots", by="type")


def quota(results: Results) -> Figure | None:
    """Draw how far each species' TAC lowers its price by year, if any does."""
    rows = _of_chosen_fit(results, "pub.targeting_quota", "species", "year")
    if (rows["net_price_share"] == 1).all():
        return None
    label = "Net price over market price"
    return figures.series(
        rows, "year", "net_price_share", xlabel="Year", ylabel=label, by="species"
    )


def residuals(results: Results) -> Figure | None:
    """Draw each species' residuals against those that its distribution should give."""
    rows = results.view("pub.targeting_residual", ("species", "expected"))
    by_species = figures.split(rows, "species")
    if not by_species:  # a run of an earlier release has none
        return None
    figure, axes = figures.panels(len(by_species), share_x=True, share_y=True)
    for ax, (species, own) in zip(axes, by_species, strict=True):
        ax.axline((0, 0), slope=1, color="0.55", linewidth=0.7)
        ax.plot(own["expected"], own["observed"], "o", markersize=2.5)
        ax.set_title(species)
    figures.label_axes(figure, axes, "Expected normal score", "Observed normal score")
    return figure


def posteriors(results: Results) -> Figure | None:
    """Draw a histogram of the shots' posteriors for each type, if there is more than one."""
    rows = _of_chosen_fit(results, "pub.targeting_histogram", "type", "posterior_from")
    by_type = figures.split(_with_type_names(rows), "type")
    if len(by_type) < 2:
        return None
    figure, axes = figures.panels(len(by_type), share_x=True, share_y=True)
    for ax, (name, bins) in zip(axes, by_type, strict=True):
        widths = bins["posterior_to"] - bins["posterior_from"]
        ax.bar(bins["posterior_from"], bins["shots"], widths, align="edge")
        ax.set_title(name)
    figures.label_axes(figure, axes, "Posterior probability of the type", "Shots")
    return figure
