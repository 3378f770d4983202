"""Sparse matrices for training, with the few operations that it needs.

SciPy has them too, but would add 140 MB to every installation.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdstore.parser.compiled import kernel

Array = NDArray[Any]


@dataclass(frozen=True)
class SparseMatrix:
    """Compressed sparse rows. Entries in the same place add up."""

    starts: Array  # [rows + 1]: where each row's entries begin
    columns: Array  # [entries]
    values: Array  # [entries]
    width: int
    is_transposed: bool = False  # which only `@` heeds

    @classmethod
    def from_dense(cls, dense: Array) -> SparseMatrix:
        rows, columns = np.nonzero(dense)
        starts = np.searchsorted(rows, np.arange(len(dense) + 1))
        return cls(starts, columns.astype(np.int32), dense[rows, columns], dense.shape[1])

    @classmethod
    def block_diagonal(cls, blocks: Sequence[SparseMatrix]) -> SparseMatrix:
        starts, entries, width = [np.zeros(1, np.int64)], 0, 0
        columns, values = [np.zeros(0, np.int32)], [np.zeros(0, np.float32)]
        for block in blocks:
            starts.append(block.starts[1:] + entries)
            columns.append(block.columns + width)
            values.append(block.values)
            entries, width = entries + len(block.values), width + block.width
        return cls(np.concatenate(starts), np.concatenate(columns), np.concatenate(values), width)

    @property
    def T(self) -> SparseMatrix:
        return replace(self, is_transposed=not self.is_transposed)

    def with_columns(self, numbers: Array, width: int) -> SparseMatrix:
        """Moves each column to its new number, or drops it if that is negative."""
        columns = numbers[self.columns]
        kept = np.flatnonzero(columns >= 0)
        starts = np.searchsorted(kept, self.starts)
        return SparseMatrix(starts, columns[kept], self.values[kept], width)

    def __matmul__(self, dense: Array) -> Array:
        """The product with a vector or a matrix."""
        shape = len(self.starts) - 1, self.width
        height, width = shape[::-1] if self.is_transposed else shape
        if len(dense) != width:
            raise ValueError(f"a matrix of {width} columns cannot multiply {len(dense)} rows")
        given = np.ascontiguousarray(dense[:, None] if dense.ndim == 1 else dense)
        product = np.zeros((height, given.shape[1]), np.result_type(self.values, given))
        multiply = _scatter if self.is_transposed else _gather
        multiply(self.starts, self.columns, self.values, given, product)
        return product.reshape(height, *dense.shape[1:])


@kernel
def _gather(starts: Array, columns: Array, values: Array, dense: Array, product: Array) -> None:
    for row in range(len(product)):
        for place in range(dense.shape[1]):
            total = product[row, place]
            for entry in range(starts[row], starts[row + 1]):
                total += values[entry] * dense[columns[entry], place]
            product[row, place] = total


@kernel
def _scatter(starts: Array, columns: Array, values: Array, dense: Array, product: Array) -> None:
    for row in range(len(dense)):
        for place in range(dense.shape[1]):
            factor = dense[row, place]
            for entry in range(starts[row], starts[row + 1]):
                product[columns[entry], place] += values[entry] * factor
