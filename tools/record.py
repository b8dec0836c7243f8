"""Execute chapters and store their outputs in the paired notebooks, for nbval to check.

Usage: python tools/record.py [book/CHAPTER.md ...]. The default is every chapter.
"""

import base64
import sys
import time
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).resolve().parents[1] / "book"


def record(chapter: Path) -> None:
    """Write the executed notebook of `chapter`, with nothing in it that changes from run to run."""
    notebook = jupytext.read(chapter)
    if not any(cell.cell_type == "code" for cell in notebook.cells):
        return
    # JupyterLab refuses a pair whose texts differ, even in the order of a cell's options.
    jupytext.write(nbformat.reads(nbformat.writes(notebook), 4), chapter, fmt="md:myst")
    start = time.perf_counter()
    target = BOOK / "notebooks" / chapter.with_suffix(".ipynb").name
    NotebookClient(
        notebook,
        timeout=900,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": target.parent}},
    ).execute()
    notebook.metadata.pop("language_info", None)
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
    nbformat.write(notebook, target)
    if chapter.stem == "index":  # the README shows the front page's figure
        outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
        (BOOK / "front.png").write_bytes(base64.b64decode(outputs[0].data["image/png"]))
    print(f"{target.relative_to(BOOK.parent)}: {time.perf_counter() - start:.0f} s", flush=True)


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or sorted(BOOK.glob("*.md")):
        record(path)
