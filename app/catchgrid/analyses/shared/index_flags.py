"""The reasons why a year of an index is not an ordinary estimate.

To flag years, name the reason once and give it to the series:

    LATE = YearFlag("filed-late", "filed late", "warn", "Run again when all logbooks are in.")
    series = series.flag(LATE, where=series.years == 2024)

`series.frame()` then has the words in its `warning` column, and `series.findings()` has a
finding with the code, the years and their share.
"""

from dataclasses import dataclass

from catchgrid_etl.findings import Status


@dataclass(frozen=True)
class YearFlag:
    """One reason to doubt a year's value.

    Attributes:
        code: The code of the finding that reports it.
        words: What `pub.cpue_index.warning` says: a few words, in lower case.
        status: "fail" if the year has records but no sound estimate, else "warn".
        mend: What the user should do about it, in whole sentences.
    """

    code: str
    words: str
    status: Status
    mend: str


NO_DATA = YearFlag(
    "year-without-data",
    "no data",
    "warn",
    "Load the records that are missing, or treat those years as gaps in the assessment.",
)
ALL_ZERO = YearFlag(
    "year-without-catch",
    "all catches zero",
    "fail",
    "Check that the species was recorded then; if it was not, leave those years out.",
)
NO_ZEROS = YearFlag(
    "year-without-zeros",
    "no zero catches",
    "warn",
    "Check that records without a catch were kept then; if they were not, the index is too high.",
)
NOT_ESTIMABLE = YearFlag(
    "year-not-estimable",
    "not estimable",
    "fail",
    "Look for a term whose levels are not shared with other years, such as vessel, and simplify "
    "it or leave those years out.",
)
# Records with catch, in one year. A judgement: with fewer, the year's error is itself unsure.
FEWEST_CATCHES = 10
FEW_CATCHES = YearFlag(
    "year-with-few-catches",
    f"fewer than {FEWEST_CATCHES} records with catch",
    "warn",
    "Select more records, or give those years little weight in the assessment.",
)
OUT_OF_LINE = YearFlag(
    "year-out-of-line",
    "ten times off nearby years",
    "warn",
    "Check the units of catch and effort.",
)
NOT_CONVERGED = YearFlag(
    "not-converged",
    "the model did not converge",
    "fail",
    "Its estimates cannot be trusted; simplify the model.",
)
