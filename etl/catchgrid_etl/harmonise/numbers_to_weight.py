"""Catch in kg for every stratum: as filed, or its number of fish times a mean weight.

    kg = number × mean weight of the flag in nearby years × effect of the band of latitude

The mean weight is a ratio of totals in strata that give both, so weight stays proportional to
number and there is no logarithm whose back-transformation would need correcting. The numbers
below are judgements.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.harmonise.fleet_findings import FleetFinding
from catchgrid_etl.harmonise.strata import CatchPart, CatchRecords
from catchgrid_etl.harmonise.sums import nearness, ratio, sum_by

# Round figures, to judge filed mean weights by, and to stand in when there are none.
_ROUND_WEIGHT_KG = {
    "ALB": 18.0, "BET": 45.0, "BFT": 150.0, "BUM": 100.0, "SAI": 20.0,
    "SBF": 55.0, "SKJ": 5.0, "SWO": 45.0, "WHM": 22.0, "YFT": 38.0,
    "BLM": 60.0, "MLS": 40.0, "SFA": 25.0, "SSP": 14.0,
}  # fmt: skip
_UNLISTED_WEIGHT_KG = 30.0  # stands in for any other species
_MOST_TIMES_OFF = 4.5  # times the round figure, beyond which a mean weight is not believed
# The mean weights that are believed of other species. 1 kg is a count copied as a weight.
_BELIEVABLE_KG = (1.05, 700.0)
_FEWEST_FISH = 30  # in a flag's year, for its mean weight to count
_SCALE_YEARS = 8.0  # a mean weight counts e times less for each such span, as sizes change slowly
_BAND_DEG = 10  # the height of a band of latitude
_BAND_SHRINKAGE_STRATA = 20  # a band with this many strata gets half its apparent log effect
_BAND_ROUNDS = 3  # of fitting bands and years in turn

# The least standard error of the logarithm of a mean weight, by where it comes from.
_SE_OWN_STRATA = 0.1
_SE_OTHER_FLAGS = 0.2
_SE_ASSUMED = 0.5


class _MeanWeights(NamedTuple):
    """One flag's mean weights of one species, in each year for which it filed only numbers."""

    kg: Array
    se_log: Array
    source: str  # in words
    is_guess: bool = False  # whether it rests on nothing of the flag's own


def to_weight(
    strata: pd.DataFrame,
    catch: pd.DataFrame,
    species: Sequence[str],
    given_weights_kg: Mapping[str, float],
    by_school: bool,
) -> tuple[CatchRecords, list[FleetFinding]]:
    """Give every stratum a catch in kg, multiplying numbers of fish by a mean weight.

    Args:
        strata: Has stratum_id, flag, year, region and lat.
        catch: Has stratum_id, species, school, kg and number.
        species: The raising species.
        given_weights_kg: The user's mean weights, by species, which replace the estimates.
        by_school: Whether each type of school gets a column of catch of its own.

    Returns:
        The strata with `weight_se_kg`, the error of that conversion, and `other_kg`, the catch of
        species that are not raised; and a finding for each flag and species that was converted.
        A finding's share of a year is that of the flag's Task II catch.
    """
    size = len(strata)
    stratum_of_catch = pd.Index(strata["stratum_id"]).get_indexer(pd.Index(catch["stratum_id"]))
    species_of_catch = pd.Index(species).get_indexer(pd.Index(catch["species"]))
    has_stratum = stratum_of_catch >= 0
    kg = catch["kg"].to_numpy(float, na_value=0.0)
    number = catch["number"].to_numpy(float, na_value=0.0)
    not_raised = has_stratum & (species_of_catch < 0)
    repeated, repeat_findings = _counted_again(
        strata, stratum_of_catch, species_of_catch, kg, number
    )
    number = np.where(repeated, 0.0, number)
    other_kg = sum_by(stratum_of_catch[not_raised], kg[not_raised], size)

    flag_number, flags = pd.factorize(strata["flag"])
    year = strata["year"].to_numpy()
    band = _band_numbers(strata)
    parts = []
    columns = []
    weight_se_kg = np.zeros(size)
    conversions = []
    for position, name in enumerate(species):
        chosen = np.flatnonzero((species_of_catch == position) & has_stratum)
        stratum = stratum_of_catch[chosen]
        fish = pd.DataFrame(
            {
                "flag": flag_number[stratum],
                "year": year[stratum],
                "band": band[stratum],
                "kg": kg[chosen],
                "number": number[chosen],
            }
        )
        weighed_kg, se_kg, converted = _weigh(fish, name, given_weights_kg.get(name), flags)
        weight_se_kg += sum_by(stratum, se_kg, size)
        conversions += converted
        if not by_school:
            parts.append(CatchPart(name, ""))
            columns.append(sum_by(stratum, weighed_kg, size))
            continue
        schools = catch["school"].iloc[chosen].astype(object).fillna("")
        for school in sorted(schools.unique()):
            of_school = (schools == school).to_numpy()
            parts.append(CatchPart(name, school))
            columns.append(sum_by(stratum[of_school], weighed_kg[of_school], size))

    rows = strata.reset_index(drop=True).assign(weight_se_kg=weight_se_kg, other_kg=other_kg)
    matrix = np.column_stack(columns) if columns else np.zeros((size, 0))
    records = CatchRecords(rows, matrix, tuple(parts), tuple(species))
    findings = [_with_shares(*conversion, records) for conversion in conversions]
    return records, findings + repeat_findings


def _counted_again(
    strata: pd.DataFrame, stratum: Index, species: Index, kg: Array, number: Array
) -> tuple[Mask, list[FleetFinding]]:
    """Mark the numbers that were filed apart from a weight of the same species and stratum.

    The arrays run over catches. Korea filed IATTC its catch of 1987-2001 once in each unit, and
    adding the two gives up to twice its Task I. So the weight is taken for the whole.
    """
    key = stratum * (species.max(initial=0) + 1) + species
    is_raised = (stratum >= 0) & (species >= 0)
    only_weighed = is_raised & (kg > 0) & (number == 0)
    repeated = is_raised & (kg == 0) & (number > 0)
    repeated[repeated] = np.isin(key[repeated], key[only_weighed])
    counts = strata["flag"].iloc[np.unique(stratum[repeated])].value_counts()
    detail = "In {:,} strata a species has a weight and, filed apart, a number; the weight is used."
    return repeated, [
        FleetFinding(
            "weighed-and-counted", "pass", detail.format(count), flag, rows=count, flag=flag
        )
        for flag, count in zip(counts.index, counts.tolist(), strict=True)
    ]


def _band_numbers(strata: pd.DataFrame) -> Index:
    """Number each stratum's band of latitude, keeping the regions apart."""
    banded = strata.assign(band=strata["lat"] // _BAND_DEG)
    return np.asarray(banded.groupby(["region", "band"], dropna=False).ngroup())


def _weigh(
    fish: pd.DataFrame, species: str, given_kg: float | None, flags: pd.Index
) -> tuple[Array, Array, list[tuple[FleetFinding, pd.Series]]]:
    """Fill in the weights of one species' catches that were filed only as numbers.

    Returns the kg of each row of `fish`, its standard error, and for each flag that was converted
    a finding and the kg that were converted in each year.
    """
    kg = fish["kg"].to_numpy(copy=True)
    number = fish["number"].to_numpy()
    se_kg = np.zeros(len(kg))
    unweighed = (kg <= 0) & (number > 0)
    if not unweighed.any():
        return kg, se_kg, []
    observed, band_effects = _observed_weights(fish, species)
    band_effect = np.ones(len(fish)) if given_kg else band_effects[fish["band"]]
    conversions = []
    for flag in np.unique(fish["flag"][unweighed]):
        rows = np.flatnonzero(unweighed & (fish["flag"] == flag).to_numpy())
        years, year = np.unique(fish["year"].to_numpy()[rows], return_inverse=True)
        weights = _best_weights(observed, flag, years, species, given_kg)
        kg[rows] = number[rows] * weights.kg[year] * band_effect[rows]
        se_kg[rows] = kg[rows] * weights.se_log[year]
        mean_kg = kg[rows].sum() / number[rows].sum()
        finding = _finding(flags[flag], species, len(rows), mean_kg, weights)
        conversions.append((finding, pd.Series(sum_by(year, kg[rows]), years)))
    return kg, se_kg, conversions


def _best_weights(
    observed: pd.DataFrame, flag: int, years: Index, species: str, given_kg: float | None
) -> _MeanWeights:
    """Take the user's figure, the flag's own strata, other flags' strata or a round figure."""
    if given_kg is not None:
        return _MeanWeights(np.full(len(years), given_kg), np.zeros(len(years)), "the settings")
    own = observed[observed["flag"] == flag]
    if len(own):
        return _from_nearby_years(own, years, _SE_OWN_STRATA, "the flag's own strata")
    if len(observed):
        lent = _from_nearby_years(observed, years, _SE_OTHER_FLAGS, "other flags' strata")
        return lent._replace(is_guess=True)
    kg = np.full(len(years), _ROUND_WEIGHT_KG.get(species, _UNLISTED_WEIGHT_KG))
    return _MeanWeights(kg, np.full(len(years), _SE_ASSUMED), "an assumption", is_guess=True)


def _observed_weights(fish: pd.DataFrame, species: str) -> tuple[pd.DataFrame, Array]:
    """Estimate mean weights from the strata that give both weight and number.

    Returns a table of flag, year, number and mean_kg, and each band's multiple of mean_kg.
    """
    both = fish[(fish["kg"] > 0) & (fish["number"] > 0)]
    totals = both.groupby(["flag", "year"])[["kg", "number"]].transform("sum")
    believable = (totals["kg"] / totals["number"]).between(*_believable_kg(species))
    both = both[believable & (totals["number"] >= _FEWEST_FISH)]

    flag_years = both.groupby(["flag", "year"])
    flag_year = flag_years.ngroup().to_numpy()
    band = both["band"].to_numpy()
    band_count = fish["band"].max() + 1
    kg = both["kg"].to_numpy()
    number = both["number"].to_numpy()
    band_strata = np.bincount(band, minlength=band_count)

    band_effect = np.ones(band_count)
    mean_kg = ratio(sum_by(flag_year, kg), sum_by(flag_year, number))
    for _ in range(_BAND_ROUNDS):
        expected_kg = sum_by(band, number * mean_kg[flag_year], band_count)
        apparent_effect = ratio(sum_by(band, kg, band_count), expected_kg, 1.0)
        band_effect = apparent_effect ** (band_strata / (band_strata + _BAND_SHRINKAGE_STRATA))
        mean_kg = ratio(sum_by(flag_year, kg), sum_by(flag_year, number * band_effect[band]))
    return flag_years[["number"]].sum().reset_index().assign(mean_kg=mean_kg), band_effect


def _believable_kg(species: str) -> tuple[float, float]:
    if species not in _ROUND_WEIGHT_KG:
        return _BELIEVABLE_KG
    round_kg = _ROUND_WEIGHT_KG[species]
    return round_kg / _MOST_TIMES_OFF, round_kg * _MOST_TIMES_OFF


def _from_nearby_years(
    observed: pd.DataFrame, years: Index, least_se: float, source: str
) -> _MeanWeights:
    """Average the observed mean weights for each year. Their spread is the error."""
    sample_weight = np.sqrt(observed["number"].to_numpy())
    weight = nearness(years, observed["year"], _SCALE_YEARS) * sample_weight
    weight /= weight.sum(axis=1, keepdims=True)
    observed_kg = observed["mean_kg"].to_numpy()
    mean_kg = weight @ observed_kg
    spread = np.sqrt((weight * np.log(observed_kg / mean_kg[:, None]) ** 2).sum(axis=1))
    return _MeanWeights(mean_kg, np.maximum(spread, least_se), source)


def _finding(
    flag: str, species: str, strata: int, mean_kg: float, weights: _MeanWeights
) -> FleetFinding:
    """Record the mean weight that a flag's fish were given; a guess is a warning."""
    detail = (
        f"{species} is filed as numbers in {strata:,} strata, and taken as {mean_kg:.1f} kg a "
        f"fish, from {weights.source}."
    )
    return FleetFinding(
        "mean-weight",
        "warn" if weights.is_guess else "pass",
        detail,
        subject=flag,
        mend="Set `mean_weight_kg` for the species." if weights.is_guess else "",
        rows=strata,
        flag=flag,
    )


def _with_shares(
    finding: FleetFinding, converted_kg: pd.Series, records: CatchRecords
) -> FleetFinding:
    """Give a warning the share of the flag's catch that was converted in each year."""
    if finding.passed:
        return finding
    own = (records.rows["flag"] == finding.flag).to_numpy()
    total_kg = pd.Series(records.kg[own].sum(axis=1)).groupby(records.column("year")[own]).sum()
    shares = (converted_kg / total_kg).dropna()
    return replace(finding, share_by_year=dict(zip(shares.index, shares, strict=True)))
