"""Kernels: from counts on a grid to eigenvalues, each inside a bracket that the count confirms."""

import numpy as np

from qglib._checks import Floats, Integers
from qglib._jit import inline, kernel
from qglib._lanes import LANES, fma, load, spread, store
from qglib.spectra._count import evaluate, tolerance
from qglib.spectra._matrix import CELLS_PER_LEVEL, Matrix

MARGIN = 32  # grid points that the interpolation uses on each side of a cell
_COEFFICIENTS = 2 * LANES
_CONTRADICTION = "the eigenvalue count decreases with k: rounding is out of control for this graph"


def _interpolation() -> Floats:
    """Row i: what the i-th sample adds to a cell's polynomial in u ∈ [-1, 1].

    The secular function is nearly band-limited, so a sinc with a Kaiser window recovers it.
    """
    beta = np.pi * MARGIN * (1 - 1 / CELLS_PER_LEVEL)
    u = np.polynomial.chebyshev.chebpts1(_COEFFICIENTS)
    x = u[:, None] / 2 + (MARGIN - 0.5 - np.arange(2 * MARGIN))
    samples = np.sinc(x) * np.i0(beta * np.sqrt(1 - (x / MARGIN) ** 2)) / np.i0(beta)
    return np.linalg.solve(np.vander(u, increasing=True), samples).T.astype(float, order="C")


INTERPOLATION = _interpolation()


@inline
def _polynomial(c: Floats, u: float) -> tuple[float, float]:
    """The value and the slope. Even and odd powers form two short chains, not one long one."""
    s = u * u
    even = odd = even_slope = odd_slope = 0.0
    for n in range(_COEFFICIENTS - 2, -1, -2):
        even_slope, odd_slope = even_slope * s + even, odd_slope * s + odd
        even, odd = even * s + c[n], odd * s + c[n + 1]
    return even + u * odd, odd + 2 * u * (even_slope + u * odd_slope)


@inline
def _newton(c: Floats, a: float, b: float, at_a: float, at_b: float) -> float:
    """The root in [a, b], where the polynomial changes sign."""
    u = a + (b - a) * at_a / (at_a - at_b)
    for _ in range(30):
        value, slope = _polynomial(c, u)
        a, b = (u, b) if (value < 0) == (at_a < 0) else (a, u)
        step = value / slope
        if abs(step) < 1e-8:
            return u - step
        u = u - step if a < u - step < b else (a + b) / 2
    return u


@inline
def _guess(c: Floats, at_left: float, at_right: float, out: Floats, first: int, many: int) -> bool:
    """Write the polynomial's roots in [-1, 1] to `out`, if it shows `many` sign changes."""
    pieces = 1 if many == 1 else 8
    while pieces <= 512:
        found, a, at_a = 0, -1.0, at_left
        for piece in range(1, pieces + 1):
            b = 2 * piece / pieces - 1
            at_b = at_right if piece == pieces else _polynomial(c, b)[0]
            if (at_a < 0) != (at_b < 0):
                out[first + found] = _newton(c, a, b, at_a, at_b)
                found += 1
                if found == many:
                    return True
            a, at_a = b, at_b
        pieces *= 8
    return False


@inline
def _secant(ends: Floats, counts: Integers, values: Floats, i: int) -> float:
    """Where the i-th bracket's root lies if it is one root, of full multiplicity. NaN if lost."""
    ratio, many = values[i, 1] / values[i, 0], counts[i, 1] - counts[i, 0]
    if many > 1:
        ratio **= 1 / many
    return ends[i, 0] + (ends[i, 1] - ends[i, 0]) / (1 + ratio)


@kernel
def refine(m: Matrix, grid: Floats, at: Integers, secular: Floats, guesses: Floats) -> Floats:
    """Return the eigenvalues between the ends of `grid`, given its counts `at`, in order.

    Each round tests two points around an estimate. The first estimate is the guess, if it is not
    NaN, and a good one ends the search at once. Later ones come from the secant, with a reach that
    shrinks as it succeeds. A round that fails to halve the bracket is followed by a trisection.
    """
    size = len(guesses)
    ends, values = np.empty((size, 2)), np.empty((size, 2))
    counts, active = np.empty((size, 2), np.int64), np.empty(size, np.int64)
    reach, roots = np.empty(size), np.empty(size)
    for cell in range(len(grid) - 1):
        for i in range(at[cell] - at[0], at[cell + 1] - at[0]):
            for side in range(2):
                ends[i, side], counts[i, side] = grid[cell + side], at[cell + side]
                values[i, side] = abs(secular[cell + side])
            active[i], reach[i] = i, 0.0 if grid[cell] <= guesses[i] <= grid[cell + 1] else 0.5
    probes, slots = np.empty(2 * size), np.empty(size, np.int64)
    waiting = size
    while waiting:
        used = 0
        for i in active[:waiting]:
            a, b = ends[i, 0], ends[i, 1]
            x = guesses[i] if reach[i] == 0 else _secant(ends, counts, values, i)
            if reach[i] < 1 and a <= x <= b:
                radius = max(reach[i] * (x - a) * ((b - x) / (b - a)), tolerance(m, x))
            else:
                x, radius = (a + b) / 2, (b - a) / 6
            left, right = max(x - radius, a), min(x + radius, b)
            if used == 0 or left != probes[used - 2] or right != probes[used - 1]:
                probes[used], probes[used + 1] = left, right  # a cluster shares its probes
                used += 2
            slots[i] = used - 2
        found, heights = evaluate(m, probes[:used])
        total, waiting = waiting, 0
        for i in active[:total]:
            before = ends[i, 1] - ends[i, 0]
            for p in range(slots[i], slots[i] + 2):
                x, slack = probes[p], 2 * tolerance(m, probes[p])
                if (found[p] < counts[i, 0] and x > ends[i, 0] + slack) or (
                    found[p] > counts[i, 1] and x < ends[i, 1] - slack
                ):
                    raise ArithmeticError(_CONTRADICTION)
                if ends[i, 0] < x < ends[i, 1]:
                    side = int(found[p] > at[0] + i)
                    ends[i, side], counts[i, side], values[i, side] = x, found[p], heights[p]
            a, b = ends[i, 0], ends[i, 1]
            if b - a <= 2.5 * tolerance(m, a):
                x = _secant(ends, counts, values, i)
                roots[i] = x if a < x <= b else np.nextafter(a, b) if x == a else b
                continue
            if reach[i] == 0 or reach[i] == 1:
                reach[i] = 0.5
            elif a == probes[slots[i]] and b == probes[slots[i] + 1]:
                reach[i] = min(0.5, max(4 * reach[i] * (b - a) / before, 1e-20))
            else:
                reach[i] = 0.5 if b - a < before / 2 else 1.0
            active[waiting] = i
            waiting += 1
    for i in range(1, size):  # brackets that overlap may have swapped their roots
        while i > 0 and roots[i] < roots[i - 1]:
            roots[i], roots[i - 1] = roots[i - 1], roots[i]
            i -= 1
    return roots


@kernel
def solve_cells(m: Matrix, weights: Floats, first: int, stop: int) -> tuple[int, Floats]:
    """Return the count at the grid point `first`, and the eigenvalues from there to `stop`.

    An eigenvalue's bits depend on its cell alone, not on `first` and `stop`.
    """
    lead = min(first, MARGIN)
    grid = np.empty(lead + stop - first + MARGIN)
    for i in range(len(grid)):
        grid[i] = max((first - lead + i) * m.step, m.zero)
    at, secular = evaluate(m, grid)
    for i in range(len(grid)):
        if i > 0 and at[i] < at[i - 1]:
            raise ArithmeticError(_CONTRADICTION)
        if at[i] % 2:
            secular[i] = -secular[i]
    last = lead + stop - first
    guesses, c = np.empty(at[last] - at[lead]), np.empty(_COEFFICIENTS)
    for cell in range(lead, last):
        start, many = at[cell] - at[lead], at[cell + 1] - at[cell]
        good = many > 0 and cell >= MARGIN
        if good:
            low = high = spread(0.0)
            for tap in range(2 * MARGIN):
                sample = secular[np.uint64(cell + 1 - MARGIN + tap)]
                low = fma(sample, load(weights, 2 * tap), low)
                high = fma(sample, load(weights, 2 * tap + 1), high)
            store(c, 0, low)
            store(c, 1, high)
            good = _guess(c, secular[cell], secular[cell + 1], guesses, start, many)
        for i in range(start, start + many):
            guesses[i] = grid[cell] + (guesses[i] + 1) / 2 * m.step if good else np.nan
    inner = slice(lead, last + 1)
    return at[lead], refine(m, grid[inner], at[inner], secular[inner], guesses)
