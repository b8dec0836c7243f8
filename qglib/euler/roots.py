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

from qglib._checks import Integers
from qglib.euler import multigraph as mg
from qglib.euler._modular import root_sum

_MOST_VERTICES = 100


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
    for c, size in enumerate(sizes):
        later, value = math.prod(_multisets(s, order) for s in sizes[c + 1 :]), 0
        for left in range(size - 1, -1, -1):
            while rank >= (block := _multisets(left, order - value) * later):
                rank, value = rank - block, value + 1
            values.append(value)
    return np.array(values)


def _tables(p: int, order: int, halves: list[int]) -> Integers:
    candidates = (pow(base, (p - 1) // order, p) for base in itertools.count(2))
    powers = ([pow(root, j, p) for j in range(order)] for root in candidates)
    roots = next(roots for roots in powers if len(set(roots)) == order)
    tables = np.zeros((3, max(order, len(halves)), order), dtype=np.int64)
    tables[0, :order] = [[(x + y) % p for y in roots] for x in roots]
    tables[1, :order] = [[x * pow(x + y, -1, p) % p for y in roots] for x in roots]
    tables[2, : len(halves)] = [[pow(x, -half, p) for x in roots] for half in halves]
    return tables


def plan(links: mg.Links) -> mg.Plan | None:
    """Sum over the multisets of roots of unity."""
    size, order = len(links), (max(at.total() for at in links) // 2 + 1) | 1
    if size > _MOST_VERTICES:
        return None
    matrix = np.array([[at[v] for v in range(size)] for at in links])
    classes = _twin_classes(matrix)
    sizes = [len(twins) for twins in classes]
    # The first value is always 0, and those multisets come first.
    steps = _multisets(sizes[0] - 1, order) * math.prod(_multisets(s, order) for s in sizes[1:])
    groups = sum(order * s / (order + s - 1) for s in sizes)
    kept = min(1.0, 1.5 * (order + sizes[0] - 1) / (order * sizes[0]))
    each = 3e-9 * size + kept * (2e-8 * groups**2 + 1e-9 * groups**3)

    def run() -> int:
        primes = mg.primes_past(mg.tree_sum_bound(links) * size, order)
        halves = [links[twins[0]].total() // 2 for twins in classes]
        tables = [_tables(p, order, halves) for p in primes.tolist()]
        between = np.array([[matrix[a[0], b[-1]] for b in classes] for a in classes])
        kind, chunk = np.repeat(np.arange(len(sizes)), sizes), int(mg.TASK_SECONDS / each)
        # The multinomials' numerators, and the mean over the roots with one rotation taken out.
        top, bottom = math.prod(map(math.factorial, sizes)), order ** (size - 1)

        def task(i: int, start: int) -> tuple[int, int]:
            values, count = _unrank(start, sizes, order), min(chunk, steps - start)
            x, y = root_sum(between, kind, values, count, tables[i], primes[i])
            return x * top, y * bottom

        starts = range(0, steps, chunk)
        # The kernel counts the trees at every root, and each root has the same number.
        return mg.best_factor(links) * mg.modular_sum(task, primes, starts, len(starts)) // size

    seconds = mg.bounded_exp(math.log(steps)) * each + 3e-6 * order**2
    return mg.Plan(
        seconds * mg.tree_sum_primes(links), 24 * order**2 * mg.tree_sum_primes(links), run
    )
