"""The high-energy scattering matrix in integers, where it is rational."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qglib.graph import QuantumGraph
from qglib.scattering import scattering_matrix

Amplitude = Fraction | float | complex

_ROUNDING = 1e-14
_LARGEST_DENOMINATOR = 10_000


def scaled_scattering_matrix(graph: QuantumGraph) -> tuple[NDArray[Any], int]:
    """Return (DS, D) with Python integers in DS if S is rational, and (S, 1) if it is not.

    S counts as rational if rounding it to small denominators changes nothing above 1e-14 and
    gives an exactly orthogonal matrix.
    """
    s = scattering_matrix(graph)
    s[np.abs(s) < _ROUNDING] = 0
    if np.abs(s.imag).max() > _ROUNDING:
        return s, 1
    values, where = np.unique(s.real, return_inverse=True)
    near = [Fraction(value).limit_denominator(_LARGEST_DENOMINATOR) for value in values]
    if np.abs(values - np.array(near, dtype=float)).max() > _ROUNDING:
        return s.real, 1
    scale = math.lcm(*(value.denominator for value in near))
    matrix = np.array([int(value * scale) for value in near], dtype=object)[where].reshape(s.shape)
    for ends in map(np.array, graph.ends):
        block = matrix[np.ix_(ends, ends ^ 1)].astype(np.int64 if scale < 2**30 else object)
        if not np.array_equal(block @ block.T, scale**2 * np.eye(len(ends), dtype=block.dtype)):
            return s.real, 1
    return matrix, scale


def unscaled(value: Any, matrix: NDArray[Any], divisor: int) -> Amplitude:
    """Return value/divisor in the kind of number that `matrix` stands for."""
    if matrix.dtype == object:
        return Fraction(int(value), divisor)
    return (complex if matrix.dtype == complex else float)(value) / divisor
