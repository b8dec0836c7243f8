"""The periodic-orbit sum (5.2) in full, by length classes.

With incommensurate lengths, two orbits are equally long when they cross each edge equally often.
Walks are extended a bond at a time, and those with the same crossings are merged as they go.
"""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qglib import _checks
from qglib._checks import Integers
from qglib._rational import Amplitude, scaled_scattering_matrix, unscaled
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import progress, require
from qglib.orbits import log_walks

__all__ = ["class_amplitude", "class_amplitudes", "exact_form_factor"]

Array = NDArray[Any]


class _Sum:
    """The closed walks of n steps that cross each edge e at most caps[e] times.

    A crossing vector is stored as one key, with the digit m_e in base caps[e] + 1.
    """

    def __init__(self, graph: QuantumGraph, n: int, caps: list[int]) -> None:
        self.graph, self.n, self.caps = graph, n, caps
        self.job = f"the sum over orbits of {n} steps on {len(caps)} edges"
        require(self.job, memory=50 * n, seconds=3e-5 * n * len(caps))
        self.matrix, self.scale = scaled_scattering_matrix(graph)
        # Python integers take over where int64 could overflow. As S is unitary, no sum of
        # amplitudes exceeds 1, so its numerator is at most scale^n.
        small = n * math.log2(self.scale) + math.log2(2 * len(caps) * n + 1) < 62
        self.dtype = np.int64 if self.matrix.dtype == object and small else self.matrix.dtype
        self.key_type = np.int64 if sum(math.log2(cap + 1) for cap in caps) < 62 else object
        slow = object in (self.dtype, self.key_type)
        self.bytes = 120 + n * math.log2(self.scale) / 3 if slow else 30
        self._refuse_if_large(3e-7 if slow else 2e-8)
        reverse = np.arange(len(self.matrix)) ^ 1  # does a walk have its reversal's amplitude?
        self.reversible = np.array_equal(self.matrix, self.matrix[np.ix_(reverse, reverse)].T)
        self.place = [1]
        for cap in caps:
            self.place.append(self.place[-1] * (cap + 1))

    def _refuse_if_large(self, seconds_per_entry: float) -> None:
        n, caps, edges = self.n, self.caps, len(self.caps)
        parity = (len(self.graph.vertices) - 2) * math.log(2)  # only walks' crossings occur
        if sum(caps) == n:
            box = sum(math.log(cap + 1) for cap in caps)
            width = 0.5 * math.log(1 + sum(cap * (cap + 2) for cap in caps) / 2)
            classes, layers = max(box - parity, box - edges * math.log(2)) - width, n
        else:
            every, even = (math.log(math.comb(j + edges - 1, j)) for j in (n, n // 2))
            classes, layers = max(every - parity, even), 2 * n * edges // (n + edges) + n
        walks = log_walks(self.matrix != 0, n) - math.log(2 * edges / max(self.graph.degrees))
        entries = math.exp(min(classes + math.log(edges), walks, 690))
        require(self.job, memory=self.bytes * entries, seconds=seconds_per_entry * entries * layers)

    def _closed(self, first: int) -> tuple[Array, Array]:
        """Keys and amplitudes of the walks that start with the bond `first`, on no lower edge."""
        graph = self.graph
        where = {end: (v, j) for v, ends in enumerate(graph.ends) for j, end in enumerate(ends)}
        usable = [b for b in where if b // 2 >= first // 2 and self.caps[b // 2]]
        home, exit_ = where[first]
        links = nx.Graph((where[b][0], where[b ^ 1][0]) for b in usable)
        distance = nx.single_source_shortest_path_length(links, home)
        blocks = {}
        for v in distance:
            ends = np.array(graph.ends[v])
            blocks[v] = self.matrix[np.ix_(ends, ends ^ 1)].T.astype(self.dtype)
        # For each vertex: the keys of the walks there, and their amplitudes to leave by each end.
        leaving = np.zeros((1, len(graph.ends[home])), self.dtype)
        leaving[0, exit_] = 1
        layer = {home: (np.zeros(1, self.key_type), leaving)}
        for left in range(self.n - 1, -1, -1):
            arrivals: dict[int, list[tuple[int, Array, Array]]] = {}
            for v, (keys, leaving) in layer.items():
                for j, bond in enumerate(graph.ends[v]):
                    e, (w, position) = bond // 2, where[bond ^ 1]
                    if e >= first // 2 and self.caps[e] and distance[w] <= left:
                        alive = leaving[:, j] != 0
                        if self.caps[e] < self.n:
                            alive &= keys // self.place[e] % (self.caps[e] + 1) < self.caps[e]
                        part = position, keys[alive] + self.place[e], leaving[alive, j]
                        arrivals.setdefault(w, []).append(part)
            entries = sum(len(part[1]) for parts in arrivals.values() for part in parts)
            require(self.job, memory=self.bytes * entries)
            layer = {}
            for w, parts in arrivals.items():
                keys, arriving = _gather(parts, len(blocks[w]))
                if len(keys):
                    layer[w] = keys, arriving @ blocks[w]
        if home not in layer:
            return np.zeros(0, self.key_type), np.zeros(0, self.dtype)
        return layer[home][0], layer[home][1][:, exit_]

    def classes(self, edge: int) -> tuple[Array, Array]:
        """Keys and scaled amplitudes of the classes whose lowest edge is `edge`."""
        forward = self._closed(2 * edge)
        backward = forward if self.reversible else self._closed(2 * edge + 1)
        keys, both = _gather([(0, *forward), (1, *backward)], 2)
        # Of an orbit's n starting points, those on this edge were counted.
        crossed = keys // self.place[edge] % (self.caps[edge] + 1)
        total = both.sum(axis=1) * self.n
        if self.matrix.dtype == object:
            return keys, total.astype(object) // crossed.astype(object)
        return keys, total / crossed.astype(float)

    def all_classes(self) -> Iterator[tuple[Array, Array]]:
        return progress(map(self.classes, range(len(self.caps))), len(self.caps), "classes")


def _gather(parts: list[tuple[int, Array, Array]], columns: int) -> tuple[Array, Array]:
    """Merge (column, ascending keys, values) into a table with a row for each key."""
    keys = np.sort(np.concatenate([part[1] for part in parts]), kind="stable")
    keys = np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])
    table = np.zeros((len(keys), columns), parts[0][2].dtype)
    for column, some, values in parts:
        table[np.searchsorted(keys, some), column] = values
    return keys, table


def _every_class(graph: QuantumGraph, n: int) -> _Sum:
    n = _checks.integer(n, "n", 1)
    return _Sum(graph, n, [n] * len(check_graph(graph).edges))


def check_crossings(graph: QuantumGraph, crossings: ArrayLike) -> Integers:
    """Return the number of crossings of each edge."""
    edges, given = len(check_graph(graph).edges), _checks.integers(crossings, "crossings")
    if given.shape not in ((), (edges,)):
        raise ValueError(f"crossings must be one number, or one for each of the {edges} edges")
    if not given.any():
        raise ValueError("crossings must not all be zero")
    return given * np.ones(edges, dtype=np.int64)


def class_amplitude(graph: QuantumGraph, crossings: ArrayLike) -> Amplitude:
    """Return the coefficient of ∏ z_e^(m_e) in tr (ZS)ⁿ, where z_e = exp(ikℓ_e) and n = Σ m_e.

    It is the sum of n A_p/r_p over the orbits p that cross each edge e just m_e times, and
    it adds \\|amplitude\\|²/2E to the form factor. `crossings` is m for each edge, or one m for
    all. S is taken at high energy. The result is a `Fraction` where S is rational.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> qg.class_amplitude(qg.QuantumGraph(nx.complete_graph(5), 1.0), 1)
    Fraction(165, 64)
    """
    caps = check_crossings(graph, crossings).tolist()
    if any(sum(caps[end // 2] for end in ends) % 2 for ends in graph.ends):
        return unscaled(0, scaled_scattering_matrix(graph)[0], 1)  # a walk leaves what it enters
    walks = _Sum(graph, sum(caps), caps)
    amplitudes = walks.classes(int(np.flatnonzero(caps)[0]))[1]
    return unscaled(amplitudes.sum(), walks.matrix, walks.scale**walks.n)


def class_amplitudes(graph: QuantumGraph, n: int) -> dict[tuple[int, ...], Amplitude]:
    """Return `class_amplitude` by crossing vector, for each nonzero class of `n` steps."""
    walks = _every_class(graph, n)
    result: dict[tuple[int, ...], Amplitude] = {}
    number = functools.cache(lambda value: unscaled(value, walks.matrix, walks.scale**walks.n))
    for keys, amplitudes in walks.all_classes():
        require(walks.job, memory=(len(result) + len(keys)) * (250 + 8 * len(walks.caps)))
        digits = [(keys // place % (walks.n + 1)).tolist() for place in walks.place[:-1]]
        for crossings, value in zip(zip(*digits, strict=True), amplitudes, strict=True):
            if value:
                result[crossings] = number(value)
    return result


def exact_form_factor(graph: QuantumGraph, n: int) -> Fraction | float:
    """Return eq. (5.2) at `n` = 2Eτ, summed over all pairs of orbits.

    The lengths are taken as incommensurate, and S at high energy. The result is a `Fraction` where
    S is rational, and a float otherwise.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> qg.exact_form_factor(qg.QuantumGraph(nx.complete_graph(5), 1.0), 10)
    Fraction(526321, 524288)
    """
    walks = _every_class(graph, n)
    total = sum((np.abs(amplitudes) ** 2).sum() for _, amplitudes in walks.all_classes())
    divisor = 2 * len(walks.caps) * walks.scale ** (2 * walks.n)
    return Fraction(total, divisor) if walks.matrix.dtype == object else float(total) / divisor
