"""Kernel: the traces of powers of a matrix, for a range of subsets of its entries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qglib._checks import Integers
from qglib._jit import kernel

_BATCH = 64  # subsets side by side in the last axis, where the compiler vectorises


@kernel
def subset_traces(
    entries: Integers, weights: NDArray[Any], size: int, powers: Integers, start: int, stop: int
) -> NDArray[Any]:
    """Return the traces by [power, subset]. An entry (row, column, bit) needs its bit set.

    tr A^(2j-1) and tr A^(2j) come from A^(j-1) and A^j. Integers wrap around modulo 2⁶⁴.
    """
    result = np.zeros((len(powers), stop - start + _BATCH), weights.dtype)
    a = np.empty((len(entries), _BATCH), weights.dtype)
    low = np.empty((size, size, _BATCH), weights.dtype)
    high = np.empty((size, size, _BATCH), weights.dtype)
    for first in range(0, stop - start, _BATCH):
        high.fill(0)
        for e in range(len(entries)):
            weight, bit, out = weights[e], entries[e, 2], high[entries[e, 0], entries[e, 1]]
            for s in range(_BATCH):
                a[e, s] = weight * ((start + first + s) >> bit & 1)
                out[s] += a[e, s]
        for j in range(1, (powers.max() + 1) // 2 + 1):
            low, high = (high, low) if j > 1 else (low, high)
            if j == 1:
                low.fill(0)
                for i in range(size):
                    low[i, i].fill(1)
            else:
                high.fill(0)
                for e in range(len(entries)):
                    row, middle = entries[e, 0], entries[e, 1]
                    for column in range(size):
                        for s in range(_BATCH):
                            high[row, column, s] += a[e, s] * low[middle, column, s]
            for i in range(len(powers)):
                if (powers[i] + 1) // 2 == j:
                    other, total = low if powers[i] % 2 else high, result[i, first:]
                    for row in range(size):
                        for column in range(size):
                            for s in range(_BATCH):
                                total[s] += high[row, column, s] * other[column, row, s]
    return result[:, : stop - start]
