"""Kernel: the number of eigenvalues below an energy, and the secular function there.

The count is Σ floor(kℓ/π) plus the number of negative pivots of Q(k) (Wittrick and Williams).
The factorisation does not pivot, so its entries grow near a pole of Q and near an eigenvalue of a
part of the graph. It tracks that growth, and where rounding could move an eigenvalue by more than
the tolerance, it is repeated in double-double arithmetic. A negative k stands for the energy -k².
"""

import math
from typing import NamedTuple

import numpy as np

from qglib._engine.double_double import (
    Pair,
    accumulate,
    choose,
    get,
    negative,
    plus,
    put,
    reciprocal,
    times,
)
from qglib._engine.lanes import LANES, Lanes, aligned, fma, if_less, load, nearest, spread, store
from qglib._engine.packed_matrix import Matrix
from qglib._engine.quadratic_form import PI_LOW
from qglib._support.checks import Floats, Integers
from qglib._support.jit import inline, kernel

Index = int | np.uint32

RELATIVE_TOLERANCE = 2e-15

# Both bounds act like a change of the graph in its last digit. They keep the growth near 1e16.
_NEAREST_POLE = 2e-16
_SMALLEST_PIVOT = 1e-16
# Just below a pole the bound is wider, by no simple ratio. Otherwise the huge terms of two edges
# on opposite sides of their poles could cancel exactly, and the growth would pass 1e32.
_BELOW_POLE = math.pi / 2

_SCALE = 2.0**256  # the unit in which a long product is kept within the range of doubles
_ONE = np.uint32(1)  # keeps indices unsigned, which spares numba's test for negative ones

# The rows of a batch: eight values of k, and what the factorisation finds there.
_K = 0
_COUNT = 1
_SECULAR = 2
_POWER = 3  # of _SCALE, by which the secular function is yet to be multiplied
_ERROR = 4  # how far rounding could have moved an eigenvalue
_TANH = 5
_BATCH_ROWS = 6


class _Factors(NamedTuple):
    """The working memory for Q/k = L D L*. A complex number takes two slots."""

    sources: Floats  # see `qglib._engine.quadratic_form`
    row: Floats  # the current row of LD, by column
    inverse: Floats  # -1/D
    lower: Floats  # -L, by entry


@inline
def tolerance(matrix: Matrix, k: float) -> float:
    """How close to an eigenvalue the count at k is still exact."""
    return matrix.tolerance + RELATIVE_TOLERANCE * abs(k)


@inline
def set_phases(matrix: Matrix, phases: Floats) -> None:
    """Add `phases` to the edges' kℓ from now on. Each thread needs its own `matrix.turns`."""
    for edge in range(len(phases)):
        matrix.turns[edge, 2] = phases[edge] / math.pi


@inline
def _rescale(product: Lanes, power: Lanes) -> tuple[Lanes, Lanes]:
    """The same product × _SCALE^power, with the product nearer to 1."""
    size = abs(product)
    factor = if_less(size, 1 / _SCALE, _SCALE, if_less(size, _SCALE, 1.0, 1 / _SCALE))
    return product * factor, power + if_less(size, 1 / _SCALE, -1, if_less(size, _SCALE, 0, 1))


@inline
def _tangent(precise: bool, x: Pair, s: Lanes) -> Pair:
    """tan x if s = x², and tanh x if s = -x², for |x| ≤ π/4, by Lambert's continued fraction.

    Only the excess over x is rounded to a double. That moves an energy k² by a part in 1e16,
    whereas rounding x would move it by 1e-16/ℓ², however small k is.
    """
    top = fma(fma(fma(s, -44.0, 12870.0), s, -810810.0), s, 11486475.0)
    bottom = fma(fma(fma(fma(s, 45.0, -13860.0), s, 945945.0), s, -16216200.0), s, 34459425.0)
    return plus(precise, x, (x[0] * s * top / bottom, spread(0.0)))


@inline
def _nearest_pole(precise: bool, matrix: Matrix, edge: int, k: Lanes) -> tuple[Lanes, Pair]:
    """The integer n nearest to kℓ/π, and tan((kℓ - nπ)/2), kept away from zero."""
    zero = spread(0.0)
    high = spread(matrix.turns[edge, 0])
    low = spread(matrix.turns[edge, 1])
    offset = matrix.turns[edge, 2]
    pole = nearest(fma(k, high, offset))
    if precise:
        turns = plus(precise, times(precise, (k, zero), (high, low)), (offset - pole, zero))
    else:
        turns = (fma(k, low, fma(k, high, offset - pole)), zero)
    x = times(precise, turns, (spread(math.pi / 2), spread(PI_LOW / 2)))
    tangent = _tangent(precise, x, x[0] * x[0])
    least = pole * if_less(tangent[0], 0, -_BELOW_POLE, 1) * _NEAREST_POLE
    return pole, choose(abs(tangent[0]), pole * _NEAREST_POLE, (least, zero), tangent)


@inline
def _hyperbolic_tangent(precise: bool, length: float, batch: Floats) -> Pair:
    """tanh(κℓ/2), for the values k = -κ in `batch`."""
    zero = spread(0.0)
    x = times(precise, (load(batch, _K), zero), (spread(-length / 2), zero))
    for lane in range(LANES):
        batch[_TANH, lane] = math.tanh(-batch[_K, lane] * length / 2)
    if_small = _tangent(precise, x, -x[0] * x[0])
    return choose(x[0], math.pi / 4, if_small, (load(batch, _TANH), zero))


@inline
def _edge_sources(
    precise: bool, matrix: Matrix, batch: Floats, sources: Floats
) -> tuple[Lanes, Lanes, Lanes]:
    """Fill in cot kℓ and -csc kℓ, or coth and -csch.

    Both come from t = tan(kℓ/2) and 1/t, the stiffnesses of the edge's even and odd mode.
    Rounding t is then only a tiny change of the length. Returns Σ floor(kℓ/π), and ∏ 2 sin kℓ
    with its power of _SCALE.
    """
    k = load(batch, _K)
    positive = batch[_K, 0] > 0
    count = power = zero = spread(0.0)
    cosecants = spread(1.0)
    for edge in range(len(matrix.lengths)):
        if positive:
            pole, tangent = _nearest_pole(precise, matrix, edge, k)
            count = count + pole - if_less(tangent[0], 0, 1, 0)
            soft = tangent[0]
            sign = if_less(abs(pole - 2.0 * nearest(0.5 * pole)), 0.5, -1, 1)  # -1 if it is even
        else:
            tangent = _hyperbolic_tangent(precise, matrix.lengths[edge], batch)
            soft = -tangent[0]
            sign = spread(-1.0)
        stiff = reciprocal(precise, (2.0 * tangent[0], 2.0 * tangent[1]))
        cosecant = plus(precise, stiff, (0.5 * soft, zero))
        put(precise, sources, 2 * edge, plus(precise, stiff, (-0.5 * soft, zero)))
        put(precise, sources, 2 * edge + 1, (sign * cosecant[0], sign * cosecant[1]))
        cosecants = cosecants * (0.5 * cosecant[0])
        if matrix.logarithmic:
            cosecants, power = _rescale(cosecants, power)
    at_vertices = spread(1.0) if matrix.frozen else abs(k)
    put(precise, sources, 2 * len(matrix.lengths), reciprocal(precise, (at_vertices, zero)))
    if positive:
        return count, 1.0 / cosecants, -power
    return count, spread(1.0), zero  # there are no poles to cancel


@inline
def _diagonal_entry(
    precise: bool, matrix: Matrix, entry: Index, sources: Floats
) -> tuple[Pair, Lanes]:
    """A diagonal entry of Q/k, and 1 plus the sizes of its terms."""
    total = (spread(0.0), spread(0.0))
    growth = spread(1.0)
    for term in range(matrix.term_start[entry], matrix.term_start[entry + _ONE]):
        weight = (spread(matrix.weight[term, 0]), spread(matrix.weight[term, 1]))
        source = get(precise, sources, np.int64(matrix.source[term]))
        total = accumulate(precise, total, weight, source)
        growth = growth + abs(weight[0] * source[0])
    return total, growth


@inline
def _reduced_entry(
    precise: bool, is_complex: bool, matrix: Matrix, entry: Index, factors: _Factors
) -> tuple[Pair, Pair]:
    """An entry of LD, as its real and imaginary part: that of Q/k, less the earlier columns."""
    # Four separate sums, named for the parts of their two factors, keep the processor busy.
    real_real = imag_imag = imag_real = real_imag = (spread(0.0), spread(0.0))
    for term in range(matrix.term_start[entry], matrix.term_start[entry + _ONE]):
        source = get(precise, factors.sources, np.int64(matrix.source[term]))
        weight = (spread(matrix.weight[term, 0]), spread(matrix.weight[term, 1]))
        real_real = accumulate(precise, real_real, weight, source)
        if is_complex:
            weight = (spread(matrix.weight[term, 2]), spread(matrix.weight[term, 3]))
            imag_real = accumulate(precise, imag_real, weight, source)
    column = matrix.column[entry]
    for earlier in range(matrix.row_start[column], matrix.row_start[column + _ONE] - _ONE):
        in_row = np.int64(matrix.column[earlier]) << is_complex
        in_lower = np.int64(earlier) << is_complex
        row_real = get(precise, factors.row, in_row)
        lower_real = get(precise, factors.lower, in_lower)
        real_real = accumulate(precise, real_real, row_real, lower_real)
        if is_complex:
            row_imag = get(precise, factors.row, in_row + 1)
            lower_imag = get(precise, factors.lower, in_lower + 1)
            imag_imag = accumulate(precise, imag_imag, row_imag, lower_imag)
            imag_real = accumulate(precise, imag_real, row_imag, lower_real)
            real_imag = accumulate(precise, real_imag, row_real, lower_imag)
    return plus(precise, real_real, imag_imag), plus(precise, imag_real, negative(real_imag))


@inline
def _eliminate_row(
    precise: bool, is_complex: bool, matrix: Matrix, row: int, factors: _Factors
) -> tuple[Pair, Lanes]:
    """Find one row of L. Return its pivot, and the sizes of all that was summed for it."""
    zero = (spread(0.0), spread(0.0))
    diagonal = np.uint32(matrix.row_start[row + 1] - _ONE)
    pivot, growth = _diagonal_entry(precise, matrix, diagonal, factors.sources)
    for entry in range(matrix.row_start[row], diagonal):
        column = np.int64(matrix.column[entry])
        real, imaginary = _reduced_entry(precise, is_complex, matrix, entry, factors)
        inverse = get(precise, factors.inverse, column)
        for part in range(1 + is_complex):
            value = imaginary if part else real
            multiplier = times(precise, value, inverse)
            put(precise, factors.row, (column << is_complex) + part, value)
            put(precise, factors.lower, (np.int64(entry) << is_complex) + part, multiplier)
            pivot = accumulate(precise, pivot, value, multiplier)
            growth = growth + abs(value[0] * multiplier[0])
    for entry in range(matrix.row_start[row], diagonal):
        for part in range(1 + is_complex):
            put(precise, factors.row, (np.int64(matrix.column[entry]) << is_complex) + part, zero)
    return plus(precise, pivot, zero), growth


@inline
def _away_from_zero(pivot: Pair) -> Pair:
    least = if_less(pivot[0], 0, -_SMALLEST_PIVOT, _SMALLEST_PIVOT)
    return choose(abs(pivot[0]), _SMALLEST_PIVOT, (least, spread(0.0)), pivot)


@inline
def _factorise(
    precise: bool, is_complex: bool, matrix: Matrix, batch: Floats, factors: _Factors
) -> None:
    """Factorise Q/k = L D L* at the eight values of k in `batch`, and fill in its other rows."""
    count, secular, power = _edge_sources(precise, matrix, batch, factors.sources)
    error = spread(0.0)
    for row in range(len(matrix.couplings)):
        if matrix.stop[0]:
            break
        pivot, growth = _eliminate_row(precise, is_complex, matrix, row, factors)
        put(precise, factors.inverse, row, negative(reciprocal(precise, _away_from_zero(pivot))))
        count = count + if_less(pivot[0], 0, 1, 0)
        secular = secular * pivot[0]
        if matrix.logarithmic:
            secular, power = _rescale(secular, power)
        shift = growth * matrix.sensitivity[row]
        error = if_less(shift, error, error, shift)
    store(batch, _COUNT, count)
    store(batch, _SECULAR, abs(secular))
    store(batch, _POWER, power)
    store(batch, _ERROR, error)


@kernel
def evaluate(matrix: Matrix, k: Floats) -> tuple[Integers, Floats]:
    """Return the count and |det(Q/k) ∏ 2 sin kℓ| at each k. All k have the same sign.

    The count includes the negative and zero eigenvalues. It is exact unless an eigenvalue lies
    within `tolerance` of k. The secular function only guides the search, and it may overflow.
    The flags `matrix.rough` and `matrix.logarithmic` change both promises.
    """
    parts = 2 * (1 + matrix.is_complex)  # of a precise number
    factors = _Factors(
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
    for attempt in range(1 if matrix.rough else 2):
        precise = attempt > 0
        total = waiting
        waiting = 0
        for start in range(0, total, LANES):
            for lane in range(LANES):
                batch[_K, lane] = k[queue[min(start + lane, total - 1)]]
            # Spelled out, so that each of the four is compiled without the others' branches.
            if precise and matrix.is_complex:
                _factorise(yes, yes, matrix, batch, factors)
            elif precise:
                _factorise(yes, no, matrix, batch, factors)
            elif matrix.is_complex:
                _factorise(no, yes, matrix, batch, factors)
            else:
                _factorise(no, no, matrix, batch, factors)
            for lane in range(min(LANES, total - start)):
                point = queue[start + lane]
                counts[point] = int(batch[_COUNT, lane])
                value = batch[_SECULAR, lane]
                if matrix.logarithmic:
                    value = math.log(value) + batch[_POWER, lane] * math.log(_SCALE)
                secular[point] = value
                if k[point] < 0 or not batch[_ERROR, lane] <= tolerance(matrix, k[point]):
                    queue[waiting] = point
                    waiting += 1
    if matrix.stop[0]:
        raise InterruptedError("the job was abandoned")
    return counts, secular
