"""Sums and products of NumPy arrays as (high, low) pairs, which keep what rounding would lose.

They prepare the constants of Q. The kernels have their own such pairs, in `double_double`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qglib._support.checks import Floats

PI_LOW = 1.2246467991473532e-16  # π minus its double
_SPLITTER = 2**27 + 1  # cuts a double into two halves, whose products are exact


def over_pi(lengths: Floats) -> tuple[Floats, Floats]:
    """Return ℓ/π as (high, low), which reduces kℓ modulo π without loss at any k."""
    high = lengths / np.pi
    back, lost = exact_product(high, np.pi)
    return high, ((lengths - back) - lost - high * PI_LOW) / np.pi


def exact_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum and its exact remainder."""
    total = a + b
    share = total - a
    return total, (a - (total - share)) + (b - share)


def _halves(x: Any) -> tuple[Any, Any]:
    high = x * _SPLITTER - (x * _SPLITTER - x)
    return high, x - high


def exact_product(a: Any, b: Any) -> tuple[Floats, Floats]:
    """The rounded product and its exact remainder."""
    a_high, a_low = _halves(a)
    b_high, b_low = _halves(b)
    product = a * b
    return product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low


def sum_of_products(a: Floats, b: Floats, c: Floats, d: Floats) -> tuple[Floats, Floats]:
    """ab + cd as (high, low)."""
    first, first_low = exact_product(a, b)
    second, second_low = exact_product(c, d)
    high, lost = exact_sum(first, second)
    return high, lost + first_low + second_low


def conjugate_product(x: NDArray[Any], y: NDArray[Any]) -> Floats:
    """x* y, with its four parts in a new last axis."""
    real = sum_of_products(x.real, y.real, x.imag, y.imag)
    imaginary = sum_of_products(x.real, y.imag, -x.imag, y.real)
    return np.stack([*real, *imaginary], axis=-1)
