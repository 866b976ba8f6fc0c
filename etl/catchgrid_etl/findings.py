"""The one kind of finding: what a load or a run has to say about its own numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

# "pass" also records what did no harm: a remark on a file, or a fallback that changed nothing.
# "warn" means that the numbers may be off, and "fail" that they should not be used.
Status = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Finding:
    """The outcome of one check. Code decides by `code` and `status`, never by the wording.

    Attributes:
        code: The cause, in lower-case words joined by hyphens, such as "borrowed". It is
            published, so it stays the same from one release to the next.
        status: Whether the check passed.
        detail: What was found, in whole sentences. Any reader of the database may see it, so
            it holds no text from a logbook.
        subject: What was checked: a flag, species or model. Empty for the whole load or run.
        mend: What the user should do about it, in whole sentences.
        quoted: Sentences that repeat text from the user's file, such as the first bad row or
            the names of vessels. For a logbook, only analysts see them.
        years: The years that it touches; empty if it is not about particular years.
        rows: How many rows or records it touches, where they can be counted.
        share: How much of the result it touches, from 0 to 1. Findings are ranked by this.
        name: A title for people, where that is not just the code's words.
    """

    code: str
    status: Status
    detail: str = ""
    subject: str = ""
    mend: str = ""
    quoted: str = ""
    years: tuple[int, ...] = ()
    rows: int | None = None
    share: float = 1.0
    name: str = ""

    @property
    def passed(self) -> bool:
        return self.status == "pass"

    @property
    def title(self) -> str:
        return self.name or self.code.replace("-", " ")

    @property
    def text(self) -> str:
        """What was found and what to do, as one paragraph."""
        return " ".join(part for part in (self.detail, self.quoted, self.mend) if part)


def check(
    code: str,
    passed: bool,
    detail: str = "",
    *,
    subject: str = "",
    mend: str = "",
    years: Iterable[int] = (),
    rows: int | None = None,
    share: float = 1.0,
    name: str = "",
    otherwise: Status = "warn",
) -> Finding:
    """Make the finding of a test that is recorded whichever way it comes out.

    A test that did not pass has the status `otherwise`. One that passed needs no mend and
    touches none of the result. The other arguments are those of `Finding`.
    """
    if passed:
        return Finding(code, "pass", detail, subject, share=0.0, name=name)
    return Finding(
        code,
        otherwise,
        detail,
        subject,
        mend,
        years=tuple(years),
        rows=rows,
        share=share,
        name=name,
    )
