"""Two loops over whole vectors of floats, at flat positions in contiguous arrays, for kernels.

Rows of latent states are too short for the compiler's own vectorized loops, which run 32 floats at
a time and finish one by one.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

LANES = 8  # floats in a vector


def _vector_at(context: Any, builder: Any, kind: Any, array: Any, index: Any, lanes: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(ir.FloatType(), lanes)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def dot(typing: Any, a: Any, i: Any, b: Any, j: Any, n: Any, width: Any) -> Any:
    """a[i : i + n] @ b[j : j + n], `width` floats at a time."""
    if not isinstance(width, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes, index = width.literal_value, ir.IntType(32)
        total = cgutils.alloca_once_value(builder, ir.VectorType(ir.FloatType(), lanes)(None))
        stop = values[4]
        with cgutils.for_range_slice(builder, stop.type(0), stop, stop.type(lanes)) as (k, _):
            x = _vector_at(context, builder, a, values[0], builder.add(values[1], k), lanes)
            y = _vector_at(context, builder, b, values[2], builder.add(values[3], k), lanes)
            product = builder.fmul(builder.load(x, align=4), builder.load(y, align=4))
            builder.store(builder.fadd(builder.load(total), product), total)
        sums = builder.load(total)
        while lanes > 1:
            lanes //= 2
            masks = (ir.VectorType(index, lanes)([*range(at, at + lanes)]) for at in (0, lanes))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, mask) for mask in masks))
        return builder.extract_element(sums, index(0))

    return types.float32(a, types.int64, b, types.int64, types.int64, width), generate


@intrinsic  # type: ignore[untyped-decorator]
def add_scaled(typing: Any, a: Any, i: Any, b: Any, j: Any, n: Any, factor: Any) -> Any:
    """a[i : i + n] += factor * b[j : j + n]"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factors = ir.VectorType(ir.FloatType(), LANES)(None)
        for lane in range(LANES):
            factors = builder.insert_element(factors, values[5], ir.IntType(32)(lane))
        stop = values[4]
        with cgutils.for_range_slice(builder, stop.type(0), stop, stop.type(LANES)) as (k, _):
            x = _vector_at(context, builder, a, values[0], builder.add(values[1], k), LANES)
            y = _vector_at(context, builder, b, values[2], builder.add(values[3], k), LANES)
            product = builder.fmul(factors, builder.load(y, align=4))
            builder.store(builder.fadd(builder.load(x, align=4), product), x, align=4)
        return context.get_dummy_value()

    return types.void(a, types.int64, b, types.int64, types.int64, types.float32), generate
