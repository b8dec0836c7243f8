"""A chapter's notebook as it leaves the checkout: unpaired, and with no link that leads nowhere."""

import posixpath
import re
from collections.abc import Collection

import pairs
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from take_home import ARCHIVE
from take_home.repository import NOTEBOOKS, Repository

REFERENCE = "reference.txt"  # in the archive, it stands for the page that Sphinx makes of api.md
LINK_TO_FILE = re.compile(
    r"\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]\((?P<file>[\w./-]+\.[a-z]+)(?P<anchor>#[^)\s]*)?"
    r'(?: "[^"]*")?\)'  # a title names a place on the web page
)
COLAB = """\
import sys

if "google.colab" in sys.modules:  # Colab does not have qglib
    %pip install --quiet "{requirement}"\
"""


def relinked(text: str, name: str, beside: Collection[str], repository: Repository | None) -> str:
    """Markdown from the notebook `name`, for a folder that holds only the files `beside` it.

    A link to any other file leads to the repository. Without one, only the link's text is left.
    """

    def replace(link: re.Match[str]) -> str:
        file, anchor = link["file"], link["anchor"] or ""
        if file == "../api.md":
            file, anchor = REFERENCE, ""
        if file == name and anchor:
            address = anchor  # this survives a change of the file's name
        elif file in beside:
            address = file + anchor
        elif repository is None:
            return link["text"]
        elif "/" in file:
            address = repository.file(posixpath.normpath(f"book/notebooks/{file}")) + anchor
        else:
            address = repository.file(file, NOTEBOOKS) + anchor
        return f"[{link['text']}]({address})"

    return LINK_TO_FILE.sub(replace, text)


def how_to_get_qglib(repository: Repository | None) -> str:
    note = f"*This notebook needs `qglib`, which is not on PyPI. It comes in `{ARCHIVE}`, which "
    note += "each page of the book offers.*"
    if repository:
        note += f' *Or run* `python -m pip install "{repository.requirement}"`'
    return note


def standalone(
    executed: NotebookNode, name: str, beside: Collection[str], repository: Repository | None
) -> NotebookNode:
    """A copy of the notebook `name`. With nothing beside it, it says where qglib is."""
    notebook = pairs.unpaired(executed)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = relinked(cell.source, name, beside, repository)
        for output in cell.get("outputs", []):
            if table := output.get("data", {}).get("text/markdown"):
                output.data["text/markdown"] = relinked(table, name, beside, repository)
    set_up = []
    if not beside:
        set_up.append(new_markdown_cell(how_to_get_qglib(repository), id="get-qglib"))
    if repository:
        set_up.append(new_code_cell(COLAB.format(requirement=repository.requirement), id="colab"))
    if code := pairs.code_cells(notebook):
        place = notebook.cells.index(code[0])
        notebook.cells[place:place] = set_up
    return notebook
