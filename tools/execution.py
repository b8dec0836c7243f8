"""Execute notebooks in parallel. An error fails a notebook, and so does anything on stderr."""

import os
import subprocess
import sys
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import machine
import pairs
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

TOOLS = Path(__file__).resolve().parent
CELL_TIMEOUT = 900  # seconds
WARM_UP = [sys.executable, str(TOOLS / "warm_up.py")]
# What a shared kernel runs before each chapter. Sharing spares each chapter the imports.
CLEAN_SLATE = (
    f"import sys; sys.path.append({str(TOOLS)!r}); import clean_slate; clean_slate.restore()"
)

Notebooks = dict[Path, NotebookNode]


class NoisyCellError(Exception):
    """A cell wrote to stderr, as a warning does."""


def _require_quiet(cell: NotebookNode) -> None:
    outputs = cell.get("outputs", [])
    text = "".join(output.text for output in outputs if output.get("name") == "stderr")
    if text:
        raise NoisyCellError(
            f"This cell wrote to stderr, which no page may show:\n\n{cell.source}\n\n"
            f"It wrote:\n\n{text}"
        )


def _run_cells(notebook: NotebookNode, kernel: AsyncKernelManager, shared: bool) -> None:
    client = NotebookClient(notebook, kernel, timeout=CELL_TIMEOUT, record_timing=False)
    client.coalesce_streams = True
    with client.setup_kernel():
        try:
            if shared:
                reply = client.wait_for_reply(client.kc.execute(CLEAN_SLATE, silent=True))
                if reply["content"]["status"] != "ok":
                    raise RuntimeError(f"the kernel could not be prepared: {reply['content']}")
            for index, cell in enumerate(notebook.cells):
                client.execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
                _require_quiet(cell)
        finally:
            client.kc.stop_channels()


def _work(waiting: deque[Path | None], notebooks: Notebooks, shared: bool) -> list[Path]:
    """Take chapters from the queue, up to a None. Return those that failed."""
    failed = []
    # With no folders to search, the kernel is this Python, and not one that the user registered.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    run_sync(kernel.start_kernel)(cwd=pairs.BOOK / "notebooks")
    is_new = True
    try:
        while chapter := waiting.popleft():
            start = time.perf_counter()
            if not (shared or is_new):
                run_sync(kernel.restart_kernel)(now=True)
            is_new = False
            try:
                _run_cells(notebooks[chapter], kernel, shared)
                print(f"{chapter.name:20} {time.perf_counter() - start:4.0f} s", flush=True)
            except (CellExecutionError, NoisyCellError) as error:
                print(f"{chapter.name} failed. {error}", flush=True)
                failed.append(chapter)
    finally:
        run_sync(kernel.shutdown_kernel)(now=True)
    return failed


def execute(notebooks: Notebooks, share_kernels: bool = True) -> list[Path]:
    """Fill in the outputs of the notebooks. Return those that failed."""
    if not notebooks:
        return []
    subprocess.run(WARM_UP, check=True)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    workers = min(len(notebooks), machine.kernel_count())
    waiting = deque([*sorted(notebooks, key=pairs.slowest_first), *workers * [None]])
    with ThreadPoolExecutor(workers) as pool:
        try:
            jobs = [pool.submit(_work, waiting, notebooks, share_kernels) for _ in range(workers)]
            return [chapter for job in jobs for chapter in job.result()]
        finally:
            waiting.extendleft(workers * [None])  # after Ctrl-C, start no further chapter


def stop_if_any(failed: list[Path]) -> None:
    if failed:
        sys.exit(f"These chapters failed: {', '.join(chapter.name for chapter in failed)}")
