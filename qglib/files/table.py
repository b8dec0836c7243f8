"""Where a table's data start, and what its columns are called."""

import itertools
import numbers
import re
import statistics
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from qglib.files import rows
from qglib.files.names import is_aside, is_called, meaning
from qglib.files.numerals import (
    MISSING,
    NumberReader,
    are_whole,
    count_rows,
    is_number,
    no_number,
    resembles_number,
)
from qglib.files.rows import SPACE, Row
from qglib.files.separator import find_separator
from qglib.files.text import OTHER_FORMAT, TextFile

SAMPLE = 1000  # lines, and columns, from which the layout is found
_HEADER_LINES = 20  # above the data, in which names are sought


class Table:
    """A table of at least so many `columns`, one of which holds `what`: a "length" or a "level".

    Most rows have `width` cells, and numbers in the `numeric` columns. `sample` has the first rows
    of data, and `titles` the rows above them. Of the `headers`, which name every column, `header`
    is the best, or None if all may be mere titles. The caller may have made a `choice` of column.
    """

    def __init__(self, file: TextFile, columns: int, what: str, choice: object) -> None:
        self.file = file
        self.what = what
        self._choice = choice if isinstance(choice, str) else ""
        lines = list(itertools.islice(rows.content(file.lines()), SAMPLE))
        rows.require_room(file, sum(len(text) for _, text in lines))
        # If the caller has named a column, the pattern is that of the lines below this name.
        are_named = [self._choice in re.findall(r"[^\s;|,]+", text) for _, text in lines[:-1]]
        body = lines[are_named.index(True) :] if any(are_named) else lines
        self.separator = find_separator(file, body, columns)
        found = list(rows.split(file, lines, self.separator))
        self.width, self.numeric = self._pattern([row for row in found if row.line >= body[0][0]])
        start = self._start(found)
        self.titles, self.sample = found[:start], found[start:]
        self.headers, self.header = self._headers()
        self.names = self.header.cells if self.header else [""] * self.width
        self.width = len(self.names)
        self._usual = [row for row in self.sample if self.has_shape(row) and self._has_number(row)]
        self.filled = [i for i in range(min(self.width, SAMPLE)) if any(self.cells(i))]

    def _pattern(self, found: list[Row]) -> tuple[int, set[int]]:
        body = rows.body([row for row in found if any(map(is_number, row.cells))])
        for row in () if body else found:
            for cell in filter(resembles_number, row.cells):
                raise self.file.error(f"{no_number('cell', cell)}. {OTHER_FORMAT}", row.line)
        if not body:
            raise self.file.error(f"there is no data: no cell holds a number. {OTHER_FORMAT}")
        width = max(statistics.multimode(len(row.cells) for row in body))
        numeric = set()
        usual = [row.cells[:SAMPLE] for row in body if len(row.cells) == width]
        for column, cells in enumerate(zip(*usual, strict=True)):
            filled = [cell for cell in cells if not MISSING.fullmatch(cell)]
            if filled and 2 * sum(map(is_number, filled)) >= len(filled):
                numeric.add(column)
        return width, numeric

    def has_shape(self, row: Row) -> bool:
        """Whether a row reaches the last column of numbers, and has no cell too many."""
        if self.separator == SPACE:  # a blank cell would shift the others
            return len(row.cells) == self.width
        return len(row.cells) > max(self.numeric, default=0) and not any(row.cells[self.width :])

    def fits(self, row: Row) -> bool:
        """Whether a row has the shape of the data, and a number where they have their last."""
        filled = [row.cell(i) for i in sorted(self.numeric) if not MISSING.fullmatch(row.cell(i))]
        return self.has_shape(row) and any(map(is_number, filled[-1:]))

    def _start(self, found: list[Row]) -> int:
        """The first row with numbers below the header, or else the first that fits."""
        fitting = [i for i, row in enumerate(found) if self.fits(row)]
        if not fitting:
            raise self.file.error(f"the rows have no common pattern. {OTHER_FORMAT}", found[0].line)
        run = next((i for i, j in itertools.pairwise(fitting) if j == i + 1), fitting[-1])
        top = max(
            (i + 1 for i in range(min(run + 1, fitting[-1])) if self.is_header(found[i])), default=0
        )
        if not top:
            return fitting[0]
        return next(i for i in range(top, len(found)) if self._has_number(found[i]))

    def _has_number(self, row: Row) -> bool:
        return any(is_number(row.cell(column)) for column in self.numeric)

    def is_header(self, row: Row) -> bool:
        """Whether it names the numbers or both vertices, or is the ",0,1" of pandas."""
        cells = row.cells[:SAMPLE]
        names = self._aligned(cells, is_numbering(cells) or not any(map(is_number, cells)))
        for name in (names[column] for column in self.numeric if names):
            if meaning(name) == self.what or (self._choice and is_called(name, self._choice)):
                return True
        if any(map(resembles_number, names)) or "" in names[1:3]:
            return len(names) > 1 and names[0] in ("", "index") and is_numbering(names[1:])
        return {"from", "to"} <= set(map(meaning, names))

    def _headers(self) -> tuple[list[Row], Row | None]:
        """A comment, or words between spaces, may be mere prose unless the names are known."""
        above = itertools.takewhile(lambda line: line[0] < self.sample[0].line, self.file.lines())
        titles = {row.line: row.cells for row in self.titles}
        lines = (line for line in above if line[0] in titles or rows.COMMENT.match(line[1]))
        # R gives no name to its row numbers. But 1,2,1,137 below from,to,length has none.
        may_be_decimal = self.separator == "," and self.sample[0].cells[-1].isdecimal()
        has_index = count_rows([row.cell(0) for row in self.sample]) and not may_be_decimal
        ranked = []
        for number, text in deque(lines, _HEADER_LINES):
            is_quoted = number in titles and text.startswith('"')
            cells = titles.get(number) or self._cells_of_comment(text)
            is_from_r = is_quoted and (len(cells) > 1 or 0 not in self.numeric)
            if names := self._aligned(cells, is_from_r or (has_index and ", " not in text)):
                is_row = number in titles and (self.separator != SPACE or is_quoted)
                is_row = is_row if self.width > 1 else meaning(names[0]) == "index"
                is_full = all(names[i] for i in self.numeric - {0})
                row = Row(number, names)
                ranked.append((self.is_header(row), is_row and is_full, len(set(names)), row))
        best = max(ranked) if ranked and any(max(ranked)[:2]) else None
        return [row for *_, row in ranked], best and best[-1]

    def _cells_of_comment(self, text: str) -> list[str]:
        """A comment may have another separator than the data."""
        bare = re.sub(r"^\s*[#%/!]+ *(\w+: )?", "", text.strip())
        marks = [
            mark for mark in self.separator + rows.SEPARATORS if mark != SPACE and mark in bare
        ]
        return rows.cut(bare, marks[0] if marks and self.width > 1 else SPACE)

    def _aligned(self, names: list[str], has_index: bool) -> list[str]:
        """Return a name for each column, or none. An index, or words at the end, may lack one."""
        lacking = self.width - len(names)
        if self.width == 1:
            return [" ".join(names)]
        if lacking == 1 and has_index:
            return ["", *names]
        is_short = len(names) <= max(self.numeric, default=0)
        is_title = not any(names[1:]) and self.numeric != {0}
        is_long = lacking < 0 and self.separator == SPACE
        return [] if is_short or is_title or is_long else names + [""] * lacking

    def batches(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the file's lines from the first row of data on."""
        return self.file.batches(self.sample[0].line)

    def rows(self, batches: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
        return rows.split(self.file, rows.content(self.file.lines(batches)), self.separator)

    def cells(self, column: int) -> list[str]:
        """Return the first cells of a column, in the rows that have numbers."""
        return [row.cell(column) for row in self._usual]

    def may_hold_numbers(self, column: int) -> bool:
        """Whether it has numbers, readable or not."""
        cells = filter(None, self.cells(column))
        are_like = (resembles_number(cell) or re.search(r"\d\.\d", cell) for cell in cells)
        return column in self.numeric or rows.most(are_like)

    def is_aside(self, column: int) -> bool:
        """Whether it is called an index, an uncertainty or the like, or is a nameless index."""
        is_nameless = column == 0 and not self.names[0] and self.width > 1 and all(self.names[1:])
        return (is_nameless and are_whole(self.cells(0))) or is_aside(self.names[column])

    def reader(self, what: str, column: int) -> NumberReader:
        lines = [row.line for row in self._usual]
        return NumberReader(self.file, what, self.cells(column), lines, self.separator)

    def column(self, choice: Any, argument: str) -> int:
        """Return the column that has this number, or this name in any row of the header."""
        if isinstance(choice, str):
            names = [(i, name) for row in self.headers for i, name in enumerate(row.cells)]
            found = {i for i, name in names if name == choice}
            found = found or {i for i, name in names if is_called(name, choice)}
            if len(found) == 1:
                return found.pop()
            raise self.choice_error(f"{len(found) or 'no'} columns are called {choice!r}", argument)
        if not isinstance(choice, numbers.Integral) or isinstance(choice, bool):
            raise TypeError(f"{argument} must be a column's name or number, got {choice!r}")
        if not -self.width <= int(choice) < self.width:
            raise self.choice_error(f"there is no column {choice}", argument)
        return int(choice) % self.width

    def choice_error(self, fault: str, argument: str) -> ValueError:
        """Return an error that lists the columns."""
        first = self.sample[0]
        listed = {i: name[:30] or first.cell(i)[:30] for i, name in enumerate(self.names[:20])}
        remedy = f"Pass `{argument}`, a name or a number. The columns start {listed!r}"
        return self.file.error(f"{fault}. {remedy}. {OTHER_FORMAT}", first.line)


def is_numbering(cells: list[str]) -> bool:
    """Whether they read 0, 1, 2, ..., as pandas calls columns that have no names."""
    return all(cell == str(i) for i, cell in enumerate(cells))
