"""The report's figures of influence and residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLUE = palette.CATEGORIES[0]
_MOST_LABELS = 12


def _of_part(results: Results, view: str, part: str, *order: str) -> pd.DataFrame:
    rows = results.view(view, order)
    return rows[rows["part"] == part]


def _label_levels(ax: Axes, rows: pd.DataFrame) -> None:
    shown = rows.iloc[:: -(-len(rows) // _MOST_LABELS) or 1]
    labels = [level.removeprefix("rank ")[:16] for level in shown["level"]]
    upright = sum(map(len, labels)) < 30
    ax.set_xticks(shown["position"], labels, rotation=0 if upright else 90, fontsize=7)


def influence(results: Results) -> Figure | None:
    rows = results.view("pub.cpue_influence", ("part", "term", "year"))
    return figures.series(
        rows,
        "year",
        "influence",
        xlabel="Year",
        ylabel="Influence (1 is none)",
        by="term",
        panel="part",
        from_zero=False,
        reference=1,
    )


def influence_summary(results: Results) -> pd.DataFrame:
    rows = results.view("pub.cpue_influence", ("part", "term"))
    return rows[["part", "term", "overall_pct", "trend_pct"]].drop_duplicates()


def coefficients_distribution_influence(results: Results, part: str) -> Figure | None:
    """For each term a row: its effects, where each year's records fell, and what that did."""
    effects = _of_part(results, "pub.cpue_effect", part, "term", "position")
    spread = _of_part(results, "pub.cpue_distribution", part)
    yearly = _of_part(results, "pub.cpue_influence", part, "year")
    terms = figures.split(effects, "term")
    if not terms:
        return None
    figure, axes = figures.panels(3 * len(terms), height=2.7)
    for row, (term, own) in enumerate(terms):
        left, middle, right = axes[3 * row : 3 * row + 3]
        left.errorbar(own["position"], own["effect"], 1.96 * own["se"], fmt="o", color=_BLUE, ms=3)
        left.axhline(0, color="0.4", linewidth=0.8)
        left.set(title=term, ylabel="Effect (logit)" if part == "presence" else "Effect (log)")
        cells, years = spread[spread["term"] == term], yearly[yearly["term"] == term]
        if len(cells):
            sizes = 60 * cells["share"] / cells["share"].max() * min(1, 20 / len(years))
            middle.scatter(cells["position"], cells["year"], sizes, color=_BLUE, alpha=0.6, lw=0)
        middle.set(title="Share of each year's records", ylabel="Year")
        right.sharey(middle)
        right.plot(years["influence"], years["year"], color=_BLUE, marker="o", markersize=2.5)
        right.axvline(1, color="0.4", linewidth=0.8)
        right.set(title=f"Influence ({years['overall_pct'].iloc[0]:.1f}% overall)", xlabel="Factor")
        middle.locator_params(axis="y", integer=True)
        for ax in (left, middle):
            _label_levels(ax, own)
            if own["level"].iloc[0].startswith("rank "):
                ax.set_xlabel("Groups, lowest effect first")
    return figure


def residuals(results: Results, part: str) -> Figure | None:
    rows = _of_part(results, "pub.cpue_residual", part, "variable", "position")
    first = {"year": 0, "fitted": 1}
    variables = sorted(figures.split(rows, "variable"), key=lambda found: first.get(found[0], 2))
    if not variables:
        return None
    figure, axes = figures.panels(len(variables), share_y=True)
    for ax, (name, own) in zip(axes, variables, strict=True):
        for quantile in (-1.645, -0.674, 0, 0.674, 1.645):
            ax.axhline(quantile, color="0.6", linewidth=0.6, linestyle=":" if quantile else "-")
        ax.vlines(own["position"], own["q05"], own["q95"], color=_BLUE, linewidth=0.8)
        ax.vlines(own["position"], own["q25"], own["q75"], color=_BLUE, lw=min(5, 90 / len(own)))
        ax.plot(own["position"], own["q50"], "_", color="black", markersize=min(7, 120 / len(own)))
        ax.set_title(name)
        ax.grid(False)
        _label_levels(ax, own)
    figure.supylabel("Residual (standard deviations)")
    return figure


def quantiles(results: Results) -> Figure | None:
    parts = figures.split(results.view("pub.cpue_quantile", ("part", "expected")), "part")
    if not parts:
        return None
    figure, axes = figures.panels(len(parts), height=3.4)
    for ax, (name, own) in zip(axes, parts, strict=True):
        ends = [own["expected"].min(), own["expected"].max()]
        ax.plot(ends, ends, color="0.4", linewidth=0.8)
        ax.plot(own["expected"], own["observed"], "o", color=_BLUE, markersize=2.5)
        ax.set_title(name)
    figures.label_axes(figure, axes, "Normal quantile", "Residual quantile")
    return figure


def composition(results: Results) -> Figure | None:
    rows = results.view("pub.cpue_composition", ("component", "species"))
    if rows.empty:
        return None
    rows["component"] += rows["share"].map(" ({:.0%})".format)
    return figures.estimates(
        rows,
        "species",
        "loading",
        xlabel="Loading",
        ylabel="Species",
        panel="component",
        reference=0,
    )


def vessels(results: Results) -> Figure | None:
    rows = results.view("pub.confidential_cpue_vessel", ("part", "effect"))
    if rows.empty:
        return None
    rows = rows[rows["part"] == "catch"].nlargest(60, "records").sort_values("effect")
    rows = rows.assign(lo=rows["effect"] - 1.96 * rows["se"], hi=rows["effect"] + 1.96 * rows["se"])
    return figures.estimates(
        rows,
        "vessel",
        "effect",
        xlabel="Effect (log)",
        ylabel="Vessel",
        interval=("lo", "hi"),
        reference=0,
    )
