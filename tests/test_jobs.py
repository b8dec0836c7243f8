"""Threads, executors, interruption and progress bars."""

import multiprocessing
import os
import signal
import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numba
import pytest
from cases import octahedron
from distributed import Client, LocalCluster
from jupyter_client.manager import start_new_kernel
from numpy.testing import assert_array_equal

import qglib as qg

GRAPH = octahedron()
posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and terminals")


def results(executor=None):
    return [
        qg.spectrum(GRAPH, 60_000, 5, executor=executor),
        qg.spectrum_between(GRAPH, 100, 3000, executor=executor),
        *qg.eigenphase_form_factor(GRAPH, range(1, 30), 50_000, executor=executor),
        *qg.sampled_class_amplitude(GRAPH, 1, executor=executor),
    ]


def assert_same_bits(executor):
    for actual, expected in zip(results(executor), results(), strict=True):
        assert_array_equal(actual, expected)


def test_threads_do_not_change_the_bits():
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        with ThreadPoolExecutor(5) as executor:
            assert_same_bits(executor)
    finally:
        numba.set_num_threads(threads)


def test_processes_do_not_change_the_bits():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_same_bits(executor)


@posix
def test_dask_also_when_a_worker_dies():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert_same_bits(client.get_executor())
        victim = min(client.run(os.getpid).values())
        blocks = qg.spectrum_blocks(GRAPH, 3_000_000, size=100_000, executor=client.get_executor())
        expected = qg.spectrum_blocks(GRAPH, 3_000_000, size=100_000)
        for index, (actual, block) in enumerate(zip(blocks, expected, strict=True)):
            if index == 0:
                os.kill(victim, signal.SIGKILL)
            assert_array_equal(actual, block)
        assert victim not in client.run(os.getpid).values()


def test_blocks_take_constant_memory():
    qg.spectrum(GRAPH, 1)
    tracemalloc.start()
    total = sum(len(k) for k in qg.spectrum_blocks(GRAPH, 3_000_000, size=10_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 3_000_000 and peak < 2e6 * (1 + numba.get_num_threads())


@posix
def test_a_terminal_shows_a_bar_and_ctrl_c_stops_the_job():
    import pty
    import termios

    script = (
        "import signal, qglib as qg; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "for k in qg.spectrum_blocks(qg.QuantumGraph([(0, 1)], 1), 10**9): pass"
    )
    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    with subprocess.Popen([sys.executable, "-c", script], stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"eigenvalues:" not in shown:
            shown += os.read(reader, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT
    os.close(reader)


def test_a_notebook_shows_a_bar_only_to_a_person():
    code = "import qglib.jobs as j; j._BAR_DELAY = 0; _ = list(j.progress(range(3), 3, 'label'))"
    manager, client = start_new_kernel()
    try:
        for interactive in True, False:
            messages = []
            client.execute_interactive(code, allow_stdin=interactive, output_hook=messages.append)
            assert any("label" in m["content"].get("text", "") for m in messages) == interactive
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
