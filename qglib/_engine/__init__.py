"""The matrix Q(k) of a graph, and the exact count of eigenvalues that it gives.

`build` packs Q once. `evaluate` then gives the count and the secular function at any k, and
`refine` turns counts into eigenvalues. The solver and the sampling of eigenphases both stand on
the names here, and use nothing else of the engine.
"""

from qglib._engine.brackets import CONTRADICTION, refine
from qglib._engine.count import RELATIVE_TOLERANCE, evaluate, set_phases
from qglib._engine.lanes import LANES, Lanes, aligned, fma, load, spread, store
from qglib._engine.packed_matrix import Matrix, build, require_levels, stoppable
from qglib._engine.quadratic_form import MODERATE_COUPLING, Blueprint, group_vertices
from qglib._engine.threshold import UNRESOLVED, build_for_low_energy
from qglib._engine.work import COUNTS_PER_LEVEL, level_seconds, task_cost
