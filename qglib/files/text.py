"""A file's bytes as numbered lines of text."""

import codecs
import io
import os
import re
from collections.abc import Callable, Iterator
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
    codecs.BOM_UTF8: "utf-8",
}
_WORKBOOK = "a workbook or a zip archive: save the sheet as CSV, or unpack it"
_OTHER_FORMATS = {
    b"PK\x03\x04": _WORKBOOK,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"\x1f\x8b": "compressed with gzip: unpack it",
    b"\x93NUMPY": "a NumPy array: load it with numpy.load",
    b"%%MatrixMarket": "a matrix: load it with scipy.io.mmread",
    b"%PDF": "a PDF document: copy its table into a text file",
    b"{\\rtf": "rich text: save it as plain text",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_HEAD = 4096  # bytes that are searched for the zeros of UTF-16
_LINE_END = re.compile(r"\r\n|\r|\n")


class TextFile:
    """A text file in memory. Its messages name the file and the line.

    Attributes
    ----------
    encoding : str
    guessed : bool
        Whether `encoding` is a guess at a legacy code page, right only for digits and ASCII.
    """

    def __init__(self, path: Any, encoding: str | None, cost: Callable[[int], Cost]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be the name of a file, got {type(path).__name__}")
        file = Path(path).expanduser()
        self.name = file.name
        size = file.stat().st_size
        if not file.is_file():
            raise self.error("this is not a regular file")
        require(f"reading {self.name} ({size:,} bytes)", cost(size))
        self._data = file.read_bytes()
        for start, kind in _OTHER_FORMATS.items():
            if self._data.startswith(start):
                raise self.error(f"this is {kind}")
        self.guessed = False
        self.encoding = _marked_encoding(self._data) or encoding or self._likely_encoding()
        self._check_text()

    def error(self, message: str, line: int | None = None) -> ValueError:
        """Return the error to raise."""
        return ValueError(self._placed(message, line))

    def warn(self, message: str, line: int | None = None) -> None:
        checks.warn(self._placed(message, line))

    def text(self) -> str:
        return self._data.decode(self.encoding).lstrip("\ufeff")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line with its number. Any line end is read as a newline."""
        return enumerate(io.TextIOWrapper(io.BytesIO(self._data), self.encoding), 1)

    def is_xml(self) -> bool:
        head = self._data[:_HEAD].decode(self.encoding, "ignore")
        return bool(re.match(r"[\s\ufeff]*<(\?xml|!|graphml|html)", head, re.IGNORECASE))

    def _placed(self, message: str, line: int | None) -> str:
        return f"{self.name}, line {line}: {message}" if line else f"{self.name}: {message}"

    def _likely_encoding(self) -> str:
        head = self._data[:_HEAD]
        for encoding, high_bytes in ("utf-16-le", head[1::2]), ("utf-16-be", head[::2]):
            if 2 * high_bytes.count(0) > len(high_bytes):
                return encoding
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

    def _check_text(self) -> None:
        try:
            text = self.text()
        except LookupError:
            raise self.error(f"the encoding {self.encoding!r} is unknown") from None
        except UnicodeDecodeError as error:
            before = self._data[: error.start].decode(self.encoding, "ignore")
            raise self.error(
                f"this is not valid {self.encoding}: the file is damaged, or needs another "
                "`encoding`, such as 'cp1252' or 'utf-16'",
                _last_line(before),
            ) from None
        if "\0" in text:
            raise self.error(
                "a zero byte: the file is damaged or not text. Export it again, as CSV",
                _last_line(text[: text.index("\0")]),
            )


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _last_line(text: str) -> int:
    return 1 + sum(1 for _ in _LINE_END.finditer(text))
