import numpy as np
import pytest

from hdstore.parser import cycles


def linear_system(size, outflow):
    """Each unknown is a constant, plus shares of the next one and of another at random."""
    random = np.random.default_rng(size)
    return [
        [(1.0, []), (outflow * 0.7, [(row + 1) % size]), (outflow * 0.3, [int(other)])]
        for row, other in enumerate(random.integers(size, size=size))
    ]


@pytest.mark.parametrize("size", [20, 1500])
def test_a_cycle_sums_to_its_geometric_series_or_diverges(size):
    assert cycles.least_solution(linear_system(size, 0.9)) == pytest.approx([10] * size)
    assert cycles.least_solution(linear_system(size, 1.1)) is None
