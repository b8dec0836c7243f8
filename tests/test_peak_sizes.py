"""The figures that the chapters on the peaks quote without computing them."""

import functools
import itertools

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, generic
from scipy import linalg, special

import qglib as qg

pytestmark = pytest.mark.slow

seed = 1
draws = 10_000
string_draws = 100_000
TRIANGLE = [(0, 1), (1, 2), (2, 0)]


def build(shape):
    return generic(nx.MultiGraph(shape), KIRCHHOFF)


def eulerian_walks(shape):
    """All Eulerian cycles from the vertex 0, as rows of edge numbers."""
    number = {frozenset(ends): e for e, ends in enumerate(shape.edges)}
    walks = [(0, [])]  # where a walk stands, and the edges that it has crossed
    for _ in shape.edges:
        steps = [(v, number[frozenset((u, v))], crossed) for u, crossed in walks for v in shape[u]]
        walks = [(v, [*crossed, e]) for v, e, crossed in steps if e not in crossed]
    return np.array([crossed for _, crossed in walks])


def strings(shape, walks, m):
    """The summed amplitude of the strings, on a graph of degree 4 whose vertices are alike."""
    E = len(shape.edges)
    picks = np.random.default_rng([seed, m]).integers(len(walks), size=(m, string_draws))
    crossed = np.cumsum(2**walks, axis=1, dtype=np.int32)  # one number for each set of edges
    # A string can also be cut wherever all of its cycles have crossed the same edges.
    cuts = (crossed[picks] == crossed[picks[0]]).all(axis=0).sum(axis=1)
    reflections = (walks[picks, 0] == np.roll(walks[picks, -1], 1, axis=0)).sum(axis=0)
    return len(shape) * E * (len(walks) / 2**E) ** m * np.mean((-1) ** reflections / cuts)


def test_strings_of_eulerian_cycles_fall_short():
    k5 = nx.complete_graph(5)
    whole = qg.peak_amplitude(build(k5), [1, 2, 3, 4])
    shares = (np.array([strings(k5, eulerian_walks(k5), m) for m in (1, 2, 3, 4)]) / whole) ** 2
    assert shares[:2] == pytest.approx([1, 0.2], abs=0.02)
    assert (shares[2:] < shares[1]).all()


def test_the_signs_of_the_second_peak_on_the_cubic_graphs_of_six_vertices():
    rng = np.random.default_rng(0)
    found = []
    for _ in range(3000):
        shape = nx.MultiGraph(rng.permutation(np.repeat(range(6), 3)).reshape(-1, 2).tolist())
        if nx.is_connected(shape) and not any(nx.is_isomorphic(shape, other) for other in found):
            found.append(shape)
    signs = [np.sign(qg.class_amplitude(build(shape), 2)) for shape in found]
    assert [signs.count(sign) for sign in (1, 0, -1)] == [9, 5, 3]


def two_rings(V):
    found = {}
    first = np.roll(np.eye(V, dtype=int), 1, axis=0)
    for order in itertools.permutations(range(1, V)):
        rings = first + first[np.ix_((0, *order), (0, *order))]
        adjacency = rings + rings.T
        found[tuple(np.poly(adjacency).round())] = adjacency  # tells them apart, up to V = 7
    options = {"parallel_edges": True, "create_using": nx.MultiGraph}
    return [build(nx.from_numpy_array(A, **options)) for A in found.values()]


def test_an_odd_number_of_cycles_weakens_the_later_peaks():
    five, six, seven = (
        np.median([qg.peak_amplitude(graph, [3, 4]) for graph in two_rings(V)], axis=0)
        for V in (5, 6, 7)
    )
    assert np.sqrt(five * seven) / six == pytest.approx([2.7, 2.7], abs=0.3)


def triple_airy(a, b, c):
    """The integral of Ai(ξ + a) Ai(ξ + b) Ai(ξ + c) over ξ."""
    turn = np.exp(2j * np.pi / 3)
    A = (a + b * turn + c * turn**2) / 3 ** (1 / 3)
    A = A / turn ** np.round(np.angle(A) / np.angle(turn))  # the same result, with less rounding
    ai, _, bi, _ = special.airy(A)
    return (ai * bi.conj()).real / 3 ** (1 / 6)


def k4_integral(reach):
    """The integral over y in eq. (D.9), as a function of shifts of the six c."""
    step, n = 1.1 / reach**2, round(1.2 * reach**3)  # fine enough for the oscillations
    p, q, r = np.ogrid[-n : n + 1, -n : n + 1, -n : n + 1]
    c = (step * np.array(np.broadcast_arrays(p, q, p - q))[..., 0]) ** 2  # at one vertex
    c, back = np.unique(c.reshape(3, -1), axis=1, return_inverse=True)  # each triple once
    back = back.reshape(2 * n + 1, -1)
    fade = np.exp(-np.sum((c / reach**2) ** 4, axis=0) / 2)
    vertex = functools.cache(lambda *shifts: (fade * triple_airy(*(c.T + shifts).T))[back])
    inner = np.clip(n + p - q, 0, 2 * n) * (2 * n + 1) + np.clip(n + p - r, 0, 2 * n)

    def integral(p, q, r, pq, pr, qr):
        corners = vertex(p, q, pq), vertex(p, r, pr), vertex(q, r, qr)
        return step**3 * np.einsum("pq,pr,qr,pqr", *corners, vertex(pq, pr, qr).take(inner))

    return integral


def k4_constant(reach, h=0.01):
    """Eq. (D.9). Of the 16 spanning trees, 4 are stars and 12 are paths."""
    integral, total = k4_integral(reach), 0
    for a, b, c in itertools.product([h, -h], repeat=3):  # the derivatives, by differences
        trees = 4 * integral(a, b, c, 0, 0, 0) + 12 * integral(a, 0, 0, b, 0, c)
        total -= trees / (8 * a * b * c)
    return 2**6 * 6 * total


def test_the_amplitudes_of_k4_head_for_the_constant_of_eq_d9():
    ms = np.array([64, 128])
    scaled = ms ** (5 / 3) * qg.peak_amplitude(build(nx.complete_graph(4)), ms)
    constant = k4_constant(reach=4)
    assert [scaled[-1], constant] == pytest.approx([1.82, 1.92], abs=0.005)
    assert np.polyfit(ms ** (-2 / 3), scaled, 1)[1] == pytest.approx(constant, rel=0.01)


@functools.cache
def weight(d, m):
    """Ω of eq. (L.5). The star with d edges has the amplitude of the bundle at m/2."""
    if m % 2:
        return np.sqrt(weight(d, m - 1) * weight(d, m + 1))
    star = qg.QuantumGraph(nx.star_graph(d), 1.0)
    return qg.peak_amplitude(star, m) * (np.pi * m) ** (d / 2) / (2 * d * m)


def density(u, d):
    """The integrand of eq. (L.5), in the variable u with cot α = sinh u."""
    return special.comb(d, d // 2) * np.sinh(u) ** (d / 2 - 1) / np.cosh(u)


def draw_vertex(d, m, rng):
    """Draws of ±tan α at each end, and their weights. The variable u is uniform."""
    if d % 2:
        return np.zeros((draws, d)), weight(d, m)
    grid, step = np.linspace(0, 10, 10_000, retstep=True)
    cut_off = np.interp(weight(d, m), np.cumsum(density(grid, d)) * step, grid)
    u = rng.uniform(0, cut_off, draws)
    tangents = rng.permuted(np.outer(1 / np.sinh(u), np.resize([1, -1], d)), axis=1)
    return tangents, cut_off * density(u, d)


def formula(graph, m):
    """Eq. (L.4). The edge e has the ends 2e and 2e + 1."""
    rng = np.random.default_rng(seed)
    E, V = len(graph.edges), len(graph.vertices)
    at_end, meets, weights = np.zeros((draws, 2 * E)), np.zeros((V, 2 * E)), 1
    for v, ends in enumerate(graph.ends):
        at_end[:, ends], more = draw_vertex(len(ends), m, rng)
        meets[v, ends] = 1
        weights = weights * more
    _, singular, rows = linalg.svd(meets[:, 0::2] - meets[:, 1::2])
    flows = rows[V - 1 :]  # an orthonormal basis
    volume = singular[: V - 1].prod() / np.sqrt(V)  # of a basis of cycles
    form = flows * (at_end[:, None, 0::2] + at_end[:, None, 1::2]) @ flows.T
    root = volume * np.sqrt(1j * np.linalg.eigvalsh(form)).prod(axis=1).real
    return 2 * E * m / np.pi**E * (np.pi / (4 * m)) ** (len(flows) / 2) * np.mean(weights * root)


@pytest.mark.parametrize(
    ("shape", "ms", "ratios"),
    [
        (2 * TRIANGLE, [4, 32], [1, 1]),
        (nx.complete_graph(5), [4, 12], [1, 1]),
        (nx.octahedral_graph(), [4, 8], [0.43, 0.66]),
        (3 * TRIANGLE, [4, 12], [0.6, 0.66]),
        ([*nx.complete_graph(4).edges, (0, 1)], [4, 32], [2.25, 1.6]),
    ],
)
def test_the_size_by_eq_l4(shape, ms, ratios):
    graph = qg.QuantumGraph(shape, 1.0)
    found = qg.peak_amplitude(graph, ms) / [formula(graph, m) for m in ms]
    assert found == pytest.approx(ratios, rel=0.1)
    assert ratios[0] == 1 or abs(np.log(found[1])) < abs(np.log(found[0]))


def test_the_logarithm_of_the_doubled_triangle():
    ms = np.array([16, 32, 64])
    slopes = np.diff(ms * qg.peak_amplitude(build(2 * TRIANGLE), ms)) / np.log(2)
    assert np.polyfit(ms[1:] ** (-1 / 3), slopes, 1)[1] == pytest.approx(36 / np.pi**2, rel=0.03)
