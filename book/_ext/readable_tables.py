"""A Sphinx extension that prepares tables for any reader. book.css does the rest.

- A value stays on one line with its error.
- In a table of many columns of words, each cell carries the name of its column, so that a phone
  can show each row as a card.
- An empty corner gets a heading for screen readers.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

WORD = re.compile(r"[^\W\d_]{2,}")
FEWEST_COLUMNS = 4  # three columns of words still fit a phone
FEWEST_WORDS = 1.5  # in a cell, on average


def join_errors(doctree: nodes.document) -> None:
    for text in list(doctree.findall(nodes.Text)):
        if " ± " in text and not isinstance(text.parent, nodes.FixedTextElement | nodes.math):
            joined = text.replace(" ± ", "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}")
            text.parent.replace(text, nodes.Text(joined))


def is_wordy(rows: list[nodes.row]) -> bool:
    """The first column does not count, since it names the rows of a table of numbers too."""
    words = [len(WORD.findall(cell.astext())) for row in rows for cell in row[1:]]
    return len(rows[0]) >= FEWEST_COLUMNS and sum(words) >= FEWEST_WORDS * len(words)


def name_cells(table: nodes.table) -> None:
    heading, *rows = table.findall(nodes.row)
    if not rows or not is_wordy(rows):
        return
    table["classes"].append("cards")
    for row in rows:
        for title, cell in zip(heading[1:], row[1:], strict=True):
            if cell.astext():
                name = title[0].deepcopy()
                name["classes"].append("column-name")
                cell.insert(0, name)


def name_corner(table: nodes.table) -> None:
    corner = table.next_node(nodes.entry)
    if not corner.astext():
        corner[:] = [nodes.paragraph("", "row", classes=["visually-hidden"])]


def prepare(app: Sphinx, doctree: nodes.document, page: str) -> None:
    join_errors(doctree)
    for table in doctree.findall(nodes.table):
        name_corner(table)
        name_cells(table)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", prepare)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
