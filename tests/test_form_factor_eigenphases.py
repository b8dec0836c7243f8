import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, complete, generic, octahedron, random_graph, with_generic_lengths
from numpy.testing import assert_allclose

import qglib as qg
from qglib._support.errors import widened
from qglib.form_factor import eigenphases


def sampled_traces(graph, n, samples, seed):
    """The same phases, and their traces with no characteristic polynomial."""
    rng = np.random.default_rng(np.random.default_rng(seed).integers(2**63))
    phases = rng.uniform(0, 2 * np.pi, (samples, len(graph.edges)))
    u = np.exp(1j * np.repeat(phases, 2, axis=1))[:, :, None] * qg.scattering_matrix(graph)
    traces = np.array([np.trace(np.linalg.matrix_power(u, j), axis1=1, axis2=2) for j in n])
    return phases, traces


def by_matrix_powers(graph, n, samples, seed):
    traces = sampled_traces(graph, n, samples, seed)[1]
    return np.mean(np.abs(traces) ** 2, axis=1) / (2 * len(graph.edges))


@pytest.mark.parametrize("seed", range(60))
def test_random_graphs_against_matrix_powers(seed):
    graph = with_generic_lengths(random_graph(np.random.default_rng(seed)))
    n = [5, 0, 1, 2, 3, 24, 25, 71]
    value = qg.eigenphase_form_factor(graph, n, 21, seed).value
    assert_allclose(value, by_matrix_powers(graph, n, 21, seed), atol=1e-6)


@pytest.mark.parametrize(
    ("graph", "n"),
    [
        (complete(9), [36, 216]),
        (generic(nx.star_graph(90), KIRCHHOFF), [2, 180, 500]),
        (generic(nx.complete_graph(12)), [2, 131, 400]),
        (generic(nx.circular_ladder_graph(16)), [96, 200]),  # its eigenphases do not repel
        (octahedron(), [10**6]),
    ],
    ids=str,
)
def test_where_the_polynomial_is_large_or_ill_conditioned(graph, n):
    value = qg.eigenphase_form_factor(graph, n, 10, 1).value
    assert_allclose(value, by_matrix_powers(graph, n, 10, 1), atol=1e-6)


def test_errors_are_honest():
    graph, n = complete(5), [2, 5, 9, 10]
    exact = np.array([qg.exact_form_factor(graph, j) for j in n], dtype=float)
    runs = [qg.eigenphase_form_factor(graph, n, 1000, seed) for seed in range(300)]
    scores = np.array([(value - exact) / error for value, error in runs])
    assert_allclose(scores.mean(axis=0), 0, atol=4 / np.sqrt(300))
    assert_allclose(scores.std(axis=0), 1, atol=4 / np.sqrt(600))


@pytest.mark.parametrize("crossings", [1, 2, [1, 1, 0, 0, 1, 0, 0, 0, 0, 0]])
def test_sampled_class_amplitudes(crossings):
    graph = generic(nx.complete_graph(5), flux=np.linspace(0, 1, 10))
    value, error = qg.sampled_class_amplitude(graph, crossings, 50_000)
    assert abs(value - qg.class_amplitude(graph, crossings)) < 3 * error < 0.07


def test_a_table_of_classes():
    graph = generic(nx.complete_graph(5), flux=np.linspace(0, 1, 10))
    table = [10 * [2], [1, 1, 0, 0, 1, 0, 0, 0, 0, 0], 10 * [1]]
    value, error = qg.sampled_class_amplitude(graph, table, 50_000)
    assert value.shape == error.shape == (3,)
    assert (np.abs(value - [qg.class_amplitude(graph, row) for row in table]) < 3 * error).all()
    with pytest.raises(ValueError, match="one for each of the 10 edges"):
        qg.sampled_class_amplitude(graph, [[1], [2]])


def test_shapes():
    assert qg.eigenphase_form_factor(complete(3), 3, 10).value.shape == ()
    assert qg.eigenphase_form_factor(complete(3), [[1, 2]], 10).error.shape == (1, 2)
    assert qg.eigenphase_form_factor(complete(3), [], 10).value.shape == (0,)


def test_values_and_errors_over_many_tasks(monkeypatch):
    monkeypatch.setattr(eigenphases, "_TASK_SECONDS", 0)
    graph = generic(nx.complete_graph(5), flux=np.linspace(0, 1, 10))
    phases, (traces,) = sampled_traces(graph, [10], 55, 3)
    powers = np.abs(traces) ** 2 / 20
    for estimate, terms, size in [
        (qg.eigenphase_form_factor(graph, 10, 55, 3), powers, powers.mean()),
        (qg.sampled_class_amplitude(graph, 1, 55, 3), traces * np.exp(-1j * phases.sum(1)), None),
    ]:
        assert estimate.value == pytest.approx(terms.mean())
        assert estimate.error == pytest.approx(widened(terms.std(ddof=1) / np.sqrt(55), 54, size))


def test_sampling_leaves_alone_the_matrix_that_the_threads_share():
    matrix, _ = eigenphases._fixed_matrix(complete(3), "a test", 1)
    before = matrix.turns.copy()
    eigenphases.traces(matrix, np.ones((1, 3)), np.array([2]), True)
    assert np.array_equal(matrix.turns, before)
