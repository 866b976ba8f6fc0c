"""Write the head of a stock report: the data and the grid, the stock's status, and its outlook."""

import pandas as pd

from catchgrid.publish.findings import percent
from catchgrid.publish.phrases import compared, in_series, interval, rounded, years_covered
from catchgrid.publish.presentation import Head
from catchgrid.publish.results import Results
from catchgrid_etl.wording import counted

_SOURCES = """
SELECT DISTINCT source FROM pub.stock_index_fit WHERE analysis = %(analysis)s
UNION SELECT measure FROM pub.stock_composition_fit WHERE analysis = %(analysis)s
UNION SELECT 'tags' FROM pub.stock_tag_fit WHERE analysis = %(analysis)s
"""
_SOURCE_WORDS = {
    "cpue": "CPUE",
    "aerial": "an aerial survey",
    "trolling": "a trolling index",
    "age": "ages",
    "length": "lengths",
    "tags": "tag returns",
    "gene tags": "gene tagging",
}
_CURRENT_TAC = "current TAC"


def head(results: Results) -> Head:
    """Describe the weighted grid of fits."""
    status = results.view("pub.stock_status", ("year",))
    fitted = status.dropna(subset="catch_t")
    if fitted.empty:
        return Head()
    cells = results.view("pub.stock_grid")
    n_failed = int((~cells["converged"].astype(bool)).sum())
    failed = f"The results leave out {counted(n_failed, 'cell')} that did not converge."
    years = years_covered(fitted["year"])
    future = results.view("pub.stock_projection")
    if len(future):
        years += f", and projected to {future['year'].max()}"
    return Head(
        species=f'The stock of the dataset "{results.run["dataset"]}"',
        data=_data(results),
        years=years,
        model=f"Age-structured, to age {results.settings['max_age']}, fitted in "
        f"{counted(len(cells), 'cell')} of a grid of assumptions",
        units="Biomass and catch are in tonnes. B is spawning biomass and B0 its unfished level. "
        "MSY is the largest catch that can be sustained, and Bmsy the biomass that gives it.",
        result=[*_status(results, fitted.iloc[-1]), *_outlook(future), *_rules(results)],
        doubts=[failed] if n_failed else [],
    )


def _data(results: Results) -> str:
    fisheries = results.view("pub.stock_catch")["fishery"].nunique()
    catches = f"Catches of {fisheries} {'fishery' if fisheries == 1 else 'fisheries'}"
    sources = set(results.read(_SOURCES)["source"])
    # A reader is not shown the fit to an index that has withheld years.
    if results.settings["cpue"]["use"] and results.settings["cpue"].get("analysis"):
        sources.add("cpue")
    others = [words for name, words in _SOURCE_WORDS.items() if name in sources]
    return in_series([catches, *others])


def _status(results: Results, last: "pd.Series[float]") -> list[str]:
    """Set the last year fitted against the unfished stock and against MSY."""
    year = int(last["year"])
    points = results.view("pub.stock_reference_point").set_index("quantity")["median"].astype(float)
    sentences = [
        f"Spawning biomass in {year} is {rounded(last['spawning_biomass_t'])} t, or "
        f"{rounded(last['depletion'])} of B0{interval(last['lo'], last['hi'])}."
    ]
    biomass = points.get(f"B{year}/Bmsy", float("nan"))
    rate = points.get(f"U{year}/Umsy", float("nan"))
    # Neither is finite where no catch can be sustained.
    if max(biomass, rate) < float("inf") and pd.notna([biomass, rate]).all():
        sentences.append(
            f"That is {compared(biomass)} Bmsy, and the exploitation rate is {compared(rate)} the "
            f"one that gives the MSY of {rounded(points['MSY'])} t a year."
        )
    return sentences


def _outlook(future: pd.DataFrame) -> list[str]:
    """Say where the current TAC leads by the end of the projection."""
    current = future[future["scenario"] == _CURRENT_TAC].sort_values("year")
    if current.empty:
        return []
    end = current.iloc[-1]
    text = (
        f"With a constant catch of {end['tac_t']:,.0f} t, the median in {end['year']} is "
        f"{end['depletion_median']:.3f} of B0 (10th to 90th percentile "
        f"{end['depletion_p10']:.3f} to {end['depletion_p90']:.3f})"
    )
    shortfall = current["shortfall_probability"].max()
    if shortfall > 0:
        text += f", and in the worst year {percent(shortfall)} of draws cannot take that catch"
    return [f"{text}."]


def _rules(results: Results) -> list[str]:
    """Give each harvest rule's chance of its target, and its next TAC."""
    sentences = []
    statistics = results.view("pub.stock_procedure", ("position",))
    for name, rows in statistics.groupby("procedure", sort=False):
        value = rows.set_index("statistic")["value"]
        advice = "advises no TAC"
        if "next_tac_t" in value:
            advice = f"sets {value['next_tac_t']:,.0f} t for {value['next_tac_year']:.0f}"
        sentences.append(
            f'The rule "{name}" has a chance of {value["target_probability"]:.2f} of '
            f"{value['target_depletion']:g} of B0 in {value['target_year']:.0f}, and {advice}."
        )
    return sentences
