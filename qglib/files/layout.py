"""Where a table's header and data are, among its titles and comments."""

import itertools
import numbers
import re
import statistics
from collections.abc import Iterable, Iterator
from typing import Any

from qglib._support.costs import Cost
from qglib.files import rows
from qglib.files.names import count_known, is_called, is_index, is_length, is_unit
from qglib.files.numerals import MISSING, are_whole, is_number, is_word
from qglib.files.rows import SPACE, Line, Row
from qglib.files.text import HOW_TO_SKIP, TextFile
from qglib.jobs import require

BATCH = 1000  # lines from which the layout is found, and that are held at a time
_GLANCE = 5000  # characters that show a line to be a whole list
_BYTES_PER_CHARACTER = 80  # once a line is cut into cells
_MISTYPED = re.compile(r"(?!\d+[-./]\d+[-./]\d)(?!.*[^\W\d_]{3})[-+(~<>]?[\dOlI]?[.,]?\d")
_NAME_AND_UNIT = re.compile(r'[^\s"]+(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]|/\s*\S+|in \S+))*')
_PROSE = {"in", "of", "the", "and", "for"}


class Layout:
    """The layout of a table of at least so many `columns`, where the caller made this `choice`.

    `titles` are the rows above the data, and `sample` the first rows of data, whose cells are
    `known`. The `numeric` columns hold numbers. `headers` has the names in each line above the data
    that fits the columns, the nearest first, and `names` the likeliest of them, or blanks.
    """

    def __init__(self, file: TextFile, columns: int, choice: Any, decimal: str | None) -> None:
        self.file = file
        self.decimal = decimal
        self.name = choice if isinstance(choice, str) else None
        if isinstance(choice, numbers.Integral):
            columns = max(columns, int(choice) + 1)
        plain = (line for line in rows.content(file, file.lines()) if not line.is_comment)
        self.lines = list(itertools.islice(plain, BATCH))
        lines = self.lines[:]
        if lines and choice is None:
            lines[-1] = Line(lines[-1].number, lines[-1].text[:_GLANCE])
        texts = [line.text for line in lines]
        require(f"reading {file.name}", Cost(memory=_BYTES_PER_CHARACTER * sum(map(len, texts))))
        name = re.compile(rf"(?<!\w){re.escape(self.name or '')}(?!\w)")
        top = next((i for i, text in enumerate(texts[:-2]) if self.name and name.search(text)), 0)
        self.separator = rows.find_separator(texts[top:], columns, decimal)
        found = list(self.rows(lines))
        if len(found) < 2 and not re.search(r"\d", "".join(row.text for row in found)):
            raise file.error("there is no data: no cell holds a number")
        self.width, self.numeric = _shape(found[top:] or found)
        start = self._start(found)
        self.titles, self.sample = found[:start], found[start:]
        ranks = self._rank_headers()
        self.headers = list(ranks.values())[::-1]
        self.names = ranks[max(ranks)] if ranks else [""] * self.width
        for row in self.titles:
            *words, last = row.text.split(" ")
            shares_word = any(word in self.known and is_word(word) for word in words)
            ends_like_data = is_number(last) and (shares_word or not are_whole([last]))
            if self.is_sound(row) or (ends_like_data and row is self.titles[-1]):
                fault = f"{row.text!r:.60} was taken for a title"
                file.warn(f"{fault}: correct or move it, or {HOW_TO_SKIP}", row.line)

    def rows(self, lines: Iterable[Line]) -> Iterator[Row]:
        for number, text, _ in lines:
            cells = rows.split(rows.without_comment(text, self.separator), self.separator)
            if any(cells):
                yield Row(number, cells)

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.sample]

    def _is_wanted(self, cell: str) -> bool:
        return is_called(cell, self.name) if self.name else is_length(cell)

    def _is_header(self, row: Row) -> bool:
        """Whether it has a wanted name or a unit over numbers, or is ",0,1" as from pandas."""
        cells = list(map(row.cell, self.numeric))
        is_numbered = row.line == 1 and row.cells == ["", *map(str, range(len(row.cells) - 1))]
        has_name = any(map(is_word, cells)) and any(self._is_wanted(x) or is_unit(x) for x in cells)
        return is_numbered or has_name

    def is_sound(self, row: Row) -> bool:
        """Whether a row is as wide as the others, and has numbers and no words where they do."""
        if len(row.cells) <= max(self.numeric, default=0) or any(row.cells[self.width :]):
            return False
        cells = [cell for cell in map(row.cell, self.numeric) if not MISSING.fullmatch(cell)]
        return bool(cells) and all(map(is_number, cells)) and not self._is_header(row)

    def _start(self, found: list[Row]) -> int:
        """The first sound row below a wanted name, or the first damaged one just before it."""
        words = ([cell for cell in map(row.cell, self.numeric) if is_word(cell)] for row in found)
        header = next((i for i, cells in enumerate(words) if any(map(self._is_wanted, cells))), 0)
        places = [*range(header, len(found)), *range(header)]
        is_headed = count_known(found[0].cells) > 1 or self.name in found[0].cells
        sound = (i for i in places if self.is_sound(found[i]))
        start = next(sound, int(is_headed and len(found) > 1))
        self.known = {cell for row in found[start:] for cell in row.cells}
        while start and self._is_like_data(found[start - 1], found[start:]):
            start -= 1
        return start

    def _is_like_data(self, row: Row, below: list[Row]) -> bool:
        """Whether a row has numbers where those below do, or is largely made of their cells."""
        cells = [cell for cell in map(row.cell, self.numeric) if cell.strip("-")]
        are_mistyped = all(MISSING.fullmatch(cell) or _MISTYPED.match(cell) for cell in cells)
        pairs = (pair for other in below for pair in zip(row.cells, other.cells, strict=False))
        recurs = any(cell == other and is_word(cell) for cell, other in pairs)
        words = re.findall(r"[^\s,;|]+", row.text)
        is_echo = 2 * sum(word in self.known or is_number(word) for word in words) > len(words)
        is_damaged = ((cells and are_mistyped) or recurs) and not any(row.cells[self.width :])
        is_header = self._is_header(row) or count_known(row.cells) > 1
        return bool(any(map(is_number, cells)) or is_damaged or is_echo) and not is_header

    def _rank_headers(self) -> dict[tuple, list[str]]:
        """Known names rank first, then rows before comments, and words before units or types."""
        first = self.sample[0].line
        lines = rows.content(self.file, self.file.lines())
        above = list(itertools.takewhile(lambda line: line.number < first, lines))
        ranks = {}
        for line in above[-BATCH:]:
            if names := self._fitted(line):
                words = {name for name in names if name.strip("-") and not is_unit(name)}
                standing = (not line.is_comment) + (not line.is_comment or line is above[-1])
                ranks[count_known(names) > 1, standing, len(words), line.number] = names
        return ranks

    def _fitted(self, line: Line) -> list[str]:
        """A name for each column, or none if the line does not fit them."""
        widest = max(len(row.cells) for row in self.sample)
        for names in self._cuts(line):
            if len(names) == self.width or len(names) == widest > self.width:
                return names[: self.width] if any(names[1:]) or self.width == 1 else []
            is_meant = any(map(self._is_wanted, names)) if self.name else count_known(names) > 1
            if is_meant and not line.is_comment and self._lacks_row_names(names):
                return ["", *names]
            if is_meant and max(self.numeric, default=0) < len(names) < self.width:
                return names + [""] * (self.width - len(names))  # only notes have no name
        return []

    def _cuts(self, line: Line) -> Iterator[list[str]]:
        """The ways to cut a line into names, which may hold spaces. Prose holds no names."""
        bare = re.sub(r"^[#%/! ]+(\w+: )?", "", line.text)
        for text in (bare, line.text) if line.is_comment else (line.text,):
            if self.separator != SPACE:
                yield rows.split(text, self.separator)[: None if line.is_comment else self.width]
            cuts = [] if '"' in text else [_NAME_AND_UNIT.findall(text), re.split(r"\s\s+", text)]
            for names in cuts + [rows.split(text, mark) for mark in (SPACE, "\t", ",", ";")]:
                is_named = self.name and any(map(self._is_wanted, names))
                marked = {name.endswith((",", ";")) for name in names[:-1]}  # all names, or none
                are_names = len(marked) < 2 and _PROSE.isdisjoint(names[1:])
                if (self.separator == SPACE or is_named) and are_names:
                    yield [name.strip(",;") for name in names]

    def _lacks_row_names(self, names: list[str]) -> bool:
        """Whether a header is one cell short since the rows have names, as R writes them."""
        first = self.cells(0)
        if len(names) != self.width - 1 or len(set(first)) < len(first) or not are_whole(first):
            return False
        heads_first = (is_index(names[0]) or names[0] == "n") and not are_whole(self.cells(1))
        wanted = {i + 1 for i, name in enumerate(names) if self._is_wanted(name)}
        return wanted <= self.numeric and not heads_first


def _shape(found: list[Row]) -> tuple[int, set[int]]:
    """The usual number of cells, without blank columns at the end, and the numeric columns."""
    body = [row for row in found if any(map(is_number, row.cells))] or found
    body = body[-max(len(body) // 2, 5) :]
    width = max(statistics.multimode(len(row.cells) for row in body))
    usual = [row for row in found if len(row.cells) <= width]
    width = max(i + 1 for row in usual for i, cell in enumerate(row.cells) if cell)
    numeric = set()
    for column in range(width):
        filled = [row.cell(column) for row in body if not MISSING.fullmatch(row.cell(column))]
        if filled and 2 * sum(map(is_number, filled)) >= len(filled):
            numeric.add(column)
    return width, numeric
