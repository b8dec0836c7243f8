"""Numbers as people write them: decimal commas, grouped digits, Fortran exponents and units."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qglib._support.checks import Floats
from qglib.files.text import TextFile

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
_PLAIN = {mark: re.compile(rf"\d*[{mark}]?\d*") for mark in _OTHER}
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}([{_OTHER[mark]}]\d{{3}})+([{mark}]\d*)?") for mark in _OTHER
}
_NEARLY_A_THOUSAND = 100


class Numeral(NamedTuple):
    """A number's value for each decimal mark with which it can be read, and its unit."""

    values: dict[str, float]
    unit: str


def numeral(cell: str) -> Numeral | None:
    """Return the readings of a cell, or None if it is no number."""
    parts = _NUMERAL.fullmatch(cell.translate(_TYPOGRAPHY).strip())
    if parts is None:
        return None
    digits = re.sub("[ '’]", "", parts["digits"])
    exponent = parts["exponent"] or parts["bare"]
    if parts["bare"] and digits.isdigit():  # such as 2024-05
        return None
    values = {}
    for mark, other in _OTHER.items():
        if _PLAIN[mark].fullmatch(digits) or (not exponent and _GROUPED[mark].fullmatch(digits)):
            plain = digits.replace(other, "").replace(mark, ".")
            values[mark] = float(f"{parts['sign']}{plain}e{exponent or 0}")
    return Numeral(values, parts["unit"] or "") if values else None


def _is_grouped(cell: str, mark: str) -> bool:
    """Whether a cell shows that the other mark groups thousands, as 1,234.5 and 1,234,567 do."""
    return cell.count(_OTHER[mark]) > (mark not in cell)


def check_decimal(decimal: object) -> None:
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")


class NumberReader:
    """Reads one column, a batch at a time. The first batch settles its decimal mark and its unit.

    Parameters
    ----------
    what : str
        The name of one value, for messages.
    separator : str or None
        That of the table, which hints at the decimal mark.
    """

    def __init__(
        self, file: TextFile, what: str, decimal: str | None, separator: str | None = None
    ) -> None:
        self._file = file
        self._what = what
        self._mark = decimal or ""
        self._grouping = bool(decimal)  # whether the other mark is known to group thousands
        self._separator = separator
        self._unit: str | None = None
        self._way_to_skip = "" if file.is_xml() else ", or put # before the line to skip it"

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
        separator = self._separator or " "
        allowed = f"0123456789eEdD+- \t\n{self._mark}{separator}".encode()
        is_plain = text.isascii() and not text.encode().translate(None, allowed)
        if self._unit != "" or self._mark == separator or not is_plain or not text.strip():
            return None
        text = text.replace(self._mark, ".").replace("d", "e").replace("D", "e")
        try:
            block = np.loadtxt(text.split("\n"), delimiter=separator.strip(" ") or None, ndmin=2)
        except ValueError:
            return None
        return block if block.shape[1] == width and np.isfinite(block).all() else None

    def _decimal_mark(self, cells: Sequence[str], lines: Sequence[int]) -> str:
        """The mark of the first number that has only one reading, or else the likely one."""
        doubtful = None
        largest_whole = 0.0
        for cell, line in zip(cells, lines, strict=True):
            found = numeral(cell)
            values = found.values if found else {}
            if len(values) == 1:
                (mark,) = values
                self._grouping = any(_is_grouped(other, mark) for other in cells)
                return mark
            if values and values["."] != values[","]:
                doubtful = doubtful or (cell, line, min(values, key=lambda m: abs(values[m])))
            elif values:
                largest_whole = max(largest_whole, abs(values["."]))
        if doubtful is None:
            return "," if self._separator == ";" else "."
        cell, line, mark = doubtful
        is_usual = mark == "." or self._separator == ";"
        if is_usual and (largest_whole < _NEARLY_A_THOUSAND or self._separator == ","):
            return mark
        raise self._file.error(
            f"the {self._what} {cell.strip()!r} is ambiguous: pass decimal={mark!r} if that is "
            f"the decimal mark, or decimal={_OTHER[mark]!r} if it groups thousands",
            line,
        )

    def _value(self, cell: str, line: int) -> float:
        found = numeral(cell)
        named = f"the {self._what} {cell.strip()!r:.40}"
        if not cell.strip():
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
