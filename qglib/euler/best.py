"""The BEST theorem: a directed graph has (spanning trees) × ∏ (out-degree - 1)! Eulerian cycles."""

import itertools
import math
from typing import Any

import networkx as nx
import numpy as np

from qglib.euler import multigraph as mg
from qglib.euler._modular import determinant, orientation_sum
from qglib.jobs import require

__all__ = ["count_directed_eulerian_cycles"]


def count_directed_eulerian_cycles(g: Any) -> int:
    """Return the number of Eulerian cycles of a directed networkx graph or multigraph.

    A cyclic shift is not a new cycle. Parallel edges are distinct. The time is polynomial.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> qg.count_directed_eulerian_cycles(nx.complete_graph(3, nx.DiGraph))
    3
    """
    if not isinstance(g, nx.DiGraph):
        raise TypeError(f"g must be a directed networkx graph, got {type(g).__name__}")
    g = g.subgraph(v for v, degree in g.degree if degree)
    if not len(g):
        raise ValueError("the graph has no edges")
    if not nx.is_eulerian(g):
        return 0
    out = [degree for _, degree in g.out_degree]
    seconds = 2e-9 * len(g) ** 3 * (1 + sum(map(math.log2, out)) / 31)
    require(f"BEST on {len(g)} vertices", memory=40 * len(g) ** 2, seconds=seconds)
    laplacian = np.diag(out) - nx.to_numpy_array(g, weight=None).astype(np.int64)
    primes = mg.primes_past(math.prod(out))
    trees = mg.modular_sum(
        lambda i, _: determinant(laplacian % primes[i], len(g) - 1, primes[i]), primes, [None], 1
    )
    return trees * math.prod(math.factorial(degree - 1) for degree in out)


def plan(links: mg.Links) -> mg.Plan:
    """Apply BEST to each Eulerian orientation. A depth-first search visits only those."""
    size = len(links)
    # Pauling's estimate, which is a lower bound, with room for the factor that it misses.
    half = np.array([at.total() // 2 for at in links])
    balanced = sum(math.lgamma(2 * h + 1) - 2 * math.lgamma(h + 1) - h * math.log(4) for h in half)
    choices = sum(math.log(n + 1) for at in links for n in at.values()) / 2
    orientations = size * mg.bounded_exp(max(choices + balanced, 0))
    seconds = orientations * (1e-7 + 1e-9 * size**3)

    def run() -> int:
        order = nx.utils.cuthill_mckee_ordering(nx.Graph(dict(enumerate(map(list, links)))))
        rank = {v: i for i, v in enumerate(order)}
        bundles = [(u, v, n) for u in rank for v, n in links[u].items() if rank[u] < rank[v]]
        primes, depth = mg.primes_past(mg.tree_sum_bound(links)), 0
        ranges = [range(n + 1) for *_, n in bundles]
        widest = range(max(map(len, ranges)))
        # Reversing all edges keeps the count, so half the choices for an odd bundle suffice.
        twice = bundles[0][2] % 2
        if twice:
            ranges[0], depth = range(len(ranges[0]) // 2), 1
        while depth < len(ranges) and math.prod(map(len, ranges[:depth])) < seconds / 0.01:
            depth += 1
        ways = np.array([[math.comb(n, c) for c in widest] for *_, n in bundles], dtype=object)
        tables = [(ways % p).astype(np.int64) for p in primes.tolist()]
        rows = np.array(bundles)

        def task(i: int, prefix: tuple[int, ...]) -> tuple[int, int]:
            return orientation_sum(rows, half, tables[i], np.array(prefix, np.int64), primes[i])

        tasks, total = itertools.product(*ranges[:depth]), math.prod(map(len, ranges[:depth]))
        return (1 + twice) * mg.best_factor(links) * mg.modular_sum(task, primes, tasks, total)

    return mg.Plan(seconds * mg.tree_sum_primes(links), 16 * size**2, run)
