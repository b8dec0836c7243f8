"""The terms of Q(k), laid out once for the kernels' sparse LDL* factorisation."""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qglib._checks import Floats, Integers
from qglib.graph import QuantumGraph
from qglib.jobs import require
from qglib.spectra.terms import over_pi, terms, vertex

Indices = NDArray[np.uint32]

CELLS_PER_LEVEL = 1.5  # the grid's points per mean spacing; 1 is the Nyquist rate
RELATIVE_TOLERANCE = 2e-15
_EPS = float(np.finfo(float).eps)


class Matrix(NamedTuple):
    """The lower triangle of Q and its fill, by rows. A row ends with its diagonal entry."""

    lengths: Floats
    turns: Floats  # ℓ/π for each edge as (high, low), and an offset to kℓ/π that is 0 in a graph
    couplings: Floats  # every λ; there are as many as rows
    sensitivity: Floats  # for each row: how far rounding can move k, per unit of size in Q/k
    row_start: Indices
    column: Indices
    term_start: Indices  # for each entry
    source: Indices
    weight: Floats
    is_complex: bool
    step: float  # the grid's spacing in k
    tolerance: float  # a bracket's half-width is this plus RELATIVE_TOLERANCE |k|
    zero: float  # an energy within zero² of 0 is 0
    seconds: float  # the estimated time for one eigenvalue


def build(graph: QuantumGraph, levels: int, job: str, high_energy: bool = False) -> Matrix:
    """Lay out Q, or refuse `job` as soon as it is clear that `levels` eigenvalues cost too much."""
    require(job, memory=100 * max(graph.degrees) ** 2, seconds=2e-9 * len(graph.edges) * levels)
    kinds = list(zip(graph.conditions, graph.degrees, strict=True))
    modes = {(condition, degree): condition.modes(degree)[1] for condition, degree in set(kinds)}
    couplings = np.concatenate([modes[kind] for kind in kinds])
    size, zero = len(couplings), _zero(graph, couplings)
    ranks = np.array([len(modes[kind]) for kind in kinds], dtype=float)
    require(job, memory=1500 * ranks @ ranks, seconds=1e-9 * (ranks**3).sum() * levels)
    known = {kind: vertex(*kind, graph.lengths, high_energy) for kind in modes}
    vertices = [known[kind] for kind in kinds]
    pairs = sum((2 * np.count_nonzero(v.basis, axis=1) ** 2).sum() for v in vertices)
    require(job, memory=300 * int(pairs))
    i, j, source, weight = terms(graph, vertices)
    is_complex = bool(weight[:, 2:].any())

    def cost(entries: int, products: int) -> float:
        work = 40 * len(graph.edges) + (len(i) + 15 * entries + products) * (1 + 2 * is_complex)
        seconds = 3e-7 + 5e-10 * work
        require(job, memory=300 * entries, seconds=seconds * (levels + 100))
        return seconds

    order, rows, seconds = _minimum_degree(size, i[i > j], j[i > j], cost)
    sizes = np.array([len(row) for row in rows], dtype=np.int64)
    column = np.array([entry for row in rows for entry in row], dtype=np.int64)
    i, j = np.argsort(order)[[i, j]]
    lower = np.flatnonzero(i >= j)
    keys = np.repeat(np.arange(size), sizes) * size + column
    entry = np.searchsorted(keys, i[lower] * size + j[lower])
    lower = lower[np.argsort(entry, kind="stable")]
    slopes = [
        _least_slope(v.basis, graph.lengths[np.array(ends) // 2])
        for v, ends in zip(vertices, graph.ends, strict=True)
    ]
    return Matrix(
        lengths=graph.lengths.copy(),
        turns=np.column_stack([*over_pi(graph.lengths), 0 * graph.lengths]),
        couplings=couplings,
        sensitivity=2 * _EPS / np.concatenate(slopes)[order],
        row_start=np.append(0, np.cumsum(sizes)).astype(np.uint32),
        column=column.astype(np.uint32),
        term_start=np.searchsorted(np.sort(entry), np.arange(len(keys) + 1)).astype(np.uint32),
        source=source[lower].astype(np.uint32),
        weight=weight[lower],
        is_complex=is_complex,
        step=math.pi / (CELLS_PER_LEVEL * graph.total_length),
        tolerance=2e-13 / graph.lengths.max(),
        zero=zero,
        seconds=seconds,
    )


def _least_slope(basis: NDArray, lengths: Floats) -> Floats:
    """A bound on how fast Q/k falls with k, for each unknown: ℓ/3 or more on each edge end."""
    values = np.linalg.svd(np.sqrt(lengths / 3)[:, None] * basis, compute_uv=False)
    return np.repeat(values[-1:] ** 2, len(values))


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
    size: int, i: Integers, j: Integers, cost: Callable[[int, int], float]
) -> tuple[Integers, list[list[int]], float]:
    """Order the unknowns, linked in the pairs (i, j), so that elimination fills in little.

    Returns the order, the columns in each row of L, and the final `cost(entries, products)`,
    which is called on the way with lower bounds.
    """
    links: dict[int, set[int]] = {v: set() for v in range(size)}
    for u, v in zip(i.tolist(), j.tolist(), strict=True):
        links[u].add(v)
        links[v].add(u)
    heap = sorted((len(others), v) for v, others in links.items())
    order: list[int] = []
    columns: list[list[int]] = [[] for _ in links]
    clique: set[int] = set()
    entries = products = 0
    while heap:
        degree, v = heapq.heappop(heap)
        if v not in links or degree != len(links[v]):
            continue
        others = links.pop(v)
        entries, products = entries + degree + 1, products + degree**2 // 2
        # The neighbours become a dense block, which is certain to be paid for.
        cost(entries + degree**2 // 2, products + degree**3 // 6)
        fills = not others <= clique
        for u in others:
            columns[u].append(len(order))
            if fills:
                links[u] |= others
            links[u] -= {u, v}
            heapq.heappush(heap, (len(links[u]), u))
        columns[v].append(len(order))
        order.append(v)
        clique = others
    return np.array(order, dtype=np.int64), [columns[v] for v in order], cost(entries, products)
