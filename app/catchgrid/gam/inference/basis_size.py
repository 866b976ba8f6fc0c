"""The test of whether a smooth's k is large enough (Wood 2017, section 5.9).

If a smooth is too stiff, rows that are near each other in its variables have like residuals. Half
the mean squared difference between neighbours' residuals, over the residuals' mean square, is then
below 1. That ratio is the k-index, and shuffling the residuals shows how low chance can take it.
"""

import numpy as np
import pandas as pd

from catchgrid.gam.bases.blocks import Block, by_multiplier
from catchgrid.gam.bases.kernels import SphereKernel
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array, Index

# As in mgcv: the rows that are sampled from a large fit, the shuffles, and the neighbours that a
# row is compared with in two variables or more.
_MOST_ROWS = 5000
_SHUFFLES = 400
_NEIGHBOURS = 3
# Fewer rows than this have too few neighbours to show anything. A judgement.
_FEWEST_ROWS = 10
# Rows at one place are moved apart at random by this share of the variables' spread. Otherwise
# their order would choose the neighbours, and a run of like tows would pass for a stiff smooth.
_JITTER_SHARE = 1e-9


def basis_size_table(
    layout: CoefficientLayout,
    edf: Array,
    columns: Columns,
    residuals: Array,
    seed: int | None,
    shuffles: int = _SHUFFLES,
) -> pd.DataFrame:
    """Test each smooth but the random effects, on the rows in which its `by` is not 0.

    `edf` has a value for each coefficient. `columns` and `residuals` are of the fitted rows.
    """
    generator = np.random.default_rng(seed)
    table = {}
    for block in layout.blocks:
        if block.spec is None or block.spec.is_random_effect:
            continue
        rows = _rows_of(block, columns, generator)
        k_index = p_value = np.nan
        if len(rows) >= _FEWEST_ROWS and residuals[rows].any():
            points = _positions(block.spec, columns, rows)
            jitter = _JITTER_SHARE * points.std() * generator.standard_normal(points.shape)
            pairs = _neighbours(points + jitter)
            k_index, p_value = _test(residuals[rows], pairs, shuffles, generator)
        own_edf = edf[layout.spans[block.label]].sum()
        table[block.label] = (block.width, own_edf, k_index, p_value)
    names = ["max_edf", "edf", "k_index", "p_value"]
    return pd.DataFrame.from_dict(table, orient="index", columns=names)


def _rows_of(block: Block, columns: Columns, generator: np.random.Generator) -> Index:
    """Find the rows that a block bears on, or a sample of them."""
    rows = np.flatnonzero(by_multiplier(block, columns, np.arange(len(columns))))
    if len(rows) > _MOST_ROWS:
        return generator.choice(rows, _MOST_ROWS, replace=False)
    return rows


def _positions(spec: SmoothSpec, columns: Columns, rows: Index) -> Array:
    """Place some rows so that distance means alike in every direction, as [row, coordinate]."""
    parts = []
    for margin in spec.margins:
        numbers = [node for node in margin.variables if not columns.is_factor(node)]
        points = np.column_stack([columns.numbers(node)[rows] for node in numbers])
        if margin.basis == "sos":
            points = SphereKernel(margin.order).lift(points)
        points = points - points.mean(axis=0)
        parts.append(points / (points.std() or 1))
    for factor in filter(columns.is_factor, spec.variables):
        # Under bs='fs' each level has its own curve, so the levels are set far apart.
        parts.append(np.ptp(parts[0]) * columns.distinct([factor]).index[rows, None])
    return np.hstack(parts)


def _neighbours(points: Array) -> tuple[Index, Index]:
    """Pair each point with the next along a line, or else with its nearest few."""
    if points.shape[1] == 1:
        order = np.argsort(points[:, 0])
        return order[:-1], order[1:]
    from scipy.spatial import KDTree  # slow to import, and no fit needs it

    _, nearest = KDTree(points).query(points, _NEIGHBOURS + 1)
    return np.repeat(np.arange(len(points)), _NEIGHBOURS), nearest[:, 1:].ravel()


def _test(
    residuals: Array, pairs: tuple[Index, Index], shuffles: int, generator: np.random.Generator
) -> tuple[float, float]:
    """Give the k-index, and the share of shuffles that have one as low."""
    mean_square = np.mean(residuals**2)

    def k_index(values: Array) -> float:
        gaps = values.take(pairs[0]) - values.take(pairs[1])
        return float(gaps @ gaps / len(gaps) / 2 / mean_square)

    found = k_index(residuals)
    by_chance = np.array([k_index(generator.permutation(residuals)) for _ in range(shuffles)])
    return found, float(np.mean(by_chance <= found))
