"""Functions that the chapters define, on more cases than a chapter can show."""

import ast
import functools

import networkx as nx
import numpy as np
import pairs
import pytest
import scipy
from cases import KIRCHHOFF, PREFERRED, generic, random_graph, with_generic_lengths
from numpy.testing import assert_allclose
from scipy.integrate import quad
from spectra_of_matrices import semicircle_count

import qglib as qg


@functools.cache
def definitions(chapter):
    """The compiled definitions of the functions in a chapter's open cells."""
    found = []
    for cell in pairs.code_cells(pairs.read(pairs.BOOK / f"{chapter}.md")):
        if "parameters" not in cell.metadata.get("tags", []) and "hide-" not in str(cell.metadata):
            found += [n for n in ast.parse(cell.source).body if isinstance(n, ast.FunctionDef)]
    return compile(ast.Module(found, []), chapter, "exec")


def recipes(chapter, **variables):
    """The functions that a chapter defines, with nothing else of it run."""
    space = {"block_diag": scipy.linalg.block_diag}
    space |= {"np": np, "nx": nx, "qg": qg, "scipy": scipy, "quad": quad, "seed": 1, **variables}
    exec(definitions(chapter), space)
    return space


@pytest.mark.parametrize("seed", range(30))
def test_a_saved_graph_keeps_its_order(seed, tmp_path):
    own = recipes("own_graph")
    rng = np.random.default_rng(seed)
    shape = random_graph(rng)
    order = {}
    for vertex, ends in zip(shape.vertices, shape.ends, strict=True):
        others = [shape.edges[end // 2][1 - end % 2] for end in sorted(ends)]
        named = [(other, others[:j].count(other)) for j, other in enumerate(others)]
        order[vertex] = [named[j] for j in rng.permutation(len(named))]
    lengths = qg.incommensurate_lengths(len(shape.edges), seed)
    graph = shape.replace(lengths=lengths, conditions=PREFERRED, order=order)
    own["save_graph"](graph, tmp_path / "graph.graphml")
    copy = own["load_graph"](tmp_path / "graph.graphml", PREFERRED, int)
    assert_allclose(qg.energies(copy, 20), qg.energies(graph, 20), atol=1e-10)


@pytest.mark.slow
def test_the_crossover_against_matrices_with_a_small_imaginary_part():
    """If that part is λ mean spacings in each entry, the decay is 8π²λ²."""
    crossover = recipes("time_reversal")["crossover"]
    tau = np.array([0.3, 0.5, 0.7, 1.0, 1.4])
    assert_allclose([crossover(t, 0) for t in tau], qg.rmt_form_factor(tau, "goe"), atol=1e-10)
    rng, size, decay = np.random.default_rng(0), 120, 2.0
    share = np.sqrt(decay / 8 / size)
    spectra = []
    middle = np.linspace(-1, 1, 2001)
    middle = middle[np.abs(semicircle_count(middle)) < len(middle) * (0.5 - 20 / size)]
    # λ² goes as the square of the density, which falls off from the centre of the semicircle.
    mean_decay = decay * np.average(1 - middle**2, weights=np.sqrt(1 - middle**2))
    for _ in range(2000):
        a, b = rng.normal(size=(2, size, size))
        matrix = (a + a.T + 1j * share * (b - b.T)) / np.sqrt(8 * size * (1 + share**2))
        spectra.append(semicircle_count(np.linalg.eigvalsh(matrix))[20:-20])
    value, error = qg.eigenvalue_form_factor(spectra, tau[[0, 1, 2, 4]], 0.11)
    for factor in 1, 0.5, 2:
        law = [crossover(t, factor * mean_decay) for t in tau[[0, 1, 2, 4]]]
        assert (np.abs(value - law) < 3 * error).all() == (factor == 1)


@pytest.mark.parametrize("seed", range(6))
def test_the_levels_at_the_roundabout_are_the_ladders_of_the_routes(seed):
    own = recipes("time_reversal", k0=1e6)
    shape = nx.complete_graph(7)
    rng = np.random.default_rng(seed)
    order = {v: rng.permutation(list(shape[v])).tolist() for v in shape}
    graph = own["graph_at"](shape, order, 1)
    steps = [2 * np.pi / graph.lengths[np.array(r) // 2].sum() for r in own["routes"](shape, order)]
    ladders = [step * np.arange(np.ceil(1e6 / step), (1e6 + 3) / step) for step in steps]
    found = qg.spectrum_between(graph, 1e6, 1e6 + 3)
    assert_allclose(found, np.sort(np.concatenate(ladders)), rtol=0, atol=1e-5)


def test_the_law_of_the_smallest_coe():
    s = np.array([0.5, 1.0, 1.5])
    assert_allclose(recipes("finite_size")["coe_law"](2, s), np.sin(np.pi * s / 4) ** 2, atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("ends", [(1, 1.1), (1, 2), (0.1, 2)])
@pytest.mark.parametrize("seed", range(1, 11))
def test_other_lengths_give_much_the_same_distances(seed, ends):
    lengths = qg.incommensurate_lengths(12, seed, *ends)
    for shape, law, (least, most) in [
        (nx.octahedral_graph(), "goe", (0.005, 0.017)),
        (nx.cubical_graph(), "poisson", (0.015, 0.035)),
    ]:
        graph = qg.QuantumGraph(shape, lengths, PREFERRED)
        levels = qg.unfold(graph, qg.spectrum(graph, 50_000, 50_000))
        assert least < qg.spacing_distance(levels, law) < most


def zeros(psi):
    k = np.sqrt(psi.energy)
    total = 0
    for edge, length in enumerate(psi.graph.lengths):
        start = np.arctan2(k * psi(edge, 0), psi.derivative(edge, 0))  # ψ ∝ sin(start + kx)
        total += (start + k * length) // np.pi - start // np.pi
    return total


def test_the_nodal_surplus_lies_between_zero_and_the_number_of_cycles():
    """It is symmetric about half that number (Alon, Band and Berkolaiko, arXiv:1709.10413)."""
    graph = generic(nx.complete_graph(5), KIRCHHOFF)
    states = [qg.eigenfunctions(graph, k)[0] for k in qg.spectrum(graph, 300)]
    surplus = np.array(list(map(zeros, states))) - np.arange(1, 301)
    assert surplus.min() >= 0 and surplus.max() <= 6
    assert surplus.mean() == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize("seed", range(60))
def test_the_solver_against_the_plain_count_of_the_methods_page(seed):
    two_counts = recipes("methods", stretch=None)["two_counts"]
    rng = np.random.default_rng(seed)
    graph = with_generic_lengths(random_graph(rng))
    not_positive = len(qg.negative_eigenvalues(graph)) + qg.zero_multiplicity(graph)
    k = rng.uniform(0.1, 50, 10)
    plain = [sum(two_counts(graph, each)) - not_positive for each in k]
    assert qg.counting_function(graph, k).tolist() == plain
    for index, level in enumerate(qg.spectrum(graph, 5, start=20), 20 + not_positive):
        assert sum(two_counts(graph, level - 1e-5)) <= index < sum(two_counts(graph, level + 1e-5))


def test_random_graphs_meet_tanners_criterion_and_rings_with_shortcuts_do_not():
    tanner = recipes("finite_size")["tanner"]
    sizes = {41: 9, 113: 15, 181: 19}
    assert all(15 < tanner(nx.circulant_graph(V, [1, j])) < 22 for V, j in sizes.items())
    assert all(tanner(nx.random_regular_graph(4, V, seed=1)) > V / 2 for V in sizes)


def test_a_twisted_order_parts_the_levels_from_those_of_kirchhoff():
    """That is why §5.2 swaps two edges."""
    twisted = recipes("5_2_peak")["build"](nx.octahedral_graph(), PREFERRED)
    theirs = qg.spectrum_between(twisted.replace(conditions=KIRCHHOFF), 999, 1021)
    default, ours = (
        np.median(np.abs(qg.spectrum_between(each, 1000, 1020)[:, None] - theirs).min(axis=1))
        for each in (twisted.replace(order=None), twisted)
    )
    assert default < 0.005 and ours > 0.03


@pytest.mark.parametrize("seed", range(4))
def test_theorem_1_gives_each_class_the_product_of_the_signs_of_its_edges(seed):
    rng, shape = np.random.default_rng(seed), nx.octahedral_graph()
    graph = generic(shape, order={v: rng.permutation(list(shape[v])).tolist() for v in shape})
    sigma = {end: (-1) ** j for ends in graph.ends for j, end in enumerate(ends)}
    signs = np.array([-sigma[2 * e] * sigma[2 * e + 1] for e in range(12)])
    for n in 3, 7, 8:
        plain = qg.class_amplitudes(graph.replace(conditions=KIRCHHOFF), n)
        expected = {m: int(np.prod(signs**m)) * amplitude for m, amplitude in plain.items()}
        assert qg.class_amplitudes(graph, n) == expected != plain
