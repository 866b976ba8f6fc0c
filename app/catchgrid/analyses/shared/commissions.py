"""What differs between the commissions: species, units of effort, waters and neighbours."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Waters(NamedTuple):
    """The part of some oceans that lies in a box, in degrees. None spans the date line."""

    oceans: tuple[str, ...]
    west: float = -180
    south: float = -90
    east: float = 180
    north: float = 90


class Neighbour(NamedTuple):
    """Another commission that counts the same fishing, and where: in words and as a box."""

    name: str
    where: str
    west: float
    south: float
    east: float
    north: float


@dataclass(frozen=True)
class Commission:
    """One commission's defaults.

    Attributes:
        species: Those by which effort is raised: the ones that its Task I and Task II both name.
        area: Its convention area, taken wide enough to hold the cells that it publishes.
        neighbours: The commissions whose effort must not be added to its own.
        species_of_gear: The species of the gears whose Task II names others.
        units: The unit in which it publishes each gear's effort, where that is not the usual one.
    """

    species: tuple[str, ...]
    area: tuple[Waters, ...]
    neighbours: tuple[Neighbour, ...]
    species_of_gear: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    def species_for(self, gear: str) -> tuple[str, ...]:
        return self.species_of_gear.get(gear, self.species)

    def unit_for(self, gear: str) -> str:
        usual = {"LL": "hooks", "PS": "fishing_hours"}
        return self.units.get(gear) or usual.get(gear, "fishing_days")


_PACIFIC = ("pacific",)
_TROPICAL = ("BET", "SKJ", "YFT")
_BILLFISH = ("BLM", "BUM", "MLS", "SWO")

_SOUTHERN_BLUEFIN = Neighbour(
    "CCSBT", "on the southern bluefin grounds, mostly south of 30°S", -180, -90, 180, -30
)
_PACIFIC_OVERLAP = ("from 150°W to 130°W and 4°S to 50°S", -150, -50, -130, -4)
_TASMANIA = ("south of Australia from 141°E to 150°E", 141, -55, 150, -35)

COMMISSIONS = {
    "ICCAT": Commission(
        species=("ALB", "BET", "BFT", "BUM", "SAI", "SKJ", "SWO", "WHM", "YFT"),
        area=(Waters(("atlantic", "mediterranean")),),
        neighbours=(_SOUTHERN_BLUEFIN,),
    ),
    "IOTC": Commission(
        # Its surface and coastal tables name the larger neritic tunas, and no marlins.
        species=("ALB", "COM", "KAW", "LOT", "SBF", *_TROPICAL),
        species_of_gear={"LL": ("ALB", "SBF", "SFA", *_TROPICAL, *_BILLFISH)},
        units=dict.fromkeys(("GN", "HL", "OT"), "trips"),
        area=(Waters(("indian",)), Waters(_PACIFIC, 140, -60, 150, -35)),
        neighbours=(_SOUTHERN_BLUEFIN, Neighbour("WCPFC", *_TASMANIA)),
    ),
    "WCPFC": Commission(
        species=_TROPICAL,
        species_of_gear={"LL": ("ALB", "BET", "YFT", *_BILLFISH), "GN": ("ALB",)},
        units={"PS": "fishing_days"},
        area=(
            Waters(_PACIFIC, west=100, south=-60),
            Waters(_PACIFIC, south=-60, east=-150),
            Waters(_PACIFIC, -150, -60, -130, -4),
            Waters(("indian",), 141, -55, 150, -35),
        ),
        neighbours=(
            Neighbour("IATTC", *_PACIFIC_OVERLAP),
            Neighbour("IOTC", *_TASMANIA),
            _SOUTHERN_BLUEFIN,
        ),
    ),
    "IATTC": Commission(
        species=("ALB", "PBF", *_TROPICAL),
        species_of_gear={"LL": ("ALB", "PBF", "SFA", "SSP", *_TROPICAL, *_BILLFISH)},
        units={"PS": "sets", "BB": "sets"},
        area=(Waters(_PACIFIC, -150, -50, -65, 50),),
        neighbours=(Neighbour("WCPFC", *_PACIFIC_OVERLAP), _SOUTHERN_BLUEFIN),
    ),
    # Its convention covers one species, wherever that is caught.
    "CCSBT": Commission(
        species=("SBF",),
        units={"PS": "searching_hours", "BB": "searching_hours"},
        area=(Waters(("atlantic", "indian", "pacific")),),
        neighbours=(Neighbour("ICCAT, IOTC and WCPFC", "in all its cells", -180, -90, 180, 90),),
    ),
}
