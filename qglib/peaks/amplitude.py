"""The amplitude of the peak at τ = m/2, as a sum over flows: eqs. (D.5) and (D.6) of the book."""

from __future__ import annotations

import functools
import math
from typing import overload

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from qglib._support import checks
from qglib._support.checks import Floats
from qglib._support.costs import Cost, bounded_exp
from qglib._support.display import progress
from qglib.graph import QuantumGraph
from qglib.jobs import require
from qglib.peaks._flows import Array, FlowSum, Legs, Part, join_all
from qglib.peaks._kirchhoff import check_kirchhoff
from qglib.peaks._laguerre import gauss_laguerre, radial_waves
from qglib.peaks._secular import OTHER_WAYS, SecularTerms, edge_vertices, secular_terms

_ERROR = 1e-12  # times mE. The worst case found, a circle of 19 edges, has a twentieth of it
_BATCH_ENTRIES = 1_500_000  # small tables are computed for many terms at once

_ENTRY_SECONDS = 6e-9  # to write an entry of a table, and to fetch it again
_PRODUCT_SECONDS = 1e-10  # for a multiply-add in a product of matrices
_WAVE_SECONDS = 3e-9  # for one wave at one node, in a product
_STEP_SECONDS = 3e-8  # likewise, in the recurrence
_TERMS_FOR_SET_UP = 5


def _nodes(degree: int, m: int) -> int:
    """A vertex integrates a polynomial of degree dm/2, so this many nodes are exact."""
    return degree * m // 4 + 1


def _reach(graph: QuantumGraph, m: int) -> int:
    """The largest current. A tree has none."""
    return m if len(graph.edges) >= len(graph.vertices) else 0


def _legs(graph: QuantumGraph) -> list[Legs]:
    """At each vertex, the edges that carry a current to another: all but loops and bridges."""
    pairs = edge_vertices(graph)
    bridges = set(map(frozenset, nx.bridges(nx.MultiGraph(pairs))))
    legs: list[Legs] = [{} for _ in graph.vertices]
    for edge, (u, v) in enumerate(pairs):
        if u != v and {u, v} not in bridges:
            legs[u][edge], legs[v][edge] = 1, -1
    return legs


class _Integrals:
    """The integrands at the vertices, for the coefficients b of 1/ζ at the powers m - f."""

    def __init__(self, graph: QuantumGraph, legs: list[Legs], m: int) -> None:
        self.graph = graph
        self.legs = legs
        self.m = m
        self.dtype = complex if graph.flux.any() else float
        self.rules = {degree: self._rule(degree) for degree in set(graph.degrees)}

    def _rule(self, degree: int) -> tuple[Floats, Array]:
        """The weights of the nodes, and R(m - f, j, t) as an array [f, |j| // 2, node]."""
        x, weights = gauss_laguerre(_nodes(degree, self.m))
        rows = (_reach(self.graph, self.m) + 1) // 2 + 1
        waves = []
        for level in self.m, self.m - 1, self.m - 2:
            momenta = range(level % 2, 2 * rows, 2)
            waves.append(radial_waves(level, momenta, 2 * x / degree))
        return weights, np.array(waves, self.dtype)

    def at_vertex(self, terms: SecularTerms, vertex: int) -> tuple[Array, dict[int, Array]]:
        """The vertex's `Integrand`, with one sum for each of the `terms`."""
        ends = self.graph.ends[vertex]
        weights, radial = self.rules[len(ends)]
        weight = np.broadcast_to(weights, (len(terms.powers), len(weights)))
        waves = {}
        for end in ends:
            edge = end // 2
            power = terms.powers[:, edge]
            is_loop = end ^ 1 in ends
            if not is_loop and edge not in self.legs[vertex]:
                weight = weight * radial[power, 0]
                continue
            # On the term's cycles j has the other parity. Going once round them mends that.
            j = np.arange(-self.m, self.m + 1, 2) - terms.circulation[:, [edge]]
            wave = radial[power[:, None], np.abs(j) // 2]
            flux = self.graph.flux[edge] if end % 2 == 0 else 0
            turned = wave * np.exp(1j * flux) ** j[:, :, None] if flux else wave
            if not is_loop:
                waves[edge] = turned
            elif end % 2 == 0:
                weight = weight * np.sum(turned * wave, axis=1)
        return weight, waves


def _choices(legs: int, m: int) -> float:
    """About how many choices of currents there are on so many legs."""
    return bounded_exp(legs * math.log(m + 1))


def _work(graph: QuantumGraph, whole: Part, m: int) -> tuple[float, float]:
    """For one term: the seconds, and the entries of all its tables."""
    seconds = entries = 0.0
    for part in whole.walk():
        size = _choices(max(len(part.legs) - 1, 0), m)
        if part.halves:
            seconds += _PRODUCT_SECONDS * size * _choices(max(len(part.inner) - 1, 0), m)
        else:
            degree = graph.degrees[part.vertex]
            nodes = _nodes(degree, m)
            entries += degree * nodes * (_reach(graph, m) + 1)
            seconds += _WAVE_SECONDS * degree * nodes * _choices(len(part.right), m)
            seconds += _PRODUCT_SECONDS * size * nodes
        entries += size
    return seconds + _ENTRY_SECONDS * entries, entries


def _cost(graph: QuantumGraph, whole: Part, terms: int, orders: list[int]) -> Cost:
    seconds = memory = 0.0
    for m in orders:
        each, entries = _work(graph, whole, m)
        steps = sum(_nodes(d, m) * m * (d + 2 + _reach(graph, m) / 4) for d in set(graph.degrees))
        seconds += each * (terms + _TERMS_FOR_SET_UP) + _STEP_SECONDS * steps
        memory = max(memory, entries * (24 if graph.flux.any() else 16))
    return Cost(seconds, memory)


def _weighted_terms(graph: QuantumGraph, job: str) -> SecularTerms:
    """The terms -|f| ζ_f, less a multiple of ζ that cancels the most: ζ/ζ adds nothing to a_m."""
    coefficients, powers, circulation = secular_terms(graph, job)
    lengths = powers.sum(axis=1)
    weights = np.bincount(lengths).argmax() - lengths
    kept = weights != 0
    return SecularTerms((weights * coefficients)[kept], powers[kept], circulation[kept])


def _amplitude(
    graph: QuantumGraph, legs: list[Legs], whole: Part, terms: SecularTerms, m: int
) -> float:
    """The sum of each term's coefficient times b_(m - f)."""
    integrals = _Integrals(graph, legs, m)
    count = len(terms.powers)
    size = min(count, math.ceil(_BATCH_ENTRIES / _work(graph, whole, m)[1]))
    flows = FlowSum(whole, m, size, integrals.dtype)

    def inverse_coefficients(batch: slice) -> Floats:
        some = SecularTerms._make(column[batch] for column in terms)
        return flows.table(functools.partial(integrals.at_vertex, some))[:, 0].real.copy()

    batches = (slice(start, start + size) for start in range(0, count, size))
    found = progress(map(inverse_coefficients, batches), count, f"peak {m}", "terms", len)
    return math.fsum(terms.coefficients * np.concatenate(list(found)))


@overload
def peak_amplitude(graph: QuantumGraph, m: int) -> float: ...
@overload
def peak_amplitude(graph: QuantumGraph, m: ArrayLike) -> Floats: ...
def peak_amplitude(graph: QuantumGraph, m: ArrayLike) -> float | Floats:
    """Return the amplitude a_m of the orbits that cross every edge `m` times.

    This is the limit of high energy, whatever the `scale` of the vertices. At a finite wavenumber,
    use ``class_amplitude(graph, m, k=k)``.

    The peak of the form factor at τ = m/2 has the weight (a_m/2E)². The value is that of
    `class_amplitude`, but a sum over flows reaches far larger m.

    Parameters
    ----------
    graph : QuantumGraph
        With Kirchhoff conditions, or preferred orientation at vertices of even degree, which is
        taken at high energy. It may have loops, parallel edges and flux. The lengths do not matter.
    m : int or array of int
        At least 1.

    Returns
    -------
    float or ndarray
        With the shape of `m`. The terms of the sum cancel, so its error is absolute: below
        1e-12 mE. A small a_m has fewer correct digits, and one below that bound gets a warning.

    See Also
    --------
    class_amplitude : Exact fractions, for any conditions. It can be quicker for m = 1 or 2.
    peak_weight : The weight of a peak, measured from levels.

    Notes
    -----
    The time grows at most like a power of m, and like 2^E unless the graph has many symmetries.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> qg.peak_amplitude(qg.QuantumGraph(nx.complete_graph(5), 1.0), [1, 2, 8]).round(6)
    array([2.578125, 2.205505, 0.394791])
    """
    check_kirchhoff(graph, "peak_amplitude")
    orders = checks.integers(m, "m", 1)
    # One closed walk must cover the graph, and leave each vertex as often as it enters.
    possible = (orders % 2 == 0) | all(degree % 2 == 0 for degree in graph.degrees)
    possible &= nx.is_connected(nx.MultiGraph(edge_vertices(graph)))
    amplitudes = np.zeros(orders.shape)
    if wanted := np.unique(orders[possible]).tolist():
        job = f"the sum over flows for m = {wanted[-1]} on {len(graph.edges)} edges"
        terms = _weighted_terms(graph, job)
        legs = _legs(graph)
        whole = join_all(legs)
        require(job, _cost(graph, whole, len(terms.powers), wanted), OTHER_WAYS)
        for order in wanted:
            amplitudes[orders == order] = _amplitude(graph, legs, whole, terms, order)
    lost = possible & (np.abs(amplitudes) < _ERROR * orders * len(graph.edges))
    if lost.any():
        checks.warn(f"a_m at m = {orders[lost].min()} is zero to within its error, {_ERROR} mE")
    return amplitudes if amplitudes.ndim else float(amplitudes)
