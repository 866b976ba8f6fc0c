"""`catchgrid load`: files of one kind, an inbox folder, or the undoing of a load."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from catchgrid.cli.options import Jobs, expand_wildcards
from catchgrid.loading import load_each, mode_of, show_findings
from catchgrid.messages import inform
from catchgrid_etl.load import KIND_NAMES, Options, Receipt


def _option(*names: str, metavar: str | None = None, text: str) -> Any:
    """Declare an option whose default is not worth showing in the help."""
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def load(
    kind: Annotated[str, typer.Argument(help=f"{', '.join(KIND_NAMES)}; or inbox, or undo.")],
    targets: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="Files; for inbox a folder; for undo a load's number."
        ),
    ],
    dataset: Annotated[str, typer.Option(metavar="NAME", help="Dataset to load into.")] = "default",
    append: Annotated[
        bool, _option("--append", text="Add to what is loaded; replace nothing.")
    ] = False,
    replace_all: Annotated[
        bool, _option("--replace-all", text="Replace everything of this kind, dataset and source.")
    ] = False,
    dry_run: Annotated[
        bool, _option("--dry-run", text="Say what would happen; change nothing.")
    ] = False,
    as_json: Annotated[bool, _option("--json", text="Print the outcome as JSON.")] = False,
    map_file: Annotated[
        Path | None,
        _option("--map", metavar="FILE.toml", text="Names and units of the file's columns."),
    ] = None,
    catch: Annotated[
        Path | None,
        _option(metavar="FILE", text="logbook: the catch table that goes with a table of hauls."),
    ] = None,
    table: Annotated[
        str | None,
        _option(metavar="NAME", text="Sheet, zip member, layer or Access table to read."),
    ] = None,
    date_order: Annotated[
        str | None, _option(metavar="dmy|mdy|ymd", text="Where the dates do not show it.")
    ] = None,
    decimal: Annotated[
        str | None, _option(metavar="point|comma", text="Where the numbers do not show it.")
    ] = None,
    encoding: Annotated[str | None, _option(metavar="NAME", text="Such as cp1252.")] = None,
    flag: Annotated[
        str | None, _option(metavar="CODE", text="task2: for a file without flags.")
    ] = None,
    gear: Annotated[
        str | None, _option(metavar="CODE", text="task2: for a file without gears.")
    ] = None,
    layer: Annotated[
        str | None, _option(metavar="oceans|zones|NAME", text="areas: their use.")
    ] = None,
    name_field: Annotated[str | None, _option(metavar="COLUMN", text="areas: their names.")] = None,
    name: Annotated[
        str | None, _option("--name", metavar="NAME", text="grid: what analyses call it.")
    ] = None,
    crs: Annotated[
        str | None, _option(metavar="EPSG:CODE", text="For a geographic file that states none.")
    ] = None,
    smooth: Annotated[
        float | None, _option(metavar="KM", text="axis: smooth a raw contour.")
    ] = None,
    within: Annotated[
        float | None, _option(metavar="KM", text="covariates: how far a value reaches.")
    ] = None,
    then: Annotated[
        list[Path] | None,
        _option(metavar="ANALYSIS.toml", text="Then run this if its inputs changed. Repeatable."),
    ] = None,
    quiet_for: Annotated[
        float,
        _option(metavar="SECONDS", text="inbox: leave files changed more recently than this."),
    ] = 0,
    jobs: Jobs = None,
) -> None:
    """Load files, each whole or not at all; load what is new in a folder; or undo a load."""
    options = Options(
        dataset=dataset,
        mode=mode_of(append, replace_all),
        dry_run=dry_run,
        map=map_file,
        catch=catch,
        table=table,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        layer=layer,
        name_field=name_field,
        name=name,
        crs=crs,
        smooth_km=smooth,
        within_km=within,
        flag=flag,
        gear=gear,
    )
    receipts = load_each(kind, expand_wildcards(targets), options, quiet_for)
    analyses = [Path(name) for name in expand_wildcards(then or [])]
    _report(receipts, analyses, jobs, options, as_json)


def _report(
    receipts: Iterable[Receipt], then: list[Path], jobs: int | None, options: Options, as_json: bool
) -> None:
    """Load, run the analyses that are out of date, and exit as the worst outcome demands."""
    done: list[Receipt] = []
    runs: list[dict[str, str]] = []
    stopped = None
    try:
        for receipt in receipts:
            done.append(receipt)
            _say(receipt.message, receipt.status == "failed", as_json)
            show_findings(receipt)
        if then:
            from catchgrid.runner.scheduled import run_if_changed

            for run in run_if_changed(then, jobs, options.dry_run):
                runs.append(asdict(run))
                _say(run.message, run.status == "failed", as_json)
    except Exception as error:
        stopped = str(error)
        raise
    finally:
        bad_file = any(receipt.status == "failed" for receipt in done)
        bad_run = any(run["status"] == "failed" for run in runs)
        if as_json:
            ok = not (bad_file or bad_run or stopped is not None)
            files = [asdict(receipt) for receipt in done]
            print(json.dumps({"ok": ok, "error": stopped, "files": files, "analyses": runs}))
    if bad_file or bad_run:
        raise typer.Exit(2 if bad_file else 1)


def _say(message: str, failed: bool, as_json: bool) -> None:
    """Print an outcome. With --json, standard output is kept for the JSON alone."""
    if failed:
        inform(f"error: {message}")
    elif not as_json:
        print(message, flush=True)


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    app.command()(load)
