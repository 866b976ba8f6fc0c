import pytest

from catchgrid_etl.reader import delimited


@pytest.fixture
def save(tmp_path):
    def save(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def small_batches(monkeypatch):
    """Two lines to a batch, so that a short file shows what happens between batches."""
    monkeypatch.setattr(delimited, "_BLOCK_LINES", 2)
