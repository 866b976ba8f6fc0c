"""The keys of a stock analysis file, and the checks between its sections."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from catchgrid.analyses.stock import sections
from catchgrid.analyses.stock.sbt_2009 import SBT_CREEP, with_preset
from catchgrid.runner.analysis import Settings


class StockSettings(Settings):
    preset: Literal["sbt-2009", "none"] = "sbt-2009"
    first_year: sections.Year | None = None
    last_year: sections.Year | None = None
    max_age: int = Field(ge=3, le=200)
    seasons: int = Field(default=2, ge=1, le=12)
    harvest_cap: float = Field(default=0.9, ge=0.1, le=0.99)
    estimate: list[Literal["steepness", "m1", "m10", "recruitment_sd"]] = Field(default=[])
    biology: sections.Biology
    mortality: sections.Mortality = sections.Mortality()
    recruitment: sections.Recruitment = sections.Recruitment()
    fisheries: dict[str, sections.Fishery] = Field(min_length=1)
    cpue: sections.Cpue = sections.Cpue()
    ages: sections.Source = sections.Source()
    lengths: sections.Lengths = sections.Lengths()
    tags: sections.Tags = sections.Tags()
    aerial: sections.Aerial = sections.Aerial()
    trolling: sections.Trolling = sections.Trolling()
    grid: sections.Grid = sections.Grid()
    projection: sections.Projection = sections.Projection()

    @property
    def fixed_by_grid(self) -> list[str]:
        return [name for name in ("steepness", "m1", "m10") if name not in self.estimate]

    @property
    def creep(self) -> float:
        """The yearly rise in catchability of an index that brings no factors of its own."""
        usual = 0.0 if self.preset == "none" else SBT_CREEP
        return usual if self.cpue.creep is None else self.cpue.creep

    @model_validator(mode="before")
    @classmethod
    def _start_from_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("preset") == "none":
            return given
        return with_preset(given)

    @model_validator(mode="after")
    def _grid_is_complete(self) -> Self:
        for name in self.fixed_by_grid:
            if getattr(self.grid, name) is None:
                raise ValueError(f'grid.{name} is missing; give it, or add "{name}" to estimate')
        return self

    @model_validator(mode="after")
    def _ages_exist(self) -> Self:
        oldest = {
            "aerial.ages": max(self.aerial.ages, default=0),
            "trolling.age": self.trolling.age,
        }
        for name, fishery in self.fisheries.items():
            oldest[f"fisheries.{name}.ages"] = fishery.ages[1]
            if fishery.overcatch.shift_from_age is not None:
                oldest[f"fisheries.{name}.overcatch.shift_from_age"] = (
                    fishery.overcatch.shift_from_age + 2
                )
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
        named = dict.fromkeys(self.projection.allocation or {}, "projection.allocation")
        if self.cpue.fishery is not None:
            named[self.cpue.fishery] = "cpue.fishery"
        for name, key in named.items():
            if name not in self.fisheries:
                known = ", ".join(self.fisheries)
                raise ValueError(f'{key} names "{name}"; the fisheries are {known}')
        return self

    @model_validator(mode="after")
    def _index_sees_fish(self) -> Self:
        if self.cpue.fishery is None or not self.cpue.use:
            return self
        fishery = self.fisheries[self.cpue.fishery]
        youngest, oldest = fishery.ages[0], fishery.ages[1]
        values = fishery.selectivity or [1.0] * (oldest - youngest + 1)
        values = values + [values[-1] * (fishery.older == "flat")] * (self.max_age - oldest)
        caught = [age for age, value in enumerate(values, youngest) if value]
        ranges = (
            [("grid.q_ages", pair) for pair in self.grid.q_ages.values] if self.grid.q_ages else []
        )
        for key, (first, last) in [*ranges, ("cpue.min_age", (self.cpue.min_age, self.max_age))]:
            if not any(first <= age <= last for age in caught):
                raise ValueError(f"{key} holds no age that {self.cpue.fishery} catches")
        return self
