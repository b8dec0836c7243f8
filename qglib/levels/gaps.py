"""Local faults of a list of levels: a gap, or a stretch of another density than the rest."""

import itertools
import math

import numpy as np
import scipy.special

from qglib._support.checks import Floats, Integers

FEWEST = 20  # levels; a shorter list has no scatter to speak of
CHANCE = 1e-4  # that sound levels fail any one test

_TAIL = 40  # the largest spacings, which show how large one may be by chance
_SUSPECTS = 4  # the very largest, which may all be gaps in the data, and are left out of the tail
_SMALLEST_GAP = 3  # mean spacings beyond the tail, if that has no scatter
_GROUND = 25  # a list that starts within so many mean spacings of zero is a whole spectrum
_GAP_WINDOW = 6  # in widths of the gap: how far to each side the count must stay shifted
_SHORTEST_STRETCH = 0.1  # of the longest; a shorter one would limit the widths, and add little
_SHORTEST_WINDOW = 32  # spacings, in which an odd stretch is sought
_FEWEST_WINDOWS = 8  # of one length, end to end, that show how such windows scatter
_MARGIN = 2  # half windows that are left out on each side of an odd stretch
_SMALLEST_SHIFT = 8  # levels that an odd stretch must have too few or too many
_HARMFUL = 1e-3  # the variance of the density, over the whole list, that it must cause
_LOWEST_SHARE = 0.1  # of a whole spectrum, which may be irregular
_MOST_LOWEST = 100


def mean_spacing(levels: Floats) -> float:
    """Return the mean spacing of sorted levels."""
    return float(levels[-1] - levels[0]) / (len(levels) - 1)


def start_higher(levels: Floats) -> str:
    """Return a sentence for levels that could be a graph's wavenumbers, to follow other advice."""
    if levels[0] <= 0:
        return ""
    return (
        ". If these are the lowest levels of a graph, they are uneven by nature, with none "
        "missing: start higher, as in spectrum(graph, count, start=10**6)"
    )


def starts_at_zero(levels: Floats) -> bool:
    """Whether sorted levels could be the lowest wavenumbers of a graph."""
    return bool(0 < levels[0] <= levels[1] < _GROUND * mean_spacing(levels))


def find_gaps(levels: Floats, lists: int = 1, *, made_up: bool = False) -> list[int]:
    """Return the index above each spacing that lies far beyond the tail of the others.

    A gap that is `made_up` by a higher density beside it, as between the bands of a star, lacks no
    level. It is left out unless asked for.
    """
    if len(levels) < FEWEST:
        return []
    spacings = np.diff(levels)
    if starts_at_zero(levels):
        spacings[0] = 0  # the lowest level of a whole spectrum may stand alone
    size = min(_TAIL, len(spacings) // 2)
    large = spacings[spacings > spacings.max() / 2]  # as a rule they hold the tail, and are few
    tail = np.sort(np.partition(large if len(large) >= size else spacings, -size)[-size:])
    # An exponential tail has independent steps, of the mean (decay length)/(number above them).
    above = np.arange(size - 1, 0, -1)
    steps = (np.diff(tail) * above)[: size - 1 - min(_SUSPECTS, size // 4)]
    spacing = (levels[-1] - levels[0] - tail[-1]) / (len(spacings) - 1)
    rarity = math.log(size * lists / CHANCE)
    decay_lengths = len(steps) * math.expm1(rarity / len(steps))  # few steps give a rough length
    usual = tail[0] + max(steps.mean() * decay_lengths, _SMALLEST_GAP * spacing)
    if spacing <= 0 or tail[-1] <= usual:
        return []
    places = (np.flatnonzero(spacings > usual) + 1).tolist()
    return [place for place in places if made_up or not _is_made_up(levels, place, spacing)]


def _is_made_up(levels: Floats, place: int, spacing: float) -> bool:
    """Whether the count, some way beyond a gap, is back where it would have been without it."""
    gap = (levels[place] - levels[place - 1]) / spacing
    window = math.ceil(min(_GAP_WINDOW * gap, len(levels)))
    before = levels[max(place - window, 0) : place]
    after = levels[place : place + window]
    shift = (after.mean() - before.mean()) / spacing - (len(before) + len(after)) / 2
    return bool(shift < gap / 2)


def without_gaps(levels: Floats, gaps: list[int]) -> Floats:
    """Return the levels with each gap closed."""
    return np.cumsum(np.r_[0, np.delete(np.diff(levels), np.array(gaps) - 1)])


def describe_gaps(levels: Floats, gaps: list[int]) -> str:
    """Say where the first gap is, and what to do."""
    width = (levels[gaps[0]] - levels[gaps[0] - 1]) / mean_spacing(without_gaps(levels, gaps))
    return (
        f"after index {gaps[0] - 1} the sorted list has a gap of {width:.3g} mean spacings, which "
        f"would distort its statistics. {stretches([0, *gaps, len(levels)])}{start_higher(levels)}"
    )


def odd_stretch(levels: Floats, lists: int = 1) -> str | None:
    """Say where a stretch is far sparser or denser than others of its length, and what to do."""
    spacing = mean_spacing(levels)
    is_whole = abs(levels[0]) < _GROUND * spacing
    first = min(int(_LOWEST_SHARE * len(levels)), _MOST_LOWEST) if is_whole else 0
    size = _SHORTEST_WINDOW
    marks = levels[first :: size // 2] / (spacing or 1)  # each window spans two steps of them
    while size * _FEWEST_WINDOWS <= len(levels) - first:
        widths = marks[2:] - marks[:-2]
        least = max(_SMALLEST_SHIFT, math.sqrt(_HARMFUL * size * len(levels)))
        if np.ptp(widths) > least:
            odd = _outliers(widths, least, lists * math.log2(len(levels)))
            if ends := _local_groups(odd, len(widths)):
                inner = np.clip(first + np.array(ends) * size // 2, 0, len(levels)).tolist()
                cuts = [0, *inner, len(levels)]
                return (
                    f"between the indices {cuts[1]} and {cuts[2]}, the sorted list has a stretch "
                    "of another density than the rest, which would distort its statistics. "
                    f"{_keep(list(zip(cuts[::2], cuts[1::2], strict=True)))}{start_higher(levels)}"
                )
        size, marks = 2 * size, marks[::2]
    return None


def _local_groups(odd: Integers, windows: int) -> list[int]:
    """The marks at which each run of odd windows starts and stops, with a margin.

    If they lie all over the list, they are in the nature of the spectrum, and none is returned.
    """
    if not len(odd):
        return []
    groups = np.split(odd, np.flatnonzero(np.diff(odd) > _MARGIN + 2) + 1)
    if len(groups) > _SUSPECTS or sum(map(np.ptp, groups)) > windows / 2:
        return []
    return [int(end) for group in groups for end in (group[0] - _MARGIN, group[-1] + 2 + _MARGIN)]


def _outliers(widths: Floats, least: float, tests: float) -> Integers:
    """The median and the median deviation are not moved by the outliers themselves.

    The cube root of a sum of Poisson spacings is nearly Gaussian.
    """
    is_far = np.abs(widths - np.median(widths)) > least
    roots = np.cbrt(widths)
    shifts = np.abs(roots - np.median(roots))
    scatter = np.median(shifts) / scipy.special.ndtri(0.75)
    allowed = -scipy.special.stdtrit(len(widths) / 3, CHANCE / (tests * len(widths))) * scatter
    return np.flatnonzero(is_far & (shifts > allowed))


def stretches(cuts: list[int]) -> str:
    """Return the advice for a list that falls apart at these indices, from its start to its end."""
    return _keep(list(itertools.pairwise(cuts)))


def _keep(bounds: list[tuple[int, int]]) -> str:
    longest = max(stop - start for start, stop in bounds)
    fewest = min(max(FEWEST, _SHORTEST_STRETCH * longest), longest)
    kept = [f"levels[{start}:{stop}]" for start, stop in bounds if stop - start >= fewest]
    if len(kept) == 1:
        return f"Of the sorted raw levels keep only one stretch, with unfold_levels({kept[0]})"
    return (
        "Take the stretches of the sorted raw levels as an ensemble, with "
        f"unfold_levels([{', '.join(kept)}])"
    )
