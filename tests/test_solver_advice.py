"""The advice in the messages of the solver and the counts leads to the right answer."""

import collections
import math
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from cases import complete, generic
from numpy.testing import assert_allclose

import qglib as qg

INTERVAL = qg.QuantumGraph([(0, 1)], np.pi)


def message(function, *arguments, **options):
    with pytest.raises((ValueError, TypeError)) as caught:
        function(*arguments, **options)
    return str(caught.value)


def test_a_long_list_comes_in_blocks_or_with_a_higher_limit(monkeypatch):
    monkeypatch.setattr(qg.limits, "memory", 1e5)
    advice = message(qg.spectrum, INTERVAL, 20_000)
    assert "spectrum_blocks" in advice and "Raise qglib.limits.memory" in advice
    blocks = qg.spectrum_blocks(INTERVAL, 20_000, size=1000)
    assert_allclose(np.concatenate(list(blocks)), np.arange(1, 20_001), rtol=1e-14)
    qg.limits.memory = float(re.search(r"estimated (\S+) bytes", advice)[1])
    assert qg.spectrum(INTERVAL, 20_000)[-1] == pytest.approx(20_000, rel=1e-14)


def test_only_kirchhoff_edges_may_be_contracted():
    edges = [(0, 1), (1, 2), (2, 0), (2, 3)]
    advice = message(qg.spectrum, qg.QuantumGraph(edges, [1e-16, 1, 1.3, 1.7]), 5)
    assert "Contract the shortest edges if they join Kirchhoff vertices" in advice

    def change(condition):
        short = qg.QuantumGraph(edges, [1e-10, 1, 1.3, 1.7], condition)
        contracted = qg.QuantumGraph([(0, 2), (2, 0), (2, 3)], [1, 1.3, 1.7], condition)
        return np.abs(qg.spectrum(short, 5) - qg.spectrum(contracted, 5)).max()

    assert change(qg.Kirchhoff()) < 1e-9 and change(qg.Delta(1)) > 0.01


def test_a_bound_state_is_asked_for_by_its_energy():
    well = qg.QuantumGraph([(0, 1), (0, 2)], 50, {0: qg.Delta(-4)})
    for k in -4.0, -2.0, 2.0001:
        assert re.search("negative_eigenvalues as energy", message(qg.eigenfunctions, well, k))
    (psi,) = qg.eigenfunctions(well, energy=qg.negative_eigenvalues(well)[0])
    assert psi(0, 1.0) == pytest.approx(math.sqrt(2) * math.exp(-2))


@pytest.mark.parametrize("kind", [qg.Kirchhoff, qg.Delta, qg.PreferredOrientation, qg.Unitary])
def test_a_class_is_called_with_the_arguments_that_it_needs(kind):
    call = message(qg.vertex_scattering_matrix, kind, 1).split("call it, as ")[1]
    condition = eval(call, vars(qg) | {"alpha": 0, "U": [[1]]})
    assert_allclose(qg.vertex_scattering_matrix(condition, 1), [[1]])


def test_the_general_violation_measure_covers_other_degrees():
    assert "use violation_measure" in message(qg.violation_measure_closed_form, 5, 1.0)
    # At k = 1, S is the cyclic shift, so S - Sᵀ has the eigenvalues 2i sin(2πj/5).
    assert qg.violation_measure(5, 1.0) == pytest.approx(2 * np.sin(2 * np.pi / 5))


@pytest.mark.parametrize(("edges", "method"), [(80, "sweep"), (24, "undirected_transform")])
def test_auto_counts_what_a_method_cannot(edges, method):
    assert "'auto'" in message(qg.count_eulerian_cycles, [(0, 1)] * edges, method)
    assert qg.count_eulerian_cycles([(0, 1)] * edges, "auto") == 2 * math.factorial(edges - 1)


def test_the_eulerian_term_with_flux():
    graph = generic(nx.complete_graph(3), flux=[0.3, 0, 0])
    formula = message(qg.eulerian_term, graph).split("use ")[1]
    assert eval(formula, vars(qg) | {"graph": graph}) == pytest.approx(6 * np.cos(0.3) ** 2)
    assert eval(formula, vars(qg) | {"graph": complete(5)}) == qg.eulerian_term(complete(5))


COUNTS = [[0, 3, 1], [3, 0, 1], [1, 1, 0]]
COUNTED = [(0, 1), (0, 1), (0, 1), (0, 2), (1, 2)]
MODULES = {"networkx": nx, "numpy": np, "collections": collections}
BY_MATRIX = r"networkx.from_numpy_array\(numpy.array\([^,]+, int.*MultiGraph\)"


@pytest.mark.parametrize(
    ("given", "call"),
    [
        (COUNTS, BY_MATRIX),
        (np.array(COUNTS, float), BY_MATRIX),
        (scipy.sparse.csr_array(COUNTS), BY_MATRIX),
        (pd.DataFrame(COUNTS), BY_MATRIX),
        (pd.DataFrame(COUNTED), r"zip\(table.*?\]\)"),
        (dict(collections.Counter(COUNTED)), r"list\(collections.*elements\(\)\)"),
    ],
)
def test_advice_to_the_counts_keeps_parallel_edges_and_names_no_lengths(given, call):
    """The cycle through vertex 2 has two directions, and 3! orders of the parallel edges."""
    advice = message(qg.count_eulerian_cycles, given)
    assert "length" not in advice
    assert advice == message(qg.eulerian_term, given) == message(qg.admissible_supports, given)
    assert advice == message(qg.subgraph_traces, given, 2) == message(qg.walks_by_support, given, 2)
    names = dict.fromkeys(["matrix", "table", "numbers"], given) | {"u": 0, "v": 1}
    assert qg.count_eulerian_cycles(eval(re.search(call, advice)[0], MODULES | names)) == 12


def test_a_quantum_graph_from_a_matrix_that_counts_edges():
    call = re.search(BY_MATRIX, message(qg.QuantumGraph, COUNTS, 1))[0]
    assert qg.QuantumGraph(eval(call, MODULES | {"matrix": COUNTS}), 1).total_length == 5


def test_a_refusal_names_the_cheaper_way_first():
    """A ring has 40 starts and two directions, each of amplitude 1."""
    ring = qg.QuantumGraph(nx.cycle_graph(40), 1)
    advice = message(qg.peak_amplitude, ring, 1)
    assert re.search(r"one small m at a time, try class_amplitude\(graph, m\).* only if", advice)
    assert qg.class_amplitude(ring, 1) == 80
    assert re.search("'auto'.* only if", message(qg.count_eulerian_cycles, ring, "transform"))
    assert qg.count_eulerian_cycles(ring) == 2
    assert "'auto'" in message(qg.count_eulerian_cycles, nx.complete_graph(15), "best")
