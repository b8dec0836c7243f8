"""The edges in a table that has one of them to a row."""

import re
from typing import Any, NamedTuple

from qglib._support.graph_input.edges import is_adjacency_matrix
from qglib.files import doubts, rows
from qglib.files.names import ENDS, FLUX, is_aside, is_length, is_summary, is_total, plain_name
from qglib.files.numerals import numeral
from qglib.files.table import MISSING, Row, Table, is_pandas_header, is_sum
from qglib.files.text import TextFile

_EDGE_CELLS = 3  # two vertices and a length


class FileEdges(NamedTuple):
    """The edges in a file, with the line of each, and their vertices as the file spells them."""

    lines: list[int]
    pairs: list[tuple[str, str]]
    lengths: list[float]
    flux: list[float]


def read_edge_table(file: TextFile, length: Any, flux: Any, decimal: str | None) -> FileEdges:
    table = Table(file, _EDGE_CELLS, decimal)
    _refuse_other_tables(table)
    flux_column = None if flux is None else table.column(flux, "flux")
    u, v, length_column = _columns(table, length, flux_column)
    doubts.check_titles(table, length_column)
    data = list(table.data())
    edges = [row for row in data if not _is_summary_row(row, u, v)]
    totals = [row for row in data if _is_summary_row(row, u, v) and is_total(row.label)]
    _refuse_late_header(table, edges, length_column)
    doubts.drop_notes(table, edges)
    if not edges:
        raise file.error("there are no edges, only totals")
    lines = [row.line for row in edges]
    reader = table.reader("length")
    lengths = reader.read([table.value_cell(row, length_column) for row in edges], lines).tolist()
    if _ends_in_total(edges, lengths, u, v):
        del edges[-1], lines[-1], lengths[-1]
    doubts.warn_of_mixed_units(table)
    _check_totals(table, totals, length_column, lengths)
    for row in edges:
        if not row.cell(u) or not row.cell(v):
            raise file.error(
                "a vertex is missing: fill it in, or put # before the line to skip it", row.line
            )
    pairs = [(row.cell(u), row.cell(v)) for row in edges]
    _refuse_edges_in_titles(table, pairs, u, v, length_column)
    _check_comments(table, pairs, length_column)
    phases = [0.0] * len(edges)
    if flux_column is not None:
        cells = [row.cell(flux_column) or "0" for row in edges]
        phases = table.reader("flux").read(cells, lines).tolist()
    else:
        warn_of_unread_flux(file, table.names)
    return FileEdges(lines, pairs, lengths, phases)


def warn_of_unread_flux(file: TextFile, names: list[str]) -> None:
    for name in names:
        if FLUX.fullmatch(plain_name(name)):
            file.warn(f"{name!r} was not read: pass flux={name!r} if it holds the edges' phases")


def _refuse_other_tables(table: Table) -> None:
    line, cells, _ = table.sample[0]
    if len(table.names) < _EDGE_CELLS:
        raise table.file.error(
            f"an edge needs three cells, two vertices and a length, but got {cells!r:.60}: "
            "separate them by commas, semicolons, tabs or spaces",
            line,
        )
    numbers = [[row.cell(column) for column in table.numeric] for row in table.sample]
    has_ends = any(ENDS[0].fullmatch(plain_name(name)) for name in table.names)
    if len(numbers) > 2 and not has_ends and is_adjacency_matrix(numbers):
        raise table.file.error(
            "this looks like an adjacency matrix. If it is one, load it as an array, and pass "
            "networkx.from_numpy_array(array) and 'weight' to QuantumGraph. If each row is an "
            "edge, add a header such as: from, to, length",
            line,
        )


def _refuse_late_header(table: Table, edges: list[Row], length: int) -> None:
    for row in edges:
        if row.cell(length)[:1].isalpha() and is_length(row.cell(length)):
            raise table.file.error(
                "this header stands below lines that look like edges: put # before each of those "
                "if they are titles, and before this line if they are edges",
                row.line,
            )


def _columns(table: Table, length: Any, flux: int | None) -> tuple[int, int, int]:
    """Return the columns of the two vertices and of the length."""
    names = table.names
    free = [i for i in range(len(names)) if i != flux and any(row.cell(i) for row in table.sample)]
    ends = [[i for i in free if pattern.fullmatch(plain_name(names[i]))] for pattern in ENDS]
    named = [found[0] for found in ends] if all(len(found) == 1 for found in ends) else []
    is_first_nameless = table.titles and not names[0] and any(names) and 0 in free
    if is_first_nameless and (named or len(free) > _EDGE_CELLS):
        free.remove(0)  # the index that pandas and R write
    free = [i for i in free if i not in named]
    if length is None:
        chosen = _length_column(table, free, named)
    else:
        chosen = table.column(length, "length")
    may_be_title = table.separator == rows.SPACE and len(free) == _EDGE_CELLS
    others = [i for i in free if i != chosen and (may_be_title or not is_aside(names[i]))]
    before = [i for i in others if i < chosen]
    vertices = named or (before if len(before) == 2 else others)
    if len(vertices) != 2 or chosen in vertices:
        raise table.file.error(
            "it is not evident which two columns hold the vertices: head them 'from' and 'to', "
            "and the lengths 'length'",
            table.sample[0].line,
        )
    return vertices[0], vertices[1], chosen


def _length_column(table: Table, free: list[int], ends: list[int]) -> int:
    """The column that is called so, or else the only one whose numbers may be lengths."""
    candidates = [i for i in free if is_length(table.names[i])]
    usable = [i for i in free if not is_aside(table.names[i])]
    if table.separator == rows.SPACE and not ends and set(candidates) & set(free[:2]):
        candidates = []  # "Length of cables" may be a title as well as a header
    elif not candidates and ends:
        numeric = filter(table.may_hold_numbers, usable)
        candidates = [i for i in numeric if i > min(ends) or not _may_count(table, i)]
    elif not candidates:
        candidates = _nameless_lengths(table, usable)
    if len(candidates) != 1:
        raise table.choice_error("it is not evident which column holds the lengths", "length")
    return candidates[0]


def _nameless_lengths(table: Table, usable: list[int]) -> list[int]:
    """The lengths come after two columns of vertices, unless the numbers speak against that."""
    candidates = list(filter(table.may_hold_numbers, usable[2:]))
    fractional = [i for i in usable if any(value % 1 for value in _values(table, i))]
    if fractional and not set(fractional) & set(candidates):
        return fractional
    numeric = [i for i in usable if i in table.numeric]
    if [_may_count(table, i) for i in numeric] == [False, True, True]:  # as in 523, 1, 2
        return numeric
    return candidates


def _values(table: Table, column: int) -> list[float]:
    """Every reading of the numbers in the first rows of a numeric column."""
    if column not in table.numeric:
        return []
    found = filter(None, (numeral(row.cell(column)) for row in table.sample))
    return [value for number in found for value in number.values.values()]


def _may_count(table: Table, column: int) -> bool:
    """Whether a column's numbers are whole, and small enough to count the edges or the vertices."""
    most = 2 * len(table.sample)
    return all(value.is_integer() and value <= most for value in _values(table, column))


def _is_summary_row(row: Row, u: int, v: int) -> bool:
    """A vertex may be called "Sum", but its edge has another end."""
    if not is_summary(row.label):
        return False
    is_short = len(row.cells) <= max(u, v) + 1 and numeral(row.cells[-1]) is not None
    is_one_label = is_summary(f"{row.cell(u)} {row.cell(v)}".strip())
    return is_short or is_one_label or not row.cell(u) or not row.cell(v)


def _ends_in_total(edges: list[Row], lengths: list[float], u: int, v: int) -> bool:
    """Whether the last row holds the sum of the lengths, and no edge."""
    vertices = {row.cell(column) for row in edges[:-1] for column in (u, v)}
    last = edges[-1]
    ends = [end for end in (last.cell(u), last.cell(v)) if not MISSING.fullmatch(end)]
    is_labelled = is_total(last.label) and last.label not in vertices
    is_no_edge = len(ends) < 2 and vertices.isdisjoint(ends)
    is_summed = all(_ends_in_sum([row.cell(column) for row in edges]) for column in (u, v))
    return (is_labelled or is_no_edge or is_summed) and is_sum(lengths[-1], lengths[:-1])


def _ends_in_sum(cells: list[str]) -> bool:
    """A spreadsheet adds up the numbers of the vertices too."""
    is_numbered = len(cells) > 3 and all(map(str.isdecimal, cells))
    return is_numbered and int(cells[-1]) == sum(map(int, cells[:-1]))


def _check_totals(table: Table, totals: list[Row], column: int, lengths: list[float]) -> None:
    """A wrong grand total is a sign of a lost or mistyped row."""
    for row in totals[-1:]:
        stated = numeral(row.cell(column) or row.cells[-1])
        if stated and not any(is_sum(value, [0, *lengths]) for value in stated.values.values()):
            table.file.warn(
                f"this total was skipped, but the lengths add up to {sum(lengths):g}: look for a "
                "lost or mistyped row",
                row.line,
            )


def _refuse_edges_in_titles(
    table: Table, pairs: list[tuple[str, str]], u: int, v: int, length: int
) -> None:
    """Make sure that no edge was taken for a title."""
    vertices = {vertex for pair in pairs for vertex in pair}
    for row in table.titles:
        ends = {row.cell(u), row.cell(v)}
        is_header = is_length(row.cell(length)) or is_pandas_header(row)
        is_wide = table.separator == rows.SPACE and len(row.cells) > len(table.names)
        is_title = is_wide and not ends <= vertices
        if "" not in ends and ends & vertices and not (is_header or is_title):
            fault = f"the length {row.cell(length)!r} is missing or not a number"
            if numeral(row.cell(length)):
                fault = "this edge does not fit the rows below, which may be a second table"
            raise table.file.error(
                f"{fault}: correct it, or put # before each line that is no edge", row.line
            )


def _check_comments(table: Table, pairs: list[tuple[str, str]], length: int) -> None:
    """A vertex called #1 makes its line a comment."""
    vertices = {vertex for pair in pairs for vertex in pair}
    for line, text, is_comment in rows.content(table.file):
        if not is_comment or not re.match(r'"?[#%!]\w', text):
            continue
        row = Row(line, rows.split(text, table.separator))
        is_switched_off = row.cell(0)[1:] in vertices and row.cell(0) not in vertices
        if numeral(row.cell(length)) and not is_switched_off:
            table.file.warn(
                f"{text!r:.60} was skipped as a comment: if it is an edge, rename the vertex, and "
                "otherwise put a space after the first character",
                line,
            )
