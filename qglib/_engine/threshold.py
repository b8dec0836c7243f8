"""The matrix Q for low energies, where a state may be at the threshold of binding.

An edge of length ℓ resists a difference between its ends with the stiffness 1/ℓ. A vertex that
attracts about as strongly can cancel that, and leave a level near zero. Its count is then at risk:

1. After some steps, the elimination has solved a part of the graph, with ψ = 0 at the vertices
   that are yet to come.
2. With round lengths or a symmetry, that part can have the same level as the whole graph.
3. A pivot then vanishes, and the growth that follows blurs the energy by 1e-16/ℓ².

So we cut each short edge at a random point, with a Kirchhoff vertex that is eliminated after its
neighbours. That changes no level of the graph, but every part now ends at such points, and shares
no level with the whole.
"""

import math

import numpy as np

from qglib._engine.count import evaluate
from qglib._engine.lanes import LANES
from qglib._engine.matrix import Matrix
from qglib._engine.packed_matrix import build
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
_FATAL_NOISE = 0.5  # the secular function is then mostly rounding, and its sign means nothing


def build_for_low_energy(graph: Blueprint, job: str, levels: int) -> Matrix:
    """Pack Q as `build` does, but with the short edges cut in two if an attraction matches them."""
    plain = build(graph, job, levels)
    if not attraction_can_cancel(plain):
        return plain
    short = np.flatnonzero(_CONTRAST * graph.lengths < graph.lengths.max())
    if len(short) > _MOST_CUTS and _noise(plain) < _FATAL_NOISE:
        return plain
    cut = build(_cut_edges(graph, short), job, levels, uncut=plain)
    if _noise(cut) > _FATAL_NOISE:
        raise ArithmeticError(UNRESOLVED)
    return cut


def attraction_can_cancel(matrix: Matrix) -> bool:
    """Whether an attraction is far stronger than the longest edge, but not than the shortest."""
    attractions = -matrix.couplings
    strong = attractions[attractions * matrix.lengths.max() > MODERATE_COUPLING]
    return len(strong) > 0 and bool(strong.min() * matrix.lengths.min() < _MATCH)


def _noise(matrix: Matrix) -> float:
    """The relative scatter of the secular function, over some nearly equal k just outside zero.

    They differ only in their last digits, so all the scatter is rounding. The factor π/3 keeps
    them away from round numbers, and a negative k stands for a negative energy.
    """
    k = -math.pi / 3 * matrix.zero * (1 + 1e-14 * np.arange(LANES))
    logarithms = evaluate(matrix._replace(logarithmic=True), k)[1]
    return float(np.ptp(logarithms)) if np.isfinite(logarithms).all() else math.inf


def _cut_edges(graph: Blueprint, chosen: Integers) -> Blueprint:
    """The same graph, with a Kirchhoff vertex within each chosen edge.

    An edge keeps its number, its flux and its first end, and a new edge leads on to its far end.
    The new edges and vertices come last, so that the old unknowns keep their numbers too.
    """
    lengths = graph.lengths.copy()
    lengths[chosen] *= np.random.default_rng(0).uniform(0.5, 0.7, len(chosen))
    rests = (graph.lengths - lengths)[chosen]  # exact, since more than half is taken off
    new_edges = dict(enumerate(chosen, len(lengths)))  # each with the edge that it continues
    moved_ends = {2 * old + 1: 2 * new + 1 for new, old in new_edges.items()}
    old_vertices = [tuple(moved_ends.get(end, end) for end in ends) for ends in graph.ends]
    new_vertices = [(2 * old + 1, 2 * new) for new, old in new_edges.items()]
    return Blueprint(
        np.append(lengths, rests),
        np.append(graph.flux, np.zeros(len(chosen))),
        (*old_vertices, *new_vertices),
        graph.conditions + (Kirchhoff(),) * len(chosen),
    )
