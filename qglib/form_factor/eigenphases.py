"""Averages of tr Uⁿ over the edge phases, with S at high energy: eq. (5.1).

For incommensurate lengths, the average over k is one over independent, uniform edge phases.
"""

import copy
import functools
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qglib import _checks, jobs
from qglib._checks import Complexes, Floats, Integers
from qglib.conditions import Condition, Modes
from qglib.form_factor._traces import traces
from qglib.form_factor.estimate import Estimate
from qglib.form_factor.exact import check_crossings
from qglib.graph import QuantumGraph, check_graph
from qglib.scattering import scattering_matrix
from qglib.spectra._matrix import Matrix, build

__all__ = ["eigenphase_form_factor", "sampled_class_amplitude"]

_LARGEST_GAIN = 1e8  # keeps a trace's error near 1e-6 at worst; past it, U is diagonalised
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


@dataclass(frozen=True)
class _Job:
    graph: QuantumGraph
    matrix: Matrix | None  # None where diagonalising U is the quicker way
    negated: bool
    n: Integers
    crossings: Integers | None
    seed: int

    def phases(self, samples: range) -> Floats:
        """The phases of a sample depend on the seed and its number alone."""
        edges = len(self.graph.edges)
        bits = np.random.PCG64(self.seed).advance(samples.start * edges)
        return np.random.Generator(bits).uniform(0, 2 * np.pi, (len(samples), edges))

    def quick_traces(self, phases: Floats) -> tuple[Complexes, Integers]:
        """The traces by [n, sample], and the samples for which they are not to be trusted."""
        if self.matrix is None:
            return np.empty((len(self.n), len(phases)), complex), np.arange(len(phases))
        matrix = self.matrix._replace(turns=self.matrix.turns.copy())
        # -S at the phases φ + π is S at the phases φ.
        values, gain = traces(matrix, phases + np.pi * self.negated, self.n, int(self.n.max()))
        return values, np.flatnonzero(~(gain < _LARGEST_GAIN))

    def traces(self, phases: Floats) -> Complexes:
        values, doubtful = self.quick_traces(phases)
        if len(doubtful):
            s = scattering_matrix(self.graph)
            for i in doubtful:
                u = np.exp(1j * np.repeat(phases[i], 2))[:, None] * s
                values[:, i] = np.exp(1j * np.outer(self.n, np.angle(np.linalg.eigvals(u)))).sum(1)
        return values


def _sums(job: _Job, samples: range) -> tuple[Any, Floats]:
    phases = job.phases(samples)
    values: Any = job.traces(phases)
    if job.crossings is None:
        values = (values.real**2 + values.imag**2) / (2 * len(job.graph.edges))
        return values.sum(axis=1), np.einsum("ns,ns->n", values, values)
    values *= np.exp(-1j * np.einsum("se,e", phases, job.crossings))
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
    quick = size * (matrix.seconds / 8 + 6e-10 * int(n.max())) + 5e-9 * n.size
    dense = 5e-7 * size**2 + 4e-9 * size**3 + 4e-8 * size * n.size
    job = _Job(graph, matrix if quick < dense else None, negated, n.ravel(), crossings, seed)
    jobs.require(label, seconds=samples * min(quick, dense))
    doubtful = len(job.quick_traces(job.phases(range(8)))[1]) / 8
    seconds = min(quick, dense) + doubtful * dense
    jobs.require(label, memory=doubtful and 50 * size * (size + n.size), seconds=samples * seconds)
    step = max(int(_TASK_SECONDS / seconds), 1 if doubtful else 8)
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
    √(2E/`samples`).
    """
    crossings = check_crossings(graph, crossings)
    return _average(graph, np.asarray(crossings.sum()), crossings, samples, seed, executor)
