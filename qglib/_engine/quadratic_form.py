"""The Hermitian matrix Q(k) of eq. (M.1), as a list of terms.

Q acts on the Robin directions of all vertices. Its quadratic form is Σ λ|ψ|² over those
directions, plus k cot(kℓ) (|ψ_u|² + |ψ_v|²) - 2k csc(kℓ) Re(ψ_u* ψ_v) for each edge (u, v).
An entry of Q/k is a sum of terms weight × source. The source 2e is cot kℓ_e, the source 2e + 1
is -csc kℓ_e, and the source 2E is 1/k.

At a pole an edge adds a huge matrix of rank one. Rounded weights would raise that rank, so they
are kept as (high, low) pairs, for the real and then the imaginary part.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import NDArray

from qglib._engine.exact_arithmetic import (
    conjugate_product,
    exact_product,
    exact_sum,
    sum_of_products,
)
from qglib._support.checks import Floats, Integers
from qglib.conditions import Condition, Delta, check_condition, grouping_key

MODERATE_COUPLING = 16  # times a length: up to there, a coupling is harmless at any k
_MOST_CONTRAST = 4  # between lengths, or in excess of a moderate coupling, for the sparse form


class Blueprint(NamedTuple):
    """What Q depends on. The fields mean what they do in a `QuantumGraph`."""

    lengths: Floats
    flux: Floats
    ends: tuple[tuple[int, ...], ...]
    conditions: tuple[Condition, ...]


class VertexGroup(NamedTuple):
    """The vertices that share a condition and a degree. The tables have a row for each."""

    condition: Condition
    degree: int
    ends: Integers
    unknowns: Integers  # its rows of Q, one for each Robin direction


class Unknowns(NamedTuple):
    """A vertex's unknowns: their values on its edge ends, and the form Σ λ|ψ|² on them."""

    basis: NDArray[Any]
    form: Floats
    couplings: Floats


class Terms(NamedTuple):
    """Every term of Q/k, in both triangles."""

    row: Integers
    column: Integers
    source: Integers
    weight: Floats


def group_vertices(
    ends: tuple[tuple[int, ...], ...], conditions: tuple[Condition, ...]
) -> list[VertexGroup]:
    """Number the unknowns vertex by vertex, and group the vertices so that NumPy can loop."""
    members = defaultdict(list)
    for vertex, condition in enumerate(conditions):
        members[grouping_key(condition), len(ends[vertex])].append(vertex)
    ranks = np.empty(len(ends), np.int64)
    for (_, degree), vertices in members.items():
        check_condition(conditions[vertices[0]], "a condition")  # a pickle may hold any
        ranks[vertices] = conditions[vertices[0]].robin_rank(degree)
    first = np.cumsum(ranks) - ranks
    groups = []
    for (_, degree), vertices in members.items():
        own_ends = np.array([ends[vertex] for vertex in vertices])
        unknowns = first[vertices, None] + np.arange(ranks[vertices[0]])
        groups.append(VertexGroup(conditions[vertices[0]], degree, own_ends, unknowns))
    return groups


def choose_unknowns(group: VertexGroup, lengths: Floats, high_energy: bool) -> Unknowns:
    """Choose the unknowns of a vertex so that Q is sparse.

    With many Robin directions, each unknown is made the value on one edge end. That is a
    congruence of determinant 1, which changes neither the count nor the secular function. It
    moves the couplings off the diagonal, though, where they make the factorisation grow as
    λ²/(k³ℓ) at small k. So it is used only with comparable `lengths`, and with moderate
    couplings or at `high_energy`.
    """
    directions, couplings = group.condition.modes(group.degree)
    rank = len(couplings)
    if rank > 1 and 2 * rank > group.degree:
        strength = 0 if high_energy else np.abs(couplings).max() * lengths.max()
        contrast = lengths.max() / lengths.min() * max(1, strength / MODERATE_COUPLING)
        if contrast <= _MOST_CONTRAST:
            return _values_on_ends(directions, couplings)
    form = np.zeros((rank, rank, 4))
    form[:, :, 0] = np.diag(couplings)
    if type(group.condition) is Delta:  # α|ψ|² itself: `modes` has rounded α/d and 1/√d
        alpha = np.array([group.condition.alpha])
        square, lost = exact_product(directions[0], directions[0])
        form[0, :, 0], form[0, :, 1] = sum_of_products(alpha, square, alpha, lost)
    return Unknowns(directions, form, couplings)


def _values_on_ends(directions: NDArray[Any], couplings: Floats) -> Unknowns:
    rank = len(couplings)
    chosen_ends = scipy.linalg.qr(directions.T, mode="r", pivoting=True)[1][:rank]
    size = np.exp(np.log(scipy.linalg.svdvals(directions[chosen_ends])).mean())
    change = size * np.linalg.inv(directions[chosen_ends])
    basis = directions @ change
    basis[chosen_ends] = size * np.eye(rank)
    form = np.zeros((rank, rank, 4))
    for coupling, row in zip(couplings, change * np.sqrt(np.abs(couplings))[:, None], strict=True):
        part = np.sign(coupling) * conjugate_product(row[:, None], row)
        form[..., ::2], lost = exact_sum(form[..., ::2], part[..., ::2])
        form[..., 1::2] += lost + part[..., 1::2]
    return Unknowns(basis, form, couplings)


def count_edge_terms(edges: int, vertices: list[tuple[VertexGroup, Unknowns]]) -> float:
    """How many terms of the edges `list_terms` would give."""
    values_on_end = np.empty(2 * edges)
    for group, unknowns in vertices:
        values_on_end[group.ends] = np.count_nonzero(unknowns.basis, axis=1)
    return (values_on_end.reshape(edges, 2).sum(axis=1) ** 2).sum()


def list_terms(flux: Floats, vertices: list[tuple[VertexGroup, Unknowns]]) -> Terms:
    """Return the terms of the vertices, and then those of the edges."""
    parts = [_vertex_terms(group, unknowns.form, 2 * len(flux)) for group, unknowns in vertices]
    parts.append(_edge_terms(flux, vertices))
    return Terms(*map(np.concatenate, zip(*parts, strict=True)))


def _vertex_terms(group: VertexGroup, form: Floats, source: int) -> Terms:
    i, j = np.nonzero(form.any(axis=2))
    rows = group.unknowns[:, i].ravel()
    columns = group.unknowns[:, j].ravel()
    weights = np.tile(form[i, j], (len(group.ends), 1))
    return Terms(rows, columns, np.full(len(rows), source), weights)


def _edge_terms(flux: Floats, vertices: list[tuple[VertexGroup, Unknowns]]) -> Terms:
    """A term for each pair of values that the unknowns take on the ends of one edge."""
    parts = []
    for group, unknowns in vertices:
        i, j = unknowns.basis.nonzero()
        owner = np.repeat(group.unknowns[:, :1], len(i))
        value = np.tile(unknowns.basis[i, j], len(group.ends))
        parts.append((owner, group.ends[:, i].ravel(), group.unknowns[:, j].ravel(), value))
    owner, end, unknown, value = map(np.concatenate, zip(*parts, strict=True))
    by_vertex = np.argsort(owner, kind="stable")
    end = end[by_vertex]
    unknown = unknown[by_vertex]
    edge = end // 2
    value = value[by_vertex] * np.exp(-1j * flux[edge] * (end % 2))
    on_edge = scipy.sparse.csr_array(
        (np.ones(len(end)), (np.arange(len(end)), edge)), (len(end), len(flux))
    )
    left, right = (on_edge @ on_edge.T).nonzero()
    source = 2 * edge[left] + (end[left] != end[right])
    weight = conjugate_product(value[left], value[right])
    return Terms(unknown[left], unknown[right], source, weight)
