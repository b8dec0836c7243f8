"""Eulerian cycles of dense graphs, as a coefficient extracted with roots of unity.

Give the arc u → v the weight x_u. Over all orientations, the sum of (weight × spanning trees) is
∏(x_u + x_v) times the tree count of the digraph with arc weights x_u/(x_u + x_v). The Eulerian
orientations are its coefficient of ∏ x_v^(d_v/2). Averaging over roots of unity of an odd order
above d/2 picks that out, and x_u + x_v never vanishes. Vertices with the same neighbours (twins)
can be permuted, so only multisets of their values are visited.
"""

import itertools
import math

import numpy as np

from qglib._support import costs
from qglib._support.checks import Integers
from qglib.euler import multigraph
from qglib.euler._modular import RootTables, root_sum
from qglib.euler.multigraph import Links, Plan

_MOST_VERTICES = 100
_TABLE_SECONDS = 3e-6  # for each pair of roots of unity


def _twin_classes(matrix: Integers) -> list[list[int]]:
    classes: list[list[int]] = []
    for v in range(len(matrix)):
        for twins in classes:
            if set(np.flatnonzero(matrix[v] != matrix[twins[0]])) <= {v, twins[0]}:
                twins.append(v)
                break
        else:
            classes.append([v])
    return sorted(classes, key=len, reverse=True)


def _multisets(size: int, values: int) -> int:
    return math.comb(size + values - 1, size)


def _unrank(rank: int, sizes: list[int], order: int) -> Integers:
    """The values at this place in the kernel's lexicographic enumeration."""
    values = []
    for twin_class, size in enumerate(sizes):
        later = math.prod(_multisets(other, order) for other in sizes[twin_class + 1 :])
        value = 0
        for left in range(size - 1, -1, -1):
            while rank >= (block := _multisets(left, order - value) * later):
                rank -= block
                value += 1
            values.append(value)
    return np.array(values)


def _tables(prime: int, order: int, half_degrees: list[int]) -> RootTables:
    for base in itertools.count(2):
        roots = [pow(base, (prime - 1) // order * j, prime) for j in range(order)]
        if len(set(roots)) == order:
            break
    return RootTables(
        sums=np.array([[(x + y) % prime for y in roots] for x in roots]),
        shares=np.array([[x * pow(x + y, -1, prime) % prime for y in roots] for x in roots]),
        inverse_powers=np.array([[pow(x, -half, prime) for x in roots] for half in half_degrees]),
    )


def _multiset_seconds(sizes: list[int], order: int) -> float:
    """Twins of one value form a group. Rotations are alike, so only a share is kept."""
    groups = sum(order * size / (order + size - 1) for size in sizes)
    kept = min(1.0, 1.5 * (order + sizes[0] - 1) / (order * sizes[0]))
    return costs.MULTIPLY_SECONDS * (3 * sum(sizes) + kept * (20 * groups**2 + groups**3))


def plan(links: Links) -> Plan | None:
    """Sum over the multisets of roots of unity."""
    if len(links) > _MOST_VERTICES:
        return None
    degrees = multigraph.link_degrees(links)
    order = (max(degrees) // 2 + 1) | 1
    adjacency = np.array([[row[v] for v in range(len(links))] for row in links])
    classes = _twin_classes(adjacency)
    sizes = [len(twins) for twins in classes]
    # The first value is always 0, and those multisets come first.
    steps = math.prod(_multisets(size, order) for size in [sizes[0] - 1, *sizes[1:]])
    step_seconds = _multiset_seconds(sizes, order)

    def count() -> int:
        primes = multigraph.primes_past(multigraph.tree_sum_bound(links) * len(links), order)
        half_degrees = [degrees[twins[0]] // 2 for twins in classes]
        tables = {prime: _tables(prime, order, half_degrees) for prime in primes}
        between = np.array([[adjacency[own[0], other[-1]] for other in classes] for own in classes])
        twin_class = np.repeat(np.arange(len(sizes)), sizes)
        chunk = int(multigraph.TASK_SECONDS / step_seconds)
        permutations = math.prod(map(math.factorial, sizes))  # the multinomials' numerator
        assignments = order ** (len(links) - 1)  # for the mean, with one rotation taken out

        def task(prime: int, start: int) -> tuple[int, int]:
            values = _unrank(start, sizes, order)
            length = min(chunk, steps - start)
            top, bottom = root_sum(between, twin_class, values, length, tables[prime], prime)
            return top * permutations, bottom * assignments

        starts = range(0, steps, chunk)
        rooted_trees = multigraph.modular_sum(task, primes, starts, len(starts))
        # The kernel counts the trees at every root, and each root has the same number.
        return multigraph.best_factor(links) * rooted_trees // len(links)

    primes = multigraph.tree_sum_primes(links)
    seconds = costs.bounded_exp(math.log(steps)) * step_seconds + _TABLE_SECONDS * order**2
    return Plan(costs.Cost(primes * seconds, costs.array(primes * 3 * order**2).memory), count)
