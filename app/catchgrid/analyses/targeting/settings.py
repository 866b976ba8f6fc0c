"""The keys of an analysis file of kind `targeting`. See docs/reference/targeting-settings.md."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from catchgrid.analyses.market.settings import (
    BoundedPositive,
    SpeciesList,
    without_repeats,
)
from catchgrid.runner.analysis import Settings
from catchgrid_etl.screening.settings import Screening
from catchgrid_etl.settings import AS_YEARS, Section, check_ascending, spelt_as

# How the number of types is chosen.
SelectionRule = Literal["mixed-bic", "bic", "kappa", "held-out"]
SELECTION_RULES: tuple[SelectionRule, ...] = get_args(SelectionRule)
# The distributions that catches may have.
CatchFamily = Literal["tweedie", "delta-lognormal", "delta-gamma"]
CATCH_FAMILIES: tuple[CatchFamily, ...] = get_args(CatchFamily)

# The keys that `preset` sets, unless the file does.
_PAPERS_MODEL = {
    "catches": "tweedie",
    "choice": True,
    "fishing_power": False,
    "drift": False,
    "types_by_depth": False,
    "luck": False,
    "season": False,
    "choose_by": "bic",
    "errors": "shots",
}


@dataclass(frozen=True)
class Penalties:
    """How far the estimates may stray: table D.0.1 of Bravington & Foster (2015).

    Attributes:
        catchability: The variance of γ, each type's effect on the log of a catch.
        location: The variance of the effects of year and period of day.
        log_theta: The variance of log θ, which says how loose a quota is.
        log_kappa: The variance of log κ, which says how closely the fleet follows revenue.
        concentration: That of the Dirichlet distribution of a vessel's preferences. The higher
            it is, the more evenly every vessel likes the types.
    """

    catchability: float = 1.0
    location: float = 3.0
    log_theta: float = 1.0
    log_kappa: float = 2.0
    concentration: float = 10.0


# "less" and "more" are the paper's table F.1.1.
PRESETS = {
    "standard": Penalties(),
    "less": Penalties(catchability=10.0, location=10.0, log_theta=10.0, concentration=0.3),
    "more": Penalties(catchability=0.5, location=1.0, log_theta=0.5, concentration=30.0),
}


def _usable_power(given: Any) -> Any:
    """Accept a way to estimate the Tweedie powers, one power, or a table of them by species."""
    if given in ("joint", "one-type"):
        return given
    powers = given.values() if isinstance(given, dict) else [given]
    if not all(isinstance(power, float) and 1.01 <= power <= 1.99 for power in powers):
        raise ValueError('give "joint", "one-type", or powers between 1.01 and 1.99')
    return given


Range = Annotated[tuple[float, float], AfterValidator(check_ascending)]
Months = Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(min_length=1)]
TypeCounts = Annotated[
    list[Annotated[int, Field(ge=1, le=20, strict=True)]],
    Field(min_length=1),
    AfterValidator(without_repeats),
]


class PenaltySettings(Section):
    """A preset's name, or a table that changes some of a preset's values. See `Penalties`."""

    preset: str = "standard"
    catchability: BoundedPositive
    location: BoundedPositive
    log_theta: BoundedPositive
    log_kappa: BoundedPositive
    concentration: BoundedPositive

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        table = {"preset": given} if isinstance(given, str) else given
        if not isinstance(table, dict):
            return table
        preset = spelt_as(str(table.get("preset", "standard")), PRESETS)
        if preset not in PRESETS:
            raise ValueError(f"the presets are {', '.join(PRESETS)}")
        return asdict(PRESETS[preset]) | table | {"preset": preset}

    def as_penalties(self) -> Penalties:
        return Penalties(**self.model_dump(exclude={"preset"}))


class MixtureSettings(Section):
    """The keys that shape the fits, whether the shots were loaded or simulated."""

    species: SpeciesList
    preset: Literal["bravington-foster-2015"] | None = None
    catches: CatchFamily | Literal["auto"] = "auto"
    errors: Literal["trips", "shots"] = "trips"
    seed: int = Field(1, ge=0, lt=2**32)
    types: TypeCounts = Field([1, 2, 3, 4, 5])
    choose_by: SelectionRule = "mixed-bic"
    starts: int = Field(3, ge=1, le=1000)
    folds: int = Field(5, ge=0, le=100)
    max_steps: int = Field(400, ge=1)
    choice: bool | Literal["auto"] = "auto"
    types_by_depth: bool = True
    bands: int = Field(25, ge=1, le=500)
    knots: int = Field(9, ge=3, le=50)
    power: Annotated[str | float | dict[str, float], BeforeValidator(_usable_power)] = "joint"
    sp: dict[str, list[Annotated[float, Field(ge=0)]]] = Field(default_factory=dict)
    penalties: PenaltySettings = PenaltySettings.model_validate("standard")
    fishing_power: bool | Literal["auto"] = "auto"
    luck: bool | Literal["auto"] = "auto"
    estimate_concentration: bool = False
    drift: bool | Literal["auto"] = "auto"
    season: bool | Literal["auto"] = "auto"

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and given.get("preset")):
            return given
        keys = _PAPERS_MODEL | given
        # The paper takes the Tweedie powers as known.
        return {"power": "one-type"} | keys if keys["catches"] == "tweedie" else keys

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.folds == 1:
            raise ValueError("folds is 1; it must be 2 or more, or 0 for no held-out likelihood")
        if self.choose_by == "held-out" and not self.folds:
            raise ValueError('choose_by = "held-out" needs 2 or more folds')
        if self.choose_by == "kappa" and not self.choice:
            raise ValueError('choose_by = "kappa" needs choice = true')
        if self.power != "joint" and self.catches not in ("auto", "tweedie"):
            raise ValueError(f'power is for Tweedie catches, and catches is "{self.catches}"')
        if isinstance(self.power, dict):
            self._require_own_species("power", self.power)
        self._require_own_species("sp", self.sp)
        return self

    def _require_own_species(self, key: str, by_species: dict[str, Any]) -> None:
        strangers = [name for name in by_species if name not in self.species]
        if strangers:
            raise ValueError(f'{key} names "{strangers[0]}", which is not in species')

    @property
    def families(self) -> tuple[CatchFamily, ...]:
        """The distributions of catches to choose among. To set a power is to ask for Tweedie."""
        if self.catches != "auto":
            return (self.catches,)
        return CATCH_FAMILIES if self.power == "joint" else ("tweedie",)

    def models_choice(self, has_prices: bool) -> bool:
        """Tell whether the choice of depth is to be modelled."""
        if self.choice == "auto":
            return has_prices or self.choose_by == "kappa"
        return self.choice

    def fixed_power(self, species: str) -> float | None:
        """Give the Tweedie power that the file sets for a species, if it sets one."""
        if isinstance(self.power, dict):
            return self.power.get(species)
        return None if isinstance(self.power, str) else self.power

    def mixture_estimates_power(self, species: str) -> bool:
        """Tell whether a species' Tweedie power is a free parameter of the mixture."""
        return self.power != "one-type" and self.fixed_power(species) is None


class TargetingSettings(MixtureSettings, Settings):
    """All the keys: those above, and those that choose the shots, the drivers and the map."""

    years: Annotated[Range | None, AS_YEARS] = None
    months: Months | None = None
    depth_m: Range | None = None
    screening: Screening = Screening.model_validate({})
    effort: str = "duration_h"
    along: str | None = None
    market: bool | str = True
    tac: bool = True
    cell_deg: float = Field(0.25, ge=0.01, le=5)
