"""One list of levels or several: what a caller passed, as sorted members."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from qglib._support import checks
from qglib._support.checks import Floats

Levels: TypeAlias = ArrayLike | Sequence[ArrayLike]
Result = TypeVar("Result")

_FEWEST_CHANGES = 10  # of run, along the sorted list, that show runs over one range
_CHANGES_PER_RUN = 3  # more for each run; a shuffled list has 2, and so has one with a few swaps


def is_ensemble(levels: Any) -> bool:
    """Whether it is a list of spectra, and not of numbers."""
    if not isinstance(levels, list | tuple) or not levels:
        return False
    return isinstance(levels[0], list | tuple | range) or np.ndim(levels[0]) > 0


@contextlib.contextmanager
def member(index: int, count: int) -> Iterator[None]:
    """Let an error say which member of an ensemble it is about."""
    try:
        yield
    except (TypeError, ValueError) as error:
        if count == 1:
            raise
        message = f"in member {index} of the ensemble, {error}"
        if "levels[" in message:
            message += (
                ". Here, levels is that member alone: put its stretches in its place in the list"
            )
        raise type(error)(message) from None


def for_each(function: Callable[[Any], Result], levels: Any) -> list[Result]:
    """Apply a function to each member of an ensemble, or to the one list."""
    given = levels if is_ensemble(levels) else [levels]
    results = []
    for index, each in enumerate(given):
        with member(index, len(given)):
            results.append(function(each))
    return results


def as_given(results: list[Floats], levels: Any) -> Any:
    """Return a list for an ensemble, and otherwise the one result."""
    return results if is_ensemble(levels) else results[0]


def members(levels: Any, minimum: int, check: bool) -> list[Floats]:
    """Return each spectrum sorted, with at least `minimum` levels."""
    return for_each(lambda each: ascending(each, minimum, check), levels)


def ascending(levels: Any, minimum: int, check: bool) -> Floats:
    """Return one spectrum sorted. It may be the caller's own array."""
    given = checks.levels(levels, minimum)
    ordered = in_order(given)
    if check and ordered is not given:
        refuse_runs(given)
    return ordered


def in_order(levels: Floats) -> Floats:
    """Return the same array if it ascends, and otherwise a sorted copy."""
    return levels if (levels[1:] >= levels[:-1]).all() else np.sort(levels)


def refuse_runs(given: Floats) -> None:
    """Refuse ordered runs that cover one range, as spectra do that were joined end to end.

    Sorting would lay them over one another, and hide the repulsion within each.
    """
    steps = np.diff(given)
    breaks = min(steps < 0, steps > 0, key=np.count_nonzero)
    runs = np.count_nonzero(breaks) + 1
    telling = _FEWEST_CHANGES + _CHANGES_PER_RUN * runs
    if runs == 1 or telling > len(given):
        return
    run_of_level = np.r_[0, np.cumsum(breaks)]
    if np.count_nonzero(np.diff(run_of_level[np.argsort(given, kind="stable")])) >= telling:
        raise ValueError(
            f"the levels come in {runs:,} ordered runs over one range, as if several spectra had "
            "been joined. If so, pass them as a list of arrays, [first, second, ...]. If they are "
            "one spectrum, pass np.sort(levels)"
        )
