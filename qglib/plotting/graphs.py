"""Drawings of a graph, and of an orbit or an eigenfunction on it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from qglib import _checks
from qglib._checks import Complexes
from qglib.graph import QuantumGraph, check_graph
from qglib.plotting.style import COLOURS, axes
from qglib.spectra.eigenfunction import Eigenfunction

Positions = Mapping[Any, Any] | None

_POINTS = 201
_LABEL = {"ha": "center", "va": "center", "fontsize": 8}


def _places(graph: QuantumGraph, pos: Positions) -> dict[Any, complex]:
    """The vertices as points of the complex plane, in a disc of radius 1."""
    if pos is None:
        simple = nx.Graph(graph.edges)
        layout = nx.kamada_kawai_layout if nx.is_connected(simple) else nx.circular_layout
        pos = layout(simple)
    if missing := [v for v in graph.vertices if v not in pos]:
        raise ValueError(f"pos has no position for the vertex {missing[0]!r}")
    points = _checks.reals([pos[v] for v in graph.vertices], "pos")
    if points.shape[1:] != (2,):
        raise ValueError("pos must give each vertex a pair (x, y)")
    z = points @ [1, 1j]
    z = (z - z.mean()) / (np.abs(z - z.mean()).max() or 1)
    return dict(zip(graph.vertices, z, strict=True))


def _canvas(
    graph: QuantumGraph, ax: Axes | None, pos: Positions, colour: str
) -> tuple[Axes, list[Complexes]]:
    """Draw the edges and named vertices. Return each edge's curve, from its first vertex."""
    place, t = _places(check_graph(graph), pos), np.linspace(0, 1, _POINTS)
    total, seen = Counter(map(frozenset, graph.edges)), Counter[frozenset]()
    ax, curves = axes(ax), []
    for u, v in graph.edges:
        a, b, key = place[u], place[v], frozenset((u, v))
        if u == v:  # petals that point away from the middle
            turn = np.angle(a) + (seen[key] - (total[key] - 1) / 2) * min(1.5, 6 / total[key])
            curves.append(a + 0.6 * np.sin(np.pi * t) * np.exp(1j * (turn + 1.8 * (t - 0.5))))
        else:  # parallel edges fan out
            side = 1 if (a.real, a.imag) < (b.real, b.imag) else -1
            bulge = side * (seen[key] - (total[key] - 1) / 2) / max(total[key] - 1, 1)
            curves.append(a + (b - a) * (t + 1.4j * bulge * t * (1 - t)))
        seen[key] += 1
        ax.plot(curves[-1].real, curves[-1].imag, color=colour, lw=1.2, zorder=1)
    disc = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": "black"}
    for v, z in place.items() if len(place) <= 40 else ():
        shape = disc if len(str(v)) < 3 else disc | {"boxstyle": "round,pad=0.2"}
        ax.text(z.real, z.imag, str(v), _LABEL, bbox=shape, zorder=5)
    ax.set_aspect("equal")
    ax.margins(0.1)
    ax.set_axis_off()
    return ax, curves


def _tag(ax: Axes, z: complex, text: int, colour: str) -> None:
    backing = {"boxstyle": "round,pad=0.08", "fc": "white", "ec": "none"}
    ax.text(z.real, z.imag, str(text), _LABEL, color=colour, weight="bold", bbox=backing)


def draw_graph(
    graph: QuantumGraph, ax: Axes | None = None, *, pos: Positions = None, order: bool = False
) -> Axes:
    """Draw a graph, not to scale. `pos` maps vertices to (x, y), as in networkx.

    With `order`, the edge ends at each vertex are numbered 1, 2, ... in their cyclic order.
    """
    ax, curves = _canvas(graph, ax, pos, "0.35")
    for ends in graph.ends if order else ():
        for j, end in enumerate(ends, 1):
            _tag(ax, curves[end // 2][:: (-1) ** end][_POINTS // 4], j, COLOURS["red"])
    return ax


def draw_orbit(
    graph: QuantumGraph, bonds: Sequence[int], ax: Axes | None = None, *, pos: Positions = None
) -> Axes:
    """Draw a walk, such as the `bonds` of a periodic orbit, as numbered arrows."""
    steps = _checks.integers(bonds, "bonds").tolist()
    if max(steps, default=0) >= 2 * len(check_graph(graph).edges):
        raise ValueError(f"bonds must be below 2E = {2 * len(graph.edges)}, got {max(steps)}")
    ax, curves = _canvas(graph, ax, pos, "0.8")
    arrow = {"arrowstyle": "-|>", "color": COLOURS["blue"], "mutation_scale": 14}
    for i, bond in enumerate(steps):
        z = curves[bond // 2][:: (-1) ** bond]
        ax.plot(z.real, z.imag, color=COLOURS["blue"], zorder=2)
        head, tail = z[int(0.72 * _POINTS)], z[int(0.68 * _POINTS)]
        ax.annotate("", (head.real, head.imag), (tail.real, tail.imag), arrowprops=arrow)
        _tag(
            ax, z[int(_POINTS * (0.4 - 0.12 * (steps[:i].count(bond) % 3)))], i + 1, COLOURS["red"]
        )
    return ax


def draw_eigenfunction(
    psi: Eigenfunction, ax: Axes | None = None, *, pos: Positions = None
) -> Axes:
    """Draw \\|ψ\\|² along the edges, as colour and as thickness."""
    if not isinstance(psi, Eigenfunction):
        raise TypeError(f"psi must be one item of eigenfunctions(...), got {type(psi).__name__}")
    if psi.energy * psi.graph.lengths.max() ** 2 > (_POINTS / 2) ** 2:
        raise ValueError("ψ oscillates too fast to draw on the graph: plot psi(edge, x) instead")
    ax, curves = _canvas(psi.graph, ax, pos, "0.8")
    t, z = np.linspace(0, 1, 2 * _POINTS - 1)[1::2], np.array(curves)
    density = (
        np.abs([psi(e, t * length) for e, length in enumerate(psi.graph.lengths)]).ravel() ** 2
    )
    pieces = np.stack([z[:, :-1], z[:, 1:]], axis=-1).view(float).reshape(-1, 2, 2)
    widths = 1.2 + 7 * density / (density.max() or 1)
    lines = LineCollection(list(pieces), array=density, linewidths=widths, cmap="viridis_r")
    lines.set(capstyle="round", clim=(0, density.max()))
    ax.add_collection(lines)
    ax.figure.colorbar(lines, ax=ax, label=r"$|\psi|^2$", shrink=0.7)
    return ax
