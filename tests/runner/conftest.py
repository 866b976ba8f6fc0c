import pytest

from catchgrid.kinds import KINDS


@pytest.fixture
def analysis(database, tmp_path, monkeypatch):
    """Write a file for the toy analysis, and return its path."""
    database.execute("CREATE TABLE result.toy (run_id integer, value integer)")
    monkeypatch.setitem(KINDS, "toy", "tests.runner.toy")

    def write(keys, name="trial"):
        path = tmp_path / f"{name}.toml"
        path.write_text(f'kind = "toy"\n{keys}\n')
        return path

    return write
