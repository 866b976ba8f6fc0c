"""The years of the model, and the reported catch in each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.stock.prepare.inputs import InputAccount, StockInputs
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError

# The fewest years of catch that are worth fitting. A judgement.
_FEWEST_YEARS = 5


@dataclass(frozen=True)
class ReportedCatch:
    """The catch as filed.

    Attributes:
        years: The calendar years of the model, which may start before the first catch.
        fisheries: In the order of the analysis file.
        tonnes: year × fishery.
    """

    years: Index
    fisheries: tuple[str, ...]
    tonnes: Array

    def share_of(self, fishery: str, years: Sequence[int] | None = None) -> float:
        """Give a fishery's share of the whole catch, counting only its `years` if they are given.

        A finding about one fishery touches this much of the result.
        """
        tonnes = self.tonnes[:, self.fisheries.index(fishery)]
        if years is not None:
            tonnes = tonnes[np.isin(self.years, years)]
        return float(tonnes.sum() / self.tonnes.sum())


def reported_catch(
    settings: StockSettings, inputs: StockInputs, account: InputAccount
) -> ReportedCatch:
    """Settle the model's years, and lay out the catch by year and fishery."""
    years = _model_years(settings, inputs)
    rows = account.in_use(inputs.catch, "catches", use=True, years=years)
    table = rows.pivot(index="year", columns="fishery", values="tonnes")
    table = table.reindex(years, fill_value=0.0)[list(settings.fisheries)]
    return ReportedCatch(years, tuple(settings.fisheries), table.to_numpy(float))


def unaccounted_t(
    settings: StockSettings, inputs: StockInputs, years: Index, account: InputAccount
) -> Array:
    """Lay out the catch that no member reports, as year × fishery. It is 0 where none is given."""
    rows = account.in_use(
        inputs.unaccounted, "unaccounted catches", settings.unaccounted.use, years
    )
    table = rows.pivot(index="year", columns="fishery", values="tonnes")
    return (
        table.reindex(index=years, columns=list(settings.fisheries))
        .astype(float)
        .fillna(0)
        .to_numpy()
    )


def _model_years(settings: StockSettings, inputs: StockInputs) -> Index:
    """Give the calendar years of the model, and refuse any that do not suit the catches."""
    first_filed = inputs.catch["year"].min()
    last_filed = inputs.catch["year"].max()
    first = settings.first_year or min(first_filed, inputs.growth["year"].min())
    last = settings.last_year or last_filed
    if not first_filed + _FEWEST_YEARS - 1 <= last <= last_filed:
        raise InputError(
            f"last_year is {last}, but catch.csv runs from {first_filed} to {last_filed}; set "
            f"last_year so that the model has at least {_FEWEST_YEARS} years, all with known catch"
        )
    first_fished = inputs.catch.loc[inputs.catch["tonnes"] > 0, "year"].min()
    if not first <= first_fished <= last:
        raise InputError(
            f"the model runs from {first} to {last} and starts unfished, but the first catch is in "
            f"{first_fished}; change first_year or last_year"
        )
    return np.arange(first, last + 1)
