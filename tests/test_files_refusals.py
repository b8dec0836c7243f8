"""A doubtful table is refused with its line and the cause, and the advice leads to the truth.

Each case has the file, a part of the message, and the way on: options, or an edit of the file.
"""

import gzip
import itertools
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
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

HEADED = "from,to,length\n" + ROWS
SKIP = "put # and a space"
OTHER_FORMAT = "save it as CSV, or load it with pandas, NumPy or networkx"


def change(old, new):
    return lambda text: text.replace(old, new)


def skip(start):
    return change(start, "# " + start)


def head(names):
    return lambda text: f"{names}\n{text}"


def followed(read, folder, content, message, way_on, **options):
    with pytest.raises(ValueError, match=f"^data.txt.*{message}"):
        read(saved(folder, content), **options)
    if callable(way_on):
        return read(saved(folder, way_on(content)), **options)
    return read(saved(folder, content), **options | way_on)


@pytest.mark.parametrize(
    ("content", "message", "way_on"),
    [
        ("u,v,a,b\n" + each_edge("{},{},2.5,{}"), "`length`.* 2: 'a', 3: 'b'", {"length": "B"}),
        ("u,v,length,L_opt\n" + each_edge("{},{},1,{}"), "`length`", {"length": -1}),
        (each_edge("{},{},{},(50+1j)"), "which column holds the lengths", {"length": 2}),
        ("from,to,time\n" + ROWS, "line 2: .* no lengths.* `length`", {"length": "time"}),
        (ROWS.encode("utf-16-le"), "line 1: .* zero byte.*'utf-16-le'", {"encoding": "utf-16-le"}),
        (("Ťuk\n" + ROWS).encode("cp1250"), "`encoding`.*'cp1250'", {"encoding": "cp1250"}),
        (
            "p,q,r,length\n" + each_edge("{},{},coax,{}"),
            "head them 'from'",
            change("p,q", "from,to"),
        ),
        ("Run 1 2024\n" + SPACED, "line 1: .* may be a title.*" + SKIP, skip("Run")),
        ("Network A 2024\n" + SPACED, "line 1: .* may be a title", skip("Network")),
        ("Temperature,C,21.5\n" + ROWS, "line 1: .* may be a title", skip("Temp")),
        ("0,1,2\n" + ROWS, "line 1: .* may be a title or a header", skip("0,1,2")),
        (ROWS + "Overall,4 cables,4.932\n", "line 5: .* a title or a note", skip("Overall")),
        (SPACED + "Min length 0.921\nMax length 1.583\n", "line 5: .* summary", skip("M")),
        (ROWS + "Total,A,6.1\n", "line 5: .* data or a summary", skip("Total")),
        (ROWS + "Total,,7\n", "line 5: .* add up to 4.932", skip("Total")),
        (HEADED[:-10] + "Total,,4.932\n", "line 5: .* lost", change("Total", "C,B,1.291\nTotal")),
        (ROWS + "#1,A,2.5\n", "line 5: .* double quotes", change("#", "# ")),
        (ROWS.replace("B,C", "Part two\nB,C"), "line 3: .* delete it", change("Part two\n", "")),
        (ROWS.replace("C,A", "C,a"), "line 2: 'A' and 'a' may be one", change("a", "A")),
        (ROWS.replace("C,A", "C,NA"), "line 2: .*'NA' seems to be missing", change("NA", "A")),
        (ROWS.replace("C,A", ",A"), "line 2: a vertex is missing", change("\n,A", "\nC,A")),
        (ROWS.replace("0.921", "-0.921"), "line 3: .* must be positive", change("-", "")),
        (ROWS.replace("0.921", '"0,921"'), "line 1: .* one mark", change("0,921", "0.921")),
        (ROWS.replace("0.921", "92.1 cm"), "line 3: .* one unit", change("92.1 cm", "0.921")),
        (
            "from,to,length,unit\n" + each_edge("{},{},{},m").replace("0.921,m", "92.1,cm"),
            "line 4: the unit changes from 'm' to 'cm'",
            change("92.1,cm", "0.921,m"),
        ),
        (ROWS.replace("1.137", '1.137,"old'), "line 1: a quote is not closed", change(',"old', "")),
        (each_edge('{},{},{},"'), "line 1: a quote is not closed", change('"', "")),
    ],
    ids=itertools.count(),
)
def test_a_doubtful_table_of_edges(tmp_path, content, message, way_on):
    graph = followed(qg.read_graph, tmp_path, content, message, way_on)
    assert graph.edges == EDGES and graph.lengths.tolist() == LENGTHS


@pytest.mark.parametrize(
    ("content", "message", "way_on", "total"),
    [
        ('A,B,"1,137"\nB,C,523\n', "decimal='.' if it groups", {"decimal": "."}, 1660),
        ("A\tB\t1,125\nB\tC\t2,000\n", "line 1: .* decimal=','", {"decimal": ","}, 3.125),
        ("A;B;1.137\nB;C;523\n", "line 1: .*ambiguous", {"decimal": ","}, 1660),
        ("from,to,wire\nA,B,1\nB,C,2\nC,A,3\n", "'wire' need not be", {"length": "wire"}, 6),
        ("from,to,wire\nA,B,7\nB,C,2\nC,A,12\n", "'wire' need not be", {"length": 2}, 21),
        ("523,0,1\n718,0,2\n", "`length`", {"length": 0}, 1241),
        ("Cable lengths measured\n1 2 523\n2 3 718\n", "`length`", {"length": 2}, 1241),
        ("0,1,2\n1,2,3.5\n", "as in 'from,to,length'", head("from,to,length"), 5.5),
        ("hub 1 2.5\n1 2 3.5\n2 3 1\n", "as in 'from to length'", head("from to length"), 7),
        ("0 5 6 1.25\n1 6 7 0.75\n", "`length`", head("n from to length"), 2),
        ("A,B,1\nB,C,2\n#1,A,4\n", "double quotes", change("#1", '"#1"'), 7),
        ("A,B,1\nB,C,2\nTotal,A,4\n", "rename it", change("Total", "T"), 7),
        ("A,B,1\nB,C,2\nX,Y,4\n", "move it", lambda _: "A,B,1\nX,Y,4\nB,C,2\n", 7),
        ("1,2,1\n2,3,2\n3,1O,4\n", "line 3: .*'1O' .* mistyped", change("1O", "10"), 7),
        ("u,v,length\n1,2,8.5\n2,1,8.5\n2,3,4\n3,2,4\n", "line 3: 2 of", {"two_way": True}, 12.5),
        ("u,v,length\n1,2,8.5\n2,1,8.5\n2,3,4\n3,2,4\n", "two_way=False", {"two_way": False}, 25),
    ],
    ids=itertools.count(),
)
def test_a_table_of_edges_with_two_readings(tmp_path, content, message, way_on, total):
    assert followed(qg.read_graph, tmp_path, content, message, way_on).total_length == total


def test_a_column_of_flux_is_not_ignored(tmp_path):
    ring = "from,to,length,flux\nA,B,1,0.3\nB,C,1.5,0.4\nC,A,2,0.5\n"
    graph = followed(qg.read_graph, tmp_path, ring, "pass flux='flux'", {"flux": "flux"})
    assert qg.spectrum(graph, 1) == pytest.approx(1.2 / 4.5)
    graph = followed(qg.read_graph, tmp_path, ring, "another name", change("flux", "heat"))
    assert qg.spectrum(graph, 1) == pytest.approx(2 * np.pi / 4.5)


@pytest.mark.parametrize("name", ["streets.csv", "streets.graphml"])
def test_two_way_streets(name):
    with pytest.raises(ValueError, match="2 of the edges .* both directions.* two_way=True"):
        qg.read_graph(INPUTS / name)
    assert qg.read_graph(INPUTS / name, two_way=False).total_length == 361.5
    graph = qg.read_graph(INPUTS / name, two_way=True)
    assert graph.edges == ((11, 12), (12, 13), (13, 14)) and graph.total_length == 200.75


@pytest.mark.parametrize("header", ["", "from,to,length\n"])
@pytest.mark.parametrize("row", range(4))
@pytest.mark.parametrize(
    "damage",
    ["A,B", "A,B,", ",B,1.1", "A,,1.1", "A,B,1.I", "A,B,n/a", "A,B,1,1", "A,B,x", "A;B;1,1"]
    + ["A B 1.1", "X,A,", "X,Y,1.I", "New York B 215"],
)
def test_no_damaged_edge_is_dropped(tmp_path, header, row, damage):
    lines = ROWS.splitlines()
    lines[row] = damage
    with pytest.raises(ValueError, match=f"line {row + 1 + bool(header)}: "):
        qg.read_graph(saved(tmp_path, header + "\n".join(lines)))


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("pattern", ["{0}", "{1},{0}", "TM{1};{0}", "{1} {0}", "mode {0}"])
@pytest.mark.parametrize("row", range(4))
@pytest.mark.parametrize(
    "cell",
    ["pi/2", "sqrt(2)", "π", "1.O131", "05-Jan", "Jan-05", "2024-05-01", "#N/A", "nan", "1e999"]
    + ["1_000", "<812", "'2.104", "[16956.17]", "(1.5-0.02j)"],
)
def test_no_damaged_level_is_dropped(tmp_path, header, pattern, row, cell):
    lines = each_level(pattern).splitlines()
    lines[row] = pattern.format(cell, row + 1)
    names = [pattern.format("k", "n")] * header
    with pytest.raises(ValueError, match=f"line {row + 1 + header}: ") as refusal:
        qg.read_levels(saved(tmp_path, "\n".join(names + lines)))
    assert cell in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "message", "way_on"),
    [
        ("n\tf (GHz)\tw\n" + TABLE, r"`column`.*0: 'n', 1: 'f \(GHz\)', 2: 'w'", {"column": "f"}),
        (each_level("{}\t1.5*"), "2 columns hold numbers", {"column": 0}),
        ("Sweep 2\n" + each_level("mode {}"), "line 1: .* may be a title", skip("Sweep")),
        ("Sweep 2\nTE 1.0131\nTM 1.0342\nTE 1.0719\nTM 1.0866", "line 1: .* title", skip("Sweep")),
        ("Temperature;4.2\n" + each_level("TM{1};{0}"), "line 1: .* title", skip("Temp")),
        ("ground,1.0131\n" + each_level("TM{1},{0}")[11:], "'name,level'", head("name,level")),
        ("k = " + each_level("{}"), "line 1: .* write it like the others", change("k = ", "")),
        ("4 resonances\n" + LIST, "line 1: .*" + SKIP, skip("4 res")),
        (LIST + "about 1.1\n", "line 5: .*" + SKIP, skip("about")),
        (pd.Series(LEVELS).to_csv(index=False), "line 1: .* header", lambda text: "# " + text),
        (each_level("TM{1},{0}") + "Max,1.0866\n", "line 5: .* summary", skip("Max")),
        ("a,1.0131\nb,1.0342\nc,1.0719\nMax,1.0866\n", "rename it", change("Max", "d")),
        ("a,1.0131\nb,1.0342\nSum,2.0473\nc,1.0719\nd,1.0866\n", "line 3: .* summary", skip("Sum")),
        (each_level("{1}\t{0}") + "spacing\t0.02\n", "line 5: ", skip("spacing")),
        ("a,1.0131\n#b,1.0342\nc,1.0719\nd,1.0866\n", "line 2: .* quotes", change("#b", '"#b"')),
        ("1.0131 1.0342\n1.0719 1.0866\n", "2 columns hold numbers", change(" ", "\n")),
    ],
    ids=itertools.count(),
)
def test_a_doubtful_list_of_levels(tmp_path, content, message, way_on):
    assert followed(qg.read_levels, tmp_path, content, message, way_on).tolist() == LEVELS


@pytest.mark.parametrize(
    ("content", "column", "message", "way_on", "levels"),
    [
        (
            "523,2\n718,1\n900,3\n",
            None,
            "line 1: .* ambiguous",
            {"decimal": ","},
            [523.2, 718.1, 900.3],
        ),
        ("523,2\n718,1\n900,3\n", 0, "as in a,b", head("a,b"), [523, 718, 900]),
        ("k\n1,25\n2,5\n3,75\n", None, "line 2: .* ambiguous", {"decimal": ","}, [1.25, 2.5, 3.75]),
        (
            "1,100.5\n3,200.5\n",
            None,
            "decimal='.' if it groups",
            {"decimal": "."},
            [1100.5, 3200.5],
        ),
        ("0\n812.4\n", None, "as in 'level'", head("level"), [0, 812.4]),
        ("TM,1\nTE,2\nTM,3\n", None, "count the rows", {"column": 1}, [1, 2, 3]),
        ("n\n1\n2\n3\n", None, "count the rows", {"column": 0}, [1, 2, 3]),
        ("Energy levels\n1 1.25\n2 2.5\n", "energy", "only counts", {"column": 1}, [1.25, 2.5]),
        ("f (GHz);f (MHz)\n1.25;1250.5\n", "f", "2 columns are", {"column": "f (GHz)"}, [1.25]),
        ("f (GHz)\n1.25\n", "f (MHz)", "no columns are called", {"column": "f"}, [1.25]),
        ("1,0342\n1,0131\n", 1, "there is no column 1", {"column": 0}, [1.0131, 1.0342]),
        (
            "a,b\n1.5,1\n,2\n3.5,3\n",
            "a",
            "line 3: .* missing",
            change("\n,", "\n2,"),
            [1.5, 2, 3.5],
        ),
    ],
    ids=itertools.count(),
)
def test_levels_with_two_readings(tmp_path, content, column, message, way_on, levels):
    found = followed(qg.read_levels, tmp_path, content, message, way_on, column=column)
    assert found.tolist() == levels


@pytest.mark.parametrize("heading", ["Spin 1/2", "odd parity", "k", "# run 2", "", "Total 6.9"])
def test_two_lists_in_one_file_are_not_merged(tmp_path, heading):
    first, second = "1.1\n2.3\n3.5\n", "1.2\n2.4\n3.6\n"
    with pytest.raises(ValueError, match="line [56]: .*two lists.* file of its own"):
        qg.read_levels(saved(tmp_path, f"{heading}\n{first}{heading}\n{second}"))
    assert qg.read_levels(saved(tmp_path, f"{heading}\n{second}")).tolist() == [1.2, 2.4, 3.6]
    assert len(qg.read_levels(saved(tmp_path, f"{heading}\n{first}{second}"))) == 6


@pytest.mark.parametrize(
    "content",
    [
        "k,Q\n(1.5-0.02j),310\n(2.25-0.01j),280\n(3.1-0.03j),295\n",
        "f\tQ\n1.25 - 0.1*I\t125\n2.5 - 0.1*I\t250\n",
        "x,w\nnp.float64(1.5),0.3\nnp.float64(2.5),0.1\n",
        "n,f\n1,\n2,\n3,\n",
        "1,word\n2,word\n3,word\n",
        "k =\n\n   1.0e+03 *\n\n    1.0131\n    1.2342\n",
        "# Q factor, Frequency\n900 1.25 0.5\n900 2.5 0.5\n",
        *(path.read_text("utf-8") for path in sorted(INPUTS.glob("*complex*"))),
    ],
    ids=itertools.count(),
)
def test_no_other_numbers_stand_in_for_levels_that_cannot_be_read(tmp_path, content):
    with pytest.raises(ValueError, match=r"line \d: "):
        qg.read_levels(saved(tmp_path, content))


@pytest.mark.parametrize("cell", ["[16956.17]", "'2.104", "(1.25-0.01j)"])
def test_a_cell_that_cannot_be_read_is_quoted(tmp_path, cell):
    with pytest.raises(ValueError, match="line 2: ") as refusal:
        qg.read_levels(saved(tmp_path, f"n,k\n1,{cell}\n2,{cell}\n"), "k")
    assert repr(cell) in str(refusal.value)
    with pytest.raises(ValueError, match="line 1: ") as refusal:
        qg.read_levels(saved(tmp_path, f"{cell}\n{cell}\n"))
    assert repr(cell) in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no data"),
        ("from,to,length\n", "no cell holds a number"),
        ("from,to,length\n,B,1.1\n,C,1.3\n", "line 2: a vertex is missing"),
        ("from,to,length\n1,2,1,137\n2,3,1,583\n", "line 2: "),
        ("1,2\n2,3\n", "line 1: "),
        ("from,to,id\n1,2,1\n2,3,2\n", "line 2: .* no lengths"),
        ("j,a,b\n0,1,3\n1,3,2\n2,2,1\n", "line 2: .* need not be lengths"),
        ((INPUTS / "index_no_lengths.csv").read_text("utf-8"), "line 2: .* no lengths"),
        ("p,q,kind,length\nA,H,coax,1.5\nB,H,wire,2.5\n", "which two columns"),
        (ROWS + "\0\0", "line 5: there is a zero byte"),
    ],
    ids=itertools.count(),
)
def test_a_table_that_holds_no_graph(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        qg.read_graph(saved(tmp_path, content))


def write_matrix(graph, path):
    with path.open("wb") as file:
        scipy.io.mmwrite(file, scipy.sparse.coo_array(nx.to_numpy_array(graph)))


def write_json(graph, path):
    path.write_text(json.dumps(nx.to_dict_of_dicts(graph), indent=1), "utf-8")


@pytest.mark.parametrize("size", [3, 5])
@pytest.mark.parametrize(
    ("write", "load"),
    [
        (nx.write_gml, nx.read_gml),
        (nx.write_pajek, nx.read_pajek),
        (nx.write_gexf, nx.read_gexf),
        (nx.write_edgelist, nx.read_edgelist),
        (write_json, lambda path: nx.Graph(json.loads(path.read_text("utf-8")))),
        (write_matrix, lambda path: nx.Graph(scipy.io.mmread(path, spmatrix=False))),
        (
            lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
            lambda path: nx.Graph(np.loadtxt(path)),
        ),
        (
            lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
            lambda path: nx.Graph(pd.read_csv(path, index_col=0).to_numpy()),
        ),
    ],
)
def test_another_format_gets_the_one_message_and_can_be_loaded(tmp_path, size, write, load):
    graph = nx.complete_graph(size)
    nx.set_edge_attributes(graph, {(u, v): u + v + 0.25 for u, v in graph.edges}, "weight")
    path = tmp_path / "data.txt"
    write(graph, path)
    with pytest.raises(ValueError, match=OTHER_FORMAT):
        qg.read_graph(path)
    assert qg.QuantumGraph(load(path), "weight").total_length == graph.size("weight")


@pytest.mark.parametrize(
    "content",
    [
        b"PK\x03\x04\x14\x00\x06\x00",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00",
        b"\x93NUMPY\x01\x00v\x00",
        gzip.compress(ROWS.encode(), mtime=0),
        pd.DataFrame({"k": LEVELS}).to_json(),
        "<html></html>",
        *((INPUTS / name).read_bytes() for name in ("graph.gml", "lower_case.mtx")),
        *((INPUTS / name).read_bytes() for name in ("networkx_default.edgelist", "no_lengths.csv")),
    ],
    ids=itertools.count(),
)
def test_neither_reader_takes_another_format(tmp_path, content):
    for read in qg.read_graph, qg.read_levels:
        with pytest.raises(ValueError, match=OTHER_FORMAT):
            read(saved(tmp_path, content))


def test_wrong_arguments(tmp_path):
    path = saved(tmp_path, "Ä;B;1,5\n".encode("cp1252"))
    with pytest.raises(FileNotFoundError):
        qg.read_levels(tmp_path / "none")
    with pytest.raises(ValueError, match="not a regular file"):
        qg.read_levels(tmp_path)
    with pytest.raises(TypeError, match="name of a file"):
        qg.read_graph(EDGES)
    with pytest.raises(TypeError, match="two_way must be"):
        qg.read_graph(path, two_way="no")
    with pytest.raises(ValueError, match="decimal must be"):
        qg.read_levels(path, decimal="comma")
    for encoding in "utf-8", "no-such":
        with pytest.raises(ValueError, match=f"cannot be read as '{encoding}'"):
            qg.read_graph(path, encoding=encoding)
