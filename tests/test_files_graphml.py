"""GraphML gives the graph that networkx reads, in the file's order, or is refused."""

import itertools

import networkx as nx
import numpy as np
import pytest
from small_files import EDGES, LENGTHS, saved

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")

GRAPHML = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key id="d0" for="edge" attr.name="Länge"><default>0.921</default></key>
<key id="d1" for="edge" attr.name="weight"><default>1</default></key>
<graph edgedefault="directed"><node id="C"/><node id="B"/><node id="A"/>
<edge source="A" target="B"><data key="d0">1.137</data></edge>
<edge source="C" target="A"><data key="d0"> 1.583 </data></edge>
<edge source="B" target="C"/>
<edge source="C" target="B"><data key="d0">1.291</data></edge>
</graph></graphml>"""


def written(folder, graph):
    nx.write_graphml(graph, folder / "data.txt")
    return folder / "data.txt"


def ring(kind):
    graph = kind()
    for u, v, length in (0, 1, 1.0), (1, 2, 1.5), (2, 0, 1.6):
        graph.add_edge(u, v, length=length, flux=0.5)
    return graph


@pytest.mark.parametrize(
    "content",
    [
        GRAPHML,
        GRAPHML.replace("Länge", "metres").replace("weight", "lengthError"),
        GRAPHML.replace("1.", "1,").replace("0.9", "0,9").replace("1,0", "1.0").encode("utf-16"),
        GRAPHML.replace('"1.0"', '"1.0" encoding="ISO-8859-1"').encode("latin-1"),
        GRAPHML.replace(' xmlns="http://graphml.graphdrawing.org/xmlns"', ""),
        GRAPHML.replace("</graph>", '<y:edge source="A" target="C"/></graph>'),
    ],
    ids=itertools.count(),
)
def test_ways_to_write_graphml(tmp_path, content):
    graph = qg.read_graph(saved(tmp_path, content))
    assert graph.edges == EDGES and graph.lengths.tolist() == LENGTHS


def test_the_label_that_yed_draws_is_a_length(tmp_path):
    label = "<y:PolyLineEdge><y:EdgeLabel>1.5<y:Model/></y:EdgeLabel></y:PolyLineEdge>"
    edge = f'<edge source="a" target="b"><data key="d9">{label}</data></edge>'
    drawing = f'<graphml xmlns:y="yEd"><graph>{edge}</graph></graphml>'
    assert qg.read_graph(saved(tmp_path, drawing)).total_length == 1.5


@pytest.mark.parametrize("ids", [("1", "1.0", "2"), ("a", "A", "NA"), ("1", "01", "x y")])
def test_different_ids_are_different_vertices(tmp_path, ids):
    graph = nx.path_graph(ids)
    nx.set_edge_attributes(graph, 1.5, "length")
    path = written(tmp_path, graph)
    assert qg.read_graph(path).edges == tuple(nx.read_graphml(path).edges)


def test_a_flux_needs_its_name_and_its_directions(tmp_path):
    lowest = 1.5 / 4.1  # the whole flux over the whole length
    path = written(tmp_path, ring(nx.Graph))
    with pytest.raises(ValueError, match=r"line \d+: .* undirected.* DiGraph"):
        qg.read_graph(path, flux="flux")
    path = written(tmp_path, ring(nx.DiGraph))
    with pytest.raises(ValueError, match="pass flux='flux'"):
        qg.read_graph(path)
    assert qg.spectrum(qg.read_graph(path, flux="flux"), 1) == pytest.approx(lowest)
    by_hand = path.read_text("utf-8").replace('"directed"', '"undirected"')
    with pytest.raises(ValueError, match='write edgedefault="directed"'):
        qg.read_graph(saved(tmp_path, by_hand), flux="flux")
    each_directed = saved(tmp_path, by_hand.replace("<edge ", '<edge directed="true" '))
    assert qg.spectrum(qg.read_graph(each_directed, flux="flux"), 1) == pytest.approx(lowest)


def test_an_undirected_tree_may_have_a_flux(tmp_path):
    tree = ring(nx.Graph)
    tree.remove_edge(2, 0)
    graph = qg.read_graph(written(tmp_path, tree), flux="flux")
    assert qg.spectrum(graph, 1) == pytest.approx(np.pi / 2.5)


def test_undirected_parallel_edges_are_no_two_way_street(tmp_path):
    opposite = GRAPHML.replace("1.291", "0.921")
    with pytest.raises(ValueError, match="line 9: .* two_way"):
        qg.read_graph(saved(tmp_path, opposite))
    assert qg.read_graph(saved(tmp_path, opposite.replace("directed", "undirected"))).edges == EDGES


@pytest.mark.parametrize(
    ("attributes", "length"),
    [
        ({"length_error": 0.25, "cost": 1.5}, 1.5),
        ({"weight": 2}, 2),
        ({"osmid": "17", "lanes": "2", "length": "1.5"}, 1.5),
    ],
)
def test_the_attribute_that_holds_the_lengths(tmp_path, attributes, length):
    path = written(tmp_path, nx.Graph([("A", "B", attributes)]))
    assert qg.read_graph(path).lengths.tolist() == [length]


@pytest.mark.parametrize("attributes", [{"wire": 2}, {"wire": 2, "cost": 1.5}, {"time": 2.0}])
def test_a_doubtful_attribute_must_be_named(tmp_path, attributes):
    path = written(tmp_path, nx.Graph([("A", "B", attributes)]))
    with pytest.raises(ValueError, match="Pass `length`, one of .* networkx.read_graphml"):
        qg.read_graph(path)
    assert qg.read_graph(path, length=next(iter(attributes))).total_length == 2
    assert qg.QuantumGraph(nx.read_graphml(path), {("A", "B"): 3}).total_length == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GRAPHML[:-30], "line 9: the XML is damaged"),
        (GRAPHML.replace('"1.0"', '"1.0" encoding="no-such"'), "the XML is damaged"),
        (GRAPHML.replace('target="A"', 'target="Z"'), "line 7: .*'Z'. has an end that is no node"),
        (GRAPHML.replace("<default>0.921</default>", ""), "line 8: .* missing: fill it in$"),
        (GRAPHML.replace('"C"/>\n', '"C"><edge/></edge>\n'), "line 8: .* not directly within"),
        (GRAPHML.replace("</graph>", "</graph><graph/>"), "line 10: .* a second graph"),
        (GRAPHML.replace("Länge", "m"), r"one of \['m', 'weight'\]"),
        ("<graphml><graph/></graphml>", "no edges"),
    ],
    ids=itertools.count(),
)
def test_damaged_graphml(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        qg.read_graph(saved(tmp_path, content))


@pytest.mark.parametrize(
    "doctype", ['<!DOCTYPE graphml SYSTEM "graphml.dtd">', '<!DOCTYPE graphml [<!ENTITY x "1">]>']
)
def test_a_doctype_is_refused_and_can_be_removed(tmp_path, doctype):
    content = GRAPHML.replace("<graphml", doctype + "\n<graphml")
    with pytest.raises(ValueError, match="line 2: a <!DOCTYPE> .* remove it"):
        qg.read_graph(saved(tmp_path, content))
    assert qg.read_graph(saved(tmp_path, content.replace(doctype, ""))).edges == EDGES


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_xml_that_misstates_its_encoding(tmp_path, encoding):
    path = saved(tmp_path, GRAPHML.replace('"1.0"', '"1.0" encoding="UTF-8"').encode(encoding))
    with pytest.raises(ValueError, match="pass its `encoding`"):
        qg.read_graph(path)
    assert qg.read_graph(path, encoding=encoding).lengths.tolist() == LENGTHS
