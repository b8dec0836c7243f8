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


_DOUBLE_BYTES = 8
CALL_SECONDS = 3e-5  # for a few NumPy operations, however small their arrays
MULTIPLY_SECONDS = 1e-9  # for a step of a compiled loop
_ENTRY_SECONDS = 5e-8  # for each entry in those few operations
_MATRICES = 5  # complex ones, that are alive at once


def bounded_exp(logarithm: float) -> float:
    """exp, cut off far beyond any limit, with room left to multiply it."""
    return math.exp(min(logarithm, 600))


def array(size: float) -> Cost:
    """An array of doubles."""
    return Cost(memory=_DOUBLE_BYTES * size)


def loop(size: float, rounds: float, arrays: int = 5) -> Cost:
    """`rounds` of a few NumPy operations, on so many `arrays` of `size` doubles."""
    return Cost(rounds * (CALL_SECONDS + _ENTRY_SECONDS * size), array(arrays * size).memory)


def matrix_algebra(size: int, rounds: float = 1) -> Cost:
    """`rounds` of products or factorisations of dense matrices with `size` rows."""
    seconds = rounds * (CALL_SECONDS + MULTIPLY_SECONDS * size**3)
    return Cost(seconds, array(2 * _MATRICES * size**2).memory)
