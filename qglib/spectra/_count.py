"""Kernel: the number of eigenvalues below an energy, and the secular function there.

The count is Σ floor(kℓ/π) plus the number of negative pivots of Q(k) (Wittrick and Williams).
The factorisation does not pivot, so its entries grow near a pole of Q and near an eigenvalue of a
part of the graph. It tracks that growth, and where rounding could move an eigenvalue by more than
the tolerance, it is repeated in double-double arithmetic. A negative k stands for the energy -k².
"""

import math

import numpy as np

from qglib._checks import Floats, Integers
from qglib._jit import inline, kernel
from qglib._lanes import LANES, Lanes, fma, if_less, load, nearest, spread, store
from qglib.spectra._matrix import RELATIVE_TOLERANCE, Matrix
from qglib.spectra._precision import accumulate, get, negative, plus, put, reciprocal, times

# Both bounds act like a change of the graph in its last digit. They keep the growth near 1e16.
_NEAREST_POLE = 2e-16
_SMALLEST_PIVOT = 1e-16


@inline
def tolerance(m: Matrix, k: float) -> float:
    return m.tolerance + RELATIVE_TOLERANCE * abs(k)


@inline
def _tangent(x: Lanes) -> Lanes:
    """tan x for |x| ≤ π/4, by Lambert's continued fraction; the truncation error is 1e-18."""
    s = x * x
    top = fma(fma(fma(s - 990.0, s, 135135.0), s, -4729725.0), s, 34459425.0)
    bottom = fma(fma(fma(fma(s, 45.0, -13860.0), s, 945945.0), s, -16216200.0), s, 34459425.0)
    return x * top / bottom


@inline
def _edges(precise: bool, m: Matrix, batch: Floats, sources: Floats) -> tuple[Lanes, Lanes]:
    """Fill in cot kℓ and -csc kℓ, or coth and -csch. Return Σ floor(kℓ/π) and ∏ 2 sin kℓ.

    Both come from t = tan(kℓ/2) and 1/t, the stiffnesses of the edge's even and odd mode.
    Rounding t is then only a tiny change of the length.
    """
    k, zero = load(batch, 0), spread(0.0)
    count, product = zero, spread(1.0)
    for e in range(len(m.lengths)):
        if batch[0] > 0:
            high, low, offset = m.turns[e, 0], m.turns[e, 1], m.turns[e, 2]
            n = nearest(fma(k, high, offset))
            t = _tangent(fma(k, low, fma(k, high, offset - n)) * (math.pi / 2))
            t = if_less(abs(t), n * _NEAREST_POLE, n * if_less(t, 0, -1, 1) * _NEAREST_POLE, t)
            count = count + n - if_less(t, 0, 1, 0)
            soft, sign = t, if_less(abs(n - 2.0 * nearest(0.5 * n)), 0.5, -1, 1)
        else:
            for lane in range(LANES):
                batch[LANES + lane] = math.tanh(-batch[lane] * m.lengths[e] / 2)
            t = load(batch, 1)
            soft, sign = -t, spread(-1.0)
        stiff = reciprocal(precise, (t + t, zero))
        across = plus(precise, stiff, (0.5 * soft, zero))
        put(precise, sources, 2 * e, plus(precise, stiff, (-0.5 * soft, zero)))
        put(precise, sources, 2 * e + 1, (sign * across[0], sign * across[1]))
        product = product * (0.5 * across[0])
    return count, 1.0 / product if batch[0] > 0 else spread(1.0)


@inline
def _factorise(
    precise: bool, is_complex: bool, m: Matrix, batch: Floats, scratch: tuple[Floats, ...]
) -> None:
    """Replace eight values of k in `batch` by their counts, |secular function| and error in k.

    Q/k = L D L* is found a row at a time. `row` holds the current row of LD, `lower` holds -L,
    and `inverse` holds -1/D. A complex number takes two slots.
    """
    sources, row, inverse, lower = scratch
    count, secular = _edges(precise, m, batch, sources)
    error = spread(0.0)
    zero = (error, error)
    put(precise, sources, 2 * len(m.lengths), (1.0 / abs(load(batch, 0)), error))
    for i in range(len(m.couplings)):
        diagonal = m.row_start[i + 1] - np.uint32(1)
        pivot, growth = zero, spread(1.0)
        for term in range(m.term_start[diagonal], m.term_start[diagonal + np.uint32(1)]):
            weight = spread(m.weight[term, 0]), spread(m.weight[term, 1])
            source = get(precise, sources, np.int64(m.source[term]))
            pivot = accumulate(precise, pivot, weight, source)
            growth = growth + abs(weight[0] * source[0])
        for entry in range(m.row_start[i], diagonal):
            j = m.column[entry]
            rr = ii = ir = ri = zero
            for term in range(m.term_start[entry], m.term_start[entry + np.uint32(1)]):
                source = get(precise, sources, np.int64(m.source[term]))
                weight = spread(m.weight[term, 0]), spread(m.weight[term, 1])
                rr = accumulate(precise, rr, weight, source)
                if is_complex:
                    weight = spread(m.weight[term, 2]), spread(m.weight[term, 3])
                    ir = accumulate(precise, ir, weight, source)
            for other in range(m.row_start[j], m.row_start[j + np.uint32(1)] - np.uint32(1)):
                p, q = np.int64(m.column[other]) << is_complex, np.int64(other) << is_complex
                a, b = get(precise, row, p), get(precise, lower, q)
                rr = accumulate(precise, rr, a, b)
                if is_complex:
                    c, d = get(precise, row, p + 1), get(precise, lower, q + 1)
                    ii = accumulate(precise, ii, c, d)
                    ir = accumulate(precise, ir, c, b)
                    ri = accumulate(precise, ri, a, d)
            scale = get(precise, inverse, np.int64(j))
            for part in range(1 + is_complex):
                value = plus(precise, ir, negative(ri)) if part else plus(precise, rr, ii)
                factor = times(precise, value, scale)
                put(precise, row, (np.int64(j) << is_complex) + part, value)
                put(precise, lower, (np.int64(entry) << is_complex) + part, factor)
                pivot = accumulate(precise, pivot, value, factor)
                growth = growth + abs(value[0] * factor[0])
        for entry in range(m.row_start[i], diagonal):
            for part in range(1 + is_complex):
                put(precise, row, (np.int64(m.column[entry]) << is_complex) + part, zero)
        high, low = plus(precise, pivot, zero)
        count = count + if_less(high, 0, 1, 0)
        secular = secular * high
        floor = if_less(high, 0, -_SMALLEST_PIVOT, _SMALLEST_PIVOT)
        low = if_less(abs(high), _SMALLEST_PIVOT, 0, low)
        high = if_less(abs(high), _SMALLEST_PIVOT, floor, high)
        put(precise, inverse, i, negative(reciprocal(precise, (high, low))))
        shift = growth * m.sensitivity[i]
        error = if_less(shift, error, error, shift)
    store(batch, 0, count)
    store(batch, 1, abs(secular))
    store(batch, 2, error)


@kernel
def evaluate(m: Matrix, k: Floats) -> tuple[Integers, Floats]:
    """Return the count and |det(Q/k) ∏ 2 sin kℓ| at each k. All k have the same sign.

    The count includes the negative and zero eigenvalues. It is exact unless an eigenvalue lies
    within `tolerance` of k. The secular function may overflow: it only guides the search.
    """
    size, width = len(m.couplings), 2 * LANES * (1 + m.is_complex)
    scratch = (
        np.empty(4 * LANES * (len(m.lengths) + 1)),
        np.zeros(width * size),
        np.empty(2 * LANES * size),
        np.empty(width * len(m.column)),
    )
    batch, queue = np.empty(3 * LANES), np.empty(len(k), np.int64)
    counts, values = np.empty(len(k), np.int64), np.empty(len(k))
    for i in range(len(k)):
        queue[i] = i
    waiting = len(k)
    yes, no = bool(1), bool(0)  # noqa: UP018  (as literals, each pair is typed anew)
    for precise in (False, True):
        total, waiting = waiting, 0
        for start in range(0, total, LANES):
            for lane in range(LANES):
                batch[lane] = k[queue[min(start + lane, total - 1)]]
            # Spelled out, so that each of the four is compiled without the others' branches.
            if precise and m.is_complex:
                _factorise(yes, yes, m, batch, scratch)
            elif precise:
                _factorise(yes, no, m, batch, scratch)
            elif m.is_complex:
                _factorise(no, yes, m, batch, scratch)
            else:
                _factorise(no, no, m, batch, scratch)
            for lane in range(min(LANES, total - start)):
                i = queue[start + lane]
                counts[i], values[i] = int(batch[lane]), batch[LANES + lane]
                if k[i] < 0 or not batch[2 * LANES + lane] <= tolerance(m, k[i]):
                    queue[waiting] = i
                    waiting += 1
    return counts, values
