"""The tr Uⁿ of eq. (5.1), for many n at once, from the polynomial p(z) = det(I - zU).

Shifting every edge's phase by θ multiplies U by z = exp(iθ). So the engine's sparse secular
function gives p on the unit circle, a Fourier sum gives its coefficients, and Newton's identities
give the traces. Where those magnify rounding too much, the engine finds the roots of p instead.
No 2E × 2E matrix is formed. The kernels take eight samples at a time, one in each lane.

The plain version is the trace of a matrix power, as in `plain_form_factor` of §5.
tests/test_form_factor_eigenphases.py compares both kernels with that.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from qglib._engine import (
    LANES,
    Lanes,
    Matrix,
    aligned,
    evaluate,
    fma,
    load,
    refine,
    set_phases,
    spread,
    store,
)
from qglib._support.checks import Complexes, Floats, Integers
from qglib._support.jit import also_compiled, inline, kernel

_LARGEST_GAIN = 1e8  # Newton's identities may magnify rounding so many times
# A value of p is repeated in 32 digits if rounding could act like a shift of θ by this much. The
# traces then err by about 1e-11, and seldom by 1e-7, which is far below their scatter.
_VALUE_TOLERANCE = 1e-9

# The series has a row for each power, with tr Uⁿ and the coefficient of 1/p as two real parts each.
_TRACE = 0
_INVERSE = 2
_SERIES_PARTS = 4


class _Circle(NamedTuple):
    """The 2E points θ at which p is sampled, and the 2E-th roots of unity from 1 on."""

    theta: Floats
    cosine: Floats
    sine: Floats


class _Samples(NamedTuple):
    """At each point of the circle, -p/2E is the prefactor times a real value."""

    values: Floats  # by [point, lane]
    prefactor: Floats  # by [real or imaginary part, lane]


def traces(matrix: Matrix, phases: Floats, n: Integers, by_newton: bool) -> Complexes:
    """Return tr Uⁿ by [n, sample], for `phases` by [sample, edge].

    `matrix` has unit lengths, and is frozen if it has couplings.
    """
    matrix = matrix._replace(turns=matrix.turns.copy())  # the kernels overwrite its phases
    result = np.empty((len(n), len(phases)), complex)
    if by_newton:
        gains = _from_polynomial(
            matrix._replace(absolute_tolerance=_VALUE_TOLERANCE), phases, n, result
        )
        doubtful = np.flatnonzero(~(gains < _LARGEST_GAIN))
    else:
        doubtful = np.arange(len(phases))
    if len(doubtful):
        _from_roots(matrix, phases, n, doubtful, result)
    return result


@kernel
def _from_roots(
    matrix: Matrix, phases: Floats, n: Integers, samples: Integers, result: Complexes
) -> None:
    """Write the tr Uⁿ of eq. (5.1) from U's eigenvalues, which are exp(-iθ) at the roots θ of p."""
    bonds = 2 * phases.shape[1]
    grid = np.empty(bonds + 1)
    for point in range(bonds + 1):
        grid[point] = 2 * math.pi * (1 + point / bonds)
    for sample in samples:
        set_phases(matrix, phases[sample])
        counts, secular = evaluate(matrix, grid)
        no_guesses = np.full(counts[-1] - counts[0], np.nan)
        for i in range(len(n)):
            result[i, sample] = 0
        for theta in refine(matrix, grid, counts, secular, no_guesses):
            power = eigenvalue = cmath.exp(-1j * theta)
            for i in range(len(n)):
                follows = i > 0 and n[i] == n[i - 1] + 1
                power = power * eigenvalue if follows else cmath.exp(-1j * theta * n[i])
                result[i, sample] += power


@also_compiled
def _circle(bonds: int) -> _Circle:
    circle = _Circle(np.empty(bonds), np.empty(bonds), np.empty(bonds))
    for point in range(bonds):
        circle.theta[point] = 2 * math.pi * (point + 1) / bonds
        circle.cosine[point] = math.cos(circle.theta[point] - circle.theta[0])
        circle.sine[point] = math.sin(circle.theta[point] - circle.theta[0])
    return circle


@inline
def _vertex_factor(couplings: Floats) -> tuple[float, float]:
    """The modulus and the angle of ∏ (1 + iλ), over all the couplings λ."""
    modulus = 1.0
    angle = 0.0
    for coupling in couplings:
        modulus *= math.hypot(1, coupling)
        angle += math.atan(coupling)
    return modulus, angle


@also_compiled
def _sample(
    matrix: Matrix,
    phases: Floats,
    circle: _Circle,
    vertex_factor: tuple[float, float],
    samples: _Samples,
    lane: int,
) -> None:
    """Fill one lane of `samples`, for one set of edge phases.

    With R couplings, p(θ) = exp(iπ(R - E)/2 + iΣφ + iEθ) (-1)^count |secular| / ∏ (1 + iλ). At our
    points exp(iEθ) alternates in sign. The prefactor takes every phase that does not depend on θ.
    """
    modulus, angle = vertex_factor
    bonds = len(circle.theta)
    set_phases(matrix, phases)
    counts, secular = evaluate(matrix, circle.theta)
    for point in range(bonds):
        sign = 1 - 2 * ((counts[point] + point + 1) & 1)
        samples.values[point, lane] = sign * secular[point] / modulus
    total = math.pi * (len(matrix.couplings) - len(phases)) / 2 - angle
    for phase in phases:
        total += phase
    samples.prefactor[0, lane] = -math.cos(total) / bonds
    samples.prefactor[1, lane] = -math.sin(total) / bonds


@inline
def _fourier_sum(values: Floats, circle: _Circle, power: int) -> tuple[Lanes, Lanes]:
    """Σ value × exp(-i power θ) over the points, as its real and imaginary part."""
    bonds = len(values)
    real = imaginary = spread(0.0)
    root = 0  # power × (point + 1), modulo the number of bonds
    for point in range(bonds):
        root += power - bonds * (root + power >= bonds)
        real = fma(load(values, point), circle.cosine[root], real)
        imaginary = fma(load(values, point), -circle.sine[root], imaginary)
    return real, imaginary


@inline
def _coefficients(samples: _Samples, circle: _Circle, coefficients: Floats) -> Lanes:
    """Write the coefficients of -p, from z¹ on. Return the sum of their squares.

    The values are real, so the sum for the power 2E - j is the conjugate of that for j.
    """
    bonds = len(samples.values)
    x = load(samples.prefactor, 0)
    y = load(samples.prefactor, 1)
    norm = spread(1.0)
    for power in range(1, bonds // 2 + 1):
        real, imaginary = _fourier_sum(samples.values, circle, power)
        for place, part in ((power, imaginary), (bonds - power, -imaginary)):
            store(coefficients, 2 * place, x * real - y * part)
            store(coefficients, 2 * place + 1, x * part + y * real)
        norm = norm + (real * real + imaginary * imaginary) * (2 / bonds**2)
    # The points cannot tell z^2E from 1. Its coefficient is -det U, the prefactor's phase squared.
    store(coefficients, 2 * bonds, (y * y - x * x) * bonds**2)
    store(coefficients, 2 * bonds + 1, x * y * (-2 * bonds**2))
    return norm


@inline
def _add_product(
    total: tuple[Lanes, Lanes], real: Lanes, imaginary: Lanes, series: Floats, slot: int
) -> tuple[Lanes, Lanes]:
    """`total` plus (real + i imaginary) times the complex number at `slot`."""
    other_real = load(series, slot)
    other_imaginary = load(series, slot + 1)
    return (
        total[0] + fma(real, other_real, -imaginary * other_imaginary),
        total[1] + fma(real, other_imaginary, imaginary * other_real),
    )


@inline
def _newton_identities(coefficients: Floats, series: Floats) -> Lanes:
    """Fill in the series. Return the sum of the squares of 1/p's coefficients.

    With c for the coefficients of -p, the traces obey t[n] = n c[n] + Σ c[j] t[n - j], over
    0 < j < n. Those of 1/p obey the same with c[n] for n c[n], and say how an error is passed on.
    """
    bonds = len(coefficients) - 1
    norm = spread(1.0)
    for power in range(1, len(series)):
        inverse = (spread(0.0), spread(0.0))
        if power <= bonds:
            inverse = (load(coefficients, 2 * power), load(coefficients, 2 * power + 1))
        trace = (inverse[0] * power, inverse[1] * power)
        for lag in range(min(power - 1, bonds), 0, -1):
            real = load(coefficients, 2 * lag)
            imaginary = load(coefficients, 2 * lag + 1)
            earlier = _SERIES_PARTS * (power - lag)
            trace = _add_product(trace, real, imaginary, series, earlier + _TRACE)
            inverse = _add_product(inverse, real, imaginary, series, earlier + _INVERSE)
        for part, value in enumerate(trace + inverse):
            store(series, _SERIES_PARTS * power + part, value)
        norm = norm + inverse[0] * inverse[0] + inverse[1] * inverse[1]
    return norm


@kernel
def _from_polynomial(matrix: Matrix, phases: Floats, n: Integers, result: Complexes) -> Floats:
    """Write the tr Uⁿ of eq. (5.1). Return for each sample how much rounding was magnified."""
    count, edges = phases.shape
    bonds = 2 * edges
    largest = 0
    for power in n:
        largest = max(largest, power)
    circle = _circle(bonds)
    vertex_factor = _vertex_factor(matrix.couplings)
    samples = _Samples(aligned(bonds).reshape(bonds, LANES), np.empty((2, LANES)))
    coefficients = aligned(2 * (bonds + 1)).reshape(bonds + 1, 2, LANES)
    series = aligned(_SERIES_PARTS * (largest + 1)).reshape(largest + 1, _SERIES_PARTS, LANES)
    norms = np.empty(LANES)
    gains = np.empty(count)
    for start in range(0, count, LANES):
        for lane in range(LANES):  # spare lanes repeat the last sample
            own = phases[min(start + lane, count - 1)]
            _sample(matrix, own, circle, vertex_factor, samples, lane)
        norm = _coefficients(samples, circle, coefficients)
        store(norms, 0, norm * _newton_identities(coefficients, series))
        lanes = min(LANES, count - start)
        for lane in range(lanes):
            gains[start + lane] = largest * math.sqrt(norms[lane])
        for i in range(len(n)):
            for lane in range(lanes):
                trace = complex(series[n[i], _TRACE, lane], series[n[i], _TRACE + 1, lane])
                result[i, start + lane] = trace if n[i] else bonds
    return gains
