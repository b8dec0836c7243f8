"""The two solutions of -ψ'' = Eψ on an edge: even and odd about its midpoint."""

import math
from typing import Any, NamedTuple

import numpy as np

from qglib._support.checks import Floats

# (1 - sin z / z) / z² in powers of z², the highest first. It is exact to rounding for |z| < 1.
_SERIES = [(-1) ** power / math.factorial(2 * power + 3) for power in reversed(range(9))]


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


def norms(energy: float, half: Floats, at_end: Waves) -> Floats:
    """The L² norms of the even and the odd solution, from their values at the edges' ends."""
    even, odd = at_end.values
    at_midpoint = 2 * np.exp(-math.sqrt(-energy) * half) if energy < 0 else 1
    steady = half * at_midpoint**2
    phase_squared = 4 * energy * half**2
    short = np.abs(phase_squared) < 1  # there the closed form cancels
    of_odd = np.divide(steady - even * odd, energy, out=np.empty_like(half), where=~short)
    if short.any():
        of_odd[short] = (4 * half**2 * steady)[short] * np.polyval(_SERIES, phase_squared[short])
    return np.sqrt([steady + even * odd, of_odd])
