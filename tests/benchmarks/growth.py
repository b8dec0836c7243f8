"""Jobs whose time should grow in proportion to the graph."""

import networkx as nx
import numpy as np
from baseline import seconds

import qglib as qg


def ordered_star(size):
    shape, order = nx.star_graph(size), {0: list(range(size, 0, -1))}
    return lambda: qg.QuantumGraph(shape, 1, order=order)


def values_by_vertices(size):
    graph = qg.QuantumGraph(nx.path_graph(size + 1), qg.incommensurate_lengths(size))
    (psi,) = qg.eigenfunctions(graph, qg.spectrum(graph, 1)[0])
    return lambda: [psi(edge, 0.5) for edge in graph.edges]


def lowest_of_many_bound_states(size):
    graph = qg.QuantumGraph(nx.path_graph(size + 1), qg.incommensurate_lengths(size), qg.Delta(-3))
    return lambda: qg.energies(graph.replace(), 1)


JOBS = {
    "a star with a cyclic order": (ordered_star, 20_000),
    "psi((u, v), x) on every edge of a path": (values_by_vertices, 5000),
    "the lowest energy of a path with Delta(-3)": (lowest_of_many_bound_states, 5000),
}


def report():
    print("The time for so many edges, over that for a tenth as many (target about 10)")
    for name, (job, size) in JOBS.items():
        small, large = job(size // 10), job(size)
        ratio = np.median([seconds(large, 1) / seconds(small) for _ in range(3)])
        print(f"  {name:44} {size:6} {ratio:5.1f}")
