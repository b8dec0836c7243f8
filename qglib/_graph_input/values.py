"""The lengths and the fluxes: one number for each edge."""

from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from qglib._graph_input.edges import UNORDERED, EdgeList
from qglib._support import checks
from qglib._support.checks import Floats

_ROUNDING = 1e-14  # of the sine of a multiple of π


def lengths_by_edge(given: Any, edges: EdgeList, kept: Floats | None = None) -> Floats:
    """Return the lengths. An edge that a mapping leaves out has its length in `kept`."""
    if edges.triples and not (isinstance(given, str) and given == "length"):
        raise ValueError(
            "the lengths are given twice, as the third item of each edge and as `lengths`: "
            "leave out `lengths`, or pass each edge as a pair (u, v)"
        )
    defaults = [None] * len(edges.labels) if kept is None else kept.tolist()
    return _per_edge(given, "length", edges, defaults)


def flux_by_edge(given: Any, edges: EdgeList, kept: Floats | None = None) -> Floats:
    """Return the fluxes. An edge that a mapping leaves out has its flux in `kept`, or none."""
    defaults = [0.0] * len(edges.labels) if kept is None else kept.tolist()
    flux = _per_edge(given, "flux", edges, defaults)
    if isinstance(given, str) and edges.source == "view":
        _require_on_every_edge(given, edges)
    if not edges.directed and not _names_edges(given):
        # A list of different values was written with the edges, and their directions, in view.
        is_blind = isinstance(given, str) or (flux == flux[0]).all()
        affected = edges_that_need_a_direction(edges.labels, flux) if is_blind else []
        if affected:
            raise ValueError(
                f"the flux of edge {edges.labels[affected[0]]!r} has a direction, but an "
                "undirected networkx graph forgets which way its edges were added: pass "
                "flux={(u, v): phase} for the phase from u to v, or give the edges as a DiGraph "
                "or a list"
            )
    return flux


def edges_that_need_a_direction(labels: list[tuple], flux: Floats) -> list[int]:
    """Return the edges whose flux may give other levels if they are turned round.

    A loop is the same either way, and so is a flux of π. The flux on a bridge, which lies on no
    cycle, moves no level at all.
    """
    pairs = [label[:2] for label in labels]
    signed = [e for e, (u, v) in enumerate(pairs) if u != v and abs(np.sin(flux[e])) > _ROUNDING]
    bridges = set(map(frozenset, nx.bridges(nx.MultiGraph(pairs)))) if signed else set()
    return [e for e in signed if frozenset(pairs[e]) not in bridges]


def _require_on_every_edge(name: str, edges: EdgeList) -> None:
    """An edge that lacks the attribute may have no flux, or else a default that we cannot see."""
    lacking = [e for e, attributes in enumerate(edges.attributes) if name not in attributes]
    if 0 < len(lacking) < len(edges.labels):
        raise ValueError(
            f"the edge {edges.labels[lacking[0]]!r} has no attribute {name!r}, and g.edges does "
            f"not show whether the graph has a default: pass flux=networkx.get_edge_attributes(g, "
            f"{name!r}, default), with 0 as the default if there is none"
        )


def _is_series(given: Any) -> bool:
    return hasattr(given, "iloc") and given.ndim == 1


def _names_edges(given: Any) -> bool:
    """Whether `given` is a mapping, or a pandas Series whose index is made of tuples."""
    if _is_series(given):
        return all(isinstance(name, tuple) for name in given.index)
    return isinstance(given, Mapping)


def _per_edge(given: Any, what: str, edges: EdgeList, defaults: list[Any]) -> Floats:
    checks.require_plain(given, f"the {what}")
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str):
        values = _by_attribute(given, what, edges, defaults)
    elif isinstance(given, Mapping):
        values = _by_edge(given.items(), what, edges, defaults)
    elif _names_edges(given):
        values = _by_index(given, what, edges, defaults)
    elif isinstance(given, Iterable):
        values = _by_position(given, what, edges)
    else:
        values = [given] * len(edges.labels)
    numbers = []
    for label, value in zip(edges.labels, values, strict=True):
        name = f"the {what} of edge {label!r}"
        if value is None:
            raise ValueError(f"{name} is missing: give each edge its own")
        numbers.append(checks.real(value, name, positive=what == "length"))
    return np.array(numbers)


def _by_attribute(name: str, what: str, edges: EdgeList, defaults: list[Any]) -> list[Any]:
    if any(name in row for row in edges.attributes):
        pairs = zip(edges.attributes, defaults, strict=True)
        return [row.get(name, default) for row, default in pairs]
    try:
        return [float(name)] * len(edges.labels)
    except ValueError:
        if not edges.attributes:
            raise ValueError(
                f"a QuantumGraph keeps no attribute such as {name!r}: build a new one, or pass "
                f"each {what} as a number"
            ) from None
        found = sorted({str(key) for row in edges.attributes for key in row})
        raise ValueError(
            f"missing {what}: no edge has the attribute {name!r} (found: {found}); "
            f"name another attribute, or pass each {what} as a number"
        ) from None


def _by_position(given: Any, what: str, edges: EdgeList) -> list[Any]:
    if checks.has_columns(given):
        raise TypeError(f"the {what} is given as a table: pass one column, as table[name]")
    if checks.is_unordered(given) or isinstance(given, bytes):
        raise TypeError(f"give each {what} in edge order, as a list, not as {type(given).__name__}")
    values = list(given)
    count = len(edges.labels)
    if len(values) != count:
        raise ValueError(f"need one {what} per edge: got {len(values)} for {count} edges")
    if all(str(value) == str(values[0]) for value in values):  # no order could matter
        return values
    if not edges.repeatable:
        raise ValueError(
            f"a list cannot say which edge gets which {what}, since {UNORDERED}: pass a mapping "
            f"{{(u, v): {what}}}, or a sorted list of the edges"
        )
    remedy = (
        f"pass dict(zip(zip(table[u], table[v]), table[{what}])), which names the edges. If the "
        "values are in edge order, pass list(series)"
    )
    if _is_series(given) and list(given.index) != list(range(count)):
        fault = "the index of the Series holds neither the edges (u, v) nor 0, 1, 2, ... in order"
        raise ValueError(f"{fault}: {remedy}, or series.sort_index() if the index numbers them")
    if edges.source != "list" and getattr(given, "name", None) not in (None, ""):
        fault = f"{given.name!r} is a column of a table, but networkx does not keep the rows' order"
        raise ValueError(f"{fault}: {remedy}")
    return values


def _by_index(series: Any, what: str, edges: EdgeList, defaults: list[Any]) -> list[Any]:
    """Read a pandas Series whose index is made of tuples."""
    pairs = [label[:2] for label in edges.labels]
    if list(series.index) in (edges.labels, pairs):  # the order tells parallel edges apart
        return list(series)
    return _by_edge(series.items(), what, edges, defaults)


def _by_edge(
    items: Iterable[tuple[Any, Any]], what: str, edges: EdgeList, defaults: list[Any]
) -> list[Any]:
    """A key means the edges that are written like it. Only if none is, it means their reversals."""
    given: dict[Any, list[float]] = {}
    for name, value in items:
        given.setdefault(name, []).append(checks.real(value, f"the {what} of edge {name!r}"))
    written = {name for label in edges.labels for name in _names(label)}
    unused = dict.fromkeys(given)
    sign = -1 if what == "flux" else 1
    values = []
    for label, default in zip(edges.labels, defaults, strict=True):
        forwards = [name for name in _names(label) if name in given]
        opposite = _names(_reversal(label))
        backwards = [name for name in opposite if name in given and name not in written]
        found = [value for name in forwards for value in given[name]]
        found += [sign * value for name in backwards for value in given[name]]
        if len(set(found)) > 1:
            raise ValueError(
                f"the {what} of edge {label!r} is given twice, as {found}; "
                "for parallel edges, pass a list in edge order"
            )
        values.append(found[0] if found else default)
        for name in forwards + backwards:
            unused.pop(name, None)
    if unused:
        raise ValueError(
            f"a {what} is given for {next(iter(unused))!r}, which is not an edge: name the edges "
            f"as they were given, such as {edges.labels[0]!r}"
        )
    return values


def _names(label: tuple) -> list[tuple]:
    """An edge (u, v, key) also answers to (u, v)."""
    return [label, label[:2]] if len(label) > 2 else [label]


def _reversal(label: tuple) -> tuple:
    return (label[1], label[0], *label[2:])
