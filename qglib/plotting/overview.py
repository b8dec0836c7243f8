"""One figure with all the statistics of a graph or of a list of levels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import qglib as qg
from qglib._support import checks
from qglib._support.checks import Floats
from qglib.graph import check_graph
from qglib.levels import density, ensemble
from qglib.levels.ensemble import Levels
from qglib.plotting._repetition import find_repetition
from qglib.plotting.graphs import draw_graph
from qglib.plotting.layout import Positions
from qglib.plotting.statistics import law_styles, plot_form_factor, plot_spacings
from qglib.plotting.style import COLOURS, STYLE
from qglib.rmt import USUAL_ENSEMBLES

_COUNT = 100_000
_FEWEST_COMPUTED = 500
_FEWEST_GIVEN = 50
_FINEST_RESOLUTION = 0.04
_COARSEST_RESOLUTION = 0.3
_LEVELS_PER_RESOLUTION = 100
_STRETCH_RESOLUTION = 10  # over the span of the shortest list; the form factor needs 8
_WIDEST_WINDOW = 10.0
_WINDOWS_IN_LIST = 11  # one more than the statistics need
_UNFOLDED = 0.5  # Poisson's standard errors by which the mean spacing may miss 1, if left as it is
_BINS = {5000: 40, 400: 20, 0: 10}  # for more than so many levels


def summary(
    graph: qg.QuantumGraph | Levels,
    count: int | None = None,
    start: int = 0,
    *,
    pos: Positions = None,
    check: bool = True,
) -> Figure:
    """Draw the statistics of a graph's eigenvalues, or of a bare list of levels, in one figure.

    Parameters
    ----------
    graph : qglib.QuantumGraph, array_like, or a list of arrays
        A graph, a bare list of levels, or an ensemble of such lists. Levels that are not yet
        unfolded go through `qglib.unfold_levels`.
    count : int, optional
        How many levels. For a graph the default is 100,000 and the least 500. For bare levels the
        default is all and the least 50, in each member of an ensemble.
    start : int
        The index of the first.
    pos : mapping, optional
        The point (x, y) of each vertex, as in networkx.
    check : bool
        With False, uneven levels are drawn as they are. Bare levels then get no more than a
        straight line, and that only if their mean spacing is not 1.

    Returns
    -------
    matplotlib.figure.Figure
        Its panels are the graph (for bare levels, Δ₃), the spacings, the form factor and the number
        variance. They show the laws of Poisson, the GOE and the GUE, and also that of the GSE if
        the spacings are nearest to it. The laws of the form factor are smoothed as the data are.

    See Also
    --------
    plot_spacings, plot_form_factor, draw_graph

    Notes
    -----
    Lengths with few digits give a spectrum that repeats itself, to within 2% of a mean spacing. The
    title and a warning then say how many levels differ, and only those are used. If they are too
    few, all are used, and the form factor has no band of error.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> from qglib import plotting
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), qg.incommensurate_lengths(10))
    >>> figure = plotting.summary(k5, 500)
    """
    if isinstance(graph, qg.QuantumGraph | nx.Graph):
        levels, title = _computed_levels(check_graph(graph), count, start, check)
    else:
        levels, title = _given_levels(graph, count, start, check)
    edges = len(graph.edges) if isinstance(graph, qg.QuantumGraph) else None
    found = [find_repetition(x, edges) for x in levels]
    total = sum(map(len, levels))
    differing = sum(len(each.stretch) for each in found)
    if differing < total:
        unsettled = sum(each.unsettled for each in found)
        title += f",\nbut only {differing:,} differ" + (" at high energy" if unsettled else "")
        _warn_of_repetition(total, differing, unsettled)
    pairs = zip(found, levels, strict=True)
    has_errors = all(len(each.stretch) >= min(len(x), _FEWEST_COMPUTED) for each, x in pairs)
    if has_errors:
        levels = [each.stretch for each in found]
    laws = _laws_to_show(levels)
    with plt.rc_context(STYLE):  # the levels were checked once, and are not checked again
        figure, panels = plt.subplots(2, 2, figsize=(7.6, 6))
        first, spacings, times, variance = panels.flat
        if isinstance(graph, qg.QuantumGraph):
            draw_graph(graph, first, pos=pos)
        else:
            _plot_windows(first, levels, laws, qg.spectral_rigidity, qg.rmt_spectral_rigidity)
            first.set_ylabel(r"$\Delta_3(w)$")
        first.set_title(title)
        bins = next(bins for fewest, bins in _BINS.items() if sum(map(len, levels)) > fewest)
        plot_spacings(levels, spacings, laws=laws, bins=bins, check=False)
        _plot_times(times, levels, laws, has_errors)
        _plot_windows(variance, levels, laws, qg.number_variance, qg.rmt_number_variance)
        variance.set_ylabel(r"$\Sigma^2(w)$")
    return figure


def _laws_to_show(levels: list[Floats]) -> list[str]:
    laws = [*USUAL_ENSEMBLES, "gse"]
    nearest = min(laws, key=lambda law: qg.spacing_distance(levels, law, check=False))
    return laws if nearest == "gse" else laws[:-1]


def _warn_of_repetition(count: int, differing: int, unsettled: int) -> None:
    aside = f", apart from the lowest {unsettled:,}" if unsettled else ""
    checks.warn(
        f"the spectrum repeats itself: only {differing:,} of these {count:,} levels differ in "
        f"their spacings{aside}. The others add nothing. That happens on a path or a ring, and "
        "wherever the lengths are multiples of one unit, or very nearly so. For a generic graph, "
        "give the lengths more digits"
    )


def _computed_levels(
    graph: qg.QuantumGraph, count: int | None, start: int, check: bool
) -> tuple[list[Floats], str]:
    count = _COUNT if count is None else checks.integer(count, "count", _FEWEST_COMPUTED)
    levels = qg.unfold(graph, qg.spectrum(graph, count, start))
    try:
        return density.unfolded_members(levels, count, check), f"{count:,} eigenvalues"
    except ValueError:
        raise ValueError(
            f"the density of these {count:,} eigenvalues is too uneven for their statistics, as it "
            "is among the lowest levels of a large graph. None is missing. Pass a larger count, or "
            f"start higher, as with start={1000 * start + 10**6}, or pass check=False"
        ) from None


def _given_levels(
    given: Any, count: int | None, start: int, check: bool
) -> tuple[list[Floats], str]:
    start = checks.integer(start, "start")
    count = None if count is None else checks.integer(count, "count", _FEWEST_GIVEN)
    levels = [
        x[start:][:count] for x in ensemble.members(given, start + (count or _FEWEST_GIVEN), check)
    ]
    title = f"{sum(map(len, levels)):,} levels"
    if len(levels) > 1:
        title += f" in {len(levels):,} spectra"
    if not _are_unfolded(levels, check):
        try:
            levels = density.unfolded_members(
                qg.unfold_levels(levels, None if check else 1), 2, check
            )
        except ValueError as error:  # its advice counts the levels that were analysed
            if not start:
                raise
            part = f". Here, levels = np.sort(your list)[{start}:{start + len(levels[0])}]"
            raise ValueError(f"{error}{part}") from None
        title += ", unfolded"
    return levels, title


def _are_unfolded(levels: list[Floats], check: bool) -> bool:
    steps = sum(len(x) - 1 for x in levels)
    if abs(sum(map(np.ptp, levels)) / steps - 1) >= _UNFOLDED / np.sqrt(steps):
        return False
    try:
        density.unfolded_members(levels, 2, check)
    except ValueError:
        return False
    return True


def _plot_times(ax: Axes, levels: list[Floats], laws: list[str], has_errors: bool) -> None:
    wanted = _LEVELS_PER_RESOLUTION / sum(map(len, levels))
    finest = max(_FINEST_RESOLUTION, _STRETCH_RESOLUTION / min(map(np.ptp, levels)))
    resolution = max(min(wanted, _COARSEST_RESOLUTION), finest)
    tau = np.linspace(0, 2.5, 251)
    form_factor = qg.eigenvalue_form_factor(levels, tau, resolution, check=False)
    shown = form_factor if has_errors else form_factor.value
    plot_form_factor(tau, shown, ax, laws=laws, resolution=resolution)
    ax.set_title(f"resolution {resolution:.2g}")


def _plot_windows(
    ax: Axes,
    levels: list[Floats],
    laws: list[str],
    measure: Callable[..., Floats],
    law_of: Callable[..., Floats],
) -> None:
    """Plot a statistic of windows against their width."""
    widest = min(_WIDEST_WINDOW, min(map(np.ptp, levels)) / _WINDOWS_IN_LIST)
    width = np.linspace(0, widest, 41)
    measured = measure(levels, width, check=False)
    ax.plot(width, measured, ".", color=COLOURS["red"], label="levels")
    for law, style in law_styles(laws).items():
        ax.plot(width, law_of(width, law), **style)
    top = max(measured.max(), law_of(widest, "goe"))
    ax.set(xlabel="width $w$", xlim=(0, widest), ylim=(0, 1.7 * top))
    ax.legend(loc="upper right")
