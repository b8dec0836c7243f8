"""Kernel: the traces of powers of a matrix, for a range of subsets of its entries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qglib._support.checks import Integers
from qglib._support.jit import inline, kernel

Array = NDArray[Any]

BATCH = 64  # subsets side by side in the last axis, where the compiler vectorises


@inline
def _multiply(entries: Integers, values: Array, dense: Array, product: Array) -> None:
    """Add to `product` the sparse matrix with these entries and values, times `dense`."""
    for entry in range(len(entries)):
        row = entries[entry, 0]
        middle = entries[entry, 1]
        for column in range(len(dense)):
            for subset in range(BATCH):
                product[row, column, subset] += (
                    values[entry, subset] * dense[middle, column, subset]
                )


@inline
def _add_trace(left: Array, right: Array, total: Array) -> None:
    """Add tr(left right) to `total`."""
    for row in range(len(left)):
        for column in range(len(left)):
            for subset in range(BATCH):
                total[subset] += left[row, column, subset] * right[column, row, subset]


@kernel
def subset_traces(
    entries: Integers, weights: Array, size: int, powers: Integers, start: int, stop: int
) -> Array:
    """Return the traces by [power, subset]. An entry (row, column, bit) needs its bit set.

    tr A^(2j-1) and tr A^(2j) come from A^(j-1) and A^j. Integers wrap around modulo 2⁶⁴.

    This is eq. (A.3). The plain version is one `matrix_power` for each subset, as in Appendix A,
    and tests/test_euler.py compares the counts by support with a list of all orbits.
    """
    result = np.zeros((len(powers), stop - start + BATCH), weights.dtype)
    values = np.empty((len(entries), BATCH), weights.dtype)
    previous = np.empty((size, size, BATCH), weights.dtype)
    current = np.empty((size, size, BATCH), weights.dtype)
    for first in range(0, stop - start, BATCH):
        previous.fill(0)
        for i in range(size):
            previous[i, i].fill(1)
        current.fill(0)
        for entry in range(len(entries)):
            weight = weights[entry]
            bit = entries[entry, 2]
            target = current[entries[entry, 0], entries[entry, 1]]
            for subset in range(BATCH):
                values[entry, subset] = weight * ((start + first + subset) >> bit & 1)
                target[subset] += values[entry, subset]
        for j in range(1, (powers.max() + 1) // 2 + 1):
            if j > 1:
                previous, current = current, previous
                current.fill(0)
                _multiply(entries, values, previous, current)
            for i in range(len(powers)):
                if (powers[i] + 1) // 2 == j:
                    _add_trace(current, previous if powers[i] % 2 else current, result[i, first:])
    return result[:, : stop - start]
