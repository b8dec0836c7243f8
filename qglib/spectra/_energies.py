"""The lowest energies of any sign, in one list."""

from __future__ import annotations

import numpy as np

from qglib._support import checks
from qglib._support.checks import Floats
from qglib.graph import QuantumGraph
from qglib.spectra.solver import negative_eigenvalues, spectrum, zero_multiplicity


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
    lowest = np.r_[negative_eigenvalues(graph), np.zeros(zero_multiplicity(graph))]
    wanted = lowest[start:][:count]
    positive = spectrum(graph, count - len(wanted), max(start - len(lowest), 0)) ** 2
    return np.concatenate([wanted, positive])
