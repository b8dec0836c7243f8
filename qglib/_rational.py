"""The scattering matrix for the sums over orbits: in integers, where its limit is rational."""

import functools
import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qglib._support.checks import Complexes
from qglib.graph import QuantumGraph
from qglib.scattering import scattering_matrix

Amplitude = Fraction | float | complex

ROUNDING = 1e-14  # a difference this small in an entry of S is taken as none
_LARGEST_DENOMINATOR = 10_000
_LARGEST_INT64_SCALE = 2**30


class ScaledMatrix(NamedTuple):
    """S is `matrix` over `scale`. A rational S has Python integers, and any other the scale 1."""

    matrix: NDArray[Any]
    scale: int

    @property
    def is_rational(self) -> bool:
        return self.matrix.dtype == object

    def unscaled(self, value: Any, steps: int) -> Amplitude:
        """Turn a sum of products of so many entries of `matrix` into that of S."""
        if self.is_rational:
            return Fraction(int(value), self.scale**steps)
        return complex(value) if self.matrix.dtype == complex else float(value)


def scattering_at(graph: QuantumGraph, k: float | None) -> Complexes:
    """Return S at `k`, or its limit for None, with zeros where rounding has hidden them."""
    scattering = scattering_matrix(graph, math.inf if k is None else k)
    scattering[np.abs(scattering) < ROUNDING] = 0
    return scattering


def scaled_scattering_matrix(graph: QuantumGraph, k: float | None = None) -> ScaledMatrix:
    """Return S at `k`, or else its limit, which is in integers if it is rational.

    S counts as rational if rounding it to small denominators changes nothing above 1e-14 and
    gives an exactly orthogonal matrix.
    """
    scattering = scattering_at(graph, k)
    if np.abs(scattering.imag).max() > ROUNDING:
        return ScaledMatrix(scattering, 1)
    inexact = ScaledMatrix(scattering.real, 1)
    if k not in (None, math.inf):
        return inexact
    values, where = np.unique(scattering.real, return_inverse=True)
    fractions = [_nearest_fraction(value) for value in values.tolist()]
    if np.abs(values - np.array(fractions, dtype=float)).max() > ROUNDING:
        return inexact
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    numerators = np.array([int(fraction * scale) for fraction in fractions], dtype=object)
    matrix = numerators[where].reshape(scattering.shape)
    dtype = np.int64 if scale < _LARGEST_INT64_SCALE else object
    for ends in map(np.array, graph.ends):
        block = matrix[np.ix_(ends, ends ^ 1)].astype(dtype)
        if not np.array_equal(block @ block.T, scale**2 * np.eye(len(ends), dtype=dtype)):
            return inexact
    return ScaledMatrix(matrix, scale)


@functools.lru_cache(maxsize=1024)
def _nearest_fraction(value: float) -> Fraction:
    return Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
