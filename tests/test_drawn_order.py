import networkx as nx
import numpy as np
import pytest
from cases import PREFERRED

import qglib as qg

COMPASS = {"hub": (0, 0), "N": (0, 1), "S": (0, -1), "E": (1, 0), "W": (-1, 0)}
CROSS = nx.Graph(("hub", way) for way in "NSEW")


def cyclic(items):
    return set(zip(items, items[1:] + items[:1], strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_the_drawing_of_an_embedding_gives_its_order(seed):
    shape = nx.gnm_random_graph(9, 13, seed)
    is_planar, embedding = nx.check_planarity(shape)
    if not is_planar:
        shape = nx.wheel_graph(4 + seed)
        embedding = nx.check_planarity(shape)[1]
    pos = nx.combinatorial_embedding_to_pos(embedding)
    for graph in shape, embedding, qg.QuantumGraph(list(shape.edges), 1.0):
        order = qg.clockwise_order(graph, pos)
        assert set(order) == {v for v in shape if shape.degree[v]}
        for v, around in order.items():
            assert cyclic(around) == cyclic(list(embedding.neighbors_cw_order(v)))


@pytest.mark.parametrize("angle", [0, 1, np.pi, 4])
def test_a_wave_turns_right(angle):
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    pos = {v: 1e-9 * turn @ point for v, point in COMPASS.items()}
    graph = qg.QuantumGraph(CROSS, 1.0, {"hub": PREFERRED}, order=qg.clockwise_order(CROSS, pos))
    from_south = 2 * graph.edges.index(("hub", "S")) + 1
    leaves_by = np.abs(qg.scattering_matrix(graph, 1.0)[:, from_south]).argmax()
    assert graph.edges[leaves_by // 2] == ("hub", "E")


@pytest.mark.parametrize(
    ("graph", "changes", "cause"),
    [
        (CROSS, {"S": (0, 2)}, r"\('hub', 'N'\) and \('hub', 'S'\) leave 'hub' in the same"),
        (CROSS, {"S": (-2, -1e-12)}, "same direction"),
        (nx.MultiGraph(2 * [("hub", "N")]), {}, "same direction"),
        (nx.Graph([("hub", "hub")]), {}, r"\('hub', 'hub'\) has no direction"),
        (nx.Graph([("hub", "up")]), {}, "no position for the vertex 'up'"),
        (CROSS, {"S": (0, 1, 2)}, "'S' a pair"),
        (CROSS, {"S": (0, np.nan)}, "'S' must be finite"),
    ],
)
def test_drawings_that_show_no_order(graph, changes, cause):
    with pytest.raises(ValueError, match=cause):
        qg.clockwise_order(graph, COMPASS | changes)
