"""The vertex conditions as a sparse system for the waves on the edges, and its null space.

The unknowns are two coefficients for each edge, and an amplitude for each Robin direction. One
set of equations says that the values at a vertex are the sum of its directions. The other says
that along each direction, ψ' = λψ. Unlike Q(k), this system has no poles.
"""

import math
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

from qglib._engine import group_vertices
from qglib._support.checks import Complexes, Floats
from qglib.graph import QuantumGraph
from qglib.spectra._edge_waves import Waves, energy_derivatives, waves

_SHIFT = 0.01  # the imaginary part of the energy, in units of the distance to other levels
_LEAST_SHIFT = 1e-15  # times the longest edge squared: less would be lost in rounding
_CONVERGED = 1e-14
_FEWEST_ITERATIONS = 3
_MOST_ITERATIONS = 200
_LARGEST_RESIDUAL = 1e-9


def null_space(
    graph: QuantumGraph, energy: float, dimension: int, window: float, width: float
) -> NDArray[Any]:
    """Return coefficients by [2 × edge + parity, function], real if that space has a real basis.

    `dimension` levels lie within `width` of `energy`, and all others at least `window` farther.
    """
    system = _System(graph, energy)
    shift = max(_SHIFT * window, _LEAST_SHIFT / graph.lengths.max() ** 2)
    solutions = system.nearest_solutions(dimension, shift)
    residual = system.residual(solutions)
    explained = (width + window) * np.linalg.norm(system.derivative @ system.completed(solutions))
    if not residual < _LARGEST_RESIDUAL + 2 * explained:
        raise ArithmeticError("the eigenfunctions found do not satisfy the vertex conditions")
    both_parts = np.hstack([solutions.real, solutions.imag])
    real = np.linalg.svd(both_parts, full_matrices=False)[0][:, :dimension]
    if system.residual(real) < 2 * residual + _CONVERGED:
        solutions = real  # the space is its own conjugate
    return solutions / system.sizes.T.reshape(-1, 1)


class _System:
    """The equations at one energy, with each row and each column scaled to about 1."""

    def __init__(self, graph: QuantumGraph, energy: float) -> None:
        self.flux = graph.flux
        self.unit = max(math.sqrt(abs(energy)), 1 / graph.lengths.max())  # of ψ'/ψ
        half = graph.lengths / 2
        at_far_end = waves(energy, half, half)
        self.sizes = np.hypot(at_far_end.values, at_far_end.slopes / self.unit)
        self.directions, couplings = _robin_directions(graph)
        row_scale = 1 / np.hypot(1, couplings / self.unit)
        along = scipy.sparse.diags_array(row_scale) @ self.directions.T.conj()
        robin = scipy.sparse.diags_array(row_scale * couplings / self.unit)

        self.values, slopes = self._on_ends(at_far_end)
        blocks = [[self.values, -self.directions], [along @ slopes, -robin]]
        self.matrix = scipy.sparse.block_array(blocks, format="csc")
        values, slopes = self._on_ends(energy_derivatives(energy, half))
        self.derivative = scipy.sparse.vstack([values, along @ slopes], format="csc")
        self.derivative.resize(self.matrix.shape)  # the amplitudes' columns have no energy

    def _on_ends(self, at_far_end: Waves) -> tuple[Any, Any]:
        """The maps from the coefficients to the value and to the inward slope at each edge end."""
        phase = np.exp(1j * self.flux)
        edges = len(phase)
        parity = np.array([[1], [-1]])
        maps = []
        for far in at_far_end.values / self.sizes, -at_far_end.slopes / self.sizes / self.unit:
            blocks = np.array([parity * far, phase * far]).transpose(2, 0, 1)  # edge, end, parity
            maps.append(scipy.sparse.bsr_array((blocks, np.arange(edges), np.arange(edges + 1))))
        return maps[0].tocsr(), maps[1].tocsr()

    def completed(self, coefficients: NDArray[Any]) -> Complexes:
        """All the unknowns: `coefficients`, and the amplitudes that follow from them."""
        return np.vstack([coefficients, self.directions.T.conj() @ (self.values @ coefficients)])

    def residual(self, coefficients: NDArray[Any]) -> float:
        return float(np.linalg.norm(self.matrix @ self.completed(coefficients)))

    def nearest_solutions(self, count: int, shift: float) -> Complexes:
        """Orthonormal coefficients for the `count` nearest levels, by inverse iteration.

        At the energy E + i `shift` the system is never singular. Each solve, with the system's
        derivative on the right, divides an eigenfunction by its level's distance from there.
        """
        factors = scipy.sparse.linalg.splu(self.matrix + 1j * shift * self.derivative)
        basis: Any = np.random.default_rng(0).normal(size=(self.matrix.shape[0], count))
        last_change = math.inf
        for iteration in range(_MOST_ITERATIONS):
            previous = basis
            basis = np.linalg.qr(factors.solve(self.derivative @ basis))[0]
            change = float(np.linalg.norm(basis - previous @ (previous.T.conj() @ basis)))
            only_noise = iteration >= _FEWEST_ITERATIONS and change >= last_change
            if change < _CONVERGED or only_noise:
                break
            last_change = change
        return np.linalg.qr(basis[: self.sizes.size])[0]


def _robin_directions(graph: QuantumGraph) -> tuple[Any, Floats]:
    """All the directions as the columns of a sparse matrix on the edge ends, and their λ."""
    groups = group_vertices(graph.ends, graph.conditions)
    couplings = np.empty(sum(group.unknowns.size for group in groups))
    parts = []
    for group in groups:
        directions, couplings[group.unknowns] = group.condition.modes(group.degree)
        block = np.broadcast_arrays(directions, group.ends[:, :, None], group.unknowns[:, None, :])
        parts.append([array.ravel() for array in block])
    values, ends, unknowns = map(np.concatenate, zip(*parts, strict=True))
    shape = (2 * len(graph.edges), len(couplings))
    return scipy.sparse.csr_array((values, (ends, unknowns)), shape), couplings
