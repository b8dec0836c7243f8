"""A list of levels from a file."""

import itertools
import math
import os
import re
from collections.abc import Iterator

import numpy as np

from qglib._support import costs
from qglib._support.checks import Floats, Integers
from qglib.files import doubts
from qglib.files.names import is_summary
from qglib.files.numerals import numeral
from qglib.files.rows import LONGEST_CELL, SPACE
from qglib.files.table import MISSING, Row, Table, is_sum
from qglib.files.text import TextFile

__all__ = ["read_levels"]

_BATCH = 5000  # lines that are converted at a time
_PAIR = re.compile(r"\d+,[1-9]\d*")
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
        Its name, with or without the unit, or its number from 0. It is needed if several columns
        hold numbers.
    encoding, decimal : str, optional
        As for `read_graph`.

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
    file = TextFile(path, encoding, costs.level_file)
    table = Table(file, int(column) + 1 if isinstance(column, int | np.integer) else 1, decimal)
    if column is None and len(table.sample) == 1 and not any(table.names[1:]):
        return _read_line(table)
    chosen = _only_column(table) if column is None else table.column(column, "column")
    doubts.check_titles(table, chosen)
    _check_first_row(table, chosen)
    if column == 0 and decimal is None:
        _refuse_pairs(table)
    levels, lines = _read_column(table, chosen)
    if not len(levels):
        raise file.error("there are no levels in this column")
    doubts.warn_of_mixed_units(table)
    levels, lines = _without_count_and_sum(file, levels, lines)
    _warn_of_stray_ends(file, levels, lines)
    levels.sort()
    return levels


def _check_first_row(table: Table, column: int) -> None:
    """A title such as "5 resonances" or "Points; 1601" has a number where the levels are."""
    first = table.sample[0]
    is_wide = table.separator == SPACE and len(first.cells) > len(table.names)
    if (is_wide or table.has_words(first)) and numeral(first.cell(column)):
        raise table.file.error(
            "this may be a title or a level: put # before the line to skip it, or remove its words",
            first.line,
        )


def _refuse_pairs(table: Table) -> None:
    """Whoever asks for the column 0 of lines like 523,2 may mean 523."""
    if not table.titles and all(_PAIR.fullmatch(" ".join(row.cells)) for row in table.sample):
        raise table.file.error(
            f"{table.sample[0].cells[0]!r} may be one number or two: pass decimal=',' if it is "
            "one, and otherwise add a header that names both columns",
            table.sample[0].line,
        )


def _read_line(table: Table) -> Floats:
    """Read a list that stands on one line, perhaps in brackets."""
    doubts.check_titles(table, 0)
    line, cells, _ = table.sample[0]
    cells[0] = cells[0].lstrip("[{(")
    cells[-1] = cells[-1].rstrip("]})")
    return np.sort(table.reader("level").read(cells, [line] * len(cells)))


def _only_column(table: Table) -> int:
    candidates = list(filter(table.may_hold_numbers, range(len(table.names))))
    if len(candidates) == 1 and any(table.names[1:]) and _counts_rows(table, candidates[0]):
        raise table.choice_error("the only column with numbers seems to count the rows", "column")
    if len(candidates) == 1:
        return candidates[0]
    fault = f"{len(candidates)} columns hold numbers"
    if not any(table.names):
        fault += " (if they are one list, wrapped over the lines, put one level on each line)"
    raise table.choice_error(fault, "column")


def _counts_rows(table: Table, column: int) -> bool:
    return all(row.cell(column) == str(number) for number, row in enumerate(table.sample, 1))


def _read_column(table: Table, column: int) -> tuple[Floats, Integers]:
    """Return the column's values, and the lines of at least the first and the last batch."""
    reader = table.reader("level")
    parts = [np.zeros(0)]
    lines = [np.zeros(0, np.int64)]
    blank: list[Row] = []  # the first row of the latest run that has no level
    for batch, is_last in _batches(table.file):
        texts = [text for _, text in batch]
        block = None if is_last or blank else reader.read_block(texts, len(table.names))
        if block is not None:
            parts.append(block[:, column].copy())
            continue
        rows = blank + [row for row in table.data(iter(batch)) if _is_level(table, row, column)]
        if is_last:
            doubts.drop_notes(table, rows)
        while rows and not rows[-1].cell(column) and not table.has_words(rows[-1]):
            blank = [rows.pop()]
        if rows:
            cells = [table.value_cell(row, column) for row in rows]
            parts.append(reader.read(cells, [row.line for row in rows]))
            lines.append(np.array([row.line for row in rows]))
    if blank:
        table.file.warn(
            "the column is blank from here on, and these rows were skipped", blank[0].line
        )
    return np.concatenate(parts), np.concatenate(lines)


def _batches(file: TextFile) -> Iterator[tuple[list[tuple[int, str]], bool]]:
    """Yield the numbered lines in batches, and whether each is the last. That one is not short."""
    lines = file.lines()
    batch = list(itertools.islice(lines, _BATCH))
    while len(following := list(itertools.islice(lines, _BATCH))) == _BATCH:
        if sum(text.count('"') for _, text in batch[-LONGEST_CELL:]) % 2:
            batch.append(following.pop(0))  # a quoted cell goes on in the next line
        yield batch, False
        batch = following
    yield batch + following, True


def _is_level(table: Table, row: Row, column: int) -> bool:
    """Tell a level from a total or the like, by its label and that of the first row."""
    label = row.label
    if label[0].isdigit() and label[-1] != "%":  # the usual case, kept quick
        return True
    place = row.cells.index(label)
    first_label = table.sample[0].cell(place)
    has_labels = bool(first_label) and not numeral(first_label)
    if is_summary(label) and not is_summary(first_label):
        if has_labels:
            table.file.warn(
                f"the row {label!r} was skipped: rename it if it is a level, and otherwise put # "
                "before it",
                row.line,
            )
        return False
    is_word = label[0].isalpha() and not MISSING.fullmatch(label)
    if is_word and numeral(first_label) and place < column and numeral(row.cell(column)):
        raise table.file.error(
            f"the row {label!r} may be no level: put # before the line to skip it, or number it "
            "like the others",
            row.line,
        )
    return True


def _without_count_and_sum(
    file: TextFile, values: Floats, lines: Integers
) -> tuple[Floats, Integers]:
    """A program may write the number of levels first, and a spreadsheet their sum last."""
    remedy = "put # before it if that is right, and otherwise move it to another line"
    if len(values) >= _FEWEST_SUMMED and values[0] == len(values) - 1 and (values[1:] % 1).all():
        fault = f"{values[0]:g} is the number of the values that follow, and was skipped"
        file.warn(f"{fault}: {remedy}", lines[0])
        values = values[1:]
        lines = lines[1:]
    if len(values) >= _FEWEST_SUMMED and values[:-1].min() > 0 and is_sum(values[-1], values[:-1]):
        fault = f"{values[-1]:g} is the sum of the values above it, and was skipped"
        file.warn(f"{fault}: {remedy}", lines[-1])
        values = values[:-1]
        lines = lines[:-1]
    return values, lines


def _warn_of_stray_ends(file: TextFile, values: Floats, lines: Integers) -> None:
    """A title or a mean without a label shows only by breaking the order of the list."""
    if len(values) < _FEWEST_SUMMED:
        return
    is_rising = 2 * np.count_nonzero(values[1:] >= values[:-1]) >= len(values)
    out_of_order = np.less if is_rising else np.greater
    breaks = np.flatnonzero(out_of_order(values[2:], values[:-2]))  # neighbours may be swapped
    margin = min(_END_ROWS, math.ceil(len(values) / 5))
    at_start = breaks[breaks < margin]
    at_end = breaks[breaks + 2 >= len(values) - margin]
    if len(breaks) and len(at_start) + len(at_end) >= len(breaks):
        stray = at_start[0] if len(at_start) else at_end[0] + 2 - len(values)
        file.warn(
            f"{values[stray]:g} is out of order, and was read as a level: put # before it if it is "
            "a title, a mean or the like, and otherwise move it to its place",
            lines[stray],
        )
