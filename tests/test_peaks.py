"""The identities of the chapters on the peaks, against independent methods."""

import networkx as nx
import numpy as np
import pytest
import scipy.linalg

import qglib as qg


def build(shape):
    return qg.QuantumGraph(shape, qg.incommensurate_lengths(len(shape.edges), seed=1))


def cycles(graph):
    return len(graph.edges) - len(graph.vertices) + 1


def random_graph(seed):
    """Connected, with loops and parallel edges; for odd seeds, with commensurate lengths."""
    rng = np.random.default_rng(seed)
    vertices = rng.integers(1, 6)
    edges = [(v, rng.integers(v)) for v in range(1, vertices)]
    edges += rng.integers(vertices, size=(rng.integers(1, 5), 2)).tolist()
    lengths = rng.integers(1, 4, len(edges)) if seed % 2 else rng.uniform(1, 2, len(edges))
    return qg.QuantumGraph(edges, lengths)


def displacements(graph, count):
    """Eq. (B.1)."""
    sites = np.arange(1, count + 1) + cycles(graph) / 2
    return qg.unfold(graph, qg.spectrum(graph, count)) - sites


@pytest.mark.parametrize("seed", range(12))
def test_levels_are_centred_on_their_lattice(seed):
    assert displacements(random_graph(seed), 5000).mean() == pytest.approx(0, abs=2e-3)


def test_lattice_moves_if_the_graph_is_not_connected():
    two_edges = qg.QuantumGraph([(0, 1), (2, 3)], [1, 2**0.5])
    assert displacements(two_edges, 5000).mean() == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_count_is_a_line_plus_the_sawtooth_of_the_eigenphases(seed):
    graph = random_graph(seed)
    for k in np.random.default_rng(seed).uniform(0, 50, 5):
        theta = np.angle(np.linalg.eigvals(qg.evolution_operator(graph, k))) % (2 * np.pi)
        line = qg.unfold(graph, k) - (cycles(graph) + 1) / 2
        sawtooth = np.sum(np.pi - theta) / (2 * np.pi)
        assert qg.counting_function(graph, k) == pytest.approx(line + sawtooth)


@pytest.mark.parametrize("shape", [nx.complete_graph(4), nx.complete_graph(5)], ids=["K4", "K5"])
def test_displacements_give_the_variance_and_the_second_peak(shape):
    graph = build(shape)
    edges = len(graph.edges)
    delta = displacements(graph, 200_000)
    n = np.arange(1, 101)
    form_factor = qg.eigenphase_form_factor(graph, n, samples=20_000).value
    variance = edges / np.pi**2 * (np.sum(form_factor / n**2) + 1 / 100) - 1 / 12
    assert delta.var() == pytest.approx(variance, abs=0.004)
    bragg = (-1) ** cycles(graph) * 2 * edges * np.cos(2 * np.pi * delta).mean()
    noise = 2 * edges / np.sqrt(2 * len(delta))
    assert bragg == pytest.approx(float(qg.class_amplitude(graph, 2)), abs=4 * noise)


@pytest.mark.parametrize("seed", range(4))
def test_every_cyclic_order_has_the_amplitudes_of_kirchhoff(seed):
    shape = nx.complete_graph(5)
    rng = np.random.default_rng(seed)
    order = {vertex: rng.permutation(list(shape[vertex])).tolist() for vertex in shape}
    plain = qg.QuantumGraph(shape, 1.0)
    turned = qg.QuantumGraph(shape, 1.0, qg.PreferredOrientation(), order=order)
    assert qg.class_amplitudes(turned, 3) != qg.class_amplitudes(plain, 3)  # not a mere gauge
    for m in 1, 2, 3:
        assert qg.class_amplitude(turned, m) == qg.class_amplitude(plain, m)


@pytest.mark.parametrize("seed", range(6))
def test_determinant_of_the_scattering_matrix_is_the_parity(seed):
    graph = random_graph(seed)
    sign = (-1) ** (cycles(graph) + 1)
    assert scipy.linalg.det(qg.scattering_matrix(graph)) == pytest.approx(sign)


def test_levels_count_the_eulerian_cycles():
    """Eq. (P.2)."""
    graph = build(nx.MultiGraph(2 * list(nx.cycle_graph(3).edges)))
    levels = qg.unfold(graph, qg.spectrum(graph, 100_000))
    assert round(2 * 2**6 * np.cos(np.pi * levels).mean()) == qg.count_eulerian_cycles(graph)
