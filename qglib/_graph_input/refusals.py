"""What is refused in place of a graph's edges, with the call that converts it."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse

from qglib._support import checks


class Advice(NamedTuple):
    """How to convert each form. It depends on whether the caller takes lengths."""

    table: str
    sparse: str
    mapping: str
    matrix: str


_COUNTED = (
    "networkx.from_numpy_array(numpy.array({}, int), parallel_edges=True, "
    "create_using=networkx.MultiGraph) if it is symmetric and its entries count the edges"
).format
WITHOUT_LENGTHS = Advice(
    "zip(table[u], table[v]) with the names of those columns. For an adjacency matrix, pass "
    + _COUNTED("table"),
    _COUNTED("matrix.toarray()"),
    "For numbers of edges by (u, v), pass list(collections.Counter(numbers).elements())",
    _COUNTED("matrix"),
)
WITH_LENGTHS = Advice(
    "zip(table[u], table[v], table[length]) with the names of those columns. For an adjacency "
    "matrix of lengths, pass networkx.from_pandas_adjacency(table) and 'weight'",
    "networkx.from_scipy_sparse_array(matrix), and lengths='weight' if its entries are the "
    f"lengths. Or pass {WITHOUT_LENGTHS.sparse}",
    "For lengths by edge, pass list(lengths) and lengths",
    "networkx.from_numpy_array(numpy.array(matrix)), and lengths='weight' if its entries are the "
    f"lengths. Or pass {WITHOUT_LENGTHS.matrix}",
)


def refuse_other_forms(edges: Any, advice: Advice) -> None:
    """Name the call that converts a file, a table or a matrix."""
    expected = "edges must be a networkx graph or a list of edges"
    if isinstance(edges, str | os.PathLike):
        raise TypeError(f"{expected}, got {edges!r:.60}: for a file, call read_graph(path)")
    if checks.has_columns(edges):
        raise TypeError(f"edges is a table. If each row is an edge, pass {advice.table}")
    if scipy.sparse.issparse(edges):
        raise TypeError(f"edges is a sparse matrix: pass {advice.sparse}")
    if isinstance(edges, dict):
        raise TypeError(
            f"{expected}, got a dict. {advice.mapping}. For neighbours by vertex, with no parallel "
            "edges, pass networkx.Graph(neighbours)"
        )
    if not isinstance(edges, Iterable) or isinstance(edges, bytes):
        raise TypeError(f"{expected}, got {edges!r:.60}")
    is_array = isinstance(edges, np.ndarray)
    if is_array:
        checks.require_plain(edges, "edges")
    is_nested = isinstance(edges, list) and not any(isinstance(row, tuple) for row in edges)
    if (is_array or is_nested) and _is_adjacency_matrix(edges):
        raise TypeError(
            f"edges looks like an adjacency matrix. If it is one, pass {advice.matrix}. "
            "If each row is an edge, pass a list of tuples"
        )


def _is_adjacency_matrix(rows: Any) -> bool:
    """Whether rows of numbers form a square that could be a graph's matrix."""
    try:
        if any(len(row) != len(rows) for row in rows):
            return False
        matrix = np.array(rows, dtype=float)
    except (TypeError, ValueError):
        return False
    if matrix.ndim != 2:
        return False
    is_symmetric = np.array_equal(matrix, matrix.T)
    has_no_loops = not matrix.diagonal().any()
    if len(matrix) == 2:  # any two pairs form a square, and a list of pairs means edges
        is_triangular = 0 in (matrix[0, 1], matrix[1, 0])
        return isinstance(rows, np.ndarray) and has_no_loops and (is_symmetric or is_triangular)
    return has_no_loops or is_symmetric


def refuse_opposite_arcs(graph: nx.Graph) -> None:
    if graph.is_directed() and (arc := _opposite_arc(graph)):
        raise TypeError(
            f"the directed graph has the opposite arcs {arc!r} and {arc[::-1]!r}, which can be "
            "read in two ways. If each arc is an edge of its own, pass g.edges"
            + merged_reading(graph)
        )


def merged_reading(graph: nx.DiGraph) -> str:
    """Return the end of a message: what to do if two opposite arcs stand for one edge."""
    if _opposite_arc(graph) is None:
        return ""
    arcs = graph.number_of_edges()
    merged = graph.to_undirected(as_view=True).number_of_edges()
    return (
        f" ({arcs} edges). If instead two opposite arcs are one edge, remove one of each pair: "
        f"g.to_undirected() does so for arcs of the same key, and leaves {merged}"
    )


def _opposite_arc(graph: nx.DiGraph) -> tuple | None:
    return next(((u, v) for u, v in graph.edges() if u != v and graph.has_edge(v, u)), None)
