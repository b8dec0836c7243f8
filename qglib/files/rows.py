"""Lines as rows of cells, without their comments."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qglib._support.costs import Cost
from qglib.files.numerals import UNIT, is_number
from qglib.files.text import OTHER_FORMAT, Line, TextFile
from qglib.jobs import require

SPACE = " "  # the separator that stands for any run of spaces and tabs
SEPARATORS = "\t;|," + SPACE
COMMENT = re.compile(r'\s*(#(?!N/A|NV|NUM!|VALUE!|DIV/0!|REF!|NAME\?|NULL!)|%|//|!|"# )')
# A comment after the cells. "5 % loss" and "#1" may be names, but do not follow a fraction.
_TRAILING_COMMENT = re.compile(r"[ \t](#|//|!)(\s|$)|(\.\d{1,30}) +[#%!]")
_RULE = re.compile(r"[-=_*+|:~ \t]{3,}|```\w*|\s*")
_PADDING = " \n\xa0\u3000\ufeff\u200b\x1a\x0c"  # of a line, where a tab may end a blank cell
_SPACE_BETWEEN_CELLS = re.compile(r"\t|(?<!\d)\xa0|\xa0(?!\d{3}(?!\d))")  # not one in 1 000
_SPACE_IN_A_CELL = re.compile(
    rf"""(?<=\S)\ +[(\[](1/)?[^\W\d]  # f (GHz)
    | (?<=[^\W\d])\ +(in|/)\ +({UNIT.pattern})(?!\S)  # f in GHz
    | [.,]\d{{1,30}}([eEdD][-+]?\d+)?\ +({UNIT.pattern})(?!\S)  # 1.5 GHz
    | (?<=\d)\ +({UNIT.pattern})$  # 2 GHz, at the end
    | (?<=\d)\ +(±|\+/-)\ +  # 1.5 ± 0.1
    """,
    re.VERBOSE,
)
_ONLY_NUMBERS = re.compile(r"[-+.,\deE ]*")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.*)'""")  # by a spreadsheet, or by Python
_GLANCE = 5000  # characters of a line that show its separator
_BYTES_PER_CHARACTER = 30  # once a line is cut into cells


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    @property
    def words(self) -> list[str]:
        """The cells that any separator would give. A comma between digits is none."""
        return re.split(r"[ \t\n;|]+|(?<!\d), *", self.text)


def content(lines: Iterable[Line]) -> Iterator[Line]:
    """Yield the lines that are not blank, and no comments or rules."""
    for number, line in lines:
        text = line.strip(_PADDING)
        if not COMMENT.match(text) and not _RULE.fullmatch(text):
            yield number, text


def require_room(file: TextFile, characters: int) -> None:
    require(f"cutting the lines of {file.name}", Cost(memory=_BYTES_PER_CHARACTER * characters))


def split(file: TextFile, lines: Iterable[Line], separator: str) -> Iterator[Row]:
    """Yield the rows that are not blank. A quoted cell may run over several lines."""
    numbers: list[int] = []  # of the lines of the row at hand

    def texts() -> Iterator[str]:
        for number, text in lines:
            numbers.append(number)
            if len(text) > _GLANCE:
                require_room(file, len(text))
            yield _prepared(text, separator) + "\n"

    try:
        for cells in csv.reader(texts(), delimiter=separator, skipinitialspace=True):
            if len(numbers) > 1 and any(_has_swallowed_a_row(cell, separator) for cell in cells):
                fault = "a quote is not closed on this line: close it, or remove it"
                raise file.error(fault, numbers[0])
            if any(cells := list(map(_trimmed, cells))):
                yield Row(numbers[0], cells)
            numbers.clear()
    except csv.Error as error:
        raise file.error(f"a cell is too long ({error}). {OTHER_FORMAT}", numbers[0]) from None


def _has_swallowed_a_row(cell: str, separator: str) -> bool:
    """A stray quote, such as a ditto mark, makes one cell of all that follows it."""
    if "\n" not in cell or not re.search(r"\d", cell):
        return False
    return separator in cell or any(is_number(line.strip()) for line in cell.splitlines())


def cut(text: str, separator: str) -> list[str]:
    """Return the cells at the start of one line."""
    prepared = _prepared(text[:_GLANCE], separator)
    cells = next(csv.reader([prepared], delimiter=separator, skipinitialspace=True))
    return list(map(_trimmed, cells))


def _prepared(text: str, separator: str) -> str:
    """Drop a comment after the last cell, and leave only such spaces as separate cells."""
    if comment := _TRAILING_COMMENT.search(text, text.rfind('"') + 1):
        text = text[: comment.start()] + (comment[3] or "")
    if separator != SPACE or _ONLY_NUMBERS.fullmatch(text):
        return text
    text = _SPACE_BETWEEN_CELLS.sub(" ", text).strip()
    return _SPACE_IN_A_CELL.sub(lambda found: found[0].replace(" ", "\xa0"), text)


def _trimmed(cell: str) -> str:
    cell = cell.strip(_PADDING + "\t")
    if cell.endswith(("'", '"')) and (wrapped := _KEPT_AS_TEXT.fullmatch(cell)):
        return (wrapped[1] or wrapped[2] or "").strip()
    return cell


def body(items: list) -> list:
    """Return the later half, since titles come first and may hold numbers too."""
    return items[-max(len(items) // 2, 5) :]


def most(truths: Iterable[object]) -> bool:
    found = list(map(bool, truths))
    return 2 * sum(found) > len(found)
