"""Making a list of levels, or an ensemble of them, ready for statistics.

unfold, unfold_levels
    Give levels the mean spacing 1: by Weyl's law, or by a fit where there is no graph.
distinct_levels
    Keep one of each degenerate cluster.

Every statistic takes its levels through `ensemble`, and tests them with `density` and `gaps`.
"""

from qglib.levels.degeneracy import distinct_levels
from qglib.levels.unfolding import unfold, unfold_levels

__all__ = ["distinct_levels", "unfold", "unfold_levels"]
