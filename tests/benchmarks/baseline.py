"""What the solver is measured against: a dense determinant, and the usual root search."""

import time

import numpy as np
import scipy.linalg
import scipy.sparse.linalg
from scipy.optimize import brentq

import qglib as qg


def seconds(job, repeats=3):
    """The shortest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def determinant_seconds(size):
    """The time of one scipy.linalg.det of a complex matrix, taken from a stack of them."""
    shape = max(2, 10**6 // size**2), size, size, 2
    stack = np.random.default_rng(0).normal(size=shape).view(complex)[..., 0] / np.sqrt(size)
    return seconds(lambda: scipy.linalg.det(stack)) / len(stack)


def grid_search(graph, k_min, k_max, points_per_level):
    """Find the sign changes of the real secular determinant on a grid, then call brentq."""
    lengths, one = np.repeat(graph.lengths, 2), np.eye(2 * len(graph.edges))
    s = qg.scattering_matrix(graph, k_min)  # held fixed, which only flatters this method
    root, length = np.sqrt(scipy.linalg.det(s)), graph.total_length

    def secular(k):
        k = np.asarray(k)
        u = np.exp(1j * k[..., None] * lengths)[..., None] * s
        return (scipy.linalg.det(one - u) * np.exp(-1j * k * length) / root).real

    grid = np.arange(k_min, k_max, np.pi / length / points_per_level)
    changes = np.flatnonzero(np.diff(np.sign(secular(grid))))
    return [brentq(secular, grid[i], grid[i + 1], xtol=1e-12, rtol=1e-14) for i in changes]


def finite_elements(graph, count, degree=6):
    """The lowest positive k of a Kirchhoff graph, and their functions: one element to an edge."""
    nodes = np.cos(np.pi * np.arange(degree, -1, -1) / degree)
    points, weights = np.polynomial.legendre.leggauss(degree + 1)
    shapes = np.linalg.inv(np.polynomial.legendre.legvander(nodes, degree))
    values = np.polynomial.legendre.legval(points, shapes)
    slopes = np.polynomial.legendre.legval(points, np.polynomial.legendre.legder(shapes))

    number = {vertex: i for i, vertex in enumerate(graph.vertices)}
    ends = np.array([[number[u], number[v]] for u, v in graph.edges])
    inner = len(number) + np.arange(len(ends) * (degree - 1)).reshape(len(ends), -1)
    unknowns = np.column_stack([ends[:, 0], inner, ends[:, 1]])
    rows = np.repeat(unknowns, degree + 1, axis=1).ravel()
    columns = np.tile(unknowns, degree + 1).ravel()

    def assemble(scale, functions):
        entries = np.outer(scale, functions * weights @ functions.T).ravel()
        return scipy.sparse.csc_array((entries, (rows, columns)))

    stiffness = assemble(2 / graph.lengths, slopes)
    mass = assemble(graph.lengths / 2, values)
    energies, functions = scipy.sparse.linalg.eigsh(stiffness, count + 1, mass, sigma=-1e-3)
    order = np.argsort(energies)[1:]
    return np.sqrt(energies[order]), functions[:, order]
