"""Statistics of levels. Each takes one spectrum, or a list of spectra as an ensemble.

level_spacings, spacing_distribution, spacing_distance, spacing_ratios
    Neighbouring levels. All but the ratios need unfolded levels.
two_point_correlation, number_variance, spectral_rigidity
    Distant levels.
Histogram
    What the two distributions return.
"""

from qglib.spacings.distant import number_variance, spectral_rigidity, two_point_correlation
from qglib.spacings.histogram import Histogram
from qglib.spacings.neighbours import (
    level_spacings,
    spacing_distance,
    spacing_distribution,
    spacing_ratios,
)

__all__ = [
    "Histogram",
    "level_spacings",
    "number_variance",
    "spacing_distance",
    "spacing_distribution",
    "spacing_ratios",
    "spectral_rigidity",
    "two_point_correlation",
]
