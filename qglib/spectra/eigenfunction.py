"""Normalised eigenfunctions."""

from __future__ import annotations

import weakref
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qglib._engine import Matrix, attraction_can_cancel, factorise, signed_root, solver, tolerance
from qglib._support import checks
from qglib._support.checks import Floats
from qglib.graph import QuantumGraph, check_graph
from qglib.spectra._edge_waves import waves
from qglib.spectra._eigenspace import Eigenspace, eigenspace
from qglib.spectra._null_space import Solver
from qglib.spectra.solver import cells_of, energies_within

# Levels this close in k are one: ten times the error of each.
_RELATIVE_WINDOW = 1e-13
_WINDOW = 1e-11  # times the longest edge
_ENERGY_WINDOW = 50  # times the energy that rounding hides, if a vertex attracts
_FIRST_REACH = 100  # windows that are searched on each side for the ends of a cluster
_ALONE = 1000  # windows: a count so far from a level seldom needs 32 digits

EdgeName = int | tuple[Hashable, Hashable]

# For each graph, the edges that run from one vertex to another.
_known_edges: weakref.WeakKeyDictionary[QuantumGraph, dict[tuple, list[int]]] = (
    weakref.WeakKeyDictionary()
)


@dataclass(frozen=True, eq=False)
class Eigenfunction:
    """One eigenfunction ψ, of norm 1, as `eigenfunctions` returns it.

    ``psi(edge, x)`` is its value, ``psi.derivative(edge, x)`` its slope, and ``psi.current(edge)``
    its probability current. `edge` is an index into ``graph.edges``, or a pair of vertices that
    just one edge joins. `x` is the distance from the first of the two vertices, so the reversed
    pair runs along the same edge the other way.

    Attributes
    ----------
    graph : QuantumGraph
        The graph on which it lives.
    energy : float
        Its eigenvalue, k² for a positive level.
    coefficients : ndarray, shape (E, 2)
        Of the solutions that are even and odd about each edge's midpoint. At the distance y from
        there, and for a positive level, those are cos(ky) and sin(ky)/k.

    See Also
    --------
    eigenfunctions : Find the functions of a level.
    qglib.plotting.draw_eigenfunction : Draw one on its graph.

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> box = qg.QuantumGraph([(0, 1)], 2.0, qg.Dirichlet())
    >>> (psi,) = qg.eigenfunctions(box, np.pi / 2)
    >>> psi(0, [1 / 3, 1]).round(12)
    array([0.5, 1. ])
    >>> psi.derivative(0, [0, 2]).round(4)
    array([ 1.5708, -1.5708])
    """

    graph: QuantumGraph
    energy: float
    coefficients: NDArray[Any]

    def __call__(self, edge: EdgeName, x: ArrayLike) -> NDArray[Any]:
        """Return ψ on one edge.

        Parameters
        ----------
        edge : int or pair of vertices
            An index into ``graph.edges``, or the edge's two vertices in either order.
        x : array_like
            Distances from the edge's first vertex, up to its length.

        Returns
        -------
        ndarray
            The values, in the shape of `x`.
        """
        return self._evaluate(edge, x, slope=False)

    def derivative(self, edge: EdgeName, x: ArrayLike) -> NDArray[Any]:
        """Return dψ/dx. With flux φ on the edge, it is the covariant (d/dx - iφ/ℓ)ψ.

        Parameters
        ----------
        edge : int or pair of vertices
            An index into ``graph.edges``, or the edge's two vertices in either order.
        x : array_like
            Distances from the edge's first vertex, up to its length.

        Returns
        -------
        ndarray
            The slopes, in the shape of `x`.
        """
        return self._evaluate(edge, x, slope=True)

    def current(self, edge: EdgeName) -> float:
        """Return the probability current Im(ψ* dψ/dx), with the slope that `derivative` gives.

        It is the same all along an edge, and the currents out of each vertex add up to zero.

        Parameters
        ----------
        edge : int or pair of vertices
            An index into ``graph.edges``, or the edge's two vertices in either order.

        Returns
        -------
        float
            Positive if it flows away from the edge's first vertex.
        """
        index, _ = _find_edge(self.graph, edge)
        middle = self.graph.lengths[index] / 2
        return float(np.imag(np.conj(self(edge, middle)) * self.derivative(edge, middle)))

    def _evaluate(self, edge: EdgeName, x: ArrayLike, slope: bool) -> NDArray[Any]:
        index, backwards = _find_edge(self.graph, edge)
        x = checks.reals(x, "x")
        length = self.graph.lengths[index]
        flux = self.graph.flux[index]
        if (np.abs(x - length / 2) > length * (0.5 + 1e-12)).any():
            raise ValueError(f"x must lie between 0 and the edge's length, {length}")
        if backwards:
            forwards = self._evaluate(index, length - x, slope)
            return -forwards if slope else forwards
        solutions = waves(self.energy, length / 2, x - length / 2)
        even, odd = solutions.slopes if slope else solutions.values
        value = self.coefficients[index, 0] * even + self.coefficients[index, 1] * odd
        return value * np.exp(1j * flux * x / length) if flux else value


def _find_edge(graph: QuantumGraph, edge: EdgeName) -> tuple[int, bool]:
    """The index of an edge, and whether it was named against its direction."""
    if not isinstance(edge, tuple | list):
        index = checks.integer(edge, "edge")
        if index >= len(graph.edges):
            raise ValueError(f"edge must be an index below {len(graph.edges)}, got {index}")
        return index, False
    pair = tuple(edge)
    by_pair = _edges_by_pair(graph)
    found = sorted({*by_pair.get(pair, ()), *by_pair.get(pair[::-1], ())})
    if not found:
        raise ValueError(f"the graph has no edge {pair!r}: give its two vertices, or its index")
    if len(found) > 1:
        raise ValueError(f"several edges join {pair!r}: give one of their indices, {found}")
    return found[0], graph.edges[found[0]] != pair


def _edges_by_pair(graph: QuantumGraph) -> dict[tuple, list[int]]:
    if graph not in _known_edges:
        by_pair = defaultdict(list)
        for index, pair in enumerate(graph.edges):
            by_pair[pair].append(index)
        _known_edges[graph] = by_pair
    return _known_edges[graph]


def eigenfunctions(
    graph: QuantumGraph, k: float | None = None, *, energy: float | None = None
) -> list[Eigenfunction]:
    """Return an orthonormal basis of the eigenspace at one level.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    k : float, optional
        A value from `spectrum`, with all its digits.
    energy : float, optional
        In place of `k`: zero, or a value from `negative_eigenvalues`.

    Returns
    -------
    list of Eigenfunction
        As many as the level's multiplicity. They are real if the vertex conditions are real and
        there is no flux.

    See Also
    --------
    spectrum : The positive levels.
    negative_eigenvalues : The energies of the bound states.
    Eigenfunction : How to evaluate a function.

    Notes
    -----
    Neighbouring levels within 1e-13 k + 1e-11/ℓ of each other, ℓ being the longest edge, count as
    one degenerate level, and so does a chain of such. So each level belongs to just one basis.
    Near zero, an attractive vertex widens that to as much as 1e-11/ℓ² in the energy.

    Examples
    --------
    The lowest positive level of a ring has a cosine and a sine.

    >>> import qglib as qg
    >>> ring = qg.QuantumGraph([(0, 0)], 4.0)
    >>> first, second = qg.eigenfunctions(ring, qg.spectrum(ring, 1)[0])
    >>> (first(0, [0, 1, 2.5]) ** 2 + second(0, [0, 1, 2.5]) ** 2).round(12)
    array([0.5, 0.5, 0.5])
    """
    check_graph(graph)
    root = _signed_wavenumber(k, energy)
    matrix = cells_of(graph, 1).low
    if space := _space_of_a_lone_level(graph, matrix, root):
        return _functions(graph, space)
    cluster = _cluster(graph, matrix, root * abs(root))
    if not len(cluster):
        asked = f"k = {k}" if energy is None else f"energy = {energy}"
        raise ValueError(
            f"{asked} is not an eigenvalue: pass a value of spectrum as k, or a value of "
            "negative_eigenvalues as energy, with all its digits"
        )
    return _functions(graph, _space_of(graph, matrix, cluster))


def _signed_wavenumber(k: float | None, energy: float | None) -> float:
    """k, or -κ for the energy -κ²."""
    if (k is None) == (energy is None):
        raise TypeError("give exactly one of k and energy")
    if k is None:
        return signed_root(checks.real(energy, "energy"))
    k = checks.real(k, "k")
    if k < 0:
        raise ValueError(
            f"k must not be negative, got {k}: for a bound state, pass a value of "
            "negative_eigenvalues as energy=..."
        )
    return k


def _window(graph: QuantumGraph, matrix: Matrix, energy: Any) -> Any:
    """Energies so close to this one are the same level."""
    longest = graph.lengths.max()
    k = np.sqrt(np.abs(energy))
    in_k = _RELATIVE_WINDOW * k + _WINDOW / longest
    attracts = matrix.couplings.min(initial=0) < 0
    return np.maximum(2 * k * in_k, _ENERGY_WINDOW * matrix.zero**2 if attracts else 0)


def _space_of_a_lone_level(graph: QuantumGraph, matrix: Matrix, k: float) -> Eigenspace | None:
    """The function, if k proves to be a positive level with no other anywhere near it.

    The solver then need not find that level again. One factorisation of Q gives the counts on both
    sides of k, and often the means to solve equations at k too.
    """
    if k <= matrix.zero or attraction_can_cancel(matrix):
        return None
    reach = _ALONE * _window(graph, matrix, k**2) / (2 * k)
    if k - reach <= matrix.zero:
        return None
    quick = matrix._replace(absolute_tolerance=float(reach) / 2)
    counts, _, factors, is_plain = factorise(quick, np.array([k, k - reach, k + reach]))
    if counts[2] != counts[1] + 1:
        return None
    divide = solver(matrix, factors, precise=False) if is_plain and not matrix.is_complex else None
    space = _space_of(graph, matrix, np.array([k * k]), divide)
    return space if abs(space.offset) <= 2 * k * tolerance(matrix, k) else None


def _cluster(graph: QuantumGraph, matrix: Matrix, energy: float) -> Floats:
    """The energies of the level here, if any, and of all that are linked to it by windows."""
    window = _window(graph, matrix, energy)
    reach = _FIRST_REACH * window
    while True:
        levels = energies_within(graph, energy - reach, energy + reach)
        is_meant = (np.abs(levels - energy) <= window) & (np.sign(levels) == np.sign(energy))
        if not is_meant.any():
            return np.zeros(0)
        labels = np.cumsum(np.diff(levels, prepend=-np.inf) > _window(graph, matrix, levels))
        cluster = levels[labels == labels[np.abs(levels - energy).argmin()]]
        if np.abs(cluster - energy).max() + 2 * window <= reach:
            return cluster
        reach *= _FIRST_REACH


def _space_of(
    graph: QuantumGraph, matrix: Matrix, cluster: Floats, divide: Solver | None = None
) -> Eigenspace:
    """The functions of a cluster of energies, at its middle."""
    middle = float(cluster[0] + cluster[-1]) / 2
    gap = float(_window(graph, matrix, middle)) + matrix.zero**2
    return eigenspace(graph, matrix, middle, len(cluster), cluster[-1] - middle, gap, divide)


def _functions(graph: QuantumGraph, space: Eigenspace) -> list[Eigenfunction]:
    if not space.is_solution:
        raise ArithmeticError(
            "rounding hides the eigenfunctions of this level, as it can where a vertex just "
            "cancels the stiffness of very short edges: lengthen those edges by a part in a million"
        )
    return [Eigenfunction(graph, space.energy, each) for each in space.coefficients]
