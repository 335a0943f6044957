"""Define a numba number that holds `WIDTH` replications at once.

A kernel is written as the textbook's scalar algorithm, but each value is a `Lanes`: an LLVM vector of doubles.
Every operation is then SIMD by construction, sums stay in registers, and each lane gets exactly the IEEE result
that scalar code would, whatever its neighbours hold and whatever the CPU. `Words` is the same for 64-bit integers.

    x = lanes(block)                           # (time, replications) floats -> (time, groups) of Lanes
    y = where(x[t, g] > 0.0, x[t, g], 0.0)     # lanes cannot branch; they choose
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable
from numba.np.arrayobj import populate_array

from mcsim.kernels import WIDTH
from mcsim.kernels.aligned import zeros
from mcsim.kernels.jit import allocator

# For annotations: mypy cannot follow numba's types.
Lanes = Any
Words = Any
Array = Any

_INDEX = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, name: str, element: Any, llvm_element: Any) -> None:
        super().__init__(name)
        self.element, self.llvm = element, ir.VectorType(llvm_element, WIDTH)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        """A plain number stands for itself in every lane."""
        allowed = {types.float64: types.Float | types.Integer, types.uint64: types.Integer}
        return Conversion.safe if isinstance(other, allowed.get(self.element, ())) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if self.can_convert_from(context, other) else None


_LANES = _Vector("Lanes", types.float64, ir.DoubleType())
_WORDS = _Vector("Words", types.uint64, ir.IntType(64))
_MASK = _Vector("Mask", types.boolean, ir.IntType(1))
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))


def _pick(builder: Any, value: Any, positions: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_INDEX, len(positions)), positions))


@lower_cast(types.Number, _Vector)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, target.element)
    return _pick(builder, builder.insert_element(target.llvm(None), number, _INDEX(0)), [0] * WIDTH)


def _define(function: Any, *forms: tuple[list[Any], Any, Callable[..., Any]]) -> Any:
    """Teach numba a function on vectors. Each form is (input types, output type, what to emit)."""
    ours = getattr(function, "__module__", None) == __name__
    arity = len(forms[0][0])

    def form_for(*given: Any) -> Any:
        for form in forms if ours or any(isinstance(have, _Vector) for have in given) else ():
            if all(
                have == want or want.can_convert_from(None, have) for have, want in zip(given, form[0], strict=True)
            ):
                return form
        return None, None, None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        inputs, _, emit = form_for(*signature.args)
        return emit(builder, *(context.cast(builder, *x) for x in zip(values, signature.args, inputs, strict=True)))

    typers = [lambda a: form_for(a)[1], lambda a, b: form_for(a, b)[1], lambda a, b, c: form_for(a, b, c)[1]]
    type_callable(function)(lambda context: typers[arity - 1])
    lower_builtin(function, *[types.Any if ours else _Vector] * arity)(lower)
    if arity == 2 and not ours:
        lower_builtin(function, _Vector, types.Number)(lower)
        lower_builtin(function, types.Number, _Vector)(lower)
    return function


def _function(name: str, inputs: list[Any], output: Any, emit: Callable[..., Any]) -> Any:
    def only_compiled(*arguments: Any) -> Any:
        raise TypeError(f"{name}() exists only inside kernels")

    only_compiled.__name__ = only_compiled.__qualname__ = name
    return _define(only_compiled, (inputs, output, emit))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_LANES.llvm, [_LANES.llvm])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), [value])

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)  # It is false where either is NaN.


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


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


def _any(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", _bits(builder, mask), ir.IntType(64)(0))


_B = ir.IRBuilder
_BINARY = {
    "add": {_LANES: _B.fadd, _WORDS: _B.add},
    "sub": {_LANES: _B.fsub},
    "mul": {_LANES: _B.fmul},
    "truediv": {_LANES: _B.fdiv},
    "and": {_MASK: _B.and_, _WORDS: _B.and_},
    "or": {_MASK: _B.or_, _WORDS: _B.or_},
    "xor": {_WORDS: _B.xor},
    "lshift": {_WORDS: _B.shl},
    "rshift": {_WORDS: _B.lshr},
}
for _name, _by_type in _BINARY.items():
    for _spelling in (f"__{_name}__", f"__i{_name}__"):
        _define(getattr(operator, _spelling), *(([kind, kind], kind, emit) for kind, emit in _by_type.items()))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), ([_LANES, _LANES], _MASK, _comparison(_symbol)))
_define(operator.invert, ([_MASK], _MASK, lambda builder, mask: builder.xor(mask, _MASK.llvm([1] * WIDTH))))
_define(operator.neg, ([_LANES], _LANES, _B.fneg))
_define(abs, ([_LANES], _LANES, _llvm("fabs")))

splat = _function("splat", [_LANES], _LANES, lambda builder, value: value)  # It puts one number in every lane.
sqrt = _function("sqrt", [_LANES], _LANES, _llvm("sqrt"))
log = _function("log", [_LANES], _LANES, _llvm("log"))
exp = _function("exp", [_LANES], _LANES, _llvm("exp"))
minimum = _function("minimum", [_LANES, _LANES], _LANES, _smaller)  # It gives the second where either is NaN.
maximum = _function("maximum", [_LANES, _LANES], _LANES, _larger)
where = _function("where", [_MASK, _LANES, _LANES], _LANES, _B.select)
any_lane = _function("any_lane", [_MASK], types.boolean, _any)
lane_bits = _function("lane_bits", [_MASK], types.int64, _bits)  # Bit k is set if lane k is true.
lane_sum = _function("lane_sum", [_LANES], types.float64, _across(_B.fadd))
lane_min = _function("lane_min", [_LANES], types.float64, _across(_smaller))
lane_max = _function("lane_max", [_LANES], types.float64, _across(_larger))
as_floats = _function("as_floats", [_WORDS], _LANES, lambda builder, words: builder.bitcast(words, _LANES.llvm))


@intrinsic
def lanes(typing_context: Any, block: Any) -> Any:
    """View a C-ordered array of doubles as `Lanes`, or of 64-bit words as `Words`; its last axis shrinks."""
    if not (isinstance(block, types.Array) and block.layout == "C"):
        return None
    viewed = types.Array({types.float64: _LANES, types.uint64: _WORDS}[block.dtype], block.ndim, "C", aligned=False)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old = context.make_array(block)(context, builder, values[0])
        new = context.make_array(viewed)(context, builder)
        *shape, width = cgutils.unpack_tuple(builder, old.shape)
        *strides, _ = cgutils.unpack_tuple(builder, old.strides)
        size = cgutils.intp_t(8 * WIDTH)
        shape.append(builder.udiv(width, cgutils.intp_t(WIDTH)))
        populate_array(new, builder.bitcast(old.data, new.data.type), shape, [*strides, size], size, old.meminfo)
        return impl_ret_borrowed(context, builder, viewed, new._getvalue())

    return viewed(block), emit


@intrinsic
def neighbours(typing_context: Any, table: Any, words: Any, start: Any, mask: Any) -> Any:
    """Return (table[i], table[i + 1]) in each lane, where i = words[start + lane] & mask.

    The positions come from memory and each pair is one load, which is twice as fast as two gathers.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        entries, positions = (context.make_array(signature.args[k])(context, builder, values[k]).data for k in (0, 1))
        pair, parts = ir.VectorType(ir.DoubleType(), 2), []
        for lane in range(WIDTH):
            word = builder.load(builder.gep(positions, [builder.add(values[2], values[2].type(lane))]))
            address = builder.gep(entries, [builder.and_(word, values[3])])
            parts.append(builder.load(builder.bitcast(address, pair.as_pointer()), align=8))
        while len(parts) > 1:
            both = list(range(2 * parts[0].type.count))
            joined = ir.Constant(ir.VectorType(_INDEX, len(both)), both)
            parts = [builder.shuffle_vector(a, b, joined) for a, b in zip(parts[::2], parts[1::2], strict=True)]
        halves = [_pick(builder, parts[0], list(range(k, 2 * WIDTH, 2))) for k in (0, 1)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.containers.UniTuple(_LANES, 2)(table, words, types.intp, types.intp), emit


@intrinsic
def looked_up(typing_context: Any, table: Any, positions: Any, start: Any) -> Any:
    """Return table[positions[start + lane]] in each lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        entries, places = (context.make_array(signature.args[k])(context, builder, values[k]).data for k in (0, 1))
        found = _LANES.llvm(None)
        for lane in range(WIDTH):
            place = builder.load(builder.gep(places, [builder.add(values[2], cgutils.intp_t(lane))]))
            found = builder.insert_element(found, builder.load(builder.gep(entries, [place])), _INDEX(lane))
        return found

    return _LANES(table, positions, types.intp), emit


@intrinsic
def prefetch(typing_context: Any, block: Any, row: Any, group: Any) -> Any:
    """Start fetching block[row, group]. Hardware does not foresee a walk down a column; any address is safe.

    With more axes, `row` counts through all but the last.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(block)(context, builder, values[0])
        position = builder.add(builder.mul(values[1], builder.extract_value(array.shape, block.ndim - 1)), values[2])
        start = builder.bitcast(builder.gep(array.data, [position]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for line in range(0, 8 * WIDTH, 64):
            builder.call(function, [builder.gep(start, [_INDEX(line)]), _INDEX(0), _INDEX(2), _INDEX(1)])
        return context.get_dummy_value()

    return types.void(block, types.intp, types.intp), emit


@allocator
def vector(size: int) -> Array:
    """Return working space for one group of replications, filled with zeros."""
    return lanes(zeros((size * WIDTH,)))


@allocator
def matrix(rows: int, columns: int) -> Array:
    return lanes(zeros((rows, columns * WIDTH)))
