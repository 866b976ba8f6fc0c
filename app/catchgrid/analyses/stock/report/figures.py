"""The report's figures of stock status and advice."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BLUE, _ORANGE = palette.CATEGORIES[:2]
_AXES = ("steepness", "m1", "m10", "omega", "cpue_series", "q_ages")


def status(results: Results) -> Figure:
    rows = results.view("pub.stock_status").sort_values("year")
    year = rows["year"]
    figure, (spawning, depletion, recruits, rate) = figures.panels(4, columns=2, share_x=True)
    spawning_kt = rows[["spawning_biomass_t", "spawning_lo_t", "spawning_hi_t"]] / 1000
    for ax, title, lines in (
        (spawning, "Spawning biomass, thousand t", spawning_kt),
        (depletion, "Spawning biomass as a share of B0", rows[["depletion", "lo", "hi"]]),
        (recruits, "Recruits, million fish", rows[["recruits"]] / 1e6),
        (rate, "Catch as a share of biomass", rows[["exploitation_rate"]]),
    ):
        middle, *ends = lines.to_numpy(float).T
        ax.plot(year, middle, color=_BLUE)
        if ends:
            ax.fill_between(year, ends[0], ends[1], color=_BLUE, alpha=0.2, linewidth=0)
        ax.set(title=title, ylim=(0, None))
    points = results.view("pub.stock_reference_point").set_index("quantity")["median"]
    depletion.axhline(points["Bmsy/B0"], color=_ORANGE, linestyle="--", label="Bmsy")
    depletion.legend()
    figure.supxlabel("Year")
    return figure


def projections(results: Results) -> Figure:
    past = results.view("pub.stock_status").sort_values("year").tail(25)
    scenarios = figures.split(
        results.view("pub.stock_projection").sort_values(["tac_t", "year"]), "scenario"
    )
    figure, axes = figures.panels(
        len(scenarios), columns=2 if len(scenarios) == 4 else 3, share_x=True, share_y=True
    )
    for ax, (name, rows) in zip(axes, scenarios, strict=True):
        ax.plot(past["year"], past["spawning_biomass_t"] / 1000, color="0.3")
        ax.plot(rows["year"], rows["spawning_median_t"] / 1000, color=_BLUE)
        low, high = rows["spawning_p10_t"] / 1000, rows["spawning_p90_t"] / 1000
        ax.fill_between(rows["year"], low, high, color=_BLUE, alpha=0.2, linewidth=0)
        ax.set_title(f"{name}: {rows['tac_t'].iloc[0]:,.0f} t")
    axes[0].set_ylim(bottom=0)
    figures.label_axes(figure, axes, "Year", "Spawning biomass, thousand t")
    return figure


def advice(results: Results) -> pd.DataFrame:
    """A row for each statistic, a column for each scenario."""
    rows = results.view("pub.stock_statistic").dropna(subset="tac_t").sort_values("position")
    columns: dict[str, dict[str, str]] = {}
    for row in rows.to_dict("records"):
        cells = columns.setdefault(f"{row['scenario']} ({row['tac_t']:,.0f} t)", {})
        name = row["statistic"]
        if not name.endswith("/B0"):
            cells[f"P({name.replace('/', ' > ')})"] = f"{row['probability_above_1']:.2f}"
        cells[name] = f"{row['median']:.2f} ({row['p10']:.2f}, {row['p30']:.2f})"
    return pd.DataFrame(columns).rename_axis("Statistic").reset_index()


def catches(results: Results) -> Figure:
    rows = results.view("pub.stock_catch")
    reported = rows.pivot(index="year", columns="fishery", values="reported_t") / 1000
    extra = rows.groupby("year")["assumed_t"].sum() / 1000 - reported.sum(axis=1)
    figure, (ax,) = figures.panels(1, height=3.2)
    below = 0 * extra
    for rank, name in enumerate(reported):
        colour = palette.CATEGORIES[rank % len(palette.CATEGORIES)]
        ax.bar(reported.index, reported[name], bottom=below, color=colour, label=str(name))
        below = below + reported[name]
    if extra.abs().max() > 1e-9:
        ax.bar(reported.index, extra, bottom=below, color="0.75", label="assumed overcatch")
    ax.set(
        xlabel="Year", ylabel="Catch, thousand t", ylim=(0, 1.05 * (below + extra.clip(0)).max())
    )
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=7)
    return figure


def grid_weights(results: Results) -> Figure | None:
    grid = results.view("pub.stock_grid")
    estimated = results.settings["estimate"]
    varied = [axis for axis in _AXES if grid[axis].nunique() > 1 and axis not in estimated]
    if not varied:
        return None
    figure, axes = figures.panels(len(varied), columns=4, height=2.4, share_y=True)
    for ax, axis in zip(axes, varied, strict=True):
        totals = grid.groupby(axis)[["prior", "weight"]].sum()
        places = pd.Series(range(len(totals)))
        ax.bar(places - 0.2, totals["prior"], 0.4, color="0.7", label="prior")
        ax.bar(places + 0.2, totals["weight"], 0.4, color=_BLUE, label="in the results")
        ax.set_xticks(places, [str(level) for level in totals.index])
        ax.set_title(axis)
    axes[0].set_ylabel("Share of the weight")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
