"""A sampled result with its standard error."""

from __future__ import annotations

from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

_OPERATORS = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "truediv"}
_OPERATORS |= {"negative": "neg", "absolute": "abs", "power": "pow", "matmul": "matmul"}


class _Pair(NamedTuple):
    value: Any  # an array or one number, as the question was
    error: Any


class Estimate(_Pair):
    """A sampled result with its standard error.

    Attributes
    ----------
    value : ndarray or number
        The result, in the shape of the times or steps that were asked for.
    error : ndarray or float
        One standard error of each value.

    See Also
    --------
    eigenvalue_form_factor, eigenphase_form_factor

    Notes
    -----
    Adding or subtracting exact numbers, and multiplying or dividing by them, gives an Estimate with
    the right error. Other arithmetic raises TypeError, since an Estimate does not know how its
    errors are correlated. NumPy's functions for that arithmetic agree with the operators, and all
    its others raise TypeError: give them the `value`. Python's own functions see the pair.

    The error is widened where it rests on few samples, so that fewer than 1% of all estimates lie
    more than three errors from the truth. An ensemble needs some ten members for a tight error.

    Examples
    --------
    >>> import networkx as nx, qglib as qg
    >>> k5 = qg.QuantumGraph(nx.complete_graph(5), qg.incommensurate_lengths(10))
    >>> value, error = qg.eigenphase_form_factor(k5, [9, 10], samples=100)
    >>> value.shape, error.shape
    ((2,), (2,))
    >>> print(*(1 - 2 * qg.Estimate(0.75, 0.125)))
    -0.5 0.25
    """

    __slots__ = ()
    __pandas_priority__ = 5000  # so that a Series on the left leaves the arithmetic to this class

    def __array__(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(
            "an Estimate is a value with its error, and no array of numbers: use its .value or its "
            ".error. To average over spectra, pass the list of them to the statistic"
        )

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **kwargs: Any) -> Any:
        name = _OPERATORS.get(ufunc.__name__)
        if name is None or method != "__call__" or kwargs:
            self.__array__()
        if inputs[0] is self:
            return getattr(self, f"__{name}__")(*inputs[1:])
        return getattr(self, f"__r{name}__")(inputs[0])

    def __add__(self, other: Any) -> Estimate:
        value = self.value + _exact(other)
        return Estimate(value, self.error + np.zeros(np.shape(value)))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Estimate:
        return self + -_exact(other)

    def __rsub__(self, other: Any) -> Estimate:
        return -self + _exact(other)

    def __mul__(self, other: Any) -> Estimate:
        return Estimate(self.value * _exact(other), self.error * abs(_exact(other)))

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Estimate:
        return Estimate(self.value / _exact(other), self.error / abs(_exact(other)))

    def __neg__(self) -> Estimate:
        return self * -1

    def _refuse(self, *other: Any) -> NoReturn:
        raise TypeError(
            "this operation needs more than a standard error for each value, such as their "
            "correlations or their distribution: work with the Estimate's .value and .error"
        )

    __abs__ = __pow__ = __rpow__ = __rtruediv__ = __matmul__ = __rmatmul__ = _refuse


def _exact(operand: Any) -> NDArray[Any]:
    if isinstance(operand, Estimate):
        raise TypeError(
            "two Estimates cannot be combined, since their errors may be correlated. If they are "
            "independent, then a.value ± b.value has the error numpy.hypot(a.error, b.error)"
        )
    return 1.0 * np.asanyarray(operand)
