"""The chapters as a reader who plays runs them.

In the cell that is tagged `parameters`, `seed` is the seed, and every other name that is given a
plain whole number is the size of a sample. A chapter is run with another seed and a tenth of the
samples, which are written as floats, as 1e5 is. Each cell is then run again alone, and must give
what it gave. Last, the chapter is run with each of its other inputs below. If it has none
there, but has a `shape`, that is replaced by an Eulerian graph.
"""

import ast
import copy
import re

import execution
import networkx as nx
import numpy as np
import pairs
import pytest

import qglib as qg

EULERIAN = [
    "shape = nx.circulant_graph(7, [1, 2])",  # not planar, and with 14 edges
    "shape = nx.MultiGraph(2 * [(0, 1), (1, 2), (2, 0)])",
    "shape = nx.MultiGraph([('a', 'a'), ('a', 'b'), ('b', 'c'), ('c', 'a'), ('b', 'b')])",
    "shape = nx.cycle_graph(3)",
]
INPUTS = {
    "index": ["seed = 9; level_count = 40_000"],
    "1_introduction": [
        *EULERIAN[1:],
        "shape = nx.grid_2d_graph(4, 4); condition = qg.Kirchhoff()",
        "shape = nx.star_graph(30); condition = qg.Delta(-2); level_count = 2000",
    ],
    "3_spacings": ["mu = 0; level_count = 2000", "mu = np.pi"],
    "5_form_factor": EULERIAN,
    "5_1_diagonal": ["sizes = [4]", "sizes = [5, 6, 11]"],
    "5_2_peak": EULERIAN,
    "time_reversal": ["shape = nx.grid_2d_graph(3, 4)", "shape = nx.petersen_graph(); draws = 3"],
    "own_graph": [
        "graph_file = 'tetrahedron.csv'; count = 20_000; save_as = 'saved.txt'",
        "graph_file = 'equal.csv'; conditions = qg.PreferredOrientation()",
        "graph_file = 'streets.csv'; reading.update(decimal=',', two_way=True); start = 1e6",
    ],
    "resonances": [
        "levels_file = 'list102.txt'; save_as = 'saved.txt'",
        "levels_file = 'list302.txt'; degree = 2",
        "levels_file = 'spoilt.csv'; column = 'f'; tolerance = 1e-4; "
        "stretches = [(0, 150), (150, None)]",
    ],
}


def write_inputs(folder):
    edges = list(zip(nx.complete_graph("ABCF").edges, [412, 655, 583, 701, 498, 877], strict=True))
    files = {
        "tetrahedron.csv": [f"{u},{v},0.{length}" for (u, v), length in edges],
        "equal.csv": [f"{u},{v},1" for (u, v), _ in edges],
        "streets.csv": [f"{u};{v};1,{x}" for pair, x in edges for u, v in (pair, pair[::-1])],
    }
    k = qg.spectrum(qg.QuantumGraph(nx.complete_graph(5), qg.incommensurate_lengths(10)), 400, 50)
    files |= {f"list{count}.txt": map(str, k[:count]) for count in (102, 302)}
    doubled = np.repeat(np.delete(k, range(150, 200)), 2)
    files["spoilt.csv"] = [
        "Q,f",
        *(f"{j % 7 + 0.5},{f + j % 2 * 1e-5}" for j, f in enumerate(doubled)),
    ]
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines), "utf-8")


def varied(code):
    tree = ast.parse(code)
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name("seed")], ast.Constant(int(seed))):
                statement.value = ast.Constant(seed + 1000)
            case ast.Assign([ast.Name()], ast.Constant(size)) if type(size) is int:
                statement.value = ast.Constant(float(np.ceil(size / 10)))
    return ast.unparse(tree)


def shown(cell):
    pictures = [output.get("data", {}).get("image/png") for output in cell.outputs]
    return pairs.output_text(cell.outputs), pictures


def run(chapter, folder, change="", again=False):
    """Return the executed cells. With `again`, they are followed by a second run, backwards."""
    notebook = pairs.read(chapter)
    for cell in pairs.parameter_cells(notebook):
        cell.source = f"{varied(cell.source)}\n{change}"
        if "_file" in change:  # a remark on the reader's data, which repeat, is no fault
            cell.source += (
                "\nimport warnings; warnings.filterwarnings('ignore', 'the spectrum rep')"
            )
    cells = notebook.cells = pairs.code_cells(notebook)
    if again:
        cells += copy.deepcopy(cells[::-1])
    execution.run(notebook, folder)
    for cell in cells:
        assert not re.search(r"(?i)\bnanj?\b", pairs.output_text(cell.outputs)), cell.source
    return cells


@pytest.mark.parametrize("chapter", pairs.chapters(), ids=lambda path: path.stem)
def test_chapter(chapter, tmp_path):
    write_inputs(tmp_path)
    cells = run(chapter, tmp_path, again=True)
    for first, second in zip(cells, reversed(cells), strict=True):
        assert shown(first) == shown(second), first.source
    parameters = "\n".join(cell.source for cell in pairs.parameter_cells(pairs.read(chapter)))
    has_shape = re.search("^shape = ", parameters, re.MULTILINE)
    for change in INPUTS.get(chapter.stem, EULERIAN[:1] if has_shape else []):
        changed = run(chapter, tmp_path, change)
        text = "\n".join(pairs.output_text(cell.outputs) for cell in changed)
        if chapter.stem == "5_2_peak":
            assert "octahedron" not in text, change
        if "_file" in change:  # the reader's file changes one cell, and leaves the example alone
            assert sum(shown(a) != shown(b) for a, b in zip(cells, changed, strict=False)) == 1
        if "save_as" in change:
            assert len(qg.read_levels(tmp_path / "saved.txt", 0)) in (20_000, 102)
