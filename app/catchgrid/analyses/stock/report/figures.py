"""The report's figures of stock status and advice."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from catchgrid.analyses.stock.procedure_sections import USUAL_DEPLETION
from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLUE, _ORANGE = palette.CATEGORIES[:2]
_GRID_AXES = ("steepness", "m1", "m10", "omega", "cpue_series", "q_ages")
# How many past years are drawn before a projection.
_YEARS_OF_HISTORY = 25
# Less than this is the rounding error between two sums of one catch.
_LEAST_OVERCATCH_KT = 1e-9


def _band(ax: Axes, year: pd.Series[int], low: pd.Series[float], high: pd.Series[float]) -> None:
    ax.fill_between(year, low, high, color=_BLUE, alpha=0.2, linewidth=0)


def status(results: Results) -> Figure:
    """Draw spawning biomass, depletion, recruits and the exploitation rate by year."""
    rows = results.view("pub.stock_status").sort_values("year")
    year = rows["year"]
    figure, (spawning, depletion, recruits, rate) = figures.panels(4, columns=2, share_x=True)

    def draw(ax: Axes, values: pd.Series[float], title: str) -> None:
        ax.plot(year, values.to_numpy(float), color=_BLUE)
        ax.set(title=title, ylim=(0, None))

    # The bands come first, since drawing a line fixes the top of its axis.
    _band(spawning, year, rows["spawning_lo_t"] / 1000, rows["spawning_hi_t"] / 1000)
    _band(depletion, year, rows["lo"], rows["hi"])
    draw(spawning, rows["spawning_biomass_t"] / 1000, "Spawning biomass, thousand t")
    draw(depletion, rows["depletion"], "Spawning biomass as a share of B0")
    draw(recruits, rows["recruits"] / 1e6, "Recruits, million fish")
    draw(rate, rows["exploitation_rate"], "Catch as a share of biomass")
    points = results.view("pub.stock_reference_point").set_index("quantity")["median"]
    depletion.axhline(points["Bmsy/B0"], color=_ORANGE, linestyle="--", label="Bmsy")
    depletion.legend()
    figure.supxlabel("Year")
    return figure


def status_against_references(results: Results) -> Figure:
    """Draw the stock's path against MSY (a Kobe plot), and its last year beside each level."""
    rows = results.view("pub.stock_status").sort_values("year").dropna(subset="exploitation_rate")
    points = results.view("pub.stock_reference_point").set_index("quantity")["median"]
    figure, (kobe, levels) = figures.panels(2, height=3.8)
    if points["Umsy"] > 0 and points["Bmsy/B0"] > 0:
        _kobe(kobe, rows[rows["catch_t"].cumsum() > 0], points)
    else:
        kobe.set_title("No catch can be sustained, so there is no MSY")

    last = rows.iloc[-1]
    levels.bar(0, last["depletion"], 0.5, color=_BLUE, alpha=0.6)
    levels.vlines(0, last["lo"], last["hi"], color="0.2")
    references = _reference_levels(results, rows, points["Bmsy/B0"])
    for rank, (name, depletion) in enumerate(references.items(), 1):
        colour = palette.CATEGORIES[rank % len(palette.CATEGORIES)]
        levels.axhline(depletion, color=colour, linestyle="--", label=f"{name}: {depletion:.2f}")
    levels.set_xticks([0], [f"{last['year']:.0f}: {last['depletion']:.2f}"])
    levels.set(title="Spawning biomass as a share of B0", xlim=(-0.5, 1.5))
    levels.set_ylim(0, 1.35 * levels.get_ylim()[1])  # room for the legend
    levels.legend(loc="upper right")
    return figure


def _kobe(ax: Axes, rows: pd.DataFrame, points: pd.Series[float]) -> None:
    biomass = rows["depletion"] / points["Bmsy/B0"]
    rate = rows["exploitation_rate"] / points["Umsy"]
    right = 1.08 * max(biomass.max(), 2)
    top = 1.08 * max(rate.max(), 2)
    ax.fill_between([0, 1], 1, top, color=_ORANGE, alpha=0.2, linewidth=0)
    ax.fill_between([1, right], 0, 1, color=palette.CATEGORIES[2], alpha=0.15, linewidth=0)
    ax.axhline(1, color="0.4", linewidth=0.8)
    ax.axvline(1, color="0.4", linewidth=0.8)
    ax.plot(biomass, rate, color="0.3", linewidth=0.8, marker="o", markersize=2)
    last = rows.iloc[-1]
    ax.hlines(rate.iloc[-1], last["lo"] / points["Bmsy/B0"], last["hi"] / points["Bmsy/B0"], _BLUE)
    ax.plot(biomass.iloc[-1], rate.iloc[-1], "o", color=_BLUE)
    for position in (0, -1):
        place = (biomass.iloc[position], rate.iloc[position])
        year = str(rows["year"].iloc[position])
        ax.annotate(year, place, (-4, 5), textcoords="offset points", ha="right", color=_BLUE)
    ax.set(
        title="Against MSY", xlabel="B / Bmsy", ylabel="U / Umsy", xlim=(0, right), ylim=(0, top)
    )


def _reference_levels(results: Results, rows: pd.DataFrame, at_msy: float) -> dict[str, float]:
    """Name the depletions that matter: that of MSY, of any historic year, and of each target."""
    levels = {"Bmsy": at_msy}
    projection = results.settings["projection"]
    for depletion in rows.loc[rows["year"] == projection.get("historic_year"), "depletion"]:
        levels[f"B{projection['historic_year']}"] = depletion
    goals = [procedure["tune"] for procedure in results.settings.get("procedures", [])]
    targets = [target for target in [projection.get("target"), *goals] if target]
    for depletion in sorted({target["depletion"] for target in targets}):
        levels[f"Target of {100 * depletion:g}%"] = depletion
    if not targets:
        levels[f"{USUAL_DEPLETION:.0%} of B0"] = USUAL_DEPLETION
    return levels


def projections(results: Results) -> Figure:
    """Draw each scenario's spawning biomass, after the recent past."""
    past = results.view("pub.stock_status").sort_values("year").tail(_YEARS_OF_HISTORY)
    future = results.view("pub.stock_projection").sort_values(["tac_t", "year"])
    scenarios = figures.split(future, "scenario")
    columns = 2 if len(scenarios) == 4 else 3  # so that no panel of four stands alone
    figure, axes = figures.panels(len(scenarios), columns=columns, share_x=True, share_y=True)
    for ax, (name, rows) in zip(axes, scenarios, strict=True):
        ax.plot(past["year"], past["spawning_biomass_t"] / 1000, color="0.3")
        ax.plot(rows["year"], rows["spawning_median_t"] / 1000, color=_BLUE)
        _band(ax, rows["year"], rows["spawning_p10_t"] / 1000, rows["spawning_p90_t"] / 1000)
        ax.set_title(f"{name}: {rows['tac_t'].iloc[0]:,.0f} t")
    axes[0].set_ylim(bottom=0)
    figures.label_axes(figure, axes, "Year", "Spawning biomass, thousand t")
    return figure


def advice(results: Results) -> pd.DataFrame:
    """Tabulate the projections' ratios: a row for each statistic, a column for each scenario."""
    rows = results.view("pub.stock_statistic").dropna(subset="tac_t").sort_values("position")
    columns: dict[str, dict[str, str]] = {}
    for row in rows.to_dict("records"):
        cells = columns.setdefault(f"{row['scenario']} ({row['tac_t']:,.0f} t)", {})
        name = row["statistic"]
        if not name.endswith("/B0"):  # the chance of passing B0 tells a manager nothing
            cells[f"P({name.replace('/', ' > ')})"] = f"{row['probability_above_1']:.2f}"
        cells[name] = f"{row['median']:.2f} ({row['p10']:.2f}, {row['p30']:.2f})"
    return pd.DataFrame(columns).rename_axis("Statistic").reset_index()


def catches(results: Results) -> Figure:
    """Stack each fishery's reported catch, with any overcatch and unaccounted catch on top."""
    rows = results.view("pub.stock_catch")
    reported_kt = rows.pivot(index="year", columns="fishery", values="reported_t") / 1000
    extra_kt = rows.groupby("year")["assumed_t"].sum() / 1000 - reported_kt.sum(axis=1)
    years = reported_kt.index
    figure, (ax,) = figures.panels(1, height=3.2)
    stacked_kt = pd.Series(0.0, years)
    for rank, name in enumerate(reported_kt):
        colour = palette.CATEGORIES[rank % len(palette.CATEGORIES)]
        ax.bar(years, reported_kt[name], bottom=stacked_kt, color=colour, label=str(name))
        stacked_kt = stacked_kt + reported_kt[name]
    if extra_kt.abs().max() > _LEAST_OVERCATCH_KT:
        ax.bar(years, extra_kt, bottom=stacked_kt, color="0.75", label="not reported")
    tallest_kt = (stacked_kt + extra_kt.clip(0)).max()
    ax.set(xlabel="Year", ylabel="Catch, thousand t", ylim=(0, 1.05 * tallest_kt))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=7)
    return figure


def grid_weights(results: Results) -> Figure | None:
    """Set each level's prior beside its weight in the results, for the axes that vary."""
    grid = results.view("pub.stock_grid")
    estimated = results.settings["estimate"]
    varied = [axis for axis in _GRID_AXES if grid[axis].nunique() > 1 and axis not in estimated]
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
