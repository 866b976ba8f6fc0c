"""The recorded releases: one folder each, beside this file."""

import gzip
import json
import zipfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Release:
    """The files that `scripts/record_release.py` wrote for one release."""

    folder: Path

    def __str__(self):
        return self.folder.name

    def read(self, name):
        """The content of interface.json, history.json or views.json."""
        return json.loads((self.folder / name).read_text("utf-8"))

    def unpack_backup(self, folder):
        """Put the file that the release's `db backup` wrote in `folder`, and return its path."""
        path = folder / "backup.dump"
        path.write_bytes(gzip.decompress((self.folder / "backup.dump.gz").read_bytes()))
        return path

    def unpack_inputs(self, folder):
        """Put the data files and analysis files that the release was given in `folder`."""
        with zipfile.ZipFile(self.folder / "inputs.zip") as archive:
            archive.extractall(folder)


def recorded_releases():
    """Every folder that holds a release. Finding none is an error, or no test would run."""
    releases = [Release(path.parent) for path in sorted(HERE.glob("*/interface.json"))]
    if not releases:
        raise FileNotFoundError(f"No release is recorded in {HERE}.")
    return releases
