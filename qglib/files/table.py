"""A table's columns, and the rows of data in them."""

import itertools
import numbers
import re
from collections.abc import Iterable, Iterator
from typing import Any

from qglib.files.layout import Layout
from qglib.files.names import is_called
from qglib.files.numerals import COMPLEX, UNIT, NumberReader, count_rows, is_number, is_word
from qglib.files.rows import SPACE, Line, Row
from qglib.files.text import HOW_TO_SKIP

_NUMBER_LIKE = re.compile(r"^[-+.]?\d|^[^\w#]+\d[^,]*$|\d\.\d+\W*$")  # 1.5*, <2 or E=1.5
_FAILED = re.compile(r"[-+]?(nan|NaN|[iI]nf)|#[A-Z].*[!?A]|\*{4,}")
_COMPLEX_CELL = re.compile(rf"\(?({'|'.join(COMPLEX)})\)?")
_ANY_UNIT = re.compile(rf"{UNIT.pattern}|\w*met(er|re)s?|inch(es)?|feet")


class Table(Layout):
    """Chooses columns, and checks the rows against the layout."""

    def column(self, choice: Any, argument: str) -> int:
        """Return the column that has this number, or this name in any row of the header."""
        if isinstance(choice, str):
            joined = list(map(" ".join, zip(*self.headers[1::-1], strict=True)))  # with the units
            headers = [*self.headers, joined]
            for matches, names in itertools.product((str.__eq__, is_called), headers):
                found = [i for i, name in enumerate(names) if matches(name, choice.strip())]
                if len(found) == 1:
                    return found[0]
                if found:
                    break
            raise self.choice_error(f"{len(found) or 'no'} columns are called {choice!r}", argument)
        if not isinstance(choice, numbers.Integral) or isinstance(choice, bool):
            raise TypeError(f"{argument} must be a column's name or number, got {choice!r}")
        if not -self.width <= int(choice) < self.width:
            raise self.choice_error(f"there is no column {choice}", argument)
        return int(choice) % self.width

    def choice_error(self, fault: str, argument: str) -> ValueError:
        """Return an error that lists the columns."""
        first = self.sample[0]
        listed = ", ".join(
            f"{i}: {name!r}" if name else f"{i} (starts with {first.cell(i)!r:.30})"
            for i, name in enumerate(self.names)
        )
        message = f"{fault}. Pass `{argument}`, a name or a number. The columns are {listed:.400}"
        text = self.separator.join(first.cells)
        if self.separator == "," and not self.headers and re.search(r"(^|,)\d+,\d+(,|$)", text):
            remedy = "pass decimal=','" if self.width == 2 else "separate the cells by semicolons"
            message += f". But if {text!r:.60} holds a decimal comma, {remedy}"
        elif self.width > 1 and is_number(text):
            message += f". But if {text!r} is one number, save it without grouping the thousands"
        return self.file.error(message, first.line)

    def loadtxt(self, kind: str, columns: Any, first_line: int) -> str:
        """Return the call by which NumPy reads some columns."""
        delimiter = None if self.separator == SPACE else self.separator
        options = f"delimiter={delimiter!r}, skiprows={first_line - 1}, usecols={columns}"
        spelling = f"quotechar='\"', encoding={self.file.encoding!r}"
        return f"numpy.loadtxt(path, {kind}, {options}, {spelling})"

    def real_parts(self, columns: Iterable[int]) -> str:
        """Return how to read the first of these columns that holds complex values, if one does."""
        real = r"converters=lambda z: float(re.split(r'(?<=[\d.]) *[-+,]', z.strip('( '))[0])"
        for i in columns:
            if any(_COMPLEX_CELL.fullmatch(cell[:200]) for cell in self.cells(i)):
                line = next(row.line for row in self.sample if not row.cell(i)[:1].isalpha())
                return f"`{self.loadtxt(real, i, line)}` gives the complex column's real parts"
        return ""

    def only_readable(self, columns: Iterable[int], argument: str) -> int | None:
        """Return a column with a warning, if the cells of its rivals start with no digit."""
        rivals = {i for i in columns if self.may_hold_numbers(i) and not self.is_index(i)}
        real, others = list(rivals & self.numeric), sorted(rivals - self.numeric)
        has_rival = any(re.match(r"[-+.]?\d", cell) for i in others for cell in self.cells(i))
        if len(real) != 1 or not others or has_rival:
            return None
        read, other = (repr(self.names[i] or i) for i in (real[0], others[0]))
        fault = f"the column {read} was read, since the column {other} holds no plain real numbers"
        remedy = self.real_parts(others) or "Otherwise correct the other column"
        self.file.warn(f"{fault}: pass {argument}={real[0]} if that is right. {remedy}")
        return real[0]

    def is_index(self, column: int) -> bool:
        return self.is_nameless(column) or count_rows(self.cells(column))

    def is_nameless(self, column: int) -> bool:
        """Whether it is the first column and the only one without a name, like pandas' index."""
        return column == 0 and not self.names[0] and self.width > 1 and all(self.names[1:])

    def may_hold_numbers(self, column: int) -> bool:
        """Whether a column is numeric, or seems meant to be."""
        cells = list(filter(None, self.cells(column))) or [""]
        has_failed = all(map(_FAILED.fullmatch, cells)) and column < max(self.numeric, default=0)
        is_meant = 2 * sum(bool(_NUMBER_LIKE.search(cell[:100])) for cell in cells) >= len(cells)
        return column in self.numeric or has_failed or is_meant

    def data(self, lines: Iterable[Line], column: int) -> Iterator[Row]:
        """Yield the rows of data among `lines`, without repeats of the header."""
        titles = {tuple(row.cells) for row in self.titles} - {tuple(self.sample[0].cells)}
        for line in lines:
            for row in self.rows([line]):
                if line.is_comment:
                    self._check_comment(row, column)
                elif row.line >= self.sample[0].line and tuple(row.cells) not in titles:
                    yield row

    def _check_comment(self, row: Row, column: int) -> None:
        """A name like #1 makes its line a comment."""
        name = row.cell(0)
        is_known = is_word(name[1:]) and name[1:] in self.known and name not in self.known
        is_switched_off = is_known or 0 in self.numeric
        if re.match(r"[#%!]\w", name) and is_number(row.cell(column)) and not is_switched_off:
            fault = f"the row {name!r:.60} was skipped as a comment: if it is none, rename it"
            self.file.warn(f"{fault}, and otherwise put a space after the {name[0]}", row.line)

    def value_cell(self, row: Row, column: int) -> str:
        """Return the cell of a number, with a unit that the others lack. Refuse a ragged row."""
        size = len(row.cells)
        if size == self.width:
            return row.cell(column)
        needed = max(column, *self.numeric, 0) + 1  # notes may follow, or be left out
        is_short = size <= column or (size < needed and (self.separator == SPACE or not self.name))
        if is_short or (size > self.width and _NUMBER_LIKE.match(row.cell(needed))):
            fault = f"the row has {size} cell{'s' * (size > 1)}, and the table has {self.width}"
            remedy = "look for a lost cell, another separator, or one within a cell"
            raise self.file.error(f"{fault}: {remedy}, or {HOW_TO_SKIP}", row.line)
        has_unit = column + 1 == self.width and UNIT.fullmatch(row.cell(self.width))
        return f"{row.cell(column)} {row.cell(self.width)}" if has_unit else row.cell(column)

    def check_column(self, column: int) -> None:
        """Warn of a first row that may be a title or number the columns, and of mixed units."""
        first = self.sample[0]
        cell, *others = self.cells(column)
        numbers = list(filter(is_number, first.cells))
        start = int(len(numbers) > 2 and numbers[0] == "1" and min(map(len, others), default=0) > 1)
        is_numbered = first.line == 1 and numbers == [str(start + i) for i in range(len(numbers))]
        is_numbered &= self.width > 1 or not all(map(str.isdigit, others))
        is_worded = not self.is_sound(first) and (self.separator == SPACE or is_word(first.cell(0)))
        is_headed = self.name or (self.headers and self.width > 1)
        if others and (is_numbered or (is_worded and not is_headed)):
            remedy = f"write {cell} as {cell}.0" if is_numbered else "head and name the column"
            fault = f"{first.text!r:.60} was read as data, but may be a header or a title"
            self.file.warn(f"{fault}: if so {HOW_TO_SKIP}, and otherwise {remedy}", first.line)
        for other, unit in enumerate(first.cells):
            if not _ANY_UNIT.fullmatch(unit) or (self.name and abs(other - column) > 1):
                continue
            changed = [row for row in self.sample if row.cell(other) not in (unit, "")]
            if changed and all(_ANY_UNIT.fullmatch(row.cell(other)) for row in changed):
                fault = f"the unit changes from {unit!r} to {changed[0].cell(other)!r}"
                self.file.warn(f"{fault}: convert the numbers to one unit", changed[0].line)

    def reader(self, what: str) -> NumberReader:
        return NumberReader(self.file, what, self.decimal, self.separator)
