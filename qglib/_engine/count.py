"""Kernel: eq. (M.1), the number of eigenvalues below an energy, and the secular function there.

The factorisation does not pivot, so its entries grow near a pole of Q and near an eigenvalue of a
part of the graph. It tracks that growth, and where rounding could move an eigenvalue by more than
the tolerance, it is repeated in double-double arithmetic. A negative k stands for the energy -k².
"""

import math

import numpy as np

from qglib._engine.edges import SCALE, TANH, K, edge_sources, rescale
from qglib._engine.elimination import Factors, eliminate_row
from qglib._engine.lanes import LANES, aligned, if_less, spread, store
from qglib._engine.matrix import Matrix, tolerance
from qglib._support.checks import Floats, Integers
from qglib._support.jit import also_compiled, inline, kernel

# The further rows of a batch: what the factorisation finds at each k.
_COUNT = TANH + 1
_SECULAR = TANH + 2
_POWER = TANH + 3  # of SCALE, by which the secular function is yet to be multiplied
_ERROR = TANH + 4  # how far rounding could have moved an eigenvalue
_BATCH_ROWS = TANH + 5


@inline
def _count_batch(
    precise: bool, is_complex: bool, matrix: Matrix, batch: Floats, factors: Factors
) -> None:
    """Factorise Q/k = L D L* at the eight values of k in `batch`, and fill in its other rows."""
    count, secular, power = edge_sources(precise, matrix, batch, factors.sources)
    error = spread(0.0)
    for row in range(len(matrix.couplings)):
        if matrix.stop[0]:
            break
        pivot, growth = eliminate_row(precise, is_complex, matrix, row, factors)
        count = count + if_less(pivot, 0, 1, 0)
        secular = secular * pivot
        if matrix.logarithmic:
            secular, power = rescale(secular, power)
        shift = growth * matrix.sensitivity[row]
        error = if_less(shift, error, error, shift)
    store(batch, _COUNT, count)
    store(batch, _SECULAR, abs(secular))
    store(batch, _POWER, power)
    store(batch, _ERROR, error)


@kernel
def factorise(matrix: Matrix, k: Floats) -> tuple[Integers, Floats, Factors, bool]:
    """Compute eq. (M.1), as `evaluate` describes. Also return the factors of the last batch.

    The flag says that they are in plain doubles, and otherwise the batch held only doubtful points.
    The plain version is `two_counts` on the methods page, and tests/project/test_recipes.py
    compares the two.
    """
    parts = 2 * (1 + matrix.is_complex)  # of a precise number
    factors = Factors(
        aligned(2 * (2 * len(matrix.lengths) + 1)),
        aligned(parts * len(matrix.couplings)),
        aligned(2 * len(matrix.couplings)),
        aligned(parts * len(matrix.column)),
    )
    factors.row.fill(0)
    batch = np.empty((_BATCH_ROWS, LANES))
    counts = np.empty(len(k), np.int64)
    secular = np.empty(len(k))
    queue = np.empty(len(k), np.int64)  # all points at first, and then the doubtful ones
    for point in range(len(k)):
        queue[point] = point
    waiting = len(k)
    yes = bool(1)  # noqa: UP018  (numba would type the helpers anew for each pair of literals)
    no = not yes
    is_plain = yes
    for attempt in range(1 if matrix.rough else 2):
        precise = attempt > 0
        total = waiting
        is_plain = not (precise and total > 0)
        waiting = 0
        for start in range(0, total, LANES):
            for lane in range(LANES):
                batch[K, lane] = k[queue[min(start + lane, total - 1)]]
            # Spelled out, so that each of the four is compiled without the others' branches.
            if precise and matrix.is_complex:
                _count_batch(yes, yes, matrix, batch, factors)
            elif precise:
                _count_batch(yes, no, matrix, batch, factors)
            elif matrix.is_complex:
                _count_batch(no, yes, matrix, batch, factors)
            else:
                _count_batch(no, no, matrix, batch, factors)
            for lane in range(min(LANES, total - start)):
                point = queue[start + lane]
                counts[point] = int(batch[_COUNT, lane])
                value = batch[_SECULAR, lane]
                if matrix.logarithmic:
                    value = math.log(value) + batch[_POWER, lane] * math.log(SCALE)
                secular[point] = value
                if k[point] < 0 or not batch[_ERROR, lane] <= tolerance(matrix, k[point]):
                    queue[waiting] = point
                    waiting += 1
    if matrix.stop[0]:
        raise InterruptedError("the job was abandoned")
    return counts, secular, factors, is_plain


@also_compiled
def evaluate(matrix: Matrix, k: Floats) -> tuple[Integers, Floats]:
    """Return the count and |det(Q/k) ∏ 2 sin kℓ| at each k. All k have the same sign.

    The count includes the negative and zero eigenvalues. It is exact unless an eigenvalue lies
    within `tolerance` of k. The secular function only guides the search, and it may overflow.
    The flags `matrix.rough` and `matrix.logarithmic` change both promises.
    """
    counts, secular, _, _ = factorise(matrix, k)
    return counts, secular


def signed_root(energy: float, least: float = 0.0) -> float:
    """The k that stands for this energy in `evaluate`, but no nearer to zero than `least`."""
    return math.copysign(max(math.sqrt(abs(energy)), least), energy)


def count_between(matrix: Matrix, lower: float, upper: float) -> int:
    """The number of eigenvalues between two values of k, which may differ in sign."""
    below, above = (evaluate(matrix, np.array([k]))[0][0] for k in (lower, upper))
    return int(above - below)
