"""The keys of a CPUE analysis file."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, FiniteFloat, PositiveInt, model_validator

from catchgrid.fields import Spatiotemporal
from catchgrid.runner.analysis import Settings
from catchgrid_etl.screening.settings import Month, Screening
from catchgrid_etl.settings import AS_YEARS, Positive, Section, Share, check_ascending

CpueFamily = Literal[
    "lognormal",
    "gamma",
    "tweedie",
    "poisson",
    "negative-binomial",
    "delta-lognormal",
    "delta-gamma",
]
# Unlike a name, a formula may run over several lines.
FreeText = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")]
PositiveShare = Annotated[float, Field(gt=0, le=1)]
RecordYear = Annotated[int, Field(ge=1800, le=2200)]
YearRange = Annotated[tuple[RecordYear, RecordYear], AfterValidator(check_ascending)]

# With fewer, the errors are themselves too unsure to publish. A judgement.
_FEWEST_REPLICATES = 50
# For each method of [targeting], the keys that it does not read.
_IDLE_TARGETING_KEYS = {
    "pca": {"clusters"},
    "cluster": {"axes"},
    "stephens-maccall": {"root", "axes", "clusters", "leave_out"},
}


class Stepwise(Section):
    """`[stepwise]`: forward selection. `threshold` is in percentage points of the deviance."""

    candidates: list[FreeText] = Field(min_length=1)
    threshold: float = Field(0.5, ge=0, le=100)
    degree: int = Field(3, ge=1, le=9)
    interactions: bool = False


class Targeting(Section):
    """`[targeting]`: a proxy for targeting, from the catch composition of `species`."""

    method: Literal["pca", "cluster", "stephens-maccall"] = "pca"
    species: list[FreeText] | None = Field(None, min_length=1)
    root: Literal[1, 2, 4] = 4
    axes: PositiveInt = 2
    clusters: int = Field(3, ge=2, le=30)
    leave_out: bool = False

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        idle = sorted(_IDLE_TARGETING_KEYS[self.method] & self.model_fields_set)
        if idle:
            raise ValueError(f'{idle[0]} does nothing with method = "{self.method}"')
        return self


class CoreVessels(Section):
    """`[core_vessels]`: which vessels have caught the species steadily enough to be kept."""

    min_years: PositiveInt = 3
    min_records: PositiveInt = 1
    top: PositiveInt | None = None


class AreaWeighting(Section):
    """`[area_weighting]`: the cells to sum over. `habitat` are columns that belong to a cell."""

    cell_deg: float | None = Field(default=None, ge=0.01, le=30)
    min_records: PositiveInt = 5
    habitat: list[FreeText] = Field(default_factory=list)

    @model_validator(mode="after")
    def _tiles_the_globe(self) -> Self:
        if self.cell_deg and abs(90 / self.cell_deg - round(90 / self.cell_deg)) > 1e-6:
            raise ValueError("cell_deg must divide 90, as 0.1, 0.25, 1 and 5 do")
        return self


class Fields(Section):
    """`[fields]`: Gaussian random fields, and the grid over which their density is summed."""

    spatial: bool = True
    spatiotemporal: Spatiotemporal = "ar1"
    knots: int = Field(200, ge=20)
    grid: FreeText | None = None
    preferential: bool = False
    folds: int | None = Field(None, ge=2, le=50)
    fold_by: Literal["record", "space"] = "record"

    @model_validator(mode="after")
    def _has_folds(self) -> Self:
        if "fold_by" in self.model_fields_set and not self.folds:
            raise ValueError("fold_by needs folds, their number")
        return self


class Ccsbt(Section):
    """`[ccsbt]`: one of the commission's models, and which series is the standardised one."""

    model: Literal["base", "run3", "run6", "main-effects"] = "base"
    series: Literal["w0.5", "w0.8", "constant-squares", "variable-squares"] = "w0.5"
    bycatch: list[FreeText] = Field(["BET", "YFT"], min_length=1)
    vessel_effect: bool = False


class LastYear(Section):
    """Earlier years' CPUE as first reported, and as it stood when all the data was in."""

    provisional: list[Positive] = Field(min_length=2)
    final: list[Positive]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.provisional) != len(self.final):
            raise ValueError("provisional and final need one value each for the same years")
        return self


class OvercatchAdjustment(Section):
    """Catch that was not reported, in the terms of the CCSBT (2009).

    Attributes:
        catch_multiplier: By year, the true catch over the reported catch.
        reported_effort_share: S, the share of the unreported catch that reported effort took.
        fleet_share: P, the share of the index's catch that is the misreporting fleet's.
        affected_share: f, the share of the fishery's catch on which the misreporting falls.
    """

    catch_multiplier: dict[RecordYear, Positive] = Field(min_length=1)
    reported_effort_share: Share = 0.25
    fleet_share: PositiveShare = 1.0
    affected_share: PositiveShare = 1.0


class Adjust(Section):
    """`[adjust]`: assumptions that are applied to the finished index, in this order."""

    last_year: LastYear | None = None
    splice_to: FreeText | None = None
    open_share: dict[RecordYear, PositiveShare] | None = None
    overcatch: OvercatchAdjustment | None = None
    creep_pct: float | None = Field(None, ge=-20, le=20)

    @model_validator(mode="after")
    def _adjusts_something(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("the table names no adjustment; add one or remove it")
        return self


class CpueSettings(Settings):
    """An analysis file. `docs/reference/cpue-settings.md` says what each key means."""

    # Which records.
    species: FreeText
    source: Literal["ICCAT", "CCSBT", "IOTC", "IATTC", "WCPFC"] | None = None
    flags: list[FreeText] | None = Field(None, min_length=1)
    gear: FreeText | None = None
    catch: Literal["kg", "number"] | None = None
    effort: FreeText | None = None
    screening: Screening = Screening.model_validate({})
    years: Annotated[YearRange | None, AS_YEARS] = None
    year_starts: Month = 1
    months: list[Month] | None = Field(None, min_length=1)
    depth_m: Annotated[tuple[float, float], AfterValidator(check_ascending)] | None = None
    areas: list[FreeText | int] | None = Field(None, min_length=1)
    overlap: Literal["largest", "finest", "newest", "all"] = "largest"
    implausible_ratio: float = Field(8, gt=1)
    trust_zeros: bool = False

    # The model.
    family: CpueFamily = "delta-lognormal"
    formula: FreeText | None = None
    presence_formula: FreeText | None = None
    knots: dict[FreeText, Annotated[list[FiniteFloat], Field(min_length=2)]] | None = None
    zero_catch: Positive | None = None
    power: float | None = Field(None, gt=1, lt=2)
    theta: Positive | None = None
    method: Literal["REML", "ML", "GCV", "fREML", "GCV.Cp"] = "REML"
    gamma: Positive = 1.0

    # The index, its errors and its refits.
    delta_index: Literal["auto", "vignaux", "averaged"] = "auto"
    base_year: RecordYear | None = None
    bootstrap: int = Field(0, ge=0, le=100_000)
    bootstrap_by: Literal["record", "vessel"] | FreeText = "record"
    trim_above: Positive | None = None
    retrospective: int = Field(5, ge=0, le=30)

    stepwise: Stepwise | None = None
    targeting: Targeting | None = None
    core_vessels: CoreVessels | None = None
    area_weighting: AreaWeighting | None = None
    fields: Fields | None = None
    ccsbt: Ccsbt | None = None
    adjust: Adjust | None = None

    @property
    def sums_over_space(self) -> bool:
        """Whether the index is a weighted sum of predictions in cells or CCSBT strata."""
        return self.ccsbt is not None or self.sums_over_cells

    @property
    def sums_over_cells(self) -> bool:
        """Whether the index is a sum over cells, each weighted by its area."""
        return self.area_weighting is not None or self.fields is not None

    @model_validator(mode="before")
    @classmethod
    def _fields_keep_every_cell(cls, keys: Any) -> Any:
        """Default to cells of one record, since a field is not thrown by a thinly fished cell."""
        has_fields = isinstance(keys, dict) and keys.get("fields") is not None
        if has_fields and isinstance(keys.get("area_weighting"), dict):
            return keys | {"area_weighting": {"min_records": 1} | keys["area_weighting"]}
        return keys

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        """Refuse a key that would do nothing, so that nobody believes it was applied."""
        self._refuse_keys_of_other_data()
        self._refuse_keys_without_fields()
        self._refuse_keys_of_other_families()
        self._refuse_keys_of_other_indices()
        if 0 < self.bootstrap < _FEWEST_REPLICATES:
            raise ValueError(
                f"bootstrap needs {_FEWEST_REPLICATES} replicates or more; 500 is usual"
            )
        needs_vessels = self.bootstrap_by == "vessel" or (self.ccsbt and self.ccsbt.vessel_effect)
        if self.source and needs_vessels:
            raise ValueError("Task II data names no vessels; use a logbook")
        if self.adjust and self.adjust.splice_to == self.name:
            raise ValueError("splice_to must name another analysis")
        return self

    def _refuse_keys_of_other_data(self) -> None:
        if self.ccsbt:
            reason = "cannot go with [ccsbt], which sets the model"
            self._refuse(["family", "formula", "presence_formula", "zero_catch"], reason)
            self._refuse(["knots", "stepwise", "targeting", "area_weighting", "fields"], reason)
            self._refuse(["method", "gamma"], reason)
        if self.source is None:
            task2_keys = ["flags", "gear", "overlap", "implausible_ratio", "trust_zeros"]
            self._refuse(task2_keys, "is for Task II data; give source too")
        else:
            logbook_keys = ["screening", "depth_m", "core_vessels"]
            self._refuse(logbook_keys, "is for logbooks, not Task II data")

    def _refuse_keys_without_fields(self) -> None:
        """Refuse what would rest on fits that lack the fields, or on other cells than theirs."""
        if not self.fields:
            return
        self._refuse(
            ["stepwise"],
            "cannot go with [fields], since it would choose terms without them; compare formulas "
            "by fields.folds",
        )
        self._refuse(
            ["method", "gamma"],
            "cannot go with [fields], since smooths are then always estimated by maximum "
            "likelihood; leave it out",
        )
        if self.bootstrap:
            raise ValueError(
                "bootstrap cannot go with [fields], whose errors are the model's own; for the "
                "luck of vessels, add s(vessel, factor(year), bs='re') to the formula"
            )
        if self.fields.grid:
            self._refuse(["area_weighting"], "cannot go with fields.grid, which gives the cells")

    def _refuse_keys_of_other_families(self) -> None:
        if self.family != "lognormal":
            self._refuse(["zero_catch"], 'is for family = "lognormal"')
        if self.family != "tweedie":
            self._refuse(["power"], 'is for family = "tweedie"')
        if self.family != "negative-binomial":
            self._refuse(["theta"], "is for the negative binomial")
        has_shape = self.family in ("tweedie", "negative-binomial")
        if self.method.startswith("GCV") and has_shape and not (self.power or self.theta):
            self._refuse(["method"], "cannot be GCV unless power or theta is given; use REML")
        if not self.family.startswith("delta"):
            self._refuse(["presence_formula", "delta_index"], "is for delta families")

    def _refuse_keys_of_other_indices(self) -> None:
        if self.sums_over_space and self.delta_index == "vignaux":
            self._refuse(["delta_index"], 'cannot be "vignaux" with area weights or fields')
        if not self.bootstrap:
            self._refuse(["bootstrap_by"], "needs bootstrap, the number of replicates")

    def _refuse(self, keys: list[str], reason: str) -> None:
        """Refuse the first of these keys that the file gives."""
        given = [key for key in keys if key in self.model_fields_set]
        given = [key for key in given if getattr(self, key) is not None]
        if given:
            raise ValueError(f"{given[0]} {reason}")
