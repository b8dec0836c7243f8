"""The edges of a graph, from a networkx graph, a view of one, or a list."""

import contextlib
import math
import numbers
import os
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse
from networkx.classes.reportviews import EdgeView, MultiEdgeView, OutEdgeView

from qglib._support import checks

Edge = tuple[Hashable, Hashable]


class EdgeList(NamedTuple):
    """Edges as they were given.

    Attributes
    ----------
    labels : list of (u, v) or (u, v, key)
    attributes : list of mapping
        One per edge, or none at all once they are forgotten.
    vertices : list
        Isolated ones too.
    directed : bool
        Whether the caller chose which end of each edge comes first.
    repeatable : bool
        Whether the edges come in the same order in every run of the program.
    triples : bool
        Whether they came as (u, v, length).
    order : mapping or None
        The neighbours of each vertex in cyclic order, if the edges came as an embedding.
    """

    labels: list[tuple]
    attributes: list[Mapping]
    vertices: list[Hashable]
    directed: bool = True
    repeatable: bool = True
    triples: bool = False
    order: Mapping | None = None


class _Advice(NamedTuple):
    """How to convert each form that is refused. It depends on whether the caller takes lengths."""

    frame: str
    sparse: str
    mapping: str
    matrix: str


_COUNTED = (
    "networkx.from_numpy_array(numpy.array({}, int), parallel_edges=True, "
    "create_using=networkx.MultiGraph) if it is symmetric and its entries count the edges"
).format
_WITHOUT_LENGTHS = _Advice(
    f"frame[[u, v]].itertuples(index=False). For an adjacency matrix, pass {_COUNTED('frame')}",
    _COUNTED("matrix.toarray()"),
    "For numbers of edges by (u, v), pass list(collections.Counter(numbers).elements())",
    _COUNTED("matrix"),
)
_WITH_LENGTHS = _Advice(
    "frame[[u, v, length]].itertuples(index=False) with the names of those columns. For an "
    "adjacency matrix of lengths, pass networkx.from_pandas_adjacency(frame) and 'weight'",
    "networkx.from_scipy_sparse_array(matrix), and lengths='weight' if its entries are the "
    f"lengths. Or pass {_WITHOUT_LENGTHS.sparse}",
    "For lengths by edge, pass list(lengths) and lengths",
    "networkx.from_numpy_array(numpy.array(matrix)), and lengths='weight' if its entries are the "
    f"lengths. Or pass {_WITHOUT_LENGTHS.matrix}",
)


def as_undirected_edge_list(edges: Any) -> EdgeList:
    """Return the edges of an undirected graph, for the functions that count its cycles."""
    if isinstance(edges, nx.Graph) and edges.is_directed():
        raise TypeError(
            "the graph is directed. For the Eulerian cycles that follow its arcs, call "
            "count_directed_eulerian_cycles(g). To ignore the directions, pass list(g.edges()), "
            "which makes each arc an edge" + _merged_reading(edges, "g")
        )
    return as_edge_list(edges, _WITHOUT_LENGTHS)


def as_edge_list(edges: Any, advice: _Advice = _WITH_LENGTHS) -> EdgeList:
    """Return the edges in any form. Each arc of a directed graph is an edge."""
    if isinstance(edges, nx.PlanarEmbedding):
        found = _from_embedding(edges.edges)._replace(order=edges.get_data())
    elif isinstance(edges, nx.Graph):
        _refuse_opposite_arcs(edges)
        found = _from_view(edges.edges, edges, list(edges))
    elif not isinstance(edges, OutEdgeView):  # the base class of every graph's `edges`
        _refuse_other_forms(edges, advice)
        found = _from_list(edges)
    elif isinstance(owner := _owner(edges), nx.PlanarEmbedding):
        found = _from_embedding(edges)
    else:
        found = _from_view(edges, owner, _vertices(edges))
    if not found.labels:
        raise ValueError("the graph has no edges")
    _warn_of_blank_vertices(found.labels)
    return found


def _warn_of_blank_vertices(labels: list[tuple]) -> None:
    """A blank cell of a table arrives as NaN, and a masked one as None."""
    for label in labels:
        if any(end is None or (isinstance(end, float) and math.isnan(end)) for end in label[:2]):
            checks.warn(
                f"the edge {label!r} seems to lack a vertex, and the blank was taken for a name: "
                "fill it in, or leave the edge out"
            )
            return


def is_adjacency_matrix(rows: Any) -> bool:
    """Whether rows of numbers form a square that is symmetric, or zero on its diagonal."""
    try:
        if any(len(row) != len(rows) for row in rows):
            return False
        matrix = np.array(rows, dtype=float)
    except (TypeError, ValueError):
        return False
    return matrix.ndim == 2 and (np.array_equal(matrix, matrix.T) or not matrix.diagonal().any())


def _vertices(labels: Iterable[tuple]) -> list[Hashable]:
    return list(dict.fromkeys(vertex for label in labels for vertex in label[:2]))


def _plain_view(edges: Any) -> Any:
    """`graph.edges`, if `edges` is `graph.edges(...)`. Anything else is returned as it is."""
    return getattr(edges, "_viewer", edges)


def _owner(view: Any) -> nx.Graph:
    """The graph of a view. From networkx 3.7 on it may be gone, and an empty one then stands in.

    Only the graph knows whether it is an embedding, and what its defaults are. Where the edges
    suggest that either matters, the caller is warned.
    """
    with contextlib.suppress(ReferenceError):
        return view._graph
    advice = "their networkx graph no longer exists: keep it in a variable, and pass its edges"
    attribute_names = {frozenset(attributes) for attributes in view.values()}
    # In an embedding, each arc names its clockwise neighbour.
    if view and type(view) is OutEdgeView and all("cw" in names for names in attribute_names):
        checks.warn(
            "the edges look like those of a planar embedding, so two opposite arcs were read as "
            f"one edge. That is a guess, since {advice}"
        )
        return nx.PlanarEmbedding()
    if len(attribute_names) > 1:
        checks.warn(f"some edges lack attributes, and any defaults are lost, since {advice}")
    return nx.Graph()


def _is_directed(edges: Any) -> bool:
    return not isinstance(_plain_view(edges), EdgeView | MultiEdgeView)


def _has_fixed_hash(label: Hashable) -> bool:
    if isinstance(label, tuple):
        return all(map(_has_fixed_hash, label))
    return isinstance(label, numbers.Number)


def _is_repeatable(edges: Any, vertices: list[Hashable]) -> bool:
    """A set runs in the order of its hashes, and so may a view of a part of a graph.

    Such a view keeps its neighbours, `_adjdict`, behind networkx's filter of vertices, `NODE_OK`.
    """
    adjacency = getattr(_plain_view(edges), "_adjdict", None)
    by_hash = isinstance(edges, Set) if adjacency is None else hasattr(adjacency, "NODE_OK")
    return not by_hash or all(map(_has_fixed_hash, vertices))


def _from_view(view: Any, owner: nx.Graph, vertices: list[Hashable]) -> EdgeList:
    defaults = owner.graph.get("edge_default", {})  # what read_graphml makes of a file's <default>
    labels = list(view)
    attributes = [defaults | view[label] for label in labels]
    repeatable = _is_repeatable(view, vertices)
    return EdgeList(labels, attributes, vertices, _is_directed(view), repeatable)


def _from_embedding(view: Any) -> EdgeList:
    """An embedding stores each edge as two opposite halves."""
    graph = nx.from_dict_of_dicts(view._adjdict)
    return _from_view(graph.edges, graph, list(graph))


def _opposite_arcs(graph: nx.DiGraph) -> Edge | None:
    return next(((u, v) for u, v in graph.edges() if u != v and graph.has_edge(v, u)), None)


def _merged_reading(graph: nx.DiGraph, name: str) -> str:
    """The end of a message: what to do if two opposite arcs stand for one edge."""
    if _opposite_arcs(graph) is None:
        return ""
    arcs = graph.number_of_edges()
    merged = graph.to_undirected(as_view=True).number_of_edges()
    return (
        f" ({arcs} edges). If instead two opposite arcs are one edge, remove one of each pair: "
        f"{name}.to_undirected() does so for arcs of the same key, and leaves {merged}"
    )


def _refuse_opposite_arcs(graph: nx.Graph) -> None:
    if graph.is_directed() and (arc := _opposite_arcs(graph)):
        raise TypeError(
            f"the directed graph has the opposite arcs {arc!r} and {arc[::-1]!r}, which can be "
            "read in two ways. If each arc is an edge of its own, pass g.edges"
            + _merged_reading(graph, "g")
        )


def _refuse_other_forms(edges: Any, advice: _Advice) -> None:
    """Name the call that converts a file, a table or a matrix."""
    expected = "edges must be a networkx graph or a list of edges"
    if isinstance(edges, str | os.PathLike):
        raise TypeError(f"{expected}, got {edges!r:.60}: for a file, call read_graph(path)")
    if hasattr(edges, "itertuples"):
        raise TypeError(f"edges is a DataFrame. If each row is an edge, pass {advice.frame}")
    if scipy.sparse.issparse(edges):
        raise TypeError(f"edges is a sparse matrix: pass {advice.sparse}")
    if isinstance(edges, dict):
        raise TypeError(
            f"{expected}, got a dict. {advice.mapping}. For neighbours by vertex, with no parallel "
            "edges, pass networkx.Graph(neighbours)"
        )
    if not isinstance(edges, Iterable) or isinstance(edges, bytes):
        raise TypeError(f"{expected}, got {edges!r:.60}")
    is_array = isinstance(edges, np.ndarray) and edges.ndim == 2
    is_nested = isinstance(edges, list) and not any(isinstance(row, tuple) for row in edges)
    if not (is_array or is_nested) or not is_adjacency_matrix(np.asarray(edges, dtype=object)):
        return
    message = (
        f"edges looks like an adjacency matrix. If it is one, pass {advice.matrix}. "
        "If each row is an edge, pass a list of tuples"
    )
    rows: Any = edges
    if len(rows) > 2:
        raise TypeError(message)
    if is_array and len(rows) == 2 and not rows.diagonal().any():
        checks.warn(f"{message}. It was read as two edges")


def _row(edge: Any) -> tuple:
    """Return (u, v), (u, v, length or key or attributes), or (u, v, key, attributes)."""
    if getattr(edge, "_fields", ())[:1] == ("Index",) and len(edge) > 2:
        raise ValueError("each edge starts with a DataFrame's index: pass itertuples(index=False)")
    is_record = isinstance(edge, Mapping) and len(edge) > 2
    try:
        row = (edge,) if isinstance(edge, str) or is_record else tuple(edge)
        hash(row[:2])
    except TypeError:
        row = ()
    if len(row) in (2, 3) or (len(row) == 4 and isinstance(row[3], Mapping)):
        return row
    raise ValueError(
        f"an edge must be a pair (u, v) of labels or a triple (u, v, length), got {edge!r:.60}"
    )


def _are_keys(thirds: list[Any]) -> bool:
    """Whether the third items may be a multigraph's keys. These start at 0, as no length does."""
    return all(isinstance(third, numbers.Integral) for third in thirds) and 0 in thirds


def _from_list(edges: Any) -> EdgeList:
    rows = [_row(edge) for edge in (edges.tolist() if hasattr(edges, "tolist") else edges)]
    labels: list[tuple] = []
    attributes: list[Mapping] = []
    for row in rows:
        has_attributes = len(row) > 2 and isinstance(row[-1], Mapping)
        labels.append(row[:-1] if has_attributes else row)
        attributes.append(row[-1] if has_attributes else {})
    thirds = {e: row[2] for e, row in enumerate(rows) if len(row) == len(labels[e]) == 3}
    triples = bool(thirds) and not _are_keys(list(thirds.values()))
    for e, third in thirds.items():
        attributes[e] = {"length": third}
        if triples:
            labels[e] = labels[e][:2]
    vertices = _vertices(labels)
    repeatable = _is_repeatable(edges, vertices)
    return EdgeList(labels, attributes, vertices, _is_directed(edges), repeatable, triples)
