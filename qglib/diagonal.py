"""The diagonal approximation: exactly for any graph, and the paper's formulas for K_V."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlogy

from qglib import _checks
from qglib._checks import Floats
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import progress, require
from qglib.orbits import bond_adjacency
from qglib.scattering import scattering_matrix

__all__ = [
    "diagonal_form_factor",
    "paper_diagonal_closed_form",
    "paper_diagonal_sum",
    "paper_orbit_count",
    "paper_two_step_peak",
]


def _divisors(n: int) -> list[int]:
    low = [d for d in range(1, math.isqrt(n) + 1) if n % d == 0]
    return sorted({*low, *(n // d for d in low)})


def _primes(n: int) -> list[int]:
    return [d for d in _divisors(n) if len(_divisors(d)) == 2]


class _Weights:
    """A weight for each step between bonds, and the traces of the powers of their matrix W."""

    def __init__(self, graph: QuantumGraph, matrix: Any) -> None:
        self.matrix, self.size = scipy.sparse.csr_array(matrix), len(matrix)
        rows, columns = bond_adjacency(graph).nonzero()
        back, on = (
            matrix[rows, columns][rows == columns ^ 1],
            matrix[rows, columns][rows != columns ^ 1],
        )
        self.uniform = None
        if len(set(graph.degrees)) == 1 and len(on) and max(np.std(back), np.std(on)) < 1e-14:
            vertex = np.argsort(np.concatenate(graph.ends)) // graph.degrees[0]
            adjacency = np.zeros((len(graph.ends),) * 2)
            np.add.at(adjacency, (vertex, vertex[np.arange(self.size) ^ 1]), 1)
            self.uniform = back.mean(), on.mean(), graph.degrees[0], np.linalg.eigvalsh(adjacency)

    def seconds(self, n: int) -> float:
        return 1e-4 + (0 if self.uniform else 2e-10 * self.size**3 * math.log2(2 * n))

    def trace(self, period: int, repeats: int) -> float:
        """tr Xᵖ, where p is `period` and X holds the entries of W to the power `repeats`."""
        if self.uniform is None:
            x = self.matrix.power(repeats)
            if min(abs(x).sum(axis=0).max(), 1) ** period < 1e-40:  # a bound on each diagonal entry
                return 0.0
            return np.trace(np.linalg.matrix_power(x.toarray(), period)).real
        # One reflection and one transmission weight on a regular graph: as in the Ihara-Bass
        # formula, the spectrum of X follows from that of the V × V adjacency matrix.
        back, on, degree, spectrum = self.uniform
        a, b = back**repeats - on**repeats, on**repeats
        root = np.sqrt((b * spectrum / 2) ** 2 + a * (a + b * degree) + 0j)
        paired = (b * spectrum / 2 + root) ** period + (b * spectrum / 2 - root) ** period
        return (paired.sum() + (self.size / 2 - len(spectrum)) * (a**period + (-a) ** period)).real


def _retracing(m: Any, periods: set[int], repeats: int) -> dict[int, float]:
    """By even period, the weight of the walks that turn, go half of it, turn, and come back."""
    m, bonds = m.power(repeats), np.arange(m.shape[0])
    both_ways, weights = m.multiply(m[bonds ^ 1][:, bonds ^ 1].T), m[bonds, bonds ^ 1]
    turn, result = m[bonds ^ 1, bonds], dict.fromkeys(periods, 0.0)
    for period in range(2, max(periods) + 1, 2):
        if weights.max() < 1e-100:
            break
        if period in periods:
            result[period] = float(weights @ turn)
        weights = both_ways @ weights
    return result


def diagonal_form_factor(graph: QuantumGraph, n: ArrayLike) -> Floats:
    """Return the terms q = p and q = reversed p of eq. (5.2), at the integers `n` = 2Eτ.

    Nothing is neglected: a repeated orbit has its weight 1/r², an orbit that is its own reversal
    is paired once, and S, taken at high energy, need not be symmetric.

    Notes
    -----
    With M = \\|S\\|² entry by entry, the leading term is (n/E) tr Mⁿ. Möbius inversion over the
    divisors of n corrects it for repetitions.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k7 = qg.QuantumGraph(nx.complete_graph(7), 1.0, qg.PreferredOrientation())
    >>> qg.diagonal_form_factor(k7, [2, 21]).round(4)
    array([0.3951, 0.9996])
    """
    n, size = _checks.integers(n, "n", 1), 2 * len(check_graph(graph).edges)
    job = f"the diagonal sum for {size // 2} edges"
    require(job, memory=100 * size**2, seconds=n.sum(dtype=float) * 1e-5 + 1e-2 * n.size)
    s, bonds = scattering_matrix(graph), np.arange(size)
    s[np.abs(s) < 1e-14] = 0
    m, crossed = np.abs(s) ** 2, s * s[np.ix_(bonds ^ 1, bonds ^ 1)].T.conj()
    kinds = [_Weights(graph, m)]
    if np.abs(crossed - m).max() > 1e-14:
        kinds.append(_Weights(graph, crossed))
    require(job, seconds=n.size * 4 * kinds[-1].seconds(int(n.max(initial=1))))

    periods = defaultdict(set)
    for steps in n[n % 2 == 0].tolist():
        for repeats in _divisors(steps // 2):
            periods[repeats].add(steps // repeats)
    retracing = {r: _retracing(kinds[0].matrix, periods[r], r) for r in periods}

    def at(steps: int) -> float:
        total = 0.0
        for period in _divisors(steps):
            repeats, primes = steps // period, _primes(steps // period)
            pairs = 2 * sum(kind.trace(period, repeats) for kind in kinds) / len(kinds)
            total += period * math.prod(1 - p for p in primes) * pairs
            if period % 2 == 0:  # such an orbit has two turning points to start from
                own = retracing[repeats][period] / 2
                total -= period**2 * math.prod(1 - p * p for p in primes) * own
        return max(total / size, 0.0)

    values = progress(map(at, n.ravel().tolist()), n.size, "diagonal sum")
    return np.array(list(values)).reshape(n.shape)[()]


def paper_orbit_count(vertices: int, n: int, t: int) -> Fraction:
    """Return the count in §5.1 of the orbits on K_V with `n` steps and `t` transmissions.

    It is an estimate, and not always a whole number: `orbit_counts` is exact.
    """
    v, n = _checks.integer(vertices, "vertices", 3), _checks.integer(n, "n", 1)
    t = _checks.integer(t, "t")
    if t < 2 or t > n:
        return Fraction(math.comb(v, 2) if t == 0 and n % 2 == 0 else 0)
    require("the orbit count", seconds=t**2 // 10**9)
    return Fraction(2 * math.comb(n, t) * math.comb(v, 2) * (v - 2) ** (t - 2), n)


def paper_diagonal_sum(vertices: int, n: ArrayLike) -> Floats:
    """Return eq. (5.3) for the complete graph K_V, summed term by term."""
    v, n = _checks.integer(vertices, "vertices", 3), _checks.integers(n, "n", 1)
    require("eq. (5.3)", memory=50 * int(n.max(initial=0)), seconds=2e-7 * n.sum(dtype=float))
    on, back = 2 / (v - 1), 1 - 2 / (v - 1)

    def at(n: int) -> float:
        t = np.arange(2, n + 1)
        binomial = gammaln(n + 1) - gammaln(t + 1) - gammaln(n - t + 1)
        logs = binomial + xlogy(t - 2, v - 2) + xlogy(2 * t, on) + xlogy(2 * (n - t), back)
        return 2 * back ** (2 * n) + 2 * n * np.exp(logs).sum()

    return np.array([at(steps) for steps in n.ravel().tolist()]).reshape(n.shape)[()]


def paper_diagonal_closed_form(vertices: int, n: ArrayLike) -> Floats:
    """Return eq. (5.4) for K_V, before the limit. It tends to 2τ, but is too steep at small V."""
    v, x = _checks.integer(vertices, "vertices", 3), _checks.integers(n, "n", 1).astype(float)
    back = 1 - 2 / (v - 1)
    bracket = back**2 * (1 - x / (v - 2) ** 2) - 4 * x**2 / ((v - 1) ** 2 * (v - 2))
    return 2 * x / (v - 2) ** 2 + 2 * back ** (2 * x - 2) * bracket


def paper_two_step_peak(vertices: int) -> float:
    """Return eq. (5.6), the form factor of K_V at n = 2. It is exact."""
    return 2 * (1 - 2 / (_checks.integer(vertices, "vertices", 3) - 1)) ** 4
