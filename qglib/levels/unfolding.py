"""Giving levels the mean spacing 1: by Weyl's law, or by a fit where there is no graph."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev

from qglib._support import checks, costs
from qglib._support.checks import Floats
from qglib.graph import QuantumGraph, check_graph
from qglib.jobs import require
from qglib.levels import density, ensemble, gaps
from qglib.levels._smooth_spacing import Smooth, common_spacings, needs_a_curve, smooth_spacings
from qglib.levels.ensemble import Levels

_LEVELS_PER_COEFFICIENT = 10  # with fewer, a fit follows the fluctuations that are to be measured
_FIT_ROWS = 100_000  # levels taken into the least-squares fit at a time
_ROUNDING = 1e-12  # of a polynomial's values, as a share of the largest
_WINDOW = 8  # spacings, over which two fits are compared
_AS_GOOD = 1.3  # times the variance that a curve leaves, which also takes off some true scatter
_TAIL_SHARE = 0.1  # of the levels at each end, that a fit need not suit


def unfold(graph: QuantumGraph, k: Levels) -> Any:
    """Return kL/π, whose mean spacing is 1 by Weyl's law.

    Parameters
    ----------
    graph : QuantumGraph
        It gives the total length L.
    k : array_like, or a list of them
        Its wavenumbers, or several stretches of them.

    Returns
    -------
    ndarray, or a list of them
        The unfolded levels, in the order of `k`. A masked array keeps its mask.

    See Also
    --------
    unfold_levels, spectrum

    Examples
    --------
    >>> import qglib as qg
    >>> interval = qg.QuantumGraph([(0, 1)], 2.5)
    >>> qg.unfold(interval, qg.spectrum(interval, 3)).round(10)
    array([1., 2., 3.])
    """
    slope = check_graph(graph).total_length / np.pi

    def scaled(each: Any) -> Floats:
        if isinstance(each, np.ma.MaskedArray):
            return np.ma.array(checks.reals(each.filled(0), "k") * slope, mask=each.mask.copy())
        return checks.reals(each, "k") * slope

    return ensemble.as_given(ensemble.for_each(scaled, k), k)


def unfold_levels(levels: Levels, degree: int | None = None) -> Any:
    """Unfold levels by a smooth fit to their density, which the data choose.

    A graph's wavenumbers or frequencies get a straight line, and its energies get a line in their
    square roots. Any other list gets a curve, with as few terms as it needs. A list with a gap, or
    with a jump of its density, is refused, and the message names the stretches to use.

    Parameters
    ----------
    levels : array_like, or a list of them
        In any order and any unit. Each spectrum of a list needs 20 levels, and gets its own
        fit. If they are so short that only all together show their density, they share one.
    degree : int, optional
        Fit a polynomial of this degree to the count instead, whether it suits the levels or not.
        Above degree 1, each coefficient needs ten levels.

    Returns
    -------
    ndarray, or a list of them
        All the levels, unfolded and ascending. Their mean spacing is close to 1.

    See Also
    --------
    unfold, distinct_levels, read_levels

    Notes
    -----
    The count is j + ½ at the level of index j, the middle of its step. Every fit also absorbs the
    slowest true fluctuations. So trust the number variance and Δ₃ only at widths well below a tenth
    of the list. Stray levels at the very ends are drawn in towards the others.

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> qg.unfold_levels([12.0, 10.0, 14.0]).round(12)
    array([0.5, 1.5, 2.5])
    >>> entries = np.random.default_rng(1).normal(size=(1000, 1000))
    >>> levels = qg.unfold_levels(np.linalg.eigvalsh(entries + entries.T))
    >>> print(qg.number_variance(levels, 10).round(1), qg.rmt_number_variance(10, "goe").round(1))
    0.9 0.9
    """
    if degree is not None:
        degree = checks.integer(degree, "degree", 1)
    members = ensemble.members(levels, (degree or 1) + 1, check=True)
    lists = len(members)

    def fitted(raw: Floats) -> Floats:
        if np.count_nonzero(np.diff(raw)) < (degree or 1):
            raise ValueError(f"the fit needs {(degree or 1) + 1} different levels")
        if lists > 1 and len(raw) < gaps.FEWEST:
            raise ValueError(
                f"a fit to only {len(raw)} levels would distort their spacings. Use "
                "spacing_ratios, which needs no unfolding, or divide all the spectra by one and "
                "the same mean spacing"
            )
        return _by_best_fit(raw, lists) if degree is None else _by_polynomial(raw, degree)

    unfolded = ensemble.for_each(fitted, members)
    if degree is None and lists > 1 and _share_a_trend(unfolded):
        unfolded = list(map(_from_spacings, common_spacings(members)))
    return ensemble.as_given(unfolded, levels)


def _share_a_trend(members: list[Floats]) -> bool:
    return density.has_drift(members) or density.wrong_mean(members) is not None


def _from_spacings(spacings: Floats) -> Floats:
    return np.r_[0, np.cumsum(spacings)] / spacings.mean() + 0.5


def _by_best_fit(raw: Floats, lists: int) -> Floats:
    """A line if one will do, since a curve would blur the form factor's peaks."""
    if len(raw) < gaps.FEWEST:
        return _by_line(raw)
    if not _is_straight(raw):
        smooth = smooth_spacings(raw, lists)
        if not _are_energies(raw, smooth):
            return _by_curve(smooth, lists)
        raw = np.sqrt(raw)
    _refuse_local_faults(raw, lists, made_up=False)
    unfolded = _by_line(raw)
    if unfolded[0] <= 0 and 1 in gaps.find_gaps(unfolded, lists):  # a lowest level that is alone
        unfolded[0] = unfolded[1] - 1
    return unfolded


def _refuse_local_faults(levels: Floats, lists: int, made_up: bool) -> None:
    if found := gaps.find_gaps(levels, lists, made_up=made_up):
        raise ValueError(gaps.describe_gaps(levels, found))
    if fault := gaps.odd_stretch(levels, lists):
        raise ValueError(fault)


def _is_straight(levels: Floats) -> bool:
    """A graph's lowest levels are irregular, but they must not bend the line of all the others."""
    lowest = int(_TAIL_SHARE * (len(levels) - gaps.FEWEST)) if gaps.starts_at_zero(levels) else 0
    return not density.has_drift([levels]) and not needs_a_curve(levels[lowest:])


def _are_energies(raw: Floats, smooth: Smooth) -> bool:
    """Whether a line in the square roots is straight, and about as good as the curve."""
    if raw[0] < 0 or smooth.jump is not None or not _is_straight(roots := np.sqrt(raw)):
        return False
    return _scatter(roots) <= _AS_GOOD * _scatter(np.cumsum(smooth.spacings))


def _scatter(levels: Floats) -> float:
    return float(np.var(levels[_WINDOW:] - levels[:-_WINDOW])) / gaps.mean_spacing(levels) ** 2


def _by_line(levels: Floats) -> Floats:
    centred = (levels - levels.mean()) / (levels[-1] - levels[0])
    count = np.arange(len(levels)) - (len(levels) - 1) / 2
    return centred * (np.sum(centred * count) / np.sum(centred**2)) + len(levels) / 2


def _by_curve(smooth: Smooth, lists: int) -> Floats:
    unfolded = _from_spacings(smooth.spacings)
    _refuse_local_faults(unfolded, lists, made_up=True)  # the curve bends to make up any gap
    if smooth.jump is not None:
        raise ValueError(
            f"the density of the levels jumps near index {smooth.jump} of the sorted list, so no "
            f"smooth fit will do. {gaps.stretches([0, smooth.jump, len(unfolded)])}"
        )
    return unfolded


def _by_polynomial(raw: Floats, degree: int) -> Floats:
    if degree == 1:
        return _by_line(raw)
    if len(raw) < _LEVELS_PER_COEFFICIENT * (degree + 1):
        raise ValueError(
            f"a fit of degree {degree} would follow the fluctuations of only {len(raw)} levels, "
            "and make them look more regular than they are: leave out degree, or lower it to "
            f"{max(len(raw) // _LEVELS_PER_COEFFICIENT - 1, 1)}"
        )
    seconds = costs.MULTIPLY_SECONDS * len(raw) * (degree + 1) ** 2
    rows = costs.array(4 * min(len(raw), _FIT_ROWS) * degree)
    require(f"a fit of degree {degree}", costs.Cost(seconds, rows.memory))
    unfolded = _fit_count(raw, degree)(raw)
    falls = np.flatnonzero(np.diff(unfolded) < -_ROUNDING * len(raw))
    if len(falls):
        unfolded = _with_new_tails(unfolded, raw, falls)
    return np.maximum.accumulate(unfolded)  # rounding may swap the members of a cluster


def _with_new_tails(unfolded: Floats, raw: Floats, falls: Any) -> Floats:
    """Where a polynomial `falls` in a tail of the list, take that tail from the smooth fit."""
    depth = np.minimum(falls, len(raw) - 2 - falls)
    if depth.max() >= _TAIL_SHARE * len(raw):
        raise ValueError(
            f"the polynomial falls near the level {raw[falls[depth.argmax()]]:.6g}, and would "
            "reorder the levels: leave out degree, to let the data choose the fit"
        )
    tail = 2 * (int(depth.max()) + 1)  # it is far too flat for some way before it falls
    smooth = smooth_spacings(raw).spacings
    spacings = np.r_[smooth[:tail], np.diff(unfolded)[tail:-tail], smooth[-tail:]]
    return np.r_[0, np.cumsum(spacings)] + unfolded[tail] - smooth[:tail].sum()


def _fit_count(levels: Floats, degree: int) -> Chebyshev:
    """Least squares by QR, a part of the rows at a time."""
    domain = [levels[0], levels[-1]]
    triangle: Any = np.zeros((0, degree + 2))
    for start in range(0, len(levels), _FIT_ROWS):
        part = levels[start : start + _FIT_ROWS]
        scaled = 2 * (part - levels[0]) / (levels[-1] - levels[0]) - 1
        count = start + np.arange(len(part)) + 0.5
        rows = np.column_stack([np.polynomial.chebyshev.chebvander(scaled, degree), count])
        triangle = np.linalg.qr(np.vstack([triangle, rows]), mode="r")
    return Chebyshev(np.linalg.lstsq(triangle[:, :-1], triangle[:, -1])[0], domain)
