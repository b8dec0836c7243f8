"""What the counting methods share: their view of a graph, their plans, and exact big sums."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from qglib import jobs
from qglib._checks import Integers
from qglib.graph import QuantumGraph, read_edges

#: For each vertex 0, 1, ..., the number of edges to each neighbour. There are no loops.
Links = list[Counter[int]]

TASK_SECONDS = 0.1


class Plan(NamedTuple):
    """A method's estimated cost on one graph, and the count itself, not yet started."""

    seconds: float
    memory: float
    run: Callable[[], int]


def numbered_edges(g: Any) -> list[tuple[int, int]]:
    """Return the edges of any undirected graph, with the vertices numbered as they appear."""
    number: dict[Any, int] = {}
    labels = g.edges if isinstance(g, QuantumGraph) else read_edges(g)[0]
    ends = [number.setdefault(vertex, len(number)) for label in labels for vertex in label[:2]]
    return list(zip(ends[::2], ends[1::2], strict=True))


def degrees(edges: list[tuple[int, int]]) -> Counter[int]:
    return Counter(vertex for edge in edges for vertex in edge)


def pairings(ends: int) -> int:
    """(ends - 1)!!, the number of ways to pair them up."""
    return math.prod(range(1, ends, 2))


def bounded_exp(x: float) -> float:
    return math.exp(min(x, 700))


def core(edges: list[tuple[int, int]]) -> tuple[int, Links]:
    """Remove the loops and the vertices of degree 2 from a connected Eulerian graph.

    Returns the factor by which that divides the count, and what is left, which may be nothing.
    """
    degree, factor = degrees(edges), 1
    links: dict[int, Counter[int]] = {v: Counter() for v in degree}
    waiting = list(degree)

    def add(u: int, v: int) -> int:
        if u != v:
            links[u][v] += 1
            links[v][u] += 1
            return 1
        degree[u] -= 2
        waiting.append(u)
        return degree[u] or 2  # a loop joins any other visit to u, in either direction

    factor = math.prod(add(u, v) for u, v in edges)
    while waiting:
        v = waiting.pop()
        if v in links and degree[v] == 2:
            a, b = links.pop(v).elements()
            del links[a][v], links[b][v]
            factor *= add(a, b)
    number = {v: i for i, v in enumerate(v for v in links if degree[v])}
    return factor, [Counter({number[u]: n for u, n in links[v].items()}) for v in number]


def primes_past(bound: int, order: int = 2) -> Integers:
    """Primes below 2³¹ that are 1 modulo `order`, whose product exceeds `bound`."""
    found: list[int] = []
    odd, candidate = np.arange(3, 46342, 2), (2**31 - 2) // (2 * order) * 2 * order + 1
    while bound:
        if (candidate % odd).all():
            found.append(candidate)
            bound //= candidate
        candidate -= 2 * order
    return np.array(found, dtype=np.int64)


def tree_sum_bound(links: Links) -> int:
    """A bound on the sum, over the Eulerian orientations, of their numbers of spanning trees."""
    return 2 * math.prod(pairings(at.total()) for at in links) // best_factor(links)


def tree_sum_primes(links: Links) -> float:
    """Roughly how many primes `tree_sum_bound` takes, found without big integers."""
    return 1 + sum(at.total() / 2 + math.log2(at.total()) / 2 for at in links) / 31


def best_factor(links: Links) -> int:
    """∏ (d/2 - 1)!, the BEST theorem's factor between trees and Eulerian cycles."""
    return math.prod(math.factorial(at.total() // 2 - 1) for at in links)


def modular_sum(
    function: Callable[[int, Any], tuple[int, int]], primes: Integers, tasks: Iterable, total: int
) -> int:
    """Sum `function(index of prime, task)`, a fraction modulo that prime, and lift the sum."""
    pairs = ((i, task) for task in tasks for i in range(len(primes)))
    moduli, sums = primes.tolist(), [0] * len(primes)
    results = jobs.run(functools.partial(_call, function), pairs, total * len(primes), "counting")
    for i, (top, bottom) in results:
        sums[i] += top * pow(bottom, -1, moduli[i])
    product = math.prod(moduli)  # the Chinese remainder theorem
    parts = (
        s * (product // p) * pow(product // p, -1, p) for s, p in zip(sums, moduli, strict=True)
    )
    return sum(parts) % product


def _call(function: Callable, pair: tuple[int, Any]) -> tuple[int, tuple[int, int]]:
    return pair[0], function(*pair)
