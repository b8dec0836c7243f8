"""Spectra, form factors and Eulerian cycles of quantum graphs.

The five subjects, each with its main function::

    qglib.scattering     scattering_matrix         how the vertices scatter a wave
    qglib.spectra        spectrum                  eigenvalues and eigenfunctions
    qglib.form_factor    eigenvalue_form_factor    K(τ) from levels, eigenphases or orbits
    qglib.diagonal       diagonal_form_factor      the diagonal approximation to K(τ)
    qglib.euler          count_eulerian_cycles     the cycles behind the peak at τ = 1/2

What they work on, and what stands on them::

    qglib.graph          QuantumGraph              a metric graph
    qglib.conditions     PreferredOrientation      the conditions at its vertices
    qglib.drawn_order    clockwise_order           the cyclic order of a drawing
    qglib.files          read_graph, read_levels   graphs and levels from files
    qglib.levels         unfold, unfold_levels     levels, made ready for statistics
    qglib.spacings       spacing_distribution      the statistics of spacings
    qglib.rmt            rmt_form_factor           the laws of random matrices
    qglib.orbits         periodic_orbits           orbits, listed or counted
    qglib.peaks          peak_amplitude            the peaks of K at τ = m/2
    qglib.jobs           limits                    the largest job that is started
    qglib.plotting       summary                   figures; ``from qglib import plotting``

All names but those of `qglib.plotting` are also in `qglib` itself. Equation numbers are those of
Band, Exner, Goel and Strauss, arXiv:2508.04869.

Examples
--------
>>> import networkx as nx, qglib as qg
>>> lengths = qg.incommensurate_lengths(12, seed=1)
>>> graph = qg.QuantumGraph(nx.octahedral_graph(), lengths, qg.PreferredOrientation())
>>> levels = qg.unfold(graph, qg.spectrum(graph, 5000))
>>> qg.spacing_distance(levels, "goe") < qg.spacing_distance(levels, "gue")
True
"""

from qglib._support.checks import InputWarning
from qglib.conditions import Condition, Delta, Dirichlet, Kirchhoff, PreferredOrientation, Unitary
from qglib.diagonal import (
    diagonal_form_factor,
    paper_diagonal_closed_form,
    paper_diagonal_sum,
    paper_orbit_count,
    paper_two_step_peak,
)
from qglib.drawn_order import clockwise_order
from qglib.euler import (
    admissible_supports,
    arithmetic_transform,
    count_directed_eulerian_cycles,
    count_eulerian_cycles,
    eulerian_term,
    log_mckay_robinson,
    subgraph_traces,
    walks_by_support,
)
from qglib.files import read_graph, read_levels
from qglib.form_factor import (
    Estimate,
    class_amplitude,
    class_amplitudes,
    eigenphase_form_factor,
    eigenvalue_form_factor,
    exact_form_factor,
    peak_weight,
    sampled_class_amplitude,
)
from qglib.graph import QuantumGraph, incommensurate_lengths
from qglib.jobs import limits
from qglib.levels import distinct_levels, unfold, unfold_levels
from qglib.orbits import PeriodicOrbit, closed_walk_counts, orbit_counts, periodic_orbits
from qglib.peaks import peak_amplitude, peak_decay
from qglib.rmt import (
    circular_form_factor,
    rmt_form_factor,
    rmt_number_variance,
    rmt_spacing_cdf,
    rmt_spacing_density,
    rmt_spectral_rigidity,
    rmt_two_point_correlation,
)
from qglib.scattering import (
    evolution_operator,
    preferred_orientation_limit,
    preferred_orientation_matrix,
    scattering_matrix,
    vertex_scattering_matrix,
    violation_measure,
    violation_measure_closed_form,
)
from qglib.spacings import (
    Histogram,
    level_spacings,
    number_variance,
    spacing_distance,
    spacing_distribution,
    spacing_ratios,
    spectral_rigidity,
    two_point_correlation,
)
from qglib.spectra import (
    Eigenfunction,
    counting_function,
    eigenfunctions,
    energies,
    negative_eigenvalues,
    spectrum,
    spectrum_between,
    spectrum_blocks,
    zero_multiplicity,
)

__version__ = "2.0.0"

__all__ = [
    "Condition",
    "Delta",
    "Dirichlet",
    "Eigenfunction",
    "Estimate",
    "Histogram",
    "InputWarning",
    "Kirchhoff",
    "PeriodicOrbit",
    "PreferredOrientation",
    "QuantumGraph",
    "Unitary",
    "admissible_supports",
    "arithmetic_transform",
    "circular_form_factor",
    "class_amplitude",
    "class_amplitudes",
    "clockwise_order",
    "closed_walk_counts",
    "count_directed_eulerian_cycles",
    "count_eulerian_cycles",
    "counting_function",
    "diagonal_form_factor",
    "distinct_levels",
    "eigenfunctions",
    "eigenphase_form_factor",
    "eigenvalue_form_factor",
    "energies",
    "eulerian_term",
    "evolution_operator",
    "exact_form_factor",
    "incommensurate_lengths",
    "level_spacings",
    "limits",
    "log_mckay_robinson",
    "negative_eigenvalues",
    "number_variance",
    "orbit_counts",
    "paper_diagonal_closed_form",
    "paper_diagonal_sum",
    "paper_orbit_count",
    "paper_two_step_peak",
    "peak_amplitude",
    "peak_decay",
    "peak_weight",
    "periodic_orbits",
    "preferred_orientation_limit",
    "preferred_orientation_matrix",
    "read_graph",
    "read_levels",
    "rmt_form_factor",
    "rmt_number_variance",
    "rmt_spacing_cdf",
    "rmt_spacing_density",
    "rmt_spectral_rigidity",
    "rmt_two_point_correlation",
    "sampled_class_amplitude",
    "scattering_matrix",
    "spacing_distance",
    "spacing_distribution",
    "spacing_ratios",
    "spectral_rigidity",
    "spectrum",
    "spectrum_between",
    "spectrum_blocks",
    "subgraph_traces",
    "two_point_correlation",
    "unfold",
    "unfold_levels",
    "vertex_scattering_matrix",
    "violation_measure",
    "violation_measure_closed_form",
    "walks_by_support",
    "zero_multiplicity",
]
