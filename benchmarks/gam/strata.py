"""One flag's monthly 5 degree longline strata, straight from ICCAT's Task II export."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

SMOOTHS = "te(lon, lat, k=6) + s(trend, bs='cr', k=6) + s(month, bs='cc', k=6)"
KNOTS = {"month": (0.5, 12.5)}
SPECIES = ["ALB", "BET", "BFT", "BUM", "SAI", "SKJ", "SWO", "WHM", "YFT"]


@cache
def _task2(reference_data: Path) -> pd.DataFrame:
    return pd.read_csv(reference_data / "iccat" / "task2_2024.csv.gz", low_memory=False)


def longline_strata(reference_data: Path, flag: str, species: str = "BET") -> pd.DataFrame:
    rows = _task2(reference_data).query(
        "FLAG_CODE == @flag and GEAR_GROUP_CODE == 'LL' and SQUARE_TYPE_CODE == '5x5'"
        " and PRIMARY_EFFORT_UNIT_CODE == 'NO.HOOKS' and PRIMARY_EFFORT > 0"
        " and TIME_PERIOD_CODE <= 12 and CATCH_UNIT_CODE == 'KG'"
    )
    strata = pd.DataFrame(
        {
            "lon": (rows.LON + 2.5) * np.where(rows.QUADRANT_CODE.isin([1, 2]), 1, -1),
            "lat": (rows.LAT + 2.5) * np.where(rows.QUADRANT_CODE.isin([1, 4]), 1, -1),
            "trend": (rows.YEAR - 1950) * 12 + rows.TIME_PERIOD_CODE,
            "month": rows.TIME_PERIOD_CODE,
            "effort": rows.PRIMARY_EFFORT,
            "catch_kg": rows[species].fillna(0),
        }
    )
    return strata.assign(present=(strata.catch_kg > 0).astype(int)).reset_index(drop=True)
