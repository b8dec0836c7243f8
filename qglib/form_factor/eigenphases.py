"""Averages of tr Uⁿ over the edge phases, with S held fixed: eq. (5.1).

For incommensurate lengths, the average over k is one over independent, uniform edge phases.
"""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qglib import jobs
from qglib._engine import (
    COUNTS_PER_LEVEL,
    LANES,
    Blueprint,
    Matrix,
    build,
    group_vertices,
    level_seconds,
    stoppable,
)
from qglib._support import checks, costs, display, errors, scheduler
from qglib._support.checks import Floats, Integers
from qglib.conditions import Condition, Modes, grouping_key
from qglib.form_factor._commensurate import refuse_commensurate
from qglib.form_factor._traces import traces
from qglib.form_factor.estimate import Estimate
from qglib.form_factor.exact import check_crossings
from qglib.graph import QuantumGraph, check_graph
from qglib.scattering import check_wavenumber

_TASK_SECONDS = 0.02
_FEW_SAMPLES = 50  # fewer may miss the rare large traces, and so understate the scatter
_USUAL_SCATTER = 1.2  # of |tr Uⁿ|², over its mean
_LARGEST_POWER = 1e9
_PHASE_TOLERANCE = 1e-12
_NEWTON_BONDS = 100  # from here on, Newton's identities fail for most samples

_POWER_BYTES = 200  # for each n that is asked for
_POWER_SECONDS = 5e-9  # for each such n, in each sample
_NEWTON_SECONDS = 6e-10  # for each bond, and each power up to the largest
_PAIR_SECONDS = 2e-10  # for each pair of bonds


@dataclass(frozen=True)
class _Limit(Condition):
    """The condition whose S is the high-energy S of `original`, or minus that, at every k."""

    original: Condition
    negated: bool

    def robin_rank(self, degree: int) -> int:
        rank = self.original.robin_rank(degree)
        return degree - rank if self.negated else rank

    def modes(self, degree: int) -> Modes:
        if self.negated:
            jobs.require(f"a vertex of degree {degree}", costs.matrix_algebra(degree))
        directions = self.original.modes(degree)[0]
        if self.negated:
            directions = np.linalg.qr(directions, mode="complete")[0][:, directions.shape[1] :]
            if directions.shape[1] == 1:  # a real direction, up to a phase, is three times cheaper
                largest = directions.flat[np.abs(directions).argmax()]
                directions = np.real_if_close(directions * abs(largest) / largest, 8)
        return directions, np.zeros(directions.shape[1])


@dataclass(frozen=True)
class _Frozen(Condition):
    """The condition whose S at the wavenumber 1 is that of `original` at `k`."""

    original: Condition
    k: float

    def modes(self, degree: int) -> Modes:
        directions, couplings = self.original.modes(degree)
        angles = np.arctan2(couplings, self.k)
        is_robin = np.cos(angles) > _PHASE_TOLERANCE
        return directions[:, is_robin], np.tan(angles[is_robin])


class _Sums(NamedTuple):
    """Over some `samples`, the sum of a quantity and of its squared modulus, for each n."""

    samples: int
    values: NDArray[Any]
    squares: Floats


class _Sampler(NamedTuple):
    """Samples |tr Uⁿ|²/2E, or the Fourier coefficient of tr Uⁿ for each row of `crossings`."""

    matrix: Matrix
    shift: float
    n: Integers
    by_newton: bool
    crossings: Integers | None
    seed: int

    def sums(self, samples: range) -> _Sums:
        """A sample's phases depend on its number alone."""
        edges = len(self.matrix.lengths)
        bits = np.random.PCG64(self.seed).advance(samples.start * edges)
        phases = np.random.Generator(bits).uniform(0, 2 * np.pi, (len(samples), edges))
        values: Any = traces(stoppable(self.matrix), phases + self.shift, self.n, self.by_newton)
        if self.crossings is None:
            values = (values.real**2 + values.imag**2) / (2 * edges)
            squares = np.einsum("ns,ns->n", values, values)
        else:
            values *= np.exp(-1j * np.einsum("se,ne->ns", phases, self.crossings))
            squares = (np.abs(values) ** 2).sum(axis=1)
        return _Sums(len(samples), values.sum(axis=1), squares)


def _fixed_matrix(
    graph: QuantumGraph, job: str, samples: int, k: float | None = None
) -> tuple[Matrix, float]:
    """Q for unit lengths and a fixed S, whose argument is a phase, and the shift that it needs.

    -S at the phases φ + π is S at the phases φ. In the limit we take the one with fewer unknowns.
    """
    edges = len(graph.edges)
    negated = False
    if k is None:
        groups = group_vertices(graph.ends, graph.conditions)
        negated = sum(group.unknowns.size for group in groups) > edges
    fixed = {
        grouping_key(each): _Limit(each, negated) if k is None else _Frozen(each, k)
        for each in graph.conditions
    }
    conditions = tuple(fixed[grouping_key(condition)] for condition in graph.conditions)
    blueprint = Blueprint(np.ones(edges), graph.flux, graph.ends, conditions)
    matrix = build(blueprint, job, 2 * edges * samples // COUNTS_PER_LEVEL)
    return matrix._replace(absolute_tolerance=_PHASE_TOLERANCE, frozen=True), np.pi * negated


def _choose_method(matrix: Matrix, n: Integers) -> tuple[bool, float]:
    """Whether to try Newton's identities first, and the seconds for one sample."""
    bonds = 2 * len(matrix.lengths)
    level = level_seconds(matrix.work)
    powers = _POWER_SECONDS * n.size
    by_newton = bonds * (level / COUNTS_PER_LEVEL + _NEWTON_SECONDS * int(n.max())) + powers
    by_roots = bonds * (2 * (level + powers) + _PAIR_SECONDS * bonds)  # a root has no guess
    return by_newton < by_roots, min(by_newton, by_roots) if bonds < _NEWTON_BONDS else by_roots


def _average(
    graph: QuantumGraph,
    n: Integers,
    crossings: Integers | None,
    samples: int,
    seed: Any,
    executor: Executor | None,
    k: float | None,
) -> Estimate:
    k = None if k is None or check_wavenumber(k) == np.inf else check_wavenumber(k)
    samples = checks.integer(samples, "samples", 2)
    seed = int(checks.generator(seed).integers(2**63))
    if n.max(initial=0) > _LARGEST_POWER:
        raise ValueError(f"n is too large: double precision cannot resolve the power {n.max()}")
    if not n.size:
        return Estimate(np.zeros(n.shape), np.zeros(n.shape))
    job = f"sampling {samples} sets of phases for {len(graph.edges)} edges"
    least = _PAIR_SECONDS * (2 * len(graph.edges)) ** 2  # known before the matrix is built
    jobs.require(job, costs.Cost(samples * least, _POWER_BYTES * n.size))
    matrix, shift = _fixed_matrix(graph, job, samples, k)
    by_newton, seconds = _choose_method(matrix, n)
    jobs.require(job, costs.Cost(samples * seconds))

    sampler = _Sampler(matrix, shift, n.ravel(), by_newton, crossings, seed)
    size = max(int(_TASK_SECONDS / seconds), LANES)
    starts = range(0, samples, size)
    tasks = (range(start, min(start + size, samples)) for start in starts)
    each = costs.Cost(size * seconds, costs.array(3 * n.size).memory)
    parts = scheduler.run(sampler.sums, tasks, len(starts), each, executor)
    total = squares = np.zeros(n.size)
    for part in display.progress(
        parts, samples, "eigenphases", "samples", lambda part: part.samples
    ):
        total = total + part.values
        squares = squares + part.squares
    variance = np.maximum(squares - np.abs(total) ** 2 / samples, 0) / (samples - 1)
    mean_square = total / samples if crossings is None else None
    if mean_square is not None and samples < _FEW_SAMPLES:
        variance = np.maximum(variance, (_USUAL_SCATTER * mean_square) ** 2)
    error = errors.widened(np.sqrt(variance / samples), samples - 1, mean_square)
    return Estimate((total / samples).reshape(n.shape)[()], error.reshape(n.shape)[()])


def eigenphase_form_factor(
    graph: QuantumGraph,
    n: ArrayLike,
    samples: int = 20_000,
    seed: Any = 0,
    *,
    executor: Executor | None = None,
    k: float | None = None,
) -> Estimate:
    """Return the form factor as the mean of ``|tr Uⁿ|²/2E`` over the edge phases, eq. (5.1).

    Without `k`, this is the limit of high energy, whatever the `scale` of the vertices.

    Parameters
    ----------
    graph : QuantumGraph
        Its lengths must be incommensurate, and are refused if they plainly are not: see
        `exact_form_factor`.
    n : int or array_like
        The number of steps, n = 2Eτ.
    samples : int
        The number of random sets of phases. All n share them.
    seed : int, numpy.random.Generator or None
        The source of the random numbers. With None, each call differs.
    executor : concurrent.futures.Executor, optional
        Where to do the work. The default is a thread per core. The result is the same.
    k : float, optional
        The wavenumber at which S is taken, as in `scattering_matrix`.

    Returns
    -------
    Estimate
        K at each `n`, with its standard error of about 1.2 K/√(`samples`).

    See Also
    --------
    exact_form_factor, eigenvalue_form_factor, circular_form_factor

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), qg.incommensurate_lengths(10))
    >>> qg.eigenphase_form_factor(k5, [9, 10, 11], samples=4000).value.round(1)
    array([0.5, 1. , 0.7])
    """
    refuse_commensurate(check_graph(graph))
    return _average(graph, checks.integers(n, "n"), None, samples, seed, executor, k)


def sampled_class_amplitude(
    graph: QuantumGraph,
    crossings: ArrayLike,
    samples: int = 20_000,
    seed: Any = 0,
    *,
    executor: Executor | None = None,
    k: float | None = None,
) -> Estimate:
    """Estimate `class_amplitude` as a Fourier coefficient of tr Uⁿ, where the sum is too large.

    Without `k`, this is the limit of high energy, whatever the `scale` of the vertices.

    Parameters
    ----------
    graph : QuantumGraph
        Its lengths do not matter.
    crossings : int or array_like
        How often each edge is crossed, or one number for all. A table, with a row for each class,
        costs little more than one class, since all share the samples.
    samples : int
        The number of random sets of phases.
    seed : int, numpy.random.Generator or None
        The source of the random numbers. With None, each call differs.
    executor : concurrent.futures.Executor, optional
        Where to do the work. The default is a thread per core. The result is the same.
    k : float, optional
        The wavenumber at which S is taken, as in `scattering_matrix`.

    Returns
    -------
    Estimate
        The complex amplitude of each class. Its error, that of the modulus of the difference, is
        about √(2E/`samples`).

    See Also
    --------
    class_amplitude, eigenphase_form_factor

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), 1.0)
    >>> value, error = qg.sampled_class_amplitude(k5, 1, samples=4000)
    >>> print(f"{error:.2f}", abs(value - 165 / 64) < 3 * error)
    0.06 True
    """
    given = checks.integers(crossings, "crossings")
    rows = given if given.ndim == 2 and len(given) else [given]
    table = np.array([check_crossings(graph, row) for row in rows])
    n = table.sum(axis=1).reshape(given.shape[:-1])
    return _average(graph, n, table, samples, seed, executor, k)
