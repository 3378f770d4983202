"""Hash tables of floats, side by side in one array. A bucket is one line of the processor's cache.

A bucket has its keys first, with 0 for none, and then their values. A full one spills into the
next, even past the end of its table, so no two tables may have a key in common.
"""

from hdstore.models.markov.kernel.layout import Array
from hdstore.parser.compiled import inlined, kernel
from hdstore.parser.vectors import KEYS, index_of, prefetch

BUCKET = 2 * KEYS  # numbers of 64 bits
# Columns of a word: its id, and where its table lies among the buckets.
WORD_ID, FIRST_BUCKET, BUCKETS = range(3)
_AHEAD = 16  # entries
_NOT_NEGATIVE = (1 << 60) - 1  # a mask that spares Numba its test for an index from the end


@inlined
def bucket_of(keys: Array, rows: Array, word: int, key: int) -> int:
    """Where to begin looking in a word's table. The bucket is sent for, but not awaited."""
    bucket: int = rows[word, FIRST_BUCKET] + ((key >> 32 & 0xFFFFFFFF) * rows[word, BUCKETS] >> 32)
    prefetch(keys, bucket * BUCKET)
    return bucket * BUCKET


@inlined
def _find(keys: Array, bucket: int, key: int) -> tuple[int, int]:
    """The bucket that has the key, and its index there; or else one that has room, and `KEYS`."""
    while True:
        bucket &= _NOT_NEGATIVE
        index = index_of(keys, bucket, key)
        if (index < KEYS) | (keys[bucket + KEYS - 1] == 0):
            return bucket, index
        bucket += BUCKET


@inlined
def look_up(keys: Array, values: Array, bucket: int, key: int, otherwise: float) -> float:
    """`values` is the memory of `keys`, as floats."""
    bucket, index = _find(keys, bucket, key)
    value: float = values[bucket + KEYS + index % KEYS]
    return value if index < KEYS else otherwise


@kernel
def insert(keys: Array, values: Array, rows: Array, table: Array, key: Array, value: Array) -> int:
    """Puts each key and value in the table of `rows[table]`. Returns the last bucket written."""
    last = 0
    for entry in range(len(key)):
        later = min(entry + _AHEAD, len(key) - 1)
        bucket_of(keys, rows, table[later], key[later])
        bucket, index = _find(keys, bucket_of(keys, rows, table[entry], key[entry]), key[entry])
        place = bucket + min(index, index_of(keys, bucket, 0))
        keys[place], values[place + KEYS] = key[entry], value[entry]
        last = max(last, bucket // BUCKET)
    return last
