"""The periodic-orbit sum (5.2) in full, by length classes.

With incommensurate lengths, two orbits are equally long when they cross each edge equally often.
Walks are extended a bond at a time, and those with the same crossings are merged as they go.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qglib._rational import Amplitude, scaled_scattering_matrix
from qglib._support import checks, costs
from qglib._support.checks import Integers
from qglib._support.display import progress
from qglib.form_factor._commensurate import refuse_commensurate
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require

__all__ = ["class_amplitude", "class_amplitudes", "exact_form_factor"]

Array = NDArray[Any]

_INT64_BITS = 62
_ENTRIES_TO_JUDGE = 100_000  # after so many, the growth of the layers is a trend
_CLASS_DOUBLES = 32  # the room that a class takes in a dictionary, without its key's items


class _Walks(NamedTuple):
    """Walks merged by their crossings: ascending `keys`, with a value or a row for each."""

    keys: Array
    amplitudes: Array


#: For each vertex, the walks there, with their amplitudes to leave by each of its ends.
_Layer = dict[int, _Walks]

#: For each vertex and each of its ends, the walks that arrive there.
_Arrivals = dict[int, dict[int, _Walks]]


class _OrbitSum:
    """The closed walks of n steps that cross each edge e at most caps[e] times.

    A crossing vector is stored as one key, with the digit m_e in base caps[e] + 1.
    """

    def __init__(self, graph: QuantumGraph, n: int, caps: list[int], k: float | None) -> None:
        self.graph = graph
        self.n = n
        self.caps = caps
        self.job = f"the sum over orbits of {n} steps on {len(caps)} edges"
        require(self.job, costs.loop(0, n * len(caps)))
        self.scaled = scaled_scattering_matrix(graph, k)
        matrix = self.scaled.matrix
        # Python integers take over where int64 could overflow. As S is unitary, no sum of
        # amplitudes exceeds 1, so its numerator is at most scale^n.
        bits = n * math.log2(self.scaled.scale)
        fits = bits + math.log2(2 * len(caps) * n + 1) < _INT64_BITS
        self.dtype = np.int64 if self.scaled.is_rational and fits else matrix.dtype
        key_bits = sum(math.log2(cap + 1) for cap in caps)
        self.key_type = np.int64 if key_bits < _INT64_BITS else object
        self.entry_cost = _entry_cost(self.dtype, self.key_type, bits)

        reverse = np.arange(len(matrix)) ^ 1  # does a walk have its reversal's amplitude?
        self.reversible = np.array_equal(matrix, matrix[np.ix_(reverse, reverse)].T)
        self.place = [1]
        for cap in caps:
            self.place.append(self.place[-1] * (cap + 1))
        self.vertex = {end: v for v, ends in enumerate(graph.ends) for end in ends}
        self.position = {end: j for ends in graph.ends for j, end in enumerate(ends)}
        self.blocks = [
            matrix[np.ix_(ends, ends ^ 1)].T.astype(self.dtype)
            for ends in map(np.array, graph.ends)
        ]

    def _check_growth(self, sizes: list[int], farthest: int) -> None:
        """Refuse the job as soon as the `sizes` of the layers so far show that it is too large.

        No formula comes close for all graphs. But the sizes grow at least like a power of the
        step, until the walks must turn for home, or in one class, until its edges begin to run out.
        """
        step = len(sizes)
        log_entries = math.log(max(sizes[-1], 1))
        if step > 2 and sizes[-3] and step * sizes[-1] > _ENTRIES_TO_JUDGE:
            power = (log_entries - math.log(sizes[-3])) / math.log(step / (step - 2))
            if sum(self.caps) == self.n:
                used = [cap for cap in self.caps if cap]
                last = min(used) * len(used) / 3
            else:
                last = max(self.n / 2, self.n - farthest - 1)
            log_entries += max(power, 0) * math.log(max(last / step, 1))
        entries = costs.bounded_exp(log_entries)
        edges = len(self.caps)
        layers = self.n / edges + edges / 2  # all of them, for every first edge, as so many of this
        seconds, memory = self.entry_cost
        require(self.job, costs.Cost(seconds * entries * layers, memory * entries))

    def crossings(self, keys: Array, edge: int) -> Array:
        return keys // self.place[edge] % (self.caps[edge] + 1)

    def _closed(self, first: int) -> _Walks:
        """The closed walks that start with the bond `first`, and use no lower edge."""
        usable = [bond for bond in self.vertex if bond // 2 >= first // 2 and self.caps[bond // 2]]
        home = self.vertex[first]
        links = nx.Graph((self.vertex[bond], self.vertex[bond ^ 1]) for bond in usable)
        distance = nx.single_source_shortest_path_length(links, home)
        way_home = {bond: distance.get(self.vertex[bond ^ 1], self.n) for bond in usable}
        leaving = np.zeros((1, len(self.graph.ends[home])), self.dtype)
        leaving[0, self.position[first]] = 1
        layer = {home: _Walks(np.zeros(1, self.key_type), leaving)}
        sizes = []
        for steps_left in reversed(range(self.n)):
            arrivals = self._move(layer, {bond for bond in usable if way_home[bond] <= steps_left})
            sizes.append(sum(len(w.keys) for by_end in arrivals.values() for w in by_end.values()))
            self._check_growth(sizes, max(distance.values()))
            layer = self._scatter(arrivals)
        if home not in layer:
            return _Walks(np.zeros(0, self.key_type), np.zeros(0, self.dtype))
        return _Walks(layer[home].keys, layer[home].amplitudes[:, self.position[first]])

    def _move(self, layer: _Layer, bonds: set[int]) -> _Arrivals:
        """Send the walks along `bonds`. To save memory, it empties `layer`."""
        arrivals: _Arrivals = defaultdict(dict)
        while layer:
            vertex, walks = layer.popitem()
            for position, bond in enumerate(self.graph.ends[vertex]):
                if bond in bonds:
                    arrived = self._cross(bond // 2, walks.keys, walks.amplitudes[:, position])
                    arrivals[self.vertex[bond ^ 1]][self.position[bond ^ 1]] = arrived
        return arrivals

    def _scatter(self, arrivals: _Arrivals) -> _Layer:
        """Merge the walks at each vertex, and apply its S. It empties `arrivals`."""
        layer = {}
        while arrivals:
            vertex, by_end = arrivals.popitem()
            keys, arriving = _gather(by_end, len(self.blocks[vertex]))
            if len(keys):
                layer[vertex] = _Walks(keys, arriving @ self.blocks[vertex])
        return layer

    def _cross(self, edge: int, keys: Array, amplitudes: Array) -> _Walks:
        alive = amplitudes != 0
        if self.caps[edge] < self.n:
            alive &= self.crossings(keys, edge) < self.caps[edge]
        return _Walks(keys[alive] + self.place[edge], amplitudes[alive])

    def classes(self, edge: int) -> _Walks:
        """The classes whose lowest edge is `edge`, with their scaled amplitudes."""
        forward = self._closed(2 * edge)
        backward = forward if self.reversible else self._closed(2 * edge + 1)
        keys, both = _gather({0: forward, 1: backward}, 2)
        # Of an orbit's n starting points, those on this edge were counted.
        crossed = self.crossings(keys, edge)
        total = both.sum(axis=1) * self.n
        if self.scaled.is_rational:
            return _Walks(keys, total.astype(object) // crossed.astype(object))
        return _Walks(keys, total / crossed.astype(float))

    def all_classes(self) -> Iterator[_Walks]:
        edges = len(self.caps)
        return progress(map(self.classes, range(edges)), edges, "orbit sum", "edges")


def _entry_cost(dtype: Any, key_type: Any, bits: float) -> costs.Cost:
    """For one class of walks on one bond, in one step: its key, and two copies of its amplitude."""
    if object in (dtype, key_type):  # Python integers, of so many `bits`
        return costs.Cost(seconds=5e-7 + 1e-10 * bits, memory=90 + 0.3 * bits)
    return costs.Cost(seconds=7e-8, memory=20 + 2 * np.dtype(dtype).itemsize)


def _gather(by_column: dict[int, _Walks], columns: int) -> _Walks:
    """Merge several lists of walks into a table, with a row for each key."""
    parts = list(by_column.values())
    keys = np.sort(np.concatenate([part.keys for part in parts]), kind="stable")
    keys = np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])
    table = np.zeros((len(keys), columns), parts[0].amplitudes.dtype)
    for column, part in by_column.items():
        table[np.searchsorted(keys, part.keys), column] = part.amplitudes
    return _Walks(keys, table)


def _every_class(graph: QuantumGraph, n: int, k: float | None) -> _OrbitSum:
    n = checks.integer(n, "n", 1)
    return _OrbitSum(graph, n, [n] * len(check_graph(graph).edges), k)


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
    orbits = _OrbitSum(graph, sum(caps), caps, k)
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
        require(orbits.job, costs.array((len(result) + len(keys)) * (_CLASS_DOUBLES + edges)))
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
