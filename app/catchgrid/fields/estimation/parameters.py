"""A model's parameters: where the search starts, how far it may go, and what is reported."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from catchgrid.fields.estimation.prior import Structure
from catchgrid.fields.estimation.search import Optimum
from catchgrid.fields.geometry.mesh import Mesh
from catchgrid.gam.fitting.settings import POWER_RANGE
from catchgrid_etl.arrays import Array

# The starts are judgements. The range starts at this many of the mesh's spacings.
START_RANGE_SPACINGS = 3
START_SD = 0.5
_START_RHO = 0.3
# The range lies between this share of the spacing and this many times the extent. Beyond either
# a field on the mesh no longer changes with it.
_LEAST_RANGE_SPACINGS = 0.1
_MOST_RANGE_EXTENTS = 10
# A field's standard deviation, on the link scale.
_SD_LIMITS = (1e-4, 100.0)
_MOST_RHO = 0.999
# At the upper limit, counts vary by 1% beyond Poisson's error.
_THETA_LIMITS = (1e-4, 1e4)
# The log of a scale or of a penalty's standard deviation stays within this of its start.
_LOG_REACH = 15.0
_Z_95 = 1.959964

# For each parameter: its first value, its least and its greatest, on its unbounded scale.
Ranges = dict[str, tuple[float, float, float]]


def field_ranges(structure: Structure, mesh: Mesh, unit: float) -> Ranges:
    """List the fields' parameters. `unit` is the size of a large effect on the link scale."""
    ranges: Ranges = {}
    if structure.has_spatial or structure.yearly_count:
        start = START_RANGE_SPACINGS * mesh.spacing_km
        least = _LEAST_RANGE_SPACINGS * mesh.spacing_km
        ranges["range_km"] = _logs(start, least, _MOST_RANGE_EXTENTS * mesh.extent_km)
    sizes = _logs(unit * START_SD, unit * _SD_LIMITS[0], unit * _SD_LIMITS[1])
    if structure.has_spatial:
        ranges["spatial_sd"] = sizes
    if structure.yearly_count:
        ranges["spatiotemporal_sd"] = sizes
    if structure.spatiotemporal == "ar1":
        most = float(np.arctanh(_MOST_RHO))
        ranges["rho"] = (float(np.arctanh(_START_RHO)), -most, most)
    return ranges


def other_ranges(starts: Mapping[str, float]) -> Ranges:
    """Give bounds to the penalties' and the family's parameters, from their unbounded starts."""
    ranges: Ranges = {}
    for name, start in starts.items():
        least, most = start - _LOG_REACH, start + _LOG_REACH
        if name == "power":
            least, most = logit(np.array(POWER_RANGE) - 1)
        if name == "theta":
            least, most = np.log(_THETA_LIMITS)
        ranges[name] = (start, least, most)
    return ranges


def table(optimum: Optimum) -> pd.DataFrame:
    """Tabulate the parameters on their own scales, with errors and 95% intervals."""
    values = optimum.point.values
    errors = np.linalg.norm(optimum.root[len(optimum.root) - len(values) :], axis=1)
    errors[~optimum.is_free] = np.nan
    rows = [row(name, values[name], error) for name, error in zip(values, errors, strict=True)]
    names = pd.Index(list(values), name="name")
    return pd.DataFrame(rows, names, ["estimate", "se", "low", "high", "at_limit"])


def row(name: str, value: float, error: float) -> list[float | bool]:
    """Make a row of that table from an unbounded value and its error, which is NaN at a limit."""
    natural, slope = _natural(name, value + _Z_95 * np.array([0, -error, error]))
    return [natural[0], slope[0] * error, natural[1], natural[2], bool(np.isnan(error))]


def _natural(name: str, unbounded: Array) -> tuple[Array, Array]:
    """Give a parameter on its own scale, and the slope of that by its unbounded value."""
    if name == "choice_effect":
        return unbounded, np.ones(len(unbounded))
    if name == "rho":
        return np.tanh(unbounded), 1 - np.tanh(unbounded) ** 2
    if name == "power":
        return 1 + expit(unbounded), expit(unbounded) * expit(-unbounded)
    return np.exp(unbounded), np.exp(unbounded)


def _logs(start: float, least: float, most: float) -> tuple[float, float, float]:
    return float(np.log(start)), float(np.log(least)), float(np.log(most))
