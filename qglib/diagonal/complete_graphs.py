"""The paper's diagonal approximation on the complete graph, eqs. (5.3) to (5.6)."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlogy

from qglib._support import checks, costs
from qglib._support.checks import Floats
from qglib.jobs import require


def paper_orbit_count(vertices: int, n: int, t: int) -> Fraction:
    """Return the count in §5.1 of the orbits on the complete graph K_V.

    Parameters
    ----------
    vertices : int
        The number V of vertices, at least 3.
    n : int
        The number of steps.
    t : int
        How many of them are transmissions.

    Returns
    -------
    Fraction
        An estimate, and not always a whole number.

    See Also
    --------
    orbit_counts : The exact count.

    Examples
    --------
    >>> import qglib as qg
    >>> qg.paper_orbit_count(4, 4, 2)
    Fraction(18, 1)
    """
    vertices = checks.integer(vertices, "vertices", 3)
    n = checks.integer(n, "n", 1)
    t = checks.integer(t, "t")
    edges = math.comb(vertices, 2)
    if t < 2 or t > n:
        return Fraction(edges if t == 0 and n % 2 == 0 else 0)
    require("the orbit count", costs.Cost(costs.MULTIPLY_SECONDS * t**2))
    return Fraction(2 * math.comb(n, t) * edges * (vertices - 2) ** (t - 2), n)


@overload
def paper_diagonal_sum(vertices: int, n: int) -> float: ...
@overload
def paper_diagonal_sum(vertices: int, n: ArrayLike) -> Floats: ...
def paper_diagonal_sum(vertices: int, n: ArrayLike) -> float | Floats:
    """Return eq. (5.3), the paper's diagonal sum for K_V, term by term.

    Parameters
    ----------
    vertices : int
        The number V of vertices, at least 3.
    n : int or array_like
        The number of steps, n = 2Eτ.

    Returns
    -------
    float or ndarray
        The sum at each `n`.

    See Also
    --------
    paper_diagonal_closed_form, diagonal_form_factor

    Examples
    --------
    >>> import qglib as qg
    >>> qg.paper_diagonal_sum(7, [2, 21]).round(4)
    array([0.4444, 1.68  ])
    """
    vertices = checks.integer(vertices, "vertices", 3)
    n = checks.integers(n, "n", 1)
    require("eq. (5.3)", costs.loop(int(n.max(initial=0)), n.size))
    transmission = 2 / (vertices - 1)
    reflection = 1 - transmission

    def at(n: int) -> float:
        t = np.arange(2, n + 1)
        logs = gammaln(n + 1) - gammaln(t + 1) - gammaln(n - t + 1)
        logs += xlogy(t - 2, vertices - 2)
        logs += xlogy(2 * t, transmission)
        logs += xlogy(2 * (n - t), reflection)
        return 2 * reflection ** (2 * n) + 2 * n * np.exp(logs).sum()

    return np.array([at(steps) for steps in n.ravel().tolist()]).reshape(n.shape)[()]


@overload
def paper_diagonal_closed_form(vertices: int, n: int) -> float: ...
@overload
def paper_diagonal_closed_form(vertices: int, n: ArrayLike) -> Floats: ...
def paper_diagonal_closed_form(vertices: int, n: ArrayLike) -> float | Floats:
    """Return eq. (5.4), the closed form of the paper's diagonal sum for K_V, before the limit.

    Parameters
    ----------
    vertices : int
        The number V of vertices, at least 3.
    n : int or array_like
        The number of steps, n = 2Eτ.

    Returns
    -------
    float or ndarray
        The value at each `n`. It tends to 2τ, but is too steep at small V.

    See Also
    --------
    paper_diagonal_sum, diagonal_form_factor

    Examples
    --------
    >>> import qglib as qg
    >>> qg.paper_diagonal_closed_form(7, [2, 21]).round(4)
    array([0.4444, 1.68  ])
    """
    degree = checks.integer(vertices, "vertices", 3) - 1
    steps = checks.integers(n, "n", 1).astype(float)
    reflection = 1 - 2 / degree
    onward = degree - 1
    bracket = reflection**2 * (1 - steps / onward**2) - 4 * steps**2 / (degree**2 * onward)
    return 2 * steps / onward**2 + 2 * reflection ** (2 * steps - 2) * bracket


def paper_two_step_peak(vertices: int) -> float:
    """Return eq. (5.6), the form factor of K_V at n = 2.

    Parameters
    ----------
    vertices : int
        The number V of vertices, at least 3.

    Returns
    -------
    float
        The value 2 (1 - 2/(V - 1))⁴, which is exact.

    See Also
    --------
    exact_form_factor, diagonal_form_factor

    Examples
    --------
    >>> import qglib as qg
    >>> qg.paper_two_step_peak(5)
    0.125
    """
    return 2 * (1 - 2 / (checks.integer(vertices, "vertices", 3) - 1)) ** 4
