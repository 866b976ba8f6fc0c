"""[[procedures]] and [[trials]]: harvest rules, and the other worlds in which they are tested.

docs/reference/harvest-rules.md explains every key.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from catchgrid.analyses.stock.sections import DepletionTarget, NotNegative
from catchgrid_etl.settings import Positive, Section, Text

# The name under which the analysis's own assumptions stand beside the trials.
BASE = "base"
# The one key of each rule that `tune` sets.
TUNED_KEY = {"trend": "target_slope", "target": "target_catch_t", "constant": "tac_t"}
# Where no target is stated: CCSBT's interim target for rebuilding, as a share of B0.
USUAL_DEPLETION = 0.2
# A line through two points shows their noise, not a trend.
FEWEST_TREND_YEARS = 3

_KEYS_OF_RULE = {
    "trend": {"index_years", "gain_down", "gain_up", "target_slope"},
    "target": {"index_years", "target_index", "power", "target_catch_t"},
    "constant": {"tac_t"},
}
# A trial keeps these, so that it differs from the base in the stock and not in the question.
_KEPT_BY_TRIALS = {
    "kind",
    "name",
    "dataset",
    "seed",
    "preset",
    "first_year",
    "last_year",
    "procedures",
    "trials",
}
_PROJECTION_KEPT_BY_TRIALS = {"years", "draws", "tac_t", "change_year", "target"}


class TuningGoal(DepletionTarget):
    """A target, and the chance with which it is to be met."""

    probability: Annotated[float, Field(gt=0, lt=1)]


class ProcedureSection(Section):
    """[[procedures]]: a rule for the TAC. A key left as None takes its default in `rules`."""

    name: Text = Field(max_length=60)
    rule: Literal["trend", "target", "constant"]
    tune: TuningGoal | None = None
    interval_years: int = Field(default=3, ge=1)
    lag_years: int = Field(default=2, ge=1, le=10)
    min_change_t: NotNegative = 0.0
    max_change_t: Positive | None = None
    max_change_pct: Annotated[float, Field(ge=1)] | None = None
    index_years: Annotated[int, Field(ge=1, le=100)] | None = None
    gain_down: Positive | None = None
    gain_up: NotNegative | None = None
    target_slope: Annotated[float, Field(ge=-1, le=1)] | None = None
    target_index: Positive | None = None
    power: Annotated[float, Field(gt=0, le=10)] | None = None
    target_catch_t: NotNegative | None = None
    tac_t: NotNegative | None = None

    @model_validator(mode="after")
    def _keys_suit_the_rule(self) -> Self:
        of_other_rules = set.union(*_KEYS_OF_RULE.values()) - _KEYS_OF_RULE[self.rule]
        for key in sorted(of_other_rules):
            if getattr(self, key) is not None:
                own = ", ".join(sorted(_KEYS_OF_RULE[self.rule]))
                raise ValueError(f"a {self.rule} rule has no {key}; its own keys are {own}")
        tuned_key = TUNED_KEY[self.rule]
        if self.tune and getattr(self, tuned_key) is not None:
            raise ValueError(f"tune finds {tuned_key}; give one or the other")
        if self.rule == "trend" and (self.index_years or FEWEST_TREND_YEARS) < FEWEST_TREND_YEARS:
            raise ValueError(f"a trend needs index_years of at least {FEWEST_TREND_YEARS}")
        if self.max_change_t is not None and self.max_change_t < self.min_change_t:
            raise ValueError("max_change_t is below min_change_t, so the TAC could never change")
        return self


class TrialSection(Section):
    """[[trials]]: a robustness trial. `changes` are keys of the analysis file, laid over it."""

    name: Text = Field(max_length=60)
    changes: dict[str, Any] = Field(min_length=1)

    @property
    def needs_refit(self) -> bool:
        """Whether it changes the past as well as the future."""
        return set(self.changes) != {"projection"}

    @model_validator(mode="after")
    def _asks_the_same_question(self) -> Self:
        if self.name == BASE:
            raise ValueError(f'"{BASE}" stands for the analysis itself; choose another name')
        kept = sorted(_KEPT_BY_TRIALS & set(self.changes))
        projection = self.changes.get("projection")
        if isinstance(projection, dict):
            kept += [f"projection.{key}" for key in projection if key in _PROJECTION_KEPT_BY_TRIALS]
        if kept:
            raise ValueError(f"a trial cannot change {kept[0]}; make that another analysis")
        return self
