"""The BEST theorem: a directed graph has (spanning trees) × ∏ (out-degree - 1)! Eulerian cycles."""

import itertools
import math
from typing import Any

import networkx as nx
import numpy as np

from qglib._support import costs
from qglib.euler import multigraph
from qglib.euler._modular import determinant, orientation_sum
from qglib.euler.multigraph import Links, Plan
from qglib.jobs import require

_PREFIX_SECONDS = 0.01  # the mean over all prefixes, though many have no orientation
_ORIENTATION_SECONDS = 1e-7  # without its determinant


def count_directed_eulerian_cycles(g: Any) -> int:
    """Count the Eulerian cycles of a directed graph, by the BEST theorem.

    A cyclic shift is not a new cycle. Parallel edges are distinct. The time is polynomial.

    Parameters
    ----------
    g : networkx.DiGraph or networkx.MultiDiGraph
        Its isolated vertices are ignored.

    Returns
    -------
    int
        The exact number, or 0 if the graph is not Eulerian.

    See Also
    --------
    count_eulerian_cycles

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
    out_degrees = [degree for _, degree in g.out_degree]
    rounds = 1 + sum(map(math.log2, out_degrees)) / multigraph.PRIME_BITS  # one for each prime
    require(f"BEST on {len(g)} vertices", costs.matrix_algebra(len(g), rounds))
    laplacian = np.diag(out_degrees) - nx.to_numpy_array(g, weight=None).astype(np.int64)

    def trees_modulo(prime: int, _: None) -> tuple[int, int]:
        return determinant(laplacian % prime, len(g) - 1, prime)

    primes = multigraph.primes_past(math.prod(out_degrees))
    trees = multigraph.modular_sum(trees_modulo, primes, [None], 1)
    return trees * math.prod(math.factorial(degree - 1) for degree in out_degrees)


def plan(links: Links) -> Plan:
    """Apply BEST to each Eulerian orientation. A depth-first search visits only those."""
    each = _ORIENTATION_SECONDS + costs.MULTIPLY_SECONDS * len(links) ** 3
    seconds = costs.bounded_exp(_log_orientations(links)) * each  # for one prime
    memory = costs.array(2 * len(links) ** 2).memory
    cost = costs.Cost(seconds * multigraph.tree_sum_primes(links), memory)
    return Plan(cost, lambda: _count(links, seconds / _PREFIX_SECONDS))


def _log_orientations(links: Links) -> float:
    """Pauling's estimate, which is a lower bound, with room for the factor that it misses."""
    balanced = sum(
        math.lgamma(degree + 1) - 2 * math.lgamma(degree / 2 + 1) - degree * math.log(2)
        for degree in multigraph.link_degrees(links)
    )
    choices = sum(math.log(edges + 1) for row in links for edges in row.values()) / 2
    return math.log(len(links)) + max(choices + balanced, 0)


def _count(links: Links, tasks: float) -> int:
    """Each of about so many `tasks` fixes the choices for the first bundles of parallel edges."""
    order = nx.utils.cuthill_mckee_ordering(multigraph.simple_graph(links))
    place = {vertex: i for i, vertex in enumerate(order)}
    bundles = np.array(
        [(u, v, edges) for u in place for v, edges in links[u].items() if place[u] < place[v]]
    )
    sizes = bundles[:, 2].tolist()
    choices = [range(size + 1) for size in sizes]
    # Reversing all edges keeps the count, so half the choices for an odd bundle suffice.
    halved = sizes[0] % 2
    if halved:
        choices[0] = range((sizes[0] + 1) // 2)
    depth = halved
    while depth < len(choices) and math.prod(map(len, choices[:depth])) < tasks:
        depth += 1

    primes = multigraph.primes_past(multigraph.tree_sum_bound(links))
    binomials = [[math.comb(size, choice) for choice in range(max(sizes) + 1)] for size in sizes]
    ways = {prime: (np.array(binomials, object) % prime).astype(np.int64) for prime in primes}
    half_degrees = np.array(multigraph.link_degrees(links)) // 2

    def task(prime: int, prefix: tuple[int, ...]) -> tuple[int, int]:
        fixed = np.array(prefix, np.int64)
        return orientation_sum(bundles, half_degrees, ways[prime], fixed, prime)

    prefixes = itertools.product(*choices[:depth])
    trees = multigraph.modular_sum(task, primes, prefixes, math.prod(map(len, choices[:depth])))
    return (1 + halved) * multigraph.best_factor(links) * trees
