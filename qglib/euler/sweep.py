"""Eulerian cycles of narrow graphs, by a sweep over the vertices.

An Eulerian cycle and its reversal are a pairing of the edge ends at every vertex that closes into
one curve. Behind the sweep, all that matters is which of the edges across it are joined to which.
"""

import heapq
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from qglib.euler import multigraph as mg
from qglib.jobs import progress

_WIDEST = 22  # edges across the sweep; that many have 1e10 pairings
_PAIRINGS = [mg.pairings(ends) for ends in range(_WIDEST + 1)]


def _narrow_order(links: mg.Links) -> list[int] | None:
    """Search for an order with few edges across each cut, keeping the best partial orders."""
    graph, start = nx.Graph(dict(enumerate(map(list, links)))), 0
    for _ in range(2):  # begin at one end of the graph
        *_, start = nx.single_source_shortest_path_length(graph, start)
    degree = [at.total() for at in links]
    # (cut, cost so far, swept set as bits, edges from that set to each neighbour, order as a chain)
    beam: list[tuple] = [(0, 0, 0, {start: 0}, None)]
    for _ in links:
        best: dict[int, tuple] = {}
        for index, (cut, cost, swept, front, _) in enumerate(beam):
            for v, joined in front.items():
                wider, key = cut + degree[v] - 2 * joined, swept | 1 << v
                if wider <= _WIDEST:
                    option = wider, cost + _PAIRINGS[wider], index, v, key
                    best[key] = min(option, best.get(key, option))
        grown = []
        for cut, cost, index, v, swept in heapq.nsmallest(
            4 + 30_000 // (50 + len(links)), best.values()
        ):
            front = {u: n for u, n in beam[index][3].items() if u != v}
            for u, n in links[v].items():
                if not swept >> u & 1:
                    front[u] = front.get(u, 0) + n
            grown.append((cut, cost, swept, front, (v, beam[index][4])))
        if not (beam := grown):
            return None
    order, chain = [], beam[0][4]
    while chain:
        v, chain = chain
        order.append(v)
    return order[::-1]


def _permuted(partner: NDArray[np.int8], order: list[int]) -> NDArray[np.int8]:
    return np.argsort(order).astype(np.int8)[partner[:, order]]


def _join(partner: NDArray[np.int8], ways: NDArray[Any], ends: int) -> tuple[Any, Any]:
    """Join the last slot to each other one of the last `ends`, and merge equal outcomes."""
    width = partner.shape[1] - 2
    tables, counts = [], []
    for other in range(width + 2 - ends, width + 1):
        order = list(range(width + 2))
        order[other], order[width] = width, other
        table = _permuted(partner, order)
        open_ = table[:, width] != width + 1  # or else a curve would close too early
        table = table[open_]
        a, b, rows = table[:, width].copy(), table[:, width + 1].copy(), np.arange(len(table))
        table[rows, a], table[rows, b] = b, a
        tables.append(np.pad(table[:, :width], [(0, 0), (0, -width % 8)]))
        counts.append(ways[open_])
    words = np.ascontiguousarray(np.concatenate(tables)).view(np.uint64)
    by_value = np.lexsort(words.T)
    words = words[by_value]
    first = np.flatnonzero(np.append(True, (words[1:] != words[:-1]).any(axis=1)))
    total = np.add.reduceat(np.concatenate(counts)[by_value], first)
    return words[first].view(np.int8)[:, :width], total


def _count(links: mg.Links, order: list[int]) -> int:
    # A slot is an open end of a path, named by the vertex that it leads to. A row of `partner`
    # gives each slot's other end, and `ways` the number of ways to get that row.
    partner, ways = np.zeros((1, 0), np.int8), np.ones(1, dtype=object)
    slots: list[int] = []
    swept = set()
    for v in progress(order, len(order), "sweep"):
        swept.add(v)
        new = [end for u in links[v].elements() if u not in swept for end in (u, v)]
        fresh = len(slots) + (np.arange(len(new)) ^ 1)
        partner = np.hstack([partner, np.tile(fresh.astype(np.int8), (len(partner), 1))])
        slots += new
        partner = _permuted(partner, sorted(range(len(slots)), key=lambda i: slots[i] == v))
        slots = [u for u in slots if u != v]
        for ends in range(links[v].total(), 0 if slots else 2, -2):
            partner, ways = _join(partner, ways, ends)
    return 2 * int(ways.sum())


def plan(links: mg.Links) -> mg.Plan | None:
    """Sweep in the narrowest order found."""
    order = _narrow_order(links)
    if order is None:
        return None
    states, cut, work, peak, swept = 1, 0, 0, 0, set()
    for v in order:
        degree, before = links[v].total(), states
        cut += degree - 2 * sum(n for u, n in links[v].items() if u in swept)
        swept.add(v)
        states = min(states * mg.pairings(degree), _PAIRINGS[cut])
        rows = min(before * mg.pairings(degree), max(before, states) * degree**2)
        work, peak = work + 500 * degree + 2 * rows, max(peak, rows)
    return mg.Plan(2e-7 * work, peak * (120 + len(links) / 4), lambda: _count(links, order))
