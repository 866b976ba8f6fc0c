"""One map for many fits: in this process, on local cores, or on a Dask cluster.

Every call runs with one BLAS thread wherever it runs, so results do not depend on the choice.
"""

import logging
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, as_completed
from contextlib import ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache, partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from threadpoolctl import ThreadpoolController

from catchgrid.processes import ignore_interrupts, interrupts_held
from catchgrid_etl.errors import CatchgridError, InputError

if TYPE_CHECKING:
    from collections.abc import Generator

__all__ = ["Workers", "parallel_map"]

Item = TypeVar("Item")
Result = TypeVar("Result")
# Internal. How an analysis has work done in parallel: a function, its items, and a label for the
# progress that is shown.
Map = Callable[[Callable[[Any], Any], Iterable[Any], str], list[Any]]

# Starting a pool costs about a second, so by default quick work is done without one.
_POOL_AFTER_SECONDS = 2.0
_CONNECT_SECONDS = 10.0
_NO_WORKER_SECONDS = 120.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_inside_map = ContextVar("inside_map", default=False)


@dataclass(frozen=True)
class Workers:
    """Where the tasks of `parallel_map` run.

    Args:
        jobs: The number of local processes; 1 means this process alone. By default quick work is
            done in this process, and whatever is left after two seconds on every core.
        scheduler: The address of a Dask scheduler, such as "tcp://HOST:8786", to use instead.
    """

    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"jobs is {self.jobs}; it must be 1 or more")


def parallel_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    workers: Workers,
    on_done: Callable[[int], object] | None = None,
) -> list[Result]:
    """Apply a function to each item, and return the results in the items' order.

    Args:
        function: Takes one item. To run in other processes, it and the items must be picklable.
        items: What to apply it to.
        workers: Where to run. A map inside a task always runs in that task's own process.
        on_done: Called in this thread with each item's position, as that item finishes.

    Raises:
        Exception: The first that a task raises, once the other tasks have been stopped.
    """
    work = list(items)
    task = partial(_call, function)
    finished: Generator[tuple[int, Result]]
    if workers.scheduler and work and not _inside_map.get():
        finished = _on_cluster(task, work, workers.scheduler)
    elif len(work) < 2 or workers.jobs == 1 or _inside_map.get():
        finished = ((index, task(item)) for index, item in enumerate(work))
    else:
        finished = _on_cores(task, work, workers.jobs)
    results = {}
    with closing(finished):
        for index, result in finished:
            results[index] = result
            if on_done:
                on_done(index)
    return [results[index] for index in range(len(work))]


def in_turn(function: Callable[[Any], Any], items: Iterable[Any], label: str) -> list[Any]:
    """Internal. Apply a function to each item in this process: a `Map` without workers."""
    return [function(item) for item in items]


def _call(function: Callable[[Item], Result], item: Item) -> Result:
    """Run one task with one BLAS thread, marked as being inside a map."""
    token = _inside_map.set(True)
    try:
        with one_blas_thread():
            return function(item)
    finally:
        _inside_map.reset(token)


class _Pool:
    """Local processes that take over whatever is still waiting when they start."""

    def __init__(self, task: Callable[[Any], Any], items: list[Any], jobs: int | None) -> None:
        self.task = task
        self.jobs = jobs
        self.waiting = deque(enumerate(items))
        self.futures: dict[Future[Any], int] = {}
        self.lock = threading.Lock()
        self.executor: Any = None

    def take(self) -> tuple[int, Any] | None:
        """Take the next waiting item, with its position, to be done in this process."""
        with self.lock:
            return self.waiting.popleft() if self.waiting else None

    def start(self) -> None:
        """Start the processes, and hand them every item that is still waiting."""
        from joblib import cpu_count
        from joblib.externals.loky import get_reusable_executor

        with self.lock:
            count = self.jobs or cpu_count()
            if self.waiting and count > 1:
                self.executor = get_reusable_executor(
                    count, env=_ONE_THREAD, initializer=ignore_interrupts
                )
                _start_resource_tracker()
                with interrupts_held():
                    while self.waiting:
                        index, item = self.waiting[0]
                        self.futures[self.executor.submit(self.task, item)] = index
                        self.waiting.popleft()

    def stop(self) -> None:
        """Drop the waiting items, and kill the processes if any is still at work."""
        with self.lock:
            self.waiting.clear()
            if not all(future.done() for future in self.futures):
                # loky forgets the tasks but not their numbers, and its thread then fails aloud.
                with suppress(AttributeError, Empty):
                    while True:
                        self.executor._work_ids.get_nowait()
                self.executor.shutdown(kill_workers=True)


def _start_resource_tracker() -> None:
    """Start Python's helper process before the first worker does, as that lets Ctrl-C through."""
    if sys.platform != "win32":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()


def _on_cores(
    task: Callable[[Item], Result], items: list[Item], jobs: int | None
) -> "Generator[tuple[int, Result]]":
    """Yield each item's position and result as it finishes, here or in a local process."""
    pool = _Pool(task, items, jobs)
    timer = threading.Timer(_POOL_AFTER_SECONDS, pool.start)
    try:
        if jobs:
            pool.start()
        else:
            timer.start()
        while entry := pool.take():
            index, item = entry
            yield index, task(item)
        for future in as_completed(pool.futures):
            yield pool.futures[future], future.result()
    except BrokenExecutor as error:
        raise CatchgridError(
            "a worker process died, perhaps for want of memory; try fewer --jobs"
        ) from error
    finally:
        timer.cancel()
        pool.stop()


def _on_cluster(
    task: Callable[[Item], Result], items: list[Item], address: str
) -> "Generator[tuple[int, Result]]":
    """Yield each item's position and result as it finishes on a Dask cluster."""
    with _connect(address) as client:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        done: SimpleQueue[Any] = SimpleQueue()
        positions = {}
        try:
            for index, item in enumerate(items):
                # Wrapped, because Dask would otherwise look inside the item for tasks of its own.
                future = client.submit(_run, partial(task, item), pure=False)
                positions[future] = index
                future.add_done_callback(done.put)
            while positions:
                future = _wait(done.get, client, address)
                # If its worker has just died, the result is worked out again.
                yield positions.pop(future), _wait(future.result, client, address)
        except KilledWorker as error:
            raise CatchgridError(
                f"one task killed several workers of {address}, perhaps for want of memory"
            ) from error
        except FutureCancelledError as error:
            raise CatchgridError(f"lost the Dask scheduler at {address}") from error


def _run(call: Callable[[], Result]) -> Result:
    return call()


def _wait(get: Callable[..., Result], client: Any, address: str) -> Result:
    """Wait for `get` as long as it takes, provided that there is a worker to wait for."""
    while True:
        started = time.monotonic()
        try:
            return get(timeout=_NO_WORKER_SECONDS)
        except (Empty, TimeoutError):
            if time.monotonic() - started < _NO_WORKER_SECONDS / 2:
                raise  # the task's own error
            if not client.nthreads():
                raise CatchgridError(f"the Dask scheduler at {address} has no workers") from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise CatchgridError("--scheduler needs Dask: pip install 'catchgrid[cluster]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures are raised instead
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise CatchgridError(
            f"cannot reach a Dask scheduler at {address}; check the address (tcp://HOST:PORT), "
            "or leave out --scheduler to use this machine"
        ) from error


@lru_cache(maxsize=1)
def _libraries(modules_loaded: int) -> Any:
    """Find the BLAS libraries. That is slow, so it is done again only after an import."""
    return ThreadpoolController()


class _BlasLimit:
    """Holds BLAS to one thread inside a `with` block.

    The limit belongs to the process, so it holds until the last thread has left its block.
    """

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.users = 0
        self.limits = ExitStack()
        self.limited: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self.lock:
            libraries = _libraries(len(sys.modules))
            if libraries is not self.limited:
                self.limits.enter_context(libraries.limit(limits=1))
                self.limited = libraries
            self.users += 1
        try:
            yield
        finally:
            with self.lock:
                self.users -= 1
                if not self.users:
                    self.limits.close()
                    self.limited = None


one_blas_thread = _BlasLimit()
