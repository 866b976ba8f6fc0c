"""Fit each case in mgcv and in catchgrid, and compare every row.

python -m benchmarks.gam.parity [--freeze | --stored] [CASE...]

--freeze also stores mgcv's answers for the tests: figures of the fit, and none of the data.
--stored compares with those answers, at their 80 rows, and so needs no R.
"""

import argparse
import json
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.gam import mgcv
from benchmarks.gam.cases import CASES, Case

FROZEN = Path(__file__).parents[2] / "tests" / "gam" / "mgcv_answers.json"
_REPORT = """
    p <- predict(m, se.fit=TRUE); s <- summary(m)
    say("version", packageVersion("mgcv")); say("link", p$fit); say("se", p$se.fit)
    say("edf", sum(m$edf)); say("scale", m$sig2); say("aic", m$aic)
    say("deviance_explained", s$dev.expl)
    say("shape", if (inherits(m$family, "extended.family")) m$family$getTheta(TRUE))
    say("term_edf", s$edf); say("term_p", c(s$pTerms.pv, s$s.pv))
"""


def probes(rows: int) -> np.ndarray:
    """Choose the rows whose predictions are frozen."""
    return np.linspace(0, rows - 1, 80).astype(int)


def _mgcv_answer(case: Case, frame: pd.DataFrame) -> dict[str, Any]:
    said = mgcv.run(frame, f"m <- {mgcv.call(case)}\n{_REPORT}")
    answer: dict[str, Any] = {"call": mgcv.call(case), "mgcv": said.pop("version")[0]}
    for name, texts in said.items():
        values = [math.nan if text == "NA" else float(text) for text in texts]
        if name in ("link", "se", "term_edf", "term_p"):
            answer[name] = values
        elif values and math.isfinite(values[0]):
            answer[name] = values[0]
    return answer


def _freeze(name: str, answer: dict[str, Any]) -> None:
    rows = probes(len(answer["link"]))
    short = {
        **answer,
        "link": [round(answer["link"][row], 4) for row in rows],
        "se": [float(f"{answer['se'][row]:.4g}") for row in rows],
    }
    frozen = {**(json.loads(FROZEN.read_text()) if FROZEN.exists() else {}), name: short}
    lines = [f"{json.dumps(key)}: {json.dumps(frozen[key])}" for key in CASES if key in frozen]
    FROZEN.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--freeze", action="store_true")
    source.add_argument("--stored", action="store_true")
    arguments = parser.parse_args()
    folder = os.environ.get("CATCHGRID_REFERENCE_DATA")
    print(f"{'model':20}{'link RMS':>10}{'worst se':>10}{'edf':>9}{'- mgcv':>9}")
    for name in arguments.names or CASES:
        case = CASES[name]
        if case.is_real and not folder:
            print(f"{name:20}skipped: CATCHGRID_REFERENCE_DATA is not set")
            continue
        frame = case.frame(Path(folder or ""))
        model = case.fit(frame)
        if arguments.stored:
            answer = json.loads(FROZEN.read_text())[name]
            frame = frame.iloc[probes(len(frame))]
        else:
            answer = _mgcv_answer(case, frame)
        link, se = model.predict(frame, se=True)
        rms = np.sqrt(np.mean((link - answer["link"]) ** 2))
        worst = np.abs(se / answer["se"] - 1).max()
        gap = model.edf - answer["edf"]
        print(f"{name:20}{rms:10.5f}{worst:10.2%}{model.edf:9.2f}{gap:9.3f}", flush=True)
        if arguments.freeze:
            _freeze(name, answer)


if __name__ == "__main__":
    main()
