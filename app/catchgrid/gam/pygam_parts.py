"""The parts of pyGAM that every fit uses, without the cost of importing all of it."""

import importlib.util
import sys
from typing import Any


def _defer_package_body() -> None:
    """Register `pygam` so that its `__init__` runs only when one of its names is wanted.

    That file imports scipy.stats, half a second in every process and more than most fits
    take. The submodules below do not need it, and `from pygam import GAM` still works.
    """
    spec = None if "pygam" in sys.modules else importlib.util.find_spec("pygam")
    if spec is None or spec.loader is None:
        return
    package, loader = importlib.util.module_from_spec(spec), spec.loader

    def finish_import(name: str) -> Any:
        if name.startswith("_") and name not in ("__all__", "__version__"):
            raise AttributeError(name)  # tools that walk sys.modules probe for such names
        del vars(package)["__getattr__"]
        loader.exec_module(package)
        return getattr(package, name)

    vars(package)["__getattr__"] = finish_import
    sys.modules["pygam"] = package


_defer_package_body()

from pygam.distributions import (  # noqa: E402
    BinomialDist,
    Distribution,
    GammaDist,
    NormalDist,
    PoissonDist,
)
from pygam.links import IdentityLink, LogitLink, LogLink  # noqa: E402
from pygam.penalties import derivative  # noqa: E402
from pygam.utils import b_spline_basis  # noqa: E402

__all__ = [
    "BinomialDist",
    "Distribution",
    "GammaDist",
    "IdentityLink",
    "LogLink",
    "LogitLink",
    "NormalDist",
    "PoissonDist",
    "b_spline_basis",
    "derivative",
]
