"""Scattering matrices of a vertex and of a graph, and the paper's closed forms for them."""

from __future__ import annotations

import math
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from qglib._support import checks, costs
from qglib._support.checks import Complexes, Floats
from qglib.conditions import Condition, PreferredOrientation, check_condition
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require

__all__ = [
    "evolution_operator",
    "preferred_orientation_limit",
    "preferred_orientation_matrix",
    "scattering_matrix",
    "vertex_scattering_matrix",
    "violation_measure",
    "violation_measure_closed_form",
]

_PREFERRED = PreferredOrientation()


def check_wavenumber(k: Any) -> float:
    """Return `k` if it is a number from 0 to infinity."""
    if isinstance(k, float) and k == math.inf:
        return k
    return float(checks.nonnegative(checks.real(k, "k"), "k"))


def _degree(degree: Any) -> int:
    degree = checks.integer(degree, "degree", 1)
    require(f"a vertex of degree {degree}", costs.matrix_algebra(degree))
    return degree


def vertex_scattering_matrix(condition: Condition, degree: int, k: float = math.inf) -> Complexes:
    """Return the matrix S(k) of a vertex, eq. (2.3).

    Parameters
    ----------
    condition : Condition
        The condition at the vertex.
    degree : int
        The number of edge ends at the vertex.
    k : float
        The wavenumber. The default is the high-energy limit.

    Returns
    -------
    ndarray, shape (degree, degree)
        S[i, j] is the amplitude to leave by the edge end i after arriving by the end j.

    See Also
    --------
    scattering_matrix, preferred_orientation_matrix

    Examples
    --------
    >>> import qglib as qg
    >>> qg.vertex_scattering_matrix(qg.Kirchhoff(), 4).real[0]
    array([-0.5,  0.5,  0.5,  0.5])
    """
    return check_condition(condition, "condition").scattering(_degree(degree), check_wavenumber(k))


def scattering_matrix(graph: QuantumGraph, k: float = math.inf) -> Complexes:
    """Return the matrix S(k) of a graph, on its bonds.

    The bond 2e runs along edge e = (u, v) from u to v, and the bond 2e + 1 runs back, so the
    reversal of the bond b is ``b ^ 1``.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    k : float
        The wavenumber. The default is the high-energy limit.

    Returns
    -------
    ndarray, shape (2E, 2E)
        Entry [b, a] is the amplitude to go from the bond a into the bond b. It includes the
        magnetic phase of b.

    See Also
    --------
    vertex_scattering_matrix, evolution_operator

    Examples
    --------
    >>> import qglib as qg
    >>> interval = qg.QuantumGraph([(0, 1)], 1.0, {1: qg.Dirichlet()})
    >>> qg.scattering_matrix(interval).real
    array([[ 0.,  1.],
           [-1.,  0.]])
    """
    size = 2 * len(check_graph(graph).edges)
    k = check_wavenumber(k)
    require(f"the scattering matrix of {size // 2} edges", costs.loop(size**2, 1, arrays=4))
    matrix = np.zeros((size, size), dtype=complex)
    for condition, ends in zip(graph.conditions, graph.ends, strict=True):
        leaving = np.array(ends)
        matrix[np.ix_(leaving, leaving ^ 1)] = condition.scattering(len(ends), k)
    return np.exp(1j * np.outer(graph.flux, [1, -1])).reshape(-1, 1) * matrix


def evolution_operator(graph: QuantumGraph, k: float) -> Complexes:
    """Return U(k) = exp(ikL) S(k), which moves a wave on by one bond.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    k : float
        The wavenumber.

    Returns
    -------
    ndarray, shape (2E, 2E)
        For k > 0, the multiplicity of its eigenvalue 1 is that of k² in the spectrum of the graph.

    See Also
    --------
    scattering_matrix, eigenphase_form_factor

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> ring = qg.QuantumGraph([(0, 0)], 2 * np.pi)
    >>> np.allclose(qg.evolution_operator(ring, 1.0), np.eye(2))  # so k = 1 is a double level
    True
    """
    k = checks.real(k, "k")
    matrix = scattering_matrix(graph, k)
    return np.exp(1j * k * np.repeat(graph.lengths, 2))[:, None] * matrix


def preferred_orientation_matrix(degree: int, k: float) -> Floats:
    """Return the closed form (4.1) of S(k) at a preferred-orientation vertex.

    Parameters
    ----------
    degree : int
        The number of edge ends at the vertex.
    k : float
        A positive wavenumber.

    Returns
    -------
    ndarray, shape (degree, degree)
        Real and orthogonal.

    See Also
    --------
    vertex_scattering_matrix, preferred_orientation_limit

    Examples
    --------
    >>> import qglib as qg
    >>> qg.preferred_orientation_matrix(4, 3.0)[0]
    array([ 0.4,  0.8, -0.4,  0.2])
    """
    degree = _degree(degree)
    k = checks.real(k, "k", positive=True)
    if degree == 1:
        return np.ones((1, 1))
    eta = (1 - k) / (1 + k)
    powers = eta ** np.arange(degree)
    # Each ratio (1 - η^m)/(1 - η^d) is written with geometric sums: no 0/0 as η → ±1.
    step = 2 - degree % 2
    total = powers[::step].sum()
    i, j = np.indices((degree, degree))
    matrix = (1.0 if step == 2 else 2 / (1 + k)) * powers[(j - i - 1) % degree] / total
    np.fill_diagonal(matrix, -eta * powers[: degree - 2 : step].sum() / total)
    return matrix


def preferred_orientation_limit(degree: int) -> Floats:
    """Return the high-energy limit of eq. (4.1).

    Parameters
    ----------
    degree : int
        The number of edge ends at the vertex.

    Returns
    -------
    ndarray, shape (degree, degree)
        The matrix of eq. (4.2) for an even degree, and the identity for an odd one.

    See Also
    --------
    preferred_orientation_matrix

    Examples
    --------
    >>> import qglib as qg
    >>> qg.preferred_orientation_limit(4)[0]
    array([ 0.5,  0.5, -0.5,  0.5])
    """
    degree = _degree(degree)
    signs = (-1.0) ** np.arange(degree)
    return np.eye(degree) - (0 if degree % 2 else 2 / degree) * np.outer(signs, signs)


@overload
def violation_measure(degree: int, k: float, condition: Condition = ...) -> float: ...
@overload
def violation_measure(degree: int, k: ArrayLike, condition: Condition = ...) -> Floats: ...
def violation_measure(
    degree: int, k: ArrayLike, condition: Condition = _PREFERRED
) -> float | Floats:
    """Return M_d(k) = ‖S(k) - S(k)ᵀ‖, eq. (4.3): how far a vertex breaks time reversal.

    Parameters
    ----------
    degree : int
        The number of edge ends at the vertex.
    k : float or array_like
        Wavenumbers.
    condition : Condition
        The condition at the vertex.

    Returns
    -------
    float or ndarray
        The operator norm, from 0 to 2, at each `k`.

    See Also
    --------
    violation_measure_closed_form, vertex_scattering_matrix

    Examples
    --------
    >>> import qglib as qg
    >>> qg.violation_measure(4, [1.0, 3.0]).round(12)
    array([2. , 1.2])
    """
    degree = _degree(degree)
    k = checks.nonnegative(k, "k")
    check_condition(condition, "condition")
    require("the violation measure", costs.matrix_algebra(degree, k.size))
    matrices = (condition.scattering(degree, value) for value in k.flat)
    return np.array([np.linalg.norm(s - s.T, 2) for s in matrices]).reshape(k.shape)[()]


@overload
def violation_measure_closed_form(degree: int, k: float) -> float: ...
@overload
def violation_measure_closed_form(degree: int, k: ArrayLike) -> Floats: ...
def violation_measure_closed_form(degree: int, k: ArrayLike) -> float | Floats:
    """Return eq. (4.9), the closed form of M_d(k) at a preferred-orientation vertex.

    Parameters
    ----------
    degree : {3, 4}
        The number of edge ends at the vertex.
    k : float or array_like
        Wavenumbers.

    Returns
    -------
    float or ndarray
        The measure at each `k`.

    See Also
    --------
    violation_measure

    Examples
    --------
    >>> import qglib as qg
    >>> qg.violation_measure_closed_form(4, [1.0, 3.0])
    array([2. , 1.2])
    """
    degree = _degree(degree)
    k = checks.nonnegative(k, "k")
    if degree not in (3, 4):
        raise ValueError(f"eq. (4.9) covers degree 3 and 4, got {degree}: use violation_measure")
    peak = math.sqrt(3) if degree == 3 else 1.0
    return 4 * peak * k / (peak**2 + k**2)
