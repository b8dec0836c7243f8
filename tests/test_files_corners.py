"""Files in which a slip of the readers would give a wrong number, and no message."""

import networkx as nx
import pytest

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / "data.txt"
        path.write_bytes(text.encode())
        return path

    return save


def test_each_street_keeps_its_flux_when_its_return_follows_at_once(saved):
    path = saved("from,to,length,flux\nA,B,1.5,0.25\nB,A,1.5,-0.25\nB,C,2.5,0.75\n")
    assert qg.read_graph(path, flux="flux", two_way=True).flux.tolist() == [0.25, 0.75]


def test_an_overflow_far_down_a_list_is_named(saved):
    lines = [f"{j}.5" for j in range(1200)]
    lines[1100] = "1.5e999"
    with pytest.raises(ValueError, match="line 1101: .* too large"):
        qg.read_levels(saved("\n".join(lines)))


def test_the_error_of_a_length_is_no_length_in_graphml(saved):
    g = nx.Graph([("A", "B", {"length_error": 0.25, "cost": 1.5})])
    assert qg.read_graph(saved("\n".join(nx.generate_graphml(g)))).lengths.tolist() == [1.5]


def test_a_name_that_two_columns_share_chooses_neither(saved):
    with pytest.raises(ValueError, match="2 columns are called 'f'"):
        qg.read_levels(saved("f (GHz);f (MHz)\n1.25;1250.5\n1.75;1750.5\n"), "f")
