"""Hide part of Chinese Taipei's Task II of 2005-2020, raise the rest, and print the errors."""

from benchmarks.effdis.real_files import loaded_database, run_file
from catchgrid.db.frames import read_frame

ANALYSIS = """
kind = "effdis"
name = "holdout"
flags = ["TAI"]
years = "2005-2020"
validate = true
"""


def main():
    with loaded_database() as connection:
        for species in ("", 'species = ["ALB", "BET", "YFT", "SWO"]'):
            run_file(ANALYSIS + species)
            print(species or "the nine species")
            table = read_frame(connection, "SELECT * FROM pub.effort_validation")
            print(table.drop(columns=["analysis", "fleet"]).round(4).to_string(index=False))


if __name__ == "__main__":
    main()
