"""What the statistical form factors return."""

from __future__ import annotations

from typing import Any, NamedTuple

from numpy.typing import NDArray

from qglib._support.checks import Floats

__all__ = ["Estimate"]


class Estimate(NamedTuple):
    """A sampled result with its standard error.

    Attributes
    ----------
    value : ndarray
        The result, in the shape of the times or steps that were asked for.
    error : ndarray
        One standard error of each value.

    See Also
    --------
    eigenvalue_form_factor, eigenphase_form_factor

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), 1.0)
    >>> value, error = qg.eigenphase_form_factor(k5, [9, 10], samples=100)
    >>> value.shape, error.shape
    ((2,), (2,))
    """

    value: NDArray[Any]
    error: Floats
