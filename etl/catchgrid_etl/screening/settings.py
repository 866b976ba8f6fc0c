"""The `screening` key of an analysis file: a preset's name, or a table of thresholds."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from catchgrid_etl.settings import AS_YEARS, Section, check_ascending, spelt_as

# Bravington & Foster (2015), table C.1.1.
PRESETS: dict[str, dict[str, Any]] = {
    "sessf-2015": {
        "require": ["position", "vessel", "duration_h", "zone"],
        "max_depth_m": 700,
        "known_period": True,
        "at_sea": True,
        "distance_nm": [0, 30],
        "duration_h": [0.5, 8],
        "min_depth_m": 10,
        "roughy_depth_m": 500,
        "years": [1994, 2008],
        "zones": ["10", "20", "30"],
        "months": [1, 2, 3, 7, 8, 9],
        "vessel_shots": 1000,
        "block_shots": 100,
        # The paper's own rule on land positions covers this.
        "inland_km": False,
    }
}

# The keys that set rules, in the order in which the rules run.
RuleKey = Literal[
    "impossible",
    "inland_km",
    "require",
    "max_depth_m",
    "known_period",
    "at_sea",
    "distance_nm",
    "duration_h",
    "min_depth_m",
    "roughy_depth_m",
    "years",
    "zones",
    "months",
    "keep",
    "vessel_shots",
    "vessel_years",
    "block_shots",
]


def _false_as_off(value: Any) -> Any:
    """Read `false` as no rule, since TOML has no null."""
    if value is True:
        raise ValueError("give a threshold, or false to switch the rule off")
    return None if value is False else value


def _check_distance(value: Any) -> Any:
    """Refuse a wrong `inland_km` in one message, not one for each type that it may have."""
    if value is False or value in (None, "auto"):
        return value
    if type(value) not in (int, float) or not value >= 0:
        raise ValueError('give a distance in kilometres, "auto" or false')
    return value


def _check_pair(value: Any) -> Any:
    if value is not None and not (isinstance(value, list | tuple) and len(value) == 2):
        raise ValueError("give the two ends, as in [1, 5]")
    return value


_OFF = BeforeValidator(_false_as_off)
# A threshold, a count and a range, each of which may be switched off.
Limit = Annotated[Annotated[float, Field(ge=0)] | None, _OFF]
Count = Annotated[Annotated[int, Field(ge=0)] | None, _OFF]
Range = Annotated[
    tuple[float, float] | None, BeforeValidator(_check_pair), _OFF, AfterValidator(check_ascending)
]
Month = Annotated[int, Field(ge=1, le=12)]


class Keep(Section):
    """A rule on any column. `min` and `max` include their ends; `above` and `below` do not."""

    column: str
    min: float | None = None
    max: float | None = None
    above: float | None = None
    below: float | None = None
    values: list[int | float | str] | None = None
    exclude: list[int | float | str] | None = None


class Screening(Section):
    """Which shots stay. None switches a rule off; see docs/reference/screening.md."""

    preset: str | None = None
    impossible: bool = True
    inland_km: Annotated[Literal["auto"] | Limit, BeforeValidator(_check_distance)] = "auto"
    require: Annotated[list[str] | None, _OFF] = None
    max_depth_m: Limit = None
    known_period: bool = False
    at_sea: bool = False
    distance_nm: Range = None
    duration_h: Range = None
    min_depth_m: Limit = None
    roughy_depth_m: Limit = None
    years: Annotated[Range, AS_YEARS] = None
    zones: Annotated[list[int | str] | None, _OFF] = None
    months: Annotated[list[Month] | None, _OFF] = None
    keep: list[Keep] = Field(default_factory=list)
    vessel_shots: Count = None
    vessel_years: Count = None
    year_shots: int = Field(1, ge=1)
    block_shots: Count = None
    block_years: int = Field(5, ge=1, le=1000)
    order: list[RuleKey] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        """Fill in a preset's thresholds wherever the file gives none of its own."""
        table = {"preset": given} if isinstance(given, str) else given
        if not isinstance(table, dict) or table.get("preset") is None:
            return table
        preset = spelt_as(str(table["preset"]), ["default", *PRESETS])
        if preset == "default":
            return table | {"preset": None}
        if preset not in PRESETS:
            raise ValueError(f"the presets are default, {', '.join(PRESETS)}")
        return PRESETS[preset] | table | {"preset": preset}

    @model_validator(mode="after")
    def _year_shots_has_a_rule(self) -> Self:
        if self.year_shots > 1 and self.vessel_years is None:
            raise ValueError("year_shots says which years count for vessel_years, so set that too")
        return self
