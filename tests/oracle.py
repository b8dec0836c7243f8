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


def winding_count(graph, k):
    """The number of eigenvalues below k², negative and zero ones included.

    The phase of det U(k) is known in closed form. Each eigenphase, taken in (0, 2π), falls
    behind it by 2π when it passes 0, which happens at the eigenvalues.
    """
    couplings = _couplings(graph)
    phases = np.angle(np.linalg.eigvals(qg.evolution_operator(graph, k))) % (2 * np.pi)
    smooth = k * graph.total_length - np.arctan(couplings / k).sum()
    count = (smooth + (np.pi - phases).sum() / 2) / np.pi + (len(couplings) - len(graph.edges)) / 2
    assert abs(count - round(count)) < 1e-3
    return round(count)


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
    for index, value in enumerate(k, first):
        error = 1e-14 * value + 1e-12 / length
        if value * length < 1e-3 and (_couplings(graph) < 0).any():
            error = 1e-15 / (value * length**2)  # a state about to bind: the promise is for k²
        assert any(
            count(graph, value - error) <= index < count(graph, value + error)
            for count in (winding_count, precise_winding_count)
        ), (index, value)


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
