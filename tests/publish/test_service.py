"""The connection service file is the user's own: it is added to, and never rewritten."""

import psycopg
import pytest

from catchgrid.publish.qgis import service
from catchgrid_etl.postgres import scalar


@pytest.fixture
def services(tmp_path, monkeypatch):
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    return tmp_path / "services"


def test_the_private_database_gets_a_login_that_only_reads(owner, services, monkeypatch):
    monkeypatch.setattr(service, "named_url", lambda: None)
    assert service.register_service(owner, None) == "catchgrid"
    assert services.stat().st_mode & 0o077 == 0
    with psycopg.connect(service="catchgrid") as connection:
        assert scalar(connection, "SELECT count(*) FROM pub.task1") == 6
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            connection.execute("SELECT FROM raw.load")
    before = services.read_text()
    assert service.register_service(owner, None) == "catchgrid"
    assert services.read_text() == before


def test_another_databases_entry_is_left_as_it_is(owner, services):
    theirs = b"# caf\xe9\r\n[catchgrid]\r\nhost=127.0.0.1\r\ndbname=other\r\npassword=x"
    services.write_bytes(theirs)
    assert service.register_service(owner, None) == "catchgrid-2"
    assert service.register_service(owner, None) == "catchgrid-2"
    assert services.read_bytes().startswith(theirs + b"\n")
    assert services.read_bytes().count(b"[") == 2


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [(["--out", "map.txt"], "must end in .qgz"), (["--service", "a]\nhost=b"], "use letters")],
)
def test_bad_options_write_nothing(owner, cli, services, monkeypatch, arguments, complaint):
    monkeypatch.chdir(services.parent)
    assert complaint in cli("qgis", *arguments, expect=2).err
    assert list(services.parent.iterdir()) == []
