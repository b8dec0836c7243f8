"""A file's bytes as numbered lines of text, or else the way to read it."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qglib._support import checks
from qglib._support.costs import Cost
from qglib.jobs import require

_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_GRAPH = "pass `{}` and the name of the lengths, often 'weight', to QuantumGraph".format
_FORMATS = {  # a pattern in the file's first characters, and the message
    r"\APK\x03\x04|\A\xd0\xcf\x11\xe0": "a workbook or a zip: save the sheet as CSV, or unpack it",
    r"\A(\x1f\x8b|BZh\d1AY|\xfd7zXZ)": "compressed: unpack it",
    r"\A\x93NUMPY": "a NumPy array: load it with `numpy.load(path)`",
    r"\A%PDF": "a PDF document: copy its table into a text file",
    r"\A\{\\rtf": "rich text: save it as plain text",
    r"^ *1\.0e[-+]\d+ \*\s*$": "MATLAB's display, with a common factor: save it with writematrix",
    r"^%+matrix.?market|^\W*matrix.?market\s+matrix": "a Matrix Market file: see that it starts "
    "with exactly %%MatrixMarket, and "
    + _GRAPH("networkx.Graph(scipy.io.mmread(path, spmatrix=False))"),
    r"^ *graph\s*\[\s*\w+\s+[^=\s]": "GML: " + _GRAPH("networkx.read_gml(path, label='id')"),
    r"^\*vertices\s+\d": "a Pajek file: " + _GRAPH("networkx.read_pajek(path)"),
    r"^<gexf": "GEXF: " + _GRAPH("networkx.read_gexf(path)"),
    r'\A(\[\s*)?\{\s*"': "JSON: load it with `pandas.read_json(path)` if it is a table, and with "
    "json.load and networkx.node_link_graph if networkx wrote it",
    r"\A(#.*\n)*[^\s,;]+(?P<gap>[,;\t ])[^\s,;]+(?P=gap)\{('.*)?\}\r?$": "networkx's default edge "
    "list: save it with write_weighted_edgelist, or "
    + _GRAPH("networkx.read_edgelist(path, delimiter={gap!r}, create_using=networkx.MultiDiGraph)"),
}
_COMPLEX = (  # as most languages write it, and as Fortran and C++ do
    r"\(?(-?[\d.]+(?:[eE].\d+)?) *[-+]+ *[\d.]+(?:[eE].\d+)?\*?(?:im|[ijI])\b\)?"
    r"|\( *(-?\d*\.[-+\w]+) *,[^,()]+\)"
)
_REAL_PARTS = (
    ". Some values are complex. If NumPy saved them, numpy.loadtxt(path, complex).real gives their "
    "real parts. Otherwise save a copy with only these, and read that: `pathlib.Path('real.txt')"
    ".write_text(re.sub(r'{0}', r'\\1\\2', pathlib.Path(path).read_text({1!r})), 'utf-8')`"
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_XML = re.compile(r"\s*<(\?xml|!|graphml|html)", re.IGNORECASE)
_HEAD = 4096  # bytes that show the format and the encoding
HOW_TO_SKIP = "put # and a space before the line to skip it"


class TextFile:
    """A text file in memory. Its messages name the file and the line.

    If its `encoding` is `guessed` to be a legacy code page, only digits and ASCII are sure.
    """

    def __init__(
        self, path: Any, encoding: str | None, decimal: str | None, per_byte: Cost
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be the name of a file, got {type(path).__name__}")
        if decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
        self.decimal = decimal
        file = Path(path).expanduser()
        self.name = file.name
        self._hint = ""  # ends each message
        size = file.stat().st_size
        if not file.is_file():
            raise self.error("this is not a regular file")
        cost = Cost(per_byte.seconds * size, per_byte.memory * size)
        require(f"reading {self.name} ({size:,} bytes)", cost)
        self._data = file.read_bytes()
        marked = next((name for mark, name in _MARKS.items() if self._data.startswith(mark)), None)
        head = self._data[:_HEAD].decode(marked or "latin-1", "ignore")
        for pattern, kind in _FORMATS.items():
            if found := re.search(pattern, head.lstrip(" \t\r\n"), re.IGNORECASE | re.MULTILINE):
                raise self.error(f"this is {kind.format(**found.groupdict())}")
        self.guessed = False
        self.encoding = marked or encoding or self._likely_encoding()
        self.is_xml = bool(_XML.match(self._checked_text()))
        self.or_skip = "" if self.is_xml else f", or {HOW_TO_SKIP}"  # ends a remedy
        if re.search(_COMPLEX, head):
            self._hint = _REAL_PARTS.format(_COMPLEX, self.encoding)

    def error(self, message: str, line: int | None = None) -> ValueError:
        return ValueError(self._placed(message, line))

    def warn(self, fault: str, remedy: str, line: int | None = None) -> None:
        checks.warn(self._placed(f"{fault}: {remedy}", line))

    def text(self) -> str:
        return self._data.decode(self.encoding).lstrip("\ufeff")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line with its number. Any line end is read as a newline."""
        return enumerate(io.TextIOWrapper(io.BytesIO(self._data), self.encoding), 1)

    def _placed(self, message: str, line: int | None) -> str:
        if self._hint and any(re.search(_COMPLEX, text) for at, text in self.lines() if at == line):
            message = f"this line holds a complex value, and {message}"
        place = f"{self.name}, line {line}" if line else self.name
        return f"{place}: {message}{self._hint}"

    def _likely_encoding(self) -> str:
        head = self._data[:_HEAD]
        if 4 * head.count(0) > len(head):  # ASCII leaves every other byte blank
            return "utf-16-le" if head.index(0) % 2 else "utf-16-be"
        if declared := _DECLARATION.match(self._data):
            return declared[1].decode()
        for encoding in "utf-8", "cp1252":
            try:
                self._data.decode(encoding)
            except UnicodeDecodeError:
                self.guessed = True
            else:
                return encoding
        return "latin-1"

    def _checked_text(self) -> str:
        try:
            text = self.text()
        except LookupError:
            raise self.error(f"the encoding {self.encoding!r} is unknown") from None
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(self.encoding, "ignore")
            fault = f"this is not valid {self.encoding}: the file is damaged, or needs another"
            raise self.error(f"{fault} `encoding`, such as 'cp1252'", _last_line(before)) from None
        if "\0" in text:
            fault = "a zero byte: the file is damaged or not text. Export it again, as CSV"
            raise self.error(fault, _last_line(text[: text.index("\0")]))
        return text


def _last_line(text: str) -> int:
    return 1 + len(re.findall("\r\n?|\n", text))
