"""A form of Q whose count can be trusted where an attraction cancels a short edge's stiffness.

The factorisation solves a growing part of the graph, with ψ = 0 at the vertices yet to come. With
round lengths or a symmetry, such a part can share a level with the whole. A pivot then vanishes,
and the growth that follows blurs that energy by 1e-16/ℓ², for the part's shortest edge. A part that
ends at random points within the short edges shares no level.
"""

import math

import numpy as np

from qglib._engine.count import evaluate
from qglib._engine.lanes import LANES
from qglib._engine.packed_matrix import Matrix, build
from qglib._engine.quadratic_form import MODERATE_COUPLING, Blueprint
from qglib._support.checks import Integers
from qglib.conditions import Kirchhoff

UNRESOLVED = (
    "rounding hides whether an energy near zero is positive or negative: a state is at the "
    "threshold of binding, on edges far shorter than the rest"
)

_CONTRAST = 4  # an edge is short if the longest is so many times as long
_MATCH = 4  # an attraction beyond so many times 1/ℓ is too strong to cancel the stiffness 1/ℓ
_MOST_CUTS = 200  # more may fill in much, and are made only if the count is lost without them
_FATAL_NOISE = 0.5


def build_for_low_energy(graph: Blueprint, job: str, levels: int) -> Matrix:
    """Pack Q as `build` does, but with the short edges cut in two if an attraction matches them."""
    plain = build(graph, job, levels)
    longest = graph.lengths.max()
    is_strong = -plain.couplings * longest > MODERATE_COUPLING
    is_matched = -plain.couplings * graph.lengths.min() < _MATCH
    if not (is_strong & is_matched).any():
        return plain
    short = np.flatnonzero(_CONTRAST * graph.lengths < longest)
    if len(short) > _MOST_CUTS and _noise(plain) < _FATAL_NOISE:
        return plain
    cut = build(_cut_edges(graph, short), job, levels, uncut=plain)
    if _noise(cut) > _FATAL_NOISE:
        raise ArithmeticError(UNRESOLVED)
    return cut


def _noise(matrix: Matrix) -> float:
    """The relative scatter of the secular function, over some nearly equal k just outside zero.

    They differ only in their last digits, so all the scatter is rounding. The factor π/3 keeps
    them away from round numbers, and a negative k stands for a negative energy.
    """
    k = -math.pi / 3 * matrix.zero * (1 + 1e-14 * np.arange(LANES))
    logarithms = evaluate(matrix._replace(logarithmic=True), k)[1]
    return float(np.ptp(logarithms)) if np.isfinite(logarithms).all() else math.inf


def _cut_edges(graph: Blueprint, chosen: Integers) -> Blueprint:
    """The same graph, with a Kirchhoff vertex within each chosen edge. All new parts come last."""
    lengths = graph.lengths.copy()
    lengths[chosen] *= np.random.default_rng(0).uniform(0.5, 0.7, len(chosen))
    rests = (graph.lengths - lengths)[chosen]  # with no rounding
    far_ends = {2 * edge + 1: 2 * new + 1 for new, edge in enumerate(chosen, len(lengths))}
    outer = [tuple(far_ends.get(end, end) for end in ends) for ends in graph.ends]
    inner = [(old, new - 1) for old, new in far_ends.items()]
    flux = np.append(graph.flux, np.zeros(len(chosen)))
    conditions = graph.conditions + (Kirchhoff(),) * len(chosen)
    return Blueprint(np.append(lengths, rests), flux, (*outer, *inner), conditions)
