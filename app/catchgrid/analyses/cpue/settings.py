"""The keys of a CPUE analysis file."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt, model_validator

from catchgrid.runner.analysis import Settings
from catchgrid_etl.screening.settings import Screening
from catchgrid_etl.settings import Section

Family = Literal[
    "lognormal", "gamma", "tweedie", "negative-binomial", "delta-lognormal", "delta-gamma"
]
Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")]
Share = Annotated[float, Field(gt=0, le=1)]
Year = Annotated[int, Field(ge=1800, le=2200)]


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("give the lower end first")
    return ends


class Stepwise(Section):
    candidates: list[Text] = Field(min_length=1)
    threshold: float = Field(0.5, ge=0, le=100)
    degree: int = Field(3, ge=1, le=9)
    interactions: bool = False


class Targeting(Section):
    method: Literal["pca", "cluster", "stephens-maccall"] = "pca"
    species: list[Text] | None = Field(None, min_length=1)
    root: Literal[1, 2, 4] = 4
    axes: PositiveInt = 2
    clusters: int = Field(3, ge=2, le=30)
    leave_out: bool = False

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        idle = {"pca": {"clusters"}, "cluster": {"axes"}}.get(
            self.method, {"root", "axes", "clusters", "leave_out"}
        )
        if clash := sorted(idle & self.model_fields_set):
            raise ValueError(f'{clash[0]} does nothing with method = "{self.method}"')
        return self


class CoreVessels(Section):
    min_years: PositiveInt = 3
    min_records: PositiveInt = 1
    top: PositiveInt | None = None


class AreaWeighting(Section):
    cell_deg: float | None = Field(None, ge=0.01, le=30)
    min_records: PositiveInt = 5
    habitat: list[Text] = Field(default_factory=list)

    @model_validator(mode="after")
    def _tiles_the_globe(self) -> Self:
        if self.cell_deg and abs(90 / self.cell_deg - round(90 / self.cell_deg)) > 1e-6:
            raise ValueError("cell_deg must divide 90, as 0.1, 0.25, 1 and 5 do")
        return self


class Ccsbt(Section):
    model: Literal["base", "run3", "run6", "main-effects"] = "base"
    series: Literal["w0.5", "w0.8", "constant-squares", "variable-squares"] = "w0.5"
    bycatch: list[Text] = Field(["BET", "YFT"], min_length=1)
    vessel_effect: bool = False


class LastYear(Section):
    provisional: list[PositiveFloat] = Field(min_length=2)
    final: list[PositiveFloat]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.provisional) != len(self.final):
            raise ValueError("provisional and final need one value each for the same years")
        return self


class Overcatch(Section):
    catch_multiplier: dict[Year, PositiveFloat] = Field(min_length=1)
    reported_effort_share: float = Field(0.25, ge=0, le=1)
    fleet_share: Share = 1.0
    affected_share: Share = 1.0


class Adjust(Section):
    last_year: LastYear | None = None
    splice_to: Text | None = None
    open_share: dict[Year, Share] | None = None
    overcatch: Overcatch | None = None
    creep_pct: float | None = Field(None, ge=-20, le=20)

    @model_validator(mode="after")
    def _adjusts_something(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("the table names no adjustment; add one or remove it")
        return self


class CpueSettings(Settings):
    species: Text
    source: Literal["ICCAT", "CCSBT", "IOTC", "IATTC", "WCPFC"] | None = None
    flags: list[Text] | None = Field(None, min_length=1)
    gear: Text | None = None
    catch: Literal["kg", "number"] | None = None
    effort: Text | None = None
    screening: Screening = Screening.model_validate({})
    years: Annotated[tuple[Year, Year], AfterValidator(_ordered)] | None = None
    months: list[Annotated[int, Field(ge=1, le=12)]] | None = Field(None, min_length=1)
    depth_m: Annotated[tuple[float, float], AfterValidator(_ordered)] | None = None
    areas: list[Text | int] | None = Field(None, min_length=1)

    family: Family = "delta-lognormal"
    formula: Text | None = None
    presence_formula: Text | None = None
    zero_catch: PositiveFloat | None = None
    power: float | None = Field(None, gt=1, lt=2)
    theta: PositiveFloat | None = None

    delta_index: Literal["vignaux", "averaged"] = "vignaux"
    base_year: Year | None = None
    bootstrap: int = Field(0, ge=0, le=100_000)
    bootstrap_by: Literal["record", "vessel"] = "record"
    trim_above: PositiveFloat | None = None
    retrospective: int = Field(5, ge=0, le=30)

    stepwise: Stepwise | None = None
    targeting: Targeting | None = None
    core_vessels: CoreVessels | None = None
    area_weighting: AreaWeighting | None = None
    ccsbt: Ccsbt | None = None
    adjust: Adjust | None = None

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        """A key that would do nothing is refused, so that nobody believes it was applied."""
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        model = ("family", "formula", "presence_formula", "zero_catch", "stepwise", "targeting")
        task2, weighted = self.source is not None, self.ccsbt or self.area_weighting
        rules = (
            (
                self.ccsbt,
                (*model, "area_weighting"),
                "cannot go with [ccsbt], which sets the model",
            ),
            (not task2, ("flags", "gear", "catch"), "is for Task II data; give source too"),
            (task2, ("screening", "depth_m", "core_vessels"), "is for logbooks, not Task II data"),
            (self.family != "lognormal", ("zero_catch",), 'is for family = "lognormal"'),
            (self.family != "tweedie", ("power",), 'is for family = "tweedie"'),
            (self.family != "negative-binomial", ("theta",), "is for the negative binomial"),
            (
                not self.family.startswith("delta"),
                ("presence_formula", "delta_index"),
                "is for delta families",
            ),
            (weighted, ("delta_index",), "cannot go with area weights, which sum predictions"),
            (
                self.delta_index == "averaged" and self.bootstrap,
                ("bootstrap",),
                'is not offered for delta_index = "averaged"',
            ),
            (weighted and self.bootstrap, ("bootstrap",), "is not offered for area weights"),
            (not self.bootstrap, ("bootstrap_by",), "needs bootstrap, the number of replicates"),
        )
        for applies, keys, reason in rules:
            if applies and (clash := [key for key in keys if key in given]):
                raise ValueError(f"{clash[0]} {reason}")
        if 0 < self.bootstrap < 50:
            raise ValueError("bootstrap needs 50 replicates or more; 500 is usual")
        if task2 and (self.bootstrap_by == "vessel" or (self.ccsbt and self.ccsbt.vessel_effect)):
            raise ValueError("Task II data names no vessels; use a logbook")
        if self.adjust and self.adjust.splice_to == self.name:
            raise ValueError("splice_to must name another analysis")
        return self
