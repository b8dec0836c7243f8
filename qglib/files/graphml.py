"""The edges in a GraphML file. networkx would lose their order and their directions."""

import re
from itertools import filterfalse
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from qglib.files.edge_table import FileEdges
from qglib.files.names import is_aside, is_length
from qglib.files.numerals import NumberReader, count_rows, is_number
from qglib.files.text import TextFile


def read_graphml(file: TextFile, length: Any, flux: Any) -> FileEdges:
    root, line_of = _parse(file)
    if root.tag != "graphml":
        raise file.error("this is XML, but not GraphML: export it as GraphML or CSV")
    for other in *root.iter("hyperedge"), *root.findall("graph")[1:]:
        raise file.error("a hyperedge or a second graph cannot be read: remove it", line_of[other])
    edges = list(root.iter("edge"))
    if not edges:
        raise file.error("the graph has no edges")
    nodes = {node.get("id") for node in root.iter("node")}
    lines = [line_of[edge] for edge in edges]
    pairs = [(edge.get("source", ""), edge.get("target", "")) for edge in edges]
    for line, pair in zip(lines, pairs, strict=True):
        if nodes and not nodes.issuperset(pair):
            raise file.error(f"the edge {pair} has an end that is no node's id", line)
    keys = [key for key in root.iter("key") if key.get("for", "all") in ("edge", "all")]
    name_of = {key.get("id", ""): key.get("attr.name", key.get("id", "")) for key in keys}
    defaults = {
        name_of[key.get("id", "")]: _text(item) for key in keys for item in key.findall("default")
    }
    data = [_attributes(edge, name_of) for edge in edges]
    names = sorted(set(defaults).union(*data))

    def cells(name: Any, what: str, default: str) -> list[str]:
        if name not in names:
            raise file.error(f"no edge has the attribute {name!r}. Pass `{what}`, one of {names}")
        return [row.get(name, defaults.get(name, default)) for row in data]

    if length is None:
        length = _length_name(file, names, defaults, data)
        if count_rows(cells(length, "length", "")) and not is_length(length):
            fault = f"{length!r} was read, but only counts the edges"
            file.warn(fault, f"pass length={length!r} if it holds the lengths")
    lengths = NumberReader(file, "length").read(cells(length, "length", ""), lines)
    angles = ["0"] * len(data) if flux is None else cells(flux, "flux", "0")
    phases = NumberReader(file, "flux").read(angles, lines)
    return FileEdges(lines, pairs, lengths, phases, names)


def _parse(file: TextFile) -> tuple[Element, dict[Element, int]]:
    """Return the document without its namespaces, and the line of each element."""
    text = re.sub(r"<\?xml[^>\n]*\?>", "", file.text(), count=1)  # it may stand below blank lines
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    line_of = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = builder.start(tag.rpartition(":")[2], attributes)
        line_of[element] = parser.CurrentLineNumber

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        fault = f"the XML is damaged ({expat.ErrorString(error.code)}): save the file again"
        raise file.error(fault, error.lineno) from None
    return builder.close(), line_of


def _text(element: Element) -> str:
    return (element.text or "").strip()


def _attributes(edge: Element, name_of: dict[str, str]) -> dict[str, str]:
    """An edge's data by name, and the label that yEd draws beside it."""
    items = filter(_text, [*edge.findall("data"), *edge.iter("EdgeLabel")])
    texts = {item.get("key", "label"): _text(item) for item in items}
    return {name_of.get(key, key): text for key, text in texts.items()}


def _length_name(file: TextFile, names: list[str], defaults: dict, data: list[dict]) -> str:
    """An attribute that no edge sets is only a default, and the lengths may be in another."""
    filled = set().union(*data)
    numeric = {name for row in (defaults, *data) for name in row if is_number(row[name])}
    usable = set(filterfalse(is_aside, numeric))
    candidates = list(filter(is_length, filled if filled & usable else names)) or list(usable)
    if len(candidates) != 1:
        raise file.error(
            f"it is not evident which attribute holds the lengths. Pass `length`, one of {names}. "
            "If there are no lengths, give QuantumGraph `networkx.read_graphml(path)` and your own"
        )
    return candidates[0]
