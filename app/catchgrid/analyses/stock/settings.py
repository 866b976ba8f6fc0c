"""The keys of a stock analysis file, and the checks between its sections."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from catchgrid.analyses.stock import sections
from catchgrid.analyses.stock.sbt_2009 import SBT_CREEP, with_preset
from catchgrid.runner.analysis import Settings
from catchgrid_etl.settings import Year, read_years

# The axes of the grid that are parameters of the stock, and so can be estimated instead.
BIOLOGICAL_AXES = ("steepness", "m1", "m10")


def _with_ends_of_years(given: dict[str, Any]) -> dict[str, Any]:
    """Read `years`, as other kinds of analysis have it, as `first_year` and `last_year`."""
    if "years" not in given:
        return given
    if "first_year" in given or "last_year" in given:
        raise ValueError("give years, or first_year and last_year, but not both")
    others = {key: value for key, value in given.items() if key != "years"}
    first, last = read_years(given["years"]) or (None, None)
    return others | {"first_year": first, "last_year": last}


class StockSettings(Settings):
    """A stock analysis file, laid over its preset. See docs/reference/stock-settings.md."""

    preset: Literal["sbt-2009", "none"] = "sbt-2009"
    first_year: Year | None = None
    last_year: Year | None = None
    max_age: int = Field(ge=3, le=200)
    seasons: int = Field(default=2, ge=1, le=12)
    harvest_cap: float = Field(default=0.9, ge=0.1, le=0.99)
    estimate: list[Literal["steepness", "m1", "m10", "recruitment_sd"]] = Field(default=[])
    biology: sections.BiologySection
    mortality: sections.MortalitySection = sections.MortalitySection()
    recruitment: sections.RecruitmentSection = sections.RecruitmentSection()
    fisheries: dict[str, sections.FisherySection] = Field(min_length=1)
    cpue: sections.CpueIndexSection = sections.CpueIndexSection()
    ages: sections.DataSection = sections.DataSection()
    lengths: sections.LengthsSection = sections.LengthsSection()
    tags: sections.TagsSection = sections.TagsSection()
    aerial: sections.AerialSection = sections.AerialSection()
    trolling: sections.TrollingSection = sections.TrollingSection()
    gene_tags: sections.DataSection = sections.DataSection()
    unaccounted: sections.DataSection = sections.DataSection()
    grid: sections.StockGridSection = sections.StockGridSection()
    projection: sections.ProjectionSection = sections.ProjectionSection()

    @property
    def fixed_by_grid(self) -> list[str]:
        """Those of steepness, m1 and m10 that are not estimated."""
        return [name for name in BIOLOGICAL_AXES if name not in self.estimate]

    @property
    def creep(self) -> float:
        """The straight-line rise in catchability, where neither creep_pct nor Adjust gives one."""
        if self.cpue.creep is not None:
            return self.cpue.creep
        return 0.0 if self.preset == "none" else SBT_CREEP

    @property
    def season_of_fishery(self) -> tuple[int, ...]:
        """The season of each fishery, counted from 0."""
        return tuple(fishery.season - 1 for fishery in self.fisheries.values())

    @model_validator(mode="before")
    @classmethod
    def _start_from_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = _with_ends_of_years(given)
        return given if given.get("preset") == "none" else with_preset(given)

    @model_validator(mode="after")
    def _grid_is_complete(self) -> Self:
        for name in self.fixed_by_grid:
            if getattr(self.grid, name) is None:
                raise ValueError(f'grid.{name} is missing; give it, or add "{name}" to estimate')
        return self

    @model_validator(mode="after")
    def _ages_and_seasons_exist(self) -> Self:
        oldest = {
            "aerial.ages": max(self.aerial.ages, default=0),
            "trolling.age": self.trolling.age,
        }
        for name, fishery in self.fisheries.items():
            oldest[f"fisheries.{name}.ages"] = fishery.ages[1]
            shifted_age = fishery.overcatch.shift_from_age
            if shifted_age is not None:
                # That age and the next are each moved up by one.
                oldest[f"fisheries.{name}.overcatch.shift_from_age"] = shifted_age + 2
            if fishery.season > self.seasons:
                raise ValueError(
                    f"fisheries.{name}.season is {fishery.season}, but seasons is {self.seasons}"
                )
        if self.grid.q_ages:
            oldest["grid.q_ages"] = max(last for _, last in self.grid.q_ages.values)
        for key, age in oldest.items():
            if age > self.max_age:
                raise ValueError(f"{key} reaches age {age}, but max_age is {self.max_age}")
        return self

    @model_validator(mode="after")
    def _fisheries_exist(self) -> Self:
        key_by_name = dict.fromkeys(self.projection.allocation or {}, "projection.allocation")
        if self.cpue.fishery is not None:
            key_by_name[self.cpue.fishery] = "cpue.fishery"
        for name, key in key_by_name.items():
            if name not in self.fisheries:
                known = ", ".join(self.fisheries)
                raise ValueError(f'{key} names "{name}"; the fisheries are {known}')
        return self

    @model_validator(mode="after")
    def _index_sees_fish(self) -> Self:
        if self.cpue.fishery is None or not self.cpue.use:
            return self
        caught = self.fisheries[self.cpue.fishery].ages_caught(self.max_age)

        def need_fish(key: str, first: int, last: int) -> None:
            if not any(first <= age <= last for age in caught):
                raise ValueError(f"{key} holds no age that {self.cpue.fishery} catches")

        if self.grid.q_ages:
            for first, last in self.grid.q_ages.values:
                need_fish("grid.q_ages", first, last)
        need_fish("cpue.min_age", self.cpue.min_age, self.max_age)
        return self
