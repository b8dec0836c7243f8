"""The time of each statistic of 400,000 levels, over that of sorting as many random numbers."""

from functools import partial

import numpy as np
from baseline import seconds
from cases import octahedron

import qglib as qg

STATISTICS = [
    (qg.unfold_levels,),
    (qg.distinct_levels,),
    (qg.level_spacings,),
    (qg.spacing_distribution,),
    (qg.spacing_ratios,),
    (qg.spacing_distance, "goe"),
    (qg.two_point_correlation,),
    (qg.number_variance, [1, 10]),
    (qg.spectral_rigidity, [1, 10]),
    (qg.eigenvalue_form_factor, np.linspace(0, 2.5, 251)),
    (qg.peak_weight, [0.5, 1]),
]


def report():
    print("Statistics of 400,000 levels, over the time to sort as many random numbers")
    graph = octahedron()
    levels = qg.unfold(graph, qg.spectrum(graph, 400_000))
    sort = partial(np.sort, np.random.default_rng(0).random(len(levels)))
    for statistic, *arguments in STATISTICS:
        ratio = seconds(partial(statistic, levels, *arguments), 15) / seconds(sort, 15)
        print(f"  {statistic.__name__:32} {ratio:6.2f}")
