"""Seeded levels whose statistics, and whose smooth density, are known."""

import itertools

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal


def gaussian(rng, size, beta=1):
    """The eigenvalues of a GOE (β = 1) or GUE (β = 2) matrix. They fill [-1, 1].

    The matrix is taken in its tridiagonal form (Dumitriu and Edelman 2002).
    """
    beside = np.sqrt(rng.chisquare(beta * np.arange(size - 1, 0, -1)))
    return eigvalsh_tridiagonal(rng.normal(0, 2**0.5, size), beside) / (2 * (beta * size) ** 0.5)


def semicircle_count(levels):
    inside = np.clip(levels, -1, 1)
    return len(levels) / np.pi * (inside * np.sqrt(1 - inside**2) + np.arcsin(inside))


def unfolded(rng, count, beta=1):
    """Levels of mean spacing 1, from the middle of a larger matrix. β = 0 gives Poisson levels."""
    if beta == 0:
        return np.cumsum(rng.exponential(size=count))
    margin = count // 8 + 5
    return semicircle_count(gaussian(rng, count + 2 * margin, beta))[margin:-margin]


def spin_chain(rng, spins=12, field=1.0):
    """The levels of a Heisenberg ring in random fields, with half of its spins up."""
    states = np.array([s for s in itertools.product([0, 1], repeat=spins) if 2 * sum(s) == spins])
    codes = states @ 2 ** np.arange(spins)[::-1]
    z = states - 0.5
    fields = rng.uniform(-field, field, spins)
    matrix = np.diag((z * np.roll(z, 1, axis=1)).sum(axis=1) + z @ fields)
    for i in range(spins):
        pair = [i, (i + 1) % spins]
        rows = np.flatnonzero(states[:, pair].sum(axis=1) == 1)
        flipped = codes[rows] ^ sum(1 << (spins - 1 - j) for j in pair)
        matrix[rows, np.searchsorted(codes, flipped)] = 0.5
    return np.linalg.eigvalsh(matrix)
