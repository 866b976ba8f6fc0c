import pytest

from catchgrid.db.frames import read_frame


@pytest.fixture(scope="module")
def query(module_database):
    return lambda text, *values: read_frame(module_database, text, values or None)


@pytest.fixture(scope="module")
def run(cli, tmp_path_factory):
    """Run an analysis file that has these lines."""

    def run_file(name, *lines, expect=0):
        path = tmp_path_factory.mktemp("analysis") / "effdis.toml"
        path.write_text("\n".join(['kind = "effdis"', f'name = "{name}"', *lines]))
        return cli("run", path, "--jobs", 1, expect=expect)

    return run_file
