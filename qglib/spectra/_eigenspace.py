"""The functions of the levels nearest to an energy, by inverse iteration."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qglib._engine import Matrix
from qglib._support.costs import Cost
from qglib.graph import QuantumGraph
from qglib.jobs import require
from qglib.spectra._matching import Resolvent, System

_SHIFT = 0.01  # of the energy, in units of the gap to other levels
_CONVERGED = 1e-15
_STEPS = 20  # suffice for one level, if the next is no nearer than the gap
_MOST_STEPS = 200
_ROUNDING = 1e-14  # of a residual
_LARGEST_RESIDUAL = 1e-9
_TIE = 1e-9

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
    offset: float  # of the first function's level from `energy`
    is_solution: bool  # whether they meet the vertex conditions as well as they should


def eigenspace(
    graph: QuantumGraph, matrix: Matrix, energy: float, dimension: int, width: float, gap: float
) -> Eigenspace:
    """Find the functions of `dimension` levels. They are real if their space has a real basis.

    The levels lie within `width` of `energy`, and all others at least `gap` farther.
    """
    job = f"a basis of {dimension} eigenfunctions on {len(graph.edges)} edges"
    require(job, _cost(matrix, dimension))
    system = System(graph, energy, matrix.zero)
    resolvent = Resolvent(system, _SHIFT * gap)
    steps = min(int(_STEPS * (1 + 2 * width / gap)), _MOST_STEPS)
    sizes, offset = _iterate(resolvent, dimension, steps)

    residual = system.residual(sizes)
    total = float(np.linalg.norm(sizes))
    explained = (width + gap) * float(np.linalg.norm(system.turning * sizes))
    is_solution = residual < _LARGEST_RESIDUAL * total + 2 * explained
    if np.iscomplexobj(sizes):
        real = _nearest_real(sizes, system)
        if system.residual(real) < 2 * residual + _ROUNDING * total:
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


def _iterate(resolvent: Resolvent, dimension: int, steps: int) -> tuple[NDArray[Any], float]:
    """The sizes of the waves in orthonormal functions, and the first function's offset."""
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
    magnification = (overlaps[0, 0] * triangle[0, 0]).real
    # Combining the columns, and not taking `basis`, keeps the accuracy on very short edges.
    return sizes @ np.linalg.inv(triangle), resolvent.shift + 1 / magnification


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
