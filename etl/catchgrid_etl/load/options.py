"""The options of a load, as the command gives them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

# What a load does to earlier ones of its kind, dataset and source: take the place of the slices
# that it repeats, stand beside them all, or take the place of them all.
Mode = Literal["replace", "append", "replace-all"]

# The options that say how to read a file, each with its flag. A kind takes only some of them.
READING_FLAGS = {
    "map": "--map",
    "catch": "--catch",
    "table": "--table",
    "date_order": "--date-order",
    "decimal": "--decimal",
    "encoding": "--encoding",
    "layer": "--layer",
    "name_field": "--name-field",
    "crs": "--crs",
    "smooth_km": "--smooth",
    "within_km": "--within",
    "flag": "--flag",
    "gear": "--gear",
    "name": "--name",
}
# Those that every table takes.
TABLE_OPTIONS = ("table", "date_order", "decimal", "encoding")


@dataclass(frozen=True)
class Options:
    """How to load a file. `catchgrid load --help` explains each; None means not given."""

    dataset: str = "default"
    mode: Mode = "replace"
    dry_run: bool = False
    map: Path | None = None
    catch: Path | None = None
    table: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    layer: str | None = None
    name_field: str | None = None
    crs: str | None = None
    smooth_km: float | None = None
    within_km: float | None = None
    flag: str | None = None
    gear: str | None = None
    name: str | None = None

    def reading(self) -> dict[str, object]:
        """Collect the options that say how to read the file, where they were given."""
        given = {name: getattr(self, name) for name in READING_FLAGS}
        return {name: value for name, value in given.items() if value is not None}
