"""Each mistake gets an error that names its cause, and each oversized job a refusal."""

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, PREFERRED, complete, generic, octahedron, poisson_levels

import qglib as qg

G, PATH, X = octahedron(), [(0, 1), (1, 2)], poisson_levels(2000)
Graph = qg.QuantumGraph

MISTAKES = [
    (lambda: Graph(PATH), "missing length"),
    (lambda: Graph(nx.Graph([(0, 1, {"weight": 1})])), "found: .'weight'"),
    (lambda: Graph(nx.Graph([(0, 1, {"length": 1}), (1, 2, {})])), r"\(1, 2\) is missing"),
    (lambda: Graph(PATH, {(0, 1): 1}), r"\(1, 2\) is missing"),
    (lambda: Graph(PATH, {(0, 1): 1, (1, 2): 1, (2, 3): 1}), "not an edge"),
    (lambda: Graph(PATH, {(0, 1): 1, (1, 0): 2, (1, 2): 1}), "given twice"),
    (lambda: Graph(PATH, [1, 0]), r"\(1, 2\) must be positive"),
    (lambda: Graph(PATH, -1), "must be positive"),
    (lambda: Graph(PATH, [1, np.nan]), "must be finite"),
    (lambda: Graph(PATH, [1, "inf"]), "must be finite"),
    (lambda: Graph(PATH, [1, "1,5"]), "number such as 1.5, got '1,5'"),
    (lambda: Graph(PATH, [1, 1j]), "real number"),
    (lambda: Graph(PATH, [1, 2, 3]), "got 3 for 2 edges"),
    (lambda: Graph(PATH, {1, 2}), "edge order"),
    (lambda: Graph(PATH, KIRCHHOFF), "length .* must be a real number"),
    (lambda: Graph([], 1), "no edges"),
    (lambda: Graph(nx.empty_graph(3), 1), "no edges"),
    (lambda: Graph(nx.DiGraph([(0, 1), (1, 0)]), 1), "opposite arcs"),
    (lambda: Graph("graph.graphml"), "read_graph"),
    (lambda: Graph({(0, 1): 1}), "networkx graph"),
    (lambda: Graph([(0, 1, 2.5)], 1), "given twice"),
    (lambda: Graph([(0, 1, 523), (1, 2, 718)], 1), "third item of each edge"),
    (lambda: Graph([(0, 1, 2.5), (1, 2)]), r"\(1, 2\) is missing"),
    (lambda: Graph([(0, 1, 2), (1, 2, 0)]), "must be positive"),
    (lambda: Graph([(0, 1, 2.5, 0.1)]), "pair"),
    (lambda: Graph(PATH, np.ma.array([1, 2], mask=[0, 1])), "masked entries"),
    (lambda: G.replace(edges=PATH), "replace takes lengths"),
    (lambda: G.replace(lengths="weight"), "keeps no attribute such as 'weight'"),
    (lambda: G.replace(lengths=[1, 2]), "got 2 for 12 edges"),
    (lambda: G.replace(conditions={9: KIRCHHOFF}), "unknown vertex 9"),
    (lambda: qg.energies(G, -1), "count must not be negative"),
    (lambda: Graph(PATH, 1, {7: KIRCHHOFF}), "unknown vertex 7"),
    (lambda: Graph(PATH, 1, qg.Kirchhoff), r"Kirchhoff\(\)"),
    (lambda: Graph(PATH, 1, {0: "dirichlet"}), "condition at vertex 0"),
    (lambda: Graph(PATH, 1, qg.Unitary(np.eye(2))), "vertex 0, U has the wrong size"),
    (lambda: Graph(PATH, 1, order={1: [0, 0]}), "order at vertex 1"),
    (lambda: Graph(PATH, 1, order={1: [0]}), "order at vertex 1"),
    (lambda: Graph(PATH, 1, order={1: [0, 2, 2]}), "order at vertex 1"),
    (lambda: Graph(PATH, 1, flux=[0, np.nan]), "flux of edge"),
    (lambda: qg.Unitary([[1, 1], [0, 1]]), "not unitary"),
    (lambda: qg.Unitary([1, 0]), "square"),
    (lambda: qg.Unitary([[np.nan]]), "finite"),
    (lambda: qg.Delta(np.inf), "alpha"),
    (lambda: qg.PreferredOrientation(scale=0), "scale"),
    (lambda: qg.incommensurate_lengths(3, seed=-1), "seed"),
    (lambda: qg.vertex_scattering_matrix(PREFERRED, 0), "degree"),
    (lambda: qg.scattering_matrix(G, np.nan), "k must be finite"),
    (lambda: qg.evolution_operator(G, -1), "k must not be negative"),
    (lambda: qg.violation_measure_closed_form(5, 1), "degree 3 and 4"),
    (lambda: qg.spectrum(nx.path_graph(3), 5), "must be a QuantumGraph"),
    (lambda: qg.spectrum(G, -1), "count must not be negative"),
    (lambda: qg.spectrum(G, 2.5), "count must be an integer"),
    (lambda: qg.spectrum(G, 1, -1), "start"),
    (lambda: qg.spectrum(G, 1, 10**17), "cannot resolve"),
    (lambda: qg.spectrum(G, 10**400), "count is too large"),
    (lambda: qg.count_eulerian_cycles([(0, 1)] * 80, "sweep"), "too large for the method"),
    (lambda: qg.count_eulerian_cycles(nx.grid_2d_graph(5, 30, True), "roots"), "too large for"),
    (lambda: qg.spectrum(G, 10, executor=4), "executor"),
    (lambda: qg.spectrum(Graph(PATH, [1, 1e-15]), 1), "too unequal"),
    (lambda: qg.spectrum_blocks(G, 10, size=0), "size"),
    (lambda: qg.spectrum_between(G, 0, np.inf), "k_max must be finite"),
    (lambda: qg.spectrum_between(G, 2, 1), "k_min"),
    (lambda: qg.counting_function(G, 1e300), "cannot resolve"),
    (lambda: qg.counting_function(G, [1, np.nan]), "NaN"),
    (lambda: qg.eigenfunctions(G, 1.2345), "not an eigenvalue"),
    (lambda: qg.eigenfunctions(G, -1.0), "energy="),
    (lambda: qg.eigenfunctions(G), "one of k and energy"),
    (lambda: qg.eigenfunctions(G, 0)[0](12, 0), "edge"),
    (lambda: qg.eigenfunctions(G, 0)[0](0, 9), "x must lie"),
    (lambda: qg.level_spacings([1]), "too few levels"),
    (lambda: qg.level_spacings(X + 0.1j), "levels must be real numbers"),
    (lambda: qg.level_spacings([1, np.nan, 3]), "NaN"),
    (lambda: qg.level_spacings(np.eye(2)), "one-dimensional"),
    (lambda: qg.spacing_distribution(X / 5), "unfolded"),
    (lambda: qg.spacing_ratios([0, 1, 1, 1]), "threefold"),
    (lambda: qg.spacing_distance(X, "wigner"), "law must be one of"),
    (lambda: qg.two_point_correlation([0, 1, 2]), "too few levels"),
    (lambda: qg.number_variance(X, 1000), "too few levels"),
    (lambda: qg.spectral_rigidity(X, -1), "width must not be negative"),
    (lambda: qg.rmt_spectral_rigidity(1, "gxe"), "law must be one of"),
    (lambda: qg.unfold_levels(X, 0), "degree must be at least 1"),
    (lambda: qg.unfold_levels([1, 1, 1]), "2 different levels"),
    (lambda: qg.distinct_levels(X, -1), "tolerance must not be negative"),
    (lambda: qg.rmt_spacing_density(-1, "goe"), "s must not be negative"),
    (lambda: qg.eigenvalue_form_factor(X * 3, 0.5), "unfolded"),
    (lambda: qg.eigenvalue_form_factor(X, 0.5, 0), "resolution"),
    (lambda: qg.eigenvalue_form_factor(X, 0.5, 1e-4), "too few levels"),
    (lambda: qg.eigenvalue_form_factor(X, np.inf), "tau"),
    (lambda: qg.eigenvalue_form_factor(X, 1e15), "cannot resolve"),
    (lambda: qg.peak_weight(X, 0), "tau must be positive"),
    (lambda: qg.eigenphase_form_factor(G, 0.5), "n must be integers"),
    (lambda: qg.eigenphase_form_factor(G, [1, 2.5]), "n must be integers, got 2.5"),
    (lambda: qg.eigenphase_form_factor(G, -1), "n must be at least"),
    (lambda: qg.eigenphase_form_factor(G, 1, samples=1), "samples"),
    (lambda: qg.exact_form_factor(G, [1, 2]), "n must be an integer"),
    (lambda: qg.class_amplitude(G, [1, 1]), "each of the 12 edges"),
    (lambda: qg.class_amplitude(G, -1), "crossings"),
    (lambda: qg.diagonal_form_factor(G, 0), "n must be at least 1"),
    (lambda: qg.count_eulerian_cycles(nx.DiGraph(PATH)), "directed"),
    (lambda: qg.count_eulerian_cycles(nx.Graph()), "no edges"),
    (lambda: qg.count_eulerian_cycles(PATH, "fast"), "method must be one of"),
    (lambda: qg.count_eulerian_cycles([(0, 1)] * 24, "undirected_transform"), "overflow"),
    (lambda: qg.count_directed_eulerian_cycles(nx.Graph(PATH)), "directed"),
    (lambda: qg.eulerian_term(octahedron(qg.Dirichlet())), "does not hold"),
    (lambda: qg.walks_by_support(nx.complete_graph(4), 50), "overflow"),
    (lambda: qg.walks_by_support(PATH, 2, np.eye(3)), "4×4"),
    (lambda: qg.arithmetic_transform([1, 2, 3]), "power of 2"),
    (lambda: qg.log_mckay_robinson(6), "odd"),
]

OVERSIZED = [
    lambda: qg.spectrum(G, 10**10),
    lambda: qg.spectrum(complete(25), 10**8),
    lambda: qg.spectrum(complete(200), 1),
    lambda: qg.spectrum_between(G, 0, 1e10),
    lambda: qg.spectrum_blocks(G, 10**12),
    lambda: qg.scattering_matrix(generic(nx.path_graph(20_000))),
    lambda: qg.vertex_scattering_matrix(PREFERRED, 10**6),
    lambda: qg.spacing_distribution(X, 10**12),
    lambda: qg.eigenphase_form_factor(G, 12, 10**13),
    lambda: qg.exact_form_factor(G, 30),
    lambda: qg.exact_form_factor(G, 10**30),
    lambda: qg.exact_form_factor(complete(9), 36),
    lambda: qg.exact_form_factor(complete(7), 21),
    lambda: qg.class_amplitude(G, 6),
    lambda: qg.class_amplitude(complete(9), 1),
    lambda: qg.periodic_orbits(G, 24),
    lambda: qg.periodic_orbits(G, 10**30),
    lambda: qg.closed_walk_counts(G, 10**6),
    lambda: qg.diagonal_form_factor(generic(nx.path_graph(5000)), 10),
    lambda: qg.count_eulerian_cycles(nx.complete_graph(11), "best"),
    lambda: qg.count_eulerian_cycles(nx.complete_graph(7), "transform"),
    lambda: qg.count_eulerian_cycles(nx.complete_graph(41)),
    lambda: qg.count_eulerian_cycles(nx.grid_2d_graph(20, 20, periodic=True)),
    lambda: qg.count_eulerian_cycles(nx.random_regular_graph(6, 60, seed=0)),
    lambda: qg.admissible_supports(nx.complete_graph(9)),
    lambda: qg.walks_by_support(nx.complete_graph(40), 3),
    lambda: qg.closed_walk_counts(G, 10**40),
    lambda: qg.diagonal_form_factor(generic(nx.path_graph(1000)), range(1, 10**5)),
    lambda: qg.paper_orbit_count(5, 10**40, 10**9),
    lambda: qg.paper_diagonal_sum(5, 10**10),
    lambda: qg.eigenphase_form_factor(generic(nx.path_graph(5000)), 12),
    lambda: qg.eigenvalue_form_factor(X, 1, 10**7),
    lambda: qg.violation_measure(3000, np.arange(10**4)),
    lambda: qg.unfold_levels(range(10**6), 10**4),
    lambda: qg.two_point_correlation(range(10**6), 10**6, 4e5),
    lambda: qg.number_variance(range(10**6), np.ones(10**6)),
    lambda: qg.peak_weight(range(10**6), np.ones(10**6)),
]


@pytest.mark.parametrize(("call", "cause"), MISTAKES, ids=[cause for _, cause in MISTAKES])
def test_mistakes(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


@pytest.mark.parametrize("call", OVERSIZED)
def test_oversized_jobs(call):
    with pytest.raises(ValueError, match="too large: it needs .* Raise qglib.limits"):
        call()


def test_limits_can_be_changed(monkeypatch):
    monkeypatch.setattr(qg.limits, "memory", 1e6)
    with pytest.raises(ValueError, match="limits.memory"):
        qg.spectrum(G, 200_000)
    with pytest.raises(ValueError, match="limits.memory"):
        qg.count_directed_eulerian_cycles(nx.cycle_graph(300, nx.DiGraph))
    monkeypatch.setattr(qg.limits, "memory", np.inf)
    monkeypatch.setattr(qg.limits, "seconds", np.inf)
    assert len(next(qg.spectrum_blocks(G, 10**12, size=10))) == 10
