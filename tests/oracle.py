"""A count of eigenvalues that shares nothing with the solver: the winding of U(k)'s eigenphases.

Run as ``python tests/oracle.py FIRST STOP`` to compare the two on that range of random cases.
"""

import sys

import mpmath as mp
import numpy as np
from cases import random_graph

import qglib as qg


def _couplings(graph):
    kinds = zip(graph.conditions, graph.degrees, strict=True)
    return np.concatenate([condition.modes(degree)[1] for condition, degree in kinds])


def evolution_operators(graph, k):
    """U(k) for an array of k, in the last two axes."""
    k, size = np.asarray(k)[..., None, None], 2 * len(graph.edges)
    s = np.zeros((*k.shape[:-2], size, size), complex)
    for condition, ends in zip(graph.conditions, map(np.array, graph.ends), strict=True):
        directions, couplings = condition.modes(len(ends))
        robin_part = directions * (2 * k / (k + 1j * couplings)) @ directions.conj().T
        s[..., ends[:, None], ends ^ 1] = robin_part - np.eye(len(ends))
    lengths = np.repeat(graph.lengths, 2)[:, None]
    flux = np.outer(graph.flux, [1, -1]).reshape(size, 1)
    return np.exp(1j * k * lengths) * np.exp(1j * flux) * s


def winding_count(graph, k):
    """The number of eigenvalues below each k², negative and zero ones included.

    The phase of det U(k) is known in closed form. Each eigenphase, taken in (0, 2π), falls
    behind it by 2π when it passes 0, which happens at the eigenvalues.
    """
    k, couplings = np.asarray(k), _couplings(graph)
    phases = np.angle(np.linalg.eigvals(evolution_operators(graph, k))) % (2 * np.pi)
    smooth = k * graph.total_length - np.arctan(couplings / k[..., None]).sum(axis=-1)
    winding = smooth + (np.pi - phases).sum(axis=-1) / 2
    count = winding / np.pi + (len(couplings) - len(graph.edges)) / 2
    assert (np.abs(count - np.rint(count)) < 1e-3).all()
    return np.rint(count).astype(np.int64)


def _precise_modes(condition, degree):
    if isinstance(condition, qg.PreferredOrientation):
        mu = mp.mpf(condition.mu)
        kept = [n for n in range(degree) if mu or 2 * n != degree]
        waves = [[mp.expjpi(mp.mpf(2 * j * n) / degree) for n in kept] for j in range(degree)]
        couplings = [-mp.tan(mp.pi * n / degree + mu / 2) / condition.scale for n in kept]
        return np.array(waves) / mp.sqrt(degree), couplings
    directions, couplings = condition.modes(degree)
    return directions, couplings.tolist()


@mp.workdps(60)
def precise_winding_count(graph, k):
    """The same count with 60 digits, for eigenphases too slow for doubles to follow.

    The pivots of I - U lie in the right half-plane, and their arguments add up to Σ(θ - π)/2.
    """
    k, size = mp.mpf(k), 2 * len(graph.edges)
    a, total = mp.eye(size), k * mp.fsum(graph.lengths.tolist()) - mp.pi * size / 4
    for condition, ends in zip(graph.conditions, graph.ends, strict=True):
        directions, couplings = _precise_modes(condition, len(ends))
        s = -mp.eye(len(ends))
        if couplings:
            w = mp.matrix(directions.tolist())
            s += 2 * w * (w.H * w + 1j * mp.diag(couplings) / k) ** -1 * w.H
            total += mp.fsum(mp.pi / 2 - mp.atan(coupling / k) for coupling in couplings)
        for i, b in enumerate(ends):
            phase = mp.expj(k * graph.lengths[b // 2] + (-1) ** b * graph.flux[b // 2])
            for j, end in enumerate(ends):
                a[b, end ^ 1] -= phase * s[i, j]
    rows = np.array(a.tolist(), dtype=object)
    for j in range(size):
        total -= mp.arg(rows[j, j])
        rows[j + 1 :, j:] -= np.outer(rows[j + 1 :, j] / rows[j, j], rows[j, j:])
    assert abs(total / mp.pi - mp.nint(total / mp.pi)) < 1e-9
    return int(mp.nint(total / mp.pi))


def check_spectrum(graph, count, start):
    """Each k must be where the winding passes its index, within the promised error."""
    k = qg.spectrum(graph, count, start)
    assert len(k) == count and (np.diff(k) >= 0).all() and k[0] > 0
    first = start + len(qg.negative_eigenvalues(graph)) + qg.zero_multiplicity(graph)
    length = graph.lengths.max()
    error = 1e-14 * k + 1e-12 / length
    if (_couplings(graph) < 0).any():  # for a state about to bind, the promise is for k²
        error = np.where(k * length < 1e-3, 1e-15 / (k * length**2), error)
    index, bounds = first + np.arange(count), np.array([k - error, k + error])
    below, above = winding_count(graph, bounds)
    for j in np.flatnonzero((index < below) | (above <= index)):
        below[j], above[j] = (precise_winding_count(graph, bound) for bound in bounds[:, j])
        assert below[j] <= index[j] < above[j], (index[j], k[j])


def check_case(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng)
    check_spectrum(graph, 12, 0)
    check_spectrum(graph, 24, int(10 ** rng.uniform(1, 9)))


if __name__ == "__main__":
    failures = 0
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            check_case(seed)
        except (AssertionError, ArithmeticError, ValueError) as error:
            failures += 1
            print(f"case {seed}: {error!r}", flush=True)
    sys.exit(f"{failures} cases failed" if failures else 0)
