"""`catchgrid demo` and `catchgrid simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from catchgrid.cli.options import Jobs, Scheduler
from catchgrid.kinds import simulated_kinds, simulator_of
from catchgrid_etl.errors import InputError, did_you_mean

Seed = Annotated[int, typer.Option(min=0, max=2**32 - 1, help="Seed of the random numbers.")]


def demo(
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND", help=f"One of {', '.join(simulated_kinds())}."),
    ] = None,
    seed: Seed = 1,
    jobs: Jobs = None,
) -> None:
    """Put simulated data through every analysis, and compare the results with the truth."""
    from catchgrid.parallel import Workers
    from catchgrid.simulate.demo import run_demo

    known = simulated_kinds()
    for kind in only or []:
        if kind not in known:
            raise InputError(f'--only is "{kind}"; it must be one of {", ".join(known)}.')
    run_demo(only or known, seed, Workers(jobs))


def simulate(
    scenario: Annotated[str | None, typer.Argument(help="Leave out to list them.")] = None,
    out: Annotated[Path | None, typer.Option(help="Folder. Default: the scenario's name.")] = None,
    seed: Seed = 1,
    replicates: Annotated[int | None, typer.Option(min=1, help="For a study.")] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Write test data, or run a simulation study of the methods."""
    from catchgrid.parallel import Workers
    from catchgrid.simulate.scenario import Request

    known = {}
    for kind in simulated_kinds():
        known.update(simulator_of(kind).SCENARIOS)
    if scenario is None:
        width = max(map(len, known))
        for name, found in known.items():
            print(f"{name:{width}}  {found.description}")
        return
    by_lower_name = {name.lower(): found for name, found in known.items()}
    chosen = by_lower_name.get(scenario.lower())
    if chosen is None:
        hint = did_you_mean(scenario, known)
        raise InputError(f'"{scenario}" is not a scenario ({", ".join(known)}).{hint}')
    workers = Workers(jobs, scheduler)
    folder = out or Path(scenario)
    if folder.is_file():
        raise InputError(f"--out is {folder}, which is a file; name a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    print(chosen.run(Request(folder, seed, replicates, workers)))


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    app.command()(demo)
    app.command()(simulate)
