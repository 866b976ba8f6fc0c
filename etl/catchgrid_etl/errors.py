"""The errors that a user sees as one line, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

# How alike two names must be, from 0 to 1, for one to be offered in place of the other.
_LEAST_LIKENESS = 0.55


class CatchgridError(Exception):
    """Something outside the user's input went wrong, such as the database. Exit status 1."""


class InputError(CatchgridError):
    """A file or setting is wrong; the message names the place, value and mend. Exit status 2."""


def nearest_name(
    given: str, known: Iterable[str], least_likeness: float = _LEAST_LIKENESS
) -> str | None:
    """Find the known name that is most like `given`, whatever their case; None if none is."""
    by_folded = {name.casefold(): name for name in known}
    matches = get_close_matches(given.casefold(), by_folded, 1, least_likeness)
    return by_folded[matches[0]] if matches else None


def did_you_mean(given: str, known: Iterable[str], otherwise: str = "") -> str:
    """Suggest the nearest known name, as a sentence to add to the end of a message.

    The sentence starts with a space. Where no name is near, it is `otherwise`, or nothing.
    """
    nearest = nearest_name(given, known)
    if nearest is not None:
        return f' Did you mean "{nearest}"?'
    return f" {otherwise}" if otherwise else ""
