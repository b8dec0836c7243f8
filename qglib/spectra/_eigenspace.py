"""The functions of the levels nearest to an energy, by inverse iteration."""

import contextlib
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qglib._engine import Matrix, attraction_can_cancel, count_between, signed_root
from qglib._support.costs import Cost
from qglib.graph import QuantumGraph
from qglib.jobs import require
from qglib.spectra._matching import Resolvent, System
from qglib.spectra._null_space import (
    ROUNDING,
    Found,
    PreciseResolvent,
    Solver,
    lone_function,
    only_rounding_is_left,
)

_SHIFT = 0.01  # of the energy, in units of the gap to other levels
_CONVERGED = 1e-15
_STEPS = 20  # suffice for one level, if the next is no nearer than the gap
_MOST_STEPS = 200
_LARGEST_RESIDUAL = 1e-9
_TIE = 1e-9
_PLAINLY_COMPLEX = 0.1  # the weight of the conjugates outside the span
_PIVOT_SHIFT = 1e-14  # times k/ℓ: the engine keeps a pivot from zero, which moves a level less
_BLUR = 1e-12  # of an attraction's energy: some thousands of times its rounding

_WORK_SECONDS = 1e-8  # for each operation in a factorisation of Q
_WAVE_SECONDS = 2e-6
_BASIS_SECONDS = 2e-9  # for each wave and pair of functions
_ENTRY_BYTES = 80  # for each entry of Q's factor
_WAVE_BYTES = 200
_BASIS_BYTES = 96  # for each wave and function


class Eigenspace(NamedTuple):
    """Orthonormal functions, with the coefficients by [function, edge, even or odd wave]."""

    energy: float
    coefficients: NDArray[Any]
    offset: float  # of their farthest level from `energy`
    is_solution: bool  # whether they meet the vertex conditions as well as they should


def eigenspace(
    graph: QuantumGraph,
    matrix: Matrix,
    energy: float,
    dimension: int,
    width: float,
    gap: float,
    divide: Solver | None = None,
) -> Eigenspace:
    """Find the functions of `dimension` levels. They are real if their space has a real basis.

    The levels lie within `width` of `energy`, and all others at least `gap` farther. For a single
    level, `divide` may spare a second factorisation.
    """
    job = f"a basis of {dimension} eigenfunctions on {len(graph.edges)} edges"
    require(job, _cost(matrix, dimension))
    system = System(graph, energy, matrix.zero)
    steps = min(int(_STEPS * (1 + 2 * width / gap)), _MOST_STEPS)
    is_delicate = attraction_can_cancel(matrix)
    found = lone_function(system, divide) if divide else None
    if is_delicate:
        found = _in_32_digits(system, matrix, energy, dimension, steps, width + gap)
    is_blurred = False
    if found is None:
        found = _iterate(Resolvent(system, _SHIFT * gap), dimension, steps)
        is_blurred = is_delicate and _is_blurred(system, matrix, energy, found)
    sizes, offset, residual = found

    total = float(np.linalg.norm(sizes))
    explained = (width + gap) * float(np.linalg.norm(system.turning * sizes))
    is_solution = residual < _LARGEST_RESIDUAL * total + 2 * explained and not is_blurred
    if np.iscomplexobj(sizes) and _may_be_real(sizes * system.norms):
        real = _nearest_real(sizes, system)
        if system.residual(real) < 2 * residual + ROUNDING * total:
            sizes = real
    coefficients = sizes * _phases(sizes * system.norms) / system.size_of_wave
    return Eigenspace(energy, coefficients.T.reshape(dimension, -1, 2), offset, is_solution)


def _cost(matrix: Matrix, functions: int) -> Cost:
    waves = 2 * len(matrix.lengths)
    parts = 1 + matrix.is_complex  # of a number
    wave_seconds = _WAVE_SECONDS + _BASIS_SECONDS * (parts * functions) ** 2
    wave_bytes = _WAVE_BYTES + _BASIS_BYTES * functions
    seconds = _WORK_SECONDS * matrix.work + wave_seconds * waves
    return Cost(seconds, parts * (_ENTRY_BYTES * len(matrix.column) + wave_bytes * waves))


def _in_32_digits(
    system: System, matrix: Matrix, energy: float, dimension: int, steps: int, reach: float
) -> Found | None:
    """The functions of the levels within `reach`, or None if a pole of Q hides one of them."""
    reach += _PIVOT_SHIFT * system.unit / matrix.lengths.min()
    with np.errstate(all="ignore"), contextlib.suppress(np.linalg.LinAlgError):
        found = _iterate(PreciseResolvent(system, matrix, energy), dimension, steps)
        widest = found._replace(offset=reach)
        if abs(found.offset) <= reach and only_rounding_is_left(system, widest):
            return found
    return None


def _is_blurred(system: System, matrix: Matrix, energy: float, found: Found) -> bool:
    """Whether the rounding of the attractions in doubles can have mixed in another level."""
    amplitudes = system.from_waves @ (system.cosine * found.sizes)
    attractions = np.maximum(-system.unit * system.couplings, 0)
    blur = _BLUR * float((attractions * np.abs(amplitudes) ** 2).sum())
    lower, upper = (signed_root(end, matrix.zero) for end in (energy - blur, energy + blur))
    return count_between(matrix, lower, upper) > found.sizes.shape[1]


def _iterate(resolvent: Resolvent | PreciseResolvent, dimension: int, steps: int) -> Found:
    """Apply the resolvent until only the functions that it magnifies most are left."""
    norms = resolvent.system.norms
    # In `basis`, each wave has the norm 1. So the plain scalar product is that of the functions.
    basis: NDArray[Any] = np.random.default_rng(0).normal(size=(len(norms), dimension))
    last_change = 0.0
    for step in range(steps):
        previous = basis
        sizes = resolvent(previous / norms)
        basis, triangle = np.linalg.qr(sizes * norms)
        overlaps = previous.T.conj() @ basis
        change = float(np.linalg.norm(basis - previous @ overlaps)) if step else 1.0
        if change**2 <= _CONVERGED * last_change:  # so the next change would be rounding
            break
        last_change = change
    least = np.abs(np.diag(triangle)).min()
    magnification = math.copysign(least, (overlaps[0, 0] * triangle[0, 0]).real)
    # Combining the columns, and not taking `basis`, keeps the accuracy on very short edges.
    sizes = sizes @ np.linalg.inv(triangle)
    return Found(sizes, resolvent.shift + 1 / magnification, resolvent.system.residual(sizes))


def _may_be_real(basis: NDArray[Any]) -> bool:
    """Whether the conjugates of these orthonormal functions lie nearly within their own span."""
    return bool(np.linalg.norm(basis.T @ basis) ** 2 > basis.shape[1] - _PLAINLY_COMPLEX)


def _nearest_real(sizes: NDArray[Any], system: System) -> NDArray[Any]:
    """As many real orthonormal functions. They span the same space, if it is its own conjugate."""
    dimension = sizes.shape[1]
    parts = np.hstack([sizes.real, sizes.imag])
    _, lengths, combinations = np.linalg.svd(parts * system.norms, full_matrices=False)
    return parts @ combinations[:dimension].T / lengths[:dimension]


def _phases(basis: NDArray[Any]) -> NDArray[Any]:
    """The factors that make each column's first largest entry positive."""
    magnitudes = np.abs(basis)
    first_largest = (magnitudes > (1 - _TIE) * magnitudes.max(axis=0)).argmax(axis=0)
    largest = basis[first_largest, np.arange(basis.shape[1])]
    return np.abs(largest) / largest
