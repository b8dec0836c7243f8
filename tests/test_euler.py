import math
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, PREFERRED, complete, generic
from marks import slow
from numpy.testing import assert_allclose, assert_array_equal

import qglib as qg
from qglib.euler import multigraph

FAST = ["auto", "best", "roots", "sweep"]
METHODS = [*FAST, "transform", "undirected_transform"]
A007082 = [  # from the OEIS
    2,
    264,
    1015440,
    90449251200,
    169107043478365440,
    6267416821165079203599360,
    4435711276305905572695127676467200,
    58393052751308545653929138771580386824519680,
]


def brute_force(edges, directed=False):
    """Follow every trail that begins with the first edge."""

    def onward(vertex, left):
        steps = [(e, edge) for e in left for edge in (edges[e], edges[e][::-1])[: 2 - directed]]
        return sum(onward(v, left - {e}) for e, (u, v) in steps if u == vertex) if left else 1

    return sum(onward(v, set(range(1, len(edges)))) for v in edges[0][directed:])


def closed_walk(rng, vertices, steps):
    walk = rng.integers(vertices, size=steps).tolist()
    return [(walk[i - 1], walk[i]) for i in rng.permutation(steps)]


def torus(width, length):
    return nx.cartesian_product(nx.cycle_graph(width), nx.cycle_graph(length))


def shuffled(g):
    edges = list(g.edges())
    return [edges[i] for i in np.random.default_rng(0).permutation(len(edges))]


@pytest.mark.parametrize("seed", range(60))
def test_every_method_against_brute_force(seed):
    edges = closed_walk(np.random.default_rng(seed), 2 + seed % 4, 1 + seed % 8)
    labelled = [(f"v{u}", f"v{v}") for u, v in edges]
    assert {qg.count_eulerian_cycles(labelled, m) for m in METHODS} == {brute_force(edges)}
    assert qg.count_directed_eulerian_cycles(nx.MultiDiGraph(edges)) == brute_force(edges, True)


@pytest.mark.parametrize("seed", range(30))
def test_the_methods_agree_on_larger_multigraphs(seed):
    edges = closed_walk(np.random.default_rng(seed), 3 + seed % 5, 19)
    assert len({qg.count_eulerian_cycles(edges, method) for method in FAST}) == 1


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_graphs_and_graphs_with_no_cycle(method):
    g = nx.complete_graph(5)
    g.add_node("isolated")
    count = qg.count_eulerian_cycles(g, method)
    assert count == 264 and type(count) is int
    assert qg.count_eulerian_cycles(nx.octahedral_graph(), method) == 744
    assert qg.count_eulerian_cycles(nx.complete_graph(60), method) == 0
    assert qg.count_eulerian_cycles([(0, 0), (1, 1)], method) == 0


@pytest.mark.parametrize(
    ("j", "method"),
    [
        *((j, "auto") for j in range(1, 9)),
        (3, "undirected_transform"),
        (3, "sweep"),
        slow(4, "best"),
    ],
)
def test_complete_graphs(j, method):
    expected = A007082[j - 1] * math.factorial(j - 1) ** (2 * j + 1)
    assert qg.count_eulerian_cycles(nx.complete_graph(2 * j + 1), method) == expected


def test_antiprisms():
    a = [4, 44, 372, 2932]  # OEIS A297384
    while len(a) < 100:
        a.append(13 * a[-1] - 48 * a[-2] + 52 * a[-3] - 16 * a[-4])
    for n in 1, 2, 3, 4, 9, 100:
        edges = [(v, (v + step) % (2 * n)) for v in range(2 * n) for step in (1, 2)]
        assert qg.count_eulerian_cycles(shuffled(nx.MultiGraph(edges))) == 2 * a[n - 1]


@pytest.mark.parametrize("n", [3, 4, 30])
def test_narrow_tori(n):
    expected = 2 * (22**n + (2**n + 6 * 4**n - 8 * 5**n - 2 * 14**n) // 3)  # OEIS A282621
    assert qg.count_eulerian_cycles(shuffled(torus(3, n))) == expected


@pytest.mark.parametrize(
    "g", [torus(4, 5), nx.complete_multipartite_graph(4, 6), nx.turan_graph(8, 4)], ids=str
)
def test_auto_against_best(g):
    assert qg.count_eulerian_cycles(g) == qg.count_eulerian_cycles(g, "best")


@pytest.mark.parametrize("method", FAST)
def test_counts_past_64_bits(method):
    if method != "sweep":  # 80 edges are too wide for it
        assert qg.count_eulerian_cycles([(0, 1)] * 80, method) == 2 * math.factorial(79)
    assert qg.count_eulerian_cycles([(0, 0)] * 40, method) == 2**40 * math.factorial(39)
    assert qg.count_eulerian_cycles(nx.cycle_graph(5000), method) == 2


def test_de_bruijn_sequences():
    g = nx.MultiDiGraph([(v, (2 * v + bit) % 128) for v in range(128) for bit in (0, 1)])
    assert qg.count_directed_eulerian_cycles(g) == 2 ** (2**7 - 8)
    assert qg.count_directed_eulerian_cycles(nx.DiGraph([(0, 1)])) == 0


def test_the_transform_is_the_kronecker_product():
    y, values = np.array([[1, 0], [-1, 1]]), np.random.default_rng(0).integers(99, size=(3, 16))
    matrix = np.kron(np.kron(y, y), np.kron(y, y))
    assert_array_equal(qg.arithmetic_transform(values), values @ matrix.T)
    assert qg.arithmetic_transform([-(2**62) - 1, 2**62])[1] == 2**63 + 1
    assert qg.arithmetic_transform(2**60 * matrix[-1])[-1] == 2**64  # each value is small


@pytest.mark.parametrize("directed", [True, False])
def test_supports_against_the_list_of_orbits(directed):
    graph = qg.QuantumGraph([(0, 0), (0, 1), (1, 2), (2, 0), (1, 2)], 1, flux=[1, 2, 3, 4, 5])
    n = [5, 1, 4]
    counts = qg.walks_by_support(graph, n, directed=directed)
    amplitudes = qg.walks_by_support(graph, n, qg.scattering_matrix(graph), directed=directed)
    for row, steps in enumerate(n):
        expected = defaultdict(lambda: np.zeros(2, dtype=complex))
        for p in qg.periodic_orbits(graph, steps):
            support = sum({1 << (bond if directed else bond // 2) for bond in p.bonds})
            expected[support] += np.array([1, p.amplitude]) * (steps // p.repetition)
        table = np.array([expected[b] for b in range(counts.shape[1])])
        assert_array_equal(counts[row], table[:, 0].real)
        assert_allclose(amplitudes[row], table[:, 1], atol=1e-13)


def test_counts_by_support_stay_exact_past_the_precision_of_doubles():
    assert sum(qg.walks_by_support(nx.complete_graph(4), 37).tolist()) == 3**37 - 3


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("conditions", [KIRCHHOFF, PREFERRED], ids=str)
def test_the_eulerian_term_is_a_class_amplitude(seed, conditions):
    g = nx.MultiGraph(closed_walk(np.random.default_rng(seed), 5, 11))
    graph = generic(g, conditions)
    assert qg.eulerian_term(graph) == qg.eulerian_term(g) == qg.class_amplitude(graph, 1) ** 2 / 22


def test_asymptotics():
    for n in 7, 13:
        ratio = qg.count_eulerian_cycles(complete(n)) / math.exp(qg.log_mckay_robinson(n))
        assert ratio == pytest.approx(1, abs=0.01)
    assert math.isfinite(qg.log_mckay_robinson(10**6 + 1))


def test_a_directed_count_ignores_weights_and_isolated_vertices():
    g = nx.complete_graph(4, nx.DiGraph)
    expected = brute_force(list(g.edges), directed=True)
    nx.set_edge_attributes(g, 2.5, "weight")
    g.add_node("isolated")
    assert qg.count_directed_eulerian_cycles(g) == expected


def test_a_sum_over_roots_in_many_tasks(monkeypatch):
    monkeypatch.setattr(multigraph, "TASK_SECONDS", 2e-5)
    assert qg.count_eulerian_cycles(nx.octahedral_graph(), "roots") == 744


def test_the_eulerian_term_is_refused_where_a_distortion_changes_it():
    graph = complete(5, qg.PreferredOrientation(0.3))
    assert qg.class_amplitude(graph, 1) == 0  # at high energy, every vertex reflects
    with pytest.raises(ValueError, match="does not hold"):
        qg.eulerian_term(graph)


def test_a_count_just_below_the_modulus():
    """The sum over roots counts each tree V times, which here takes a second prime."""
    edges = 2 * list(nx.complete_multipartite_graph(2, 8).edges)
    assert qg.count_eulerian_cycles(edges, "roots") == qg.count_eulerian_cycles(edges, "best")
