import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, PREFERRED, complete, generic, octahedron, random_graph
from numpy.testing import assert_allclose, assert_array_equal
from oracle import check_case, check_spectrum, precise_winding_count, winding_count
from scipy.optimize import brentq

import qglib as qg
from qglib.spectra import _cells

REFERENCE = json.loads((Path(__file__).parent / "reference_spectra.json").read_text())["cases"]
KINDS = {
    "preferred_orientation": qg.PreferredOrientation,
    "kirchhoff": qg.Kirchhoff,
    "delta": qg.Delta,
    "dirichlet": qg.Dirichlet,
}


def assert_accurate(actual, expected):
    assert np.shape(actual) == np.shape(expected)
    assert_allclose(actual, expected, rtol=1e-14, atol=1e-12)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_fifty_digit_reference(case):
    conditions = [dict(condition) for condition in case["conditions"]]
    conditions = {v: KINDS[c.pop("kind")](**c) for v, c in enumerate(conditions)}
    graph = qg.QuantumGraph(case["edges"], case["lengths"], conditions)
    assert_accurate(qg.negative_eigenvalues(graph), np.array(case["negative"], dtype=float))
    for run in case["runs"]:
        expected = np.array(run["k"], dtype=float)
        assert_accurate(qg.spectrum(graph, 16, run["start"]), expected)
        assert_accurate(qg.spectrum(graph, run["start"] + 16)[-16:], expected)


@pytest.mark.parametrize("start", [0, 10**6, 10**12])
def test_interval_and_ring(start):
    n = start + np.arange(1, 201)
    for conditions, shift in (KIRCHHOFF, 0), (qg.Dirichlet(), 0), ({0: qg.Dirichlet()}, 0.5):
        interval = qg.QuantumGraph([(0, 1)], 1.3, conditions)
        assert_accurate(qg.spectrum(interval, 200, start), (n - shift) * np.pi / 1.3)
    ring = qg.QuantumGraph([(0, 0)], 1.3)
    assert_accurate(qg.spectrum(ring, 200, start), (n + 1) // 2 * 2 * np.pi / 1.3)


@pytest.mark.parametrize("flux", [1e-9, 0.7, np.pi, 2 * np.pi, -11.0])
def test_ring_with_flux(flux):
    ring = qg.QuantumGraph([(0, 1), (2, 1), (2, 0)], [1, 0.3, 0.9], flux=[flux / 2, -flux / 2, 0])
    expected = np.sort(np.abs(2 * np.pi * np.arange(-99, 99) + flux)) / 2.2
    assert qg.zero_multiplicity(ring) == (flux == 2 * np.pi)
    assert_accurate(qg.spectrum(ring, 100), expected[expected > 0][:100])


def test_star():
    lengths = qg.incommensurate_lengths(30, seed=2)
    poles = np.sort(((np.arange(40)[:, None] + 0.5) * np.pi / lengths).ravel())[:301]
    roots = [
        brentq(lambda k: np.tan(k * lengths).sum(), a + 1e-11, b - 1e-11, xtol=1e-14)
        for a, b in zip(poles[:-1], poles[1:], strict=True)
    ]
    assert_accurate(qg.spectrum(qg.QuantumGraph(nx.star_graph(30), lengths), 300), roots)


@pytest.mark.parametrize(
    "g", [nx.complete_graph(9), nx.cubical_graph(), nx.petersen_graph(), nx.star_graph(50)], ids=str
)
@pytest.mark.parametrize("periods", [0, 10**5])
def test_equilateral_graphs_follow_the_discrete_laplacian(g, periods):
    cosines = 1 - nx.normalized_laplacian_spectrum(g)
    angles, extra = np.arccos(cosines[np.abs(cosines) < 1 - 1e-9]), len(g.edges) - len(g)
    poles = [np.pi] * (extra + 2 * nx.is_bipartite(g)) + [2 * np.pi] * (extra + 2)
    expected = np.sort([*angles, *(2 * np.pi - angles), *poles]) + 2 * np.pi * periods
    k = qg.spectrum(qg.QuantumGraph(g, 1), len(expected), periods * len(expected))
    assert_accurate(k, expected)


@pytest.mark.parametrize("seed", range(150))
def test_random_graphs_against_the_winding_count(seed):
    check_case(seed)


@pytest.mark.parametrize("seed", [442, 2600, 2768, 3244])
def test_cases_that_need_the_sixty_digit_count(seed):
    check_case(seed)


@pytest.mark.parametrize("seed", [763, 937, 4098])
def test_states_that_almost_bind(seed):
    assert qg.spectrum(random_graph(np.random.default_rng(seed)), 1)[0] < 1e-5
    check_case(seed)


def test_a_zero_mode_is_not_a_small_positive_level():
    """The constant solves every preferred-orientation graph, whatever its lengths and scale."""
    check_case(9775)
    rng = np.random.default_rng(0)
    edges = [(2, 1), (0, 1), (1, 0), (1, 1), (1, 0), (2, 1), (1, 0), (3, 0)]
    for scale, short in [(0.007644674517697907, 0.1), *10 ** rng.uniform(-3, [3, 0], (200, 2))]:
        lengths = [short, 1, short, 1, short, 1, short, short]
        graph = qg.QuantumGraph(edges, lengths, qg.PreferredOrientation(scale=scale))
        assert qg.zero_multiplicity(graph) >= 1
        assert not qg.counting_function(graph, np.geomspace(1e-16, 1e-9, 200)).any()


def test_the_two_winding_counts_agree():
    for seed in range(10):
        graph = random_graph(np.random.default_rng(seed))
        assert winding_count(graph, 5.3) == precise_winding_count(graph, 5.3)


@pytest.mark.parametrize("start", [0, 2 * 10**5, 10**9])
def test_larger_and_nearly_decoupled_graphs(start):
    check_spectrum(generic(nx.cubical_graph()), 200, start)
    check_spectrum(complete(9), 20, start)
    check_spectrum(generic(nx.random_regular_graph(4, 40, seed=1), KIRCHHOFF), 8, start)


@pytest.mark.parametrize("seed", range(3))
def test_high_levels_of_the_cube_are_those_of_its_edges_in_any_cyclic_order(seed):
    lengths = qg.incommensurate_lengths(12, seed)
    rungs = np.outer(np.arange(1, 8000), lengths.sum() / lengths)  # unfolded, of each edge
    ladders = np.sort(rungs[rungs > 50_000])[:2000]

    def distance(shape):
        shuffle = np.random.default_rng(seed).permutation
        order = {v: shuffle(list(shape[v])).tolist() for v in shape}
        graph = qg.QuantumGraph(shape, lengths, PREFERRED, order=order)
        levels = qg.unfold(graph, qg.spectrum(graph, 2100, 49_950))
        return np.abs(ladders[:, None] - levels).min(axis=1).max()

    assert distance(nx.cubical_graph()) < 0.01  # of a mean spacing
    assert distance(nx.octahedral_graph()) > 0.5  # the control: its edges stay coupled


@pytest.mark.parametrize("unit", [1e-9, 3.7, 1e3, 1e9])
def test_scaling(unit):
    graph = octahedron()
    scaled = qg.QuantumGraph(graph.edges, graph.lengths * unit, qg.PreferredOrientation(0, unit))
    assert_accurate(qg.spectrum(scaled, 2000) * unit, qg.spectrum(graph, 2000))
    assert_accurate(qg.negative_eigenvalues(scaled) * unit**2, qg.negative_eigenvalues(graph))
    assert qg.zero_multiplicity(scaled) == 1


@pytest.mark.parametrize("share", [0.5, 0.3, 1e-9])
def test_a_kirchhoff_vertex_of_degree_two_is_invisible(share):
    graph = octahedron()
    (u, v), length = graph.edges[-1], graph.lengths[-1]
    split = qg.QuantumGraph(
        [*graph.edges[:-1], (u, "new"), ("new", v)],
        [*graph.lengths[:-1], share * length, (1 - share) * length],
        dict.fromkeys(graph.vertices, PREFERRED),
    )
    assert_accurate(qg.spectrum(split, 5000), qg.spectrum(graph, 5000))
    assert_accurate(qg.negative_eigenvalues(split), qg.negative_eigenvalues(graph))


def test_gauge_invariance():
    rng = np.random.default_rng(0)
    flux, gauge = rng.normal(size=12), rng.normal(size=6)
    change = [gauge[v] - gauge[u] for u, v in octahedron().edges]
    k = qg.spectrum(octahedron(flux=flux), 3000)
    assert_accurate(qg.spectrum(octahedron(flux=flux + change), 3000), k)
    assert np.abs(k - qg.spectrum(octahedron(), 3000)).max() > 0.01


def test_components_merge_and_each_has_a_zero_mode():
    graph = qg.QuantumGraph([(0, 1), (2, 3), (4, 4), (5, 6)], [1, 1, 2, 1e-6])
    assert qg.zero_multiplicity(graph) == 4 and len(qg.negative_eigenvalues(graph)) == 0
    assert_accurate(qg.spectrum(graph, 40), np.repeat(np.arange(1, 11), 4) * np.pi)


@pytest.mark.parametrize("alpha", [-1e-12, -0.1, -2.0, -2.1, -50.0, -1e8])
def test_bound_states_of_a_robin_interval(alpha):
    graph = qg.QuantumGraph([(0, 1)], 1, qg.Delta(alpha))
    states = [lambda x: x * np.tanh(x / 2) + alpha, lambda x: x / np.tanh(x / 2) + alpha]
    kappa = [brentq(f, 1e-9, 3 - 2 * alpha, xtol=1e-20) for f in states[: 1 + (alpha < -2)]]
    assert_accurate(np.sqrt(-qg.negative_eigenvalues(graph)), kappa)
    assert qg.zero_multiplicity(graph) == (alpha == -2)  # ψ = x - 1/2


def test_degenerate_bound_states_of_a_preferred_orientation_star():
    # Exner and Tater: a vertex with d half-lines binds at κ = tan(πm/d), 0 < m < d/2.
    edges = [(centre, (centre, j)) for centre in "ab" for j in range(7)]
    graph = qg.QuantumGraph(edges, 100, dict.fromkeys("ab", PREFERRED))
    expected = -(np.repeat(np.tan(np.pi * np.array([3, 2, 1]) / 7), 2) ** 2)
    assert_accurate(qg.negative_eigenvalues(graph), expected)


@pytest.mark.parametrize("graph", [octahedron(), qg.QuantumGraph(nx.complete_graph(5), 1)], ids=str)
def test_all_entry_points_agree_to_the_bit(graph):
    k = qg.spectrum(graph, 30_000)
    assert_array_equal(qg.spectrum(graph, np.int32(777), 12_345), k[12_345:13_122])
    assert_array_equal(np.concatenate(list(qg.spectrum_blocks(graph, 30_000, size=7001))), k)
    assert_array_equal(qg.spectrum_between(graph, k[10], k[900]), k[(k > k[10]) & (k <= k[900])])
    assert_array_equal(qg.spectrum_between(graph, -5, k[3]), k[k <= k[3]])
    for x in k[:-50], np.nextafter(k[:-50], 0), k[:-50] + 1e-3:
        assert_array_equal(qg.counting_function(graph, x), np.searchsorted(k, x, side="right"))
    assert qg.counting_function(graph, 0) == qg.counting_function(graph, -1) == 0
    assert qg.spectrum(graph, 0).shape == qg.spectrum_between(graph, 2, 2).shape == (0,)
    assert qg.counting_function(graph, []).shape == (0,)


@pytest.mark.parametrize("seed", range(25))
def test_strong_couplings_across_the_switch_to_the_sparse_form(seed):
    rng = np.random.default_rng(seed)
    shape = (nx.complete_graph(5), nx.octahedral_graph(), nx.cubical_graph())[seed % 3]
    lengths = (1.0, rng.uniform(1, 2, len(shape.edges)))[seed % 2]
    condition = qg.PreferredOrientation(rng.choice([0, 0.01, 1]), 10 ** rng.uniform(-9, -2))
    graph = qg.QuantumGraph(shape, lengths, condition)
    cells = _cells.cut_into_cells(graph, "a test", 0)
    assert cells.switch
    start = max(qg.counting_function(graph, cells.switch * cells.step) - 20, 0)
    check_spectrum(graph, 40, start)
    k = qg.spectrum(graph, 40, start)
    assert_array_equal(k, [qg.spectrum(graph, 1, start + i)[0] for i in range(40)])
    assert (qg.counting_function(graph, k) > start + np.arange(40)).all()


def test_a_lost_eigenvalue_raises(monkeypatch):
    honest = _cells._interpolate

    def forgetful(*arguments):
        below, k = honest(*arguments)
        return _cells.Stretch(below, np.delete(k, len(k) // 2))

    monkeypatch.setattr(_cells, "_interpolate", forgetful)
    for count in 100, 50_000:
        with pytest.raises(ArithmeticError, match="contradict"):
            qg.spectrum(octahedron(), count)


@pytest.mark.parametrize("seed", range(8))
def test_lengths_that_differ_in_the_last_digit(seed):
    """Near a pole, the huge terms of edges on its two sides must not cancel exactly."""
    shape = (nx.octahedral_graph(), nx.complete_graph(5))[seed % 2]
    lengths = qg.incommensurate_lengths(len(shape.edges), seed, 1, 1 + 1e-15)
    equilateral = qg.spectrum(qg.QuantumGraph(shape, 1, PREFERRED), 10_000)
    assert_accurate(qg.spectrum(qg.QuantumGraph(shape, lengths, PREFERRED), 10_000), equilateral)


def test_counts_at_eigenvalues_in_any_order():
    graph = octahedron()
    index = np.random.default_rng(0).permutation(300)
    assert_array_equal(qg.counting_function(graph, qg.spectrum(graph, 300)[index]), index + 1)


def test_the_caller_may_change_the_bound_states_that_it_gets():
    well = qg.QuantumGraph([(0, 1), (1, 2)], 50, {1: qg.Delta(-2)})
    qg.negative_eigenvalues(well)[:] = 0
    assert_accurate(qg.negative_eigenvalues(well), [-1])


def test_a_count_far_above_weyls_law():
    """Each of ten intervals binds two states. Its next is even: k tan(k/2) = -50."""
    intervals = qg.QuantumGraph([(2 * j, 2 * j + 1) for j in range(10)], 1, qg.Delta(-50))
    k = brentq(lambda k: k * np.tan(k / 2) + 50, 3.15, 4, xtol=1e-15)
    for start in 0, 9:
        assert_accurate(qg.spectrum(intervals, 1, start), [k])


def test_a_count_that_decreases_raises(monkeypatch):
    honest = _cells.evaluate

    def stumbling(matrix, k):
        counts, secular = honest(matrix, k)
        counts[-1] -= 10 * (len(k) > 50)  # in the margin of a grid, where nothing else looks
        return counts, secular

    monkeypatch.setattr(_cells, "evaluate", stumbling)
    with pytest.raises(ArithmeticError, match="decreases"):
        qg.spectrum(octahedron(), 100)


@pytest.mark.parametrize("scale", [1e-9, 1e-11])
def test_strong_couplings_far_below_the_switch(scale):
    """As the scale goes to zero, the vertices become Kirchhoff's."""
    k = qg.spectrum(octahedron(qg.PreferredOrientation(scale=scale)), 40)
    assert_allclose(k, qg.spectrum(octahedron(KIRCHHOFF), 40), rtol=100 * scale)
    check_spectrum(octahedron(qg.PreferredOrientation(scale=scale)), 4, 0)
