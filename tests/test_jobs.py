"""Threads, executors, interruption, progress bars and the state of the process."""

import contextlib
import functools
import logging
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from cases import KIRCHHOFF, local_cluster, octahedron
from distributed import Client
from jupyter_client.manager import start_new_kernel
from numpy.testing import assert_array_equal

import qglib as qg
from qglib._support import scheduler
from qglib._support.costs import Cost
from qglib.spectra.solver import cells_of

GRAPH = octahedron()
QUICK = octahedron(KIRCHHOFF)
posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and terminals")


class CountingPool(ThreadPoolExecutor):
    futures = ()

    def submit(self, *arguments):
        self.futures += (super().submit(*arguments),)
        return self.futures[-1]


@functools.cache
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
    with ThreadPoolExecutor(5) as executor:
        assert_same_bits(executor)


def test_processes_do_not_change_the_bits():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_same_bits(executor)


def interrupted(executor, after):
    """The executor, with Ctrl-C pressed when it has taken so many tasks."""
    submit, taken = executor.submit, []

    def submit_or_stop(*call):
        if len(taken) == after:
            raise KeyboardInterrupt
        taken.append(submit(*call))
        return taken[-1]

    executor.submit = submit_or_stop
    return executor


@posix
def test_dask_when_closed_early_when_an_equal_job_is_interrupted_and_when_a_worker_dies(caplog):
    with local_cluster() as cluster, Client(cluster) as client:
        with pytest.raises(TypeError, match=r"pass client.get_executor\(\)"):
            qg.spectrum(GRAPH, 10, executor=client)
        assert_same_bits(client.get_executor())

        for start in range(5):
            blocks = qg.spectrum_blocks(
                GRAPH, 50_000, start, size=9, executor=client.get_executor()
            )
            next(blocks)
            blocks.close()
        assert not [record for record in caplog.records if record.levelno >= logging.ERROR]

        blocks = qg.spectrum_blocks(GRAPH, 300_000, size=1000, executor=client.get_executor())
        first = next(blocks)
        with pytest.raises(KeyboardInterrupt):
            qg.spectrum(GRAPH, 300_000, executor=interrupted(client.get_executor(), after=7))
        assert_array_equal(np.concatenate([first, *blocks]), qg.spectrum(GRAPH, 300_000))

        victim = min(client.run(os.getpid).values())
        blocks = qg.spectrum_blocks(QUICK, 3_000_000, size=100_000, executor=client.get_executor())
        expected = qg.spectrum_blocks(QUICK, 3_000_000, size=100_000)
        for index, (actual, block) in enumerate(zip(blocks, expected, strict=True)):
            if index == 0:
                os.kill(victim, signal.SIGKILL)
            assert_array_equal(actual, block)
        assert victim not in client.run(os.getpid).values()


def test_an_executor_gets_few_messages_and_a_bounded_queue():
    with CountingPool(2) as pool:
        small = scheduler.run(abs, range(10_000), 10_000, Cost(0.02, 1e4), pool)
        assert list(small) == list(range(10_000)) and len(pool.futures) == 100
    with CountingPool(2) as pool:
        for taken in scheduler.run(abs, range(200), 200, Cost(0.02, 2e7), pool):
            assert len(pool.futures) - taken <= 10  # 200 MB of results


def test_two_equal_jobs_send_different_calls():
    """Dask takes equal calls for one task, so that to cancel one job would cancel the other."""
    calls = []

    class RecordingPool(ThreadPoolExecutor):
        def submit(self, *arguments):
            calls.append(pickle.dumps(arguments))
            return super().submit(*arguments)

    with RecordingPool(1) as pool:
        for _ in range(2):
            list(scheduler.run(abs, [1], 1, Cost(1, 1), pool))
    assert len(set(calls)) == 2


def test_closing_early_cancels_no_future():
    """Dask logs a traceback when a cancellation meets a result, which a test can rarely arrange."""
    with CountingPool(1) as pool:
        job = scheduler.run(time.sleep, [0.05] * 100, 100, Cost(10, 1), pool)
        next(job)
        job.close()
    assert len(pool.futures) > 1 and not any(future.cancelled() for future in pool.futures)


def test_the_queue_can_feed_many_workers():
    together = threading.Barrier(40, timeout=60)

    def task(number):
        time.sleep(0.01) if number < 200 else together.wait()

    with ThreadPoolExecutor(40) as pool:
        assert len(list(scheduler.run(task, range(240), 240, Cost(10, 1), pool))) == 240


def test_closing_a_job_stops_its_kernels():
    cells = cells_of(GRAPH, 0)
    started = threading.Event()
    stopped = []

    def task(number):
        if number:
            started.set()
            try:
                for _ in range(5000):
                    cells.solve(range(10_000))
            except InterruptedError:
                stopped.append(number)

    job = scheduler.run(task, range(2), 2, Cost(1))
    next(job)
    started.wait()
    job.close()
    assert stopped == [1]


def test_blocks_take_constant_memory():
    qg.spectrum(QUICK, 1)
    tracemalloc.start()
    total = sum(len(k) for k in qg.spectrum_blocks(QUICK, 3_000_000, size=10_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 3_000_000 and peak < 2e6 * (1 + scheduler.thread_count())


AT_A_TERMINAL = """
import multiprocessing, signal, sys, threading, numba, qglib as qg
signal.signal(signal.SIGINT, signal.default_int_handler)
qg._support.display._BAR_DELAY = 0.01
qg._support.jit.kernel(lambda: 1)()  # has no cache
try:
    for k in qg.spectrum_blocks(qg.QuantumGraph([(0, 1)], 1), 10**8):
        pass
    sys.exit("it ran to the end")
except KeyboardInterrupt:
    pass
assert threading.active_count() == 1
multiprocessing.set_start_method("spawn")
try:
    sys.exit("numba's threads have started: " + numba.threading_layer())
except ValueError:
    numba.set_num_threads(1)
    assert qg._support.scheduler.thread_count() == 1
"""


def output_of(terminal):
    """Yield what is written, up to the end: an empty read on macOS, and an error on Linux."""
    with contextlib.suppress(OSError):
        while text := os.read(terminal, 1000):
            yield text


@posix
def test_a_terminal_shows_a_bar_and_ctrl_c_leaves_the_process_as_it_was():
    import pty
    import termios

    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    environment = os.environ | {"NUMBA_NUM_THREADS": "2"}
    command = [sys.executable, "-c", AT_A_TERMINAL]
    with subprocess.Popen(command, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        interrupted = False
        for text in output_of(reader):  # on macOS, a process cannot end while some is unread
            shown += text
            if not interrupted and re.search(rb"eigenvalues:.*/100M .* levels/s", shown):
                process.send_signal(signal.SIGINT)
                interrupted = True
        assert process.wait() == 0, shown[-1000:]
    os.close(reader)
    assert shown.count(b"compiling its kernels") == 1


@pytest.mark.filterwarnings("ignore:Proactor event loop:RuntimeWarning")  # from zmq, on Windows
def test_a_notebook_shows_a_bar_only_to_a_person():
    code = "from qglib._support import display; display._BAR_DELAY = 0\n"
    code += "_ = list(display.progress(range(3), 3, 'label'))"
    manager, client = start_new_kernel()
    try:
        for interactive in True, False:
            messages = []
            client.execute_interactive(code, allow_stdin=interactive, output_hook=messages.append)
            assert any("label" in m["content"].get("text", "") for m in messages) == interactive
            assert not any(m["content"].get("name") == "stderr" for m in messages)  # it is pink
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
