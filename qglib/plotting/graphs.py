"""Drawings of a graph, and of an orbit or an eigenfunction on it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, to_rgb
from matplotlib.typing import ColorType

from qglib._support import checks
from qglib._support.checks import Complexes
from qglib.graph import QuantumGraph, check_graph
from qglib.plotting import layout
from qglib.plotting.layout import Positions
from qglib.plotting.style import COLOURS, axes, ink, paper
from qglib.spectra.eigenfunction import Eigenfunction

_PIECES = 200  # of each edge's curve
_FEWEST_PIECES = 8
_PIECES_PER_RADIAN = 2  # of an eigenfunction's phase
_SMALL = 200  # edges; a graph with more is drawn in thinner lines and fewer pieces
_MOST_NAMED = 40  # vertices
_LINE_WIDTH = 1.2
_DENSITY_WIDTH = 7.0  # added to such a line where |ψ|² is largest
_FONT_SIZE = 8.0
_DOT_SIZE = 20.0  # square points, of a vertex without a name
_LABEL = {"ha": "center", "va": "center", "parse_math": False, "usetex": False}

_ARROW_SIZE = 14.0  # points, on an orbit
_CURRENT_SIZE = 45.0  # points, for the current of a wave that runs one way only
_NO_CURRENT = 1e-9  # as a share of that current
_PHASE_COLOURS = [COLOURS[name] for name in ("red", "purple", "blue", "green", "red")]

# Places along an edge, as shares of the way
_ORDER_PLACE = 0.25
_ARROW_TAIL = 0.68
_ARROW_HEAD = 0.72
_STEP_PLACES = (0.4, 0.28, 0.16)  # for a bond's first, second and third crossing


class _Look(NamedTuple):
    """The options of a drawing, by networkx's names."""

    labels: bool = True
    width: float = _LINE_WIDTH
    edge_color: ColorType = "0.8"
    node_size: float | None = None
    node_color: ColorType | None = None
    font_size: float = _FONT_SIZE


def _thinning(graph: QuantumGraph) -> float:
    return min(1, math.sqrt(_SMALL / len(graph.edges)))


def _pieces(graph: QuantumGraph) -> int:
    return max(_FEWEST_PIECES, round(_PIECES * _thinning(graph) ** 2))


def _canvas(
    graph: QuantumGraph, ax: Axes | None, pos: Positions, look: _Look, pieces: int
) -> tuple[Axes, Complexes]:
    """Draw the edges and named vertices. Return each edge's curve, from its first vertex."""
    place = layout.places(graph, pos)
    curves = layout.curves(graph, place, np.linspace(0, 1, pieces + 1))
    ax = axes(ax)
    lines = curves.T
    if len(curves) > _SMALL:  # one broken line is far quicker than many
        breaks = np.full(len(curves), complex(np.nan, np.nan))
        lines = np.column_stack([curves, breaks]).ravel()
    ax.plot(
        lines.real, lines.imag, color=look.edge_color, lw=look.width * _thinning(graph), zorder=1
    )
    _draw_vertices(ax, place, look)
    ax.set_aspect("equal")
    ax.margins(0.1)
    ax.set_axis_off()
    return ax, curves


def _draw_vertices(ax: Axes, place: dict, look: _Look) -> None:
    is_named = look.labels and len(place) <= _MOST_NAMED
    colour = (paper() if is_named else ink()) if look.node_color is None else look.node_color
    if look.node_size is not None or not look.labels:
        points = np.array(list(place.values()))
        size = _DOT_SIZE if look.node_size is None else look.node_size
        rim = ink() if is_named else "none"
        ax.scatter(points.real, points.imag, size, color=colour, edgecolors=rim, zorder=4)
    for vertex, point in place.items() if is_named else ():
        shape = "circle" if len(str(vertex)) < 3 else "round"
        frame = {"boxstyle": f"{shape},pad=0.2", "fc": colour, "ec": ink()}
        style = _LABEL | {"fontsize": look.font_size, "zorder": 5}
        ax.text(point.real, point.imag, str(vertex), style, bbox=None if look.node_size else frame)


def _along(curves: Complexes, bond: int, share: float) -> complex:
    """The point at this share of a bond's way."""
    curve = curves[bond // 2]
    shares = np.linspace(0, 1, len(curve))
    return complex(np.interp(1 - share if bond % 2 else share, shares, curve))


def _arrow(ax: Axes, curves: Complexes, bond: int, colour: ColorType, size: float) -> None:
    head = _along(curves, bond, _ARROW_HEAD)
    tail = _along(curves, bond, _ARROW_TAIL)
    style = {"arrowstyle": "-|>", "color": colour, "mutation_scale": size}
    ax.annotate("", (head.real, head.imag), (tail.real, tail.imag), arrowprops=style)


def _tag(ax: Axes, point: complex, number: int, size: float = _FONT_SIZE) -> None:
    backing = {"boxstyle": "round,pad=0.08", "fc": paper(), "ec": "none"}
    style = _LABEL | {"color": COLOURS["red"], "weight": "bold", "fontsize": size, "bbox": backing}
    ax.text(point.real, point.imag, str(number), style)


def draw_graph(
    graph: QuantumGraph,
    ax: Axes | None = None,
    *,
    pos: Positions = None,
    order: bool = False,
    labels: bool = True,
    width: float = _LINE_WIDTH,
    edge_color: ColorType = "0.35",
    node_size: float | None = None,
    node_color: ColorType | None = None,
    font_size: float = _FONT_SIZE,
) -> Axes:
    """Draw a graph, not to scale. Up to 40 vertices are named, in plain text.

    Parameters
    ----------
    graph : qglib.QuantumGraph
        The graph.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    pos : mapping, optional
        The point (x, y) of each vertex, as in networkx.
    order : bool
        Whether to number the edge ends at each vertex 1, 2, ... in their cyclic order.
    labels : bool
        With False, the vertices are plain dots, as suits a small figure.
    width : float
        That of the edges, in points.
    edge_color : color
        Their colour, in any form that matplotlib knows.
    node_size : float, optional
        The area of each vertex, in square points. By default a named vertex just fits its name.
    node_color : color, optional
        Its colour. The default is that of the background under a name, and otherwise that of text.
    font_size : float
        That of the names, in points.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    See Also
    --------
    draw_orbit, draw_eigenfunction

    Examples
    --------
    >>> import qglib as qg
    >>> from qglib import plotting
    >>> ax = plotting.draw_graph(qg.QuantumGraph([("a", "a"), ("a", "b")], 1.0), order=True)
    """
    look = _Look(labels, width, edge_color, node_size, node_color, font_size)
    ax, curves = _canvas(graph, ax, pos, look, _pieces(check_graph(graph)))
    for ends in graph.ends if order else ():
        for number, end in enumerate(ends, 1):
            _tag(ax, _along(curves, end, _ORDER_PLACE), number, font_size)
    return ax


def draw_orbit(
    graph: QuantumGraph, bonds: Sequence[int], ax: Axes | None = None, *, pos: Positions = None
) -> Axes:
    """Draw a walk on a graph, as numbered arrows.

    Parameters
    ----------
    graph : qglib.QuantumGraph
        The graph.
    bonds : sequence of int
        The steps, such as the `bonds` of a periodic orbit.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    pos : mapping, optional
        The point (x, y) of each vertex, as in networkx.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    See Also
    --------
    draw_graph, qglib.periodic_orbits

    Examples
    --------
    >>> import qglib as qg
    >>> from qglib import plotting
    >>> triangle = qg.QuantumGraph([(0, 1), (1, 2), (2, 0)], 1.0)
    >>> ax = plotting.draw_orbit(triangle, qg.periodic_orbits(triangle, 3)[0].bonds)
    """
    steps = checks.integers(bonds, "bonds").tolist()
    if max(steps, default=0) >= 2 * len(check_graph(graph).edges):
        raise ValueError(f"bonds must be below 2E = {2 * len(graph.edges)}, got {max(steps)}")
    ax, curves = _canvas(graph, ax, pos, _Look(), _PIECES)
    crossings = Counter[int]()
    for number, bond in enumerate(steps, 1):
        curve = curves[bond // 2]
        ax.plot(curve.real, curve.imag, color=COLOURS["blue"], zorder=2)
        _arrow(ax, curves, bond, COLOURS["blue"], _ARROW_SIZE)
        _tag(ax, _along(curves, bond, _STEP_PLACES[crossings[bond] % len(_STEP_PLACES)]), number)
        crossings[bond] += 1
    return ax


def draw_eigenfunction(
    psi: Eigenfunction,
    ax: Axes | None = None,
    *,
    pos: Positions = None,
    phase: bool = False,
    labels: bool = True,
    width: float = _LINE_WIDTH,
    node_size: float | None = None,
    node_color: ColorType | None = None,
    font_size: float = _FONT_SIZE,
) -> Axes:
    """Draw the density ``|ψ|²`` along the edges, which are thickest and boldest at its maximum.

    Parameters
    ----------
    psi : qglib.Eigenfunction
        One item of `qglib.eigenfunctions`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    pos : mapping, optional
        The point (x, y) of each vertex, as in networkx.
    phase : bool
        Whether the colour shows the phase of ψ instead, or its sign if ψ is real. Arrowheads then
        show the currents. Their area is proportional to the current, divided by the largest value
        and the largest slope of ψ, so they can be compared between drawings.
    labels : bool
        With False, the vertices are plain dots, as suits a small figure.
    width : float
        That of the edges, in points. The density and the arrowheads scale with it.
    node_size : float, optional
        The area of each vertex, in square points. By default a named vertex just fits its name.
    node_color : color, optional
        Its colour. The default is that of the background under a name, and otherwise that of text.
    font_size : float
        That of the names, in points.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    See Also
    --------
    draw_graph, qglib.eigenfunctions

    Examples
    --------
    >>> import qglib as qg
    >>> from qglib import plotting
    >>> lasso = qg.QuantumGraph([("a", "a"), ("a", "b")], [2.0, 0.7])
    >>> (psi,) = qg.eigenfunctions(lasso, qg.spectrum(lasso, 1)[0])
    >>> ax = plotting.draw_eigenfunction(psi)
    """
    if not isinstance(psi, Eigenfunction):
        raise TypeError(f"psi must be one item of eigenfunctions(...), got {type(psi).__name__}")
    graph = psi.graph
    needed = _PIECES_PER_RADIAN * math.sqrt(abs(psi.energy)) * graph.lengths.max()
    if psi.energy > 0 and needed > _PIECES:
        raise ValueError("ψ oscillates too fast to draw on the graph: plot psi(edge, x) instead")
    pieces = max(_pieces(graph), math.ceil(min(needed, _PIECES)))
    look = _Look(labels, width, "0.8", node_size, node_color, font_size)
    ax, curves = _canvas(graph, ax, pos, look, pieces)
    scale = _thinning(graph) * width / _LINE_WIDTH
    middles = (np.arange(pieces) + 0.5) / pieces
    points = np.outer(graph.lengths, middles)
    values = np.ravel([psi(e, x) for e, x in enumerate(points)])
    density = np.abs(values) ** 2
    ends = np.stack([curves[:, :-1], curves[:, 1:]], axis=-1)
    segments = list(ends.view(float).reshape(-1, 2, 2))
    widths = scale * (_LINE_WIDTH + _DENSITY_WIDTH * density / (density.max() or 1))
    lines = LineCollection(segments, linewidths=widths, capstyle="round")
    ax.add_collection(lines)
    if not phase:
        is_dark = sum(to_rgb(paper())) < sum(to_rgb(ink()))
        lines.set(
            array=density, cmap="viridis" if is_dark else "viridis_r", clim=(0, density.max())
        )
        _colour_bar(ax, lines, r"$|\psi|^2$")
    elif np.isrealobj(values):
        two_colours = ListedColormap([COLOURS["red"], COLOURS["blue"]])
        lines.set(array=np.sign(values), cmap=two_colours, clim=(-2, 2))
        _colour_bar(ax, lines, r"sign of $\psi$").set_ticks([-1, 1], labels=["−", "+"])
    else:
        wheel = LinearSegmentedColormap.from_list("phase", _PHASE_COLOURS)
        lines.set(array=np.angle(values), cmap=wheel, clim=(-np.pi, np.pi))
        bar = _colour_bar(ax, lines, r"phase of $\psi$")
        bar.set_ticks([-np.pi, 0, np.pi], labels=["−π", "0", "π"])
        steepest = np.abs([psi.derivative(e, x) for e, x in enumerate(points)]).max()
        _draw_currents(ax, curves, psi, np.abs(values).max() * steepest, scale)
    return ax


def _colour_bar(ax: Axes, lines: LineCollection, label: str) -> Colorbar:
    return ax.figure.colorbar(lines, ax=ax, label=label, shrink=0.7)


def _draw_currents(
    ax: Axes, curves: Complexes, psi: Eigenfunction, unit: float, scale: float
) -> None:
    for edge in range(len(curves)):
        current = psi.current(edge)
        if abs(current) > _NO_CURRENT * unit:
            bond = 2 * edge if current > 0 else 2 * edge + 1
            size = _CURRENT_SIZE * scale * math.sqrt(abs(current) / unit)
            _arrow(ax, curves, bond, ink(), size)
