"""Spectra, form factors and Eulerian cycles of quantum graphs."""

from qglib._support.checks import InputWarning
from qglib.conditions import Condition, Delta, Dirichlet, Kirchhoff, PreferredOrientation, Unitary
from qglib.diagonal import (
    diagonal_form_factor,
    paper_diagonal_closed_form,
    paper_diagonal_sum,
    paper_orbit_count,
    paper_two_step_peak,
)
from qglib.energy import energies
from qglib.euler.best import count_directed_eulerian_cycles
from qglib.euler.cycles import count_eulerian_cycles, eulerian_term, log_mckay_robinson
from qglib.euler.transform import (
    admissible_supports,
    arithmetic_transform,
    subgraph_traces,
    walks_by_support,
)
from qglib.files.graphs import read_graph
from qglib.files.levels import read_levels
from qglib.form_factor.eigenphases import eigenphase_form_factor, sampled_class_amplitude
from qglib.form_factor.eigenvalues import eigenvalue_form_factor, peak_weight
from qglib.form_factor.estimate import Estimate
from qglib.form_factor.exact import class_amplitude, class_amplitudes, exact_form_factor
from qglib.graph import QuantumGraph, incommensurate_lengths
from qglib.jobs import limits
from qglib.levels import distinct_levels, unfold_levels
from qglib.orbits import PeriodicOrbit, closed_walk_counts, orbit_counts, periodic_orbits
from qglib.peaks.amplitude import peak_amplitude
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
    unfold,
)
from qglib.spectra.eigenfunction import Eigenfunction, eigenfunctions
from qglib.spectra.solver import (
    counting_function,
    negative_eigenvalues,
    spectrum,
    spectrum_between,
    spectrum_blocks,
    zero_multiplicity,
)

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
