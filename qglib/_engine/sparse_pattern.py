"""In which order to eliminate the unknowns of Q, and which entries of L that fills in."""

import heapq
from collections.abc import Callable

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from qglib._support.checks import Integers

_MOST_FOR_EXACT_ORDER = 400  # unknowns


def elimination_order(size: int, rows: Integers, columns: Integers) -> Integers:
    """Return each unknown's place in an order that fills in little, by minimum degree.

    `rows` and `columns` list the entries of a symmetric matrix. A small one is ordered exactly.
    For a large one that would take as long as the fill is large, so SuperLU's variant is used.
    """
    links = scipy.sparse.csc_array((np.ones(len(rows)), (rows, columns)), (size, size))
    if size <= _MOST_FOR_EXACT_ORDER:
        return np.argsort(_exact_minimum_degree(_neighbours(links)))
    # SciPy gives the order only with a factorisation. This one drops all but the diagonal.
    nearly_diagonal = scipy.sparse.eye_array(size, format="csc") + 1e-20 * links
    factors = scipy.sparse.linalg.spilu(
        nearly_diagonal, permc_spec="MMD_AT_PLUS_A", relax=1, options={"SymmetricMode": True}
    )
    return factors.perm_c.astype(np.int64)


def _neighbours(links: scipy.sparse.csc_array) -> list[list[int]]:
    """The rows of each column's entries."""
    rows = links.indices.tolist()
    starts = links.indptr.tolist()
    return [rows[start:stop] for start, stop in zip(starts, starts[1:], strict=False)]


def _exact_minimum_degree(neighbours: list[list[int]]) -> list[int]:
    """Always eliminate the first unknown with the fewest neighbours, which become a clique."""
    links = {unknown: set(others) - {unknown} for unknown, others in enumerate(neighbours)}
    heap = sorted((len(others), unknown) for unknown, others in links.items())
    order = []
    last_clique: set[int] = set()
    while heap:
        degree, unknown = heapq.heappop(heap)
        if unknown not in links or degree != len(links[unknown]):
            continue  # an outdated entry
        clique = links.pop(unknown)
        fills = not clique <= last_clique
        for other in clique:
            if fills:
                links[other] |= clique
            links[other] -= {other, unknown}
            heapq.heappush(heap, (len(links[other]), other))
        order.append(unknown)
        last_clique = clique
    return order


def fill_in(
    size: int, rows: Integers, columns: Integers, check: Callable[[int, int], object]
) -> tuple[Integers, int]:
    """Return the entries of L, as ascending row × size + column, and the products they take.

    `rows` and `columns` list the lower triangle of Q. On the way, `check(entries, products)` is
    called with lower bounds, so that it can refuse a job before the work is done.
    """
    links = scipy.sparse.csc_array((np.ones(len(rows)), (rows, columns)), (size, size))
    # Eliminating an unknown passes its column's pattern on to the first row in that pattern.
    inherited: dict[int, set[int]] = {}
    entry_rows: list[int] = []
    heights = []
    products = tallest = 0
    for column, own in enumerate(_neighbours(links)):
        pattern = inherited.pop(column, set())
        pattern.update(own, [column])
        entry_rows.extend(pattern)
        heights.append(len(pattern))
        pattern.remove(column)
        below = len(pattern)
        products += below**2 // 2
        if below > tallest:  # those rows become a dense block, which is certain to be paid for
            tallest = below
            check(len(entry_rows) + below**2 // 2, products + below**3 // 6)
        if pattern:
            parent = min(pattern)
            smaller, larger = sorted([pattern, inherited.get(parent, set())], key=len)
            larger |= smaller
            inherited[parent] = larger
    entry_columns = np.repeat(np.arange(size), np.array(heights, np.int64))
    return np.sort(np.array(entry_rows, np.int64) * size + entry_columns), products
