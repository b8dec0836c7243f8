"""A numba type for eight doubles that are processed at once.

numba vectorises simple loops only, and keeps no sum in registers across an inner loop. With this
type a kernel is written as for one number, and runs on eight. No lane affects another, so a result
does not depend on its neighbours in a batch. LLVM maps the type to the registers that the CPU has.
"""

import itertools
import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_jitable, register_model

from qglib._support.checks import Floats

LANES = 8
Lanes = Any  # the type's name in annotations

_IR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _IR)


_LANES = _LanesType("qglib.lanes")


def _not_compiled() -> NoReturn:
    raise RuntimeError("an operation on lanes can be used only within a kernel")


def _register(function: Any, signatures: list[tuple], emit: Callable, result: Any = _LANES) -> None:
    """Teach numba to compile `function`, for these argument types, with `emit`."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, args: tuple, keywords: dict) -> Any:
            for kinds in signatures:
                if len(kinds) == len(args) and all(map(isinstance, args, kinds)):
                    return result(*args)
            return None

    infer_global(function, types.Function(Template))
    for kinds in signatures:
        lower_builtin(function, *kinds)(emit)


def _arithmetic(arity: int, emit: Callable, function: Any = None) -> Any:
    """Define an operation on lanes. A scalar argument stands for itself in every lane."""

    def lower(context: Any, builder: Any, signature: Any, args: list) -> Any:
        values = []
        for value, kind in zip(args, signature.args, strict=True):
            if kind != _LANES:
                scalar = context.cast(builder, value, kind, types.float64)
                first = builder.insert_element(_IR(None), scalar, ir.IntType(32)(0))
                zeros = ir.VectorType(ir.IntType(32), LANES)(None)
                value = builder.shuffle_vector(first, first, zeros)
            values.append(value)
        return emit(builder, *values)

    signatures = list(itertools.product([_LanesType, types.Number], repeat=arity))
    if function is None:
        function = lambda *args: _not_compiled()  # noqa: E731  (only a name for numba)
    else:
        signatures.pop()  # Python's own operators keep their meaning for scalars
    _register(function, signatures, lower)
    return function


def _intrinsic(name: str) -> Callable:
    def emit(builder: Any, *args: Any) -> Any:
        kind = ir.FunctionType(_IR, [_IR] * len(args))
        symbol = f"llvm.{name}.v{LANES}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), args)

    return emit


def _address(context: Any, builder: Any, signature: Any, args: list) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _IR.as_pointer()), [index], source_etype=_IR)


@register_jitable
def aligned(groups: int) -> Floats:
    """Return an empty array for so many groups of eight, none of which straddles a cache line."""
    array = np.empty(LANES * (groups + 1))
    start = -np.int64(array.ctypes.data) // array.itemsize % LANES
    return array[start : start + LANES * groups]


def load(array: Any, index: Any) -> Lanes:
    """Return the `index`-th group of eight in a contiguous array of doubles."""
    _not_compiled()


def store(array: Any, index: Any, value: Lanes) -> None:
    """Write the `index`-th group of eight in a contiguous array of doubles."""
    _not_compiled()


def _load(context: Any, builder: Any, signature: Any, args: list) -> Any:
    return builder.load(_address(context, builder, signature, args), align=8, typ=_IR)


def _store(context: Any, builder: Any, signature: Any, args: list) -> Any:
    builder.store(args[2], _address(context, builder, signature, args), align=8)
    return context.get_dummy_value()


def _select(builder: Any, a: Any, b: Any, if_true: Any, if_false: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), if_true, if_false)


_register(load, [(types.Array, types.Integer)], _load)
_register(store, [(types.Array, types.Integer, _LanesType)], _store, types.void)

_arithmetic(2, ir.IRBuilder.fadd, operator.add)
_arithmetic(2, ir.IRBuilder.fsub, operator.sub)
_arithmetic(2, ir.IRBuilder.fmul, operator.mul)
_arithmetic(2, ir.IRBuilder.fdiv, operator.truediv)
_arithmetic(1, ir.IRBuilder.fneg, operator.neg)
_arithmetic(1, _intrinsic("fabs"), abs)

#: spread(x) is x in every lane.
spread = _arithmetic(1, lambda builder, x: x)
#: fma(a, b, c) is ab + c, rounded once.
fma = _arithmetic(3, _intrinsic("fma"))
#: nearest(x) is the nearest whole number.
nearest = _arithmetic(1, _intrinsic("rint"))
#: if_less(a, b, x, y) is x where a < b, and y elsewhere.
if_less = _arithmetic(4, _select)
