import tracemalloc

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, complete, octahedron, random_graph, threshold_graph
from marks import slow
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csc_array
from scipy.stats import ortho_group

import qglib as qg
from qglib.spectra import _matching, eigenfunction
from qglib.spectra._eigenspace import eigenspace
from qglib.spectra.solver import cells_of

NODES, WEIGHTS = np.polynomial.legendre.leggauss(200)


def overlaps(functions):
    total = 0
    for e, length in enumerate(functions[0].graph.lengths):
        values = np.array([psi(e, (NODES + 1) * length / 2) for psi in functions])
        total = total + (values.conj() * WEIGHTS * length / 2) @ values.T
    return total


def vertex_residual(psi):
    graph, worst = psi.graph, 0
    for condition, ends in zip(graph.conditions, graph.ends, strict=True):
        places = [(end // 2, end % 2 * graph.lengths[end // 2]) for end in ends]
        value = np.array([psi(*place) for place in places])
        slope = np.array([psi.derivative(*place) for place in places]) * (-1) ** np.array(ends)
        u, one = condition.unitary(len(ends)), np.eye(len(ends))
        residual = np.linalg.norm((u - one) @ value + 1j * (u + one) @ slope)
        worst = max(worst, residual / (1 + np.linalg.norm([value, slope])))
    return worst


def scattering_residual(psi):
    """Outgoing waves less S(k) times the incoming, over the largest wave: rounding is 1e-16 kℓ."""
    graph, k = psi.graph, np.sqrt(psi.energy)
    places = [(edge, x) for edge, length in enumerate(graph.lengths) for x in (0, length)]
    value = np.array([psi(*place) for place in places])
    slope = np.array([psi.derivative(*place) for place in places]) * (-1) ** np.arange(len(places))
    outgoing, incoming = value - 1j * slope / k, value + 1j * slope / k
    misses = [
        outgoing[[*ends]] - condition.scattering(len(ends), k) @ incoming[[*ends]]
        for condition, ends in zip(graph.conditions, graph.ends, strict=True)
    ]
    return np.abs(np.concatenate(misses)).max() / np.abs(outgoing).max()


def lowest_energies(graph, positive):
    zeros = [0] * qg.zero_multiplicity(graph)
    return [*qg.negative_eigenvalues(graph), *zeros, *qg.spectrum(graph, positive) ** 2]


def all_functions(graph, energies):
    bases = [qg.eigenfunctions(graph, energy=energy) for energy in energies]
    return [psi for basis in {basis[0].energy: basis for basis in bases}.values() for psi in basis]


@pytest.mark.parametrize("seed", range(60))
def test_normalised_and_satisfy_the_vertex_conditions(seed):
    graph = random_graph(np.random.default_rng(seed))
    for energy in lowest_energies(graph, 6):
        functions = qg.eigenfunctions(graph, energy=energy)
        assert max(map(vertex_residual, functions)) < 1e-9
        if abs(energy) * graph.lengths.max() ** 2 < 1e4:  # the quadrature resolves it
            assert_allclose(overlaps(functions), np.eye(len(functions)), atol=1e-10)


def test_all_levels_are_orthogonal_and_solve_the_equation():
    graph = octahedron(flux=np.linspace(0, 1, 12))
    energies = [*qg.negative_eigenvalues(graph), *qg.spectrum(graph, 10) ** 2]
    functions = [psi for energy in energies for psi in qg.eigenfunctions(graph, energy=energy)]
    assert_allclose(overlaps(functions), np.eye(len(energies)), atol=1e-12)
    for psi in functions:
        left, middle, right = psi(0, [0.499, 0.5, 0.501])
        assert (2 * middle - left - right) * 1e6 == pytest.approx(psi.energy * middle, abs=1e-5)
        assert (right - left) * 500 == pytest.approx(psi.derivative(0, 0.5), abs=1e-5)


def test_a_degenerate_level_on_a_pole():
    graph = qg.QuantumGraph(nx.complete_graph(5), 1, KIRCHHOFF)
    functions = qg.eigenfunctions(graph, 2 * np.pi)
    assert len(functions) == 10 - 5 + 2 and np.isrealobj(functions[0](0, 0.3))
    assert_allclose(overlaps(functions), np.eye(7), atol=1e-13)
    assert max(map(vertex_residual, functions)) < 1e-13


def test_a_deep_bound_state():
    graph = qg.QuantumGraph([(0, 1), (0, 2)], 1000, {0: qg.Delta(-8)})
    (psi,) = qg.eigenfunctions(graph, energy=-16)
    x = np.array([0, 0.5, 900])
    assert_allclose(np.abs(psi(1, x)), 2 * np.exp(-4 * x), atol=1e-12)


@pytest.mark.parametrize("spread", [1e-12, 1e-11, 2e-11, 4e-11, 1e-10, 1e-9])
def test_each_level_belongs_to_one_cluster(spread):
    lengths = 1 + spread * np.array([0, 0.3, 0.7, 1.1, 1.9, 2.3])
    graph = qg.QuantumGraph(nx.complete_graph(4), lengths)
    bases = [qg.eigenfunctions(graph, k) for k in qg.spectrum(graph, 12)]
    energies = [basis[0].energy for basis in bases]
    assert [len(basis) for basis in bases] == [energies.count(energy) for energy in energies]
    functions = [psi for basis in dict(zip(energies, bases, strict=True)).values() for psi in basis]
    assert_allclose(overlaps(functions), np.eye(12), atol=1e-3)  # rounding over the gaps
    assert max(map(vertex_residual, functions)) < 1e-9


@pytest.mark.parametrize("seed", range(100, 120))
def test_high_levels_scatter_as_they_should(seed):
    graph = random_graph(np.random.default_rng(seed))
    k = qg.spectrum(graph, 1, 10 ** (2 + seed % 10))[0]
    for psi in qg.eigenfunctions(graph, k):
        assert scattering_residual(psi) < 1e-14 * k * graph.lengths.max() + 1e-11


@pytest.mark.parametrize("distance", [0, 1e-14, 1e-9, 1e-4, 0.015, 0.016, 0.1, -1e-9, -0.016])
@pytest.mark.parametrize("pole", [1, 2])
def test_a_standing_wave_whose_middle_edge_is_near_a_pole(pole, distance):
    """Kirchhoff vertices of degree 2 are invisible, so ψ is sin x wherever they stand."""
    cuts = np.array([0, 1, 1 + pole * np.pi + distance, 3 * np.pi])
    ends = dict.fromkeys([0, 3], qg.Dirichlet())
    path = qg.QuantumGraph([(0, 1), (1, 2), (2, 3)], np.diff(cuts), ends)
    (psi,) = qg.eigenfunctions(path, 1.0)
    size = np.sign(psi(0, 1)) * np.sqrt(2 / cuts[-1])
    for edge, length in enumerate(path.lengths):
        x = np.linspace(0, length, 5)
        assert_allclose(psi(edge, x), size * np.sin(cuts[edge] + x), rtol=0, atol=3e-15)


def test_a_running_wave_on_a_ring_with_flux_and_very_unequal_edges():
    lengths = np.array([1e-9, 1, 1e-5, 0.7])
    flux = np.array([0.1, 0.2, -0.4, 0.6])
    ring = qg.QuantumGraph([(0, 1), (1, 2), (2, 3), (3, 0)], lengths, flux=flux)
    k = (4 * np.pi - flux.sum()) / lengths.sum()
    (psi,) = qg.eigenfunctions(ring, k)
    expected = np.exp(1j * np.cumsum(k * lengths + flux)) * psi(0, 0)
    assert abs(psi(0, 0)) ** 2 == pytest.approx(1 / lengths.sum(), rel=1e-14, abs=0)
    assert_allclose([psi(*end) for end in enumerate(lengths)], expected, rtol=1e-14)
    assert_allclose([psi.derivative(*end) for end in enumerate(lengths)], 1j * k * expected, 1e-14)


@pytest.mark.parametrize("size", [1e-6, 1e-9])
def test_levels_next_to_zero_have_functions_of_their_own(size):
    """Five rings: with two weak fluxes, a weak barrier, a weak well, and nothing."""
    edges = [(3 * ring + j, 3 * ring + (j + 1) % 3) for ring in range(5) for j in range(3)]
    conditions = {6: qg.Delta(size**2), 9: qg.Delta(-(size**2))}
    flux = {(0, 1): 2 * size, (3, 4): 3 * size}
    graph = qg.QuantumGraph(edges, [0.2, 0.33, 0.47] * 5, conditions, flux=flux)
    functions = all_functions(graph, lowest_energies(graph, 3))
    on_rings = [[abs(psi(3 * ring, 0.1)) for ring in (3, 4, 2, 0, 1)] for psi in functions]
    assert_allclose(on_rings, np.eye(5), atol=1e-10)


@pytest.mark.parametrize("length", [2.0, 2.0**-20])
def test_a_linear_function_at_zero_energy(length):
    conditions = {0: qg.Dirichlet(), 2: qg.Delta(-1 / length), 3: qg.Dirichlet()}
    graph = qg.QuantumGraph([(0, 1), (1, 2), (3, 4)], [length / 2, length / 2, 2], conditions)
    (psi,) = qg.eigenfunctions(graph, 0)
    assert_allclose(psi(1, [0, length / 2]), np.sqrt(3 / length) * np.array([0.5, 1]), rtol=1e-14)


@pytest.mark.parametrize("alpha", [1e6, 1e12, 1e30])
def test_strong_couplings(alpha):
    graph = complete(4, {0: qg.Delta(alpha), 1: qg.Delta(1 / alpha), 2: qg.Delta(alpha / 7)})
    functions = all_functions(graph, lowest_energies(graph, 8))
    assert max(map(scattering_residual, functions)) < 1e-14
    assert_allclose(overlaps(functions), np.eye(8), atol=1e-12)


@pytest.mark.parametrize("unit", [1e-90, 1e90])
def test_the_unit_of_length_does_not_matter(unit):
    graph = complete(4, KIRCHHOFF)
    scaled = graph.replace(lengths=graph.lengths * unit)
    for k in 0, *qg.spectrum(graph, 3):
        (psi,), (other,) = qg.eigenfunctions(graph, k), qg.eigenfunctions(scaled, k / unit)
        assert other(2, 0.4 * unit) * unit**0.5 == pytest.approx(psi(2, 0.4), rel=1e-12)


def test_real_conditions_give_real_functions_however_they_are_written():
    vectors = ortho_group.rvs(3, random_state=0)
    symmetric = qg.Unitary(vectors * np.exp([1j, 1j, -2j]) @ vectors.T)
    graph = qg.QuantumGraph(nx.complete_graph(4), 1, {0: symmetric, 1: qg.Delta(-3)})
    twins = qg.QuantumGraph([(0, 0), (1, 1)], 1, flux=np.pi)
    for each in graph, twins:
        functions = all_functions(each, lowest_energies(each, 8))
        assert all(np.isrealobj(psi.coefficients) for psi in functions)
        assert max(map(vertex_residual, functions)) < 1e-13
        assert_allclose(overlaps(functions), np.eye(len(functions)), atol=1e-12)


def test_a_long_chain_of_levels_is_kept_apart_from_its_neighbour():
    """Boxes whose lowest levels are 0.9 windows apart, and one that is 1.3 windows farther."""
    k = np.pi + 1e-11 * np.array([0, 0.9, 1.8, 2.7, 3.6, 4.9])
    boxes = qg.QuantumGraph(np.arange(12).reshape(6, 2).tolist(), np.pi / k, qg.Dirichlet())
    chain, from_other_end, lone = (qg.eigenfunctions(boxes, k[box]) for box in (0, 4, 5))
    density = [[sum(psi(box, 0.5) ** 2 for psi in b) for box in range(6)] for b in (chain, lone)]
    assert_allclose(density, [[2, 2, 2, 2, 2, 0], [0, 0, 0, 0, 0, 2]], rtol=1e-10, atol=1e-24)
    assert chain[0].energy == pytest.approx(k[2] ** 2, abs=1e-12, rel=0)
    assert_array_equal(chain[3].coefficients, from_other_end[3].coefficients)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_value_near_a_level_is_moved_onto_it_or_refused(sign):
    box = qg.QuantumGraph([(0, 1)], 1, qg.Dirichlet())
    (psi,) = qg.eigenfunctions(box, np.pi + sign * 1e-12)
    assert psi.energy == pytest.approx(np.pi**2, abs=1e-13, rel=0)
    for distance in 2e-11, 1e-9, 1e-7:
        with pytest.raises(ValueError, match="not an eigenvalue"):
            qg.eigenfunctions(box, np.pi + sign * distance)


def test_a_chain_of_levels_may_be_of_any_length():
    k = np.pi + 0.9e-11 * np.arange(120)
    boxes = qg.QuantumGraph(np.arange(240).reshape(-1, 2).tolist(), np.pi / k, qg.Dirichlet())
    functions = qg.eigenfunctions(boxes, k[0])
    assert len(functions) == 120
    assert sum(psi(119, 0.5) ** 2 for psi in functions) == pytest.approx(2)


@pytest.mark.parametrize("k", [1e-14, 1e-9])
def test_the_level_zero_is_no_positive_level(k):
    with pytest.raises(ValueError, match="not an eigenvalue"):
        qg.eigenfunctions(qg.QuantumGraph([(0, 0)], 1), k)


def test_the_first_of_the_largest_waves_is_positive():
    """The path's two waves have opposite signs, and so nearly tie that rounding could choose."""
    for lengths in [1, 1 + 1e-12], [1 + 1e-12, 1]:
        path = qg.QuantumGraph([(0, 1), (1, 2)], lengths)
        (psi,) = qg.eigenfunctions(path, 2 * np.pi / path.total_length)
        assert psi.derivative(0, 0.5) == pytest.approx(np.pi)
    ring = qg.QuantumGraph([(0, 1), (1, 0)], [0.6, 0.4], flux=[0, 0.5])
    assert qg.eigenfunctions(ring, 0.5)[0](0, 0.3) == pytest.approx(1)


def test_a_shift_that_is_lost_in_rounding_is_raised():
    system = _matching.System(qg.QuantumGraph([(0, 1)], 1), energy=0, least_unit=1)
    resolvent = _matching.Resolvent(system, shift=1e-30)
    even, odd = resolvent(np.ones((2, 1))).ravel()
    assert 1e-30 < resolvent.shift < 1e-13 and abs(odd) < 1e-13 * abs(even)


def test_a_strong_diagonal_may_still_need_swaps_of_rows():
    """Every 2 × 2 principal minor nearly vanishes."""
    matrix = np.array([[1, 1, -1], [1, 1, 1], [-1, 1, 1]]) + np.diag([1e-13, 2e-13, 4e-13])
    solution = np.sqrt([2, 3, 5])
    assert_allclose(_matching._factorise(csc_array(matrix)).solve(matrix @ solution), solution)


def test_the_iteration_measures_how_far_the_level_is():
    box = qg.QuantumGraph([(0, 1), (1, 2)], [0.3, 0.7])
    matrix = cells_of(box, 0).low
    for offset in -1e-9, 1e-9:
        space = eigenspace(box, matrix, np.pi**2 - offset, dimension=1, width=0, gap=1e-8)
        assert space.offset == pytest.approx(offset, rel=1e-4, abs=0)


def test_a_lone_level_takes_one_factorisation_and_is_not_found_again(monkeypatch):
    calls = []

    def counted(owner, name):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: calls.append(name) or function(*given))

    counted(eigenfunction, "energies_within")
    counted(_matching, "_factorise")
    for graph in octahedron(), octahedron(KIRCHHOFF):
        factorisations = 0
        for k in *qg.spectrum(graph, 10), *qg.spectrum(graph, 10, 1000):
            calls.clear()
            qg.eigenfunctions(graph, k)
            assert calls in ([], ["_factorise"])
            factorisations += len(calls)
    assert factorisations < 10  # a real Q mostly needs none but that of the count


def test_functions_that_miss_the_conditions_are_not_returned(monkeypatch):
    k = np.pi + 1e-7
    monkeypatch.setattr(eigenfunction, "energies_within", lambda *_: np.array([k * k]))
    with pytest.raises(ArithmeticError, match="rounding hides"):
        qg.eigenfunctions(qg.QuantumGraph([(0, 1)], 1), k)


@pytest.mark.parametrize("short", [1e-3, 1e-7, 3e-8, 2**-25, 1e-8, 3e-9, 1e-10])
def test_an_attraction_that_cancels_a_short_edge(short):
    """One state is ψ ∝ x on the short edge, and the others are sines on the long one."""
    conditions = {0: qg.Dirichlet(), 1: qg.Delta(-1 / short)}
    graph = qg.QuantumGraph([(0, 1), (0, 2)], [short, 1], conditions)
    functions = all_functions(graph, qg.energies(graph, 4))
    assert len(functions) == 4
    for psi in functions:
        tips = abs(psi(0, short)) * np.sqrt(short / 3), abs(psi(1, 1)) / np.sqrt(2)
        is_a_sine = psi.energy > 0 and abs(np.cos(np.sqrt(psi.energy))) < 1e-9
        assert_allclose(tips, [0, 1] if is_a_sine else [1, 0], atol=1e-9)


@pytest.mark.parametrize("seed", [*range(100), *map(slow, range(100, 400))])
def test_functions_at_the_threshold_of_binding_are_orthonormal(seed):
    graph = threshold_graph(np.random.default_rng(seed))
    energies = qg.energies(graph, 5)
    functions = all_functions(graph, energies[np.abs(energies) < 100])
    if functions:
        assert_allclose(overlaps(functions), np.eye(len(functions)), atol=1e-7)


def test_a_function_that_rounding_hides_is_refused_with_a_way_on():
    """Of the first 6,000 such graphs, this is the one that is refused."""
    graph = threshold_graph(np.random.default_rng(1221))
    with pytest.raises(ArithmeticError, match="lengthen those edges by a part in a million"):
        all_functions(graph, qg.energies(graph, 5)[2:])
    longer = graph.replace(lengths=graph.lengths * np.where(graph.lengths < 1, 1 + 1e-6, 1))
    assert_allclose(
        overlaps(all_functions(longer, qg.energies(longer, 5)[2:])), np.eye(3), atol=1e-7
    )


def test_the_estimate_of_memory_for_a_large_basis(monkeypatch):
    star = qg.QuantumGraph(nx.star_graph(150), 1)
    qg.eigenfunctions(star, np.pi)
    tracemalloc.start()
    assert len(qg.eigenfunctions(star, np.pi / 2)) == 149
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    monkeypatch.setattr(qg.limits, "memory", 2 * peak)
    qg.eigenfunctions(star, np.pi / 2)
    monkeypatch.setattr(qg.limits, "memory", peak / 2)
    with pytest.raises(ValueError, match="149 eigenfunctions on 150 edges is too large"):
        qg.eigenfunctions(star, np.pi / 2)


def test_the_current_on_a_ring_with_flux_is_that_of_a_plane_wave():
    """The state is exp(2πijx/L)/√L, and its covariant wavenumber is (2πj - flux)/L."""
    ring = qg.QuantumGraph([("a", "b"), ("b", "c"), ("c", "a")], [1, 2, 1.5], flux=[0.7, 0, 0])
    for k, winding in zip(qg.spectrum(ring, 3), (0, 1, -1), strict=True):
        (psi,) = qg.eigenfunctions(ring, k)
        expected = (2 * np.pi * winding - 0.7) / 4.5**2
        assert_allclose([psi.current(edge) for edge in (0, 1, ("c", "a"))], expected)
        assert psi.current(("b", "a")) == pytest.approx(-expected)


@pytest.mark.parametrize("seed", range(10))
def test_currents_are_steady_along_the_edges_and_conserved_at_the_vertices(seed):
    graph = random_graph(np.random.default_rng(seed))
    for psi in all_functions(graph, lowest_energies(graph, 3)):
        currents = np.array([psi.current(edge) for edge in range(len(graph.edges))])
        at_start = [np.conj(psi(e, 0)) * psi.derivative(e, 0) for e in range(len(graph.edges))]
        rounding = 1e-9 * (1 + np.abs(at_start).max())
        assert_allclose(currents, np.imag(at_start), atol=rounding)
        outwards = np.column_stack([currents, -currents]).ravel()
        assert_allclose([outwards[[*ends]].sum() for ends in graph.ends], 0, atol=rounding)


def test_a_pair_of_vertices_names_an_edge_and_a_direction():
    box = qg.QuantumGraph([("wall", "open")], 2.0, {"wall": qg.Dirichlet()})
    (psi,) = qg.eigenfunctions(box, np.pi / 4)
    x = np.array([0, 0.3, 2])
    sign = psi(0, 2)
    assert_allclose(psi(("wall", "open"), x), sign * np.sin(np.pi * x / 4), atol=1e-12)
    assert_allclose(psi(("open", "wall"), x), sign * np.cos(np.pi * x / 4), atol=1e-12)
    slope = -sign * np.pi / 4 * np.sin(np.pi * x / 4)
    assert_allclose(psi.derivative(["open", "wall"], x), slope, atol=1e-12)


@pytest.mark.parametrize(
    ("pair", "message"),
    [((0, 1), r"several edges.*\[0, 1\]"), ((0, 2), "no edge"), ((1, 2, 0), "no edge")],
)
def test_a_pair_must_name_one_edge(pair, message):
    graph = qg.QuantumGraph([(0, 1), (1, 0), (1, 2)], [1.0, 1.3, 0.7])
    (psi,) = qg.eigenfunctions(graph, qg.spectrum(graph, 1)[0])
    with pytest.raises(ValueError, match=message):
        psi.current(pair)
