"""Eulerian cycles, counted in exact integers.

count_eulerian_cycles, count_directed_eulerian_cycles, log_mckay_robinson
    Their number, and its asymptotic law on complete graphs.
eulerian_term
    What they add to the form factor at τ = 1/2.
subgraph_traces, arithmetic_transform, walks_by_support, admissible_supports
    The steps of the paper's Appendix A.
"""

from qglib.euler.best import count_directed_eulerian_cycles
from qglib.euler.cycles import count_eulerian_cycles, eulerian_term, log_mckay_robinson
from qglib.euler.transform import (
    admissible_supports,
    arithmetic_transform,
    subgraph_traces,
    walks_by_support,
)

__all__ = [
    "admissible_supports",
    "arithmetic_transform",
    "count_directed_eulerian_cycles",
    "count_eulerian_cycles",
    "eulerian_term",
    "log_mckay_robinson",
    "subgraph_traces",
    "walks_by_support",
]
