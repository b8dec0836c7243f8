"""Each form of input gives the graph that was meant, and so does the advice of each message."""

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
def test_flux_on_an_undirected_graph_warns_and_a_directed_one_is_right(flux, part):
    with pytest.warns(qg.InputWarning, match="forgets") as caught:
        Graph(part(ring(nx.Graph)), flux=flux)
    assert caught[0].filename == __file__
    for kind in nx.DiGraph, nx.MultiDiGraph:
        assert qg.spectrum(Graph(part(ring(kind)), flux=flux), 1) == pytest.approx(0.3)


def test_the_other_ways_to_direct_a_flux():
    arcs = [(0, 1), (1, 2), (2, 0)]
    by_edge = dict.fromkeys(arcs, 0.3)
    for graph in Graph(arcs, 1, flux=0.3), Graph(ring(nx.Graph), flux=by_edge):
        assert qg.spectrum(graph, 1) == pytest.approx(0.3)
    assert Graph(ring(nx.Graph), flux=pd.Series(by_edge)).flux.tolist() == [0.3, -0.3, 0.3]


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


def test_a_series_is_read_by_its_index():
    frame = pd.DataFrame(TRIANGLE, columns=["u", "v", "length"])
    pairs = [row[:2] for row in TRIANGLE]
    for columns in ["u", "v"], ["v", "u"]:
        assert triples(Graph(pairs, frame.set_index(columns).length[::-1])) == TRIANGLE
    assert triples(Graph(pairs, frame.length)) == TRIANGLE
    with pytest.warns(qg.InputWarning, match="shuffled"):
        Graph(pairs, frame.length[::-1])
    with pytest.warns(qg.InputWarning, match="does not match the edges"):
        Graph(pairs, frame.astype({"u": str}).set_index(["u", "v"]).length)
    with pytest.raises(TypeError, match="not as DataFrame"):
        Graph(pairs, pd.DataFrame(MATRIX, columns=[1, 2, 3]))
    assert Graph(pairs, 1, pd.Series({2: PREFERRED})).conditions[2] == PREFERRED


def test_a_series_whose_positions_may_mislead():
    frame = pd.DataFrame([(0, 1, 1.5), (1, 2, 2.5), (0, 2, 2.0)], columns=["u", "v", "length"])
    shape = nx.from_pandas_edgelist(frame, "u", "v")
    with pytest.warns(qg.InputWarning, match="another order than the rows.*set_index"):
        Graph(shape, frame.length)
    assert triples(Graph(shape, frame.set_index(["u", "v"]).length)) == TRIANGLE
    with pytest.warns(qg.InputWarning, match="spells out the edges"):
        Graph(shape, pd.Series({"0-1": 1.5, "1-2": 2.5, "0-2": 2.0}))
    for index in ["0-1", "2-0", "1-2"], ["red", "green", "blue"], None:
        assert triples(Graph(shape, pd.Series([1.5, 2.0, 2.5], index))) == TRIANGLE


def test_an_index_or_a_blank_is_no_vertex():
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3]})
    with pytest.raises(ValueError, match="index=False"):
        Graph(frame.itertuples())
    with pytest.warns(qg.InputWarning, match="lack a vertex"):
        Graph(frame.where(frame < 3).to_numpy(), 1)
    with pytest.raises(ValueError, match=r"the vertices are \[1, 2, 3\]"):
        Graph(frame.itertuples(index=False), 1, {"1": PREFERRED})


def test_a_series_with_parallel_edges():
    edges = [(0, 1), (0, 1), (1, 2)]
    lengths = pd.Series([1, 2, 3], pd.MultiIndex.from_tuples(edges))
    assert Graph(edges, lengths).lengths.tolist() == [1, 2, 3]
    with pytest.warns(qg.InputWarning, match="given twice.*by position"):
        assert Graph(edges[::-1], lengths).lengths.tolist() == [1, 2, 3]
    with pytest.warns(qg.InputWarning, match=r"\(0, 1\), which is not an edge.*by position"):
        assert Graph([(1, 2), (2, 3)], lengths.iloc[1:]).lengths.tolist() == [2, 3]


def test_tables_and_matrices_name_the_call_that_converts_them():
    frame = pd.DataFrame(TRIANGLE, columns=["u", "v", "length"])
    sparse = scipy.sparse.csr_array(MATRIX)
    for given, call, edges, lengths in [
        (frame, "itertuples", frame[["u", "v", "length"]].itertuples(index=False), "length"),
        (frame, "from_pandas_adjacency", nx.from_pandas_adjacency(pd.DataFrame(MATRIX)), "weight"),
        (MATRIX, "from_numpy_array", nx.from_numpy_array(MATRIX), "weight"),
        (MATRIX.astype(int).tolist(), "from_numpy_array", nx.from_numpy_array(MATRIX), "weight"),
        (sparse, "from_scipy_sparse_array", nx.from_scipy_sparse_array(sparse), "weight"),
    ]:
        with pytest.raises(TypeError, match=call):
            Graph(given, 1)
        assert triples(Graph(edges, lengths)) == TRIANGLE
    with pytest.warns(qg.InputWarning, match="adjacency matrix"):
        Graph(np.array([[0, 1], [1, 0]]), 1)


def test_an_embedding_gives_each_edge_once_and_its_faces():
    embedding = nx.check_planarity(nx.octahedral_graph())[1]
    graph = Graph(embedding, 1, PREFERRED)
    turn = qg.scattering_matrix(graph, 1.0)  # at k = 1 a wave follows the edge of a face
    assert np.allclose(np.linalg.matrix_power(turn, 3), np.eye(24))
    assert qg.count_eulerian_cycles(embedding) == qg.count_eulerian_cycles(embedding.edges) == 744


def test_an_order_that_depends_on_hashes_warns_where_it_matters():
    view = nx.complete_graph("abcdefghij").subgraph("abcd")
    for edges in view, view.edges, set(view.edges):
        with pytest.warns(qg.InputWarning, match="gets each length"):
            Graph(edges, range(1, 7))
        with pytest.warns(qg.InputWarning, match="cyclic order"):
            Graph(edges, 1, PREFERRED)
    order = {vertex: sorted(view[vertex]) for vertex in view}
    lengths = {edge: ord(min(edge)) + 2 * ord(max(edge)) for edge in view.edges}
    by_name = Graph(view, lengths, PREFERRED, order=order)
    listed = Graph(sorted(map(sorted, view.edges)), lengths, PREFERRED)
    assert np.allclose(qg.spectrum(by_name, 20), qg.spectrum(listed, 20), rtol=1e-10, atol=0)
    assert Graph(nx.complete_graph(10).subgraph(range(4)), range(1, 7)).total_length == 21


@pytest.fixture
def orphan(monkeypatch):
    """Take a view's graph away, as networkx does to `nx.cycle_graph(4).edges` from 3.7 on."""
    slot = nx.reportviews.OutEdgeView._graph

    def graph_of(view):
        if slot.__get__(view) is None:
            raise ReferenceError
        return slot.__get__(view)

    def without_graph(view):
        getattr(view, "_viewer", view)._graph = None
        return view

    monkeypatch.setattr(nx.reportviews.OutEdgeView, "_graph", property(graph_of, slot.__set__))
    return without_graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("data", [False, True, "length"])
def test_a_view_that_outlives_its_graph_keeps_its_lengths_and_directions(kind, data, orphan):
    shape = kind()
    shape.add_weighted_edges_from(TRIANGLE, "length")
    view = orphan(shape.edges(data=data) if data else shape.edges)
    assert triples(Graph(view)) == TRIANGLE
    if shape.is_directed():
        assert Graph(view, flux=0.3).flux.tolist() == [0.3] * 3
    else:
        with pytest.warns(qg.InputWarning, match="flux has a direction"):
            Graph(view, flux=0.3)


def test_a_view_is_taken_for_an_embedding_silently_only_if_its_graph_says_so(orphan):
    embedding = nx.check_planarity(nx.octahedral_graph())[1]
    arcs = nx.DiGraph(embedding)  # these have the same attributes
    assert len(Graph(embedding.edges, 1).edges) == 12
    assert len(Graph(arcs.edges, 1).edges) == 24
    assert len(Graph(orphan(nx.DiGraph(list(arcs.edges)).edges), 1).edges) == 24
    assert len(Graph(orphan(nx.MultiDiGraph(arcs).edges), 1).edges) == 24
    for shape in embedding, arcs:
        with pytest.warns(qg.InputWarning, match="opposite arcs were read as one edge"):
            assert qg.count_eulerian_cycles(orphan(shape.edges)) == 744
    with pytest.raises(ValueError, match="no edges"):
        Graph(orphan(nx.DiGraph().edges), 1)


def test_a_view_that_outlives_a_subgraph_still_has_no_fixed_order(orphan):
    with pytest.warns(qg.InputWarning, match="gets each length"):
        Graph(orphan(nx.complete_graph("abcdefghij").subgraph("abcd").edges), range(1, 7))


def test_a_view_that_outlives_the_defaults_of_its_graph_warns(orphan):
    shape = nx.DiGraph([(0, 1, {"flux": 0.5}), (1, 0)], edge_default={"flux": 0.25})
    assert Graph(shape.edges, 1, flux="flux").flux.tolist() == [0.5, 0.25]
    with pytest.warns(qg.InputWarning, match="keep it in a variable"):
        Graph(orphan(shape.edges), 1, flux="flux")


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
    with pytest.warns(qg.InputWarning, match="cyclic order"):
        Graph({("a", "b"), ("b", "c")}, 1, {"b": one_sided})
