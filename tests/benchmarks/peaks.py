"""The sum over flows, against the sum over orbits and the solver. It takes a few minutes.

It also runs alone: ``python tests/benchmarks/peaks.py``. All times are those of the processor.
"""

import time

import networkx as nx

import qglib as qg

K4 = qg.QuantumGraph(nx.complete_graph(4), 1.0)
K5 = qg.QuantumGraph(nx.complete_graph(5), 1.0)
DOUBLED_TRIANGLE = qg.QuantumGraph(2 * [(0, 1), (1, 2), (2, 0)], 1.0)
OCTAHEDRON = qg.QuantumGraph(
    nx.octahedral_graph(), qg.incommensurate_lengths(12, seed=1), qg.PreferredOrientation()
)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def against_orbits():
    print("peak_amplitude against class_amplitude (target: 100 times as fast)")
    for name, graph, m in ("K5", K5, 5), ("K4", K4, 16):
        exact, slow = timed(qg.class_amplitude, graph, m)
        runs = [timed(qg.peak_amplitude, graph, m) for _ in range(3)]
        value, quick = min(runs, key=lambda run: run[1])
        error = abs(value - exact)
        print(f"  {name}, m = {m}: {slow / quick:.0f} times ({quick:.3f} s), error {error:.0e}")


def against_levels():
    qg.spectrum(OCTAHEDRON, 100)  # loads the kernels
    unit = 25 * timed(qg.spectrum, OCTAHEDRON, 2_000_000)[1]
    print(f"Its reach, over 50 million levels of the octahedron ({unit:.0f} s; target: 1)")
    for name, graph, m in [
        ("K4", K4, 256),
        ("doubled triangle", DOUBLED_TRIANGLE, 128),
        ("K5", K5, 32),
        ("octahedron", OCTAHEDRON, 16),
    ]:
        value, seconds = timed(qg.peak_amplitude, graph, m)
        print(f"  {name}, m = {m}: {seconds / unit:.2f} ({seconds:.1f} s), a_m = {value:.8e}")


def main():
    against_orbits()
    against_levels()


if __name__ == "__main__":
    main()
