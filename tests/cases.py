"""Graphs that the tests share, and seeded random ones."""

import functools

import networkx as nx
import numpy as np
from scipy.stats import ortho_group, unitary_group

import qglib as qg

PREFERRED, KIRCHHOFF = qg.PreferredOrientation(), qg.Kirchhoff()


def generic(g, conditions=PREFERRED, seed=1, **options):
    lengths = qg.incommensurate_lengths(g.number_of_edges(), seed)
    return qg.QuantumGraph(g, lengths, conditions, **options)


def with_generic_lengths(graph):
    return graph.replace(lengths=qg.incommensurate_lengths(len(graph.edges)))


def octahedron(conditions=PREFERRED, **options):
    return generic(nx.octahedral_graph(), conditions, **options)


def complete(vertices, conditions=PREFERRED):
    return generic(nx.complete_graph(vertices), conditions)


def random_unitary(rng, degree):
    """Real or complex eigenvectors, with some eigenvalues at -1 and 1."""
    group = (unitary_group, ortho_group)[rng.integers(2)]
    vectors = group.rvs(degree, random_state=rng) if degree > 1 else np.ones((1, 1))
    values = np.exp(1j * rng.uniform(-np.pi, np.pi, degree))
    values = np.where(rng.random(degree) < 0.4, rng.choice([-1, 1], degree), values)
    return vectors * values @ vectors.conj().T


def random_condition(rng, degree):
    return [
        KIRCHHOFF,
        KIRCHHOFF,
        qg.Dirichlet(),
        qg.Delta(rng.normal() * 10 ** rng.uniform(-2, 2)),
        PREFERRED,
        PREFERRED,
        qg.PreferredOrientation(rng.choice([0, 0.01, rng.normal()]), 10 ** rng.uniform(-2, 2)),
        qg.Unitary(random_unitary(rng, degree)),
    ][rng.integers(8)]


def random_lengths(rng, count):
    return [
        rng.uniform(1, 2, count),
        np.ones(count),
        rng.integers(1, 4, count) / 2,
        1 + 10 ** rng.uniform(-15, -3) * rng.normal(size=count),
        10 ** rng.uniform(-6, 0, count),
        rng.choice([1e-6, 1.0], count),
    ][rng.integers(6)]


def random_graph(rng, most_vertices=7, most_edges=12):
    """A multigraph with loops, leaves and perhaps several components, or a symmetric graph."""
    edges = rng.integers(rng.integers(1, most_vertices + 1), size=(rng.integers(most_edges) + 1, 2))
    edges = edges.tolist()
    if most_edges >= 12 and rng.random() < 0.2:
        shapes = nx.octahedral_graph(), nx.cubical_graph(), nx.complete_graph(5), nx.star_graph(6)
        edges = list(shapes[rng.integers(4)].edges)
    conditions = {v: random_condition(rng, d) for v, d in nx.MultiGraph(edges).degree}
    if rng.random() < 0.4:
        conditions = (KIRCHHOFF, PREFERRED)[rng.integers(2)]
    flux = [0, 0, rng.normal(size=len(edges)), np.pi * rng.integers(2, size=len(edges))]
    lengths = random_lengths(rng, len(edges))
    return qg.QuantumGraph(edges, lengths, conditions, flux=flux[rng.integers(4)])


def attracting_ring(size, short, strength):
    """A ring of short edges with Delta(strength / short), and apart from it an edge of length 1."""
    ring = [(j, (j + 1) % size) for j in range(size)]
    conditions = dict.fromkeys(range(size), qg.Delta(strength / short))
    return qg.QuantumGraph([*ring, ("a", "b")], size * [short] + [1], conditions)


def threshold_graph(rng):
    """A small graph of round numbers, with a state at or near zero energy, or on a part of it.

    The state is linear on each edge, with small whole values at the vertices.
    """
    edges = rng.integers(rng.integers(2, 6), size=(rng.integers(1, 7), 2)).tolist()
    short = 1 / rng.choice([2, 3, 8, 10, 40, 64, 100, 1e3, 1024, 1e4, 1e5, 1e6, 2**20])
    lengths = rng.choice([short, short, 2 * short, 1, 1, 2], len(edges))
    psi = rng.choice([0, 0, 1, 1, 1, -1, 2], 5)
    slopes = np.zeros(5)
    for (u, v), length in zip(edges, lengths, strict=True):
        slopes[u] += (psi[v] - psi[u]) / length
        slopes[v] += (psi[u] - psi[v]) / length
    detuning = rng.choice([0, 0, rng.normal() * 10 ** rng.uniform(-16, -2)])
    if rng.random() < 0.1:
        return attracting_ring(rng.choice([4, 6, 8]), short, -rng.integers(1, 4) * (1 + detuning))
    strays = rng.choice([0, 0.3, 0.7])  # the share of the vertices that ignore the state
    conditions = {}
    for v, degree in nx.MultiGraph(edges).degree:
        others = [
            qg.Delta(-rng.integers(1, 4) / short),
            qg.Delta(-rng.integers(1, 4)),
            qg.PreferredOrientation(rng.choice([0, 0, np.pi / 2]), short * rng.choice([0.5, 1])),
            random_condition(rng, degree),
        ]
        if rng.random() < strays:
            conditions[v] = others[rng.integers(4)]
        elif psi[v]:
            conditions[v] = qg.Delta(slopes[v] / psi[v] * (1 + detuning))
        else:
            conditions[v] = qg.Dirichlet()
    flux = [0, 0, 0, 0, rng.normal(size=len(edges)), np.pi * rng.integers(2, size=len(edges))]
    return qg.QuantumGraph(edges, lengths, conditions, flux=flux[rng.integers(6)])


@functools.lru_cache(maxsize=1)
def _unitaries(size, count):
    return unitary_group.rvs(size, size=count, random_state=np.random.default_rng(0))


def circular_phases(ensemble, size, count):
    """The sorted eigenphases of `count` matrices of the "coe" or "cue"."""
    u = _unitaries(size, count)
    u, one = u @ u.mT if ensemble == "coe" else u, np.eye(size)
    return 2 * np.arctan(np.linalg.eigvalsh(1j * np.linalg.solve(one + u, one - u)))  # Cayley


def local_cluster():
    """Two Dask workers in processes of their own, on loopback, with no dashboard."""
    from distributed import LocalCluster  # slow to import, and few tests need it

    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


def poisson_levels(count, seed=0):
    return np.random.default_rng(seed).uniform(0, count, count)


@functools.cache
def circular_levels(ensemble):
    """40,000 unfolded levels: the spectra of 200 matrices, laid end to end."""
    turns = circular_phases(ensemble, 200, 200) / (2 * np.pi) + np.arange(200)[:, None]
    return 200 * turns.ravel()
