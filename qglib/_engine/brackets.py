"""Kernel: from counts on a grid to eigenvalues, each inside a bracket that the count confirms.

Each round tests two points around an estimate. The first estimate is the caller's guess, and a
good one ends the search at once. Later ones come from the secant, with a reach that shrinks as it
succeeds. A round that fails to halve the bracket is followed by a trisection.
"""

import math
from typing import NamedTuple

import numpy as np

from qglib._engine.count import evaluate
from qglib._engine.matrix import Matrix, tolerance
from qglib._support.checks import Floats, Integers
from qglib._support.jit import inline, kernel

CONTRADICTION = "the eigenvalue count decreases with k: rounding is out of control for this graph"

# A bracket's reach says where its next two probes go. Between _LEAST_REACH and _FULL_REACH, it
# scales their distance from the secant's estimate.
_AT_GUESS = 0.0
_LEAST_REACH = 1e-20
_FULL_REACH = 0.5
_TRISECT = 1.0

_FINAL_WIDTH = 2.5  # in tolerances: two probes around a right guess are 2 apart


class _Brackets(NamedTuple):
    """A row for each eigenvalue. The tables have a column for the lower and the upper end."""

    ends: Floats
    counts: Integers
    secular: Floats
    reach: Floats


@inline
def _open(
    brackets: _Brackets, grid: Floats, counts: Integers, secular: Floats, guesses: Floats
) -> None:
    """Start each eigenvalue's bracket as the cell of the grid that holds it."""
    for cell in range(len(grid) - 1):
        for level in range(counts[cell] - counts[0], counts[cell + 1] - counts[0]):
            for side in range(2):
                brackets.ends[level, side] = grid[cell + side]
                brackets.counts[level, side] = counts[cell + side]
                brackets.secular[level, side] = secular[cell + side]
            has_guess = grid[cell] <= guesses[level] <= grid[cell + 1]
            brackets.reach[level] = _AT_GUESS if has_guess else _FULL_REACH


@inline
def _secant(matrix: Matrix, brackets: _Brackets, level: int) -> float:
    """Where the bracket's root lies if it is one root, of full multiplicity. NaN if lost."""
    at_lower = brackets.secular[level, 0]
    at_upper = brackets.secular[level, 1]
    ratio = math.exp(at_upper - at_lower) if matrix.logarithmic else at_upper / at_lower
    multiplicity = brackets.counts[level, 1] - brackets.counts[level, 0]
    if multiplicity > 1:
        ratio **= 1 / multiplicity
    lower = brackets.ends[level, 0]
    return lower + (brackets.ends[level, 1] - lower) / (1 + ratio)


@inline
def _probes(matrix: Matrix, brackets: _Brackets, level: int, guess: float) -> tuple[float, float]:
    """The two points to test next."""
    lower = brackets.ends[level, 0]
    upper = brackets.ends[level, 1]
    reach = brackets.reach[level]
    centre = guess if reach == _AT_GUESS else _secant(matrix, brackets, level)
    if reach != _TRISECT and lower <= centre <= upper:
        radius = reach * (centre - lower) * ((upper - centre) / (upper - lower))
        radius = max(radius, tolerance(matrix, centre))
    else:
        centre = (lower + upper) / 2
        radius = (upper - lower) / 6
    return max(centre - radius, lower), min(centre + radius, upper)


@inline
def _contradicts(matrix: Matrix, brackets: _Brackets, level: int, k: float, count: int) -> bool:
    """Whether the count at k falls outside those at the ends, by more than rounding explains."""
    slack = 2 * tolerance(matrix, k) + matrix.zero**2 / abs(k)
    too_few = count < brackets.counts[level, 0] and k > brackets.ends[level, 0] + slack
    too_many = count > brackets.counts[level, 1] and k < brackets.ends[level, 1] - slack
    return too_few or too_many


@inline
def _next_reach(reach: float, width: float, old_width: float, between_probes: bool) -> float:
    """The reach after a round that narrowed the bracket from `old_width` to `width`."""
    if reach == _AT_GUESS or reach == _TRISECT:  # noqa: SIM109  (numba is slow to compile `in`)
        return _FULL_REACH
    if between_probes:
        return min(_FULL_REACH, max(4 * reach * width / old_width, _LEAST_REACH))
    return _FULL_REACH if width < old_width / 2 else _TRISECT


@inline
def _root(matrix: Matrix, brackets: _Brackets, level: int) -> float:
    """The best value in a finished bracket. It excludes its lower end, as the count does."""
    lower = brackets.ends[level, 0]
    upper = brackets.ends[level, 1]
    k = _secant(matrix, brackets, level)
    if k == lower:
        return np.nextafter(lower, upper)
    return k if lower < k <= upper else upper


@inline
def _sort(roots: Floats) -> None:
    """Sort by insertion: only brackets that overlap can have swapped their roots."""
    for level in range(1, len(roots)):
        while level > 0 and roots[level] < roots[level - 1]:
            roots[level], roots[level - 1] = roots[level - 1], roots[level]
            level -= 1


@kernel
def refine(
    matrix: Matrix, grid: Floats, counts: Integers, secular: Floats, guesses: Floats
) -> Floats:
    """Return the eigenvalues between the ends of `grid`, in order.

    `counts` and `secular` are what `evaluate` gives on the grid. There is a guess for each
    eigenvalue, which may be NaN. Each eigenvalue is a step of eq. (M.1), and stays between the ends
    of its bracket. The plain version halves an interval, as on the methods page, and
    tests/project/test_recipes.py checks the results against that page's count.
    """
    size = len(guesses)
    brackets = _Brackets(
        np.empty((size, 2)), np.empty((size, 2), np.int64), np.empty((size, 2)), np.empty(size)
    )
    _open(brackets, grid, counts, secular, guesses)
    roots = np.empty(size)
    probes = np.empty(2 * size)
    first_probe = np.empty(size, np.int64)
    queue = np.empty(size, np.int64)  # the levels whose brackets are still too wide
    for level in range(size):
        queue[level] = level
    waiting = size
    while waiting:
        used = 0
        for level in queue[:waiting]:
            left, right = _probes(matrix, brackets, level, guesses[level])
            if used == 0 or left != probes[used - 2] or right != probes[used - 1]:
                probes[used] = left
                probes[used + 1] = right
                used += 2
            first_probe[level] = used - 2  # a cluster shares its probes
        probe_counts, probe_secular = evaluate(matrix, probes[:used])

        probed = queue[:waiting]
        waiting = 0
        for level in probed:
            first = first_probe[level]
            old_width = brackets.ends[level, 1] - brackets.ends[level, 0]
            for probe in range(first, first + 2):
                if _contradicts(matrix, brackets, level, probes[probe], probe_counts[probe]):
                    raise ArithmeticError(CONTRADICTION)
                if brackets.ends[level, 0] < probes[probe] < brackets.ends[level, 1]:
                    side = int(probe_counts[probe] > counts[0] + level)
                    brackets.ends[level, side] = probes[probe]
                    brackets.counts[level, side] = probe_counts[probe]
                    brackets.secular[level, side] = probe_secular[probe]
            lower = brackets.ends[level, 0]
            upper = brackets.ends[level, 1]
            if upper - lower <= _FINAL_WIDTH * tolerance(matrix, lower):
                roots[level] = _root(matrix, brackets, level)
            else:
                between = lower == probes[first] and upper == probes[first + 1]
                reach = brackets.reach[level]
                brackets.reach[level] = _next_reach(reach, upper - lower, old_width, between)
                queue[waiting] = level
                waiting += 1
    _sort(roots)
    return roots
