"""Which rows of a table are data. Any other must be a title, a note or a summary, or is refused."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from qglib._support.checks import Floats
from qglib.files import rows
from qglib.files.names import meaning, summary
from qglib.files.numerals import are_whole, is_number, is_unit, no_number, resembles_number
from qglib.files.rows import SPACE, Row
from qglib.files.table import Table, is_numbering
from qglib.files.text import HOW_TO_SKIP, OTHER_FORMAT

_ROUNDING = 2e-3  # of a value that a spreadsheet shows. Its totals add up the unrounded values


class Records:
    """The rows with a number in the `column`, and with names in the columns `keys`.

    The keys are an edge's two vertices, or a level's label if it has one. The names that they hold
    in the rows `known` tell a damaged record from a title.
    """

    def __init__(self, table: Table, column: int, keys: list[int], known: list[Row]) -> None:
        self.table = table
        self.column = column
        self.keys = keys
        self.reader = table.reader(table.what, column)
        self.summaries: list[Row] = []
        self.notes: list[Row] = []
        self._held: list[Row] = []  # records that are summaries if no other record follows
        self._names = Counter(x for row in filter(self.is_record, known) for x in self.names(row))
        self._stems = Counter(map(_stem, self._names.elements()))
        self._units = {
            i: next(filter(None, table.cells(i)))
            for i in table.filled
            if i not in (column, *keys) and self._holds_units(i)
        }

    def names(self, row: Row) -> list[str]:
        return [row.cell(key) for key in self.keys]

    def is_record(self, row: Row) -> bool:
        names = self.names(row)
        if len(names) == 2:
            has_keys = all(name.strip("-") for name in names)
        else:  # a level's index must be a number, but its label may be anything
            has_keys = all(is_number(row.cell(key)) for key in self.table.numeric & {*self.keys})
        return has_keys and self.table.has_shape(row) and is_number(row.cell(self.column))

    def among(self, found: Iterable[Row]) -> Iterator[Row]:
        """Yield the records among the table's next rows."""
        for row in found:
            if not self.is_record(row):
                self._skip(row)
                continue
            if self.notes:
                raise self._interruption(self.notes[0])
            self._check_units(row)
            self._held.append(row)
            if not self.is_called_summary(row):
                yield from self._held
                self._held.clear()

    def is_called_summary(self, row: Row) -> bool:
        """A vertex may be called Total or Max too, but then it is in another row as well."""
        name = row.cell(self.keys[0]) if self.keys else ""
        return bool(name and summary(name)) and (len(self.keys) == 1 or self._names[name] < 2)

    def _skip(self, row: Row) -> None:
        """Keep a row that is no record as a summary or a note. A note holds no fraction."""
        label = next(filter(None, row.cells))
        has_name = any(name in self._names for name in self.names(row))
        is_called_so = summary(label) or summary(row.words[0])
        is_unlabelled = self.table.has_shape(row) and is_number(row.cell(self.column))
        if (is_called_so or is_unlabelled) and not has_name:
            self.summaries.append(row)
        elif self._is_past_the_end(row) or (are_whole(row.words) and not self._resembles_data(row)):
            self.notes.append(row)
        else:
            raise self.damage(row)

    def _is_past_the_end(self, row: Row) -> bool:
        """One column of levels may end before the others."""
        return len(self.keys) < 2 and self.table.has_shape(row) and not row.cell(self.column)

    def _resembles_data(self, row: Row) -> bool:
        """Whether a row that is no record has numbers, or names, where the records have them."""
        table = self.table
        names = self.names(row)
        if is_number(row.cells[0]) and not are_whole(row.cells[:1]):
            return True
        if 0 in table.numeric and resembles_number(row.cells[0]):
            return True
        if table.separator != SPACE and len(row.cells) > 1:
            if resembles_number(row.cell(self.column)) or any(x in self._names for x in names):
                return True
        elif resembles_number(row.cell(self.column)):  # between spaces, any words make cells
            has_pattern = all(_stem(name) in self._stems for name in names)
            if has_pattern and len(row.cells) <= table.width:
                return True
        return self._has_words_of_a_record(row)

    def _has_words_of_a_record(self, row: Row) -> bool:
        """Whether it starts with two names, or has a name and then ends in a number."""
        *words, last = row.words
        first_two = row.words[:2] if words else []
        are_like_names = all(is_number(x) or _stem(x) in self._stems for x in first_two)
        if are_like_names and any(word in self._names for word in first_two):
            return True
        named = words[-1:] + [x for x in words + row.cells[:-1] if not is_number(x)]
        return is_number(last) and any(word in self._names for word in named)

    def check_top(self) -> None:
        """Refuse a title that may be data, and a first row of data that may be a title."""
        table = self.table
        for row in filter(self._may_be_data, table.titles):
            raise self.damage(row)
        first = table.sample[0]
        is_numbered = first.line == 1 and is_numbering(first.cells)
        if table.header is None and (is_numbered or self._stands_out(first)):
            example = ["from", "to"] if len(self.keys) == 2 else ["name"] * len(self.keys)
            header = table.separator.join([*example, table.what])
            remedy = f"If it is data, put the columns' names above it, as in {header!r}"
            raise self.doubt(first, f"a title or a header. {remedy}")
        self._check_comments()

    def _may_be_data(self, title: Row) -> bool:
        """The nearer a row above the data is to them, the less it may resemble them."""
        table = self.table
        header = table.header.line if table.header else 0
        if table.is_header(title):
            return False
        if title.line < header:
            return table.fits(title) and all(_stem(x) in self._stems for x in self.names(title))
        if header:
            has_number = title.line > header and any(map(is_number, title.cells))
            return has_number or self._resembles_data(title)
        if title is table.titles[-1] or is_number(title.cells[0]):
            return self._resembles_data(title)
        return self._has_words_of_a_record(title)

    def _stands_out(self, first: Row) -> bool:
        """Whether it has a word of its own, among names of one pattern or among fractions."""
        own = [x for x in self.names(first) if self._stems[_stem(x)] == 1 and _stem(x).isalpha()]
        value, *others = self.table.cells(self.column) or [""]
        is_only_whole = value.isdecimal() and not any(map(str.isdecimal, others))
        is_only_other = len(self._stems) == len(own) + 1 and len(others) > 1
        if len(self.keys) == 2 and self.names(first)[0] == self.names(first)[1]:
            return value == str(len(others))  # the sizes of a sparse matrix, and its entries
        return bool(own and others) and (is_only_whole or is_only_other)

    def _check_comments(self) -> None:
        """A name like #1 makes its line a comment. But #A switches off a row of the name A."""
        table = self.table
        names = self._names if 0 in self.keys else set(table.cells(0))
        for number, text in () if 0 in table.numeric else table.file.lines():
            if re.match(r"[#%!]\w", text):
                row = Row(number, rows.cut(text.strip(), table.separator))
                if self.is_record(row) and row.cells[0][1:] not in names:
                    raise self.doubt(row, "data. If it is, put its first cell in double quotes")

    def check_summaries(self, found: Floats, lines: np.ndarray) -> None:
        """A summary that could be a record must prove itself, and so must a total of lengths."""
        sums = np.concatenate([[0], np.cumsum(found)]) if self.summaries or self._held else found
        previous = 0.0  # the sum down to the last total
        for row in self.summaries + self._held:
            kind = summary(next(filter(None, row.cells))) or summary(row.words[0])
            cell = next(filter(is_number, [row.cell(self.column), *reversed(row.words)]), None)
            has_labels = len(self.keys) == 1 and self.keys[0] not in self.table.numeric
            is_total_length = kind == "total" and len(self.keys) == 2
            needs_proof = self.is_record(row) or kind is None or has_labels or is_total_length
            if cell is None or not needs_proof:
                continue
            above = sums[np.searchsorted(lines, row.line)]
            totals = [sums[-1], above - previous]
            meant = {"mean": [sums[-1] / len(found)], "statistic": []}.get(kind or "total", totals)
            previous = above
            slack = 0 if self.is_record(row) else _ROUNDING / math.sqrt(len(found))
            if not any(self.reader.agrees(cell, value, slack) for value in meant):
                raise self._disagreement(row, kind, sums[-1])

    def _disagreement(self, row: Row, kind: str | None, total: float) -> ValueError:
        if kind is None:
            return self.damage(row)
        if self.is_record(row) or len(self.keys) < 2:
            return self.doubt(row, "data or a summary. If it is data, rename it")
        fault = f"a total, but the lengths add up to {total:.10g}: look for a lost or mistyped row"
        return self.doubt(row, fault)

    def _holds_units(self, column: int) -> bool:
        cells = filter(None, self.table.cells(column))
        return meaning(self.table.names[column]) == "unit" or all(map(is_unit, cells))

    def _check_units(self, row: Row) -> None:
        for column, unit in self._units.items():
            if row.cell(column) not in (unit, ""):
                fault = f"the unit changes from {unit!r} to {row.cell(column)!r}: convert to one"
                raise self.table.file.error(fault, row.line)

    def doubt(self, row: Row, readings: str) -> ValueError:
        """Return an error that says what a row may be, and what to do if it is that."""
        return self._error(row, f"the row {row.text!r:.60} may be {readings}")

    def damage(self, row: Row) -> ValueError:
        """Return an error that says what a row lacks."""
        cell = row.cell(self.column)
        if not self.table.has_shape(row):
            fault = (
                f"the row {row.text!r:.60} has {len(row.cells)} cell(s), and the table has "
                f"{self.table.width}: look for a lost cell, another separator, or one in a cell"
            )
        elif not is_number(cell):
            fault = no_number(self.table.what, cell)
        elif len(self.keys) == 2 and not self.is_record(row):
            fault = "a vertex is missing: fill it in"
        else:
            fault = f"the row {row.text!r:.60} is unlike the others: correct it"
        return self._error(row, fault)

    def _interruption(self, note: Row) -> ValueError:
        if self._is_past_the_end(note):
            return self.damage(note)
        fault = (
            f"the row {note.text!r:.60} parts the data into two lists. If they are two, save each "
            "in a file of its own. If they are one, correct the row or delete it"
        )
        return self.table.file.error(f"{fault}. {OTHER_FORMAT}", note.line)

    def _error(self, row: Row, fault: str) -> ValueError:
        is_at_the_top = self.table.header is None and row.line <= self.table.sample[0].line
        end = f". {OTHER_FORMAT}" if is_at_the_top else ""
        return self.table.file.error(f"{fault}. {HOW_TO_SKIP}{end}", row.line)


def _stem(name: str) -> str:
    """What names of one pattern share: "TM" for TM1 and TM2, "" for A and n7, "0" for numbers."""
    return "0" if is_number(name) else "".join(re.findall(r"[^\W\d_]{2,}", name))
