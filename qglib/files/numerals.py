"""Numbers as people write them: decimal commas, grouped digits, Fortran exponents and units."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qglib._support.checks import Floats
from qglib.files.text import HOW_TO_SKIP, TextFile

UNIT = re.compile(r"[kcmµμun]?m|in|ft|[kMGT]?Hz|[mkMG]?eV|1/c?m|c?m\^?-1")
_NUMERAL = re.compile(
    rf"""(?P<sign>[+-]?)
    (?P<digits>\d{{1,3}}(?:[ '’]\d{{3}})+(?:[.,]\d*)?|[.,]?\d[\d.,]*)
    (?:[eEdDqQ](?P<exponent>[+-]?\d+)|(?<=\d{{4}})(?P<bare>[+-]\d{{1,3}}))?  # Fortran may omit E
    (?:\(\d+\)|\ *(?:±|\+/-)\ *\d+(?:[.,]\d+)?)?  # an uncertainty
    \ *(?P<unit>{UNIT.pattern})?""",
    re.VERBOSE,
)
_TYPOGRAPHY = str.maketrans("−–－＋．，\xa0\u202f\u2009", "---+.,   ")
_OTHER = {".": ",", ",": "."}
_PLAIN = {mark: re.compile(rf"\d*([{mark}]\d*)?") for mark in _OTHER}
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}([{_OTHER[mark]}]\d{{3}})+([{mark}]\d*)?") for mark in _OTHER
}
_NEARLY_A_THOUSAND = 100
_PLAIN_FRACTION = re.compile(r"-?\d+\.(?!\d{3}$)\d+([eE][-+]?\d+)?")
MISSING = re.compile(r'[-?*"]*|[+-]?(nan|NaN|NAN|[iI]nf)|<?NA>?|n/a|N/A|null|NULL|[nN]one|#[A-Z].*')


class Numeral(NamedTuple):
    """A number's value for each decimal mark with which it can be read, and its unit."""

    values: dict[str, float]
    unit: str


def numeral(cell: str) -> Numeral | None:
    """Return the readings of a cell, or None if it is no number."""
    if _PLAIN_FRACTION.fullmatch(cell):  # the usual case, kept quick
        return Numeral({".": float(cell)}, "")
    parts = _NUMERAL.fullmatch(cell.translate(_TYPOGRAPHY).strip())
    if parts is None:
        return None
    digits = re.sub("[ '’]", "", parts["digits"])
    exponent = parts["exponent"] or parts["bare"]
    if parts["bare"] and digits.isdigit():  # such as 2024-05
        return None
    readings = {}
    for mark, other in _OTHER.items():
        if _PLAIN[mark].fullmatch(digits) or (not exponent and _GROUPED[mark].fullmatch(digits)):
            plain = digits.replace(other, "").replace(mark, ".")
            readings[mark] = float(f"{parts['sign']}{plain}e{exponent or 0}")
    return Numeral(readings, parts["unit"] or "") if readings else None


def is_number(cell: str) -> bool:
    return cell.isdecimal() or numeral(cell) is not None


def is_word(cell: str) -> bool:
    return not is_number(cell) and not MISSING.fullmatch(cell)


def is_sum(total: float, parts: Any) -> bool:
    """Whether `total` is their sum, perhaps rounded."""
    return len(parts) > 1 and math.isclose(total, sum(map(float, parts)), rel_tol=1e-3)


def values(cells: Iterable[str]) -> list[float]:
    """Return the numbers among `cells`, with any lone point or comma as the decimal mark."""
    return [min(found.values.values(), key=abs) for found in map(numeral, cells) if found]


def are_whole(cells: Iterable[str]) -> bool:
    return all(value.is_integer() for value in values(cells))


def count_rows(cells: list[str]) -> bool:
    """Whether the numbers in `cells` go up, or down, in steps of one. A few may be left out."""
    steps = [after - before for before, after in itertools.pairwise(values(cells))]
    return are_whole(cells) and max(steps.count(1), steps.count(-1)) > 0.75 * len(steps)


class NumberReader:
    """Reads one column, a batch at a time. The first batch settles its decimal mark and its unit.

    `what` is the name of one value, for messages. The table's `separator` hints at the mark.
    """

    def __init__(self, file: TextFile, what: str, decimal: str | None, separator: str) -> None:
        if decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
        self._file = file
        self._what = what
        self._mark = decimal or ""
        self._grouping = bool(decimal)  # whether the other mark is known to group thousands
        self._separator = separator
        self._unit: str | None = None
        self._way_to_skip = "" if file.is_xml() else f", or {HOW_TO_SKIP}"

    def read(self, cells: Sequence[str], lines: Sequence[int]) -> Floats:
        """Return the values of `cells`, which stand on `lines`."""
        if self._unit is None:
            first = numeral(cells[0])
            self._unit = first.unit if first else ""
            self._mark = self._mark or self._decimal_mark(cells, lines)
        return np.array(list(map(self._value, cells, lines)))

    def read_block(self, lines: list[str], width: int) -> Floats | None:
        """Return the array in lines that hold `width` plain numbers each, quickly, or else None."""
        text = "".join(lines)
        allowed = f"0123456789eEdD+- \t\n{self._mark}{self._separator}".encode()
        is_plain = text.strip() and not text.encode().translate(None, allowed)
        if self._unit != "" or self._mark == self._separator or not is_plain:
            return None
        plain = text.replace(self._mark, ".").replace("d", "e").replace("D", "e").split("\n")
        try:
            block = np.loadtxt(plain, delimiter=self._separator.strip(" ") or None, ndmin=2)
        except ValueError:
            return None
        return block if block.shape[1] == width and np.isfinite(block).all() else None

    def _decimal_mark(self, cells: Sequence[str], lines: Sequence[int]) -> str:
        """The mark of the first number that has only one reading, or else the likely one."""
        found = zip(map(numeral, cells), cells, lines, strict=True)
        readings = [(number.values, cell, line) for number, cell, line in found if number]
        if sure := [marks for marks, _, _ in readings if len(marks) == 1]:
            (mark,) = sure[0]
            # 1,234.5 and 1,234,567 show that the other mark groups thousands
            self._grouping = any(cell.count(_OTHER[mark]) > (mark not in cell) for cell in cells)
            return mark
        doubtful = [(cell, line) for marks, cell, line in readings if marks["."] != marks[","]]
        wholes = [abs(marks["."]) for marks, _, _ in readings if marks["."] == marks[","]]
        if not doubtful:
            return "," if self._separator == ";" else "."
        cell, line = doubtful[0]
        mark = "." if "." in cell else ","
        is_usual = mark == "." or self._separator == ";"
        if is_usual and (max(wholes, default=0) < _NEARLY_A_THOUSAND or self._separator == ","):
            return mark
        fault = f"the {self._what} {cell!r} is ambiguous: pass decimal={mark!r} for a decimal mark"
        raise self._file.error(f"{fault}, or decimal={_OTHER[mark]!r} if it groups thousands", line)

    def _value(self, cell: str, line: int) -> float:
        found = numeral(cell)
        named = f"the {self._what} {cell!r:.40}"
        if not cell:
            fault = f"the {self._what} is missing: fill it in{self._way_to_skip}"
        elif found is None:
            fault = f"{named} is not a number: correct it{self._way_to_skip}"
        elif found.unit != self._unit:
            fault = f"{named} differs in its unit from the first one: use one unit throughout"
        elif self._mark not in found.values or (_OTHER[self._mark] in cell and not self._grouping):
            fault = (
                f"{named} does not fit the decimal mark {self._mark!r}: use one mark throughout, "
                "without grouping thousands, and name it as `decimal`"
            )
        elif not math.isfinite(found.values[self._mark]):
            fault = f"{named} is too large: correct it"
        else:
            return found.values[self._mark]
        raise self._file.error(fault, line)
