"""Numbers as people write them: decimal commas, grouped digits, Fortran exponents and units."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qglib._support.checks import Floats
from qglib.files.text import TextFile

UNIT = re.compile(r"[kcmµμun]?m|in|ft|[kMGT]?Hz|[mkMG]?eV|1/c?m|c?m\^?-1")
MISSING = re.compile(r'[-?*"]*|[+-]?(nan|NaN|NAN|[iI]nf)|<?NA>?|n/a|N/A|null|NULL|[nN]one|#[A-Z].*')
_NUMERAL = re.compile(
    rf"""(?P<sign>[+-]?)
    (?P<digits>\d{{1,3}}(?:[ '’]\d{{3}})+(?:[.,]\d*)?|[.,]?\d[\d.,]*)
    (?:[eEdDqQ](?P<exponent>[+-]?\d+)|(?<=\d{{4}})(?P<bare>[+-]\d{{1,3}}))?  # Fortran may omit E
    (?:\(\d+\)|\ *(?:±|\+/-)\ *\d+(?:[.,]\d+)?)?  # an uncertainty
    \ *(?P<unit>{UNIT.pattern})?""",
    re.VERBOSE,
)
_PLAIN_FRACTION = re.compile(r"-?\d+\.(?!\d{3}$)\d+([eE][-+]?\d+)?")
_TYPOGRAPHY = str.maketrans("−–－＋．，\xa0\u202f\u2009", "---+.,   ")
_OTHER = {".": ",", ",": "."}
_UNGROUPED = {mark: re.compile(rf"\d*([{mark}]\d*)?") for mark in _OTHER}
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}([{_OTHER[mark]}]\d{{3}})+([{mark}]\d*)?") for mark in _OTHER
}
_FOR_NUMPY = {".": str.maketrans("dD", "ee"), ",": str.maketrans("dD,.", "ee.?")}
_NEARLY_A_THOUSAND = 100
_IN_FORMULAS_AND_DATES = re.compile(
    r"(?i)π|√|(?<![^\W\d])(pi|sqrt|exp|log|ln|a?(sin|cos|tan)|im|[ap]m"
    r"|jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])(?![^\W\d])"
)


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
        is_grouped = not exponent and _GROUPED[mark].fullmatch(digits)
        if is_grouped or _UNGROUPED[mark].fullmatch(digits):
            plain = digits.replace(other, "").replace(mark, ".")
            readings[mark] = float(f"{sign}{plain}e{exponent or 0}")
    return Numeral(readings, unit) if readings else None


def is_number(cell: str) -> bool:
    return cell.isdecimal() or bool(_PLAIN_FRACTION.fullmatch(cell)) or numeral(cell) is not None


def no_number(what: str, cell: str) -> str:
    if not cell:
        return f"the {what} is missing: fill it in"
    return f"the {what} {cell!r:.40} is not a plain real number: correct it"


def is_unit(cell: str) -> bool:
    return bool(UNIT.fullmatch(cell.strip("()[]")))


def resembles_number(cell: str) -> bool:
    """Whether it is a number or stands for one, as pi/2, 1.O5, (1+2j), 05-Jan and NaN do."""
    if is_number(cell) or MISSING.fullmatch(cell):
        return bool(cell.strip("-"))
    if cell.isalpha():
        return cell.casefold() in ("pi", "π")
    rest = _IN_FORMULAS_AND_DATES.sub("0", cell)
    has_a_word = re.search(r"^[^\W\d]|[^\W\d]{2}", rest)
    return bool(re.search(r"\d", rest)) and not has_a_word and not is_unit(cell)


def values(cells: Iterable[str]) -> list[float]:
    """Return the numbers among `cells`, with any lone point or comma as the decimal mark."""
    return [min(found.values.values(), key=abs) for found in map(numeral, cells) if found]


def are_whole(cells: Iterable[str]) -> bool:
    """Whether none of the cells is a fraction."""
    return all(value.is_integer() for value in values(cells))


def count_rows(cells: list[str]) -> bool:
    """Whether the numbers in `cells` go up, or down, in steps of one. A few may be left out."""
    steps = [after - before for before, after in itertools.pairwise(values(cells))]
    return are_whole(cells) and max(steps.count(1), steps.count(-1)) > 0.75 * len(steps)


class NumberReader:
    """Reads a column. Its first `cells`, on these `lines`, settle the decimal mark and the unit.

    `what` is the name of one value, for messages.
    """

    def __init__(
        self, file: TextFile, what: str, cells: Sequence[str], lines: Sequence[int], separator: str
    ) -> None:
        self._file = file
        self._what = what
        self._separator = separator
        found = {cell: number for cell in cells if (number := numeral(cell))}
        self._unit = next((number.unit for number in found.values()), "")
        self._mark = file.decimal or _evident_mark(found) or self._usual_mark(found, cells, lines)
        # Only 1,234.5 or 1,234,567 shows that the other mark groups thousands, and is no slip.
        other = _OTHER[self._mark]
        is_shown = any(cell.count(other) > 1 or {".", ","} <= set(cell) for cell in found)
        self._may_group = bool(file.decimal) or is_shown

    def _usual_mark(
        self, found: dict[str, Numeral], cells: Sequence[str], lines: Sequence[int]
    ) -> str:
        """Every number is whole, or like 1.137. Beside 523, that may mean 1137."""
        cell = next((x for x in found if found[x].values["."] != found[x].values[","]), None)
        if cell is None:
            return "," if self._separator == ";" else "."
        mark = "." if "." in cell else ","
        is_usual = mark == "." or self._separator == ";"
        largest_whole = max(map(abs, values(x for x in found if mark not in x)), default=0)
        if is_usual and (largest_whole < _NEARLY_A_THOUSAND or self._separator == ","):
            return mark
        raise self._file.error(
            f"the {self._what} {cell!r} is ambiguous: pass decimal={mark!r} for a decimal mark, "
            f"or decimal={_OTHER[mark]!r} if it groups thousands",
            lines[cells.index(cell)],
        )

    def value(self, cell: str, line: int) -> float:
        found = numeral(cell)
        if found is None:
            raise self._file.error(no_number(self._what, cell), line)
        if found.unit != self._unit:
            fault = "differs in its unit from the first one: use one unit throughout"
        elif self._mark not in found.values or (_OTHER[self._mark] in cell and not self._may_group):
            fault = (
                f"does not fit the decimal mark {self._mark!r}: use one mark throughout, "
                "without grouping thousands, and name it as `decimal`"
            )
        elif not math.isfinite(found.values[self._mark]):
            fault = "is too large: correct it"
        else:
            return found.values[self._mark]
        raise self._file.error(f"the {self._what} {cell!r:.40} {fault}", line)

    def agrees(self, cell: str, exact: float, slack: float) -> bool:
        """Whether a cell shows `exact` to its last digit, give or take the share `slack`."""
        readings = getattr(numeral(cell), "values", {})
        stated = readings.get(self._mark, readings.get(_OTHER[self._mark], math.nan))
        decimals = re.search(r"[.,](\d+)\D*$", cell)
        last_digit = 10.0 ** -len(decimals[1]) if decimals else 1.0
        return abs(stated - exact) <= last_digit / 2 + (slack + 1e-12) * abs(exact)

    def block(self, texts: list[str], width: int) -> Floats | None:
        """Return the array in lines that hold `width` plain numbers each, quickly, or else None."""
        text = "".join(texts)
        if self._unit:
            text, units = re.subn(rf" ?{re.escape(self._unit)}(?![^\s,;|])", "", text)
            if units != len(texts):
                return None
        if text.isspace():
            return None
        plain = text.translate(_FOR_NUMPY[self._mark]).split("\n")
        try:
            block = np.loadtxt(
                plain, comments=None, delimiter=self._separator.strip(" ") or None, ndmin=2
            )
        except ValueError:
            return None
        return block if block.shape[1] == width and np.isfinite(block).all() else None


def _evident_mark(found: dict[str, Numeral]) -> str | None:
    """The mark of the first number that has only one reading."""
    return next((mark for x in found.values() if len(x.values) == 1 for mark in x.values), None)
