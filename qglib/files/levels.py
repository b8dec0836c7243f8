"""A list of levels from a file."""

from __future__ import annotations

import array
import itertools
import numbers
import os

import numpy as np

from qglib._support.checks import Floats, Integers
from qglib._support.costs import Cost
from qglib.files.names import meaning
from qglib.files.numerals import NumberReader, are_whole, count_rows, values
from qglib.files.records import Records
from qglib.files.rows import SPACE, Row
from qglib.files.table import SAMPLE, Table
from qglib.files.text import TextFile

_COST_PER_BYTE = Cost(seconds=2e-7, memory=10)
_FEWEST_IN_A_LIST = 3
_REACH = 3  # mean spacings; a number that is farther from the end of a list does not continue it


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
        needed if several columns hold numbers, beside an index or an uncertainty.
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
    A bare number is always a level, so label a count or a sum. Titles, comments, notes and labelled
    totals are skipped. Any other row that holds no level is refused, and so is a file with two
    lists. Time and memory grow in proportion to the file. With the default `limits` it may have
    400 MB, which is 2×10⁷ levels with all their digits.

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
    table = Table(file, columns, "level", column)
    if column is None and len(table.sample) == 1 and not any(table.names[1:]):
        levels = _read_line(table)
    else:
        levels = _read_column(table, _column(table, column))
    levels.sort()
    return levels


def _read_line(table: Table) -> Floats:
    """Read a list that stands on one line, perhaps in brackets."""
    Records(table, 0, [], []).check_top()
    line, cells = table.sample[0]
    cells[0] = cells[0].lstrip("[{(")
    cells[-1] = cells[-1].rstrip("]}" if "(" in cells[-1] else "]})")
    cells = cells[not cells[0] : len(cells) - (not cells[-1])]
    reader = NumberReader(table.file, "level", cells[:SAMPLE], [line] * SAMPLE, table.separator)
    return np.fromiter((reader.value(cell, line) for cell in cells), float)


def _column(table: Table, choice: str | int | None) -> int:
    """The column that the caller chose, or else the only one with numbers that is no index."""
    if choice is not None:
        column = table.column(choice, "column")
        may_be_title = isinstance(choice, str) and table.separator == SPACE and table.width > 1
        if may_be_title and column == 0 and count_rows(table.cells(0)):
            fault = f"the column {choice!r} only counts the rows, so its name may be a title's word"
            raise table.choice_error(fault, "column")
        return column
    named = [i for i in table.filled if meaning(table.names[i]) == "level"]
    others = [i for i in table.filled if table.may_hold_numbers(i) and not table.is_aside(i)]
    # Whole levels may count the rows too, so a column that is called so is not passed over.
    kept = named if len(named) == 1 and table.separator != SPACE else []
    candidates = [
        i for i in others if i in kept or table.width == 1 or not count_rows(table.cells(i))
    ]
    if len(candidates) > 1 and [i for i in candidates if i in table.numeric] == named:
        candidates = named  # the others hold no real numbers
    if len(candidates) != 1:
        cause = f"{len(candidates) or 'no'} columns hold numbers, beside any that count the rows"
        raise table.choice_error(f"it is not evident where the levels are: {cause}", "column")
    return candidates[0]


def _read_column(table: Table, column: int) -> Floats:
    """NumPy reads a batch of lines if they hold only plain numbers. Any other goes row by row."""
    before = [i for i in table.filled if i < column]
    label = [i for i in before if i not in table.numeric] + before
    records = Records(table, column, label[:1], table.sample)
    records.check_top()
    levels = array.array("d")
    lines = array.array("q")
    like_summaries = []
    batches = table.batches()
    for start, texts in batches:
        block = None if records.notes else records.reader.block(texts, table.width)
        if block is not None:
            places = np.arange(start, start + len(texts), dtype=np.int64)
            if len(block) < len(texts):
                places = places[[not text.isspace() for text in texts]]
            levels.frombytes(block[:, column].tobytes())
            lines.frombytes(places.tobytes())
            continue
        rest = batches if any('"' in text for text in texts) else ()  # a quoted cell may run on
        for row in records.among(table.rows(itertools.chain([(start, texts)], rest))):
            if records.is_called_summary(row):
                like_summaries.append((len(levels), row))
            levels.append(records.reader.value(row.cell(column), row.line))
            lines.append(row.line)
    if not levels:
        raise records.damage(table.sample[0])
    found = np.frombuffer(levels)
    for place, row in like_summaries:
        if not (np.diff(found[max(place - 1, 0) : place + 2]) > 0).all():
            raise records.doubt(row, "data or a summary. If it is data, rename it")
    records.check_summaries(found, np.frombuffer(lines, np.int64))
    if table.titles:
        _refuse_first_number(records, table.titles[-1], found)
    _refuse_two_lists(table.file, found, np.frombuffer(lines, np.int64))
    return found


def _refuse_first_number(records: Records, row: Row, levels: Floats) -> None:
    """A title such as "k = 1.25" may be a level, if its number lies just before the others."""
    last = row.words[-1:]
    if are_whole(last) or (records.table.has_shape(row) and records.table.width > 1):
        return
    step = (levels[0] - levels[-1]) / len(levels)
    if 0 <= (values(last)[0] - levels[0]) * step <= _REACH * step**2:
        raise records.doubt(row, "a level. If it is, write it like the others")


def _refuse_two_lists(file: TextFile, levels: Floats, lines: Integers) -> None:
    """Refuse ordered blocks that each start afresh after a comment or a blank line."""
    restarts = min(levels[1:] < levels[:-1], levels[1:] > levels[:-1], key=np.count_nonzero)
    if not restarts.any():
        return
    gaps = np.diff(lines)
    starts = np.flatnonzero(restarts) + 1
    sizes = np.diff(starts, prepend=0, append=len(levels))
    if gaps[restarts].min() > gaps.min() and sizes.min() >= _FEWEST_IN_A_LIST:
        raise file.error(
            "the levels start afresh here, so there seem to be two lists: save each in a file of "
            "its own. If they are parts of one spectrum, delete the lines between them",
            lines[starts[0]],
        )
