"""The edges in a table that has one of them to a row: which columns are meant."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from qglib._support.checks import Floats
from qglib.files.names import meaning
from qglib.files.numerals import are_whole, count_rows, values
from qglib.files.records import Records
from qglib.files.rows import SPACE, Row
from qglib.files.table import Table
from qglib.files.text import OTHER_FORMAT, TextFile


class FileEdges(NamedTuple):
    """The edges as a file spells them, with the line of each."""

    lines: list[int]
    pairs: list[tuple[str, str]]
    lengths: Floats
    flux: Floats
    directed: list[bool]


def read_edge_table(file: TextFile, length: Any, flux: Any) -> FileEdges:
    table = Table(file, 3, "length", length)
    flux_column = None if flux is None else table.column(flux, "flux")
    ends, column = _columns(table, length, flux_column)
    found = list(table.rows(table.batches()))
    records = Records(table, column, ends, found)
    edges = list(records.among(found))
    if not edges:
        raise records.damage(found[0])
    records.check_top()
    lines = [row.line for row in edges]
    lengths = np.array([records.reader.value(row.cell(column), row.line) for row in edges])
    records.check_summaries(lengths, np.array(lines))
    _refuse_stray_ends(records, edges)
    angles = np.zeros(len(edges))
    if flux_column is None:
        unread = {i for i, name in enumerate(table.names) if meaning(name) == "flux"}
        for row in edges if unread else ():
            for i in unread.intersection(range(len(row.cells))):
                refuse_unread_flux(file, table.names[i], [row.cells[i]])
    else:
        reader = table.reader("flux", flux_column)
        for e, row in enumerate(edges):
            angles[e] = reader.value(cell, row.line) if (cell := row.cell(flux_column)) else 0
    pairs = [(row.cell(ends[0]), row.cell(ends[1])) for row in edges]
    return FileEdges(lines, pairs, lengths, angles, [True] * len(edges))


def _refuse_stray_ends(records: Records, edges: list[Row]) -> None:
    """A title or a note may look like an edge, but is then apart from the graph."""
    degrees = Counter(vertex for row in edges for vertex in set(records.names(row)))
    apart = [row for row in edges if all(degrees[vertex] == 1 for vertex in records.names(row))]
    for row in apart if len(apart) < len(edges) else ():
        if row is edges[0] or row is edges[-1] or records.is_called_summary(row):
            raise records.doubt(
                row, "a title or a note. If it is an edge, move it among the others"
            )


def refuse_unread_flux(file: TextFile, name: str, cells: Iterable[str]) -> None:
    if meaning(name) == "flux" and any(values(cells)):
        raise file.error(
            f"the edges have a {name!r}: pass flux={name!r} if it is their phase in radians, and "
            "otherwise give it another name"
        )


def may_be_labels(name: str, cells: list[str]) -> bool:
    """Whether whole numbers, under a name that we do not know, may just tell the edges apart."""
    has_unit = re.search(r"(\W|_)[kcmµμun]?m\W*$", name)
    return meaning(name) not in ("length", "anything") and not has_unit and are_whole(cells)


def _columns(table: Table, length: Any, flux: int | None) -> tuple[list[int], int]:
    """Return the columns of the two vertices, and that of the length."""
    named = [[i for i, x in enumerate(table.names) if meaning(x) == end] for end in ("from", "to")]
    ends = [found[0] for found in named] if all(len(found) == 1 for found in named) else []
    free = [i for i in table.filled if i != flux and i not in ends]
    if table.separator != SPACE or len(table.filled) > 3:  # or else the names may be a title's
        free = [i for i in free if not table.is_aside(i)]
    while not ends and len(free) > 3 and _names_the_rows(table, *free[:3]):
        del free[0]
    chosen = _length_column(table, free, ends) if length is None else table.column(length, "length")
    ends = ends or [i for i in free if i != chosen]
    if len(ends) > 2:
        ends = [i for i in ends if i < chosen and are_whole(table.cells(i))]
    if len(ends) != 2 or chosen in ends:
        raise table.file.error(
            "it is not evident which two columns hold the vertices: head them 'from' and 'to', and "
            f"the lengths 'length'. {OTHER_FORMAT}",
            table.sample[0].line,
        )
    return ends, chosen


def _names_the_rows(table: Table, *columns: int) -> bool:
    """Whether the first of three columns numbers or names the rows, and the others are vertices.

    Numbers before numbers may always be vertices, as the first vertex of a path counts the rows.
    """
    first, starts, ends = (table.cells(column) for column in columns)
    if columns[0] in table.numeric:
        return count_rows(first) and columns[1] not in table.numeric
    are_distinct = len(set(first) - {*starts, *ends}) == len(first)
    return are_distinct and not set(starts).isdisjoint(ends)


def _length_column(table: Table, free: list[int], ends: list[int]) -> int:
    """The column that is called so, or else the only one beside the vertices that has numbers."""
    named = [i for i in free if meaning(table.names[i]) == "length"]
    vertices = ends or [i for i in free if are_whole(table.cells(i))][:2]
    candidates = named or [i for i in free if i not in vertices and table.may_hold_numbers(i)]
    if not candidates:
        raise table.file.error(
            "an edge needs two vertices and a length, but there are no lengths. Add them, or pass "
            f"`length` to say which column holds them. {OTHER_FORMAT}",
            table.sample[0].line,
        )
    column = candidates[0]
    cells = table.cells(column)
    may_be_title = named and not ends and table.separator == SPACE and column in vertices
    # As in 523,0,1 and 718,0,2, the lengths may come first.
    first = values(table.cells(free[0])) if not named and not ends and are_whole(cells) else []
    may_be_vertices = len(set(first)) > 1 and min(first) > 2 * len(first) >= max(
        values(cells), default=0
    )
    if len(candidates) > 1 or may_be_title or may_be_vertices:
        raise table.choice_error("it is not evident which column holds the lengths", "length")
    if may_be_labels(table.names[column], cells):
        fault = f"the whole numbers under {table.names[column]!r} need not be lengths"
        raise table.choice_error(fault, "length")
    return column
