"""The diagonal terms of eq. (5.2), summed exactly from traces. This refines the book's eq. (K.1).

An orbit of n steps repeats a primitive orbit, whose period d divides n. Paired with itself or with
its reversal, it adds d² w/2E, where w is the product of the pair's weights over all n steps.

The closed walks of a period P, each repeated n/P times, add up to the sum of d w over the orbits
whose d divides P. Möbius inversion turns these sums, for all the divisors P of n, into that of
d² w. The orbits that are their own reversal have then been paired twice, and are taken off once.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple, overload

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qglib._rational import ROUNDING, scattering_at
from qglib._support import checks, costs
from qglib._support.checks import Floats, Integers
from qglib._support.display import progress
from qglib.diagonal._walks import GeneralWalks, RegularWalks, RetracingWalks, closed_walks
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require

_LARGEST_STEPS = 10**11  # rounding in W is magnified n times
_VALUE_SECONDS = 1e-3  # for each n, however small the graph


@overload
def diagonal_form_factor(graph: QuantumGraph, n: int, *, k: float | None = ...) -> float: ...
@overload
def diagonal_form_factor(graph: QuantumGraph, n: ArrayLike, *, k: float | None = ...) -> Floats: ...
def diagonal_form_factor(
    graph: QuantumGraph, n: ArrayLike, *, k: float | None = None
) -> float | Floats:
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
    bonds = 2 * len(check_graph(graph).edges)
    job = f"the diagonal sum for {bonds // 2} edges"
    require(job, _least_cost(bonds, n))
    if n.max(initial=1) > _LARGEST_STEPS:
        raise ValueError(f"n is too large: double precision cannot resolve the power {n.max()}")

    with_itself, with_reversal = _step_weights(graph, k)
    loops = Counter(_take_closed_loops(with_itself, with_reversal))
    pairings = [closed_walks(graph, with_itself)]
    if np.abs(with_reversal - with_itself).max() > ROUNDING:
        pairings.append(closed_walks(graph, with_reversal))
    require(job, _cost_of_traces(pairings, bonds, n))

    totals = {
        steps: sum(count * loop.term(steps) for loop, count in loops.items())
        for steps in n.ravel().tolist()
    }
    periods = _periods_by_repeats(list(totals))
    terms = _terms(pairings, RetracingWalks(with_itself), periods)
    for steps, term in progress(terms, sum(map(len, periods.values())), "diagonal sum", "terms"):
        totals[steps] += term
    values = np.array([totals[steps] for steps in n.ravel().tolist()], dtype=float) / bonds
    return np.maximum(values, 0).reshape(n.shape)[()]


def _step_weights(graph: QuantumGraph, k: float | None) -> tuple[Floats, NDArray[Any]]:
    """A step's weight when an orbit is paired with itself, and with its reversal.

    For a symmetric S the two are equal.
    """
    scattering: NDArray[Any] = scattering_at(graph, k)
    if np.abs(scattering.imag).max() <= ROUNDING:
        scattering = scattering.real
    reverse = np.arange(len(scattering)) ^ 1
    return np.abs(scattering) ** 2, scattering * scattering[np.ix_(reverse, reverse)].T.conj()


def _terms(
    pairings: list[RegularWalks | GeneralWalks],
    retracing: RetracingWalks,
    periods_by_repeats: dict[int, list[int]],
) -> Iterator[tuple[int, float]]:
    """Yield each term of the Möbius inversion, with the number of steps that it belongs to.

    If there is one of the `pairings`, it stands for both.
    """
    for repeats, periods in periods_by_repeats.items():
        primes = _prime_factors(repeats)
        traces = zip(*(walks.traces(repeats, periods) for walks in pairings), strict=True)
        turning = retracing.sums(repeats, periods)
        for period, trace, retraced in zip(periods, traces, turning, strict=True):
            pairs = 2 * sum(trace) / len(pairings)
            own_reversals = retraced / 2  # such an orbit has two turning points to start from
            yield (
                repeats * period,
                period * math.prod(1 - prime for prime in primes) * pairs
                - period**2 * math.prod(1 - prime**2 for prime in primes) * own_reversals,
            )


def _periods_by_repeats(all_steps: list[int]) -> dict[int, list[int]]:
    """For each number of repeats, the ascending periods that make up one of `all_steps`."""
    periods = defaultdict(list)
    for steps in sorted(all_steps):
        for repeats in _divisors(steps):
            periods[repeats].append(steps // repeats)
    return dict(sorted(periods.items()))


def _divisors(n: int) -> list[int]:
    candidates = np.arange(1, math.isqrt(n) + 1)
    low = candidates[n % candidates == 0].tolist()
    return sorted({*low, *(n // divisor for divisor in low)})


def _prime_factors(n: int) -> list[int]:
    primes: list[int] = []
    for divisor in _divisors(n)[1:]:
        if all(divisor % prime for prime in primes):
            primes.append(divisor)
    return primes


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


def _least_cost(bonds: int, n: Integers) -> costs.Cost:
    """That of the weights, and of finding the divisors."""
    matrices = costs.loop(bonds**2, 2, arrays=12)
    divisions = costs.loop(math.isqrt(int(n.max(initial=1))), n.size)
    seconds = matrices.seconds + divisions.seconds + _VALUE_SECONDS * n.size
    return costs.Cost(seconds, matrices.memory)


def _cost_of_traces(
    pairings: list[RegularWalks | GeneralWalks], bonds: int, n: Integers
) -> costs.Cost:
    if all(isinstance(walks, RegularWalks) for walks in pairings):
        return costs.Cost()
    gaps = np.diff(np.unique(n), prepend=0)  # each is crossed by repeated squaring
    return costs.matrix_algebra(bonds, np.log2(2 * gaps).sum() / 2)
