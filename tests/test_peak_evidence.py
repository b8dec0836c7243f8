"""Evidence for the chapters on the peaks that is too slow or too dull to stand in them."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import qglib as qg

pytestmark = pytest.mark.slow

K4 = nx.complete_graph(4)
K5 = nx.complete_graph(5)
K33 = nx.complete_bipartite_graph(3, 3)
OCTAHEDRON = nx.octahedral_graph()


def build(shape):
    shape = nx.MultiGraph(shape) if isinstance(shape, list) else shape
    return qg.QuantumGraph(shape, qg.incommensurate_lengths(len(shape.edges), seed=1))


def ring(*strands):
    return [(v, (v + 1) % len(strands)) for v, count in enumerate(strands) for _ in range(count)]


def cycles(graph):
    return len(graph.edges) - len(graph.vertices) + 1


def levels(graph, count):
    return qg.unfold(graph, qg.spectrum(graph, count))


def measured(graph, x, m):
    """Eq. (P.1), and four times the error of eq. (P.3)."""
    error = np.sqrt(qg.rmt_form_factor(m / 2, "goe") / (2 * len(x)))
    scale = 2 * len(graph.edges)
    return pytest.approx(scale * np.cos(np.pi * m * x).mean(), abs=4 * scale * error)


def variance(graph):
    """The chapter's estimate of eq. (B.2)."""
    n = np.arange(1, 4001)
    form_factor = qg.circular_form_factor(n, 2 * len(graph.edges), "coe")
    form_factor[:6] = [qg.exact_form_factor(graph, steps) for steps in range(1, 7)]
    return len(graph.edges) / np.pi**2 * (np.sum(form_factor / n**2) + 1 / 4000) - 1 / 12


def lattice_part(graph):
    return (-1) ** cycles(graph) * 2 * len(graph.edges) * np.exp(-2 * np.pi**2 * variance(graph))


def eulerian_part(graph):
    first = np.sqrt(2 * len(graph.edges) * float(qg.eulerian_term(graph)))
    return np.sqrt(2) * (41 / 48) ** graph.degrees.count(4) * first


@pytest.mark.parametrize(
    "shape, orders, count",
    [(K4, [2], 300_000), (K33, [2], 300_000), (K5, [8, 16], 1_000_000)],
    ids=["K4", "K3,3", "K5"],
)
def test_levels_have_the_exact_amplitudes(shape, orders, count):
    graph = build(shape)
    x = levels(graph, count)
    for m in orders:
        exact = qg.peak_amplitude(graph, m)
        assert exact == measured(graph, x, m)
        assert exact != measured(graph, x, m + 0.001)


@pytest.mark.parametrize(
    "shape, m, bump",
    [(K5, 1, 0.4180), (OCTAHEDRON, 1, 0.2588), (K4, 2, 0.3152), (K33, 2, 0.0019)],
    ids=["K5", "octahedron", "K4", "K3,3"],
)
def test_exact_bumps(shape, m, bump):
    graph = build(shape)
    steps = m * len(graph.edges)
    before, at, after = (qg.exact_form_factor(graph, steps + shift) for shift in (-2, 0, 2))
    assert float(at - (before + after) / 2) == pytest.approx(bump, abs=1e-4)


@pytest.mark.parametrize("size, count", [(6, 1_000_000), (7, 6_000_000)])
def test_levels_hear_the_cycles_of_k7_and_none_on_k6(size, count):
    graph = build(nx.complete_graph(size))
    edges = len(graph.edges)
    heard = measured(graph, levels(graph, count), 1)
    assert qg.count_eulerian_cycles(graph) * edges * (2 / (size - 1)) ** edges == heard
    assert (heard == 0) == (size == 6)


def test_lattice_holds_for_equal_lengths_and_moves_with_a_dirichlet_vertex():
    plain = build(K5)
    j = np.arange(1, 20_001)
    equal, dirichlet = plain.replace(lengths=1.0), plain.replace(conditions={0: qg.Dirichlet()})
    assert np.mean(levels(equal, len(j)) - j) == pytest.approx(3, abs=2e-3)
    assert np.mean(levels(dirichlet, len(j)) - j) == pytest.approx(2.5, abs=2e-3)


@pytest.mark.parametrize("shape", [nx.petersen_graph(), nx.star_graph(5)], ids=["Petersen", "star"])
def test_short_orbits_estimate_the_variance(shape):
    graph = build(shape)
    found = np.var(levels(graph, 100_000) - np.arange(100_000))
    assert variance(graph) == pytest.approx(found, abs=0.004)


@pytest.mark.parametrize("shape", [K5, OCTAHEDRON], ids=["K5", "octahedron"])
def test_preferred_orientation_has_the_same_lattice_and_second_peak(shape):
    plain = build(shape)
    twisted = plain.replace(conditions=qg.PreferredOrientation(), order={0: [2, 1, 3, 4]})
    x = qg.unfold(twisted, qg.spectrum(twisted, 200_000, 50_000))
    below = len(qg.negative_eigenvalues(twisted)) + qg.zero_multiplicity(twisted)
    offset = np.mean(x - np.arange(50_001, 250_001))
    assert offset == pytest.approx(below - cycles(plain) / 2, abs=5e-3)
    assert qg.peak_amplitude(plain, 2) == measured(twisted, x, 2)


@pytest.mark.parametrize(
    "shape, is_close",
    [
        (K4, False),
        (K33, True),
        (nx.cubical_graph(), True),
        (nx.petersen_graph(), True),
        (nx.complete_graph(6), True),
    ],
    ids=["K4", "K3,3", "cube", "Petersen", "K6"],
)
def test_lattice_part_has_the_sign_and_mostly_the_size(shape, is_close):
    graph = build(shape)
    ratio = lattice_part(graph) / qg.peak_amplitude(graph, 2)
    assert ratio > 0
    assert (abs(ratio - 1) < 1 / 3) == is_close


@pytest.mark.parametrize("size", [11, 12])
def test_two_parts_follow_the_larger_circulants(size):
    graph = build(nx.circulant_graph(size, [1, 2]))
    second = measured(graph, levels(graph, 1_000_000), 2)
    assert eulerian_part(graph) + lattice_part(graph) == second
    assert eulerian_part(graph) - lattice_part(graph) != second


def test_odd_parity_cancels_the_second_peak_only_between_parts_of_one_size():
    cancels, survives = (
        build(nx.circulant_graph(8, [1, 2])),
        build(nx.complete_bipartite_graph(2, 4)),
    )
    assert eulerian_part(cancels) / lattice_part(cancels) == pytest.approx(-1, abs=0.05)
    assert abs(qg.class_amplitude(cancels, 2)) < 0.02
    assert eulerian_part(survives) / lattice_part(survives) < -3
    assert qg.class_amplitude(survives, 2) == Fraction(27, 8)


@pytest.mark.parametrize("extra, ratio", [([], 0.13), (2 * [(0, 1)], 0.05), ([(0, 0)], 0.46)])
def test_one_more_cycle_strengthens_the_second_peak_and_two_do_not(extra, ratio):
    first, second = qg.peak_amplitude(build([*OCTAHEDRON.edges, *extra]), [1, 2])
    assert second / first == pytest.approx(ratio, abs=0.01)


def test_even_parity_does_not_make_the_second_peak_positive():
    edges = [(0, 1), (0, 3), (0, 4), (1, 2), (1, 3), (1, 4), (2, 5), (2, 6), (3, 4), (5, 6)]
    assert qg.class_amplitude(build(edges), 2) == Fraction(-28160, 177147)


@pytest.mark.parametrize(
    "shape, m", [(K33, 64), ([*K4.edges, (0, 1)], 32)], ids=["K3,3", "K4 with a doubled edge"]
)
def test_local_exponent_is_nearest_to_the_law(shape, m):
    graph = build(shape)
    low, high = qg.peak_amplitude(graph, [m // 2, m])
    assert np.log2(low / high) == pytest.approx(float(qg.peak_decay(graph)[0]), abs=1 / 12)


def test_octahedron_grows_in_the_steps_of_the_formula():
    """A term of lower order keeps it below eq. (L.4), but nearly drops out of the steps."""
    m = np.array([4, 6, 8, 12, 16])
    formula = [13.11, 17.61, 21.66, 28.68, 34.63]  # m^(5/2) times the appendix's `formula`
    exact = qg.peak_amplitude(build(OCTAHEDRON), m)
    for sixths in 14, 15, 16:
        errors = np.abs(np.diff(m ** (sixths / 6) * exact) / np.diff(formula) - 1)
        assert errors.max() < 0.1 if sixths == 15 else errors.min() > 0.3


@pytest.mark.parametrize(
    "edges, nu, largest, bend", [(ring(3, 1, 3, 1), 2, 64, -0.38), (ring(3, 3, 1), 1.5, 32, 0.1)]
)
def test_exceptions_seem_to_have_a_squared_logarithm(edges, nu, largest, bend):
    m = largest // 2 ** np.arange(4)
    scaled = m**nu * qg.peak_amplitude(build(edges), m)
    assert np.diff(scaled, 2) == pytest.approx([bend, bend], rel=0.1)


def test_amplitude_of_the_uneven_square_changes_sign():
    before, after = qg.peak_amplitude(build(ring(3, 1, 3, 1)), [38, 39])
    assert before > 0 > after


@pytest.mark.parametrize(
    "edges, step, forecast",
    [(ring(2, 2, 2, 2, 2), 1, 0.038), (list(K5.edges)[1:], 2, 0.015)],
    ids=["doubled pentagon", "K5 less an edge"],
)
def test_predictions_from_16_to_31_are_hits(edges, step, forecast):
    mean = qg.peak_amplitude(build(edges), range(16, 32, step)).mean()
    assert abs(mean - forecast) <= forecast / 4
