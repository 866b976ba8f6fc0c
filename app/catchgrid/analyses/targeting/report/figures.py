"""The figures of a targeting analysis, after chapter 4 of Bravington & Foster (2015)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHOSEN = """
    SELECT t.* FROM pub.targeting_{} t JOIN pub.targeting_fit USING (analysis, types)
    WHERE analysis = %(analysis)s AND chosen
"""
_SIMPLE = {
    "one-type": {"color": palette.CATEGORIES[2], "linestyle": ":", "linewidth": 2},
    "no-zeros": {"color": palette.CATEGORIES[1], "linestyle": "--", "linewidth": 1},
    "geometric-mean": {"color": palette.CATEGORIES[0], "linestyle": "--", "linewidth": 1},
}


def chosen(results: Results, view: str, *order: str) -> pd.DataFrame:
    return results.read(_CHOSEN.format(view)).sort_values(list(order))


def _named(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(type="Type " + rows["type"].astype(str))


def indices(results: Results) -> Figure:
    from matplotlib.ticker import MaxNLocator

    rows = results.view("pub.cpue_index", ("species", "series", "year"))
    rows = rows[rows["series"] != "nominal"].astype(dict.fromkeys(["value", "lo", "hi"], float))
    parts = figures.split(rows, "species")
    figure, axes = figures.panels(len(parts), columns=2 if len(parts) < 5 else 3, share_x=True)
    handles = {}
    for ax, (species, own) in zip(axes, parts, strict=True):
        for name, line in figures.split(own, "series"):
            label, style = name, _SIMPLE.get(name)
            if line["exported"].any():
                label, style = f"{name} (chosen)", {"color": "black", "zorder": 3}
                ax.fill_between(line["year"], line["lo"], line["hi"], color="0.85", linewidth=0)
            elif style is None:
                label, style = "other numbers of types", {"color": "0.55", "linewidth": 0.7}
            (handles[label],) = ax.plot(line["year"], line["value"], **style)  # type: ignore[arg-type]
        ax.set(title=species, ylim=(0, 1.1 * ax.get_ylim()[1]))
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    figures.label_axes(figure, axes, "Year", "Index (geometric mean 1)")
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=5)
    return figure


def catchability(results: Results) -> pd.DataFrame:
    rows = _named(chosen(results, "effect", "type", "species"))
    se = rows["se"].map(" ({:.2f})".format, na_action="ignore").fillna("")
    cells = rows.assign(text=rows["log_catchability"].map("{:.2f}".format) + se)
    table = cells.pivot(index="species", columns="type", values="text")
    return table.reindex(columns=rows["type"].unique()).rename_axis(columns=None).reset_index()


def shares(results: Results) -> Figure | None:
    rows = _named(chosen(results, "share", "type", "year"))
    if rows["type"].nunique() < 2:
        return None
    return figures.series(rows, "year", "share", xlabel="Year", ylabel="Share of shots", by="type")


def quota(results: Results) -> Figure | None:
    rows = chosen(results, "quota", "species", "year")
    if (rows["net_price_share"] == 1).all():
        return None
    label = "Net price over market price"
    return figures.series(
        rows, "year", "net_price_share", xlabel="Year", ylabel=label, by="species"
    )


def posteriors(results: Results) -> Figure | None:
    parts = figures.split(_named(chosen(results, "histogram", "type", "posterior_from")), "type")
    if len(parts) < 2:
        return None
    figure, axes = figures.panels(len(parts), share_x=True, share_y=True)
    for ax, (name, bins) in zip(axes, parts, strict=True):
        widths = bins["posterior_to"] - bins["posterior_from"]
        ax.bar(bins["posterior_from"], bins["shots"], widths, align="edge")
        ax.set_title(name)
    figures.label_axes(figure, axes, "Posterior probability of the type", "Shots")
    return figure
