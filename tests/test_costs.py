"""The limits refuse what is too large, and nothing far smaller. `make bench` tests their scale."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, PREFERRED, complete, generic, octahedron

import qglib as qg


@pytest.mark.parametrize(
    "call",
    [
        lambda: PREFERRED.unitary(30_000),
        lambda: PREFERRED.modes(30_000),
        lambda: qg.spectrum(generic(nx.star_graph(12_000)), 1),
        lambda: qg.eigenphase_form_factor(generic(nx.star_graph(12_000)), 1, 2),
        lambda: qg.exact_form_factor(octahedron(), 30),
    ],
)
def test_a_refusal_comes_before_the_memory_is_taken(call):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="too large"):
            call()
        assert tracemalloc.get_traced_memory()[1] < 5e7
    finally:
        tracemalloc.stop()


def test_fill_is_refused_before_it_is_computed():
    expander = generic(nx.random_regular_graph(4, 20_000, seed=1), KIRCHHOFF)
    with pytest.raises(ValueError, match="too large"):
        qg.spectrum(expander, 100)


@pytest.mark.parametrize(
    "call",
    [
        lambda: qg.exact_form_factor(octahedron(), 13),
        lambda: qg.exact_form_factor(complete(7), 8),
        lambda: qg.exact_form_factor(generic(nx.ladder_graph(6), KIRCHHOFF), 16),
        lambda: qg.class_amplitude(complete(5), 4),
        lambda: qg.class_amplitude(octahedron(flux=np.arange(12)), [60] + 11 * [2]),
    ],
)
@pytest.mark.slow
def test_an_orbit_sum_is_judged_within_a_factor_of_two(call, monkeypatch):
    tracemalloc.start()
    value = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    monkeypatch.setattr(qg.limits, "memory", peak / 2)
    with pytest.raises(ValueError, match="too large"):
        call()
    monkeypatch.setattr(qg.limits, "memory", 2 * peak)
    assert call() == value


def test_a_kirchhoff_star_is_small_whatever_its_degree():
    star = qg.QuantumGraph(nx.star_graph(12_000), 1)
    assert qg.counting_function(star, [1.5, 1.6, 3.2]).tolist() == [0, 11_999, 12_000]
    (psi,) = qg.eigenfunctions(star, np.pi)
    assert psi(7, 0) == pytest.approx(np.sqrt(2 / 12_000) * np.sign(psi(0, 0)))


def test_only_busy_threads_count_towards_the_memory(monkeypatch):
    grid = generic(nx.grid_2d_graph(17, 17), KIRCHHOFF)
    monkeypatch.setattr(qg._support.scheduler, "thread_count", lambda: 100)
    monkeypatch.setattr(qg.limits, "memory", 5e6)
    assert len(qg.spectrum(grid, 10)) == 10
    with pytest.raises(ValueError, match="limits.memory"):
        qg.spectrum(grid, 10_000)
