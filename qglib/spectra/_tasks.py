"""Cutting work on a graph's cells into tasks, and handing those to the scheduler.

How a request is cut depends on the graph alone, and never on the number of workers.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from qglib._engine import COUNTS_PER_LEVEL, LANES, UNRESOLVED, evaluate, task_cost
from qglib._support import costs, display, scheduler
from qglib._support.checks import Floats, Integers
from qglib.spectra._cells import LOST_LEVELS, Cells, Stretch
from qglib.spectra._interpolation import CELLS_PER_LEVEL, MARGIN

_TASK_SECONDS = 0.02
_FEWEST_TASK_LEVELS = 2 * MARGIN  # fewer would spend most of their time on the margins
_MOST_TASK_LEVELS = 10_000  # more would outgrow the processor's cache
LEVELS_PER_BOUND_STATE = 15  # in time: a negative energy has no good guess, and needs 32 digits


def _cost(cells: Cells, levels: float) -> costs.Cost:
    return task_cost(cells.low.work, levels)


def _task_levels(cells: Cells) -> int:
    levels = int(_TASK_SECONDS / _cost(cells, 1).seconds)
    return min(max(levels, _FEWEST_TASK_LEVELS), _MOST_TASK_LEVELS)


def counts(cells: Cells, k: Floats) -> Integers:
    """The number of eigenvalues, of any sign, up to each k²."""
    k = np.maximum(k, cells.low.zero)
    size = COUNTS_PER_LEVEL * _task_levels(cells)
    tasks = [k[first : first + size] for first in range(0, max(len(k), 1), size)]
    each = _cost(cells, (len(tasks[0]) + LANES) // COUNTS_PER_LEVEL)
    found = scheduler.run(cells.counts, tasks, len(tasks), each)
    return np.concatenate(list(display.progress(found, len(k), "counting", "counts", len)))


def counts_around_zero(cells: Cells) -> tuple[int, int]:
    """How many energies are negative, and how many are not positive."""
    negative = 0
    if (cells.low.couplings < 0).any():
        negative = int(evaluate(cells.low, np.array([-cells.low.zero]))[0][0])
    not_positive = int(counts(cells, np.zeros(1))[0])
    if negative > not_positive:
        raise ArithmeticError(UNRESOLVED)
    return negative, not_positive


def neighbouring(cells: Cells, k: Floats, chosen: Integers) -> list[Integers]:
    """Cut the `chosen` indices of `k` into ascending groups that are cheap to solve together."""
    if not len(chosen):
        return []
    chosen = chosen[np.argsort(k[chosen])]
    cell = (k[chosen] / cells.step).astype(np.int64)
    far_apart = np.diff(cell) > 2 * MARGIN
    new_task = np.diff(cell // _task_levels(cells)) > 0
    return np.split(chosen, np.flatnonzero(far_apart | new_task) + 1)


def solve_around(cells: Cells, k_min: float, k_max: float) -> Stretch:
    """Solve the cells from `k_min` to `k_max`, and one more on each side, against rounding."""
    around = range(max(int(k_min / cells.step) - 1, 0), int(k_max / cells.step) + 2)
    (stretch,) = scheduler.run(cells.solve, [around], 1, _cost(cells, len(around) + 2 * MARGIN))
    return stretch


def _locate(cells: Cells, index: int) -> range:
    """A few cells that hold the eigenvalue of this index, counted from the lowest energy."""
    # By eq. (M.1), it differs from Weyl's law by less than this.
    slack = len(cells.low.lengths) + len(cells.low.couplings) + 2
    first = max(int((index - slack) * CELLS_PER_LEVEL), 0) // cells.grain
    stop = int((index + slack) * CELLS_PER_LEVEL) // cells.grain + 1
    while stop - first > 1:
        cuts = np.linspace(first, stop, LANES + 2).astype(np.int64)
        k = (cuts[1:-1] * cells.grain).astype(float) * cells.step
        passed = np.count_nonzero(counts(cells, k) <= index)
        first, stop = cuts[passed : passed + 2].tolist()
    return range(first * cells.grain, stop * cells.grain)


def pieces(cells: Cells, start: int, count: int, executor: Executor | None) -> Iterator[Floats]:
    """Yield exactly the positive eigenvalues of index `start` to `start + count - 1`."""
    if not count:
        return
    index = start + counts_around_zero(cells)[1]
    end = index + count
    first = _locate(cells, index).start
    stop = _locate(cells, end - 1).stop
    levels = min(_task_levels(cells), count)
    # Tasks share the cells evenly. Low on a large graph, most cells are empty.
    cells_per_task = (stop - first) / math.ceil(count / levels)
    size = math.ceil(cells_per_task / cells.grain) * cells.grain
    starts = range(first, stop, size)
    tasks = (range(cell, min(cell + size, stop)) for cell in starts)
    each = _cost(cells, max(levels, _FEWEST_TASK_LEVELS))
    for below, k in scheduler.run(cells.solve, tasks, len(starts), each, executor):
        if not below <= index <= below + len(k):  # it does not go on where the last task ended
            break
        piece = k[index - below : end - below]
        index += len(piece)
        yield piece
    if index != end:
        raise ArithmeticError(LOST_LEVELS)


def bound_states(cells: Cells, wanted: range) -> Floats:
    """The values -κ of the negative energies -κ² with these indices."""
    each = _cost(cells, LEVELS_PER_BOUND_STATE * len(wanted))
    (roots,) = scheduler.run(cells.bound_states, [wanted], 1, each)
    return roots
