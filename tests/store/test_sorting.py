"""The quick ways to order integers, against NumPy's own."""

import numpy as np
import pytest

from hdstore.store.sqlite.sorting import numbered, sorted_with_order

RANDOM = np.random.default_rng(0)
SMALL = RANDOM.integers(0, 50, 1_000)


@pytest.mark.parametrize(
    "keys",
    [
        SMALL[:0],
        (SMALL - 25).astype(np.int8),
        RANDOM.choice([-(2**63), 0, 2**63 - 50], 1_000) + SMALL,  # alike in their high bits
        RANDOM.integers(0, 2**64, 1_000, np.uint64),
    ],
)
def test_the_order_is_that_of_a_stable_sort(keys):
    in_order, order = sorted_with_order(keys)
    assert order.tolist() == np.argsort(keys, kind="stable").tolist()
    assert in_order.tolist() == sorted(keys.tolist())


def test_ids_are_numbered_as_by_unique():
    for found, expected in zip(
        numbered(SMALL * 3), np.unique(SMALL * 3, return_inverse=True), strict=True
    ):
        assert found.tolist() == expected.tolist()
