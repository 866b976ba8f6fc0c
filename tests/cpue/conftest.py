import pytest

from catchgrid.db.frames import read_frame


@pytest.fixture(scope="module")
def run(cli, module_database, tmp_path_factory):
    """Run the text of an analysis file, less its kind."""
    path = tmp_path_factory.mktemp("analyses") / "analysis.toml"

    def run_text(text, expect=0):
        path.write_text(f'kind = "cpue"\nretrospective = 0\n{text}', encoding="utf-8")
        return cli("run", path, "--jobs", 1, expect=expect)

    return run_text


@pytest.fixture(scope="module")
def view(module_database):
    def rows_of(name, analysis):
        return read_frame(
            module_database, f"SELECT * FROM pub.{name} WHERE analysis = %s", [analysis]
        )

    return rows_of
