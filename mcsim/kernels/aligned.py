"""Make arrays that start on a cache line, for use inside kernels.

numba starts an array on a multiple of 32 bytes. In half of its arrays, every 64-byte vector would therefore lie
across two cache lines, and each load or store would cost twice as much.
"""

from typing import Any

from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

CACHE_LINE = 64  # A cache line has this many bytes.


def _allocator(element: Any, is_zeroed: bool) -> Any:
    """Return a compiled function that takes a tuple of lengths, and makes a C-ordered array of 8-byte elements."""

    @intrinsic
    def allocate(typing_context: Any, shape: Any) -> Any:
        kind = types.Array(element, len(shape), "C")

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            lengths, itemsize = cgutils.unpack_tuple(builder, values[0]), cgutils.intp_t(8)
            strides, size = [], itemsize
            for length in reversed(lengths):
                strides.append(size)
                size = builder.mul(size, length)
            memory = context.nrt.meminfo_alloc_aligned(builder, size, CACHE_LINE)
            data = context.nrt.meminfo_data(builder, memory)
            if is_zeroed:
                cgutils.memset(builder, data, size, 0)
            array = context.make_array(kind)(context, builder)
            populate_array(array, builder.bitcast(data, array.data.type), lengths, strides[::-1], itemsize, memory)
            return array._getvalue()

        return kind(types.containers.UniTuple(types.intp, len(shape))), emit

    return allocate


empty = _allocator(types.float64, is_zeroed=False)
zeros = _allocator(types.float64, is_zeroed=True)
zero_words = _allocator(types.uint64, is_zeroed=True)
