"""The keys of an analysis file of kind `targeting` or `market`."""

from dataclasses import asdict
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from catchgrid.analyses.market.model import KNOTS_PER_YEAR
from catchgrid.analyses.targeting.model.penalties import PRESETS
from catchgrid.runner.analysis import Settings
from catchgrid_etl.screening.settings import Screening
from catchgrid_etl.settings import Section

Rule = Literal["bic", "kappa", "held-out"]


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


def _distinct(values: list[Any]) -> list[Any]:
    if len({str(value).upper() for value in values}) < len(values):
        raise ValueError("name each one once")
    return values


def _ascending(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("give the lower end first")
    return ends


def _power(given: Any) -> Any:
    numbers = given.values() if isinstance(given, dict) else [given]
    usable = all(isinstance(each, float) and 1.01 <= each <= 1.99 for each in numbers)
    if not usable and given not in ("joint", "one-type"):
        raise ValueError('give "joint", "one-type", or powers between 1.01 and 1.99')
    return given


Positive = Annotated[float, Field(gt=0, le=1e9)]
Range = Annotated[tuple[float, float], AfterValidator(_ascending)]
Species = Annotated[
    list[str], Field(min_length=1), BeforeValidator(_listed), AfterValidator(_distinct)
]
Types = Annotated[
    list[Annotated[int, Field(ge=1, le=20, strict=True)]],
    Field(min_length=1),
    BeforeValidator(_listed),
    AfterValidator(_distinct),
]


class MarketSettings(Settings):
    species: Species | None = None
    min_kg: float = Field(500, ge=0)
    knots_per_year: Positive = KNOTS_PER_YEAR


class PenaltySettings(Section):
    """A preset's name, or a table that changes some of a preset's values."""

    preset: str = "standard"
    catchability: Positive
    location: Positive
    log_theta: Positive
    log_kappa: Positive
    concentration: Positive

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        table = {"preset": given} if isinstance(given, str) else given
        if not isinstance(table, dict):
            return table
        preset = str(table.get("preset", "standard"))
        if preset not in PRESETS:
            raise ValueError(f"the presets are {', '.join(PRESETS)}")
        return asdict(PRESETS[preset]) | table


class ModelSettings(Section):
    """The keys that shape the fits, whatever the shots came from."""

    species: Species
    seed: int = Field(1, ge=0, lt=2**32)
    types: Types = Field([1, 2, 3, 4, 5])
    choose_by: Rule = "bic"
    starts: int = Field(3, ge=1, le=1000)
    folds: int = Field(5, ge=0, le=100)
    max_steps: int = Field(400, ge=1)
    choice: bool = True
    bands: int = Field(25, ge=1, le=500)
    knots: int = Field(9, ge=3, le=50)
    power: Annotated[str | float | dict[str, float], BeforeValidator(_power)] = "joint"
    sp: dict[str, list[Annotated[float, Field(ge=0)]]] = Field(default_factory=dict)
    penalties: PenaltySettings = PenaltySettings.model_validate("standard")
    fishing_power: bool = False
    estimate_concentration: bool = False
    drift: bool = False

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.folds == 1:
            raise ValueError("folds is 1; it must be 2 or more, or 0 for no held-out likelihood")
        if self.choose_by == "held-out" and not self.folds:
            raise ValueError('choose_by = "held-out" needs 2 or more folds')
        if self.choose_by == "kappa" and not self.choice:
            raise ValueError('choose_by = "kappa" needs choice = true')
        for key, table in (("power", self.power), ("sp", self.sp)):
            for name in table if isinstance(table, dict) else ():
                if name not in self.species:
                    raise ValueError(f'{key} names "{name}", which is not in species')
        return self

    def fixed_power(self, species: str) -> float | None:
        if isinstance(self.power, dict):
            return self.power.get(species)
        return None if isinstance(self.power, str) else self.power


class TargetingSettings(ModelSettings, Settings):
    years: Range | None = None
    months: Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(min_length=1)] | None = None
    depth_m: Range | None = None
    screening: Screening = Screening.model_validate({})
    effort: str = "duration_h"
    along: str | None = None
    market: bool | str = True
    tac: bool = True
    cell_deg: float = Field(0.25, ge=0.01, le=5)
