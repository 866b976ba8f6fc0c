"""The 2009 southern bluefin reference set, as the settings that an analysis file starts from."""

from typing import Any

# The yearly rise in catchability that the report assumes, as a share of its first value.
SBT_CREEP = 0.005
# The last year of data that the meeting had.
_LAST_YEAR = 2008

# Printed by CCSBT (2009): the seasons, the blocks of LL1 and LL2, the scenarios, the grid and
# everything about the future. The other blocks, the penalties, the length bins, maturity and
# the length-weight curve are not printed; they are assumptions, listed in
# docs/how-to/stock-2009.md.
_FISHERIES: dict[str, Any] = {
    "LL1": {
        "season": 2,
        "ages": [2, 17],
        "change_years": [*range(1958, 2007, 4), 2007],
        "then_every": 4,
        "overcatch": {"table": "LL1", "case": "case1"},
        "future": {"average_years": 3, "sd": 0.2, "correlation": 0.7, "every": 4},
    },
    "LL2": {
        "season": 2,
        "ages": [2, 9],
        "older": "zero",
        "change_years": [2002, 2006],
        "then_every": 4,
    },
    "LL3": {"season": 1, "ages": [2, 17], "change_years": [1961, 1965, 1969, 2005]},
    "LL4": {"season": 1, "ages": [8, 22]},
    "Indonesia": {"season": 1, "ages": [6, 25], "change_years": [1998], "then_every": 2},
    "Australia": {
        "season": 1,
        "ages": [0, 7],
        "older": "zero",
        "change_years": list(range(1968, 1997, 4)),
        "then_every": 1,
        "change_sd": 1.0,
        "curvature_sd": 1.0,
        "overcatch": {"table": "surface", "case": "case1", "shift_from_age": 2},
        "future": {"sd": 0.1, "ages": [1, 5], "target_age": 3},
    },
}

_SBT_2009: dict[str, Any] = {
    "max_age": 30,
    "biology": {"mature_at": 10, "length_weight": [1.635e-5, 3.0403]},
    "recruitment": {"correlation_first_year": 1965},
    "fisheries": _FISHERIES,
    "cpue": {"fishery": "LL1", "overcatch_share": 0.25},
    "lengths": {"bins_cm": [86, 182, 4]},
    "aerial": {"ages": [2, 3, 4], "selectivity": [0.5, 1, 1]},
    "trolling": {"use": False},
    "tags": {"overdispersion": 2.35},
    "grid": {
        "steepness": {"values": [0.385, 0.55, 0.73], "prior": [0.2, 0.6, 0.2]},
        "m1": [0.30, 0.35],
        "m10": [0.07, 0.10, 0.14],
        "q_ages": {"values": [[4, 18], [8, 12]], "prior": [0.67, 0.33]},
    },
    "projection": {
        "tac_changes_t": [-4000, -2000, 2000, 4000],
        "historic_year": 1980,
    },
}

# True of 2009 only: an analysis that ends in another year must not inherit these.
_DATED: dict[str, Any] = {
    "last_year": _LAST_YEAR,
    "cpue": {"last_year": 2006},
    "projection": {
        "tac_t": 11810,
        "allocation": {"LL1": 0.3963, "LL2": 0.0960, "Indonesia": 0.0639, "Australia": 0.4439},
    },
}

# A user's value for one of these replaces the preset's whole: half of each would mean nothing.
_REPLACED_WHOLE = {"allocation", "steepness", "m1", "m10", "q_ages"}


def with_preset(given: dict[str, Any]) -> dict[str, Any]:
    """Lay the values of an analysis file over those of the preset."""
    preset = _SBT_2009
    if given.get("last_year", _LAST_YEAR) == _LAST_YEAR:
        preset = _overlay(preset, _DATED)
    return _overlay(preset, given)


def _overlay(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """Merge two tables, and the tables within them. A value `above` wins."""
    merged = dict(below)
    if "change_years" in above:  # or the preset's later blocks would follow the user's unasked
        merged.pop("then_every", None)
    for key, value in above.items():
        both_are_tables = isinstance(value, dict) and isinstance(below.get(key), dict)
        if both_are_tables and key not in _REPLACED_WHOLE:
            merged[key] = _overlay(below[key], value)
        else:
            merged[key] = value
    return merged
