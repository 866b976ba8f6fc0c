"""One cell of the bluefin reference set under each sensitivity trial and changed assumption.

python -m benchmarks.stock.trials
"""

from benchmarks.stock.speed import on_one_core, real_inputs
from catchgrid.analyses.stock.pipeline import assess
from tests.stock.stocks import bluefin

CELL = "grid.steepness = 0.55\ngrid.m1 = 0.35\ngrid.m10 = 0.1\ngrid.q_ages = [[4, 18]]\n"
TRIALS = [
    "",
    "cpue.overcatch_share = 0",
    "cpue.overcatch_share = 0.5",
    "cpue.overcatch_share = 0.75",
    'fisheries.LL1.overcatch.case = "case2"',
    "grid.omega = 0.75",
    "cpue.min_sd = 0.3",
    "cpue.last_year = 1992",
    "cpue.break_year = 1986",
    "trolling.use = true",
    "biology.mature_at = 8",
    "biology.mature_at = 12",
    "fisheries.LL1.curvature_sd = 0.05",
    "cpue.last_year = 2008",
    "last_year = 2025",
]


def main():
    inputs = real_inputs()
    print("| setting | B0, t | B2008/B0 | MSY, t |\n|---|---|---|---|")
    for trial in TRIALS:
        result = assess(bluefin(f"{CELL}projection.draws = 1\n{trial}"), inputs, on_one_core)
        cell = result.heaviest
        depletion = cell.depletion[2008 - result.model.first_year]
        figures = f"{cell.history.curve.b0[-1]:,.0f} | {depletion:.3f} | {cell.msy.yield_t:,.0f}"
        print(f"| `{trial}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
