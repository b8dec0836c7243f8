"""Do once what a first run does: compile qglib's kernels, and let matplotlib list its fonts.

Otherwise each of the parallel chapters would do so, and would announce it among its outputs.
"""

import importlib
import time
from concurrent.futures import ProcessPoolExecutor

import networkx as nx

import qglib as qg

NOTICEABLE = 10  # seconds; loading kernels that are already compiled takes less


def solver() -> None:
    graph = qg.QuantumGraph(
        nx.complete_graph(4), qg.incommensurate_lengths(6), qg.PreferredOrientation()
    )
    qg.spectrum(graph, 10)
    qg.negative_eigenvalues(graph)
    for steps in 2, 10**6:  # short and long times have a method each
        qg.eigenphase_form_factor(graph, steps, samples=8)


def counting() -> None:
    for method in "best", "roots", "undirected_transform":
        qg.count_eulerian_cycles(nx.complete_graph(5), method)


def fonts() -> None:
    importlib.import_module("matplotlib.font_manager")


def main() -> None:
    start = time.perf_counter()
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(task) for task in (solver, counting, fonts)]:
            job.result()
    seconds = time.perf_counter() - start
    if seconds > NOTICEABLE:
        print(f"{'compiling qglib':20} {seconds:4.0f} s")


if __name__ == "__main__":
    main()
