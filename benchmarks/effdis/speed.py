"""The whole command for Chinese Taipei, against only its GAM fits in mgcv. Both use one core."""

from unittest import mock

from benchmarks.effdis.process import spend
from benchmarks.effdis.real_files import command, loaded_database
from benchmarks.gam import mgcv
from catchgrid.analyses.effdis.model.fallback_gam import FallbackFitter

ARGUMENTS = ("effdis", "--gear", "LL", "--flag", "TAI")
FAMILIES = {"gamma": "Gamma(link='log')"}


def fits_of_the_command():
    """The formula, family and rows of each model that the command ends up using."""
    found, fit = [], FallbackFitter.fit

    def recording(self, y, family, weights):
        result = fit(self, y, family, weights)
        if result.model is not None:
            rows = self.frame.assign(y=y, w=weights / weights[weights > 0].mean())[weights > 0]
            found.append((result.model.formula, family, rows))
        return result

    with mock.patch.object(FallbackFitter, "fit", recording):
        command(*ARGUMENTS, "--jobs", 1)
    return sorted(found, key=lambda one: len(one[2]))


def mgcv_seconds(formula, family, rows):
    call = (
        f"gam(y ~ {formula}, family={FAMILIES.get(family, family)}, data=data, weights=w, "
        "method='REML', knots=list(month=c(0.5, 12.5)))"
    )
    return float(mgcv.run(rows, f'say("s", sum(system.time({call})[1:2]))')["s"][0])


def main():
    with loaded_database() as connection:
        fits, ours = fits_of_the_command(), spend(connection, *ARGUMENTS)
    print(f"catchgrid effdis: {ours}")
    total_s = 0.0
    for count, (formula, family, rows) in enumerate(fits, 1):
        total_s += mgcv_seconds(formula, family, rows)
        print(
            f"mgcv::gam, {count} of {len(fits)} ({family}, {len(rows):,} rows): "
            f"{total_s:.0f} CPU s so far; ratio {ours.cpu_s / total_s:.3f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
