"""The errors that a user sees as one line, without a traceback."""


class CatchgridError(Exception):
    """Something outside the user's input went wrong, such as the database. Exit status 1."""


class InputError(CatchgridError):
    """A file or setting is wrong; the message names the place, value and mend. Exit status 2."""
