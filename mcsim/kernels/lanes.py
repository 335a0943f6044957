"""A numba number that holds `WIDTH` replications at once.

A kernel is written as the textbook's scalar algorithm, but each value is a `Lanes`: an LLVM vector of
doubles. Every operation is then SIMD by construction, sums stay in registers, and each lane gets exactly
the IEEE result that scalar code would, whatever its neighbours hold and whatever the CPU.

    x = lanes(block)              # (time, replications) floats -> (time, groups) of Lanes
    y = where(x[t, g] > 0.0, x[t, g], 0.0)     # lanes cannot branch; they choose
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable
from numba.np.arrayobj import populate_array

from mcsim.kernels import WIDTH
from mcsim.kernels.jit import helper

# For annotations: mypy cannot follow numba's types.
Lanes = Any
Mask = Any
Array = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if self.can_convert_from(context, other) else None


class _MaskType(types.Type):
    pass


_LANES, _MASK = _LanesType("Lanes"), _MaskType("Mask")
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def _pick(builder: Any, value: Any, positions: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_INDEX, len(positions)), positions))


@lower_cast(types.Float, _LanesType)
@lower_cast(types.Integer, _LanesType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, types.float64)
    return _pick(builder, builder.insert_element(_DOUBLES(None), number, _INDEX(0)), [0] * WIDTH)


def _define(function: Any, inputs: list[Any], output: Any, emit: Callable[..., Any]) -> Any:
    """Teach numba `function`. A plain number may stand for a `Lanes`, except in an operator on two."""
    ours = getattr(function, "__module__", None) == __name__

    def result(*given: Any) -> Any:
        fits = len(given) == len(inputs) and all(
            have == want or (want == _LANES and _LANES.can_convert_from(None, have))
            for have, want in zip(given, inputs, strict=True)
        )
        return output if fits and (ours or any(have in (_LANES, _MASK) for have in given)) else None

    typers = {1: lambda a: result(a), 2: lambda a, b: result(a, b), 3: lambda a, b, c: result(a, b, c)}
    type_callable(function)(lambda context: typers[len(inputs)])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        triples = zip(values, signature.args, inputs, strict=True)
        return emit(builder, *(context.cast(builder, *triple) for triple in triples))

    kinds = [type(kind) for kind in inputs]
    if ours:
        lower_builtin(function, *[types.Any] * len(inputs))(lower)
    else:
        lower_builtin(function, *kinds)(lower)
        if inputs == [_LANES, _LANES]:
            lower_builtin(function, _LanesType, types.Number)(lower)
            lower_builtin(function, types.Number, _LanesType)(lower)
    return function


def _function(name: str, inputs: list[Any], output: Any, emit: Callable[..., Any]) -> Any:
    def only_compiled(*arguments: Any) -> Any:
        raise TypeError(f"{name}() exists only inside kernels")

    only_compiled.__name__ = only_compiled.__qualname__ = name
    return _define(only_compiled, inputs, output, emit)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, [value])

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)  # false where either is NaN


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _across(combine: Callable[..., Any]) -> Callable[..., Any]:
    """Reduce the lanes to one number by halving, so always in the same order."""

    def emit(builder: Any, value: Any) -> Any:
        while (half := value.type.count // 2) > 0:
            low, high = list(range(half)), list(range(half, 2 * half))
            value = combine(builder, _pick(builder, value, low), _pick(builder, value, high))
        return builder.extract_element(value, _INDEX(0))

    return emit


def _any(builder: Any, mask: Any) -> Any:
    word = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, word), word(0))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _spelling in (_name, "i" + _name):
        _define(getattr(operator, _spelling), [_LANES, _LANES], _LANES, getattr(ir.IRBuilder, _instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), [_LANES, _LANES], _MASK, _comparison(_symbol))
_define(operator.and_, [_MASK, _MASK], _MASK, ir.IRBuilder.and_)
_define(operator.or_, [_MASK, _MASK], _MASK, ir.IRBuilder.or_)
_define(operator.invert, [_MASK], _MASK, lambda builder, mask: builder.xor(mask, _BITS([1] * WIDTH)))
_define(operator.neg, [_LANES], _LANES, ir.IRBuilder.fneg)
_define(abs, [_LANES], _LANES, _llvm("fabs"))

splat = _function("splat", [_LANES], _LANES, lambda builder, value: value)  # one number in every lane
sqrt = _function("sqrt", [_LANES], _LANES, _llvm("sqrt"))
log = _function("log", [_LANES], _LANES, _llvm("log"))
exp = _function("exp", [_LANES], _LANES, _llvm("exp"))
minimum = _function("minimum", [_LANES, _LANES], _LANES, _smaller)  # the second, where either is NaN
maximum = _function("maximum", [_LANES, _LANES], _LANES, _larger)
where = _function("where", [_MASK, _LANES, _LANES], _LANES, ir.IRBuilder.select)
any_lane = _function("any_lane", [_MASK], types.boolean, _any)
lane_sum = _function("lane_sum", [_LANES], types.float64, _across(ir.IRBuilder.fadd))
lane_min = _function("lane_min", [_LANES], types.float64, _across(_smaller))
lane_max = _function("lane_max", [_LANES], types.float64, _across(_larger))


@intrinsic
def lanes(typing_context: Any, block: Any) -> Any:
    """View a C-ordered float array as `Lanes`; its last axis shrinks by `WIDTH`."""
    if not (isinstance(block, types.Array) and block.layout == "C" and block.dtype == types.float64):
        return None
    viewed = types.Array(_LANES, block.ndim, "C", aligned=False)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old = context.make_array(block)(context, builder, values[0])
        new = context.make_array(viewed)(context, builder)
        *shape, width = cgutils.unpack_tuple(builder, old.shape)
        *strides, _ = cgutils.unpack_tuple(builder, old.strides)
        size = cgutils.intp_t(8 * WIDTH)
        shape.append(builder.udiv(width, cgutils.intp_t(WIDTH)))
        data = builder.bitcast(old.data, new.data.type)
        populate_array(new, data, shape, [*strides, size], size, old.meminfo)
        return impl_ret_borrowed(context, builder, viewed, new._getvalue())

    return viewed(block), emit


@helper
def vector(size: int) -> Array:
    """Zeroed working space for one group of replications."""
    return lanes(np.zeros(size * WIDTH))


@helper
def matrix(rows: int, columns: int) -> Array:
    return lanes(np.zeros((rows, columns * WIDTH)))
