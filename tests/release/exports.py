"""Export an analysis in any format, in the same way when recording and when testing."""

from pathlib import Path

# The other formats take a folder as --out.
FORMATS_OF_ONE_FILE = ("gpkg", "xlsx")


def export(cli, analysis, file_format, folder):
    """Export into a new folder in `folder`. Returns how the command ended, and the files' names."""
    target = Path(folder, f"{analysis}-{file_format}")
    target.mkdir()
    out = target / f"export.{file_format}" if file_format in FORMATS_OF_ONE_FILE else target
    finished = cli("export", analysis, "--format", file_format, "--out", out)
    written = sorted(path.name for path in target.iterdir() if path.stat().st_size > 0)
    return finished, written
