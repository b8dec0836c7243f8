"""tr Uⁿ for many n at once, from the characteristic polynomial p(z) = det(I - zU).

Shifting every edge's phase by θ multiplies U by z = exp(iθ). So the engine's sparse secular
function gives p on the unit circle, a Fourier sum gives its coefficients, and Newton's identities
give the traces. Where those magnify rounding too much, the engine finds the roots of p instead.
No 2E × 2E matrix is formed. The kernels take eight samples at a time, one in each lane.
"""

import cmath
import math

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
from qglib._support.jit import inline, kernel

_LARGEST_GAIN = 1e8  # Newton's identities may magnify rounding so many times
# A value of p is repeated in 32 digits if rounding could act like a shift of θ by this much. The
# traces then err by about 1e-11, and seldom by 1e-7, which is far below their scatter.
_VALUE_TOLERANCE = 1e-9

# A power's entry in the series holds tr Uⁿ and the coefficient of 1/p, each as two real parts.
_TRACE = 0
_INVERSE = 2
_SERIES_PARTS = 4


def traces(matrix: Matrix, phases: Floats, n: Integers, by_newton: bool) -> Complexes:
    """Return tr Uⁿ by [n, sample], for `phases` by [sample, edge].

    `matrix` has unit lengths, and is frozen if it has couplings.
    """
    matrix = matrix._replace(turns=matrix.turns.copy())  # the kernels overwrite its phases
    result = np.empty((len(n), len(phases)), complex)
    if by_newton:
        gains = _from_polynomial(matrix._replace(tolerance=_VALUE_TOLERANCE), phases, n, result)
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
    """Write the sums of the powers of U's eigenvalues, which are exp(-iθ) at the roots θ."""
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


@inline
def _coefficients(
    values: Floats, prefactor: Floats, cosine: Floats, sine: Floats, coefficients: Floats
) -> Lanes:
    """Write the coefficients of -p, from its real `values`. Return the sum of their squares."""
    bonds = len(values)
    x = load(prefactor, 0)
    y = load(prefactor, 1)
    norm = spread(1.0)
    for power in range(1, bonds // 2 + 1):
        real = imaginary = spread(0.0)
        angle = 0  # power × (point + 1), modulo the number of bonds
        for point in range(bonds):
            angle += power - bonds * (angle + power >= bonds)
            real = fma(load(values, point), cosine[angle], real)
            imaginary = fma(load(values, point), -sine[angle], imaginary)
        # As U is unitary, the upper half of the coefficients mirrors the lower.
        for place, part in ((power, imaginary), (bonds - power, -imaginary)):
            store(coefficients, 2 * place, x * real - y * part)
            store(coefficients, 2 * place + 1, x * part + y * real)
        norm = norm + (real * real + imaginary * imaginary) * (2 / bonds**2)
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
    """Fill in the series. Return the sum of the squares of 1/p's coefficients."""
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
    """Write the traces. Return for each sample by how much its rounding errors were magnified."""
    samples, edges = phases.shape
    bonds = 2 * edges
    largest = 0
    for power in n:
        largest = max(largest, power)
    theta = np.empty(bonds)
    cosine = np.empty(bonds)
    sine = np.empty(bonds)
    for point in range(bonds):
        theta[point] = 2 * math.pi * (point + 1) / bonds
        cosine[point] = math.cos(theta[point] - theta[0])
        sine[point] = math.sin(theta[point] - theta[0])
    # p(θ) = exp(i total + iEθ) (-1)^count |secular| / ∏ (1 + iλ), over the couplings λ. The values
    # take the modulus of that product, and the prefactor takes every phase without θ.
    modulus = 1.0
    angle = 0.0
    for coupling in matrix.couplings:
        modulus *= math.hypot(1, coupling)
        angle += math.atan(coupling)
    values = aligned(bonds).reshape(bonds, LANES)
    prefactor = np.empty((2, LANES))
    coefficients = aligned(2 * (bonds + 1)).reshape(bonds + 1, 2, LANES)
    series = aligned(_SERIES_PARTS * (largest + 1)).reshape(largest + 1, _SERIES_PARTS, LANES)
    norms = np.empty(LANES)
    gains = np.empty(samples)
    for start in range(0, samples, LANES):
        for lane in range(LANES):
            own = phases[min(start + lane, samples - 1)]
            set_phases(matrix, own)
            counts, secular = evaluate(matrix, theta)
            for point in range(bonds):
                sign = 1 - 2 * ((counts[point] + point + 1) & 1)
                values[point, lane] = sign * secular[point] / modulus
            total = math.pi * (len(matrix.couplings) - edges) / 2 - angle
            for phase in own:
                total += phase
            prefactor[0, lane] = -math.cos(total) / bonds
            prefactor[1, lane] = -math.sin(total) / bonds
        norm = _coefficients(values, prefactor, cosine, sine, coefficients)
        store(norms, 0, norm * _newton_identities(coefficients, series))
        lanes = min(LANES, samples - start)
        for lane in range(lanes):
            gains[start + lane] = largest * math.sqrt(norms[lane])
        for i in range(len(n)):
            for lane in range(lanes):
                trace = complex(series[n[i], _TRACE, lane], series[n[i], _TRACE + 1, lane])
                result[i, start + lane] = trace if n[i] else bonds
    return gains
