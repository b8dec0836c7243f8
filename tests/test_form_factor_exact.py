import math
from collections import defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from advice import follow, refusal
from cases import KIRCHHOFF, complete, generic, octahedron, random_graph, with_generic_lengths

import qglib as qg


def test_half_the_heisenberg_time():
    assert qg.exact_form_factor(octahedron(), 12) == Fraction(3927771, 4194304)
    assert qg.exact_form_factor(complete(5), 10) == Fraction(526321, 524288)
    assert qg.class_amplitude(complete(5), 1) == Fraction(10 * 264, 2**10)
    assert qg.class_amplitude(complete(5), 2) == Fraction(36135, 16384)


@pytest.mark.parametrize("seed", range(60))
def test_against_the_list_of_orbits(seed):
    graph, n = random_graph(np.random.default_rng(seed), 4, 4), 1 + seed % 6
    classes = defaultdict(int)
    for p in qg.periodic_orbits(graph, n):
        crossings = np.bincount(np.array(p.bonds) // 2, minlength=len(graph.edges))
        classes[tuple(crossings.tolist())] += p.amplitude * (n // p.repetition)
    found = qg.class_amplitudes(graph, n)
    assert set(found) <= set(classes)
    for crossings, amplitude in classes.items():
        tolerance = 0 if isinstance(amplitude, Fraction) else 1e-12
        assert abs(found.get(crossings, 0) - amplitude) <= tolerance
        assert abs(qg.class_amplitude(graph, crossings) - amplitude) <= tolerance
    total = sum(abs(a) ** 2 for a in classes.values()) / (2 * len(graph.edges))
    assert qg.exact_form_factor(with_generic_lengths(graph), n) == pytest.approx(total, abs=1e-12)


@pytest.mark.parametrize("n", range(1, 10))
def test_preferred_orientation_equals_kirchhoff_for_even_degrees(n):
    g = nx.MultiGraph([(0, 0), (0, 1), (0, 1), (0, 2), (0, 2), (1, 2), (1, 2)])
    for shape in g, nx.complete_graph(5):
        value = qg.exact_form_factor(generic(shape), n)
        assert isinstance(value, Fraction)
        assert value == qg.exact_form_factor(generic(shape, KIRCHHOFF), n)


def test_amplitudes_past_64_bits():
    # On a lasso, the orbit that only bounces along the tail meets -1/3 at each return.
    lasso = qg.QuantumGraph([(0, 0), (0, 1)], [1, 2])
    assert qg.class_amplitude(lasso, [0, 200]) == 2 * Fraction(-1, 3) ** 100
    exact = qg.exact_form_factor(lasso, 70)
    value, error = qg.eigenphase_form_factor(lasso, 70, 100_000)
    assert exact.denominator > 2**128 and abs(value - exact) < 4 * error


def test_keys_past_64_bits():
    assert qg.exact_form_factor(complete(11), 2) == 2 * Fraction(4, 5) ** 4
    assert qg.exact_form_factor(complete(11), 3) == math.comb(11, 3) * Fraction(6, 125) ** 2 / 110
    assert qg.class_amplitude(generic(nx.cycle_graph(100), KIRCHHOFF), 3) == 200


def test_flux_enters_only_through_cycles():
    ring = qg.QuantumGraph(nx.cycle_graph(3), qg.incommensurate_lengths(3), flux={(0, 1): 0.4})
    assert qg.exact_form_factor(ring, 6) == pytest.approx(6 * np.cos(0.8) ** 2)
    gauge = [np.sin(v) - np.sin(u) for u, v in octahedron().edges]
    expected = qg.exact_form_factor(octahedron(), 6)
    assert qg.exact_form_factor(octahedron(flux=gauge), 6) == pytest.approx(expected)


def test_a_nearly_rational_matrix_is_not_rounded():
    ring = qg.QuantumGraph([(0, 0)], 1, flux=1e-6)
    assert qg.class_amplitude(ring, 1) == pytest.approx(2 * np.cos(1e-6), abs=1e-15)
    reflection = 3 / 5 + 1e-10
    transmission = np.sqrt(1 - reflection**2)
    mirror = qg.Unitary([[reflection, transmission], [transmission, -reflection]])
    path = qg.QuantumGraph([(0, 1), (1, 2)], 1, {1: mirror})
    assert qg.class_amplitude(path, [2, 0]) == pytest.approx(2 * reflection, abs=1e-14)


@pytest.mark.parametrize("flux", [-0.5, 0.5])
def test_flux_on_an_interval_cancels_whatever_its_sign(flux):
    interval = qg.QuantumGraph([(0, 1)], 1, {1: qg.Dirichlet()}, flux=flux)
    assert qg.class_amplitude(interval, 2) == pytest.approx(-2)


def test_squares_past_64_bits_of_amplitudes_that_fit():
    lasso = qg.QuantumGraph([(0, 0), (0, 1)], [1, 2])
    squares = sum(amplitude**2 for amplitude in qg.class_amplitudes(lasso, 30).values())
    assert qg.exact_form_factor(lasso, 30) == squares / 4


@pytest.mark.parametrize(
    ("lengths", "cause"),
    [
        (1.0, "(0, 1) and (0, 2) have the same length"),
        ([*qg.incommensurate_lengths(8), 0.3, 0.1 + 0.2], "(2, 4) and (3, 4) have the same"),
        (np.linspace(1, 2, 10), "multiples of 0.1111"),
        (np.float32(np.linspace(1, 2, 10)), "multiples of 0.1111"),
        (np.linspace(1, np.sqrt(2), 10), "differ by multiples of 0.04602"),
        (np.pi * np.array([2, 3, 5, 7, 11, 13, 17, 19, 23, 29]), "multiples of 3.142"),
    ],
)
def test_commensurate_lengths_are_refused(lengths, cause):
    graph = qg.QuantumGraph(nx.complete_graph(5), lengths)
    for function in qg.eigenphase_form_factor, qg.exact_form_factor:
        message = refusal(function, graph, 10)
        assert cause in message
    mended = follow(message, "graph.replace", graph=graph)
    assert qg.exact_form_factor(mended, 10) == Fraction(526321, 524288)
    assert qg.class_amplitudes(graph, 4) == qg.class_amplitudes(mended, 4)
    assert abs(qg.sampled_class_amplitude(graph, 1).value - 165 / 64) < 0.1


def test_lengths_to_the_millimetre_pass_and_cost_little():
    """Classes that are equally long add up in eq. (5.1). The methods page quotes these figures."""
    rng = np.random.default_rng(0)
    classes = qg.class_amplitudes(complete(5), 10)
    crossings, amplitudes = np.array(list(classes)), np.array(list(classes.values()), dtype=float)

    def true_form_factor(millimetres):
        return np.sum(np.bincount(crossings @ millimetres, amplitudes) ** 2) / 20

    assert true_form_factor(np.ones(10, dtype=int)) == pytest.approx(17.18, abs=0.01)
    draws = [500 + rng.choice(501, 10, replace=False) for _ in range(400)]
    costs = np.abs(np.array(list(map(true_form_factor, draws))) / (526321 / 524288) - 1)
    assert np.quantile(costs, [0.5, 0.95]) == pytest.approx([0.02, 0.07], abs=0.01)
    for edges in 3, 4, 6, 10:
        star = qg.QuantumGraph(nx.star_graph(edges), 1.0)
        for draw in draws[:100]:
            assert qg.exact_form_factor(star.replace(lengths=draw[:edges] / 1000), 1) == 0
