"""Guess the eigenvalues of a large graph where its secular function is too steep to interpolate.

When thousands of edges have similar phases, as at low k, that function changes by many orders of
magnitude from one level to the next. So each root r is approached by fitting a trend as well,
log |f| = m log |k - r| + a + bk, to three points. Plain doubles suffice: these are only guesses.
"""

import numpy as np
from scipy.special import expit

from qglib._engine import Matrix, evaluate, tolerance
from qglib._support.checks import Floats, Integers

_MOST_ROUNDS = 100
_NEWTON_STEPS = 10

# A point has three rows: k, the count there, and log |f|. A column belongs to one eigenvalue.
_K = 0
_COUNT = 1
_LOG = 2


def searched_guesses(matrix: Matrix, grid: Floats, counts: Integers, logs: Floats) -> Floats:
    """Return a guess for each eigenvalue on `grid`. `matrix` and `logs` are logarithmic."""
    rough = matrix._replace(rough=True)
    index = np.arange(counts[0], counts[-1])
    cell = np.searchsorted(counts, index, side="right") - 1
    points = np.array([grid, counts, logs])
    # The root lies between `near`, the latest point, and `far`.
    near = points[:, cell]
    far = points[:, cell + 1]
    guesses = (near[_K] + far[_K]) / 2
    steps = np.full((2, len(index)), np.inf)  # the last but one, and the last
    active = np.arange(len(index))
    for _ in range(_MOST_ROUNDS):
        if not len(active):
            break
        k, shared = np.unique(guesses[active], return_inverse=True)
        probe = np.array([k, *evaluate(rough, k)])[:, shared]
        crossed = (probe[_COUNT] > index[active]) != (near[_COUNT] > index[active])
        behind = np.where(crossed, far, near)
        far = np.where(crossed, near, far)
        near = probe

        root = _fitted_root(behind, near, far)
        step = np.abs(root - near[_K])
        trusted = step < steps[0] / 2  # as in Brent's method; a failed fit gives NaN
        guesses[active] = np.where(trusted, root, (near[_K] + far[_K]) / 2)
        step = np.abs(guesses[active] - near[_K])
        steps = np.array([steps[1], step])

        going = step > tolerance(matrix, near[_K])
        active = active[going]
        near = near[:, going]
        far = far[:, going]
        steps = steps[:, going]
    return guesses


def _fitted_root(behind: Floats, near: Floats, far: Floats) -> Floats:
    """The root of the model through three points, which lie in this order along the k axis."""
    with np.errstate(all="ignore"):
        width = far[_K] - near[_K]
        lag = (near[_K] - behind[_K]) / width
        multiplicity = np.abs(far[_COUNT] - near[_COUNT])
        bend = (behind[_LOG] - (1 + lag) * near[_LOG] + lag * far[_LOG]) / multiplicity
        # The root lies at the share expit(t) of the way to `far`. Without its term, the three
        # logarithms are collinear. The misfit is concave in t, and this start is to the left.
        t = (np.log(lag) - bend) / (1 + lag)
        for _ in range(_NEWTON_STEPS):
            distance = lag + expit(t)  # from `behind` to the root
            misfit = bend - np.log(distance) - np.logaddexp(0, -t) + lag * t
            t -= misfit * distance / (lag * (1 + lag))
        return near[_K] + width * expit(t)
