"""`catchgrid effdis`."""

from typing import Annotated

import typer

from catchgrid.cli.options import Jobs, Scheduler
from catchgrid.database import connect
from catchgrid.messages import warn
from catchgrid_etl.postgres import scalar

_PUBLISHED_SOURCE = "SELECT settings ->> 'source' FROM result.latest_run WHERE name = %s"


def effdis(
    gear: Annotated[str, typer.Option(help="Gear group: LL, PS...")] = "LL",
    flag: Annotated[
        list[str] | None, typer.Option(help="A flag to raise; repeat for more. Default: all.")
    ] = None,
    years: Annotated[
        str | None, typer.Option(metavar="FIRST-LAST", help="Years to publish. Default: all.")
    ] = None,
    method: Annotated[str, typer.Option(help="raked or beare2015.")] = "raked",
    unit: Annotated[
        str | None, typer.Option(help="Effort unit. Default: the commission's for the gear.")
    ] = None,
    source: Annotated[str, typer.Option(help="ICCAT, CCSBT, IOTC, IATTC or WCPFC.")] = "ICCAT",
    dataset: Annotated[str, typer.Option(help="The name given to `load`.")] = "default",
    name: Annotated[
        str | None, typer.Option(help="Name of the analysis. Default: effdis-ll, effdis-ps...")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Estimate total effort by flag, cell and month. `catchgrid new effdis` has more settings."""
    from catchgrid.parallel import Workers
    from catchgrid.runner.files import check_settings
    from catchgrid.runner.run import run_and_show

    values = {
        "kind": "effdis",
        "name": f"effdis-{gear.strip().lower()}" if name is None else name,
        "gear": gear,
        "flags": flag or [],
        "years": years,
        "method": method,
        "unit": unit,
        "source": source,
        "dataset": dataset,
    }
    settings = check_settings(values)
    if name is None:
        _warn_of_other_source(settings.name, source.strip().upper())
    run_and_show(settings, Workers(jobs, scheduler))


def _warn_of_other_source(name: str, source: str) -> None:
    """Warn if the default name, which is the same for every commission, publishes another's."""
    with connect() as connection:
        published = scalar(connection, _PUBLISHED_SOURCE, [name])
    if published not in (None, source):
        warn(
            f'"{name}" now publishes the effort of {published}, and this run of {source} takes its '
            f"place. To keep both, give each a name, such as --name {name}-{source.lower()}."
        )


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    app.command()(effdis)
