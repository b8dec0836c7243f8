"""A user's program, which calls every name that the documentation shows, as it shows them.

`make lint` checks its types with `mypy --strict`. test_public_names.py runs it, and sees that no
name or parameter is left out. So to rename or to drop one, you must change this file, and that is a
change for CHANGELOG.md.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import isclose, pi
from pathlib import Path
from typing import assert_type

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from numpy.typing import NDArray

import qglib as qg
from qglib import *  # noqa: F403
from qglib import plotting
from qglib.files import read_graph, read_levels
from qglib.jobs import Limits
from qglib.plotting import notebook

Floats = NDArray[np.float64]

SHAPE = nx.complete_graph(5)
PLACES = nx.circular_layout(SHAPE)
LENGTHS = qg.incommensurate_lengths(count=10, seed=1, low=1.0, high=2.0)
K5 = qg.QuantumGraph(edges=SHAPE, lengths=LENGTHS, conditions=qg.Kirchhoff(), order=None, flux=0.0)
BOX = QuantumGraph([(0, 1)], pi, Dirichlet())  # noqa: F405


def graphs_and_conditions() -> None:
    preferred: qg.Condition = qg.PreferredOrientation(mu=0.0, scale=1.0)
    turning = K5.replace(conditions=preferred, order=qg.clockwise_order(graph=K5, pos=PLACES))
    assert isclose(turning.total_length, sum(LENGTHS)) and set(turning.degrees) == {4}
    assert nx.is_isomorphic(K5.to_networkx(), SHAPE)
    same = qg.Unitary(U=preferred.unitary(degree=3))
    assert same.robin_rank(degree=3) == 3 and qg.Delta(alpha=6).modes(degree=3)[1] == [2]

    vertex = qg.vertex_scattering_matrix(condition=same, degree=3, k=2.0)
    assert np.allclose(vertex, qg.preferred_orientation_matrix(degree=3, k=2.0))
    assert np.allclose(vertex, preferred.scattering(degree=3, k=2.0))
    assert np.allclose(qg.preferred_orientation_limit(degree=3), np.eye(3))
    assert np.allclose(qg.evolution_operator(graph=BOX, k=2), qg.scattering_matrix(graph=BOX, k=2))
    violation = assert_type(qg.violation_measure(degree=4, k=2.0, condition=preferred), float)
    assert isclose(violation, qg.violation_measure_closed_form(degree=4, k=2.0))


def files() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        path.write_text("u;v;cable;phase\na;b;1,5;0\nb;c;2,5;0\n", "utf-8")
        graph = qg.read_graph(
            path=path,
            conditions={"a": qg.Dirichlet()},
            length="cable",
            order=None,
            encoding="utf-8",
            flux="phase",
            decimal=",",
            two_way=False,
        )
        levels = qg.read_levels(path=path, column="cable", encoding="utf-8", decimal=",")
    assert list(graph.lengths) == list(levels) == [1.5, 2.5]
    assert (read_graph, read_levels) == (qg.read_graph, qg.read_levels)


def spectra() -> None:
    count = assert_type(qg.counting_function(graph=BOX, k=4.5), int)
    with ThreadPoolExecutor(1) as pool:
        k = assert_type(qg.spectrum(graph=BOX, count=count, start=0, executor=pool), Floats)
        (block,) = qg.spectrum_blocks(graph=BOX, count=4, start=0, size=4, executor=pool)
        window = qg.spectrum_between(graph=BOX, k_min=0, k_max=4.5, executor=pool)
    assert np.allclose([k, block, window], qg.counting_function(BOX, k + 0.5))
    assert np.allclose(qg.energies(graph=BOX, count=2, start=1), [4, 9])
    assert len(qg.negative_eigenvalues(graph=BOX)) == qg.zero_multiplicity(graph=BOX) == 0

    psi: qg.Eigenfunction = qg.eigenfunctions(graph=BOX, k=k[0], energy=None)[0]
    assert isclose(psi(edge=0, x=pi / 2), psi.derivative(edge=(0, 1), x=0))
    assert psi.current(edge=0) == 0 and isclose(psi.energy, 1)


def statistics() -> None:
    k = qg.distinct_levels(levels=qg.spectrum(K5, 20_000), tolerance=1e-12)
    levels = qg.unfold(graph=K5, k=k)
    spacings = qg.level_spacings(levels=qg.unfold_levels(levels=k, degree=1), check=True)
    assert isclose(spacings.mean(), 1, rel_tol=0.01)
    assert 0.48 < qg.spacing_ratios(levels=levels, check=True, errors=False).mean() < 0.55
    assert qg.spacing_distance(levels=levels, law="goe", check=True) < 0.05

    histogram: qg.Histogram
    histogram = qg.spacing_distribution(levels=levels, bins=20, s_max=4, check=True, errors=False)
    law = assert_type(qg.rmt_spacing_density(s=histogram.centres, law="goe"), Floats)
    assert np.allclose(histogram.density, law, atol=0.15)
    histogram = qg.two_point_correlation(levels=levels, bins=8, x_max=2, check=True, errors=False)
    law = qg.rmt_two_point_correlation(x=histogram.centres, law="goe")
    assert np.allclose(histogram.density, law, atol=0.15)
    variance = qg.number_variance(levels=levels, width=1, check=True, errors=True)
    assert isclose(variance.value, qg.rmt_number_variance(width=1, law="goe"), rel_tol=0.2)
    rigidity = qg.spectral_rigidity(levels=levels, width=1, check=True, errors=False)
    assert isclose(rigidity, qg.rmt_spectral_rigidity(width=1, law="goe"), rel_tol=0.2)
    assert isclose(qg.rmt_spacing_cdf(s=1, law="poisson"), 1 - np.exp(-1))

    late = qg.eigenvalue_form_factor(levels=levels, tau=2.75, resolution=0.2, check=True)
    assert isclose(late.value, qg.rmt_form_factor(tau=2.75, law="goe"), rel_tol=0.2)
    assert qg.peak_weight(levels=levels, tau=0.5, check=True).value > 0
    assert qg.circular_form_factor(n=5, size=20, ensemble="cue") == 0.25


def orbit_sums() -> None:
    exact = qg.exact_form_factor(graph=K5, n=3, k=None)
    classes = qg.class_amplitudes(graph=K5, n=3, k=None)
    assert exact == sum(abs(complex(amplitude)) ** 2 for amplitude in classes.values()) / 20
    assert isclose(exact, qg.diagonal_form_factor(graph=K5, n=3, k=None))
    sampled = qg.eigenphase_form_factor(graph=K5, n=3, samples=2000, seed=0, executor=None, k=None)
    assert abs(sampled.value - float(exact)) < 4 * sampled.error
    assert 1 - 2 * qg.Estimate(value=0.75, error=0.125) == qg.Estimate(-0.5, 0.25)

    peak = assert_type(qg.peak_amplitude(graph=K5, m=1), float)
    assert np.isclose(complex(qg.class_amplitude(graph=K5, crossings=1, k=None)), peak)
    value, error = qg.sampled_class_amplitude(
        graph=K5, crossings=1, samples=2000, seed=0, executor=None, k=None
    )
    assert abs(value - peak) < 4 * error
    assert qg.peak_decay(graph=K5)[0] > 0

    orbits: list[qg.PeriodicOrbit] = qg.periodic_orbits(graph=K5, n=3, k=None)
    assert len(orbits) == qg.orbit_counts(graph=K5, n=3)[3] == 20
    assert orbits[0].transmissions == 3 and orbits[0].reversal != orbits[0].bonds
    assert qg.closed_walk_counts(graph=K5, n=3)[3] == 60
    assert qg.paper_orbit_count(vertices=5, n=3, t=3) > 0 and qg.paper_two_step_peak(vertices=5) > 0
    assert qg.paper_diagonal_sum(vertices=5, n=3) > 0
    assert qg.paper_diagonal_closed_form(vertices=5, n=3) > 0


def eulerian_cycles() -> None:
    assert qg.count_eulerian_cycles(g=SHAPE, method="best") == 264
    assert qg.count_directed_eulerian_cycles(g=nx.cycle_graph(3, nx.DiGraph)) == 1
    assert qg.eulerian_term(g=SHAPE) == Fraction(165, 64) ** 2 / 20
    assert isclose(qg.log_mckay_robinson(n=5), np.log(264), rel_tol=0.2)
    triangle = nx.cycle_graph(3)
    traces = qg.subgraph_traces(g=triangle, n=3, weights=None, directed=True)
    walks = qg.walks_by_support(g=triangle, n=3, weights=None, directed=True)
    assert np.array_equal(qg.arithmetic_transform(values=traces), walks)
    assert walks[qg.admissible_supports(g=triangle)].sum() == 6


def figures() -> None:
    assert isinstance(qg.limits, Limits) and issubclass(qg.InputWarning, UserWarning)
    plotting.use_style()
    notebook.set_up()
    figure, ax = plt.subplots()
    blue = plotting.COLOURS["blue"]
    plotting.draw_graph(
        graph=K5,
        ax=ax,
        pos=PLACES,
        order=True,
        labels=True,
        width=1,
        edge_color=blue,
        node_size=90,
        node_color=blue,
        font_size=6,
    )
    plotting.draw_orbit(graph=K5, bonds=qg.periodic_orbits(K5, 3)[0].bonds, ax=ax, pos=PLACES)
    plotting.draw_eigenfunction(
        psi=qg.eigenfunctions(K5, energy=0)[0],
        ax=ax,
        pos=PLACES,
        phase=True,
        labels=False,
        width=1,
        node_size=9,
        node_color=blue,
        font_size=6,
    )
    levels = qg.unfold(K5, qg.spectrum(K5, 500))
    plotting.plot_spacings(
        levels=levels, ax=ax, laws=["goe"], bins=10, label="K₅", color=blue, check=True
    )
    tau = np.linspace(0.2, 2, 10)
    curve = tau, qg.eigenvalue_form_factor(levels, tau, 0.2)
    plotting.plot_form_factor(ax, eigenvalues=curve)
    plotting.plot_form_factor(
        tau=tau,
        K=curve[1],
        ax=ax,
        eigenvalues=curve,
        eigenphases=curve,
        laws=["gue"],
        label="K₅",
        color=blue,
        resolution=0.2,
    )
    assert len(plotting.summary(graph=K5, count=500, start=0, pos=PLACES, check=True).axes) == 4
    assert "| 0.5 |" in str(notebook.table(header=["x"], rows=[[0.5]], formats=".1f"))
    moving = notebook.slider(figure=figure, draw=ax.axhline, values=[1], label="y", alt="", start=0)
    assert "1 frames" in str(moving)
    plt.close("all")


PARTS = graphs_and_conditions, files, spectra, statistics, orbit_sums, eulerian_cycles, figures
