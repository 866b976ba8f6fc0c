"""Every kind's scenarios and demo."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from catchgrid.simulate.scenario import Demo, Scenario

DEMO_KINDS = ("effdis", "cpue", "targeting", "stock")


def scenarios() -> dict[str, Scenario]:
    modules = [import_module(f"catchgrid.simulate.{kind}") for kind in DEMO_KINDS]
    return {name: scenario for module in modules for name, scenario in module.SCENARIOS.items()}


def demo_of(kind: str) -> Callable[[Path, int], Demo]:
    make: Callable[[Path, int], Demo] = import_module(f"catchgrid.simulate.{kind}").demo
    return make
