"""Operations on whole vectors, at flat positions in contiguous arrays, for kernels.

Rows of latent states or of relations are too short for the compiler's own vectorized loops, which
run 32 floats at a time and finish one by one.
"""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hdstore.parser.compiled import LazyModule, intrinsic

ir, cgutils, types = map(LazyModule, ("llvmlite.ir", "numba.core.cgutils", "numba.core.types"))

LANES = 8  # floats in a vector
KEYS = 4  # and integers of 64 bits
_LINE = 64  # bytes that the processor's cache moves at once


def aligned(*shape: int, dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """An array of zeros in which no vector lies across two lines of the cache."""
    memory = np.zeros(prod(shape) + _LINE, dtype)
    return memory[-memory.ctypes.data % _LINE // memory.itemsize :][: prod(shape)].reshape(shape)


def _vector_at(context: Any, builder: Any, kind: Any, array: Any, index: Any, lanes: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), lanes)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _elementwise(formula: Callable[..., Any]) -> Callable[..., Any]:
    """The code of a loop over the arguments (array, position, ..., length), and maybe a factor.

    It stores `formula(builder, a vector of each array, ..., the factor's)` in the first array.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        last = (len(values) - 1) // 2 * 2
        stop, factors = values[last], [_repeated(builder, one) for one in values[last + 1 :]]
        with cgutils.for_range_slice(builder, stop.type(0), stop, stop.type(LANES)) as (k, _):
            places = [
                _vector_at(context, builder, kind, array, builder.add(first, k), LANES)
                for kind, array, first in zip(
                    signature.args[:last:2], values[:last:2], values[1:last:2], strict=True
                )
            ]
            vectors = [builder.load(place, align=4) for place in places]
            builder.store(formula(builder, *vectors, *factors), places[0], align=4)
        return context.get_dummy_value()

    return generate


def _repeated(builder: Any, number: Any, lanes: int = LANES) -> Any:
    vector = ir.VectorType(number.type, lanes)(None)
    for lane in range(lanes):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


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
def set_scaled(typing: Any, a: Any, i: Any, b: Any, j: Any, n: Any, factor: Any) -> Any:
    """a[i : i + n] = factor * b[j : j + n]"""
    code = _elementwise(lambda to, _, y, times: to.fmul(times, y))
    return types.void(a, types.int64, b, types.int64, types.int64, types.float32), code


@intrinsic
def add_scaled(typing: Any, a: Any, i: Any, b: Any, j: Any, n: Any, factor: Any) -> Any:
    """a[i : i + n] += factor * b[j : j + n]"""
    code = _elementwise(lambda to, x, y, times: to.fadd(x, to.fmul(times, y)))
    return types.void(a, types.int64, b, types.int64, types.int64, types.float32), code


@intrinsic
def add_product(typing: Any, a: Any, i: Any, b: Any, j: Any, c: Any, k: Any, n: Any) -> Any:
    """a[i : i + n] += b[j : j + n] * c[k : k + n]"""
    code = _elementwise(lambda to, x, y, z: to.fadd(x, to.fmul(y, z)))
    return types.void(a, types.int64, b, types.int64, c, types.int64, types.int64), code


@intrinsic
def multiply(typing: Any, a: Any, i: Any, b: Any, j: Any, n: Any) -> Any:
    """a[i : i + n] *= b[j : j + n]"""
    code = _elementwise(lambda to, x, y: to.fmul(x, y))
    return types.void(a, types.int64, b, types.int64, types.int64), code


@intrinsic
def clear(typing: Any, a: Any, i: Any, n: Any) -> Any:
    """a[i : i + n] = 0"""
    return types.void(a, types.int64, types.int64), _elementwise(lambda _, x: x.type(None))


@intrinsic
def index_of(typing: Any, a: Any, i: Any, key: Any) -> Any:
    """The place of `key` among the integers a[i : i + KEYS], or KEYS. It takes no branch."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, first, wanted = values
        keys = builder.load(_vector_at(context, builder, a, array, first, KEYS), align=8)
        equal = builder.icmp_signed("==", keys, _repeated(builder, wanted, KEYS))
        bits = builder.zext(builder.bitcast(equal, ir.IntType(KEYS)), wanted.type)
        return builder.cttz(builder.or_(bits, bits.type(1 << KEYS)), cgutils.true_bit)

    return types.int64(a, types.int64, types.int64), generate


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
