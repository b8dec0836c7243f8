"""Running the tasks of a job on threads, or on an executor."""

import itertools
import math
import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from qglib._support.costs import Cost

Task = TypeVar("Task")
Result = TypeVar("Result")

_BRIEF_SECONDS = 0.1  # a lone task below this runs in the caller's thread
_QUEUED_PER_THREAD = 3

# An executor is sent bundles of tasks, since a cluster spends milliseconds on each message.
_BUNDLE_SECONDS = 2.0
_BUNDLE_BYTES = 5e6  # of its results
_FEWEST_BUNDLES = 8  # so that a short job is still shared
_MOST_QUEUED = 256  # more workers than one client can feed
_MOST_QUEUED_BYTES = 2e8  # of the results that wait for their turn
_DRAIN_SECONDS = 3.0  # the longest that closing a job early waits for its queue


_this_thread = threading.local()


def thread_count() -> int:
    """numba's number of threads, found without starting them: that would make forks unsafe."""
    try:
        numba.threading_layer()
    except ValueError:  # they have not started, so nobody has called numba.set_num_threads
        return numba.config.NUMBA_NUM_THREADS
    return numba.get_num_threads()


def stop_flag() -> NDArray[np.bool_]:
    """Within a task: an array of one flag, which is set when its result is no longer wanted."""
    return getattr(_this_thread, "stop", np.zeros(1, bool))


def run(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    total: int,
    each: Cost,
    executor: Executor | None = None,
) -> Iterator[Result]:
    """Yield `function(task)` for each of `total` tasks, in order, computed in parallel.

    `each` is the time of one task, and the size of its result. Without an executor the tasks run
    on `thread_count()` threads. Ctrl-C waits for those that have started, so a long task must watch
    `stop_flag()`. How a job is cut into tasks must not depend on the workers: then neither does
    its result.
    """
    if executor is None:
        if total <= 1 and each.seconds < _BRIEF_SECONDS:
            return map(function, tasks)
        return _on_threads(function, tasks)
    if not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, got {type(executor).__name__}; "
            "for Dask, pass client.get_executor()"
        )
    size = min(_BUNDLE_SECONDS / each.seconds, _BUNDLE_BYTES / each.memory, total / _FEWEST_BUNDLES)
    size = max(math.ceil(size), 1)
    window = min(math.ceil(_MOST_QUEUED_BYTES / (size * each.memory)), _MOST_QUEUED)
    return _in_order(function, _bundles(tasks, size), executor, window)


def _bundles(tasks: Iterable[Task], size: int) -> Iterator[list[Task]]:
    remaining = iter(tasks)
    while bundle := list(itertools.islice(remaining, size)):
        yield bundle


def _on_threads(function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
    threads = thread_count()
    with ThreadPoolExecutor(threads) as pool:
        yield from _in_order(function, _bundles(tasks, 1), pool, _QUEUED_PER_THREAD * threads)


def _in_order(
    function: Callable[[Task], Result],
    bundles: Iterator[list[Task]],
    executor: Executor,
    window: int,
) -> Iterator[Result]:
    """Keep so many bundles queued, and yield the results of the oldest."""
    stop = np.zeros(1, bool)
    job = uuid.uuid4().hex  # Dask would take the equal calls of two jobs for one task
    queue: deque[Future[list[Result]]] = deque()
    try:
        while True:
            for bundle in itertools.islice(bundles, window - len(queue)):
                queue.append(executor.submit(_run_bundle, function, stop, bundle, job))
            if not queue:
                return
            results = queue[0].result()
            queue.popleft()
            yield from results
    except GeneratorExit:
        # The caller has seen enough. Dask logs a traceback if a future is cancelled just as it
        # finishes, so the bundles that have started are given time to end.
        stop[0] = True
        wait(queue, _DRAIN_SECONDS)
        raise
    finally:
        stop[0] = True
        for future in queue:
            future.cancel()


def _run_bundle(
    function: Callable[[Task], Result], stop: NDArray[np.bool_], tasks: list[Task], job: str
) -> list[Result]:
    outer = stop_flag()
    _this_thread.stop = stop
    try:
        return [function(task) for task in tasks if not stop[0]]
    finally:
        _this_thread.stop = outer
