"""Score every family and kind of index against a known stock, under each drift.

Each fishery goes through the whole analysis, checks included, as a frame and with no database.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.pipeline import standardise
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.settings import CpueFamily, CpueSettings
from catchgrid.simulate.cpue.drifts import CELL_DEG, DRIFTS, STOCKS, simulate
from catchgrid.simulate.cpue.fleet import SPECIES

# The kinds of index, and the keys that ask for each.
KINDS: dict[str, dict[str, Any]] = {
    "records": {},
    "area": {"area_weighting": {"cell_deg": CELL_DEG}},
    "vignaux": {"delta_index": "vignaux"},
}
# The targets: the mean error of the trend in percent a year, and the percent of years covered.
_MOST_TREND_ERROR_PCT = 1.0
_COVERED_PCT = (90, 98)
# A drift is named if a finding names it in this percent of the fisheries. A judgement.
_NAMED_PCT = 90


class Trial(NamedTuple):
    """One fishery and its analysis. `has_terms` is whether the formula has the drift's terms."""

    drift: str
    has_terms: bool
    kind: str
    family: str
    stock: str
    seed: int


def trials(replicates: int, seed: int) -> list[Trial]:
    """List the study's trials. Without the drift's terms the error is large, so one will do."""
    designs = []
    for drift, has_terms, kind, family, stock in product(
        DRIFTS, (True, False), KINDS, get_args(CpueFamily), STOCKS
    ):
        is_possible = kind != "vignaux" or family.startswith("delta-")
        if is_possible and (DRIFTS[drift].terms or not has_terms):
            count = replicates if has_terms else 1
            if kind == "vignaux":  # only two families have it
                count *= 2
            designs += [(drift, has_terms, kind, family, stock)] * count
    seeds = np.random.SeedSequence(seed).generate_state(len(designs)).tolist()
    return [Trial(*design, each) for design, each in zip(designs, seeds, strict=True)]


def run_trial(trial: Trial) -> pd.DataFrame:
    """Simulate and analyse one fishery, and score its index in one row."""
    rng = np.random.default_rng(trial.seed)
    records, truth = simulate(trial.drift, trial.stock, trial.family, rng)
    outcome = standardise(
        CpueRecords(records, SPECIES), _settings(trial), lambda cells, _: np.ones(len(cells))
    )
    index = outcome.tables["result.cpue_index"]
    assert isinstance(index, pd.DataFrame)
    index = index[index["exported"]].set_index("year").loc[truth.index]
    truth = truth / np.exp(np.log(truth).mean())
    log_error = np.log(index["value"] / truth)
    warned = {finding.code for finding in outcome.findings if not finding.passed}
    scores = {
        "trend_error_pct": 100 * np.polyfit(truth.index, log_error, 1)[0],
        "covered_pct": 100 * truth.between(index["lo"], index["hi"]).mean(),
        "named_pct": 100.0 * bool(warned.intersection(DRIFTS[trial.drift].codes)),
        "warnings": " ".join(sorted(warned)),
    }
    return pd.DataFrame([trial._asdict() | scores])


def _settings(trial: Trial) -> CpueSettings:
    formula = "factor(year)"
    if trial.has_terms:
        formula += f" + {DRIFTS[trial.drift].terms}"
    keys = {"family": trial.family, "formula": formula, "retrospective": 0}
    if trial.family.startswith("delta-"):
        keys["delta_index"] = "averaged"
    names = {"kind": "cpue", "name": "study", "species": SPECIES}
    return CpueSettings.model_validate(names | keys | KINDS[trial.kind])


def contains_drift(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the trials whose model and kind of index can follow the drift."""
    needs_area = rows["drift"].map(lambda drift: DRIFTS[drift].needs_area).astype(bool)
    return rows["has_terms"] & (~needs_area | (rows["kind"] == "area"))


def summarise(
    rows: pd.DataFrame, by: Sequence[str] = ("drift", "has_terms", "kind")
) -> pd.DataFrame:
    """Average the trials' scores, and judge each group: "right", "wide", "named" or "unseen"."""
    groups = rows.groupby(list(by), sort=False)
    table = groups[["trend_error_pct", "covered_pct", "named_pct"]].mean()
    table.insert(0, "fisheries", groups.size())
    table.insert(2, "its_se", groups["trend_error_pct"].sem())
    is_unbiased = table["trend_error_pct"].abs() < _MOST_TREND_ERROR_PCT
    is_right = is_unbiased & table["covered_pct"].between(*_COVERED_PCT)
    is_wide = is_unbiased & (table["covered_pct"] > _COVERED_PCT[1])
    is_named = table["named_pct"] >= _NAMED_PCT
    table["verdict"] = np.select(
        [is_right, is_wide, is_named], ["right", "wide", "named"], "unseen"
    )
    return table.reset_index()
