"""The tables of a stock analysis file: one class for each [section].

docs/reference/stock-settings.md explains every key. The defaults that are not neutral are
those of CCSBT (2009), or the assumptions that docs/how-to/stock-2009.md lists.
"""

from itertools import pairwise
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from catchgrid_etl.settings import Positive, Section, Share, Year, check_ascending

Value = TypeVar("Value")

# More bins than this are taken for a slip in the width.
_MOST_LENGTH_BINS = 500
# How far the shares of the TAC may be from summing to 1, since printed shares are rounded.
_ALLOCATION_TOLERANCE = 0.005


_ASCENDING = AfterValidator(check_ascending)
NotNegative = Annotated[float, Field(ge=0)]
Age = Annotated[int, Field(ge=0, le=200)]
Ages = Annotated[tuple[Age, Age], _ASCENDING]
# At 0.2 recruits are in proportion to spawners, and no catch can be sustained.
Steepness = Annotated[float, Field(gt=0.2, le=1)]
# Of natural mortality, per year.
Rate = Annotated[float, Field(gt=0, le=5)]
Correlation = Annotated[float, Field(gt=-1, lt=1)]


class TwoCurves(Section):
    """A length-weight curve in two parts, which meet at a mean length of `above_cm`."""

    small: tuple[Positive, Positive]
    large: tuple[Positive, Positive]
    above_cm: Positive


def _curve_form(given: Any) -> str:
    return "two" if isinstance(given, dict | TwoCurves) else "one"


# (a, b) in kg = a × cm^b, or one such pair for small fish and another for large.
LengthWeight = Annotated[
    Annotated[tuple[Positive, Positive], Tag("one")] | Annotated[TwoCurves, Tag("two")],
    Discriminator(_curve_form),
]


class BiologySection(Section):
    """[biology]: weight from length, and which fish spawn."""

    length_weight: LengthWeight
    mature_at: Annotated[int, Field(ge=1)] | None = None
    maturity: list[Share] | None = Field(default=None, min_length=2)
    fecundity_power: Positive = 1.0

    @model_validator(mode="after")
    def _has_maturity(self) -> Self:
        if self.mature_at is None and self.maturity is None:
            raise ValueError("give mature_at (an age) or maturity (a share for each age from 0)")
        return self


class MortalitySection(Section):
    """[mortality]: M at age runs in straight lines through m1, m4, m10, m10 and m30 at `ages`."""

    ages: tuple[Age, Age, Age, Age, Age] = (1, 4, 10, 25, 30)
    m4: Rate | None = None
    m30: Rate | None = None
    m30_bounds: Annotated[tuple[Rate, Rate], _ASCENDING] = (0.2, 0.5)
    m1_prior: tuple[Rate, Positive] = (0.4, 0.04)
    m10_prior: tuple[Rate, Positive] = (0.1, 0.06)
    m4_prior_without_tags: tuple[Rate, Positive] | None = None

    @model_validator(mode="after")
    def _ages_rise(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.ages)):
            raise ValueError("each of the five ages must be above the one before")
        return self


class RecruitmentSection(Section):
    """[recruitment]: how far recruits stray from the curve, and how their deviations are linked."""

    sd: Annotated[float, Field(gt=0, le=3)] = 0.6
    depensation: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    regime_year: Year | None = None
    correlation: Correlation | None = None
    correlation_first_year: Year | None = None
    correlated_from: Year | None = None
    steepness_bounds: Annotated[tuple[Steepness, Steepness], _ASCENDING] = (0.3, 0.9)


class FisheryOvercatch(Section):
    """[fisheries.NAME.overcatch]: the scenario for the fishery's unreported catch."""

    case: str = "none"
    table: str | None = None
    shift_from_age: Age | None = None
    market_lags: list[Share] = Field(default=[0.07, 0.86, 0.07], min_length=1)
    market_years: Annotated[tuple[Year, Year], _ASCENDING] | None = None


class FisheryFuture(Section):
    """[fisheries.NAME.future]: the fishery's selectivity in projections."""

    average_years: int = Field(default=1, ge=1)
    sd: Annotated[float, Field(ge=0, le=3)] = 0.0
    correlation: Correlation = 0.0
    every: int = Field(default=1, ge=1)
    ages: Ages | None = None
    target_age: Age | None = None


class FisherySection(Section):
    """[fisheries.NAME]: when a fishery fishes, and the form of its selectivity."""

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
    length_weight: LengthWeight | None = None
    pool_below_cm: Positive | None = None
    overcatch: FisheryOvercatch = FisheryOvercatch()
    future: FisheryFuture = FisheryFuture()

    @property
    def own_age_count(self) -> int:
        """How many ages have a selectivity of their own."""
        return self.ages[1] - self.ages[0] + 1

    def block_starts(self, first_catch_year: int, last_year: int) -> list[int]:
        """List the years, after the first catch, in which a new block of selectivity starts."""
        years = set(self.change_years)
        if self.then_every:
            years |= set(range(max(years), last_year + 1, self.then_every))
        return sorted(year for year in years if first_catch_year < year <= last_year)

    def ages_caught(self, max_age: int) -> list[int]:
        """List the ages whose selectivity is not held at 0."""
        youngest, oldest = self.ages
        values = self.selectivity or [1.0] * self.own_age_count
        caught = [age for age, value in enumerate(values, youngest) if value > 0]
        if self.older == "flat" and oldest in caught:
            caught += range(oldest + 1, max_age + 1)
        return caught

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        count = self.own_age_count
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


class DataSection(Section):
    """A source of data that can be switched off. [ages], for one, has no other key."""

    use: bool = True


class CpueIndexSection(DataSection):
    """[cpue]: where the index comes from, and how it follows the stock."""

    fishery: str | None = None
    analysis: str | list[str] | None = None
    catch: Literal["number", "kg"] | None = None
    species: str | None = None
    first_year: Year | None = None
    last_year: Year | None = None
    break_year: Year | None = None
    min_sd: Positive = 0.2
    creep_pct: Annotated[float, Field(ge=-20, le=20)] | None = None
    creep: Annotated[float, Field(gt=-0.2, lt=0.2)] | None = None
    overcatch_share: Annotated[float, Field(ge=0, le=2)] = 0.0
    selectivity_power: Positive = 1.0
    min_age: Age = 0
    timing: Literal["year-start", "fishery"] = "year-start"
    effort_terms: tuple[float, float] = (0.0, 0.0)
    effort_year: Year = 2000

    @model_validator(mode="after")
    def _one_creep(self) -> Self:
        if self.creep is not None and self.creep_pct is not None:
            raise ValueError("creep_pct and creep both say how catchability rises; keep creep_pct")
        return self


class LengthsSection(DataSection):
    """[lengths]: the bins in which length samples are fitted."""

    labels: Literal["lower", "upper"] = "lower"
    bins_cm: tuple[NotNegative, Positive, Positive] | None = None

    @model_validator(mode="after")
    def _whole_bins(self) -> Self:
        if self.bins_cm is None:
            return self
        first, last, width = self.bins_cm
        if not 1 <= (last - first) / width <= _MOST_LENGTH_BINS:
            raise ValueError(
                f"bins_cm is [first, last, width] and must give 2 to {_MOST_LENGTH_BINS} bins"
            )
        return self


class AerialSection(DataSection):
    """[aerial]: the ages that the aerial survey sees, and its extra error."""

    ages: list[Age] = Field(default=[])
    selectivity: list[Positive] | None = None
    process_sd: NotNegative | None = None

    @model_validator(mode="after")
    def _one_for_each_age(self) -> Self:
        if self.selectivity is not None and len(self.selectivity) != len(self.ages):
            raise ValueError("give one selectivity for each of the ages")
        return self


class TrollingSection(DataSection):
    """[trolling]: the age that the trolling survey sees."""

    age: Age = 1


class TagsSection(DataSection):
    """[tags]: how far tag returns depart from those of well-mixed, independent fish."""

    overdispersion: Annotated[float, Field(ge=1)] = 1.0
    mixing_factor: Positive = 1.0


class GridAxis(Section, Generic[Value]):
    """Levels and their prior weights; a bare list, or one value, has equal weights."""

    values: list[Value] = Field(min_length=1)
    prior: list[Positive] | None = None

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, given: Any) -> Any:
        if isinstance(given, list):
            return {"values": given}
        if isinstance(given, int | float | str):
            return {"values": [given]}
        return given

    @model_validator(mode="after")
    def _one_for_each_value(self) -> Self:
        if self.prior is not None and len(self.prior) != len(self.values):
            raise ValueError("give one prior weight for each of the values")
        if len(set(self.values)) < len(self.values):
            raise ValueError("a value is listed twice")
        return self


class StockGridSection(Section):
    """[grid]: the levels of each assumption, and which are weighted by their fit."""

    steepness: GridAxis[Steepness] | None = None
    m1: GridAxis[Rate] | None = None
    m10: GridAxis[Rate] | None = None
    omega: GridAxis[Positive] = GridAxis[Positive](values=[1.0])
    cpue_series: GridAxis[str] | None = None
    q_ages: GridAxis[Ages] | None = None
    likelihood_weighted: list[Literal["steepness", "m1", "m10", "omega", "q_ages"]] = Field(
        default=["m1", "m10"]
    )


class DepletionTarget(Section):
    """Spawning biomass of at least `depletion` times B0, at the start of `year`."""

    depletion: Annotated[float, Field(gt=0, lt=1)]
    year: Year


class ProjectionSection(Section):
    """[projection]: the catch scenarios, and the ratios that are reported of them."""

    years: int = Field(default=20, ge=1, le=200)
    draws: int = Field(default=2000, ge=1, le=50_000)
    tac_t: NotNegative | None = None
    tac_changes_t: list[float] = Field(default=[], max_length=20)
    change_year: Year | None = None
    allocation: dict[str, NotNegative] | None = None
    follow_past_recruitment: bool = True
    estimation_error: bool = True
    recruitment_factor: Annotated[float, Field(gt=0, le=10)] = 1.0
    recruitment_factor_years: Annotated[int, Field(ge=1)] | None = None
    cpue_sd: Annotated[float, Field(ge=0, le=3)] | None = None
    cpue_correlation: Correlation | None = None
    target: DepletionTarget | None = None
    historic_year: Year | None = None
    compare_years: list[tuple[Year, Year]] | None = None

    @model_validator(mode="after")
    def _shares_sum_to_one(self) -> Self:
        if self.allocation is None:
            return self
        total = sum(self.allocation.values())
        if abs(total - 1) > _ALLOCATION_TOLERANCE:
            raise ValueError(f"allocation sums to {total:g}, not 1")
        return self
