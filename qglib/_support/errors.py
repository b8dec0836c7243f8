"""Standard errors that can be trusted when the samples are few.

The plain standard error of a few samples is itself uncertain. Where the samples cannot be negative,
it also comes out low just when their mean does. Both effects are allowed for here, so that fewer
than 1% of the estimates lie beyond three errors. With many samples, neither changes the error.
"""

from typing import Any

import numpy as np
import scipy.special

from qglib._support.checks import Floats

_BEYOND = scipy.special.ndtr(-3)  # the chance that a Gaussian lies three errors below its mean
_SKEW = 2.0  # the error grows by so many times its own share of the mean


def widened(error: Any, freedom: float, size: Any = None) -> Any:
    """Return a standard error that was found with so many degrees of `freedom`, made honest.

    `size` is the mean of the samples, if they cannot be negative.
    """
    student = -scipy.special.stdtrit(freedom, _BEYOND) / 3
    if size is None:
        return student * error
    share = error / np.maximum(np.maximum(size, error), np.finfo(float).tiny)
    return student * error * (1 + _SKEW * share)


def pooled(values: Floats, weights: Floats) -> Floats:
    """Return the weighted mean of the parts, which run along the first axis."""
    return np.average(values, axis=0, weights=weights)


def from_scatter(values: Floats, weights: Floats, size: Floats | None = None) -> Floats:
    """Return the error of `pooled`, from the scatter between independent parts.

    The weights say how much data each part holds. They must not depend on its value, as its own
    error does: parts that happen to be low would count for more. `size` replaces the mean, for
    values that are a difference.
    """
    shares = weights / weights.sum()
    mean = pooled(values, weights)
    variance = np.tensordot(shares**2 / (1 - shares), (values - mean) ** 2, axes=1)
    freedom = max(1 / np.sum(shares**2) - 1, 1)
    return widened(np.sqrt(variance), freedom, mean if size is None else size)
