"""The exact count of eigenvalues, eq. (M.1) of the book's methods page, made fast.

That page derives the count, and computes it in the twenty lines of `two_counts`. Read those first,
and then the files here in this order.

Once for each graph, `build` prepares the matrix Q:

1. `quadratic_form` lists its terms, from the `modes` of each vertex.
2. `sparse_pattern` orders its rows, and finds the entries that elimination will fill in.
3. `packed_matrix` packs both into the `Matrix` of `matrix`.

At each k, `evaluate` counts:

4. `edges` gives the first term of eq. (M.1), and the functions of k that Q is made of.
5. `elimination` gives the second term, as the number of negative pivots.
6. `count` adds them, and repeats in 32 digits where rounding could have changed the sum.

From counts, `refine` finds levels:

7. `brackets` encloses each level between two counts.

The rest can wait. `lanes` lets a kernel work on eight values of k at once. `double_double` and
`exact_arithmetic` are the arithmetic of 32 digits. `threshold` guards one hard case near k = 0, and
`work` estimates costs. The solver and the sampling of eigenphases use only the names below.
"""

from qglib._engine.brackets import CONTRADICTION, refine
from qglib._engine.count import count_between, evaluate, factorise, signed_root
from qglib._engine.edges import set_phases
from qglib._engine.elimination import solver
from qglib._engine.lanes import LANES, Lanes, aligned, fma, load, spread, store
from qglib._engine.matrix import Matrix, tolerance
from qglib._engine.packed_matrix import build, require_levels, stoppable, too_unequal
from qglib._engine.quadratic_form import MODERATE_COUPLING, Blueprint, group_vertices
from qglib._engine.threshold import UNRESOLVED, attraction_can_cancel, build_for_low_energy
from qglib._engine.work import COUNTS_PER_LEVEL, level_seconds, task_cost

__all__ = [
    "Blueprint",
    "CONTRADICTION",
    "COUNTS_PER_LEVEL",
    "LANES",
    "Lanes",
    "MODERATE_COUPLING",
    "Matrix",
    "UNRESOLVED",
    "aligned",
    "attraction_can_cancel",
    "build",
    "build_for_low_energy",
    "count_between",
    "evaluate",
    "factorise",
    "fma",
    "group_vertices",
    "level_seconds",
    "load",
    "refine",
    "require_levels",
    "set_phases",
    "signed_root",
    "solver",
    "spread",
    "stoppable",
    "store",
    "task_cost",
    "tolerance",
    "too_unequal",
]
