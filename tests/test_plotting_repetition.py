import networkx as nx
import pytest
from cases import PREFERRED, generic, poisson_levels

import qglib as qg
from qglib.plotting._repetition import unrepeated

CABLES = qg.QuantumGraph(nx.complete_graph(4), [0.523, 0.718, 0.331, 0.907, 0.644, 0.734])


def differing(graph, count, start=0):
    levels = qg.unfold(graph, qg.spectrum(graph, count, start))
    return len(unrepeated(levels, len(graph.edges)))


@pytest.mark.parametrize(("count", "start"), [(5000, 0), (9000, 0), (5000, 3000), (9000, 10**9)])
def test_half_a_period_holds_as_many_levels_as_there_are_millimetres(count, start):
    assert differing(CABLES, count, start) == pytest.approx(3857, abs=3)


def test_a_spectrum_that_is_periodic_only_at_high_energy():
    """There the edges are apart, and each repeats after π/ℓ: the period is halved."""
    assert differing(CABLES.replace(conditions=PREFERRED), 30_000) == pytest.approx(3857 / 2, abs=3)


def test_even_cycles_halve_the_period():
    """Then all orbits have even lengths, and the unit is 2 mm in effect."""
    even = CABLES.replace(lengths={(2, 3): 0.733})
    assert differing(even, 9000) == pytest.approx(3856 / 2, abs=3)


def test_lists_that_do_not_repeat():
    assert differing(CABLES, 3800) == 3800
    for shape in nx.star_graph(3), nx.star_graph(4), nx.complete_graph(4):
        assert differing(generic(shape, qg.Kirchhoff()), 30_000) == 30_000
    assert len(unrepeated(qg.unfold_levels(poisson_levels(5000)))) == 5000
