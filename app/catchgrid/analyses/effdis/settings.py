"""The keys of an effort analysis file."""

from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from catchgrid.analyses.shared.commissions import COMMISSIONS, Commission
from catchgrid.runner.analysis import Settings
from catchgrid_etl.arrays import Mask
from catchgrid_etl.settings import AS_YEARS, Positive, Section, Share, Text, spelt_as

# The nine tunas and billfishes by which ICCAT's effort is raised unless others are asked for.
SPECIES = COMMISSIONS["ICCAT"].species


def _upper(value: Any) -> Any:
    return value.strip().upper() if isinstance(value, str) else value


def _unit_name(value: Any) -> Any:
    """Spell a usual unit as a load does. A rarer one is kept as filed, and so must be exact."""
    return spelt_as(value, ("hooks", "sets", "fishing_days", "fishing_hours", "days_at_sea"))


# A flag, fleet, gear or species, in whatever case it is written.
Code = Annotated[Text, BeforeValidator(_upper)]


class FleetGroup(Section):
    """Fleets of one flag that are raised together, and apart from the rest."""

    name: Text
    flag: Code
    fleets: tuple[Code, ...] = ()
    gears: tuple[Code, ...] = ()


class BycatchRate(Section):
    """`rate` interactions for each `per` units of effort, in an area and season."""

    species: Text
    rate: float = Field(ge=0)
    per: Positive = 1
    months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = ()
    box: tuple[float, float, float, float] | None = None
    area: Text | None = None
    layer: Text = "zones"

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.box and self.area:
            raise ValueError("give a box or an area, not both")
        if self.box:
            west, south, east, north = self.box
            if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
                raise ValueError("a box is [west, south, east, north] in degrees")
        return self


class EffdisSettings(Settings):
    """An effort analysis. docs/reference/effdis-settings.md explains each key."""

    model_config = ConfigDict(serialize_by_alias=True)

    gear: Code = "LL"
    flags: tuple[Code, ...] = ()
    years: Annotated[tuple[int, int] | None, AS_YEARS] = None
    source: Literal["ICCAT", "CCSBT", "IOTC", "IATTC", "WCPFC"] = "ICCAT"
    method: Literal["raked", "beare2015"] = "raked"
    engine: Literal["catchgrid", "pygam"] = "catchgrid"
    species: tuple[Code, ...] = Field(SPECIES, min_length=1)
    unit: Annotated[Text, BeforeValidator(_unit_name)] | None = None
    resolution_deg: Literal[1, 5] | None = None
    screening: Literal["default", "beare-2015"] = "default"
    overlap: Literal["largest", "finest", "newest", "all"] = "largest"
    implausible_ratio: float = Field(8, gt=1)
    factors: dict[Text, Positive] = Field(default_factory=dict)
    mean_weight_kg: dict[Code, Positive] = Field(default_factory=dict)
    share_inside: Share | None = None
    footprint_years: int = Field(5, ge=0)
    bounds: Text | None = None
    covariates: tuple[Text, ...] = ()
    borrow: bool = True
    by_fleet: bool = False
    by_school: bool = False
    groups: tuple[FleetGroup, ...] = ()
    bycatch: tuple[BycatchRate, ...] = ()
    # `validate` is also a method of every pydantic model.
    validating: bool = Field(False, alias="validate")
    validation_draws: int = Field(10, ge=1, le=1000)

    @model_validator(mode="before")
    @classmethod
    def _species_of_source(cls, values: Any) -> Any:
        """Default to the species that the commission's files have for the gear."""
        if not isinstance(values, dict):
            return values
        commission = COMMISSIONS.get(str(values.get("source")))
        if commission is None:
            return values
        return {"species": commission.species_for(str(_upper(values.get("gear", "LL"))))} | values

    @field_validator("years")
    @classmethod
    def _in_order(cls, value: tuple[int, int] | None) -> tuple[int, int] | None:
        if value and value[0] > value[1]:
            raise ValueError("the first year must not be after the last")
        return value

    @field_validator("flags", "species", "covariates")
    @classmethod
    def _once_each(cls, value: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(value))

    @field_validator("factors", mode="before")
    @classmethod
    def _flatten(cls, value: Any) -> Any:
        """Join up `CAN.fishing_days = 900`, which TOML reads as a table within the table."""
        if not isinstance(value, dict):
            return value
        flat: dict[str, Any] = {}
        for key, given in value.items():
            if isinstance(given, dict):
                flat |= {f"{key}.{unit}": factor for unit, factor in given.items()}
            else:
                flat[key] = given
        return flat

    @property
    def commission(self) -> Commission:
        return COMMISSIONS[self.source]

    @property
    def effort_unit(self) -> str:
        return self.unit or self.commission.unit_for(self.gear)

    @property
    def named_flags(self) -> list[str]:
        """The flags that are asked for, and those of the groups."""
        return [*self.flags, *(group.flag for group in self.groups)]

    def wants_year(self, year: int) -> bool:
        return self.years is None or self.years[0] <= year <= self.years[1]

    def wants_flag(self, flag: str) -> bool:
        return not self.flags or flag in self.flags

    def wants(self, rows: pd.DataFrame) -> Mask:
        """Mark the rows that are of the flags and years asked for."""
        wanted = pd.Series(True, rows.index)
        if self.years:
            wanted &= rows["year"].between(*self.years)
        if self.flags:
            wanted &= rows["flag"].isin(self.flags)
        return wanted.to_numpy(bool)
