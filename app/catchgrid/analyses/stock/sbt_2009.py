"""The 2009 southern bluefin reference set, as the settings that an analysis file starts from."""

from typing import Any

# The yearly rise in catchability that the report assumes, as a share of its first value.
SBT_CREEP = 0.005
# The last year of data that the meeting had.
_LAST_YEAR = 2008

# The commission's length-weight curves, as (a, b) in kg = a × cm^b. That of the spawners also
# serves the fisheries that are not named here.
_SPAWNERS_CURVE = {"small": [1.5577e-5, 3.0214], "large": [2.0977e-7, 3.9056], "above_cm": 130}
_YOUNG_FISH_CURVE = [3.13088e-5, 2.9058]
_FISHERY_CURVES: dict[str, Any] = {
    "fisheries": {
        "LL1": {"length_weight": [3.3833e-6, 3.3438]},
        "LL2": {"length_weight": _YOUNG_FISH_CURVE},
        "Australia": {"length_weight": _YOUNG_FISH_CURVE},
    }
}
# The estimate of m4 and its standard error in a fit of the commission's own, which had the tags.
_M4_FROM_TAGS = [0.19, 0.014]

# Printed by CCSBT (2009): the seasons, the blocks of LL1 and LL2, the scenarios, the grid and
# everything about the future. The other blocks, the penalties, the length bins and maturity are
# not printed; they are assumptions, listed in docs/how-to/stock-2009.md.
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
    "biology": {"mature_at": 10, "length_weight": _SPAWNERS_CURVE},
    "mortality": {"m4_prior_without_tags": _M4_FROM_TAGS},
    "recruitment": {"correlation_first_year": 1965},
    "fisheries": _FISHERIES,
    # LL1 fishes in the second of two seasons, so its index is of the fish at mid-year.
    "cpue": {"fishery": "LL1", "overcatch_share": 0.25, "min_age": 4, "timing": "fishery"},
    "lengths": {"labels": "upper", "bins_cm": [86, 182, 4]},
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

# The commission's limits on a change of the TAC. A constant rule has none unless it is given them.
_CHANGE_LIMITS = {"min_change_t": 100, "max_change_t": 3000}

# The sensitivity trials of paragraph 43, less those that need data which the commission has not
# published: its other CPUE series, and the tags.
REPORT_TRIALS: dict[str, dict[str, Any]] = {
    "overcatch-0": {"cpue": {"overcatch_share": 0}},
    "overcatch-50": {"cpue": {"overcatch_share": 0.5}},
    "overcatch-75": {"cpue": {"overcatch_share": 0.75}},
    "market-case-2": {"fisheries": {"LL1": {"overcatch": {"case": "case2"}}}},
    "unlinked-recruitment": {"projection": {"follow_past_recruitment": False}},
    "trolling": {"trolling": {"use": True}},
    "cpue-to-1992": {"cpue": {"last_year": 1992}},
    "cpue-break-1986": {"cpue": {"break_year": 1986}},
    "omega-0.75": {"grid": {"omega": 0.75}},
    "cpue-sd-0.3": {"cpue": {"min_sd": 0.3}},
}

# A user's value for one of these replaces the preset's whole: half of each would mean nothing.
_REPLACED_WHOLE = {
    "allocation",
    "steepness",
    "m1",
    "m10",
    "omega",
    "cpue_series",
    "q_ages",
    "length_weight",
}


def with_preset(given: dict[str, Any]) -> dict[str, Any]:
    """Lay the values of an analysis file over those of the preset."""
    preset = _SBT_2009
    if given.get("last_year", _LAST_YEAR) == _LAST_YEAR:
        preset = overlay(preset, _DATED)
    # A user's curve for the stock serves every fishery to which the user gives no other.
    biology = given.get("biology")
    if not (isinstance(biology, dict) and "length_weight" in biology):
        preset = overlay(preset, _FISHERY_CURVES)
    merged = overlay(preset, given)
    if isinstance(merged.get("procedures"), list):
        merged["procedures"] = [_with_limits(procedure) for procedure in merged["procedures"]]
    return merged


def _with_limits(procedure: Any) -> Any:
    if not isinstance(procedure, dict) or procedure.get("rule") == "constant":
        return procedure
    return _CHANGE_LIMITS | procedure


def overlay(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """Merge two tables, and the tables within them. A value `above` wins."""
    merged = dict(below)
    if "change_years" in above:  # or the preset's later blocks would follow the user's unasked
        merged.pop("then_every", None)
    for key, value in above.items():
        both_are_tables = isinstance(value, dict) and isinstance(below.get(key), dict)
        if both_are_tables and key not in _REPLACED_WHOLE:
            merged[key] = overlay(below[key], value)
        else:
            merged[key] = value
    return merged
