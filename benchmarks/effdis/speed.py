"""The whole command for Chinese Taipei, against only its GAM fits in mgcv. Both use one core."""

import subprocess
import sys
from unittest import mock

from benchmarks.effdis.real_files import command, loaded_database
from benchmarks.gam import mgcv
from benchmarks.measure import stopwatch
from catchgrid.effdis.fits import Fitter

ARGUMENTS = ("effdis", "--gear", "LL", "--flag", "TAI", "--jobs", "1")
FAMILIES = {"gamma": "Gamma(link='log')"}


def fits_of_the_command():
    """The formula, family and rows of each model that the command ends up using."""
    found, fit = [], Fitter.fit

    def recording(self, y, family, weights):
        result = fit(self, y, family, weights)
        if result.model is not None:
            rows = self.frame.assign(y=y, w=weights / weights[weights > 0].mean())[weights > 0]
            found.append((result.model.formula, family, rows))
        return result

    with mock.patch.object(Fitter, "fit", recording):
        command(*ARGUMENTS)
    return found


def mgcv_seconds(formula, family, rows):
    call = (
        f"gam(y ~ {formula}, family={FAMILIES.get(family, family)}, data=data, weights=w, "
        "method='REML', knots=list(month=c(0.5, 12.5)))"
    )
    # CPU time, which a busy machine cannot stretch in catchgrid's favour.
    return float(mgcv.run(rows, f'say("s", sum(system.time({call})[1:2]))')["s"][0])


def main():
    with loaded_database():
        fits = fits_of_the_command()
        with stopwatch() as ours:
            subprocess.run([sys.executable, "-m", "catchgrid", *ARGUMENTS], check=True)
    print(f"catchgrid effdis: {ours.wall_s:.1f} s, of which {ours.cpu_s:.1f} CPU s in Python")
    total = 0.0
    for formula, family, rows in fits:
        total += (seconds := mgcv_seconds(formula, family, rows))
        print(f"mgcv::gam, {family}, {len(rows):,} rows: {seconds:.1f} s", flush=True)
    print(f"{len(fits)} fits in mgcv::gam: {total:.0f} s. Ratio: {ours.wall_s / total:.3f}")


if __name__ == "__main__":
    main()
