"""A chapter is a pair of files: its source book/NAME.md, and book/notebooks/NAME.ipynb.

The notebook holds the same cells, and the outputs that nbval checks.
"""

import copy
import hashlib
import json
import re
import shutil
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

BOOK = Path(__file__).resolve().parents[1] / "book"
# Two digests in a notebook's metadata: of the recorded code with its outputs, and of the last text
# on which the two files agreed.
RUN_STAMP = "recorded_run"
SOURCE_STAMP = "agreed_source"
SLOWEST = ["time_reversal", "claims", "5_2_peak", "peaks", "three_classes", "primer", "3_spacings"]

# This is the form in which JupyterLab saves, so that saving changes nothing. The filters keep
# what JupyterLab adds, and which cells the reader has unfolded, out of the source.
METADATA = {
    "jupytext": {
        "cell_metadata_filter": "mystnb,tags,-all",
        "formats": "md:myst,notebooks//ipynb",
        "notebook_metadata_filter": "-jupytext.text_representation.jupytext_version",
    },
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
FOLDS = {
    "hide-input": {"jupyter": {"source_hidden": True}},
    "hide-cell": {"jupyter": {"source_hidden": True, "outputs_hidden": True}, "collapsed": True},
}


def chapters() -> list[Path]:
    """The pages that are notebooks: they have Jupytext's header, or a cell of code."""
    marks = re.compile(r"\A---\njupytext:|^```\{code-cell\}", re.MULTILINE)
    return [page for page in sorted(BOOK.glob("*.md")) if marks.search(page.read_text("utf-8"))]


def contents_faults() -> list[str]:
    """Where the files in book/ and the table of contents disagree, and what to do about it."""
    listed = set(re.findall(r"book/([\w-]+)", (BOOK.parent / "_toc.yml").read_text("utf-8")))
    pages = {page.stem for page in BOOK.glob("*.md")}
    notebooks = {notebook.stem for notebook in BOOK.glob("notebooks/*.ipynb")}
    return [
        *(f"Add the line '- file: book/{name}' to _toc.yml." for name in sorted(pages - listed)),
        *(f"_toc.yml lists book/{name}.md, which is missing." for name in sorted(listed - pages)),
        *(
            f"book/notebooks/{name}.ipynb has no source. Write book/{name}.md, or move it to play/."
            for name in sorted(notebooks - pages)
        ),
    ]


def slowest_first(path: Path) -> int:
    """A key for sorting, so that no core is left with a slow chapter at the end."""
    return SLOWEST.index(path.stem) if path.stem in SLOWEST else len(SLOWEST)


def notebook_path(chapter: Path) -> Path:
    return chapter.parent / "notebooks" / f"{chapter.stem}.ipynb"


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def parameter_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def digest(notebook: NotebookNode) -> str:
    return _short_hash("\0".join(cell.source for cell in code_cells(notebook)))


def _run_digest(notebook: NotebookNode) -> str:
    run = [(cell.source, cell.outputs) for cell in code_cells(notebook)]
    return _short_hash(json.dumps(run, sort_keys=True))


def is_recorded(notebook: NotebookNode) -> bool:
    """Whether the code and its outputs are as `write` left them, and not from a run by hand."""
    return notebook.metadata.get(RUN_STAMP) == _run_digest(notebook)


def output_text(outputs: list[NotebookNode]) -> str:
    """What a cell's outputs say in words and numbers."""
    texts = []
    for output in outputs:
        data = output.get("data", {})
        texts.append(output.get("text") or data.get("text/markdown") or data.get("text/plain", ""))
    return "\n".join(text.rstrip("\n") for text in texts)


def source_text(notebook: NotebookNode) -> str:
    """The notebook as a chapter's source, with the keys of all options in alphabetical order."""
    return jupytext.writes(nbformat.reads(nbformat.writes(notebook), 4), "md:myst")


def read(path: Path) -> NotebookNode:
    """Read either file of a pair, without outputs, and with its cells folded for JupyterLab."""
    notebook = jupytext.read(path, fmt="md:myst" if path.suffix == ".md" else "ipynb")
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        options = {key: cell.metadata[key] for key in ("mystnb", "tags") if cell.metadata.get(key)}
        for tag in options.get("tags", []):
            options |= FOLDS.get(tag, {})
        cell.metadata = nbformat.from_dict(options)
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return notebook


def unpaired(notebook: NotebookNode) -> NotebookNode:
    """A copy, with its folds and outputs, that is tied to no source file."""
    result = copy.deepcopy(notebook)
    result.metadata = nbformat.from_dict(METADATA)
    del result.metadata["jupytext"]
    return result


def latest(chapter: Path) -> NotebookNode:
    """Read the chapter from whichever of its two files was edited since they last agreed."""
    twin = notebook_path(chapter)
    if not twin.exists():
        return read(chapter)
    texts = {path: source_text(read(path)) for path in (chapter, twin)}
    agreed = nbformat.read(twin, 4).metadata.get(SOURCE_STAMP)
    edited = [path for path, text in texts.items() if _short_hash(text) != agreed]
    newest = max(edited or [chapter], key=lambda path: path.stat().st_mtime)
    if len(edited) == 2 and texts[chapter] != texts[twin]:
        older = twin if newest == chapter else chapter
        backup = shutil.copy(older, f"{older}.orig")
        print(f"Both files of {chapter.stem} changed. Using {newest.name}; the other is {backup}")
    return read(newest)


def copy_outputs(executed: NotebookNode, target: NotebookNode) -> None:
    for done, cell in zip(code_cells(executed), code_cells(target), strict=True):
        cell.update(outputs=done.outputs, execution_count=done.execution_count)


def write(chapter: Path, notebook: NotebookNode) -> None:
    """Write both files of an executed chapter, unless they already say the same."""
    notebook.metadata = nbformat.from_dict(METADATA)  # without the version of Python that ran it
    notebook.metadata[RUN_STAMP] = _run_digest(notebook)
    source = source_text(notebook)
    notebook.metadata[SOURCE_STAMP] = _short_hash(source)
    texts = {notebook_path(chapter): nbformat.writes(notebook) + "\n", chapter: source}
    if any(not path.exists() or path.read_text("utf-8") != text for path, text in texts.items()):
        for path, text in texts.items():  # Jupytext wants the source to be the newer file
            path.write_text(text, "utf-8", newline="\n")
