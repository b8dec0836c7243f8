"""Q(k) in the form that the kernels take: flat arrays, which do not depend on k."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qglib._support.checks import Floats
from qglib._support.jit import also_compiled

Indices = NDArray[np.uint32]

_RELATIVE_TOLERANCE = 2e-15  # about ten times the spacing of doubles, so that a bracket has room


class Matrix(NamedTuple):
    """The lower triangle of Q, with room for the entries that elimination fills in.

    There are three nested lists. A *row* belongs to one unknown, and holds the *entries* from
    `row_start[row]` up to `row_start[row + 1]`, the diagonal one last. An entry of Q/k is the sum
    of its *terms*, from `term_start[entry]` up to `term_start[entry + 1]`. A term is its `weight`
    times one of the functions of k that `quadratic_form` calls sources.

    It is one flat tuple because numba passes those cheaply. Use `_replace` to change a mode.
    """

    # The graph
    lengths: Floats
    turns: Floats  # ℓ/π for each edge as (high, low), and an offset to kℓ/π that is 0 in a graph
    couplings: Floats  # λ, for each unknown
    # The matrix
    row_of_unknown: Indices  # the rows are in the order of elimination
    row_start: Indices
    column: Indices  # for each entry
    term_start: Indices
    source: Indices  # for each term
    weight: Floats  # for each term: the real part as (high, low), and then the imaginary part
    is_complex: bool
    # What rounding can do to it
    sensitivity: Floats  # for each row: how far rounding can move k, per unit of size in Q/k
    absolute_tolerance: float  # see `tolerance`
    zero: float  # an energy within zero² of 0 cannot be told from 0
    # The job
    work: float  # the operations in one factorisation, for estimates of the cost
    stop: NDArray[np.bool_]  # one flag: once it is set, a kernel gives up
    # Modes of `evaluate`
    rough: bool = False  # skip the double-double arithmetic: counts are then only guesses
    logarithmic: bool = False  # give the secular function's logarithm, which cannot overflow
    frozen: bool = False  # hold the vertices at k = 1, so that k only moves the edges' phases


@also_compiled
def tolerance(matrix: Matrix, k: Any) -> Any:
    """How close to an eigenvalue the count at k is still exact."""
    return matrix.absolute_tolerance + _RELATIVE_TOLERANCE * abs(k)
