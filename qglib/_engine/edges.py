"""What the edges add to eq. (M.1): the sum of floor(kℓ/π), and the functions of k in Q."""

import math

from qglib._engine.double_double import (
    Pair,
    choose,
    plus,
    put,
    reciprocal,
    times,
)
from qglib._engine.exact_arithmetic import PI_LOW
from qglib._engine.lanes import LANES, Lanes, fma, if_less, load, nearest, spread
from qglib._engine.matrix import Matrix
from qglib._support.checks import Floats
from qglib._support.jit import inline

# This bound acts like a change of a length in its last digit. It keeps Q's entries below 1e16.
_NEAREST_POLE = 2e-16
# Just below a pole the bound is wider, by no simple ratio. Otherwise the huge terms of two edges
# on opposite sides of their poles could cancel exactly, and the growth would pass 1e32.
_BELOW_POLE = math.pi / 2

SCALE = 2.0**256  # the unit in which a long product is kept within the range of doubles

# The first rows of a batch of eight
K = 0
TANH = 1  # scratch


@inline
def set_phases(matrix: Matrix, phases: Floats) -> None:
    """Add `phases` to the edges' kℓ from now on. Each thread needs its own `matrix.turns`."""
    for edge in range(len(phases)):
        matrix.turns[edge, 2] = phases[edge] / math.pi


@inline
def rescale(product: Lanes, power: Lanes) -> tuple[Lanes, Lanes]:
    """The same product × SCALE^power, with the product nearer to 1."""
    size = abs(product)
    factor = if_less(size, 1 / SCALE, SCALE, if_less(size, SCALE, 1.0, 1 / SCALE))
    return product * factor, power + if_less(size, 1 / SCALE, -1, if_less(size, SCALE, 0, 1))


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
    x = times(precise, (load(batch, K), zero), (spread(-length / 2), zero))
    for lane in range(LANES):
        batch[TANH, lane] = math.tanh(-batch[K, lane] * length / 2)
    if_small = _tangent(precise, x, -x[0] * x[0])
    return choose(x[0], math.pi / 4, if_small, (load(batch, TANH), zero))


@inline
def edge_sources(
    precise: bool, matrix: Matrix, batch: Floats, sources: Floats
) -> tuple[Lanes, Lanes, Lanes]:
    """Fill in cot kℓ and -csc kℓ, or coth and -csch, at the values in the row `K` of `batch`.

    Both come from t = tan(kℓ/2) and 1/t, the stiffnesses of the edge's even and odd mode.
    Rounding t is then only a tiny change of the length. Returns Σ floor(kℓ/π), and ∏ 2 sin kℓ
    with its power of SCALE.
    """
    k = load(batch, K)
    positive = batch[K, 0] > 0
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
            cosecants, power = rescale(cosecants, power)
    at_vertices = spread(1.0) if matrix.frozen else abs(k)
    put(precise, sources, 2 * len(matrix.lengths), reciprocal(precise, (at_vertices, zero)))
    if positive:
        return count, 1.0 / cosecants, -power
    return count, spread(1.0), zero  # there are no poles to cancel
