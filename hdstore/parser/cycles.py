"""What unary cycles and empty rules add to a forest: components, and sums without end."""

import math
from collections.abc import Sequence

from hdstore.parser.kbest import Edge

# A term of an equation: a coefficient, times the unknowns with these numbers.
Term = tuple[float, list[int]]

_NEWTON_STEPS = 200
_RESIDUAL = 4e-15
_MAX_DENSE = 300


def components(edges: Sequence[Sequence[Edge]], root: int) -> list[tuple[list[int], bool]]:
    """The strongly connected components under `root`, children first, and which are cyclic.

    This is Tarjan's algorithm, with a stack in place of recursion.
    """
    done = len(edges) + 1
    low = [0] * len(edges)  # 0 before a node is reached, `done` once it is in a component
    found = []
    unplaced = [root]
    low[root] = 1
    below = [child for _, children in edges[root] for child in children]
    path = [(root, 1, below, iter(below))]
    while path:
        node, depth, below, unvisited = path[-1]
        for child in unvisited:
            if not low[child]:
                unplaced.append(child)
                low[child] = len(unplaced)
                below = [each for _, children in edges[child] for each in children]
                path.append((child, len(unplaced), below, iter(below)))
                break
        else:
            path.pop()
            lowest = min(map(low.__getitem__, below), default=done)
            if lowest < depth:
                low[node] = lowest
                continue
            members = unplaced[depth - 1 :]
            del unplaced[depth - 1 :]
            for member in members:
                low[member] = done
            found.append((members, lowest == depth))
    return found


def least_solution(equations: Sequence[Sequence[Term]]) -> list[float] | None:
    """The least x with x[i] = the sum of the terms of `equations[i]`; None if the sums diverge.

    Newton's method from zero. Unary cycles give linear equations, which its first step solves;
    only empty rules, as in A -> A A, multiply unknowns together.
    """
    linear = all(len(unknowns) < 2 for terms in equations for _, unknowns in terms)
    x = [0.0] * len(equations)
    for _ in range(_NEWTON_STEPS):
        residual = [-value for value in x]
        slopes: dict[tuple[int, int], float] = {(row, row): 1.0 for row in range(len(x))}
        for row, terms in enumerate(equations):
            for coefficient, unknowns in terms:
                values = [x[unknown] for unknown in unknowns]
                residual[row] += coefficient * math.prod(values)
                for position, unknown in enumerate(unknowns):
                    others = values[:position] + values[position + 1 :]
                    slope = coefficient * math.prod(others)
                    slopes[row, unknown] = slopes.get((row, unknown), 0.0) - slope
        if all(abs(gap) <= _RESIDUAL * value for gap, value in zip(residual, x, strict=True)):
            break
        step = _solve(slopes, residual)
        # Below a solution every step goes up; one that goes down has passed where it would be.
        if step is None or not math.isfinite(sum(step)) or min(step) < -1e-6 * max(1.0, *x):
            return None
        x = [value + change for value, change in zip(x, step, strict=True)]
        if linear:
            break
    return x


def _solve(matrix: dict[tuple[int, int], float], right: list[float]) -> list[float] | None:
    """The solution of a linear system, or None if it is singular."""
    import numpy as np

    size, values, places = len(right), list(matrix.values()), tuple(np.array(list(matrix)).T)
    try:
        if size <= _MAX_DENSE:
            dense = np.zeros((size, size))
            dense[places] = values
            return list(map(float, np.linalg.solve(dense, right)))
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import splu

        return list(map(float, splu(csc_matrix((values, places))).solve(np.array(right))))
    except (np.linalg.LinAlgError, RuntimeError):
        return None
