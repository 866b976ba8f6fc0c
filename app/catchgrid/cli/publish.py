"""`catchgrid report`, `export` and `qgis`."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from catchgrid.database import connect
from catchgrid.messages import inform, warn
from catchgrid.publish.findings import BRIEF_ALLOWANCE, first_lines
from catchgrid.publish.output import file_stem, replacing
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
    from catchgrid.publish.report.page import render

    path = out or Path(f"{file_stem(name)}.html")
    with (
        connect() as connection,
        open_results(connection, name, confidential=confidential, as_reader=as_reader) as results,
        replacing(path) as draft,
    ):
        draft.write_text(render(results), encoding="utf-8")
        for line in first_lines(results.warnings, BRIEF_ALLOWANCE):
            warn(line)
    if results.caution:
        inform(results.caution)
    print(path)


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
    from catchgrid.publish.export import formats

    if years is not None and file_format.lower() != "jabba":
        raise InputError("--years is for --format jabba.")
    span = None if years is None else _year_range(years)
    with (
        connect() as connection,
        open_results(connection, name, confidential=confidential, as_reader=as_reader) as results,
    ):
        paths = formats.export(replace(results, years=span), file_format.lower(), out, view or ())
    if results.caution:
        inform(results.caution)
    print(*paths, sep="\n")


def _year_range(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{4})\s*[-–:]\s*(\d{4})\s*", text)
    if not match or int(match[1]) > int(match[2]):
        raise InputError(f'--years is "{text}"; write the first and the last, as in 1950-2022.')
    return range(int(match[1]), int(match[2]) + 1)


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
    with connect() as connection, replacing(out) as draft:
        groups = plan_project(connection, as_reader=as_reader)
        write_project(groups, register_service(connection, service), draft)
    print(out)


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    for command in (report, export, qgis):
        app.command()(command)
