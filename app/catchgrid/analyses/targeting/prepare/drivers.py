"""The economic drivers of each shot: prices, the catch already aboard, and TACs.

The model must run whichever of them are missing, so each has a fallback, and a finding that says
how much it touches. There each species, shot and year counts equally.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.market.model import day_numbers, expected_prices, recent_kg
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import counted, year_spans

# At -1 a larger catch would earn no more, and anticipated revenue could be negative.
_LARGEST_ELASTICITY = 0.9
# A judgement: a shot this near to the first or last sale loses nothing by taking its price.
_PRICE_HOLDS_DAYS = 7
# Each vessel's days are moved this far from the next vessel's, so that one sum serves them all.
_DAYS_BETWEEN_VESSELS = 10**7
# What is said of the shots that have no price of their own time, by the finding's code.
_WITHOUT_PRICE = {
    "dates-of-prices": "Its sales do not reach {}, which take the nearest price.",
    "price-gap": "A gap in its sales covers {}, priced only by a line across it.",
}


@dataclass(frozen=True)
class DailyPrices:
    """One species' expected prices.

    Attributes:
        first_day: The day number of the first price.
        daily: The price per kg on that day and on every day after it, up to the last sale.
        elasticity: β, or NaN if it could not be estimated.
        in_gap: For each of those days, whether it is in a long stretch without a price.
            None if none is.
    """

    first_day: int
    daily: Array
    elasticity: float
    in_gap: Mask | None = None

    @classmethod
    def of(cls, days: pd.DataFrame, elasticity: float) -> "DailyPrices":
        """Take a model's prices, from its `date`, `expected_price` and `basis` of every day."""
        first_day = int(day_numbers(days["date"])[0])
        in_gap = days["basis"].isin(["gap"]).to_numpy()
        return cls(first_day, days["expected_price"].to_numpy(float), elasticity, in_gap)

    @classmethod
    def between(cls, sales: pd.DataFrame) -> "DailyPrices":
        """Draw straight lines in log `price` between sales that are too few for a model."""
        return cls.of(expected_prices(sales), np.nan)

    def mean_over(self, first: Index, last: Index) -> Array:
        """Average the price over each span of days. One beyond the sales takes the nearest."""
        return self._mean(self.daily, first, last)

    def is_in_gap(self, first: Index, last: Index) -> Mask:
        """Mark the spans of days that lie mostly in a gap between prices."""
        if self.in_gap is None:
            return np.zeros(len(first), np.bool_)
        return self._mean(self.in_gap.astype(float), first, last) > 0.5

    def _mean(self, daily: Array, first: Index, last: Index) -> Array:
        start = np.clip(first - self.first_day, 0, len(daily) - 1)
        stop = np.clip(last - self.first_day, 0, len(daily) - 1) + 1
        running_total = np.append(0, daily.cumsum())
        return np.asarray((running_total[stop] - running_total[start]) / (stop - start))

    def is_far_from(self, first: Index, last: Index) -> Mask:
        """Mark the spans of days that lie well before the first sale, or well after the last."""
        last_day = self.first_day + len(self.daily) - 1
        return (last < self.first_day - _PRICE_HOLDS_DAYS) | (first > last_day + _PRICE_HOLDS_DAYS)


@dataclass(frozen=True)
class Drivers:
    """What the choice model knows of each shot's economics.

    Attributes:
        price: [species, shot]: the expected market price per kg.
        trip_kg: [species, shot]: the catch already aboard.
        elasticity: [species]: β, and 0 where there is none.
        tac_t: [species, year]: NaN where there is none.
        has_prices: Whether any species has prices. If not, they are all 1.
    """

    price: Array
    trip_kg: Array
    elasticity: Array
    tac_t: Array
    has_prices: bool


def drivers_of(
    shots: pd.DataFrame,
    species: Sequence[str],
    prices: Mapping[str, DailyPrices],
    landed: pd.DataFrame,
    tac: pd.DataFrame,
) -> tuple[Drivers, list[Finding]]:
    """Work out every shot's drivers, with a finding for each fallback that was needed.

    Args:
        shots: With `vessel`, `date`, `year` and `month`, of which only the year must be known.
        species: Their names, in the order that the arrays are to have.
        prices: For those of the species that have any.
        landed: `vessel`, `date` and `kg_<SPECIES>` of all fishing, in the analysis or not.
        tac: `year`, `species` and `tac_t`.
    """
    price, price_findings = shot_prices(shots, species, prices)
    elasticity, elasticity_findings = _elasticities(species, prices)
    tac_t, tac_findings = tac_by_year(tac, species, np.unique(shots["year"]))
    findings = price_findings + elasticity_findings + tac_findings
    tripless = shots[["vessel", "date"]].isna().any(axis=1)
    # Without an elasticity, the catch aboard changes no revenue.
    if tripless.any() and elasticity.any():
        findings.append(
            Finding(
                "trip-catches",
                "warn",
                f"A vessel or a day is lacking for {counted(int(tripless.sum()), 'shot')}, so "
                "each counts as the first of a trip.",
                "shots",
                mend="Give them in the logbook, if they are known.",
                years=years_of(shots, tripless.to_numpy()),
                rows=int(tripless.sum()),
                share=float(tripless.mean()),
            )
        )
    trip_kg = trip_catches(shots, species, landed)
    return Drivers(price, trip_kg, elasticity, tac_t, has_prices=bool(prices)), findings


def years_of(shots: pd.DataFrame, marked: Mask) -> tuple[int, ...]:
    """List the years of the marked shots, for a finding."""
    return tuple(np.unique(shots["year"].to_numpy(int)[marked]).tolist())


def trip_catches(shots: pd.DataFrame, species: Sequence[str], landed: pd.DataFrame) -> Array:
    """Sum what each shot's vessel caught in the three days before: [species, shot], in kg.

    The arguments are those of `drivers_of`. A shot without a vessel or a day has nothing aboard.
    """
    landed = landed.dropna(subset=["vessel", "date"])
    vessels = pd.Index(landed["vessel"].unique())

    def vessel_days(rows: pd.DataFrame) -> Index:
        number = vessels.get_indexer(pd.Index(rows["vessel"]))
        return np.asarray(number * _DAYS_BETWEEN_VESSELS + day_numbers(rows["date"]))

    is_dated = shots["date"].notna().to_numpy()
    landing_days = vessel_days(landed)
    shot_days = vessel_days(shots[is_dated])
    trip_kg = np.zeros((len(species), len(shots)))
    for row, name in enumerate(species):
        landed_kg = landed[f"kg_{name}"].to_numpy(float, na_value=0)
        trip_kg[row, is_dated] = recent_kg(landing_days, landed_kg, shot_days)
    return trip_kg


def shot_prices(
    shots: pd.DataFrame, species: Sequence[str], prices: Mapping[str, DailyPrices]
) -> tuple[Array, list[Finding]]:
    """Give each shot its day's price, or the mean of its month or year if it has no day.

    The arguments are those of `drivers_of`. Returns [species, shot], and the findings.
    """
    if not prices:
        finding = Finding(
            "no-prices",
            "warn",
            "No prices are used, so all species have the same price and no elasticity.",
            "market",
            mend="Load sales with `catchgrid load market`, and leave market = true.",
            name="prices",
        )
        return np.ones((len(species), len(shots))), [finding]

    first_day, last_day = _days_covered(shots)
    priced = {}
    findings = []
    for name, own in prices.items():
        priced[name] = own.mean_over(first_day, last_day)
        lacking = {
            "dates-of-prices": own.is_far_from(first_day, last_day),
            "price-gap": own.is_in_gap(first_day, last_day),
        }
        findings += [
            Finding(
                code,
                "warn",
                _WITHOUT_PRICE[code].format(counted(int(marked.sum()), "shot")),
                name,
                mend="Load its sales of those dates, or narrow years.",
                years=years_of(shots, marked),
                rows=int(marked.sum()),
                share=float(marked.mean()) / len(species),
            )
            for code, marked in lacking.items()
            if marked.any()
        ]
    findings += [
        Finding(
            "species-without-prices",
            "warn",
            "It has no prices, so it takes the others' mean price and no elasticity.",
            name,
            mend="Load its sales, under the name that the logbook gives it.",
            share=1 / len(species),
            name="prices",
        )
        for name in species
        if name not in priced
    ]
    geometric_mean = np.exp(np.log(list(priced.values())).mean(axis=0))
    return np.array([priced.get(name, geometric_mean) for name in species]), findings


def _days_covered(shots: pd.DataFrame) -> tuple[Index, Index]:
    """Find the first and the last day on which each shot may have been made."""
    januaries = (shots["year"].to_numpy(int) - 1970) * 12

    def first_day_of(month: "pd.Series[float]") -> Index:
        months = (januaries + month.to_numpy(int) - 1).astype("datetime64[M]")
        return np.asarray(months.astype("datetime64[D]"), np.int64)

    earliest = first_day_of(shots["month"].fillna(1))
    latest = first_day_of(shots["month"].fillna(12) + 1) - 1
    day = day_numbers(shots["date"])
    is_dated = shots["date"].notna()
    return np.where(is_dated, day, earliest), np.where(is_dated, day, latest)


def _elasticities(
    species: Sequence[str], prices: Mapping[str, DailyPrices]
) -> tuple[Array, list[Finding]]:
    """Give each species its elasticity, within limits, and 0 if it has none."""
    fitted = np.nan_to_num([prices[name].elasticity if name in prices else 0.0 for name in species])
    used = np.clip(fitted, -_LARGEST_ELASTICITY, _LARGEST_ELASTICITY)
    findings = [
        Finding(
            "size-of-elasticity",
            "warn",
            f"The elasticity is {fitted[row]:.2f}; {used[row]:g} is used instead.",
            name,
            mend="Check that the market's prices are per kg, and not the value of each sale.",
            share=1 / len(species),
        )
        for row, name in enumerate(species)
        if fitted[row] != used[row]
    ]
    return used, findings


def tac_by_year(
    tac: pd.DataFrame, species: Sequence[str], years: Index
) -> tuple[Array, list[Finding]]:
    """Lay the TACs out as [species, year], with NaN and a finding where there is none."""
    tac_t = np.full((len(species), len(years)), np.nan)
    if tac.empty:
        finding = Finding(
            "no-tacs",
            "warn",
            "No TACs are used, so no quota lowers a price.",
            "quota",
            mend="Load the fishery's TACs with `catchgrid load tac`, and leave tac = true.",
            name="TACs",
        )
        return tac_t, [finding]

    findings = []
    for row, name in enumerate(species):
        own = tac[tac["species"].str.upper() == name.upper()]
        tac_t[row] = own.groupby("year")["tac_t"].sum().reindex(years)
        missing = [int(year) for year in years[np.isnan(tac_t[row])]]
        if missing:
            when = "any year" if len(missing) == len(years) else year_spans(missing)
            findings.append(
                Finding(
                    "missing-tacs",
                    "warn",
                    f"It has no TAC for {when}, and is taken to be free of quota then.",
                    name,
                    mend="If it had a TAC then, load it with `catchgrid load tac`.",
                    years=tuple(missing),
                    share=len(missing) / tac_t.size,
                    name="TACs",
                )
            )
    return tac_t, findings
