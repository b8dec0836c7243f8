"""Which form of Q(k) serves which part of the k axis.

Strong couplings need a dense form at low k (see `qglib.spectra.terms.vertex`). Once k is
comparable to them, the sparse form is as accurate, and three or four times as fast.
"""

from typing import NamedTuple

import numpy as np

from qglib._checks import Floats, Integers
from qglib.graph import QuantumGraph
from qglib.spectra._count import evaluate
from qglib.spectra._matrix import Matrix, build
from qglib.spectra._roots import INTERPOLATION, MARGIN, solve_cells
from qglib.spectra.terms import MODERATE

LAST_INDEX = 10**13  # there, one mean spacing is some 500 doubles wide
_REACH = 100  # the sparse form serves where no coupling exceeds this many times k


class Layout(NamedTuple):
    """`low` serves the cells of the grid before `switch`, and `high` the rest."""

    low: Matrix
    high: Matrix
    switch: int

    def counts(self, k: Floats) -> Integers:
        """The number of eigenvalues, of any sign, up to each k² > 0."""
        result, below = np.empty(len(k), np.int64), k < self.switch * self.low.step
        for m, part in (self.low, below), (self.high, ~below):
            result[part] = evaluate(m, k[part])[0]
        return result

    def solve(self, cells: tuple[int, int]) -> tuple[int, Floats]:
        """The count at the first of these grid points, and the eigenvalues up to the second."""
        first, stop = cells
        if first < self.switch < stop:
            (below, k), (middle, more) = map(
                self.solve, [(first, self.switch), (self.switch, stop)]
            )
            if below + len(k) != middle:
                raise ArithmeticError("the eigenvalues found contradict the count")
            return below, np.concatenate([k, more])
        return solve_cells(self.low if first < self.switch else self.high, INTERPOLATION, *cells)


def lay_out(graph: QuantumGraph, levels: int, job: str) -> Layout:
    """Build the forms of Q, or refuse `job` if `levels` eigenvalues cost too much."""
    low = build(graph, levels, job)
    strongest = np.abs(low.couplings).max(initial=0)
    switch = max(int(strongest / _REACH / low.step), 2 * MARGIN)
    if strongest * graph.lengths.max() > MODERATE and switch < LAST_INDEX:
        high = build(graph, levels, job, high_energy=True)
        if high.seconds < low.seconds:
            # The two forms must agree on the count at the switch, so no eigenvalue may be near it.
            while np.ptp(evaluate(low, (switch + np.array([-0.25, 0.25])) * low.step)[0]):
                switch += 1
            return Layout(low, high, switch)
    return Layout(low, low, 0)
