"""What the reader has to say about a file."""

from dataclasses import replace

from catchgrid_etl.findings import Finding


class Remarks:
    """Collects findings, each once, however often the file is passed over.

    The names of sheets and columns and the values of cells are text from the file, so they go
    in a finding's `quoted`. So does a source's name, which may end in that of a sheet.
    """

    def __init__(self) -> None:
        self._findings: dict[tuple[str, int | None], Finding] = {}

    @property
    def findings(self) -> list[Finding]:
        """The findings so far, in the order in which they came to light."""
        return list(self._findings.values())

    def note(
        self, code: str, detail: str, *, quoted: str, mend: str = "", line: int | None = None
    ) -> None:
        """Say how the file was read. The texts are those of `Finding`.

        Only the first note of a code is kept or, where `line` is given, the first of each line.
        """
        finding = Finding(code, "pass", detail, quoted=quoted, mend=mend)
        self._findings.setdefault((code, line), finding)

    def guess(self, code: str, detail: str, *, quoted: str, mend: str) -> None:
        """Warn of a guess that the user should check. Only the first of a code is kept."""
        finding = Finding(code, "warn", detail, quoted=quoted, mend=mend)
        self._findings.setdefault((code, None), finding)

    def take_in(self, others: "Remarks") -> None:
        """Add what was said of a table before it was known to be the one to read."""
        self._findings = others._findings | self._findings

    def count_rows(self, code: str, rows: int) -> None:
        """Record how many rows an earlier guess has turned out to touch."""
        self._findings[code, None] = replace(self._findings[code, None], rows=rows)
