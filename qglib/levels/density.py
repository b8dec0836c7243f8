"""Whether levels are ready for statistics: their density must be 1 all along the list.

Write the spacings as a sum of cosines along the list. For N levels, the n-th cosine has a mean
square of K(n/2N), the form factor at a short time. That is 1 for Poisson levels, and far less for
rigid ones, but it does not fall as n grows. So an uneven density shows as slow cosines that stand
out from faster ones, and each list is held to the standard of its own scatter.
"""

import math
from typing import Any

import numpy as np
import scipy.fft
import scipy.special

from qglib._support.checks import Floats
from qglib.levels import degeneracy, ensemble, gaps
from qglib.levels.gaps import CHANCE, FEWEST, mean_spacing

_BLOCKS = 256  # at most so many equal parts of a list are compared
_SLOW = 4  # cosines that are tested
_FAST = 40  # the next ones, which show the scatter
_SLOWEST = slice(12)
_FASTER = slice(_SLOW, None)
_HARMLESS = 0.005  # a relative error of the density that is never reported
_HARMLESS_IN_ALL = 0.04  # one that only many lists together reveal
_COARSE = 0.1  # in mean spacings; levels that were rounded to a wider grid have other statistics
_END_LEVELS = 4  # by which the count of a sound list may be off at its two ends

_UNFOLD = "Unfold the raw levels with unfold_levels(levels), which fits their density"
_AS_IT_IS = "To take the list as it is, pass check=False"


def unfolded_members(levels: Any, minimum: int, check: bool) -> list[Floats]:
    """Return each spectrum sorted, after checking that all are unfolded, singly and together."""
    members = ensemble.members(levels, minimum, check)
    if not check:
        return members
    if len(members) > 1:
        for index, each in enumerate(members):
            if len(each) >= FEWEST:
                with ensemble.member(index, len(members)):
                    _refuse_unfit([each], len(members))
    _refuse_unfit(members, 1)
    return members


def _refuse_unfit(members: list[Floats], lists: int) -> None:
    """If this is one of several `lists` that are tested, it must fail more clearly."""
    first = members[0]
    found = gaps.find_gaps(first, lists) if len(members) == 1 else []
    if found and not has_drift([gaps.without_gaps(first, found)], lists):  # a thin tail is no gap
        raise ValueError(f"{gaps.describe_gaps(first, found)}. {_AS_IT_IS}")
    if (spacing := wrong_mean(members, lists)) is not None:
        raise ValueError(
            f"levels must be unfolded to a mean spacing of 1, but theirs is {spacing:.4g}. "
            f"{_UNFOLD}, or all the wavenumbers of a graph with unfold(graph, k)"
            f"{gaps.start_higher(first)}. {_AS_IT_IS}"
        )
    if found or has_drift(members, lists):
        raise ValueError(
            "the density of the levels is not constant, which would distort their statistics. "
            f"{_UNFOLD}{gaps.start_higher(first)}. {_AS_IT_IS}"
        )
    if len(members) == 1 and (fault := gaps.odd_stretch(first, lists)):
        raise ValueError(f"{fault}. {_AS_IT_IS}")
    if len(members) == 1 and degeneracy.is_rounded(first, _COARSE):
        raise ValueError(f"{degeneracy.TOO_FEW_DIGITS}. {_AS_IT_IS}")


def _testable(members: list[Floats]) -> list[Floats]:
    """The lists that have enough levels, not all equal, to show a scatter."""
    return [levels for levels in members if len(levels) >= FEWEST and levels[-1] > levels[0]]


def _cosines(levels: Floats) -> Floats:
    """The amplitudes of the slow and the fast cosines, for a mean spacing of 1.

    The logarithm makes a dense stretch count as much as a sparse one. Its offset allows for zeros.
    """
    steps = len(levels) - 1
    cuts = np.linspace(0, steps, min(_BLOCKS, steps // 2) + 1).round().astype(np.int64)
    spacings = np.diff(levels[cuts]) / np.diff(cuts) / mean_spacing(levels)
    amplitudes = scipy.fft.dct(2 * np.log1p(spacings), norm="ortho")[1 : 1 + _SLOW + _FAST]
    return amplitudes * math.sqrt(steps / len(spacings))


def _allowance(fast: Floats, chance: float) -> float:
    """The amplitude that chance gives a slow cosine only so seldom."""
    return float(-scipy.special.stdtrit(fast.size, chance / 2) * np.sqrt(np.mean(fast**2)))


def wrong_mean(members: list[Floats], lists: int = 1) -> float | None:
    """Return the mean spacing of some sorted lists, if it is not 1 within their scatter."""
    steps = sum(len(levels) - 1 for levels in members)
    spacing = sum(float(levels[-1] - levels[0]) for levels in members) / steps
    if not spacing > 0:
        return spacing
    if abs(math.log(spacing)) <= 2 * _HARMLESS:
        return None
    as_for_poisson = [np.ones(_SLOW + _FAST)]
    cosines = list(map(_cosines, _testable(members))) or as_for_poisson
    # The slowest cosines show best that a list is rigid, and the many fast ones that it is not.
    bands = (np.concatenate([each[band] for each in cosines]) for band in (_SLOWEST, _FASTER))
    by_chance = min(_allowance(band, CHANCE / lists) for band in bands) / math.sqrt(steps)
    at_the_ends = _END_LEVELS * math.sqrt(len(members)) / max(steps, FEWEST)
    allowed = 2 * _HARMLESS + math.hypot(by_chance, at_the_ends)
    return spacing if abs(math.log(spacing)) > allowed else None


def has_drift(members: list[Floats], lists: int = 1) -> bool:
    """Whether the density varies along sorted lists, in the same way in all."""
    members = _testable(members)
    if not members:
        return False
    cosines = list(map(_cosines, members))
    slow = np.sum([each[:_SLOW] for each in cosines], axis=0) / math.sqrt(len(members))
    fast = np.concatenate([each[_FASTER] for each in cosines])
    harmless = _HARMLESS if len(members) == 1 else _HARMLESS_IN_ALL
    negligible = harmless * math.sqrt(sum(map(len, members)))
    return bool(np.abs(slow).max() > max(_allowance(fast, CHANCE / lists / 2), negligible))
