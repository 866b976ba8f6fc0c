"""The keys of a stock analysis file, and the checks between its sections."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from catchgrid.analyses.stock import sections
from catchgrid.analyses.stock.procedure_sections import ProcedureSection, TrialSection
from catchgrid.analyses.stock.sbt_2009 import REPORT_TRIALS, SBT_CREEP, overlay, with_preset
from catchgrid.runner.analysis import Settings
from catchgrid.runner.files import SettingError, check_settings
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
    procedures: list[ProcedureSection] = Field(default=[], max_length=20)
    trials: list[TrialSection] = Field(default=[], max_length=30)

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
    def cpue_analyses(self) -> list[str]:
        """The analyses whose indices take the place of cpue.csv, each once."""
        named = self.cpue.analysis
        if named is None or not self.cpue.use:
            return []
        return [named] if isinstance(named, str) else list(dict.fromkeys(named))

    @property
    def season_of_fishery(self) -> tuple[int, ...]:
        """The season of each fishery, counted from 0."""
        return tuple(fishery.season - 1 for fishery in self.fisheries.values())

    def under(self, trial: TrialSection) -> "StockSettings":
        """Give these settings with a trial's changes laid over them."""
        own = self.model_dump(exclude_unset=True, exclude={"trials"})
        changed = check_settings(overlay(own, trial.changes))
        assert isinstance(changed, StockSettings)  # a trial cannot change the kind
        return changed

    @field_validator("trials", mode="before")
    @classmethod
    def _trials_by_name(cls, given: Any) -> Any:
        """Spell out the report's trials: "sbt-2009" is all of them, and a name alone is one."""
        trials = []
        for trial in given if isinstance(given, list) else [given]:
            if trial == "sbt-2009":
                trials += [{"name": name} for name in REPORT_TRIALS]
            else:
                trials.append({"name": trial} if isinstance(trial, str) else trial)
        return [_with_changes(trial) for trial in trials]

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

    @model_validator(mode="after")
    def _procedures_can_be_tested(self) -> Self:
        names_by_key = {
            "procedures": [procedure.name for procedure in self.procedures],
            "trials": [trial.name for trial in self.trials],
        }
        for key, names in names_by_key.items():
            repeated = [name for name in names if names.count(name) > 1]
            if repeated:
                raise ValueError(f'two {key} are named "{repeated[0]}"; give each its own name')
        if self.trials and not self.procedures:
            raise ValueError("trials test harvest rules; add [[procedures]], or take them out")
        for trial in self.trials:
            try:
                self.under(trial)
            except SettingError as error:
                raise ValueError(f'in the trial "{trial.name}", {error}') from None
        return self


def _with_changes(trial: Any) -> Any:
    """Give a trial that is only a name the changes of the report's trial of that name."""
    if not isinstance(trial, dict) or set(trial) != {"name"}:
        return trial
    name = str(trial["name"])
    if name not in REPORT_TRIALS:
        raise ValueError(f'give "{name}" its changes, or use one of {", ".join(REPORT_TRIALS)}')
    return trial | {"changes": REPORT_TRIALS[name]}
