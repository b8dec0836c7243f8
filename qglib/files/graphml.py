"""The edges in a GraphML file. networkx would lose their order and their directions."""

from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from qglib.files.edge_table import FileEdges
from qglib.files.names import is_aside, is_length
from qglib.files.numerals import NumberReader, count_rows, is_number
from qglib.files.text import TextFile


def read_graphml(file: TextFile, length: Any, flux: Any, decimal: str | None) -> FileEdges:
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
        for vertex in pair:
            if not vertex or (nodes and vertex not in nodes):
                raise file.error(f"the edge ends at {vertex!r}, which is no node's id", line)
    keys = [key for key in root.iter("key") if key.get("for", "all") in ("edge", "all")]
    name_of = {key.get("id", ""): key.get("attr.name", key.get("id", "")) for key in keys}
    defaults = {
        name_of[key.get("id", "")]: _text(item) for key in keys for item in key.findall("default")
    }
    data = [_attributes(edge, name_of) for edge in edges]
    names = list(dict.fromkeys(name for row in (defaults, *data) for name in row))

    def cells(name: Any, what: str, default: str) -> list[str]:
        if name not in names:
            raise file.error(f"no edge has the attribute {name!r}. Pass `{what}`, one of {names}")
        return [row.get(name, defaults.get(name, default)) for row in data]

    if length is None:
        length = _length_name(file, names, defaults, data)
        if count_rows(cells(length, "length", "")) and not is_length(length):
            fault = f"{length!r} was read, but only counts the edges"
            file.warn(f"{fault}: pass length={length!r} if it holds the lengths")
    lengths = NumberReader(file, "length", decimal, ",").read(cells(length, "length", ""), lines)
    angles = ["0"] * len(data) if flux is None else cells(flux, "flux", "0")
    phases = NumberReader(file, "flux", decimal, ",").read(angles, lines)
    return FileEdges(lines, pairs, lengths, phases, names)


def _parse(file: TextFile) -> tuple[Element, dict[Element, int]]:
    """Return the document without its namespaces, and the line of each element."""
    text = file.text()
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    line_of = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = builder.start(tag.rpartition(":")[2], attributes)
        line_of[element] = parser.CurrentLineNumber + blank_lines

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        fault = f"the XML is damaged ({expat.ErrorString(error.code)}): save the file again"
        raise file.error(fault, error.lineno + blank_lines) from None
    return builder.close(), line_of


def _text(element: Element) -> str:
    return (element.text or "").strip()


def _attributes(edge: Element, name_of: dict[str, str]) -> dict[str, str]:
    """An edge's data by name, and the label that yEd draws beside it."""
    items = {item.get("key", ""): item for item in edge.findall("data")}
    for label in filter(_text, edge.iter("EdgeLabel")):
        items["label"] = label
    return {name_of.get(key, key): _text(item) for key, item in items.items() if _text(item)}


def _length_name(file: TextFile, names: list[str], defaults: dict, data: list[dict]) -> str:
    """An attribute that no edge sets is only a default, and the lengths may be in another."""
    filled = {name for row in data for name, text in row.items() if is_number(text)}
    numeric = filled | {name for name, text in defaults.items() if is_number(text)}
    named = [name for name in names if is_length(name)]
    others = [name for name in names if name in numeric and not is_aside(name)]
    is_only_default = set(named) <= numeric - filled and bool(filled & set(others))
    candidates = named if named and not is_only_default else others
    if len(candidates) != 1:
        remedy = f"Pass `length`, one of {names}. " if names else ""
        raise file.error(
            f"it is not evident which attribute holds the lengths. {remedy}If there are no "
            "lengths, pass `networkx.read_graphml(path)` and your own to QuantumGraph"
        )
    return candidates[0]
