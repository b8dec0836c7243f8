import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, complete, generic, random_graph
from numpy.testing import assert_allclose

import qglib as qg


def by_orbits(graph, n):
    orbits = {p.bonds: p for p in qg.periodic_orbits(graph, n)}
    total = 0
    for p in orbits.values():
        partners = sum(orbits[bonds].amplitude for bonds in {p.bonds, p.reversal})
        total += (n // p.repetition) ** 2 * p.amplitude * partners.conjugate()
    return float(total.real) / (2 * len(graph.edges))


@pytest.mark.parametrize("seed", range(60))
def test_random_graphs_against_the_list_of_orbits(seed):
    graph, n = random_graph(np.random.default_rng(seed), 4, 3), [1, 2, 3, 4, 6]
    assert_allclose(qg.diagonal_form_factor(graph, n), [by_orbits(graph, j) for j in n], atol=1e-12)


@pytest.mark.parametrize(
    ("g", "n"),
    [
        (nx.complete_graph(5), 8),
        (nx.complete_graph(7), 6),
        (nx.cubical_graph(), 8),
        (nx.cycle_graph(3), 12),
        (nx.MultiGraph([(0, 0), (0, 1), (1, 1)]), 9),
        (nx.star_graph(3), 12),
    ],
    ids=str,
)
def test_regular_graphs_and_repeated_orbits(g, n):
    graph = generic(g, KIRCHHOFF)
    assert qg.diagonal_form_factor(graph, n) == pytest.approx(by_orbits(graph, n), abs=1e-12)


def test_large_complete_graphs_give_two_tau():
    assert_allclose(qg.diagonal_form_factor(complete(41), [820, 1640]), [1, 2], rtol=1e-9)


@pytest.mark.parametrize("v", [3, 5, 7, 41])
def test_the_papers_formulas(v):
    n = np.arange(1, 200)
    closed = qg.paper_diagonal_closed_form(v, n)
    assert_allclose(qg.paper_diagonal_sum(v, n), closed, rtol=1e-11, atol=1e-13)
    spurious = 4 * (2 / (v - 1)) ** 4  # the term t = 2, which has no orbits at n = 2
    assert qg.paper_two_step_peak(v) == pytest.approx(closed[1] - spurious, abs=1e-14)
    assert qg.paper_two_step_peak(v) == pytest.approx(qg.diagonal_form_factor(complete(v), 2))


def test_the_papers_orbit_count():
    counts = [6 * qg.paper_orbit_count(7, 6, t) for t in range(8)]
    assert counts == [126, 0, 630, 4200, 15750, 31500, 26250, 0]
    for n in 3, 4:  # with no transmission, the estimate is exact
        assert qg.paper_orbit_count(5, n, 0) == qg.orbit_counts(complete(5), n)[0]


@pytest.mark.parametrize("n", [600, 6 * 10**4, 6 * 10**9])
def test_long_times(n):
    """A mixing graph gives 2τ. An orbit that nothing leaves keeps the weight of one repeat."""
    assert qg.diagonal_form_factor(complete(7), n) == pytest.approx(n / 21, rel=1e-5)
    isolated_edges = generic(nx.cubical_graph())
    assert qg.diagonal_form_factor(isolated_edges, [n, n + 1]).tolist() == [2, 0]
    ring = qg.QuantumGraph([(0, 1), (1, 2), (2, 0)], 1, flux=[np.pi / 8, 0, 0])
    expected = 3 * (1 + np.cos(np.pi / 4 * (n // 3 % 8)))
    assert qg.diagonal_form_factor(ring, n) == pytest.approx(expected, abs=1e-5)
    star = generic(nx.star_graph(3), KIRCHHOFF)  # bipartite, which doubles the even steps
    assert qg.diagonal_form_factor(star, n) == pytest.approx(2 * n / 3, rel=1e-5)


def test_a_time_past_double_precision_is_refused():
    with pytest.raises(ValueError, match="cannot resolve"):
        qg.diagonal_form_factor(complete(7), 10**15)


def test_orbits_that_fade_slowly_do_not_depend_on_the_other_times():
    """Consecutive times are reached a step at a time, and a distant one by a matrix power."""
    reflection = 0.1
    transmission = np.sqrt(1 - reflection**2)
    mirror = qg.Unitary([[reflection, transmission], [transmission, -reflection]])
    path = qg.QuantumGraph([(0, 1), (1, 2)], 1, {1: mirror})
    n = np.arange(2, 402, 2)
    stepwise = qg.diagonal_form_factor(path, n)
    assert stepwise[5] == pytest.approx(by_orbits(path, 12))
    chosen = [199, 2, 32, 15]
    assert_allclose(qg.diagonal_form_factor(path, n[chosen]), stepwise[chosen], rtol=1e-10)
