"""The cyclic order that a drawing of a graph shows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from qglib._support import checks
from qglib.graph import QuantumGraph, check_graph

__all__ = ["clockwise_order"]

_SAME_DIRECTION = 1e-9  # radians


def clockwise_order(graph: QuantumGraph | nx.Graph, pos: Mapping[Any, Any]) -> dict[Any, list[Any]]:
    """Return the cyclic order that a drawing with straight edges shows, with y pointing up.

    With `PreferredOrientation`, a wave near the vertex's own scale then leaves by the next edge
    anticlockwise. At a crossroads it turns right. For the other sense, reverse each list.

    Parameters
    ----------
    graph : QuantumGraph or networkx.Graph
        Its edges may cross. Loops and parallel edges cannot be drawn straight, and are refused.
    pos : mapping
        The point (x, y) of each vertex, as in networkx.

    Returns
    -------
    dict
        The neighbours of each vertex in clockwise order, to pass as the `order` of a graph.

    See Also
    --------
    QuantumGraph, qglib.plotting.draw_graph

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> pos = {"hub": (0, 0), "N": (0, 1), "S": (0, -1), "E": (1, 0), "W": (-1, 0)}
    >>> qg.clockwise_order(nx.Graph(("hub", way) for way in "NSEW"), pos)["hub"]
    ['W', 'N', 'E', 'S']
    """
    edges = graph.edges() if isinstance(graph, nx.Graph) else check_graph(graph).edges
    if isinstance(graph, nx.PlanarEmbedding):  # it lists each edge both ways
        edges = nx.Graph(edges).edges()
    neighbours = defaultdict(list)
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    if not isinstance(pos, Mapping):
        raise TypeError(f"pos must be a mapping from each vertex to its (x, y), got {pos!r:.60}")
    points = {vertex: _point(pos, vertex) for vertex in neighbours}
    return {vertex: _clockwise(vertex, around, points) for vertex, around in neighbours.items()}


def _point(pos: Mapping[Any, Any], vertex: Hashable) -> complex:
    if vertex not in pos:
        raise ValueError(f"pos has no position for the vertex {vertex!r}")
    pair = checks.reals(pos[vertex], f"the position of the vertex {vertex!r}")
    if pair.shape != (2,):
        raise ValueError(f"pos must give the vertex {vertex!r} a pair (x, y)")
    return complex(*pair)


def _clockwise(vertex: Hashable, around: list[Any], points: dict[Any, complex]) -> list[Any]:
    remedy = f"move a vertex, or write the order at {vertex!r} by hand"
    steps = np.array([points[other] - points[vertex] for other in around])
    if not steps.all():
        edge = vertex, around[int(np.abs(steps).argmin())]
        raise ValueError(f"the edge {edge!r} has no direction in a straight drawing: {remedy}")
    angles = np.angle(steps)
    places = np.argsort(-angles, kind="stable")
    gaps = -np.diff(angles[places], append=angles[places[0]] - 2 * np.pi)
    if gaps.min() < _SAME_DIRECTION:
        first, second = (around[j] for j in np.roll(places, -int(gaps.argmin()))[:2])
        raise ValueError(
            f"the edges {(vertex, first)!r} and {(vertex, second)!r} leave {vertex!r} in the same "
            f"direction: {remedy}"
        )
    return [around[j] for j in places]
