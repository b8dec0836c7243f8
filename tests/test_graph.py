import pickle
from functools import partial

import networkx as nx
import numpy as np
import pytest
from cases import PREFERRED, octahedron

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")

PATH = [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    "lengths",
    [
        [1.5, 2],
        ("1.5", " 2e0 "),
        np.array(["1.5", "2"]),
        np.float32([1.5, 2]),
        {("b", "a"): 1.5, ("b", "c"): "2"},
    ],
)
def test_forms_of_lengths(lengths):
    assert qg.QuantumGraph(PATH, lengths).lengths.tolist() == [1.5, 2]


@pytest.mark.parametrize("length", [2, "2", np.int8(2), np.array(2.0)])
def test_one_length_for_all(length):
    assert qg.QuantumGraph(PATH, length).lengths.tolist() == [2, 2]


def test_multigraph_attributes_keys_and_isolated_vertices():
    g = nx.MultiGraph([(0, 1, {"length": "3"}), (0, 1, {"length": 4}), (1, 1, {"length": 5})])
    g.add_node("alone")
    graph = qg.QuantumGraph(g, conditions={"alone": PREFERRED, 0: qg.Dirichlet()})
    assert graph.lengths.tolist() == [3, 4, 5]
    assert graph.vertices == (0, 1) and graph.ends == ((0, 2), (1, 3, 4, 5))
    assert graph.conditions == (qg.Dirichlet(), qg.Kirchhoff())
    assert qg.QuantumGraph(g, {(1, 0, 1): 7, (0, 1, 0): 6, (1, 1): 8}).lengths.tolist() == [6, 7, 8]
    assert g[0][1][0]["length"] == "3"
    assert qg.QuantumGraph(graph.to_networkx()).lengths.tolist() == [3, 4, 5]


def test_graphml_with_string_lengths_and_a_default():
    text = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
      <key id="d" for="edge" attr.name="length" attr.type="string"><default>2</default></key>
      <graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/>
      <edge source="a" target="b"><data key="d">1.5</data></edge><edge source="b" target="c"/>
      </graph></graphml>"""
    assert qg.QuantumGraph(nx.parse_graphml(text)).lengths.tolist() == [1.5, 2]


def test_flux_is_directed():
    assert qg.QuantumGraph(PATH, 1, flux={("c", "b"): 0.5}).flux.tolist() == [0, -0.5]


def test_a_key_that_is_an_edge_does_not_stand_for_its_opposite():
    ring = qg.QuantumGraph([(0, 1), (1, 0)], {(0, 1): 1, (1, 0): 2}, flux={(0, 1): 1.0})
    assert ring.lengths.tolist() == [1, 2] and ring.flux.tolist() == [1, 0]
    assert qg.spectrum(ring, 2) == pytest.approx([1 / 3, (2 * np.pi - 1) / 3])  # |2πn ± flux|/L
    assert ring.replace(lengths={(1, 0): 5}).lengths.tolist() == [1, 5]
    assert ring.replace(flux={(1, 0): 5}).flux.tolist() == [1, 5]
    with pytest.raises(ValueError, match=r"edge \(1, 0\) is missing: give each edge its own"):
        qg.QuantumGraph(ring.edges, {(0, 1): 3})


@pytest.mark.parametrize("seed", range(10))
def test_a_mapping_of_every_arc_is_read_as_written(seed):
    rng = np.random.default_rng(seed)
    arcs = nx.MultiDiGraph(rng.integers(3, size=(8, 2)).tolist()).edges
    values = dict(zip(arcs, rng.uniform(1, 2, 8), strict=True))
    for name, value in values.items():
        graph = qg.QuantumGraph(arcs, values, flux={name: value})
        assert graph.lengths.tolist() == list(values.values())
        assert graph.flux.tolist() == [value * (arc == name) for arc in arcs]


def test_cyclic_order():
    edges = [(0, 1), (0, 0), (0, 2), (0, 1)]
    assert qg.QuantumGraph(edges, 1).ends[0] == (0, 2, 3, 4, 6)
    assert qg.QuantumGraph(edges, 1, order={0: [0, 2, 1, 0, 1]}).ends[0] == (2, 4, 0, 3, 6)
    assert qg.QuantumGraph(edges, 1, order={0: [(1, 1), 1, (0, 1), 2, 0]}).ends[0] == (
        6,
        0,
        3,
        4,
        2,
    )


def test_immutable_and_picklable():
    lengths = np.array([1.0, 2.0])
    original = qg.QuantumGraph(PATH, lengths, {"b": qg.Unitary([[0, 1j], [1, 0]])})
    lengths[0] = 9
    for graph in original, pickle.loads(pickle.dumps(original)):
        assert graph.total_length == 3 and graph.conditions == original.conditions
        with pytest.raises(AttributeError):
            graph.lengths = lengths
        with pytest.raises(ValueError, match="read-only"):
            graph.lengths[0] = 5


def test_incommensurate_lengths_are_seeded_and_in_range():
    lengths = qg.incommensurate_lengths(100, seed=3)
    assert np.array_equal(lengths, qg.incommensurate_lengths(100, seed=np.int64(3)))
    assert len(set(lengths)) == 100 and lengths.min() >= 1 and lengths.max() < 2
    assert np.allclose(qg.incommensurate_lengths(100, 3, low=5, high=8), 5 + 3 * (lengths - 1))


@pytest.mark.parametrize("name", ["lengths", "conditions", "order", "flux"])
def test_replace_equals_a_new_graph_and_keeps_the_rest(name):
    edges = [(0, 1), (0, 0), (2, 0), (0, 1)]
    old = {"lengths": [1, 2, 3, 4], "conditions": PREFERRED, "flux": [0.1, 0.2, 0.3, 0.4]}
    old["order"] = {0: [(1, 1), 2, 0, 1, 0]}
    new = {"lengths": 2, "conditions": qg.Delta(1), "flux": 0.5, "order": {0: [0, 1, 0, 2, 1]}}
    graph = qg.QuantumGraph(edges, **old)
    before = qg.spectrum(graph, 10)
    changed = graph.replace(**{name: new[name]})
    expected = qg.QuantumGraph(edges, **old | {name: new[name]})
    np.testing.assert_equal(vars(changed), vars(expected))
    assert np.array_equal(qg.spectrum(changed, 10), qg.spectrum(expected, 10))
    assert not np.allclose(qg.spectrum(changed, 10), before)
    np.testing.assert_equal(vars(graph), vars(qg.QuantumGraph(edges, **old)))
    assert not changed.lengths.flags.writeable and not changed.flux.flags.writeable


def test_replace_with_a_mapping_changes_only_what_it_names():
    graph = qg.QuantumGraph(PATH, [1, 2], PREFERRED, order={"b": "ca"}, flux=[0.1, 0.2])
    changed = graph.replace(
        lengths={("c", "b"): 5},
        flux={("b", "a"): 1},
        conditions={"a": qg.Dirichlet()},
        order={"a": "b"},
    )
    assert changed.lengths.tolist() == [1, 5] and changed.flux.tolist() == [-1, 0.2]
    assert changed.conditions == (qg.Dirichlet(), PREFERRED, PREFERRED)
    assert changed.ends == graph.ends != graph.replace(order=None).ends


def outcome(make):
    """What a new graph is, or why it is refused."""
    try:
        graph = make()
    except ValueError as error:
        return str(error)
    return graph.lengths.tolist(), graph.flux.tolist(), graph.conditions, graph.ends


def with_isolated_vertex():
    shape = nx.complete_graph("abcd")
    shape.add_node("z")
    return shape


SHAPES = {
    "list": list(nx.complete_graph("abcd").edges),
    "undirected": with_isolated_vertex(),
    "keys": nx.MultiGraph([("a", "b", 7), ("a", "b", 8), ("b", "c", 7), ("c", "a", 9)]),
    "arcs": nx.MultiDiGraph([("a", "b"), ("b", "a"), ("b", "c"), ("c", "a")]).edges,
    "set": set(nx.complete_graph("abcd").edges),
    "view": nx.complete_graph("abcdefghij").subgraph("abcd"),
    "embedding": nx.check_planarity(nx.complete_graph("abcd"))[1],
}
CHANGES = [
    {"flux": 0.3},
    {"flux": {("b", "a"): 0.3}},
    {"flux": {("b", "a", 8): 0.3}},
    {"flux": {("b", "a", 0): 0.3}},
    {"lengths": range(1, 7)},
    {"conditions": PREFERRED},
    {"conditions": {"z": PREFERRED}},
    {"conditions": {"a": PREFERRED}, "order": {"a": "dcb"}},
    {"conditions": PREFERRED, "order": None},
]


@pytest.mark.parametrize("name", SHAPES)
def test_replace_takes_and_refuses_what_the_constructor_does(name):
    graph = qg.QuantumGraph(SHAPES[name], 1).replace(lengths=1)
    for changes in CHANGES:
        new = partial(qg.QuantumGraph, SHAPES[name], **{"lengths": 1} | changes)
        assert outcome(partial(graph.replace, **changes)) == outcome(new), changes


def test_replace_remembers_where_the_order_was_chosen():
    ordered = qg.QuantumGraph(SHAPES["set"], 1, order={"a": "bcd"}).replace(order={"b": "acd"})
    ordered = ordered.replace(conditions={"a": PREFERRED, "b": PREFERRED})
    for changes in {"order": None}, {"conditions": {"c": PREFERRED}}:
        with pytest.raises(ValueError, match="needs a cyclic order"):
            ordered.replace(**changes)


def to_networkx_and_back(graph):
    """Return "same" or "refused". The control, which passes the bare edges, must then differ."""
    shape = graph.to_networkx()
    levels = qg.spectrum(graph, 20)
    try:
        rebuilt = qg.QuantumGraph(shape, conditions=PREFERRED)
    except ValueError as error:
        afresh = qg.QuantumGraph(shape.edges, conditions=PREFERRED)
        assert "graph.replace" in str(error) and "pass g.edges" in str(error)
        assert not np.allclose(qg.spectrum(afresh, 20), levels, rtol=1e-10)
        return "refused"
    assert np.allclose(qg.spectrum(rebuilt, 20), levels, rtol=1e-10)
    return "same"


@pytest.mark.parametrize("seed", range(20))
def test_the_way_back_from_networkx_is_refused_just_when_the_spectrum_changes(seed):
    rng = np.random.default_rng(seed)
    edges = nx.MultiGraph([*nx.complete_graph(4).edges, *rng.integers(4, size=(2, 2)).tolist()])
    graph = qg.QuantumGraph(edges, rng.uniform(1, 2, 8), PREFERRED)
    vertex = graph.vertices[rng.integers(4)]
    around = [graph.edges[end // 2][1 - end % 2] for end in graph.ends[vertex]]
    named = [(neighbour, around[:j].count(neighbour)) for j, neighbour in enumerate(around)]
    rotated = graph.replace(order={vertex: named[1:] + named[:1]})
    swapped = graph.replace(order={vertex: named[1::-1] + named[2:]})
    magnetic = graph.replace(flux={(0, 1): 0.3})
    assert to_networkx_and_back(graph) == to_networkx_and_back(rotated) == "same"
    assert to_networkx_and_back(swapped) == to_networkx_and_back(magnetic) == "refused"


def test_to_networkx_notices_that_networkx_lists_the_edges_in_another_order():
    """A star keeps its order. Round a wheel's hub, networkx lists the spokes as it met the rim."""
    spokes = [(0, 4), (2, 4), (1, 4), (3, 4)]
    for rim, expected in ([], "same"), ([(0, 1), (1, 2), (2, 3), (0, 3)], "refused"):
        lengths = qg.incommensurate_lengths(4 + len(rim))
        assert to_networkx_and_back(qg.QuantumGraph(rim + spokes, lengths, PREFERRED)) == expected


def test_what_to_networkx_drops_can_be_given_again(tmp_path):
    changes = {"order": {0: [2, 1, 3, 4]}, "flux": {(0, 1): 0.3}}
    graph = octahedron(**changes)
    nx.write_graphml(graph.to_networkx(), tmp_path / "shape.graphml")
    shape = nx.read_graphml(tmp_path / "shape.graphml", node_type=int)
    with pytest.raises(ValueError, match="dropped this graph's flux"):
        qg.QuantumGraph(shape, conditions=PREFERRED, order=changes["order"])
    order = {
        vertex: [graph.edges[end // 2][1 - end % 2] for end in ends]
        for vertex, ends in zip(graph.vertices, graph.ends, strict=True)
    }
    rebuilt = qg.QuantumGraph(shape, conditions=PREFERRED, order=order, flux=changes["flux"])
    assert np.allclose(qg.spectrum(rebuilt, 20), qg.spectrum(graph, 20), rtol=1e-10)
