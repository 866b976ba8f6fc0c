"""The kinds of file that can be loaded."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.load.options import READING_FLAGS, TABLE_OPTIONS, Options
from catchgrid_etl.load.transaction import Load

# Each kind, and the package whose `kinds.py` declares it. A package is imported only when it is
# used: a Task II load should not wait for geopandas.
_PACKAGES = {
    "task1": "commissions",
    "task2": "commissions",
    "catdis": "commissions",
    "logbook": "logbooks",
    "market": "logbooks",
    "tac": "logbooks",
    "areas": "geography",
    "axis": "geography",
    "covariates": "geography",
    "grid": "geography",
    "stock": "stock",
}
KIND_NAMES = tuple(_PACKAGES)
# The kinds that the inbox tells from a header. A logbook needs fewest columns, so it comes last.
TABLE_KINDS = ("catdis", "task2", "task1", "tac", "market", "logbook")


@dataclass(frozen=True)
class Kind:
    """A kind of file that can be loaded.

    Attributes:
        name: The word after `catchgrid load`.
        write: Reads `load.path` and stores its rows, each in a slice.
        options: The reading options that apply to it.
        recognise: Tells whether a header is of this kind, for the inbox. None where its files
            are not tables.
        recognise_mapped: The same, for a header that is read with the given map file.
        review: Called once the load is in force, to warn of how it sits with other loads.
        refreshes_labels: Whether other tables hold labels that are derived from this kind, as a
            shot's zone is from areas.
        siblings_share: Parts of a slice's key. A warning names the older slices that agree with
            the file on these parts, but which it does not replace.
        read_name: Gives what a file's name adds to its content, or "" if nothing. The same bytes
            under a name that says something else are another load.
    """

    name: str
    write: Callable[[Load], None]
    options: tuple[str, ...] = TABLE_OPTIONS
    recognise: Callable[[tuple[str, ...]], bool] | None = None
    recognise_mapped: Callable[[tuple[str, ...], Path], bool] | None = None
    review: Callable[[Load], None] | None = None
    refreshes_labels: bool = False
    siblings_share: tuple[str, ...] = ()
    read_name: Callable[[Path], str] | None = None

    def recognises(self, header: tuple[str, ...], options: Options) -> bool:
        """Tell whether a table with this header is of this kind."""
        if options.map and self.recognise_mapped:
            return self.recognise_mapped(header, options.map)
        return self.recognise is not None and self.recognise(header)

    def check(self, options: Options) -> None:
        """Refuse an option that this kind would ignore, and a dataset without a name."""
        for name in options.reading():
            if name not in self.options:
                raise InputError(
                    f"{READING_FLAGS[name]} does not apply to `load {self.name}`; leave it out."
                )
        if not options.dataset.strip() or not options.dataset.isprintable():
            raise InputError(f"--dataset is {options.dataset!r}; give a name.")


def find_kind(name: str) -> Kind:
    """Find a kind of load by the name that the user typed."""
    if name not in _PACKAGES:
        hint = did_you_mean(name, [*KIND_NAMES, "inbox", "undo"])
        raise InputError(f'"{name}" is not a kind of load ({", ".join(KIND_NAMES)}).{hint}')
    kinds: tuple[Kind, ...] = import_module(f"catchgrid_etl.{_PACKAGES[name]}.kinds").KINDS
    return next(kind for kind in kinds if kind.name == name)
