"""What nbval leaves out, and how the tests share the cores."""

import gc
import subprocess
import sys
from collections.abc import Generator
from typing import Any

import forking
import matplotlib
import nbval.kernel
import pytest
from execution import private_address
from jupyter_client import KernelManager
from pairs import slowest_first

SLOW_TESTS = {  # the files that take longest
    "test_compilation",
    "test_eigenfunction",
    "test_ensembles",
    "test_euler",
    "test_files",
    "test_honest_errors",
    "test_jobs",
    "test_known_ensembles",
    "test_other_systems",
    "test_plotting",
    "test_spectra",
    "test_tools",
    "test_unfolding",
}
COMPILER = pytest.StashKey[subprocess.Popen]()

matplotlib.use("agg")  # no test opens a window


@pytest.hookimpl(wrapper=True)
def pytest_collection() -> Generator[None, object, object]:
    """The tests and their imports stay to the end, so never search them for garbage."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_collectstart(collector: pytest.Collector) -> None:
    """Skip a slider's frames, which are images, and warnings, which fail the build of the book."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "stderr")


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Leave the quick files to the end, so that the cores finish together."""
    items.sort(key=lambda item: (slowest_first(item.path), item.path.stem not in SLOW_TESTS))


def pytest_collection_finish(session: pytest.Session) -> None:
    """Let nbval start its kernels as the build of the book does."""
    template = None
    if forking.SAFE and any(item.path.suffix == ".ipynb" for item in session.items):
        template = forking.Template()
        session.config.add_cleanup(template.communicate)

    def manager(**options: Any) -> KernelManager:
        kernel = KernelManager(**options, **private_address())
        return template.serve(kernel) if template else kernel

    nbval.kernel.KernelManager = manager


def pytest_terminal_summary(terminalreporter: Any) -> None:
    if any(".ipynb" in report.nodeid for report in terminalreporter.getreports("failed")):
        terminalreporter.line("If a chapter's new outputs are right, make record renews them.")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config: pytest.Config) -> None:
    """Compile the kernels once, while the workers collect the tests."""
    script = config.rootpath / "tools/warm_up.py"
    config.stash[COMPILER] = subprocess.Popen([sys.executable, script])


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_node_collection_finished(node: Any) -> None:
    node.config.stash[COMPILER].wait()
