"""Normalised eigenfunctions."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qglib import _checks
from qglib._checks import Floats
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require
from qglib.spectra.solver import negative_eigenvalues, spectrum_between, zero_multiplicity

__all__ = ["Eigenfunction", "eigenfunctions"]


@dataclass(frozen=True, eq=False)
class Eigenfunction:
    """One eigenfunction, of norm 1. ``psi(edge, x)`` is its value.

    `edge` is an index into ``graph.edges``, and `x` the distance from that edge's first vertex.

    Attributes
    ----------
    graph : QuantumGraph
    energy : float
    coefficients : ndarray, shape (E, 2)
        Of the solutions that are even and odd about each edge's midpoint.
    """

    graph: QuantumGraph
    energy: float
    coefficients: NDArray[Any]

    def __call__(self, edge: int, x: ArrayLike) -> NDArray[Any]:
        return self._evaluate(edge, x, 0)

    def derivative(self, edge: int, x: ArrayLike) -> NDArray[Any]:
        """Return dψ/dx. With flux φ on the edge, it is the covariant (d/dx - iφ/ℓ)ψ."""
        return self._evaluate(edge, x, 1)

    def _evaluate(self, edge: int, x: ArrayLike, order: int) -> NDArray[Any]:
        edge, x = _checks.integer(edge, "edge"), _checks.reals(x, "x")
        if edge >= len(self.graph.edges):
            raise ValueError(f"edge must be an index below {len(self.graph.edges)}, got {edge}")
        length, flux = self.graph.lengths[edge], self.graph.flux[edge]
        if (np.abs(x - length / 2) > length * (0.5 + 1e-12)).any():
            raise ValueError(f"x must lie between 0 and the edge's length, {length}")
        even, odd = _solutions(self.energy, length / 2, x - length / 2)[order]
        value = self.coefficients[edge, 0] * even + self.coefficients[edge, 1] * odd
        return value * np.exp(1j * flux * x / length) if flux else value


def _solutions(energy: float, half: Any, y: Any) -> Floats:
    """[value or derivative, even or odd] at the distance y from the midpoint, all bounded."""
    k = math.sqrt(abs(energy))
    if energy > 0:
        even, odd = np.cos(k * y), np.sin(k * y) / k
    elif energy < 0:
        rise, gap = np.exp(k * (np.abs(y) - half)), np.expm1(-2 * k * np.abs(y))
        even, odd = rise * (2 + gap), -np.sign(y) * rise * gap / k
    else:
        even, odd = np.ones_like(y), y
    return np.array([[even, odd], [-energy * odd, even]])


def _norms(energy: float, half: Floats) -> Floats:
    """The L² norms of the two solutions on each edge."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    squares = half * (_solutions(energy, half[:, None], half[:, None] * nodes)[0] ** 2 @ weights)
    long = abs(energy) * half**2 > 1  # there the closed form has no cancellation
    middle, end = _solutions(energy, half, 0 * half), _solutions(energy, half, half)
    closed = half * (energy * middle[0] ** 2 + middle[1] ** 2) - end[0] * end[1]
    squares[:, long] = closed[:, long] / energy
    return np.sqrt(squares.T)


def _level(graph: QuantumGraph, k: float) -> Floats:
    """The energies at k, which is negative for the energy -k²."""
    if k == 0:
        return np.zeros(zero_multiplicity(graph))
    window = 1e-13 * abs(k) + 1e-11 / graph.lengths.max()
    if k > 0:
        return spectrum_between(graph, k - window, k + window) ** 2
    energies = negative_eigenvalues(graph)
    return energies[np.abs(np.sqrt(-energies) + k) <= window]


def eigenfunctions(
    graph: QuantumGraph, k: float | None = None, *, energy: float | None = None
) -> list[Eigenfunction]:
    """Return an orthonormal basis of the eigenspace at one level.

    Give either `k`, a value from `spectrum`, or `energy`: zero, or a value from
    `negative_eigenvalues`. Levels within 1e-13 k + 1e-11/ℓ of it, ℓ being the longest edge, count
    as one degenerate level. The functions are real if the vertex conditions are.

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> box = qg.QuantumGraph([(0, 1)], 2.0, qg.Dirichlet())
    >>> (psi,) = qg.eigenfunctions(box, qg.spectrum(box, 1)[0])
    >>> psi(0, [1 / 3, 1]).round(12)
    array([0.5, 1. ])
    """
    size = 2 * len(check_graph(graph).edges)
    if (k is None) == (energy is None):
        raise TypeError("give exactly one of k and energy")
    if k is None:
        energy = _checks.real(energy, "energy")
        root, asked = math.copysign(math.sqrt(abs(energy)), energy), f"energy = {energy}"
    elif (root := _checks.real(k, "k")) < 0:
        raise ValueError(f"k must not be negative, got {k}: for a bound state, pass energy={k}")
    else:
        asked = f"k = {root}"
    require("an eigenfunction", memory=130 * size**2, seconds=3e-9 * size**3)
    level = _level(graph, root)
    if not len(level):
        raise ValueError(
            f"{asked} is not an eigenvalue: pass one from spectrum or negative_eigenvalues, "
            "with all its digits"
        )
    energy, half = float(level.mean()), graph.lengths / 2
    scale = max(abs(root), 1 / graph.lengths.max())
    # The value and the inward derivative at both ends of each edge, for each of its solutions.
    data = np.array([_solutions(energy, half, -half), _solutions(energy, half, half)], complex)
    data[1] *= np.exp(1j * graph.flux) * np.array([1, -1])[:, None, None]
    data[:, 1] /= scale
    sizes = np.linalg.norm(data[0], axis=0)
    system = np.zeros((size, size), dtype=complex)
    for condition, ends in zip(graph.conditions, graph.ends, strict=True):
        s, one = condition.scattering(len(ends), scale), np.eye(len(ends))
        for j, end in enumerate(ends):  # eq. (2.1) holds with S(k) for U and Ψ'/k for Ψ'
            value, slope = data[end % 2, :, :, end // 2] / sizes[:, end // 2]
            block = np.outer((s - one)[:, j], value) + 1j * np.outer((s + one)[:, j], slope)
            system[list(ends), end // 2 * 2 : end // 2 * 2 + 2] += block
    null = np.linalg.svd(system)[2][-len(level) :].conj().T
    real = np.linalg.svd(np.hstack([null.real, null.imag]))[0][:, : len(level)]
    if np.linalg.norm(system @ real) < 2 * np.linalg.norm(system @ null) + 1e-14:
        null = real  # the space is its own conjugate
    basis, norms = null / sizes.T.reshape(-1, 1), _norms(energy, half).reshape(-1, 1)
    # Combining columns, and not taking Q itself, keeps the accuracy on very short edges.
    basis = basis @ np.linalg.inv(np.linalg.qr(basis * norms, mode="r"))
    largest = basis[np.abs(basis * norms).argmax(axis=0), np.arange(len(level))]
    basis = basis * (np.abs(largest) / largest)
    return [Eigenfunction(graph, energy, column.reshape(-1, 2)) for column in basis.T]
