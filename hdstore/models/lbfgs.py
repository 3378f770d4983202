"""Minimizes a smooth function with L-BFGS (Nocedal and Wright 2006, algorithms 7.4 and 7.5)."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

_MEMORY = 6  # how many of the latest steps stand in for the Hessian
_SUFFICIENT_DECREASE = 1e-4  # Armijo's constant
_HALVINGS = 30
_TOLERANCE = 1e-10  # it ends at a step that gains less than this share of the value


def minimize(
    objective: Callable[[Vector], tuple[float, Vector]],
    start: Vector,
    iterations: int = 1_000,
    on_step: Callable[[float], None] = lambda _: None,
) -> Vector:
    """`objective` gives a value and its gradient. `on_step` is told the share of steps taken."""
    point, (value, gradient) = start, objective(start)
    history: deque[tuple[Vector, Vector]] = deque(maxlen=_MEMORY)
    for iteration in range(iterations):
        if not gradient.any():
            break
        step = _newton_step(gradient, history)
        for _ in range(_HALVINGS):
            new_value, new_gradient = objective(point + step)
            if new_value <= value + _SUFFICIENT_DECREASE * _dot(gradient, step):
                break
            step /= 2
        else:
            break  # rounding hides what is left to gain
        change, gain = new_gradient - gradient, value - new_value
        if _dot(step, change) > 0:  # else the function is not convex here
            history.append((step, change))
        point, value, gradient = point + step, new_value, new_gradient
        on_step(iteration / iterations)
        if gain <= _TOLERANCE * max(abs(value), 1):
            break
    return point


def _newton_step(gradient: Vector, history: Sequence[tuple[Vector, Vector]]) -> Vector:
    """The two-loop recursion, over pairs of a step and the change in gradient that it made."""
    if not history:
        return -gradient / float(np.sqrt(_dot(gradient, gradient)))
    direction, weights = -gradient, []
    for step, change in reversed(history):
        weights.append(_dot(step, direction) / _dot(step, change))
        direction -= weights[-1] * change
    step, change = history[-1]
    direction *= _dot(step, change) / _dot(change, change)
    for (step, change), weight in zip(history, reversed(weights), strict=True):
        direction += (weight - _dot(change, direction) / _dot(step, change)) * step
    return direction


def _dot(one: Vector, other: Vector) -> float:
    """Not through BLAS, whose sums depend on its number of threads."""
    return float(np.einsum("i,i", one, other))
