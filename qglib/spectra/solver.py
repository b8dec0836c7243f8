"""Eigenvalues by index or by window, and their count, which is eq. (M.1) of the book.

The k axis is cut into fixed cells, and each eigenvalue is found within its cell. So the functions
here agree with each other to the last bit, however a request is split among calls or workers.
"""

from __future__ import annotations

import math
import weakref
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from qglib import jobs
from qglib._engine import (
    COUNTS_PER_LEVEL,
    UNRESOLVED,
    evaluate,
    require_levels,
    signed_root,
    tolerance,
)
from qglib._support import checks, costs, display
from qglib._support.checks import Floats, Integers
from qglib.graph import QuantumGraph, check_graph
from qglib.spectra import _tasks
from qglib.spectra._cells import LAST_INDEX, Cells, cut_into_cells

_DOUBT = 5  # tolerances: that close to an eigenvalue, a count may disagree with `spectrum`

# What has been found for a graph is kept for as long as the graph lives.
_known_cells: weakref.WeakKeyDictionary[QuantumGraph, Cells] = weakref.WeakKeyDictionary()
_known_negative: weakref.WeakKeyDictionary[QuantumGraph, Floats] = weakref.WeakKeyDictionary()


def spectrum(
    graph: QuantumGraph, count: int, start: int = 0, *, executor: Executor | None = None
) -> Floats:
    """Return the lowest positive wavenumbers k of a graph, or those from any index on.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    count : int
        How many.
    start : int
        The zero-based index of the first. The cost does not depend on it.
    executor : concurrent.futures.Executor, optional
        Where to do the work. The default is a thread per core. The result is the same.

    Returns
    -------
    ndarray
        The wavenumbers, ascending and with multiplicity. The eigenvalues are the energies k².

    See Also
    --------
    spectrum_between, spectrum_blocks, energies, eigenfunctions, unfold

    Notes
    -----
    Each k lies in a bracket whose ends have the right exact counts; its error is at most 1e-14 k +
    1e-12/ℓ, where ℓ is the longest edge. Inconsistent counts raise ArithmeticError. Two further
    errors are in k², and so matter only near k = 0 or with very unequal lengths.

    - If a vertex attracts, 2e-13/ℓ².
    - A flux, and any condition but Kirchhoff, Dirichlet and Delta, is first rounded to doubles.
      That adds 1e-14/s², where s is the shortest edge. So does an attraction beyond 16/ℓ, if over
      200 edges are shorter than ℓ/4. A matrix U, and `mu`, are known only to their last digit.

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> ring = qg.QuantumGraph([(0, 0)], 2 * np.pi)
    >>> qg.spectrum(ring, 5).round(12)
    array([1., 1., 2., 2., 3.])
    """
    size = checks.integer(count, "count")
    jobs.require(f"a list of {size} eigenvalues (see spectrum_blocks)", costs.array(size))
    blocks = list(spectrum_blocks(graph, count, start, size=max(size, 1), executor=executor))
    return blocks[0] if blocks else np.zeros(0)


def spectrum_blocks(
    graph: QuantumGraph,
    count: int,
    start: int = 0,
    *,
    size: int = 1_000_000,
    executor: Executor | None = None,
) -> Iterator[Floats]:
    """Return the values of `spectrum` a block at a time, in constant memory.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    count : int
        How many wavenumbers in all.
    start : int
        The zero-based index of the first.
    size : int
        How many in each block.
    executor : concurrent.futures.Executor, optional
        Where to do the work. The default is a thread per core. The result is the same.

    Returns
    -------
    iterator of ndarray
        The blocks, in order. The last may be shorter.

    See Also
    --------
    spectrum

    Examples
    --------
    >>> import qglib as qg
    >>> interval = qg.QuantumGraph([(0, 1)], 1.0)
    >>> [len(k) for k in qg.spectrum_blocks(interval, 2500, size=1000)]
    [1000, 1000, 500]
    """
    count = checks.integer(count, "count")
    start = checks.integer(start, "start")
    size = checks.integer(size, "size", 1)
    _check_resolvable(start + count, "start + count")
    cells = cells_of(graph, count)
    jobs.require(f"a block of {size} eigenvalues", costs.array(min(size, count)))
    pieces = _tasks.pieces(cells, start, count, executor)
    return _in_blocks(display.progress(pieces, count, "eigenvalues", "levels", len), count, size)


def spectrum_between(
    graph: QuantumGraph, k_min: float, k_max: float, *, executor: Executor | None = None
) -> Floats:
    """Return the positive wavenumbers with `k_min` < k ≤ `k_max`.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    k_min, k_max : float
        The ends of the window.
    executor : concurrent.futures.Executor, optional
        Where to do the work. The default is a thread per core. The result is the same.

    Returns
    -------
    ndarray
        Those values of `spectrum`, ascending and with multiplicity.

    See Also
    --------
    spectrum, counting_function

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> qg.spectrum_between(qg.QuantumGraph([(0, 1)], np.pi), 9.5, 12.5).round(10)
    array([10., 11., 12.])
    """
    k_min = checks.real(k_min, "k_min")
    k_max = checks.real(k_max, "k_max")
    if k_min > k_max:
        raise ValueError(f"k_min must not exceed k_max, got {k_min} and {k_max}")
    density = check_graph(graph).total_length / math.pi
    _check_resolvable(k_max * density, "k_max")
    expected = int((max(k_max, 0) - max(k_min, 0)) * density)
    jobs.require(f"a list of {expected} eigenvalues (see spectrum_blocks)", costs.array(expected))
    cells_of(graph, expected)
    start, stop = counting_function(graph, [k_min, k_max])
    return spectrum(graph, stop - start, start, executor=executor)


@overload
def counting_function(graph: QuantumGraph, k: float) -> int: ...
@overload
def counting_function(graph: QuantumGraph, k: ArrayLike) -> Integers: ...
def counting_function(graph: QuantumGraph, k: ArrayLike) -> int | Integers:
    """Return how many positive wavenumbers are at most `k`.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    k : float or array_like
        Where to count.

    Returns
    -------
    int or ndarray
        The count at each `k`. It agrees with `spectrum` also when `k` is one of its values.

    See Also
    --------
    spectrum_between

    Examples
    --------
    >>> import qglib as qg
    >>> qg.counting_function(qg.QuantumGraph([(0, 1)], 1.0), [3, 4, 1e9])
    array([        0,         1, 318309886])
    """
    k = checks.reals(k, "k")
    points = np.maximum(k.ravel(), 0)
    density = check_graph(graph).total_length / math.pi
    _check_resolvable(float(points.max(initial=0)) * density, "k")
    cells = cells_of(graph, 2 * k.size // COUNTS_PER_LEVEL)
    doubt = _DOUBT * tolerance(cells.low, points)
    both_sides = _tasks.counts(cells, np.concatenate([points - doubt, points + doubt]))
    counts, counts_above = np.split(both_sides, 2)
    doubtful = np.flatnonzero(counts != counts_above)
    for group in _tasks.neighbouring(cells, points, doubtful):
        below, found = _tasks.solve_around(cells, points[group[0]], points[group[-1]])
        counts[group] = below + np.searchsorted(found, points[group], side="right")
    positive = counts - _tasks.counts_around_zero(cells)[1]
    if (positive < 0).any():
        raise ArithmeticError(UNRESOLVED)
    return positive.reshape(k.shape) if k.ndim else int(positive[0])


def negative_eigenvalues(graph: QuantumGraph) -> Floats:
    """Return the energies below zero, those of the bound states.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.

    Returns
    -------
    ndarray
        The energies, ascending and with multiplicity. There may be none.

    See Also
    --------
    energies, zero_multiplicity, eigenfunctions

    Examples
    --------
    >>> import qglib as qg
    >>> well = qg.QuantumGraph([(0, 1), (1, 2)], 50.0, {1: qg.Delta(-2)})
    >>> qg.negative_eigenvalues(well).round(12)
    array([-1.])
    """
    if check_graph(graph) not in _known_negative:
        _known_negative[graph] = bound_energies(graph, slice(None))
    return _known_negative[graph].copy()


def zero_multiplicity(graph: QuantumGraph) -> int:
    """Return the multiplicity of the energy zero.

    An energy that rounding cannot tell from zero counts as zero, and is in neither `spectrum` nor
    `negative_eigenvalues`. For lengths near 1 that means below 1e-26, or below about 1e-13 if a
    vertex attracts. The numbers are taken as they are: since 1/40 is rounded, Delta(-40) on an edge
    of that length may leave a level just outside this range, which is then listed as not zero.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.

    Returns
    -------
    int
        The number of independent states of energy zero.

    See Also
    --------
    energies, negative_eigenvalues

    Examples
    --------
    >>> import qglib as qg
    >>> qg.zero_multiplicity(qg.QuantumGraph([(0, 1), (2, 3)], 1.0))  # a constant on each part
    2
    """
    negative, not_positive = count_around_zero(graph)
    return not_positive - negative


def cells_of(graph: QuantumGraph, levels: int) -> Cells:
    """Return the graph's cells, if the work for `levels` eigenvalues is within the limits."""
    job = f"this work on the spectrum of a graph with {len(check_graph(graph).edges)} edges"
    if graph not in _known_cells:
        _known_cells[graph] = cut_into_cells(graph, job, levels)
    cells = _known_cells[graph]
    require_levels(cells.low, job, levels)
    return cells


def count_around_zero(graph: QuantumGraph) -> tuple[int, int]:
    """Return how many energies are negative, and how many are not positive."""
    return _tasks.counts_around_zero(cells_of(graph, 0))


def bound_energies(graph: QuantumGraph, part: slice) -> Floats:
    """Return this part of `negative_eigenvalues`, and compute no more of it than that needs."""
    if graph in _known_negative:
        return _known_negative[graph][part].copy()
    wanted = range(count_around_zero(graph)[0])[part]
    if not wanted:
        return np.zeros(0)
    cells = cells_of(graph, _tasks.LEVELS_PER_BOUND_STATE * len(wanted))
    return -(_tasks.bound_states(cells, wanted) ** 2)


def energies_within(graph: QuantumGraph, low: float, high: float) -> Floats:
    """Return the energies of any sign in a narrow closed interval, with no search for an index."""
    cells = cells_of(graph, 1)
    k_min, k_max = signed_root(low), signed_root(high)
    found = [np.zeros(0)]
    if low < 0:
        first, stop = evaluate(cells.low, np.minimum([k_min, k_max], -cells.low.zero))[0].tolist()
        found.append(bound_energies(graph, slice(first, stop)))
    if low <= 0 <= high:
        found.append(np.zeros(zero_multiplicity(graph)))
    if high > 0:
        _check_resolvable(k_max * graph.total_length / math.pi, "k")
        k = _tasks.solve_around(cells, max(k_min, 0), k_max).k
        found.append(k[(k_min <= k) & (k <= k_max)] ** 2)
    return np.concatenate(found)


def _check_resolvable(index: float, name: str) -> None:
    if index > LAST_INDEX:
        raise ValueError(
            f"{name} is too large: past the index {LAST_INDEX:.0e}, "
            "double precision cannot resolve the spacings of the eigenvalues"
        )


def _in_blocks(pieces: Iterator[Floats], count: int, size: int) -> Iterator[Floats]:
    """Regroup `count` values into arrays of `size`."""
    block = np.empty(min(size, count))
    filled = 0
    for piece in pieces:
        while len(piece):
            taken = min(len(piece), len(block) - filled)
            block[filled : filled + taken] = piece[:taken]
            piece = piece[taken:]
            filled += taken
            if filled == len(block):
                yield block
                count -= filled
                block = np.empty(min(size, count))
                filled = 0
