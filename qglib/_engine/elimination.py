"""Gaussian elimination of Q/k without pivoting, Q/k = L D L*, one row at a time.

By the law of inertia, Q has as many negative eigenvalues as D has negative pivots, which is the
second term of eq. (M.1). With M = LD, the row i follows from the rows before it:

    M[i, j] = Q[i, j] - Σ M[i, c] conj L[j, c]  over c < j,    L[i, j] = M[i, j]/D[j],
    D[i] = Q[i, i] - Σ M[i, j] conj L[i, j]  over j < i.

We store -L and -1/D, so that every sum only adds. Between two rows, `Factors.row` is all zero.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from qglib._engine.lanes import LANES, Lanes, if_less, spread
from qglib._engine.matrix import Matrix
from qglib._support.checks import Floats
from qglib._support.jit import inline, kernel

Index = int | np.uint32
Vector = NDArray[Any]

_SMALLEST_PIVOT = 1e-16  # this acts like a change of the graph in its last digit
_ONE = np.uint32(1)  # keeps indices unsigned, which spares numba's test for negative ones


class Factors(NamedTuple):
    """The working memory of a factorisation, for eight values of k."""

    sources: Floats  # see `quadratic_form`
    row: Floats  # the current row of M, by column
    inverse: Floats  # -1/D, by row
    lower: Floats  # -L, by entry


class _Products(NamedTuple):
    """A sum of complex products, by the parts of their factors. Four sums keep a processor busy."""

    real_real: Pair
    imag_imag: Pair
    imag_real: Pair
    real_imag: Pair


@inline
def _slot(is_complex: bool, index: Index) -> np.int64:
    """Where a number's real part is stored. An imaginary part takes the next slot."""
    return np.int64(index) << is_complex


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
def _entry_of_q(
    precise: bool, is_complex: bool, matrix: Matrix, entry: Index, sources: Floats
) -> _Products:
    """Q[i, j]/k, as the sum of its terms. Their sources are real."""
    zero = real = imaginary = (spread(0.0), spread(0.0))
    for term in range(matrix.term_start[entry], matrix.term_start[entry + _ONE]):
        source = get(precise, sources, np.int64(matrix.source[term]))
        weight = (spread(matrix.weight[term, 0]), spread(matrix.weight[term, 1]))
        real = accumulate(precise, real, weight, source)
        if is_complex:
            weight = (spread(matrix.weight[term, 2]), spread(matrix.weight[term, 3]))
            imaginary = accumulate(precise, imaginary, weight, source)
    return _Products(real, zero, imaginary, zero)


@inline
def _less_earlier_columns(
    precise: bool, is_complex: bool, matrix: Matrix, j: Index, start: _Products, factors: Factors
) -> tuple[Pair, Pair]:
    """M[i, j] from Q[i, j], as its real and imaginary part. It needs M[i, c] for all c < j."""
    real_real, imag_imag, imag_real, real_imag = start
    for earlier in range(matrix.row_start[j], matrix.row_start[j + _ONE] - _ONE):
        in_row = _slot(is_complex, matrix.column[earlier])
        in_lower = _slot(is_complex, earlier)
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
def _clear_row(precise: bool, is_complex: bool, matrix: Matrix, i: int, factors: Factors) -> None:
    zero = (spread(0.0), spread(0.0))
    for entry in range(matrix.row_start[i], np.uint32(matrix.row_start[i + 1] - _ONE)):
        for part in range(1 + is_complex):
            put(precise, factors.row, _slot(is_complex, matrix.column[entry]) + part, zero)


@inline
def _away_from_zero(pivot: Pair) -> Pair:
    least = if_less(pivot[0], 0, -_SMALLEST_PIVOT, _SMALLEST_PIVOT)
    return choose(abs(pivot[0]), _SMALLEST_PIVOT, (least, spread(0.0)), pivot)


@inline
def eliminate_row(
    precise: bool, is_complex: bool, matrix: Matrix, i: int, factors: Factors
) -> tuple[Lanes, Lanes]:
    """Store the row i of L and D. Return D[i], and its growth: the sizes of all that it sums."""
    diagonal = np.uint32(matrix.row_start[i + 1] - _ONE)
    pivot, growth = _diagonal_entry(precise, matrix, diagonal, factors.sources)
    for entry in range(matrix.row_start[i], diagonal):
        j = matrix.column[entry]
        of_q = _entry_of_q(precise, is_complex, matrix, entry, factors.sources)
        real, imaginary = _less_earlier_columns(precise, is_complex, matrix, j, of_q, factors)
        inverse = get(precise, factors.inverse, np.int64(j))
        for part in range(1 + is_complex):
            of_m = imaginary if part else real
            of_l = times(precise, of_m, inverse)
            put(precise, factors.row, _slot(is_complex, j) + part, of_m)
            put(precise, factors.lower, _slot(is_complex, entry) + part, of_l)
            pivot = accumulate(precise, pivot, of_m, of_l)
            growth = growth + abs(of_m[0] * of_l[0])
    _clear_row(precise, is_complex, matrix, i, factors)
    pivot = plus(precise, pivot, (spread(0.0), spread(0.0)))
    put(precise, factors.inverse, i, negative(reciprocal(precise, _away_from_zero(pivot))))
    return pivot[0], growth


def solver(matrix: Matrix, factors: Factors, precise: bool) -> Callable[[Vector], Vector]:
    """Return the function that divides a vector by Q/k, at the first k of the factors' batch.

    Vectors are by unknown. Of precise factors the high parts are enough, since whatever had to
    cancel has done so in the pivots.
    """
    stride = LANES * (1 + precise)
    numbers = len(matrix.column) * (1 + matrix.is_complex)
    lower = factors.lower[::stride][:numbers].copy().view(complex if matrix.is_complex else float)
    inverse = factors.inverse[::stride][: len(matrix.couplings)].copy()
    return lambda vector: _substitute(
        matrix, lower, inverse, vector.astype(np.result_type(lower, vector))
    )


@kernel
def _substitute(matrix: Matrix, lower: Vector, inverse: Floats, right_side: Vector) -> Vector:
    """Solve L D L* x = `right_side`, for the Q of eq. (M.1), given -L and -1/D.

    The plain version is `numpy.linalg.solve`, and tests/test_engine.py compares the two.
    """
    rows = len(right_side)
    x = np.empty_like(right_side)
    for unknown in range(rows):
        x[matrix.row_of_unknown[unknown]] = right_side[unknown]
    for i in range(rows):  # divide by L
        total = x[i]
        for entry in range(matrix.row_start[i], matrix.row_start[i + 1] - _ONE):
            total += lower[entry] * x[matrix.column[entry]]
        x[i] = total
    for i in range(rows):  # by D
        x[i] *= -inverse[i]
    for i in range(rows - 1, -1, -1):  # and by L*
        for entry in range(matrix.row_start[i], matrix.row_start[i + 1] - _ONE):
            x[matrix.column[entry]] += lower[entry].conjugate() * x[i]
    solution = np.empty_like(right_side)
    for unknown in range(rows):
        solution[unknown] = x[matrix.row_of_unknown[unknown]]
    return solution
