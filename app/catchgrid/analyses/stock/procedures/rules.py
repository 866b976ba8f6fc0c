"""The harvest rules: from the present TAC and the index so far to the next TAC.

    trend       TAC × (1 + k (λ - target_slope)), where λ is the slope of the log index on the
                year, and k is gain_down if λ is below target_slope and gain_up if it is above
    target      (TAC + target_catch_t × (mean recent index / target_index)^power) / 2
    constant    tac_t

The change is then held within its limits, and one smaller than min_change_t is not made.
"""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.stock.procedure_sections import TUNED_KEY, ProcedureSection
from catchgrid_etl.arrays import Array

# The trend's are those of the rules that CCSBT has tested; the others are judgements.
_INDEX_YEARS = {"trend": 7, "target": 3, "constant": 0}
_GAIN_DOWN = 1.5
_GAIN_UP = 3.0
_POWER = 1.0


@dataclass(frozen=True)
class HarvestRule:
    """A procedure with nothing left unsaid.

    Attributes:
        setting: The value of the rule's `TUNED_KEY`.
        target_index: For a target rule, the index at which it aims for `setting` tonnes.
    """

    procedure: ProcedureSection
    setting: float
    target_index: float

    def next_tac_t(self, tac_t: Array, index: Array) -> Array:
        """Set each draw's next TAC, from its present one and the index that is known by then.

        `index` is draw × year. A year without a value is NaN in every draw.
        """
        procedure = self.procedure
        recent = window_of(procedure, index)
        if procedure.rule == "trend":
            gain_up = _GAIN_UP if procedure.gain_up is None else procedure.gain_up
            excess = log_slope(recent) - self.setting
            gain = np.where(excess < 0, procedure.gain_down or _GAIN_DOWN, gain_up)
            wanted_t = tac_t * np.maximum(1 + gain * excess, 0)
        elif procedure.rule == "target":
            ratio = np.nanmean(recent, axis=-1) / self.target_index
            wanted_t = (tac_t + self.setting * ratio ** (procedure.power or _POWER)) / 2
        else:
            wanted_t = np.full_like(tac_t, self.setting)
        return _within_limits(procedure, tac_t, wanted_t)


def rule_of(procedure: ProcedureSection, tac_t: float, real_index: Array) -> HarvestRule:
    """Fill in a procedure's defaults, which keep the current TAC while the index stays level."""
    setting = getattr(procedure, TUNED_KEY[procedure.rule])
    if setting is None:
        setting = 0.0 if procedure.rule == "trend" else tac_t
    target_index = procedure.target_index or np.nan
    if procedure.rule == "target" and procedure.target_index is None:
        target_index = window_of(procedure, real_index[np.isfinite(real_index)]).mean()
    return HarvestRule(procedure, float(setting), float(target_index))


def index_years_of(procedure: ProcedureSection) -> int:
    """Count the years of the index that a procedure reads at each decision."""
    return procedure.index_years or _INDEX_YEARS[procedure.rule]


def window_of(procedure: ProcedureSection, index: Array) -> Array:
    """Cut an index, whose last dimension is the year, to the last years that a procedure reads."""
    return index[..., max(index.shape[-1] - index_years_of(procedure), 0) :]


def log_slope(index: Array) -> Array:
    """Regress the logarithm of each draw's index on the year, leaving out the years of NaN."""
    years = np.flatnonzero(np.isfinite(index[0]))
    centred = years - years.mean()
    return np.asarray(np.log(index[:, years]) @ centred / (centred @ centred))


def _within_limits(procedure: ProcedureSection, tac_t: Array, wanted_t: Array) -> Array:
    most_t = np.full_like(tac_t, procedure.max_change_t or np.inf)
    if procedure.max_change_pct is not None:
        most_t = np.minimum(most_t, tac_t * procedure.max_change_pct / 100)
    next_t = np.clip(wanted_t, tac_t - most_t, tac_t + most_t)
    return np.where(np.abs(next_t - tac_t) < procedure.min_change_t, tac_t, next_t)
