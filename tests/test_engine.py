"""What the solver's speed and margins rest on, and its eigenvalues would not show."""

import mpmath as mp
import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, generic, octahedron
from numpy.testing import assert_allclose

import qglib as qg
from qglib._engine import factorise, solver
from qglib._engine.exact_arithmetic import over_pi
from qglib.spectra import _cells
from qglib.spectra.solver import cells_of


@mp.workdps(50)
def test_lengths_over_pi_have_thirty_digits():
    lengths = qg.incommensurate_lengths(20)
    for length, high, low in zip(lengths, *over_pi(lengths), strict=True):
        assert abs(mp.mpf(high) + low - mp.mpf(length) / mp.pi) < 1e-30


def test_a_grid_fills_in_no_more_than_by_nested_dissection():
    """That takes about 31/4 n² log₂ n entries for n × n vertices, and a band takes n³."""
    side = 30
    grid = generic(nx.grid_2d_graph(side, side), KIRCHHOFF)
    assert len(cells_of(grid, 0).low.column) < min(31 / 4 * side**2 * np.log2(side), side**3)


def test_each_row_is_judged_by_the_edges_at_its_own_vertex():
    """At a Kirchhoff vertex, Q/k falls by at least a third of the mean length of its edges."""
    graph = generic(nx.lollipop_graph(4, 3), KIRCHHOFF)
    matrix = cells_of(graph, 0).low
    for row, stop in enumerate(matrix.row_start[1:]):
        edges = matrix.source[matrix.term_start[stop - 1] : matrix.term_start[stop]] // 2
        slope = graph.lengths[edges].mean() / 3
        assert_allclose(matrix.sensitivity[row], 2 * np.finfo(float).eps / slope)


def test_interpolation_guesses_the_levels(monkeypatch):
    honest = _cells.refine
    errors = []

    def recording(matrix, grid, counts, secular, guesses):
        k = honest(matrix, grid, counts, secular, guesses)
        errors.extend(np.abs(guesses - k))
        return k

    monkeypatch.setattr(_cells, "refine", recording)
    qg.spectrum(octahedron(), 1000, 1000)
    assert np.mean(np.array(errors) < 1e-12) > 0.9


def test_rough_guesses_leave_close_levels_in_order(monkeypatch):
    honest = _cells.refine

    def jittered(matrix, grid, counts, secular, guesses):
        k = honest(matrix, grid, counts, secular, guesses)
        noise = np.random.default_rng(0).normal(0, 2 * matrix.absolute_tolerance, len(k))
        return honest(matrix, grid, counts, secular, k + noise)

    monkeypatch.setattr(_cells, "refine", jittered)
    for spread in 1e-14, 1e-13, 1e-12:
        lengths = qg.incommensurate_lengths(10, 0, 1, 1 + spread)
        graph = qg.QuantumGraph(nx.complete_graph(5), lengths)
        assert (np.diff(qg.spectrum(graph, 300)) >= 0).all()


@pytest.mark.parametrize("precise", [False, True])
@pytest.mark.parametrize("flux", [0, 0.7])
def test_the_factors_solve_equations_as_a_dense_matrix_does(precise, flux):
    k = 1.3
    graph = generic(nx.lollipop_graph(5, 2), KIRCHHOFF).replace(flux=flux * np.arange(12))
    q = np.zeros((7, 7), complex)
    for (u, v), length, phase in zip(graph.edges, graph.lengths, graph.flux, strict=True):
        q[[u, v], [u, v]] += 1 / np.tan(k * length)
        q[[u, v], [v, u]] -= np.exp([-1j * phase, 1j * phase]) / np.sin(k * length)
    q /= np.sqrt(np.outer(graph.degrees, graph.degrees))
    matrix = cells_of(graph, 0).low._replace(absolute_tolerance=-np.inf if precise else np.inf)
    divide = solver(matrix, factorise(matrix, np.array([k]))[2], precise)
    assert_allclose(divide(np.arange(7.0)), np.linalg.solve(q, np.arange(7.0)), rtol=1e-11)
