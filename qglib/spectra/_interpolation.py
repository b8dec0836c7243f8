"""Kernel: guess the eigenvalues in a stretch of cells, by interpolating the secular function.

That function is nearly band-limited, so its values on a grid a little finer than the levels fix
it. In each cell it becomes a polynomial in u ∈ [-1, 1], whose roots are the guesses.
"""

import numpy as np

from qglib._engine import LANES, fma, load, spread, store
from qglib._support.checks import Floats, Integers
from qglib._support.jit import inline, kernel

CELLS_PER_LEVEL = 1.5  # the grid's points per mean spacing; 1 is the Nyquist rate
MARGIN = 32  # grid points that the interpolation uses on each side of a cell

_COEFFICIENTS = 2 * LANES
_MOST_NEWTON_STEPS = 30
_LAST_NEWTON_STEP = 1e-8  # the error after it is its square
_PIECES_FACTOR = 8  # a cell is cut this much finer each time that a sign change is missing
_MOST_PIECES = 512


def _weights() -> Floats:
    """Row i: what the i-th sample adds to a cell's polynomial. A sinc with a Kaiser window."""
    beta = np.pi * MARGIN * (1 - 1 / CELLS_PER_LEVEL)
    u = np.polynomial.chebyshev.chebpts1(_COEFFICIENTS)
    distance = u[:, None] / 2 + (MARGIN - 0.5 - np.arange(2 * MARGIN))
    samples = np.sinc(distance) * np.i0(beta * np.sqrt(1 - (distance / MARGIN) ** 2)) / np.i0(beta)
    return np.linalg.solve(np.vander(u, increasing=True), samples).T.astype(float, order="C")


WEIGHTS = _weights()


@inline
def _fit(weights: Floats, signed: Floats, cell: int, coefficients: Floats) -> None:
    """Write the polynomial of one cell."""
    low = high = spread(0.0)
    for tap in range(2 * MARGIN):
        sample = signed[np.uint64(cell + 1 - MARGIN + tap)]
        low = fma(sample, load(weights, 2 * tap), low)
        high = fma(sample, load(weights, 2 * tap + 1), high)
    store(coefficients, 0, low)
    store(coefficients, 1, high)


@inline
def _polynomial(coefficients: Floats, u: float) -> tuple[float, float]:
    """The value and the slope. Even and odd powers form two short chains, not one long one."""
    square = u * u
    even = odd = even_slope = odd_slope = 0.0
    for power in range(_COEFFICIENTS - 2, -1, -2):
        even_slope = even_slope * square + even
        odd_slope = odd_slope * square + odd
        even = even * square + coefficients[power]
        odd = odd * square + coefficients[power + 1]
    return even + u * odd, odd + 2 * u * (even_slope + u * odd_slope)


@inline
def _newton(
    coefficients: Floats, left: float, right: float, at_left: float, at_right: float
) -> float:
    """The root between `left` and `right`, where the polynomial changes sign."""
    u = left + (right - left) * at_left / (at_left - at_right)
    for _ in range(_MOST_NEWTON_STEPS):
        value, slope = _polynomial(coefficients, u)
        if (value < 0) == (at_left < 0):
            left = u
        else:
            right = u
        step = value / slope
        if abs(step) < _LAST_NEWTON_STEP:
            return u - step
        u = u - step if left < u - step < right else (left + right) / 2
    return u


@inline
def _find_roots(coefficients: Floats, at_start: float, at_end: float, roots: Floats) -> bool:
    """Fill `roots` with the polynomial's roots in [-1, 1], if it shows that many sign changes."""
    pieces = 1 if len(roots) == 1 else _PIECES_FACTOR
    while pieces <= _MOST_PIECES:
        found = 0
        left = -1.0
        at_left = at_start
        for piece in range(1, pieces + 1):
            right = 2 * piece / pieces - 1
            at_right = at_end if piece == pieces else _polynomial(coefficients, right)[0]
            if (at_left < 0) != (at_right < 0):
                roots[found] = _newton(coefficients, left, right, at_left, at_right)
                found += 1
                if found == len(roots):
                    return True
            left = right
            at_left = at_right
        pieces *= _PIECES_FACTOR
    return False


@kernel
def interpolated_guesses(
    weights: Floats, step: float, grid: Floats, counts: Integers, secular: Floats, lead: int
) -> Floats:
    """Return a guess, or NaN, for each eigenvalue on `grid`, leaving out its margins.

    The margin below has `lead` cells, which is less than MARGIN only next to k = 0. A guess
    is a zero of det Q ∏ sin kℓ, with the Q of eq. (M.1). It has no plain version, since `refine`
    trusts no guess. tests/test_engine.py checks that nearly all are right.
    """
    signed = np.empty(len(grid))  # the secular function changes sign at each eigenvalue
    for point in range(len(grid)):
        signed[point] = -secular[point] if counts[point] % 2 else secular[point]
    last = len(grid) - MARGIN
    guesses = np.empty(counts[last] - counts[lead])
    coefficients = np.empty(_COEFFICIENTS)
    for cell in range(lead, last):
        roots = guesses[counts[cell] - counts[lead] : counts[cell + 1] - counts[lead]]
        found = False
        if len(roots) and cell >= MARGIN:
            _fit(weights, signed, cell, coefficients)
            found = _find_roots(coefficients, signed[cell], signed[cell + 1], roots)
        for root in range(len(roots)):
            roots[root] = grid[cell] + (roots[root] + 1) / 2 * step if found else np.nan
    return guesses
