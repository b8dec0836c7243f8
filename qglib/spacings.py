"""Statistics of level spacings. Levels may be in any order; all but the ratios need unfolding."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qglib import _checks
from qglib._checks import Floats
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require
from qglib.rmt import rmt_spacing_cdf

__all__ = [
    "Histogram",
    "level_spacings",
    "number_variance",
    "spacing_distance",
    "spacing_distribution",
    "spacing_ratios",
    "two_point_correlation",
    "unfold",
]


class Histogram(NamedTuple):
    """A density on bins, in the order of arguments that ``ax.stairs`` takes."""

    density: Floats
    edges: Floats

    @property
    def centres(self) -> Floats:
        """The midpoints of the bins."""
        return (self.edges[1:] + self.edges[:-1]) / 2


def _edges(bins: int, upper: float, name: str) -> Floats:
    bins = _checks.integer(bins, "bins", 1)
    require(f"a histogram with {bins} bins", memory=32 * bins)
    return np.linspace(0, _checks.real(upper, name, positive=True), bins + 1)


def unfold(graph: QuantumGraph, k: ArrayLike) -> Floats:
    """Return kL/π, whose mean spacing is 1 by Weyl's law."""
    return _checks.reals(k, "k") * (check_graph(graph).total_length / np.pi)


def level_spacings(levels: ArrayLike) -> Floats:
    """Return the distances between neighbours among unfolded levels."""
    return np.diff(_checks.unfolded(levels, 2))


def spacing_distribution(levels: ArrayLike, bins: int = 40, s_max: float = 4.0) -> Histogram:
    """Return P(s), eq. (1.2), on [0, `s_max`]. Longer spacings count in the normalisation."""
    spacings, edges = level_spacings(levels), _edges(bins, s_max, "s_max")
    return Histogram(np.histogram(spacings, edges)[0] / (len(spacings) * edges[1]), edges)


def spacing_ratios(levels: ArrayLike) -> Floats:
    """Return the smaller over the larger of each two consecutive spacings.

    They need no unfolding. Their mean is 0.386 for Poisson levels, 0.531 for the GOE and 0.600
    for the GUE (Atas et al. 2013).

    Examples
    --------
    >>> import qglib as qg
    >>> qg.spacing_ratios([0, 1, 3, 7, 8])
    array([0.5 , 0.5 , 0.25])
    """
    ordered = _checks.levels(levels, 3)
    spacings = np.diff(ordered)
    larger = np.maximum(spacings[1:], spacings[:-1])
    if not larger.all():
        raise ValueError(
            f"the level {ordered[larger.argmin()]} is at least threefold, so its spacing ratio is "
            "0/0: remove the degeneracy, for example with numpy.unique"
        )
    return np.minimum(spacings[1:], spacings[:-1]) / larger


def spacing_distance(levels: ArrayLike, law: str | Callable[[Floats], Floats]) -> float:
    """Return the Kolmogorov distance, max \\|F - F_law\\|, of the spacings from a law.

    `law` is a name that `rmt_spacing_cdf` takes, or a cumulative distribution function. Sampling
    noise alone gives about 0.9/√N for N levels.
    """
    spacings = np.sort(level_spacings(levels))
    expected = law(spacings) if callable(law) else rmt_spacing_cdf(spacings, law)
    below = _checks.reals(expected, "the law's values") - np.arange(len(spacings)) / len(spacings)
    return float(max(below.max(), 1 / len(spacings) - below.min()))


def two_point_correlation(levels: ArrayLike, bins: int = 40, x_max: float = 4.0) -> Histogram:
    """Return R₂(x), eq. (1.3), on [0, `x_max`], without the δ(x) of each level with itself."""
    x, edges = _checks.unfolded(levels, 2), _edges(bins, x_max, "x_max")
    if edges[-1] > (x[-1] - x[0]) / 2:
        raise ValueError(f"too few levels for x_max = {x_max}: they must span twice that")
    origins = x[x <= x[-1] - edges[-1]]  # each has all its partners in the list
    reach = (np.searchsorted(x, origins + edges[-1]) - np.arange(len(origins))).max()
    require("the two-point correlation", seconds=2e-8 * (len(x) + len(edges)) * reach)
    pairs = np.zeros(len(edges))  # the last bin takes what lies past x_max
    for j in range(1, reach):
        gaps = x[j : j + len(origins)] - origins[: len(x) - j]
        place = np.minimum(gaps * (len(edges) - 1) / edges[-1], len(edges) - 1).astype(np.int64)
        pairs += np.bincount(place, minlength=len(edges))
    return Histogram(pairs[:-1] / (len(origins) * edges[1]), edges)


def number_variance(levels: ArrayLike, width: ArrayLike) -> Floats:
    """Return Σ², the variance of the number of unfolded levels in an interval of each `width`.

    The interval slides continuously over the whole list, which must be ten times as wide.
    """
    x, width = _checks.unfolded(levels, 2), _checks.nonnegative(width, "width")
    if width.max(initial=0) > (x[-1] - x[0]) / 10:
        raise ValueError(f"too few levels for width = {width.max()}: they must span ten times that")
    require("the number variance", seconds=1e-7 * len(x) * width.size)

    def variance(w: float) -> float:
        events = np.concatenate([x - w, x])  # a level enters the interval, or leaves it
        order = np.argsort(events, kind="stable")
        count = np.cumsum(np.where(order < len(x), 1, -1))[:-1]
        time = np.diff(np.clip(events[order], x[0], x[-1] - w))
        return float(np.average((count - np.average(count, weights=time)) ** 2, weights=time))

    return np.array([variance(w) for w in width.flat]).reshape(width.shape)[()]
