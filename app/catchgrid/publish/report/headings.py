"""The names of columns, as headings in plain words."""

import re

# What a name's ending stands for. The first that fits is used.
_ENDINGS = {
    "_km2": ", km²",
    "_km": ", km",
    "_kg": ", kg",
    "_t": ", t",
    "_pct": ", %",
    "_percent": ", %",
    "_deg": ", degrees",
    "_sd": " SD",
}
_WORDS = {
    "task1": "Task I",
    "task2": "Task II",
    "aic": "AIC",
    "bic": "BIC",
    "cpue": "CPUE",
    "msy": "MSY",
    "tac": "TAC",
    "b0": "B0",
    "p10": "10th percentile",
    "p30": "30th percentile",
    "p90": "90th percentile",
    "lon": "longitude",
    "lat": "latitude",
}
# The names that mean the same in every table, and that the rules above would leave obscure.
_HEADINGS = {
    "lo": "Lower 95% limit",
    "hi": "Upper 95% limit",
    "se": "Standard error",
    "se_log": "Standard error of the log",
    "se_lon": "Standard error of longitude",
    "se_lat": "Standard error of latitude",
    "se_log_area": "Standard error of log area",
    "edf": "Effective parameters",
    "explained_pct": "Deviance explained, %",
    "log_likelihood": "Log-likelihood",
    "zero_share": "Share without catch",
    "cells_5deg": "5° cells fished",
    "cells_1deg": "1° cells fished",
    "all_cells_5deg": "5° cells, whole fleet",
    "all_cells_1deg": "1° cells, whole fleet",
    "raised_effort": "Raised effort",
    "raised_lo": "Lower 95% limit",
    "raised_hi": "Upper 95% limit",
    "task1_t": "Task I catch, t",
    "unassigned_t": "Catch without effort, t",
    "probability_above_1": "Probability above 1",
    "spawning_lo_t": "Lower 95% limit of spawning biomass, t",
    "spawning_hi_t": "Upper 95% limit of spawning biomass, t",
    "m1": "Mortality at age 1",
    "m4": "Mortality at age 4",
    "m10": "Mortality at age 10",
    "m30": "Mortality at age 30",
    "omega": "Power of CPUE (omega)",
    "q_ages": "Ages of CPUE",
    "kappa": "Rationality (kappa)",
    "kappa_se": "Standard error of kappa",
    "held_out": "Held-out log-likelihood",
    "overall_pct": "Overall influence, %",
    "trend_pct": "Trend, % a year",
    "load_id": "Load",
    "sha256": "SHA-256 digest",
}
_COLUMN_NAME = re.compile(r"[a-z][a-z0-9_]*")


def plain_heading(name: str) -> str:
    """Word a column's name: "spawning_biomass_t" gives "Spawning biomass, t".

    What is not written like the name of a column is a heading already, and is left alone.
    """
    if not _COLUMN_NAME.fullmatch(name):
        return name
    return _HEADINGS.get(name) or _worded(name)


def _worded(name: str) -> str:
    ending = next((ending for ending in _ENDINGS if name.endswith(ending)), "")
    words = " ".join(_WORDS.get(word, word) for word in name.removesuffix(ending).split("_"))
    return words[0].upper() + words[1:] + _ENDINGS.get(ending, "")
