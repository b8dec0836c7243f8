"""The lowest energies of any sign, in one list."""

from __future__ import annotations

import numpy as np

from qglib._support import checks
from qglib._support.checks import Floats
from qglib.graph import QuantumGraph
from qglib.spectra.solver import bound_energies, count_around_zero, spectrum


def energies(graph: QuantumGraph, count: int, start: int = 0) -> Floats:
    """Return the lowest energies of a graph, of any sign.

    Use them to follow levels as a parameter varies: the indices of `spectrum` shift whenever a
    level crosses zero, and these do not.

    Parameters
    ----------
    graph : QuantumGraph
        The graph.
    count : int
        How many.
    start : int
        The index of the first, which is 0 for the lowest energy of all.

    Returns
    -------
    ndarray
        Ascending and with multiplicity: `negative_eigenvalues`, then the zeros, then the squares of
        `spectrum`.

    See Also
    --------
    spectrum, negative_eigenvalues, zero_multiplicity

    Notes
    -----
    Each is continuous in the lengths, the flux, the strength of a δ coupling and the `scale` of a
    preferred orientation. Where an eigenvalue of a vertex's U passes through -1, as `mu` can make
    it, a level really does leave through -∞.

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> qg.energies(qg.QuantumGraph([(0, 1)], np.pi), 4).round(12)
    array([0., 1., 4., 9.])
    """
    count = checks.integer(count, "count")
    start = checks.integer(start, "start")
    negative, not_positive = count_around_zero(graph)
    stop = start + count
    zeros = np.zeros(len(range(max(start, negative), min(stop, not_positive))))
    lowest = np.concatenate([bound_energies(graph, slice(start, stop)), zeros])
    positive = spectrum(graph, count - len(lowest), max(start - not_positive, 0)) ** 2
    return np.concatenate([lowest, positive])
