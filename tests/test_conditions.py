from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
from cases import random_unitary
from numpy.testing import assert_allclose

import qglib as qg


@pytest.mark.parametrize("degree", range(1, 8))
def test_each_condition_is_its_textbook_unitary(degree):
    one, ones = np.eye(degree), np.ones((degree, degree))
    shift = np.roll(one, 1, axis=1)
    for condition, matrix in [
        (qg.Kirchhoff(), 2 / degree * ones - one),
        (qg.Dirichlet(), -one),
        (qg.Delta(-1.7), 2 / (degree - 1.7j) * ones - one),
        (qg.PreferredOrientation(), shift),
        (qg.PreferredOrientation(mu=0.3), np.exp(0.3j) * shift),
        (qg.PreferredOrientation(mu=-40.0), np.exp(-40j) * shift),
    ]:
        assert_allclose(condition.unitary(degree), matrix, atol=2e-14)


@pytest.mark.parametrize("seed", range(20))
def test_modes_satisfy_the_vertex_condition(seed):
    u = random_unitary(np.random.default_rng(seed), 5)
    directions, couplings = qg.Unitary(u).modes(5)
    residual = (u - np.eye(5)) @ directions + 1j * (u + np.eye(5)) @ directions * couplings
    assert np.abs(residual).max(initial=0) < 1e-12
    assert len(couplings) == np.linalg.matrix_rank(u + np.eye(5), tol=1e-10)


def test_rounding_does_not_decide_whether_minus_one_is_an_eigenvalue():
    assert len(qg.PreferredOrientation(mu=np.pi).modes(3)[1]) == 2
    assert len(qg.PreferredOrientation(mu=np.pi / 2).modes(4)[1]) == 3
    assert len(qg.PreferredOrientation(mu=1e-13).modes(4)[1]) == 4
    assert qg.Unitary((2 / 3 - np.eye(3)).round(12)).modes(3)[1].tolist() == [0]
    slightly_wrong = (2 / 3 - np.eye(3)) * (1 + 1e-11 + 1e-11j)
    assert qg.Unitary(slightly_wrong).modes(3)[1].tolist() == [0]


def test_unitary_keeps_its_own_copy():
    u = np.eye(2)
    condition = qg.Unitary(u)
    u[0, 0] = -1
    for array in condition.modes(2):
        array += 1
    assert condition == qg.Unitary([[1, 0], [0, 1]])
    assert_allclose(condition.unitary(2), np.eye(2), atol=1e-15)


@dataclass
class Plain(qg.Condition):
    """It has no hash, and comparing two of them raises."""

    strengths: np.ndarray

    def modes(self, degree):
        return qg.Delta(self.strengths.sum()).modes(degree)


class Inheriting(qg.Kirchhoff):
    """By the equality that it inherits, all are the same."""

    def __init__(self, strengths):
        self.strengths = strengths

    modes = Plain.modes


@pytest.mark.parametrize("kind", [Plain, Inheriting])
def test_a_condition_of_ones_own_needs_neither_hash_nor_equality(kind):
    graph = qg.QuantumGraph(nx.complete_graph(4), qg.incommensurate_lengths(6))
    own = graph.replace(conditions={v: kind(np.array([v, -2.0])) for v in range(4)})
    known = graph.replace(conditions={v: qg.Delta(v - 2) for v in range(4)})
    for result in [
        lambda g: qg.energies(g, 20),
        lambda g: abs(qg.eigenfunctions(g, qg.spectrum(g, 1)[0])[0](0, 0.3)),
        lambda g: qg.eigenphase_form_factor(g, 3, 16).value,
        lambda g: qg.diagonal_form_factor(g, 4),
        lambda g: float(qg.exact_form_factor(g, 4)),
    ]:
        assert_allclose(result(own), result(known), rtol=1e-10)


def test_a_circulator_needs_a_scale():
    """The window in the help of `Unitary`."""
    shift = np.roll(np.eye(3), 1, axis=1)
    assert np.allclose(qg.vertex_scattering_matrix(qg.Unitary(shift), 3, 1.0), shift)
    assert np.allclose(qg.vertex_scattering_matrix(qg.Unitary(shift), 3), np.eye(3))
    circulator = qg.PreferredOrientation(scale=1 / 200)
    for ratio, is_inside in (0.85, False), (0.87, True), (1.14, True), (1.16, False):
        passed = abs(qg.vertex_scattering_matrix(circulator, 3, 200 * ratio)[0, 1]) ** 2
        assert (passed > 0.99) == is_inside
    assert "0.87 k0 < k < 1.14 k0" in qg.Unitary.__doc__


class Circulator(qg.Kirchhoff):
    def scattering(self, degree, k):
        return np.roll(np.eye(degree), 1, axis=1)


class Shift(qg.Kirchhoff):
    def unitary(self, degree):
        return np.roll(np.eye(degree), 1, axis=1)


@pytest.mark.parametrize(("kind", "method"), [(Circulator, "scattering"), (Shift, "unitary")])
def test_a_condition_that_overrides_its_matrices_is_refused(kind, method):
    star = qg.QuantumGraph([(0, 1), (0, 2), (0, 3)], qg.incommensurate_lengths(3))
    stored = star.replace()
    vars(stored)["conditions"] = (kind(), *star.conditions[1:])  # as an old pickle may have it
    for call in [
        lambda: star.replace(conditions={0: kind()}),
        lambda: qg.vertex_scattering_matrix(kind(), 3),
        lambda: qg.spectrum(stored, 3),
        lambda: qg.eigenphase_form_factor(stored, 2, samples=8),
    ]:
        with pytest.raises(TypeError, match=f"overrides `{method}`.* Unitary.* Preferred"):
            call()
    shift = np.roll(np.eye(3), 1, axis=1)
    assert_allclose(qg.Unitary(shift).unitary(3), shift, atol=1e-15)
    circulator = qg.PreferredOrientation(scale=1 / 50)
    assert_allclose(qg.vertex_scattering_matrix(circulator, 3, 50), shift, atol=1e-15)
