"""The sum over flows, against the sum over orbits and against exact arithmetic."""

import math
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, PREFERRED
from scipy.optimize import brentq

import qglib as qg

ERROR = 1e-13  # for each step of an orbit: a tenth of the stated error


def multigraph(rng):
    """Connected, with loops, leaves and parallel edges."""
    vertices = rng.integers(1, 5)
    edges = [(v, rng.integers(v)) for v in range(1, vertices)]
    edges += rng.integers(vertices, size=(rng.integers(vertices == 1, 4), 2)).tolist()
    return rng.permutation(edges).tolist()


def check(graph, m, exact):
    assert abs(qg.peak_amplitude(graph, m) - complex(exact)) < ERROR * m * len(graph.edges)


@pytest.mark.parametrize("seed", range(30))
def test_flows_equal_orbits_on_random_multigraphs(seed):
    rng = np.random.default_rng(seed)
    edges = multigraph(rng)
    even = [v for v, d in nx.MultiGraph(edges).degree if d % 2 == 0 or d == 1]
    conditions = {v: (KIRCHHOFF, PREFERRED)[rng.integers(2)] for v in even}
    graph = qg.QuantumGraph(edges, 1.0, conditions, flux=seed % 2 * rng.normal(size=len(edges)))
    for m in 1, 2, 3, 4:
        check(graph, m, qg.class_amplitude(graph, m))


@pytest.mark.parametrize(
    "shape",
    [nx.complete_graph(5), nx.octahedral_graph(), nx.complete_bipartite_graph(3, 3)],
    ids=["K5", "octahedron", "K3,3"],
)
def test_flows_equal_orbits_on_graphs_with_many_symmetries(shape):
    graph = qg.QuantumGraph(shape, 1.0)
    for m in 1, 2:
        check(graph, m, qg.class_amplitude(graph, m))


def exact_bundle(m, d):
    """Eq. (D.4) in whole numbers: m! times the Laguerre polynomial is raised to the power d."""
    laguerre = [(-1) ** k * math.comb(m - 1, k - 1) * math.perm(m, m - k) for k in range(1, m + 1)]
    power = np.array([1], object)
    for _ in range(d):
        power = np.convolve(power, np.array(laguerre, object))
    moments = (math.factorial(k - 1) * Fraction(2, d) ** k for k in range(d, m * d + 1))
    return 2 * m * d * sum(map(Fraction.__mul__, moments, power)) / math.factorial(m) ** d


@pytest.mark.parametrize("d, m", [(2, 99), (3, 2), (3, 100), (4, 1), (4, 41), (5, 12), (6, 7)])
def test_bundle_and_star_have_the_laguerre_integral(d, m):
    exact = exact_bundle(m, d)
    check(qg.QuantumGraph(d * [(0, 1)], 1.0), m, exact)
    check(qg.QuantumGraph(nx.star_graph(d), 1.0), 2 * m, exact)


@pytest.mark.parametrize("edges, m, flux", [(1, 200, 0), (1, 100, 1e6), (14, 10, 0)])
def test_error_holds_on_a_circle_whose_terms_cancel_most(edges, m, flux):
    graph = qg.QuantumGraph([(v, (v + 1) % edges) for v in range(edges)], 1.0, flux=flux)
    check(graph, m, 2 * edges * math.cos(m * flux))


def test_error_holds_at_a_zero_and_a_warning_says_that_no_digit_is_left():
    def threaded(flux):
        return qg.QuantumGraph(3 * [(0, 1)], 1.0, flux=[flux, 0, 0])

    zero = brentq(lambda f: complex(qg.class_amplitude(threaded(f), 6)).real, 0, 0.8, xtol=1e-15)
    with pytest.warns(qg.InputWarning, match="m = 6 is zero to within its error"):
        check(threaded(zero), 6, 0)


def test_a_person_sees_a_progress_bar(monkeypatch, capsys):
    monkeypatch.setattr(qg._support.display, "_watched_stream", lambda: sys.stderr)
    monkeypatch.setattr(qg._support.display, "_BAR_DELAY", 0)
    qg.peak_amplitude(qg.QuantumGraph(nx.complete_graph(4), 1.0), 8)
    assert "peak 8" in capsys.readouterr().err


def test_result_has_the_shape_of_m():
    graph = qg.QuantumGraph(nx.complete_graph(4), 1.0)
    second = qg.peak_amplitude(graph, 2)
    assert type(second) is float
    assert qg.peak_amplitude(graph, [[2, 3], [1, 2]]).tolist() == [[second, 0], [0, second]]
    assert qg.peak_amplitude(graph, []).shape == (0,)


def test_no_orbit_covers_two_components():
    assert qg.peak_amplitude(qg.QuantumGraph([(0, 0), (1, 1)], 1.0), 2) == 0


@pytest.mark.parametrize(
    "vertex, condition",
    [(0, qg.Dirichlet()), (0, qg.Delta(1)), (0, qg.PreferredOrientation(0.1)), (1, PREFERRED)],
)
def test_other_conditions_are_refused(vertex, condition):
    graph = qg.QuantumGraph([(0, 1), (0, 1), (0, 2), (0, 2), (1, 2)], 1.0, {vertex: condition})
    with pytest.raises(ValueError, match=f"vertex {vertex}, of degree.*class_amplitude"):
        qg.peak_amplitude(graph, 2)


@pytest.mark.parametrize("m, message", [(0, "at least 1"), (2.5, "integers"), (np.nan, "finite")])
def test_wrong_m_is_named(m, message):
    with pytest.raises(ValueError, match=f"m must be {message}"):
        qg.peak_amplitude(qg.QuantumGraph([(0, 0)], 1.0), m)


@pytest.mark.parametrize("vertices, m", [(2, 10**15), (4, 10**4), (5, 200), (9, 1), (60, 2)])
def test_large_jobs_are_refused(vertices, m):
    with pytest.raises(ValueError, match="sum over flows .* is too large"):
        qg.peak_amplitude(qg.QuantumGraph(nx.complete_graph(vertices), 1.0), m)
