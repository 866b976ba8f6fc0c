"""`catchgrid report`, `export` and `qgis`."""

from pathlib import Path
from typing import Annotated

import typer

from catchgrid.database import connect_to_read
from catchgrid.publish.deliver import write_export, write_report
from catchgrid.publish.output import replacing
from catchgrid.publish.results import open_results
from catchgrid_etl.errors import InputError

Name = Annotated[str, typer.Argument(help="The analysis, as `catchgrid status` lists it.")]
Confidential = Annotated[
    bool,
    typer.Option("--confidential", help="Include vessels and shots. Needs the analyst role."),
]
AsReader = Annotated[
    bool, typer.Option("--as-reader", help="Hold only what a reader sees, for sending out.")
]


def report(
    name: Name,
    out: Annotated[Path | None, typer.Option(help="Default: NAME.html.")] = None,
    confidential: Confidential = False,
    as_reader: AsReader = False,
) -> None:
    """Write an analysis's results as one HTML page that works offline."""
    with (
        connect_to_read() as connection,
        open_results(connection, name, confidential=confidential, as_reader=as_reader) as results,
    ):
        print(write_report(results, out))


def export(
    name: Name,
    file_format: Annotated[
        str,
        typer.Option(
            "--format",
            help="csv, parquet, gpkg or xlsx; ss3, jabba or spict for an index; iccat for effort.",
        ),
    ],
    out: Annotated[
        Path, typer.Option(help="A file; for csv and parquet, a folder gets every table.")
    ],
    view: Annotated[
        list[str] | None, typer.Option(help="Export this view alone. May be repeated.")
    ] = None,
    confidential: Confidential = False,
    years: Annotated[
        str | None,
        typer.Option(metavar="FIRST-LAST", help="For jabba: the years of the catch table."),
    ] = None,
    as_reader: AsReader = False,
) -> None:
    """Write an analysis's results as files."""
    with (
        connect_to_read() as connection,
        open_results(connection, name, confidential=confidential, as_reader=as_reader) as results,
    ):
        print(*write_export(results, file_format, out, view or (), years), sep="\n")


def qgis(
    out: Annotated[Path, typer.Option(metavar="FILE.qgz")] = Path("catchgrid.qgz"),
    service: Annotated[
        str | None,
        typer.Option(help="The connection service that the project names. Default: catchgrid."),
    ] = None,
    as_reader: AsReader = False,
) -> None:
    """Write a QGIS project of every result, styled, with a time slider and no password."""
    from catchgrid.publish.qgis.plan import plan_project
    from catchgrid.publish.qgis.project import write_project
    from catchgrid.publish.qgis.service import check_service_name, register_service

    if out.suffix.lower() not in (".qgz", ".qgs"):
        raise InputError(f"--out is {out}; a QGIS project's name must end in .qgz or .qgs.")
    if service is not None:
        check_service_name(service)
    with connect_to_read() as connection, replacing(out) as draft:
        groups = plan_project(connection, as_reader=as_reader)
        write_project(groups, register_service(connection, service), draft)
    print(out)


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    for command in (report, export, qgis):
        app.command()(command)
