"""The kinds of file that can be loaded, and the options of a load."""

from __future__ import annotations

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from catchgrid_etl.errors import InputError

if TYPE_CHECKING:
    from catchgrid_etl.load.transaction import Load

Mode = Literal["replace", "append", "replace-all"]

# Imported on demand: a Task II load should not wait for geopandas.
_MODULES = {
    "task1": "commissions",
    "task2": "commissions",
    "logbook": "logbooks",
    "market": "logbooks",
    "tac": "logbooks",
    "areas": "geography",
    "axis": "geography",
    "covariates": "geography",
    "stock": "stock",
}
KIND_NAMES = tuple(_MODULES)
# The kinds that the inbox tells from a header. A logbook needs fewest columns, so it comes last.
TABLE_KINDS = ("task2", "task1", "tac", "market", "logbook")

# The options that say how to read a file, each with its flag. A kind takes only some of them.
READING_FLAGS = {
    "map": "--map",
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
}
TABLE_OPTIONS = ("table", "date_order", "decimal", "encoding")


@dataclass(frozen=True)
class Options:
    dataset: str = "default"
    mode: Mode = "replace"
    dry_run: bool = False
    map: Path | None = None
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

    def reading(self) -> dict[str, object]:
        """The reading options that were given."""
        given = {name: getattr(self, name) for name in READING_FLAGS}
        return {name: value for name, value in given.items() if value is not None}


@dataclass(frozen=True)
class Kind:
    """`write` reads `load.path` and stores its rows, each in a slice."""

    name: str
    write: Callable[[Load], None]
    options: tuple[str, ...] = TABLE_OPTIONS
    # Whether a header is of this kind, for the inbox. None where files are not tables.
    recognise: Callable[[tuple[str, ...]], bool] | None = None
    # The same for a header that is read with a map.
    recognise_mapped: Callable[[tuple[str, ...], Path], bool] | None = None
    # Called once the load is in force, to add warnings about how it sits with other loads.
    review: Callable[[Load], None] | None = None
    # Whether other tables hold labels that are derived from this kind, as from areas.
    refreshes_labels: bool = False
    # Parts of a slice's key. A warning names the older slices that agree with the file on these
    # parts, but which it does not replace.
    siblings_share: tuple[str, ...] = ()

    def recognises(self, header: tuple[str, ...], options: Options) -> bool:
        if options.map and self.recognise_mapped:
            return self.recognise_mapped(header, options.map)
        return self.recognise is not None and self.recognise(header)

    def check(self, options: Options) -> None:
        for name in options.reading():
            if name not in self.options:
                raise InputError(
                    f"{READING_FLAGS[name]} does not apply to `load {self.name}`; leave it out."
                )
        if not options.dataset.strip() or not options.dataset.isprintable():
            raise InputError(f"--dataset is {options.dataset!r}; give a name.")


def find_kind(name: str) -> Kind:
    if name not in _MODULES:
        near = difflib.get_close_matches(name.lower(), [*KIND_NAMES, "inbox", "undo"], 1)
        hint = f" Did you mean {near[0]}?" if near else ""
        raise InputError(f'"{name}" is not a kind of load ({", ".join(KIND_NAMES)}).{hint}')
    kinds: tuple[Kind, ...] = import_module(f"catchgrid_etl.{_MODULES[name]}.kinds").KINDS
    return next(kind for kind in kinds if kind.name == name)
