"""Execute notebooks in parallel. An error fails a notebook, and so does anything on stderr.

Each core keeps one kernel for all its chapters, which spares every chapter the imports and so
saves a fifth of the time. nbval starts a new kernel for each, and so notices if that matters.
"""

import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from threading import Event

import pairs
import warm_up
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

CELL_TIMEOUT = 900  # seconds
MOST_KERNELS = 6  # each holds some 30 files open, and a Mac allows 256
NO_HISTORY = "--HistoryManager.hist_file=:memory:"  # the file is the user's, and slow to write
FORGET = """
import matplotlib; matplotlib.rcdefaults(); get_ipython().reset()
import gc; gc.freeze(); del gc  # only the libraries are left, and they hold no garbage to look for
"""

Notebooks = dict[Path, NotebookNode]


class NoisyCellError(Exception):
    """A cell wrote to stderr, as a warning does."""


def _require_quiet(cell: NotebookNode, **_: object) -> None:
    if text := "".join(output.text for output in cell.outputs if output.get("name") == "stderr"):
        raise NoisyCellError(
            f"This cell wrote to stderr, which no page may show:\n\n{cell.source}\n\n"
            f"It wrote:\n\n{text}"
        )


@contextmanager
def new_kernel(folder: Path = pairs.BOOK / "notebooks") -> Iterator[AsyncKernelManager]:
    """With no folders to search, the kernel is this Python, and not one that a user registered."""
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    run_sync(kernel.start_kernel)(cwd=folder, extra_arguments=[NO_HISTORY])
    try:
        yield kernel
    finally:
        run_sync(kernel.shutdown_kernel)(now=True)


def run(notebook: NotebookNode, kernel: AsyncKernelManager) -> None:
    """Clear the kernel's names and its style of figures, and then fill in the outputs."""
    client = NotebookClient(notebook, kernel, timeout=CELL_TIMEOUT, record_timing=False)
    client.coalesce_streams = True
    client.on_notebook_start = lambda notebook: client.kc.execute(FORGET, silent=True)
    client.on_cell_executed = _require_quiet
    try:
        client.execute()
    finally:
        client.kc.stop_channels()


def execute(notebooks: Notebooks) -> list[Path]:
    """Run the notebooks, and return those that failed."""
    queue = iter(sorted(notebooks, key=pairs.slowest_first))  # shared by the workers
    stopped = Event()
    failed = []

    def work() -> None:
        with closing(ensure_event_loop()), new_kernel() as kernel:
            for chapter in queue:
                if stopped.is_set():
                    return
                start = time.perf_counter()
                try:
                    run(notebooks[chapter], kernel)
                    print(f"{chapter.name:20} {time.perf_counter() - start:4.0f} s", flush=True)
                except (CellExecutionError, NoisyCellError) as error:
                    print(f"{chapter.name} failed. {error}", flush=True)
                    failed.append(chapter)

    if notebooks:
        warm_up.main()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    workers = min(len(notebooks), os.cpu_count() or 1, MOST_KERNELS)
    with ThreadPoolExecutor(MOST_KERNELS) as pool:
        try:
            for job in [pool.submit(work) for _ in range(workers)]:
                job.result()
        finally:
            stopped.set()  # after Ctrl-C, start no further chapter
    return failed


def stop_if_any(failed: list[Path]) -> None:
    if failed:
        sys.exit(f"These chapters failed: {', '.join(chapter.name for chapter in failed)}")
