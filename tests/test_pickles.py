"""The pickles of both stored formats open whole, and `replace` works on them.

The first format is that of 096a59e, which wrote ``(graph, qg.spectrum(graph, 20))`` for the graph
of `every_feature`. The second is that of e6d943d, which wrote the same pair for each of `graphs`.
575e74f wrote the pickle of `results`.
"""

import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qglib as qg


def every_feature():
    edges = [("a", "b"), ("b", "c"), ("c", "a"), ("a", "a"), ("b", 3), (3, (4, 5)), ("c", 3)]
    conditions = {
        "a": qg.PreferredOrientation(0.1, 2.0),
        "b": qg.Delta(-1.5),
        "c": qg.Unitary(1j * np.roll(np.eye(3), 1, axis=0)),
        (4, 5): qg.Dirichlet(),
    }
    order = {"a": ["a", "b", "a", "c"]}
    flux = {("a", "b"): 0.3}
    return qg.QuantumGraph(edges, np.sqrt(np.arange(2, 9)), conditions, order=order, flux=flux)


def graphs():
    shape = nx.MultiGraph([(0, 1, 7), (0, 1, 9), (1, 2, 3), (2, 0, 3)])
    # What the octahedron's embedding gave when it was stored. Other versions of networkx differ.
    planar = nx.Graph({0: [2, 4, 3, 1], 1: [2, 3, 5], 2: [4, 5], 3: [5, 4], 4: [5], 5: []})
    order = {
        0: [1, 3, 4, 2],
        1: [0, 2, 5, 3],
        2: [1, 0, 4, 5],
        3: [4, 0, 1, 5],
        4: [2, 0, 3, 5],
        5: [3, 1, 2, 4],
    }
    return {
        "every feature": every_feature(),
        "keys": qg.QuantumGraph(shape, [1, 2, 3, 4], flux={(1, 0, 9): 0.3}),
        "embedding": qg.QuantumGraph(
            planar, np.sqrt(range(2, 14)), qg.PreferredOrientation(), order=order
        ),
        "set": qg.QuantumGraph({("a", "b"), ("b", "c"), ("b", "d")}, 1.5),
    }


def stored(version, name):
    file = {1: "released_graph.pickle", 2: "released_graphs_2.pickle"}[version]
    found = pickle.loads((Path(__file__).parent / file).read_bytes())
    return found if version == 1 else found[name]


STORED = [(1, "every feature"), (2, "every feature"), (2, "keys"), (2, "embedding")]


@pytest.mark.parametrize(("version", "name"), STORED)
def test_a_released_pickle_opens_whole(version, name):
    graph, k = stored(version, name)
    fresh = graphs()[name]
    assert vars(graph).keys() == vars(fresh).keys()
    for name in "edges", "vertices", "conditions", "ends":
        assert getattr(graph, name) == getattr(fresh, name)
    for name in "lengths", "flux":
        assert_array_equal(getattr(graph, name), getattr(fresh, name))
        assert not getattr(graph, name).flags.writeable
    assert_allclose(qg.spectrum(graph, 20), k, rtol=1e-13)
    assert_allclose(qg.scattering_matrix(graph, 2.0), qg.scattering_matrix(fresh, 2.0), atol=1e-14)


@pytest.mark.parametrize(("version", "name"), STORED)
def test_replace_on_a_released_pickle(version, name):
    graph, _ = stored(version, name)
    fresh = graphs()[name]
    first = graph.edges[-1]
    around = [graph.edges[end // 2][1 - end % 2] for end in graph.ends[1]]
    for changes in [
        {"lengths": 2 * graph.lengths},
        {"lengths": {first[::-1]: 9}, "flux": {first: 0.5}},
        {"conditions": qg.PreferredOrientation(), "order": {graph.vertices[1]: around[::-1]}},
    ]:
        levels = qg.spectrum(graph.replace(**changes), 20)
        assert_allclose(levels, qg.spectrum(fresh.replace(**changes), 20), rtol=1e-13)
        assert not np.allclose(levels, qg.spectrum(graph, 20))


def test_the_stored_edges_of_a_set_have_an_order():
    graph, k = stored(2, "set")
    assert_allclose(qg.spectrum(graph, 20), k, rtol=1e-13)
    changes = {"lengths": [1, 2, 3], "conditions": qg.PreferredOrientation()}
    listed = qg.QuantumGraph(graph.edges, **changes)
    assert_allclose(qg.spectrum(graph.replace(**changes), 20), qg.spectrum(listed, 20), rtol=1e-13)


def results():
    box = qg.QuantumGraph([(0, 1)], 2.0, qg.Dirichlet())
    return {
        "Estimate": qg.Estimate(np.array([1, 2]), np.array([0.1, 0.2])),
        "Histogram": qg.spacing_distribution(np.arange(100.0), 4, 3),
        "PeriodicOrbit": qg.periodic_orbits(qg.QuantumGraph([(0, 1)], 1.5), 4)[0],
        "Eigenfunction": qg.eigenfunctions(box, np.pi / 2)[0],
    }


def test_a_released_pickle_of_each_class_of_results_opens_whole():
    old = pickle.loads((Path(__file__).parent / "released_results.pickle").read_bytes())
    new = results()
    classes = {name for name in qg.__all__ if isinstance(getattr(qg, name), type)}
    others = qg.Condition, qg.QuantumGraph, Warning
    assert set(old) == {name for name in classes if not issubclass(getattr(qg, name), others)}
    assert all(type(old[name]) is getattr(qg, name) for name in old)
    assert_allclose([*2 * old["Estimate"]], [*2 * new["Estimate"]])
    assert_allclose(old["Histogram"].centres, new["Histogram"].centres)
    assert_allclose(old["Histogram"].density, new["Histogram"].density)
    assert old["PeriodicOrbit"] == new["PeriodicOrbit"]
    assert old["PeriodicOrbit"].reversal == new["PeriodicOrbit"].reversal
    assert_allclose(old["Eigenfunction"]((1, 0), [1 / 3, 1]), [0.5, 1])
