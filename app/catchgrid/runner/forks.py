"""A map on copies of this process, for work that lasts only seconds.

A new process spends over a second on imports, and must be sent its data. A fork has both already.
"""

import multiprocessing
import os
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from typing import Any, TypeVar

from catchgrid.parallel import Workers, parallel_map
from catchgrid.processes import forking, is_safe_to_fork
from catchgrid_etl.errors import CatchgridError

Item = TypeVar("Item")
Result = TypeVar("Result")

# In a fork, the function and the items that it was started with.
_inherited: tuple[Callable[[Any], Any], list[Any]]


def forked_map(
    function: Callable[[Item], Result],
    items: list[Item],
    workers: Workers,
    on_done: Callable[[int], object],
) -> list[Result]:
    """Do as `parallel_map` does, but on forks where that is safe."""
    from joblib import cpu_count

    count = min(workers.jobs or cpu_count(), len(items))
    if count < 2 or workers.scheduler or not is_safe_to_fork():
        return parallel_map(function, items, workers, on_done)

    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(count, context, _start_fork, (function, items)) as executor:
        try:
            with forking():
                positions = {executor.submit(_do, index): index for index in range(len(items))}
            for future in as_completed(positions):
                future.result()
                on_done(positions[future])
        except BaseException as error:
            for fork in set(multiprocessing.active_children()) - others:
                fork.kill()
            if isinstance(error, BrokenExecutor):
                raise CatchgridError(
                    "a worker process died, perhaps for want of memory; try fewer --jobs"
                ) from error
            raise
    return [future.result() for future in positions]


def _start_fork(function: Callable[[Any], Any], items: list[Any]) -> None:
    global _inherited
    _inherited = (function, items)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A fork shares the run's connection, and would keep a killed run marked as running."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


def _do(index: int) -> Any:
    function, items = _inherited
    # Through the map, for its single BLAS thread.
    return parallel_map(function, [items[index]], Workers(jobs=1))[0]
