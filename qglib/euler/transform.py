"""Appendix A: periodic orbits by support, from subgraph traces and the arithmetic transform.

A support is an integer whose bit b says whether the bond b belongs to it. The bond 2e runs along
the e-th edge (u, v) from u to v, and the bond 2e + 1 back. In an undirected support, the bit e
stands for the edge e.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qglib import jobs
from qglib._support import checks, costs, display, scheduler
from qglib._support.checks import Integers
from qglib.euler import multigraph
from qglib.euler._subsets import BATCH, subset_traces

Array = NDArray[Any]

_SAFE_INT64 = 2**62
_SAFE_DOUBLE = 2**52  # whole numbers below it are exact as doubles
_SHORT_ROW_BITS = 3  # NumPy is slow on shorter rows, so those are taken a column at a time
_MOST_SUPPORT_EDGES = 31
_PRODUCT_SECONDS = 1e-10  # for one multiply-add, vectorised over the subsets


class _Steps(NamedTuple):
    """The entries of a sparse matrix, each with the bond that a support must hold to keep it."""

    size: int
    rows: Integers
    columns: Integers
    bonds: Integers
    values: Array


def _numbers(values: ArrayLike, name: str) -> Array:
    checks.require_plain(values, name)
    array = np.asarray(values)
    if array.dtype.kind not in "biufcO" or array.ndim == 0:
        raise TypeError(f"{name} must be an array of numbers, got {values!r:.60}")
    if array.dtype.kind in "fc" and not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but contains NaN or infinity")
    return array


def _transform(array: Array) -> Array:
    """Apply Y ⊗ ... ⊗ Y along the last axis, in place, one bit at a time."""
    for bit in range(array.shape[-1].bit_length() - 1):
        halves = array.reshape(-1, 2, 1 << bit)
        for column in range(1 << bit) if bit < _SHORT_ROW_BITS else [slice(None)]:
            halves[:, 1, column] -= halves[:, 0, column]
    return array


def arithmetic_transform(values: ArrayLike) -> Array:
    """Return the arithmetic transform, eq. (A.8).

    It turns sums over all subsets of b into the terms for b itself, by inclusion and exclusion.

    Parameters
    ----------
    values : array_like
        The sums, along the last axis, whose length must be a power of 2.

    Returns
    -------
    ndarray
        The terms, in the same shape. Integers stay exact: they become Python integers if int64
        might overflow.

    See Also
    --------
    subgraph_traces, walks_by_support

    Examples
    --------
    >>> import qglib as qg
    >>> qg.arithmetic_transform([0, 1, 2, 7])
    array([0, 1, 2, 4])
    """
    array = _numbers(values, "values")
    if array.shape[-1].bit_count() != 1:
        raise ValueError(f"the number of values must be a power of 2, got {array.shape[-1]}")
    dtype: Any = np.result_type(array, np.float64)
    if array.dtype.kind in "biu":
        dtype = np.int64 if np.abs(array, dtype=float).sum() < _SAFE_INT64 else object
    return _transform(array.astype(dtype, order="C"))


def _steps(edges: list[tuple[int, int]], weights: ArrayLike | None) -> _Steps:
    """The adjacency matrix on the vertices, or else `weights` on the bonds."""
    bonds = np.arange(2 * len(edges))
    if weights is None:
        tails = np.ravel(edges)
        return _Steps(int(tails.max()) + 1, tails[bonds ^ 1], tails, bonds, np.ones_like(bonds))
    matrix = _numbers(weights, "weights")
    size = len(bonds)
    if matrix.shape != (size, size):
        raise ValueError(f"weights must be {size}×{size}, one row per bond, got {matrix.shape}")
    rows, columns = np.nonzero(matrix)
    dtype = {"c": complex, "f": float, "O": float}.get(matrix.dtype.kind, np.int64)
    return _Steps(size, rows, columns, columns, matrix[rows, columns].astype(dtype))


def _largest_count(steps: _Steps, n: Integers) -> float:
    """A bound on every number that arises in the powers `n`."""
    bound = np.zeros((steps.size, steps.size))
    np.add.at(bound, (steps.rows, steps.columns), np.abs(steps.values))
    with np.errstate(over="ignore", invalid="ignore"):
        return np.max([np.linalg.matrix_power(bound, power).sum() for power in {*n.tolist(), 1}])


def _traces(
    edges: list[tuple[int, int]],
    n: Integers,
    weights: ArrayLike | None,
    directed: bool,
    exact: bool,
) -> Array:
    """Ñ by [power, subset]. Unless `exact`, integers may come out modulo 2⁶⁴."""
    steps = _steps(edges, weights)
    bits = 2 * len(edges) if directed else len(edges)
    top = int(n.max(initial=1))
    values = steps.values
    products = steps.size * (len(values) * top + 4 * steps.size * n.size)
    seconds = _PRODUCT_SECONDS * products + costs.MULTIPLY_SECONDS * bits * n.size  # for a subset
    subsets = costs.bounded_exp(bits * math.log(2))
    cost = costs.Cost(subsets * seconds, subsets * values.itemsize * max(n.size, 1))
    jobs.require(f"a transform over 2^{bits} subsets", cost)
    result = np.empty((n.size, 2**bits), values.dtype)
    if values.dtype == np.int64:
        largest = _largest_count(steps, n)
        if exact and not largest < _SAFE_INT64:
            raise ValueError(f"n = {top} is too large: the counts would overflow 64-bit integers")
        if largest < _SAFE_DOUBLE and weights is None:
            values = values.astype(float)  # still exact, and faster
    bit_of_entry = steps.bonds if directed else steps.bonds // 2
    entries = np.column_stack([steps.rows, steps.columns, bit_of_entry])
    size = max(int(multigraph.TASK_SECONDS / seconds) // BATCH, 1) * BATCH
    starts = range(0, 2**bits if n.size else 0, size)

    def task(start: int) -> int:
        stop = min(start + size, 2**bits)
        result[:, start:stop] = subset_traces(entries, values, steps.size, n, start, stop)
        return stop - start

    done = scheduler.run(task, starts, len(starts), costs.Cost(min(size, 2**bits) * seconds))
    for _ in display.progress(done, 2**bits, "subgraph traces", "subsets", int):
        pass
    return result


def subgraph_traces(
    g: Any, n: ArrayLike, weights: ArrayLike | None = None, *, directed: bool = True
) -> Array:
    """Return Ñ_b = tr Aⁿ of the subgraph b, eq. (A.3), for every support b.

    Parameters
    ----------
    g : networkx graph or multigraph, list of edges, or QuantumGraph
        An undirected graph.
    n : int or array_like
        The number of steps. Several share one pass (§A.6).
    weights : array_like, shape (2E, 2E), optional
        A matrix on the bonds to use in place of the adjacency matrix A (§A.6), such as ``|S|²``.
    directed : bool
        Whether supports are sets of bonds, as published (4^E of them), or of edges (2^E).

    Returns
    -------
    ndarray
        The shape of `n`, and a last axis for b. Bit j of b says whether it holds the bond or edge
        j.

    See Also
    --------
    walks_by_support, arithmetic_transform

    Examples
    --------
    >>> import qglib as qg
    >>> qg.subgraph_traces([(0, 1), (1, 2)], 4, directed=False)
    array([0, 2, 2, 8])
    """
    n = checks.integers(n, "n", 1)
    traces = _traces(multigraph.numbered_edges(g), n.ravel(), weights, bool(directed), exact=True)
    return traces.reshape(*n.shape, traces.shape[-1])


def walks_by_support(
    g: Any, n: ArrayLike, weights: ArrayLike | None = None, *, directed: bool = True
) -> Array:
    """Return N_b = Σ n/r_p over the orbits p whose support is exactly b, eq. (A.5).

    It is the arithmetic transform of `subgraph_traces`.

    Parameters
    ----------
    g : networkx graph or multigraph, list of edges, or QuantumGraph
        An undirected graph.
    n : int or array_like
        The number of steps. Several share one pass (§A.6).
    weights : array_like, shape (2E, 2E), optional
        A matrix on the bonds to use in place of the adjacency matrix A (§A.6), such as ``|S|²``.
    directed : bool
        Whether supports are sets of bonds, as published (4^E of them), or of edges (2^E).

    Returns
    -------
    ndarray
        The shape of `n`, and a last axis for b. Bit j of b says whether it holds the bond or edge
        j.

    See Also
    --------
    subgraph_traces, admissible_supports

    Examples
    --------
    >>> import qglib as qg
    >>> counts = qg.walks_by_support([(0, 1), (1, 2), (2, 0)], 3)
    >>> {f"{b:06b}": int(counts[b]) for b in counts.nonzero()[0]}
    {'010101': 3, '101010': 3}
    """
    return _transform(subgraph_traces(g, n, weights, directed=directed))


def admissible_supports(g: Any) -> Integers:
    """List the supports that hold one bond of each edge, as in eq. (A.6).

    Parameters
    ----------
    g : networkx graph or multigraph, list of edges, or QuantumGraph
        An undirected graph.

    Returns
    -------
    ndarray
        The 2^E supports, as indices into the last axis of `walks_by_support`.

    See Also
    --------
    walks_by_support, count_eulerian_cycles

    Examples
    --------
    >>> import qglib as qg
    >>> [f"{b:04b}" for b in qg.admissible_supports([(0, 1), (1, 2)])]
    ['0101', '0110', '1001', '1010']
    """
    edges = len(multigraph.numbered_edges(g))
    jobs.require(f"listing 2^{edges} supports", costs.array(2 << edges))
    if edges > _MOST_SUPPORT_EDGES:
        raise ValueError(f"the supports of {edges} edges do not fit in 64-bit integers")
    supports = np.zeros(1, dtype=np.int64)
    for e in range(edges):
        supports = np.concatenate([supports | 1 << 2 * e, supports | 2 << 2 * e])
    return supports


def count(edges: list[tuple[int, int]], directed: bool) -> int:
    """Count Eulerian cycles by eq. (A.6), or from the one undirected support with every edge.

    The traces may wrap around: the transform is linear, so only its results must fit 64 bits.
    """
    size = len(edges)
    bits = 2 * size if directed else size
    jobs.require(f"a transform over 2^{bits} subsets", costs.array(2**bits), multigraph.TRY_AUTO)
    curves = math.prod(multigraph.pairings(degree) for degree in multigraph.degrees(edges).values())
    if (math.factorial(size) if directed else 2 * size * curves) >= 2**63:
        raise ValueError("the count could overflow the transform's 64 bits: use method='auto'")
    walks = _transform(_traces(edges, np.array([size]), None, directed, exact=False))[0]
    return sum(walks[admissible_supports(edges) if directed else [-1]].tolist()) // size
