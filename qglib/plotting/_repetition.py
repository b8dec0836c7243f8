"""Whether a list of levels repeats itself, so that its length overstates what it tells.

If all the lengths of a graph are multiples of one unit, its spectrum is periodic in k: exactly for
Kirchhoff conditions, and in the limit of high energy for others. With time reversal, the second
half of each period also mirrors the first. Both are found here from the spacings alone.
"""

import numpy as np

from qglib._support.checks import Floats

_TOLERANCE = 0.02  # of the spacings' spread; two spacings this close are the same for any statistic
_ROUNDING = 1e-7
_CHANCE_MARGIN = 0.2
_WORTH_TELLING = 0.9  # a share of the list that is new
_PROBE = 32  # the last spacings of the list, which are looked for earlier in it
_CANDIDATES = 100  # the latest places where they are found, which are checked further
_CHECKED_SHARE = 4  # a match must go on for one such part of the list, or as far as it can


def unrepeated(levels: Floats, edges: int | None = None) -> Floats:
    """Return a stretch of sorted unfolded levels which the rest only repeat or mirror, or all.

    Within N levels, the phases of a graph with few `edges` return by chance to about
    N^(-1/(edges - 1)) of a turn. A repeat must then be closer than that.
    """
    closeness = _TOLERANCE
    if edges is not None:
        closeness = min(closeness, _CHANCE_MARGIN * len(levels) ** (-1 / max(edges - 1, 1)))
    tolerance = closeness * np.diff(levels).std() + _ROUNDING + 4 * np.spacing(abs(levels[-1]))
    kept = levels
    while len(kept) > 2 * _PROBE and len(shorter := _shortened(kept, tolerance)) < len(kept):
        kept = shorter
    return kept if len(kept) < _WORTH_TELLING * len(levels) else levels


def _shortened(levels: Floats, tolerance: float) -> Floats:
    spacings = np.diff(levels)
    period = _period(spacings, tolerance)
    mirror = _mirror(spacings, tolerance)
    if period and mirror:
        return levels[max(mirror - max(period // 2, 1), 0) : mirror]
    if period:
        return levels[-period:]
    if mirror:
        return levels[:mirror]
    return levels[-_mirror(spacings[::-1], tolerance) :]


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


def _mirror(spacings: Floats, tolerance: float) -> int:
    """The number of levels before the last point about which the spacings are mirrored, or 0."""
    for place in _places(spacings[:-_PROBE], spacings[::-1][:_PROBE], tolerance):
        size = min((len(spacings) - place) // 2, len(spacings) // _CHECKED_SHARE)
        if _agree(spacings[::-1], spacings[place:], size, tolerance):
            return (place + len(spacings) + 1) // 2
    return 0
