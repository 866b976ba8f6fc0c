"""Two invented stocks: a small one for the demo, and one of the size of southern bluefin."""

from dataclasses import dataclass
from typing import NamedTuple


class GearDesign(NamedTuple):
    """How one invented fishery fishes, and how its catch is sampled.

    Attributes:
        peak_age: The middle of its selectivity, which is a bell.
        width_years: The standard deviation of that bell.
        harvest: Its harvest rate at the peak in some years, with straight lines between them.
        measure: Whether the "age" or the "length" of its fish is sampled.
        sample_size: Fish a year.
    """

    peak_age: float
    width_years: float
    harvest: dict[int, float]
    measure: str
    sample_size: int


@dataclass(frozen=True)
class StockDesign:
    """An invented stock.

    Attributes:
        analysis: The file to run. Its one grid cell, and all that it assumes, are the truth.
        years: Those of catch.
        b0_t: The true unfished spawning biomass, which the analysis estimates.
        m4: A true rate of natural mortality per year, which it also estimates.
        m30: The other such rate.
        longest_cm: L∞ of von Bertalanffy's growth curve.
        growth_rate: Its k, per year.
        gears: For each fishery of the analysis.
        aerial_years: Those of both surveys, aerial and trolling.
        tag_years: Those in which fish are tagged.
    """

    analysis: str
    years: range
    b0_t: float
    m4: float
    m30: float
    longest_cm: float
    growth_rate: float
    gears: dict[str, GearDesign]
    cpue_years: range
    aerial_years: range
    tag_years: range


SMALL = StockDesign(
    analysis="""\
kind = "stock"
name = "demo-stock"
dataset = "demo-stock"
preset = "none"
max_age = 12

biology = { mature_at = 5, length_weight = [1.5e-5, 3.0] }
mortality = { ages = [1, 3, 6, 9, 12] }
recruitment = { sd = 0.4 }
cpue = { fishery = "Longline", min_sd = 0.1, creep = 0.005 }
aerial = { ages = [2, 3, 4], selectivity = [0.5, 1, 1] }
tags = { overdispersion = 2.0 }
grid = { steepness = 0.7, m1 = 0.4, m10 = 0.18 }
projection = { draws = 500, tac_t = 2000, tac_changes_t = [-500, 500] }

[fisheries.Longline]
season = 2
ages = [2, 8]
change_years = [2005]
change_sd = 0.2
future = { sd = 0.2, correlation = 0.7, every = 4 }

[fisheries.Surface]
season = 1
ages = [1, 5]
older = "zero"
""",
    years=range(1990, 2020),
    b0_t=50_000,
    m4=0.28,
    m30=0.35,
    longest_cm=150,
    growth_rate=0.2,
    gears={
        "Longline": GearDesign(7, 2.5, {1990: 0.03, 2002: 0.2, 2019: 0.15}, "length", 100),
        "Surface": GearDesign(3, 1.0, {1990: 0.02, 2005: 0.2, 2019: 0.12}, "age", 60),
    },
    cpue_years=range(1992, 2020),
    aerial_years=range(2005, 2020),
    tag_years=range(2006, 2012),
)

BLUEFIN = StockDesign(
    analysis="""\
kind = "stock"
name = "bluefin"
dataset = "bluefin"

biology.length_weight = [1.635e-5, 3.0403]
lengths.labels = "lower"
cpue = { creep = 0.005, last_year = 2008, min_age = 0, timing = "year-start" }
grid = { steepness = 0.55, m1 = 0.35, m10 = 0.1, q_ages = [[4, 18]] }
fisheries.LL1.overcatch.case = "none"
fisheries.Australia.overcatch.case = "none"
""",
    years=range(1952, 2009),
    b0_t=850_000,
    m4=0.2,
    m30=0.4,
    longest_cm=185,
    growth_rate=0.17,
    gears={
        "LL1": GearDesign(10, 5, {1952: 0.002, 1968: 0.05, 1985: 0.08, 2008: 0.05}, "length", 60),
        "LL2": GearDesign(4, 2, {1952: 0.001, 1985: 0.002, 2008: 0.02}, "length", 10),
        "LL3": GearDesign(12, 3, {1952: 0.001, 1961: 0.07, 1970: 0.001}, "length", 30),
        "LL4": GearDesign(14, 4, {1952: 0.001, 1960: 0.02, 1970: 0.001}, "length", 10),
        "Indonesia": GearDesign(21, 5, {1952: 0.0005, 1990: 0.005, 2008: 0.03}, "age", 80),
        "Australia": GearDesign(
            3, 1.1, {1952: 0.005, 1983: 0.25, 1992: 0.08, 2008: 0.2}, "age", 20
        ),
    },
    cpue_years=range(1969, 2009),
    aerial_years=range(1993, 2009),
    tag_years=range(1991, 1998),
)
