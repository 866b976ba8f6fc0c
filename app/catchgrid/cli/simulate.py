"""`catchgrid demo` and `catchgrid simulate`."""

from difflib import get_close_matches
from pathlib import Path
from typing import Annotated

import typer

from catchgrid.cli.options import Jobs, Scheduler
from catchgrid.kinds import simulated_kinds, simulator_of
from catchgrid_etl.errors import InputError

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

    if unknown := [kind for kind in only or [] if kind not in simulated_kinds()]:
        raise InputError(
            f'--only is "{unknown[0]}"; it must be one of {", ".join(simulated_kinds())}.'
        )
    run_demo(only or simulated_kinds(), seed, Workers(jobs))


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
        print("\n".join(f"{name:{width}}  {found.description}" for name, found in known.items()))
        return
    chosen = {name.lower(): found for name, found in known.items()}.get(scenario.lower())
    if chosen is None:
        near = get_close_matches(scenario, known, 1)
        hint = f' Did you mean "{near[0]}"?' if near else ""
        raise InputError(f'"{scenario}" is not a scenario ({", ".join(known)}).{hint}')
    workers, folder = Workers(jobs, scheduler), out or Path(scenario)
    if folder.is_file():
        raise InputError(f"--out is {folder}, which is a file; name a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    print(chosen.run(Request(folder, seed, replicates, workers)))


def register(app: typer.Typer) -> None:
    app.command()(demo)
    app.command()(simulate)
