"""A density on equal bins."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from qglib._support import checks, costs
from qglib._support.checks import Floats
from qglib.form_factor.estimate import Estimate
from qglib.jobs import require
from qglib.spacings import _parts

_LEAST_ERROR = 2  # counts; an empty bin has no scatter, but its mean may be five or so
_LEAST_NOISE = 0.7  # times the root of the count, for a few parts whose counts happen to agree


class Histogram(NamedTuple):
    """A density on bins, in the order of arguments that ``ax.stairs`` takes.

    Attributes
    ----------
    density : ndarray or Estimate
        The height over each bin. It is an Estimate if ``errors=True`` was passed.
    edges : ndarray
        The ends of the bins, of which there is one more.

    See Also
    --------
    spacing_distribution, two_point_correlation

    Examples
    --------
    >>> import qglib as qg
    >>> qg.spacing_distribution(range(100), bins=2).centres
    array([1., 3.])
    """

    density: Any
    edges: Floats

    @property
    def centres(self) -> Floats:
        """The midpoints of the bins."""
        return (self.edges[1:] + self.edges[:-1]) / 2


def bin_edges(bins: int, upper: float, name: str, parts: int) -> Floats:
    """Return the ends of the bins, if there is room to count so many `parts` in them."""
    bins = checks.integer(bins, "bins", 1)
    require(f"a histogram with {bins} bins", costs.loop(bins * parts, 1, arrays=4))
    return np.linspace(0, checks.real(upper, name, positive=True), bins + 1)


def from_counts(counts: Floats, samples: Floats, edges: Floats, errors: bool) -> Histogram:
    """Return the counts for each sample and unit of width. Each part has one row of `counts`."""
    density = _parts.mean(counts / edges[1], samples, errors)
    if errors:
        least = np.maximum(_LEAST_ERROR, _LEAST_NOISE * np.sqrt(counts.sum(axis=0)))
        error = np.maximum(density.error, least / (samples.sum() * edges[1]))
        density = Estimate(density.value, error)
    return Histogram(density, edges)
