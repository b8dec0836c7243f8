"""Normalised eigenfunctions."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qglib._support import checks, costs
from qglib._support.checks import Floats
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require
from qglib.spectra._edge_waves import norms, waves
from qglib.spectra._matching import null_space
from qglib.spectra.solver import cells_of, levels_within, negative_eigenvalues, zero_multiplicity

__all__ = ["Eigenfunction", "eigenfunctions"]

# Levels this close in k are one: ten times the error of each.
_RELATIVE_WINDOW = 1e-13
_WINDOW = 1e-11  # times the longest edge
_FIRST_REACH = 100  # windows that are searched on each side for the ends of a cluster
_TIE = 1e-9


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
        return self._evaluate(edge, x, slope=False)

    def derivative(self, edge: int, x: ArrayLike) -> NDArray[Any]:
        """Return dψ/dx. With flux φ on the edge, it is the covariant (d/dx - iφ/ℓ)ψ."""
        return self._evaluate(edge, x, slope=True)

    def _evaluate(self, edge: int, x: ArrayLike, slope: bool) -> NDArray[Any]:
        edge = checks.integer(edge, "edge")
        x = checks.reals(x, "x")
        if edge >= len(self.graph.edges):
            raise ValueError(f"edge must be an index below {len(self.graph.edges)}, got {edge}")
        length = self.graph.lengths[edge]
        flux = self.graph.flux[edge]
        if (np.abs(x - length / 2) > length * (0.5 + 1e-12)).any():
            raise ValueError(f"x must lie between 0 and the edge's length, {length}")
        solutions = waves(self.energy, length / 2, x - length / 2)
        even, odd = solutions.slopes if slope else solutions.values
        value = self.coefficients[edge, 0] * even + self.coefficients[edge, 1] * odd
        return value * np.exp(1j * flux * x / length) if flux else value


def eigenfunctions(
    graph: QuantumGraph, k: float | None = None, *, energy: float | None = None
) -> list[Eigenfunction]:
    """Return an orthonormal basis of the eigenspace at one level.

    Give either `k`, a value from `spectrum`, or `energy`: zero, or a value from
    `negative_eigenvalues`. Neighbouring levels within 1e-13 k + 1e-11/ℓ of each other, ℓ being the
    longest edge, count as one degenerate level, and so does a chain of such. So each level belongs
    to just one basis. The functions are real if the vertex conditions are.

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> box = qg.QuantumGraph([(0, 1)], 2.0, qg.Dirichlet())
    >>> (psi,) = qg.eigenfunctions(box, qg.spectrum(box, 1)[0])
    >>> psi(0, [1 / 3, 1]).round(12)
    array([0.5, 1. ])
    """
    check_graph(graph)
    root = _signed_wavenumber(k, energy)
    cluster = _cluster(graph, root)
    if not len(cluster):
        asked = f"k = {k}" if energy is None else f"energy = {energy}"
        raise ValueError(
            f"{asked} is not an eigenvalue: pass a value of spectrum as k, or a value of "
            "negative_eigenvalues as energy, with all its digits"
        )
    matrix = cells_of(graph, 0).low
    unknowns = 2 * len(graph.edges) + len(matrix.couplings)
    cost = costs.eigenfunctions(matrix.work, len(matrix.column), unknowns, len(cluster))
    require(f"a basis of {len(cluster)} eigenfunctions on {len(graph.edges)} edges", cost)

    energies = cluster * np.abs(cluster)
    middle = float(energies[0] + energies[-1]) / 2
    window = 2 * abs(root) * _window(graph, root)  # in energy
    basis = null_space(graph, middle, len(cluster), window, energies[-1] - middle)
    basis = _orthonormal(basis, norms(middle, graph.lengths / 2).reshape(-1, 1))
    return [Eigenfunction(graph, middle, column.reshape(-1, 2)) for column in basis.T]


def _signed_wavenumber(k: float | None, energy: float | None) -> float:
    """k, or -κ for the energy -κ²."""
    if (k is None) == (energy is None):
        raise TypeError("give exactly one of k and energy")
    if k is None:
        energy = checks.real(energy, "energy")
        return math.copysign(math.sqrt(abs(energy)), energy)
    k = checks.real(k, "k")
    if k < 0:
        raise ValueError(
            f"k must not be negative, got {k}: for a bound state, pass a value of "
            "negative_eigenvalues as energy=..."
        )
    return k


def _window(graph: QuantumGraph, k: Any) -> Any:
    return _RELATIVE_WINDOW * abs(k) + _WINDOW / graph.lengths.max()


def _cluster(graph: QuantumGraph, k: float) -> Floats:
    """The level at the signed wavenumber k, if any, with all that are linked to it by windows."""
    if k == 0:
        return np.zeros(zero_multiplicity(graph))
    window = _window(graph, k)
    reach = _FIRST_REACH * window
    while True:
        if k > 0:
            levels = levels_within(graph, k - reach, k + reach)
        else:
            levels = -np.sqrt(-negative_eigenvalues(graph))
        if not (np.abs(levels - k) <= window).any():
            return np.zeros(0)
        labels = np.cumsum(np.diff(levels, prepend=-np.inf) > _window(graph, levels))
        cluster = levels[labels == labels[np.abs(levels - k).argmin()]]
        if np.abs(cluster - k).max() + 2 * window < reach:
            return cluster
        reach *= _FIRST_REACH


def _orthonormal(basis: NDArray[Any], weights: Floats) -> NDArray[Any]:
    """Make the functions orthonormal, each with its first largest coefficient positive."""
    # Combining columns, and not taking Q itself, keeps the accuracy on very short edges.
    basis = basis @ np.linalg.inv(np.linalg.qr(basis * weights, mode="r"))
    sizes = np.abs(basis * weights)
    first_largest = (sizes > (1 - _TIE) * sizes.max(axis=0)).argmax(axis=0)
    largest = basis[first_largest, np.arange(basis.shape[1])]
    return basis * (np.abs(largest) / largest)
