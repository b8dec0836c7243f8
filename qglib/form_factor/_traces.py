"""Kernel: tr Uⁿ for many n at once, from the characteristic polynomial p(z) = det(I - zU).

Shifting every edge's phase by θ multiplies U by z = exp(iθ). So the solver's sparse secular
function gives p on the unit circle, a Fourier sum gives its coefficients, and Newton's identities
give the traces. Where those magnify rounding too much, the solver finds the roots of p instead.
No 2E × 2E matrix is formed.
"""

import cmath
import math

import numpy as np

from qglib._checks import Complexes, Floats, Integers
from qglib._jit import kernel
from qglib._lanes import LANES, fma, load, spread, store
from qglib.spectra._count import evaluate
from qglib.spectra._matrix import Matrix
from qglib.spectra._roots import refine

_LARGEST_GAIN = 1e8  # a trace's error is up to about 4e-15 times the gain


@kernel
def _from_roots(m: Matrix, phases: Floats, n: Integers, result: Complexes) -> None:
    """Write the sums of the powers of U's eigenvalues, which are exp(-iθ) at the roots θ."""
    size = 2 * len(phases)
    grid = np.empty(size + 1)
    for j in range(size + 1):
        grid[j] = 2 * math.pi * (1 + j / size)
    for e in range(len(phases)):
        m.turns[e, 2] = phases[e] / math.pi
    counts, values = evaluate(m, grid)
    roots = refine(m, grid, counts, values, np.full(counts[-1] - counts[0], np.nan))
    result.fill(0)
    for theta in roots:
        power = step = cmath.exp(-1j * theta)
        for i in range(len(n)):
            following = i > 0 and n[i] == n[i - 1] + 1
            power = power * step if following else cmath.exp(-1j * theta * n[i])
            result[i] += power


@kernel
def traces(m: Matrix, phases: Floats, n: Integers, top: int) -> Complexes:
    """Return tr Uⁿ by [n, sample]. `top` is the largest n, or 0 to use the roots throughout.

    `m` has unit lengths and no couplings; its offsets are overwritten.
    """
    samples, edges = phases.shape
    size = 2 * edges
    theta, cosine, sine = np.empty(size), np.empty(size), np.empty(size)
    for j in range(size):
        theta[j] = 2 * math.pi * (j + 1) / size
        cosine[j], sine[j] = math.cos(theta[j] - theta[0]), math.sin(theta[j] - theta[0])
    secular, unit = np.empty((size, LANES)), np.empty((3, LANES))
    c = np.empty((size + 1, 2, LANES))  # -p's coefficients
    series = np.zeros((top + 1, 4, LANES))  # the traces, and the coefficients of 1/p
    result = np.empty((len(n), samples), np.complex128)
    for start in range(0, samples, LANES):
        for lane in range(LANES):
            total = math.pi * (len(m.couplings) - edges) / 2
            for e in range(edges):
                phase = phases[min(start + lane, samples - 1), e]
                m.turns[e, 2] = phase / math.pi
                total += phase
            counts, values = evaluate(m, theta)
            for j in range(size):  # p(θ) = exp(i total + iEθ) (-1)^count |secular|
                secular[j, lane] = values[j] * (1 - 2 * ((counts[j] + j + 1) & 1))
            unit[0, lane], unit[1, lane] = -math.cos(total) / size, -math.sin(total) / size
        x, y, norm = load(unit, 0), load(unit, 1), spread(1.0)
        for power in range(1, edges + 1):
            re = im = spread(0.0)
            at = 0
            for j in range(size):
                at += power - size * (at + power >= size)
                re = fma(load(secular, j), cosine[at], re)
                im = fma(load(secular, j), -sine[at], im)
            for place, part in ((power, im), (size - power, -im)):
                store(c, 2 * place, x * re - y * part)
                store(c, 2 * place + 1, x * part + y * re)
            norm = norm + (re * re + im * im) * (2 / size**2)
        store(c, 2 * size, (y * y - x * x) * size**2)
        store(c, 2 * size + 1, x * y * (-2 * size**2))
        inverse_norm = spread(1.0)
        for power in range(1, top + 1):
            hr = hi = spread(0.0)
            if power <= size:
                hr, hi = load(c, 2 * power), load(c, 2 * power + 1)
            tr, ti = hr * power, hi * power
            for j in range(min(power - 1, size), 0, -1):
                a, b, at = load(c, 2 * j), load(c, 2 * j + 1), 4 * (power - j)
                tr = tr + fma(a, load(series, at), -b * load(series, at + 1))
                ti = ti + fma(a, load(series, at + 1), b * load(series, at))
                hr = hr + fma(a, load(series, at + 2), -b * load(series, at + 3))
                hi = hi + fma(a, load(series, at + 3), b * load(series, at + 2))
            for part, value in enumerate((tr, ti, hr, hi)):
                store(series, 4 * power + part, value)
            inverse_norm = inverse_norm + hr * hr + hi * hi
        store(unit, 2, norm * inverse_norm)
        lanes = min(LANES, samples - start)
        for i in range(len(n) if top else 0):
            for lane in range(lanes):
                trace = complex(series[n[i], 0, lane], series[n[i], 1, lane])
                result[i, start + lane] = trace if n[i] else size
        for lane in range(lanes):
            if not 0 < top * math.sqrt(unit[2, lane]) < _LARGEST_GAIN:
                _from_roots(m, phases[start + lane], n, result[:, start + lane])
    return result
