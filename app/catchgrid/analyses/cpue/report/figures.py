"""The report's figures of the index itself."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INDEX_LABEL = "Relative index"
_MOST_GROUPS = 12


def _indices(results: Results) -> pd.DataFrame:
    rows = results.view("pub.cpue_index", ("series", "year"))
    return rows.astype(dict.fromkeys(("value", "lo", "hi"), float))


def index(results: Results) -> Figure | None:
    rows = _indices(results)
    order = {"standardised": 0, "nominal": 1, "adjusted": 2}
    rows = rows[rows["series"].isin(order)].sort_values("series", key=lambda s: s.map(order))
    rows.loc[~rows["exported"].astype(bool), ["lo", "hi"]] = float("nan")
    figure = figures.series(
        rows, "year", "value", xlabel="Year", ylabel=INDEX_LABEL, interval=("lo", "hi"), by="series"
    )
    if figure:
        flagged = rows[rows["exported"] & rows["warning"].notna()]
        marks = flagged["value"].fillna(0)
        figure.axes[0].plot(flagged["year"], marks, "kx", markersize=8, clip_on=False)
    return figure


def other_series(results: Results) -> Figure | None:
    rows = _indices(results)
    if set(rows["series"]) <= {"standardised", "nominal", "adjusted", "base-year"}:
        return None
    hidden = ["nominal", "adjusted", "base-year"]
    hidden += ["standardised"] if "w0.5" in set(rows["series"]) else []
    rows = rows[~rows["series"].isin(hidden)]
    return figures.series(rows, "year", "value", xlabel="Year", ylabel=INDEX_LABEL, by="series")


def steps(results: Results) -> Figure | None:
    rows = results.view("pub.cpue_step", ("step", "year")).astype({"value": float})
    stages = figures.split(rows, "step")
    if len(stages) < 2:
        return None
    figure, axes = figures.panels(len(stages), share_x=True, share_y=True)
    for position, (ax, (_, own)) in enumerate(zip(axes, stages, strict=True)):
        if position:
            before = stages[position - 1][1]
            ax.plot(before["year"], before["value"], color="0.6", linestyle="--")
        ax.plot(own["year"], own["value"], color=palette.CATEGORIES[0], marker="o", markersize=2)
        ax.set_title(("+ " if position else "") + own["term"].iloc[0])
        ax.locator_params(axis="x", integer=True, nbins=5)
    axes[0].set_ylim(bottom=0)
    figures.label_axes(figure, axes, "Year", INDEX_LABEL)
    return figure


def retrospective(results: Results) -> Figure | None:
    peels = results.view("pub.cpue_retrospective", ("last_year", "year"))
    if peels.empty:
        return None
    whole = _indices(results).query("series == 'standardised'").assign(data="all years")
    peels = peels[::-1].assign(data="to " + peels["last_year"].astype(str))
    rows = pd.concat([frame[["data", "year", "value"]] for frame in (whole, peels)])
    return figures.series(rows, "year", "value", xlabel="Year", ylabel=INDEX_LABEL, by="data")


def trends(results: Results, grouped_by: str) -> Figure | None:
    rows = results.view("pub.cpue_trend", ("level", "year"))
    rows = rows[rows["grouped_by"] == grouped_by]
    if rows.empty:
        return None
    largest = rows.groupby("level")["records"].sum().nlargest(_MOST_GROUPS).index
    rows = rows[rows["level"].isin(largest)].assign(line="implied by the group")
    spread = np.exp(1.96 * rows["se_log"])
    rows = rows.assign(lo=rows["value"] / spread, hi=rows["value"] * spread)
    whole = _indices(results).query("series == 'standardised'")[["year", "value"]]
    repeated = whole.assign(line="index").merge(rows[["level"]].drop_duplicates(), how="cross")
    return figures.series(
        pd.concat([rows, repeated]),
        "year",
        "value",
        xlabel="Year",
        ylabel=INDEX_LABEL,
        interval=("lo", "hi"),
        by="line",
        panel="level",
        columns=2 if len(largest) == 4 else 3,
    )


def cells_fished(results: Results) -> Figure | None:
    years, lines = results.view("pub.cpue_year", ("year",)), []
    for size in (5, 1):
        own, everyone = (years[f"{prefix}cells_{size}deg"].astype(float) for prefix in ("", "all_"))
        shown = {"modelled records": own} | ({} if own.equals(everyone) else {"all": everyone})
        lines += [
            years[["year"]].assign(cells=counts, fleet=name, size=f"{size}° cells").dropna()
            for name, counts in shown.items()
        ]
    rows = pd.concat(lines)
    return figures.series(
        rows, "year", "cells", by="fleet", panel="size", xlabel="Year", ylabel="Cells fished"
    )


def selection(results: Results) -> pd.DataFrame:
    """Percent explained by each candidate in each iteration, as Vignaux (1994) lays it out."""
    rows = results.view("pub.cpue_selection", ("part", "iteration")).query("iteration > 0")
    if rows.empty:
        return pd.DataFrame()
    keys = ["part", "term"]
    rows = rows.astype({"explained_pct": float})
    last = rows.drop_duplicates(keys, keep="last")
    last = last.sort_values(["part", "iteration", "explained_pct"], ascending=[True, True, False])
    marks = rows["entered"].map({True: " *", False: ""})
    rows["text"] = rows["explained_pct"].map("{:.2f}".format) + marks
    table = rows.pivot(index=keys, columns="iteration", values="text").rename(columns=str)
    return table.reindex(pd.MultiIndex.from_frame(last[keys])).fillna("").reset_index()
