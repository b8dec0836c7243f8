"""Periodic orbits, listed one by one or counted by their number of transmissions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from qglib._rational import Amplitude, scaled_scattering_matrix
from qglib._support import checks, costs
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require

__all__ = ["PeriodicOrbit", "closed_walk_counts", "orbit_counts", "periodic_orbits"]

_STEPS_TO_SETTLE = 64  # after these, the number of walks grows at a steady rate
_WALK_SECONDS = 5e-6  # for each walk that is listed, over its number of steps
_ORBIT_DOUBLES = 38  # the room that an orbit takes, without its bonds


@dataclass(frozen=True, slots=True)
class PeriodicOrbit:
    """A closed walk, up to a cyclic shift.

    Attributes
    ----------
    bonds : tuple of int
        The first of its shifts in lexicographic order. The bond b runs along the edge b // 2.
    amplitude : Fraction, float or complex
        A_p, the product of the entries of S along it. It is a `Fraction` only in the limit.
    length : float
        The sum of the lengths of its bonds.
    repetition : int
        How many times r_p it repeats a shorter orbit, or 1.

    See Also
    --------
    periodic_orbits, qglib.plotting.draw_orbit

    Examples
    --------
    >>> import qglib as qg
    >>> qg.periodic_orbits(qg.QuantumGraph([(0, 1)], 1.5), 4)
    [PeriodicOrbit(bonds=(0, 1, 0, 1), amplitude=Fraction(1, 1), length=6.0, repetition=2)]
    """

    bonds: tuple[int, ...]
    amplitude: Amplitude
    length: float
    repetition: int

    @property
    def reversal(self) -> tuple[int, ...]:
        """The `bonds` of the same orbit run backwards."""
        back = tuple(bond ^ 1 for bond in reversed(self.bonds))
        return min(back[i:] + back[:i] for i in range(len(back)))

    @property
    def transmissions(self) -> int:
        """The number of steps that do not turn back along the same edge."""
        return sum(bond != self.bonds[i - 1] ^ 1 for i, bond in enumerate(self.bonds))


def bond_adjacency(graph: QuantumGraph) -> Any:
    """Return the sparse matrix with a 1 at [b, a] where the bond b can follow the bond a."""
    vertex = np.repeat(np.arange(len(graph.ends)), graph.degrees)
    leaves = scipy.sparse.csr_array((np.ones(len(vertex)), (np.concatenate(graph.ends), vertex)))
    return leaves @ leaves[np.arange(len(vertex)) ^ 1].T


def _log_walks(graph: QuantumGraph, n: int) -> float:
    """Estimate the logarithm of the number of walks of `n` bonds."""
    steps = bond_adjacency(graph)
    walks = np.ones(steps.shape[0])
    total = math.log(steps.shape[0])
    rate = 0.0
    for _ in range(min(n, _STEPS_TO_SETTLE) - 1):
        walks = steps @ (walks / walks.sum())
        rate = math.log(walks.sum())
        total += rate
    return total + rate * max(n - _STEPS_TO_SETTLE, 0)


def _listing_cost(graph: QuantumGraph, n: int) -> costs.Cost:
    walks = costs.bounded_exp(_log_walks(graph, n))
    orbits = walks / len(graph.vertices) / n + 1
    copying = 10 * costs.MULTIPLY_SECONDS * n**2
    memory = costs.array(orbits * (_ORBIT_DOUBLES + n)).memory
    return costs.Cost(_WALK_SECONDS * walks / n + copying, memory)


def periodic_orbits(graph: QuantumGraph, n: int, *, k: float | None = None) -> list[PeriodicOrbit]:
    """List every periodic orbit of `n` bonds.

    Without `k`, this is the limit of high energy, whatever the `scale` of the vertices.

    Their number grows exponentially: this is the brute-force check on the faster sums.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    n : int
        The number of steps.
    k : float, optional
        The wavenumber at which S is taken, as in `scattering_matrix`.

    Returns
    -------
    list of PeriodicOrbit
        In the order of their `bonds`. Those of amplitude zero are included.

    See Also
    --------
    orbit_counts, class_amplitudes

    Examples
    --------
    >>> import qglib as qg
    >>> triangle = qg.QuantumGraph([(0, 1), (1, 2), (2, 0)], 1.0)
    >>> [(p.bonds, p.reversal) for p in qg.periodic_orbits(triangle, 3)]
    [((0, 2, 4), (1, 5, 3)), ((1, 5, 3), (0, 2, 4))]
    """
    n = checks.integer(n, "n", 1)
    require(f"listing the orbits of {n} steps", _listing_cost(check_graph(graph), n))
    scaled = scaled_scattering_matrix(graph, k)
    orbits = []
    for bonds, period in _necklaces(graph, n):
        product = math.prod(scaled.matrix[bond, bonds[i - 1]] for i, bond in enumerate(bonds))
        length = math.fsum(graph.lengths[bond // 2] for bond in bonds)
        orbits.append(PeriodicOrbit(bonds, scaled.unscaled(product, n), length, n // period))
    return orbits


def _necklaces(graph: QuantumGraph, n: int) -> Iterator[tuple[tuple[int, ...], int]]:
    """Yield each closed walk that is the first of its shifts, in order, with its period."""
    after = {end ^ 1: sorted(ends, reverse=True) for ends in graph.ends for end in ends}
    # Only prefixes of a lexicographically first shift are extended. Each carries its period.
    stack: list[tuple[tuple[int, ...], int]] = [((b,), 1) for b in sorted(after, reverse=True)]
    while stack:
        bonds, period = stack.pop()
        if len(bonds) < n:
            for bond in after[bonds[-1]]:
                if bond >= bonds[-period]:
                    repeats = bond == bonds[-period]
                    stack.append(((*bonds, bond), period if repeats else len(bonds) + 1))
        elif n % period == 0 and bonds[0] in after[bonds[-1]]:
            yield bonds, period


def closed_walk_counts(graph: QuantumGraph, n: int) -> list[int]:
    """Count the closed walks of `n` bonds by their number of transmissions.

    An orbit p is n/r_p closed walks. The counts are the coefficients of tr (R + xT)ⁿ, where R holds
    the reflections and T the transmissions.

    Parameters
    ----------
    graph : QuantumGraph
        Only its shape matters.
    n : int
        The number of steps.

    Returns
    -------
    list of int
        The counts for t = 0, 1, ..., n transmissions.

    See Also
    --------
    orbit_counts

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> qg.closed_walk_counts(qg.QuantumGraph(nx.complete_graph(4), 1.0), 4)
    [12, 0, 48, 0, 24]
    """
    n = checks.integer(n, "n", 1)
    size = 2 * len(check_graph(graph).edges)
    bits = n * max(graph.degrees).bit_length() + size.bit_length()  # x = 2^bits keeps them apart
    integer_bytes = 40 + n * bits // 8
    seconds = costs.MULTIPLY_SECONDS * n * size**2 * (200 + integer_bytes)
    require(f"counting the walks of {n} steps", costs.Cost(seconds, 3 * size * integer_bytes))
    trace = 0
    for start in range(size):
        walks: NDArray[Any] = np.zeros(size, dtype=object)
        walks[start] = 1
        for _ in range(n):
            back = walks[np.arange(size) ^ 1]
            for ends in map(list, graph.ends):
                walks[ends] = back[ends] + ((back[ends].sum() - back[ends]) << bits)
        trace += walks[start]
    return [trace >> (t * bits) & ((1 << bits) - 1) for t in range(n + 1)]


def orbit_counts(graph: QuantumGraph, n: int) -> list[int]:
    """Count the periodic orbits of `n` bonds by their number of transmissions.

    Parameters
    ----------
    graph : QuantumGraph
        Only its shape matters.
    n : int
        The number of steps.

    Returns
    -------
    list of int
        The counts for t = 0, 1, ..., n transmissions.

    See Also
    --------
    closed_walk_counts, periodic_orbits, paper_orbit_count

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> qg.orbit_counts(qg.QuantumGraph(nx.complete_graph(4), 1.0), 4)
    [6, 0, 12, 0, 6]
    """
    fixed = closed_walk_counts(graph, n)
    n = len(fixed) - 1
    periods = [math.gcd(shift, n) for shift in range(1, n)]  # Burnside's lemma, over the shifts
    for period in set(periods):
        for t, count in enumerate(closed_walk_counts(graph, period)):
            fixed[t * n // period] += periods.count(period) * count
    return [count // n for count in fixed]
