"""Hash tables of probabilities, side by side in one array.

A bucket is one line of the processor's cache: its keys, with 0 for none, and then their values. A
full one spills into the next, even past the end of its table, and says so by the sign of its last
value. `values` is always the memory of `keys`, as floats.
"""

from hdstore.models.markov.kernel.layout import Array
from hdstore.parser.compiled import inlined, kernel
from hdstore.parser.vectors import KEYS, index_of, prefetch

BUCKET = 2 * KEYS  # numbers of 64 bits
# Columns of a word: its id, and where its table lies among the buckets.
WORD_ID, FIRST_BUCKET, BUCKETS = range(3)

_AHEAD = 16  # entries
_SIGN = -1 << 63
_NOT_NEGATIVE = (1 << 60) - 1  # a mask that spares Numba its test for an index from the end


@inlined
def bucket_of(keys: Array, rows: Array, word: int, key: int) -> int:
    """Where in `keys` to begin looking. That bucket is sent for, but not awaited."""
    bucket: int = rows[word, FIRST_BUCKET] + ((key >> 32 & 0xFFFFFFFF) * rows[word, BUCKETS] >> 32)
    prefetch(keys, bucket * BUCKET)
    return bucket * BUCKET


@inlined
def look_up(keys: Array, values: Array, bucket: int, key: int, otherwise: float) -> float:
    while True:
        bucket &= _NOT_NEGATIVE
        index = index_of(keys, bucket, key)
        if (keys[bucket + BUCKET - 1] >= 0) | (index < KEYS):
            value: float = abs(values[bucket + KEYS + index % KEYS])
            return value if index < KEYS else otherwise
        bucket += BUCKET


@kernel
def insert(keys: Array, values: Array, rows: Array, table: Array, key: Array, value: Array) -> int:
    """Puts each new key and its value in the table of `rows[table]`. Returns the last bucket."""
    last = 0
    for entry in range(len(key)):
        later = min(entry + _AHEAD, len(key) - 1)
        bucket_of(keys, rows, table[later], key[later])
        bucket = bucket_of(keys, rows, table[entry], key[entry])
        while index_of(keys, bucket, key[entry]) == KEYS:
            free = index_of(keys, bucket, 0)
            if free < KEYS:
                keys[bucket + free], values[bucket + KEYS + free] = key[entry], abs(value[entry])
                break
            keys[bucket + BUCKET - 1] |= _SIGN
            bucket += BUCKET
        last = max(last, bucket // BUCKET)
    return last
