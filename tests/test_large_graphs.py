"""Graphs of 500 edges or more, which are ordered by SuperLU and partly solved by a search."""

import networkx as nx
import numpy as np
import pytest
from benchmarks.baseline import finite_elements
from cases import KIRCHHOFF, generic
from numpy.testing import assert_allclose, assert_array_equal
from oracle import check_case

import qglib as qg
from qglib._engine import evaluate, sparse_pattern
from qglib.spectra import _cells, _matching, _search

GRID = generic(nx.grid_2d_graph(17, 17), KIRCHHOFF)
TORUS = qg.QuantumGraph(nx.grid_2d_graph(17, 17, periodic=True), 1)
SEARCHED = {"single levels": (GRID, 9), "degenerate levels": (TORUS, 2.2)}


@pytest.mark.parametrize("seed", range(20_000, 20_030))
def test_the_methods_for_large_graphs_against_the_winding_count(seed, monkeypatch):
    monkeypatch.setattr(sparse_pattern, "_MOST_FOR_EXACT_ORDER", 0)
    monkeypatch.setattr(_cells, "_LARGE", 0)
    monkeypatch.setattr(_cells.Cells, "_is_steep", lambda cells, block: True)
    check_case(seed)


def test_a_grid_against_finite_elements():
    k, functions = finite_elements(GRID, 20)
    assert_allclose(qg.spectrum(GRID, 20), k, atol=1e-11)
    ends = [at_vertex[0] for at_vertex in GRID.ends]
    for level in 0, 7, 19:
        (psi,) = qg.eigenfunctions(GRID, k[level])
        values = np.array([psi(end // 2, end % 2 * GRID.lengths[end // 2]) for end in ends])
        expected = functions[: len(ends), level]
        assert_allclose(values, np.sign(values @ expected) * expected, atol=1e-10)


@pytest.mark.parametrize("name", SEARCHED)
def test_the_search_needs_few_counts_for_a_level(name, monkeypatch):
    """Halving would take some 35. A poor model loses no level, so only this test would notice."""
    points = []
    guesses = []

    def counted(matrix, k):
        assert matrix.rough  # guesses need no 32 digits
        points.append(len(k))
        return evaluate(matrix, k)

    def recorded(*given):
        guesses.extend(found := _search.searched_guesses(*given))
        return found

    monkeypatch.setattr(_search, "evaluate", counted)
    monkeypatch.setattr(_cells, "searched_guesses", recorded)
    graph, most_counts = SEARCHED[name]
    k = qg.spectrum(graph, 60)
    assert sum(points) <= most_counts * len(guesses)
    assert_allclose(np.sort(guesses)[:60], k, rtol=0, atol=1e-11)


@pytest.mark.parametrize("size", [100, 500])
def test_the_factor_of_a_tree_fills_in_nothing(size):
    parents = np.random.default_rng(0).integers(np.arange(1, size))
    tree = qg.QuantumGraph(list(enumerate(parents.tolist(), start=1)), 1)
    assert len(_cells.cut_into_cells(tree, "a test", 0).low.column) == 2 * size - 1


def test_an_eigenfunction_is_cheap_to_factorise(monkeypatch):
    """Low down, the system is Q itself. On a pole it is larger, but must not fill in."""
    factors = []
    factorise = _matching._factorise
    monkeypatch.setattr(
        _matching, "_factorise", lambda m: factors.append(factorise(m)) or factors[-1]
    )
    of_q = len(_cells.cut_into_cells(GRID, "a test", 0).low.column)
    _matching.Resolvent(_matching.System(GRID, qg.energies(GRID, 2)[1], 0), 1e-12)
    assert factors[-1].shape == (17**2, 17**2) and np.isrealobj(factors[-1].L)
    assert factors[-1].nnz < 2.2 * of_q
    equal = GRID.replace(lengths=1)
    _matching.Resolvent(_matching.System(equal, np.pi**2, 0), 1e-12)
    assert factors[-1].nnz < 20 * of_q


def test_the_bits_do_not_depend_on_the_request_where_the_method_changes():
    k = qg.spectrum(GRID, 1500)
    cells = _cells.cut_into_cells(GRID, "a test", 0)
    assert {searched for _, searched in cells._runs(range(2000))} == {True, False}
    for start in range(0, 1400, 97):
        assert_array_equal(qg.spectrum(GRID, 30, start), k[start : start + 30])
    assert_array_equal(qg.counting_function(GRID, k[::50]), np.arange(1, 1500, 50))


def test_an_equilateral_torus_with_its_degeneracies():
    waves = np.cos(2 * np.pi * np.arange(17) / 17)
    angles = np.sort(np.arccos((waves[:, None] + waves).ravel() / 2))[1:]
    expected = [*angles, *[np.pi] * 289, *(2 * np.pi - angles[::-1])]
    assert_allclose(qg.spectrum(TORUS, len(expected)), expected, rtol=1e-14, atol=1e-12)
    assert len(qg.eigenfunctions(TORUS, angles[12])) == 8


def test_the_bound_states_of_a_long_chain():
    """Kronig and Penney: cos θ = cosh κ + (α/2κ) sinh κ, for each Bloch phase θ."""
    chain = qg.QuantumGraph(nx.cycle_graph(500), 1, qg.Delta(-6))
    kappa = np.sqrt(-qg.negative_eigenvalues(chain))
    bloch = np.sort(np.cos(2 * np.pi * np.arange(500) / 500))[::-1]
    assert_allclose(np.cosh(kappa) - 3 / kappa * np.sinh(kappa), bloch, atol=1e-11)


def test_eigenfunctions_on_twenty_thousand_edges():
    ring = generic(nx.cycle_graph(20_000), KIRCHHOFF)
    k = 2 * np.pi * 5000 / ring.total_length
    first, second = qg.eigenfunctions(ring, k)
    for edge in 0, 777, 19_999:  # a sine and a cosine
        density = first(edge, 0.4) ** 2 + second(edge, 0.4) ** 2
        assert density == pytest.approx(2 / ring.total_length, rel=1e-9)
