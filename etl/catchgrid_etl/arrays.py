"""The names of the numpy array types, for every module."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Measurements.
Array = NDArray[np.floating[Any]]
# Whole numbers: positions, codes, counts and years.
Index = NDArray[np.integer[Any]]
# True or false for each row.
Mask = NDArray[np.bool_]
