"""Whether a list of levels is ready for statistics: its density must be 1 all along.

The tests look at the excess x_j - j of each level over its index. That of a ready list wanders at
most as a random walk does, and the list's own scatter gives the size of the walk's steps. So a
rigid spectrum is held to a tighter standard than Poisson levels or a degenerate one.
"""

import math
from typing import Any

import numpy as np

from qglib._support import checks
from qglib._support.checks import Floats

_UNFOLD = (
    "Use unfold(graph, k) for all the wavenumbers of a graph, and otherwise "
    "unfold_levels(levels, degree). Of a graph's energies, unfold the square roots"
)
_REFUSED = 0.03  # an error of the mean spacing that is refused, on top of the next
_REFUSED_SIGMAS = 6  # standard errors of Poisson levels
_FEWEST = 20  # levels; a shorter list has no scatter to speak of
_HARMLESS = 0.01  # an error of the density that is never reported
_BLOCKS = 32  # the density is compared between runs of these equal parts of the list
_SHORTEST_RUN = 4  # blocks
_LAGS = (0.53, 0.64, 0.79, 0.93, 1.0, 1.13, 1.31)  # in blocks; no period divides them all
_PROBES = 1000  # places at which the scatter is sampled
_SHORT_LIST = 50  # levels; so few may understate their scatter, whose variance is then doubled
_MEAN_SIGMAS = 3.5
_DRIFT_SIGMAS = 5.0
_TAIL = 40  # the largest spacings, which show how large one may be by chance
_SUSPECTS = 4  # the very largest, which may all be gaps in the data, and are left out of the tail
_TAIL_LENGTHS = 10.0  # decay lengths by which a gap must pass the largest spacing that is expected
_SMALLEST_GAP = 2  # mean spacings beyond the tail, if that has no scatter
_GROUND = 25  # a list that starts within so many mean spacings of zero is a whole spectrum
_GAP_WINDOW = 6  # in widths of the gap: how far to each side the count must stay shifted


def check_unfolded(values: Any, minimum: int) -> Floats:
    """Return at least `minimum` levels, sorted, after checking that they are unfolded."""
    levels = checks.levels(values, minimum)
    spacing = mean_spacing(levels)
    wrong_mean = f"levels must be unfolded to a mean spacing of 1, but theirs is {spacing:.4g}"
    if _is_far_from_unit(levels) and not _was_unfolded_before_masking(values):
        fault = uneven_density(levels) if spacing > 0 else None
        raise ValueError(f"{wrong_mean}. {f'Also, {fault}' if fault else _UNFOLD}")
    if fault := uneven_density(levels):
        checks.warn(fault)
    elif not has_unit_spacing(levels):
        checks.warn(f"{wrong_mean}. {_UNFOLD}")
    return levels


def _is_far_from_unit(levels: Floats) -> bool:
    spacing = mean_spacing(levels)
    limit = _REFUSED + _REFUSED_SIGMAS / math.sqrt(len(levels))
    return not spacing > 0 or abs(math.log(spacing)) > limit


def _was_unfolded_before_masking(values: Any) -> bool:
    return np.ma.is_masked(values) and not _is_far_from_unit(np.sort(values.data.astype(float)))


def mean_spacing(levels: Floats) -> float:
    """Return the mean spacing of sorted levels."""
    return float(levels[-1] - levels[0]) / (len(levels) - 1)


def has_unit_spacing(levels: Floats) -> bool:
    """Whether the mean spacing of sorted levels is 1, within their own scatter."""
    steps = len(levels) - 1
    variance = _step_variance(levels) if len(levels) >= _FEWEST else 1.0
    allowed = _HARMLESS + _MEAN_SIGMAS * math.sqrt(variance / steps)
    return abs(mean_spacing(levels) - 1) <= allowed


def uneven_density(levels: Floats) -> str | None:
    """Say where the density of sorted levels departs from its own mean, if it does."""
    if len(levels) < _FEWEST:
        return None
    return _missing_stretch(levels) or _drift(levels)


def _step_variance(levels: Floats) -> float:
    """The variance per step of a random walk that scatters as the levels do over one block.

    Third differences remove a steady trend of the density. Those of a walk, at the lag m, have
    the variance of 6m steps.
    """
    variances = []
    for share in _LAGS:
        lag = math.ceil(share * len(levels) / _BLOCKS)
        last = len(levels) - 3 * lag - 1
        starts = np.linspace(0, last, min(last + 1, _PROBES)).astype(np.int64)
        points = levels[starts + lag * np.arange(4)[:, None]]
        variances.append(np.mean(np.diff(points, 3, axis=0) ** 2) / (6 * lag))
    return float(np.mean(variances)) * (1 + _SHORT_LIST / len(levels))


def _drift(levels: Floats) -> str | None:
    """Find the run of blocks whose width is least like that of the whole list."""
    steps = len(levels) - 1
    spacing = mean_spacing(levels)
    cuts = np.linspace(0, steps, _BLOCKS + 1).astype(np.int64)
    first, last = (cuts[side] for side in np.triu_indices(len(cuts), _SHORTEST_RUN))
    count = last - first
    expected = count * spacing
    width = levels[last] - levels[first]
    chance = np.sqrt(_step_variance(levels) * count * (1 - count / steps))
    allowed = _HARMLESS * expected + _DRIFT_SIGMAS * chance
    worst = np.argmax(np.abs(width - expected) / allowed)
    if abs(width[worst] - expected[worst]) <= allowed[worst]:
        return None
    return (
        f"the density of the levels is not constant: from index {first[worst]} to {last[worst]} "
        f"their spacing is {width[worst] / expected[worst]:.3g} times its overall mean, which "
        "distorts their statistics. Of a graph's energies, unfold the square roots. If levels were "
        "missed there, keep only a stretch of even density. Otherwise unfold the raw levels with "
        "unfold_levels(levels, degree), raising the degree until your result no longer changes"
    )


def _missing_stretch(levels: Floats) -> str | None:
    """Find a spacing far beyond the tail of the others, which the count does not make up for."""
    spacings = np.diff(levels)
    if 0 < levels[0] <= levels[1] < _GROUND * mean_spacing(levels):
        spacings[0] = 0  # the lowest level of a whole spectrum may stand alone
    place = int(spacings.argmax())
    gap = spacings[place]
    size = min(_TAIL, len(spacings) // 2)
    large = spacings[spacings > gap / 2]  # as a rule they hold the tail, and are few
    tail = np.sort(large if len(large) >= size else spacings)[-size:]
    # An exponential tail has independent steps, of the mean (decay length)/(number above them).
    above = np.arange(size - 1, 0, -1)
    suspects = min(_SUSPECTS, size // 10)
    decay = np.mean((np.diff(tail) * above)[: size - 1 - suspects])
    spacing = (levels[-1] - levels[0] - gap) / (len(spacings) - 1)
    usual = tail[0] + decay * (math.log(size) + _TAIL_LENGTHS)
    if spacing <= 0 or gap <= max(usual, tail[0] + _SMALLEST_GAP * spacing):
        return None
    window = math.ceil(min(_GAP_WINDOW * gap / spacing, len(levels)))
    excess = levels / spacing - np.arange(len(levels))
    before = excess[max(place + 1 - window, 0) : place + 1].mean()
    after = excess[place + 1 : place + 1 + window].mean()
    if after - before < gap / spacing / 2:  # a true gap, as between the bands of a star graph
        return None
    below = f"levels[:{place + 1}]"
    beyond = f"levels[{place + 1}:]"
    remedy = f"Unfold and analyse {below} and {beyond} of the sorted raw list apart"
    if min(place + 1, len(spacings) - place) < _FEWEST:
        longer = below if 2 * place > len(spacings) else beyond
        remedy = f"Keep only {longer} of the sorted raw list, and unfold that"
    return (
        f"levels seem to be missing: after index {place} of the sorted list there is a gap of "
        f"{gap / spacing:.3g} mean spacings, which distorts the statistics. {remedy}"
    )
