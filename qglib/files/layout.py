"""Where a table's data start, which pattern its rows have, and which lines name its columns."""

import itertools
import re
import statistics
from collections import deque
from collections.abc import Iterable, Iterator

from qglib._support.costs import Cost
from qglib.files import rows
from qglib.files.names import count_known, is_aside, is_called, is_length, is_unit
from qglib.files.numerals import MISSING, are_whole, is_number, is_word
from qglib.files.rows import SPACE, Line, Row
from qglib.files.text import TextFile
from qglib.jobs import require

BATCH = 1000  # lines from which the layout is found, and that are held at a time
_GLANCE = 5000  # characters that show a line to be a whole list
_BYTES_PER_CHARACTER = 80  # once a line is cut into cells
_NAME_AND_UNIT = re.compile(r'"[^"]*"|\S+(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]|/\s*\S+|in \S+))*')


class Layout:
    """The layout of a table of at least so many `columns`, of which the caller made this `choice`.

    Most rows have `width` cells, and numbers in the `numeric` columns. `sample` has the first rows
    of data, and `titles` the rows above them. `names`, which may be blank, is the likeliest of the
    `headers`.
    """

    def __init__(self, file: TextFile, columns: int, choice: object) -> None:
        self.file = file
        self.name = choice if isinstance(choice, str) else None
        plain = (line for line in rows.content(file) if not line.is_comment)
        lines = list(itertools.islice(plain, BATCH))
        if lines and choice is None:
            lines[-1] = Line(lines[-1].number, lines[-1].text[:_GLANCE])
        texts = [line.text for line in lines]
        require(f"reading {file.name}", Cost(memory=_BYTES_PER_CHARACTER * sum(map(len, texts))))
        name = re.compile(rf"(?<!\w){re.escape(self.name or '')}(?!\w)")
        top = next((i for i, text in enumerate(texts[:-2]) if self.name and name.search(text)), 0)
        self.separator = rows.find_separator(texts[top:], columns, file.decimal)
        found = list(self.rows(lines))
        if len(found) < 2 and not re.search(r"\d", "".join(row.text for row in found)):
            raise file.error("there is no data: no cell holds a number")
        self.width, self.numeric = _pattern(found[top:] or found)
        start = self._start(found)
        self.titles, self.sample = found[:start], found[start:]
        self.headers = _headers(self)
        self.names = self.headers[0] if self.headers else [""] * self.width

    def rows(self, lines: Iterable[Line]) -> Iterator[Row]:
        for number, text, _ in lines:
            cells = rows.split(rows.without_comment(text, self.separator), self.separator)
            if any(cells):
                yield Row(number, cells)

    def data(self, lines: Iterable[Line]) -> list[Row]:
        """Return the rows among `lines`, without the comments, the titles and their repeats."""
        repeats = {tuple(row.cells) for row in self.titles}
        found = self.rows(x for x in lines if x.number >= self.sample[0].line and not x.is_comment)
        return [row for row in found if tuple(row.cells) not in repeats]

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.sample]

    def is_wanted(self, name: str) -> bool:
        return is_called(name, self.name) if self.name else is_length(name)

    def is_meant(self, names: list[str]) -> bool:
        """Whether they include the caller's name, or else two that are usual for edges."""
        return any(map(self.is_wanted, names)) if self.name else count_known(names) > 1

    def is_header(self, row: Row) -> bool:
        """Whether it has a wanted name or a unit over numbers, or is ",0,1" as from pandas."""
        cells = list(map(row.cell, self.numeric))
        is_named = any(map(is_word, cells)) and any(self.is_wanted(x) or is_unit(x) for x in cells)
        return is_named or (row.is_numbered and not row.cells[0])

    def fits(self, row: Row) -> bool:
        """Whether a row is as wide as the others, and has no words where they have numbers."""
        if len(row.cells) <= max(self.numeric, default=0) or any(row.cells[self.width :]):
            return False
        return self._has_number(row) and not any(is_word(row.cell(i)) for i in self.numeric)

    def _has_number(self, row: Row) -> bool:
        return any(is_number(row.cell(i)) for i in self.numeric) and not self.is_header(row)

    def _start(self, found: list[Row]) -> int:
        """The first row that fits, below any header, or the rows with numbers that lead to it."""
        places = [i for i, row in enumerate(found) if self.fits(row)]
        if not places:
            return int(len(found) > 1 and self.is_meant(found[0].cells))
        header = next((i for i in range(places[-1]) if self.is_header(found[i])), 0)
        start = next(i for i in places if i >= header)
        while start and self._has_number(found[start - 1]):
            start -= 1
        return start


def _pattern(found: list[Row]) -> tuple[int, set[int]]:
    """The usual number of cells, without blank columns at the end, and the numeric columns."""
    body = rows.later_half([row for row in found if any(map(is_number, row.cells))] or found)
    width = max(statistics.multimode(len(row.cells) for row in body))
    usual = [row for row in found if len(row.cells) <= width]
    width = max(i + 1 for row in usual for i, cell in enumerate(row.cells) if cell)
    numeric = set()
    for column in range(width):
        filled = [row.cell(column) for row in body if not MISSING.fullmatch(row.cell(column))]
        if filled and 2 * sum(map(is_number, filled)) >= len(filled):
            numeric.add(column)
    return width, numeric


def _headers(table: Layout) -> list[list[str]]:
    """Return the names in each line above the data that can be a header, the likeliest first.

    Usual names rank first, then rows before comments, and many words before units or types.
    """
    above = itertools.takewhile(lambda x: x.number < table.sample[0].line, rows.content(table.file))
    widths = {table.width, max(len(row.cells) for row in table.sample)}
    has_row_numbers = _has_row_numbers(table)
    ranked = []
    for line in deque(above, BATCH):
        bare = re.sub(r"^[#%/! ]+(\w+: )?", "", line.text) if line.is_comment else line.text
        texts = [bare, line.text] if has_row_numbers else [bare]  # these may be called #
        cuts = [names for text in texts for names in _cuts(table, text, line.is_comment)]
        whole = [names[: table.width] for names in cuts if len(names) in widths]
        filled = [_filled_up(table, names) for names in cuts]
        if names := next(filter(any, whole + filled), None):
            words = len({name for name in names if is_word(name) and not is_unit(name)})
            rank = count_known(names) > 1, words > 1, not line.is_comment, words, line.number
            ranked.append((rank, names))
    return [names for _, names in sorted(ranked, reverse=True)]


def _cuts(table: Layout, text: str, is_comment: bool) -> Iterator[list[str]]:
    """A line is cut as the data are. Another cut counts if it gives the names that are meant."""
    cuts = [(mark, rows.split(text, mark)) for mark in "\t;,|"]
    if not re.search("[,;]", re.sub(r'"[^"]*"|\(.*?\)', "", text)):
        cuts.append((SPACE, [name.strip("\"'") for name in _NAME_AND_UNIT.findall(text)]))
    cuts.append((SPACE, re.split(r"\s\s+", text)))
    for mark, names in cuts:
        is_prose = is_comment and any(map(is_number, names))
        is_title = table.width > 1 and not any(names[1:])
        is_like_data = table.separator in (mark, SPACE)
        if table.is_meant(names) or (is_like_data and not is_prose and not is_title):
            yield names


def _has_row_numbers(table: Layout) -> bool:
    """Whether the first column may be the odd one out. A unit after the numbers would be."""
    first = table.cells(0)
    has_unit = all(map(is_unit, table.cells(table.width - 1)))
    return len(set(first)) == len(first) and are_whole(first) and not has_unit


def _filled_up(table: Layout, names: list[str]) -> list[str]:
    """Add what a short header may lack: a name for the row numbers of R, or for notes."""
    lacking = table.width - len(names)
    if lacking < 0 or not table.is_meant(names):
        return []
    is_first_named = (is_aside(names[0]) or names[0] == "n") and not are_whole(table.cells(1))
    shifted = {i + 1 for i, name in enumerate(names) if table.is_wanted(name)}
    if lacking == 1 and _has_row_numbers(table) and shifted <= table.numeric and not is_first_named:
        return ["", *names]
    has_unit = any(map(is_unit, table.sample[0].cells[: len(names)]))
    return [] if has_unit or max(table.numeric, default=0) >= len(names) else names + lacking * [""]
