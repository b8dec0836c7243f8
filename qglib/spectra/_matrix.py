"""The Hermitian matrix Q(k) of a graph, laid out once for a sparse LDL* factorisation.

Q acts on the Robin directions of all vertices. Its quadratic form is Σ λ|ψ|² over those
directions, plus k cot(kℓ) (|ψ_u|² + |ψ_v|²) - 2k csc(kℓ) Re(ψ_u* ψ_v) for each edge (u, v).
"""

import heapq
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qglib._checks import Floats, Integers
from qglib.graph import QuantumGraph
from qglib.jobs import require

Indices = NDArray[np.uint32]

CELLS_PER_LEVEL = 1.5  # the grid's points per mean spacing; 1 is the Nyquist rate
RELATIVE_TOLERANCE = 2e-15
_EPS = float(np.finfo(float).eps)
_PI_LOW = 1.2246467991473532e-16  # π minus its double


class Matrix(NamedTuple):
    """The lower triangle of Q and its fill, by rows. A row ends with its diagonal entry."""

    lengths: Floats
    turns: Floats  # ℓ/π for each edge as (high, low), and an offset to kℓ/π that is 0 in a graph
    couplings: Floats  # λ for each row
    sensitivity: Floats  # for each row: how far rounding can move k, per unit of size in Q/k
    row_start: Indices
    column: Indices
    term_start: Indices  # an entry of Q/k is a sum of terms: weight × source
    source: Indices  # 2e for cot kℓ_e, and 2e + 1 for -csc kℓ_e
    weight: Floats  # the real and the imaginary part, each as (high, low)
    is_complex: bool
    step: float  # the grid's spacing in k
    tolerance: float  # a bracket's half-width is this plus RELATIVE_TOLERANCE |k|
    zero: float  # an energy within zero² of 0 is 0
    seconds: float  # the estimated time for one eigenvalue


def build(graph: QuantumGraph, levels: int, job: str) -> Matrix:
    """Lay out Q, or refuse `job` as soon as it is clear that `levels` eigenvalues cost too much."""
    require(job, memory=100 * max(graph.degrees) ** 2)
    kinds = list(zip(graph.conditions, graph.degrees, strict=True))
    known = {kind: kind[0].modes(kind[1]) for kind in set(kinds)}
    modes = [known[kind] for kind in kinds]
    ranks = np.array([len(couplings) for _, couplings in modes])
    vertex = np.empty(2 * len(graph.edges), dtype=np.int64)
    vertex[np.concatenate(graph.ends)] = np.repeat(np.arange(len(ranks)), graph.degrees)
    is_complex = bool(graph.flux.any() or any(w.imag.any() for w, _ in known.values()))
    pairs = float((ranks[vertex].reshape(-1, 2).sum(axis=1) ** 2).sum())

    def cost(entries: float, products: float) -> float:
        work = 40 * len(graph.edges) + (pairs + 10 * entries + products) * (1 + 2 * is_complex)
        seconds = 3e-7 + 4e-10 * work
        require(job, memory=200 * pairs + 300 * entries, seconds=seconds * (levels + 100))
        return seconds

    order, earlier, seconds = _minimum_degree(vertex.reshape(-1, 2), ranks, cost)
    first = np.zeros(len(ranks), dtype=np.int64)
    first[order] = np.cumsum(ranks[order]) - ranks[order]
    rows, sensitivity = [], []
    for v in order:
        before = _ranges(first[earlier[v]], ranks[earlier[v]])
        rows += [np.append(before, first[v] + np.arange(i + 1)) for i in range(ranks[v])]
        directions, lengths = modes[v][0], graph.lengths[np.array(graph.ends[v]) // 2]
        # -dQ/dk ≥ kℓ/3 on each edge end, which turns an error in Q into one in k.
        slope = np.linalg.eigvalsh((directions.conj().T * lengths) @ directions)[0] / 3
        sensitivity += [2 * _EPS / max(slope, lengths.min() / 3)] * ranks[v]
    sizes = np.array([len(row) for row in rows], dtype=np.int64)
    column = np.concatenate([*rows, np.zeros(0, dtype=np.int64)])
    i, j, source, weight = _terms(graph, modes, first[vertex], ranks[vertex])
    keys = np.repeat(np.arange(len(rows)), sizes) * len(rows) + column
    entry = np.searchsorted(keys, i * len(rows) + j)
    by_entry = np.argsort(entry, kind="stable")
    couplings = np.concatenate([*(modes[v][1] for v in order), np.zeros(0)])
    return Matrix(
        lengths=graph.lengths.copy(),
        turns=_over_pi(graph.lengths),
        couplings=couplings,
        sensitivity=np.array(sensitivity, dtype=float),
        row_start=np.append(0, np.cumsum(sizes)).astype(np.uint32),
        column=column.astype(np.uint32),
        term_start=np.searchsorted(entry[by_entry], np.arange(len(keys) + 1)).astype(np.uint32),
        source=source[by_entry].astype(np.uint32),
        weight=weight[by_entry],
        is_complex=is_complex,
        step=math.pi / (CELLS_PER_LEVEL * graph.total_length),
        tolerance=2e-13 / graph.lengths.max(),
        zero=_zero(graph, couplings),
        seconds=seconds,
    )


def _zero(graph: QuantumGraph, couplings: Floats) -> float:
    """The k below which rounding, of the input or in double-double arithmetic, hides an energy."""
    short, long = float(graph.lengths.min()), float(graph.lengths.max())
    if short < 1e-100 or long > 1e100 or np.abs(couplings).max(initial=0) > 1e50 / long:
        raise ValueError("lengths must lie in [1e-100, 1e100], and couplings below 1e50/length")
    arithmetic = max(1e-13 / math.sqrt(short * long), 3e-15 / short)
    if arithmetic * graph.total_length > 0.1:
        raise ValueError(
            f"the lengths are too unequal to resolve the lowest eigenvalues: the shortest is "
            f"{short:.3g} and their sum {graph.total_length:.3g}; contract the shortest edges"
        )
    # An attractive coupling can cancel the kinetic energy, up to the rounding of both.
    attraction = min(-couplings.min(initial=0), 16 / long)
    return max(arithmetic, math.sqrt(64 * _EPS * attraction / long))


def _minimum_degree(
    edges: Integers, ranks: Integers, cost: Callable[[float, float], float]
) -> tuple[list[int], list[list[int]], float]:
    """Order the vertices so that elimination fills in little.

    Returns the order, the earlier vertices in each vertex's rows of L, and the final
    `cost(entries, products)`, which is called on the way with lower bounds.
    """
    rank = ranks.tolist()
    links: dict[int, set[int]] = {v: set() for v, r in enumerate(rank) if r}
    for u, v in edges.tolist():
        if u != v and rank[u] and rank[v]:
            links[u].add(v)
            links[v].add(u)
    heap = sorted((len(others), v) for v, others in links.items())
    order: list[int] = []
    earlier: list[list[int]] = [[] for _ in rank]
    entries = products = 0.0
    while heap:
        degree, v = heapq.heappop(heap)
        if v not in links or degree != len(links[v]):
            continue
        others = links.pop(v)
        order.append(v)
        below = sum(rank[u] for u in others)
        # The neighbours become a dense block, which is certain to be paid for.
        cost(entries + (below + rank[v]) ** 2 / 2, products + (below + rank[v]) ** 3 / 6)
        entries += rank[v] * (below + (rank[v] + 1) / 2)
        products += ((below + rank[v]) ** 3 - below**3) / 6
        for u in others:
            earlier[u].append(v)
            if len(links[u]) < len(links):
                links[u] |= others
            links[u] -= {u, v}
            heapq.heappush(heap, (len(links[u]), u))
    return order, earlier, cost(entries, products)


def _terms(
    graph: QuantumGraph, modes: list, first: Integers, rank: Integers
) -> tuple[Integers, Integers, Integers, Floats]:
    """The row, column, source and weight of every term. `first` and `rank` are by edge end."""
    values: list[Any] = [None] * len(first)
    for (directions, _), ends in zip(modes, graph.ends, strict=True):
        for at, row in zip(ends, directions, strict=True):
            values[at] = row
    end = np.repeat(np.arange(len(first)), rank)
    value = np.concatenate(values) * np.exp(-1j * graph.flux[end // 2] * (end % 2))
    index = _ranges(first, rank)
    size = rank.reshape(-1, 2).sum(axis=1)
    a = np.repeat(np.arange(len(end)), size[end // 2])
    b = _ranges((np.cumsum(size) - size)[end // 2], size[end // 2])
    keep = (index[a] >= index[b]) & (value[a] != 0) & (value[b] != 0)
    a, b = a[keep], b[keep]
    x, y = value[a], value[b]
    # At a pole an edge adds a huge matrix of rank one. Rounded weights would raise that rank.
    weight = _dot(x.real, y.real, x.imag, y.imag) + _dot(x.real, y.imag, -x.imag, y.real)
    return index[a], index[b], end[a] // 2 * 2 + (end[a] != end[b]), np.column_stack(weight)


def _ranges(starts: Integers, sizes: Integers) -> Integers:
    """The ranges from each start, of each size, joined."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def _product(a: Any, b: Any) -> tuple[Floats, Floats]:
    """The rounded product and its exact remainder, by splitting the factors in halves."""
    a1, b1 = (x * (2**27 + 1) - (x * (2**27 + 1) - x) for x in (a, b))
    a2, b2 = a - a1, b - b1
    return a * b, ((a1 * b1 - a * b) + a1 * b2 + a2 * b1) + a2 * b2


def _dot(a: Floats, b: Floats, c: Floats, d: Floats) -> tuple[Floats, Floats]:
    """ab + cd as (high, low)."""
    (p, p_low), (q, q_low) = _product(a, b), _product(c, d)
    share = (p + q) - p
    return p + q, (p - ((p + q) - share)) + (q - share) + p_low + q_low


def _over_pi(lengths: Floats) -> Floats:
    high = lengths / np.pi
    back, lost = _product(high, np.pi)
    return np.column_stack([high, ((lengths - back) - lost - high * _PI_LOW) / np.pi, 0 * high])
