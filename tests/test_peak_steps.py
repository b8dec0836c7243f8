"""The steps of the appendix on the peaks. Each is compared with a wrong version too."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, special

import qglib as qg


def secular(graph, z):
    return linalg.det(np.eye(2 * len(z)) - np.repeat(z, 2)[:, None] * qg.scattering_matrix(graph))


def tree_sum(graph, weights):
    """The sum, over the spanning trees, of the product of the weights off the tree."""
    edges = list(graph.edges)
    total = 0
    for off in itertools.combinations(range(len(edges)), len(edges) - len(graph.vertices) + 1):
        tree = nx.MultiGraph([ends for e, ends in enumerate(edges) if e not in off])
        if len(tree) == len(graph.vertices) and nx.is_connected(tree):
            total += np.prod(weights[list(off)])
    return total


def radial(m, j, t):
    n = (m - j) // 2
    log_norm = (math.lgamma(n + 1) - math.lgamma(n + j + 1) + j * np.log(t) - t) / 2
    return (-1) ** n * np.exp(log_norm) * special.eval_genlaguerre(n, j, t)


def bundle(d, m):
    return qg.peak_amplitude(qg.QuantumGraph(nx.star_graph(d), 1.0), 2 * np.asarray(m))


def test_bundle_of_four_has_the_logarithm():
    """Eq. (D.1). Without the logarithm the slope would be 0."""
    m = np.array([512, 1024])
    assert np.diff(m * bundle(4, m))[0] / np.log(2) == pytest.approx(8 / np.pi**2, rel=1e-4)


@pytest.mark.parametrize("d, next_power", [(3, 4 / 3), (5, 2 / 3), (6, 1 / 3), (7, 2 / 3)])
@pytest.mark.slow
def test_other_bundles_have_the_airy_constant(d, next_power):
    """Eq. (D.1), extrapolated in the power of the next term."""
    xi, step = np.linspace(-400, 10, 100_000, retstep=True)
    integral = np.sum(special.airy(xi)[0] ** d) * step
    integral += 5 / (8 * np.pi**3 * 20) if d == 6 else 0  # from below -400
    m = np.array([256, 512])
    limits = [
        np.polyfit(m**-next_power, bundle(d, m) * m ** ((d - 1) / 3 + wrong), 1)[1]
        for wrong in (0, 1 / 6)
    ]
    constant = pytest.approx(d * 2 ** ((2 * d + 1) / 3) * integral, rel=3e-3)
    assert limits[0] == constant
    assert limits[1] != constant


def test_laguerre_integral_needs_two_edges():
    """Eq. (D.4) would give 4 ∫ exp(-t/2) (t/2 - 1) dt = 0 for one edge at m = 2."""
    assert qg.class_amplitude(qg.QuantumGraph([(0, 1)], 1.0), 2) == 2


def test_coefficients_of_the_secular_function_follow_the_rule():
    edges = [(0, 1), (0, 1), (1, 2), (2, 0), (2, 3), (3, 3)]
    graph = qg.QuantumGraph(edges, 1.0)
    shape = nx.MultiGraph(edges)
    z = np.random.default_rng(0).uniform(0.3, 0.9, len(edges))

    def expansion(per_cycle):
        total = 0
        for f in itertools.product(range(3), repeat=len(edges)):
            once, twice = (
                nx.MultiGraph([e for e, power in zip(graph.edges, f, strict=True) if power == p])
                for p in (1, 2)
            )
            if any(degree != 2 for _, degree in once.degree):
                continue
            term = per_cycle ** nx.number_connected_components(once) * (-1) ** len(twice.edges)
            for v, d in shape.degree:
                term *= 2 / d if v in once else 1 - 2 * dict(twice.degree).get(v, 0) / d
            total += term * np.prod(z ** np.array(f))
        return total

    assert expansion(-2) == pytest.approx(secular(graph, z))
    assert expansion(2) != pytest.approx(secular(graph, z))


@pytest.mark.parametrize("f, j", [(0, 0), (0, 20), (1, 21), (2, 20)])
def test_radial_wave_has_the_wkb_form(f, j):
    m = 400
    alpha = np.linspace(0.5, 0.9, 200)
    theta = (m + 1) * alpha - m / 2 * np.sin(2 * alpha) - np.pi / 4
    scaled = radial(m - f, j, 2 * m * np.cos(alpha) ** 2) * np.sqrt(
        np.pi * m * np.sin(2 * alpha) / 2
    )
    phase = theta - f * alpha - j**2 * np.tan(alpha) / (4 * m)
    assert np.abs(scaled - np.cos(phase)).max() < 0.03
    assert np.abs(scaled - np.cos(phase - alpha)).max() > 0.3


@pytest.mark.parametrize("f", [0, 2])
def test_radial_wave_ends_in_an_airy_function(f):
    """The argument has the shift 1/m^(1/3) more than the leading term, from the energy m + 1."""
    m, j = 600, 70
    xi = np.linspace(-2, 2, 50)
    scaled = m ** (1 / 3) * radial(m - f, j, 2 * m + 2 * m ** (1 / 3) * xi)
    argument = xi + (f - 1) * m ** (-1 / 3)
    y = j / (2 * m ** (2 / 3))
    assert np.abs(scaled - special.airy(argument + y**2)[0]).max() < 0.02
    assert np.abs(scaled - special.airy(argument + 2 * y**2)[0]).max() > 0.06


@pytest.mark.parametrize(
    "shape", [nx.complete_graph(5), 3 * [(0, 1), (1, 2), (2, 0)]], ids=["K5", "tripled triangle"]
)
def test_derivative_at_a_stationary_level_is_a_sum_over_trees(shape):
    """Eq. (L.3)."""
    graph = qg.QuantumGraph(shape, 1.0)
    edges, degrees = len(graph.edges), np.array(graph.degrees)
    rng = np.random.default_rng(0)
    largest = 0
    for _ in range(10):
        angles = rng.uniform(0.3, 1.2, len(degrees))
        at_end = np.zeros(2 * edges)
        for ends, angle in zip(graph.ends, angles, strict=True):
            at_end[list(ends)] = angle * rng.permutation(np.resize([1, -1], len(ends)))
        z = np.exp(-1j * (at_end[0::2] + at_end[1::2]))
        derivative = (secular(graph, z * np.exp(-1e-6)) - secular(graph, z * np.exp(1e-6))) / 2e-6
        determinant = tree_sum(graph, 1j * (np.tan(at_end[0::2]) + np.tan(at_end[1::2])))
        factors = np.prod(np.cos(angles) ** (degrees - 2) / degrees)
        assert derivative == pytest.approx(2**edges * edges * determinant * factors, abs=1e-7)
        largest = max(largest, abs(derivative))
    assert largest > 0.01  # not only zeros were compared


def test_secular_function_has_a_cone_at_one():
    graph = qg.QuantumGraph(nx.complete_graph(4), 1.0)
    eta = 1e-3 * np.random.default_rng(0).uniform(0.2, 1, 6)
    cone = 2**6 / 3**4 * eta.sum() * tree_sum(graph, eta)
    assert secular(graph, np.exp(-eta)) / cone == pytest.approx(1, abs=0.01)
    assert secular(graph, -np.exp(-eta)) / cone != pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("shifts", [(0, 0, 0), (1, 0.2, 0), (0, 2, 0.5)])
def test_three_airy_functions_have_a_closed_integral(shifts):
    xi, step = np.linspace(-120, 10, 30_000, retstep=True)
    product = np.prod([special.airy(xi + shift)[0] for shift in shifts], axis=0)
    integral = np.sum(product * np.exp(-((xi / 80) ** 8))) * step
    turns = np.exp(2j * np.pi / 3) ** np.arange(3)
    for turn in turns:
        ai, _, bi, _ = special.airy(turn * np.dot(shifts, turns) / 3 ** (1 / 3))
        assert (ai * bi.conjugate()).real / 3 ** (1 / 6) == pytest.approx(integral, abs=1e-6)


@pytest.mark.parametrize("d, power", [(6, 2 / 3), (8, 5 / 6)])
def test_hermite_integral_falls_like_a_power(d, power):
    """The power is d/12 + 1/6, and not the d/4 - 1/2 of the oscillating region."""
    psi = np.linspace(-30, 30, 30_001)
    h = [special.eval_hermitenorm(m, psi * 2**0.5) * np.exp(-(psi**2) / 2) for m in (64, 128)]
    low, high = (np.sum((wave / np.linalg.norm(wave)) ** d) for wave in h)
    assert np.log2(low / high) == pytest.approx(power, abs=1 / 12)
