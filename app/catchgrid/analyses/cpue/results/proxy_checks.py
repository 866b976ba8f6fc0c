"""Say how far a targeting proxy that holds the species itself has moved the index's trend."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid_etl.findings import Finding

_PROXY_COLUMN = re.compile(r"\b(other_)?(pc\d+|cluster)\b")


def with_proxy_effect(findings: Sequence[Finding], steps: pd.DataFrame) -> list[Finding]:
    """Add the trend without and with the proxy to any finding that it is circular.

    `steps` are the rows of `pub.cpue_step`: the index as each term is added.
    """
    return [
        replace(found, detail=found.detail + _trend_sentence(steps))
        if found.code == "targeting-is-circular"
        else found
        for found in findings
    ]


def _trend_sentence(steps: pd.DataFrame) -> str:
    """Compare the steps on either side of the proxy's terms. Empty if either has no trend."""
    steps = steps[steps["value"] > 0]
    of_proxy = steps.loc[[bool(_PROXY_COLUMN.search(term)) for term in steps["term"]], "step"]
    changes = []
    for step in (of_proxy.min() - 1, of_proxy.max()):
        index = steps[steps["step"] == step]
        if len(index) < 2:
            return ""
        changes.append(np.expm1(np.polyfit(index["year"], np.log(index["value"]), 1)[0]))
    before, after = changes
    return f" Here the index changes by {before:+.1%} a year before it, and {after:+.1%} with it."
