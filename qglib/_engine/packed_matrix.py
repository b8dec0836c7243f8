"""The terms of Q(k), packed once into flat arrays for the kernels' sparse LDL* factorisation."""

import math

import numpy as np

from qglib import jobs
from qglib._engine.exact_arithmetic import over_pi
from qglib._engine.matrix import Matrix
from qglib._engine.quadratic_form import (
    MODERATE_COUPLING,
    Blueprint,
    Terms,
    Unknowns,
    VertexGroup,
    choose_unknowns,
    count_edge_terms,
    group_vertices,
    list_terms,
)
from qglib._engine.sparse_pattern import elimination_order, fill_in
from qglib._engine.work import TERM_BYTES, factorisation_work, job_cost, least_job_cost
from qglib._support import scheduler
from qglib._support.checks import Floats, Integers
from qglib._support.costs import Cost

_EPS = float(np.finfo(float).eps)
_TOLERANCE = 2e-13  # in k, times the longest edge: a fifth of the error that `spectrum` promises

# Within these ranges no product in the kernels overflows.
_LENGTH_RANGE = 1e-100, 1e100
_STRONGEST_COUPLING = 1e50  # times the longest edge

# Near k = 0 a short edge is stiff, with entries 1/(kℓ) that must cancel. In 32 digits, they hide
# every k below the larger of these two bounds, which tests/oracle.py tries against 90 digits.
_HIDDEN_BY_BOTH = 1e-13  # over the geometric mean of the shortest and the longest edge
_HIDDEN_BY_SHORTEST = 3e-15  # over the shortest edge
_HIDDEN_SHARE = 0.1  # over the total length; the first Kirchhoff level lies above π/2 times that
_CANCELLED_ROUNDINGS = 64  # of an attraction and of the kinetic energy that it cancels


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
        row_of_unknown=place.astype(np.uint32),
        sensitivity=2 * _EPS / slopes[np.argsort(place)],
        row_start=np.searchsorted(entries, size * np.arange(size + 1)).astype(np.uint32),
        column=(entries % max(size, 1)).astype(np.uint32),
        term_start=np.searchsorted(entry_of_term, np.arange(len(entries) + 1)).astype(np.uint32),
        source=lower.source.astype(np.uint32),
        weight=lower.weight,
        is_complex=is_complex,
        absolute_tolerance=_TOLERANCE / float(graph.lengths.max()),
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
    in_range = _LENGTH_RANGE[0] <= shortest and longest <= _LENGTH_RANGE[1]
    if not in_range or np.abs(couplings).max(initial=0) > _STRONGEST_COUPLING / longest:
        raise ValueError("lengths must lie in [1e-100, 1e100], and couplings below 1e50/length")
    arithmetic = max(
        _HIDDEN_BY_BOTH / math.sqrt(shortest * longest), _HIDDEN_BY_SHORTEST / shortest
    )
    if arithmetic * total > _HIDDEN_SHARE:
        raise too_unequal(lengths)
    # An attractive coupling can cancel the kinetic energy, up to the rounding of both.
    attraction = min(-couplings.min(initial=0), MODERATE_COUPLING / longest)
    return max(arithmetic, math.sqrt(_CANCELLED_ROUNDINGS * _EPS * attraction / longest))


def too_unequal(lengths: Floats) -> ValueError:
    """The refusal of a graph whose lowest levels rounding would hide."""
    return ValueError(
        f"the lengths are too unequal to resolve the lowest eigenvalues: the shortest is "
        f"{lengths.min():.3g} and their sum {math.fsum(lengths):.3g}. Contract the shortest edges "
        "if they join Kirchhoff vertices and carry no flux; other conditions would change"
    )
