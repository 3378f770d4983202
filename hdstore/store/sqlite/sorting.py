"""Orders and numbers large arrays of integers, several times as quickly as NumPy's own ways."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def rough_order(keys: NDArray[Any]) -> NDArray[np.int64]:
    """The indices that sort the keys by as many of their high bits as fit beside an index.

    Sorting values is far quicker than `argsort`, so each key carries its index in its low bits.
    """
    if not len(keys):
        return np.zeros(0, np.int64)
    index_bits, lowest = len(keys).bit_length(), int(keys.min())
    lost_bits = max((int(keys.max()) - lowest).bit_length() + index_bits - 64, 0)
    packed = keys.astype(np.uint64)
    packed -= np.uint64(lowest % 2**64)
    packed >>= np.uint64(lost_bits)
    packed <<= np.uint64(index_bits)
    packed |= np.arange(len(keys), dtype=np.uint64)
    packed.sort()
    packed &= np.uint64(2**index_bits - 1)
    return packed.view(np.int64)


def sorted_with_order(keys: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """The keys in order, and the index that each had. Equal keys keep their order."""
    order = rough_order(keys)
    keys = keys[order]
    if (keys[1:] < keys[:-1]).any():
        rest = np.argsort(keys, kind="stable")  # which is quick when they are nearly in order
        return keys[rest], order[rest]
    return keys, order


def numbered(ids: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """`np.unique(ids, return_inverse=True)`, for ids that are small enough to index an array."""
    is_used = np.zeros(int(ids.max(initial=0)) + 1, bool)
    is_used[ids] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[ids]
