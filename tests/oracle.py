"""A count of eigenvalues that shares nothing with the solver: the winding of U(k)'s eigenphases.

Run as ``python tests/oracle.py FIRST STOP`` to compare the two on that range of random cases.
"""

import sys

import numpy as np
from cases import random_graph

import qglib as qg


def winding_count(graph, k):
    """The number of eigenvalues below k², negative and zero ones included.

    The phase of det U(k) is known in closed form. Each eigenphase, taken in (0, 2π), falls
    behind it by 2π when it passes 0, which happens at the eigenvalues.
    """
    couplings = [c.modes(d)[1] for c, d in zip(graph.conditions, graph.degrees, strict=True)]
    couplings = np.concatenate(couplings)
    phases = np.angle(np.linalg.eigvals(qg.evolution_operator(graph, k))) % (2 * np.pi)
    smooth = k * graph.total_length - np.arctan(couplings / k).sum()
    count = (smooth + (np.pi - phases).sum() / 2) / np.pi + (len(couplings) - len(graph.edges)) / 2
    assert abs(count - round(count)) < 1e-3
    return round(count)


def check_spectrum(graph, count, start):
    """Each k must be where the winding passes its index, within the promised error."""
    k = qg.spectrum(graph, count, start)
    assert len(k) == count and (np.diff(k) >= 0).all() and k[0] > 0
    first = start + len(qg.negative_eigenvalues(graph)) + qg.zero_multiplicity(graph)
    for index, value in enumerate(k, first):
        error = 1e-14 * value + 1e-12 / graph.lengths.max()
        below, above = winding_count(graph, value - error), winding_count(graph, value + error)
        assert below <= index < above, (index, value, below, above)


def check_case(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng)
    check_spectrum(graph, 12, 0)
    check_spectrum(graph, 24, int(10 ** rng.uniform(1, 9)))


if __name__ == "__main__":
    failures = 0
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            check_case(seed)
        except (AssertionError, ArithmeticError, ValueError) as error:
            failures += 1
            print(f"case {seed}: {error!r}", flush=True)
    sys.exit(f"{failures} cases failed" if failures else 0)
