"""Which character separates a table's cells."""

import re
import statistics
from typing import NamedTuple

from qglib.files.numerals import count_rows, is_number, is_unit, numeral
from qglib.files.rows import SEPARATORS, SPACE, body, cut, most
from qglib.files.text import Line, TextFile

# A cell does not read 05 or 25E+00, or hold two numbers. So such a comma is a decimal mark.
_NO_CELL = re.compile(r",0\d|,\d+[eE]|\d\s+\d+,|,\d+\s+\d")


def find_separator(file: TextFile, lines: list[Line], columns: int) -> str:
    """Return the separator that cuts the lines best, into at least so many `columns`."""
    tables = {mark: [cut(text, mark) for _, text in lines] for mark in SEPARATORS}
    numbered = [
        i for i in range(len(lines)) if any(_has_number(table[i]) for table in tables.values())
    ]
    data = body(numbered)
    if not data:
        return SPACE
    merits = {mark: _merits(tables[mark], data, mark, columns) for mark in SEPARATORS}
    best = max(SEPARATORS, key=merits.__getitem__)
    if best != "," or not (merits[SPACE].has_numbers and merits[SPACE].is_clean):
        return best
    # The spaces alone would do too, with each comma as the decimal mark of a number.
    words = {i: [x for x in tables[SPACE][i] if re.search(r"\d,\d", x)] for i in numbered}
    doubtful = [i for i in numbered if words[i]]
    if not doubtful or not all(is_number(word) for i in doubtful for word in words[i]):
        return best
    if not merits[SPACE].is_wide:
        return SPACE if any(re.search(r",0\d+$", lines[i][1]) for i in doubtful) else best
    above = next((lines[i][1] for i in reversed(range(doubtful[0])) if i not in words), "")
    return _comma_or_space(file, [lines[i] for i in doubtful], above)


class _Merits(NamedTuple):
    """How well a separator cuts a table. The weightiest point comes first."""

    is_wide: bool
    has_numbers: bool
    is_clean: bool  # most rows have no cell that holds another separator
    is_even: bool
    rows_of_that_width: int  # the header too, which decides a tie


def _merits(table: list[list[str]], data: list[int], mark: str, columns: int) -> _Merits:
    rows = [table[i] for i in data]
    width = statistics.mode(map(len, rows))
    return _Merits(
        is_wide=width >= max(columns, 1 if mark == SPACE else 2),
        has_numbers=most(map(_has_number, rows)),
        is_clean=not most(any(map(_holds_a_separator, cells)) for cells in rows),
        is_even=all(len(cells) == width for cells in filter(_has_number, rows)),
        rows_of_that_width=0 if mark == SPACE else sum(len(cells) == width for cells in table),
    )


def _has_number(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def _holds_a_separator(cell: str) -> bool:
    """Whether it looks like several cells, such as "A;1" or "A,"."""
    pieces = re.split("[\t;|,]", cell)
    is_cut = len(pieces) > 1 and any(not piece or is_number(piece) for piece in pieces)
    return is_cut and (cell.endswith(",") or not is_number(cell))


def _comma_or_space(file: TextFile, lines: list[Line], above: str) -> str:
    """Decide whether 523,2 is one number or two cells. `above` is the line above the numbers."""
    texts = [text for _, text in lines]
    names = cut(above, ",")
    if file.decimal == ",":
        return SPACE
    if len(names) == len(cut(texts[0], ",")) and ", " not in above and not is_unit(names[-1]):
        return ","
    found = [numeral(word) for text in texts for word in cut(text, SPACE) if "," in word]
    may_group = all(number and "." in number.values for number in found)
    if file.decimal:
        return SPACE if may_group else ","
    if any(map(_NO_CELL.search, texts)):
        return SPACE
    if above and not may_group and not count_rows([text.partition(",")[0] for text in texts]):
        return SPACE  # there is one name above them, and the first part is no index
    grouping = ", or decimal='.' if it groups thousands" if may_group else ""
    raise file.error(
        f"the comma in {texts[0]!r:.40} is ambiguous: pass decimal=',' for a decimal mark"
        f"{grouping}. If it separates two columns, put their names above them, as in a,b",
        lines[0][0],
    )
