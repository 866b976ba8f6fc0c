"""The one list of the kinds of analysis, which the runner, reports, demo and help all read.

The parts of a kind are imported only when they are used, as each brings heavy libraries.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

# Each kind's name in an analysis file, and its package. docs/architecture.md says what a
# package holds.
KINDS = {
    "effdis": "catchgrid.analyses.effdis",
    "cpue": "catchgrid.analyses.cpue",
    "market": "catchgrid.analyses.market",
    "targeting": "catchgrid.analyses.targeting",
    "stock": "catchgrid.analyses.stock",
}


def module_of(kind: str, module: str) -> ModuleType:
    """Import a module of a kind's package, such as "report.presentation"."""
    return import_module(f"{KINDS[kind]}.{module}")


def simulated_kinds() -> list[str]:
    """List the kinds that have a demo and scenarios under `catchgrid.simulate`."""
    return [kind for kind in KINDS if find_spec(f"catchgrid.simulate.{kind}")]


def simulator_of(kind: str) -> ModuleType:
    """Import the module that holds a kind's `demo` and `SCENARIOS`."""
    return import_module(f"catchgrid.simulate.{kind}.scenarios")
