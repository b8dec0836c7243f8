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


def test_a_list_in_a_cell_does_not_outdo_the_separator_of_the_header(saved):
    path = saved("from,to,length,lanes\nA,B,1.5,1;2;3\nB,C,2.5,1;3;4\n")
    assert qg.read_graph(path).lengths.tolist() == [1.5, 2.5]


def test_the_decimals_of_a_list_are_no_second_column(saved):
    with pytest.raises(ValueError, match="there is no column 1"):
        qg.read_levels(saved("1,0342\n1,0131\n1,0719\n"), 1)


def test_whole_numbers_in_pairs_are_two_columns_if_the_second_is_asked_for(saved):
    assert qg.read_levels(saved("10,523\n25,600\n41,712\n"), 1).tolist() == [523, 600, 712]


def test_a_comment_of_two_words_takes_no_vertex_away(saved):
    assert qg.read_graph(saved("# my network\n0 1 1.5\n1 2 2.5\n")).edges == ((0, 1), (1, 2))


def test_the_total_of_one_edge_is_its_length(saved):
    assert qg.read_graph(saved("A,B,1.5\nTotal,,1.5\n")).total_length == 1.5


def test_advice_keeps_the_byte_order_mark_out_of_the_first_vertex(saved):
    with pytest.raises(ValueError, match="no lengths.*encoding='utf-8-sig'"):
        qg.read_graph(saved("\ufeffA,B\nB,C\nC,A\n"))


def test_a_unit_may_stand_apart_in_one_row_only(saved):
    assert qg.read_graph(saved("A B 1.5m\nB C 2 m\nC A 3.5m\n")).total_length == 7


@pytest.mark.parametrize("end", ["Max;1199.5", "Min;0.5"])
def test_an_extreme_far_below_the_first_rows_is_no_level(saved, end):
    lines = [f"TM{j};{j}.5" for j in range(1200)]
    with pytest.warns(qg.InputWarning, match="line 1201: .* skipped"):
        assert len(qg.read_levels(saved("\n".join([*lines, end])))) == 1200


def test_a_length_that_is_only_a_default_is_read_beside_another_default(saved):
    g = nx.Graph([("A", "B", {"kind": "SMA"})], edge_default={"length": 1.5, "cost": 7.0})
    keys = "".join(
        f'<key id="{name}" for="edge" attr.name="{name}"><default>{value}</default></key>'
        for name, value in g.graph.pop("edge_default").items()
    )
    text = "".join(nx.generate_graphml(g)).replace("<graph ", keys + "<graph ")
    assert qg.read_graph(saved(text)).lengths.tolist() == [1.5]
