"""The amplitude of each length class of eq. (5.2), summed without listing its orbits.

Walks are extended a bond at a time, and those with the same crossings are merged as they go. An
orbit is found from the lowest edge that it uses, so each class is found once.
"""

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from qglib._rational import scaled_scattering_matrix
from qglib._support.display import progress
from qglib.form_factor._orbit_sum_cost import Budget
from qglib.graph import QuantumGraph

Array = NDArray[Any]

_INT64_BITS = 62


class _Walks(NamedTuple):
    """Walks merged by their crossings: ascending `keys`, with a value or a row for each."""

    keys: Array
    amplitudes: Array


#: For each vertex, the walks there, with their amplitudes to leave by each of its ends.
_Layer = dict[int, _Walks]

#: For each vertex and each of its ends, the walks that arrive there.
_Arrivals = dict[int, dict[int, _Walks]]


class OrbitSum:
    """The closed walks of n steps that cross each edge e at most caps[e] times.

    A crossing vector is stored as one key, with the digit m_e in base caps[e] + 1. Where S is
    rational, amplitudes are whole numbers: after j steps, they stand over `scaled.scale`^j.
    """

    def __init__(self, graph: QuantumGraph, n: int, caps: list[int], k: float | None) -> None:
        self.graph = graph
        self.n = n
        self.caps = caps
        self.budget = Budget(n, caps)
        self.scaled = scaled_scattering_matrix(graph, k)
        self.dtype, self.key_type = self._number_types()
        self.budget.price_entries(self.dtype, self.key_type, self.scaled.scale)

        #: What one crossing of each edge adds to a key.
        self.place = list(itertools.accumulate((cap + 1 for cap in caps), operator.mul, initial=1))
        #: For each edge end, its vertex and its place there. The bond b leaves by the end b.
        self.vertex = {end: v for v, ends in enumerate(graph.ends) for end in ends}
        self.position = {end: j for ends in graph.ends for j, end in enumerate(ends)}
        #: For each vertex, S from the end by which a walk arrives to that by which it leaves.
        matrix = self.scaled.matrix
        self.blocks = [
            matrix[np.ix_(ends, ends ^ 1)].T.astype(self.dtype)
            for ends in map(np.array, graph.ends)
        ]
        #: Whether each walk has the amplitude of its reversal.
        reverse = np.arange(len(matrix)) ^ 1
        self.reversible = np.array_equal(matrix, matrix[np.ix_(reverse, reverse)].T)

    def _number_types(self) -> tuple[Any, Any]:
        """The types of amplitudes and of keys. Python's integers serve where int64 could overflow.

        As S is unitary, no sum of amplitudes exceeds 1, so its numerator is at most scale^n.
        """
        bits = self.n * math.log2(self.scaled.scale) + math.log2(2 * len(self.caps) * self.n + 1)
        fits = self.scaled.is_rational and bits < _INT64_BITS
        key_bits = sum(math.log2(cap + 1) for cap in self.caps)
        return (
            np.int64 if fits else self.scaled.matrix.dtype,
            np.int64 if key_bits < _INT64_BITS else object,
        )

    def crossings(self, keys: Array, edge: int) -> Array:
        return keys // self.place[edge] % (self.caps[edge] + 1)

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

    def _closed(self, first: int) -> _Walks:
        """The closed walks that start with the bond `first`, and use no lower edge.

        After each step, the layer holds just those walks that can still get home in time.
        """
        home = self.vertex[first]
        way_home = self._way_home(first)
        layer = self._start(first)
        sizes = []
        for steps_left in reversed(range(self.n)):
            bonds = {bond for bond, steps in way_home.items() if steps <= steps_left}
            arrivals = self._move(layer, bonds)
            sizes.append(sum(len(w.keys) for by_end in arrivals.values() for w in by_end.values()))
            self.budget.check_growth(sizes, max(way_home.values()))
            layer = self._scatter(arrivals)
        if home not in layer:
            return _Walks(np.zeros(0, self.key_type), np.zeros(0, self.dtype))
        return _Walks(layer[home].keys, layer[home].amplitudes[:, self.position[first]])

    def _way_home(self, first: int) -> dict[int, int]:
        """For each bond that a walk from `first` may use, the fewest steps home from its end."""
        usable = [bond for bond in self.vertex if bond // 2 >= first // 2 and self.caps[bond // 2]]
        links = nx.Graph((self.vertex[bond], self.vertex[bond ^ 1]) for bond in usable)
        distance = nx.single_source_shortest_path_length(links, self.vertex[first])
        arrives_at = {bond: self.vertex[bond ^ 1] for bond in usable}
        return {bond: distance[v] for bond, v in arrives_at.items() if v in distance}

    def _start(self, first: int) -> _Layer:
        """One walk of no steps, which is about to take the bond `first`."""
        home = self.vertex[first]
        leaving = np.zeros((1, len(self.graph.ends[home])), self.dtype)
        leaving[0, self.position[first]] = 1
        return {home: _Walks(np.zeros(1, self.key_type), leaving)}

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


def _gather(by_column: dict[int, _Walks], columns: int) -> _Walks:
    """Merge several lists of walks into a table, with a row for each key."""
    parts = list(by_column.values())
    keys = np.sort(np.concatenate([part.keys for part in parts]), kind="stable")
    keys = np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])
    table = np.zeros((len(keys), columns), parts[0].amplitudes.dtype)
    for column, part in by_column.items():
        table[np.searchsorted(keys, part.keys), column] = part.amplitudes
    return _Walks(keys, table)
