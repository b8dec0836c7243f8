"""The independent parts of a sample, whose scatter gives the errors.

They are the members of an ensemble, or else stretches of the one list. A statistic adds up its
samples in each part, so its value is the same however the list is cut.
"""

from typing import Any

import numpy as np

from qglib._support import errors as standard_errors
from qglib._support.checks import Floats
from qglib.form_factor.estimate import Estimate

MOST = 32
_FEWEST = 4
_FEWEST_LEVELS = 20
_SHORTEST = 10  # levels in a stretch, if the list is long enough
_WIDTHS = 6.0  # of its windows that a stretch holds, so that it shares few with its neighbours


def count(members: list[Floats], errors: bool, width: float = 0) -> int:
    """Return the number of stretches into which each member is cut."""
    if not errors or len(members) > 1:
        return 1
    (levels,) = members
    if len(levels) < _FEWEST_LEVELS:
        raise ValueError(
            f"too few levels for errors=True: got {len(levels)}, need at least "
            f"{_FEWEST_LEVELS}, or an ensemble"
        )
    most = len(levels) / _SHORTEST
    if width:
        most = min(most, (levels[-1] - levels[0]) / (_WIDTHS * width))
    return int(np.clip(most, _FEWEST, MOST))


def mean(sums: Floats, samples: Floats, errors: bool) -> Any:
    """Return the mean of all samples, from the sum and the number of them in each part."""
    value = sums.sum(axis=0) / samples.sum()
    if not errors:
        return value
    used = samples > 0
    if np.count_nonzero(used) < 2:
        raise ValueError("too few levels for errors=True: pass a longer list, or an ensemble")
    means = (sums[used].T / samples[used]).T
    return Estimate(value, standard_errors.from_scatter(means, samples[used])[()])
