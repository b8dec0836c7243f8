"""Eigenvalues by index or by window, and their count.

The k axis is cut into fixed cells, and each eigenvalue is found within its cell. So the functions
here agree with each other to the last bit, however a request is split among calls or workers.
"""

import math
import weakref
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from qglib import _checks, jobs
from qglib._checks import Floats, Integers
from qglib.graph import QuantumGraph, check_graph
from qglib.spectra._count import evaluate
from qglib.spectra._layout import LAST_INDEX, Layout, lay_out
from qglib.spectra._matrix import RELATIVE_TOLERANCE
from qglib.spectra._roots import MARGIN, refine

__all__ = [
    "counting_function",
    "negative_eigenvalues",
    "spectrum",
    "spectrum_between",
    "spectrum_blocks",
    "zero_multiplicity",
]

_TASK_SECONDS = 0.02
_layouts: weakref.WeakKeyDictionary[QuantumGraph, Layout] = weakref.WeakKeyDictionary()


def _layout(graph: QuantumGraph, levels: int) -> Layout:
    """Return the layout of Q, if `levels` eigenvalues are within the limits."""
    job = f"finding {levels} eigenvalues of a graph with {len(check_graph(graph).edges)} edges"
    if graph not in _layouts:
        _layouts[graph] = lay_out(graph, levels, job)
    jobs.require(job, seconds=levels * _layouts[graph].low.seconds)
    return _layouts[graph]


def _resolvable(index: float, name: str) -> None:
    if index > LAST_INDEX:
        raise ValueError(
            f"{name} is too large: past the index {LAST_INDEX:.0e}, "
            "double precision cannot resolve the spacings of the eigenvalues"
        )


def _task_size(q: Layout) -> int:
    return int(np.clip(_TASK_SECONDS / q.low.seconds, 2 * MARGIN, 2**14))


def _count(q: Layout, k: ArrayLike) -> Integers:
    """The number of eigenvalues, of any sign, up to each k²."""
    x, size = np.maximum(np.ravel(k), q.low.zero), 4 * _task_size(q)
    pieces = [x[i : i + size] for i in range(0, max(len(x), 1), size)]
    counts = jobs.run(q.counts, pieces, len(pieces), "counting")
    return np.concatenate(list(counts))


def _cell(q: Layout, index: int) -> int:
    """The cell that holds the eigenvalue of this index, counted from the lowest energy."""
    m = q.low
    per_cell, slack = m.step * m.lengths.sum() / math.pi, len(m.lengths) + len(m.couplings) + 2
    low, high = max(int((index - slack) / per_cell), 0), int((index + slack) / per_cell)
    while high - low > 1:
        points = np.linspace(low, high, 9).astype(np.int64)
        above = 1 + np.count_nonzero(_count(q, points[1:-1] * m.step) <= index)
        low, high = int(points[above - 1]), int(points[above])
    return low


def _pieces(q: Layout, start: int, count: int, executor: Executor | None) -> Iterator[Floats]:
    """Yield exactly the positive eigenvalues of index `start` to `start + count - 1`."""
    index = start + int(_count(q, 0.0)[0])
    end, size = index + count, _task_size(q)
    first, stop = _cell(q, index), _cell(q, end - 1) + 1
    starts = range(first, stop if count else first, size)
    tasks = ((cell, min(cell + size, stop)) for cell in starts)
    for below, k in jobs.run(q.solve, tasks, len(starts), "eigenvalues", executor):
        if not below <= index <= below + len(k):
            break
        piece = k[index - below : end - below]
        index += len(piece)
        yield piece
    if index != end:
        raise ArithmeticError("the eigenvalues found contradict the count")


def _request(graph: QuantumGraph, count: int, start: int) -> tuple[Layout, int, int]:
    count, start = _checks.integer(count, "count"), _checks.integer(start, "start")
    _resolvable(start + count, "start + count")
    return _layout(graph, count), count, start


def spectrum(
    graph: QuantumGraph, count: int, start: int = 0, *, executor: Executor | None = None
) -> Floats:
    """Return `count` positive wavenumbers k, ascending and with multiplicity.

    Parameters
    ----------
    graph : QuantumGraph
    count : int
    start : int
        The zero-based index of the first. The cost does not depend on it.
    executor : concurrent.futures.Executor, optional
        Where to do the work. The default is a thread per core. The result is the same.

    Notes
    -----
    The eigenvalues are the energies k². Each k lies in a bracket whose ends have the right
    exact counts; its error is at most 1e-14 k + 1e-12/ℓ, where ℓ is the longest edge.
    Inconsistent counts raise ArithmeticError. One case is ill-conditioned: a state that an
    attractive vertex almost binds, with k < 1e-3/ℓ, has an error of 2e-15/ℓ² in k² instead.

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> ring = qg.QuantumGraph([(0, 0)], 2 * np.pi)
    >>> qg.spectrum(ring, 5).round(12)
    array([1., 1., 2., 2., 3.])
    """
    size = _checks.integer(count, "count")
    jobs.require(f"a list of {size} eigenvalues (see spectrum_blocks)", memory=8 * size)
    q, count, start = _request(graph, count, start)
    return next(_blocks(q, count, start, max(count, 1), executor), np.zeros(0))


def spectrum_blocks(
    graph: QuantumGraph,
    count: int,
    start: int = 0,
    *,
    size: int = 1_000_000,
    executor: Executor | None = None,
) -> Iterator[Floats]:
    """Yield ``spectrum(graph, count, start)`` in arrays of `size` values, in constant memory.

    Examples
    --------
    >>> import qglib as qg
    >>> interval = qg.QuantumGraph([(0, 1)], 1.0)
    >>> [len(k) for k in qg.spectrum_blocks(interval, 2500, size=1000)]
    [1000, 1000, 500]
    """
    q, count, start = _request(graph, count, start)
    size = _checks.integer(size, "size", 1)
    jobs.require(f"a block of {size} eigenvalues", memory=8 * min(size, count))
    return _blocks(q, count, start, size, executor)


def _blocks(
    q: Layout, count: int, start: int, size: int, executor: Executor | None
) -> Iterator[Floats]:
    block, filled = np.empty(min(size, count)), 0
    for piece in _pieces(q, start, count, executor):
        while len(piece):
            taken = min(len(piece), len(block) - filled)
            block[filled : filled + taken] = piece[:taken]
            piece, filled = piece[taken:], filled + taken
            if filled == len(block):
                yield block
                count -= filled
                block, filled = np.empty(min(size, count)), 0


def spectrum_between(
    graph: QuantumGraph, k_min: float, k_max: float, *, executor: Executor | None = None
) -> Floats:
    """Return the positive wavenumbers with `k_min` < k ≤ `k_max`, as `spectrum` does."""
    k_min, k_max = _checks.real(k_min, "k_min"), _checks.real(k_max, "k_max")
    if k_min > k_max:
        raise ValueError(f"k_min must not exceed k_max, got {k_min} and {k_max}")
    density = check_graph(graph).total_length / math.pi
    _resolvable(k_max * density, "k_max")
    expected = int((max(k_max, 0) - max(k_min, 0)) * density)
    jobs.require(f"a list of {expected} eigenvalues (see spectrum_blocks)", memory=8 * expected)
    _layout(graph, expected)
    start, stop = counting_function(graph, [k_min, k_max])
    return spectrum(graph, stop - start, start, executor=executor)


def counting_function(graph: QuantumGraph, k: ArrayLike) -> Integers:
    """Return how many positive wavenumbers are at most `k`, for a number or an array.

    It agrees with `spectrum` also when `k` is one of the values which that returns.

    Examples
    --------
    >>> import qglib as qg
    >>> qg.counting_function(qg.QuantumGraph([(0, 1)], 1.0), [3, 4, 1e9])
    array([        0,         1, 318309886])
    """
    k = _checks.reals(k, "k")
    x = np.maximum(k.ravel(), 0)
    _resolvable(float(x.max(initial=0)) * check_graph(graph).total_length / math.pi, "k")
    q = _layout(graph, k.size)
    margin = 5 * (q.low.tolerance + RELATIVE_TOLERANCE * x)
    counts = _count(q, x - margin)
    close = np.flatnonzero(counts != _count(q, x + margin))
    close = close[np.argsort(x[close])]
    cells = (x[close] / q.low.step).astype(np.int64)
    breaks = np.flatnonzero(np.diff(cells // _task_size(q)) | (np.diff(cells) > 2 * MARGIN)) + 1
    for group, at in zip(np.split(close, breaks), np.split(cells, breaks), strict=True):
        if len(group):
            below, found = q.solve((max(int(at[0]) - 1, 0), int(at[-1]) + 2))
            counts[group] = below + np.searchsorted(found, x[group], side="right")
    return (counts - _count(q, 0.0)).reshape(k.shape)[()]


def negative_eigenvalues(graph: QuantumGraph) -> Floats:
    """Return the energies below zero, ascending and with multiplicity.

    Examples
    --------
    >>> import qglib as qg
    >>> well = qg.QuantumGraph([(0, 1), (1, 2)], 50.0, {1: qg.Delta(-2)})
    >>> qg.negative_eigenvalues(well).round(12)
    array([-1.])
    """
    m = _layout(graph, 0).low
    attraction = -m.couplings.min(initial=0)
    _layout(graph, 100 * int((m.couplings < 0).sum()))
    # Below this, every edge is stiffer than any vertex attracts: κ tanh(κℓ/2) > attraction.
    deepest = 2 * (attraction + math.sqrt(2 * attraction / m.lengths.min()) + m.zero)
    grid = np.array([-deepest, -m.zero])
    counts, values = evaluate(m, grid)
    if counts[0]:
        raise ArithmeticError("the count contradicts the lower bound on the spectrum")
    return -(refine(m, grid, counts, values, np.full(counts[1], np.nan)) ** 2)


def zero_multiplicity(graph: QuantumGraph) -> int:
    """Return the multiplicity of the energy zero.

    An energy that rounding cannot tell from zero counts as zero, and is in neither `spectrum`
    nor `negative_eigenvalues`. For lengths near 1 that means below 1e-26, or below about 1e-13
    if a vertex attracts.
    """
    q = _layout(graph, 0)
    return int(_count(q, 0.0)[0] - evaluate(q.low, np.array([-q.low.zero]))[0][0])
