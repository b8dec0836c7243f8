"""What the statistical form factors return."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from qglib._support.checks import Floats

__all__ = ["Estimate"]


class Estimate(NamedTuple):
    """A sampled `value` and its standard `error`, two arrays of one shape."""

    value: NDArray[Any]
    error: Floats
