"""`catchgrid effdis`."""

from typing import Annotated

import typer

from catchgrid.cli.options import Jobs, Scheduler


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
        str | None, typer.Option(help="Effort unit. Default: hooks for LL, fishing_hours for PS.")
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
    run_and_show(check_settings(values), Workers(jobs, scheduler))


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    app.command()(effdis)
