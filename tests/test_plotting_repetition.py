import networkx as nx
import numpy as np
import pytest
from cases import PREFERRED, generic, poisson_levels

import qglib as qg
from qglib.plotting._repetition import find_repetition

CABLES = qg.QuantumGraph(nx.complete_graph(4), [0.523, 0.718, 0.331, 0.907, 0.644, 0.734])


def differing(graph, count, start=0):
    levels = qg.unfold(graph, qg.spectrum(graph, count, start))
    return len(find_repetition(levels, len(graph.edges)).stretch)


@pytest.mark.parametrize(("count", "start"), [(5000, 0), (9000, 0), (5000, 3000), (9000, 10**9)])
def test_half_a_period_holds_as_many_levels_as_there_are_millimetres(count, start):
    assert differing(CABLES, count, start) == pytest.approx(3857, abs=3)


def test_a_spectrum_that_is_periodic_only_at_high_energy():
    """There the edges are apart, and each repeats after π/ℓ: the period is halved."""
    graph = CABLES.replace(conditions=PREFERRED)
    assert differing(graph, 9000, 10**6) == pytest.approx(3857 / 2, abs=3)
    found = find_repetition(qg.unfold(graph, qg.spectrum(graph, 30_000)), 6)
    assert len(found.stretch) == pytest.approx(3857 / 2, abs=3)
    assert 10 < found.unsettled < 1000  # the lowest are not yet periodic


def test_even_cycles_halve_the_period():
    """Then all orbits have even lengths, and the unit is 2 mm in effect."""
    even = CABLES.replace(lengths={(2, 3): 0.733})
    assert differing(even, 9000) == pytest.approx(3856 / 2, abs=3)


def test_lists_that_do_not_repeat():
    assert differing(CABLES, 3800) == 3800
    for shape in nx.star_graph(3), nx.star_graph(4), nx.complete_graph(4):
        assert differing(generic(shape, qg.Kirchhoff()), 30_000) == 30_000
    assert len(find_repetition(qg.unfold_levels(poisson_levels(5000))).stretch) == 5000


@pytest.mark.parametrize("shape", [nx.star_graph(30), nx.complete_graph(5)])
@pytest.mark.parametrize(("high", "count"), [(1.001, 500), (1.001, 20_000), (1.00001, 20_000)])
def test_nearly_equal_lengths_drift_and_do_not_repeat(shape, high, count):
    graph = qg.QuantumGraph(shape, qg.incommensurate_lengths(shape.size(), 1, 1, high))
    assert differing(graph, count) == count
    assert differing(graph.replace(lengths=1), count) <= shape.size()


@pytest.mark.parametrize("seed", range(10))
def test_a_pattern_repeats_only_if_it_does_not_drift(seed):
    rng = np.random.default_rng(seed)
    period = rng.integers(40, 200)
    spacings = np.resize(rng.exponential(size=period), 5000)
    assert len(find_repetition(np.cumsum(spacings)).stretch) == period
    spacings[::period] += np.linspace(0, 0.06, len(spacings[::period]))  # 3 tolerances in all
    assert len(find_repetition(np.cumsum(spacings)).stretch) == 5000
