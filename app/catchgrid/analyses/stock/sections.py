"""The tables of a stock analysis file: one class for each [section]."""

from itertools import pairwise
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from catchgrid_etl.settings import Section

Value = TypeVar("Value")


def _ordered(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] > pair[1]:
        raise ValueError("give the smaller value first")
    return pair


Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Age = Annotated[int, Field(ge=0, le=200)]
Year = Annotated[int, Field(ge=1700, le=2300)]
Ages = Annotated[tuple[Age, Age], AfterValidator(_ordered)]
Steepness = Annotated[float, Field(gt=0.2, le=1)]
Rate = Annotated[float, Field(gt=0, le=5)]
Correlation = Annotated[float, Field(gt=-1, lt=1)]


class Biology(Section):
    length_weight: tuple[Positive, Positive]
    mature_at: Annotated[int, Field(ge=1)] | None = None
    maturity: list[Share] | None = Field(default=None, min_length=2)
    fecundity_power: Positive = 1.0

    @model_validator(mode="after")
    def _has_maturity(self) -> Self:
        if self.mature_at is None and self.maturity is None:
            raise ValueError("give mature_at (an age) or maturity (a share for each age from 0)")
        return self


class Mortality(Section):
    ages: tuple[Age, Age, Age, Age, Age] = (1, 4, 10, 25, 30)
    m4: Rate | None = None
    m30: Rate | None = None
    m30_bounds: Annotated[tuple[Rate, Rate], AfterValidator(_ordered)] = (0.2, 0.5)
    m1_prior: tuple[Rate, Positive] = (0.4, 0.04)
    m10_prior: tuple[Rate, Positive] = (0.1, 0.06)

    @model_validator(mode="after")
    def _ages_rise(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.ages)):
            raise ValueError("each of the five ages must be above the one before")
        return self


class Recruitment(Section):
    sd: Annotated[float, Field(gt=0, le=3)] = 0.6
    depensation: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    regime_year: Year | None = None
    correlation: Correlation | None = None
    correlation_first_year: Year | None = None
    correlated_from: Year | None = None
    steepness_bounds: Annotated[tuple[Steepness, Steepness], AfterValidator(_ordered)] = (0.3, 0.9)


class Overcatch(Section):
    case: str = "none"
    table: str | None = None
    shift_from_age: Age | None = None
    market_lags: list[Share] = Field(default=[0.07, 0.86, 0.07], min_length=1)
    market_years: Annotated[tuple[Year, Year], AfterValidator(_ordered)] | None = None


class Future(Section):
    average_years: int = Field(default=1, ge=1)
    sd: Annotated[float, Field(ge=0, le=3)] = 0.0
    correlation: Correlation = 0.0
    every: int = Field(default=1, ge=1)
    ages: Ages | None = None
    target_age: Age | None = None


class Fishery(Section):
    season: int = Field(ge=1)
    ages: Ages
    older: Literal["flat", "zero"] = "flat"
    selectivity: list[NotNegative] | None = None
    change_years: list[Year] = Field(default=[])
    then_every: Annotated[int, Field(ge=1)] | None = None
    change_sd: Positive = 0.5
    curvature_sd: Positive = 0.2
    curvature_order: Literal[2, 3] = 3
    curvature_power: NotNegative = 0.0
    sample_size_scale: NotNegative = 1.0
    length_weight: tuple[Positive, Positive] | None = None
    pool_below_cm: Positive | None = None
    overcatch: Overcatch = Overcatch()
    future: Future = Future()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        count = self.ages[1] - self.ages[0] + 1
        if self.selectivity is not None and (
            len(self.selectivity) != count or not any(self.selectivity)
        ):
            raise ValueError(f"selectivity needs {count} values, one an age, and not all zero")
        if self.then_every and not self.change_years:
            raise ValueError("then_every continues change_years; give at least one year there")
        first, last = self.future.ages or self.ages
        if first < self.ages[0] or last > self.ages[1]:
            raise ValueError("future.ages must lie within ages")
        if self.future.target_age is not None and not first <= self.future.target_age <= last:
            raise ValueError(f"future.target_age must be from {first} to {last}")
        return self


class Source(Section):
    use: bool = True


class Cpue(Source):
    fishery: str | None = None
    analysis: str | list[str] | None = None
    catch: Literal["number", "kg"] | None = None
    species: str | None = None
    first_year: Year | None = None
    last_year: Year | None = None
    break_year: Year | None = None
    min_sd: Positive = 0.2
    creep: Annotated[float, Field(gt=-0.2, lt=0.2)] | None = None
    overcatch_share: Annotated[float, Field(ge=0, le=2)] = 0.0
    selectivity_power: Positive = 1.0
    min_age: Age = 0
    timing: Literal["year-start", "fishery"] = "year-start"
    effort_terms: tuple[float, float] = (0.0, 0.0)
    effort_year: Year = 2000


class Lengths(Source):
    bins_cm: tuple[NotNegative, Positive, Positive] | None = None

    @model_validator(mode="after")
    def _whole_bins(self) -> Self:
        if self.bins_cm and not 1 <= (self.bins_cm[1] - self.bins_cm[0]) / self.bins_cm[2] <= 500:
            raise ValueError("bins_cm is [first, last, width] and must give 2 to 500 bins")
        return self


class Aerial(Source):
    ages: list[Age] = Field(default=[])
    selectivity: list[Positive] | None = None
    process_sd: NotNegative | None = None

    @model_validator(mode="after")
    def _one_for_each_age(self) -> Self:
        if self.selectivity is not None and len(self.selectivity) != len(self.ages):
            raise ValueError("give one selectivity for each of the ages")
        return self


class Trolling(Source):
    age: Age = 1


class Tags(Source):
    overdispersion: Annotated[float, Field(ge=1)] = 1.0
    mixing_factor: Positive = 1.0


class Axis(Section, Generic[Value]):
    """Levels and their prior weights; a bare list, or one value, has equal weights."""

    values: list[Value] = Field(min_length=1)
    prior: list[Positive] | None = None

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, given: Any) -> Any:
        if isinstance(given, list):
            return {"values": given}
        return {"values": [given]} if isinstance(given, int | float | str) else given

    @model_validator(mode="after")
    def _one_for_each_value(self) -> Self:
        if self.prior is not None and len(self.prior) != len(self.values):
            raise ValueError("give one prior weight for each of the values")
        if len(set(self.values)) < len(self.values):
            raise ValueError("a value is listed twice")
        return self


class Grid(Section):
    steepness: Axis[Steepness] | None = None
    m1: Axis[Rate] | None = None
    m10: Axis[Rate] | None = None
    omega: Axis[Positive] = Axis[Positive](values=[1.0])
    cpue_series: Axis[str] | None = None
    q_ages: Axis[Ages] | None = None
    likelihood_weighted: list[Literal["steepness", "m1", "m10", "omega", "q_ages"]] = Field(
        default=["m1", "m10"]
    )


class Projection(Section):
    years: int = Field(default=20, ge=1, le=200)
    draws: int = Field(default=2000, ge=1, le=50_000)
    tac_t: NotNegative | None = None
    tac_changes_t: list[float] = Field(default=[], max_length=20)
    change_year: Year | None = None
    allocation: dict[str, NotNegative] | None = None
    follow_past_recruitment: bool = True
    historic_year: Year | None = None
    compare_years: list[tuple[Year, Year]] | None = None

    @model_validator(mode="after")
    def _shares_sum_to_one(self) -> Self:
        if self.allocation is not None and abs(sum(self.allocation.values()) - 1) > 0.005:
            raise ValueError(f"allocation sums to {sum(self.allocation.values()):g}, not 1")
        return self
