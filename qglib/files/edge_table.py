"""The edges in a table that has one of them to a row."""

from collections import Counter
from typing import Any, NamedTuple

from qglib._support.checks import Floats
from qglib._support.graph_input.edges import is_adjacency_matrix
from qglib.files import rows
from qglib.files.names import ENDS, is_aside, is_length, is_summary, is_total, plain_name
from qglib.files.numerals import MISSING, are_whole, count_rows, is_number, is_sum, numeral, values
from qglib.files.rows import Row
from qglib.files.table import Table
from qglib.files.text import HOW_TO_SKIP, TextFile

_NAME_THEM = "head the vertices 'from' and 'to', and the lengths 'length'"


class FileEdges(NamedTuple):
    """The edges as a file spells them, with the line of each, and the names of its columns."""

    lines: list[int]
    pairs: list[tuple[str, str]]
    lengths: Floats
    flux: Floats
    names: list[str]


def read_edge_table(file: TextFile, length: Any, flux: Any, decimal: str | None) -> FileEdges:
    table = Table(file, 3, length, decimal)
    flux_column = None if flux is None else table.column(flux, "flux")
    u, v, column = _columns(table, length, flux_column)
    data = list(table.data(rows.content(file, file.lines()), column))
    edges = _edge_rows(table, data, u, v, column)
    lines = [row.line for row in edges]
    lengths = table.reader("length").read([table.value_cell(row, column) for row in edges], lines)
    for row in edges:
        if not row.cell(u) or not row.cell(v):
            raise file.error(f"a vertex is missing: fill it in, or {HOW_TO_SKIP}", row.line)
    table.check_column(column)
    if length is None:
        warn_of_counted_lengths(file, table.cells(column), table.names[column], column)
    for row in [row for row in data if row.line > lines[-1] and is_total(row.filled[0])][-1:]:
        stated = numeral(row.cell(column) or row.filled[-1])
        if stated and not any(is_sum(value, [0, *lengths]) for value in stated.values.values()):
            fault = f"this total was skipped, but the lengths add up to {sum(lengths):g}"
            file.warn(f"{fault}: look for a lost or mistyped row", row.line)
    angles = ["0" if flux_column is None else row.cell(flux_column) or "0" for row in edges]
    phases = table.reader("flux").read(angles, lines)
    pairs = [(row.cell(u), row.cell(v)) for row in edges]
    return FileEdges(lines, pairs, lengths, phases, table.names)


def warn_of_counted_lengths(file: TextFile, cells: list[str], name: str, choice: Any) -> None:
    is_meant = is_length(name) or plain_name(name) == "weight" or cells[0].endswith(".0")
    if not is_meant and count_rows(cells):
        fault = "the numbers that were read as lengths only count the edges"
        file.warn(f"{fault}: pass length={choice!r} if that is right, and otherwise add lengths")


def _columns(table: Table, length: Any, flux: int | None) -> tuple[int, int, int]:
    """Return the columns of the two vertices and of the length."""
    names = table.names
    filled = [i for i in range(table.width) if i != flux and any(table.cells(i))]
    found = [[i for i in filled if end.fullmatch(plain_name(names[i]))] for end in ENDS]
    ends = [columns[0] for columns in found] if all(len(columns) == 1 for columns in found) else []
    if not ends:
        _refuse_matrix(table)
    may_be_title = table.separator == rows.SPACE and len(filled) == 3 and not ends
    free = [i for i in filled if i not in ends and (may_be_title or not is_aside(names[i]))]
    has_index = bool(free) and table.is_index(free[0])  # a path's first vertex counts the rows too
    if has_index and not ends and _is_no_vertex(table, free):
        free, has_index = free[1:], False
    chosen = _length_column(table, free, ends) if length is None else table.column(length, "length")
    others = [i for i in free if i != chosen]
    before = [i for i in others if i < chosen]
    vertices = ends or (before if len(before) == 2 else others)
    if len(vertices) != 2 or chosen in vertices:
        fault = "it is not evident which two columns hold the vertices"
        raise table.file.error(f"{fault}: {_NAME_THEM}", table.sample[0].line)
    is_guess = length is None and not ends and not is_length(names[chosen])
    if has_index and is_guess and _may_be_vertices(table.cells(chosen), table.cells(vertices[1])):
        fault = "the first vertex counts the rows, and may be the index of edges with no lengths"
        table.file.warn(f"{fault}: pass length={chosen} if that column holds the lengths")
    return vertices[0], vertices[1], chosen


def _is_no_vertex(table: Table, free: list[int]) -> bool:
    """Whether an index is nameless, or comes before two columns of names."""
    if table.is_nameless(free[0]):
        return free[0] in table.numeric or len(free) > 3
    return len(free) > 3 and table.numeric.isdisjoint(free[1:3])


def _may_be_vertices(cells: list[str], others: list[str]) -> bool:
    """Whether numbers are whole, differ, and are not far above those of the `others`."""
    highest = max(values(others), default=0) + len(cells)
    return are_whole(cells) and len(set(cells)) > 1 and max(values(cells), default=0) <= highest


def _length_column(table: Table, free: list[int], ends: list[int]) -> int:
    """The column that is called so, or else the only one whose numbers may be lengths."""
    usable = [i for i in free if not is_aside(table.names[i])]
    candidates = [i for i in usable if is_length(table.names[i])]
    if table.separator == rows.SPACE and not ends and set(candidates) & set(free[:2]):
        raise table.choice_error("the line above may be a title or a header", "length")
    leading = [i for i in usable if i < min(ends, default=0)]  # these may only number the edges
    counters = {i for i in leading if table.is_index(i) or _is_small(table, i)}
    usable = [i for i in usable if i not in counters]
    if not candidates and (ends or len(usable) > 2):
        candidates = list(filter(table.may_hold_numbers, usable if ends else usable[2:]))
        fractional = [i for i in usable if i in table.numeric and not are_whole(table.cells(i))]
        if fractional and set(fractional).isdisjoint(candidates):
            candidates = fractional  # the lengths come before the vertices
        elif not (ends or fractional or table.is_index(usable[0])) and table.numeric >= set(usable):
            are_small = [_is_small(table, i) for i in usable]
            candidates = usable if are_small == [False, True, True] else candidates  # 523, 1, 2
    chosen = candidates[0] if len(candidates) == 1 else table.only_readable(candidates, "length")
    if chosen is not None:
        return chosen
    if candidates:
        raise table.choice_error("it is not evident which column holds the lengths", "length")
    line = table.sample[0].line
    raise table.file.error(
        "an edge needs three cells, two vertices and a length, but there are no lengths. Add them, "
        "or pass `length` to say which column holds the lengths. Or, if the edges start on this "
        f"line, give QuantumGraph `{table.loadtxt('str', ends or usable[:2], line)}` and lengths",
        line,
    )


def _is_small(table: Table, column: int) -> bool:
    """Whether a column's numbers are whole, and could number the edges or the vertices."""
    cells = table.cells(column)
    return column in table.numeric and set(values(cells)) <= set(range(2 * len(cells) + 1))


def _refuse_matrix(table: Table) -> None:
    columns = sorted(table.numeric)[-len(table.sample) :]  # the rows may have names
    entries = [[row.cell(column) for column in columns] for row in table.sample]
    if len(entries) > 2 and is_adjacency_matrix(entries):
        line = table.sample[0].line
        call = table.loadtxt("float", range(columns[0], columns[-1] + 1), line)
        raise table.file.error(
            f"this looks like an adjacency matrix. If it is one, pass `networkx.from_numpy_array("
            f"{call})` and 'weight' to QuantumGraph. If each row is an edge, {_NAME_THEM}",
            line,
        )


def _edge_rows(table: Table, data: list[Row], u: int, v: int, column: int) -> list[Row]:
    """Return the rows that are edges, sound or damaged, and name any other that may be one.

    Three signs speak against a row: a label like Total, a length that is the sum of those above,
    and no vertex in common with an edge. A whole row is skipped only for the label and one more.
    """
    whole = {row.line: {row.cell(u), row.cell(v)} for row in data if _is_whole(row, u, v, column)}
    degrees = Counter(vertex for ends in whole.values() for vertex in ends)
    *above, last = [row for row in data if is_number(row.cell(column))] or data
    parts = values(row.cell(column) for row in above)
    ends_in_sum = any(is_sum(total, parts) for total in values([last.cell(column)]))
    edges = []
    for row in data:
        label, ends = row.filled[0], (row.cell(u), row.cell(v))
        shared = [end for end in ends if degrees[end] > (row.line in whole)]
        is_phrase = all(ends) and ends[0] not in shared and is_summary(" ".join(ends))  # Min length
        is_labelled = label not in shared and (is_summary(label) or is_phrase)
        signs = is_labelled + (row is last and ends_in_sum) + (not shared or is_phrase)
        if row.line in whole:
            is_skipped = is_labelled and signs > 1 and len(shared) < 2 <= len(whole)
            has_sign = row is last and (is_total(label) or (ends_in_sum and len(above) > 2))
            is_doubtful = signs > 1 or (has_sign and len(shared) < 2)
        elif is_number(row.filled[-1]) or is_number(row.cell(column)):
            is_skipped, is_doubtful = is_labelled or signs > 1, False
        else:
            is_skipped = row.line > last.line and not shared and are_whole(row.text.split())
            is_doubtful = is_skipped
        if is_doubtful:
            fault = f"the row {row.text!r:.60} was {'skipped' if is_skipped else 'read'}"
            remedy = f"if so {HOW_TO_SKIP}, and otherwise rename it or move it up"
            table.file.warn(f"{fault}, and may be a total or a note: {remedy}", row.line)
        if not is_skipped:
            edges.append(row)
    if not edges:
        raise table.file.error("there are no edges, only totals or notes")
    return edges


def _is_whole(row: Row, u: int, v: int, column: int) -> bool:
    """Whether a row has two vertices and a length."""
    ends = row.cell(u), row.cell(v)
    return all(ends) and not all(map(MISSING.fullmatch, ends)) and is_number(row.cell(column))
