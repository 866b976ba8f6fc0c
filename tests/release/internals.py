"""The only internal names that the release tests use. If one moves, mend it here."""

from importlib import import_module

import typer

from catchgrid.cli import _application

# Where `analysis_of` is, then where earlier releases had it, since they are recorded through here.
HOMES_OF_ANALYSIS_OF = ("catchgrid.runner.analysis", "catchgrid.runner.kinds")


def top_command():
    """The `catchgrid` command as typer builds it, with its subcommands and their parameters."""
    return typer.main.get_command(_application())


def settings_model(kind):
    """The pydantic model that checks an analysis file of this kind."""
    for name in HOMES_OF_ANALYSIS_OF:
        module = import_module(name)
        if hasattr(module, "analysis_of"):
            return module.analysis_of(kind).settings
    raise ImportError("analysis_of has moved; add its module to HOMES_OF_ANALYSIS_OF")
