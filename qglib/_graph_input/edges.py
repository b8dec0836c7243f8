"""The edges of a graph, from a networkx graph, a view of its edges, or a list."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import networkx as nx
from networkx.classes import reportviews as views

from qglib._graph_input.refusals import (
    WITH_LENGTHS,
    WITHOUT_LENGTHS,
    Advice,
    merged_reading,
    refuse_opposite_arcs,
    refuse_other_forms,
)
from qglib._support import checks

Edge = tuple[Hashable, Hashable]

UNORDERED = "the edges of a set, or of a frozen graph such as a subgraph, have no fixed order"
_UNDIRECTED_VIEWS = (
    views.EdgeView | views.MultiEdgeView | views.EdgeDataView | views.MultiEdgeDataView
)


class EdgeList(NamedTuple):
    """Edges as they were given. A pickle stores these fields by name, so a new one needs a default.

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
    source : {"list", "graph", "view"}
        networkx lists the edges of a graph, or of its view ``g.edges``, vertex by vertex and not as
        they were added. A view does not show the graph's default attributes.
    """

    labels: list[tuple]
    attributes: list[Mapping]
    vertices: list[Hashable]
    directed: bool = True
    repeatable: bool = True
    triples: bool = False
    order: Mapping | None = None
    source: str = "list"


def as_undirected_edge_list(edges: Any) -> EdgeList:
    """Return the edges of an undirected graph, for the functions that count its cycles."""
    is_directed = isinstance(edges, nx.Graph) and edges.is_directed()
    if is_directed and not isinstance(edges, nx.PlanarEmbedding):
        raise TypeError(
            "the graph is directed. For the Eulerian cycles that follow its arcs, call "
            "count_directed_eulerian_cycles(g). To ignore the directions, pass list(g.edges()), "
            "which makes each arc an edge" + merged_reading(edges)
        )
    return as_edge_list(edges, WITHOUT_LENGTHS)


def as_edge_list(edges: Any, advice: Advice = WITH_LENGTHS) -> EdgeList:
    """Return the edges in any form. Each arc of a directed graph is an edge."""
    if isinstance(edges, nx.PlanarEmbedding):  # it stores each edge as two opposite halves
        order = clockwise_neighbours(edges)
        found = _from_graph(nx.from_dict_of_dicts(edges.adj))._replace(order=order)
    elif isinstance(edges, nx.Graph):
        refuse_opposite_arcs(edges)
        found = _from_graph(edges)
    elif isinstance(edges, views.OutEdgeView | views.OutEdgeDataView):  # the bases of all views
        found = _from_view(edges)
    else:
        refuse_other_forms(edges, advice)
        found = _from_list(edges)
    if not found.labels:
        raise ValueError("the graph has no edges")
    for label in found.labels:
        if _is_blank(label[0]) or _is_blank(label[1]):
            raise ValueError(
                f"the edge {label!r} lacks a vertex: fill it in, or leave the edge out"
            )
    return found


def clockwise_neighbours(embedding: nx.PlanarEmbedding) -> dict[Hashable, list[Hashable]]:
    """Return the neighbours of each vertex. In a part of an embedding their ring is broken."""
    try:
        return embedding.get_data()
    except (KeyError, TypeError):
        raise ValueError(
            "the embedding is incomplete, as a subgraph of one is. Pass sorted(networkx.Graph(part)"
            ".edges), and order={v: [w for w in whole.neighbors_cw_order(v) if w in part[v]] "
            "for v in part}"
        ) from None


def _is_blank(vertex: Any) -> bool:
    """A blank cell of a table arrives as None, or as NaN or NA, which do not equal themselves."""
    try:
        return vertex is None or bool(vertex != vertex)
    except TypeError:  # the truth of NA
        return True


def _vertices(labels: Iterable[tuple]) -> list[Hashable]:
    return list(dict.fromkeys(vertex for label in labels for vertex in label[:2]))


def _has_fixed_hash(label: Hashable) -> bool:
    if isinstance(label, tuple):
        return all(map(_has_fixed_hash, label))
    return isinstance(label, numbers.Number)


def _from_graph(graph: nx.Graph) -> EdgeList:
    """networkx freezes its views of a graph, and these may run in the order of the hashes."""
    defaults = graph.graph.get("edge_default", {})  # what read_graphml makes of a file's <default>
    labels = list(graph.edges)
    attributes: list[Mapping] = [{**defaults, **graph.edges[label]} for label in labels]
    repeatable = not nx.is_frozen(graph) or all(map(_has_fixed_hash, graph))
    directed = graph.is_directed()
    return EdgeList(labels, attributes, list(graph), directed, repeatable, source="graph")


def _from_view(view: Any) -> EdgeList:
    """Read ``g.edges`` or ``g.edges(...)``. Neither shows its graph, which may even be gone."""
    if isinstance(view, Mapping):
        rows = [(*label, attributes) for label, attributes in view.items()]
    elif getattr(view, "keys", False):  # the rows are (u, v, key), and then any data
        rows = [(*row[:3], _as_attributes(*row[3:])) for row in view]
    else:
        rows = list(view)
    found = _from_list(rows)
    directed = not isinstance(view, _UNDIRECTED_VIEWS)
    if directed and any("cw" in names and "ccw" in names for names in found.attributes):
        raise TypeError(
            "the arcs have the attributes 'cw' and 'ccw', as the halves of an embedding's edges "
            "do. Pass the PlanarEmbedding itself. If each arc is an edge of its own, pass the "
            "edges in a list, as list(g.edges(data=True))"
        )
    return found._replace(directed=directed, source="view")


def _as_attributes(*data: Any) -> Mapping:
    """What follows an edge's key: nothing, its attributes, or its length."""
    if not data:
        return {}
    return data[0] if isinstance(data[0], Mapping) else {"length": data[0]}


def _row(edge: Any) -> tuple:
    """Return (u, v), (u, v, length or key or attributes), or (u, v, key, attributes)."""
    if getattr(edge, "_fields", ())[:1] == ("Index",) and len(edge) > 2:
        raise ValueError("each edge starts with a DataFrame's index: pass itertuples(index=False)")
    is_no_sequence = isinstance(edge, str | Mapping) or checks.is_unordered(edge)
    try:
        row = () if is_no_sequence else tuple(edge)
        hash(row[:2])
    except TypeError:
        row = ()
    if len(row) in (2, 3) or (len(row) == 4 and isinstance(row[3], Mapping)):
        return row
    raise ValueError(
        f"an edge must be a pair (u, v) of labels or a triple (u, v, length), got {edge!r:.60}"
    )


def _are_keys(thirds: list[Any]) -> bool:
    """Whether the third items are a multigraph's keys. These start at 0, as no length does."""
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
    repeatable = not checks.is_unordered(edges)
    return EdgeList(labels, attributes, _vertices(labels), repeatable=repeatable, triples=triples)
