"""Metric graphs with vertex conditions."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx

from qglib._graph_input.edges import UNORDERED, Edge, EdgeList, as_edge_list
from qglib._graph_input.values import flux_by_edge, lengths_by_edge
from qglib._graph_input.vertices import (
    Ends,
    conditions_by_vertex,
    depends_on_order,
    ends_in_edge_order,
    order_by_vertex,
)
from qglib._support import checks, costs
from qglib._support.checks import Floats
from qglib.conditions import Condition, Kirchhoff, PreferredOrientation
from qglib.jobs import require

__all__ = ["QuantumGraph", "incommensurate_lengths"]

_KIRCHHOFF = Kirchhoff()
_REPLACEABLE = ("lengths", "conditions", "order", "flux")
_LOST_FLUX = "qglib_lost_flux"  # marks on the result of `to_networkx`
_LOST_ORDER = "qglib_lost_order"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class QuantumGraph:
    """A metric graph with vertex conditions. It is immutable and picklable.

    Parameters
    ----------
    edges : networkx graph, its ``edges``, or list of (u, v) or (u, v, length)
        Loops, parallel edges and any hashable labels are allowed. Isolated vertices are dropped.
        Each arc of a directed graph is an edge. If two are opposite, say so by passing the graph's
        ``edges``. A ``networkx.PlanarEmbedding`` gives each edge once, and is the default `order`.
    lengths : str, number, sequence or mapping
        The name of an edge attribute, one length for all, one length per edge in edge order, or a
        mapping or pandas Series by (u, v) or (u, v, key). The key (v, u) means the edge (u, v) too,
        unless it is an edge itself. A Series with the index 0, 1, 2, ... is in edge order. Numeric
        strings are read as numbers, and a quantity with a unit is refused.
    conditions : Condition or mapping
        One for all vertices, or a mapping by vertex. A vertex left out gets `Kirchhoff`.
    order : mapping or networkx.PlanarEmbedding, optional
        The cyclic order at a vertex, as a list of its neighbours; an embedding gives the clockwise
        order. Repeat a neighbour for parallel edges and for a loop's two ends, or write (neighbour,
        j) for the j-th of those ends. The default is edge order, with a loop's two ends in
        succession.
    flux : str, number, sequence or mapping, optional
        The magnetic phase, in radians, that a wave gains along an edge (u, v) from u to v. Given
        like `lengths`, but an edge left out has none, and a reversed key reverses the sign. An
        undirected networkx graph forgets directions, so use a mapping with it: an attribute, or one
        flux for all edges, is refused if the levels can depend on the directions.

    Attributes
    ----------
    edges : tuple of (u, v)
        In edge order.
    lengths : ndarray
        One per edge.
    flux : ndarray
        One per edge.
    vertices : tuple
        Their labels.
    conditions : tuple of Condition
        One per vertex.
    ends : tuple of tuple of int
        For each vertex, its edge ends in cyclic order. Edge e = (u, v) has the end 2e at u and the
        end 2e + 1 at v. The directed edge (bond) b starts at the end b.

    See Also
    --------
    read_graph, incommensurate_lengths, spectrum

    Notes
    -----
    *Edge order* is the order in which `edges` lists them. A set has none. Nor has a frozen networkx
    graph, such as ``g.subgraph(...)``, unless its vertices are numbers: it may list them otherwise
    in each run of Python. Both are refused wherever the order matters. A copy of such a graph, or
    its ``edges``, looks like any other, so sort those edges yourself.

    Examples
    --------
    >>> import qglib as qg
    >>> lasso = qg.QuantumGraph([("a", "a"), ("a", "b")], [2, "0.5"], {"b": qg.Dirichlet()})
    >>> lasso.total_length, lasso.ends
    (2.5, ((0, 1, 2), (3,)))
    """

    edges: tuple[Edge, ...]
    lengths: Floats
    flux: Floats
    vertices: tuple[Hashable, ...]
    conditions: tuple[Condition, ...]
    ends: tuple[tuple[int, ...], ...]
    _origin: dict[str, Any]  # the fields of its EdgeList, so that a pickle names no private class
    _order: Ends  # at the vertices where the caller chose it

    def __init__(
        self,
        edges: Any,
        lengths: Any = "length",
        conditions: Condition | Mapping[Any, Condition] = _KIRCHHOFF,
        *,
        order: Any = None,
        flux: Any = 0.0,
    ) -> None:
        given = as_edge_list(edges)
        pairs = tuple(label[:2] for label in given.labels)
        touched = {vertex for pair in pairs for vertex in pair}
        vertices = tuple(vertex for vertex in given.vertices if vertex in touched)
        vars(self).update(
            edges=pairs,
            lengths=None,
            flux=None,
            vertices=vertices,
            conditions=(_KIRCHHOFF,) * len(vertices),
            _origin=given._replace(attributes=[], triples=False)._asdict(),
            _order={},
        )
        self._assign(given, order=order, conditions=conditions, lengths=lengths, flux=flux)
        if isinstance(edges, nx.Graph):
            self._require_restored(edges.graph)

    def _assign(self, given: EdgeList, **changes: Any) -> None:
        """Check and set what `changes` names. A new graph and `replace` both come this way."""
        ends = ends_in_edge_order(self.edges, given.vertices)
        state: dict[str, Any] = {}
        if "order" in changes:
            kept = {} if changes["order"] is None else self._order
            state["_order"] = kept | order_by_vertex(changes["order"], ends, self.edges)
            ends |= order_by_vertex(given.order, ends, self.edges) | state["_order"]
            state["ends"] = tuple(ends[vertex] for vertex in self.vertices)
        if "conditions" in changes:
            chosen = conditions_by_vertex(changes["conditions"], ends)
            state["conditions"] = tuple(map(chosen.get, self.vertices, self.conditions))
        if "lengths" in changes:
            state["lengths"] = lengths_by_edge(changes["lengths"], given, self.lengths)
        if "flux" in changes:
            state["flux"] = flux_by_edge(changes["flux"], given, self.flux)
        self._update(state)
        if not given.repeatable and ("order" in changes or "conditions" in changes):
            self._require_chosen_order(UNORDERED, "pass a sorted list of the edges")

    def _require_chosen_order(self, cause: str, remedy: str) -> None:
        for vertex in self._ordered_vertices():
            if vertex not in self._order:
                raise ValueError(
                    f"the condition at vertex {vertex!r} needs a cyclic order, but {cause}: "
                    f"give it in `order`, or {remedy}"
                )

    def _require_restored(self, marks: Mapping) -> None:
        """Refuse a graph from `to_networkx` unless the caller gave again what that had to drop."""
        remedy = "vary the original with graph.replace(...). To start afresh, pass g.edges for g"
        if marks.get(_LOST_FLUX) and not self.flux.any():
            raise ValueError(f"to_networkx dropped this graph's flux: give `flux`, or {remedy}")
        if marks.get(_LOST_ORDER):
            self._require_chosen_order("to_networkx dropped it", remedy)

    def _update(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.lengths.flags.writeable = False
        self.flux.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._update(state)
        if "_origin" not in state:  # the first stored format, taken as a list of edges
            origin = EdgeList(list(self.edges), [], list(self.vertices))._asdict()
            order = dict(zip(self.vertices, self.ends, strict=True))
            vars(self).update(_origin=origin, _order=order)
        # Once stored, even the edges of a set have the same order in every run.
        vars(self).update(_origin=self._origin | {"repeatable": True})

    @property
    def total_length(self) -> float:
        """The sum L of the edge lengths."""
        return math.fsum(self.lengths)

    @property
    def degrees(self) -> tuple[int, ...]:
        """The degree of each vertex. A loop counts twice."""
        return tuple(map(len, self.ends))

    def replace(self, **changes: Any) -> QuantumGraph:
        """Return a copy with other `lengths`, `conditions`, `order` or `flux`.

        Parameters
        ----------
        **changes
            Any of those four, given and checked as for a new graph. But a mapping changes only the
            edges or vertices that it names, and the edges' attributes are no longer at hand.

        Returns
        -------
        QuantumGraph
            The same in all else.

        Examples
        --------
        >>> import qglib as qg
        >>> path = qg.QuantumGraph([("a", "b", 1.0), ("b", "c", 2.0)])
        >>> path.replace(lengths={("b", "c"): 2.5}).lengths
        array([1. , 2.5])
        """
        for name in changes:
            if name not in _REPLACEABLE:
                raise TypeError(f"replace takes {', '.join(_REPLACEABLE)}; got {name!r}")
        other = object.__new__(type(self))
        other._update(vars(self))
        other._assign(EdgeList(**self._origin), **changes)
        return other

    def to_networkx(self) -> nx.MultiGraph:
        """Return the shape and the lengths as a networkx graph.

        It holds no conditions, flux or cyclic order. If the flux or the order mattered, then
        `QuantumGraph` refuses the result until you give them again. To vary a graph, use `replace`.

        Returns
        -------
        networkx.MultiGraph
            Its keys are the edge indices, and each edge has the attribute ``length``.

        Examples
        --------
        >>> import qglib as qg
        >>> list(qg.QuantumGraph([("a", "b", 1.5)]).to_networkx().edges(data=True))
        [('a', 'b', {'length': 1.5})]
        """
        graph = nx.MultiGraph()
        graph.add_nodes_from(self.vertices)
        for e, (u, v) in enumerate(self.edges):
            graph.add_edge(u, v, key=e, length=float(self.lengths[e]))
        if self.flux.any():
            graph.graph[_LOST_FLUX] = True
        conditions = dict(zip(self.vertices, self.conditions, strict=True))
        place = {e: place for place, (_, _, e) in enumerate(graph.edges)}
        for vertex, ends in self._ordered_vertices().items():
            listed = tuple(sorted(ends, key=lambda end: (place[end // 2], end)))
            if isinstance(conditions[vertex], PreferredOrientation):  # any end may come first
                start = listed.index(ends[0])
                listed = listed[start:] + listed[:start]
            if ends != listed:
                graph.graph[_LOST_ORDER] = True
        return graph

    def _ordered_vertices(self) -> dict[Hashable, tuple[int, ...]]:
        """The ends at each vertex where their order matters."""
        rows = zip(self.vertices, self.conditions, self.ends, strict=True)
        return {
            vertex: ends
            for vertex, condition, ends in rows
            if depends_on_order(condition, len(ends))
        }

    def __repr__(self) -> str:
        size = f"{len(self.vertices)} vertices, {len(self.edges)} edges"
        return f"<QuantumGraph: {size}, total length {self.total_length:.6g}>"


def check_graph(graph: Any) -> QuantumGraph:
    """Return `graph` if it is a QuantumGraph."""
    if not isinstance(graph, QuantumGraph):
        raise TypeError(
            f"graph must be a QuantumGraph, got {type(graph).__name__}: "
            "make one with QuantumGraph(edges, lengths, conditions)"
        )
    return graph


def incommensurate_lengths(
    count: int, seed: Any = 0, low: float = 1.0, high: float = 2.0
) -> Floats:
    """Draw edge lengths uniformly from [`low`, `high`).

    They are incommensurate in the long run. A stretch Δk of the spectrum cannot tell a small
    integer combination of lengths from zero if it is below 1/Δk, and now and then a draw has one.
    Compare a few seeds.

    Parameters
    ----------
    count : int
        How many, as a rule the number of edges.
    seed : int, numpy.random.Generator or None
        The source of the random numbers. With None, each call differs.
    low, high : float
        The ends of the range.

    Returns
    -------
    ndarray
        The lengths, in the order drawn.

    See Also
    --------
    QuantumGraph

    Examples
    --------
    >>> import qglib as qg
    >>> qg.incommensurate_lengths(3, seed=1).round(3)
    array([1.512, 1.95 , 1.144])
    """
    count = checks.integer(count, "count", 1)
    low = checks.real(low, "low", positive=True)
    high = checks.real(high, "high")
    if high <= low:
        raise ValueError(f"high must exceed low, got low={low} and high={high}")
    require(f"drawing {count} lengths", costs.array(count))
    return checks.generator(seed).uniform(low, high, count)
