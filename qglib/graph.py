"""Metric graphs with vertex conditions."""

import contextlib
import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from qglib import _checks
from qglib._checks import Floats
from qglib.conditions import Condition, Kirchhoff, check_condition
from qglib.jobs import require

__all__ = ["QuantumGraph", "incommensurate_lengths"]

Edge = tuple[Hashable, Hashable]
_KIRCHHOFF = Kirchhoff()


@dataclass(frozen=True, init=False, eq=False, repr=False)
class QuantumGraph:
    """A metric graph with vertex conditions. It is immutable and picklable.

    Parameters
    ----------
    edges : networkx graph or multigraph, or list of (u, v)
        Loops, parallel edges and any hashable labels are allowed. Isolated vertices are dropped.
    lengths : str, number, sequence or mapping
        The name of an edge attribute, one length for all, one length per edge in edge order,
        or a mapping from (u, v) or (u, v, key). Numeric strings are read as numbers.
    conditions : Condition or mapping
        One for all vertices, or a mapping by vertex. A vertex left out gets `Kirchhoff`.
    order : mapping or networkx.PlanarEmbedding, optional
        The cyclic order at a vertex, as a list of its neighbours; an embedding gives the
        clockwise order. Repeat a neighbour for parallel edges and for a loop's two ends, or
        write (neighbour, j) for the j-th of those ends. The default is edge order, with a loop's
        two ends in succession.
    flux : str, number, sequence or mapping, optional
        The magnetic phase, in radians, that a wave gains along an edge (u, v) from u to v. Given
        like `lengths`, but an edge left out has none, and the key (v, u) reverses the sign.

    Attributes
    ----------
    edges : tuple of (u, v)
    lengths : ndarray
        One per edge.
    flux : ndarray
        One per edge.
    vertices : tuple
    conditions : tuple of Condition
        One per vertex.
    ends : tuple of tuple of int
        For each vertex, its edge ends in cyclic order. Edge e = (u, v) has the end 2e at u and
        the end 2e + 1 at v. The directed edge (bond) b starts at the end b.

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

    def __init__(
        self,
        edges: Any,
        lengths: Any = "length",
        conditions: Condition | Mapping[Any, Condition] = _KIRCHHOFF,
        *,
        order: Any = None,
        flux: Any = 0.0,
    ) -> None:
        labels, attributes, nodes = read_edges(edges)
        pairs = tuple((label[0], label[1]) for label in labels)
        ends: dict[Hashable, list[int]] = {node: [] for node in nodes}
        for end in range(2 * len(pairs)):
            ends[pairs[end // 2][end % 2]].append(end)
        ends.update(_reordered(order, ends, pairs))
        used = {vertex: tuple(at) for vertex, at in ends.items() if at}
        self.__setstate__(
            {
                "edges": pairs,
                "lengths": _per_edge(lengths, "length", labels, attributes),
                "flux": _per_edge(flux, "flux", labels, attributes),
                "vertices": tuple(used),
                "conditions": _per_vertex(conditions, ends),
                "ends": tuple(used.values()),
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.lengths.flags.writeable = self.flux.flags.writeable = False

    @property
    def total_length(self) -> float:
        """The sum L of the edge lengths."""
        return math.fsum(self.lengths)

    @property
    def degrees(self) -> tuple[int, ...]:
        """The degree of each vertex. A loop counts twice."""
        return tuple(len(at) for at in self.ends)

    def to_networkx(self) -> nx.MultiGraph:
        """Return a multigraph whose keys are the edge indices, with ``length`` attributes."""
        graph = nx.MultiGraph()
        graph.add_nodes_from(self.vertices)
        for e, (u, v) in enumerate(self.edges):
            graph.add_edge(u, v, key=e, length=float(self.lengths[e]))
        return graph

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
    """Draw `count` lengths uniformly from [`low`, `high`).

    They are incommensurate in the long run. A stretch Δk of the spectrum cannot tell a small
    integer combination of lengths from zero if it is below 1/Δk, and now and then a draw has
    one. Compare a few seeds.
    """
    count = _checks.integer(count, "count", 1)
    low, high = _checks.real(low, "low", positive=True), _checks.real(high, "high")
    if high <= low:
        raise ValueError(f"high must exceed low, got low={low} and high={high}")
    require(f"drawing {count} lengths", memory=8 * count)
    return _checks.generator(seed).uniform(low, high, count)


def read_edges(edges: Any) -> tuple[list[tuple], list[Mapping], list[Hashable]]:
    """Return the edges as (u, v) or (u, v, key), their attributes, and the vertices."""
    if isinstance(edges, nx.Graph):
        if edges.is_directed():
            raise TypeError("edges is a directed graph: pass edges.to_undirected()")
        rows = edges.edges(keys=True, data=True) if edges.is_multigraph() else edges.edges.data()
        defaults = edges.graph.get("edge_default", {})  # where read_graphml leaves <default>
        labels, attributes = [row[:-1] for row in rows], [defaults | row[-1] for row in rows]
        nodes = list(edges)
    elif isinstance(edges, Iterable) and not isinstance(edges, str | bytes | dict):
        labels = [_pair(edge) for edge in (edges.tolist() if hasattr(edges, "tolist") else edges)]
        attributes = [{}] * len(labels)
        nodes = list(dict.fromkeys(vertex for label in labels for vertex in label))
    else:
        raise TypeError(f"edges must be a networkx graph or a list of pairs, got {edges!r:.60}")
    if not labels:
        raise ValueError("the graph has no edges")
    return labels, attributes, nodes


def _pair(edge: Any) -> Edge:
    try:
        u, v = [edge] if isinstance(edge, str) else edge
        hash((u, v))
    except (TypeError, ValueError):
        raise ValueError(f"an edge must be a pair (u, v) of labels, got {edge!r:.60}") from None
    return u, v


def _per_edge(given: Any, what: str, labels: list[tuple], attributes: list[Mapping]) -> Floats:
    """Read the lengths or the fluxes, in any of their four forms."""
    is_length = what == "length"
    if isinstance(given, np.ndarray):
        given = given.tolist()
    values: list[Any]
    if isinstance(given, str) and any(given in row for row in attributes):
        values = [row.get(given, None if is_length else 0) for row in attributes]
    elif isinstance(given, str):
        try:
            values = [float(given)] * len(labels)
        except ValueError:
            names = sorted({str(name) for row in attributes for name in row})
            raise ValueError(
                f"missing {what}: no edge has the attribute {given!r} (found: {names}); "
                f"name another attribute, or pass each {what} as a number"
            ) from None
    elif isinstance(given, Mapping):
        values = _by_edge(given, what, labels)
    elif isinstance(given, Set | bytes):
        raise TypeError(f"give each {what} in edge order, as a list, not as {type(given).__name__}")
    elif isinstance(given, Iterable):
        values = list(given)
        if len(values) != len(labels):
            raise ValueError(f"need one {what} per edge: got {len(values)} for {len(labels)} edges")
    else:
        values = [given] * len(labels)
    numbers = []
    for label, value in zip(labels, values, strict=True):
        if value is None:
            raise ValueError(f"the {what} of edge {label!r} is missing")
        numbers.append(_checks.real(value, f"the {what} of edge {label!r}", positive=is_length))
    return np.array(numbers)


def _by_edge(given: Mapping, what: str, labels: list[tuple]) -> list[Any]:
    values, unused = [], dict.fromkeys(given)
    for label in labels:
        u, v, *key = label
        names = [label, (v, u, *key), (u, v), (v, u)]
        found = []
        for name in filter(given.__contains__, names):
            unused.pop(name, None)
            value = _checks.real(given[name], f"the {what} of edge {name!r}")
            found.append(-value if what == "flux" and name[0] != u else value)
        if len(set(found)) > 1:
            raise ValueError(
                f"the {what} of edge {label!r} is given twice, as {found}; "
                "for parallel edges, pass a list in edge order"
            )
        values.append(found[0] if found else 0 if what == "flux" else None)
    if unused:
        raise ValueError(f"a {what} is given for {next(iter(unused))!r}, which is not an edge")
    return values


def _per_vertex(given: Any, ends: dict[Hashable, list[int]]) -> tuple[Condition, ...]:
    if not isinstance(given, Mapping):
        given = dict.fromkeys(ends, check_condition(given, "conditions"))
    for vertex, condition in given.items():
        if vertex not in ends:
            raise ValueError(f"a condition is given for the unknown vertex {vertex!r}")
        check_condition(condition, f"the condition at vertex {vertex!r}")
        try:
            if ends[vertex]:
                condition.modes(len(ends[vertex]))
        except ValueError as error:
            raise ValueError(f"at vertex {vertex!r}, {error}") from None
    return tuple(given.get(vertex, _KIRCHHOFF) for vertex in ends if ends[vertex])


def _end_names(ends: list[int], pairs: tuple[Edge, ...]) -> dict[int, tuple[Hashable, int]]:
    """Name the j-th of the ends that lead to a neighbour (neighbour, j)."""
    counters: defaultdict[Hashable, Iterator[int]] = defaultdict(itertools.count)
    neighbours = {end: pairs[end // 2][1 - end % 2] for end in ends}
    return {end: (other, next(counters[other])) for end, other in neighbours.items()}


def _reordered(
    order: Any, ends: dict[Hashable, list[int]], pairs: tuple[Edge, ...]
) -> dict[Hashable, list[int]]:
    """Return the ends at each vertex of `order`, in the order asked for."""
    if order is None:
        return {}
    if isinstance(order, nx.PlanarEmbedding):
        order = {vertex: list(order.neighbors_cw_order(vertex)) for vertex in order}
    if not isinstance(order, Mapping):
        raise TypeError(f"order must be a mapping by vertex or an embedding, got {order!r:.60}")
    result = {}
    for vertex, wanted in order.items():
        if vertex not in ends:
            raise ValueError(f"an order is given for the unknown vertex {vertex!r}")
        free = {name: end for end, name in _end_names(ends[vertex], pairs).items()}
        neighbours = [other for other, _ in free]
        with contextlib.suppress(KeyError, TypeError):
            result[vertex] = [
                free.pop(next((name for name in free if name[0] == entry), entry))
                for entry in wanted
            ]
        if free or vertex not in result:
            raise ValueError(
                f"the order at vertex {vertex!r} must rearrange {neighbours!r}, got {wanted!r}"
            )
    return result
