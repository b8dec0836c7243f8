"""The sum over flows where it takes a short cut, works in batches or nears an underflow."""

import networkx as nx
import numpy as np
import pytest

import qglib as qg
from qglib.peaks import amplitude


def test_a_flux_on_one_edge_breaks_the_symmetry():
    graph = qg.QuantumGraph(nx.complete_graph(4), 1.0, flux={(0, 1): 0.7})
    assert qg.peak_amplitude(graph, 2) == pytest.approx(qg.class_amplitude(graph, 2), abs=1e-12)


@pytest.mark.parametrize("entries", [1000, 1700])
def test_the_terms_in_several_batches(entries, monkeypatch):
    monkeypatch.setattr(amplitude, "_BATCH_ENTRIES", entries)
    graph = qg.QuantumGraph(nx.complete_graph(4), 1.0, flux=np.arange(6.0))
    assert qg.peak_amplitude(graph, 2) == pytest.approx(qg.class_amplitude(graph, 2), abs=1e-12)


def test_the_one_orbit_of_a_path_where_the_waves_would_underflow():
    """It has the amplitude 1, and four bonds to start from."""
    path = qg.QuantumGraph(nx.path_graph(3), 1.0)
    assert qg.peak_amplitude(path, 1000) == pytest.approx(4, abs=1e-10)
