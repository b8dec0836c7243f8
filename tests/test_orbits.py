import networkx as nx
import numpy as np
import pytest
from cases import complete, random_graph

import qglib as qg


@pytest.mark.parametrize("seed", range(30))
def test_orbits_add_up_to_the_trace(seed):
    graph, n, k = random_graph(np.random.default_rng(seed), 4, 4), 1 + seed % 6, 1.7
    orbits = qg.periodic_orbits(graph, n)
    u = np.exp(1j * k * np.repeat(graph.lengths, 2))[:, None] * qg.scattering_matrix(graph)
    total = sum(n / p.repetition * p.amplitude * np.exp(1j * k * p.length) for p in orbits)
    assert total == pytest.approx(np.trace(np.linalg.matrix_power(u, n)), abs=1e-11)
    assert sorted(p.reversal for p in orbits) == [p.bonds for p in orbits]
    t, walks = [p.transmissions for p in orbits], [n // p.repetition for p in orbits]
    assert qg.orbit_counts(graph, n) == [t.count(j) for j in range(n + 1)]
    assert qg.closed_walk_counts(graph, n) == np.bincount(np.int64(t), walks, n + 1).tolist()


def test_closed_walks_on_complete_graphs():
    assert qg.closed_walk_counts(complete(7), 6) == [42, 0, 1260, 1680, 8190, 20160, 15330]
    assert sum(qg.closed_walk_counts(complete(7), 41)) == 6**41 - 6
    assert len(qg.periodic_orbits(qg.QuantumGraph(nx.path_graph(2), 1), 2000)) == 1


def test_an_orbit_gains_the_flux_that_its_reversal_loses():
    ring = qg.QuantumGraph([(0, 1), (1, 2), (2, 0)], 1, flux=[0.1, 0.2, 0.4])
    amplitudes = {p.bonds: p.amplitude for p in qg.periodic_orbits(ring, 3)}
    assert amplitudes == pytest.approx({(0, 2, 4): np.exp(0.7j), (1, 5, 3): np.exp(-0.7j)})
