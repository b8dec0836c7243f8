"""What is given for each vertex: its condition, and the cyclic order of its edge ends."""

import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from qglib._graph_input.edges import Edge, clockwise_neighbours
from qglib._support import checks
from qglib.conditions import (
    Condition,
    Delta,
    Dirichlet,
    Kirchhoff,
    PreferredOrientation,
    check_condition,
)

#: For each vertex, its edge ends. Edge e = (u, v) has the end 2e at u and 2e + 1 at v.
Ends = dict[Hashable, tuple[int, ...]]


def ends_in_edge_order(edges: Sequence[Edge], vertices: Iterable[Hashable]) -> Ends:
    """Return the ends at each vertex, ascending."""
    ends: dict[Hashable, list[int]] = {vertex: [] for vertex in vertices}
    for e, (u, v) in enumerate(edges):
        ends[u].append(2 * e)
        ends[v].append(2 * e + 1)
    return {vertex: tuple(found) for vertex, found in ends.items()}


def depends_on_order(condition: Condition, degree: int) -> bool:
    """Whether another order of the edge ends may give another condition."""
    if isinstance(condition, PreferredOrientation):
        return degree > 2
    return degree > 1 and not isinstance(condition, Kirchhoff | Delta | Dirichlet)


def _unknown_vertex(what: str, vertex: Hashable, ends: Ends) -> ValueError:
    """A file's vertices may be called 1, "1" or "n1", so show how they are."""
    return ValueError(
        f"{what} is given for the unknown vertex {vertex!r}; "
        f"the vertices are {reprlib.repr(list(ends))}"
    )


def conditions_by_vertex(given: Any, ends: Ends) -> dict[Hashable, Condition]:
    """Return the condition at each vertex that `given` names, or at all if it is one condition."""
    if checks.has_columns(given):
        raise TypeError("conditions is a table: pass dict(zip(table[vertex], table[condition]))")
    if hasattr(given, "iloc"):  # a pandas Series
        given = dict(given)
    if not isinstance(given, Mapping):
        given = dict.fromkeys(ends, check_condition(given, "conditions"))
    fitting = set()  # a condition's modes are costly at a high degree, so try each pair once
    for vertex, condition in given.items():
        if vertex not in ends:
            raise _unknown_vertex("a condition", vertex, ends)
        check_condition(condition, f"the condition at vertex {vertex!r}")
        degree = len(ends[vertex])
        if degree and (id(condition), degree) not in fitting:
            try:
                condition.robin_rank(degree)
            except ValueError as error:
                raise ValueError(f"at vertex {vertex!r}, {error}") from None
            fitting.add((id(condition), degree))
    return dict(given)


def order_by_vertex(order: Any, ends: Ends, edges: Sequence[Edge]) -> Ends:
    """Return the ends at each vertex that `order` names, in the order asked for."""
    if order is None:
        return {}
    if isinstance(order, nx.PlanarEmbedding):
        order = clockwise_neighbours(order)
    if not isinstance(order, Mapping):
        raise TypeError(f"order must be a mapping by vertex or an embedding, got {order!r:.60}")
    reordered = {}
    for vertex, wanted in order.items():
        if vertex not in ends:
            raise _unknown_vertex("an order", vertex, ends)
        if checks.is_unordered(wanted):
            raise TypeError(
                f"the order at vertex {vertex!r} is a set, which has no order: pass the neighbours "
                "as a list"
            )
        named = _named_ends(ends[vertex], edges)
        try:
            reordered[vertex] = _pick_ends(named, wanted)
        except (KeyError, TypeError):
            neighbours = [neighbour for neighbour, _ in named]
            raise ValueError(
                f"the order at vertex {vertex!r} must rearrange {neighbours!r}, got {wanted!r}"
            ) from None
    return reordered


def _named_ends(ends: tuple[int, ...], edges: Sequence[Edge]) -> dict[tuple[Hashable, int], int]:
    """Name the j-th of the ends that lead to a neighbour (neighbour, j)."""
    seen = Counter[Hashable]()
    named = {}
    for end in sorted(ends):
        neighbour = edges[end // 2][1 - end % 2]
        named[neighbour, seen[neighbour]] = end
        seen[neighbour] += 1
    return named


def _pick_ends(named: dict[tuple[Hashable, int], int], wanted: Any) -> tuple[int, ...]:
    """Raise KeyError unless `wanted` names each end once. A bare neighbour is its next free end."""
    free = dict(named)
    passed = Counter[Hashable]()  # for each neighbour, how many of its first ends are taken
    picked = []
    for entry in wanted:
        while (entry, passed[entry]) in named and (entry, passed[entry]) not in free:
            passed[entry] += 1
        name = entry, passed[entry]
        picked.append(free.pop(name if name in free else entry))
    if free:
        raise KeyError(next(iter(free)))
    return tuple(picked)
