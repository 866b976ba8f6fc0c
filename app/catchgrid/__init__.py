"""Fisheries catch and effort analyses on PostGIS.

The public Python names are those listed here, and those of `catchgrid.gam` and
`catchgrid.parallel`. The rest is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from catchgrid.notebook.loads import Loaded, load
    from catchgrid.notebook.queries import sql
    from catchgrid.notebook.results import Result, result
    from catchgrid.notebook.runs import run
    from catchgrid_etl.errors import CatchgridError, InputError

__version__ = "0.2.0"
__all__ = ["CatchgridError", "InputError", "Loaded", "Result", "load", "result", "run", "sql"]

# Each name is imported when it is first used, so that `import catchgrid` is quick.
_MODULE_OF = {
    "CatchgridError": "catchgrid_etl.errors",
    "InputError": "catchgrid_etl.errors",
    "Loaded": "catchgrid.notebook.loads",
    "load": "catchgrid.notebook.loads",
    "Result": "catchgrid.notebook.results",
    "result": "catchgrid.notebook.results",
    "run": "catchgrid.notebook.runs",
    "sql": "catchgrid.notebook.queries",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'catchgrid' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_MODULE_OF])
