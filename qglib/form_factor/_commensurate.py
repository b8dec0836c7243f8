"""Lengths for which an average over k is plainly no average over independent edge phases."""

import numpy as np

from qglib._support.checks import Floats
from qglib.graph import QuantumGraph

_ROUNDING = 1e-12  # of the longest edge
_ON_THE_GRID = (
    1e-6  # of the longest edge: what single precision, or six digits, leave of a fraction
)
_COARSE = 100  # steps in the longest edge
_STEPS_PER_EDGE = 5  # between the shortest edge and the longest, on a grid with any origin


def refuse_commensurate(graph: QuantumGraph) -> None:
    """Refuse two equal lengths, and lengths on a coarse grid."""
    if fault := _fault(graph):
        raise ValueError(
            f"this form factor holds for incommensurate lengths, but {fault}, so that different "
            "classes of orbits are equally long. For the generic graph of this shape, pass "
            f"graph.replace(lengths=incommensurate_lengths({len(graph.edges)})). For these very "
            "lengths, use eigenvalue_form_factor on the levels"
        )


def _fault(graph: QuantumGraph) -> str | None:
    order = np.argsort(graph.lengths, kind="stable")
    lengths = graph.lengths[order]
    equal = np.flatnonzero(np.diff(lengths) <= _ROUNDING * lengths[-1])
    if len(equal):
        first, second = (graph.edges[edge] for edge in order[equal[0] :][:2])
        return f"the edges {first} and {second} have the same length"
    edges = len(lengths)
    if edges < 3:  # two classes of as many steps differ by a multiple of ℓ₁ - ℓ₂, which is not 0
        return None
    if step := _grid(lengths, _COARSE):
        return f"all are multiples of {step:.4g}"
    # The differences of a few lengths often have a large common divisor by chance.
    if step := _grid(lengths - lengths[0], min((edges - 1) * (edges - 2), _STEPS_PER_EDGE * edges)):
        return f"all differ by multiples of {step:.4g}"
    return None


def _grid(values: Floats, most: int) -> float | None:
    """The largest step that divides all the ascending values, the last into at `most` so many."""
    shares = values / values[-1]
    steps = np.arange(1, most + 1)
    for share in shares:
        steps = steps[np.abs(share - np.round(share * steps) / steps) <= _ON_THE_GRID]
        if not len(steps):
            return None
    return float(values[-1] / steps[0])
