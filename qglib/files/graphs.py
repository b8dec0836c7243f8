"""A quantum graph from a file."""

import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from qglib._support import costs
from qglib.conditions import Condition, Kirchhoff
from qglib.files.edge_table import FileEdges, read_edge_table
from qglib.files.graphml import read_graphml
from qglib.files.names import is_summary
from qglib.files.table import MISSING
from qglib.files.text import TextFile
from qglib.graph import QuantumGraph

__all__ = ["read_graph"]

_KIRCHHOFF = Kirchhoff()
_WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})([.,]\d*)?([eE][+-]\d\d)?")


def read_graph(
    path: str | os.PathLike,
    conditions: Condition | Mapping[Any, Condition] = _KIRCHHOFF,
    *,
    length: str | int | None = None,
    order: Any = None,
    encoding: str | None = None,
    flux: str | int | None = None,
    decimal: str | None = None,
) -> QuantumGraph:
    """Return the graph in a table with one edge to a row, or in a GraphML file.

    The edges keep the file's order and direction. The vertices are integers if all of them are
    whole numbers, and otherwise strings. In GraphML they are the nodes' ids, and not the labels
    that an editor shows. The lengths keep the file's unit.

    Parameters
    ----------
    path : str or path
    conditions, order
        As for `QuantumGraph`.
    length : str or int, optional
        The column, by name or by its number from 0, or the GraphML attribute. By default it is
        the one that is called length or the like, or else the only one with numbers.
    encoding : str, optional
        UTF-8 and UTF-16 are recognised. Anything else is read as Windows-1252, with a warning if
        a vertex's name depends on that.
    flux : str or int, optional
        The column or attribute with each edge's flux, in radians.
    decimal : "." or ",", optional
        The decimal mark. A message asks for it if 1,137 might also be a thousand times as much.

    Notes
    -----
    Cells are separated by commas, semicolons, tabs, bars or spaces, and may be quoted. The
    vertices are in the columns headed "from" and "to" or the like, or else in the two before the
    length. An uncertainty, as in 1.137(2), is left out. Titles, a header, blank rows, totals and
    means are skipped, and so are comments, which start with #, %, ! or //. Any other row is read,
    or named in a message. With the default `limits` the file may have 50 MB.

    Examples
    --------
    >>> import pathlib, tempfile, qglib as qg
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cables.csv")
    ...     _ = path.write_text("From;To;Length (m)\\nA;B;1,25\\nB;B;0,5\\nTotal;;1,75\\n")
    ...     qg.read_graph(path)
    <QuantumGraph: 2 vertices, 2 edges, total length 1.75>
    """
    file = TextFile(path, encoding, costs.graph_file)
    read = read_graphml if file.is_xml() else read_edge_table
    found = read(file, length, flux, decimal)
    for line, value in zip(found.lines, found.lengths, strict=True):
        if value <= 0:
            raise file.error(f"the length must be positive, got {value:g}: correct it", line)
    labels = _labels(found)
    edges = [(labels[u], labels[v]) for u, v in found.pairs]
    _warn_of_doubtful_names(file, found, labels)
    _warn_of_doubtful_shape(file, found, edges)
    return QuantumGraph(edges, found.lengths, conditions, order=order, flux=found.flux)


def _labels(found: FileEdges) -> dict[str, Hashable]:
    """The vertex that each name in the file stands for."""
    names = dict.fromkeys(name for pair in found.pairs for name in pair)
    whole = {name: _whole_number(name) for name in names}
    if None not in whole.values():
        return dict(whole)
    return {name: " ".join(unicodedata.normalize("NFC", name).split()) for name in names}


def _whole_number(name: str) -> int | None:
    """A program may write the vertex 3 as 3.0 or 3.000e+00."""
    name = unicodedata.normalize("NFKC", name)
    number = float(name.replace(",", ".")) if _WHOLE.fullmatch(name) else math.nan
    return int(number) if number.is_integer() else None


def _warn_of_doubtful_names(file: TextFile, found: FileEdges, labels: dict[str, Hashable]) -> None:
    first_line: dict[Hashable, int] = {}
    for line, pair in zip(found.lines, found.pairs, strict=True):
        for name in pair:
            first_line.setdefault(labels[name], line)
    foreign = [label for label in first_line if not str(label).isascii()]
    if file.guessed and foreign:
        file.warn(
            f"the file is not UTF-8, and the vertex {foreign[0]!r} was read as {file.encoding}: "
            "pass that `encoding` if it is right, or another, such as 'cp1250' or 'cp1251'",
            first_line[foreign[0]],
        )
    words = [label for label in first_line if _whole_number(str(label)) is None]
    degrees = Counter(labels[name] for pair in found.pairs for name in pair)
    for label in words:
        is_stray = len(words) == 1 < len(first_line) and re.search(r"\d", str(label))
        is_blank = MISSING.fullmatch(str(label)) and not re.match(r"#\d", str(label))
        if is_stray or is_blank or (degrees[label] == 1 and is_summary(str(label))):
            file.warn(
                f"{label!r} was read as the name of a vertex: if it is one, rename it, and "
                "otherwise correct or remove the line",
                first_line[label],
            )
            break
    spellings: dict[str, Hashable] = {}
    for label, line in first_line.items():
        bare = unicodedata.normalize("NFKC", str(label)).casefold()
        twin = spellings.setdefault(re.sub(r"^0+|\.0*$|[\s'\"]", "", bare), label)
        if twin != label:
            file.warn(
                f"{twin!r} and {label!r} were read as two vertices: if they are one, spell them "
                "alike",
                line,
            )
            break


def _warn_of_doubtful_shape(file: TextFile, found: FileEdges, edges: list[tuple]) -> None:
    pairs = zip(edges, found.lengths, strict=True)
    arcs = Counter((u, v, length) for (u, v), length in pairs if u != v)
    if arcs and all(arcs[v, u, length] == count for (u, v, length), count in arcs.items()):
        file.warn(
            "every edge is listed in both directions, and was read as two parallel edges: if it "
            "is one edge, remove one of each pair"
        )
    shape = nx.Graph(edges)
    main = max(nx.connected_components(shape), key=len)
    for line, edge in zip(found.lines, edges, strict=True):
        if edge[0] not in main:
            file.warn(
                f"the edge {edge!r} is not connected to the rest: if that is not meant, look for a "
                "mistyped vertex, or put # before a title",
                line,
            )
            break
