"""The time of each sum over orbits at k = 3, over that of the same sum in the limit."""

from functools import partial

import networkx as nx
import numpy as np
from baseline import seconds
from cases import complete, octahedron

import qglib as qg


def report():
    print("Sums over orbits with preferred orientation at k = 3, over their time in the limit")
    graph, steps = octahedron(), np.arange(1, 73)
    wheel = qg.QuantumGraph(nx.wheel_graph(41), 1.0, qg.PreferredOrientation(mu=np.pi))
    jobs = {
        "periodic_orbits, n = 8": partial(qg.periodic_orbits, graph, 8),
        "class_amplitude, m = 2": partial(qg.class_amplitude, graph, 2),
        "class_amplitudes, n = 12": partial(qg.class_amplitudes, graph, 12),
        "exact_form_factor, n = 14": partial(qg.exact_form_factor, graph, 14),
        "sampled_class_amplitude": partial(qg.sampled_class_amplitude, graph, 1),
        "eigenphase_form_factor, n ≤ 72": partial(qg.eigenphase_form_factor, graph, steps),
        "diagonal_form_factor, n ≤ 72": partial(qg.diagonal_form_factor, graph, steps),
        "the same for a wheel of 80 edges": partial(qg.diagonal_form_factor, wheel, steps),
        "the same for K15, in closed form": partial(qg.diagonal_form_factor, complete(15), steps),
    }
    for name, job in jobs.items():
        print(f"  {name:34} {seconds(partial(job, k=3)) / seconds(job):5.1f}")
