"""Follow a tutorial as its reader would, and compare what it prints with what its page shows."""

import math
import os
import re
import subprocess
import sys
from pathlib import Path

from tests.system.installing import CHECKOUT

TUTORIALS = CHECKOUT / "docs" / "tutorials"
_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?")
# A shown number may differ by this share, since fits differ a little between machines.
_TOLERANCE = 0.02


def follow(name, folder, site=None):
    """Run a tutorial's blocks in `folder`, and return the shown lines that were not printed.

    The shell's blocks run in order, and then Python's as one script. A TOML block whose first
    line names a file is written to it. `site` is a folder in which catchgrid is installed.
    """
    environment = os.environ | {"PGSERVICEFILE": str(folder / "services")}
    programs = site / "bin" if site else Path(sys.executable).parent
    environment["PATH"] = f"{programs}{os.pathsep}{environment['PATH']}"
    if site:
        environment["PYTHONPATH"] = str(site)
    scripts = {"sh": "", "python": "", "text": ""}
    for language, text in _BLOCK.findall((TUTORIALS / name).read_text("utf-8")):
        if language == "toml" and (named := re.match(r"# (\S+\.toml)\n", text)):
            scripts["sh"] += f"cat > {named[1]} <<'END'\n{text}END\n"
        elif language in scripts:
            scripts[language] += text
    printed = []
    for command in (["bash", "-ec", scripts["sh"]], [sys.executable, "-c", scripts["python"]]):
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        printed += done.stdout.splitlines() + done.stderr.splitlines()
    shown = [line for line in scripts["text"].splitlines() if line.strip(" .")]
    assert shown
    return [line for line in shown if not any(is_like(line, other) for other in printed)]


def is_like(shown, printed):
    """Tell whether two lines have the same words and numbers. A shown "..." stands for the rest."""
    is_cut = shown.endswith("...")
    words, numbers = _parts(shown.removesuffix("..."))
    other_words, other_numbers = _parts(printed)
    if not (other_words.startswith(words) if is_cut else other_words == words):
        return False
    pairs = zip(numbers, other_numbers, strict=False)
    return all(_is_near(one, other) for one, other in pairs)


def _parts(line):
    numbers = [float(each.replace(",", "")) for each in _NUMBER.findall(line)]
    return " ".join(_NUMBER.sub("#", line).split()), numbers


def _is_near(shown, printed):
    is_year = shown.is_integer() and 1900 <= abs(shown) <= 2200
    return shown == printed if is_year else math.isclose(shown, printed, rel_tol=_TOLERANCE)
