"""Write a file whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from catchgrid_etl.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a place to write, which becomes `path` if the block finishes."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        # Renaming over a link or a device such as /dev/stdout would replace the thing itself.
        in_place = path.exists() and not path.is_file()
        target = path if in_place else path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        beside = None if in_place else target.parent
        with tempfile.TemporaryDirectory(prefix=".catchgrid-", dir=beside) as folder:
            draft = Path(folder) / path.name
            yield draft
            if in_place:
                with draft.open("rb") as source, target.open("wb") as sink:
                    shutil.copyfileobj(source, sink)
            else:
                draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
