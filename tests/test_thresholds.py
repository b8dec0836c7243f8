"""States at or near zero energy, where a coupling cancels the stiffness of a short edge."""

import mpmath as mp
import numpy as np
import pytest
from cases import attracting_ring, random_graph, threshold_graph
from numpy.testing import assert_allclose
from oracle import check_energies, check_threshold_case, precise_counts, precise_winding_count

import qglib as qg
from qglib._engine import threshold
from qglib.spectra import _tasks


def test_a_state_at_zero_energy_is_listed_once():
    """The short edge has ψ = x, up to the rounding of 1/40. The long one is on its own."""
    graph = qg.QuantumGraph([(0, 1), (0, 2)], [1 / 40, 1], {0: qg.Dirichlet(), 1: qg.Delta(-40)})
    assert len(qg.negative_eigenvalues(graph)) + qg.zero_multiplicity(graph) == 1
    assert_allclose(qg.spectrum(graph, 2), [np.pi / 2, 3 * np.pi / 2], rtol=1e-14)
    assert_allclose(qg.energies(graph, 2), [0, np.pi**2 / 4], atol=1e-12)


@pytest.mark.parametrize("short", [2.0**-5, 2.0**-10, 2.0**-20])
def test_an_exact_threshold_is_a_zero_mode(short):
    conditions = {0: qg.Dirichlet(), 1: qg.Delta(-1 / short)}
    graph = qg.QuantumGraph([(0, 1), (1, 2)], [short, 1], conditions)
    assert qg.zero_multiplicity(graph) == 1 and len(qg.negative_eigenvalues(graph)) == 0


@pytest.mark.parametrize("leaves", [1, 2, 6])
@mp.workdps(50)
def test_a_strong_coupling_that_cancels_a_short_edge(leaves):
    """A function that is alike on all the leaves has k cot kℓ + α = leaves × k tan k."""
    edges = [("end", "centre"), *(("centre", leaf) for leaf in range(leaves))]
    conditions = {"end": qg.Dirichlet(), "centre": qg.Delta(-1e6)}
    graph = qg.QuantumGraph(edges, [1e-6] + leaves * [1], conditions)
    exact = mp.findroot(lambda k: k * mp.cot(k * 1e-6) - 1e6 - leaves * k * mp.tan(k), mp.pi)
    assert_allclose(qg.spectrum_between(graph, 3, 4), [float(exact)], rtol=0, atol=1e-12)


@pytest.mark.parametrize("short", [2.0**-10, 1e-4, 2.0**-20])
@pytest.mark.parametrize("detuning", [0, 1e-13, -1e-9])
def test_a_part_that_shares_a_level_with_the_whole(short, detuning):
    """The ring's states 1, 0, -1, 0, ... are also those of each vertex alone."""
    graph = attracting_ring(8, short, -2 * (1 + detuning))
    check_energies(graph)
    assert (np.diff(qg.counting_function(graph, np.geomspace(1e-8, 1, 200))) >= 0).all()


@pytest.mark.parametrize("phase", [0.003, 0.02, 0.3, 1.2])
@mp.workdps(50)
def test_a_shared_level_far_above_zero(phase):
    """Those states have 2k cot kℓ + α = 0."""
    graph = attracting_ring(8, 1e-6, -2 * phase / np.tan(phase))
    alpha = graph.conditions[0].alpha
    k = float(mp.findroot(lambda k: 2 * k * mp.cot(k * 1e-6) + alpha, phase * 1e6))
    assert_allclose(qg.spectrum_between(graph, k - 1e-3, k + 1e-3), [k, k], rtol=1e-14)


def test_many_short_edges_are_cut_if_the_count_needs_it():
    """The ring has the energies of the waves exp(iqj), which are negative for |q| < π/2."""
    graph = attracting_ring(204, 2.0**-20, -2)
    assert qg.zero_multiplicity(graph) == 2 + 1
    assert len(qg.negative_eigenvalues(graph)) == 101


@pytest.mark.parametrize("seed", range(40))
def test_random_thresholds(seed):
    check_threshold_case(seed)


def test_the_inertia_count_agrees_with_the_winding():
    for seed in range(4):
        for draw in random_graph, threshold_graph:
            graph = draw(np.random.default_rng(seed))
            assert precise_counts(graph, [0.25]) == [precise_winding_count(graph, 0.5)]


def test_a_tiny_mu_keeps_its_digits():
    """At a leaf, the condition is ψ' = -tan(μ/2) ψ/scale."""
    distorted = qg.QuantumGraph([(0, 1)], 1, qg.PreferredOrientation(-2e-9, 1e-9))
    exact = mp.findroot(lambda k: k * mp.tan(k / 2) - 1, 1.3)
    assert_allclose(qg.spectrum(distorted, 1), [float(exact)], rtol=0, atol=1e-12)


def test_counts_that_are_noise_raise(monkeypatch):
    monkeypatch.setattr(threshold, "_cut_edges", lambda graph, short: graph)
    with pytest.raises(ArithmeticError, match="threshold"):
        qg.zero_multiplicity(attracting_ring(8, 2.0**-20, -2))


@pytest.mark.parametrize(
    "call",
    [
        qg.zero_multiplicity,
        qg.negative_eigenvalues,
        lambda graph: qg.spectrum(graph, 1),
        lambda graph: qg.counting_function(graph, 1),
    ],
)
def test_a_level_on_both_sides_of_zero_raises(monkeypatch, call):
    honest = _tasks.evaluate
    monkeypatch.setattr(_tasks, "evaluate", lambda matrix, k: (honest(matrix, k)[0] + 1, None))
    with pytest.raises(ArithmeticError, match="threshold"):
        call(qg.QuantumGraph([(0, 1)], 1, qg.Delta(-1)))


@pytest.mark.parametrize("short", [1e-3, 1e-6, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12])
@pytest.mark.parametrize("alpha", [1e-6, -1e-6, 1e-11, 0])
def test_a_small_energy_is_right_or_refused_and_never_zero(short, alpha):
    """A weak δ on a graph of length 1 raises the constant function by α, less α²/3."""
    graph = qg.QuantumGraph([(0, 1), (1, 2)], [1 - short, short], {0: qg.Delta(alpha)})
    try:
        assert_allclose(qg.energies(graph, 1), [alpha], rtol=1e-6)
    except ValueError as error:
        assert "Contract the shortest edges" in str(error) and alpha and short < 1e-8
