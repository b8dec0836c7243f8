"""Execute notebooks in parallel. An error fails a notebook, and so does anything on stderr.

Each notebook gets a kernel of its own, so nothing that it changes can reach another.
"""

import os
import sys
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from pathlib import Path
from threading import Event

import forking
import pairs
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

CELL_TIMEOUT = 900  # seconds
MOST_KERNELS = 6  # each holds some 30 files open, and a Mac allows 256
NO_HISTORY = "--HistoryManager.hist_file=:memory:"  # the file is the user's, and slow to write

Notebooks = dict[Path, NotebookNode]


class NoisyCellError(Exception):
    """A cell wrote to stderr, as a warning does."""


def _require_quiet(cell: NotebookNode, **_: object) -> None:
    if text := "".join(output.text for output in cell.outputs if output.get("name") == "stderr"):
        raise NoisyCellError(
            f"This cell wrote to stderr, which no page may show:\n\n{cell.source}\n\n"
            f"It wrote:\n\n{text}"
        )


def private_address() -> dict[str, str]:
    """The options of a kernel's manager by which the kernel listens on files, and not on ports.

    Jupyter chooses free ports before it starts a kernel. Another kernel that is starting can take
    one of them meanwhile, and the first then dies.
    """
    if os.name != "posix":
        return {}
    # The path of a socket may have only about 100 characters, and TMPDIR can be longer.
    return {"transport": "ipc", "ip": f"/tmp/qglib-{uuid.uuid4().hex}"}


def run(
    notebook: NotebookNode,
    folder: Path = pairs.BOOK / "notebooks",
    template: forking.Template | None = None,
) -> None:
    """Fill in the outputs, with a new kernel that works in the folder. A template forks it."""
    if not pairs.code_cells(notebook):
        return
    # With no folders to search, the kernel is this Python, and not one that a user registered.
    this_python = KernelSpecManager(kernel_dirs=[])
    kernel = AsyncKernelManager(kernel_spec_manager=this_python, **private_address())
    if template:
        template.serve(kernel)
    client = NotebookClient(notebook, kernel, timeout=CELL_TIMEOUT, record_timing=False)
    client.coalesce_streams = True
    client.shutdown_kernel = "immediate"
    client.on_cell_executed = _require_quiet
    client.extra_arguments = [NO_HISTORY]
    client.execute(cwd=folder, cleanup_kc=True)


def execute(notebooks: Notebooks) -> list[Path]:
    """Run the notebooks, and return those that failed."""
    queue = iter(sorted(notebooks, key=pairs.slowest_first))  # shared by the workers
    stopped = Event()
    failed = []

    def work(template: forking.Template | None) -> None:
        with closing(ensure_event_loop()):
            for chapter in queue:
                if stopped.is_set():
                    return
                start = time.perf_counter()
                try:
                    run(notebooks[chapter], template=template)
                    report = f"{chapter.name:20} {time.perf_counter() - start:4.0f} s\n"
                except (CellExecutionError, NoisyCellError) as error:
                    report = f"{chapter.name} failed. {error}\n"
                    failed.append(chapter)
                print(report, end="", flush=True)  # in one piece, or two lines may run together

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    cores = os.cpu_count() or 1
    workers = min(len(notebooks), cores + 1, MOST_KERNELS)  # a kernel idles as it starts and ends
    shares_imports = forking.SAFE and len(notebooks) > workers  # else all import at the same time
    with (
        forking.Template() if shares_imports else nullcontext() as template,
        ThreadPoolExecutor(MOST_KERNELS) as pool,
    ):
        if notebooks:
            import warm_up  # only now, so that it and the template import qglib side by side

            warm_up.main()
        try:
            for job in [pool.submit(work, template) for _ in range(workers)]:
                job.result()
        finally:
            stopped.set()  # after Ctrl-C, start no further chapter
    return failed


def stop_if_any(failed: list[Path]) -> None:
    if failed:
        sys.exit(f"These chapters failed: {', '.join(chapter.name for chapter in failed)}")
