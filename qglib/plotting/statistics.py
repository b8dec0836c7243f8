"""Plots of spectral statistics beside the reference laws."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import qglib as qg
from qglib import _checks
from qglib.plotting.graphs import Positions, draw_graph
from qglib.plotting.style import COLOURS, axes

_LAWS: dict[str, dict] = {
    "poisson": {"label": "Poisson", "color": COLOURS["black"], "ls": ":"},
    "goe": {"label": "GOE", "color": COLOURS["green"], "ls": "-"},
    "gue": {"label": "GUE", "color": COLOURS["purple"], "ls": "--"},
    "goe_surmise": {"label": "GOE, Wigner's surmise", "color": COLOURS["orange"], "ls": "-."},
    "gue_surmise": {"label": "GUE, Wigner's surmise", "color": COLOURS["red"], "ls": "-."},
}


def _styles(laws: Sequence[str]) -> dict[str, dict]:
    names = [
        _checks.choice(law, "law", _LAWS) for law in ([laws] if isinstance(laws, str) else laws)
    ]
    return {name: _LAWS[name] for name in names}


def plot_spacings(
    levels: ArrayLike,
    ax: Axes | None = None,
    *,
    laws: Sequence[str] = ("poisson", "goe", "gue"),
    bins: int = 40,
) -> Axes:
    """Plot the spacing distribution of unfolded levels, with the curves of `laws`."""
    histogram, s = qg.spacing_distribution(levels, bins), np.linspace(0, 4, 201)
    ax = axes(ax)
    ax.stairs(*histogram, fill=True, color=COLOURS["sky"], alpha=0.55, label="levels")
    for law, style in _styles(laws).items():
        ax.plot(s, qg.rmt_spacing_density(s, law), **style)
    ax.set(xlabel="spacing $s$", ylabel="$P(s)$", xlim=(0, 4), ylim=(0, None))
    ax.legend()
    return ax


def plot_form_factor(
    ax: Axes | None = None,
    *,
    eigenvalues: tuple[ArrayLike, qg.Estimate] | None = None,
    eigenphases: tuple[ArrayLike, qg.Estimate] | None = None,
    laws: Sequence[str] = ("goe",),
) -> Axes:
    """Plot form factors, each given as (τ, estimate), with bands of one standard error.

    The colours are the paper's: red for eigenvalues, blue for eigenphases, green for the GOE.
    """
    ax, end = axes(ax), 0.0
    for data, label, colour, marker, width in (
        (eigenvalues, "eigenvalues", COLOURS["red"], "", 1.3),
        (eigenphases, "eigenphases", COLOURS["blue"], ".", 0.5),
    ):
        if data is not None:
            if len(data) != 2 or not isinstance(data[1], qg.Estimate):
                raise TypeError(f"{label} must be a pair (tau, estimate), got {data!r:.60}")
            tau, (value, error) = _checks.reals(data[0], "tau"), data[1]
            ax.fill_between(tau, value - error, value + error, color=colour, alpha=0.3, lw=0)
            ax.plot(tau, value, color=colour, marker=marker, ms=4, lw=width, label=label)
            end = max(end, tau.max())
    tau = np.linspace(0, end or 3, 301)
    for law, style in _styles(laws).items():
        ax.plot(tau, qg.rmt_form_factor(tau, law), **style)
    ax.set(xlabel=r"$\tau$", ylabel=r"$K(\tau)$", xlim=(0, tau[-1]), ylim=(0, None))
    ax.legend(loc="lower right")
    return ax


def summary(
    graph: qg.QuantumGraph, count: int = 100_000, start: int = 0, *, pos: Positions = None
) -> Figure:
    """Compute `count` eigenvalues, and return a figure of the graph and their statistics.

    Its panels are the graph, the spacings, the form factor and the number variance. It needs at
    least 500 eigenvalues.
    """
    count = _checks.integer(count, "count", 500)
    levels = qg.unfold(graph, qg.spectrum(graph, count, start))
    resolution, laws = max(0.04, 100 / count), ("poisson", "goe", "gue")
    tau, width = np.linspace(0, 2.5, 251), np.linspace(0, 10, 41)
    form_factor = qg.eigenvalue_form_factor(levels, tau, resolution)
    figure, panels = plt.subplots(2, 2, figsize=(7.6, 6), layout="constrained")
    shape, spacings, times, variance = panels.flat
    draw_graph(graph, shape, pos=pos).set_title(f"{count:,} eigenvalues")
    plot_spacings(levels, spacings, bins=40 if count > 5000 else 20)
    plot_form_factor(times, eigenvalues=(tau, form_factor), laws=laws)
    times.set_title(f"resolution {resolution:.2g}")
    measured = qg.number_variance(levels, width)
    variance.plot(width, measured, ".", color=COLOURS["red"], label="levels")
    for law, style in _styles(laws).items():
        variance.plot(width, qg.rmt_number_variance(width, law), **style)
    variance.set(xlabel="width $w$", ylabel=r"$\Sigma^2(w)$", xlim=(0, 10))
    variance.set_ylim(0, 1.2 * max(measured.max(), 1))
    variance.legend(loc="lower right")
    return figure
