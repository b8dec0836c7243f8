import networkx as nx
import numpy as np
import pytest
from cases import random_graph
from numpy.testing import assert_allclose
from scipy.linalg import eigvalsh_tridiagonal

import qglib as qg


@pytest.mark.parametrize("alpha", [-4, -1.001, -1, -0.999, 0, 3])
def test_a_level_that_crosses_zero_against_finite_differences(alpha):
    """With ψ'(0) = αψ(0) and ψ(1) = 0, the lowest energy is zero at α = -1."""
    graph = qg.QuantumGraph([(0, 1)], 1, {0: qg.Delta(alpha), 1: qg.Dirichlet()})
    points = 2000
    diagonal = np.r_[2 + 2 * alpha / points, np.full(points - 1, 2.0)]
    beside = np.r_[-np.sqrt(2), np.full(points - 2, -1.0)]
    expected = eigvalsh_tridiagonal(diagonal, beside, "i", (0, 3)) * points**2
    assert_allclose(qg.energies(graph, 4), expected, rtol=1e-5, atol=1e-6)


def test_a_sweep_of_the_scale_is_continuous_where_the_spectrum_jumps():
    graph = qg.QuantumGraph(nx.complete_graph(4), qg.incommensurate_lengths(6))
    scales = np.linspace(0.6, 2.0, 57)
    graphs = [graph.replace(conditions=qg.PreferredOrientation(scale=scale)) for scale in scales]
    smooth = np.array([qg.energies(g, 8) for g in graphs])
    jumping = np.array([qg.spectrum(g, 4) ** 2 for g in graphs])
    assert len(set((smooth < 0).sum(axis=1))) > 1
    assert np.abs(np.diff(smooth, 2, axis=0)).max() < 0.1 < np.abs(np.diff(jumping, 2, 0)).max()


@pytest.mark.parametrize("seed", range(10))
def test_a_shorter_list_is_the_start_of_a_longer_one(seed):
    graph = random_graph(np.random.default_rng(seed))
    energies = qg.energies(graph, 30)
    assert len(energies) == 30 and (np.diff(energies) >= 0).all()
    for count in 0, 1, 5:
        assert np.array_equal(qg.energies(graph, count), energies[:count])


def test_each_component_has_its_zero():
    intervals = qg.QuantumGraph([(0, 1), (2, 3)], [np.pi, np.pi / 2])
    assert_allclose(qg.energies(intervals, 5), [0, 0, 1, 4, 4])


@pytest.mark.parametrize("start", [0, 2, 5, 6, 7, 30])
@pytest.mark.parametrize("count", [0, 2, 9])
def test_a_later_start_gives_the_same_energies(start, count):
    graph = qg.QuantumGraph(nx.octahedral_graph(), 1.3, qg.PreferredOrientation())
    assert (
        qg.energies(graph, count, start).tolist() == qg.energies(graph, 40)[start:][:count].tolist()
    )
