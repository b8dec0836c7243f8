"""The two solutions of -ψ'' = Eψ on an edge: even and odd about its midpoint."""

import math
from typing import Any, NamedTuple

import numpy as np

from qglib._support.checks import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_SERIES_BELOW = 1e-7  # |E|y², where a closed form would lose more than the series' first term


class Waves(NamedTuple):
    """Each array has the even and the odd solution along its first axis."""

    values: Floats
    slopes: Floats


def waves(energy: float, half: Any, y: Any) -> Waves:
    """The solutions at the distance y from the midpoint, bounded however long the edge is."""
    k = math.sqrt(abs(energy))
    if energy > 0:
        even = np.cos(k * y)
        odd = np.sin(k * y) / k
    elif energy < 0:
        rise = np.exp(k * (np.abs(y) - half))
        gap = np.expm1(-2 * k * np.abs(y))
        even = rise * (2 + gap)
        odd = -np.sign(y) * rise * gap / k
    else:
        even = np.ones_like(y)
        odd = y
    return Waves(np.array([even, odd]), np.array([-energy * odd, even]))


def energy_derivatives(energy: float, half: Floats) -> Waves:
    """How the solutions at the far end of each edge change with the energy, up to their scale."""
    even, odd = waves(energy, half, half).values
    of_even = -half * odd / 2
    of_odd = -(half**2) * odd / 6
    closed = abs(energy) * half**2 > _SERIES_BELOW
    of_odd[closed] = (half * even - odd)[closed] / (2 * energy)
    return Waves(np.array([of_even, of_odd]), np.array([-(odd + half * even) / 2, of_even]))


def norms(energy: float, half: Floats) -> Floats:
    """The L² norms of the two solutions, with a row for each edge."""
    inside = waves(energy, half[:, None], half[:, None] * _NODES)
    squares = half * (inside.values**2 @ _WEIGHTS)
    middle = waves(energy, half, 0 * half)
    end = waves(energy, half, half)
    closed = half * (energy * middle.values**2 + middle.slopes**2) - end.values * end.slopes
    long = abs(energy) * half**2 > 1  # there the closed form has no cancellation
    squares[:, long] = closed[:, long] / energy
    return np.sqrt(squares.T)
