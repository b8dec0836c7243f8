"""An ordinary file gives what a clean one gives, with no warning."""

import codecs
import itertools

import networkx as nx
import numpy as np
import ordinary_files
import pandas as pd
import pytest
import written_files
from small_files import (
    EDGES,
    INPUTS,
    LENGTHS,
    LEVELS,
    LIST,
    ROWS,
    SPACED,
    TABLE,
    each_edge,
    each_level,
    saved,
)

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")

GERMAN = ROWS.replace(",", ";").replace(".", ",")
FRAME = pd.DataFrame([(*edge, x) for edge, x in zip(EDGES, LENGTHS, strict=True)])


@pytest.mark.parametrize(
    "content",
    [
        ROWS.replace(",", ", "),
        ROWS.replace(",", "\t\t"),
        SPACED.replace(".", ","),
        SPACED.replace(" ", "\xa0"),
        "# from to length\n" + SPACED.replace("\n", "  # a cable, 2 years old\n"),
        "Network of 4 cables, 2024\n\nfrom to length (m)\n-----\n" + SPACED + "Total 4.932\n",
        "From,To,Length (m)\n" + ROWS + ",,\nTotal,,4.932\n",
        "Temperature,C,21.5\nfrom,to,length\n" + ROWS,
        "4 4\n" + SPACED,
        ROWS + ",,4.93\n\x1a",
        ROWS + "Yhteensä,,4.932\n",
        ROWS + "-,-,4.932\n",
        ROWS + "Total,4 cables,4.932\n",
        ROWS + "Sum,,4.932\nMean,,1.233\nMax,,1.583\n",
        ROWS.replace("B,C", "Subtotal,,2.72\nB,C") + "Subtotal,,2.212\nTotal,,4.9\n",
        SPACED + "Total length 4.932\nmean length 1.233\n",
        ROWS + "Measured by hand\n",
        ROWS + "#A,C,7\n# X,Y,7\n",
        'a,b,"Length\n(m)"\n,,[m]\n' + each_edge('"{}","{}","{}"'),
        each_edge('{},{},"{}"').replace(".", ","),
        ("Kabel;;\r\nvon;nach;Länge\r\n" + GERMAN + ";;\nSumme;;4,932").encode("cp1252"),
        ("Кабели\nот;до;длина\n" + GERMAN).encode("cp1251"),
        "sep=;\n" + GERMAN,
        "| u | v | l |\n|---|---|--:|\n" + each_edge("| {} | {} | {} |"),
        "id,length,target,source,loss\n" + each_edge("{3},{2},{1},{0},0.5"),
        "no.,a,b,metres,note\n" + each_edge('{3},{0},{1},{2},"old, 5"" long"'),
        "from,to,length,lanes\n" + each_edge("{},{},{},1;2;3"),
        "from,to,length,unit,flux\n" + each_edge("{},{},{},m,0"),
        "from,to,cable 1\n" + ROWS,
        each_edge("{2} {0} {1}"),
        each_edge("{3},{0},{1},{2}"),
        "a,b,length error,metres\n" + each_edge("{},{},0.002,{}"),
        "a,b,L,ΔL,length (uncertainty)\n" + each_edge("{},{},{},0.002,0.002"),
        "Network A 2024\nn,from,to,metres\n" + each_edge("{3},{0},{1},{2}"),
        "a,b,metres,cumulative length,length unit\n" + each_edge("{},{},{},9.5,m"),
        each_edge("{},{},{}(2)"),
        each_edge("{};{};{} ± 0.002 m").replace(".", ","),
        each_edge("{} {} {} m"),
        each_edge("'{}', '{}', {}m"),
        FRAME.to_csv(),
        FRAME.set_axis(["u", "v", "length"], axis=1).to_string(),
        # R's write.csv, write.csv2 and write.table
        '"","from","to","length"\n' + each_edge('"{3}","{0}","{1}",{2}'),
        '"";"V1";"V2";"V3"\n' + each_edge('"{3}";"{0}";"{1}";{2}').replace(".", ","),
        '"V1" "V2" "V3"\n' + each_edge('"{3}" "{0}" "{1}" {2}'),
        # Fortran, and Gephi's table of edges
        each_edge("   {}   {}   {}D+00"),
        "Source,Target,Type,Id,Label,timeset,Weight\n" + each_edge("{0},{1},Undirected,{3},,,{2}"),
    ],
    ids=itertools.count(),
)
def test_ways_to_write_a_graph(tmp_path, content):
    graph = qg.read_graph(saved(tmp_path, content))
    assert graph.edges == EDGES and graph.lengths.tolist() == LENGTHS


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("name", ["Ä", "Ø", "µ±°"])
def test_encodings_and_line_ends(tmp_path, encoding, end, name):
    text = ROWS.replace("A", name).replace("\n", end)
    graph = qg.read_graph(saved(tmp_path, text.encode(encoding)))
    assert graph.vertices == (name, "B", "C") and graph.lengths.tolist() == LENGTHS


def test_utf_8_is_never_taken_for_windows_1252(tmp_path):
    """Judged by how much it looks like a language, this file would be."""
    graph = qg.read_graph(saved(tmp_path, "Ø,A,7.554\r\n−x,A,2.997\r\n"))
    assert graph.vertices == ("Ø", "A", "−x")


@pytest.mark.parametrize(
    "content",
    [
        "0,1,5\n0,2,7\n",
        "mm,i,j\n5,0,1\n7,0,2\n",
        "u,v,weight\n0,1,5\n0,2,7\n",
        "from,to,cable (mm)\n0,1,5\n0,2,7\n",
        "# length in mm\n0 1 5\n0 2 7\n",
        "Run 2\nMy small graph\n0 1 5\n0 2 7\n",
        "% sym weighted\n0 1\t5\n0 2\t7\n",
        "0,1,5\n0,2,7\nTotal,2,12\n",
        "| u | v | l |\n|---|---|---|\n| 0 | 1 | 5 |\n| 0 | 2 | 7 |\n",
        "0.0e+00 1.0e+00 5.0e+00\n0.0e+00 2.0e+00 7.0e+00\n",
        pd.DataFrame([(0, 1, 5), (0, 2, 7)]).to_csv(),
    ],
)
def test_numbered_vertices_beside_whole_lengths(tmp_path, content):
    graph = qg.read_graph(saved(tmp_path, content))
    assert graph.edges == ((0, 1), (0, 2)) and graph.lengths.tolist() == [5, 7]


@pytest.mark.parametrize(
    ("content", "lengths"),
    [
        ("A,B,1\nB,C,2\nC,A,3\n", [1, 2, 3]),
        ("A B 2\nB C 1.3\nC D 1.7\n", [2, 1.3, 1.7]),
        ("1 2 0.5\n2 3 0.7\n", [0.5, 0.7]),  # with an index, there would be no graph
        ("A,B,1.5\nC,D,2.5\n", [1.5, 2.5]),
        ("A,B,1\nB,C,2\nX,Y,3\nY,Z,4\n", [1, 2, 3, 4]),
        ("n,from,to,length\n0,Total,A,1.25\n1,Total,(B),2.5\n", [1.25, 2.5]),
        ("from,to,length\nMax,A,1.25\nA,Sum,2.5\n", [1.25, 2.5]),
        ("A,5 % loss,1.25\n5 % loss,B,2.5\n", [1.25, 2.5]),
        ("A,B,1.5\nTotal,,1.5\n", [1.5]),
    ],
)
def test_edges_that_only_look_doubtful(tmp_path, content, lengths):
    assert qg.read_graph(saved(tmp_path, content)).lengths.tolist() == lengths


def test_conditions_order_and_flux(tmp_path):
    np.savetxt(tmp_path / "ring", [[0, 1, 1, 0.3], [1, 2, 1, 0.3], [2, 0, 1, 0.3]])
    ring = qg.read_graph(tmp_path / "ring", length=2, flux=3)
    assert ring.vertices == (0, 1, 2) and qg.spectrum(ring, 1) == pytest.approx(0.3)
    content = codecs.BOM_UTF8 + b"From,To,Length (mm)\r\n1,2,523\r\n1,3,718\r\n1,4,331\r\n"
    path = saved(tmp_path, content)
    star = qg.read_graph(path, {1: qg.PreferredOrientation()}, order={1: [3, 2, 4]})
    assert star.ends[0] == (2, 0, 4) and star.conditions[0] == qg.PreferredOrientation()
    assert star.total_length == 1572


@pytest.mark.parametrize(
    ("name", "length", "edges", "total"),
    [
        ("cable_called_max.csv", None, 3, 7.25),
        ("last_row_like_a_sum.csv", None, 4, 6),
        ("named_lines.csv", None, 3, 186),
        ("row_of_types.csv", "distance", 3, 4.5),
        ("row_of_types.csv", None, 3, 4.5),
        ("tabs_then_semicolon.txt", None, 3, 4.5),
        ("vertex_called_nan.csv", None, 3, 4.5),
    ],
)
def test_saved_graphs(name, length, edges, total):
    graph = qg.read_graph(INPUTS / name, length=length)
    assert (len(graph.edges), graph.total_length) == (edges, total)
    assert nx.is_connected(graph.to_networkx())


def test_saved_levels():
    energies = [0, 812.4, 1733.9, 2210.5, 2904.2]
    assert qg.read_levels(INPUTS / "word_in_first_row.csv", "energy").tolist() == energies
    for name in "Frequency", "GHz", "run A", None:
        levels = qg.read_levels(INPUTS / "three_header_rows.dat", name)
        assert levels.tolist() == [1.25, 2.5, 3.875, 4.1, 5.75]
    levels = qg.read_levels(INPUTS / "levels_kept_as_text.csv", "Level")
    assert levels.tolist() == [0, 1.812345, 1.861234, 2.274321, 2.512345, 2.701234]


@pytest.mark.parametrize("seed", range(10))
def test_random_streets_with_loops_and_parallel_roads_are_read_once(tmp_path, seed):
    rng = np.random.default_rng(seed)
    ends = [(0, 1), (1, 2), (2, 3), *rng.integers(4, size=(9, 2)).tolist()]
    streets = [(u, v, 10 * 1.1**i, 0.01 * i) for i, (u, v) in enumerate(ends)]
    back = [
        (v, u, x * rng.uniform(0.996, 1.004), -a) for u, v, x, a in streets if rng.random() < 0.7
    ]
    frame = pd.DataFrame(streets + back[::-1], columns=["u", "v", "length", "phase"])
    graph = qg.read_graph(saved(tmp_path, frame.to_csv()), flux="phase", two_way=True)
    found = zip(graph.edges, graph.lengths, graph.flux, strict=True)
    assert [(*edge, x, a) for edge, x, a in found] == streets


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (LIST, None),
        (LIST.replace(".", ","), None),
        ("f, GHz\n" + LIST.replace(".", ","), "f"),
        ("166Er, sweep 2\n2024-05-01\nPoints: 4\n" + LIST + "Total 4.2\n", None),
        ("Temperature 21.5\n" + LIST + "Measured 2 days later by Ann", None),
        ("resonance energy\n" + LIST + "Mean;1.05", "resonance energy"),
        (LIST.replace("\n", " GHz\n"), None),
        (LIST.replace("\n", " ± 0.0002\n"), None),
        (LIST.replace("\n", ", "), None),
        (str(LEVELS), None),
        (str(np.array(LEVELS)), None),
        ("   1.0130999999999999        1.0342000000000000        1.0719   1.0866     \n", None),
        ("0.10131D+01\n10.342d-1\n1.071900+0\n+1.0866E0\n", 0),
        ("# network 2, sweep 1\nno.\tf (GHz)\twidth (MHz)\n" + TABLE, "f (GHz)"),
        ("% no. f [GHz] width [MHz]\n" + TABLE.replace("\t", "  "), "F"),
        ("# n, Frequency (GHz), Q factor\n" + TABLE.replace("\t", " "), "Frequency (GHz)"),
        ("# columns: n k w\n" + TABLE.replace("\t", ","), "k"),
        ("Points\t1601\nStart\t1.0\nno.\tf\tw\n\tGHz\tMHz\n" + TABLE + "Mean\t1.05\t2\n", "f"),
        ("".join(f"setting {i}: {i}.5\n" for i in range(30)) + "w;k\n" + each_level("1;{}"), "k"),
        (TABLE.replace("\t", ","), 1),
        (TABLE.replace("2.1", "n/a").replace("1.8", "n/a"), -2),
        ("frequency,n\n" + each_level("{},{}"), None),
        ("f,error\n" + each_level("{},0.002"), None),
        ("pole,k\n" + each_level("({0}-0.1j),{0}"), None),
        (each_level("mode {}"), None),
        (each_level("TM{1},{0}") + "Total,4.2058\nMean,1.051\n", None),
        ("a;1.0131\nMax;1.0342\nSum;1.0719\nd;1.0866\n", None),
        (each_level('="{}"'), None),
        ('"x"\n' + each_level('"{1}" {0}'), None),
        ('"k" "w"\n' + each_level('"{1}0" {0} 0.1'), "k"),
        ("k,2020,2021\n" + each_level("{},1,2"), "k"),
        ("note,k\n" + each_level('"two\nlines",{}'), "k"),
        ("Cold, dry, still\n" + each_level("{};11,05").replace(".", ","), 0),
        (pd.Series(LEVELS).to_csv(), None),
        (pd.DataFrame({"k (GHz)": LEVELS}).to_string(), "k"),
        ("a,b\n" + each_level("{},1.5") + ",2.5\n,3.5\n", "a"),
    ],
    ids=itertools.count(),
)
def test_ways_to_write_levels(tmp_path, content, column):
    assert qg.read_levels(saved(tmp_path, content), column).tolist() == LEVELS


@pytest.mark.parametrize("levels", [[4, 4.6, 5.5, 5.9, 6.7], [1, 4, 9, 16, 30], [3, 4, 5]])
def test_a_bare_number_is_a_level(tmp_path, levels):
    assert qg.read_levels(saved(tmp_path, "\n".join(map(str, levels)))).tolist() == levels


@pytest.mark.parametrize(
    "content", ['"−1,234.5"\n2\n"3,000"', "-1.234,5\n2\n3.000", "-1\xa0234,5\n2\n3\u202f000"]
)
def test_grouped_thousands(tmp_path, content):
    assert qg.read_levels(saved(tmp_path, content)).tolist() == [-1234.5, 2, 3000]


def test_whole_numbers_in_pairs_are_two_columns_if_the_second_is_asked_for(tmp_path):
    assert qg.read_levels(saved(tmp_path, "10,523\n25,600\n41,712\n"), 1).tolist() == [
        523,
        600,
        712,
    ]


def test_random_ordinary_files_are_all_read(tmp_path):
    path = tmp_path / "data.txt"
    for seed in range(300):
        edges, numbers = ordinary_files.save(seed, path)
        if edges:
            graph = qg.read_graph(path)
            assert (list(graph.edges), graph.lengths.tolist()) == (edges, numbers), seed
        else:
            assert qg.read_levels(path).tolist() == numbers, seed


def test_random_odd_files_are_read_rightly_or_refused(tmp_path):
    """A damaged one may raise nothing but ValueError. The last seeds each show a rarer trap."""
    rare = [682, 1776, 3511, 3921, 5592, 11547, 12422, 22868, 33048, 49746, 58287, 65620, 82849]
    sound, damaged, _ = written_files.campaign([*range(500), *rare], tmp_path / "data.txt")
    assert [seed for seed in sound if sound[seed] in written_files.FAULTS] == []
    assert [seed for seed in damaged if damaged[seed] == "crashed"] == []
    assert list(sound.values()).count("right") > 0.75 * len(sound)  # refusing all would not do


def test_the_campaign_sees_a_wrong_result(tmp_path):
    expected = written_files.Saved("read_levels", {}, LEVELS)
    assert written_files.outcome(expected, saved(tmp_path, str(LEVELS))) == "right"
    path = saved(tmp_path, str(LEVELS[1:]))
    assert written_files.outcome(expected, path) == "wrong"
    assert written_files.outcome(expected._replace(options={"column": 1.5}), path) == "crashed"
