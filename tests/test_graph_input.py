"""Each form of input gives the graph that was meant, and so does the advice of each message."""

import gc
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from cases import PREFERRED

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")
Graph = qg.QuantumGraph
TRIANGLE = [(0, 1, 1.5), (0, 2, 2.0), (1, 2, 2.5)]
MATRIX = np.array([[0, 1.5, 2], [1.5, 0, 2.5], [2, 2.5, 0]])


def triples(graph):
    return [(*edge, length) for edge, length in zip(graph.edges, graph.lengths, strict=True)]


def ring(kind):
    graph = kind()
    nx.add_cycle(graph, [0, 1, 2], length=1, flux=0.3)
    return graph


@pytest.mark.parametrize("flux", ["flux", 0.3, [0.3] * 3])
@pytest.mark.parametrize("part", [lambda g: g, lambda g: g.edges, lambda g: g.edges(data=True)])
def test_flux_on_an_undirected_graph_is_refused_and_a_directed_one_is_right(flux, part):
    with pytest.raises(ValueError, match="forgets.* flux={.* DiGraph or a list"):
        Graph(part(ring(nx.Graph)), flux=flux)
    for kind in nx.DiGraph, nx.MultiDiGraph:
        assert qg.spectrum(Graph(part(ring(kind)), flux=flux), 1) == pytest.approx(0.3)


def test_the_other_ways_to_direct_a_flux():
    arcs = [(0, 1), (1, 2), (2, 0)]
    by_edge = dict.fromkeys(arcs, 0.3)
    for graph in Graph(arcs, 1, flux=0.3), Graph(ring(nx.Graph), flux=by_edge):
        assert qg.spectrum(graph, 1) == pytest.approx(0.3)
    assert Graph(ring(nx.Graph), flux=pd.Series(by_edge)).flux.tolist() == [0.3, -0.3, 0.3]


def test_a_flux_that_needs_no_direction_is_taken():
    """On a lollipop the loop has a flux in its own direction, and that on the stick is idle."""
    lollipop = nx.MultiGraph([(0, 0), (1, 0), (2, 1)])
    idle = Graph([(0, 0), (0, 1), (1, 2)], 1, flux=[0.4, 0, 0])
    assert qg.spectrum(Graph(lollipop, 1, flux=0.4), 5) == pytest.approx(qg.spectrum(idle, 5))
    assert qg.spectrum(Graph(nx.cycle_graph(3), 1, flux=np.pi), 1) == pytest.approx(np.pi / 3)
    lollipop.add_edge(1, 2)  # now two edges form a cycle
    with pytest.raises(ValueError, match=r"edge \(1, 2, 0\) has a direction"):
        Graph(lollipop, 1, flux=0.4)


def test_a_list_of_fluxes_runs_along_the_edges_as_they_are_listed():
    graph = Graph(nx.cycle_graph(3), 1, flux=[0.1, -0.2, 0.3])
    assert graph.edges == ((0, 1), (0, 2), (1, 2)) and qg.spectrum(graph, 1) == pytest.approx(0.2)


def test_both_readings_of_opposite_arcs():
    g = nx.MultiDiGraph([(0, 1, {"length": 1}), (1, 0, {"length": 1})])
    with pytest.raises(TypeError, match=r"pass g.edges \(2 edges\).*to_undirected.*leaves 1"):
        Graph(g)
    assert triples(Graph(g.edges)) == [(0, 1, 1), (1, 0, 1)]
    assert triples(Graph(g.to_undirected())) == [(0, 1, 1)]


def test_the_three_readings_of_a_directed_graph_for_counting():
    g = nx.complete_graph(5, nx.DiGraph)
    with pytest.raises(TypeError, match=r"count_directed.*list\(g.edges\(\)\).*20 edges.*s 10"):
        qg.count_eulerian_cycles(g)
    assert qg.count_directed_eulerian_cycles(g) == 5**3 * 6**5  # BEST, with Cayley's trees
    assert qg.count_eulerian_cycles(g.to_undirected()) == 264
    assert Graph(list(g.edges()), 1).degrees == (8,) * 5


@pytest.mark.parametrize("form", [list, iter, np.array, lambda rows: [list(r) for r in rows]])
def test_triples(form):
    assert triples(Graph(form(TRIANGLE))) == TRIANGLE


def test_the_keys_of_a_multigraph_are_not_lengths():
    g = nx.MultiGraph([(0, 1, 5, {"length": 1.5}), (0, 1, 7, {"length": 2.5})])
    for view in g.edges, g.edges(data=True), g.edges(data="length"), g.edges(keys=True, data=True):
        assert Graph(view).lengths.tolist() == [1.5, 2.5]
    assert Graph(g.edges, {(1, 0, 7): 4, (0, 1, 5): 3}).lengths.tolist() == [3, 4]
    plain = nx.MultiGraph([(0, 1), (0, 1)])
    assert triples(Graph(list(plain.edges), [3, 4])) == [(0, 1, 3), (0, 1, 4)]
    with pytest.raises(ValueError, match="missing length"):
        Graph(plain.edges)


def test_a_view_with_keys_gives_no_keys_for_lengths():
    g = nx.MultiGraph([(0, 1, key, {"length": key / 2}) for key in (7, 9, 3)])
    with pytest.raises(ValueError, match="missing length"):
        Graph(g.edges([0, 1], keys=True))
    assert (
        Graph(g.edges([0, 1], keys=True), {(0, 1, 7): 1, (0, 1, 9): 2, (0, 1, 3): 4}).total_length
        == 7
    )
    for data in True, "length":
        assert Graph(g.edges([0, 1], keys=True, data=data)).lengths.tolist() == [3.5, 4.5, 1.5]


def by_edge(table):
    """The advice for a column that cannot be read by position."""
    return dict(zip(zip(table["u"], table["v"], strict=True), table["length"], strict=True))


def test_a_series_is_read_by_an_index_of_edges_or_else_by_the_default_one():
    frame = pd.DataFrame(TRIANGLE, columns=["u", "v", "length"])
    pairs = [row[:2] for row in TRIANGLE]
    for columns in ["u", "v"], ["v", "u"]:
        assert triples(Graph(pairs, frame.set_index(columns).length[::-1])) == TRIANGLE
    assert triples(Graph(pairs, frame.length)) == TRIANGLE
    assert triples(Graph(nx.Graph(pairs), pd.Series([1.5, 2.0, 2.5]))) == TRIANGLE
    with pytest.raises(ValueError, match=r"not an edge: name the edges .* \(0, 1\)"):
        Graph(pairs, frame.astype({"u": str}).set_index(["u", "v"]).length)
    assert Graph(pairs, 1, pd.Series({2: PREFERRED})).conditions[2] == PREFERRED


@pytest.mark.parametrize("index", [[2, 1, 0], [1, 2, 3], ["1-2", "0-2", "0-1"], list("xyz")])
def test_a_series_with_any_other_index_is_refused(index):
    frame = pd.DataFrame(TRIANGLE[::-1], index, ["u", "v", "length"])
    pairs = [row[:2] for row in TRIANGLE]
    with pytest.raises(ValueError, match=r"index .* dict\(zip.* list\(series\).*sort_index"):
        Graph(pairs, frame.length)
    assert triples(Graph(pairs, by_edge(frame))) == TRIANGLE
    assert triples(Graph(pairs[::-1], list(frame.length))) == TRIANGLE[::-1]
    assert triples(Graph(pairs, frame.length.set_axis([2, 1, 0]).sort_index())) == TRIANGLE


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_column_is_refused_once_networkx_has_regrouped_the_rows(kind):
    frame = pd.DataFrame([(0, 1, 1.5), (1, 2, 2.5), (0, 2, 2.0)], columns=["u", "v", "length"])
    shape = nx.from_pandas_edgelist(frame, "u", "v", create_using=kind)
    for make in lambda x: Graph(shape, x), lambda x: Graph(shape.edges, 1).replace(lengths=x):
        with pytest.raises(ValueError, match="does not keep the rows' order"):
            make(frame.length)
        assert triples(make(by_edge(frame))) == TRIANGLE


def test_an_index_is_no_vertex():
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3]})
    with pytest.raises(ValueError, match="index=False"):
        Graph(frame.itertuples())
    with pytest.raises(ValueError, match=r"the vertices are \[1, 2, 3\]"):
        Graph(frame.itertuples(index=False), 1, {"1": PREFERRED})


@pytest.mark.parametrize("blank", [None, float("nan"), np.float32("nan"), pd.NA, pd.NaT])
def test_a_blank_is_no_vertex(blank):
    with pytest.raises(ValueError, match="lacks a vertex: fill it in, or leave the edge out"):
        Graph([(0, 1), (1, blank)], 1)


def test_a_series_with_parallel_edges():
    edges = [(0, 1), (0, 1), (1, 2)]
    lengths = pd.Series([1, 2, 3], pd.MultiIndex.from_tuples(edges))
    assert Graph(edges, lengths).lengths.tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="given twice.* a list in edge order"):
        Graph(edges[::-1], lengths)
    assert Graph(edges[::-1], list(lengths)[::-1]).lengths.tolist() == [3, 2, 1]


class Columns:
    """Like a frame of polars, it yields its columns, and not its rows."""

    def __init__(self, **columns):
        self.columns = columns

    def __getitem__(self, name):
        return self.columns[name]

    def __iter__(self):
        return iter(self.columns.values())


@pytest.mark.parametrize("kind", [Columns, lambda **columns: pd.DataFrame(columns)])
def test_a_table_is_refused_wherever_it_comes_in(kind):
    table = kind(u=[1, 1, 1], v=[2, 3, 4], length=[1.5, 2.25, 3.0])
    with pytest.raises(TypeError, match=re.escape("zip(table[u], table[v], table[length])")):
        Graph(table)
    star = Graph(zip(table["u"], table["v"], table["length"], strict=True))
    assert (len(star.vertices), star.total_length) == (4, 6.75)
    for call in [
        lambda: qg.count_eulerian_cycles(table),
        lambda: star.replace(lengths=table),
        lambda: star.replace(flux=table),
        lambda: star.replace(conditions=table),
        lambda: qg.spacing_ratios(table),
    ]:
        with pytest.raises(TypeError, match="a table.* table\\["):
            call()


class Quantity(np.ndarray):
    """Like those of astropy, it is an array that also has a unit."""

    unit = "GHz s / m"


class Measure:
    """Like those of pint, it is no array, but converts to one."""

    units = "nanosecond / microsecond"

    def __array__(self, dtype=None, copy=None):
        return np.array(250.0)

    def __float__(self):
        return 250.0


@pytest.mark.parametrize("x", [np.array(2.0).view(Quantity), Measure()])
def test_a_quantity_is_refused_wherever_numbers_come_in(x):
    edge = Graph([(0, 1)], 2.5)
    for call in [
        lambda: Graph([(0, 1)], x),
        lambda: Graph([(0, 1)], [x]),
        lambda: Graph([(0, 1, x)]),
        lambda: Graph([(0, 1)], 1, flux={(0, 1): x}),
        lambda: qg.Delta(x),
        lambda: qg.Unitary([[x]]),
        lambda: qg.counting_function(edge, x),
        lambda: qg.counting_function(edge, [[x, x]]),
        lambda: qg.spectrum(edge, x),
        lambda: qg.spectrum_between(edge, 0, x),
        lambda: qg.rmt_form_factor(x, "goe"),
        lambda: qg.unfold_levels([x, x]),
        lambda: qg.arithmetic_transform([x, x]),
    ]:
        with pytest.raises(TypeError, match="has the unit .*to_value.*m_as"):
            call()


def test_a_mask_is_never_ignored():
    edge = Graph([(0, 1)], np.pi)
    k = np.ma.array([5.5, 9.5], mask=[0, 1])
    with pytest.raises(ValueError, match=r"k has masked entries.* filled.* compressed"):
        qg.counting_function(edge, k)
    assert qg.counting_function(edge, k.compressed()).tolist() == [5]
    assert qg.counting_function(edge, k.filled(1.5)).tolist() == [5, 1]
    assert qg.counting_function(edge, np.ma.array([5.5, 9.5])).tolist() == [5, 9]


def test_tables_and_matrices_name_the_call_that_converts_them():
    frame = pd.DataFrame(TRIANGLE, columns=["u", "v", "length"])
    sparse = scipy.sparse.csr_array(MATRIX)
    for given, call, edges, lengths in [
        (frame, "from_pandas_adjacency", nx.from_pandas_adjacency(pd.DataFrame(MATRIX)), "weight"),
        (MATRIX, "from_numpy_array", nx.from_numpy_array(MATRIX), "weight"),
        (MATRIX.astype(int).tolist(), "from_numpy_array", nx.from_numpy_array(MATRIX), "weight"),
        (sparse, "from_scipy_sparse_array", nx.from_scipy_sparse_array(sparse), "weight"),
    ]:
        with pytest.raises(TypeError, match=call):
            Graph(given, 1)
        assert triples(Graph(edges, lengths)) == TRIANGLE
    for pair in np.array([[0, 1], [1, 0]]), np.array([[0, 1], [0, 0]]):
        with pytest.raises(TypeError, match="adjacency matrix.* a list of tuples"):
            Graph(pair, 1)
        assert len(Graph(nx.from_numpy_array(pair), 1).edges) == 1
        assert len(Graph(list(map(tuple, pair)), 1).edges) == 2
    assert Graph(np.array([[0, 1], [2, 0]]), 1).edges == ((0, 1), (2, 0))


def test_an_embedding_gives_each_edge_once_and_its_faces():
    embedding = nx.check_planarity(nx.octahedral_graph())[1]
    graph = Graph(embedding, 1, PREFERRED)
    turn = qg.scattering_matrix(graph, 1.0)  # at k = 1 a wave follows the edge of a face
    assert np.allclose(np.linalg.matrix_power(turn, 3), np.eye(24))
    assert qg.count_eulerian_cycles(embedding) == 744


def test_the_halves_of_an_embedding_are_not_taken_for_edges():
    embedding = nx.check_planarity(nx.octahedral_graph())[1]
    for view in embedding.edges, embedding.edges(data=True), nx.DiGraph(embedding).edges:
        with pytest.raises(TypeError, match="Pass the PlanarEmbedding itself.* in a list"):
            Graph(view, 1)
    assert len(Graph(list(embedding.edges(data=True)), 1).edges) == 24


def test_a_part_of_an_embedding_is_refused_and_can_keep_its_order():
    whole = nx.check_planarity(nx.octahedral_graph())[1]
    part = whole.subgraph([0, 1, 2, 3, 4])  # a wheel, whose square face has replaced a vertex
    for given in {"edges": part}, {"edges": nx.Graph(part), "order": part}:
        with pytest.raises(ValueError, match="the embedding is incomplete") as refusal:
            Graph(lengths=1, **given)
    edges, order = re.search("Pass (.*), and order=(.*)", str(refusal.value)).groups()
    names = {"networkx": nx, "part": part, "whole": whole}
    graph = Graph(eval(edges, names), 1, PREFERRED, order=eval(order, names))
    turn = qg.scattering_matrix(graph, 1.0)  # it leads round four triangles and the square
    assert [round(np.trace(np.linalg.matrix_power(turn, n)).real) for n in (3, 4)] == [12, 4]


UNORDERED = {
    "set": set(nx.complete_graph("abcd").edges),
    "set of numbers": frozenset(nx.complete_graph(4).edges),
    "subgraph": nx.complete_graph("abcdefghij").subgraph("abcd"),
    "undirected view": nx.DiGraph(list(nx.complete_graph("abcd").edges)).to_undirected(
        as_view=True
    ),
}


@pytest.mark.parametrize("name", UNORDERED)
def test_edges_without_an_order_are_refused_just_where_it_matters(name):
    edges = UNORDERED[name]
    with pytest.raises(
        ValueError, match="which edge gets which length.* a mapping.* a sorted list"
    ):
        Graph(edges, range(1, 7))
    with pytest.raises(ValueError, match="needs a cyclic order.* `order`.* a sorted list"):
        Graph(edges, 1, PREFERRED)
    listed = Graph(sorted(map(sorted, getattr(edges, "edges", edges))), range(1, 7), PREFERRED)
    lengths = dict(zip(listed.edges, listed.lengths, strict=True))
    order = {vertex: sorted(set(listed.vertices) - {vertex}) for vertex in listed.vertices}
    by_name = Graph(edges, lengths, PREFERRED, order=order)
    assert np.allclose(qg.spectrum(by_name, 20), qg.spectrum(listed, 20), rtol=1e-10, atol=0)
    assert Graph(edges, [2] * 6, qg.Delta(1)).total_length == 12


def test_edges_that_do_have_an_order():
    assert Graph(nx.complete_graph(10).subgraph(range(4)), range(1, 7)).total_length == 21
    lengths = {("a", "b"): 1.5, ("b", "c"): 2.5}
    assert Graph(lengths.keys(), lengths.values()).lengths.tolist() == [1.5, 2.5]


def test_a_set_is_no_cyclic_order_and_no_edge():
    star = [(0, 1), (0, 2), (0, 3)]
    with pytest.raises(TypeError, match="is a set, which has no order: .* as a list"):
        Graph(star, 1, order={0: {3, 2, 1}})
    assert Graph(star, 1, order={0: [3, 2, 1]}).ends[0] == (4, 2, 0)
    with pytest.raises(ValueError, match="must be a pair"):
        Graph([{0, 1, 2.5}])


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("data", [False, True, "length"])
def test_a_view_that_outlives_its_graph_keeps_its_lengths_and_directions(kind, data):
    """From networkx 3.7 on, a view does not keep its graph alive."""
    shape = kind([(u, v, {"length": x}) for u, v, x in TRIANGLE])
    view = shape.edges(data=data) if data else shape.edges
    del shape
    gc.collect()
    assert triples(Graph(view)) == TRIANGLE
    if kind().is_directed():
        assert Graph(view, flux=0.3).flux.tolist() == [0.3] * 3
    else:
        with pytest.raises(ValueError, match="has a direction"):
            Graph(view, flux=0.3)


def test_a_view_does_not_show_the_defaults_of_its_graph():
    g = nx.DiGraph([(0, 1, {"flux": 0.5}), (1, 2)], edge_default={"flux": 0.25})
    assert Graph(g, 1, flux="flux").flux.tolist() == [0.5, 0.25]
    with pytest.raises(ValueError, match=r"get_edge_attributes\(g, 'flux', default\)"):
        Graph(g.edges, 1, flux="flux")
    flux = nx.get_edge_attributes(g, "flux", 0.25)
    assert Graph(g.edges, 1, flux=flux).flux.tolist() == [0.5, 0.25]


def test_no_private_attribute_of_networkx_is_read():
    for path in Path(qg.__file__).with_name("_graph_input").glob("*.py"):
        private = set(re.findall(r"""[\w)][.](_\w+)|["'](_\w+)["']""", path.read_text("utf-8")))
        ours = {"_graph_input", "_support", "_replace", "_fields", "__name__", ""}
        assert {name for pair in private for name in pair} <= ours, path.name


def test_an_embedding_is_read_clockwise():
    embedding = nx.PlanarEmbedding()
    embedding.set_data({"hub": list("NESW")} | {point: ["hub"] for point in "NESW"})
    spokes = [("hub", point) for point in "SNWE"]
    for graph in Graph(embedding, 1), Graph(spokes, 1, order=embedding):
        ends = graph.ends[graph.vertices.index("hub")]
        assert "".join(graph.edges[end // 2][1 - end % 2] for end in ends) in "NESWNESW"


def test_a_directed_loop_is_not_its_own_opposite():
    assert Graph(nx.DiGraph([(0, 0), (0, 1)]), 1).edges == ((0, 0), (0, 1))


def test_the_order_of_two_ends_matters_to_a_unitary():
    one_sided = qg.Unitary(np.diag([1, -1]))
    with pytest.raises(ValueError, match="cyclic order"):
        Graph({("a", "b"), ("b", "c")}, 1, {"b": one_sided})
