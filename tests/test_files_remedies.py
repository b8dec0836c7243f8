"""The readers' remedies that are put in words, and not as a call, each tried by following it."""

import bz2
import gzip
import json
import lzma

import networkx as nx
import pytest

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error::qglib.InputWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.txt"


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_file_is_read_once_it_is_unpacked(path, packer):
    path.write_bytes(packer.compress(b"1.25\n2.5\n"))
    with pytest.raises(ValueError, match="compressed: unpack it"):
        qg.read_levels(path)
    path.write_bytes(packer.decompress(path.read_bytes()))
    assert qg.read_levels(path).tolist() == [1.25, 2.5]


def test_remedies_for_other_forms(path):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 1.25), (0, 2, 0.75), (1, 2, 2.5)])
    path.write_text(json.dumps(nx.node_link_data(graph)), "utf-8")
    with pytest.raises(ValueError, match="json.load and networkx.node_link_graph"):
        qg.read_graph(path)
    loaded = nx.node_link_graph(json.loads(path.read_text("utf-8")))
    assert qg.QuantumGraph(loaded, "weight").total_length == 4.5
    nx.write_edgelist(graph, path)
    with pytest.raises(ValueError, match="save it with write_weighted_edgelist"):
        qg.read_graph(path)
    nx.write_weighted_edgelist(graph, path)
    assert qg.read_graph(path).total_length == 4.5


@pytest.mark.parametrize(
    ("before", "advice", "after", "options"),
    [
        (
            "1.25 2.5\n3.875 4.1\n5.75\n",
            "one number on each line",
            "1.25\n2.5\n3.875\n4.1\n5.75",
            {},
        ),
        ("1,25\n2,5\n3,875\n4,1\n5,75\n", "pass decimal=','", None, {"decimal": ","}),
        (
            "a;1.25\nb;2.5\nSum;3.875\nd;4.1\ne;5.75",
            "rename it",
            "a;1.25\nb;2.5\nc;3.875\nd;4.1\ne;5.75",
            {},
        ),
        (
            "a;1.25\n#b;2.5\nc;3.875\nd;4.1\ne;5.75",
            "rename it",
            "a;1.25\nb;2.5\nc;3.875\nd;4.1\ne;5.75",
            {},
        ),
        ("k = 1.25\n2.5\n3.875\n4.1\n5.75", "correct it", "1.25\n2.5\n3.875\n4.1\n5.75", {}),
        (
            "5.75\n1.25\n2.5\n3.875\n4.1",
            "move it to another line",
            "1.25\n2.5\n3.875\n4.1\n5.75",
            {},
        ),
    ],
)
def test_remedies_for_levels(path, before, advice, after, options):
    path.write_text(before, "utf-8")
    with pytest.raises((ValueError, qg.InputWarning), match=advice):
        qg.read_levels(path)
    path.write_text(after or before, "utf-8")
    assert qg.read_levels(path, **options).tolist() == [1.25, 2.5, 3.875, 4.1, 5.75]
