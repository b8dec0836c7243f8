"""The edges in a GraphML file. networkx would lose their order, and with it the cyclic order."""

from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from qglib._support.checks import Floats
from qglib.files.edge_table import FileEdges, may_be_labels, refuse_unread_flux
from qglib.files.names import is_aside, meaning
from qglib.files.numerals import NumberReader, is_number
from qglib.files.table import SAMPLE
from qglib.files.text import OTHER_FORMAT, TextFile


def read_graphml(file: TextFile, length: Any, flux: Any) -> FileEdges:
    root, line_of = _parse(file)
    namespace = root.tag.removesuffix("graphml")  # as ElementTree writes it, in braces
    if namespace == root.tag or namespace[-1:] not in ("", "}"):
        raise file.error(f"this is XML, but not GraphML. {OTHER_FORMAT}")
    for other in *root.iter(namespace + "hyperedge"), *root.findall(namespace + "graph")[1:]:
        raise file.error("a hyperedge or a second graph cannot be read: remove it", line_of[other])
    directed = {
        edge: edge.get("directed", "true" if graph.get("edgedefault") == "directed" else "")
        in ("true", "1")
        for graph in root.iter(namespace + "graph")
        for edge in graph.findall(namespace + "edge")
    }
    edges = list(root.iter(namespace + "edge"))
    if not edges:
        raise file.error("the graph has no edges")
    nodes = {node.get("id") for node in root.iter(namespace + "node")}
    lines = [line_of[edge] for edge in edges]
    pairs = [(edge.get("source", ""), edge.get("target", "")) for edge in edges]
    for edge, line, pair in zip(edges, lines, pairs, strict=True):
        if edge not in directed:
            raise file.error("this edge is not directly within a graph: move it there", line)
        if "" in pair or (nodes and not nodes.issuperset(pair)):
            raise file.error(f"the edge {pair} has an end that is no node's id: correct it", line)
    data = _Attributes(file, root, namespace, edges, lines)
    lengths = data.numbers(data.length_name() if length is None else length, "length", "")
    if flux is None:
        for name in data.names:
            refuse_unread_flux(file, name, data.given(name))
    angles = np.zeros(len(edges)) if flux is None else data.numbers(flux, "flux", "0")
    return FileEdges(lines, pairs, lengths, angles, [directed[edge] for edge in edges])


def _parse(file: TextFile) -> tuple[Element, dict[Element, int]]:
    """Return the document, and the line of each element."""
    line_of: dict[Element, int] = {}

    def new_element(tag: str, attributes: dict[str, str]) -> Element:
        element = Element(tag, attributes)
        line_of[element] = parser.parser.CurrentLineNumber
        return element

    builder = TreeBuilder(element_factory=new_element)
    parser = DefusedXMLParser(target=builder, encoding=file.encoding, forbid_dtd=True)
    try:
        parser.feed(file.data)
        return parser.close(), line_of
    except DefusedXmlException:
        fault = "a <!DOCTYPE> can hide edges or fill the memory, and GraphML needs none: remove it"
        raise file.error(fault, parser.parser.CurrentLineNumber) from None
    except (ParseError, ValueError, LookupError) as error:  # the last two: an unknown encoding
        fault = f"the XML is damaged ({error}): save it again as UTF-8, or pass its `encoding`"
        raise file.error(fault, getattr(error, "position", [None])[0]) from None


def _text(element: Element) -> str:
    return (element.text or "").strip()


class _Attributes:
    """The data of the edges by name, with the label that yEd draws beside each."""

    def __init__(
        self, file: TextFile, root: Element, namespace: str, edges: list[Element], lines: list[int]
    ) -> None:
        self.file = file
        self.lines = lines
        keys = [
            x for x in root.findall(namespace + "key") if x.get("for", "all") in ("edge", "all")
        ]
        name_of = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in keys}
        self.defaults = {
            name_of[key.get("id")]: _text(item)
            for key in keys
            for item in key.findall(namespace + "default")
        }
        self.cells: dict[str, dict[int, str]] = {}  # by name, and then by edge
        for e, edge in enumerate(edges):
            items = edge.findall(namespace + "data") + edge.findall("*/*/{*}EdgeLabel")
            for item in filter(_text, items):
                key = item.get("key", "label")
                self.cells.setdefault(name_of.get(key, key), {})[e] = _text(item)
        self.names = sorted({*self.defaults, *self.cells})

    def given(self, name: str) -> list[str]:
        return [*self.cells.get(name, {}).values(), self.defaults.get(name, "")]

    def numbers(self, name: Any, what: str, default: str) -> Floats:
        if name not in self.names:
            raise self._choice_error(f"no edge has the attribute {name!r}", what)
        default = self.defaults.get(name, default)
        cells = [self.cells.get(name, {}).get(e, default) for e in range(len(self.lines))]
        reader = NumberReader(self.file, what, cells[:SAMPLE], self.lines, ",")
        return np.array(list(map(reader.value, cells, self.lines)))

    def length_name(self) -> str:
        """An attribute that no edge sets is only a default, and the lengths may be in another."""
        usable = [x for x in self.names if not is_aside(x) and any(map(is_number, self.given(x)))]
        pool = self.cells if any(name in self.cells for name in usable) else self.names
        candidates = [name for name in pool if meaning(name) == "length"] or usable
        if len(candidates) != 1 or may_be_labels(candidates[0], self.given(candidates[0])):
            raise self._choice_error(
                "it is not evident which attribute holds the lengths", "length"
            )
        return candidates[0]

    def _choice_error(self, fault: str, argument: str) -> ValueError:
        return self.file.error(
            f"{fault}. Pass `{argument}`, one of {self.names!r:.400}. If it is none of them, give "
            f"QuantumGraph networkx.read_graphml(path), and each {argument} in a mapping by edge"
        )
