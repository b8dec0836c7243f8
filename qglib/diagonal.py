"""The diagonal approximation: exactly for any graph, and the paper's formulas for K_V."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, xlogy

from qglib._rational import ROUNDING, scattering_at
from qglib._support import checks, costs
from qglib._support.checks import Floats, Integers
from qglib._support.display import progress
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require
from qglib.orbits import bond_adjacency

__all__ = [
    "diagonal_form_factor",
    "paper_diagonal_closed_form",
    "paper_diagonal_sum",
    "paper_orbit_count",
    "paper_two_step_peak",
]

_NEGLIGIBLE = 1e-40
_LARGEST_STEPS = 10**11  # rounding in W is magnified n times
_VALUE_SECONDS = 1e-3  # for each n, however small the graph


def _divisors(n: int) -> list[int]:
    candidates = np.arange(1, math.isqrt(n) + 1)
    low = candidates[n % candidates == 0].tolist()
    return sorted({*low, *(n // divisor for divisor in low)})


def _prime_factors(divisors: list[int]) -> list[int]:
    """Those of a number's ascending `divisors` that are prime."""
    primes: list[int] = []
    for divisor in divisors[1:]:
        if all(divisor % prime for prime in primes):
            primes.append(divisor)
    return primes


class _RegularWeights(NamedTuple):
    """One weight for every reflection and one for every transmission, on a regular graph."""

    reflection: complex
    transmission: complex
    degree: int
    adjacency_spectrum: NDArray[Any]

    def trace(self, period: int, repeats: int) -> float:
        """As in the Ihara-Bass formula, the spectrum on the bonds follows from the adjacency's."""
        onward = self.transmission**repeats
        excess = self.reflection**repeats - onward
        centre = onward * self.adjacency_spectrum / 2
        root = np.sqrt(centre**2 + excess * (excess + onward * self.degree) + 0j)
        paired = (centre + root) ** period + (centre - root) ** period
        edges_less_vertices = len(self.adjacency_spectrum) * (self.degree / 2 - 1)
        return (paired.sum() + edges_less_vertices * (excess**period + (-excess) ** period)).real


class _GeneralWeights(NamedTuple):
    """Any weight for each step between bonds, as a sparse matrix."""

    matrix: Any

    def trace(self, period: int, repeats: int) -> float:
        """tr Xᵖ, where p is `period` and X holds the weights to the power `repeats`."""
        weights = self.matrix.power(repeats)
        if _bound(weights) ** period < _NEGLIGIBLE:
            return 0.0
        return np.trace(np.linalg.matrix_power(weights.toarray(), period)).real


def _bound(weights: Any) -> float:
    """A bound on the factor by which one step can multiply the total weight of the walks."""
    return min(abs(weights).sum(axis=0).max(), 1)


def _step_weights(graph: QuantumGraph, k: float | None) -> tuple[Floats, Any]:
    """A step's weight when an orbit is paired with itself, and with its reversal.

    For a symmetric S the two are equal.
    """
    scattering = scattering_at(graph, k)
    reverse = np.arange(len(scattering)) ^ 1
    return np.abs(scattering) ** 2, scattering * scattering[np.ix_(reverse, reverse)].T.conj()


def _weights(graph: QuantumGraph, matrix: Any) -> _RegularWeights | _GeneralWeights:
    rows, columns = bond_adjacency(graph).nonzero()
    reflections = matrix[rows, columns][rows == columns ^ 1]
    transmissions = matrix[rows, columns][rows != columns ^ 1]
    degree = len(graph.ends[0])
    is_regular = degree > 1 and set(graph.degrees) == {degree}
    if not is_regular or max(np.std(reflections), np.std(transmissions)) >= ROUNDING:
        return _GeneralWeights(scipy.sparse.csr_array(matrix))
    vertex = np.argsort(np.concatenate(graph.ends)) // degree
    adjacency = np.zeros((len(graph.ends), len(graph.ends)))
    np.add.at(adjacency, (vertex, vertex[np.arange(len(vertex)) ^ 1]), 1)
    spectrum = np.linalg.eigvalsh(adjacency)
    return _RegularWeights(reflections.mean(), transmissions.mean(), degree, spectrum)


class _ClosedLoop(NamedTuple):
    """An orbit that a wave follows with certainty, as on a ring or through roundabouts."""

    period: int
    size: float  # of its reversal's amplitude; 0 also if it is its own reversal, and has no partner
    phase: float  # of its amplitude over its reversal's

    def term(self, steps: int) -> float:
        repeats, rest = divmod(steps, self.period)
        with_reversal = self.size**repeats * math.cos(self.phase * repeats)
        return 0 if rest else self.period**2 * (1 + with_reversal)


def _take_closed_loops(with_itself: Floats, with_reversal: Any) -> list[_ClosedLoop]:
    """Remove them from both weights: they never fade, so terms of order n² would cancel."""
    arrivals, departures = np.nonzero(with_itself > 1 - ROUNDING)
    certain = nx.DiGraph(zip(departures.tolist(), arrivals.tolist(), strict=True))
    loops = []
    for bonds in nx.simple_cycles(certain):
        entries = (np.roll(bonds, -1), bonds)
        product = with_reversal[entries].prod()
        steps = set(zip(bonds, bonds[1:] + bonds[:1], strict=True))
        reversed_steps = {(arrival ^ 1, departure ^ 1) for departure, arrival in steps}
        is_own_reversal = steps == reversed_steps
        size = 1.0 if abs(product) > 1 - len(bonds) * ROUNDING else float(abs(product))
        loops.append(_ClosedLoop(len(bonds), 0 if is_own_reversal else size, np.angle(product)))
        with_itself[:, bonds] = with_reversal[:, bonds] = 0
    return loops


def _even_periods(n: Integers) -> dict[int, set[int]]:
    """For each number of repeats, the even periods that make up one of the `n`."""
    periods = defaultdict(set)
    for steps in n[n % 2 == 0].tolist():
        for repeats in _divisors(steps // 2):
            periods[repeats].add(steps // repeats)
    return periods


def _retracing(probabilities: Any, periods: dict[int, set[int]]) -> dict[tuple[int, int], float]:
    """The weight of the walks that turn, go half of an even period, turn, and come back.

    `periods` lists those wanted for each number of repeats. The result is by (repeats, period).
    """
    bonds = np.arange(probabilities.shape[0])
    both_ways = probabilities.multiply(probabilities[bonds ^ 1][:, bonds ^ 1].T).tocsr()
    first_turn = probabilities[bonds, bonds ^ 1]
    second_turn = probabilities[bonds ^ 1, bonds]
    distinct, where = np.unique(both_ways.data, return_inverse=True)
    result = {}
    for repeats, wanted in periods.items():
        both_ways.data = (distinct**repeats)[where]
        weights = first_turn**repeats
        reached = 2
        for period in sorted(wanted):
            weights = _advance(both_ways, weights, (period - reached) // 2)
            reached = period
            result[repeats, period] = float(weights @ second_turn**repeats)
    return result


def _advance(matrix: Any, vector: Floats, steps: int) -> Floats:
    """matrixˢᵗᵉᵖˢ vector: step by step while that is cheap, and then by repeated squaring."""
    cheap = min(steps, 100 + int(costs.matrix_algebra(len(vector)).seconds / costs.CALL_SECONDS))
    for _ in range(cheap):
        if vector.max() < _NEGLIGIBLE:
            return np.zeros(len(vector))
        vector = matrix @ vector
    if steps == cheap:
        return vector
    return np.linalg.matrix_power(matrix.toarray(), steps - cheap) @ vector


def diagonal_form_factor(graph: QuantumGraph, n: ArrayLike, *, k: float | None = None) -> Floats:
    """Return the diagonal approximation: the terms q = p and q = reversed p of eq. (5.2).

    Without `k`, this is the limit of high energy, whatever the `scale` of the vertices.

    Nothing is neglected: a repeated orbit has its weight 1/r², and an orbit that is its own
    reversal is paired once.

    Parameters
    ----------
    graph : QuantumGraph
        Its S need not be symmetric: each reversal enters with its own amplitude.
    n : int or array_like
        The number of steps, n = 2Eτ.
    k : float, optional
        The wavenumber at which S is taken, as in `scattering_matrix`.

    Returns
    -------
    float or ndarray
        The sum of those terms at each `n`.

    See Also
    --------
    exact_form_factor, paper_diagonal_sum

    Notes
    -----
    With ``W = |S|²`` entry by entry, the leading term is (n/E) tr Wⁿ. Möbius inversion over the
    divisors of n corrects it for repetitions. Rounding gives a relative error of about 1e-15 n.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k7 = qg.QuantumGraph(nx.complete_graph(7), 1.0, qg.PreferredOrientation())
    >>> qg.diagonal_form_factor(k7, [2, 21]).round(4)
    array([0.3951, 0.9996])
    """
    n = checks.integers(n, "n", 1)
    size = 2 * len(check_graph(graph).edges)
    largest = int(n.max(initial=1))
    job = f"the diagonal sum for {size // 2} edges"
    matrices = costs.loop(size**2, 2, arrays=12)
    divisions = costs.loop(math.isqrt(largest), n.size)
    seconds = matrices.seconds + divisions.seconds + _VALUE_SECONDS * n.size
    require(job, costs.Cost(seconds, matrices.memory))
    if largest > _LARGEST_STEPS:
        raise ValueError(f"n is too large: double precision cannot resolve the power {largest}")
    with_itself, with_reversal = _step_weights(graph, k)
    loops = Counter(_take_closed_loops(with_itself, with_reversal))
    pairings = [_weights(graph, with_itself)]
    if np.abs(with_reversal - with_itself).max() > ROUNDING:
        pairings.append(_weights(graph, with_reversal))
    if any(isinstance(weights, _GeneralWeights) for weights in pairings):
        require(job, costs.matrix_algebra(size, n.size * math.log2(2 * largest) / 2))

    retracing = _retracing(scipy.sparse.csr_array(with_itself), _even_periods(n))

    def at(steps: int) -> float:
        divisors = _divisors(steps)
        all_primes = _prime_factors(divisors)
        total = sum(count * loop.term(steps) for loop, count in loops.items())
        for period in divisors:
            repeats = steps // period
            primes = [prime for prime in all_primes if repeats % prime == 0]
            pairs = 2 * sum(weights.trace(period, repeats) for weights in pairings) / len(pairings)
            total += period * math.prod(1 - prime for prime in primes) * pairs
            if period % 2 == 0:  # such an orbit has two turning points to start from
                own_reversals = retracing[repeats, period] / 2
                total -= period**2 * math.prod(1 - prime**2 for prime in primes) * own_reversals
        return max(total / size, 0.0)

    values = progress(map(at, n.ravel().tolist()), n.size, "diagonal sum", "values")
    return np.array(list(values)).reshape(n.shape)[()]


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


def paper_diagonal_sum(vertices: int, n: ArrayLike) -> Floats:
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


def paper_diagonal_closed_form(vertices: int, n: ArrayLike) -> Floats:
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
