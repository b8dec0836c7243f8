"""Which rows of a table are edges or levels, and which of the others get a message."""

import re
from collections import Counter
from collections.abc import Iterator

from qglib._support.checks import Floats
from qglib.files.names import count_known, is_summary, is_total
from qglib.files.numerals import MISSING, UNIT, are_whole, is_number, is_sum, is_word, values
from qglib.files.rows import Line, Row
from qglib.files.table import Table
from qglib.files.text import HOW_TO_SKIP

_MISTYPED = re.compile(r"(?!\d+[-./]\d+[-./]\d)(?!.*[^\W\d_]{3})[-+(~<>]?[\dOlI]?[.,]?\d")
_ANY_UNIT = re.compile(rf"{UNIT.pattern}|\w*met(er|re)s?|inch(es)?|feet")


class Records:
    """The *whole* rows, which have a number in the `column` and vertices in the columns `ends`.

    Titles may stand above them, notes below, and labelled summaries anywhere. These are skipped.
    Any other row is passed on, and the caller refuses it for what it lacks.
    """

    def __init__(self, table: Table, column: int, ends: tuple[int, ...] = ()) -> None:
        self.table = table
        self.column = column
        self.ends = ends
        self.note: Row | None = None  # the first since the last whole row
        self._total: Row | None = None
        self._degrees: Counter[str] = Counter()

    def among(self, lines: list[Line]) -> Iterator[Row]:
        """Yield the records among the file's next lines. Edges must come all at once."""
        data = self.table.data(lines)
        if self.ends:
            for row in filter(self._is_whole, data):
                self._degrees.update(set(map(row.cell, self.ends)))
        for row in self.table.rows(line for line in lines if line.is_comment):
            self._check_comment(row)
        yield from filter(self._is_damaged, self.table.titles[-1:])
        for row in data:
            if is_summary(row.label) and self._is_skipped(row):
                self._total = row if self.ends and is_total(row.label) else self._total
            elif self._is_whole(row) or self._is_damaged(row):
                self._total = None
                yield self.note or row
            else:
                self.note = self.note or row

    def check(self, found: Floats) -> None:
        """Name the rows at either end whose fate is in doubt, now that the values are `found`."""
        self._check_top()
        self._check_units()
        if self.note and not _holds_sum(self.note, found):
            self.doubt(self.note, "skipped with any below it", "past the data", "correct it")
        if self._total and not _holds_sum(self._total, found):
            fault = f"this total was skipped, but the lengths add up to {found.sum():g}"
            self.table.file.warn(fault, "look for a lost or mistyped row", self._total.line)

    def doubt(self, row: Row, fate: str, kind: str, remedy: str) -> None:
        fault = f"the row {row.text!r:.60} was {fate}, and may be {kind}"
        self.table.file.warn(fault, f"if so {HOW_TO_SKIP}, and otherwise {remedy}", row.line)

    def _is_whole(self, row: Row) -> bool:
        has_ends = all(row.cell(end).strip("-") for end in self.ends)
        return has_ends and is_number(row.cell(self.column))

    def _is_linked(self, row: Row) -> bool:
        """Whether it has a vertex of another row."""
        own = 1 if self._is_whole(row) else 0  # the degrees count the whole rows
        return any(self._degrees[row.cell(end)] > own for end in self.ends)

    def _is_damaged(self, row: Row) -> bool:
        """Whether it has a vertex, a failed number or another separator, and is no title."""
        is_header = self.table.is_header(row) or count_known(row.cells) > 1
        if is_header or len(row.cells) > self.table.width:
            return False
        cell = row.cell(self.column).strip("-")
        has_failed = _MISTYPED.match(cell) if is_word(cell) else cell and MISSING.fullmatch(cell)
        are_known = [word in self._degrees or is_number(word) for word in row.words]
        has_other_separator = len(are_known) >= self.table.width and all(are_known)
        return bool(has_failed or has_other_separator or self._is_linked(row))

    def _is_skipped(self, row: Row) -> bool:
        """Whether a label like Total is meant so. In a whole row it may be a mere name."""
        if not self._is_whole(row) and not self._is_linked(row):
            return True
        first_label = self.table.sample[0].cell(row.cells.index(row.label))
        is_name = is_summary(first_label) or self._may_be_named(row)
        if is_name and self._is_whole(row) and not is_number(first_label):
            return False
        if self.ends or not is_number(first_label):
            self.doubt(row, "skipped", "a total or a mean", "rename it")
        return True

    def _may_be_named(self, row: Row) -> bool:
        """Whether its label may be a name: it is linked, or is a minimum that repeats no level."""
        if self.ends:
            is_phrase = is_summary(" ".join(map(row.cell, self.ends)))  # Min length
            return self._is_linked(row) and not is_phrase
        if row.line > self.table.sample[-1].line or not re.match("(?i)min|max", row.label):
            return False
        return values(self.table.cells(self.column)).count(*values([row.cell(self.column)])) < 2

    def _check_comment(self, row: Row) -> None:
        """A name like #1 makes its line a comment. But #A switches off an edge of the vertex A."""
        is_vertex = 0 in self.ends and row.label[1:] in self._degrees
        is_switched_off = is_vertex or 0 in self.table.numeric
        if re.match(r"[#%!]\w", row.label) and self._is_whole(row) and not is_switched_off:
            self.doubt(row, "skipped as a comment", "one", "rename it")

    def _check_top(self) -> None:
        """Name a title that may be data, and a first row of data that may be a title."""
        table = self.table
        for row in table.titles:
            *words, last = row.words
            has_vertex = any(word in self._degrees for word in words)
            is_like_data = is_number(last) and (has_vertex or not are_whole([last]))
            is_like_data &= not row.is_numbered
            if table.fits(row) or (is_like_data and row is table.titles[-1]):
                self.doubt(row, "skipped", "a title", "correct it or move it down")
        first = table.sample[0]
        is_headed = table.name or (table.headers and table.width > 1)
        if not is_headed and (first.is_numbered or not table.fits(first)):
            self.doubt(first, "read", "a header or a title", "head and name the columns")

    def _check_units(self) -> None:
        """A column of units may stand apart from its numbers."""
        for other in range(self.table.width):
            units = set(self.table.cells(other)) - {""}
            if len(units) > 1 and all(map(_ANY_UNIT.fullmatch, units)):
                fault = f"the unit changes from row to row, among {sorted(units)}"
                self.table.file.warn(fault, "convert the numbers to one unit")


def _holds_sum(row: Row, parts: Floats) -> bool:
    return any(is_sum(value, parts) for value in values(row.cells))
