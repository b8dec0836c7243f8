"""A quantum graph from a file."""

from __future__ import annotations

import math
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

from qglib._graph_input.values import edges_that_need_a_direction
from qglib._support.checks import Floats
from qglib._support.costs import Cost
from qglib.conditions import Condition, Kirchhoff
from qglib.files.edge_table import FileEdges, read_edge_table
from qglib.files.graphml import read_graphml
from qglib.files.numerals import MISSING
from qglib.files.rows import content
from qglib.files.text import TextFile
from qglib.graph import QuantumGraph

_KIRCHHOFF = Kirchhoff()
_COST_PER_BYTE = Cost(seconds=1e-6, memory=80)
_TWO_WAY_TOLERANCE = 0.01
_XML = re.compile(r"\s*<(\?xml|!|(\w+:)?graphml|html)", re.IGNORECASE)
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
    two_way: bool | None = None,
) -> QuantumGraph:
    """Return the graph in a table with one edge to a row, or in a GraphML file.

    Parameters
    ----------
    path : str or path
        The file. Cells are separated by commas, semicolons, tabs, bars or spaces.
    conditions : Condition or mapping, optional
        As for `QuantumGraph`.
    length : str or int, optional
        The column, by a name in any row of the header or by its number from 0, or the GraphML
        attribute. By default it is the one called length or the like, or the only one that can be.
    order : mapping, optional
        As for `QuantumGraph`.
    encoding : str, optional
        It is needed unless the file is UTF-8, Windows-1252, or UTF-16 with the usual byte order
        mark. GraphML states its own.
    flux : str or int, optional
        The column or attribute with each edge's flux, in radians. It is needed if one is called
        flux. GraphML must be directed if the levels can depend on the directions.
    decimal : {".", ","}, optional
        The decimal mark. A message asks for it if 1,137 might also be a thousand times as much.
    two_way : bool, optional
        Whether two opposite arcs, equally long within 1%, are one edge, as in a map of streets.
        If so, the first is kept, and so is the first of two such loops. It is needed if the file
        has such arcs.

    Returns
    -------
    QuantumGraph
        Its edges keep the file's order, directions and unit. Its vertices are integers if all are
        whole numbers, and otherwise strings. In GraphML they are the nodes' ids, not their labels.

    See Also
    --------
    read_levels : A list of levels from a file.
    QuantumGraph : Takes what pandas and networkx read from other files.

    Notes
    -----
    The vertices are in the columns headed "from" and "to" or the like, or else in the two before
    the length, provided that any ahead of those just name the rows. An uncertainty, as in
    1.137(2), is left out. Titles, a header, totals and means are skipped, and so are comments,
    which start with #, %, ! or //. Any other row is read, or refused with its line. A total must
    agree with the lengths. With the default `limits` the file may have 50 MB.

    Examples
    --------
    >>> import pathlib, tempfile, qglib as qg
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cables.csv")
    ...     _ = path.write_text("From;To;Length (m)\\nA;B;1,25\\nB;B;0,5\\nTotal;;1,75\\n")
    ...     qg.read_graph(path)
    <QuantumGraph: 2 vertices, 2 edges, total length 1.75>
    """
    if two_way not in (None, True, False):
        raise TypeError(f"two_way must be True or False, got {two_way!r}")
    file = TextFile(path, encoding, decimal, _COST_PER_BYTE)
    _, first_line = next(content(file.lines()), (0, ""))
    if _XML.match(first_line):
        found = read_graphml(file, length, flux)
        labels = _labels_of_ids(set().union(*found.pairs))
    else:
        found = read_edge_table(file, length, flux)
        labels = _labels_of_names(file, found)
    edges = [(labels[u], labels[v]) for u, v in found.pairs]
    for line, value in zip(found.lines, found.lengths, strict=True):
        if value <= 0:
            raise file.error(f"the length must be positive, got {value:g}: correct it", line)
    for e in [] if all(found.directed) else edges_that_need_a_direction(edges, found.flux):
        if not found.directed[e]:
            raise file.error(
                "this edge has a flux, but is undirected, so its ends may have been swapped: save "
                "the graph from a networkx DiGraph. If each flux does run from source to target, "
                'write edgedefault="directed"',
                found.lines[e],
            )
    returns = _return_arcs(edges, found.lengths)
    opposite = [e for e in returns if found.directed[e] and edges[e][0] != edges[e][1]]
    if opposite and two_way is None:
        raise file.error(
            f"{len(opposite)} of the edges go in both directions, like two-way streets: pass "
            "two_way=True to read them once, or two_way=False if they are parallel edges",
            found.lines[min(opposite)],
        )
    kept = [e for e in range(len(edges)) if not (two_way and e in returns)]
    edges = [edges[e] for e in kept]
    return QuantumGraph(edges, found.lengths[kept], conditions, order=order, flux=found.flux[kept])


def _return_arcs(edges: list[tuple], lengths: Floats) -> set[int]:
    """Pair off the opposite arcs of nearly equal length, and return the later one of each pair."""
    waiting: dict[tuple, list[int]] = defaultdict(list)
    returns = set()
    for e in lengths.argsort(kind="stable").tolist():
        opposite = waiting[edges[e][::-1]]
        if opposite and math.isclose(lengths[opposite[-1]], lengths[e], rel_tol=_TWO_WAY_TOLERANCE):
            returns.add(max(opposite.pop(), e))
        else:
            waiting[edges[e]].append(e)
    return returns


def _labels_of_ids(ids: set[str]) -> dict[str, Hashable]:
    """In GraphML, different ids are different vertices."""
    whole: dict[str, Hashable] = {name: _whole_number(name) for name in ids}
    are_distinct = len(set(whole.values()) - {None}) == len(ids)
    return whole if are_distinct else {name: name for name in ids}


def _labels_of_names(file: TextFile, found: FileEdges) -> dict[str, Hashable]:
    """The vertex that each name in a table stands for. Refuse one that may be mistyped."""
    first_lines: dict[str, int] = {}
    for line, pair in zip(found.lines, found.pairs, strict=True):
        for name in pair:
            first_lines.setdefault(name, line)
    labels: dict[str, Hashable] = {name: _whole_number(name) for name in first_lines}
    words = {name for name, label in labels.items() if label is None}
    if not words:
        return labels
    spellings: dict[str, str] = {}
    for name, line in first_lines.items():
        labels[name] = label = " ".join(unicodedata.normalize("NFC", name).split())
        bare = unicodedata.normalize("NFKC", name).casefold()
        twin = spellings.setdefault(re.sub(r"^0+|\.0*$|[\s'\"]", "", bare), label)
        if twin != label:
            fault = f"{twin!r} and {label!r} may be one vertex: spell them alike, or rename one"
            raise file.error(fault, line)
        is_among_numbers = name in words and 2 * len(words) < len(labels)
        if MISSING.fullmatch(name) or (is_among_numbers and re.search(r"\d", name)):
            fault = f"the vertex {name!r} seems to be missing or mistyped: correct it, or rename it"
            raise file.error(fault, line)
    return labels


def _whole_number(name: str) -> int | None:
    """A program may write the vertex 3 as 3.0 or 3.000e+00."""
    name = unicodedata.normalize("NFKC", name)
    number = float(name.replace(",", ".")) if _WHOLE.fullmatch(name) else math.nan
    return int(number) if number.is_integer() else None
