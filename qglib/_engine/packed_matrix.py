"""The terms of Q(k), packed once into flat arrays for the kernels' sparse LDL* factorisation."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qglib import jobs
from qglib._engine.quadratic_form import (
    Blueprint,
    Terms,
    Unknowns,
    VertexGroup,
    choose_unknowns,
    count_edge_terms,
    group_vertices,
    list_terms,
    over_pi,
)
from qglib._engine.sparse_pattern import elimination_order, fill_in
from qglib._engine.work import TERM_BYTES, factorisation_work, job_cost, least_job_cost
from qglib._support import scheduler
from qglib._support.checks import Floats, Integers
from qglib._support.costs import Cost

Indices = NDArray[np.uint32]

_EPS = float(np.finfo(float).eps)
_TOLERANCE = 2e-13  # in k, times the longest edge


class Matrix(NamedTuple):
    """The lower triangle of Q and its fill, by rows. A row ends with its diagonal entry."""

    lengths: Floats
    turns: Floats  # ℓ/π for each edge as (high, low), and an offset to kℓ/π that is 0 in a graph
    couplings: Floats  # every λ; there are as many as rows
    sensitivity: Floats  # for each row: how far rounding can move k, per unit of size in Q/k
    row_start: Indices  # for each row, its first entry
    column: Indices  # for each entry
    term_start: Indices  # for each entry, its first term
    source: Indices  # for each term
    weight: Floats  # for each term
    is_complex: bool
    tolerance: float  # a bracket's half-width is this plus RELATIVE_TOLERANCE |k|
    zero: float  # an energy within zero² of 0 is 0
    work: float  # the operations in one factorisation, for estimates of the cost
    stop: NDArray[np.bool_]  # one flag: once it is set, a kernel gives up
    rough: bool = False  # skip the double-double arithmetic: counts are then only guesses
    logarithmic: bool = False  # give the secular function's logarithm, which cannot overflow
    frozen: bool = False  # hold the vertices at k = 1, so that k only moves the edges' phases


def stoppable(matrix: Matrix) -> Matrix:
    """Return `matrix` for use within one task, so that Ctrl-C need not wait for a long kernel."""
    return matrix._replace(stop=scheduler.stop_flag())


def require_levels(matrix: Matrix, job: str, levels: int) -> None:
    """Refuse `job` if `levels` eigenvalues of this matrix cost too much."""
    terms = len(matrix.source)
    jobs.require(job, job_cost(terms, len(matrix.column), matrix.is_complex, matrix.work, levels))


def build(
    graph: Blueprint, job: str, levels: int, high_energy: bool = False, uncut: Matrix | None = None
) -> Matrix:
    """Pack Q, or refuse `job` as soon as it is clear that `levels` eigenvalues cost too much.

    If `graph` was made by cutting edges, `uncut` is the matrix from before. Its zero is kept, and
    each new unknown is eliminated after all its neighbours.
    """
    groups = group_vertices(graph.ends, graph.conditions)
    jobs.require(job, least_job_cost([group.unknowns.shape for group in groups], levels))
    vertices = [(group, choose_unknowns(group, graph.lengths, high_energy)) for group in groups]
    size = sum(group.unknowns.size for group in groups)
    couplings = np.empty(size)
    slopes = np.empty(size)
    for group, unknowns in vertices:
        couplings[group.unknowns] = unknowns.couplings
        slopes[group.unknowns] = _least_slopes(group, unknowns, graph.lengths)
    zero = uncut.zero if uncut else _zero(graph.lengths, couplings)

    edges = len(graph.lengths)
    jobs.require(job, Cost(memory=TERM_BYTES * count_edge_terms(edges, vertices)))
    terms = list_terms(graph.flux, vertices)
    place = elimination_order(size, terms.row, terms.column)
    if uncut:
        place = _postpone(place, terms, len(uncut.couplings))
    lower = _lower_triangle(terms, place)
    is_complex = bool(terms.weight[:, 2:].any())

    def checked_work(entries: int, products: int) -> float:
        work = factorisation_work(edges, len(terms.row), entries, products, is_complex)
        jobs.require(job, job_cost(len(lower.row), entries, is_complex, work, levels))
        return work

    entries, products = fill_in(size, lower.row, lower.column, checked_work)
    work = checked_work(len(entries), products)
    entry_of_term = np.searchsorted(entries, lower.row * size + lower.column)
    return Matrix(
        lengths=graph.lengths.copy(),
        turns=np.column_stack([*over_pi(graph.lengths), np.zeros(edges)]),
        couplings=couplings,
        sensitivity=2 * _EPS / slopes[np.argsort(place)],
        row_start=np.searchsorted(entries, size * np.arange(size + 1)).astype(np.uint32),
        column=(entries % max(size, 1)).astype(np.uint32),
        term_start=np.searchsorted(entry_of_term, np.arange(len(entries) + 1)).astype(np.uint32),
        source=lower.source.astype(np.uint32),
        weight=lower.weight,
        is_complex=is_complex,
        tolerance=_TOLERANCE / float(graph.lengths.max()),
        zero=zero,
        work=work,
        stop=np.zeros(1, bool),
    )


def _postpone(place: Integers, terms: Terms, first: int) -> Integers:
    """Move each unknown from `first` on to just behind the last of its neighbours."""
    turn = place.copy()
    is_late = terms.row >= first
    np.maximum.at(turn, terms.row[is_late], place[terms.column[is_late]])
    return np.argsort(np.argsort(turn, kind="stable"))


def _lower_triangle(terms: Terms, place: Integers) -> Terms:
    """Move each unknown to its `place`, and keep the terms up to the diagonal, sorted by entry."""
    rows = place[terms.row]
    columns = place[terms.column]
    kept = np.flatnonzero(rows >= columns)
    kept = kept[np.argsort(rows[kept] * len(place) + columns[kept], kind="stable")]
    return Terms(rows[kept], columns[kept], terms.source[kept], terms.weight[kept])


def _least_slopes(group: VertexGroup, unknowns: Unknowns, lengths: Floats) -> Floats:
    """A bound on how fast Q/k falls with k, at each vertex: ℓ/3 or more on each edge end."""
    weighted = np.sqrt(lengths[group.ends // 2] / 3)[:, :, None] * unknowns.basis
    return np.linalg.svd(weighted, compute_uv=False)[:, -1:] ** 2


def _zero(lengths: Floats, couplings: Floats) -> float:
    """The k below which rounding, of the input or in double-double arithmetic, hides an energy."""
    shortest = float(lengths.min())
    longest = float(lengths.max())
    total = math.fsum(lengths)
    if shortest < 1e-100 or longest > 1e100 or np.abs(couplings).max(initial=0) > 1e50 / longest:
        raise ValueError("lengths must lie in [1e-100, 1e100], and couplings below 1e50/length")
    arithmetic = max(1e-13 / math.sqrt(shortest * longest), 3e-15 / shortest)
    if arithmetic * total > 0.1:
        raise ValueError(
            f"the lengths are too unequal to resolve the lowest eigenvalues: the shortest is "
            f"{shortest:.3g} and their sum {total:.3g}. Contract the shortest edges if they join "
            "Kirchhoff vertices and carry no flux; other conditions would change"
        )
    # An attractive coupling can cancel the kinetic energy, up to the rounding of both.
    attraction = min(-couplings.min(initial=0), 16 / longest)
    return max(arithmetic, math.sqrt(64 * _EPS * attraction / longest))
