"""A file's bytes as numbered lines of text."""

import io
import itertools
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import charset_normalizer

from qglib._support.costs import Cost
from qglib.jobs import require

Line = tuple[int, str]

BATCH = 1000  # lines
OTHER_FORMAT = (
    "If the file is no plain table, save it as CSV, or load it with pandas, NumPy or networkx and "
    "pass qglib the result"
)
HOW_TO_SKIP = "To skip the line, put # and a space before it"
_OTHER_ENCODING = "If it is text, pass its `encoding`, such as 'cp1250' or 'utf-16-le'"
# With these options, the first encoding in which the bytes are valid wins. A table has too little
# prose to be judged by its language: that way, UTF-8 is now and then taken for Windows-1252.
_DETECTION: dict[str, Any] = {
    "cp_isolation": ["utf_8", "utf_16", "utf_32", "cp1252"],
    "preemptive_behaviour": False,
    "threshold": math.inf,
    "steps": 1,
    "chunk_size": 1,
}


class TextFile:
    """A file in memory, with the caller's `encoding` and `decimal` mark, which may be None."""

    def __init__(
        self, path: Any, encoding: str | None, decimal: str | None, per_byte: Cost
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be the name of a file, got {type(path).__name__}")
        if decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
        file = Path(path).expanduser()
        self.name = file.name
        self.encoding = encoding
        self.decimal = decimal
        size = file.stat().st_size
        if not file.is_file():
            raise self.error("this is not a regular file")
        cost = Cost(per_byte.seconds * size, per_byte.memory * size)
        require(f"reading {self.name} ({size:,} bytes)", cost)
        self.data = file.read_bytes()
        found = encoding or charset_normalizer.from_bytes(self.data, **_DETECTION).best()
        if found is None:
            raise self._unreadable("this is not UTF-8, UTF-16 or Windows-1252")
        self._codec = found if isinstance(found, str) else found.encoding

    def error(self, message: str, line: int | None = None) -> ValueError:
        """Return an error that names the file and the line."""
        return ValueError(
            f"{self.name}, line {line}: {message}" if line else f"{self.name}: {message}"
        )

    def batches(self, start: int = 1) -> Iterator[tuple[int, list[str]]]:
        """Yield the lines from number `start` on, many at a time, with the number of the first."""
        try:
            stream = io.TextIOWrapper(io.BytesIO(self.data), self._codec)
            texts = itertools.islice(stream, start - 1, None)
            while batch := list(itertools.islice(texts, BATCH)):
                batch[0] = batch[0].lstrip("\ufeff")  # a byte order mark
                yield start, batch
                start += len(batch)
        except (LookupError, UnicodeError):
            raise self._unreadable(f"this cannot be read as {self._codec!r}") from None

    def lines(self, batches: Iterable[tuple[int, list[str]]] | None = None) -> Iterator[Line]:
        """Yield each line of the file, or of some of its `batches`, with its number."""
        for start, batch in self.batches() if batches is None else batches:
            for number, text in enumerate(batch, start):
                if "\0" in text:
                    raise self._unreadable("there is a zero byte", number)
                yield number, text

    def _unreadable(self, fault: str, line: int | None = None) -> ValueError:
        return self.error(f"{fault}. {_OTHER_ENCODING}. {OTHER_FORMAT}", line)
