"""Preparing a bare list of levels for statistics, when there is no graph to give Weyl's law."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike

from qglib._support import checks, costs, unit_density
from qglib._support.checks import Floats
from qglib.jobs import require

__all__ = ["distinct_levels", "unfold_levels"]

_LEVELS_PER_COEFFICIENT = 10  # with fewer, a fit follows the fluctuations that are to be measured
_FIT_ROWS = 100_000  # levels taken into the least-squares fit at a time
_RELATIVE_ROUNDING = 5e-14  # two errors of `spectrum`, also after squaring
_ABSOLUTE_ROUNDING = 1e-10  # in mean spacings
_SAMPLE = 1000  # levels that show the precision of a list
_DEGENERATE_SHARE = 1e-3  # of the spacings; fewer zeros than this leave the mean ratio alone
_CHANCE_MARGIN = 3  # times the number of tiny spacings that Poisson levels would have
_COARSE = 0.01  # in mean spacings; a tolerance above this merges levels that only chance made close


def unfold_levels(levels: ArrayLike, degree: int = 1) -> Floats:
    """Unfold levels by a polynomial that is fitted to their count.

    A warning says if the density is still uneven, but it misses small errors: raise the degree
    until your statistic no longer changes.

    Parameters
    ----------
    levels : array_like
        In any order and any unit.
    degree : int
        That of the polynomial. A graph's wavenumbers or frequencies need 1, and so do the square
        roots of its energies. The eigenvalues of a random matrix need 7 or more.

    Returns
    -------
    ndarray
        The unfolded levels, ascending. Their mean spacing is 1.

    See Also
    --------
    unfold, distinct_levels, read_levels

    Notes
    -----
    The count is j + ½ at the level of index j, the middle of its step. The fit also absorbs true
    fluctuations on scales beyond N/`degree` for N levels. So trust the number variance and Δ₃ only
    at widths well below that.

    Examples
    --------
    >>> import qglib as qg
    >>> qg.unfold_levels([12.0, 10.0, 14.0]).round(12)
    array([0.5, 1.5, 2.5])
    """
    degree = checks.integer(degree, "degree", 1)
    raw = checks.levels(levels, degree + 1)
    if np.count_nonzero(np.diff(raw)) < degree:
        raise ValueError(f"a fit of degree {degree} needs {degree + 1} different levels")
    seconds = costs.MULTIPLY_SECONDS * len(raw) * (degree + 1) ** 2
    rows = costs.array(4 * min(len(raw), _FIT_ROWS) * degree)
    require(f"a fit of degree {degree}", costs.Cost(seconds, rows.memory))
    unfolded = _fit_count(raw, degree)(raw)
    falls = np.diff(unfolded) < -_ABSOLUTE_ROUNDING - _RELATIVE_ROUNDING * len(raw)
    if falls.any():
        raise ValueError(
            f"the fit of degree {degree} falls near the level {raw[falls.argmax()]:.6g}, and would "
            "reorder the levels: try another degree, or leave out the sparse ends of the list"
        )
    unfolded = np.maximum.accumulate(unfolded)  # rounding may swap the members of a cluster
    if degree > 1 and len(raw) < _LEVELS_PER_COEFFICIENT * (degree + 1):
        checks.warn(
            f"a fit of degree {degree} follows the fluctuations of only {len(raw)} levels, and "
            "makes them look more regular than they are: lower the degree"
        )
    elif fault := unit_density.uneven_density(unfolded):
        checks.warn(fault)
    return unfolded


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


def spacing_noise(given: ArrayLike, levels: Floats) -> Floats:
    """Return, for each spacing, the most that rounding could make of a zero.

    `levels` are sorted doubles, and `given` are the same as they came. Rounding to a lower
    precision moves a level by a share of itself. A matrix that was diagonalised in that precision
    has larger errors, which are allowed for only if the spacings show them.
    """
    size = np.maximum(-levels[:-1], levels[1:])
    noise = _RELATIVE_ROUNDING * size + _ABSOLUTE_ROUNDING * unit_density.mean_spacing(levels)
    if not (precision := _lower_precision(given, levels)):
        return noise
    noise += 4 * precision * size
    matrix_noise = noise + 2 * math.sqrt(len(levels)) * precision * size.max()
    spacings = np.diff(levels)
    between = np.count_nonzero((noise < spacings) & (spacings <= matrix_noise))
    return matrix_noise if is_beyond_chance(between, levels, matrix_noise) else noise


def _lower_precision(given: ArrayLike, levels: Floats) -> float:
    """The ε of levels with fewer digits than a double, or else 0.

    Single precision shows even after a conversion: the fractions fill just its 24 bits.
    """
    dtype: Any = getattr(given, "dtype", None)
    if dtype in (np.float16, np.float32):
        return float(np.finfo(dtype).eps)
    sample = levels[:: len(levels) // _SAMPLE + 1]
    bits = np.frexp(sample)[0] * 2**24
    fit_in_single = (bits % 1 == 0).all()
    need_its_last_bit = (bits[sample % 1 != 0] % 2).any()  # as halves or quarters would not
    return float(np.finfo(np.float32).eps) if fit_in_single and need_its_last_bit else 0.0


def is_beyond_chance(count: int | np.integer, levels: Floats, noise: Floats) -> bool:
    """Whether so many spacings within `noise` show a degeneracy that matters."""
    by_chance = noise.sum() / unit_density.mean_spacing(levels) if count else 0
    return bool(count > _DEGENERATE_SHARE * len(noise) + _CHANCE_MARGIN * by_chance)


def distinct_levels(levels: ArrayLike, tolerance: float | None = None) -> Floats:
    """Return one level for each cluster that only rounding tells apart.

    Parameters
    ----------
    levels : array_like
        In any order and any unit.
    tolerance : float, optional
        Neighbours that are at most this far apart belong to one cluster. The default suits computed
        levels: 5e-14 of the level plus 1e-10 of the mean spacing. In single precision it is 5e-7 of
        the level, and up to 2.4e-7 √N of the largest of N levels if they are split as a matrix's
        are. For levels that were measured, or saved with fewer digits, pass their precision.

    Returns
    -------
    ndarray
        The middle member of each cluster, ascending. Fewer levels have a larger mean spacing, so
        unfold them with `unfold_levels`. Do so afterwards: unfolding hides their precision.

    See Also
    --------
    unfold_levels, spacing_ratios

    Examples
    --------
    >>> import qglib as qg
    >>> qg.distinct_levels([0.3, 0.1 + 0.2, 1.0])
    array([0.3, 1. ])
    """
    ordered = checks.levels(levels, 0)
    if tolerance is not None:
        tolerance = float(checks.nonnegative(checks.real(tolerance, "tolerance"), "tolerance"))
    if len(ordered) < 2:
        return ordered.copy()
    reach = _default_tolerance(levels, ordered) if tolerance is None else tolerance
    starts = np.flatnonzero(np.diff(ordered) > reach) + 1
    bounds = np.concatenate([[0], starts, [len(ordered)]])
    return ordered[(bounds[:-1] + bounds[1:] - 1) // 2]


def _default_tolerance(given: ArrayLike, ordered: Floats) -> Floats:
    reach = spacing_noise(given, ordered)
    spacing = unit_density.mean_spacing(ordered)
    if _COARSE * spacing < reach.max() < np.ptp(ordered):  # and so not one cluster in all
        checks.warn(
            f"rounding may move these levels by {reach.max() / spacing:.2g} mean spacings, so some "
            "that differ were merged: pass a smaller tolerance, if they are more accurate than that"
        )
    return reach
