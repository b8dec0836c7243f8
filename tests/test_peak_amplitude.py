"""The sum over flows, against the sum over orbits and against exact arithmetic."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, PREFERRED

import qglib as qg

ERROR = 1e-12  # well within the stated one


def multigraph(rng):
    """Connected, with loops, leaves and parallel edges."""
    vertices = rng.integers(1, 5)
    edges = [(v, rng.integers(v)) for v in range(1, vertices)]
    edges += rng.integers(vertices, size=(rng.integers(vertices == 1, 4), 2)).tolist()
    return rng.permutation(edges).tolist()


def orbit_sums(graph, orders):
    return [complex(qg.class_amplitude(graph, m)) for m in orders]


@pytest.mark.parametrize("seed", range(30))
def test_flows_equal_orbits_on_random_multigraphs(seed):
    rng = np.random.default_rng(seed)
    edges = multigraph(rng)
    even = [v for v, d in nx.MultiGraph(edges).degree if d % 2 == 0 or d == 1]
    conditions = {v: (KIRCHHOFF, PREFERRED)[rng.integers(2)] for v in even}
    graph = qg.QuantumGraph(edges, 1.0, conditions, flux=seed % 2 * rng.normal(size=len(edges)))
    orders = [1, 2, 3, 4]
    assert qg.peak_amplitude(graph, orders) == pytest.approx(orbit_sums(graph, orders), abs=ERROR)


@pytest.mark.parametrize(
    "shape",
    [nx.complete_graph(5), nx.octahedral_graph(), nx.complete_bipartite_graph(3, 3)],
    ids=["K5", "octahedron", "K3,3"],
)
def test_flows_equal_orbits_on_graphs_with_many_symmetries(shape):
    graph = qg.QuantumGraph(shape, 1.0)
    assert qg.peak_amplitude(graph, [1, 2]) == pytest.approx(orbit_sums(graph, [1, 2]), abs=ERROR)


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
    exact = pytest.approx(float(exact_bundle(m, d)), abs=ERROR)
    assert qg.peak_amplitude(qg.QuantumGraph(d * [(0, 1)], 1.0), m) == exact
    assert qg.peak_amplitude(qg.QuantumGraph(nx.star_graph(d), 1.0), 2 * m) == exact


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
