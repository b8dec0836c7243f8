"""The diagonal approximation: exactly for any graph, and the paper's formulas for K_V."""

from qglib.diagonal.any_graph import diagonal_form_factor
from qglib.diagonal.complete_graphs import (
    paper_diagonal_closed_form,
    paper_diagonal_sum,
    paper_orbit_count,
    paper_two_step_peak,
)

__all__ = [
    "diagonal_form_factor",
    "paper_diagonal_closed_form",
    "paper_diagonal_sum",
    "paper_orbit_count",
    "paper_two_step_peak",
]
