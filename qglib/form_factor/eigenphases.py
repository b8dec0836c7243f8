"""Averages of tr Uⁿ over the edge phases, with S at high energy: eq. (5.1).

For incommensurate lengths, the average over k is one over independent, uniform edge phases.
"""

import copy
import functools
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qglib import _checks, jobs
from qglib._checks import Floats, Integers
from qglib.conditions import Condition, Modes
from qglib.form_factor._traces import traces
from qglib.form_factor.estimate import Estimate
from qglib.form_factor.exact import check_crossings
from qglib.graph import QuantumGraph, check_graph
from qglib.spectra._matrix import Matrix, build

__all__ = ["eigenphase_form_factor", "sampled_class_amplitude"]

_TASK_SECONDS = 0.02


@dataclass(frozen=True)
class _Limit(Condition):
    """The condition whose S is the high-energy S of `original`, or minus that, at every k."""

    original: Condition
    negated: bool

    def modes(self, degree: int) -> Modes:
        directions = self.original.modes(degree)[0]
        if self.negated:
            directions = np.linalg.qr(directions, mode="complete")[0][:, directions.shape[1] :]
            if directions.shape[1] == 1:  # a real direction, up to a phase, is three times cheaper
                largest = directions.flat[np.abs(directions).argmax()]
                directions = np.real_if_close(directions * abs(largest) / largest, 8)
        return directions, np.zeros(directions.shape[1])


class _Job(NamedTuple):
    matrix: Matrix
    shift: float
    n: Integers
    top: int
    crossings: Integers | None
    seed: int


def _sums(job: _Job, samples: range) -> tuple[Any, Floats]:
    """The sum of a quantity and of its square. A sample's phases depend on its number alone."""
    edges = len(job.matrix.lengths)
    bits = np.random.PCG64(job.seed).advance(samples.start * edges)
    phases = np.random.Generator(bits).uniform(0, 2 * np.pi, (len(samples), edges))
    matrix = job.matrix._replace(turns=job.matrix.turns.copy())
    values: Any = traces(matrix, phases + job.shift, job.n, job.top)
    if job.crossings is None:
        values = (values.real**2 + values.imag**2) / (2 * edges)
        return values.sum(axis=1), np.einsum("ns,ns->n", values, values)
    values *= np.exp(-1j * np.einsum("se,ne->ns", phases, job.crossings))
    return values.sum(axis=1), (np.abs(values) ** 2).sum(axis=1)


def _average(
    graph: QuantumGraph,
    n: Integers,
    crossings: Integers | None,
    samples: int,
    seed: Any,
    executor: Executor | None,
) -> Estimate:
    samples, size = _checks.integer(samples, "samples", 2), 2 * len(graph.edges)
    seed = int(_checks.generator(seed).integers(2**63))
    label = f"sampling {samples} sets of phases for {size // 2} edges"
    if n.max(initial=0) > 1e9:
        raise ValueError(f"n is too large: double precision cannot resolve the power {n.max()}")
    if not n.size:
        return Estimate(np.zeros(n.shape), np.zeros(n.shape))
    jobs.require(label, memory=200 * n.size, seconds=samples * (2e-10 * size**2 + 5e-9 * n.size))
    kinds = list(zip(graph.conditions, graph.degrees, strict=True))
    negated = 2 * sum(len(condition.modes(d)[1]) for condition, d in kinds) > size
    limit = copy.copy(graph)
    limits = tuple(_Limit(condition, negated) for condition in graph.conditions)
    limit.__setstate__({"lengths": np.ones(size // 2), "conditions": limits})
    matrix = build(limit, samples * size // 8, label)._replace(tolerance=1e-12)
    top = int(n.max())
    by_newton = size * (matrix.seconds / 8 + 6e-10 * top) + 5e-9 * n.size
    by_roots = size * (2 * matrix.seconds + 2e-10 * size + 1e-8 * n.size)
    # Past some 50 edges, Newton's identities fail for most samples.
    seconds = min(by_newton, by_roots) if size < 100 else by_roots
    jobs.require(label, seconds=samples * seconds)
    # -S at the phases φ + π is S at the phases φ.
    job = _Job(matrix, np.pi * negated, n.ravel(), top * (by_newton < by_roots), crossings, seed)
    step = max(int(_TASK_SECONDS / seconds), 8)
    starts = range(0, samples, step)
    tasks = (range(start, min(start + step, samples)) for start in starts)
    total = squares = np.zeros(n.size)
    for one, two in jobs.run(functools.partial(_sums, job), tasks, len(starts), "phases", executor):
        total, squares = total + one, squares + two
    variance = np.maximum(squares - np.abs(total) ** 2 / samples, 0) / (samples - 1)
    error = np.sqrt(variance / samples)
    return Estimate((total / samples).reshape(n.shape)[()], error.reshape(n.shape)[()])


def eigenphase_form_factor(
    graph: QuantumGraph,
    n: ArrayLike,
    samples: int = 20_000,
    seed: Any = 0,
    *,
    executor: Executor | None = None,
) -> Estimate:
    """Return the mean of \\|tr Uⁿ\\|²/2E, eq. (5.1), at the integers `n` = 2Eτ.

    The lengths are taken as incommensurate, and S at high energy. The standard error is about
    1.2 K/√`samples`. All n share the samples. The result depends on `seed`, but not on the
    number of threads or on `executor`.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), 1.0)
    >>> qg.eigenphase_form_factor(k5, [9, 10, 11]).value.round(1)
    array([0.5, 1. , 0.7])
    """
    return _average(check_graph(graph), _checks.integers(n, "n"), None, samples, seed, executor)


def sampled_class_amplitude(
    graph: QuantumGraph,
    crossings: ArrayLike,
    samples: int = 20_000,
    seed: Any = 0,
    *,
    executor: Executor | None = None,
) -> Estimate:
    """Estimate `class_amplitude` as a Fourier coefficient of tr Uⁿ, where the sum is too large.

    The value is complex, and its error, that of the modulus of the difference, is about
    √(2E/`samples`). A table of `crossings`, with a row for each class, costs little more than one
    class, since all share the samples.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), 1.0)
    >>> qg.sampled_class_amplitude(k5, [10 * [1], 10 * [2]], 200_000).value.real.round(1)
    array([2.6, 2.2])
    """
    given = _checks.integers(crossings, "crossings")
    rows = given if given.ndim == 2 and len(given) else [given]
    table = np.array([check_crossings(graph, row) for row in rows])
    n = table.sum(axis=1).reshape(given.shape[:-1])
    return _average(graph, n, table, samples, seed, executor)
