"""Choose the writer for a format, and where its files go."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from catchgrid.messages import inform
from catchgrid.publish.export import files
from catchgrid.publish.export.sheets import Sheet, sheets_of
from catchgrid.publish.output import replacing
from catchgrid.publish.presentation import presentation_of
from catchgrid.publish.results import Results
from catchgrid_etl.errors import InputError

Writers = Mapping[Path, Callable[[Path], object]]

_FILE_A_TABLE = {"csv": files.write_csv, "parquet": files.write_parquet}
_GENERAL = ("csv", "parquet", "gpkg", "xlsx")


def export(results: Results, file_format: str, out: Path, views: Sequence[str] = ()) -> list[Path]:
    """Write the files, all or none, and return their paths."""
    presentation = presentation_of(results.kind)
    if file_format in presentation.exports:
        if views:
            raise InputError(f"--view does not go with --format {file_format}.")
        writers = _text_writers(presentation.exports[file_format](results), out)
    elif file_format in _GENERAL:
        sheets = sheets_of(results, presentation, views)
        writers = _table_writers(sheets, file_format, out, chosen=bool(views))
    else:
        known = ", ".join([*_GENERAL, *presentation.exports])
        raise InputError(
            f'--format is "{file_format}"; {results.name} is a {results.kind} analysis, '
            f"whose formats are {known}."
        )
    with ExitStack() as stack:
        for path, write in writers.items():
            write(stack.enter_context(replacing(path)))
    return list(writers)


def _text_writers(texts: Mapping[str, str], out: Path) -> Writers:
    alone = len(texts) == 1 and not out.is_dir()
    folder = out if alone else _folder(out)
    return {
        out if alone else folder / name: partial(Path.write_text, data=text, encoding="utf-8")
        for name, text in texts.items()
    }


def _table_writers(sheets: list[Sheet], file_format: str, out: Path, *, chosen: bool) -> Writers:
    if file_format == "gpkg":
        if out.suffix.lower() != ".gpkg":
            raise InputError(f"--out is {out}; a GeoPackage's name must end in .gpkg.")
        return {out: partial(files.write_geopackage, sheets)}
    if file_format == "xlsx":
        from catchgrid.publish.export.workbook import write_workbook

        return {out: partial(write_workbook, sheets)}
    write = _FILE_A_TABLE[file_format]
    if out.suffix.lower() != f".{file_format}" or out.is_dir():
        folder = _folder(out)
        return {folder / f"{s.name}.{file_format}": partial(write, s) for s in sheets}
    if chosen and len(sheets) > 1:
        raise InputError(f"{out} can hold one view. Give a folder as --out to export several.")
    if not chosen:
        inform(f"Writing {sheets[0].name} alone. Give a folder as --out for every table.")
    return {out: partial(write, sheets[0])}


def _folder(out: Path) -> Path:
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, and this export has several. Give a folder as --out.")
    return out
