"""Sums over closed walks, in which each step has a weight, and is repeated several times.

The weights are a matrix X on the bonds. A walk's weight is the product of those of its steps, so
its r-fold repetition has the product of the entries of X to the power r. Each function here takes
that number of `repeats`, and the ascending `periods` for which the sum is wanted.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from qglib._rational import ROUNDING
from qglib._support import costs
from qglib._support.checks import Floats
from qglib.graph import QuantumGraph
from qglib.orbits import bond_adjacency

_NEGLIGIBLE = 1e-40
_FEW_STEPS = 3  # so many products of a sparse with a dense matrix cost no more than one squaring


class RegularWalks(NamedTuple):
    """One weight for every reflection and one for every transmission, on a regular graph."""

    reflection: complex
    transmission: complex
    degree: int
    adjacency_spectrum: NDArray[Any]

    def traces(self, repeats: int, periods: list[int]) -> Iterator[float]:
        """As in the Ihara-Bass formula, the spectrum on the bonds follows from the adjacency's."""
        onward = self.transmission**repeats
        excess = self.reflection**repeats - onward
        centre = onward * self.adjacency_spectrum / 2
        root = np.sqrt(centre**2 + excess * (excess + onward * self.degree) + 0j)
        edges_less_vertices = len(self.adjacency_spectrum) * (self.degree / 2 - 1)
        for period in periods:
            paired = (centre + root) ** period + (centre - root) ** period
            yield (paired.sum() + edges_less_vertices * (excess**period + (-excess) ** period)).real


class _Weights:
    """A sparse matrix whose entries are raised to many powers. Few of them differ, as a rule."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = scipy.sparse.csr_array(matrix)
        self.distinct, self.where = np.unique(self.matrix.data, return_inverse=True)

    def repeated(self, repeats: int) -> Any:
        """The entries to this power. The next call overwrites the result."""
        self.matrix.data = (self.distinct**repeats)[self.where]
        return self.matrix


class GeneralWalks(_Weights):
    """Any weight for each step between bonds."""

    def traces(self, repeats: int, periods: list[int]) -> Iterator[float]:
        """A walk is cut in half, since tr AB needs no product. Each half extends the last one."""
        weights = self.repeated(repeats)
        gain = min(np.bincount(weights.indices, abs(weights.data)).max(initial=0), 1)  # per step
        longer = weights.toarray()
        reached = 1  # the number of steps in `longer`
        for period in periods:
            if gain**period < _NEGLIGIBLE:
                yield 0.0
            elif period == 1:
                yield np.trace(longer).real
            else:
                shorter = _extend(weights, longer, period // 2 - reached, _FEW_STEPS)
                longer = weights @ shorter if period % 2 else shorter
                reached = period - period // 2
                yield np.einsum("ij,ji", longer, shorter).real


def closed_walks(graph: QuantumGraph, weights: NDArray[Any]) -> RegularWalks | GeneralWalks:
    """Choose the quicker way to the traces of the powers of `weights`."""
    rows, columns = bond_adjacency(graph).nonzero()
    reflections = weights[rows, columns][rows == columns ^ 1]
    transmissions = weights[rows, columns][rows != columns ^ 1]
    degree = len(graph.ends[0])
    is_regular = degree > 1 and set(graph.degrees) == {degree}
    if not is_regular or max(np.std(reflections), np.std(transmissions)) >= ROUNDING:
        return GeneralWalks(weights)
    vertex = np.argsort(np.concatenate(graph.ends)) // degree
    adjacency = np.zeros((len(graph.ends), len(graph.ends)))
    np.add.at(adjacency, (vertex, vertex[np.arange(len(vertex)) ^ 1]), 1)
    spectrum = np.linalg.eigvalsh(adjacency)
    return RegularWalks(reflections.mean(), transmissions.mean(), degree, spectrum)


class RetracingWalks:
    """The walks that turn, go half of an even period, turn, and come back the same way."""

    def __init__(self, probabilities: Floats) -> None:
        bonds = np.arange(len(probabilities))
        sparse = scipy.sparse.csr_array(probabilities)
        self.both_ways = _Weights(sparse.multiply(sparse[bonds ^ 1][:, bonds ^ 1].T))
        self.first_turn = probabilities[bonds, bonds ^ 1]
        self.second_turn = probabilities[bonds ^ 1, bonds]
        self.few_steps = 100 + int(costs.matrix_algebra(len(bonds)).seconds / costs.CALL_SECONDS)

    def sums(self, repeats: int, periods: list[int]) -> Iterator[float]:
        """Their total weight, which is zero for an odd period."""
        both_ways = self.both_ways.repeated(repeats)
        weights = self.first_turn**repeats
        reached = 2
        for period in periods:
            if period % 2:
                yield 0.0
            else:
                weights = _extend(both_ways, weights, (period - reached) // 2, self.few_steps)
                reached = period
                yield float(weights @ self.second_turn**repeats)


def _extend(matrix: Any, walks: NDArray[Any], steps: int, few: int) -> NDArray[Any]:
    """matrixˢᵗᵉᵖˢ walks: one step at a time for a `few` steps, and then by repeated squaring."""
    for _ in range(min(steps, few)):
        if walks.ndim == 1 and walks.max() < _NEGLIGIBLE:
            return np.zeros(len(walks))
        walks = matrix @ walks
    if steps <= few:
        return walks
    return np.linalg.matrix_power(matrix.toarray(), steps - few) @ walks
