"""Plots of spectral statistics beside the reference laws."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike
from scipy.special import ndtri

import qglib as qg
from qglib._support import checks
from qglib._support.checks import Floats
from qglib.levels.ensemble import Levels
from qglib.plotting.style import COLOURS, axes, ink
from qglib.rmt import USUAL_ENSEMBLES

_LAWS: dict[str, dict] = {
    "poisson": {"label": "Poisson", "ls": ":"},
    "goe": {"label": "GOE", "color": COLOURS["green"], "ls": "-"},
    "gue": {"label": "GUE", "color": COLOURS["purple"], "ls": "--"},
    "gse": {"label": "GSE", "color": COLOURS["blue"], "ls": "-."},
    "goe_surmise": {"label": "GOE, Wigner's surmise", "color": COLOURS["orange"], "ls": "-."},
    "gue_surmise": {"label": "GUE, Wigner's surmise", "color": COLOURS["red"], "ls": "-."},
}
_FORM_FACTORS: dict[str, dict] = {
    "levels": {"color": COLOURS["red"], "lw": 1.3},
    "eigenvalues": {"color": COLOURS["red"], "lw": 1.3},
    "eigenphases": {"color": COLOURS["blue"], "lw": 0.5, "marker": ".", "ms": 4},
}
# For further data on the same axes. The colours of the three ensembles are left to them.
_DATA_COLOURS = [COLOURS["red"], COLOURS["blue"], COLOURS["orange"], COLOURS["sky"], "0.5"]
_WIDEST_SPACING = 4.0
_SMOOTHING_POINTS = 1000
_LATEST_TIME = 3.0  # of a plot with no data


def law_styles(laws: Sequence[str]) -> dict[str, dict]:
    """Return the label and the look of each law's curve."""
    given = [laws] if isinstance(laws, str) else laws
    names = [checks.choice(law, "law", _LAWS) for law in given]
    return {name: {"color": ink()} | _LAWS[name] for name in names}


def _next_colour(usual: ColorType, taken: list[ColorType]) -> ColorType:
    """The first colour that the axes have least often."""
    uses = Counter(map(to_rgb, taken))
    return min([usual, *_DATA_COLOURS], key=lambda colour: uses[to_rgb(colour)])


def _draw_laws(ax: Axes, laws: Sequence[str], x: Floats, law_of: Callable[..., Floats]) -> None:
    """Draw the laws, and those that an earlier call drew, once each and over all of `x`."""
    styles = law_styles(laws)
    for line in list(ax.lines):
        if (law := line.get_gid()) in _LAWS:
            styles |= law_styles([law])
            line.remove()
    for law, style in styles.items():
        ax.plot(x, law_of(x, law), gid=law, **style)
    # The view starts at the origin, with no margin. A fixed limit would not survive a log scale.
    ax.update_datalim([(0, 0)])
    for artist in *ax.lines, *ax.patches:
        artist.sticky_edges.x.extend([0, x[-1]])
        artist.sticky_edges.y.append(0)
    ax.autoscale_view()


def plot_spacings(
    levels: Levels,
    ax: Axes | None = None,
    *,
    laws: Sequence[str] = USUAL_ENSEMBLES,
    bins: int = 40,
    label: str = "levels",
    color: ColorType | None = None,
    check: bool = True,
) -> Axes:
    """Plot the spacing distribution of levels, beside the reference laws.

    To compare several lists, call it again with the same axes. The later histograms are outlines,
    each in a new colour, and no law is drawn twice.

    Parameters
    ----------
    levels : array_like, or a list of them
        Unfolded levels, in any order, or an ensemble of such spectra.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    laws : str or sequence of str
        The curves to add, by the names that `qglib.rmt_spacing_density` takes.
    bins : int
        The number of equal bins from 0 to 4.
    label : str
        The name of the histogram in the legend.
    color : color, optional
        Its colour, in any form that matplotlib knows.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    See Also
    --------
    summary, qglib.spacing_distribution

    Examples
    --------
    >>> import numpy as np
    >>> from qglib import plotting
    >>> levels = np.random.default_rng(1).uniform(0, 1000, 1000)
    >>> ax = plotting.plot_spacings(levels, laws="poisson")
    """
    histogram = qg.spacing_distribution(levels, bins, _WIDEST_SPACING, check=check)
    ax = axes(ax)
    taken = [patch.get_edgecolor() for patch in ax.patches]
    color = _next_colour(COLOURS["sky"], taken) if color is None else color
    look = {"lw": 1.5} if taken else {"fill": True, "facecolor": color, "alpha": 0.55, "lw": 0}
    ax.stairs(*histogram, edgecolor=color, label=label, **look)
    _draw_laws(ax, laws, np.linspace(0, _WIDEST_SPACING, 201), qg.rmt_spacing_density)
    ax.set(xlabel="spacing $s$", ylabel="$P(s)$")
    ax.legend()
    return ax


def plot_form_factor(
    tau: ArrayLike | Axes | None = None,
    K: ArrayLike | qg.Estimate | None = None,
    ax: Axes | None = None,
    *,
    eigenvalues: tuple[ArrayLike, qg.Estimate] | None = None,
    eigenphases: tuple[ArrayLike, qg.Estimate] | None = None,
    laws: Sequence[str] = ("goe",),
    label: str | None = None,
    color: ColorType | None = None,
    resolution: float | None = None,
) -> Axes:
    """Plot a form factor, beside the reference laws.

    Eigenvalues are drawn in orange, eigenphases in blue and the GOE in green. To compare several
    form factors, call it again with the same axes. Each takes a new colour, and no law is drawn
    twice.

    Parameters
    ----------
    tau : array_like, optional
        The times. Without them, the axes may come first.
    K : array_like or qglib.Estimate, optional
        The value at each time. An estimate gets a band of one standard error.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    eigenvalues, eigenphases : pair of array_like and qglib.Estimate, optional
        The times and the result of each method, to compare the two.
    laws : str or sequence of str
        The curves to add, from "poisson", "goe", "gue" and "gse".
    label : str, optional
        The name of the data in the legend. If there are several curves, it opens each one's name.
    color : color, optional
        Their colour, in any form that matplotlib knows.
    resolution : float, optional
        That of `qglib.eigenvalue_form_factor`. The laws are then smoothed by a Gaussian as wide.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    See Also
    --------
    summary, qglib.eigenvalue_form_factor, qglib.eigenphase_form_factor

    Examples
    --------
    >>> import networkx as nx, numpy as np, qglib as qg
    >>> from qglib import plotting
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), qg.incommensurate_lengths(10))
    >>> n = np.arange(1, 41)
    >>> ax = plotting.plot_form_factor(eigenphases=(n / 20, qg.eigenphase_form_factor(k5, n, 1000)))
    """
    if isinstance(tau, Axes) and K is None and ax is None:
        ax = tau
        tau = None
    if (tau is None) != (K is None):
        raise TypeError("give both tau and K, as in plot_form_factor(tau, K), and one Axes at most")
    curves = {} if K is None else {"levels": _curve(tau, K)}
    for kind, pair in ("eigenvalues", eigenvalues), ("eigenphases", eigenphases):
        if pair is not None:
            if len(pair) != 2 or not isinstance(pair[1], qg.Estimate):
                raise TypeError(f"{kind} must be a pair (tau, estimate), got {pair!r:.60}")
            curves[kind] = _curve(*pair)
    law_of: Callable[..., Floats] = qg.rmt_form_factor
    if resolution is not None:
        law_of = partial(_smoothed_law, checks.real(resolution, "resolution", positive=True))
    ax = axes(ax)
    for kind, (times, value, error) in curves.items():
        style = dict(_FORM_FACTORS[kind])
        taken = [line.get_color() for line in _form_factor_lines(ax)]
        style["color"] = _next_colour(style["color"], taken) if color is None else color
        name = f"{label}, {kind}" if len(curves) > 1 else label
        ax.fill_between(times, value - error, value + error, color=style["color"], alpha=0.3, lw=0)
        ax.plot(times, value, label=kind if label is None else name, gid=kind, **style)
    end = max((np.max(line.get_xdata(), initial=0) for line in _form_factor_lines(ax)), default=0)
    _draw_laws(ax, laws, np.linspace(0, end or _LATEST_TIME, 301), law_of)
    ax.set(xlabel=r"$\tau$", ylabel=r"$K(\tau)$")
    ax.legend(loc="lower right")
    return ax


def _smoothed_law(resolution: float, tau: Floats, law: str) -> Floats:
    """The mean of the law over a Gaussian about each τ, from points of equal probability."""
    deviations = ndtri((np.arange(_SMOOTHING_POINTS) + 0.5) / _SMOOTHING_POINTS)
    times = np.abs(tau[:, None] + deviations * resolution / np.sqrt(8 * np.log(2)))
    return qg.rmt_form_factor(times, law).mean(axis=1)


def _form_factor_lines(ax: Axes) -> list[Line2D]:
    return [line for line in ax.lines if line.get_gid() in _FORM_FACTORS]


def _curve(tau: Any, K: Any) -> tuple[Floats, Floats, Floats]:
    """The times, ascending, with their values and errors."""
    value, error = K if isinstance(K, qg.Estimate) else (K, 0.0)
    times = np.ravel(checks.reals(tau, "tau"))
    value = np.ravel(checks.reals(value, "K"))
    if len(value) != len(times):
        raise ValueError(f"need one K for each tau: got {len(value)} for {len(times)}")
    order = np.argsort(times, kind="stable")
    return times[order], value[order], np.broadcast_to(np.ravel(error), value.shape)[order]
