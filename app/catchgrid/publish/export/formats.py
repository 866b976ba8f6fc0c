"""Choose the writer for a format, and where its files go."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from catchgrid.messages import inform, warn
from catchgrid.publish.export import files
from catchgrid.publish.export.sheets import ExportSheet, sheets_of
from catchgrid.publish.findings import first_lines, headlines
from catchgrid.publish.output import replacing
from catchgrid.publish.presentation import presentation_of
from catchgrid.publish.provenance import CHECKS
from catchgrid.publish.results import Results
from catchgrid_etl.errors import InputError
from catchgrid_etl.wording import listed

# Each file to be written, with a function that writes its content to a given path.
Writers = Mapping[Path, Callable[[Path], object]]

_FILE_A_TABLE = {"csv": files.write_csv, "parquet": files.write_parquet}
_GENERAL_FORMATS = ("csv", "parquet", "gpkg", "xlsx")


def export(results: Results, file_format: str, out: Path, views: Sequence[str] = ()) -> list[Path]:
    """Write a run's results as files, all or none, and warn of its weightiest findings.

    Args:
        results: The run.
        file_format: A format that any analysis has, or one of this kind's own.
        out: A file, or a folder for a format that has several.
        views: The only views to write. By default, all of the analysis's are written.

    Returns:
        The files of results. Where the table of checks is not among them, each has the run's
        warnings beside it in NAME.warnings.txt.
    """
    presentation = presentation_of(results.kind)
    streams = ExitStack()
    if file_format in presentation.exports:
        if views:
            raise InputError(f"--view does not go with --format {file_format}.")
        writers = _text_writers(presentation.exports[file_format](results), out)
        holds_checks = False
    elif file_format in _GENERAL_FORMATS:
        sheets = [sheet.closed_by(streams) for sheet in sheets_of(results, presentation, views)]
        if _is_one_table(file_format, out):
            sheets = [_only_sheet(sheets, out, chosen=bool(views))]
        writers = _table_writers(sheets, file_format, out)
        holds_checks = any(sheet.view.name == CHECKS.view for sheet in sheets)
    else:
        known = ", ".join([*_GENERAL_FORMATS, *presentation.exports])
        raise InputError(
            f'--format is "{file_format}"; {results.name} is a {results.kind} analysis, '
            f"whose formats are {known}."
        )
    is_folder_of_tables = holds_checks and file_format in _FILE_A_TABLE
    left_behind = _left_by_earlier_export(writers) if is_folder_of_tables else []
    with streams:
        _write(results, writers, holds_checks=holds_checks)
    if left_behind:
        warn(
            f"{out} still holds {listed(left_behind)}. The table of checks that was there has been "
            "overwritten, so any warnings about them are gone. Give each export its own folder."
        )
    return list(writers)


def _left_by_earlier_export(writers: Writers) -> list[str]:
    """Name the other tables in a folder whose table of checks is about to be overwritten."""
    for path in writers:
        if f"pub.{path.stem}" == CHECKS.view and path.exists():
            tables = path.parent.glob(f"*{path.suffix}")
            return sorted(table.name for table in tables if table not in writers)
    return []


def _write(results: Results, writers: Writers, *, holds_checks: bool) -> None:
    """Write the files with the warnings beside them, and clear those of an earlier export."""
    warnings = results.warnings
    # A device, such as /dev/stdout, has no place beside it.
    regular = [path for path in writers if not _is_device(path)]
    beside = [path.with_name(f"{path.name}.warnings.txt") for path in regular]
    lines = [f'Warnings of the analysis "{results.name}", run {results.run["id"]}:']
    lines += [headline.text for headline in headlines(warnings)]
    needs_beside = bool(warnings) and not holds_checks
    with ExitStack() as stack:
        for path, write in writers.items():
            write(stack.enter_context(replacing(path)))
        if needs_beside:
            for path in beside:
                draft = stack.enter_context(replacing(path))
                draft.write_text("\n\n".join(lines) + "\n", encoding="utf-8")
    if not needs_beside:
        for path in beside:
            path.unlink(missing_ok=True)
    for line in first_lines(warnings):
        warn(line)
    if needs_beside and beside:
        inform(f"These warnings are also in {beside[0]}; keep it with the results.")


def _is_device(path: Path) -> bool:
    return path.absolute().is_relative_to("/dev") or (path.exists() and not path.is_file())


def _text_writers(texts: Mapping[str, str], out: Path) -> Writers:
    """Put a lone text at `out`, and several in that folder under their own names."""
    if len(texts) == 1 and not out.is_dir():
        (text,) = texts.values()
        by_path = {out: text}
    else:
        by_path = {_folder(out) / name: text for name, text in texts.items()}
    return {
        path: partial(Path.write_text, data=text, encoding="utf-8", newline="\n")
        for path, text in by_path.items()
    }


def _is_one_table(file_format: str, out: Path) -> bool:
    """Tell whether `out` names a single CSV or Parquet file, and not a folder of them."""
    has_its_ending = out.suffix.lower() == f".{file_format}"
    return file_format in _FILE_A_TABLE and has_its_ending and not out.is_dir()


def _only_sheet(sheets: list[ExportSheet], out: Path, *, chosen: bool) -> ExportSheet:
    """Pick the table for a file that holds one: that which the user chose, or the main one."""
    if chosen and len(sheets) > 1:
        raise InputError(f"{out} can hold one view. Give a folder as --out to export several.")
    if not chosen:
        inform(f"Writing {sheets[0].name} alone. Give a folder as --out for every table.")
    return sheets[0]


def _table_writers(sheets: list[ExportSheet], file_format: str, out: Path) -> Writers:
    """Give each file that a format needs, with the function that writes it."""
    if file_format == "gpkg":
        if out.suffix.lower() != ".gpkg":
            raise InputError(f"--out is {out}; a GeoPackage's name must end in .gpkg.")
        return {out: partial(files.write_geopackage, sheets)}
    if file_format == "xlsx":
        from catchgrid.publish.export.workbook import write_workbook

        return {out: partial(write_workbook, sheets)}
    write = _FILE_A_TABLE[file_format]
    if _is_one_table(file_format, out):
        return {out: partial(write, sheets[0])}
    folder = _folder(out)
    return {folder / f"{sheet.name}.{file_format}": partial(write, sheet) for sheet in sheets}


def _folder(out: Path) -> Path:
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, and this export has several. Give a folder as --out.")
    return out
