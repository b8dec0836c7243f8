"""The chapters as a reader who plays runs them: with another seed, and a tenth of the samples.

Both stand in the cell that is tagged `parameters`. There `seed` is the seed, and every other name
that is given a plain whole number is the size of a sample. A chapter that sets a `shape` there is
run once more, on another graph.
"""

import ast
import math
import re

import execution
import pairs
import pytest

OTHER_SHAPE = "shape = nx.circulant_graph(7, [1, 2])"  # Eulerian, not planar, and with 14 edges
KEEPS_ITS_SAMPLES = {"claims"}  # its verdicts are about the paper's sample sizes


def varied(code, shrinkage):
    tree = ast.parse(code)
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name("seed")], ast.Constant(int(seed))):
                statement.value = ast.Constant(seed + 1000)
            case ast.Assign([ast.Name()], ast.Constant(size)) if type(size) is int:
                statement.value = ast.Constant(math.ceil(size / shrinkage))
    return ast.unparse(tree)


def run_without_nan(notebook):
    with execution.new_kernel() as kernel:
        execution.run(notebook, kernel)
    for cell in pairs.code_cells(notebook):
        assert not re.search(r"(?i)\bnanj?\b", pairs.output_text(cell.outputs)), cell.source


@pytest.mark.parametrize("chapter", pairs.chapters(), ids=lambda path: path.stem)
def test_chapter(chapter):
    notebook = pairs.read(chapter)
    parameters = pairs.parameter_cells(notebook)
    for cell in parameters:
        cell.source = varied(cell.source, 1 if chapter.stem in KEEPS_ITS_SAMPLES else 10)
    run_without_nan(notebook)
    for cell in parameters:
        cell.source, has_shape = re.subn(r"(?m)^shape = .*", OTHER_SHAPE, cell.source)
        if has_shape:
            run_without_nan(notebook)
