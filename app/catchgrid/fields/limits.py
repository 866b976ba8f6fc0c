"""The error that a model with fields raises, and the memory that it may take."""

import os
from contextlib import suppress
from pathlib import Path

from catchgrid_etl.errors import InputError

# A fit may take this share of the machine's memory, which leaves room for the records, the
# database and a delta model's other part. A judgement.
_MEMORY_SHARE = 0.4
# Taken for the machine's memory where the system does not say.
_ASSUMED_BYTES = 8e9
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
# The search holds this many factored Hessians at once: the best point's, and a trial's.
_HESSIANS_HELD = 2
# Matrices as large as the Hessian's border that are in hand at once.
_BORDERS_HELD = 10
_BYTES_A_NUMBER = 8


class FieldError(InputError):
    """The mesh or the fields cannot be made or fitted as asked."""


def check_memory(knots: int, step_count: int, coefficients: int = 0) -> None:
    """Refuse a model that would not fit in memory, and say how many knots would.

    Args:
        knots: Of the mesh.
        step_count: The years of the yearly field; 0 without one.
        coefficients: Of the formula's terms, each level of a random effect among them.
    """
    allowed = _MEMORY_SHARE * _machine_bytes()
    needed = _needed_bytes(knots, step_count, coefficients)
    if needed <= allowed:
        return
    most = knots
    while most and _needed_bytes(most, step_count, coefficients) > allowed:
        most = most * 9 // 10
    mend = f"use at most {most:,} knots" if most else "use terms with fewer levels"
    years = f" in {step_count} years" if step_count else ""
    raise FieldError(
        f"fields: {knots:,} knots{years} need about {needed / 1e9:,.1f} GB of memory, "
        f"and this machine can spare {allowed / 1e9:,.1f} GB; {mend}"
    )


def _needed_bytes(knots: int, step_count: int, coefficients: int) -> float:
    border = knots + coefficients
    hessian = step_count * knots * (2 * knots + border + 2 * coefficients)
    return _BYTES_A_NUMBER * (_HESSIANS_HELD * hessian + _BORDERS_HELD * border**2)


def _machine_bytes() -> float:
    """Give the machine's memory, or the container's if that is less."""
    sizes = []
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for name in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            sizes.append(int(Path(name).read_text()))
    return min(sizes, default=_ASSUMED_BYTES)
