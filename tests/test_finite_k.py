"""The sums over orbits with S at a finite k, against plain products and powers of that S."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from cases import PREFERRED, complete, generic, octahedron, random_graph, with_generic_lengths
from marks import slow
from numpy.testing import assert_allclose

import qglib as qg


def amplitude(S, bonds):
    return math.prod(S[after, before] for before, after in itertools.pairwise([*bonds, bonds[0]]))


def assert_the_plain_sums(graph, n, k):
    S = qg.scattering_matrix(graph, k)
    classes = defaultdict(complex)
    diagonal = 0
    for p in qg.periodic_orbits(graph, n, k=k):
        own = amplitude(S, p.bonds)
        assert p.amplitude == pytest.approx(own, abs=1e-12)
        crossings = np.bincount(np.array(p.bonds) // 2, minlength=len(graph.edges))
        classes[tuple(crossings.tolist())] += own * n / p.repetition
        partners = own + amplitude(S, p.reversal) * (p.reversal != p.bonds)
        diagonal += (n / p.repetition) ** 2 * (own * partners.conjugate()).real / len(S)
    found = qg.class_amplitudes(graph, n, k=k)
    assert set(found) <= set(classes)
    for crossings, expected in classes.items():
        assert found.get(crossings, 0) == pytest.approx(expected, abs=1e-11)
    for crossings in list(classes)[:5]:
        single = qg.class_amplitude(graph, crossings, k=k)
        assert single == pytest.approx(classes[crossings], abs=1e-11)
    total = sum(abs(each) ** 2 for each in classes.values()) / len(S)
    assert qg.exact_form_factor(graph, n, k=k) == pytest.approx(total, abs=1e-11)
    assert qg.diagonal_form_factor(graph, n, k=k) == pytest.approx(diagonal, abs=1e-11)


@pytest.mark.parametrize("seed", [*range(24), *map(slow, range(24, 80))])
def test_random_graphs(seed):
    rng = np.random.default_rng(seed)
    graph = with_generic_lengths(random_graph(rng, 4, 4))
    assert_the_plain_sums(graph, 1 + seed % 6, rng.choice([0, 1, 10 ** rng.uniform(-2, 2)]))


@pytest.mark.parametrize("n", [3, 4, 6, 8])
@pytest.mark.parametrize(
    "shape",
    [nx.complete_graph(4), nx.star_graph(3), nx.MultiGraph([(0, 1), (0, 1), (0, 1), (1, 2)])],
)
def test_routes_through_roundabouts_have_no_partner(shape, n):
    assert_the_plain_sums(generic(shape), n, 1.0)


def test_the_tetrahedron():
    assert qg.exact_form_factor(complete(4), 5, k=3) == pytest.approx(0.3031380717709033, abs=1e-14)
    assert qg.exact_form_factor(complete(4), 5) == 0


def test_only_the_limit_gives_fractions_and_ignores_the_scale():
    scaled = octahedron(qg.PreferredOrientation(scale=1e-6))
    assert qg.exact_form_factor(scaled, 6) == qg.exact_form_factor(scaled, 6, k=np.inf)
    assert qg.exact_form_factor(scaled, 6) == Fraction(491, 1024)
    at_three = qg.exact_form_factor(octahedron(), 6, k=3)
    assert type(at_three) is float
    assert qg.exact_form_factor(scaled, 6, k=3e6) == pytest.approx(at_three)


@pytest.mark.parametrize("n", [[5, 0, 1, 2, 3, 24], [3, 10**5]], ids=["by Newton", "by roots"])
@pytest.mark.parametrize("seed", range(40))
def test_sampled_phases_against_matrix_powers(seed, n):
    rng = np.random.default_rng(seed)
    graph = with_generic_lengths(random_graph(rng))
    k = rng.choice([0, 1, 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-1, 1)])
    source = np.random.default_rng(np.random.default_rng(seed).integers(2**63))
    phases = source.uniform(0, 2 * np.pi, (11, len(graph.edges)))
    u = np.exp(1j * np.repeat(phases, 2, axis=1))[:, :, None] * qg.scattering_matrix(graph, k)
    traces = np.array([np.linalg.trace(np.linalg.matrix_power(u, j)) for j in n])
    value = qg.eigenphase_form_factor(graph, n, 11, seed, k=k).value
    assert_allclose(value, np.mean(np.abs(traces) ** 2, axis=1) / u.shape[1], atol=1e-5)
    twice = np.linalg.trace(np.linalg.matrix_power(u, u.shape[1])) * np.exp(
        -2j * phases.sum(axis=1)
    )
    sampled = qg.sampled_class_amplitude(graph, 2, 11, seed, k=k).value
    assert sampled == pytest.approx(twice.mean(), abs=1e-6)


def test_the_peak_of_real_levels_follows_the_vertex():
    graph = octahedron(qg.PreferredOrientation(scale=3e-7))
    levels = qg.unfold(graph, qg.spectrum_between(graph, 1e7, 1e7 + 20_000))
    value, error = qg.peak_weight(levels, 0.5)
    predicted, in_the_limit = (
        abs(qg.class_amplitude(graph, 1, k=k) / 24) ** 2 for k in (1e7, None)
    )
    assert abs(value - predicted) < 3 * error < abs(value - in_the_limit)


@pytest.mark.parametrize("k", [-1, np.nan, "high", [1, 2]])
@pytest.mark.parametrize(
    "function",
    [
        qg.periodic_orbits,
        qg.class_amplitude,
        qg.class_amplitudes,
        qg.sampled_class_amplitude,
        qg.exact_form_factor,
        qg.eigenphase_form_factor,
        qg.diagonal_form_factor,
    ],
)
def test_a_wrong_k(function, k):
    with pytest.raises((TypeError, ValueError), match="k must"):
        function(complete(4, PREFERRED), 3, k=k)
