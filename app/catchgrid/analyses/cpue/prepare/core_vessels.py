"""Choose the core fleet: the vessels that have caught the species in enough years."""

import pandas as pd

from catchgrid.analyses.shared.columns import CATCH, is_caught
from catchgrid_etl.arrays import Mask
from catchgrid_etl.errors import InputError


def core_vessels(records: pd.DataFrame, min_years: int, min_records: int, top: int | None) -> Mask:
    """Find the records of vessels that qualify in at least `min_years` years.

    A vessel qualifies in a year with `min_records` records that caught the species and, if
    `top` is given, one of that year's `top` largest catches.
    """
    catches = records[is_caught(records[CATCH])].groupby(["year", "vessel"])[CATCH]
    qualifies = catches.size() >= min_records
    if top is not None:
        rank_in_year = catches.sum().groupby("year").rank(method="min", ascending=False)
        qualifies &= rank_in_year <= top
    qualifying_years = qualifies.groupby("vessel").sum()
    core = qualifying_years.index[qualifying_years >= min_years]
    if core.empty:
        most = qualifying_years.max() if len(qualifying_years) else 0
        raise InputError(
            f"core_vessels: no vessel qualifies in {min_years} years (the most is {most}); "
            "lower min_years or min_records"
        )
    return records["vessel"].isin(core).to_numpy()
