"""The Hermitian matrix Q(k) of a graph, as a list of terms.

Q acts on the Robin directions of all vertices. Its quadratic form is Σ λ|ψ|² over those
directions, plus k cot(kℓ) (|ψ_u|² + |ψ_v|²) - 2k csc(kℓ) Re(ψ_u* ψ_v) for each edge (u, v).
An entry of Q/k is a sum of terms weight × source. The source 2e is cot kℓ_e, the source 2e + 1
is -csc kℓ_e, and the source 2E is 1/k.

At a pole an edge adds a huge matrix of rank one. Rounded weights would raise that rank, so they
are kept as (high, low) pairs, for the real and then the imaginary part.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import NDArray

from qglib._checks import Floats, Integers
from qglib.conditions import Condition
from qglib.graph import QuantumGraph

MODERATE = 16  # a coupling times a length, up to which it is harmless at any k
_PI_LOW = 1.2246467991473532e-16  # π minus its double


class Vertex(NamedTuple):
    """A vertex's unknowns: their values on its edge ends, and the form Σ λ|ψ|² on them."""

    basis: NDArray[Any]
    form: Floats


def vertex(condition: Condition, degree: int, lengths: Floats, high_energy: bool) -> Vertex:
    """Choose the unknowns of a vertex so that Q is sparse.

    With many Robin directions, each unknown is made the value on one edge end. That is a
    congruence of determinant 1, which changes neither the count nor the secular function. It
    moves the couplings off the diagonal, though, where they make the factorisation grow as
    λ²/(k³ℓ) at small k. So it is used only with comparable `lengths`, and with moderate
    couplings or at `high_energy`.
    """
    basis, couplings = condition.modes(degree)
    rank = len(couplings)
    form = np.zeros((rank, rank, 4))
    strength = 0 if high_energy else np.abs(couplings).max(initial=0) * lengths.max()
    contrast = lengths.max() / lengths.min() * max(1, strength / MODERATE)
    if rank == 1 or 2 * rank <= degree or contrast > 4:
        form[:, :, 0] = np.diag(couplings)
        return Vertex(basis, form)
    own = scipy.linalg.qr(basis.T, mode="r", pivoting=True)[1][:rank]
    size = np.exp(np.linalg.slogdet(basis[own])[1] / rank)
    change = size * np.linalg.inv(basis[own])
    basis = basis @ change
    basis[own] = size * np.eye(rank)
    for coupling, row in zip(couplings, change * np.sqrt(np.abs(couplings))[:, None], strict=True):
        part = np.sign(coupling) * _conjugate_product(row[:, None], row)
        form[..., ::2], lost = _sum(form[..., ::2], part[..., ::2])
        form[..., 1::2] += lost + part[..., 1::2]
    return Vertex(basis, form)


def terms(
    graph: QuantumGraph, vertices: list[Vertex]
) -> tuple[Integers, Integers, Integers, Floats]:
    """Return the row, column, source and weight of every term, in both triangles."""
    entries, own, first = [], [], 0
    for (basis, form), ends in zip(vertices, graph.ends, strict=True):
        i, j = basis.nonzero()
        entries.append((np.array(ends)[i], first + j, basis[i, j]))
        i, j = np.nonzero(form.any(axis=2))
        own.append((first + i, first + j, np.full(len(i), 2 * len(graph.edges)), form[i, j]))
        first += len(form)
    end, index, value = map(np.concatenate, zip(*entries, strict=True))
    value = value * np.exp(-1j * graph.flux[end // 2] * (end % 2))
    on_edge = scipy.sparse.csr_array(
        (np.ones(len(end)), (np.arange(len(end)), end // 2)), (len(end), len(graph.edges))
    )
    a, b = (on_edge @ on_edge.T).nonzero()
    source = end[a] // 2 * 2 + (end[a] != end[b])
    own.append((index[a], index[b], source, _conjugate_product(value[a], value[b])))
    row, column, source, weight = map(np.concatenate, zip(*own, strict=True))
    return row, column, source, weight


def over_pi(lengths: Floats) -> tuple[Floats, Floats]:
    """Return ℓ/π as (high, low), which reduces kℓ modulo π without loss at any k."""
    high = lengths / np.pi
    back, lost = _product(high, np.pi)
    return high, ((lengths - back) - lost - high * _PI_LOW) / np.pi


def _sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum and its exact remainder."""
    share = (a + b) - a
    return a + b, (a - ((a + b) - share)) + (b - share)


def _product(a: Any, b: Any) -> tuple[Floats, Floats]:
    """The rounded product and its exact remainder, by splitting the factors in halves."""
    a1, b1 = (x * (2**27 + 1) - (x * (2**27 + 1) - x) for x in (a, b))
    a2, b2 = a - a1, b - b1
    return a * b, ((a1 * b1 - a * b) + a1 * b2 + a2 * b1) + a2 * b2


def _conjugate_product(x: NDArray[Any], y: NDArray[Any]) -> Floats:
    """x* y, with its four parts in a new last axis."""
    parts = []
    for a, b, c, d in (x.real, y.real, x.imag, y.imag), (x.real, y.imag, -x.imag, y.real):
        (p, p_low), (q, q_low) = _product(a, b), _product(c, d)
        high, lost = _sum(p, q)
        parts += [high, lost + p_low + q_low]
    return np.stack(parts, axis=-1)
