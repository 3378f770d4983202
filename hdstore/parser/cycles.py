"""What unary cycles and empty rules add to a forest: components, and sums without end."""

import math
from collections.abc import Sequence

from hdstore.parser.kbest import Edge

# A term of an equation: a coefficient, times the unknowns with these numbers.
Term = tuple[float, list[int]]

_NEWTON_STEPS = 200
_RESIDUAL = 4e-15
_MAX_DENSE = 300
_FILL_LIMITS = [2**power for power in range(11)]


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

    rows: dict[int, dict[int, float]] = {row: {} for row in range(len(right))}
    for (row, column), value in matrix.items():
        rows[row][column] = value
    x = list(right)
    eliminated = _eliminate(rows, x)
    places = {unknown: place for place, unknown in enumerate(rows)}
    dense = np.zeros((len(rows), len(rows)))
    for place, entries in enumerate(rows.values()):
        dense[place, [places[column] for column in entries]] = list(entries.values())
    try:
        solved = np.linalg.solve(dense, [x[row] for row in rows])
    except np.linalg.LinAlgError:
        return None
    for row, value in zip(rows, solved.tolist(), strict=True):
        x[row] = value
    for row, pivot, entries in reversed(eliminated):
        x[row] = (x[row] - sum(value * x[column] for column, value in entries.items())) / pivot
    return x


def _eliminate(
    rows: dict[int, dict[int, float]], right: list[float]
) -> list[tuple[int, float, dict[int, float]]]:
    """Shrinks a large system in place by Gaussian elimination, while that keeps it sparse.

    The unknowns that make the fewest new entries go first (Markowitz 1957). Returns each one with
    its pivot and the rest of its row. Where the sums converge, every pivot is positive.
    """
    users: dict[int, set[int]] = {row: set() for row in rows}
    for row, entries in rows.items():
        for column in entries:
            users[column].add(row)
    eliminated = []
    for most in _FILL_LIMITS:
        for row in list(rows) if len(rows) > _MAX_DENSE else ():
            if rows[row][row] <= 0 or (len(rows[row]) - 1) * (len(users[row]) - 1) > most:
                continue
            entries = rows.pop(row)
            for column in entries:
                users[column].remove(row)
            pivot = entries.pop(row)
            for user in users.pop(row):
                factor = rows[user].pop(row) / pivot
                right[user] -= factor * right[row]
                for column, value in entries.items():
                    rows[user][column] = rows[user].get(column, 0.0) - factor * value
                    users[column].add(user)
            eliminated.append((row, pivot, entries))
    return eliminated
