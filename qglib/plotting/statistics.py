"""Plots of spectral statistics beside the reference laws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import qglib as qg
from qglib._support import checks
from qglib._support.checks import Floats
from qglib.plotting.style import COLOURS, axes
from qglib.rmt import ENSEMBLES

_LAWS: dict[str, dict] = {
    "poisson": {"label": "Poisson", "color": COLOURS["black"], "ls": ":"},
    "goe": {"label": "GOE", "color": COLOURS["green"], "ls": "-"},
    "gue": {"label": "GUE", "color": COLOURS["purple"], "ls": "--"},
    "goe_surmise": {"label": "GOE, Wigner's surmise", "color": COLOURS["orange"], "ls": "-."},
    "gue_surmise": {"label": "GUE, Wigner's surmise", "color": COLOURS["red"], "ls": "-."},
}
_FORM_FACTORS: dict[str, dict] = {
    "eigenvalues": {"color": COLOURS["red"], "lw": 1.3},
    "eigenphases": {"color": COLOURS["blue"], "lw": 0.5, "marker": ".", "ms": 4},
}
_WIDEST_SPACING = 4.0
_LATEST_TIME = 3.0  # of a plot with no data


def law_styles(laws: Sequence[str]) -> dict[str, dict]:
    """Return the label and the look of each law's curve."""
    given = [laws] if isinstance(laws, str) else laws
    names = [checks.choice(law, "law", _LAWS) for law in given]
    return {name: _LAWS[name] for name in names}


def plot_spacings(
    levels: ArrayLike,
    ax: Axes | None = None,
    *,
    laws: Sequence[str] = ENSEMBLES,
    bins: int = 40,
) -> Axes:
    """Plot the spacing distribution of levels, beside the reference laws.

    Parameters
    ----------
    levels : array_like
        Unfolded levels, in any order.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    laws : str or sequence of str
        The curves to add, by the names that `qglib.rmt_spacing_density` takes.
    bins : int
        The number of equal bins from 0 to 4.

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
    histogram = qg.spacing_distribution(levels, bins, _WIDEST_SPACING)
    s = np.linspace(0, _WIDEST_SPACING, 201)
    ax = axes(ax)
    ax.stairs(*histogram, fill=True, color=COLOURS["sky"], alpha=0.55, label="levels")
    for law, style in law_styles(laws).items():
        ax.plot(s, qg.rmt_spacing_density(s, law), **style)
    ax.set(xlabel="spacing $s$", ylabel="$P(s)$", xlim=(0, _WIDEST_SPACING), ylim=(0, None))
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
) -> Axes:
    """Plot a form factor, beside the reference laws.

    As in the paper, eigenvalues are red, eigenphases blue and the GOE green.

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
        The curves to add, from "poisson", "goe" and "gue".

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
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), 1.0)
    >>> n = np.arange(1, 41)
    >>> ax = plotting.plot_form_factor(eigenphases=(n / 20, qg.eigenphase_form_factor(k5, n, 1000)))
    """
    if isinstance(tau, Axes) and K is None and ax is None:
        ax = tau
        tau = None
    if (tau is None) != (K is None):
        raise TypeError("give both tau and K, as in plot_form_factor(tau, K), and one Axes at most")
    curves = [] if K is None else [(_curve(tau, K), "levels", _FORM_FACTORS["eigenvalues"])]
    for label, pair in ("eigenvalues", eigenvalues), ("eigenphases", eigenphases):
        if pair is not None:
            if len(pair) != 2 or not isinstance(pair[1], qg.Estimate):
                raise TypeError(f"{label} must be a pair (tau, estimate), got {pair!r:.60}")
            curves.append((_curve(*pair), label, _FORM_FACTORS[label]))
    ax = axes(ax)
    end = 0.0
    for (times, value, error), label, style in curves:
        ax.fill_between(times, value - error, value + error, color=style["color"], alpha=0.3, lw=0)
        ax.plot(times, value, label=label, **style)
        end = max(end, times.max(initial=0))
    times = np.linspace(0, end or _LATEST_TIME, 301)
    for law, style in law_styles(laws).items():
        ax.plot(times, qg.rmt_form_factor(times, law), **style)
    ax.set(xlabel=r"$\tau$", ylabel=r"$K(\tau)$", xlim=(0, times[-1]), ylim=(0, None))
    ax.legend(loc="lower right")
    return ax


def _curve(tau: Any, K: Any) -> tuple[Floats, Floats, Floats]:
    """The times, ascending, with their values and errors."""
    value, error = K if isinstance(K, qg.Estimate) else (K, 0.0)
    times = np.ravel(checks.reals(tau, "tau"))
    value = np.ravel(checks.reals(value, "K"))
    if len(value) != len(times):
        raise ValueError(f"need one K for each tau: got {len(value)} for {len(times)}")
    order = np.argsort(times, kind="stable")
    return times[order], value[order], np.broadcast_to(np.ravel(error), value.shape)[order]
