"""Write the head of a CPUE report: what the index is of, how it was made, and what it shows."""

import calendar
from typing import Any

import pandas as pd

from catchgrid.analyses.shared import index_head
from catchgrid.publish.phrases import in_series, interval, rounded
from catchgrid.publish.presentation import Head
from catchgrid.publish.results import Results
from catchgrid_etl.wording import listed

_PARTS = {"catch": "Catch rate", "presence": "Chance of a catch"}
_MEANS = {
    "cells": "summed over {:,} cells by their area",
    "strata": "weighted by the squares fished",
}
_ADJUSTMENTS = {
    "last_year": "provisional data in the last year",
    "splice": "a splice to an earlier index",
    "open_share": "closed areas",
    "overcatch": "unreported catch",
    "creep": "rising catchability",
}


def head(results: Results) -> Head:
    """Describe the series that is exported."""
    rows = index_head.read_indices(results)
    index = rows[rows["exported"]]
    if index.empty:
        return Head()
    nominal = rows[rows["series"] == "nominal"]
    flags = index_head.flagged_years(index)
    return Head(
        species=index["species"].iloc[0],
        data=_data(results) + _spliced_to(results.settings),
        years=index_head.index_years(rows) + _fishing_years(results.settings),
        model="\n".join([_method(results), *_regressions(results)]),
        units=f"The index is relative, and has no unit. Catch rates are in "
        f"{index_head.rate_unit(results)}.",
        result=[
            *index_head.last_estimate(index),
            *_incomplete_year(results),
            *index_head.change_over_series(index, nominal),
            *_total(rows),
        ],
        doubts=[f"The index is flagged in {flags}."] if flags else [],
    )


def _data(results: Results) -> str:
    settings = results.settings
    if not settings.get("source"):
        return index_head.logbook_used(results)
    strata = int(results.view("pub.cpue_year", ("year",))["records"].sum())
    parts = [f"{strata:,} strata of {settings['source']}'s Task II catch and effort"]
    if settings.get("gear"):
        parts.append(f"gear {settings['gear']}")
    if settings.get("flags"):
        parts.append(f"flag {listed(settings['flags'])}")
    return ", ".join(parts)


def _spliced_to(settings: dict[str, Any]) -> str:
    earlier = (settings.get("adjust") or {}).get("splice_to")
    return f'. Earlier years are from the analysis "{earlier}"' if earlier else ""


def _fishing_years(settings: dict[str, Any]) -> str:
    month = settings.get("year_starts", 1)
    return "" if month == 1 else f". Each starts in {calendar.month_name[month]}"


def _method(results: Results) -> str:
    """Name the family, and what was done to the model's predictions to make the index."""
    settings = results.settings
    text = f"{settings['family'].capitalize()} model"
    if settings.get("ccsbt"):
        text = (
            f'CCSBT\'s model "{settings["ccsbt"]["model"]}", series {settings["ccsbt"]["series"]}'
        )
    if settings.get("stepwise"):
        text += ", with terms chosen stepwise"
    fields = settings.get("fields") or {}
    kinds = ["a spatial random field"] if fields.get("spatial") else []
    if fields.get("spatiotemporal", "off") != "off":
        kinds.append(f"yearly random fields ({fields['spatiotemporal']})")
    if kinds:
        text += f" with {in_series(kinds)}"
    reference = results.view("pub.cpue_reference")
    if len(reference) and reference["made_of"].iloc[0] != "records":
        made_of, places = reference.iloc[0][["made_of", "places"]]
        text += f", {_MEANS[made_of].format(places)}"
    adjustments = results.view("pub.cpue_adjustment")["adjustment"].unique()
    if len(adjustments):
        text += f", then adjusted for {in_series([_ADJUSTMENTS[name] for name in adjustments])}"
    return text


def _regressions(results: Results) -> list[str]:
    """Give each part's terms as they were fitted, once if both parts have the same."""
    formulas = results.view("pub.cpue_model", ("part",)).set_index("part")["formula"]
    if formulas.nunique() == 1:
        return [f"Terms: {formulas.iloc[0]}"]
    return [f"{_PARTS[str(part)]}: {formula}" for part, formula in formulas.items()]


def _incomplete_year(results: Results) -> list[str]:
    """Qualify the last estimate, since it is the one that people quote."""
    for found in results.warnings:
        if found["code"] == "last-year-incomplete" and found["years"]:
            return [f"{max(found['years'])} may be incomplete, as it has few months."]
    return []


def _total(rows: pd.DataFrame) -> list[str]:
    known = rows[(rows["series"] == "total") & (rows["value"] > 0)]
    if known.empty:
        return []
    last = known.iloc[-1]
    return [
        f"Summed over the grid, the total for {last['year']} is {rounded(last['value'])} "
        f"{last['unit']}{interval(last['lo'], last['hi'])}."
    ]
