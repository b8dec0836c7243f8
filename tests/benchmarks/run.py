"""Print every benchmark. Each speed is a ratio to a baseline timed just before it.

To run only some, name them: ``python tests/benchmarks/run.py large_graphs clusters``.
"""

# ruff: noqa: E402
import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["MKL_NUM_THREADS"] = "1"

import platform
import subprocess
import sys
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))  # for the tests' graphs

import cluster
import estimates
import finite_k
import growth
import level_statistics
import networkx as nx
import numba
import numpy as np
import peaks
import reading
from baseline import determinant_seconds, finite_elements, grid_search, seconds
from cases import KIRCHHOFF, generic, octahedron

import qglib as qg

START = 50_000
CORES = numba.config.NUMBA_NUM_THREADS
OCTAHEDRON = octahedron()


def per_eigenvalue(name, graph, count, target=None):
    """Alternate with the baseline and take the median, as a shared machine's speed drifts."""
    job = partial(qg.spectrum, graph, count, START)
    size = 2 * len(graph.edges)
    runs = [(determinant_seconds(size), seconds(job) / count) for _ in range(3)]
    unit, cost = sorted(runs, key=lambda run: run[1] / run[0])[1]
    goal = f" (target {target})" if target else ""
    print(f"  {name:34} {cost * 1e6:8.2f} µs = {cost / unit:.2g} det of {size}×{size}{goal}")


def solver():
    print(f"One eigenvalue on one core, from index {START}")
    per_eigenvalue("octahedron, preferred orientation", OCTAHEDRON, 100_000, 0.5)
    per_eigenvalue(
        "octahedron, Kirchhoff", generic(nx.octahedral_graph(), KIRCHHOFF), 100_000, 0.15
    )
    per_eigenvalue("cube, preferred orientation", generic(nx.cubical_graph()), 30_000, 2.0)
    per_eigenvalue("K9, preferred orientation", generic(nx.complete_graph(9)), 5_000, 1.0)
    print("Growth with the graph: random 4-regular, Kirchhoff")
    for size in 12, 25, 50, 100, 200:
        graph = generic(nx.random_regular_graph(4, size, seed=1), KIRCHHOFF)
        per_eigenvalue(f"{size} vertices", graph, 400_000 // size)


def usual_method():
    print("A grid on the secular determinant, then brentq: 2000 eigenvalues")
    for name, graph in ("octahedron", OCTAHEDRON), ("cube", generic(nx.cubical_graph())):
        k = qg.spectrum(graph, 2002, START)
        window = k[:2].mean(), k[-2:].mean()
        ours = seconds(partial(qg.spectrum_between, graph, *window))
        for points in 4, 16:
            search = partial(grid_search, graph, *window, points)
            ratio = seconds(search) / ours
            missed = 2000 - len(search())
            print(f"  {name}, {points} points per level: {ratio:.0f} times slower, misses {missed}")


def with_functions(graph, count):
    """The lowest levels' functions, on a graph with no degeneracy."""
    return [qg.eigenfunctions(graph, k)[0] for k in qg.spectrum(graph, count)]


def compare_with_elements(graph):
    """Check that both do the same job: the levels, and the last function at the edges' middles."""
    k, functions = finite_elements(graph, 100)
    levels = qg.spectrum(graph, 100)
    (psi,) = qg.eigenfunctions(graph, levels[-1])
    ours = np.array([psi(edge, length / 2) for edge, length in enumerate(graph.lengths)])
    inner_nodes = functions[len(graph.vertices) :, -1].reshape(len(ours), -1)
    theirs = inner_nodes[:, inner_nodes.shape[1] // 2]
    in_function = np.abs(ours - np.sign(ours @ theirs) * theirs).max() / np.abs(ours).max()
    print(f"    the two differ by {np.abs(levels - k).max():.0e} in k, and {in_function:.0e} in ψ")


def on_grid(side):
    """Each job gets a new copy of the graph, so that its set-up is counted."""
    grid = generic(nx.grid_2d_graph(side, side), KIRCHHOFF)
    level = qg.spectrum(grid, 1, 50)[0]
    baseline = partial(finite_elements, grid, 100)
    jobs = {
        "the lowest 100 levels": lambda: qg.spectrum(grid.replace(), 100),
        "the same, with their functions": lambda: with_functions(grid.replace(), 100),
        f"100 levels from index {START}": lambda: qg.spectrum(grid.replace(), 100, START),
        "one eigenfunction": lambda: qg.eigenfunctions(grid.replace(), level),
    }
    # The baseline alternates with the jobs, as a shared machine's speed drifts.
    times = np.array([[seconds(job, 1) for job in (baseline, *jobs.values())] for _ in range(3)])
    print(f"  {side}×{side} grid: the baseline takes {np.median(times[:, 0]):.2f} s")
    for name, ratio in zip(jobs, np.median(times[:, 1:] / times[:, :1], axis=0), strict=True):
        print(f"    {name:32} {ratio:6.3f}")
    compare_with_elements(grid)


def large_graphs():
    print("Over the time of finite elements and eigsh, for the lowest 100 levels and functions")
    print("  (targets: 0.33 for that same job, 0.1 for one eigenfunction)")
    on_grid(23)
    on_grid(60)


def peak_megabytes(statement):
    """In a fresh process. Linux only."""
    script = (
        "import networkx as nx, qglib as qg\n"
        "lengths = qg.incommensurate_lengths(12, 1)\n"
        "g = qg.QuantumGraph(nx.octahedral_graph(), lengths, qg.PreferredOrientation())\n"
        f"{statement}\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return int(subprocess.check_output([sys.executable, "-c", script])) / 1000


def scaling():
    print("Scaling, on the octahedron")
    small, large = (partial(qg.spectrum, OCTAHEDRON, count) for count in (400_000, 4_000_000))
    ratios = [
        seconds(large, 1) / seconds(lambda: [small() for _ in range(10)], 1) for _ in range(3)
    ]
    print(f"  ten times the eigenvalues: {10 * np.median(ratios):.1f} times the time (target 11)")
    if CORES > 1:
        times = []
        for threads in [2, 1] * 5:
            numba.set_num_threads(threads)
            times.append(seconds(small))
        gain = np.median(np.divide(times[1::2], times[::2]))
        print(f"  two cores: {gain:.2f} times one (target 1.7)")
    if sys.platform == "linux":
        for statement in (
            "qg.spectrum(g, 400_000)",
            "qg.spectrum(g, 10_000_000)",
            "for k in qg.spectrum_blocks(g, 10_000_000): pass",
        ):
            print(f"  peak memory of {statement}: {peak_megabytes(statement):.0f} MB")


def other_jobs():
    unit = seconds(partial(qg.spectrum, OCTAHEDRON, 400_000))
    print(
        f"Other jobs on one core, in units of the octahedron's 400,000 eigenvalues ({unit:.2f} s)"
    )
    levels = qg.unfold(OCTAHEDRON, qg.spectrum(OCTAHEDRON, 10**6))
    tau = np.linspace(0, 3, 1000)
    phases = partial(qg.eigenphase_form_factor, OCTAHEDRON, range(1, 73), 110_000)
    k5 = generic(nx.complete_graph(5))
    k41 = generic(nx.complete_graph(41))
    jobs = {
        "100 levels with their functions": partial(with_functions, OCTAHEDRON, 100),
        "form factor of 10⁶ levels at 1000 τ": partial(qg.eigenvalue_form_factor, levels, tau),
        f"eigenphases to ±{phases().error.max():.4f} for τ ≤ 3": phases,
        "exact K(1/2), octahedron": partial(qg.exact_form_factor, OCTAHEDRON, 12),
        "exact K(1/2), K5": partial(qg.exact_form_factor, k5, 10),
        "diagonal sum, K41, τ = 1/2": partial(qg.diagonal_form_factor, k41, 820),
    }
    for name, g, method in [
        ("K9", nx.complete_graph(9), "best"),
        ("octahedron", nx.octahedral_graph(), "transform"),
        ("K7", nx.complete_graph(7), "undirected_transform"),
        ("K17", nx.complete_graph(17), "auto"),
        ("K2,2,2,2,2", nx.turan_graph(10, 5), "auto"),
        ("100-antiprism", nx.circulant_graph(200, [1, 2]), "auto"),
        ("C3 × C30", nx.grid_2d_graph(3, 30, periodic=True), "auto"),
        ("C5 × C30", nx.grid_2d_graph(5, 30, periodic=True), "auto"),
    ]:
        jobs[f"Eulerian cycles, {name}, {method}"] = partial(qg.count_eulerian_cycles, g, method)
    for name, job in jobs.items():
        time = seconds(job, 2)
        print(f"  {name:44} {time / unit:6.2f} ({time:.2f} s)")


BENCHMARKS = {
    "solver": solver,
    "usual_method": usual_method,
    "large_graphs": large_graphs,
    "scaling": scaling,
    "growth": growth.report,
    "other_jobs": other_jobs,
    "peaks": peaks.main,
    "finite_k": finite_k.report,
    "reading": reading.report,
    "statistics": level_statistics.report,
    "clusters": cluster.report,
    "estimates": estimates.report,
}


def main(names):
    if unknown := [name for name in names if name not in BENCHMARKS]:
        sys.exit(f"There is no benchmark {unknown[0]!r}. Choose from: {' '.join(BENCHMARKS)}")
    print(
        f"{platform.platform()}, {CORES} cores, numpy {np.__version__}, numba {numba.__version__}"
    )
    times = {}
    for name in names:
        numba.set_num_threads(1)
        times[name] = seconds(BENCHMARKS[name], 1)
    parts = ", ".join(f"{name} {time:.0f}" for name, time in times.items())
    print(f"This took {sum(times.values()):.0f} s: {parts}")


if __name__ == "__main__":
    main(sys.argv[1:] or list(BENCHMARKS))
