"""The kinds of analysis, each imported only when it is used."""

from difflib import get_close_matches
from importlib import import_module

from catchgrid.runner.analysis import Analysis
from catchgrid_etl.errors import InputError

KINDS = {
    "effdis": "catchgrid.effdis.analysis",
    "cpue": "catchgrid.cpue.analysis",
    "market": "catchgrid.targeting.market_analysis",
    "targeting": "catchgrid.targeting.analysis",
    "stock": "catchgrid.stock.analysis",
}


def analysis_of(kind: object) -> Analysis:
    if not isinstance(kind, str) or kind not in KINDS:
        found = "kind is missing" if kind is None else f'kind is "{kind}"'
        near = get_close_matches(str(kind), KINDS, 1)
        hint = f' Did you mean "{near[0]}"?' if near else ""
        raise InputError(f"{found}; it must be one of {', '.join(KINDS)}.{hint}")
    analysis: Analysis = import_module(KINDS[kind]).ANALYSIS
    return analysis
