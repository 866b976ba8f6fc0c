"""Write the head of a targeting report: the chosen fit, its types, and each species' index."""

from typing import Any

import pandas as pd

from catchgrid.analyses.shared import index_head
from catchgrid.publish.figures import split
from catchgrid.publish.findings import percent
from catchgrid.publish.phrases import in_series, interval, rounded
from catchgrid.publish.presentation import Head
from catchgrid.publish.results import Results
from catchgrid_etl.wording import counted

# Of more species, the figure shows the indices better than sentences would.
_MOST_SPECIES_WORDED = 6


def head(results: Results) -> Head:
    """Describe the chosen fit, whose indices are exported."""
    rows = index_head.read_indices(results)
    fits = results.view("pub.targeting_fit", ("types",))
    indices = dict(split(rows[rows["exported"]], "species"))
    if not indices or not fits["chosen"].any():
        return Head()
    chosen = fits[fits["chosen"]].to_dict("records")[0]
    result = [_types_found(results, chosen["types"])]
    if len(indices) <= _MOST_SPECIES_WORDED:
        result += _last_estimates(indices)
    return Head(
        species=in_series(list(indices)),
        data=index_head.logbook_used(results),
        years=index_head.index_years(rows),
        model=_model(chosen, list(fits["types"])),
        units="Each index is relative, with a geometric mean of 1. Catch rates are in "
        f"{index_head.rate_unit(results)}.",
        result=result,
        doubts=_doubts(indices),
    )


def _model(chosen: dict[Any, Any], tried: list[int]) -> str:
    text = f"Mixture of {counted(chosen['types'], 'targeting type')} (Bravington and Foster 2015)"
    if pd.notna(chosen["catches"]):  # the first release did not record it
        text += f", with {chosen['catches'].replace('tweedie', 'Tweedie')} catches"
    if len(tried) > 1:
        text += f", chosen from fits of {in_series(tried)} types"
    return text


def _types_found(results: Results, types: int) -> str:
    if types == 1:
        return "The chosen fit has one type, so the indices are not corrected for targeting."
    rows = results.view("pub.targeting_type", ("types", "type"))
    shares = [percent(share) for share in rows.loc[rows["types"] == types, "share"]]
    return f"The {types} types make up {in_series(shares)} of the shots."


def _last_estimates(indices: dict[str, pd.DataFrame]) -> list[str]:
    """Give each species' last estimate, in one sentence for all that end in the same year."""
    texts_by_year: dict[int, list[str]] = {}
    for species, index in indices.items():
        for last in index[index["value"] > 0].tail(1).to_dict("records"):
            text = f"{rounded(last['value'])} for {species}{interval(last['lo'], last['hi'])}"
            texts_by_year.setdefault(last["year"], []).append(text)
    return [f"In {year} the index is {in_series(texts)}." for year, texts in texts_by_year.items()]


def _doubts(indices: dict[str, pd.DataFrame]) -> list[str]:
    """Word the flags once for all the species that share them."""
    species_by_flags: dict[str, list[str]] = {}
    for species, index in indices.items():
        if flags := index_head.flagged_years(index):
            species_by_flags.setdefault(flags, []).append(species)
    return [
        f"{in_series(species)} {'is' if len(species) == 1 else 'are'} flagged in {flags}."
        for flags, species in species_by_flags.items()
    ]
