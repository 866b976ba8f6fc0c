"""Commands under an imitation of Windows: no Unix modules, its rules for files, and cp1252."""

import gzip
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from catchgrid.db.connection import URL_VARIABLE

# A device's name on Windows, and a letter that cp1252 lacks.
ANALYSIS = 'kind = "cpue"\nname = "aux"\ndataset = "Łeba"\nspecies = "COD"\n'
ANALYSIS += 'formula = "factor(year)"\nfamily = "gamma"\nbootstrap = 50\n'


@pytest.fixture
def windows(tmp_path):
    def run(*arguments, expect=0, given=None):
        imitation = str(Path(__file__).with_name("as_windows"))
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join([imitation, *sys.path]),
            "AS_WINDOWS_FOLDER": str(tmp_path),
            "TMPDIR": str(tmp_path),
            "PGSERVICEFILE": str(tmp_path / "services"),
            "PYTHONIOENCODING": "cp1252",
            # Text read or written in the system's own encoding, which is not UTF-8 on Windows.
            "PYTHONWARNDEFAULTENCODING": "1",
            "PYTHONWARNINGS": "ignore,default::EncodingWarning",
        }
        command = [sys.executable, "-m", "catchgrid", *arguments]
        done = subprocess.run(
            command, input=given, cwd=tmp_path, env=environment, capture_output=True, check=False
        )
        said = done.stderr.decode()
        assert done.returncode == expect, said
        assert "Windows would refuse" not in said
        careless = [line for line in said.splitlines() if "EncodingWarning" in line]
        assert [
            line for line in careless if "site-packages" not in line and "catchgrid" in line
        ] == []
        return done.stdout.decode() + said

    return run


def write_logbooks(folder):
    """Write a year in each of three containers. Catch rates double from year to year."""
    random = np.random.default_rng(1)
    noise = random.gamma(4, 5, 60).round(1) + 1
    for year in (2001, 2002, 2003):
        shots = pd.DataFrame(
            {
                "vessel": [f"Żak {number % 5}" for number in range(60)],
                "date": pd.date_range(f"{year}-03-01", periods=60).date,
                "lon": random.uniform(17, 18, 60).round(3),
                "lat": random.uniform(55.2, 55.8, 60).round(3),
                "duration_h": 2.0,
                "kg_COD": noise * 2 ** (year - 2001),
            }
        )
        text = shots.to_csv(index=False, lineterminator="\r\n").encode()
        if year == 2001:
            shots.to_excel(folder / "log1.xlsx", index=False)
        elif year == 2002:
            (folder / "log2.gz").write_bytes(gzip.compress(text))
        else:
            with zipfile.ZipFile(folder / "log3.zip", "w") as archive:
                archive.writestr("shots.parquet", shots.to_parquet())


def test_the_commands_work_on_a_named_server(database, windows, tmp_path):
    write_logbooks(tmp_path)
    windows("load", "logbook", "log?.*", "--dataset", "Łeba")
    (tmp_path / "cod.toml").write_text(ANALYSIS, encoding="utf-16", newline="\r\n")
    windows("run", "*.toml", "--jobs", "2")
    windows("report", "aux")
    assert "Łeba" in (tmp_path / "aux_.html").read_text(encoding="utf-8")
    for file_format, out in (("csv", "tables"), ("xlsx", "a.xlsx"), ("gpkg", "a.gpkg")):
        windows("export", "aux", "--format", file_format, "--out", out)
    index = pd.read_csv(tmp_path / "tables" / "cpue_index.csv")
    values = index[index["series"] == "standardised"].sort_values("year")["value"]
    assert list(values / values.iloc[0]) == pytest.approx([1, 2, 4], rel=1e-3)
    windows("qgis")
    assert zipfile.is_zipfile(tmp_path / "catchgrid.qgz")
    windows("db", "backup", "all.dump")
    assert (tmp_path / "all.dump").read_bytes().startswith(b"PGDMP")
    query = "\ufeffSELECT dataset FROM pub.runs WHERE dataset = 'Łeba'\r\n".encode()
    assert windows("sql", "-", given=query).startswith("dataset\nŁeba\n")


def test_the_lack_of_a_private_cluster_is_explained(windows, monkeypatch):
    monkeypatch.delenv(URL_VARIABLE, raising=False)
    assert URL_VARIABLE in windows("status", expect=1)
