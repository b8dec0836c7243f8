"""The waves of a level from the null vectors of Q, eq. (M.1), as the engine has factorised it.

That is a short cut in plain doubles, and the only way where an attraction needs 32 digits. But Q
has a pole where a function vanishes at both ends of an edge, so a result must always be checked.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qglib._engine import Matrix, factorise, signed_root, solver
from qglib._support.checks import Floats
from qglib.spectra._matching import System

Solver = Callable[[NDArray[Any]], NDArray[Any]]  # it divides a vector by Q/k

ROUNDING = 1e-14  # of a residual


class Found(NamedTuple):
    """Orthonormal functions, as the sizes of their waves."""

    sizes: NDArray[Any]
    offset: float  # of their farthest level from the energy of the system
    residual: float


def lone_function(system: System, divide: Solver) -> Found | None:
    """The function of a single level from real factors, or None if rounding has spoilt it."""
    if np.iscomplexobj(system.to_waves):
        return None
    with np.errstate(all="ignore"):  # a failure shows in the residual
        amplitudes = divide(divide(_start(len(system.couplings))))[:, None]
        amplitudes /= np.linalg.norm(amplitudes)
        sizes = _sizes(system, amplitudes)
        # Q times the amplitudes. The part along them is due to the offset, the rest to rounding.
        image = system.couplings * amplitudes + system.from_waves @ (system.sine * sizes)
        along = np.vdot(amplitudes, image)
        correction = divide((image - along * amplitudes)[:, 0])[:, None]
        sizes -= _sizes(system, correction - np.vdot(amplitudes, correction) * amplitudes)
        offset = float(along / np.vdot(sizes, system.turning * sizes))
        sizes /= np.linalg.norm(sizes * system.norms)
        found = Found(sizes, offset, system.residual(sizes))
        return found if only_rounding_is_left(system, found) else None


def only_rounding_is_left(system: System, found: Found) -> bool:
    """Whether rounding, and the distance to their levels, explain the functions' residual."""
    explained = abs(found.offset) * np.linalg.norm(system.turning * found.sizes)
    return bool(found.residual <= ROUNDING * np.linalg.norm(found.sizes) + 2 * explained)


class PreciseResolvent:
    """It does what `Resolvent` does, with Q factorised in 32 digits."""

    def __init__(self, system: System, matrix: Matrix, energy: float) -> None:
        self.system = system
        k = signed_root(energy, matrix.zero)  # the count is not defined any nearer to zero
        self.shift = k * abs(k) - energy
        factors = factorise(matrix._replace(absolute_tolerance=-math.inf), np.array([k]))[2]
        self.divide = solver(matrix, factors, precise=True)
        self.cuts = len(matrix.couplings) - len(system.couplings)  # their unknowns come last

    def __call__(self, sizes: NDArray[Any]) -> NDArray[Any]:
        system = self.system
        sources = system.from_waves @ (system.turning * sizes / system.cosine)
        solutions = [self.divide(np.pad(source, (0, self.cuts))) for source in sources.T]
        return _sizes(system, np.column_stack(solutions)[: len(sources)])


def _sizes(system: System, amplitudes: NDArray[Any]) -> NDArray[Any]:
    return (system.to_waves @ amplitudes) / system.cosine


@functools.lru_cache(maxsize=1)
def _start(size: int) -> Floats:
    return np.random.default_rng(0).normal(size=size)
