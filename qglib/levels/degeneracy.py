"""Degenerate levels: finding that a list has them, and keeping one of each.

Independent levels are the most crowded that a spectrum should be. So a list is called clustered
when it has more tiny spacings, each beside a far larger one, than Poisson levels would have.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import scipy.special

from qglib._support import checks
from qglib._support.checks import Floats
from qglib.levels import ensemble
from qglib.levels.ensemble import Levels
from qglib.levels.gaps import FEWEST, mean_spacing

_RELATIVE_ROUNDING = 5e-14  # two errors of `spectrum`, also after squaring
_ABSOLUTE_ROUNDING = 1e-10  # in mean spacings
_SINGLE = float(np.finfo(np.float32).eps)
_SAMPLE = 1000  # levels that show the precision of a list
_TINY = (1e-2, 1e-4, 1e-8)  # ratios of neighbouring spacings, below which they are counted
_CHANCE = 1e-5  # that Poisson levels have so many
_CHANCE_MARGIN = 2  # times the number that Poisson levels would have
_LARGE_SHARE = 0.01  # of the spacings; fewer tiny ones move the mean ratio by less than 0.01
_DOUBTFUL_SHARE = 0.003  # of the spacings, that may be true ones and yet be merged
_OFF_THE_GRID = 0.25  # in steps; an unfolding may have stretched it a little
_COARSE = 0.03  # in mean spacings; a wider grid makes too many different levels equal
_GROUPS_APART = 10  # the least factor between two groups of spacings
_GROUP_WIDTH = 1e3  # the largest factor across the middle 80% of the lower group
_STRAYS = 0.01  # of the lower group, that may lie between the two

TOO_FEW_DIGITS = (
    "many levels are equal, but only as they were rounded to a fair part of their mean spacing: "
    "you need them with more digits"
)
_SYMMETRY = (
    "many levels lie in close pairs or clusters, with splittings of all sizes. A symmetry may "
    "remain, which distinct_levels cannot remove: take the levels of each symmetry class by "
    "themselves, or on a graph, let all the lengths differ"
)


def ratios(spacings: Floats) -> Floats:
    """Return the smaller over the larger of each two neighbours, and NaN if both are zero."""
    smaller = np.minimum(spacings[1:], spacings[:-1])
    with np.errstate(invalid="ignore"):
        return np.divide(smaller, np.maximum(spacings[1:], spacings[:-1]), out=smaller)


def excess_of_tiny(ratios: Floats) -> float:
    """Return the number of tiny spacings beyond what chance explains, or else 0."""
    small = ratios[~(ratios >= _TINY[0])]
    excess = 0.0
    for bound in _TINY:
        count = math.ceil(np.count_nonzero(~(small >= bound)) / 2)  # each has two neighbours
        usual = bound * len(ratios)
        if count > _CHANCE_MARGIN * usual and scipy.special.gammainc(count, usual) < _CHANCE:
            excess = max(excess, count - usual)
    return excess


def is_largely_degenerate(ratios: Floats) -> bool:
    """Whether so many levels are clustered that it changes the statistics."""
    return excess_of_tiny(ratios) > _LARGE_SHARE * len(ratios)


def advice(levels: Floats) -> str:
    """Say what is wrong with sorted levels that are degenerate, and what would mend it."""
    if is_rounded(levels, _TINY[0]):
        return TOO_FEW_DIGITS
    try:
        _distinct(levels)
    except ValueError as error:
        return str(error)
    message = "many levels are degenerate: keep one of each with distinct_levels(levels)"
    if _grid_step(np.diff(levels[:_SAMPLE])):
        message += ". But if they are equal only because they were rounded, you need more digits"
    return message


def is_rounded(levels: Floats, least: float) -> bool:
    """Whether sorted levels were rounded to a grid of at `least` so many mean spacings.

    That makes some of them equal, but fewer than it leaves one step apart.
    """
    spacings = np.diff(levels[:_SAMPLE])
    zeros = np.count_nonzero(spacings <= _ABSOLUTE_ROUNDING * spacings.mean())
    step = _grid_step(spacings) if zeros else 0
    single_steps = np.count_nonzero(spacings < 1.5 * step) - zeros
    return bool(least * spacings.mean() < step < spacings.mean() and zeros < single_steps)


def _grid_step(spacings: Floats) -> float:
    """The smallest spacing above zero, if the others near it are its multiples, or else 0."""
    positive = spacings[spacings > _ABSOLUTE_ROUNDING * spacings.mean()]
    if len(positive) < FEWEST:
        return 0.0
    steps = np.sort(positive)[: len(positive) // 2] / positive.min()
    return float(positive.min()) if (np.abs(steps - steps.round()) < _OFF_THE_GRID).all() else 0.0


def distinct_levels(levels: Levels, tolerance: float | None = None) -> Any:
    """Return one level for each cluster that only rounding tells apart.

    If close clusters would still be left, the list is refused. Where their splittings lie well
    below all other spacings, the message names a `tolerance` that merges them.

    Parameters
    ----------
    levels : array_like, or a list of them
        In any order and any unit. Each spectrum of a list is taken by itself.
    tolerance : float, optional
        Neighbours that are at most this far apart belong to one cluster, and nothing is refused.
        The default suits computed levels: 5e-14 of the level plus 1e-10 of the mean spacing. It
        grows to the rounding of single precision if both the digits and the spacings show that.

    Returns
    -------
    ndarray, or a list of them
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
    if tolerance is not None:
        tolerance = float(checks.nonnegative(checks.real(tolerance, "tolerance"), "tolerance"))

    def distinct(each: Any) -> Floats:
        given = checks.levels(each, 0)
        ordered = ensemble.in_order(given)
        if len(ordered) < 2:
            return ordered.copy()
        kept = _distinct(ordered) if tolerance is None else _merged(ordered, tolerance)
        if ordered is not given and len(kept) > (1 - _LARGE_SHARE) * len(given):
            ensemble.refuse_runs(given)  # if many had merged, the runs could be copies of one list
        return kept.copy() if kept is given else kept

    return ensemble.as_given(ensemble.for_each(distinct, levels), levels)


def _merged(levels: Floats, reach: float | Floats) -> Floats:
    is_apart = np.diff(levels) > reach
    if is_apart.all():
        return levels
    bounds = np.concatenate([[0], np.flatnonzero(is_apart) + 1, [len(levels)]])
    return levels[(bounds[:-1] + bounds[1:] - 1) // 2]


def _distinct(levels: Floats) -> Floats:
    """Merge what rounding may have split, and refuse if that does not settle the matter."""
    if is_rounded(levels, _COARSE):
        raise ValueError(
            f"{TOO_FEW_DIGITS}. To merge the equal ones all the same, pass tolerance=0"
        )
    spacings = np.diff(levels)
    reach = _rounding(levels)
    kept = _merged(levels, reach)
    left = ratios(spacings if kept is levels else np.diff(kept))
    if tolerance := _between_groups(kept, excess_of_tiny(left)):
        raise ValueError(
            f"the spacings fall into two groups, on either side of {tolerance:g}. If the close "
            "levels are copies of one another, split by rounding or by a weak perturbation, merge "
            f"them with distinct_levels(levels, tolerance={tolerance:g})"
        )
    # About as many true spacings lie within the reach as just beyond it.
    doubtful = np.count_nonzero((reach < spacings) & (spacings <= 2 * reach))
    if doubtful > 3 + _DOUBTFUL_SHARE * len(spacings):
        share = reach.max() / mean_spacing(levels)
        raise ValueError(
            f"rounding may move these levels by {share:.2g} mean spacings, too far to tell which "
            "are degenerate: compute them with more digits, or if they are more accurate than "
            "that, pass their precision to distinct_levels as its tolerance"
        )
    if is_largely_degenerate(left):
        raise ValueError(_SYMMETRY)
    return kept


def _rounding(levels: Floats) -> Floats:
    """For each spacing, the most that rounding could make of a zero.

    Single precision moves a level by a share of itself, and a matrix that was diagonalised in it
    has larger errors still. Each is allowed for only if the spacings show it.
    """
    size = np.maximum(-levels[:-1], levels[1:])
    spacing = mean_spacing(levels)
    reach = _RELATIVE_ROUNDING * size + _ABSOLUTE_ROUNDING * spacing
    if spacing and _has_single_precision(levels):
        spacings = np.diff(levels)
        stored = reach + 4 * _SINGLE * size
        for wider in stored, stored + 2 * math.sqrt(len(levels)) * _SINGLE * size.max():
            between = np.count_nonzero((reach < spacings) & (spacings <= wider))
            usual = wider.sum() / spacing
            if between > _CHANCE_MARGIN * usual and scipy.special.gammainc(between, usual) < 1e-3:
                reach = wider
    return reach


def _has_single_precision(levels: Floats) -> bool:
    """It shows even after a conversion to doubles: the fractions fill just its 24 bits."""
    sample = levels[:: len(levels) // _SAMPLE + 1]
    bits = np.frexp(sample)[0] * 2**24
    need_the_last_bit = (bits[sample % 1 != 0] % 2).any()  # as halves or quarters would not
    return bool((bits % 1 == 0).all() and need_the_last_bit)


def _between_groups(levels: Floats, tiny: float) -> float | None:
    """A tolerance that parts about so many `tiny` spacings from all others, if there is one."""
    if not tiny:
        return None
    spacings = np.sort(np.diff(levels))
    skip = 1 + int(_STRAYS * tiny)
    first = int(tiny / 2)
    factors = (spacings[skip:] / spacings[:-skip])[first : min(int(10 * tiny), len(spacings) - 3)]
    if not len(factors) or factors.max() < _GROUPS_APART:
        return None
    last = first + int(factors.argmax())
    tolerance = float(f"{math.sqrt(spacings[last]) * math.sqrt(spacings[last + skip]):.1g}")
    is_one_group = spacings[9 * last // 10] < _GROUP_WIDTH * spacings[last // 10]
    is_mended = not excess_of_tiny(ratios(np.diff(_merged(levels, tolerance))))
    return tolerance if is_one_group and is_mended else None
