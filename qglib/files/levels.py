"""A list of levels from a file."""

from __future__ import annotations

import array
import itertools
import math
import os
import re

import numpy as np

from qglib._support.checks import Floats
from qglib._support.costs import Cost
from qglib.files import rows
from qglib.files.layout import BATCH
from qglib.files.names import is_summary
from qglib.files.numerals import COMPLEX, are_whole, count_rows, is_number, is_sum, is_word
from qglib.files.rows import Row
from qglib.files.table import Table
from qglib.files.text import HOW_TO_SKIP, TextFile

__all__ = ["read_levels"]

_COST_PER_BYTE = Cost(seconds=2e-7, memory=10)
_FEWEST_SUMMED = 4  # a level may well be the sum of fewer
_END_ROWS = 8  # at each end of a list, where titles and totals may stand


def read_levels(
    path: str | os.PathLike,
    column: str | int | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Floats:
    """Return the levels in a text file, ascending. They are not unfolded.

    Parameters
    ----------
    path : str or path
        A list, in one column or on one line, or a table of the kind that `read_graph` takes.
    column : str or int, optional
        A name in any row of the header, with or without the unit, or a number from 0. It is
        needed if several columns hold numbers, beside a leading index.
    encoding, decimal : str, optional
        As for `read_graph`.

    Returns
    -------
    ndarray
        The levels, in the file's unit.

    See Also
    --------
    unfold_levels : Gives them a mean spacing of 1.
    read_graph : A graph from a file.

    Notes
    -----
    A number that is out of order at either end of an ordered list gets a warning, since it may be
    a title or a mean. Time and memory grow in proportion to the file. With the default `limits`
    it may have 400 MB, which is 2×10⁷ levels with all their digits.

    Examples
    --------
    >>> import pathlib, tempfile, qglib as qg
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "resonances.csv")
    ...     _ = path.write_text("no.;f (GHz)\\n1;1,0342\\n2;1,0131\\n")
    ...     qg.read_levels(path, "f")
    array([1.0131, 1.0342])
    """
    file = TextFile(path, encoding, _COST_PER_BYTE)
    table = Table(file, 1, column, decimal)
    columns = range(table.width) if column is None else [table.column(column, "column")]
    chosen = table.only_readable(columns, "column") if column is None else columns[0]
    if chosen is None or chosen not in table.numeric or table.real_parts([chosen]):
        _refuse_complex(table, table.real_parts(columns) if len(table.sample) > 1 else "")
    if column == 0 and decimal is None:
        _refuse_pairs(table)
    if chosen is None and len(table.sample) == 1 and not any(table.names[1:]):
        levels = _read_line(table)
    else:
        levels = _read_column(table, _only_column(table) if chosen is None else chosen)
    levels.sort()
    return levels


def _refuse_complex(table: Table, remedy: str) -> None:
    for row, pattern in itertools.product(table.sample, COMPLEX):
        if re.search(pattern, table.separator.join(row.cells)[:200]):
            call = f"numpy.fromregex(path, r'{pattern}', [('k', float)])['k']"
            remedy = remedy or f"`{call}` gives the real parts of them all, and skips real values"
            fault = "the values are complex: pass `column` if another one holds the levels"
            raise table.file.error(f"{fault}. {remedy}", row.line)


def _read_line(table: Table) -> Floats:
    """Read a list that stands on one line, perhaps in brackets, a piece at a time."""
    line = next(line for line in table.lines if line.number == table.sample[0].line)
    text = rows.without_comment(line.text).strip("[{()}] " + table.separator) or line.text
    mark = re.escape(table.separator)
    reader = table.reader("level")
    levels = array.array("d")
    for piece in re.finditer(rf"(.{{1,5000}}[^{mark}]*){mark}?", text):
        cells = rows.split(piece[1], table.separator) or [""]
        levels.extend(reader.read(cells, [line.number] * len(cells)))
    return np.frombuffer(levels)


def _only_column(table: Table) -> int:
    """The only column of numbers, or the only one of fractions after an index."""
    candidates = list(filter(table.may_hold_numbers, range(table.width)))
    if not candidates:
        raise table.file.error("no column holds numbers such as 1.5: is this a table?")
    first, last = candidates[0], candidates[-1]
    is_pair = len(candidates) == 2 and not is_number(table.lines[-1].text)
    if is_pair and table.is_index(first) and not are_whole(table.cells(last)):
        return last
    if len(candidates) > 1:
        fault = f"{len(candidates)} columns hold numbers"
        if not table.headers:
            fault += " (if they are one list, wrapped over the lines, put one level on each line)"
        raise table.choice_error(fault, "column")
    if table.is_index(first) and len(table.sample[0].cells) > 1:
        raise table.choice_error("the only column with numbers seems to count the rows", "column")
    if table.is_index(first) and not table.sample[0].cells[0].endswith(".0"):
        table.file.warn("the numbers only count the rows: pass column=0 if they are the levels")
    return first


def _refuse_pairs(table: Table) -> None:
    """Whoever asks for the column 0 of lines like 523,2 may mean 523."""
    if not table.titles and all(re.fullmatch(r"\d+,[1-9]\d*", row.text) for row in table.sample):
        fault = f"{table.sample[0].text!r} may be one number or two"
        remedy = "pass decimal=',' if it is one, and otherwise add a header with both names"
        raise table.file.error(f"{fault}: {remedy}", table.sample[0].line)


def _read_column(table: Table, column: int) -> Floats:
    reader = table.reader("level")
    levels = array.array("d")
    lines: list[int] = []  # of the first and the last few levels
    gaps: list[Row] = []  # the first of the latest rows that have no level, which may end the list
    source = table.file.lines()
    while batch := list(itertools.islice(source, BATCH)):
        block = None if gaps else reader.read_block([text for _, text in batch], table.width)
        if block is not None:
            levels.frombytes(block[:, column].tobytes())
            lines += [number for number, text in batch if text.strip()]
        else:
            data = table.data(rows.content(table.file, iter(batch), source), column)
            found = gaps + _without_summaries(table, list(data), column)
            while found and _is_gap(found[-1].cell(column)):
                gaps = [found.pop()]
            if found:
                cells = [table.value_cell(row, column) for row in found]
                levels.extend(reader.read(cells, [row.line for row in found]))
                lines += [row.line for row in found]
        del lines[2 * _END_ROWS : -2 * _END_ROWS]
    if not levels:
        raise table.file.error("there are no levels in this column")
    for row in gaps:
        fault = "the column is blank from here on, or holds words, and these rows were skipped"
        table.file.warn(f"{fault}: correct them, or {HOW_TO_SKIP}", row.line)
    table.check_column(column)
    return _check_ends(table.file, np.frombuffer(levels), lines)


def _is_gap(cell: str) -> bool:
    return not cell or (cell[0].isalpha() and is_word(cell) and not re.search(r"\d[.,]\d", cell))


def _without_summaries(table: Table, found: list[Row], column: int) -> list[Row]:
    """Leave out totals, means and the like. A least or greatest value repeats a level."""
    labelled = {row.line for row in found if is_summary(row.filled[0])}
    levels = {row.cell(column) for row in table.sample + found if row.line not in labelled}
    has_index = bool(labelled) and count_rows(table.cells(0))
    skipped = set()
    for row in (row for row in found if row.line in labelled):
        label = row.filled[0]
        place = row.cells.index(label)
        is_new_extreme = re.match("(?i)min|max", label) and row.cell(column) not in levels
        if place == column or (place == 0 and has_index):
            skipped.add(row.line)
        elif not is_new_extreme and not is_summary(table.sample[0].cell(place)):
            skipped.add(row.line)
            fault = f"the row {label!r} was skipped: rename it if it is a level"
            table.file.warn(f"{fault}, and otherwise {HOW_TO_SKIP}", row.line)
    return [row for row in found if row.line not in skipped]


def _check_ends(file: TextFile, values: Floats, lines: list[int]) -> Floats:
    """Skip an unlabelled count or sum of the levels, and name a title or a mean by the order."""
    if len(values) < _FEWEST_SUMMED:
        return values
    remedy = f"if it is a level, move it to another line, and otherwise {HOW_TO_SKIP}"
    if values[0] == len(values) - 1 and (values[1:_END_ROWS] % 1).all():
        file.warn(f"{values[0]:g} counts the values below, and was skipped: {remedy}", lines[0])
        return _check_ends(file, values[1:], lines[1:])
    if values[:-1].min() > 0 and is_sum(values[-1], values[:-1]):
        file.warn(f"{values[-1]:g} is the sum of the others, and was skipped: {remedy}", lines[-1])
        values, lines = values[:-1], lines[:-1]
    is_rising = 2 * np.count_nonzero(values[1:] >= values[:-1]) >= len(values)
    breaks = (np.less if is_rising else np.greater)(values[2:], values[:-2])  # neighbours may swap
    margin = min(_END_ROWS, math.ceil(len(values) / 5))
    if breaks.any() and not breaks[margin:-margin].any():
        place = int(breaks.argmax())
        stray = place if place < margin else place + 2 - len(values)
        file.warn(f"{values[stray]:g} is out of order, and was read: {remedy}", lines[stray])
    return values
