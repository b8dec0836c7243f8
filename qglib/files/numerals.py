"""Numbers as people write them: decimal commas, grouped digits, Fortran exponents and units."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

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
_PLAIN = {mark: re.compile(rf"\d*([{mark}]\d*)?") for mark in _OTHER}
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}([{_OTHER[mark]}]\d{{3}})+([{mark}]\d*)?") for mark in _OTHER
}
_FOR_NUMPY = {".": str.maketrans("dD", "ee"), ",": str.maketrans("dD,.", "ee.?")}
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
    sign, digits, exponent, bare_exponent, unit = parts.groups("")
    if bare_exponent and digits.isdigit():  # such as 2024-05
        return None
    digits = re.sub("[ '’]", "", digits)
    exponent += bare_exponent
    readings = {}
    for mark, other in _OTHER.items():
        if _PLAIN[mark].fullmatch(digits) or (not exponent and _GROUPED[mark].fullmatch(digits)):
            plain = digits.replace(other, "").replace(mark, ".")
            readings[mark] = float(f"{sign}{plain}e{exponent or 0}")
    return Numeral(readings, unit) if readings else None


def is_number(cell: str) -> bool:
    return cell.isdecimal() or numeral(cell) is not None


def is_word(cell: str) -> bool:
    return not is_number(cell) and not MISSING.fullmatch(cell)


def is_sum(total: float, parts: Any) -> bool:
    """Whether `total` is their sum, perhaps rounded."""
    return math.isclose(total, sum(map(float, parts)), rel_tol=1e-3)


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
    """Reads one column, a batch at a time. The first batch settles its decimal mark.

    `what` is the name of one value, for messages. The table's `separator` hints at the mark.
    """

    def __init__(self, file: TextFile, what: str, separator: str = ",") -> None:
        self._file = file
        self._what = what
        self._mark = file.decimal or ""
        self._grouping = bool(file.decimal)  # whether the other mark is known to group thousands
        self._separator = separator
        self._units: set[str] = set()

    def read(self, cells: Sequence[str], lines: Sequence[int]) -> Floats:
        """Return the values of `cells`, which stand on `lines`."""
        self._mark = self._mark or self._decimal_mark(cells, lines)
        return np.array(list(map(self._value, cells, lines)))

    def read_block(self, lines: list[str], width: int) -> Floats | None:
        """Return the array in lines that hold `width` plain numbers each, quickly, or else None."""
        if self._units != {""} or not any(map(str.strip, lines)):
            return None
        plain = "".join(lines).translate(_FOR_NUMPY[self._mark]).split("\n")
        delimiter = self._separator.strip(" ") or None
        try:
            block = np.loadtxt(plain, comments=None, delimiter=delimiter, ndmin=2)
        except ValueError:
            return None
        return block if block.shape[1] == width and np.isfinite(block).all() else None

    def _decimal_mark(self, cells: Sequence[str], lines: Sequence[int]) -> str:
        """The mark of the first number that has only one reading, or else the likely one."""
        found = {cell: number.values for cell in cells if (number := numeral(cell))}
        for readings in found.values():
            if len(readings) == 1:
                (mark,) = readings
                # 1,234.5 and 1,234,567 show that the other mark groups thousands
                self._grouping = any(x.count(_OTHER[mark]) > (mark not in x) for x in cells)
                return mark
        cell = next((x for x in found if found[x]["."] != found[x][","]), None)
        if cell is None:
            return "," if self._separator == ";" else "."
        mark = "." if "." in cell else ","
        is_usual = mark == "." or self._separator == ";"
        are_small = all(abs(found[x][mark]) < _NEARLY_A_THOUSAND for x in found if mark not in x)
        if is_usual and (are_small or self._separator == ","):
            return mark
        raise self._file.error(
            f"the {self._what} {cell!r} is ambiguous: pass decimal={mark!r} for a decimal mark, "
            f"or decimal={_OTHER[mark]!r} if it groups thousands",
            lines[cells.index(cell)],
        )

    def _value(self, cell: str, line: int) -> float:
        found = numeral(cell)
        named = f"the {self._what} {cell!r:.40}" if cell else f"the {self._what}"
        if found is None:
            fault = "is not a number: correct it" if cell else "is missing: fill it in"
            raise self._file.error(f"{named} {fault}{self._file.or_skip}", line)
        self._units.add(found.unit)
        if len(self._units) > 1:
            fault = "differs in its unit from the first one: use one unit throughout"
        elif self._mark not in found.values or (_OTHER[self._mark] in cell and not self._grouping):
            fault = (
                f"does not fit the decimal mark {self._mark!r}: use one mark throughout, "
                "without grouping thousands, and name it as `decimal`"
            )
        elif not math.isfinite(found.values[self._mark]):
            fault = "is too large: correct it"
        else:
            return found.values[self._mark]
        raise self._file.error(f"{named} {fault}", line)
