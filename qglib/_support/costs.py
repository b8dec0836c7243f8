"""The estimates of cost that several modules share.

A function states its job before it starts, as ``require("a name", costs.array(size))``. A job that
grows in a way of its own keeps its estimate beside its code. All are in seconds on one core of a
2 GHz machine, and in bytes. They need only be right within a factor of 10 in time and 2 in memory:
`make bench` prints each estimate over the measured cost.
"""

import math
from typing import NamedTuple


class Cost(NamedTuple):
    """The time on one core and the peak memory in bytes. Either may be a huge integer."""

    seconds: float = 0
    memory: float = 0


DOUBLE_BYTES = 8
CALL_SECONDS = 3e-5  # for a few NumPy operations, however small their arrays
MULTIPLY_SECONDS = 1e-9  # for a step of a compiled loop
_ENTRY_SECONDS = 5e-8  # for each entry in those few operations
_MATRICES = 5  # complex ones, that are alive at once


def bounded_exp(logarithm: float) -> float:
    """exp, cut off far beyond any limit, with room left to multiply it."""
    return math.exp(min(logarithm, 600))


def array(size: float) -> Cost:
    """An array of doubles."""
    return Cost(memory=DOUBLE_BYTES * size)


def loop(size: float, rounds: float, arrays: int = 5) -> Cost:
    """`rounds` of a few NumPy operations, on so many `arrays` of `size` doubles."""
    return Cost(rounds * (CALL_SECONDS + _ENTRY_SECONDS * size), array(arrays * size).memory)


def matrix_algebra(size: int, rounds: float = 1) -> Cost:
    """`rounds` of products or factorisations of dense matrices with `size` rows."""
    seconds = rounds * (CALL_SECONDS + MULTIPLY_SECONDS * size**3)
    return Cost(seconds, array(2 * _MATRICES * size**2).memory)


def level_file(size: int) -> Cost:
    return Cost(1e-7 * size, 10 * size)


def graph_file(size: int) -> Cost:
    return Cost(1e-6 * size, 80 * size)


# --- The matrix Q and its eigenvalues -------------------------------------------------------------

# Work is counted in multiply-adds. These are the rates for the other steps of a factorisation.
_WORK_PER_EDGE = 40
_WORK_PER_ENTRY = 15
_WORK_FACTOR_IF_COMPLEX = 3

_LEVEL_CALL_SECONDS = 3e-7
_LEVEL_SECONDS_PER_WORK = 5e-10
_LARGE_WORK = 1e6  # from about here, most counts need 32 digits, and outgrow the cache
_LARGE_SLOWDOWN = 7
_LEVELS_FOR_SET_UP = 30  # to find a request's first and last cell, and to fill the margins
_LEVELS_FOR_A_THREAD = 64
COUNTS_PER_LEVEL = 8  # that many plain counts take as long as one eigenvalue
LEVELS_PER_BOUND_STATE = 15  # a negative energy has no good guess, and needs 32 digits

_BLOCK_BYTES = 1500  # for each pair of a vertex's unknowns
_BLOCK_SECONDS = 3e-10  # for each level, times the cube of their number
_TERM_BYTES = 250
_PATTERN_BYTES = 100  # for each entry of L, while it is laid out
_FACTOR_BYTES = 128  # for each real entry of L, in each thread: eight lanes of two doubles


class FactorSize(NamedTuple):
    """The terms in Q's lower triangle, the entries of its factor L, and the work to find them."""

    terms: int
    entries: int
    is_complex: bool
    work: float


def vertex_blocks(shapes: list[tuple[int, ...]], levels: int) -> Cost:
    """The dense blocks of Q, for groups of (vertices, unknowns at each)."""
    pairs = sum(vertices * rank**2 for vertices, rank in shapes)
    triples = sum(vertices * rank**3 for vertices, rank in shapes)
    return Cost(_BLOCK_SECONDS * triples * (levels + _LEVELS_FOR_SET_UP), _BLOCK_BYTES * pairs)


def terms(count: float) -> Cost:
    return Cost(memory=_TERM_BYTES * count)


def factorisation_work(
    edges: int, terms: int, entries: int, products: int, is_complex: bool
) -> float:
    work = terms + _WORK_PER_ENTRY * entries + products
    return _WORK_PER_EDGE * edges + work * (_WORK_FACTOR_IF_COMPLEX if is_complex else 1)


def level_seconds(work: float) -> float:
    return _LEVEL_CALL_SECONDS + _LEVEL_SECONDS_PER_WORK * work


def counts_as_levels(counts: int) -> int:
    return counts // COUNTS_PER_LEVEL


def level_task(work: float, count: float) -> Cost:
    """The time for `count` eigenvalues, and the memory to hold them."""
    slowdown = 1 + _LARGE_SLOWDOWN * work / (work + _LARGE_WORK)
    return Cost(count * level_seconds(work) * slowdown, count * DOUBLE_BYTES)


def levels(size: FactorSize, count: int, threads: int) -> Cost:
    busy_threads = min(threads, 1 + count // _LEVELS_FOR_A_THREAD)
    each_entry = _PATTERN_BYTES + _FACTOR_BYTES * (1 + size.is_complex) * busy_threads
    memory = terms(2 * size.terms).memory + size.entries * each_entry
    return Cost(level_task(size.work, count + _LEVELS_FOR_SET_UP).seconds, memory)


# --- Eigenfunctions -------------------------------------------------------------------------------

_SYSTEM_BYTES = 560  # for each entry of Q's factor: the system's LU factors are larger
_SYSTEM_SECONDS_PER_WORK = 5e-8
_BASIS_ARRAYS = 8  # complex arrays, with a column for each function, that are alive at once
_BASIS_SECONDS = 2e-8  # for each unknown and pair of functions


def eigenfunctions(work: float, entries: int, unknowns: int, functions: int) -> Cost:
    seconds = _SYSTEM_SECONDS_PER_WORK * work + _BASIS_SECONDS * unknowns * functions**2
    basis = _BASIS_ARRAYS * 2 * DOUBLE_BYTES * unknowns * functions
    return Cost(seconds, _SYSTEM_BYTES * (entries + unknowns) + basis)
