"""Whether a list of levels repeats itself, so that its length overstates what it tells.

If all the lengths of a graph are multiples of one unit, its spectrum is periodic in k: exactly for
Kirchhoff conditions, and in the limit of high energy for others. With time reversal, the second
half of each period also mirrors the first. Both are found here from the spacings alone.
"""

from typing import NamedTuple

import numpy as np

from qglib._support.checks import Floats, Integers

_TOLERANCE = 0.02  # two spacings this close are the same for any statistic
_ROUNDING = 1e-7
_CHANCE_MARGIN = 0.2
_WORTH_TELLING = 0.9  # a share of the list that is new
_PROBE = 32  # the last spacings of the list, which are looked for earlier in it
_CANDIDATES = 100  # the latest places where they are found, which are checked further
_CHECKED_SHARE = 4  # a match must go on for one such part of the list, or as far as it can


class Repetition(NamedTuple):
    """A `stretch` of levels that all others repeat or mirror, but for the `unsettled` lowest."""

    stretch: Floats
    unsettled: int


def find_repetition(levels: Floats, edges: int | None = None) -> Repetition:
    """Look for repetition in sorted unfolded levels. If there is none, the stretch is all of them.

    Within N levels, the phases of a graph with few `edges` return by chance to about
    N^(-1/(edges - 1)) of a turn. A repeat must then be closer than that.
    """
    spacings = np.diff(levels)
    closeness = _TOLERANCE
    if edges is not None:
        closeness = min(closeness, _CHANCE_MARGIN * len(levels) ** (-1 / max(edges - 1, 1)))
    tolerance = closeness * min(spacings.std(), 1) + _ROUNDING + 4 * np.spacing(abs(levels[-1]))
    original = _originals(spacings, tolerance)

    # The search compared parts of the list, and small steps of a drift can add up. So compare
    # every spacing with its original. Only the lower half may still be on its way to a limit.
    earlier = np.minimum(np.arange(len(spacings)), original)
    unsettled = 1 + int(earlier[np.abs(spacings - spacings[original]) >= tolerance].max(initial=-1))
    kinds = _kinds_of_level(original)
    if unsettled > len(levels) / 2 or kinds >= _WORTH_TELLING * (len(levels) - unsettled):
        return Repetition(levels, 0)
    return Repetition(levels[original.min() + 1 :][:kinds], unsettled)


def _kinds_of_level(original: Integers) -> int:
    """A level is known by the originals of its two spacings. One on a mirror counts as a half."""
    lower = np.minimum(original[:-1], original[1:])
    upper = np.maximum(original[:-1], original[1:])
    on_a_mirror = len(np.unique(lower[lower == upper]))
    return len(np.unique(lower * len(original) + upper)) - on_a_mirror // 2


def _originals(spacings: Floats, tolerance: float) -> Integers:
    """For each spacing, the index of the one that it seems to repeat. Those form one stretch."""
    original = np.arange(len(spacings))
    size = len(spacings)
    while size > 2 * _PROBE:
        first = original.min()
        original = first + _fold(spacings[first : first + size], tolerance)[original - first]
        size, before = np.ptp(original) + 1, size
        if size == before:
            break
    return original


def _fold(spacings: Floats, tolerance: float) -> Integers:
    """For each spacing, the index of its image under one period or mirror, or else its own."""
    place = np.arange(len(spacings))
    period = _period(spacings, tolerance)
    if centre := _mirror(spacings, tolerance):
        distance = np.abs(place - centre)
        if period:
            distance = np.minimum(distance % period, -distance % period)
        return (centre - distance).astype(np.int64)
    if period:
        return place[-1] - place[::-1] % period
    if from_end := _mirror(spacings[::-1], tolerance):
        centre = place[-1] - from_end
        return (centre + np.abs(place - centre)).astype(np.int64)
    return place


def _places(spacings: Floats, probe: Floats, tolerance: float) -> list[int]:
    """Where `probe` starts in `spacings`, the latest first."""
    places = np.arange(len(spacings) - len(probe) + 1)
    for offset, value in enumerate(probe):
        places = places[np.abs(spacings[places + offset] - value) < tolerance]
    return places[::-1][:_CANDIDATES].tolist()


def _agree(first: Floats, second: Floats, size: int, tolerance: float) -> bool:
    return bool((np.abs(first[:size] - second[:size]) < tolerance).all())


def _period(spacings: Floats, tolerance: float) -> int:
    """The number of levels after which the spacings repeat, or 0."""
    for place in _places(spacings[:-1], spacings[-_PROBE:], tolerance):
        earlier = spacings[: place + _PROBE]
        size = min(len(earlier), len(spacings) // _CHECKED_SHARE)
        if _agree(spacings[::-1], earlier[::-1], size, tolerance):
            return len(spacings) - len(earlier)
    return 0


def _mirror(spacings: Floats, tolerance: float) -> float:
    """The last index, whole or half, about which the spacings are mirrored, or 0."""
    for place in _places(spacings[:-_PROBE], spacings[::-1][:_PROBE], tolerance):
        size = min((len(spacings) - place) // 2, len(spacings) // _CHECKED_SHARE)
        if _agree(spacings[::-1], spacings[place:], size, tolerance):
            return (place + len(spacings) - 1) / 2
    return 0
