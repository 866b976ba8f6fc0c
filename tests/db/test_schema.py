import re

import pytest
from alembic import command

from catchgrid.database import connect
from catchgrid.db import schema
from catchgrid.db.connection import database_url
from catchgrid.db.migrate import alembic_config, engine_for, table_differences
from catchgrid_etl.postgres import column, scalar


def test_autogenerate_proposes_nothing(database):
    assert table_differences(database_url()) == []
    database.execute("ALTER TABLE result.run ADD COLUMN stray text")
    assert table_differences(database_url()) == ["remove_column result run stray"]


def test_each_geometry_has_one_spatial_index(module_database):
    indexes = module_database.execute(
        """
        SELECT attrelid::regclass || '.' || attname,
            (SELECT count(*) FROM pg_index WHERE indrelid = attrelid AND attnum = ANY(indkey))
        FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
        WHERE atttypid = 'geometry'::regtype AND relkind = 'r'
        """
    ).fetchall()
    assert len(indexes) > 4
    assert [name for name, count in indexes if count != 1] == []


def test_no_migration_reads_the_sql_folder_or_the_package():
    for path in (schema.packaged("migrations") / "versions").glob("*.py"):
        assert "catchgrid" not in path.read_text()
        assert '.sql"' not in path.read_text()


def test_every_sql_file_is_listed_once_in_the_order():
    assert sorted(schema.sql_files()) == sorted(schema.packaged("sql").rglob("*.sql"))


def test_each_sql_object_is_in_a_file_of_its_own_name():
    definition = re.compile(r"^CREATE OR REPLACE (?:VIEW|FUNCTION|PROCEDURE) ([\w.]+)", re.M)
    for path in schema.sql_files():
        assert set(definition.findall(path.read_text("utf-8"))) <= {path.stem}


def record_revision(connection, revision):
    connection.execute(
        "CREATE OR REPLACE VIEW public.catchgrid_version AS "
        f"SELECT '{revision}'::text AS revision, 1 AS sql_edition, ''::text AS sql_digest"
    )


def test_an_older_database_is_upgraded_on_request_with_its_rows(server, cli):
    with server.copy_of("template0"):
        with engine_for(database_url()).begin() as old:
            old.exec_driver_sql("CREATE EXTENSION IF NOT EXISTS postgis")
            command.upgrade(alembic_config(old), schema.revisions()[0])
            old.exec_driver_sql(
                "INSERT INTO result.run (name, kind, dataset, settings, seed, version, status, "
                "started_at) VALUES ('old', 'effdis', 'default', '{}', 1, '0', 'finished', now())"
            )
            record_revision(old.connection.driver_connection, schema.revisions()[0])
        assert "catchgrid db upgrade" in cli("status", expect=1).err
        assert "catchgrid db upgrade" in cli("db", "check", expect=1).out
        cli("db", "upgrade", expect=0)
        with connect() as connection:
            assert column(connection, "SELECT analysis FROM pub.runs") == ["old"]
        cli("db", "check", expect=0)


@pytest.mark.parametrize("arguments", [["status"], ["db", "upgrade"], ["sql", "SELECT 1"]])
def test_a_newer_database_is_refused(database, cli, arguments):
    record_revision(database, "9999")
    assert "newer catchgrid" in cli(*arguments, expect=1).err
    assert scalar(database, "SELECT revision FROM catchgrid_version") == "9999"


def test_an_upgrade_keeps_a_users_own_view(database, cli):
    database.execute("CREATE VIEW public.mine AS SELECT count(*) FROM pub.effort_annual")
    cli("db", "upgrade", expect=0)
    assert scalar(database, "SELECT * FROM public.mine") == 0


@pytest.mark.parametrize(
    ("damage", "mend"),
    [
        ("DROP VIEW pub.checks CASCADE", "pub.checks"),
        ("REVOKE ALL ON pub.runs FROM catchgrid_reader", "Readers cannot read pub.runs"),
        ("GRANT SELECT ON raw.load TO catchgrid_reader", "REVOKE ALL ON raw.load"),
        ("DROP INDEX ref.idx_cell_geom", "idx_cell_geom"),
        ("DELETE FROM ref.cell WHERE lat = 0.5", "ref.rebuild_sea"),
    ],
)
def test_check_names_the_damage_and_the_mend(database, cli, damage, mend):
    database.execute(damage)
    failures = [line for line in cli("db", "check", expect=1).out.splitlines() if "FAILED" in line]
    assert len(failures) == 1
    assert mend in failures[0]
