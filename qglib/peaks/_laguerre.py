"""The radial waves of a harmonic oscillator in the plane, and a rule that integrates them."""

import math

import numpy as np
import scipy.linalg

from qglib._support.checks import Floats


def radial_waves(level: int, momenta: range, t: Floats) -> Floats:
    """R(level, j, t), with a row for each j of `momenta`, which ascend from 0 or 1 in steps of 2.

    R = √(n!/(n + j)!) t^(j/2) exp(-t/2) L_n^(j)(t), with n = (level - j)/2. It is zero if n < 0.
    """
    waves = np.zeros((len(momenta), len(t)))
    j = np.array([each for each in momenta if each <= level])[:, None]
    if not j.size:
        return waves
    wave, exponent = _nodeless_waves(j.max(), t)
    wave, exponent = wave[j[:, 0]], exponent[j[:, 0]]
    # A step through the wave of j + 1 keeps digits that the usual recurrence loses at small t.
    between = np.zeros_like(wave)
    root = np.sqrt(t)
    for n in range((level - momenta[0]) // 2 + 1):
        if 2 * n + j[-1] == level:
            waves[len(j) - 1] = np.ldexp(wave[-1], exponent[-1])
            j, wave, between, exponent = j[:-1], wave[:-1], between[:-1], exponent[:-1]
        norm = np.sqrt(n + j + 1)
        between = (root * wave + math.sqrt(n) * between) / norm
        wave = (norm * wave - root * between) / math.sqrt(n + 1)
        _, shift = np.frexp(np.abs(wave) + np.abs(between))
        wave, between, exponent = (
            np.ldexp(wave, -shift),
            np.ldexp(between, -shift),
            exponent + shift,
        )
    return waves


def _nodeless_waves(largest: int, t: Floats) -> tuple[Floats, np.ndarray]:
    """R(j, j, t) for j up to `largest`, as mantissas and powers of 2: exp(-t/2) can underflow."""
    mantissa = np.empty((largest + 1, len(t)))
    exponent = np.empty(mantissa.shape, np.intc)
    halvings, rest = np.divmod(t / 2, math.log(2))
    mantissa[0], exponent[0] = np.exp(-rest), -halvings
    for j in range(1, largest + 1):
        mantissa[j], shift = np.frexp(mantissa[j - 1] * np.sqrt(t / j))
        exponent[j] = exponent[j - 1] + shift
    return mantissa, exponent


def gauss_laguerre(size: int) -> tuple[Floats, Floats]:
    """Nodes x and weights that integrate exp(-x) times a polynomial of degree below 2 `size`.

    The integrand includes its exp(-x). SciPy's weights leave it out, and so they underflow.
    """

    def slope(x: Floats) -> Floats:
        return radial_waves(2 * size - 1, range(1, 2), x)[0]

    n = np.arange(size, dtype=float)
    x = scipy.linalg.eigvalsh_tridiagonal(2 * n + 1, n[1:]) if size > 1 else np.ones(1)
    x += np.sqrt(x / size) * radial_waves(2 * size, range(1), x)[0] / slope(x)  # Newton's step
    return x, 1 / (size * slope(x) ** 2)
