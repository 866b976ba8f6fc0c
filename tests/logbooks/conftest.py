import itertools
import json
from pathlib import Path
from textwrap import dedent

import pytest

_NUMBERS = itertools.count()


class Desk:
    """A dataset of a test's own, with files written and loaded as a user would."""

    def __init__(self, connection, cli, folder):
        self.connection, self.cli, self.folder = connection, cli, folder
        self.dataset = f"d{next(_NUMBERS)}"

    def file(self, content, suffix=".csv"):
        if isinstance(content, Path):
            return content
        if isinstance(content, dict):
            content, suffix = json.dumps(content), ".geojson"
        path = self.folder / f"file{next(_NUMBERS)}{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else dedent(content).encode())
        return path

    def load(self, kind, content, *options, map=None, expect=0):
        """What the command printed, on both streams."""
        mapped = ["--map", self.file(map, ".toml")] if map else []
        arguments = [self.file(content), "--dataset", self.dataset, *mapped, *options]
        done = self.cli("load", kind, *arguments, expect=expect)
        return done.out + done.err

    def undo(self, back=0):
        ids = self.column("id", "raw.load", "id DESC")
        self.cli("load", "undo", ids[back], expect=0)

    def rows(self, columns, view="pub.confidential_shot", order=None):
        order = order or ("load_id, line" if view.endswith("_shot") else "1")
        query = f"SELECT {columns} FROM {view} WHERE dataset = %s ORDER BY {order}"
        return self.connection.execute(query, [self.dataset]).fetchall()

    def column(self, name, view="pub.confidential_shot", order=None):
        return [value for (value,) in self.rows(name, view, order)]

    def warnings(self):
        """The rows, share and years of each warning, by its code."""
        found = self.rows("code, passed, rows, share, years", "pub.load_checks")
        return {code: tuple(facts) for code, passed, *facts in found if not passed}

    def catches(self):
        return self.rows("shot_id, species, kg", "pub.confidential_shot_catch", "1, 2")


@pytest.fixture
def new_desk(module_database, cli, tmp_path):
    return lambda: Desk(module_database, cli, tmp_path)


@pytest.fixture
def desk(new_desk):
    return new_desk()
