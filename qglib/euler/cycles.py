"""The number of Eulerian cycles, and what they add to the form factor at τ = 1/2."""

import math
from fractions import Fraction
from typing import Any

import networkx as nx

from qglib._support import checks
from qglib.conditions import Delta, Kirchhoff, PreferredOrientation
from qglib.euler import best, multigraph, roots_of_unity, sweep, transform
from qglib.graph import QuantumGraph
from qglib.jobs import limits, require

_PLANNERS = {"roots": roots_of_unity.plan, "best": best.plan, "sweep": sweep.plan}
_METHODS = ("auto", *_PLANNERS, "transform", "undirected_transform")
_CHEAP_SECONDS = 0.05  # less than it takes to plan a sweep


def count_eulerian_cycles(g: Any, method: str = "auto") -> int:
    """Count the Eulerian cycles of an undirected graph.

    As in the paper, a reversal is a new cycle and a cyclic shift is not.

    Parameters
    ----------
    g : networkx graph or multigraph, list of edges, or QuantumGraph
        Parallel edges are distinct, a loop has two directions, and isolated vertices are ignored.
    method : str
        One of these.

        - "best": the BEST theorem on each Eulerian orientation (§5.3).
        - "transform": Appendix A, over the 4^E sets of directed edges.
        - "undirected_transform": the same over the 2^E sets of edges.
        - "roots": a sum over roots of unity, for dense graphs with few kinds of vertex.
        - "sweep": pairings of the edges across a moving cut, for long narrow graphs.
        - "auto": the cheapest of "best", "roots" and "sweep", by their estimated cost.

    Returns
    -------
    int
        The exact number, or 0 if the graph is not Eulerian.

    See Also
    --------
    eulerian_term, count_directed_eulerian_cycles, log_mckay_robinson

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> qg.count_eulerian_cycles(nx.octahedral_graph())
    744
    """
    method = checks.choice(method, "method", _METHODS)
    edges = multigraph.numbered_edges(g)
    has_odd_vertex = any(degree % 2 for degree in multigraph.degrees(edges).values())
    if has_odd_vertex or not nx.is_connected(nx.Graph(edges)):
        return 0
    if method.endswith("transform"):
        return transform.count(edges, directed=method == "transform")
    factor, links = multigraph.reduce_to_core(edges)
    if not links:
        return factor
    plans = []
    for name in _PLANNERS if method == "auto" else [method]:
        if plan := _PLANNERS[name](links):
            plans.append(plan)
            if plan.cost.seconds < _CHEAP_SECONDS:
                break
    if not plans:
        raise ValueError(f"the graph is too large for the method {method!r}: try 'auto'")
    plan = min(plans, key=lambda plan: (plan.cost.memory > limits.memory, plan.cost.seconds))
    job = f"counting the Eulerian cycles of {len(edges)} edges by the method {method!r}"
    require(job, plan.cost, "" if method == "auto" else multigraph.TRY_AUTO)
    return factor * plan.run()


def eulerian_term(g: Any) -> Fraction:
    """Return eq. (5.7): what the pairs of Eulerian cycles add to the form factor at τ = 1/2.

    It holds for Kirchhoff conditions, and for preferred orientation at high energy.

    Parameters
    ----------
    g : networkx graph or multigraph, list of edges, or QuantumGraph
        An undirected graph. It need not be regular.

    Returns
    -------
    Fraction
        The value (E/2) N² ∏ (2/d_v)^d_v, for N cycles and the degrees d_v.

    See Also
    --------
    count_eulerian_cycles, class_amplitude

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> round(float(qg.eulerian_term(nx.complete_graph(5))), 3)
    0.332
    """
    if isinstance(g, QuantumGraph):
        has_flux = g.flux.any()
        for vertex, condition in zip(g.vertices, g.conditions, strict=True):
            undistorted = isinstance(condition, PreferredOrientation) and not condition.mu
            if has_flux or not (undistorted or isinstance(condition, Kirchhoff | Delta)):
                raise ValueError(
                    f"eq. (5.7) does not hold with flux, or with the condition at vertex "
                    f"{vertex!r}: use abs(class_amplitude(graph, 1))**2 / (2 * len(graph.edges))"
                )
    edges = multigraph.numbered_edges(g)
    degrees = multigraph.degrees(edges).values()
    weight = math.prod(Fraction(2, degree) ** degree for degree in degrees)
    return Fraction(len(edges), 2) * weight * count_eulerian_cycles(edges) ** 2


def log_mckay_robinson(n: int) -> float:
    """Return the logarithm of the asymptotic number of Eulerian cycles of K_n.

    The number is 2^((n+1)/2) √π exp(-n²/2 + 11/12) n^((n-2)(n+1)/2) (McKay and Robinson 1998).

    Parameters
    ----------
    n : int
        The number of vertices. It must be odd.

    Returns
    -------
    float
        The natural logarithm, since the number soon overflows.

    See Also
    --------
    count_eulerian_cycles

    Examples
    --------
    >>> import math, qglib as qg
    >>> round(math.exp(qg.log_mckay_robinson(5)))  # K₅ has 264
    258
    """
    n = checks.integer(n, "n", 3)
    if n % 2 == 0:
        raise ValueError(f"n must be odd, since K_{n} has no Eulerian cycle")
    powers = (n + 1) / 2 * (math.log(2) + (n - 2) * math.log(n))
    return powers + math.log(math.pi) / 2 - n**2 / 2 + 11 / 12
