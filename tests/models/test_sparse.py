import numpy as np
import pytest
from scipy.linalg import block_diag

from hdstore.models.sparse import SparseMatrix


def test_products_are_those_of_the_dense_matrix():
    random = np.random.default_rng(1)
    blocks = [random.integers(-1, 2, shape) * 1.5 for shape in ((3, 4), (2, 0), (1, 1), (9, 2))]
    dense = block_diag(*blocks)
    matrix = SparseMatrix.block_diagonal([SparseMatrix.from_dense(block) for block in blocks])
    for columns in (), (3,):
        right, left = random.random((7, *columns)), random.random((15, *columns))
        assert matrix @ right == pytest.approx(dense @ right)
        assert matrix.T @ left == pytest.approx(dense.T @ left)
    moved = matrix.with_columns(np.array([2, -1, -1, 0, -1, 1, -1], np.int32), 3)
    assert moved @ np.eye(3) == pytest.approx(dense[:, [3, 5, 0]])
    with pytest.raises(ValueError, match="7 columns cannot multiply 15 rows"):
        matrix @ left
