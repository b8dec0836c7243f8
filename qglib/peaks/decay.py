"""The law by which the peaks fall with m: eq. (D.8) of the book.

At large m each vertex has an angle α, and half of its ends have the slope tan α, half -tan α. A
vertex whose α is 0 is *at a crest*. An edge's λ is the sum of the slopes at its ends. The
flows on which the form Σ λ j² is degenerate are the extra eigenfunctions of the level.
"""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.linalg

from qglib._support.checks import Floats
from qglib._support.costs import Cost, bounded_exp
from qglib._support.display import progress
from qglib.graph import QuantumGraph
from qglib.jobs import require
from qglib.peaks._kirchhoff import check_kirchhoff
from qglib.peaks._secular import edge_vertices

Crests = frozenset[int]

_TRIALS = 100
_ZERO = 1e-10  # a form has a norm of a few units, and rounding leaves about 1e-15

_SET = Cost(seconds=1e-3, memory=1000)  # to list one set of crests
_FORM_SECONDS = 2e-4
_CUBE_SECONDS = 5e-10  # for one form, times the number of edges cubed
_SQUARE_BYTES = 30


class _Multiplicity(NamedTuple):
    """The `extra` eigenfunctions of a level. They are `stuck` unless first order splits them."""

    extra: int
    stuck: bool


def _cost(edges: int, forms: float) -> Cost:
    return Cost(forms * (_FORM_SECONDS + _CUBE_SECONDS * edges**3), _SQUARE_BYTES * edges**2)


def _cycles_within(shape: nx.MultiGraph, vertices: Crests) -> int:
    inside = shape.subgraph(vertices)
    return inside.number_of_edges() - len(inside) + nx.number_connected_components(inside)


def _balanced_signs(degree: int) -> Iterator[Floats]:
    """Each way to make half of the ends negative, the first end excepted."""
    for negative in itertools.combinations(range(1, degree), degree // 2):
        signs = np.ones(degree)
        signs[list(negative)] = -1
        yield signs


class _Forms:
    """The forms Σ λ j² of a graph, at angles that are drawn at random and so are not special."""

    def __init__(self, graph: QuantumGraph, job: str) -> None:
        self.ends = [list(ends) for ends in graph.ends]
        self.job = job
        pairs = edge_vertices(graph)
        self.shape = nx.MultiGraph(pairs)
        outflow = np.zeros((len(self.ends), len(pairs)))
        for edge, (u, v) in enumerate(pairs):
            outflow[u, edge] += 1
            outflow[v, edge] -= 1
        self.flows = scipy.linalg.null_space(outflow)
        self.rng = np.random.default_rng(0)

    def _form(self, slopes: Floats) -> Floats:
        return (self.flows.T * (slopes[0::2] + slopes[1::2])) @ self.flows

    def _signs(self, degrees: list[int]) -> Iterator[tuple[Floats, ...]]:
        """A few random choices of signs, which usually settle the matter, and then all of them."""
        count = math.prod(math.comb(d - 1, d // 2) for d in degrees)
        if count > _TRIALS:
            for _ in range(_TRIALS):
                yield tuple(self.rng.permutation(np.resize([1.0, -1.0], d)) for d in degrees)
        require(self.job, _cost(len(self.flows), bounded_exp(math.log(count))))
        yield from itertools.product(*map(_balanced_signs, degrees))

    def _splits(self, kernel: Floats, crests: Crests) -> bool:
        """Whether small slopes at the crests, of sum zero, lift the `kernel` in first order."""
        slopes = np.zeros(2 * len(self.flows))
        for vertex in crests:
            draws = self.rng.normal(size=len(self.ends[vertex]))
            slopes[self.ends[vertex]] = draws - draws.mean()
        shifts = np.linalg.eigvalsh(kernel.T @ self._form(slopes) @ kernel)
        return bool(np.all(np.abs(shifts) > _ZERO))

    def multiplicity(self, crests: Crests) -> _Multiplicity:
        """The least that any choice of signs leaves."""
        ideal = _Multiplicity(_cycles_within(self.shape, crests), stuck=False)
        free = [ends for vertex, ends in enumerate(self.ends) if vertex not in crests]
        least = _Multiplicity(len(self.flows), stuck=True)
        for signs in self._signs(list(map(len, free))):
            slopes = np.zeros(2 * len(self.flows))
            for ends, at_vertex in zip(free, signs, strict=True):
                slopes[ends] = at_vertex * self.rng.uniform(1, 2)
            values, vectors = np.linalg.eigh(self._form(slopes))
            kernel = vectors[:, np.abs(values) < _ZERO]
            if _Multiplicity(kernel.shape[1], stuck=False) < least:
                least = _Multiplicity(kernel.shape[1], stuck=not self._splits(kernel, crests))
            if least == ideal:
                break
        return least


def _best_sets(graph: QuantumGraph) -> tuple[float, dict[Crests, _Multiplicity]]:
    """The largest gain in eq. (D.8), and the sets of crests that have it."""
    degrees = graph.degrees
    odd = frozenset(v for v, d in enumerate(degrees) if d % 2)
    either = [v for v, d in enumerate(degrees) if d % 2 == 0 and d > 2]  # degree 2 cannot gain
    job = f"the law of decay for {len(graph.edges)} edges and {len(either)} vertices of even degree"
    count = bounded_exp(len(either) * math.log(2))
    require(job, Cost(count * _SET.seconds, count * _SET.memory))
    require(job, _cost(len(graph.edges), count))
    forms = _Forms(graph, job)

    choices = itertools.product([False, True], repeat=len(either))
    sets = [odd.union(itertools.compress(either, chosen)) for chosen in choices]
    excess = {crests: sum(degrees[v] - 4 for v in crests) for crests in sets}
    at_most = {crests: excess[crests] - _cycles_within(forms.shape, crests) for crests in sets}
    sets.sort(key=at_most.__getitem__, reverse=True)
    most = -math.inf
    best: dict[Crests, _Multiplicity] = {}
    for crests in progress(sets, len(sets), "law of decay", "sets"):
        if at_most[crests] < most:
            break
        multiplicity = forms.multiplicity(crests)
        gain = excess[crests] - multiplicity.extra
        if gain > most:
            most, best = gain, {}
        if gain == most:
            best[crests] = multiplicity
    return most, best


def peak_decay(graph: QuantumGraph) -> tuple[Fraction, int]:
    """Return the pair (ν, q) in the law a_m ~ (ln m)^q / m^ν, eq. (D.8) of the book.

    The law comes from the method of stationary phase, and is not proved. It is for large m, and
    for even m if some degree is odd. Its corrections can fall as slowly as m^(-1/6), or 1/ln m.

    Parameters
    ----------
    graph : QuantumGraph
        Connected, without flux, and with conditions that `peak_amplitude` takes.

    Returns
    -------
    nu : Fraction
        The exponent.
    q : int
        The power of the logarithm.

    Raises
    ------
    ValueError
        If the law does not cover the graph. The message gives the reason.

    See Also
    --------
    peak_amplitude : The amplitudes a_m themselves.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> qg.peak_decay(qg.QuantumGraph(nx.octahedral_graph(), 1.0))
    (Fraction(5, 2), 2)
    """
    check_kirchhoff(graph, "peak_decay")
    if graph.flux.any():
        raise ValueError("the law of decay does not cover a flux. peak_amplitude takes one")
    if not nx.is_connected(nx.MultiGraph(edge_vertices(graph))):
        raise ValueError("the graph is not connected, so no orbit covers it, and every a_m is 0")
    most, best = _best_sets(graph)
    for crests in sorted(best, key=len):
        if best[crests].stuck:
            names = [graph.vertices[vertex] for vertex in sorted(crests)]
            where = f"the vertices {names} at a crest" if names else "no vertex at a crest"
            raise ValueError(
                f"this graph is an exception to the law of decay: its stationary levels with "
                f"{where} are multiple, and do not split in first order. peak_amplitude gives "
                "its amplitudes"
            )
    nested = nx.DiGraph((small, large) for small in best for large in best if small < large)
    cycles = len(graph.edges) - len(graph.vertices) + 1
    return Fraction(3 * (cycles - 2) - int(most), 6), nx.dag_longest_path_length(nested)
