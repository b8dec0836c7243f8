"""Statistics of distant levels: pairs of them, and their count in a window."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qglib._support import checks, costs
from qglib._support.checks import Floats
from qglib.form_factor.estimate import Estimate
from qglib.jobs import require
from qglib.levels import density, ensemble
from qglib.levels.ensemble import Levels
from qglib.spacings import _parts, histogram
from qglib.spacings.histogram import Histogram

_FEWEST_WINDOWS = 10  # widths that a list must span
_WINDOW_PITCH = 1 + 1 / (7 * math.e)  # in widths; irrational, to meet a periodic list at all phases
_FEWEST_PASSES = 4  # over the list, each with its windows shifted
_MOST_PASSES = 64
_RIGIDITY_SAMPLE = 100_000  # a smaller sample gets more passes, up to this many levels in all


def _check_span(members: list[Floats], name: str, length: float, times: int) -> None:
    spans = [x[-1] - x[0] for x in members]
    if length > min(spans) / times:
        with ensemble.member(int(np.argmin(spans)), len(members)):
            raise ValueError(
                f"too few levels for {name} = {length:g}: they must span {times} times that, and "
                f"so allow {checks.round_down(min(spans) / times)} or less"
            )


def two_point_correlation(
    levels: Levels, bins: int = 40, x_max: float = 4.0, *, check: bool = True, errors: bool = False
) -> Histogram:
    """Return the two-point correlation R₂(x), eq. (1.3).

    Parameters
    ----------
    levels : array_like, or a list of them
        Unfolded levels, in any order, or an ensemble of such spectra.
    bins : int
        The number of equal bins.
    x_max : float
        The end of the last bin. The levels must span twice that.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.
    errors : bool
        With True, the density of the result is an `Estimate`. Its errors come from the scatter
        between the members of an ensemble, or between stretches of the one list.

    Returns
    -------
    Histogram
        R₂ on [0, `x_max`], without the δ(x) of each level with itself.

    See Also
    --------
    rmt_two_point_correlation, eigenvalue_form_factor

    Examples
    --------
    >>> import qglib as qg
    >>> qg.two_point_correlation(range(100), bins=3, x_max=1.2).density.round(12)
    array([0. , 0. , 2.5])
    """
    members = density.unfolded_members(levels, 2, check)
    edges = histogram.bin_edges(bins, x_max, "x_max", _parts.MOST * errors + len(members))
    x_max = edges[-1]
    _check_span(members, "x_max", x_max, 2)
    count = _parts.count(members, errors, x_max)
    parts = []  # the levels from a part's first on, how many are its own, and how far they reach
    for x in members:
        origins = x[x <= x[-1] - x_max]  # each has all its partners in the list
        reach = (np.searchsorted(x, origins + x_max) - np.arange(len(origins))).max()
        cuts = np.linspace(0, len(origins), count + 1).astype(np.int64)
        parts += [(x[start:], stop - start, reach) for start, stop in itertools.pairwise(cuts)]
    size = sum(map(len, members)) + len(edges) * len(parts)
    require("the two-point correlation", costs.loop(size, max(p[2] for p in parts), arrays=4))
    pairs = np.array([_pairs(*part, edges) for part in parts])
    return histogram.from_counts(pairs, np.array([part[1] for part in parts]), edges, errors)


def _pairs(x: Floats, origins: int, reach: int, edges: Floats) -> Floats:
    """Count the distances from each of the first levels, the `origins`, to those within `reach`."""
    bins = len(edges) - 1
    pairs = np.zeros(bins + 1)  # the last bin takes what lies past the others
    for j in range(1, min(reach, len(x))):
        gaps = x[j : j + origins] - x[: min(origins, len(x) - j)]
        place = np.minimum(gaps * bins / edges[-1], bins).astype(np.int64)
        pairs += np.bincount(place, minlength=bins + 1)
    return pairs[:-1]


def _at_each_width(
    statistic: Callable[[list[Floats], float, int], tuple[Floats, Floats]],
    members: list[Floats],
    width: ArrayLike,
    errors: bool,
    job: str,
) -> Any:
    """The `statistic` returns, for each part, its sum over the windows and the number of them."""
    width = checks.nonnegative(width, "width")
    _check_span(members, "width", width.max(initial=0), _FEWEST_WINDOWS)
    require(job, costs.loop(2 * sum(map(len, members)), width.size, arrays=7))
    values = np.zeros(width.shape)
    uncertainties = np.zeros(width.shape)
    for index, w in np.ndenumerate(width):
        if w >= np.finfo(float).eps:
            parts = _parts.count(members, errors, w)
            mean = _parts.mean(*statistic(members, w, parts), errors)
            values[index], uncertainties[index] = mean if errors else (mean, 0)
            if parts > 1:  # neighbouring stretches share some levels, and so scatter less
                uncertainties[index] *= 1 + parts * (w + 1) / len(members[0])
    return Estimate(values[()], uncertainties[()]) if errors else values[()]


def number_variance(
    levels: Levels, width: ArrayLike, *, check: bool = True, errors: bool = False
) -> Any:
    """Return Σ², the variance of the number of levels in an interval.

    Parameters
    ----------
    levels : array_like, or a list of them
        Unfolded levels, in any order, or an ensemble of such spectra.
    width : float or array_like
        That of the interval. It slides continuously over each spectrum, which must be ten times as
        wide.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.
    errors : bool
        With True, the result comes with errors, as an `Estimate`. Its errors come from the scatter
        between the members of an ensemble, or between stretches of the one list.

    Returns
    -------
    float, ndarray or Estimate
        Σ² for each `width`, about the mean number in all the spectra.

    See Also
    --------
    rmt_number_variance, spectral_rigidity

    Examples
    --------
    >>> import qglib as qg
    >>> qg.number_variance(range(1000), [1, 1.5]).round(3)
    array([0.  , 0.25])
    """
    members = density.unfolded_members(levels, 2, check)
    return _at_each_width(_variance, members, width, errors, "the number variance")


def _variance(members: list[Floats], width: float, parts: int) -> tuple[Floats, Floats]:
    moments = [_moments(x, width, parts) for x in members]
    duration, first, second = np.concatenate(moments, axis=1)
    mean = first.sum() / duration.sum()
    return np.maximum(second - 2 * mean * first + mean**2 * duration, 0), duration


def _moments(x: Floats, width: float, parts: int) -> Floats:
    """Integrate 1, n and n² over the window's place in each part. Its count is n + ⌊width⌋."""
    events = np.concatenate([x - width, x])  # a level enters the interval, or leaves it
    order = np.argsort(events, kind="stable")
    excess = np.cumsum(np.where(order < len(x), 1.0, -1.0))[:-1] - np.floor(width)
    places = np.clip(events[order], x[0], x[-1] - width)
    starts = np.searchsorted(places, np.linspace(places[0], places[-1], parts + 1)[:-1])
    starts = np.minimum(starts, len(excess) - 1)
    is_empty = np.diff(starts, append=len(excess)) == 0
    term = np.diff(places)
    moments = np.empty((3, parts))
    for power in range(3):
        moments[power] = np.where(is_empty, 0, np.add.reduceat(term, starts))
        term *= excess
    return moments


def spectral_rigidity(
    levels: Levels, width: ArrayLike, *, check: bool = True, errors: bool = False
) -> Any:
    """Return Dyson and Mehta's Δ₃.

    It is the mean square distance of the staircase N(x) from the straight line that fits it best on
    an interval. That is averaged over overlapping intervals all along the list.

    Parameters
    ----------
    levels : array_like, or a list of them
        Unfolded levels, in any order, or an ensemble of such spectra.
    width : float or array_like
        That of the interval. Each spectrum must be ten times as wide.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.
    errors : bool
        With True, the result comes with errors, as an `Estimate`. Its errors come from the scatter
        between the members of an ensemble, or between stretches of the one list.

    Returns
    -------
    float, ndarray or Estimate
        Δ₃ for each `width`.

    See Also
    --------
    rmt_spectral_rigidity, number_variance

    Examples
    --------
    >>> import qglib as qg
    >>> round(1 / float(qg.spectral_rigidity(range(10_000), 100)), 1)  # a picket fence has 1/12
    12.0
    """
    members = density.unfolded_members(levels, 2, check)
    return _at_each_width(_rigidity, members, width, errors, "the spectral rigidity")


def _rigidity(members: list[Floats], width: float, parts: int) -> tuple[Floats, Floats]:
    passes = int(np.clip(_RIGIDITY_SAMPLE / sum(map(len, members)), _FEWEST_PASSES, _MOST_PASSES))
    sums, windows = np.zeros((2, len(members), parts))
    for member, x in enumerate(members):
        scaled = (x - x[0]) / width
        for shift in (np.arange(passes) + 0.5) / passes * _WINDOW_PITCH:
            whole = math.floor((scaled[-1] - shift - 1) / _WINDOW_PITCH) + 1
            window = np.floor((scaled - shift) / _WINDOW_PITCH)
            position = scaled - shift - window * _WINDOW_PITCH
            inside = (window >= 0) & (window < whole) & (position < 1)
            bounds = np.arange(parts + 1) * whole // parts
            windows[member] += np.diff(bounds)
            occupied, residuals = _staircase_residuals(window[inside], position[inside])
            part = np.searchsorted(bounds, occupied, "right") - 1
            sums[member] += np.bincount(part, residuals, parts)
    return sums.ravel(), windows.ravel()


def _staircase_residuals(window: Floats, position: Floats) -> tuple[Floats, Floats]:
    """The windows with levels and the Δ₃ of each, from each level's window and place t in [0, 1).

    The functions 1 and √12 (t - ½) are orthonormal, so Δ₃ = ∫N² - (∫N)² - 12 (∫(t - ½)N)². The
    level of rank i = 0, 1, ... in its window raises N by 1 from t on, and N² by 2i + 1.
    """
    if not len(window):
        return window, position
    starts = np.flatnonzero(np.diff(window, prepend=-1))
    rank = np.arange(len(window)) - np.repeat(starts, np.diff(starts, append=len(window)))
    rest = 1 - position
    square = np.add.reduceat((2 * rank + 1) * rest, starts)
    mean = np.add.reduceat(rest, starts)
    moment = np.add.reduceat(position * rest / 2, starts)
    return window[starts], square - mean**2 - 12 * moment**2
