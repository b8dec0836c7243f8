"""Kernel: tr Uⁿ for many n at once, from the characteristic polynomial p(z) = det(I - zU).

Shifting every edge's phase by θ multiplies U by z = exp(iθ). So the solver's sparse secular
function gives p on the unit circle, a Fourier sum gives its coefficients, and Newton's identities
give the traces. No 2E × 2E matrix is formed.
"""

import math

import numpy as np

from qglib._checks import Complexes, Floats, Integers
from qglib._jit import kernel
from qglib._lanes import LANES, fma, load, spread, store
from qglib.spectra._count import evaluate
from qglib.spectra._matrix import Matrix


@kernel
def traces(m: Matrix, phases: Floats, n: Integers, top: int) -> tuple[Complexes, Floats]:
    """Return tr Uⁿ by [n, sample], and by how much each sample magnifies an error in p.

    `m` has unit lengths and no couplings; its offsets are overwritten. `top` is the largest n.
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
    result, gain = np.empty((len(n), samples), np.complex128), np.empty(samples)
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
        for lane in range(min(LANES, samples - start)):
            gain[start + lane] = top * math.sqrt(unit[2, lane])
        for i in range(len(n)):
            for lane in range(min(LANES, samples - start)):
                trace = complex(series[n[i], 0, lane], series[n[i], 1, lane])
                result[i, start + lane] = trace if n[i] else size
    return result, gain
