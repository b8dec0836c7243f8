"""Self-adjoint vertex conditions.

Each is a unitary U in (U - I)Ψ + i(U + I)Ψ' = 0, eq. (2.1), with derivatives pointing into the
edges. The rest of qglib sees a condition through its `modes`.
"""

from __future__ import annotations

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike, NDArray

from qglib._support import checks, costs
from qglib._support.checks import Complexes, Floats
from qglib.jobs import require

__all__ = ["Condition", "Delta", "Dirichlet", "Kirchhoff", "PreferredOrientation", "Unitary"]

Modes = tuple[NDArray[Any], Floats]

_EPS = float(np.finfo(float).eps)
_UNITARY_TOLERANCE = 1e-10


class Condition(ABC):
    """The base class of vertex conditions.

    For one of your own, define `modes`, from which all else follows. A class that overrides
    `scattering` or `unitary` is refused. A graph keeps what it has computed, so do not change a
    condition once it is in one.

    See Also
    --------
    Kirchhoff, Dirichlet, Delta, PreferredOrientation, Unitary

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> class Neumann(qg.Condition):
    ...     def modes(self, degree):
    ...         return np.eye(degree), np.zeros(degree)
    >>> Neumann().unitary(2).real
    array([[1., 0.],
           [0., 1.]])
    """

    @abstractmethod
    def modes(self, degree: int) -> Modes:
        """Return the Robin directions and their couplings.

        An eigenvector of U with eigenvalue exp(iθ) ≠ -1 is a Robin direction: along it, ψ' = λψ
        with the coupling λ = -tan(θ/2). Along the other eigenvectors, ψ = 0.

        Parameters
        ----------
        degree : int
            The number of edge ends at the vertex.

        Returns
        -------
        directions : ndarray, shape (degree, r)
            Orthonormal columns.
        couplings : ndarray, shape (r,)
            The λ of each.
        """

    def robin_rank(self, degree: int) -> int:
        """Return the number of Robin directions.

        Parameters
        ----------
        degree : int
            The number of edge ends at the vertex. One that does not fit raises ValueError.

        Returns
        -------
        int
            The r of `modes`.
        """
        return len(self.modes(degree)[1])

    def scattering(self, degree: int, k: float) -> Complexes:
        """Return S(k), unchecked; `qglib.vertex_scattering_matrix` is the checked form.

        Parameters
        ----------
        degree : int
            The number of edge ends at the vertex.
        k : float
            The wavenumber, from 0 to infinity.

        Returns
        -------
        ndarray, shape (degree, degree)
            Complex and unitary.
        """
        require(f"a vertex of degree {degree}", costs.matrix_algebra(degree))
        directions, couplings = self.modes(degree)
        phases = np.exp(-2j * np.arctan2(couplings, k))  # (k - iλ)/(k + iλ), also at 0 and ∞
        return (directions * (1 + phases)) @ directions.conj().T - np.eye(degree)

    def unitary(self, degree: int) -> Complexes:
        """Return the matrix U of eq. (2.1).

        Parameters
        ----------
        degree : int
            The number of edge ends at the vertex.

        Returns
        -------
        ndarray, shape (degree, degree)
            It equals S(1).
        """
        return self.scattering(checks.integer(degree, "degree", 1), 1.0)


def _robin(sine: Floats, cosine: Floats, tolerance: float) -> tuple[NDArray[np.bool_], Floats]:
    """From sin and cos of half of U's eigenphases: the Robin directions, and their couplings.

    An eigenvalue within `tolerance` of -1 or 1 is taken as exactly that. Otherwise rounding
    would decide the high-energy limit, and could bind a state of energy -1e32 or -1e-16.
    """
    keep = np.abs(cosine) > tolerance / 2
    is_coupled = np.abs(sine[keep]) > max(tolerance, _EPS)
    return keep, np.where(is_coupled, -sine[keep] / cosine[keep], 0.0)


@dataclass(frozen=True)
class Delta(Condition):
    """The δ coupling: ψ is continuous, and Σψ' = `alpha` ψ.

    Parameters
    ----------
    alpha : float
        The strength, an inverse length. A negative one attracts.

    See Also
    --------
    Kirchhoff, negative_eigenvalues

    Examples
    --------
    >>> import qglib as qg
    >>> qg.vertex_scattering_matrix(qg.Delta(2.0), 2, k=1.0).round(12)[0]
    array([-0.5-0.5j,  0.5-0.5j])
    """

    alpha: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "alpha", checks.real(self.alpha, "alpha"))

    def modes(self, degree: int) -> Modes:
        return np.full((degree, 1), degree**-0.5), np.array([self.alpha / degree])


@dataclass(frozen=True)
class Kirchhoff(Condition):
    """Neumann-Kirchhoff conditions: ψ is continuous, and Σψ' = 0.

    See Also
    --------
    Delta, Dirichlet, PreferredOrientation

    Examples
    --------
    >>> import qglib as qg
    >>> qg.Kirchhoff().unitary(4).real[0]
    array([-0.5,  0.5,  0.5,  0.5])
    """

    def modes(self, degree: int) -> Modes:
        return Delta(0.0).modes(degree)


@dataclass(frozen=True)
class Dirichlet(Condition):
    """The condition ψ = 0, on every edge end at the vertex.

    See Also
    --------
    Kirchhoff, Delta

    Examples
    --------
    >>> import qglib as qg
    >>> qg.Dirichlet().unitary(1).real
    array([[-1.]])
    """

    def modes(self, degree: int) -> Modes:
        return np.zeros((degree, 0)), np.zeros(0)


@dataclass(frozen=True)
class PreferredOrientation(Condition):
    """The cyclic shift U of eq. (2.2), which couples each edge end to the next.

    Parameters
    ----------
    mu : float
        The distortion of eq. (3.1): U is multiplied by exp(i `mu`).
    scale : float
        The length ℓ of the footnote to eq. (2.3): S depends on k only through k ℓ.

    See Also
    --------
    preferred_orientation_matrix, preferred_orientation_limit, violation_measure

    Examples
    --------
    >>> import qglib as qg
    >>> qg.PreferredOrientation().unitary(3).real.round().astype(int)
    array([[0, 1, 0],
           [0, 0, 1],
           [1, 0, 0]])
    """

    mu: float = 0.0
    scale: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "mu", checks.real(self.mu, "mu"))
        object.__setattr__(self, "scale", checks.real(self.scale, "scale", positive=True))

    def modes(self, degree: int) -> Modes:
        require(f"a vertex of degree {degree}", costs.array(3 * degree**2))
        keep, couplings = self._robin_waves(degree)
        ends = np.arange(degree)
        roots_of_unity = np.exp(2j * np.pi * ends / degree) / math.sqrt(degree)
        return roots_of_unity[np.outer(ends[keep], ends) % degree].T, couplings / self.scale

    def robin_rank(self, degree: int) -> int:
        return len(self._robin_waves(degree)[1])

    def _robin_waves(self, degree: int) -> tuple[NDArray[np.bool_], Floats]:
        """U's eigenvectors are the plane waves round the vertex."""
        mu = math.remainder(self.mu, 2 * math.pi)
        waves = np.arange(degree)
        # Nothing is added to mu where these vanish, so that a tiny mu keeps its digits.
        sine = np.sin(mu / 2 + np.pi * (waves / degree))
        cosine = -np.sin(mu / 2 + np.pi * ((2 * waves - degree) / (2 * degree)))
        rounding_of_mu = 4 * _EPS * min(abs(self.mu), 1e3)
        return _robin(sine, cosine, rounding_of_mu)


class Unitary(Condition):
    """Any self-adjoint condition, given by its unitary matrix.

    Parameters
    ----------
    U : array_like, shape (degree, degree)
        The matrix of eq. (2.1), unitary to 1e-10. Rows and columns follow the cyclic order of the
        edge ends. An eigenvalue that equals ±1 to the accuracy of `U` is taken as exactly ±1.

    See Also
    --------
    Condition, PreferredOrientation, vertex_scattering_matrix

    Notes
    -----
    U is the scattering matrix at k = 1 only, in the unit of your lengths. At high energy, each of
    its eigenvalues but -1 turns into 1. So a cyclic shift of three ends is no circulator there, but
    a mirror. ``PreferredOrientation(scale=1 / k0)`` is that circulator at k = k0, and passes 99% of
    the power to the right end for 0.87 k0 < k < 1.14 k0.

    Examples
    --------
    >>> import qglib as qg
    >>> transparent = qg.Unitary([[0, 1], [1, 0]])
    >>> abs(qg.vertex_scattering_matrix(transparent, 2)).round(12)
    array([[0., 1.],
           [1., 0.]])
    """

    def __init__(self, U: ArrayLike) -> None:
        checks.require_plain(U, "U")
        try:
            matrix = np.array(U, dtype=complex)
        except (TypeError, ValueError):
            raise TypeError(f"U must be a square matrix of numbers, got {U!r:.60}") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
            raise ValueError(f"U must be a square matrix, got shape {matrix.shape}")
        if not np.isfinite(matrix).all():
            raise ValueError("U must be finite, but contains NaN or infinity")
        require(f"a {len(matrix)}×{len(matrix)} matrix U", costs.matrix_algebra(len(matrix), 10))
        defect = np.linalg.norm(matrix.conj().T @ matrix - np.eye(len(matrix)), 2)
        if defect > _UNITARY_TOLERANCE:
            raise ValueError(f"U is not unitary: the norm of U*U - I is {defect:.2g}")
        triangle, vectors = scipy.linalg.schur(matrix, output="complex")
        tolerance = float(4 * defect + 16 * len(matrix) * _EPS)
        roots = np.sqrt(np.diag(triangle))
        keep, couplings = _robin(roots.imag, roots.real, tolerance)
        self._matrix = matrix
        self._modes = (vectors[:, keep], couplings)

    def modes(self, degree: int) -> Modes:
        size = len(self._matrix)
        if degree != size:
            raise ValueError(f"U has the wrong size: it is {size}×{size}, for degree {degree}")
        return self._modes[0].copy(), self._modes[1].copy()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unitary) and np.array_equal(self._matrix, other._matrix)

    def __hash__(self) -> int:
        return hash(tuple(self._matrix.flat))

    def __repr__(self) -> str:
        return f"Unitary({self._matrix.tolist()})"


def grouping_key(condition: Condition) -> Hashable:
    """Vertices with one key have one condition.

    A caller's own class may have no hash, or an equality that overlooks some of its attributes.
    So only the classes here are compared by value.
    """
    return condition if type(condition).__module__ == __name__ else id(condition)


def check_condition(value: Any, name: str) -> Condition:
    """Return `value` if it is a vertex condition."""
    if isinstance(value, type) and issubclass(value, Condition):
        parameters = inspect.signature(value).parameters.values()
        needed = ", ".join(each.name for each in parameters if each.default is each.empty)
        call = f"{value.__name__}({needed})"
        raise TypeError(f"{name} is the class {value.__name__}: call it, as {call}")
    if not isinstance(value, Condition):
        raise TypeError(f"{name} must be a vertex condition such as Kirchhoff(), got {value!r:.60}")
    for method in "scattering", "unitary":
        if getattr(type(value), method) is not getattr(Condition, method):
            raise TypeError(
                f"{type(value).__name__} overrides `{method}`, but the levels follow from `modes` "
                "alone, and would not agree with it. Define only `modes`, or pass Unitary(U) with "
                "the matrix U of eq. (2.1). For a circulator near the wavenumber k0, use "
                "PreferredOrientation(scale=1 / k0)"
            )
    return value
