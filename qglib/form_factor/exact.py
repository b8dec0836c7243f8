"""The periodic-orbit sum (5.2) in full, by length classes.

With incommensurate lengths, two orbits are equally long when they cross each edge equally often.
"""

from __future__ import annotations

import functools
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from qglib._rational import Amplitude, scaled_scattering_matrix
from qglib._support import checks
from qglib._support.checks import Integers
from qglib.form_factor._commensurate import refuse_commensurate
from qglib.form_factor._orbit_sum import OrbitSum
from qglib.graph import QuantumGraph, check_graph


def _every_class(graph: QuantumGraph, n: int, k: float | None) -> OrbitSum:
    n = checks.integer(n, "n", 1)
    return OrbitSum(graph, n, [n] * len(check_graph(graph).edges), k)


def check_crossings(graph: QuantumGraph, crossings: ArrayLike) -> Integers:
    """Return the number of crossings of each edge."""
    edges = len(check_graph(graph).edges)
    given = checks.integers(crossings, "crossings")
    if given.shape not in ((), (edges,)):
        raise ValueError(f"crossings must be one number, or one for each of the {edges} edges")
    if not given.any():
        raise ValueError("crossings must not all be zero")
    return given * np.ones(edges, dtype=np.int64)


def class_amplitude(
    graph: QuantumGraph, crossings: ArrayLike, *, k: float | None = None
) -> Amplitude:
    """Return the summed amplitude of the orbits that cross each edge e just m_e times.

    Without `k`, this is the limit of high energy, whatever the `scale` of the vertices.

    It is the sum of n A_p/r_p over those orbits p, where n = Σ m_e. That is the coefficient of ∏
    z_e^(m_e) in tr (ZS)ⁿ, where z_e = exp(ikℓ_e).

    Parameters
    ----------
    graph : QuantumGraph
        Its lengths do not matter.
    crossings : int or array_like
        The number m_e for each edge, or one m for all.
    k : float, optional
        The wavenumber at which S is taken, as in `scattering_matrix`.

    Returns
    -------
    Fraction, float or complex
        A `Fraction` where the limit of S is rational. The class adds ``|amplitude|²/2E`` to the
        form factor.

    See Also
    --------
    class_amplitudes, sampled_class_amplitude, exact_form_factor

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), 1.0)
    >>> qg.class_amplitude(k5, 1)
    Fraction(165, 64)
    """
    caps = check_crossings(graph, crossings).tolist()
    if any(sum(caps[end // 2] for end in ends) % 2 for ends in graph.ends):
        return scaled_scattering_matrix(graph, k).unscaled(0, 0)  # a walk leaves what it enters
    orbits = OrbitSum(graph, sum(caps), caps, k)
    found = orbits.classes(int(np.flatnonzero(caps)[0]))
    return orbits.scaled.unscaled(found.amplitudes.sum(), orbits.n)


def class_amplitudes(
    graph: QuantumGraph, n: int, *, k: float | None = None
) -> dict[tuple[int, ...], Amplitude]:
    """Return the amplitude of every class of orbits with `n` steps.

    Without `k`, this is the limit of high energy, whatever the `scale` of the vertices.

    Parameters
    ----------
    graph : QuantumGraph
        Its lengths do not matter.
    n : int
        The number of steps.
    k : float, optional
        The wavenumber at which S is taken, as in `scattering_matrix`.

    Returns
    -------
    dict
        For each tuple of crossings, its `class_amplitude`. Those that are zero are left out.

    See Also
    --------
    class_amplitude, exact_form_factor

    Examples
    --------
    >>> import qglib as qg
    >>> triangle = qg.QuantumGraph([(0, 1), (1, 2), (2, 0)], 1.0)
    >>> qg.class_amplitudes(triangle, 3)
    {(1, 1, 1): Fraction(6, 1)}
    """
    orbits = _every_class(graph, n, k)
    edges = len(graph.edges)
    result: dict[tuple[int, ...], Amplitude] = {}
    number = functools.cache(lambda value: orbits.scaled.unscaled(value, orbits.n))
    for keys, amplitudes in orbits.all_classes():
        orbits.budget.check_listing(len(result) + len(keys))
        digits = [orbits.crossings(keys, edge).tolist() for edge in range(edges)]
        for crossings, value in zip(zip(*digits, strict=True), amplitudes, strict=True):
            if value:
                result[crossings] = number(value)
    return result


def exact_form_factor(graph: QuantumGraph, n: int, *, k: float | None = None) -> Fraction | float:
    """Return the form factor as the sum over all pairs of orbits, eq. (5.2).

    Without `k`, this is the limit of high energy, whatever the `scale` of the vertices.

    Parameters
    ----------
    graph : QuantumGraph
        Its lengths must be incommensurate.
    n : int
        The number of steps, n = 2Eτ. The cost grows quickly with it.
    k : float, optional
        The wavenumber at which S is taken, as in `scattering_matrix`.

    Returns
    -------
    Fraction or float
        K at `n`. It is a `Fraction` where the limit of S is rational.

    See Also
    --------
    eigenphase_form_factor, diagonal_form_factor, class_amplitudes

    Notes
    -----
    Lengths are refused if two are equal, or if all lie on a coarse grid, such as whole numbers up
    to 100. Lengths that were measured to three digits pass. A few of their orbits are then equally
    long by chance, so that the graph's own form factor differs from this one by about 2%.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), qg.incommensurate_lengths(10))
    >>> qg.exact_form_factor(k5, 10)
    Fraction(526321, 524288)
    """
    refuse_commensurate(check_graph(graph))
    orbits = _every_class(graph, n, k)
    total = sum((np.abs(found.amplitudes) ** 2).sum() for found in orbits.all_classes())
    bonds = 2 * len(graph.edges)
    if orbits.scaled.is_rational:
        return Fraction(total, bonds * orbits.scaled.scale ** (2 * orbits.n))
    return float(total) / bonds
