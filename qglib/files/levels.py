"""A list of levels from a file."""

from __future__ import annotations

import array
import itertools
import math
import numbers
import os
import re

import numpy as np

from qglib._support.checks import Floats
from qglib._support.costs import Cost
from qglib.files import rows
from qglib.files.layout import BATCH
from qglib.files.numerals import count_rows, is_number, is_sum
from qglib.files.records import Records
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
    file = TextFile(path, encoding, decimal, _COST_PER_BYTE)
    columns = int(column) + 1 if isinstance(column, numbers.Integral) else 1
    table = Table(file, columns, column)
    if column is None and len(table.sample) == 1 and not any(table.names[1:]):
        levels = _read_line(table)
    else:
        levels = _read_column(table, _column(table, column))
    levels.sort()
    return levels


def _read_line(table: Table) -> Floats:
    """Read a list that stands on one line, perhaps in brackets, a piece at a time."""
    line = next(line for line in rows.content(table.file) if line.number == table.sample[0].line)
    text = rows.without_comment(line.text).strip("[{()}] " + table.separator) or line.text
    mark = re.escape(table.separator)
    reader = table.reader("level")
    levels = array.array("d")
    for piece in re.finditer(rf"(.{{1,5000}}[^{mark}]*){mark}?", text):
        cells = rows.split(piece[1], table.separator) or [""]
        levels.extend(reader.read(cells, [line.number] * len(cells)))
    Records(table, 0).check(np.frombuffer(levels))
    return np.frombuffer(levels)


def _column(table: Table, choice: str | int | None) -> int:
    first = table.sample[0]
    are_pairs = all(re.fullmatch(r"\d+,[1-9]\d*", row.text) for row in table.sample)
    if choice == 0 and are_pairs and not table.titles and not table.file.decimal:
        fault = f"{first.text!r} may be one number or two"
        remedy = "pass decimal=',' if it is one, and otherwise add a header with both names"
        raise table.file.error(f"{fault}: {remedy}", first.line)
    if choice is not None:
        column = table.column(choice, "column")
        if table.name and column == 0 and count_rows(table.cells(0)):
            fault = f"the column {choice!r} only counts the rows, so its name may be the next one's"
            table.file.warn(fault, "pass the number of the column that holds the levels")
        return column
    may_be_one_number = table.width > 1 and is_number(table.separator.join(first.cells))
    leading = range(len(first.cells) - 1) if table.headers or not may_be_one_number else []
    indices = {i for i in leading if table.is_nameless(i) or count_rows(table.cells(i))}
    others = [i for i in range(table.width) if i not in indices]
    return table.only_column(others, "levels", "column")


def _read_column(table: Table, column: int) -> Floats:
    reader = table.reader("level")
    records = Records(table, column)
    levels = array.array("d")
    lines: list[int] = []  # of the first and the last few levels
    source = table.file.lines()
    while batch := list(itertools.islice(source, BATCH)):
        block = reader.read_block([text for _, text in batch], table.width)
        if block is not None and not records.note:
            levels.frombytes(block[:, column].tobytes())
            lines += [number for number, text in batch if text.strip()]
        elif found := list(records.among(list(rows.content(table.file, batch, source)))):
            cells = [table.value_cell(row, column) for row in found]
            levels.extend(reader.read(cells, [row.line for row in found]))
            lines += [row.line for row in found]
        del lines[2 * _END_ROWS : -2 * _END_ROWS]
    if not levels:
        raise table.file.error("there are no levels in this column")
    records.check(np.frombuffer(levels))
    return _check_ends(table.file, np.frombuffer(levels), lines)


def _check_ends(file: TextFile, values: Floats, lines: list[int]) -> Floats:
    """Skip an unlabelled count or sum of the levels, and name a title or a mean by the order."""
    if len(values) < _FEWEST_SUMMED:
        return values
    remedy = f"if it is a level, move it to another line, and otherwise {HOW_TO_SKIP}"
    if values[0] == len(values) - 1 and (values[1:_END_ROWS] % 1).all():
        file.warn(f"{values[0]:g} counts the values below, and was skipped", remedy, lines[0])
        return _check_ends(file, values[1:], lines[1:])
    if values[:-1].min() > 0 and is_sum(values[-1], values[:-1]):
        file.warn(f"{values[-1]:g} is the sum of the others, and was skipped", remedy, lines[-1])
        values, lines = values[:-1], lines[:-1]
    is_rising = 2 * np.count_nonzero(values[1:] >= values[:-1]) >= len(values)
    breaks = (np.less if is_rising else np.greater)(values[2:], values[:-2])  # neighbours may swap
    margin = min(_END_ROWS, math.ceil(len(values) / 5))
    if breaks.any() and not breaks[margin:-margin].any():
        place = int(breaks.argmax())
        stray = place if place < margin else place + 2 - len(values)
        file.warn(f"{values[stray]:g} is out of order, and was read", remedy, lines[stray])
    return values
