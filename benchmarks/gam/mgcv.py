"""Run a case in R."""

import os
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.gam.cases import Case
from catchgrid.gam.families.spellings import LINKS


def call(case: Case, function: str = "gam") -> str:
    """Write the R call that fits the same model to a frame named `data`."""
    options = case.options
    method = "fREML" if function == "bam" else options.get("method", "REML")
    parts = [case.formula, f"family={_family(case)}", "data=data"]
    parts.append(f"method='{'GCV.Cp' if method == 'GCV' else method}'")
    if "gamma" in options:
        parts.append(f"gamma={options['gamma']}")
    if function == "bam":
        parts.append("discrete=TRUE")
    if "weights" in options:
        parts.append(f"weights={options['weights']}")
    if options.get("select"):
        parts.append("select=TRUE")
    if "sp" in options:
        parts.append(f"sp=c{options['sp']}")
    if "knots" in options:
        knots = ", ".join(f"{name}=c{values}" for name, values in options["knots"].items())
        parts.append(f"knots=list({knots})")
    return f"{function}({', '.join(parts)})"


def _family(case: Case) -> str:
    if case.family not in LINKS:  # it is in R's spelling already
        return case.family
    power = case.options.get("power")
    theta = case.options.get("theta")
    return {
        "gamma": "Gamma(link='log')",
        "tweedie": f"Tweedie({power}, link='log')" if power else "tw()",
        "negative-binomial": f"negbin({theta})" if theta else "nb()",
    }.get(case.family, f"{case.family}()")


def run(frame: pd.DataFrame, script: str) -> dict[str, list[str]]:
    """Run R on one thread, with the frame as `data`; give what `say(name, values)` reports."""
    start = """
        suppressMessages(library(mgcv)); library(splines)
        data <- read.csv("data.csv", stringsAsFactors=TRUE)
        say <- function(name, x) cat(name, as.character(x), "\\n", sep="\\t")
    """
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder, "data.csv"), index=False)
        Path(folder, "fit.R").write_text(start + script)
        output = subprocess.run(
            ["Rscript", "fit.R"],
            cwd=folder,
            env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout
    lines = [line.strip().split("\t") for line in output.splitlines()]
    return {name: values for name, *values in lines}
