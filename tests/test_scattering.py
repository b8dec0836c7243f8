import numpy as np
import pytest
from cases import PREFERRED, random_graph, random_unitary
from numpy.testing import assert_allclose
from oracle import evolution_operators

import qglib as qg


@pytest.mark.parametrize("seed", range(10))
def test_equation_2_3(seed):
    rng = np.random.default_rng(seed)
    u, k, one = random_unitary(rng, 4), 10 ** rng.uniform(-2, 2), np.eye(4)
    expected = np.linalg.solve((k + 1) * one + (k - 1) * u, (k - 1) * one + (k + 1) * u)
    assert_allclose(qg.vertex_scattering_matrix(qg.Unitary(u), 4, k), expected, atol=1e-12)


@pytest.mark.parametrize("degree", range(1, 10))
def test_closed_forms(degree):
    for k in 1e-9, 0.3, 1, 7, 1e9:
        s = qg.vertex_scattering_matrix(PREFERRED, degree, k)
        assert_allclose(qg.preferred_orientation_matrix(degree, k), s, atol=1e-14)
    limit = qg.preferred_orientation_limit(degree)
    assert_allclose(qg.vertex_scattering_matrix(PREFERRED, degree), limit, atol=1e-14)
    assert_allclose(s, limit, atol=1e-7)


def test_scale_multiplies_k():
    scaled = qg.vertex_scattering_matrix(qg.PreferredOrientation(0.2, scale=5), 4, 0.6)
    assert_allclose(scaled, qg.vertex_scattering_matrix(qg.PreferredOrientation(0.2), 4, 3))


@pytest.mark.parametrize("degree", [3, 4])
def test_equation_4_9(degree):
    k = np.geomspace(1e-3, 1e3, 30)
    assert_allclose(qg.violation_measure(degree, k), qg.violation_measure_closed_form(degree, k))


@pytest.mark.parametrize("degree", range(3, 10))
def test_violation_at_high_energy(degree):
    limit = 4 * np.tan(np.pi * ((degree - 1) // 2) / degree)
    assert 1e6 * qg.violation_measure(degree, 1e6) == pytest.approx(limit, rel=1e-8)
    assert qg.violation_measure(degree, 2.0, qg.Delta(1)) < 1e-15


@pytest.mark.parametrize("seed", range(20))
def test_evolution_is_unitary_and_is_the_one_that_checks_the_solver(seed):
    graph = random_graph(np.random.default_rng(seed))
    u = qg.evolution_operator(graph, 2.7)
    assert_allclose(u, evolution_operators(graph, 2.7), atol=1e-13)
    assert_allclose(u @ u.conj().T, np.eye(len(u)), atol=1e-13)


def test_bonds_and_flux_on_a_path():
    graph = qg.QuantumGraph([(0, 1), (1, 2)], [1, 2], {2: qg.Dirichlet()}, flux=[0.5, 0])
    expected = np.zeros((4, 4), dtype=complex)
    expected[[2, 3, 1, 0], [0, 2, 3, 1]] = np.exp([6j, 6j + np.pi * 1j, 2.5j, 3.5j])
    assert_allclose(qg.evolution_operator(graph, 3), expected, atol=1e-14)
