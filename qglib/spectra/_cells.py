"""The k axis, cut into fixed cells, and the eigenvalues in any stretch of them.

The bits of an eigenvalue depend on its cell alone, and not on the stretch that was asked for.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qglib._engine import (
    CONTRADICTION,
    LANES,
    MODERATE_COUPLING,
    Blueprint,
    Matrix,
    build,
    build_for_low_energy,
    count_between,
    evaluate,
    refine,
    stoppable,
    tolerance,
    too_unequal,
)
from qglib._support.checks import Floats, Integers
from qglib.graph import QuantumGraph
from qglib.spectra._interpolation import CELLS_PER_LEVEL, MARGIN, WEIGHTS, interpolated_guesses
from qglib.spectra._search import searched_guesses

LAST_INDEX = 10**13  # there, one mean spacing is some 500 doubles wide
LOST_LEVELS = "the eigenvalues found contradict the count"

_LEVELS_IN_BOUND_CELL = 32
_NARROW_CELL = 1e6  # tolerances: such a cell is not cut, since its levels may be degenerate
_ZERO_ENERGY = 3e-13  # over the longest edge squared: the most that may pass for zero
_RESOLVED_SHARE = 1e-7  # of the longest edge: an edge so long blurs far less than that

_REACH = 100  # the sparse form serves where no coupling exceeds this many times k
_LARGE = 500  # edges, from which the secular function can be too steep to interpolate
_SEARCH_CELLS = 12  # a search takes this many cells as one
_BLOCK_CELLS = 16 * _SEARCH_CELLS  # a block is either interpolated or searched
_STEEP_COHERENCE = 0.05  # the mean of exp(2ikℓ), beyond its noise, from which a block is searched


class Stretch(NamedTuple):
    """Consecutive eigenvalues `k`, and the number of eigenvalues of any sign `below` them."""

    below: int
    k: Floats


class Cells(NamedTuple):
    """Cell j reaches from j × `step` to (j + 1) × `step`.

    Strong couplings need a dense form of Q at low k. Once k is comparable to them, the sparse form
    is as accurate, and three or four times as fast. So `low` serves the cells before `switch`,
    and `high` the rest.
    """

    step: float
    low: Matrix
    high: Matrix
    switch: int

    @property
    def grain(self) -> int:
        """A stretch that starts and stops at multiples of this is solved with no waste."""
        return _SEARCH_CELLS if _is_large(self.low) else 1

    def counts(self, k: Floats) -> Integers:
        """The number of eigenvalues, of any sign, up to each k² > 0."""
        if not self.switch:
            return evaluate(stoppable(self.high), k)[0]
        counts = np.empty(len(k), np.int64)
        is_low = k < self.switch * self.step
        counts[is_low] = evaluate(stoppable(self.low), k[is_low])[0]
        counts[~is_low] = evaluate(stoppable(self.high), k[~is_low])[0]
        return counts

    def solve(self, cells: range) -> Stretch:
        """The eigenvalues in these cells, and perhaps some more on either side."""
        parts = [self._solve_run(run, searched) for run, searched in self._runs(cells)]
        for part, following in itertools.pairwise(parts):
            if part.below + len(part.k) != following.below:
                raise ArithmeticError(LOST_LEVELS)
        return Stretch(parts[0].below, np.concatenate([part.k for part in parts]))

    def _runs(self, cells: range) -> list[tuple[range, bool]]:
        """Cut `cells` where the form of Q or the method changes. Say which runs are searched."""
        cuts = {cells.start, cells.stop}
        if cells.start < self.switch < cells.stop:
            cuts.add(self.switch)
        if not _is_large(self.low):
            return [(range(*ends), False) for ends in itertools.pairwise(sorted(cuts))]
        blocks = range(cells.start // _BLOCK_CELLS, (cells.stop - 1) // _BLOCK_CELLS + 1)
        steep = {block: self._is_steep(block) for block in blocks}
        cuts.update(b * _BLOCK_CELLS for b in blocks[1:] if steep[b] != steep[b - 1])
        runs = itertools.pairwise(sorted(cuts))
        return [(range(first, stop), steep[first // _BLOCK_CELLS]) for first, stop in runs]

    def _is_steep(self, block: int) -> bool:
        """Whether the edges' phases agree so well that the secular function has a steep trend."""
        lengths = self.low.lengths
        k = (block + 0.5) * _BLOCK_CELLS * self.step
        coherence = abs(np.exp(2j * k * lengths).mean())
        return bool(coherence > _STEEP_COHERENCE + 2 / math.sqrt(len(lengths)))

    def _solve_run(self, cells: range, searched: bool) -> Stretch:
        is_low = cells.start < self.switch
        matrix = stoppable(self.low if is_low else self.high)
        if not searched:
            return _interpolate(matrix, self.step, cells)
        first = cells.start - cells.start % _SEARCH_CELLS
        points = np.arange(first, cells.stop + _SEARCH_CELLS, _SEARCH_CELLS)
        points = np.minimum(points, self.switch) if is_low else np.maximum(points, self.switch)
        return _search(matrix, np.maximum(points * self.step, matrix.zero))

    def bound_states(self, wanted: range) -> Floats:
        """The values -κ of the negative energies -κ² with these indices, ascending."""
        matrix = stoppable(self.low)
        attraction = -matrix.couplings.min(initial=0)
        # Below this, every edge is stiffer than any vertex attracts: κ tanh(κℓ/2) > attraction.
        deepest = 2 * (attraction + math.sqrt(2 * attraction / matrix.lengths.min()) + matrix.zero)
        ends = np.array([-deepest, -matrix.zero])
        if evaluate(matrix, ends[:1])[0][0]:
            raise ArithmeticError("the count contradicts the lower bound on the spectrum")
        grid = np.unique(list(_bound_cells(matrix, ends, wanted)))
        if _is_large(matrix):
            stretch = _search(matrix, grid)
        else:
            counts, secular = _sample(matrix, grid)
            no_guesses = np.full(counts[-1] - counts[0], np.nan)
            stretch = Stretch(counts[0], refine(matrix, grid, counts, secular, no_guesses))
        return stretch.k[wanted.start - stretch.below : wanted.stop - stretch.below]


def _bound_cells(matrix: Matrix, grid: Floats, wanted: range) -> Iterator[Floats]:
    """Yield the ends of the cells that hold the `wanted` levels, cut until each holds only a few.

    A cell is always cut in the same way, so a level's bits do not depend on what else is wanted.
    """
    counts = _sample(matrix, grid)[0]
    for cell in np.flatnonzero((counts[:-1] < wanted.stop) & (counts[1:] > wanted.start)):
        lower, upper = grid[cell : cell + 2]
        is_narrow = upper - lower < _NARROW_CELL * tolerance(matrix, lower) + matrix.zero
        if is_narrow or counts[cell + 1] - counts[cell] <= _LEVELS_IN_BOUND_CELL:
            yield grid[cell : cell + 2]
        else:
            yield from _bound_cells(matrix, np.linspace(lower, upper, LANES), wanted)


def _is_large(matrix: Matrix) -> bool:
    return len(matrix.lengths) >= _LARGE


def _sample(matrix: Matrix, grid: Floats) -> tuple[Integers, Floats]:
    counts, secular = evaluate(matrix, grid)
    if (counts[1:] < counts[:-1]).any():
        raise ArithmeticError(CONTRADICTION)
    return counts, secular


def _interpolate(matrix: Matrix, step: float, cells: range) -> Stretch:
    lead = min(cells.start, MARGIN)
    grid = np.maximum(np.arange(cells.start - lead, cells.stop + MARGIN) * step, matrix.zero)
    counts, secular = _sample(matrix, grid)
    guesses = interpolated_guesses(WEIGHTS, step, grid, counts, secular, lead)
    inner = slice(lead, lead + len(cells) + 1)
    k = refine(matrix, grid[inner], counts[inner], secular[inner], guesses)
    return Stretch(int(counts[lead]), k)


def _search(matrix: Matrix, grid: Floats) -> Stretch:
    matrix = matrix._replace(logarithmic=True)
    counts, logs = _sample(matrix, grid)
    guesses = searched_guesses(matrix, grid, counts, logs)
    return Stretch(int(counts[0]), refine(matrix, grid, counts, logs, guesses))


def cut_into_cells(graph: QuantumGraph, job: str, levels: int) -> Cells:
    """Build the forms of Q, or refuse `job` if `levels` eigenvalues cost too much."""
    blueprint = Blueprint(graph.lengths, graph.flux, graph.ends, graph.conditions)
    low = build_for_low_energy(blueprint, job, levels)
    if _may_hide_a_level(blueprint, low, job):
        raise too_unequal(graph.lengths)
    step = math.pi / (CELLS_PER_LEVEL * graph.total_length)
    switch = _first_high_cell(graph, low, step)
    if switch is not None:
        high = build(blueprint, job, levels, high_energy=True)
        if high.work < low.work:
            return Cells(step, low, high, _clear_of_levels(low, step, switch))
    return Cells(step, low, low, 0)


def _may_hide_a_level(graph: Blueprint, matrix: Matrix, job: str) -> bool:
    """Whether very unequal lengths blur a range about zero, with a level that need not be zero.

    A level is taken for zero if it is still there when the short edges are long enough to see it.
    """
    longest = graph.lengths.max()
    if (matrix.zero * longest) ** 2 < _ZERO_ENERGY or not (hidden := _levels_at_zero(matrix)):
        return False
    lengthened = graph._replace(lengths=np.maximum(graph.lengths, _RESOLVED_SHARE * longest))
    return hidden > _levels_at_zero(build_for_low_energy(lengthened, job, 0))


def _levels_at_zero(matrix: Matrix) -> int:
    return count_between(matrix, -matrix.zero, matrix.zero)


def _first_high_cell(graph: QuantumGraph, low: Matrix, step: float) -> int | None:
    """The cell from which the sparse form of Q is as accurate as `low`, if they differ at all."""
    strongest = np.abs(low.couplings).max(initial=0)
    if strongest * graph.lengths.max() <= MODERATE_COUPLING:
        return None
    has_cut_edges = len(low.lengths) > len(graph.lengths)  # needed until k passes the couplings
    k = strongest if has_cut_edges else strongest / _REACH
    cell = max(int(k / step), 2 * MARGIN)
    return cell if cell < LAST_INDEX else None


def _clear_of_levels(matrix: Matrix, step: float, cell: int) -> int:
    """The first cell from here on with no level near its start, where two forms must agree."""
    while np.ptp(evaluate(matrix, (cell + np.array([-0.25, 0.25])) * step)[0]):
        cell += 1
    return cell
