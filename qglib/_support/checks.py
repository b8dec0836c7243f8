"""Conversion of arguments, with errors that name the argument."""

import decimal
import inspect
import math
import numbers
import os
import sys
import warnings
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]

_LARGEST_INTEGER = 1e40  # far past any job, but room for a 128-bit seed
_LARGEST_EXACT_FLOAT = 2**53


class InputWarning(UserWarning):
    """The category of qglib's warnings: the result is right, but you should know something of it.

    Input that would give a wrong result raises an error instead.
    ``warnings.simplefilter("error", qglib.InputWarning)`` makes errors of the warnings too.

    See Also
    --------
    limits

    Examples
    --------
    >>> import warnings, qglib as qg
    >>> from qglib import plotting
    >>> interval = qg.QuantumGraph([(0, 1)], 1.0)
    >>> with warnings.catch_warnings(action="ignore", category=qg.InputWarning):
    ...     figure = plotting.summary(interval, 500)  # we know that its spectrum repeats
    """

    __module__ = "qglib"


# Python 3.13 would seek this line in the module named above, and `inspect` would misread it there.
if hasattr(InputWarning, "__firstlineno__"):
    delattr(InputWarning, "__firstlineno__")


def warn(message: str) -> None:
    """Issue an InputWarning, at the line that called into qglib."""
    frame = sys._getframe()
    depth = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "qglib":
        frame = frame.f_back
        depth += 1
    warnings.warn(message, InputWarning, stacklevel=depth)


def round_up(bound: float) -> float:
    """Return the least value that a message may offer, to two digits: it must be accepted."""
    return float(decimal.Context(2, decimal.ROUND_CEILING).create_decimal(str(bound)))


def round_down(bound: float) -> float:
    """Return the greatest value that a message may offer, to two digits."""
    return -round_up(-bound)


def has_columns(value: Any) -> bool:
    """Whether it is a table, such as a data frame. Iterating one gives no rows."""
    return inspect.getattr_static(value, "columns", None) is not None


def is_unordered(value: Any) -> bool:
    """Whether it is a set, whose items come in an order that the caller did not choose."""
    return isinstance(value, set | frozenset)


def require_plain(values: Any, name: str) -> None:
    """Refuse numbers that carry a unit or a mask, since NumPy would drop either in silence."""
    if isinstance(values, list | tuple):
        for item in values:
            if not isinstance(item, float | int):
                require_plain(item, name)
        return
    if np.ma.is_masked(values):
        raise ValueError(
            f"{name} has masked entries: fill them in with its filled(value), or leave them out "
            "with its compressed()"
        )
    for unit in getattr(values, "unit", None), getattr(values, "units", None):
        if unit is not None and str(unit) not in ("", "dimensionless") and not has_columns(values):
            raise TypeError(
                f"{name} has the unit {str(unit)!r:.40}, but qglib takes plain numbers. Choose one "
                "unit of length, and convert to it: with x.to_value(unit) in astropy, or "
                "x.m_as(unit) in pint. For a pure number, that unit is ''"
            )


def integer(value: Any, name: str, minimum: int = 0) -> int:
    """Return `value` as an int. A whole float such as ``4e5`` passes."""
    require_plain(value, name)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    number: Any = value
    if not isinstance(value, numbers.Integral) and not float(number).is_integer():
        raise ValueError(f"{name} must be an integer, got {value!r}")
    if number < minimum:
        bound = "must not be negative" if minimum == 0 else f"must be at least {minimum}"
        raise ValueError(f"{name} {bound}, got {value}")
    if number > _LARGEST_INTEGER:
        raise ValueError(f"{name} is too large: it has more than 40 digits")
    return int(number)


def real(value: Any, name: str, *, positive: bool = False) -> float:
    """Return `value`, a number or a numeric string, as a finite float."""
    if not isinstance(value, float | int):
        require_plain(value, name)
    if isinstance(value, bool | np.bool_ | complex | np.complexfloating | np.timedelta64):
        raise TypeError(f"{name} must be a real number, got {value!r}")
    try:
        number = float(value)
    except TypeError:
        raise TypeError(f"{name} must be a real number, got {value!r}") from None
    except (ValueError, OverflowError):
        raise ValueError(f"{name} must be a number such as 1.5, got {value!r}") from None
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {value}")
    if positive and number <= 0:
        raise ValueError(f"{name} must be positive, got {value}")
    return number


def reals(values: Any, name: str) -> Floats:
    """Return `values` as a finite float array of the same shape. It may be the caller's own."""
    require_plain(values, name)
    try:
        array = np.asarray(values)
        if array.dtype.kind in "bcmM" or values is None:
            raise TypeError
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{name} must be real numbers, got {values!r:.60}") from None
    if not np.isfinite(array).all():
        place = f", first at index {np.isfinite(array).argmin()}" if array.ndim == 1 else ""
        raise ValueError(f"{name} must be finite, but contains NaN or infinity{place}")
    return array


def integers(values: Any, name: str, minimum: int = 0) -> Integers:
    """Return `values` as an int64 array of the same shape."""
    array = reals(values, name)
    if (array != np.floor(array)).any():
        raise ValueError(f"{name} must be integers, got {array[array != np.floor(array)][0]}")
    if (array < minimum).any():
        raise ValueError(f"{name} must be at least {minimum}, got {array.min():.0f}")
    if (array > _LARGEST_EXACT_FLOAT).any():
        raise ValueError(f"{name} is too large: {array.max():.3g}")
    return array.astype(np.int64)


def levels(values: Any, minimum: int) -> Floats:
    """Return at least `minimum` unmasked levels, unsorted. It may be the caller's own array."""
    if np.ma.isMaskedArray(values) and values.ndim == 1:
        values = values.compressed()
    if isinstance(values, str | os.PathLike):
        raise TypeError(
            f"levels must be real numbers, got {values!r:.60}: for a file, call read_levels(path)"
        )
    if has_columns(values):
        raise TypeError("levels is a table: pass the column that holds them, as table[name]")
    is_listed = isinstance(values, Sequence) or hasattr(values, "__array__")
    is_ragged = getattr(values, "dtype", None) == np.dtype(object) and np.ndim(values) == 1
    if (isinstance(values, Iterable) and not is_listed) or (
        is_ragged and any(map(np.ndim, values))
    ):
        raise TypeError(
            f"levels is a {type(values).__name__}: pass a list of numbers or of spectra, such as "
            "list(levels)"
        )
    array = values if np.ma.isMaskedArray(values) else reals(values, "levels")
    if array.ndim != 1:
        message = f"levels must be one-dimensional, got shape {array.shape}"
        if array.ndim == 2:
            message += (
                ": if each row is a spectrum, pass list(levels), and otherwise one column or row"
            )
        raise ValueError(message)
    if array.size < minimum:
        raise ValueError(f"too few levels: got {array.size}, need at least {minimum}")
    return array


def nonnegative(values: Any, name: str) -> Floats:
    """Return `values` as a float array with no negative entry, not even -0.0."""
    array = reals(values, name)
    if (array < 0).any():
        raise ValueError(f"{name} must not be negative, got {array.min()}")
    return np.asarray(np.abs(array))


def choice(value: Any, name: str, options: Collection[str]) -> str:
    """Return `value` in lower case, if it is one of `options`."""
    if not isinstance(value, str) or value.lower() not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}; got {value!r}")
    return value.lower()


def generator(seed: Any) -> np.random.Generator:
    """Return the random generator for `seed`: an integer, a generator, or None for fresh bits."""
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(seed)
    return np.random.default_rng(integer(seed, "seed"))
