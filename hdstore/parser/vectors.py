"""Loops over whole vectors of floats, at flat positions in contiguous arrays, for kernels.

Rows of latent states or of relations are too short for the compiler's own vectorized loops, which
run 32 floats at a time and finish one by one.
"""

from collections.abc import Iterator
from typing import Any

from hdstore.parser.compiled import LazyModule, intrinsic

ir, cgutils, types = map(LazyModule, ("llvmlite.ir", "numba.core.cgutils", "numba.core.types"))

LANES = 8  # floats in a vector


def _vector_at(context: Any, builder: Any, kind: Any, array: Any, index: Any, lanes: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(ir.FloatType(), lanes)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _each_vector(
    context: Any, builder: Any, signature: Any, values: Any, arrays: int
) -> Iterator[Any]:
    """Within a loop over the arguments (array, position, ..., length), a pointer into each."""
    stop = values[2 * arrays]
    with cgutils.for_range_slice(builder, stop.type(0), stop, stop.type(LANES)) as (k, _):
        yield [
            _vector_at(
                context,
                builder,
                signature.args[at],
                values[at],
                builder.add(values[at + 1], k),
                LANES,
            )
            for at in range(0, 2 * arrays, 2)
        ]


@intrinsic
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


@intrinsic
def add_scaled(typing: Any, a: Any, i: Any, b: Any, j: Any, n: Any, factor: Any) -> Any:
    """a[i : i + n] += factor * b[j : j + n]"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factors = ir.VectorType(ir.FloatType(), LANES)(None)
        for lane in range(LANES):
            factors = builder.insert_element(factors, values[5], ir.IntType(32)(lane))
        for x, y in _each_vector(context, builder, signature, values, 2):
            product = builder.fmul(factors, builder.load(y, align=4))
            builder.store(builder.fadd(builder.load(x, align=4), product), x, align=4)
        return context.get_dummy_value()

    return types.void(a, types.int64, b, types.int64, types.int64, types.float32), generate


@intrinsic
def add_product(typing: Any, a: Any, i: Any, b: Any, j: Any, c: Any, k: Any, n: Any) -> Any:
    """a[i : i + n] += b[j : j + n] * c[k : k + n]"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for x, y, z in _each_vector(context, builder, signature, values, 3):
            product = builder.fmul(builder.load(y, align=4), builder.load(z, align=4))
            builder.store(builder.fadd(builder.load(x, align=4), product), x, align=4)
        return context.get_dummy_value()

    return types.void(a, types.int64, b, types.int64, c, types.int64, types.int64), generate


@intrinsic
def multiply(typing: Any, a: Any, i: Any, b: Any, j: Any, n: Any) -> Any:
    """a[i : i + n] *= b[j : j + n]"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for x, y in _each_vector(context, builder, signature, values, 2):
            builder.store(
                builder.fmul(builder.load(x, align=4), builder.load(y, align=4)), x, align=4
            )
        return context.get_dummy_value()

    return types.void(a, types.int64, b, types.int64, types.int64), generate


@intrinsic
def clear(typing: Any, a: Any, i: Any, n: Any) -> Any:
    """a[i : i + n] = 0"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for (x,) in _each_vector(context, builder, signature, values, 1):
            builder.store(ir.VectorType(ir.FloatType(), LANES)(None), x, align=4)
        return context.get_dummy_value()

    return types.void(a, types.int64, types.int64), generate


@intrinsic
def prefetch(typing: Any, a: Any, i: Any) -> Any:
    """Starts to bring the element at flat position i into the processor's cache, and goes on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(a)(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t)
        for_reading, into_every_cache, as_data = map(ir.IntType(32), (0, 3, 1))
        given = [address, for_reading, into_every_cache, as_data]
        kind = ir.FunctionType(ir.VoidType(), [one.type for one in given])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), given
        )
        return context.get_dummy_value()

    return types.void(a, types.int64), generate
